"""Optimistic online mirror descent, which every base learner of the paper is."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad.arrays import Array
from unigrad.base.bank import CONVEX
from unigrad.domains import Domain


class OptimisticOMD(ABC):
    """Eq. (2.2) on `domain`, in the norm of a matrix U_t that a subclass chooses:

        x_t     = argmin ⟨M_t, x⟩ + ½‖x − x̂_t‖²_{U_t}
        x̂_{t+1} = argmin ⟨∇_t, x⟩ + ½‖x − x̂_t‖²_{U_t}

    The optimism M_t is the last gradient, or 0 if the learner is not `optimistic`. `anchor` is x̂_t.
    """

    kind = CONVEX
    """The class of losses that it is built for."""
    curvature: Any = 0.0
    """Its guess λᵢ or αᵢ."""

    def __init__(self, domain: Domain, optimistic: bool = True) -> None:
        self.domain, self.optimistic = domain, optimistic
        self.t: Any = 1
        self.anchor = self.x = domain.fixed_centre

    def predict(self) -> Array:
        """This round's decision x_t."""
        return self.x.copy()

    def update(self, gradient: ArrayLike) -> None:
        """Learn from `gradient`, which is ∇_t, and decide the next round."""
        g = np.array(gradient, dtype=np.float64)
        self.anchor = self.descend(g)
        self.adapt(g)
        self.t = self.t + 1
        self.x = self.descend(g) if self.optimistic else self.anchor

    @abstractmethod
    def descend(self, direction: Array) -> Array:
        """The argmin over the domain of ⟨`direction`, x⟩ + ½‖x − x̂‖²_U."""

    def adapt(self, gradient: Array) -> None:  # noqa: B027
        """Turn U_t into U_{t+1}, given this round's `gradient`."""
