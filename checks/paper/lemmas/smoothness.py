"""What smoothness gives: Proposition 1, its version on a domain, and self-bounding."""

from math import inf
from typing import Any

import numpy as np

from checks import Built, Choice, Convex, Inequality, Real, Reals, Size, assume, claim
from checks.paper.runs import squared
from checks.paper.statements import PARTIAL, PROVED, about
from unigrad.arrays import Array


@claim(*about("prop:smoothness", **PARTIAL), a=Real(-1, 1), x=Real(-2, 2), y=Real(-2, 2))
def cocoercive(a: float, x: float, y: float) -> Inequality:
    # f(u) = |a| u²/2 + 4(1 − |a|) log(1 + eᵘ) is convex and 1-smooth. The sign of a is ignored, so
    # that a stored witness with a concave f, which is outside the paper's setting, still replays.
    square, soft = abs(a), 4 * (1 - abs(a))
    values = [square * u**2 / 2 + soft * np.log1p(np.exp(u)) for u in (x, y)]
    slopes = [square * u + soft / (1 + np.exp(-u)) for u in (x, y)]
    bound = [2 * values[1], -2 * values[0], -2 * slopes[0] * (y - x)]
    return Inequality.of([(slopes[0] - slopes[1]) ** 2], bound)


class Smooth:
    """f(u) = Σₖ softplus(⟨rowₖ, u⟩) + ½⟨ridge, u⟩²: convex, above 0, and L-smooth everywhere."""

    def __init__(self, rows: Array, ridge: Array) -> None:
        self.rows, self.ridge = rows, ridge
        self.L = np.sum(rows**2) / 4 + squared(ridge)

    def value(self, u: Array) -> Any:
        return np.sum(np.log1p(np.exp(self.rows @ u))) + np.sum(self.ridge * u) ** 2 / 2

    def gradient(self, u: Array) -> Array:
        return 1 / (1 + np.exp(-self.rows @ u)) @ self.rows + np.sum(self.ridge * u) * self.ridge

    def divergence(self, y: Array, x: Array) -> list[Any]:
        return [self.value(y), -self.value(x), -np.sum(self.gradient(x) * (y - x))]


SMOOTH = Built(Smooth, rows=Reals((2, 2), -3, 3), ridge=Reals(2, -2, 2))
POINT = Reals(2, -3, 3)


d = Size(1, searched=2)
ANYWHERE: dict[str, Any] = {"L": Real(0, inf, open=True), "x": Reals(d), "y": Reals(d)}


def _cocoercive(f: Any, L: Any, x: Array, y: Array) -> Inequality:
    bound = [2 * L * f(y), -2 * L * f(x), -2 * L * (f.grad(x) @ (y - x))]
    return Inequality.of([squared(f.grad(x) - f.grad(y))], bound)


@claim(
    *about("prop:smoothness/repaired", kind="step", **PROVED),
    direction=Choice("only if", "if"),
    smooth=Convex(d, smoothness="L", points=2),
    convex=Convex(d, points=2),
    **ANYWHERE,
)
def cocoercive_if_convex(
    direction: str, smooth: Any, convex: Any, L: float, x: Array, y: Array
) -> Inequality:
    """Proposition 1 for every convex f. Its "only if" is a textbook fact, which is taken as known.

    It needs no repair: the name is kept for its users.
    """
    if direction == "only if":
        return _cocoercive(smooth, L, x, y)
    assume([_cocoercive(convex, L, x, y), _cocoercive(convex, L, y, x)])
    return Inequality(squared(convex.grad(x) - convex.grad(y)), L**2 * squared(x - y))


@claim(*about("prop:smoothness/from-descent", **PROVED), f=Convex(d, points=3), **ANYWHERE)
def cocoercive_from_descent(f: Any, L: float, x: Array, y: Array) -> Inequality:
    """Proposition 1 from convexity and D_f(z, y) ≤ (L/2)‖z − y‖², without interpolation."""
    step = (f.grad(x) - f.grad(y)) / L
    assume(f(y + step) <= f(y) + f.grad(y) @ step + L / 2 * squared(step))
    return _cocoercive(f, L, x, y)


@claim(*about("outside/descent-lemma", **PARTIAL), f=SMOOTH, x=POINT, y=POINT)
def descent_lemma(f: Smooth, x: Array, y: Array) -> Inequality:
    """D_f(y, x) ≤ (L/2)‖x − y‖² (Nesterov, Theorem 2.1.5)."""
    return Inequality.of(f.divergence(y, x), [f.L / 2 * squared(x - y)])


@claim(*about("eq:self-bounding", **PARTIAL), f=SMOOTH, x=POINT)
def self_bounding(f: Smooth, x: Array) -> Inequality:
    """‖∇f(x)‖² ≤ 2L (f(x) − inf f), with 0 in place of inf f (Srebro, Sridharan, Tewari)."""
    return Inequality(squared(f.gradient(x)), 2 * f.L * f.value(x))


def _self_bounding_on(x: Any, a: Any) -> Inequality:
    """f(u) = a u²/2 + (1 − a)u on X = [−1, 1] has G = 1 and is 1-smooth, so X₊ = [−2, 2]."""
    lowest = -2 if 2 * a <= 1 - a else -(1 - a) / a
    values = [a * u**2 / 2 + (1 - a) * u for u in (x, lowest)]
    return Inequality.of([(a * x + 1 - a) ** 2], [4 * values[0], -4 * values[1]])


@claim(
    *about("eq:self-bounding/restricted", expected="refuted", examples=({"x": -2, "a": 0},)),
    x=Real(-2, 2),
    a=Real(0, 1),
)
def self_bounding_up_to_the_edge(x: float, a: float) -> Inequality:
    """‖∇f(x)‖² ≤ 4L (f(x) − min_{X₊} f) for every x in X₊."""
    return _self_bounding_on(x, a)


@claim(*about("eq:self-bounding/restricted/repaired", **PARTIAL), x=Real(-1, 1), a=Real(0, 1))
def self_bounding_inside(x: float, a: float) -> Inequality:
    """The same for x in X, which is where the corollaries use it."""
    return _self_bounding_on(x, a)


def _two_ramps(first: Any, second: Any, k1: Any, k2: Any, margin: int, factor: Any) -> Inequality:
    """‖∇f(x) − ∇f(y)‖² ≤ factor · L · D_f(y, x), at the ends of the segment X = [0, ℓ] × {0}.

    f(s, w) = H(k₁s + w; first) + H(k₂s + w − c; second) − a linear term, where H(z; a) has slope 0
    below 0, curvature 1 on [0, a], and slope a above. So f is convex everywhere. The linear term
    centres the gradients on X, which makes G below a bound on them. The two curved bands cross
    somewhere, but c keeps them apart within margin · G/L of X, and there f is L-smooth.
    """
    assume(k1 < k2)
    L, G = 1 + k2**2, (first + second) * (1 + k2**2 / 2) / 2
    reach = margin * G / L
    c = k2 / k1 * (first + reach) - reach  # where the bands touch, at w = −reach
    length = (c + second) / k2
    divergence = first**2 / 2 + first * (k1 * length - first) + second**2 / 2
    change = (first + second) ** 2 + (first * k1 + second * k2) ** 2
    return Inequality(change, factor * L * divergence)


RAMPS = {
    "first": Real(0.1, 2),
    "second": Real(0.1, 2),
    "k1": Real(1e-3, 1, log=True),
    "k2": Real(1e-3, 1, log=True),
}


@claim(
    *about(
        "lem:smooth-relax",
        expected="refuted",
        examples=({"first": 0.5, "second": 1.5, "k1": 0.01, "k2": 0.1},),
    ),
    **RAMPS,
)
def relaxed(first: float, second: float, k1: float, k2: float) -> Inequality:
    return _two_ramps(first, second, k1, k2, margin=1, factor=2)


@claim(*about("lem:smooth-relax/repaired", **PARTIAL), **RAMPS)
def relaxed_repaired(first: float, second: float, k1: float, k2: float) -> list[Inequality]:
    """Lemma 7 with 8L/3 in place of 2L; or with 2L, if X is widened by 2G/L."""
    return [
        _two_ramps(first, second, k1, k2, margin=1, factor=8 / 3),
        _two_ramps(first, second, k1, k2, margin=2, factor=2),
    ]
