"""MsMwC with fixed rates, Eq. (3.5): optimistic mirror descent with ψ(p) = Σ pᵢ log pᵢ / εᵢ."""

import numpy as np

from unigrad.arrays import Array

BIAS = 16.0  # b = 16 ε (ℓ − m)²


class MultiScale:
    """`eps` has the rates εᵢ, and `prior` is in proportion to p̂₁. `log_anchor` is log p̂_t.

    With two axes, each row is a learner of its own.
    """

    def __init__(self, eps: Array, prior: Array, bias: float = BIAS) -> None:
        self.eps, self.bias = eps, bias
        self.p = prior / prior.sum(axis=-1, keepdims=True)
        self.log_anchor, self.m = np.log(self.p), np.zeros(prior.shape)

    def predict(self, hint: Array) -> Array:
        """p_t = argmin ⟨m_t, p⟩ + D_ψ(p, p̂_t)."""
        self.m, self.p = hint, np.exp(self.step(hint))
        return self.p

    def update(self, losses: Array) -> None:
        """p̂_{t+1} = argmin ⟨ℓ_t + b_t, p⟩ + D_ψ(p, p̂_t)."""
        b = self.bias * self.eps * (losses - self.m) ** 2
        self.log_anchor = self.step(losses + b)

    def step(self, losses: Array) -> Array:
        """The argmin's logarithm: log p̂ᵢ − εᵢ(ℓᵢ + ν), with the ν at which the weights sum to 1.

        The logarithm of their sum is convex and decreasing in ν, so Newton's method finds ν.
        """
        log_p = self.log_anchor - self.eps * losses
        for _ in range(200):
            peak = log_p.max(axis=-1, keepdims=True)
            unscaled = np.exp(log_p - peak)
            total = unscaled.sum(axis=-1, keepdims=True)
            log_sum = peak + np.log(total)
            shift = self.eps * log_sum * total / (self.eps * unscaled).sum(axis=-1, keepdims=True)
            log_p = log_p - shift
            if np.abs(shift).max() <= 1e-8 or np.abs(log_sum).max() <= 2e-15:
                break
        return log_p
