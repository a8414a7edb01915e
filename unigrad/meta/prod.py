"""Optimistic-Adapt-ML-Prod, Eq. (4.5), and its anytime form, Eq. (6.13)."""

import math
from collections.abc import Iterable

import numpy as np

from unigrad.arrays import Array

CAP = 1 / 8  # of Eq. (4.7)
ANYTIME_FLOOR = 5.0  # of Eq. (6.12)


class Prod:
    """Over as many experts as `hopeful` has entries. Those that are True get an optimism.

    `cap` is the 1/8 of Eq. (4.7), and `boost` multiplies ε². The paper assumes |r − m| ≤ 1. That 1
    is `span` here, and with `follow_range` it grows with what is seen.
    """

    def __init__(
        self,
        hopeful: Iterable[bool],
        cap: float = CAP,
        boost: float = 1.0,
        span: float = 1.0,
        follow_range: bool = False,
    ) -> None:
        self.hopeful = np.array(hopeful, dtype=np.float64)
        self.cap, self.boost, self.span, self.follow_range = cap, boost, span, follow_range
        N = len(self.hopeful)
        self.variance, self.m, self.p = np.zeros(N), np.zeros(N), np.full(N, 1 / N)
        self.log_W = np.full(N, -math.log(N))
        self.eps = self.learning_rates()

    def learning_rates(self) -> Array:
        """Eq. (4.7): ε = min(1/8, √(log N / Σ (r − m)²))."""
        log_N = math.log(max(len(self.variance), 2))
        uncapped = math.sqrt(self.boost * log_N) / np.maximum(np.sqrt(self.variance), 1e-200)
        return np.minimum(self.cap / self.span, uncapped)

    def weights(self, m: Array) -> Array:
        """Eq. (4.5): pᵢ ∝ εᵢ exp(εᵢmᵢ) Wᵢ, for the optimism `m`."""
        exponent = self.log_W + self.eps * m
        p = self.eps * np.exp(exponent - exponent.max())
        return p / p.sum()

    def predict(self, hint: Array) -> Array:
        """Eq. (4.6): mᵢ = z − hintᵢ, where z = ⟨p, `hint`⟩ is a fixed point, as p depends on m."""
        from scipy.optimize import brentq

        def excess(z: float) -> float:
            return self.weights(self.hopeful * (z - guess)) @ guess - z

        guess = hint - hint.min()
        self.m = np.zeros(len(guess))
        if (width := guess.max()) > 1e-280 and self.hopeful.any():
            z = brentq(excess, -width / 64, width + width / 64, xtol=1e-15 * width)
            self.m = self.hopeful * (z - guess)
        self.p = self.weights(self.m)
        return self.p

    def update(self, losses: Array) -> None:
        """Eq. (4.5) on these `losses`, with its last term squared and W kept as a logarithm."""
        r, m, old = self.p @ losses - losses, self.m, self.eps
        if self.follow_range and (seen := np.abs(r - m).max()) > self.span:
            # ε was not chosen for a round that breaks the range, so that round only widens it.
            # Each time it grows by a quarter at least, which keeps such rounds few.
            self.span, r, m = max(seen, 1.25 * self.span), 0 * r, 0 * m
        self.variance = self.variance + (r - m) ** 2
        self.eps = self.learning_rates()
        self.log_W = (self.log_W + old * r - old**2 * (r - m) ** 2) * self.eps / old

    def observe(self) -> dict[str, Array]:
        return {"optimism": self.m, "rates": self.eps, "log_potentials": self.log_W}


class GrowingProd(Prod):
    """Eq. (6.13). Experts may join between rounds, each with W = 1. `cap` plays no part."""

    def __init__(self, hopeful: Iterable[bool], **tuning: float) -> None:
        super().__init__(hopeful, **tuning)  # type: ignore[arg-type]
        self.log_W = np.zeros(len(self.log_W))

    def learning_rates(self) -> Array:
        """Eq. (6.12): ε = √(1 / (5 + Σ (r − m)²))."""
        return np.sqrt(self.boost / (ANYTIME_FLOOR * self.boost * self.span**2 + self.variance))

    def add_expert(self, hopeful: bool = True) -> None:
        self.hopeful = np.append(self.hopeful, hopeful)
        self.log_W, self.variance, self.m, self.p = (
            np.append(each, 0.0) for each in (self.log_W, self.variance, self.m, self.p)
        )
        self.eps = self.learning_rates()
