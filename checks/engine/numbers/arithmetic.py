"""Letting NumPy code run on numbers that are not floats: balls and symbols.

Whatever such a number cannot do rigorously stops the run. Nothing falls back to floats silently.
"""

import copy
import functools
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Self

import numpy as np

from checks.engine.inequality import as_inequalities
from checks.engine.numbers.evaluation import Stopped, current, spend, stop
from checks.engine.numbers.truth import Open, settled, truth_values


class Number:
    """Subclasses give `of` and the primitive operations, under the names of NumPy's ufuncs."""

    __hash__ = None  # type: ignore[assignment]
    python: type | None = None
    """`int` or `float` if it stands for one of Python's numbers, and None for one of NumPy's.

    Their comparisons differ: True + True is 2, and the sum of NumPy's booleans is their `or`.
    """
    floating = False
    """Whether it is known to be an entry of an array of floats, and not of one of integers."""
    boxed = False
    """Whether it may stand for an array without axes, which `+=` changes under all its names."""
    dtype, shape, ndim, size, imag = np.dtype(object), (), 0, 1, 0.0

    @classmethod
    def of(cls, value: Any) -> Self:
        raise NotImplementedError

    def typed(self, python: type | None) -> Self:
        """The same number, standing for that type."""
        if self.python is python:
            return self
        other = copy.copy(self)
        other.python = python
        return other

    def as_entry(self) -> Self:
        """The same number, in an array of floats."""
        other = copy.copy(self)
        other.python, other.floating, other.boxed = None, True, False
        return other

    def is_float(self) -> bool:
        """Whether an array that holds it must be one of floats."""
        return self.floating

    @property
    def real(self) -> Self:
        return self

    def item(self) -> Self:
        return self.typed(float)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if any(hasattr(value, "symbolic_shape") for value in inputs):
            return NotImplemented
        return apply_ufunc(ufunc, method, inputs, options)

    def __float__(self) -> float:
        stop(Stopped("the code needs a float"))

    def __index__(self) -> int:
        stop(Stopped("the code needs an int"))

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __deepcopy__(self, _: Any) -> Self:
        return self


def _times_log(x: Any, logarithm: Callable[[], Any]) -> Any:
    return x if _surely(x == 0) else x * logarithm()


def _surely(comparison: Any) -> bool:
    return not isinstance(comparison, Open) and bool(comparison)


# Each takes numbers of one kind. A name that is missing here is a method of that kind.
_DERIVED: dict[str, Callable[..., Any]] = {
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "fabs": abs,
    "subtract": lambda x, y: x + -y,
    "divide": lambda x, y: x * x.of(y).reciprocal(),
    "floor_divide": lambda x, y: (x / y).floor(),
    "remainder": lambda x, y: x - y * (x / y).floor(),
    "nearest_remainder": lambda x, y: x - y * (x / y).rint(),
    "float_power": operator.pow,
    "square": lambda x: x**2,
    "ceil": lambda x: -(-x).floor(),
    "trunc": lambda x: x.sign() * abs(x).floor(),
    "minimum": lambda x, y: -(-x).maximum(-y),
    "clip": lambda x, low, high: x.maximum(low).minimum(high),
    "sign": lambda x: x.of(1 if x > 0 else -1 if x < 0 else 0),
    "hypot": lambda x, y: (x**2 + y**2).sqrt(),
    "exp2": lambda x: x.of(2) ** x,
    "log2": lambda x: x.log() / x.of(2).log(),
    "log10": lambda x: x.log() / x.of(10).log(),
    "logaddexp": lambda x, y: (x.exp() + y.exp()).log(),
    "expit": lambda x: 1 / (1 + (-x).exp()),
    "log_expit": lambda x: -(-x).exp().log1p(),
    "logit": lambda x: (x / (1 - x)).log(),
    "xlogy": lambda x, y: _times_log(x, y.log),
    "xlog1py": lambda x, y: _times_log(x, y.log1p),
    "cosh": lambda x: (1 + x.sinh() ** 2).sqrt(),
    "tan": lambda x: x.sin() / x.cos(),
    "ndtr": lambda x: (-x / x.of(2).sqrt()).erfc() / 2,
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
SCALARS = (Number, float, int, np.floating, np.integer, np.bool_, numbers.Rational)


def python_type(value: Any) -> type | None:
    """`int` or `float` for one of Python's numbers or its stand-in, and else None."""
    if isinstance(value, Number):
        return value.python
    return float if type(value) in (float, Fraction) else int if isinstance(value, int) else None


def _operator(name: str, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Number, *others: Any) -> Any:
        others = tuple(map(settled, others))
        if others and not isinstance(others[0], SCALARS):
            # Python's numbers do not take a list for an array, and no number multiplies one.
            as_array = self.python is None and name != "multiply"
            if not isinstance(others[0], (np.ndarray, list, tuple) if as_array else np.ndarray):
                return NotImplemented
            operands = (others[0], self) if reflected else (self, others[0])
            return apply_ufunc(getattr(np, name), "__call__", operands, {})
        first, *rest = (self.of(others[0]), self) if reflected else (self, *map(self.of, others))
        result, types = getattr(first, name)(*rest), {self.python, *map(python_type, others)}
        if name in ("floor", "ceil"):
            return result.typed(int)
        if None in types:
            return result.typed(None) if isinstance(result, Number) else result
        if isinstance(result, Number):
            return result.typed(int if types == {int} and name != "divide" else float)
        if isinstance(result, Open):
            result.truth = bool
            return result
        return bool(result)

    return method


def _as_array(name: str) -> Callable[..., Any]:
    """A method that NumPy's scalars share with its arrays."""
    return lambda x, *args, **kwargs: wrapped(getattr(array_of([x], ()), name)(*args, **kwargs))


for _name, _function in _DERIVED.items():
    setattr(Number, _name, (lambda function: lambda *numbers: function(*numbers))(_function))
for _short, _name in (_BINARY | _COMPARISONS | _UNARY).items():
    setattr(Number, f"__{_short}__", _operator(_name))
for _short, _name in _BINARY.items():
    setattr(Number, f"__r{_short}__", _operator(_name, reflected=True))
for _name in ("sum", "mean", "max", "min", "copy", "astype", "reshape", "ravel", "flatten"):
    setattr(Number, _name, _as_array(_name))


def is_double(dtype: Any) -> bool:
    try:
        return dtype is not None and np.dtype(dtype) == np.float64
    except TypeError:
        return False


class NumberArray(np.ndarray):
    """An object array that stands for an array of floats."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if any(hasattr(value, "symbolic_shape") for value in inputs):
            return NotImplemented
        return apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.linalg.norm:
            return vector_norm(*args, **kwargs)
        return wrapped(super().__array_function__(function, types, args, kwargs))

    def __setitem__(self, index: Any, value: Any) -> None:
        kind, value = kind_of(self), settled(value)
        if kind is not None:
            value = lifted(value if isinstance(value, SCALARS) else np.asarray(value), kind)
        if kind is not None and current().covering:
            if not holds_floats(self):  # There NumPy would round what is written.
                stop(Stopped("it writes into an array that may be one of integers"))
            value = _as_floats(value)
        super().__setitem__(index, value.typed(None) if isinstance(value, Number) else value)

    def astype(self, dtype: Any, *args: Any, **kwargs: Any) -> Any:  # type: ignore[override]
        if is_double(dtype):
            return _as_floats(self)
        return np.asarray(self).astype(dtype, *args, **kwargs)

    def tolist(self) -> Any:
        """Python's numbers, as NumPy gives."""
        if self.ndim > 1:
            return [row.tolist() for row in self]
        return [entry.item() if isinstance(entry, Number) else entry for entry in self.flat]


def holds_floats(value: Any) -> bool:
    """Whether it is an array of exact numbers that is known to stand for one of floats."""
    return isinstance(value, NumberArray) and any(
        isinstance(entry, Number) and entry.is_float() for entry in value.flat
    )


def _as_floats(value: Any) -> Any:
    marked = np.frompyfunc(lambda x: x.as_entry() if isinstance(x, Number) else x, 1, 1)
    return wrapped(marked(np.asarray(value)))


def array_of(entries: list[Any], shape: tuple[int, ...]) -> NumberArray:
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape).view(NumberArray)


def kind_of(*arrays: np.ndarray) -> Any:
    """The class of the exact numbers in some arrays, or None if they hold none."""
    entries = (entry for array in arrays if array.dtype == object for entry in array.flat)
    return next((type(entry) for entry in entries if isinstance(entry, Number)), None)


def lifted(value: Any, kind: type[Number]) -> Any:
    """A real number or an array of them, as exact numbers that stand for the same type."""
    if not isinstance(value, np.ndarray):
        return kind.of(value).typed(python_type(value))
    spend(value.size)
    # None is what np.empty_like leaves in an array of objects.
    entries = [0 if entry is None else entry for entry in np.asarray(value).ravel().tolist()]
    numbers = [
        kind.of(entry).as_entry() if type(entry) is float else kind.of(settled(entry)).typed(None)
        for entry in entries
    ]
    return array_of(numbers, value.shape)


def wrapped(result: Any) -> Any:
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(NumberArray) if result.ndim else result.item()
    return result


def vector_norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if isinstance(axis, tuple) or (axis is None and x.ndim > 1 and ord not in (None, "fro")):
        stop(Stopped("matrix norms need floats"))
    if ord in (None, 2, "fro"):
        return np.sqrt(np.square(x).sum(axis=axis, keepdims=keepdims))
    if ord in (np.inf, -np.inf):
        return (np.max if ord > 0 else np.min)(abs(x), axis=axis, keepdims=keepdims)
    order = kind_of(x).of(ord)
    return (abs(x) ** order).sum(axis=axis, keepdims=keepdims) ** (1 / order)


def _entrywise(ufunc: np.ufunc, kind: type[Number] | None, *entries: Any) -> Any:
    if kind is None:
        return ufunc(*entries)
    if ufunc.__name__ in ("real", "imag"):  # NumPy 2.5 gets these attributes through ufuncs.
        return kind.of(getattr(kind.of(entries[0]), ufunc.__name__))
    if not hasattr(kind, ufunc.__name__):
        stop(Stopped(f"{ufunc.__name__} needs floats"))
    result = getattr(kind, ufunc.__name__)(*[kind.of(entry).typed(None) for entry in entries])
    return result.typed(None) if isinstance(result, Number) else result


_BY_OPERATOR = (np.add, np.subtract, np.multiply, np.divide, np.negative, np.matmul)
_LOGICAL = (np.logical_and, np.logical_or, np.logical_not, np.logical_xor)


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    arrays = [np.asarray(v.typed(None) if isinstance(v, Number) else v) for v in inputs]
    kind = kind_of(*arrays)
    options = {k: v for k, v in options.items() if k not in ("dtype", "casting", "subok")}
    targets = options.get("out", ())
    if targets:
        if kind is not None and any(out.dtype.kind == "f" for out in targets):
            stop(Stopped("it writes into an array of floats that was made outside the claim"))
        options["out"] = tuple(map(np.asarray, targets))
    if method == "__call__" and ufunc.signature is None:
        # Before the work is done, so that a huge array is refused at once.
        spend(np.broadcast(*arrays).size)
    if ufunc in _LOGICAL and kind is not None:
        arrays = [array.astype(bool) for array in arrays]
    if ufunc in _BY_OPERATOR or ufunc in _LOGICAL:
        result = getattr(ufunc, method)(*arrays, **options)
    else:
        loop = np.frompyfunc(functools.partial(_entrywise, ufunc, kind), ufunc.nin, 1)
        if method == "reduce" and options.get("axis", 0) is None:
            kept = (1,) * arrays[0].ndim if options.pop("keepdims", False) else ()
            result = loop.reduce(arrays[0].ravel(), **options | {"axis": 0})
            return wrapped(array_of([result], kept))
        result = getattr(loop, method)(*arrays, **options)
    if targets:
        return targets[0]
    return wrapped(truth_values(result) if isinstance(result, np.ndarray) else result)


def scalar_sides(returned: Any, kind: type[Number]) -> list[tuple[Any, Any]]:
    """The sides of every scalar inequality that a claim returned, as numbers of one kind."""
    pairs = []
    for inequality in as_inequalities(returned):
        for row in inequality.rows():
            spend(1)
            left: list[Any] = [kind.of(term) for term in row.left]
            right: list[Any] = [kind.of(term) for term in row.right]
            pairs.append((sum(left[1:], left[0]), sum(right[1:], right[0])))
    return pairs
