"""Running a claim on symbols that stand for all its inputs, along each way through its branches."""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from checks.engine.inequality import Rejected, as_inequalities, assume
from checks.engine.inputs.arrays import InBall, Reals, Weights
from checks.engine.inputs.built import Built
from checks.engine.inputs.functions import Convex, Triple, interpolation_slack
from checks.engine.inputs.scalars import Choice, Integer, Real, Size
from checks.engine.numbers.calls import version
from checks.engine.numbers.constants import as_written
from checks.engine.numbers.evaluation import Stopped, current, spend, stop
from checks.engine.proofs.algebra import Fact, Formula, Variable, formula, variable
from checks.engine.proofs.cases import Key, key_of
from checks.engine.proofs.indexed import Shape, array, general_sides, indexed, positions
from checks.engine.proofs.obstacles import on_the_users_code
from checks.engine.proofs.symbols import PATH, Path, Symbol, path

_MOST_PATHS = 256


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

    def whole(self, kind: Integer, name: str) -> Formula:
        key = key_of(kind, name)
        name = self.names.setdefault(key, name)
        return formula(self.fixed[key]) if key in self.fixed else variable(_described(kind, name))

    def shape(self, axes: list[Any], name: str) -> Shape:
        return tuple(self.length(axis, f"{name}[{i}]") for i, axis in enumerate(axes))

    def length(self, axis: Integer, name: str) -> Formula:
        if not (self.general and 1 < axis.low == axis.high):
            return self.whole(axis, name)
        name = f"length {axis.low}"
        path().functions[name] = lambda _: axis.low
        made = variable(Variable(name, Fraction(1), Fraction(axis.low), whole=True))
        path().note("given", Fact(made - axis.low))
        return made

    def of(self, kind: Any, name: str) -> Any:
        """The argument for an input."""
        if type(kind) is Built:
            plain = {n: p for n, p in kind.parts.items() if type(p) is not Convex}
            parts = {n: self.of(p, f"{name}.{n}") for n, p in plain.items()}
            for n, p in kind.parts.items():
                if type(p) is Convex:
                    shape = self.shape([p.axis], f"{name}.{n}.minimiser")
                    parts[n] = _AnyConvex(f"{name}.{n}", shape, p.constants(parts))
            return version(kind.build)(**parts)
        if type(kind) is Choice:
            return kind.argument(self.fixed[name])
        if type(kind) in (Integer, Size):
            whole, key = self.whole(kind, name), key_of(kind, name)
            return self.fixed[key] if key in self.fixed else Symbol(whole).typed(int)
        if type(kind) is Real:
            return Symbol(variable(_described(kind, name)))
        if type(kind) not in (Reals, Weights, InBall):
            stop(Stopped(f"no prover takes an input of the kind {type(kind).__name__}"))
        shape = self.shape(kind.axes, name)
        simplex = shape[-1] if type(kind) is Weights else None
        made = _entries(_described(kind.entry, name, simplex), shape)
        if type(kind) is Weights and shape[-1].value is not None:
            assume(made.sum(axis=-1) == 1)
        if type(kind) is InBall:
            radius = Symbol.of(kind.radius)
            assume((made * made).sum(axis=-1) <= radius.multiply(radius))
        return made


def _entries(description: Variable, shape: Shape) -> Any:
    spend(int(math.prod(length.value or 1 for length in shape)))
    return array(shape, variable(description, *map(formula, positions(shape))))


class _AnyConvex:
    """Any function of a class: each new point gets a value and a gradient that are variables."""

    _L: Any
    _lam: Any

    def __init__(self, name: str, shape: Shape, constants: Any) -> None:
        L, lam = constants
        smooth = not (isinstance(L, float) and math.isinf(L))
        self._L = Symbol.of(L) if smooth else L
        self._lam = Symbol.of(lam)
        self._name, self._shape = name, shape
        self._known: list[Triple] = []
        self._asked: dict[Formula, Triple] = {}
        self._lowest: Triple | None = None
        assume(self._lam >= 0)
        if smooth:
            assume([self._lam <= self._L, self._L > 0])

    def _new(self, what: str, shape: Shape, on_floats: Callable[[Any, Any], Any]) -> Any:
        """`on_floats` computes it from the function that is an example's, and that example."""
        name = f"{self._name}.{what}"
        path().functions[name] = lambda example: on_floats(example.function(self._name), example)
        return _entries(Variable(name), shape)

    def _least(self) -> Triple:
        if self._lowest is None:
            point = self._new("minimiser", self._shape, lambda f, _: f.minimiser)
            value = self._new("minimum", (), lambda f, _: f.minimum)
            self._lowest = self._related(Triple(point, value, 0 * point))
            if isinstance(self._L, Symbol):  # At a kink, 0 is only one of the subgradients.
                self._asked[indexed(point).entry] = self._lowest
        return self._lowest

    def _triple(self, x: Any) -> Triple:
        general = indexed(x)
        if (general.symbolic_shape or (formula(1),)) != self._shape:
            stop(Stopped("a function and its point may differ in length"))
        if general.entry not in self._asked:
            k = len(self._known)
            value = self._new(f"value{k}", (), lambda f, at: f(at.floats(general)))
            gradient = self._new(f"grad{k}", self._shape, lambda f, at: f.grad(at.floats(general)))
            point = array(self._shape, general.entry)
            self._asked[general.entry] = self._related(Triple(point, value, gradient))
        return self._asked[general.entry]

    def _related(self, new: Triple) -> Triple:
        L, lam = self._L, self._lam
        for old in self._known:
            path().rests_on.append("the interpolation conditions of convex functions")
            for a, b in ((new, old), (old, new)):
                pair = a.point, a.gradient, a.value, b.point, b.gradient, b.value
                assume(interpolation_slack(*pair, L, lam) >= 0)
                if isinstance(L, Symbol) and lam.formula != 0:  # At λ = L, that loses the values.
                    assume(interpolation_slack(*pair, math.inf, lam) >= 0)
        self._known.append(new)
        return new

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


def paths(space: Built, fixed: Mapping[Key, Any], general: bool) -> Iterator[Path]:
    """Every way through the claim. One that ends in a failed precondition has no sides."""
    choices: list[bool] = []
    for _ in range(_MOST_PATHS):
        token = PATH.set(run := Path(choices))
        try:
            with on_the_users_code():
                returned = as_inequalities(_Arguments(fixed, general).of(space, ""))
                run.sides = [row for each in returned for row in general_sides(each)]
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
