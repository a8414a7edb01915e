"""Running a claim on symbols that stand for all its inputs, along each way through its branches."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, cast

from checks.engine.inequality import Rejected, as_inequalities, assume, with_claims
from checks.engine.inputs.arrays import InBall, Reals, Weights
from checks.engine.inputs.built import Built
from checks.engine.inputs.functions import Convex
from checks.engine.inputs.matrices import Symmetric
from checks.engine.inputs.scalars import Choice, Integer, Real, Size
from checks.engine.inputs.sets import ConvexSet
from checks.engine.numbers.calls import version
from checks.engine.numbers.constants import as_written
from checks.engine.numbers.evaluation import Stopped, current, spend, stop
from checks.engine.proofs.kernel import axioms
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import Formula, Unknown, formula
from checks.engine.proofs.translation.cases import Key, key_of
from checks.engine.proofs.translation.indexed import (
    Indexed,
    array,
    general_sides,
    indexed,
    positions,
    varying,
)
from checks.engine.proofs.translation.library import applied, matrices, vectors
from checks.engine.proofs.translation.obstacles import on_the_users_code
from checks.engine.proofs.translation.paths import PATH, Path, Shape, following, path
from checks.engine.proofs.translation.symbols import Symbol, rational

_MOST_PATHS = 256
_ANY = Real(-math.inf, math.inf)


def _entry(kind: Real | Integer, name: str, shape: Shape = ()) -> Formula:
    """The general entry of an input, which is noted under its name."""
    whole = isinstance(kind, Integer)
    low, high = (
        None if math.isinf(end) else rational(end if whole else as_written(float(end)) or end)
        for end in (kind.low, kind.high)
    )
    if low is not None and low == high:
        return formula(low)
    spend(math.prod(int(length.value or 1) for length in shape))
    is_open = (False, False) if isinstance(kind, Integer) else (kind.open_low, kind.open_high)
    entry = Unknown(name, low, high, *is_open, whole)(*(k() for k in positions(shape)))
    path().inputs[name] = entry, shape
    return entry


class _Arguments:
    """Makes the symbols of one run. The parts that are `fixed` have those values instead.

    With `general`, even a length that is a number is a symbol, so that sums are not written out.
    """

    def __init__(self, fixed: Mapping[Key, Any], general: bool) -> None:
        self.fixed, self.general = fixed, general
        self.names: dict[Key, str] = {}

    def whole(self, kind: Integer, name: str) -> Formula:
        key = key_of(kind, name)
        if key in self.fixed:
            return formula(self.fixed[key])
        entry = _entry(kind, self.names.setdefault(key, name))
        path().inputs[name] = entry, ()
        return entry

    def shape(self, axes: list[Any], name: str) -> Shape:
        return tuple(self.length(axis, f"{name}[{i}]") for i, axis in enumerate(axes))

    def length(self, axis: Integer, name: str) -> Formula:
        if not (self.general and 1 < axis.low == axis.high):
            return self.whole(axis, name)
        made = _entry(Integer(1, axis.low), f"length {axis.low}")
        path().note("given", Fact(made - axis.low))
        return made

    def of(self, kind: Any, name: str, others: Mapping[str, Any]) -> Any:
        """The argument for an input, which may refer to the `others` beside it."""
        if type(kind) is Built:
            parts: dict[str, Any] = {}
            for n in sorted(kind.parts, key=lambda n: bool(kind.parts[n].refers)):
                parts[n] = self.of(kind.parts[n], f"{name}.{n}", parts)
            return with_claims(version(kind.build), parts)
        if type(kind) is Choice:
            return kind.argument(self.fixed[name])
        if type(kind) in (Integer, Size):
            whole, key = self.whole(kind, name), key_of(kind, name)
            return self.fixed[key] if key in self.fixed else Symbol(whole).typed(int)
        if type(kind) is Real:
            return Symbol(_entry(kind, name))
        if type(kind) in (Convex, ConvexSet):
            *rounds, size = shape = self.shape(kind.axes, f"{name}.{kind.anchor}")
            code = Indexed(tuple(rounds), _entry(_ANY, name, tuple(rounds)))
            path().inputs[name] = code.entry, shape
            made = AnyFunction(code, size) if type(kind) is Convex else AnySet(code, size)
            made.describe(*kind.constants(others))
            return made
        if type(kind) not in (Reals, Weights, InBall, Symmetric):
            stop(Stopped(f"no prover takes an input of the kind {type(kind).__name__}"))
        shape = self.shape(kind.axes, name)
        # What a ball says of each entry follows from its norm, and a citation should not owe it.
        in_any_ball = type(kind) is InBall and shape[-1].value is None
        made = array(shape, _entry(_ANY if in_any_ball else kind.entry, name, shape))
        if type(kind) is Weights:
            assume(made.sum(axis=-1) == 1)
        if type(kind) is InBall:
            assume((made * made).sum(axis=-1) <= Symbol(Symbol.of(kind.radius).formula ** 2))
        if type(kind) is Symmetric:
            _assume_symmetric(indexed(made), kind.spectrum)
        return made


def _assume_symmetric(matrix: Indexed, spectrum: Real) -> None:
    """Of its eigenvalues, a proof knows at most that they are positive."""
    if spectrum.low > 0 or (spectrum.low == 0 and spectrum.open_low):
        size = matrix.symbolic_shape[0]
        path().note("given", axioms.holds("definite", vectors(vectors(matrix, size), size).entry))
    else:
        assume(matrix == matrix.T)


class AnySet:
    """Any non-empty closed convex set of vectors of this `size`."""

    def __init__(self, code: Indexed, size: Formula) -> None:
        self.code, self.size = code, size

    def describe(self, diameter: Any) -> None:
        if diameter is not None:
            spread = axioms.atom("spread", self.code.entry, self.size)
            most = Symbol.of(diameter).formula
            for p in (most, spread, most**2 - spread):
                path().note("given", Fact(p))

    def project(self, y: Any, metric: Any = None) -> Any:
        operands = [self.code, vectors(y, self.size)]
        if metric is not None:
            codes, size = matrices(metric)
            if size != self.size:
                stop(Stopped("a set and its metric may differ in size"))
            operands.append(codes)
        return applied("project", *operands, size=self.size)


class AnyFunction:
    """Any convex function on vectors of this `size`, or a sequence of them."""

    def __init__(self, code: Indexed, size: Formula) -> None:
        self.code, self.size = code, size

    def _given(self, op: str, *constants: Formula) -> None:
        fact = axioms.holds(op, self.code.entry, self.size, *constants)
        path().note("given", fact, over=varying(self.code.symbolic_shape, fact.formula))

    def describe(self, L: Any, lam: Any) -> None:
        lam = cast(Any, Symbol.of(lam))
        assume(lam >= 0)
        if lam.formula != 0:
            self._given("strong", lam.formula)
        if not (isinstance(L, float) and math.isinf(L)):
            assume([lam <= (L := Symbol.of(L)), L > 0])
            self._given("smooth", L.formula)

    @property
    def symbolic_shape(self) -> Shape:
        return self.code.symbolic_shape

    @property
    def shape(self) -> tuple[Any, ...]:
        return self.code.shape

    def __getitem__(self, key: Any) -> "AnyFunction":
        return AnyFunction(indexed(self.code[key]), self.size)

    def _points(self, x: Any) -> Indexed:
        x = indexed(x)
        return vectors(x if x.ndim else Indexed((formula(1),), x.entry), self.size)

    def __call__(self, x: Any) -> Any:
        return applied("value", self.code, self._points(x))

    def grad(self, x: Any) -> Any:
        gradient = applied("grad", self.code, self._points(x), size=self.size)
        return (
            gradient if indexed(x).ndim else gradient[..., 0][()] if self.code.ndim else gradient[0]
        )

    @property
    def minimiser(self) -> Any:
        self._given("attains")
        return applied("minimiser", self.code, Indexed((), self.size), size=self.size)

    @property
    def minimum(self) -> Any:
        return self(self.minimiser)


def paths(space: Built, fixed: Mapping[Key, Any], general: bool) -> Iterator[Path]:
    """Every way through the claim. One that ends in a failed precondition has no sides."""
    choices: list[bool] | None = []
    for _ in range(_MOST_PATHS):
        if choices is None:
            return
        token = PATH.set(run := Path(choices))
        try:
            with on_the_users_code():
                returned = as_inequalities(_Arguments(fixed, general).of(space, "", {}))
                run.sides = [side for each in returned for side in general_sides(each)]
        except Rejected:
            pass
        finally:
            PATH.reset(token)
        if (swallowed := current().stopped) is not None:
            raise swallowed
        choices = following(run)
        yield run
    stop(Stopped("it has too many branches"))
