"""Running a claim on symbols that stand for all its inputs, along each way through its branches."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from checks.engine.inequality import Rejected, as_inequalities, assume
from checks.engine.inputs.arrays import Array, InBall, Reals, Weights
from checks.engine.inputs.base import Input
from checks.engine.inputs.built import Built
from checks.engine.inputs.functions import Convex, Triple, interpolation_slack
from checks.engine.inputs.scalars import Choice, Integer, Real, Size
from checks.engine.numbers.calls import version
from checks.engine.numbers.constants import as_written
from checks.engine.numbers.evaluation import Stopped, current, spend, stop
from checks.engine.proofs.algebra import Fact, Formula, Variable, formula, variable
from checks.engine.proofs.indexed import Shape, array, general_sides, indexed, positions
from checks.engine.proofs.symbols import PATH, Path, Symbol, path

_MOST_PATHS = 256
Key = str | Size
"""Names an input or one of its lengths. A `Size` is the same wherever it is used."""


class Discrete(NamedTuple):
    """An input or a length that takes separate values, and the one that it has in some case."""

    kind: Integer | Choice
    value: Any


def _key(kind: Input, name: str) -> Key:
    return kind if isinstance(kind, Size) else name


def discrete_parts(kind: Input, value: Any, name: str = "") -> dict[Key, Discrete]:
    """The whole numbers, lengths and choices in an input, of which `value` is a case."""
    if isinstance(kind, Built):
        found = [discrete_parts(p, value[n], f"{name}.{n}") for n, p in kind.parts.items()]
        return {key: part for parts in found for key, part in parts.items()}
    if isinstance(kind, Integer | Choice):
        return {_key(kind, name): Discrete(kind, value)}
    if isinstance(kind, Convex):
        return discrete_parts(kind.axis, len(value["minimiser"]), f"{name}[0]")
    if not isinstance(kind, Array):
        return {}
    lengths = enumerate(zip(kind.axes, np.shape(value), strict=True))
    return {_key(a, f"{name}[{i}]"): Discrete(a, n) for i, (a, n) in lengths if a.low < a.high}


def _described(kind: Real | Integer, name: str, simplex: Formula | None = None) -> Variable:
    low, high = (
        None if math.isinf(end) else as_written(float(end)) or Fraction(end)
        for end in (kind.low, kind.high)
    )
    if isinstance(kind, Integer):
        low, high = (None if math.isinf(end) else Fraction(end) for end in (kind.low, kind.high))
        return Variable(name, low, high, whole=True)
    return Variable(name, low, high, kind.open_low, kind.open_high, simplex=simplex)


class _Arguments:
    """Makes the symbols of one run. The parts that are `fixed` have those values instead.

    With `general`, even a length that is a number is a symbol, so that sums are not written out.
    """

    def __init__(self, fixed: Mapping[Key, Any], general: bool) -> None:
        self.fixed, self.general = fixed, general
        self.names: dict[Key, str] = {}

    def whole(self, kind: Integer, value: int, name: str) -> Formula:
        key = _key(kind, name)
        name = self.names.setdefault(key, name)
        path().example[name] = value
        return formula(self.fixed[key]) if key in self.fixed else variable(_described(kind, name))

    def shape(self, axes: list[Any], value: Any, name: str) -> Shape:
        lengths = enumerate(zip(axes, np.shape(value), strict=True))
        return tuple(self.length(axis, n, f"{name}[{i}]") for i, (axis, n) in lengths)

    def length(self, axis: Integer, value: int, name: str) -> Formula:
        if not (self.general and 1 < axis.low == axis.high):
            return self.whole(axis, value, name)
        name = f"length {value}"
        path().example[name] = value
        made = variable(Variable(name, Fraction(1), Fraction(value), whole=True))
        path().note("given", Fact(made - value))
        return made

    def of(self, kind: Any, value: Any, name: str) -> Any:
        """The argument for an input. `value` is a case of it, for the comparison with floats."""
        if type(kind) is Built:
            plain = {n: p for n, p in kind.parts.items() if type(p) is not Convex}
            parts = {n: self.of(p, value[n], f"{name}.{n}") for n, p in plain.items()}
            for n in [n for n in kind.parts if n not in plain]:
                parts[n] = self.function(kind, n, parts, value, f"{name}.{n}")
            return version(kind.build)(**parts)
        if type(kind) is Choice:
            return kind.argument(self.fixed[name])
        if type(kind) in (Integer, Size):
            whole, key = self.whole(kind, value, name), _key(kind, name)
            return self.fixed[key] if key in self.fixed else Symbol(whole).typed(int)
        path().example[name] = value
        if type(kind) is Real:
            return Symbol(variable(_described(kind, name)))
        if type(kind) not in (Reals, Weights, InBall):
            stop(Stopped(f"no prover takes an input of the kind {type(kind).__name__}"))
        shape = self.shape(kind.axes, value, name)
        simplex = shape[-1] if type(kind) is Weights else None
        made = _entries(_described(kind.entry, name, simplex), shape)
        if type(kind) is Weights and shape[-1].value is not None:
            assume(made.sum(axis=-1) == 1)
        if type(kind) is InBall:
            radius = Symbol.of(kind.radius)
            assume((made * made).sum(axis=-1) <= radius.multiply(radius))
        return made

    def function(self, space: Built, part: str, others: Any, values: Any, name: str) -> Any:
        kind: Any = space.parts[part]
        floats = {n: space.parts[n].argument(values[n]) for n in kind.refers}
        shape = self.shape([kind.axis], values[part]["minimiser"], name)

        def on_floats() -> Any:
            return kind.completed(kind.argument(values[part]), floats)

        return _AnyConvex(name, shape, kind.constants(others), on_floats)


def _entries(description: Variable, shape: Shape) -> Any:
    spend(int(math.prod(length.value or 1 for length in shape)))
    return array(shape, variable(description, *map(formula, positions(shape))))


class _AnyConvex:
    """Any function of a class: each new point gets a value and a gradient that are variables."""

    _L: Any
    _lam: Any

    def __init__(self, name: str, shape: Shape, constants: Any, on_floats: Any) -> None:
        L, lam = constants
        smooth = not (isinstance(L, float) and math.isinf(L))
        self._L = Symbol.of(L) if smooth else L
        self._lam = Symbol.of(lam)
        self._name, self._shape = name, shape
        self._asked: dict[Formula, Triple] = {}
        self._on_floats = on_floats
        assume(self._lam >= 0)
        if smooth:
            assume([self._lam <= self._L, self._L > 0])

    def _new(self, what: str, shape: Shape, example: Any) -> Any:
        name = f"{self._name}.{what}"
        path().example[name] = example
        return _entries(Variable(name), shape)

    def _least(self) -> Triple:
        point = self._new("minimiser", self._shape, self._on_floats().minimiser)
        key = indexed(point).entry
        if key not in self._asked:
            value = self._new("minimum", (), self._on_floats().minimum)
            self._add(key, Triple(point, value, 0 * point))
        return self._asked[key]

    def _triple(self, x: Any) -> Triple:
        general = indexed(x)
        if (general.symbolic_shape or (formula(1),)) != self._shape:
            stop(Stopped("a function and its point may differ in length"))
        if general.entry not in self._asked:
            k, f = len(self._asked), self._on_floats
            value = self._new(f"value{k}", (), lambda at: f()(at(general)))
            gradient = self._new(f"grad{k}", self._shape, lambda at: f().grad(at(general)))
            self._add(general.entry, Triple(array(self._shape, general.entry), value, gradient))
        return self._asked[general.entry]

    def _add(self, key: Formula, new: Triple) -> None:
        L, lam = self._L, self._lam
        for old in self._asked.values():
            path().rests_on.append("the interpolation conditions of convex functions")
            for a, b in ((new, old), (old, new)):
                pair = a.point, a.gradient, a.value, b.point, b.gradient, b.value
                assume(interpolation_slack(*pair, L, lam) >= 0)
                if isinstance(L, Symbol) and lam.formula != 0:  # At λ = L, that loses the values.
                    assume(interpolation_slack(*pair, math.inf, lam) >= 0)
        self._asked[key] = new

    @property
    def minimiser(self) -> Any:
        return self._least().point.copy()

    @property
    def minimum(self) -> Any:
        return self._least().value

    def __call__(self, x: Any) -> Any:
        return self._triple(x).value

    def grad(self, x: Any) -> Any:
        gradient = self._triple(x).gradient
        return gradient.copy() if indexed(x).ndim else gradient[0]


def paths(space: Built, values: Any, fixed: Mapping[Key, Any], general: bool) -> Iterator[Path]:
    """Every way through the claim. One that ends in a failed precondition has no sides."""
    choices: list[bool] = []
    for _ in range(_MOST_PATHS):
        token = PATH.set(run := Path(choices))
        try:
            returned = _Arguments(fixed, general).of(space, values, "")
            run.sides = [row for each in as_inequalities(returned) for row in general_sides(each)]
        except Rejected:
            pass
        finally:
            PATH.reset(token)
        if (swallowed := current().stopped) is not None:
            raise swallowed
        if run.taken != len(choices):
            stop(Stopped("it takes other branches when it is run again"))
        yield run
        if True not in choices:
            return
        choices = [*choices[: len(choices) - 1 - choices[::-1].index(True)], False]
    stop(Stopped("it has too many branches"))
