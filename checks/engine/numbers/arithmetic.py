"""Letting NumPy code run on numbers that are not floats: balls and symbols.

Whatever such a number cannot do rigorously stops the run. Nothing falls back to floats silently.
"""

import functools
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NoReturn, Self

import numpy as np

from checks.engine.inequality import Maybe, as_inequalities


class Stopped(BaseException):
    """The run cannot go on. Not an `Exception`, so that a claim's own handlers let it through."""


class Unsettled(Stopped):
    """Narrower numbers might go further: a comparison was open, or a function left its domain."""


@dataclass
class Evaluation:
    """One evaluation of a claim's function."""

    operations: int
    covering: bool
    """Whether the numbers stand for a whole region, where an open precondition can be ignored."""
    stopped: Stopped | None = None


_RUN: ContextVar[Evaluation | None] = ContextVar("run", default=None)


@contextmanager
def running(operations: int, covering: bool = False) -> Iterator[Evaluation]:
    """Bound the work in a block, and raise on leaving it if the claim swallowed a stop."""
    run = Evaluation(operations, covering)
    token = _RUN.set(run)
    try:
        yield run
    except Exception:
        if run.stopped is None:
            raise
    finally:
        _RUN.reset(token)
    if run.stopped is not None:
        raise run.stopped


def stop(reason: Stopped) -> NoReturn:
    if run := _RUN.get():
        run.stopped = reason
    raise reason


def spend(operations: int) -> None:
    if run := _RUN.get():
        run.operations -= operations
        if run.operations < 0:
            stop(Stopped("too many operations"))


class Open(Maybe):
    """A comparison that the numbers do not settle."""

    def __bool__(self) -> bool:
        stop(Unsettled("a branch depends on an open comparison"))

    def __eq__(self, other: object) -> bool:
        return bool(self)

    def assumed(self) -> None:
        run = _RUN.get()
        if run is None or not run.covering:
            bool(self)


class Number:
    """Subclasses give `of` and the primitive operations. The rest is derived here."""

    __slots__ = ()
    __hash__ = None  # type: ignore[assignment]

    @classmethod
    def of(cls, value: Any) -> Self:
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply(ufunc, method, inputs, options)

    def __float__(self) -> float:
        stop(Stopped("the code needs a float"))

    def __index__(self) -> int:
        stop(Stopped("the code needs an int"))

    def __bool__(self) -> bool:
        return bool(self != 0)


# Each takes numbers of one kind. A name that is missing here is a method of that kind.
_DERIVED: dict[str, Callable[..., Any]] = {
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "fabs": abs,
    "subtract": lambda x, y: x + -y,
    "divide": lambda x, y: x * x.of(y).reciprocal(),
    "floor_divide": lambda x, y: (x / y).floor(),
    "remainder": lambda x, y: x - y * (x / y).floor(),
    "float_power": operator.pow,
    "square": lambda x: x**2,
    "ceil": lambda x: -(-x).floor(),
    "minimum": lambda x, y: -(-x).maximum(-y),
    "clip": lambda x, low, high: x.maximum(low).minimum(high),
    "sign": lambda x: x.of(1 if x > 0 else -1 if x < 0 else 0),
    "hypot": lambda x, y: (x**2 + y**2).sqrt(),
    "exp2": lambda x: x.of(2) ** x,
    "log2": lambda x: x.log() / x.of(2).log(),
    "log10": lambda x: x.log() / x.of(10).log(),
    "logaddexp": lambda x, y: (x.exp() + y.exp()).log(),
    "expit": lambda x: 1 / (1 + (-x).exp()),
    "xlogy": lambda x, y: x if (x == 0) is np.True_ else x * y.log(),
    "cosh": lambda x: (1 + x.sinh() ** 2).sqrt(),
    "tan": lambda x: x.sin() / x.cos(),
    "greater": lambda x, y: y.less(x),
    "greater_equal": lambda x, y: y.less_equal(x),
    "not_equal": lambda x, y: same if isinstance(same := x.equal(y), Open) else ~same,
    "isfinite": lambda x: np.True_,
    "isnan": lambda x: np.False_,
    "isinf": lambda x: np.False_,
}
_BINARY = {
    "add": "add",
    "sub": "subtract",
    "mul": "multiply",
    "truediv": "divide",
    "floordiv": "floor_divide",
    "mod": "remainder",
    "pow": "power",
}
_COMPARISONS = {
    "lt": "less",
    "le": "less_equal",
    "gt": "greater",
    "ge": "greater_equal",
    "eq": "equal",
    "ne": "not_equal",
}
_UNARY = {"neg": "negative", "pos": "positive", "abs": "absolute", "ceil": "ceil", "floor": "floor"}


def _operator(name: str, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Number, *others: Any) -> Any:
        if others and isinstance(others[0], np.ndarray | list | tuple):
            operands = (others[0], self) if reflected else (self, others[0])
            return _apply(getattr(np, name), "__call__", operands, {})
        first, *rest = (self.of(others[0]), self) if reflected else (self, *map(self.of, others))
        return getattr(first, name)(*rest)

    return method


for _name, _function in _DERIVED.items():
    setattr(Number, _name, (lambda function: lambda *numbers: function(*numbers))(_function))
for _short, _name in (_BINARY | _COMPARISONS | _UNARY).items():
    setattr(Number, f"__{_short}__", _operator(_name))
for _short, _name in _BINARY.items():
    setattr(Number, f"__r{_short}__", _operator(_name, reflected=True))


class NumberArray(np.ndarray):
    """An object array whose `max`, `norm` and the like do not branch on open comparisons."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.linalg.norm:
            return _norm(*args, **kwargs)
        return _wrapped(super().__array_function__(function, types, args, kwargs))


def array_of(entries: list[Any], shape: tuple[int, ...]) -> NumberArray:
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape).view(NumberArray)


def _wrapped(result: Any) -> Any:
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(NumberArray) if result.ndim else result.item()
    return result


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if isinstance(axis, tuple) or (axis is None and x.ndim > 1 and ord not in (None, "fro")):
        stop(Stopped("matrix norms need floats"))
    if ord in (None, 2, "fro"):
        return np.sqrt(np.square(x).sum(axis=axis, keepdims=keepdims))
    if ord == np.inf:
        return abs(x).max(axis=axis, keepdims=keepdims)
    return (abs(x) ** ord).sum(axis=axis, keepdims=keepdims) ** (1 / ord)


def _entrywise(ufunc: np.ufunc, kind: type[Number] | None, *entries: Any) -> Any:
    if kind is None:
        return ufunc(*entries)
    if not hasattr(kind, ufunc.__name__):
        stop(Stopped(f"{ufunc.__name__} needs floats"))
    return getattr(kind, ufunc.__name__)(*map(kind.of, entries))


def _apply(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    arrays = [np.asarray(value) for value in inputs]
    objects = (entry for array in arrays if array.dtype == object for entry in array.flat)
    kind = next((type(entry) for entry in objects if isinstance(entry, Number)), None)
    options = {k: v for k, v in options.items() if k not in ("dtype", "casting", "subok")}
    if "out" in options:
        options["out"] = tuple(np.asarray(out) for out in options["out"])
    if method == "__call__" and ufunc.signature is None:
        # Before the work is done, so that a huge array is refused at once.
        spend(np.broadcast(*arrays).size)
    if ufunc in (np.add, np.multiply, np.matmul, np.logical_and, np.logical_or):
        return _wrapped(getattr(ufunc, method)(*arrays, **options))
    loop = np.frompyfunc(functools.partial(_entrywise, ufunc, kind), ufunc.nin, 1)
    if method == "reduce" and options.get("axis", 0) is None and not options.get("keepdims"):
        arrays, options["axis"] = [arrays[0].ravel()], 0
    result = getattr(loop, method)(*arrays, **options)
    if (
        isinstance(result, np.ndarray)
        and result.size
        and all(isinstance(v, bool | np.bool_) for v in result.flat)
    ):
        return result.astype(bool)
    return _wrapped(result)


def scalar_sides(returned: Any, kind: type[Number]) -> list[tuple[Any, Any]]:
    """The sides of every scalar inequality that a claim returned, as numbers of one kind."""
    pairs = []
    for inequality in as_inequalities(returned):
        terms = np.broadcast_arrays(*map(np.asarray, (*inequality.left, *inequality.right)))
        count = len(inequality.left)
        spend(terms[0].size)
        for entries in zip(*(term.flat for term in terms), strict=True):
            lifted: list[Any] = [kind.of(entry) for entry in entries]
            pairs.append((sum(lifted[1:count], lifted[0]), sum(lifted[count + 1 :], lifted[count])))
    return pairs
