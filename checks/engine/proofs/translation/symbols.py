"""The numbers on which a claim is run for a proof."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from checks.engine.numbers.arithmetic import Number
from checks.engine.numbers.constants import as_written, uncertainty
from checks.engine.numbers.evaluation import Stopped, current, stop
from checks.engine.numbers.truth import Open
from checks.engine.proofs.kernel import terms
from checks.engine.proofs.kernel.functions import FUNCTIONS
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import Formula, Unknown, formula
from checks.engine.proofs.translation.paths import path

_IN_RANGE = {"log": "a logarithm has a positive argument"}


def rational(value: Fraction | int | float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


class Condition(Open):
    """A comparison of symbols. A branch on it is followed both ways, in separate runs."""

    def __init__(self, fact: Fact) -> None:
        self.fact = fact

    def __bool__(self) -> bool:
        return path().branch(self.fact)

    def assumed(self) -> None:
        path().note("given", self.fact)


def _compared(fact: Fact) -> Any:
    if fact.evident or fact.negated().evident:
        return np.bool_(fact.evident)
    return Condition(fact)


def when(fact: Fact, yes: Formula, no: Formula) -> Formula:
    p, relation = fact
    if relation in (">", "!="):
        return when(fact.negated(), no, yes)
    return terms.choose(p, yes if relation == ">=" else terms.choose(-p, yes, no), no)


def constant(value: float) -> Formula:
    """What a float stands for. One that has been rounded is any number that close to it."""
    if not math.isfinite(value):
        stop(Stopped(f"it computes with {value}"))
    if (exact := as_written(value)) is not None:
        return formula(rational(exact))
    if abs(value) == math.e:
        return terms.exp(formula(1)) * (1 if value > 0 else -1)
    current().rounded[abs(value)] = None
    size, error = rational(abs(value)), rational(uncertainty(value))
    near = Unknown(repr(abs(value)), size * (1 - error), size * (1 + error))()
    return near if value > 0 else -near


def _has_real_unknown(p: Formula) -> bool:
    """Whether it has one outside a floor or a condition, which may have given an integer."""
    for atom in p.atoms:
        if atom.op == "unknown" and not atom.tag.whole:
            return True
        args = atom.args[1:] if atom.op == "choose" else atom.args
        if atom.op not in ("unknown", "floor", "argmax") and any(map(_has_real_unknown, args)):
            return True
    return False


def _unary(function: Callable[[Formula], Formula]) -> Callable[["Symbol"], "Symbol"]:
    return lambda x: Symbol(function(x.formula))


class Symbol(Number):
    """A `formula` in the inputs. An operation that may be undefined notes what it needs."""

    def __init__(self, value: Formula) -> None:
        self.formula = value

    @classmethod
    def of(cls, value: Any) -> "Symbol":
        if isinstance(value, Symbol):
            return value
        if isinstance(value, float):
            return cls(constant(float(value)))
        if isinstance(value, int | np.integer | np.bool_ | Condition):
            return cls(formula(int(bool(value) if isinstance(value, Condition) else value)))
        if not isinstance(value, Fraction):
            stop(Stopped(f"it computes with a {type(value).__name__}"))
        return cls(formula(rational(value)))

    def __index__(self) -> int:
        value = self.formula.value
        if self.python is not int or value is None or value.q != 1:
            stop(Stopped("it needs the value of a whole number, as a loop over a length does"))
        return int(value.p)

    def is_float(self) -> bool:
        return self.floating or _has_real_unknown(self.formula)

    def _needs(self, fact: Fact, what: str) -> Formula:
        if fact.formula.value is not None and not fact.evident:
            stop(Stopped(f"it is false that {what}"))
        path().note("wanted", fact, what)
        return self.formula

    def through(self, name: str) -> "Symbol":
        """One of the kernel's `FUNCTIONS`."""
        for p, relation in FUNCTIONS[name].domain(self.formula):
            self._needs(
                Fact(p, relation), _IN_RANGE.get(name, f"{name} is defined at its argument")
            )
        return Symbol(terms.call(name, None, self.formula))

    def add(self, other: "Symbol") -> "Symbol":
        return Symbol(self.formula + other.formula)

    def multiply(self, other: "Symbol") -> "Symbol":
        p, q = self.formula, other.formula
        return Symbol(terms.square(p) if p == q else p * q)

    def reciprocal(self) -> "Symbol":
        return Symbol(terms.inverse(self._needs(Fact(self.formula, "!="), "a divisor is not 0")))

    def root(self, degree: int) -> "Symbol":
        p = self._needs(Fact(self.formula), "a root has no negative argument")
        return Symbol(terms.root(p, degree))

    def sqrt(self) -> "Symbol":
        return self.root(2)

    def power(self, other: "Symbol") -> "Symbol":
        exponent = other.formula.value
        if self.python is int and other.python is int:
            path().extents[other.formula] = None
        if exponent is None or exponent.q > 12 or abs(exponent) > 2000:
            positive = self._needs(Fact(self.formula, ">"), "a power has a positive base")
            return Symbol(terms.exp(other.formula * terms.log(positive)))
        base = self if exponent.q == 1 else self.root(int(exponent.q))
        p, count = (base.reciprocal() if exponent < 0 else base).formula, abs(int(exponent.p))
        return Symbol(p**count if count % 2 or not count else terms.square(p) ** (count // 2))

    def maximum(self, other: "Symbol") -> "Symbol":
        return Symbol(terms.maximum(self.formula, other.formula))

    def minimum(self, other: "Symbol") -> "Symbol":
        return Symbol(terms.maximum(self.formula, other.formula, "min"))

    def less(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula, ">"))

    def less_equal(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula))

    def equal(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula, "=="))

    def not_equal(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula, "!="))

    def xlogy(self, other: "Symbol") -> "Symbol":
        return Symbol.of(0) if self.equal(Symbol.of(0)) else self.multiply(other.through("log"))

    negative = _unary(lambda p: -p)
    absolute = _unary(terms.absolute)
    expm1 = _unary(lambda p: terms.exp(p) - 1)
    sinh = _unary(lambda p: (terms.exp(p) - terms.exp(-p)) / 2)
    cosh = _unary(lambda p: (terms.exp(p) + terms.exp(-p)) / 2)
    tanh = _unary(lambda p: 1 - 2 * terms.inverse(terms.exp(2 * p) + 1))


_IN_TERMS_OF_OTHERS: dict[str, Callable[[Any], Any]] = {
    "log1p": lambda x: (1 + x).log(),
    "arccos": lambda x: x.of(1).arcsin() - x.arcsin(),
    "arcsinh": lambda x: (x + (1 + x**2).sqrt()).log(),
    "arctanh": lambda x: ((1 + x).log() - (1 - x).log()) / 2,
    "erfc": lambda x: 1 - x.erf(),
    "gamma": lambda x: x.gammaln().exp(),
}
for _name in FUNCTIONS:
    setattr(Symbol, _name, functools.partialmethod(Symbol.through, _name))
for _name, _function in _IN_TERMS_OF_OTHERS.items():
    setattr(Symbol, _name, _function)
