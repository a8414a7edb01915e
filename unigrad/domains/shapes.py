"""The domains as users see them. Methods that take points also take a stack of them, in rows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array, norms
from unigrad.compiler import Steps, stack
from unigrad.compiler.lanes import WIDTH
from unigrad.domains import projection
from unigrad.domains.faces import onto_faces
from unigrad.domains.projection import Metrics, Region
from unigrad.domains.sphere import onto_ball
from unigrad.limits import MAX_FEATURES


def in_metrics(region: Region) -> Callable[[Region, Metrics, Array], None]:
    """The rule that projects onto `region` in the norms of matrices."""
    return onto_ball if region.kind == projection.BALL else onto_faces


class Domain(ABC):
    """A compact convex set X, with its `dim`, `centre` and `diameter` (the paper's D).

    `region` is the same set in the form that compiled code reads. Ball, Box and Simplex build it.
    """

    def __init__(self, region: Region, diameter: float) -> None:
        self.region = region
        self.dim = region.centre.size
        self.diameter = diameter

    @property
    def centre(self) -> Array:
        return self.region.centre.copy()

    def project(self, point: ArrayLike, metric: ArrayLike | None = None) -> Array:
        """The point of X nearest to `point`.

        The distance is Euclidean, or in the norm of a positive definite `metric` if one is given.
        """
        stacked = metric is None and np.ndim(point) == 2
        x = arguments.finite("point", point, (None, self.dim) if stacked else (self.dim,))
        if metric is None:
            projection.project_rows(self.region, x.reshape(-1, self.dim))
            return x
        matrix = arguments.finite("metric", metric, (self.dim, self.dim))
        spectrum = np.linalg.eigvalsh(matrix)
        if spectrum[0] <= 0 or np.abs(matrix - matrix.T).max() > 1e-10 * spectrum[-1]:
            raise ValueError("metric must be symmetric and positive definite.")
        # In few dimensions, eight copies cost little, and share the learners' machine code.
        d, width = self.dim, WIDTH if self.dim <= 16 else 1
        metrics, kept = projection.new_metrics(1, d, width, self.region.kind), np.tri(d, dtype=bool)
        kept |= width == 1
        metrics.matrix[:], metrics.inverse[:] = (
            matrix[kept, None],
            np.linalg.inv(matrix)[kept, None],
        )
        metrics.least[:], metrics.most[:] = spectrum[0], spectrum[-1]
        points = stack(1, d, width=width, fill=x[:, None])
        Steps([(in_metrics(self.region), self.region, metrics, points)])()
        return np.array(points[0, :, 0])

    def contains(self, point: ArrayLike, tolerance: float = 1e-9) -> bool:
        """Whether `point`, or each of its rows, is within `tolerance` times X's size of X."""
        x = np.asarray(point, dtype=np.float64)
        if x.ndim not in (1, 2) or x.shape[-1] != self.dim or not np.isfinite(x).all():
            return False
        size = self.diameter + np.linalg.norm(self.region.centre)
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
        self.radius = r = arguments.positive("radius", radius)
        region = Region(projection.BALL, r, np.full(dim, -r), np.full(dim, r), np.zeros(dim))
        super().__init__(region, 2 * r)

    def minimiser(self, vectors: Array) -> Array:
        lengths = norms(vectors)[..., None]
        return -self.radius * vectors / np.where(lengths > 0, lengths, 1.0)

    def extent(self, vectors: Array) -> tuple[Array, Array]:
        reach = self.radius * norms(vectors)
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
        self.lower = low = arguments.finite("lower", np.atleast_1d(lower), (None,))
        self.upper = high = arguments.finite("upper", np.atleast_1d(upper), low.shape)
        if np.any(low > high) or np.all(low == high):
            raise ValueError("A box needs lower ≤ upper everywhere, and lower < upper somewhere.")
        region = Region(projection.BOX, 0.0, low, high, (low + high) / 2)
        super().__init__(region, float(np.linalg.norm(high - low)))

    def minimiser(self, vectors: Array) -> Array:
        return np.where(vectors > 0, self.lower, self.upper)

    def farthest(self, points: Array) -> Array:
        return self.minimiser(points - self.region.centre)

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
        lower, upper, centre = np.zeros(dim), np.full(dim, np.inf), np.full(dim, 1 / dim)
        super().__init__(Region(projection.SIMPLEX, 0.0, lower, upper, centre), math.sqrt(2))

    def minimiser(self, vectors: Array) -> Array:
        return (np.arange(self.dim) == np.argmin(vectors, axis=-1)[..., None]).astype(np.float64)

    def farthest(self, points: Array) -> Array:
        return self.minimiser(points)

    def constraints(self, x: Any) -> list[Any]:
        return [x >= 0, x.sum() == 1]

    def to_json(self) -> dict[str, Any]:
        return {"shape": "simplex", "dim": self.dim}


def domain_from_json(fields: dict[str, Any]) -> Domain:
    """The domain whose `to_json` returned `fields`."""
    shapes: dict[str, Any] = {"ball": Ball, "box": Box, "simplex": Simplex}
    try:
        rest = dict(fields)
        return shapes[rest.pop("shape")](**rest)
    except (KeyError, TypeError):
        raise ValueError(f"{fields!r} does not describe a ball, a box or a simplex.") from None
