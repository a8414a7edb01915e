"""The built-in domains, with their closed forms."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array, norms
from unigrad.domains.domain import Domain
from unigrad.domains.projections import onto_ball, onto_box, onto_simplex
from unigrad.limits import MAX_FEATURES


def _lengths(vectors: Array) -> Array:
    """`norms`, also where the squares overflow or vanish."""
    found = np.asarray(norms(vectors))
    if (odd := (found < 1e-150) | (found > 1e150)).any():
        found[odd] = np.hypot.reduce(np.asarray(vectors)[odd], axis=-1, initial=0.0)
    return found


class Ball(Domain):
    """{x : ‖x‖ ≤ `radius`} in `dim` dimensions (the paper's d)."""

    def __init__(self, dim: int, radius: float = 1.0) -> None:
        dim = arguments.count("dim", dim, most=MAX_FEATURES)
        super().__init__(np.zeros(dim), 2 * arguments.positive("radius", radius))

    @property
    def radius(self) -> float:
        return self.diameter / 2

    def _nearest(self, rows: Array, metrics: Array | None) -> Array:
        if 1e-40 < self.radius < 1e40 and np.vdot(rows, rows) < 1e100:
            return onto_ball(rows, metrics, self.radius)
        # Lengths are squared. So work in a unit near the radius, and draw a far point in along its
        # ray, to where it is still as good as infinitely far.
        radius, unit = math.frexp(self.radius)
        size = np.frexp(np.abs(rows).max(axis=-1, keepdims=True))[1]
        near = np.ldexp(rows, -np.maximum(unit, size - 120))
        found = onto_ball(near, metrics, radius)
        return np.where(np.all(found == near, axis=-1, keepdims=True), rows, np.ldexp(found, unit))

    def _minimiser(self, vectors: Array) -> Array:
        lengths = _lengths(vectors)[..., None]
        return -self.radius * vectors / np.where(lengths > 0, lengths, 1.0)

    def extent(self, vectors: Array) -> tuple[Array, Array]:
        if not self.is_built_in:
            return super().extent(vectors)
        reach = self.radius * _lengths(vectors)
        return -reach, reach

    def _farthest(self, points: Array) -> Array:
        at_centre = ~np.any(points, axis=-1, keepdims=True)
        return self._minimiser(np.where(at_centre, 1.0, points))

    def _constraints(self, x: Any) -> list[Any]:
        import cvxpy

        return [cvxpy.norm(x) <= self.radius]

    def _fields(self) -> dict[str, Any]:
        return {"shape": "ball", "dim": self.dim, "radius": self.radius}


class Box(Domain):
    """{x : `lower` ≤ x ≤ `upper`}, coordinate by coordinate."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        low = arguments.finite("lower", np.atleast_1d(lower), (None,))
        high = arguments.finite("upper", np.atleast_1d(upper), low.shape)
        if np.any(low > high) or np.all(low == high):
            raise ValueError("A box needs lower ≤ upper everywhere, and lower < upper somewhere.")
        self._lower, self._upper = low, high
        low.flags.writeable = high.flags.writeable = False
        unit = math.frexp(np.max(high - low))[1]  # so that no square overflows or vanishes
        diameter = math.ldexp(np.linalg.norm(np.ldexp(high - low, -unit)), unit)
        super().__init__((low + high) / 2, diameter)

    @property
    def lower(self) -> Array:
        return self._lower

    @property
    def upper(self) -> Array:
        return self._upper

    def _nearest(self, rows: Array, metrics: Array | None) -> Array:
        return onto_box(rows, metrics, self.lower, self.upper)

    def _minimiser(self, vectors: Array) -> Array:
        return np.where(vectors > 0, self.lower, self.upper)

    def _farthest(self, points: Array) -> Array:
        return self._minimiser(points - self.fixed_centre)

    def _constraints(self, x: Any) -> list[Any]:
        return [x >= self.lower, x <= self.upper]

    def _fields(self) -> dict[str, Any]:
        return {"shape": "box", "lower": self.lower.tolist(), "upper": self.upper.tolist()}


class Simplex(Domain):
    """{x : x ≥ 0, Σx = 1} with `dim` coordinates.

    Its diameter is taken as √2, which also bounds the one-point case.
    """

    def __init__(self, dim: int) -> None:
        dim = arguments.count("dim", dim, most=MAX_FEATURES)
        super().__init__(np.full(dim, 1 / dim), math.sqrt(2))

    def _nearest(self, rows: Array, metrics: Array | None) -> Array:
        if metrics is not None and np.abs(rows).max() > 1e10:
            raise ValueError("point is so far out that rounding hides its projection in a metric.")
        return onto_simplex(rows, metrics)

    def _minimiser(self, vectors: Array) -> Array:
        return (np.arange(self.dim) == np.argmin(vectors, axis=-1)[..., None]).astype(np.float64)

    def _farthest(self, points: Array) -> Array:
        return self._minimiser(points)

    def _constraints(self, x: Any) -> list[Any]:
        return [x >= 0, x.sum() == 1]

    def _fields(self) -> dict[str, Any]:
        return {"shape": "simplex", "dim": self.dim}


def domain_from_json(fields: dict[str, Any]) -> Domain:
    """The domain whose `to_json` returned `fields`."""
    shapes: dict[str, Any] = {"ball": Ball, "box": Box, "simplex": Simplex}
    try:
        rest = dict(fields)
        return shapes[rest.pop("shape")](**rest)
    except (KeyError, TypeError):
        raise ValueError(f"{fields!r} does not describe a ball, a box or a simplex.") from None
