"""A copy of a function in which `math` and `float` let balls through."""

import functools
import math
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from checks.engine.numbers.arithmetic import Number

_SAME = "sqrt exp expm1 log1p log2 log10 sin cos tan sinh cosh tanh erf erfc gamma fabs hypot"
_METHODS = {name: name for name in _SAME.split()} | {
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "asinh": "arcsinh",
    "atanh": "arctanh",
    "lgamma": "gammaln",
    "pow": "power",
}


def _through(name: str, method: str) -> Callable[..., Any]:
    def function(*values: Any) -> Any:
        for value in values:
            if isinstance(value, Number):
                return getattr(type(value), method)(*map(value.of, values))
        return getattr(math, name)(*values)

    return function


def _log(value: Any, base: Any = None) -> Any:
    natural = _through("log", "log")
    return natural(value) if base is None else natural(value) / natural(base)


def _float(value: Any) -> Any:
    return value if isinstance(value, Number) else float(value)


_float.dtype = np.dtype(float)  # type: ignore[attr-defined]  # Keeps `dtype=float` working.
_MATH = {name: _through(name, method) for name, method in _METHODS.items()}
_MATH |= {"log": _log, "fsum": sum}


def rebound(function: Callable[..., Any]) -> Callable[..., Any]:
    """The copy, whose calls to functions of its own module go to copies too."""
    if isinstance(function, functools.partial):
        return functools.partial(rebound(function.func), *function.args, **function.keywords)
    if not isinstance(function, types.FunctionType):
        return function
    scope: dict[str, Any] = {"float": _float}

    def copy(original: types.FunctionType) -> types.FunctionType:
        made = types.FunctionType(
            original.__code__, scope, None, original.__defaults__, original.__closure__
        )
        made.__kwdefaults__ = original.__kwdefaults__
        return made

    scope["__builtins__"] = function.__globals__.get("__builtins__")
    for name, value in function.__globals__.items():
        if value is math:
            value = types.SimpleNamespace(**(vars(math) | _MATH))
        elif isinstance(value, types.BuiltinFunctionType) and value.__self__ is math:
            value = _MATH.get(value.__name__, value)
        elif isinstance(value, types.FunctionType) and value.__globals__ is function.__globals__:
            value = copy(value)
        scope[name] = value
    return copy(function)
