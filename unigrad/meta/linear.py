"""A learner of expert advice as the meta learner of an ensemble, as in UniGrad.Bregman."""

from typing import Any

import numpy as np

from unigrad.arrays import Array
from unigrad.domains import Domain


class OnLinearLosses:
    """Gives `experts` the losses ℓᵢ = ⟨g_t, x_{t,i} − c⟩ / `scale` + ½, as in Section 4.

    c is the centre of `domain`, so with a scale of 2GD they lie in [0, 1]. The optimism is the same
    with g_{t−1} in place of g_t. `experts` has `predict(hint)` and `update(losses)`.
    """

    def __init__(self, experts: Any, domain: Domain, scale: float) -> None:
        self.experts, self.centre, self.scale = experts, domain.fixed_centre, scale
        self.g = np.zeros(domain.dim)

    def predict(self, points: Array) -> Any:
        """The weights of the experts, whose decisions are the rows of `points`."""
        return self.experts.predict(self._losses(points))

    def update(self, g: Array, x: Array, points: Array) -> None:
        """Learn from the gradient `g` at the mixture `x` of the `points`."""
        self.g = g
        self.experts.update(self._losses(points))

    def observe(self) -> dict[str, Array]:
        """What the experts' learner shows of itself for a `Record`."""
        return getattr(self.experts, "observe", dict)()

    def _losses(self, points: Array) -> Array:
        return (points - self.centre) @ self.g / self.scale + 0.5


class Alone:
    """The meta learner of a single base learner."""

    def __init__(self, scale: float) -> None:
        self.scale = scale

    def predict(self, points: Array) -> Array:
        return np.ones(1)

    def update(self, g: Array, x: Array, points: Array) -> None:
        """There is nothing to learn."""
