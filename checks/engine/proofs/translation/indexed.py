"""Arrays whose lengths are symbols. Such an array is one formula for its general entry.

It is no NumPy array and refuses to become one, so what is not written here or in `library` stops
the proof.
"""

import functools
import inspect
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from checks.engine.inequality import Inequality, Maybe
from checks.engine.numbers.arithmetic import SCALARS, array_of, scalar_sides
from checks.engine.numbers.evaluation import Stopped, stop
from checks.engine.numbers.truth import Open, settled
from checks.engine.proofs.kernel import terms
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import Formula, Unknown, formula, substituted
from checks.engine.proofs.translation.paths import Shape, Side, path
from checks.engine.proofs.translation.symbols import Symbol

_RELATIONS = {"less": ">", "less_equal": ">=", "equal": "==", "not_equal": "!="}
_MIRRORED = {"greater": "less", "greater_equal": "less_equal"}
FUNCTIONS: dict[Any, Callable[..., Any]] = {}
"""What stands for each function of NumPy. `library` fills it."""


def refuse(what: str) -> NoReturn:
    stop(Stopped(f"{what} is not supported on an array of any length"))


def positions(shape: Shape) -> list[Unknown]:
    """The index of each axis. It is named from the right, so that broadcasting renames nothing."""
    return [path().index(length, len(shape) - axis) for axis, length in enumerate(shape)]


def wanted(difference: Formula, what: str) -> None:
    path().note("wanted", Fact(difference), what)


class Indexed:
    """An array of that `shape`, whose entry at `positions(shape)` is `entry`."""

    __hash__ = None  # type: ignore[assignment]

    def __init__(self, shape: Shape, entry: Formula) -> None:
        self.symbolic_shape, self.ndim = shape, len(shape)
        single = {k: formula(0) for k, n in zip(positions(shape), shape, strict=True) if n == 1}
        self.entry = substituted(entry, single)
        path().extents[math.prod(shape, start=formula(1))] = None

    @property
    def shape(self) -> tuple[Any, ...]:
        return tuple(map(as_length, self.symbolic_shape))

    @property
    def size(self) -> Any:
        return as_length(functools.reduce(operator.mul, self.symbolic_shape))

    @property
    def T(self) -> Any:
        return rearranged(self.symbolic_shape[::-1], self, lambda at: at[::-1])

    def at(self, *where: Any) -> Formula:
        values = dict(zip(positions(self.symbolic_shape), map(formula, where), strict=True))
        return substituted(self.entry, values)

    def __array__(self, *args: Any, **kwargs: Any) -> NoReturn:
        refuse("making a NumPy array")

    def __bool__(self) -> NoReturn:
        refuse("a truth value")

    def __iter__(self) -> Iterator[Any]:
        if (length := self.symbolic_shape[0].value) is None:
            refuse("a Python loop")
        return (self[k] for k in range(int(length)))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method == "__call__" and not options and ufunc.signature is None:
            return entrywise(ufunc.__name__, *inputs)
        if (ufunc, method) not in FUNCTIONS:
            refuse(f"this use of {ufunc.__name__}")
        return called(FUNCTIONS[ufunc, method], *inputs, **options)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function not in FUNCTIONS:
            refuse(function.__name__)
        return called(FUNCTIONS[function], *args, **kwargs)

    def __getitem__(self, key: Any) -> Any:
        keys = list(key) if isinstance(key, tuple) else [key]
        fill = [slice(None)] * (self.ndim - sum(k is not None and k is not ... for k in keys))
        place = next((i for i, k in enumerate(keys) if k is ...), len(keys))
        keys[place : place + 1] = fill
        if len(keys) - sum(k is None for k in keys) > self.ndim:
            refuse("this index")
        if any(isinstance(k, Indexed) for k in keys):
            return self._gathered(keys)
        lengths, shape, starts = iter(self.symbolic_shape), [], []
        for k in keys:
            if k is None:
                shape.append(formula(1))
            elif isinstance(k, slice):
                length = next(lengths)
                if k.step is not None:
                    refuse("a slice with a step")
                start = formula(0) if k.start is None else _position(k.start, length)
                end = length if k.stop is None else _position(k.stop, length)
                for difference in (start, end - start, length - end):
                    wanted(difference, "a slice lies within its array")
                starts.append((start, len(shape)))
                shape.append(end - start)
            else:
                length = next(lengths)
                starts.append((within(_position(k, length), length), -1))
        return rearranged(
            tuple(shape), self, lambda at: [s if axis < 0 else s + at[axis] for s, axis in starts]
        )

    def _gathered(self, keys: list[Any]) -> Any:
        """Arrays of indices on the first axes, and nothing but `:` after them."""
        count = sum(isinstance(k, Indexed) for k in keys)
        if not all(isinstance(k, slice) and k == slice(None) for k in keys[count:]):
            refuse("this index")
        outer = broadcast(*(k.symbolic_shape for k in keys[:count]))

        def where(at: list[Formula]) -> list[Formula]:
            places = (k.at(*at[len(outer) - k.ndim : len(outer)]) for k in keys[:count])
            return [*map(within, places, self.symbolic_shape), *at[len(outer) :]]

        return rearranged((*outer, *self.symbolic_shape[count:]), self, where)

    def copy(self) -> "Indexed":
        return self  # Nothing can write into it.


class Conditions(Maybe):
    """A comparison in every entry of an array, or the conjunction of several."""

    def __init__(self, shape: Shape, facts: list[Fact]) -> None:
        self.symbolic_shape, self.facts = shape, facts

    def __bool__(self) -> NoReturn:
        refuse("a branch on all the entries")

    def __array__(self, *args: Any, **kwargs: Any) -> NoReturn:
        refuse("an array of truth values")

    def __eq__(self, other: object) -> NoReturn:
        refuse("comparing truth values")

    def __and__(self, other: "Conditions") -> "Conditions":
        if type(other) is not Conditions:
            refuse("& with anything but a comparison")
        if self.symbolic_shape != other.symbolic_shape:
            refuse("& between different shapes")
        return Conditions(self.symbolic_shape, self.facts + other.facts)

    def all(self, *axis: Any, **options: Any) -> "Conditions":
        if axis or options:
            refuse("all() along an axis")
        return _Everywhere(self.symbolic_shape, self.facts)

    def assumed(self) -> None:
        for fact in self.facts:
            path().note("given", fact, over=varying(self.symbolic_shape, fact.formula))


class _Everywhere(Conditions):
    """One truth value for the whole array, which only `assume` can take."""

    def __and__(self, other: Any) -> NoReturn:
        refuse("& after all()")

    __rand__ = __and__


def varying(shape: Shape, p: Formula) -> list[Unknown]:
    """The positions to state p at. An empty array meets any condition, so its axis counts too."""
    pairs = zip(positions(shape), shape, strict=True)
    return [k for k, length in pairs if k in p.free or length.sign < 2]


def as_length(length: Formula) -> Any:
    return Symbol(length).typed(int) if length.value is None else int(length.value)


def whole(value: Any) -> Formula:
    is_integer = isinstance(value, int | np.integer) or getattr(value, "python", None) is int
    if isinstance(value, bool) or not is_integer or not Symbol.of(value).formula.whole:
        refuse("an index that is not a whole number")
    return Symbol.of(value).formula


def within(place: Formula, length: Formula) -> Formula:
    if not place.whole:
        refuse("an index that is not a whole number")
    for difference in (place, length - 1 - place):
        wanted(difference, "an index lies within its array")
    return place


def _position(key: Any, length: Formula) -> Formula:
    where = whole(key)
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
        refuse("arithmetic on truth values")
    if isinstance(value, Open):
        value = settled(value)
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if isinstance(value, SCALARS):
        return Indexed((), Symbol.of(value).formula)
    if not isinstance(value, np.ndarray | list | tuple) or not 0 < len(value) <= 16:
        refuse(f"arithmetic with this {type(value).__name__}")
    rows = [indexed(row) for row in value]
    return joined([Indexed((formula(1), *row.symbolic_shape), row.entry) for row in rows], 0)


def joined(parts: list[Indexed], axis: int) -> Indexed:
    """One array after another."""
    first = parts[0].symbolic_shape
    axis = axis_of(axis, len(first))
    length = terms.added(part.symbolic_shape[axis] for part in parts if part.ndim == len(first))
    shape = (*first[:axis], length, *first[axis + 1 :])
    where, start, entry = [k() for k in positions(shape)], formula(0), None
    for part in parts:
        own = part.symbolic_shape
        if len(own) != len(first) or (*own[:axis], length, *own[axis + 1 :]) != shape:
            refuse("joining arrays of different shapes")
        value = part.at(*where[:axis], where[axis] - start, *where[axis + 1 :])
        entry = value if entry is None else terms.choose(where[axis] - start, value, entry)
        start += own[axis]
    assert entry is not None
    return Indexed(shape, entry)


def general_sides(inequality: Inequality) -> list[Side]:
    """The sides of each scalar inequality, or their general entries."""
    if type(inequality) is not Inequality:
        stop(Stopped(f"no prover takes a {type(inequality).__name__}"))
    both = inequality.left, inequality.right
    if not anywhere(lambda value: isinstance(value, Indexed), both):
        return [Side([], a.formula, b.formula) for a, b in scalar_sides(inequality, Symbol)]
    left, right = ([indexed(term) for term in side] for side in both)
    shape = broadcast(*(term.symbolic_shape for term in left + right))
    sides = (terms.added(x.entry for x in side) for side in (left, right))
    return [Side(list(zip(positions(shape), shape, strict=True)), *sides)]


def rearranged(shape: Shape, source: Indexed, where: Callable[[list[Formula]], Any]) -> Any:
    view = array(shape, source.at(*where([k() for k in positions(shape)])))
    if isinstance(view, np.ndarray):  # In NumPy, writing into it would change the source too.
        view.flags.writeable = False
    return view


def broadcast(*shapes: Shape) -> Shape:
    result = []
    for axis in range(-max(map(len, shapes)), 0):
        lengths = {shape[axis] for shape in shapes if len(shape) >= -axis} - {formula(1)}
        if len(lengths) > 1:
            stop(Stopped("it combines arrays whose lengths may differ"))
        result.append(lengths.pop() if lengths else formula(1))
    return tuple(result)


def entrywise(name: str, *values: Any) -> Any:
    if name in _MIRRORED:
        name, values = _MIRRORED[name], values[::-1]
    operands = list(map(indexed, values))
    shape, entries = broadcast(*(x.symbolic_shape for x in operands)), [x.entry for x in operands]
    if name in _RELATIONS:
        return Conditions(shape, [Fact(entries[1] - entries[0], _RELATIONS[name])])
    if name == "sign":
        ones = (terms.choose(p, formula(1), formula(0)) for p in (entries[0], -entries[0]))
        return array(shape, operator.sub(*ones))
    # NumPy's reciprocal rounds down on an array of whole numbers.
    if name in ("reciprocal", "xlogy") or not hasattr(Symbol, name):
        refuse(name)
    branches = path().taken
    result = getattr(Symbol, name)(*map(Symbol, entries))
    if not isinstance(result, Symbol) or path().taken != branches:
        refuse(name)
    return array(shape, result.formula)


def axis_of(axis: Any, ndim: int) -> int:
    if not (isinstance(axis, int | np.integer) and -ndim <= axis < ndim):
        refuse("this axis")
    return int(axis) % ndim


def called(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    try:
        inspect.signature(function).bind(*args, **kwargs)
    except TypeError:
        refuse("a call with these arguments")
    return function(*args, **kwargs)


def anywhere(test: Callable[[Any], bool], value: Any) -> bool:
    return any(anywhere(test, v) for v in value) if type(value) in (list, tuple) else test(value)


def _operator(ufunc: np.ufunc, reflected: bool = False) -> Callable[..., Any]:
    def method(x: Indexed, *others: Any) -> Any:
        return x.__array_ufunc__(ufunc, "__call__", *((*others, x) if reflected else (x, *others)))

    return method


def _method(name: str) -> Callable[..., Any]:
    def method(x: Indexed, /, *args: Any, **kwargs: Any) -> Any:
        return called(FUNCTIONS[getattr(np, name)], x, *args, **kwargs)

    method.__name__ = name
    return method


_ARITHMETIC = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide}
_OTHERS = {"neg": np.negative, "abs": np.absolute, "lt": np.less, "le": np.less_equal}
_OTHERS |= {"gt": np.greater, "ge": np.greater_equal, "eq": np.equal, "ne": np.not_equal}
for _name, _ufunc in (_ARITHMETIC | {"pow": np.power, "matmul": np.matmul}).items():
    setattr(Indexed, f"__{_name}__", _operator(_ufunc))
    setattr(Indexed, f"__r{_name}__", _operator(_ufunc, reflected=True))
    # NumPy would change the array under all its names.
    setattr(Indexed, f"__i{_name}__", lambda *_: refuse("an operation in place"))
for _name, _ufunc in _OTHERS.items():
    setattr(Indexed, f"__{_name}__", _operator(_ufunc))
for _name in "sum max min argmax argmin cumsum cumprod prod mean dot trace swapaxes".split():  # noqa: SIM905
    setattr(Indexed, _name, _method(_name))
