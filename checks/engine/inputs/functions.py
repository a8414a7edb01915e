"""The input "for every convex function", smooth or strongly convex if need be.

With u = x − minimiser and h(z) = max(0, maxᵢ ⟨slopeᵢ, z⟩ − offsetᵢ), the search tries

    f(x) = minimum + λ‖u‖²/2 + h(u)                                  if L is infinite,
    f(x) = minimum + λ‖u‖²/2 + (L − λ) min_z (h(z) + ‖z − u‖²/2)     if it is not.

Each of these is in the class, so a witness is a real function. And n points, values and gradients
that meet the interpolation conditions are those of such an f with n pieces, so none is left out.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np

from checks.engine.inequality import Mistake, Rejected, Undecided, assume
from checks.engine.inputs.arrays import Lengths, Reals, midpoints
from checks.engine.inputs.base import Lift, Point
from checks.engine.inputs.built import Parts
from checks.engine.inputs.scalars import Integer, Real, Size, is_real
from checks.engine.numbers import matrices
from checks.engine.numbers.arithmetic import wrapped

_MOST_SUPPORTS = 200

IN_A_LOOP = ContextVar("in a loop", default=False)


class Convex(Parts):
    """Any convex function on vectors of this `size`, as `f(x)` and `f.grad(x)`.

    `f.minimiser` is a point where it takes its least value, `f.minimum`. `smoothness` (L) and
    `strong_convexity` (λ) are numbers, or the names of other inputs. The claim may ask about f at
    up to `points` points besides the minimiser.

    With the size `(T, d)` it is a sequence of T such functions: `f[t]` is one of them, and `f(x)`
    and `f.grad(x)` take one point, or one for each.
    """

    anchor = "minimiser"

    def __init__(
        self,
        size: Lengths,
        *,
        smoothness: float | str = math.inf,
        strong_convexity: float | str = 0.0,
        points: int = 4,
    ) -> None:
        if not (isinstance(points, int) and points >= 1):
            raise ValueError(f"points is a whole number from 1 up, not {points!r}.")
        sizes: Any = size if isinstance(size, tuple) and size else (size,)
        *rounds, dim = sizes
        if len(rounds) > 1 or any(type(n) is Integer and n.low < n.high for n in sizes):
            raise ValueError(
                "The size of a function is a number or the Size of its points, and that of a "
                "sequence of functions is a pair (T, d) of those."
            )
        self.smoothness, self.strong_convexity, self.points = smoothness, strong_convexity, points
        self.refers = tuple(c for c in (smoothness, strong_convexity) if isinstance(c, str))
        L = math.inf if isinstance(smoothness, str) else smoothness
        lam = 0.0 if isinstance(strong_convexity, str) else strong_convexity
        if not (is_real(L) and is_real(lam) and 0 <= lam <= L and L > 0 and lam < math.inf):
            raise ValueError(
                "smoothness and strong_convexity are numbers with 0 <= strong_convexity <= "
                f"smoothness, or names of inputs, not {smoothness!r} and {strong_convexity!r}."
            )
        minimiser, pieces = Reals(size), Size(1, points)
        self.axes = minimiser.axes
        super().__init__(
            {
                "minimiser": minimiser,
                "minimum": Reals(rounds[0]) if rounds else Real(-math.inf, math.inf),
                "slopes": Reals((*rounds, pieces, dim)),
                "offsets": Reals((*rounds, pieces), 0),
            }
        )

    def constants(self, others: Mapping[str, Any]) -> tuple[Any, Any]:
        """L and λ, given the arguments of the `others` beside it."""
        L, lam = self.smoothness, self.strong_convexity
        return others[L] if isinstance(L, str) else L, others[lam] if isinstance(lam, str) else lam

    def lifted(self, value: Any, lift: Lift) -> Any:
        stated = {"L": self.smoothness, "lam": self.strong_convexity}
        numbers = {n: float(c) for n, c in stated.items() if is_real(c) and c != math.inf}
        return super().lifted(value, lift) | {n: lift(Real(c, c), c) for n, c in numbers.items()}

    def completed(self, argument: Any, others: Mapping[str, Any]) -> Any:
        L, lam = self.constants(others)
        fields = {"L": L, "lam": lam, "points": self.points} | argument
        if len(self.axes) == 1:
            return ConvexFunction(**fields)
        rows = (
            {name: argument[name][t] for name in self.parts}
            for t in range(len(argument["minimum"]))
        )
        return ConvexFunctions([ConvexFunction(**fields | row) for row in rows])

    def sample(self, rng: np.random.Generator) -> Point:
        point = super().sample(rng)
        # Most claims do not depend on where the minimum is, and are clearest with it at 0.
        for name in ("minimiser", "minimum"):
            if rng.random() < 0.6:
                block = point[self._places[name]]
                block[len(self.parts[name].sizes()) :] = 0.5
        if rng.random() < 0.5:
            point[self._places["offsets"]][-self.points :] *= rng.random() ** 2
        return point


class Triple(NamedTuple):
    point: Any
    value: Any
    gradient: Any


class ConvexFunction:
    """One function of the class, on floats or on exact numbers."""

    def __init__(
        self, minimiser: Any, minimum: Any, slopes: Any, offsets: Any, L: Any, lam: Any, points: int
    ) -> None:
        assume(0 <= lam <= L and L > 0)
        self.minimum, self._L, self._lam, self._points = minimum, L, lam, points
        # The first piece is the flat one.
        self._slopes = np.concatenate([slopes[:1] * 0, slopes])
        self._offsets = np.concatenate([offsets[:1] * 0, offsets])
        self.asked = [Triple(minimiser, minimum, self._slopes[0])]

    @property
    def minimiser(self) -> Any:
        return self.asked[0].point.copy()

    def __call__(self, x: Any) -> Any:
        return self._stacked("value", x) if np.ndim(x) > 1 else self._triple(x).value

    def grad(self, x: Any) -> Any:
        """The gradient at `x`, or at a kink a subgradient that is the same each time."""
        if np.ndim(x) > 1:
            return self._stacked("gradient", x)
        gradient = self._triple(x).gradient
        return gradient.copy() if np.ndim(x) else gradient[0]

    def _stacked(self, part: str, points: Any) -> Any:
        """A stack may be of any length, so its points do not count towards the limit."""
        self._points += len(points)
        return wrapped(np.array([getattr(self._triple(x), part) for x in points]))

    def _triple(self, x: Any) -> Triple:
        centre = self.asked[0].point
        if (np.shape(x) or (1,)) != centre.shape:
            raise Mistake(
                f"a function on vectors of length {centre.size} got the shape {np.shape(x)}: "
                "give the function and its points the same Size"
            )
        point = x + self._slopes[0]
        entries = point.tolist()
        for triple in self.asked:
            if entries == triple.point.tolist():
                return triple
        self._points += IN_A_LOOP.get()  # A recurrence, like a stack, may be of any length.
        if len(self.asked) > self._points:
            raise Mistake(
                f"it asks about a function at more than {self._points} points, so the search "
                "would leave functions out: raise points= in Convex"
            )
        u = point - centre
        heights = self._slopes @ u - self._offsets
        if not np.all(np.isfinite(heights)):
            raise FloatingPointError(f"a function was asked about the point {x}")
        if isinstance(self._L, float) and math.isinf(self._L):
            # The k-th point prefers the k-th piece, so two kinks can have any two subgradients.
            piece = max(range(len(heights)), key=lambda i: (heights[i], i == len(self.asked)))
            value, gradient = heights[piece], self._slopes[piece]
        else:
            value, gradient = _smoothed(self._slopes, heights)
            value, gradient = (self._L - self._lam) * value, (self._L - self._lam) * gradient
        value = self.minimum + (value + self._lam * (u @ u) / 2)
        self.asked.append(Triple(point, value, gradient + self._lam * u))
        return self.asked[-1]


class ConvexFunctions(list[ConvexFunction]):
    """A function for each round."""

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return ConvexFunctions(found) if isinstance(key, slice) else found

    def _each(self, ask: Callable[[ConvexFunction, Any], Any], x: Any, *shape: int) -> Any:
        if np.ndim(x) > 1 and len(x) != len(self):
            raise Mistake(f"{len(self)} functions got {len(x)} points")
        found = [ask(f, x[t] if np.ndim(x) > 1 else x) for t, f in enumerate(self)]
        return wrapped(np.array(found).reshape(len(self), *shape))

    def __call__(self, x: Any) -> Any:
        return self._each(ConvexFunction.__call__, x)

    def grad(self, x: Any) -> Any:
        return self._each(ConvexFunction.grad, x, *np.shape(x)[-1:])

    @property
    def minimiser(self) -> Any:
        return wrapped(np.array([f.minimiser for f in self]))

    @property
    def minimum(self) -> Any:
        return wrapped(np.array([f.minimum for f in self]))

    @property
    def asked(self) -> list[Triple]:
        return [triple for f in self for triple in f.asked]


def _smoothed(slopes: Any, heights: Any) -> tuple[Any, Any]:
    """The value and gradient of the Moreau envelope: the most of ⟨θ, heights⟩ − ‖θ slopes‖²/2.

    θ is on the simplex. A guess at its support is used only if it meets the optimality conditions.
    """
    exact = heights.dtype == object
    solve = matrices.solve if exact else np.linalg.solve
    for first, *rest in _supports(midpoints(slopes), midpoints(heights)):
        gradient = slopes[first]
        if rest:
            edges = slopes[rest] - gradient
            try:
                weights = solve(edges @ edges.T, heights[rest] - heights[first] - edges @ gradient)
            except np.linalg.LinAlgError:
                continue
            if weights.min() < 0 or weights.sum() > 1:
                continue
            gradient = gradient + weights @ edges
        levels = heights - slopes @ gradient
        slack = 0 * levels if exact else 1e-14 * (abs(heights) + abs(slopes) @ abs(gradient))
        others = [i for i in range(len(levels)) if i != first and i not in rest]
        if all(levels[i] - slack[i] <= levels[first] + slack[first] for i in others):
            return levels[first] + gradient @ gradient / 2, gradient
    # Floats cannot evaluate pieces of very unlike sizes, so the search passes over such an f.
    raise Undecided("a function could not be evaluated") if exact else Rejected


def _supports(slopes: Point, heights: Point) -> Iterator[list[int]]:
    """The best single piece, the support that SciPy finds with a small ridge, and those near it."""
    from scipy.optimize import nnls

    count, dim = slopes.shape
    squares = np.sum(slopes**2, axis=1)
    best = int(np.argmax(heights - squares / 2))
    yield [best]
    edges, rises = slopes - slopes[best], heights - slopes @ slopes[best]
    rises -= rises[best]
    lengths = np.linalg.norm(edges, axis=1)
    reach = np.max(rises / np.where(lengths > 0, lengths, math.inf)) or 1.0
    # Scaled so that each column has norm 1, and the gradient moves by about 1.
    lengths = np.maximum(lengths, reach * 1e-3)
    system = np.vstack([edges.T / lengths, 1e-5 * np.eye(count), 1e4 * reach / lengths])
    target = np.concatenate([np.zeros(dim), 1e5 * np.maximum(rises / lengths / reach, -1e6), [1e4]])
    try:
        guess = set(np.flatnonzero(nnls(system, target, maxiter=50 * count)[0]).tolist())
    except (RuntimeError, ValueError):
        guess = {best}
    changes = (itertools.combinations(range(count), k) for k in range(count + 1))
    near = (guess ^ set(change) for change in itertools.chain.from_iterable(changes))
    usable = (sorted(s, key=squares.__getitem__) for s in near if 0 < len(s) <= dim + 1)
    yield from itertools.islice(usable, _MOST_SUPPORTS)
