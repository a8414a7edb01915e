"""What a feasible set offers. Methods that take points also take a stack of them, in rows."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array, norms

OWN_ACCURACY = 1e-7
"""As a share of the diameter: how far the answers about a domain of the user's own may be off."""


class SolverError(RuntimeError):
    """A solver gave no answer, or none that could be certified."""


class Domain:
    """A compact convex set X, with its `dim`, its `diameter` (the paper's D) and a `centre`.

    For a set of your own, extend any domain and replace `project`, which is then given one point
    at a time. The rest is worked out from it. `diameter` must be at least that of your set.
    """

    def __init__(self, centre: ArrayLike, diameter: float) -> None:
        self._middle = arguments.finite("centre", centre, (None,))
        self._middle.flags.writeable = False
        self.dim, self.diameter = self._middle.size, arguments.positive("diameter", diameter)

    @functools.cached_property
    def fixed_centre(self) -> Array:
        """The centre as an array that cannot be written, and so can be shared."""
        if self.is_built_in:
            return self._middle
        self.fixed_centre = self._middle  # in case `project` asks for it
        centre = self.nearest(np.asarray(self.centre, dtype=np.float64))
        centre.flags.writeable = False
        return centre

    @property
    def centre(self) -> Array:
        """Where learners start, as a new array."""
        return self.fixed_centre.copy()

    @property
    def is_built_in(self) -> bool:
        """Whether it is a Ball, a Box or a Simplex whose `project` has not been replaced."""
        return type(self).project is Domain.project and "project" not in vars(self)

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
        return self._nearest(x[None], matrix[None])[0]

    def nearest(self, points: Array, metrics: Array | None = None) -> Array:
        """`project` with no checks, of `points`: one, or rows with one of `metrics` each."""
        rows, d = points.reshape(-1, self.dim), self.dim
        U = None if metrics is None else metrics.reshape(-1, d, d)
        if self.is_built_in:
            return self._nearest(rows, U).reshape(points.shape)
        pairs = zip(rows.copy()) if U is None else zip(rows.copy(), U, strict=True)
        name = f"The result of {type(self).__name__}.project"
        found = [arguments.finite(name, self.project(*pair), (d,)) for pair in pairs]
        return np.reshape(found, points.shape)

    def contains(self, point: ArrayLike, tolerance: float = 1e-9) -> bool:
        """Whether `point`, or each of its rows, is within `tolerance` times X's size of X."""
        x = np.asarray(point, dtype=np.float64)
        if x.ndim not in (1, 2) or x.shape[-1] != self.dim or not np.isfinite(x).all():
            return False
        size = self.diameter + np.hypot.reduce(self.fixed_centre, initial=0.0)
        allowed = tolerance if self.is_built_in else max(tolerance, 10 * OWN_ACCURACY)
        return bool(np.abs(self.nearest(x) - x).max() <= allowed * size)

    def minimiser(self, vectors: Array) -> Array:
        """A point of X with the least ⟨v, x⟩, for each v of `vectors`."""
        if self.is_built_in:
            return self._minimiser(vectors)
        rows, places = np.unique(np.reshape(vectors, (-1, self.dim)), axis=0, return_inverse=True)
        found = [self._lowest(v / norms(v)) if v.any() else self.centre for v in rows]
        return np.array(found)[places.ravel()].reshape(np.shape(vectors))

    def extent(self, vectors: Array) -> tuple[Array, Array]:
        """The least and the largest ⟨v, x⟩ over X, for each v of `vectors`."""
        least = np.sum(vectors * self.minimiser(vectors), axis=-1)
        return least, np.sum(vectors * self.minimiser(-vectors), axis=-1)

    def farthest(self, points: Array) -> Array:
        """A point of X that is farthest from each of `points`.

        For a set of your own that is hard to find, so it is a point outside that is no nearer.
        """
        if self.is_built_in:
            return self._farthest(points)
        low, high = self._box
        corner = np.where(2 * points > low + high, low, high)
        away = self.fixed_centre - points
        away = np.where(away.any(axis=-1, keepdims=True), away, 1.0)
        opposite = self.fixed_centre + self.diameter * away / norms(away)[..., None]
        nearer = norms(corner - points) < norms(opposite - points)
        return np.where(nearer[..., None], corner, opposite)

    def constraints(self, x: Any) -> list[Any]:
        """The cvxpy constraints that put the variable `x` in X."""
        if not self.is_built_in:
            raise SolverError(
                f"This needs the constraints of your {type(self).__name__} for cvxpy. Give it a "
                "method constraints(x), or use a ConvexDomain."
            )
        return self._constraints(x)

    def to_json(self) -> dict[str, Any]:
        """What `domain_from_json` reads."""
        if not self.is_built_in:
            raise ValueError(f"{self!r} is a domain of your own, and a stored file holds no code.")
        return self._fields()

    def __eq__(self, other: object) -> bool:
        plain = isinstance(other, Domain) and self.is_built_in and other.is_built_in
        return self._fields() == other._fields() if plain else self is other  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash((self.dim, self.diameter))

    def __repr__(self) -> str:
        fields = self._fields() if self.is_built_in else {"dim": self.dim}
        shown = [f"{key}={value}" for key, value in fields.items() if key != "shape"]
        return f"{type(self).__name__}({', '.join(shown)})"

    @functools.cached_property
    def _box(self) -> tuple[Array, Array]:
        return self.extent(np.eye(self.dim))

    def _lowest(self, v: Array) -> Array:
        """For a unit vector v. If a step of R·v moves x by δ, then ⟨v, x⟩ is within δD/R of it."""
        x = self.fixed_centre
        for R in 10.0 ** np.arange(2, 10, 2) * self.diameter:
            before, x = x, self.nearest(x - R * v)
            if norms(x - before) <= R * OWN_ACCURACY / 10:
                return x
        raise SolverError(f"{self!r} reaches beyond its diameter of {self.diameter:g}.")

    def _missing(self, *given: Any) -> Any:
        raise ValueError(f"Your {type(self).__name__} needs a method project(point, metric=None).")

    # The closed forms, which a built-in shape has.
    _nearest: Any = _missing
    _minimiser: Any = _missing
    _farthest: Any = _missing
    _constraints: Any = _missing
    _fields: Any = _missing


def require_domain(domain: object) -> None:
    """Refuse what is no domain, and one whose methods would speak of different sets."""
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be a Domain, such as a Ball or a Box, not {domain!r}.")
    if not domain.is_built_in:
        return
    domain.to_json()  # Only a built-in shape does without a `project` of its own.
    for name in ("centre", "contains", "minimiser", "extent", "farthest", "constraints"):
        owner = next(kind for kind in type(domain).__mro__ if name in vars(kind))
        if name in vars(domain) or not owner.__module__.startswith("unigrad."):
            raise ValueError(
                f"Your {type(domain).__name__} replaces {name} but not project, which defines "
                "the set. Replace project too, or use a ConvexDomain."
            )
