"""The domains as users see them. Methods that take points also take a stack of them, in rows."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array, norms
from unigrad.domains.projections import onto_ball, onto_box, onto_simplex
from unigrad.limits import MAX_FEATURES


def _lengths(vectors: Array) -> Array:
    """`norms`, also where the squares overflow or vanish."""
    found = np.asarray(norms(vectors))
    if (odd := (found < 1e-150) | (found > 1e150)).any():
        found[odd] = np.hypot.reduce(np.asarray(vectors)[odd], axis=-1, initial=0.0)
    return found


class Domain(ABC):
    """A compact convex set X, with its `dim`, its `diameter` (the paper's D) and a `centre`."""

    def __init__(self, centre: Array, diameter: float) -> None:
        self.dim, self.diameter = centre.size, diameter
        self.fixed_centre = centre
        """The centre as an array that cannot be written, and so can be shared."""
        centre.flags.writeable = False

    @property
    def centre(self) -> Array:
        """Where learners start, as a new array."""
        return self.fixed_centre.copy()

    @property
    def is_built_in(self) -> bool:
        """Whether it is a plain Ball, Box or Simplex, with none of its methods replaced."""
        return type(self) in (Ball, Box, Simplex) and _METHODS.isdisjoint(vars(self))

    def project(self, point: ArrayLike, metric: ArrayLike | None = None) -> Array:
        """The point of X nearest to `point`.

        The distance is Euclidean, or in the norm of a positive definite `metric` if one is given.
        """
        stacked = metric is None and np.ndim(point) == 2
        x = arguments.finite("point", point, (None, self.dim) if stacked else (self.dim,))
        if metric is None:
            return self._nearest(x.reshape(-1, self.dim), None).reshape(x.shape)
        matrix = arguments.finite("metric", metric, (self.dim, self.dim))
        matrix = np.ldexp(matrix, -math.frexp(np.abs(matrix).max())[1])  # its scale plays no part
        spectrum = np.linalg.eigvalsh(matrix)
        if spectrum[0] <= 0 or np.abs(matrix - matrix.T).max() > 1e-10 * spectrum[-1]:
            raise ValueError("metric must be symmetric and positive definite.")
        if isinstance(self, Simplex) and np.abs(x).max() > 1e10:
            raise ValueError("point is so far out that rounding hides its projection in a metric.")
        return self._nearest(x[None], matrix[None])[0]

    def nearest(self, points: Array, metrics: Array | None = None) -> Array:
        """`project` with no checks, of `points`: one, or rows with one of `metrics` each."""
        rows, d = points.reshape(-1, self.dim), self.dim
        U = None if metrics is None else metrics.reshape(-1, d, d)
        if self.is_built_in:
            return self._nearest(rows, U).reshape(points.shape)
        pairs = zip(rows) if U is None else zip(rows, U, strict=True)
        return np.array([self.project(*pair) for pair in pairs], np.float64).reshape(points.shape)

    @abstractmethod
    def _nearest(self, rows: Array, metrics: Array | None) -> Array: ...

    def contains(self, point: ArrayLike, tolerance: float = 1e-9) -> bool:
        """Whether `point`, or each of its rows, is within `tolerance` times X's size of X."""
        x = np.asarray(point, dtype=np.float64)
        if x.ndim not in (1, 2) or x.shape[-1] != self.dim or not np.isfinite(x).all():
            return False
        size = self.diameter + np.hypot.reduce(self.fixed_centre, initial=0.0)
        return bool(np.abs(self.project(x) - x).max() <= tolerance * size)

    def extent(self, vectors: Array) -> tuple[Array, Array]:
        """The least and the largest ⟨v, x⟩ over X, for each v of `vectors`."""
        least = np.sum(vectors * self.minimiser(vectors), axis=-1)
        return least, np.sum(vectors * self.minimiser(-vectors), axis=-1)

    @abstractmethod
    def minimiser(self, vectors: Array) -> Array:
        """A point of X with the least ⟨v, x⟩, for each v of `vectors`."""

    @abstractmethod
    def farthest(self, points: Array) -> Array:
        """A point of X that is farthest from each of `points`."""

    @abstractmethod
    def constraints(self, x: Any) -> list[Any]:
        """The cvxpy constraints that put the variable `x` in X."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """What `domain_from_json` reads."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash((self.dim, self.diameter))

    def __repr__(self) -> str:
        fields = [f"{key}={value}" for key, value in self.to_json().items() if key != "shape"]
        return f"{type(self).__name__}({', '.join(fields)})"


class Ball(Domain):
    """{x : ‖x‖ ≤ `radius`} in `dim` dimensions (the paper's d)."""

    def __init__(self, dim: int, radius: float = 1.0) -> None:
        dim = arguments.count("dim", dim, most=MAX_FEATURES)
        self.radius = arguments.positive("radius", radius)
        super().__init__(np.zeros(dim), 2 * self.radius)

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

    def minimiser(self, vectors: Array) -> Array:
        lengths = _lengths(vectors)[..., None]
        return -self.radius * vectors / np.where(lengths > 0, lengths, 1.0)

    def extent(self, vectors: Array) -> tuple[Array, Array]:
        reach = self.radius * _lengths(vectors)
        return -reach, reach

    def farthest(self, points: Array) -> Array:
        at_centre = ~np.any(points, axis=-1, keepdims=True)
        return self.minimiser(np.where(at_centre, 1.0, points))

    def constraints(self, x: Any) -> list[Any]:
        import cvxpy

        return [cvxpy.norm(x) <= self.radius]

    def to_json(self) -> dict[str, Any]:
        return {"shape": "ball", "dim": self.dim, "radius": self.radius}


class Box(Domain):
    """{x : `lower` ≤ x ≤ `upper`}, coordinate by coordinate."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        low = arguments.finite("lower", np.atleast_1d(lower), (None,))
        high = arguments.finite("upper", np.atleast_1d(upper), low.shape)
        if np.any(low > high) or np.all(low == high):
            raise ValueError("A box needs lower ≤ upper everywhere, and lower < upper somewhere.")
        self.lower, self.upper = low, high
        unit = math.frexp(np.max(high - low))[1]  # so that no square overflows or vanishes
        diameter = math.ldexp(np.linalg.norm(np.ldexp(high - low, -unit)), unit)
        super().__init__((low + high) / 2, diameter)

    def _nearest(self, rows: Array, metrics: Array | None) -> Array:
        return onto_box(rows, metrics, self.lower, self.upper)

    def minimiser(self, vectors: Array) -> Array:
        return np.where(vectors > 0, self.lower, self.upper)

    def farthest(self, points: Array) -> Array:
        return self.minimiser(points - self.fixed_centre)

    def constraints(self, x: Any) -> list[Any]:
        return [x >= self.lower, x <= self.upper]

    def to_json(self) -> dict[str, Any]:
        return {"shape": "box", "lower": self.lower.tolist(), "upper": self.upper.tolist()}


class Simplex(Domain):
    """{x : x ≥ 0, Σx = 1} with `dim` coordinates.

    Its diameter is taken as √2, which also bounds the one-point case.
    """

    def __init__(self, dim: int) -> None:
        dim = arguments.count("dim", dim, most=MAX_FEATURES)
        super().__init__(np.full(dim, 1 / dim), math.sqrt(2))

    def _nearest(self, rows: Array, metrics: Array | None) -> Array:
        return onto_simplex(rows, metrics)

    def minimiser(self, vectors: Array) -> Array:
        return (np.arange(self.dim) == np.argmin(vectors, axis=-1)[..., None]).astype(np.float64)

    def farthest(self, points: Array) -> Array:
        return self.minimiser(points)

    def constraints(self, x: Any) -> list[Any]:
        return [x >= 0, x.sum() == 1]

    def to_json(self) -> dict[str, Any]:
        return {"shape": "simplex", "dim": self.dim}


_METHODS = frozenset(name for name, value in vars(Domain).items() if callable(value))


def require_built_in(domain: object) -> None:
    """Refuse any other domain, where the closed forms would be those of another set."""
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be a Ball, a Box or a Simplex, not {domain!r}.")
    if not domain.is_built_in:
        raise ValueError(
            f"This {type(domain).__name__} is a domain of your own, whose methods unigrad would "
            "not call. Pass a plain Ball, Box or Simplex."
        )


def domain_from_json(fields: dict[str, Any]) -> Domain:
    """The domain whose `to_json` returned `fields`."""
    shapes: dict[str, Any] = {"ball": Ball, "box": Box, "simplex": Simplex}
    try:
        rest = dict(fields)
        return shapes[rest.pop("shape")](**rest)
    except (KeyError, TypeError):
        raise ValueError(f"{fields!r} does not describe a ball, a box or a simplex.") from None
