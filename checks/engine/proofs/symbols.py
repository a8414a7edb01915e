"""Running a claim on symbols, so that each side becomes a ratio of SymPy polynomials.

A symbol carries a ball that encloses it over the whole range. The ball shows that every operation
is defined everywhere, which algebra alone would miss when it cancels x / x.
"""

import math
from collections.abc import Callable
from contextvars import ContextVar
from fractions import Fraction
from typing import Any

from sympy import QQ, ring

from checks.engine.numbers.arithmetic import Number
from checks.engine.numbers.constants import as_written
from checks.engine.numbers.enclosures import Enclosure
from checks.engine.numbers.evaluation import Stopped, spend, stop

RING = ring("x:20", QQ)[0]
Polynomial = Any


class Variables:
    """What is known of the ring's generators: a range, or that one is a square root."""

    def __init__(self) -> None:
        self.ranges: dict[int, tuple[Any, Any]] = {}
        self.squares: dict[int, Polynomial] = {}
        self._named: dict[Any, int] = {}

    def _index(self, name: Any) -> int:
        index = self._named.setdefault(name, len(self._named))
        if index >= RING.ngens:
            stop(Stopped("too many variables"))
        return index

    def between(self, name: Any, low: Fraction, high: Fraction) -> Polynomial:
        index = self._index(name)
        self.ranges.setdefault(index, (QQ(*low.as_integer_ratio()), QQ(*high.as_integer_ratio())))
        return RING.gens[index]

    def root(self, square: Polynomial) -> Polynomial:
        index = self._index(("sqrt", square))
        self.squares[index] = square
        return RING.gens[index]


VARIABLES: ContextVar[Variables] = ContextVar("variables")


def times(one: Polynomial, other: Polynomial) -> Polynomial:
    spend(len(one) * len(other))
    product = one * other
    if any(
        max(part.bit_length() for part in (c.numerator, c.denominator)) > 20_000
        for c in product.values()
    ):
        stop(Stopped("the coefficients are too long"))
    return product


def _opaque(name: str) -> Callable[["Symbol"], "Symbol"]:
    return lambda x: Symbol.unknown((name, x.top, x.bottom), getattr(x.ball, name)())


class Symbol(Number):
    """`top / bottom`, where `bottom` is positive over the whole range."""

    def __init__(self, top: Polynomial, bottom: Polynomial, ball: Enclosure) -> None:
        self.top, self.bottom, self.ball = top, bottom, ball

    @classmethod
    def of(cls, value: Any) -> "Symbol":
        if isinstance(value, Symbol):
            return value
        ball = Enclosure.of(value)
        if isinstance(value, float):
            exact = as_written(float(value))
        else:
            exact = value if isinstance(value, Fraction) else Fraction(int(value))
        if exact is None:
            return cls.unknown(float(value), ball)
        return cls(RING(QQ(*exact.as_integer_ratio())), RING.one, ball)

    @classmethod
    def ranging(cls, low: float, high: float) -> "Symbol":
        """A new variable, whose range holds both the floats and the decimals they stand for."""
        ends = [end for v in (low, high) for end in (Fraction(v), as_written(v)) if end is not None]
        variable = VARIABLES.get().between(object(), min(ends), max(ends))
        return cls(
            variable, RING.one, Enclosure(Enclosure.of(min(ends)).low, Enclosure.of(max(ends)).high)
        )

    @classmethod
    def unknown(cls, name: Any, ball: Enclosure) -> "Symbol":
        """A quantity of which only the range is known. Equal names are one variable."""
        low, high = (
            Fraction(float(end) if end == float(end) else math.nextafter(float(end), outward))
            for end, outward in ((ball.low, -math.inf), (ball.high, math.inf))
        )
        return cls(VARIABLES.get().between(name, low, high), RING.one, ball)

    def add(self, other: "Symbol") -> "Symbol":
        ball = self.ball.add(other.ball)
        if self.bottom == other.bottom:
            spend(len(self.top) + len(other.top))
            return Symbol(self.top + other.top, self.bottom, ball)
        top = times(self.top, other.bottom) + times(other.top, self.bottom)
        return Symbol(top, times(self.bottom, other.bottom), ball)

    def negative(self) -> "Symbol":
        return Symbol(-self.top, self.bottom, self.ball.negative())

    def multiply(self, other: "Symbol") -> "Symbol":
        ball = self.ball.multiply(other.ball)
        return Symbol(times(self.top, other.top), times(self.bottom, other.bottom), ball)

    def reciprocal(self) -> "Symbol":
        sign = 1 if self.ball.low > 0 else -1
        return Symbol(sign * self.bottom, sign * self.top, self.ball.reciprocal())

    def power(self, other: "Symbol") -> "Symbol":
        ball, doubled = self.ball.power(other.ball), 2 * other.ball.low
        if not (other.ball.low == other.ball.high and doubled.is_integer() and abs(doubled) <= 32):
            return Symbol.unknown(("power", self.top, self.bottom, other.top, other.bottom), ball)
        base = self.reciprocal() if doubled < 0 else self
        whole, half = divmod(abs(int(float(doubled))), 2)
        result = base.sqrt() if half else Symbol.of(1)
        for _ in range(whole):
            result = result.multiply(base)
        return Symbol(result.top, result.bottom, ball)

    def sqrt(self) -> "Symbol":
        ball = self.ball.sqrt()
        return Symbol(VARIABLES.get().root(times(self.top, self.bottom)), self.bottom, ball)

    def absolute(self) -> "Symbol":
        if self.ball.low >= 0 or self.ball.high <= 0:
            return self if self.ball.low >= 0 else self.negative()
        root = VARIABLES.get().root(times(self.top, self.top))
        return Symbol(root, self.bottom, self.ball.absolute())

    def maximum(self, other: "Symbol") -> "Symbol":
        twice = self.add(other).add(self.add(other.negative()).absolute())
        return Symbol(twice.top / 2, twice.bottom, self.ball.maximum(other.ball))

    def less(self, other: "Symbol") -> Any:
        return self.ball.less(other.ball)

    def less_equal(self, other: "Symbol") -> Any:
        return self.ball.less_equal(other.ball)

    def equal(self, other: "Symbol") -> Any:
        return self.ball.equal(other.ball)


for _name in ("exp", "expm1", "log", "log1p", "floor", "sin", "cos", "sinh", "tanh", "arctan"):
    setattr(Symbol, _name, _opaque(_name))
