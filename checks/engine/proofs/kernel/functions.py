"""The functions of one real number that a proof knows, and arithmetic on ranges of numbers."""

from collections.abc import Callable
from typing import Any, NamedTuple

from flint import arb

INFINITY = arb("inf")


class Span(NamedTuple):
    """The real numbers from `low` to `high`. Each end is exact, and may be infinite."""

    low: arb
    high: arb


EVERYTHING = Span(-INFINITY, INFINITY)


class Function(NamedTuple):
    """`exact` is Arb's version. A `rising` function goes on as a constant beyond its domain."""

    exact: Callable[[arb], arb]
    rising: bool
    values: tuple[float | None, float | None] = (None, None)
    at_zero: int | None = None
    slope: Callable[[Any, Callable[..., Any]], Any] | None = None
    """The derivative at u, where f(name, u) applies a function."""
    domain: Callable[[Any], list[tuple[Any, str]]] = lambda u: []
    """Where NumPy gives it a value: each formula has that relation to 0."""


FUNCTIONS = {
    "exp": Function(arb.exp, True, (0, None), 1, lambda u, f: f("exp", u)),
    "log": Function(arb.log, True, slope=lambda u, f: u**-1, domain=lambda u: [(u, ">")]),
    "sin": Function(arb.sin, False, (-1, 1), 0, lambda u, f: f("cos", u)),
    "cos": Function(arb.cos, False, (-1, 1), 1, lambda u, f: -f("sin", u)),
    "arctan": Function(arb.atan, True, (-2, 2), 0, lambda u, f: (1 + u * u) ** -1),
    "arcsin": Function(arb.asin, True, (-2, 2), 0, domain=lambda u: [(1 - u, ">="), (1 + u, ">=")]),
    "erf": Function(arb.erf, True, (-1, 1), 0),
    "gammaln": Function(arb.lgamma, False, domain=lambda u: [(u, ">")]),
    "floor": Function(arb.floor, True),
}
"""By their names in NumPy and SciPy. In a formula, log u means log |u|."""


def span(low: Any, high: Any) -> Span:
    """From numbers or balls, rounded outwards. An end that is None or unknown is infinite."""
    low, high = (arb("nan") if end is None else arb(end) for end in (low, high))
    return Span(
        low.lower() if low.is_finite() else -INFINITY,
        high.upper() if high.is_finite() else INFINITY,
    )


def hull(x: Span, y: Span) -> Span:
    return Span(min(x.low, y.low), max(x.high, y.high))


def meet(x: Span, y: Span) -> Span:
    return Span(max(x.low, y.low), min(x.high, y.high))


def plus(x: Span, y: Span) -> Span:
    return span(x.low + y.low, x.high + y.high)


def times(x: Span, y: Span) -> Span:
    lows, highs = [], []
    for a in x:
        for b in y:
            product = arb(0) if a == 0 or b == 0 else a * b
            if product.is_finite():
                lows.append(product.lower())
                highs.append(product.upper())
            else:
                lows.append(INFINITY if (a > 0) == (b > 0) else -INFINITY)
                highs.append(lows[-1])
    return Span(min(lows), max(highs))


def magnitude(x: Span) -> Span:
    return Span(max(x.low, -x.high, arb(0)), max(-x.low, x.high))


def reciprocal(x: Span) -> Span:
    """Of the numbers in x other than 0."""
    if x.low < 0 < x.high:
        return EVERYTHING
    low, high = (None if end == 0 else 1 / end if end.is_finite() else 0 for end in x[::-1])
    return span(low, high)


def power(x: Span, n: int) -> Span:
    """For a negative n, of the numbers in x other than 0."""
    if n < 0:
        return reciprocal(power(x, -n))
    if n == 1:
        return x
    if n % 2 == 0:
        x = magnitude(x)
    return span(x.low**n, x.high**n)


def root(x: Span, degree: int) -> Span:
    low, high = (end.root(degree) if end > 0 else 0 for end in x)
    return span(low, high)


def image(function: Function, x: Span) -> Span:
    if function.rising:
        found = span(function.exact(x.low), function.exact(x.high))
    else:
        found = span(value := function.exact(x.low.union(x.high)), value)
    return meet(found, span(*function.values))
