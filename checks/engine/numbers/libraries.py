"""A call to NumPy, SciPy or `math` in an exact run: done exactly if it can be, else on floats.

A function that is called on floats is *opaque*. The run notes its name, and a shaken run moves its
arguments and its results by about their rounding, to show how much that matters.
"""

import contextlib
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from checks.engine.numbers import matrices, special
from checks.engine.numbers.arithmetic import (
    SCALARS,
    Number,
    NumberArray,
    apply_ufunc,
    array_of,
    is_double,
    kind_of,
    lifted,
    python_type,
    wrapped,
)
from checks.engine.numbers.constants import ROUNDED
from checks.engine.numbers.evaluation import Stopped, Unsettled, current, spend, stop
from checks.engine.numbers.precise import Precise, noise

Function = Callable[..., Any]

_MATH = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2", "pow": "power"}
_MATH |= {"asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh", "lgamma": "gammaln"}
_MATH |= {"remainder": "nearest_remainder"}  # NumPy's function of that name is Python's %.
_SUMS = {"sum", "cumsum", "prod", "cumprod", "dot", "inner", "outer", "matrix_power", "einsum"}
_AVERAGES = {"mean", "average", "var", "std", "linspace"}
_UNROUNDED = {"zeros", "ones", "empty", "full", "eye", "identity", "tri", "diag", "array", "astype"}
_UNROUNDED |= {"asarray", "concatenate", "append", "stack", "tile", "repeat", "where", "max", "min"}
_UNROUNDED |= {"zeros_like", "ones_like", "copy"}
_ABOUT_TYPES = {"isscalar", "isrealobj", "iscomplexobj", "result_type"}


def holds_numbers(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(holds_numbers, value))
    return isinstance(value, Number) or (isinstance(value, np.ndarray) and bool(kind_of(value)))


def _each(convert: Callable[[Any], Any], value: Any) -> Any:
    """`convert` applied throughout lists, tuples and dicts."""
    if type(value) is dict:
        return {key: _each(convert, entry) for key, entry in value.items()}
    if not isinstance(value, list | tuple):
        return convert(value)
    entries = [_each(convert, entry) for entry in value]
    return value._make(entries) if hasattr(value, "_make") else type(value)(entries)


def stand_in(value: Any) -> Any:
    """An object of the type that an exact number or array stands for."""
    if isinstance(value, Number):
        return (value.python or np.float64)(0)
    return np.zeros(value.shape) if isinstance(value, NumberArray) else value


def is_whole(value: Any) -> bool:
    return isinstance(value, int) or getattr(value, "dtype", np.dtype(float)).kind in "biu"


def wraps_around(result: Any, function: Function, /, *args: Any, **kwargs: Any) -> bool:
    """Whether `result` of a call is in NumPy's 64-bit integers, and may have left their range."""
    if getattr(result, "dtype", None) != np.int64:
        return False
    widened = [np.asarray(a, dtype=np.float64) if is_whole(a) else a for a in args]
    for tried in (widened, [widened[0], *args[1:]]):  # The later arguments may give an axis.
        with contextlib.suppress(TypeError):
            wraps = bool(np.any(abs(function(*tried, **kwargs)) >= 2.0**62))
            if wraps and current().modelling:
                stop(Unsettled("integers wrap around here"))
            return wraps
    return False


def _writable(result: Any) -> Any:
    """An array of floats as one that exact numbers can be written into."""
    if not isinstance(result, np.ndarray) or result.dtype not in (np.float64, object):
        return result
    if result.dtype == object:
        if all(isinstance(entry, Number) and entry.python is None for entry in result.flat):
            return wrapped(result)  # It may be a view, and must then stay one.
        if not all(entry is None or isinstance(entry, SCALARS) for entry in result.flat):
            return result
    return wrapped(np.asarray(lifted(result, current().kind)))


def on_floats(name: str, function: Function, args: Any, kwargs: dict[str, Any]) -> Any:
    """Call an opaque function."""
    run = current()
    if run.kind is not Precise:
        run.opaque[name] = None
        return function(*args, **kwargs)  # A proof goes on only if the arguments are constants.
    if run.modelling:
        stop(Unsettled(f"nothing is known of the rounding in {name}"))
    seed, size = run.shake or (0, 0.0)
    size, linear_algebra = size * ROUNDED, "linalg" in name

    def lowered(value: Any) -> Any:
        if isinstance(value, np.ndarray) and kind_of(value):
            return np.array([lowered(Precise.of(v)) for v in value.flat]).reshape(value.shape)
        if not isinstance(value, Precise):
            return value
        number = value.nearest()
        if linear_algebra or not (value.finite and value.value.is_integer()):
            number *= 1 + size * noise(number, seed)
        return (value.python or np.float64)(number)

    def raised(value: Any) -> Any:
        array = np.asarray(value)
        if array.dtype.kind == "c":
            stop(Stopped(f"{name} gives complex numbers"))
        if array.dtype.kind != "f":
            return value
        spend(array.size)
        # LAPACK's errors are relative to the largest entry, and anything may have underflowed.
        floor = np.abs(array).max(initial=1e-290) if linear_algebra else 1e-290
        entries = [
            Precise(
                arb(v) + arb(size * noise(v, seed + 1)) * max(abs(v), floor)
                if math.isfinite(v)
                else v
            )
            for v in array.ravel().tolist()
        ]
        return (
            array_of(entries, array.shape) if array.ndim else entries[0].typed(python_type(value))
        )

    given = holds_numbers([*args, *kwargs.values()])
    result = _each(raised, function(*_each(lowered, args), **_each(lowered, kwargs)))
    if given or holds_numbers(result):
        run.opaque[name] = None
    return result


def _exactly(name: str, exact: Function, function: Function, args: Any, kwargs: Any) -> Any:
    run = current()
    try:
        return _each(_writable, exact(*args, **kwargs))
    except Unsettled:
        raise
    except (Stopped, Exception):
        if run.operations < 0 or run.kind is not Precise:
            raise
        run.stopped = None
    return on_floats(name, function, args, kwargs)


def call_math(function: Function, /, *args: Any, **kwargs: Any) -> Any:
    name, kind = _MATH.get(function.__name__, function.__name__), current().kind
    if name in ("floor", "ceil", "trunc", "comb", "perm", "factorial", "gcd", "lcm", "isqrt"):
        return function(*args, **kwargs)
    if name in ("fsum", "prod"):
        terms = [lifted(term, kind) if isinstance(term, float) else term for term in args[0]]
        if not holds_numbers(terms):
            return function(terms, **kwargs)
        return kind.of(sum(terms)).typed(float) if name == "fsum" else math.prod(terms, **kwargs)

    def exact(*values: Any) -> Any:
        if not hasattr(kind, name):
            stop(Stopped(f"math.{function.__name__} needs floats"))
        numbers = [kind.of(value) for value in values]
        if name == "log" and len(numbers) == 2:
            return (numbers[0].log() / numbers[1].log()).typed(float)
        result = getattr(kind, name)(*numbers)
        if not isinstance(result, Number):
            return bool(result)
        if not result.isfinite() and all(number.isfinite() for number in numbers):  # type: ignore[attr-defined]
            raise ValueError("math domain error")
        return result.typed(float)

    return _exactly(f"math.{function.__name__}", exact, function, args, kwargs)


def call_ufunc(ufunc: np.ufunc, method: str, /, *args: Any, **kwargs: Any) -> Any:
    function = getattr(ufunc, method)
    if not holds_numbers([*args, *kwargs.values()]):
        result = function(*args, **kwargs)
        rounds = getattr(result, "dtype", None) == np.float64
        if not (rounds or wraps_around(result, function, *args, **kwargs)):
            return result

    def exact(*values: Any, **options: Any) -> Any:
        count = ufunc.nin if method in ("__call__", "outer") else 1
        if values[count:]:
            options["out" if method == "__call__" else "axis"] = (
                values[count:] if method == "__call__" else values[count]
            )
        if not isinstance(options.get("out", ()), tuple):
            options["out"] = (options["out"],)
        operands = [v if isinstance(v, NumberArray) else special.exact(v) for v in values[:count]]
        return apply_ufunc(ufunc, method, operands, options)

    return _exactly(ufunc.__name__, exact, function, args, kwargs)


def call_numpy(function: Function, /, *args: Any, **kwargs: Any) -> Any:
    """NumPy's own functions and the methods of its arrays, most of which work on any objects."""
    name = getattr(function, "__name__", "")
    if name in _ABOUT_TYPES:
        return function(*map(stand_in, args), **kwargs)
    if not holds_numbers([*args, *kwargs.values()]):
        result = (np.zeros if name == "empty" else function)(*args, **kwargs)
        wraps = name in _SUMS and wraps_around(result, function, *args, **kwargs)
        if not (wraps or (name in _AVERAGES and args)):
            arrays = (value for value in args if isinstance(value, np.ndarray))
            if current().covering and any(np.may_share_memory(result, a) for a in arrays):
                return result  # A view of an array from outside, into which a proof cannot write.
            rounds = name not in _UNROUNDED and getattr(result, "dtype", None) == np.float64
            if rounds and current().kind is not Precise:
                current().opaque[f"numpy.{name}"] = None
            return _each(_writable, result)
        args = (special.exact(args[0]), *args[1:])

    def exact(*values: Any, **options: Any) -> Any:
        if is_double(options.get("dtype")):
            options["dtype"] = object
        if name in ("array", "asarray") and values[1:] and is_double(values[1]):
            values = (values[0], object, *values[2:])
        if name in ("array", "asarray") and isinstance(values[0], Number):
            return (
                values[0].typed(None)
                if options.get("dtype", object) is object
                else function(*values, **options)
            )
        result = function(*values, **options)
        return (
            result.typed(float if name == "item" else None)
            if isinstance(result, Number)
            else result
        )

    return _exactly(f"numpy.{name}", exact, function, args, kwargs)


def call_table(
    name: str, exact: Function | None, function: Function, /, *args: Any, **kwargs: Any
) -> Any:
    """A function that has an exact version of its own, or none."""
    if exact is None or (current().kind is not Precise and not holds_numbers(args)):
        return on_floats(name, function, args, kwargs)
    return _exactly(name, exact, function, args, kwargs)


def version_of(function: Function, module: str) -> Function:
    """What to call in place of a function of NumPy or SciPy that is not a ufunc."""
    name, owner = getattr(function, "__name__", ""), getattr(function, "__self__", None)
    exact: Function | None = None
    if module.startswith("scipy.stats") and owner is not None:
        law = getattr(owner, "dist", owner)
        rule, methods = special.DISTRIBUTIONS.get(getattr(law, "name", ""), (None, ()))
        if law is not owner:  # A frozen distribution holds its parameters.
            method = version_of(getattr(law, name), module)
            return lambda *args, **kwargs: method(*args, *owner.args, **kwargs, **owner.kwds)
        exact = functools.partial(rule, name) if rule and name in methods else None
        name = f"{getattr(law, 'name', '')}.{name}"
    elif module.startswith(("numpy.linalg", "scipy.linalg")):
        table = matrices.NUMPY if module.startswith("numpy") else matrices.SCIPY
        exact = table.get(name)
    elif module.startswith(("scipy.special", "scipy.stats")):
        exact = special.FUNCTIONS.get(name)
    elif module.startswith("numpy") and not module.startswith(("numpy.fft", "numpy.polynomial")):
        return functools.partial(call_numpy, function)
    public = ".".join(module.split(".")[:2])
    return functools.partial(call_table, f"{public}.{name}", exact, function)
