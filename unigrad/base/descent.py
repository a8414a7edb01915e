"""Gradient descent: U_t = I / η_t, with a step size η_t for each class of losses."""

from abc import abstractmethod
from typing import Any

import numpy as np

from unigrad.arrays import Array
from unigrad.base.bank import STRONGLY_CONVEX
from unigrad.base.omd import OptimisticOMD
from unigrad.domains import Domain


class GradientDescent(OptimisticOMD):
    """Eq. (2.3)."""

    @property
    @abstractmethod
    def eta(self) -> Any:
        """The step size η_t."""

    def descend(self, direction: Array) -> Array:
        """The projection of x̂ − η · `direction`."""
        return self.domain.nearest(self.anchor - self.eta * direction)


class AdaptiveDescent(GradientDescent):
    """Lemma 21, for convex losses on `domain`: η_t = min(D / √(1 + V̄_{t−1}), 1/κ).

    `kappa` is κ. `reach` stands for D, which it is by default, and `floor` for the 1.
    """

    stackable = True

    def __init__(
        self, domain: Domain, kappa: float, reach: float | None = None, floor: float = 1.0
    ) -> None:
        super().__init__(domain)
        self.kappa, self.floor = kappa, floor
        self.reach = domain.diameter if reach is None else reach
        self.variation: Any = 0.0
        self.last: Array = np.zeros(domain.dim)

    @property
    def eta(self) -> Any:
        return np.minimum(self.reach / np.sqrt(self.floor + self.variation), 1 / self.kappa)

    def adapt(self, gradient: Array) -> None:
        """V̄_t = Σ ‖∇_s − ∇_{s−1}‖² over s = 2 … t, where ∇_t is `gradient`."""
        change = ((gradient - self.last) ** 2).sum(axis=-1, keepdims=True)
        self.variation = self.variation + (self.t > 1) * change
        self.last = gradient


class InverseRootDescent(GradientDescent):
    """For convex losses on `domain`, without optimism: η_t = `first` / √t. Usually that is D/G."""

    stackable = True

    def __init__(self, domain: Domain, first: float) -> None:
        super().__init__(domain, optimistic=False)
        self.first = first

    @property
    def eta(self) -> Any:
        return self.first / np.sqrt(self.t)


class InverseTimeDescent(GradientDescent):
    """Lemma 19, for λ-strongly convex losses on `domain`: η_t = 2 / (κ + λt).

    `curvature` is λ, and `kappa` is κ. `optimistic` is as for `OptimisticOMD`.
    """

    kind, stackable = STRONGLY_CONVEX, True

    def __init__(
        self, domain: Domain, curvature: float, kappa: float, optimistic: bool = True
    ) -> None:
        super().__init__(domain, optimistic)
        self.curvature, self.kappa = curvature, kappa

    @property
    def eta(self) -> Any:
        return 2 / (self.kappa + self.curvature * self.t)
