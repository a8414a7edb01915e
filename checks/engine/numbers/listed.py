"""The Python and NumPy that a proof accepts. Anything that is not listed here ends the proof.

Each entry means on symbols what it means on floats. Before you add one, ask how it
treats an array of integers or truth values, and whether it returns a view or a copy.
"""

import ast
import contextlib
import copy
import dis
import functools
import sys
from collections.abc import Callable
from fractions import Fraction
from types import CodeType
from typing import Any, NoReturn

import numpy as np

from checks.engine.numbers.arithmetic import Number, NumberArray, holds_floats, is_double
from checks.engine.numbers.evaluation import Stopped, stop
from checks.engine.numbers.truth import Mask, settled


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SYNTAX = _words(
    """Assign AugAssign AnnAssign Expr Return If For While Break Continue Pass Delete Assert Raise
    FunctionDef ClassDef Nonlocal Import ImportFrom With Name Constant Attribute Subscript Slice
    Starred Call BinOp UnaryOp BoolOp Compare IfExp NamedExpr Lambda List Tuple Dict Set ListComp
    DictComp SetComp GeneratorExp Yield YieldFrom"""
)
"""Statements and expressions, by their names in `ast`. `is` must have None on its right."""

_REDUCTIONS = _words(
    """sum prod max min amax amin mean average var std all any dot vdot inner trace argmax argmin
    solve slogdet det"""
)
_ARRANGEMENTS = _words(
    """array asarray copy astype reshape ravel flatten squeeze transpose swapaxes expand_dims
    atleast_1d atleast_2d concatenate append stack hstack vstack column_stack tile repeat roll flip
    diag diagonal tril triu sort where clip cumsum cumprod diff outer einsum linspace arange zeros
    ones full zeros_like ones_like eye identity broadcast_to take_along_axis"""
)
_ON_ARRAYS = _REDUCTIONS | _ARRANGEMENTS | _words("shape ndim size item tolist")
FUNCTIONS = {
    "builtins": _words(
        """abs all any bool dict enumerate filter float int isinstance iter len list map max min
        next pow print range reversed slice sorted sum super tuple zip
        append clear copy count extend get index insert items keys pop remove reverse setdefault
        sort update values"""
    ),
    "math": _words(
        """acos asin asinh atan atanh ceil cos cosh erf erfc exp exp2 expm1 fabs floor fsum gamma
        hypot isfinite isinf isnan lgamma log log10 log1p log2 pow prod sin sinh sqrt tan tanh"""
    ),
    "_operator": _words("add sub mul truediv pow matmul neg"),
    "itertools": _words(
        "accumulate chain combinations islice pairwise permutations product repeat starmap"
    ),
    "dataclasses": _words("replace"),
    "functools": _words("partial"),
    "_functools": _words("reduce"),
    "numpy": _ON_ARRAYS | _words("float64 norm matrix_power multi_dot"),
    "scipy": _words("logsumexp softmax log_softmax softplus norm"),
}
"""By library, the functions and methods that may be given an input or anything computed from one.

A ufunc is listed if the numbers have a method of its name. Of constants, any function of NumPy or
SciPy may be taken.
"""
_UFUNC_METHODS = _words("__call__ reduce accumulate outer")
_KEYWORDS = _words(
    """axis axes keepdims ord dtype shape fill_value a_min a_max min max n prepend append k num
    endpoint weights ddof b reps repeats shift"""
)
"""Those that NumPy and SciPy may be given. A `dtype` must be float."""
_ATTRIBUTES = _ON_ARRAYS | _words("T real grad minimiser minimum lhs rhs extend function project")
"""Of a number, an array, a convex function or set, or an inequality."""
_ON_CONSTANTS = _words("builtins math fractions itertools")
"""The parts of Python's own library that may be given constants."""
_REFLECTION = _words("eval exec compile globals locals vars dir open input __import__")
_PLAIN = (type(None), int, float, str, Fraction, range, slice, type, np.dtype, np.generic)
_CONTAINERS = (list, tuple, dict, str, range)
_ARRAYS = (np.ndarray, NumberArray)


def refuse(what: str) -> NoReturn:
    stop(Stopped(f"a proof does not accept {what}"))


def _is_ours(value: Any) -> bool:
    return type(value).__module__.startswith("checks.engine")


def _is_constant(value: Any) -> bool:
    if isinstance(value, list | tuple | set | frozenset):
        return all(map(_is_constant, value))
    if isinstance(value, np.ndarray):
        return type(value) is np.ndarray and value.dtype != object
    return isinstance(value, _PLAIN)


def unlisted_syntax(node: ast.AST) -> str:
    """What to call a statement or an expression that is not listed, or "" if it is."""
    name = type(node).__name__
    if isinstance(node, ast.Compare):
        for operator, right in zip(node.ops, node.comparators, strict=True):
            with_none = isinstance(right, ast.Constant) and right.value is None
            if isinstance(operator, ast.Is | ast.IsNot) and not with_none:
                return "`is`, except with None"
    if name in SYNTAX or not isinstance(node, ast.stmt | ast.expr):
        return ""
    return "a formatted string" if name == "JoinedStr" else f"`{name.lower()}`"


def check_context(manager: Any) -> None:
    """Another one could catch an exception, and go on where floats do not."""
    if type(manager) not in (np.errstate, contextlib.nullcontext):
        refuse("`with`, except for np.errstate")


def check_attribute(owner: Any, name: str, stored: bool) -> None:
    if name.startswith("__") and name != "__init__":
        refuse(f".{name}")
    numeric = _is_ours(owner) or (isinstance(owner, np.ndarray) and not _is_constant(owner))
    if numeric and (stored or name not in _ATTRIBUTES):
        refuse(f".{name}")


def check_container(container: Any, stored: bool) -> None:
    if not (
        isinstance(container, _CONTAINERS) or type(container) in _ARRAYS or _is_ours(container)
    ):
        refuse(f"indexing a {type(container).__name__}")
    if stored and type(container) is np.ndarray and container.dtype.kind not in "biu":
        refuse("writing into an array that was made outside the claim")


def check_operands(a: Any, b: Any, in_place: bool) -> None:
    for value in (a, b):
        if isinstance(value, np.ndarray | np.generic) and not isinstance(value, NumberArray):
            if value.dtype.kind not in "biu" and value.dtype != np.float64:
                refuse(f"arithmetic in {value.dtype}")
            listed = isinstance(value, np.generic) or type(value) is np.ndarray
        else:
            listed = isinstance(value, int | float | Fraction | list | tuple) or _is_ours(value)
        if not listed:
            refuse(f"arithmetic with a {type(value).__name__}")
    if in_place and isinstance(a, Number) and a.boxed:
        refuse("an operation in place on an array without axes")
    if in_place and type(a) is np.ndarray and not (a.dtype.kind in "biu" and _is_constant(b)):
        refuse("an operation in place on an array of constants")


def checked(function: Any, module: str, exact: Callable[..., Any]) -> Callable[..., Any]:
    """The `exact` version of a `function` from a library's `module`, for the listed calls only."""
    owner = getattr(function, "__self__", None)
    if isinstance(function, np.ufunc):
        return functools.partial(_call, function.__call__, "numpy", exact)
    if (
        isinstance(owner, Number | np.ndarray | np.ufunc)
        or hasattr(owner, "entry")
        or hasattr(owner, "facts")
    ):
        return functools.partial(_call, function, "numpy", exact)
    if module.startswith("checks.engine"):
        return exact
    return functools.partial(_call, function, module.partition(".")[0], exact)


def _call(function: Any, library: str, exact: Any, /, *args: Any, **kwargs: Any) -> Any:
    name, owner = getattr(function, "__name__", ""), getattr(function, "__self__", None)
    if function in (np.all, np.any) and args and isinstance(args[0], Mask):
        return getattr(args[0], name)(*args[1:], **kwargs)
    if library in ("numpy", "scipy", "math"):
        args, kwargs = _settled(args), {key: _settled(value) for key, value in kwargs.items()}
    if name in ("zeros_like", "ones_like") and holds_floats(args[0]):
        args = (np.zeros(args[0].shape), *args[1:])

    if _is_constant([*args, *kwargs.values()]) and not _varies(owner):
        standard = library in sys.stdlib_module_names and name not in FUNCTIONS.get(library, ())
        if standard and (library not in _ON_CONSTANTS or name in _REFLECTION):
            refuse(f"{library}.{name}".removeprefix("builtins."))
    elif isinstance(owner, np.ufunc):
        if name not in _UFUNC_METHODS or (name == "__call__" and len(args) != owner.nin):
            refuse(f"this use of {owner.__name__}")
        if owner is np.reciprocal and not _is_float(args[0]):
            refuse("np.reciprocal of what may be a whole number, which it rounds down")
        _check_options(owner.__name__, args, kwargs)
    elif name not in FUNCTIONS.get(library, ()):
        refuse(f"{library}.{name}".removeprefix("builtins."))
    elif library in ("numpy", "scipy"):
        _check_options(name, args, kwargs)
    elif function is isinstance and _is_ours(args[0]):
        refuse("asking for the type of a number or an array")

    result = exact(*args, **kwargs)
    if library == "numpy" and name in _ARRANGEMENTS and isinstance(result, Number):
        result = copy.copy(result)
        result.boxed = True
    return result


def _is_float(value: Any) -> bool:
    return value.is_float() if isinstance(value, Number) else holds_floats(value)


def _varies(owner: Any) -> bool:
    """Whether the object that a method belongs to may hold more than constants."""
    return _is_ours(owner) or (isinstance(owner, _CONTAINERS) and not _is_constant(owner))


def _settled(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_settled, value))
    return settled(value)


def _check_options(name: str, args: Any, kwargs: dict[str, Any]) -> None:
    for key in kwargs:
        if key not in _KEYWORDS:
            refuse(f"{key}= in {name}")
    for value in [*args[name == "einsum" :], *kwargs.values()]:
        if isinstance(value, type | np.dtype | str) and not (value == "fro" or is_double(value)):
            refuse(f"{getattr(value, '__name__', repr(value))} as an option of {name}")


# Without its source, a function's operators and attributes cannot be watched as they run.

_HIDDEN = {
    "PUSH_EXC_INFO": "`try` or `with`",
    "IS_OP": "`is`",
    "STORE_GLOBAL": "`global`",
    "STORE_ATTR": "setting an attribute",
    "LOAD_BUILD_CLASS": "`class`",
    "BUILD_STRING": "a formatted string",
    "FORMAT_": "a formatted string",
    "MATCH_": "`match`",
}
_NAMES = _ATTRIBUTES.union(*FUNCTIONS.values(), _UFUNC_METHODS - {"__call__"}) | _words(
    "of linalg special pi e inf newaxis expit logit xlogy"
)


def check_without_source(code: CodeType) -> None:
    for step in dis.get_instructions(code):
        what = next((v for start, v in _HIDDEN.items() if step.opname.startswith(start)), "")
        if step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval not in _NAMES:
            what = "" if isinstance(getattr(np, step.argval, None), np.ufunc) else f".{step.argval}"
        if what:
            line = step.positions.lineno if step.positions else code.co_firstlineno
            refuse(f"{what} in a function without source ({code.co_name}, line {line})")
        if isinstance(step.argval, CodeType):
            check_without_source(step.argval)
