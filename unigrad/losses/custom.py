"""Losses given as Python functions."""

import copy
import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.domains import Domain
from unigrad.losses.sequence import Losses, implied_exp_concavity


class Custom(Losses):
    """Convex losses from `value(t, x)` and `gradient(t, x)`, for t = 0 … `rounds` − 1.

    x has `dim` coordinates. `lipschitz`, `smoothness`, `strong_convexity` and `exp_concavity` are
    the paper's G, L, λ and α, and are taken on trust. `expression(t, x)`, if given, is f_t for a
    cvxpy variable, with which `best_fixed` finds a best point on a kink sooner.
    """

    def __init__(
        self,
        value: Callable[[int, Array], float],
        gradient: Callable[[int, Array], ArrayLike],
        *,
        rounds: int,
        dim: int,
        lipschitz: float,
        smoothness: float = math.inf,
        strong_convexity: float = 0.0,
        exp_concavity: float = 0.0,
        expression: Callable[[int, Any], Any] | None = None,
    ) -> None:
        if not callable(value) or not callable(gradient):
            raise ValueError("value and gradient must be functions of (t, x).")
        if expression is not None and not callable(expression):
            raise ValueError("expression must be a function of t and a cvxpy variable x.")
        self._value, self._gradient, self._expression = value, gradient, expression
        self._rounds = range(arguments.count("rounds", rounds))
        self.dim = arguments.count("dim", dim)
        self._lipschitz = arguments.positive("lipschitz", lipschitz)
        self._smoothness = smoothness
        if smoothness != math.inf:
            arguments.positive("smoothness", smoothness, or_zero=True)
        self._lambda = arguments.positive("strong_convexity", strong_convexity, or_zero=True)
        self._alpha = arguments.positive("exp_concavity", exp_concavity, or_zero=True)

    def __len__(self) -> int:
        return len(self._rounds)

    def __getitem__(self, rounds: slice) -> Self:
        if not isinstance(rounds, slice):
            raise TypeError("Index losses with a slice, or call value(t, x) and gradient(t, x).")
        part = copy.copy(self)
        part._rounds = self._rounds[rounds]
        if len(part) == 0:
            raise ValueError(f"{rounds} selects none of the {len(self)} rounds.")
        return part

    def value(self, t: int, x: Array) -> float:
        value = self._value(self._rounds[t], x.copy())
        return float(arguments.finite(f"value({self._rounds[t]}, x)", value, ()))

    def gradient(self, t: int, x: Array) -> Array:
        gradient = self._gradient(self._rounds[t], x.copy())
        return arguments.finite(f"gradient({self._rounds[t]}, x)", gradient, (self.dim,))

    def values(self, x: Array) -> Array:
        points = np.broadcast_to(x, (len(self), self.dim))
        return np.array([self.value(t, point) for t, point in enumerate(points)])

    def gradients(self, x: Array) -> Array:
        points = np.broadcast_to(x, (len(self), self.dim))
        return np.array([self.gradient(t, point) for t, point in enumerate(points)])

    def expression(self, x: Any) -> Any:
        if self._expression is None:
            raise ValueError("These losses have no cvxpy form. Give Custom an expression=.")
        return sum(self._expression(t, x) for t in self._rounds)

    def lipschitz(self, domain: Domain) -> float:
        return self._lipschitz

    def smoothness(self, domain: Domain) -> float:
        return float(self._smoothness)

    def strong_convexity(self, domain: Domain) -> float:
        return self._lambda

    def exp_concavity(self, domain: Domain) -> float:
        return max(self._alpha, implied_exp_concavity(self._lambda, self._lipschitz))

    def _drift(self, domain: Domain) -> float:
        """How far a gradient can be from its value at the centre."""
        return self._smoothness * float(
            np.linalg.norm(domain.farthest(domain.centre) - domain.centre)
        )

    def _variation_ceilings(self, domain: Domain) -> Array:
        change = np.linalg.norm(np.diff(self.gradients(domain.centre), axis=0), axis=1)
        return np.minimum(change + 2 * self._drift(domain), 2 * self._lipschitz)

    def _spread_ceilings(self, domain: Domain, mean: Array) -> Array:
        spread = np.linalg.norm(self.gradients(domain.centre) - mean, axis=1)
        return np.minimum(spread + self._drift(domain), self._lipschitz + np.linalg.norm(mean))

    def _probes(self, domain: Domain) -> list[Array]:
        slopes = self.gradients(domain.centre)
        return [domain.minimiser(slopes), domain.minimiser(-slopes)]

    def _minima(self, domain: Domain, margin: float) -> tuple[Array, Array]:
        # A convex function lies above its tangent at the centre.
        at_centre, slopes = self.values(domain.centre), self.gradients(domain.centre)
        reach = np.where(slopes.any(axis=1), margin, 0.0) * np.linalg.norm(slopes, axis=1)
        lower = at_centre + domain.extent(slopes)[0] - slopes @ domain.centre - reach
        return lower, np.minimum(at_centre, self.values(domain.minimiser(slopes)))
