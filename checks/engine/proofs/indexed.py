"""Arrays whose lengths are symbols. Such an array is one formula for its general entry.

It is no NumPy array and refuses to become one, so what is not written here stops the proof.
"""

import functools
import inspect
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from checks.engine.inequality import Inequality, Maybe
from checks.engine.numbers.arithmetic import SCALARS, array_of, is_double, scalar_sides
from checks.engine.numbers.evaluation import Stopped, stop
from checks.engine.numbers.truth import Open, settled
from checks.engine.proofs import algebra
from checks.engine.proofs.algebra import Atom, Fact, Formula, formula, substituted
from checks.engine.proofs.symbols import Symbol, path, plainly

Shape = tuple[Formula, ...]
_RELATIONS = {"less": ">", "less_equal": ">=", "equal": "==", "not_equal": "!="}
_MIRRORED = {"greater": "less", "greater_equal": "less_equal"}


def _refuse(what: str) -> NoReturn:
    stop(Stopped(f"{what} is not supported on an array of any length"))


def positions(shape: Shape) -> list[Atom]:
    """The index of each axis. It is named from the right, so that broadcasting renames nothing."""
    return [algebra.index(length, len(shape) - axis) for axis, length in enumerate(shape)]


def _wanted(difference: Formula, what: str) -> None:
    path().note("wanted", Fact(difference), what)


class Indexed:
    """An array of that `shape`, whose entry at `positions(shape)` is `entry`."""

    __hash__ = None  # type: ignore[assignment]

    def __init__(self, shape: Shape, entry: Formula) -> None:
        self.symbolic_shape = shape
        self.entry = substituted(entry, {i: formula(0) for i in positions(shape) if i.tag[1] == 1})
        self.ndim = len(shape)
        path().extents[math.prod(shape, start=formula(1))] = None
        self.factors: tuple[Formula, Formula] | None = None
        """The two entries of which it is the product, if it was made as one."""

    @property
    def shape(self) -> tuple[Any, ...]:
        return tuple(map(_as_length, self.symbolic_shape))

    @property
    def size(self) -> Any:
        return _as_length(functools.reduce(operator.mul, self.symbolic_shape))

    @property
    def T(self) -> Any:
        return _rearranged(self.symbolic_shape[::-1], self, lambda at: at[::-1])

    def at(self, *where: Any) -> Formula:
        values = dict(zip(positions(self.symbolic_shape), map(formula, where), strict=True))
        return substituted(self.entry, values)

    def __array__(self, *args: Any, **kwargs: Any) -> NoReturn:
        _refuse("making a NumPy array")

    def __bool__(self) -> NoReturn:
        _refuse("a truth value")

    def __iter__(self) -> Iterator[Any]:
        if (length := self.symbolic_shape[0].value) is None:
            _refuse("a Python loop")
        return (self[k] for k in range(int(length)))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc is np.matmul and method == "__call__" and not options:
            return _matmul(*inputs)
        if method == "__call__" and not options and ufunc.signature is None:
            return _entrywise(ufunc.__name__, *inputs)
        if method in ("reduce", "accumulate") and ufunc in (np.add, np.maximum, np.minimum):
            reduce: Any = _reduced if method == "reduce" else _running
            return _called(reduce, ufunc.__name__, *inputs, **{"axis": 0} | options)
        _refuse(f"this use of {ufunc.__name__}")

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function not in FUNCTIONS:
            _refuse(function.__name__)
        return _called(FUNCTIONS[function], *args, **kwargs)

    def __getitem__(self, key: Any) -> Any:
        keys = list(key) if isinstance(key, tuple) else [key]
        fill = [slice(None)] * (self.ndim - sum(k is not None and k is not ... for k in keys))
        place = next((i for i, k in enumerate(keys) if k is ...), len(keys))
        keys[place : place + 1] = fill
        if len(keys) - sum(k is None for k in keys) > self.ndim:
            _refuse("this index")
        lengths, shape, starts = iter(self.symbolic_shape), [], []
        for k in keys:
            if k is None:
                shape.append(formula(1))
            elif isinstance(k, slice):
                length = next(lengths)
                if k.step is not None:
                    _refuse("a slice with a step")
                start = formula(0) if k.start is None else _position(k.start, length)
                end = length if k.stop is None else _position(k.stop, length)
                for difference in (start, end - start, length - end):
                    _wanted(difference, "a slice lies within its array")
                starts.append((start, len(shape)))
                shape.append(end - start)
            else:
                where = _position(k, length := next(lengths))
                for difference in (where, length - 1 - where):
                    _wanted(difference, "an index lies within its array")
                starts.append((where, -1))
        return _rearranged(
            tuple(shape), self, lambda at: [s if axis < 0 else s + at[axis] for s, axis in starts]
        )

    def copy(self) -> "Indexed":
        return self  # Nothing can write into it.


class Conditions(Maybe):
    """A comparison in every entry of an array, or the conjunction of several."""

    def __init__(self, shape: Shape, facts: list[Fact]) -> None:
        self.symbolic_shape, self.facts = shape, facts

    def __bool__(self) -> NoReturn:
        _refuse("a branch on all the entries")

    def __array__(self, *args: Any, **kwargs: Any) -> NoReturn:
        _refuse("an array of truth values")

    def __eq__(self, other: object) -> NoReturn:
        _refuse("comparing truth values")

    def __and__(self, other: "Conditions") -> "Conditions":
        if type(other) is not Conditions:
            _refuse("& with anything but a comparison")
        shape = _broadcast(self.symbolic_shape, other.symbolic_shape)
        if shape != self.symbolic_shape or shape != other.symbolic_shape:
            _refuse("& between different shapes")
        return Conditions(shape, self.facts + other.facts)

    def all(self, *axis: Any, **options: Any) -> "Conditions":
        if axis or options:
            _refuse("all() along an axis")
        return _Everywhere(self.symbolic_shape, self.facts)

    def assumed(self) -> None:
        for fact in self.facts:
            # An empty array meets any condition, also one in which its index does not appear.
            for position in positions(self.symbolic_shape):
                if position not in fact.formula.free:
                    _wanted(position.tag[1] - 1, "an array is not empty")
            path().note("given", fact)


class _Everywhere(Conditions):
    """One truth value for the whole array, which only `assume` can take."""

    def __and__(self, other: Any) -> NoReturn:
        _refuse("& after all()")

    __rand__ = __and__


def _as_length(length: Formula) -> Any:
    return Symbol(length).typed(int) if length.value is None else int(length.value)


def _whole(value: Any) -> Formula:
    if isinstance(value, bool) or not (
        isinstance(value, int | np.integer) or getattr(value, "python", None) is int
    ):
        _refuse("an index that is not a whole number")
    return Symbol.of(value).formula


def _position(key: Any, length: Formula) -> Formula:
    where = _whole(key)
    return where + length if (where.value or 0) < 0 else where


def array(shape: Shape, entry: Formula) -> Any:
    """An `Indexed`, or else a symbol or an array of them, if no length is symbolic."""
    made = Indexed(shape, entry)
    if any(length.value is None for length in shape):
        return made
    entries = [Symbol(made.at(*where)) for where in np.ndindex(made.shape)]
    return array_of(entries, made.shape) if shape else entries[0]


def indexed(value: Any) -> Indexed:
    """Any number or array as an `Indexed`."""
    if isinstance(value, Indexed):
        return value
    if isinstance(value, Conditions):
        _refuse("arithmetic on truth values")
    if isinstance(value, Open):
        value = settled(value)
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if isinstance(value, SCALARS):
        return Indexed((), Symbol.of(value).formula)
    if not isinstance(value, np.ndarray | list | tuple) or not 0 < len(value) <= 16:
        _refuse(f"arithmetic with this {type(value).__name__}")
    rows = [indexed(row) for row in value]
    return _joined([Indexed((formula(1), *row.symbolic_shape), row.entry) for row in rows], 0)


def general_sides(inequality: Inequality) -> list[tuple[Shape, Formula, Formula]]:
    """The sides of each scalar inequality, or their shape and general entries."""
    if type(inequality) is not Inequality:
        stop(Stopped(f"no prover takes a {type(inequality).__name__}"))
    terms = inequality.left, inequality.right
    if not _anywhere(lambda value: isinstance(value, Indexed), terms):
        return [((), a.formula, b.formula) for a, b in scalar_sides(inequality, Symbol)]
    left, right = ([indexed(term) for term in side] for side in terms)
    shape = _broadcast(*(term.symbolic_shape for term in left + right))
    return [(shape, algebra.added(x.entry for x in left), algebra.added(x.entry for x in right))]


def _rearranged(shape: Shape, source: Indexed, where: Callable[[list[Atom]], Any]) -> Any:
    view = array(shape, source.at(*where(positions(shape))))
    if isinstance(view, np.ndarray):  # In NumPy, writing into it would change the source too.
        view.flags.writeable = False
    return view


def _broadcast(*shapes: Shape) -> Shape:
    result = []
    for axis in range(-max(map(len, shapes)), 0):
        lengths = {shape[axis] for shape in shapes if len(shape) >= -axis} - {formula(1)}
        if len(lengths) > 1:
            stop(Stopped("it combines arrays whose lengths may differ"))
        result.append(lengths.pop() if lengths else formula(1))
    return tuple(result)


def _entrywise(name: str, *values: Any) -> Any:
    if name in _MIRRORED:
        name, values = _MIRRORED[name], values[::-1]
    operands = list(map(indexed, values))
    shape, entries = _broadcast(*(x.symbolic_shape for x in operands)), [x.entry for x in operands]
    if name in _RELATIONS:
        return Conditions(shape, [Fact(entries[1] - entries[0], _RELATIONS[name])])
    if name == "reciprocal":  # It rounds down on an array of whole numbers.
        _refuse(name)
    if name == "sign":
        return array(shape, algebra.step(entries[0]) - algebra.step(-entries[0]))
    if name == "power" and entries[1] == 2:
        name, entries = "multiply", entries[:1] * 2
    elif name == "square":
        name, entries = "multiply", entries * 2
    branches = path().taken
    result = getattr(Symbol, name)(*map(Symbol, entries)) if hasattr(Symbol, name) else None
    if not isinstance(result, Symbol) or path().taken != branches:
        _refuse(name)
    _want_shared_divisors(shape, result.formula)
    made = array(shape, result.formula)
    if name == "multiply" and isinstance(made, Indexed):
        made.factors = entries[0], entries[1]
        if entries[0] == entries[1] and len(entries[0].terms) > 1:
            path().note("derived", Fact(made.entry))
    return made


def _want_shared_divisors(shape: Shape, entry: Formula) -> None:
    """An empty array divides by nothing, but a divisor that all entries share outlasts its sum."""
    for atom, n in dict.fromkeys(factor for monomial in entry.terms for factor in monomial):
        if n < 0 or atom.op == "inverse":
            lengths = (i.tag[1] for i in positions(shape) if i not in atom.free)
            if not all(plainly(Fact(length - 1)) for length in lengths):
                divisor = formula(atom) if n < 0 else atom.args[0]
                path().note("wanted", Fact(divisor, "!="), "a divisor is not 0")


def _axis(axis: Any, ndim: int) -> int:
    if not (isinstance(axis, int | np.integer) and -ndim <= axis < ndim):
        _refuse("this axis")
    return int(axis) % ndim


def _reduce(name: str, length: Formula, position: Atom, entry: Formula) -> Formula:
    if name == "add":
        return algebra.total(length, position, entry)
    sign = 1 if name == "maximum" else -1
    return sign * algebra.largest(length, position, sign * entry)


def _reduced(name: str, value: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    x = indexed(value)
    chosen = range(x.ndim) if axis is None else axis if isinstance(axis, tuple) else [axis]
    axes = sorted((_axis(a, x.ndim) for a in chosen), reverse=True)
    old, entry = positions(x.symbolic_shape), x.entry
    for a in axes:
        if name != "add":
            _wanted(x.symbolic_shape[a] - 1, "a maximum is over something")
        entry = _reduce(name, x.symbolic_shape[a], old[a], entry)
    if name == "add" and x.factors and len(axes) == 1:
        _note_inner_product(old[axes[0]], *x.factors)
    kept = [a for a in range(x.ndim) if keepdims or a not in axes]
    shape = tuple(formula(1) if a in axes else x.symbolic_shape[a] for a in kept)
    renamed = {old[a]: formula(new) for a, new in zip(kept, positions(shape), strict=True)}
    return array(shape, substituted(entry, renamed))


def _note_inner_product(position: Atom, u: Formula, v: Formula) -> None:
    """Cauchy-Schwarz for the vectors as the claim wrote them, before they are expanded."""
    if position.tag[1].value is None and len(u.terms) * len(v.terms) <= 64:
        uu, uv, vv = (
            algebra.applied("named", None, algebra.total(position.tag[1], position, a * b))
            for a, b in ((u, u), (u, v), (v, v))
        )
        for derived in (uu, vv, uu * vv - uv * uv):
            path().note("derived", Fact(derived))


def _running(name: str, value: Any, axis: Any = None) -> Any:
    x = indexed(value)
    if axis is None and x.ndim > 1:
        _refuse("a running sum without an axis")
    place = _axis(axis or 0, x.ndim)
    position, earlier = positions(x.symbolic_shape)[place], algebra.index(x.symbolic_shape[place])
    entry = substituted(x.entry, {position: formula(earlier)})
    return array(x.symbolic_shape, _reduce(name, formula(position) + 1, earlier, entry))


def _matmul(left: Any, right: Any) -> Any:
    a, b = indexed(left), indexed(right)
    if not (a.ndim and 1 <= b.ndim <= 2) or a.symbolic_shape[-1] != b.symbolic_shape[0]:
        _refuse("this matrix product")
    if b.ndim == 1:
        return _reduced("add", _entrywise("multiply", a, b), -1)
    return _reduced("add", _entrywise("multiply", a[..., None], b), -2)


def _dot(left: Any, right: Any) -> Any:
    scalar = not (indexed(left).ndim and indexed(right).ndim)
    return _entrywise("multiply", left, right) if scalar else _matmul(left, right)


def _outer(a: Indexed, b: Indexed) -> Any:
    return a[:, None] * b if a.ndim == b.ndim == 1 else _refuse("this product")


def _mean(value: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    x = indexed(value)
    count = x.size if axis is None else x.shape[_axis(axis, x.ndim)]
    return _reduced("add", x, axis, keepdims=keepdims) / count


def _norm(value: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = indexed(value)
    if isinstance(axis, tuple) or (axis is None and x.ndim > 1 and ord not in (None, "fro")):
        _refuse("a matrix norm")
    if ord in (None, 2, "fro"):
        return np.sqrt(_reduced("add", np.square(x), axis, keepdims=keepdims))
    if ord not in (1, np.inf):
        _refuse("this norm")
    return _reduced("add" if ord == 1 else "maximum", np.abs(x), axis, keepdims=keepdims)


def _joined(parts: list[Indexed], axis: int) -> Indexed:
    """One array after another. Each formula is switched off outside its own part."""
    first = parts[0].symbolic_shape
    axis = _axis(axis, len(first))
    length = algebra.added(part.symbolic_shape[axis] for part in parts)
    shape = (*first[:axis], length, *first[axis + 1 :])
    where, start, entry = positions(shape), formula(0), formula(0)
    for part in parts:
        own = part.symbolic_shape
        if (*own[:axis], length, *own[axis + 1 :]) != shape:
            _refuse("joining arrays of different shapes")
        needed = algebra.conditions(part.entry)
        if any(_depends(fact.formula, positions(own)[axis]) for fact in needed):
            _refuse("joining arrays that have divisions, roots or logarithms")
        offset = formula(where[axis]) - start
        entry += algebra.step(offset) * (part.at(*where[:axis], offset, *where[axis + 1 :]) - entry)
        start += own[axis]
    return Indexed(shape, entry)


def _depends(p: Formula, position: Atom) -> bool:
    """Also through the range of an index, as the terms of a running sum do."""
    return position in p.free or any(_depends(i.tag[1], position) for i in p.indices)


def _concatenate(parts: Sequence[Any], axis: int = 0) -> Any:
    return _joined(list(map(indexed, parts)), axis)


def _diff(value: Any, *, axis: int = -1) -> Any:
    x = indexed(value)
    before = (slice(None),) * _axis(axis, x.ndim)
    return x[(*before, slice(1, None))] - x[(*before, slice(-1))]


def _where(condition: Any, yes: Any, no: Any) -> Any:
    if type(condition) is not Conditions:
        _refuse("this condition")
    switch = formula(1)
    for p, relation in condition.facts:
        above, below = algebra.step(p), algebra.step(-p)
        equal = above + below - 1
        switch *= {">=": above, ">": 1 - below, "==": equal, "!=": 1 - equal}[relation]
    on = Indexed(condition.symbolic_shape, switch)
    return on * yes + (1 - on) * no  # type: ignore[operator]


def _same(x: Any, dtype: Any = None) -> Any:
    return indexed(x) if dtype is None or is_double(dtype) else _refuse("a change of type")


def _filled(value: int) -> Callable[..., Any]:
    def make(shape: Any) -> Any:
        lengths = tuple(map(_whole, shape if isinstance(shape, tuple) else [shape]))
        for length in lengths:
            _wanted(length, "a length is not negative")
        return array(lengths, formula(value))

    return make


def _arange(first: Any, end: Any = None) -> Any:
    start, end = (formula(0), _whole(first)) if end is None else (_whole(first), _whole(end))
    _wanted(end - start, "a length is not negative")
    return array((end - start,), start + positions((end - start,))[0])


FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.sum: functools.partial(_reduced, "add"),
    np.max: functools.partial(_reduced, "maximum"),
    np.min: functools.partial(_reduced, "minimum"),
    np.cumsum: functools.partial(_running, "add"),
    np.prod: lambda x, axis=None: np.exp(np.log(indexed(x)).sum(axis=axis)),
    np.mean: _mean,
    np.dot: _dot,
    np.linalg.norm: _norm,
    np.concatenate: _concatenate,
    np.stack: lambda rows: indexed(rows),
    np.array: _same,
    np.asarray: _same,
    np.diff: _diff,
    np.where: _where,
    np.outer: lambda a, b: _outer(indexed(a), indexed(b)),
    np.clip: lambda a, a_min, a_max: np.minimum(np.maximum(a, a_min), a_max),
    np.all: lambda x: x.all() if isinstance(x, Conditions) else _refuse("all"),
    np.zeros_like: lambda x: array(indexed(x).symbolic_shape, formula(0)),
    np.ones_like: lambda x: array(indexed(x).symbolic_shape, formula(1)),
}
_BUILTINS: dict[Any, Callable[..., Any]] = {
    len: lambda x: x.shape[0],
    sum: lambda x: x.sum(axis=0),
    max: lambda x: x.max() if x.ndim == 1 else _refuse("max over rows"),
    min: lambda x: x.min() if x.ndim == 1 else _refuse("min over rows"),
}
_MAKERS: dict[Any, Callable[..., Any]] = {
    np.arange: _arange,
    np.zeros: _filled(0),
    np.ones: _filled(1),
}


def _called(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    try:
        inspect.signature(function).bind(*args, **kwargs)
    except TypeError:
        _refuse("a call with these arguments")
    return function(*args, **kwargs)


def _anywhere(test: Callable[[Any], bool], value: Any) -> bool:
    return any(_anywhere(test, v) for v in value) if type(value) in (list, tuple) else test(value)


def intercept(function: Any, otherwise: Any) -> Any:
    """What to call for a library's `function`: `otherwise`, unless a length is symbolic."""
    if any(function is builtin for builtin in _BUILTINS):
        return lambda *args, **kwargs: (
            _called(_BUILTINS[function], *args, **kwargs)
            if args and isinstance(args[0], Indexed)
            else otherwise(*args, **kwargs)
        )
    by_ufunc = isinstance(getattr(function, "__self__", function), np.ufunc)
    if not (by_ufunc or str(getattr(function, "__module__", "")).startswith(("numpy", "scipy"))):
        return otherwise

    def call(*args: Any, **kwargs: Any) -> Any:
        if _anywhere(lambda v: isinstance(v, Indexed | Conditions), [*args, *kwargs.values()]):
            if not (by_ufunc or function in FUNCTIONS):
                _refuse(function.__name__)
            if by_ufunc:
                return function(*args, **kwargs)
            return _called(FUNCTIONS[function], *args, **kwargs)
        if function in _MAKERS and _anywhere(lambda v: isinstance(v, Symbol), args):
            return _called(_MAKERS[function], *args, **kwargs)
        return otherwise(*args, **kwargs)

    return call


def _operator(ufunc: np.ufunc, reflected: bool = False) -> Callable[..., Any]:
    def method(x: Indexed, *others: Any) -> Any:
        return x.__array_ufunc__(ufunc, "__call__", *((*others, x) if reflected else (x, *others)))

    return method


def _method(name: str) -> Callable[..., Any]:
    def method(x: Indexed, /, *args: Any, **kwargs: Any) -> Any:
        return _called(FUNCTIONS[getattr(np, name)], x, *args, **kwargs)

    method.__name__ = name
    return method


_ARITHMETIC = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide}
_OTHERS = {"neg": np.negative, "abs": np.absolute, "lt": np.less, "le": np.less_equal}
_OTHERS |= {"gt": np.greater, "ge": np.greater_equal, "eq": np.equal, "ne": np.not_equal}
for _name, _ufunc in (_ARITHMETIC | {"pow": np.power, "matmul": np.matmul}).items():
    setattr(Indexed, f"__{_name}__", _operator(_ufunc))
    setattr(Indexed, f"__r{_name}__", _operator(_ufunc, reflected=True))
    # NumPy would change the array under all its names.
    setattr(Indexed, f"__i{_name}__", lambda *_: _refuse("an operation in place"))
for _name, _ufunc in _OTHERS.items():
    setattr(Indexed, f"__{_name}__", _operator(_ufunc))
for _name in ("sum", "max", "min", "cumsum", "prod", "mean", "dot"):
    setattr(Indexed, _name, _method(_name))
