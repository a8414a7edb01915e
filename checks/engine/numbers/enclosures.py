"""Rigorous enclosures of real numbers, on Arb's ball arithmetic.

The two ends are kept apart. A midpoint and a radius cannot tell [1e-6, 1e6] from a range that
holds zero, and proofs need ranges as wide as that.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from checks.engine.numbers.arithmetic import Number
from checks.engine.numbers.constants import ROUNDED, as_written, uncertainty
from checks.engine.numbers.evaluation import Stopped, Unsettled, current, spend, stop
from checks.engine.numbers.truth import Open


def _rising(function: Callable[[arb], arb]) -> Callable[["Enclosure"], "Enclosure"]:
    return lambda x: Enclosure(function(x.low), function(x.high))


def _anywhere(function: Callable[[arb], arb]) -> Callable[["Enclosure"], "Enclosure"]:
    return lambda x: Enclosure(value := function(x.low.union(x.high)), value)


class Enclosure(Number):
    """A real number that is known to lie from `low` to `high`."""

    def __init__(self, low: Any, high: Any) -> None:
        spend(1)
        self.low, self.high = arb(low).lower(), arb(high).upper()
        if not (self.low.is_finite() and self.high.is_finite()):
            stop(Unsettled("a value may be infinite or undefined"))

    @classmethod
    def of(cls, value: Any) -> "Enclosure":
        if isinstance(value, Enclosure):
            return value
        if isinstance(value, int | np.integer | np.bool_):
            return cls(int(value), int(value))
        if isinstance(value, Fraction):
            return cls(exact := arb(value.numerator) / value.denominator, exact)
        if isinstance(value, Open):
            bool(value)
        if not isinstance(value, float) or not math.isfinite(value):
            stop(Stopped(f"cannot enclose {value!r}"))
        value = float(value)
        if (written := as_written(value)) is None:
            current().rounded[abs(value)] = None
        slack = abs(value) * (
            uncertainty(value) if written is None else ROUNDED * (written != value)
        )
        return cls(value - slack, value + slack)

    def __repr__(self) -> str:
        return f"Enclosure({float(self.low)!r}, {float(self.high)!r})"

    def add(self, other: "Enclosure") -> "Enclosure":
        return Enclosure(self.low + other.low, self.high + other.high)

    def negative(self) -> "Enclosure":
        return Enclosure(-self.high, -self.low)

    def multiply(self, other: "Enclosure") -> "Enclosure":
        if self.low >= 0 and other.low >= 0:
            return Enclosure(self.low * other.low, self.high * other.high)
        if other is self:
            return self.absolute().multiply(self.absolute())
        return _hull([a * b for a in (self.low, self.high) for b in (other.low, other.high)])

    def reciprocal(self) -> "Enclosure":
        if self.low <= 0 <= self.high:
            stop(Unsettled("a divisor may be zero"))
        return Enclosure(1 / self.high, 1 / self.low)

    def power(self, other: "Enclosure") -> "Enclosure":
        if other.low == other.high and other.low.is_integer() and abs(other.low) < 2**53:
            exponent = int(float(other.low))
            if exponent < 0:
                return self.reciprocal().power(other.negative())
            base = self if exponent % 2 else self.absolute()
            return Enclosure(base.low**exponent, base.high**exponent)
        if not (self.low > 0 or (self.low == 0 and other.low > 0)):
            stop(Unsettled("a power may be undefined"))
        ends = (self.low, self.high)
        return _hull([a**b if a > 0 else a for a in ends for b in (other.low, other.high)])

    def absolute(self) -> "Enclosure":
        return Enclosure(max(self.low, -self.high, arb(0)), max(-self.low, self.high))

    def maximum(self, other: "Enclosure") -> "Enclosure":
        return Enclosure(max(self.low, other.low), max(self.high, other.high))

    def less(self, other: "Enclosure") -> np.bool_ | Open:
        return _truth(self.high < other.low, self.low >= other.high)

    def less_equal(self, other: "Enclosure") -> np.bool_ | Open:
        return _truth(self.high <= other.low, self.low > other.high)

    def equal(self, other: "Enclosure") -> np.bool_ | Open:
        same = self.low == self.high == other.low == other.high
        return _truth(same, self.high < other.low or other.high < self.low)

    sqrt = _rising(arb.sqrt)
    exp = _rising(arb.exp)
    expm1 = _rising(arb.expm1)
    log = _rising(arb.log)
    log1p = _rising(arb.log1p)
    floor = _rising(arb.floor)
    sinh = _rising(arb.sinh)
    tanh = _rising(arb.tanh)
    arcsin = _rising(arb.asin)
    arctan = _rising(arb.atan)
    arcsinh = _rising(arb.asinh)
    arctanh = _rising(arb.atanh)
    erf = _rising(arb.erf)
    sin = _anywhere(arb.sin)
    cos = _anywhere(arb.cos)
    arccos = _anywhere(arb.acos)
    erfc = _anywhere(arb.erfc)
    gamma = _anywhere(arb.gamma)
    gammaln = _anywhere(arb.lgamma)


def _truth(always: bool, never: bool) -> np.bool_ | Open:
    # NumPy's booleans, as for floats: `~True` is -2, which is true.
    return np.True_ if always else np.False_ if never else Open()


def _hull(values: list[arb]) -> Enclosure:
    if not all(value.is_finite() for value in values):
        stop(Unsettled("a value may be infinite or undefined"))
    return Enclosure(min(value.lower() for value in values), max(value.upper() for value in values))
