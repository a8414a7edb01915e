"""MsMwC-over-MsMwC (Algorithm 1): one MsMwC on top of M others, each with its own rate."""

from collections.abc import Callable
from typing import Any

import numpy as np

from unigrad.arrays import Array
from unigrad.meta.msmwc import BIAS, MultiScale


def middle_count(horizon: int) -> int:
    """M = ⌈log₂T⌉, and at least one."""
    return max(1, (horizon - 1).bit_length())


def top_rates(c0: float, count: int) -> Array:
    """ε_j = 1 / (C₀ 2^j) for j = 1 … M."""
    return 1 / (c0 * 2.0 ** np.arange(1, count + 1))


class MoM:
    """Over N `experts`, with a middle learner for each of the top layer's rates `eps`.

    Optimism and losses have one row that the middle learners share, or a row for each.
    """

    def __init__(self, experts: int, eps: Array, bias: float = BIAS) -> None:
        self.top = MultiScale(eps, (eps / eps[0]) ** 2, bias)
        self.middle = MultiScale(2 * eps[:, None], np.ones((len(eps), experts)), bias)
        self.correction: Any = np.zeros(len(eps))
        self.mid_losses, self.top_losses = np.zeros(experts), np.zeros(len(eps))

    def predict(self, hint: Array, correction: Callable[[Array], Any] = lambda q: 0.0) -> Array:
        """Eqs. (3.10) to (3.12). `correction` gives what Eq. (3.16) adds for the top layer."""
        q = self.middle.predict(hint)
        self.correction = correction(q)
        return self.top.predict((q * hint).sum(axis=1) + self.correction) @ q

    def update(self, losses: Array) -> None:
        self.mid_losses = losses
        self.top_losses = (self.middle.p * losses).sum(axis=1) + self.correction
        self.middle.update(self.mid_losses)
        self.top.update(self.top_losses)

    def observe(self) -> dict[str, Array]:
        top, middle = self.top, self.middle
        return {
            "top_weights": top.p,
            "top_log_anchors": top.log_anchor,
            "top_optimism": top.m,
            "top_losses": self.top_losses,
            "mid_weights": middle.p,
            "mid_log_anchors": middle.log_anchor - middle.log_anchor.max(axis=1, keepdims=True),
            "mid_optimism": np.atleast_2d(middle.m),
            "mid_losses": np.atleast_2d(self.mid_losses),
        }
