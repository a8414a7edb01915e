"""The paper's experimental setting: a loss on rows of norm at most 1, played on the unit ball."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from unigrad.arrays import Array
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.domains import Ball, Domain
from unigrad.learner import Learner, make
from unigrad.losses import Hinge, Logistic, Losses, SmoothHinge, Squared
from unigrad.methods.catalogue import METHODS

_LOGISTIC_G = 1 / (1 + math.exp(-1))
# The loss, its l2 weight, and its G and L. The hinge has no L, and is run with 1.
_LOSSES: dict[str, tuple[Any, float, float, float]] = {
    "hinge": (Hinge, 0.0, 1.0, 1.0),
    "logistic": (Logistic, 0.0, _LOGISTIC_G, 0.25),
    "hinge-l2": (Hinge, 1.0, 2.0, 1.0),
    "logistic-l2": (Logistic, 1.0, _LOGISTIC_G + 1, 1.25),
    "smooth-hinge": (SmoothHinge, 0.0, 1.0, 1.0),
    "squared": (Squared, 0.0, 2.0, 1.0),
}
LOSSES = tuple(_LOSSES)
PAPER_LOSSES = LOSSES[:3]


@dataclass(frozen=True)
class Problem:
    loss: str
    losses: Losses
    domain: Domain
    lipschitz: float
    smoothness: float

    @property
    def smooth(self) -> bool:
        """False for the hinge, which is outside every theorem but Proposition 2."""
        return not isinstance(self.losses, Hinge)

    @property
    def specialist(self) -> str:
        """The method that regrets are compared with."""
        return "oogd-sc" if self.losses.strong_convexity(self.domain) > 0 else "oogd"

    def curvature(self, method: str) -> float | None:
        """The true λ or α if the method needs one, which is 0 if these losses have none."""
        kind = METHODS[method].kind if method in METHODS else None
        if kind == STRONGLY_CONVEX:
            return self.losses.strong_convexity(self.domain)
        return self.losses.exp_concavity(self.domain) if kind == EXP_CONCAVE else None

    def learner(self, method: str, horizon: int | None = None, **options: Any) -> Learner:
        """`make`, with this problem's constants and, unless one is given, its horizon."""
        curvature = self.curvature(method)
        if curvature == 0:
            raise ValueError(
                f"{method} is for {METHODS[method].kind} losses, which {self.loss} is not. "
                "Choose another method, or a loss with l2."
            )
        return make(
            method,
            self.domain,
            horizon=horizon or len(self.losses),
            lipschitz=self.lipschitz,
            smoothness=self.smoothness,
            curvature=curvature,
            **options,
        )


def on_data(features: Array, targets: Array, loss: str) -> Problem:
    """The problem of one of the `LOSSES` on what `Dataset.stream` returns."""
    if loss not in _LOSSES:
        raise ValueError(f"There is no loss {loss!r}. Choose from {', '.join(LOSSES)}.")
    kind, l2, G, L = _LOSSES[loss]
    losses = kind(features, targets, l2)
    return Problem(loss, losses, Ball(losses.dim), G, L)


def require_learners(
    methods: Iterable[str], loss: str, rounds: int, features: int, **options: Any
) -> None:
    """Raise ValueError unless each method can play on data of this size, which need not exist."""
    problem = on_data(np.eye(1, features), np.ones(1), loss)
    for method in methods:
        problem.learner(method, rounds, **options)._require_rounds(rounds)
