"""The numbers on which a claim is run for a proof, and the record of such a run."""

import math
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from checks.engine.numbers.arithmetic import Number
from checks.engine.numbers.constants import as_written, uncertainty
from checks.engine.numbers.evaluation import Stopped, current, stop
from checks.engine.numbers.truth import Open
from checks.engine.proofs import algebra
from checks.engine.proofs.algebra import Fact, Formula, Variable, formula
from checks.engine.proofs.intervals import enclose

_MOST_BRANCHES = 40


class Event(NamedTuple):
    """A `fact` that is "given", "derived" by the engine, "wanted" by an operation or a "step".

    The last two have yet to be proved, and `what` says what they mean.
    """

    role: str
    fact: Fact
    what: str = ""


@dataclass
class Path:
    """One way through the branches of a claim. `choices` says which side of each it takes."""

    choices: list[bool]
    taken: int = 0
    events: list[Event] = field(default_factory=list)
    sides: list[tuple[tuple[Formula, ...], Formula, Formula]] = field(default_factory=list)
    """The shape and both sides of each inequality that the claim returned."""
    rests_on: list[str] = field(default_factory=list)
    """The theorems that were used in stating what is given."""
    functions: dict[str, Callable[[Any], Any]] = field(default_factory=dict)
    """For each variable that is not an input, how to compute it from an `agreement.Example`."""
    extents: dict[Formula, None] = field(default_factory=dict)
    """What floats need memory for: each array's size, and the exponent of each whole power."""

    @property
    def given(self) -> list[Fact]:
        return [event.fact for event in self.events if event.role == "given"]

    def note(self, role: str, fact: Fact, what: str = "") -> None:
        if not fact.evident:
            self.events.append(Event(role, fact, what))

    def branch(self, fact: Fact) -> bool:
        for option, truth in ((fact, True), (fact.negated(), False)):
            if option in self.given:
                return truth
        if self.taken == len(self.choices):
            if self.taken == _MOST_BRANCHES:
                stop(Stopped("it has too many branches"))
            self.choices.append(True)
        choice, self.taken = self.choices[self.taken], self.taken + 1
        self.note("given", fact if choice else fact.negated(), "a branch")
        return choice


PATH: ContextVar[Path | None] = ContextVar("path", default=None)


def path() -> Path:
    return PATH.get() or stop(Stopped("a symbol has outlived its proof"))


def plainly(fact: Fact) -> bool:
    """Whether signs or one evaluation on intervals show a fact."""
    if fact.evident:
        return True
    low, high = enclose(fact.formula)
    shown = {">=": low >= 0, ">": low > 0, "!=": low > 0 or high < 0, "==": low == high == 0}
    return bool(shown[fact.relation])


class Condition(Open):
    """A comparison of symbols. A branch on it is followed both ways, in separate runs."""

    def __init__(self, fact: Fact) -> None:
        self.fact = fact

    def __bool__(self) -> bool:
        return path().branch(self.fact)

    def assumed(self) -> None:
        path().note("given", self.fact)


def _compared(fact: Fact) -> Any:
    if plainly(fact) or plainly(fact.negated()):
        return np.bool_(plainly(fact))
    return Condition(fact)


def constant(value: float) -> Formula:
    """What a float stands for. One that has been rounded is any number that close to it."""
    if not math.isfinite(value):
        stop(Stopped(f"it computes with {value}"))
    if (exact := as_written(value)) is not None:
        return formula(exact)
    if abs(value) == math.e:
        return algebra.exp(formula(1)) * (1 if value > 0 else -1)
    current().rounded[abs(value)] = None
    size, error = Fraction(abs(value)), Fraction(uncertainty(value))
    near = algebra.variable(Variable(repr(abs(value)), size * (1 - error), size * (1 + error)))
    return near if value > 0 else -near


def _has_real_variable(p: Formula) -> bool:
    """Whether it has one outside a floor, which may have given an integer."""
    for atom in p.atoms():
        if atom.op == "variable" and not atom.tag.whole:
            return True
        if atom.op not in ("variable", "floor", "step") and any(map(_has_real_variable, atom.args)):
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
        return cls(formula(value))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if any(hasattr(value, "symbolic_shape") for value in inputs):
            return NotImplemented
        return super().__array_ufunc__(ufunc, method, *inputs, **options)

    def __index__(self) -> int:
        value = self.formula.value
        if self.python is not int or value is None or value.denominator != 1:
            stop(Stopped("it needs the value of a whole number, as a loop over a length does"))
        return int(value)

    def is_float(self) -> bool:
        return self.floating or _has_real_variable(self.formula)

    def _needs(self, relation: str, what: str) -> Formula:
        fact = Fact(self.formula, relation)
        if self.formula.value is not None and not fact.evident:
            stop(Stopped(f"it is false that {what}"))
        path().note("wanted", fact, what)
        return self.formula

    def add(self, other: "Symbol") -> "Symbol":
        return Symbol(self.formula + other.formula)

    def multiply(self, other: "Symbol") -> "Symbol":
        return Symbol(self.formula * other.formula)

    def reciprocal(self) -> "Symbol":
        return Symbol(algebra.inverse(self._needs("!=", "a divisor is not 0")))

    def root(self, degree: int) -> "Symbol":
        return Symbol(algebra.root(self._needs(">=", "a root has no negative argument"), degree))

    def sqrt(self) -> "Symbol":
        return self.root(2)

    def log(self) -> "Symbol":
        return Symbol(algebra.log(self._needs(">", "a logarithm has a positive argument")))

    def log1p(self) -> "Symbol":
        return Symbol(self.formula + 1).log()

    def power(self, other: "Symbol") -> "Symbol":
        exponent = other.formula.value
        if self.python is int and other.python is int:
            path().extents[other.formula] = None
        if exponent is None or exponent.denominator > 12 or abs(exponent) > 2000:
            positive = self._needs(">", "a power has a positive base")
            return Symbol(algebra.exp(other.formula * algebra.log(positive)))
        base = self if exponent.denominator == 1 else self.root(exponent.denominator)
        raised = base.reciprocal() if exponent < 0 else base
        result = raised.formula ** abs(exponent.numerator)
        if exponent.numerator % 2 == 0 and len(raised.formula.terms) > 1:
            path().note("derived", Fact(result))  # Once it is expanded, this is hard to see.
        return Symbol(result)

    def maximum(self, other: "Symbol") -> "Symbol":
        return Symbol(algebra.maximum(self.formula, other.formula))

    def less(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula, ">"))

    def less_equal(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula))

    def equal(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula, "=="))

    def not_equal(self, other: "Symbol") -> Any:
        return _compared(Fact(other.formula - self.formula, "!="))

    def xlogy(self, other: "Symbol") -> "Symbol":
        return Symbol.of(0) if self.equal(Symbol.of(0)) else self.multiply(other.log())

    negative = _unary(lambda p: -p)
    absolute = _unary(algebra.absolute)
    floor = _unary(algebra.floor)
    exp = _unary(algebra.exp)
    expm1 = _unary(lambda p: algebra.exp(p) - 1)
    sinh = _unary(lambda p: (algebra.exp(p) - algebra.exp(-p)) / 2)
    cosh = _unary(lambda p: (algebra.exp(p) + algebra.exp(-p)) / 2)
    tanh = _unary(lambda p: 1 - 2 * algebra.inverse(algebra.exp(2 * p) + 1))
    sin = _unary(lambda p: algebra.call("sin", None, p))
    cos = _unary(lambda p: algebra.call("cos", None, p))
    arctan = _unary(lambda p: algebra.call("arctan", None, p))
