"""The bounds of the base and meta learners, and the two ways to absorb a positive term."""

from typing import Any

import numpy as np

from unigrad.meta.prod import ANYTIME_FLOOR, CAP


def absorb_root(factor: Any, inside: Any, cost: Any) -> Any:
    """A bound on factor · √(inside + Y) − Z, over all Z ≥ 0 and 0 ≤ Y ≤ cost · Z."""
    return factor * np.sqrt(inside) + factor**2 * cost / 4


def absorb_log(factor: Any, inside: Any, width: Any, cost: Any) -> Any:
    """The same for factor · log(1 + (inside + Y)/width) − Z."""
    return factor * np.log(np.maximum(1 + inside / width, factor * cost / width))


def prod_constants(experts: Any, rounds: Any) -> tuple[Any, Any]:
    """Prod's regret is at most first · √Σ(r − m)² + second, when |r − m| ≤ 1."""
    log_n = np.log(experts)
    log_k = np.log(prod_potential(log_n, rounds))
    return 2 * np.sqrt(log_n) + log_k / np.sqrt(log_n), (log_n + log_k) / CAP + CAP


def prod_potential(log_n: Any, rounds: Any) -> Any:
    """A bound on the sum of Prod's W over N experts."""
    return 1 + 0.186 * np.exp(log_n / 10) * np.log(np.maximum(1, CAP**2 * rounds / log_n))


def anytime_constants(experts: Any, rounds: Any) -> tuple[Any, Any]:
    """The same for the anytime form, from the round in which the expert joins."""
    log_k = np.log(experts * (1 + np.log(1 + rounds / (ANYTIME_FLOOR - 1)) / (2 * np.e)))
    return 2 + log_k, np.sqrt(ANYTIME_FLOOR) * log_k


def mom_entropy(experts: int, c0: float, rates: Any) -> Any:
    """(1/ε) log(N / (3 C₀² ε²)), the first term of Lemma 4."""
    return np.log(experts / (3 * c0**2 * rates**2)) / rates


def convex_constant(G: Any, D: Any, kappa: Any) -> Any:
    """All of Lemma 21's bound but (5/2)D√(1 + V̄) and the negative term."""
    return kappa * D**2 / 2 + 5 * D * G**2


def convex_base(G: Any, D: Any, kappa: Any, inside: Any, cost: Any = 0, more: Any = 0) -> Any:
    """Lemma 21, where V̄ ≤ inside + Y as in `absorb_root`. Its root is taken `more` times D more."""
    return absorb_root((2.5 + more) * D, 1 + inside, cost) + convex_constant(G, D, kappa)


def strongly_convex_base(
    factor: Any,
    guess: Any,
    H: Any,
    D: Any,
    kappa: Any,
    inside: Any,
    cost: Any = 0,
    peaks: tuple[float, float] | None = None,
) -> Any:
    """Lemma 19: (κ + λᵢ)D²/4 + (factor/λᵢ)(H² + Σ_{t≥2} aₜ/t), where Σ aₜ = V̄ ≤ inside + Y.

    Gradients are at most H. `peaks` bounds one round's share of `inside` and of Y, if known.
    Σ aₜ/t ≤ p log(1 + Σ aₜ/p) when each aₜ ≤ p.
    """
    start, weight = (kappa + guess) * D**2 / 4 + factor * H**2 / guess, factor / guess
    if peaks is None:
        return start + absorb_log(weight * 4 * H**2, inside, 4 * H**2, cost)
    driven, rest = peaks
    total = start + absorb_log(weight * rest, 0.0, rest, cost)
    return total + (weight * driven * np.log1p(inside / driven) if driven else 0.0)


def exp_concave_base(
    factor: Any, guess: Any, H: Any, D: Any, kappa: Any, dim: Any, inside: Any, cost: Any = 0
) -> Any:
    """Lemma 20: (κ + αᵢH²/2)D²/2 + factor · (8d/αᵢ) log(1 + αᵢ(V̄ + H²)/(8κd)), for V̄ as above."""
    start, width = (kappa + guess * H**2 / 2) * D**2 / 2, 8 * kappa * dim / guess
    return start + absorb_log(factor * 8 * dim / guess, inside + H**2, width, cost)
