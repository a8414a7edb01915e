"""The surrogate losses h_{t,i}, by which one gradient g_t, taken at x_t, serves every base learner.

A surrogate is a function `surrogate(g, x, own)` that returns ∇h_{t,i} at the base learner's own
decision x_{t,i}.
"""

from dataclasses import dataclass
from typing import Any

from unigrad.arrays import Array

__all__ = ["ExpConcave", "Linearised", "StronglyConvex"]


@dataclass
class Linearised:
    """Eq. (5.2), for convex losses: h(u) = ⟨g, u⟩."""

    stackable = True

    def __call__(self, g: Array, x: Array, own: Array) -> Array:
        return g


@dataclass
class StronglyConvex:
    """Eq. (5.1): h(u) = ⟨g, u⟩ + c‖u − x‖², where the `coefficient` c is λᵢ/4."""

    coefficient: Any
    stackable = True

    def __call__(self, g: Array, x: Array, own: Array) -> Array:
        return g + 2 * self.coefficient * (own - x)


@dataclass
class ExpConcave:
    """Eq. (5.2): h(u) = ⟨g, u⟩ + c⟨g, u − x⟩², where the `coefficient` c is αᵢ/4."""

    coefficient: Any
    stackable = True

    def __call__(self, g: Array, x: Array, own: Array) -> Array:
        return g + 2 * self.coefficient * ((own - x) @ g)[..., None] * g
