"""What a claim's function does in an exact run: the exact version of each operator and call.

The user's own functions are rewritten, the numerical libraries are replaced call by call, and any
other library stops the run, since nothing is known of its rounding. In a proof, each hook first
asks `listed` whether it may go on.
"""

import builtins
import contextlib
import functools
import itertools
import operator
import sys
import types
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from checks.engine.numbers import libraries, listed
from checks.engine.numbers.arithmetic import SCALARS, Number, NumberArray, lifted
from checks.engine.numbers.evaluation import Stopped, current, spend, stop
from checks.engine.numbers.libraries import holds_numbers, is_whole, stand_in, wraps_around
from checks.engine.numbers.precise import Precise
from checks.engine.numbers.rewriting import is_rewritten, rewritten
from checks.engine.numbers.truth import settled
from unigrad.common.user_files import PACKAGES, is_library

Function = Callable[..., Any]

_SYMBOLS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "truediv": "/",
    "floordiv": "//",
    "mod": "%",
    "pow": "**",
}
_SOLVERS = ("scipy.optimize", "scipy.integrate", "scipy.sparse.linalg", "cvxpy")
_UNREPEATABLE = ("random", "_random", "secrets", "uuid", "time", "datetime", "posix", "nt", "os")


def _is_number(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "biu" or value.dtype == np.float64 or holds_numbers(value)
    return isinstance(value, Number | float | int | np.integer | np.bool_)


def _exact(value: Any) -> Any:
    return value if isinstance(value, Number | NumberArray) else lifted(value, current().kind)


def operate(name: str, a: Any, b: Any) -> Any:
    """The function of this name in `operator`, without rounding and without wrapping around."""
    function = getattr(operator, name)
    numbers = isinstance(a, Number) and isinstance(b, Number)
    if numbers and not (a.python and b.python) and not a.boxed:
        return function(a, b)
    a, b = settled(a), settled(b)
    if not (_is_number(a) and _is_number(b)):
        for method in _users_methods(name, a, b):
            if (result := method()) is not NotImplemented:
                return result
    if current().covering:
        listed.check_operands(a, b, name.startswith("i"))
    if (
        isinstance(a, Fraction | float)
        and isinstance(b, Fraction | float)
        and type(a) is not type(b)
    ):
        return function(_exact(a), _exact(b))
    if not (_is_number(a) and _is_number(b)):
        return function(a, b)
    if is_whole(a) and is_whole(b) and "truediv" not in name:
        if "lshift" in name:
            return operate("mul", a, operate("pow", 2, b))
        # Not in place, since the operands are needed again if the result is wrong.
        plain = getattr(operator, name.removeprefix("i"))
        result = plain(a, b)
        if is_whole(result) and not wraps_around(result, plain, a, b):
            return result if function is plain else function(a, b)
    exact = function(_exact(a), _exact(b))
    if isinstance(exact, Precise) and exact.python and not current().damaged:
        _compare_with_floats(name, a, b, exact)
    return exact


def _users_methods(name: str, a: Any, b: Any) -> Iterator[Callable[[], Any]]:
    """The methods that Python tries for an operator, as far as the user has written them."""
    plain = name.removeprefix("i")
    for one, other, method in ((a, b, name), (a, b, plain), (b, a, f"r{plain}")):
        if _is_users(found := getattr(type(one), f"__{method}__", None)):
            yield functools.partial(version(found), one, other)
        elif found is not None and not isinstance(one, SCALARS):
            return


def _compare_with_floats(name: str, a: Any, b: Any, exact: Precise) -> None:
    """Follow what Python makes of arithmetic on constants, and note where that first goes wrong."""
    a, b = (getattr(value, "in_floats", value) for value in (a, b))
    if a is None or b is None or not exact.finite or exact.value.rel_accuracy_bits() < 60:
        return
    with contextlib.suppress(ArithmeticError, TypeError):
        exact.in_floats = found = float(getattr(operator, name)(a, b))
        if abs(exact.value - found) > abs(exact.value) * 1e-13:
            current().damaged = (
                f" In floats, the constant {a!r} {_SYMBOLS[name.removeprefix('i')]} {b!r} has lost "
                f"digits: it is rounded to {found!r}, and as written it is {float(exact.value)!r}."
            )


def unlisted(what: str) -> None:
    if current().covering:
        listed.refuse(what)


def context(manager: Any) -> Any:
    if current().covering:
        listed.check_context(manager)
    return manager


def owner(value: Any, name: str, stored: bool) -> Any:
    """What to ask for an attribute. A property is computed here, by its exact version."""
    if current().covering:
        listed.check_attribute(value, name, stored)
    if stored or name.startswith("__"):
        return value
    found = getattr(type(value), name, None)
    if isinstance(found, property) and _is_users(found.fget):
        return types.SimpleNamespace(**{name: version(found.fget)(value)})
    if isinstance(found, functools.cached_property) and _is_users(found.func):
        made = current().made.get(id(value))
        if made is None:  # It may have kept a float, and must not keep an exact number.
            return types.SimpleNamespace(**{name: version(found.func)(value)})
        if name not in vars(value):
            vars(value)[name] = version(found.func)(value)
    return stand_in(value) if name == "dtype" else value


class _Items:
    def __init__(self, value: Any) -> None:
        self.value = value

    def __getitem__(self, key: Any) -> Any:
        return version(type(self.value).__getitem__)(self.value, key)


def container(value: Any, stored: bool) -> Any:
    if not stored and _is_users(getattr(type(value), "__getitem__", None)):
        return _Items(value)
    if current().covering:
        listed.check_container(value, stored)
    return value


def assigned(value: Any, place: tuple[int, int]) -> Any:
    """A recurrence may have a name for what is assigned at this place of the source."""
    naming = current().assigned
    return naming(value, place) if naming else value


def caught() -> None:
    """A claim's handler must not hide that something could not take exact numbers."""
    if isinstance(error := sys.exception(), TypeError | AttributeError):
        stop(Stopped(f"it caught a {type(error).__name__}"))


def _as(python: type | None, plain: Function) -> Function:
    def convert(*args: Any) -> Any:
        if not holds_numbers(args):
            return plain(*args)
        array = libraries.special.exact(args[0])
        return array if array.ndim and python is None else array.item().typed(python)

    return convert


_add = functools.partial(operate, "add")
_BUILTINS: dict[Any, Function] = {
    float: _as(float, float),
    np.float64: _as(None, np.float64),
    isinstance: lambda value, kinds: isinstance(stand_in(value), _unwrapped(kinds)),
    type: lambda first, *rest: type(stand_in(first), *rest),
    pow: lambda a, b, *modulus: pow(a, b, *modulus) if modulus else operate("pow", a, b),
    sum: lambda terms, start=0: functools.reduce(_add, terms, start),
    itertools.accumulate: lambda terms, func=_add, **start: itertools.accumulate(
        terms, version(func), **start
    ),
}
for _name in ("add", "sub", "mul", "truediv", "pow", "matmul"):
    _BUILTINS[getattr(operator, _name)] = functools.partial(operate, _name)


def _module_of(function: Any) -> str:
    owner = getattr(function, "__self__", None)
    compiled = isinstance(function, types.BuiltinMethodType)
    if compiled and not isinstance(owner, types.ModuleType | type | None):
        return type(owner).__module__
    return getattr(function, "__module__", None) or type(function).__module__


def _is_users_module(module: str, file: str) -> bool:
    """Our own packages count too, but for the engine, since the paper's claims are made of them."""
    ours = module.partition(".")[0] in (current().home, *PACKAGES)
    return not module.startswith("checks.engine") and (ours or not is_library(file))


def _is_users(function: Any) -> bool:
    if not isinstance(function, types.FunctionType):
        return False
    names = function.__globals__
    return _is_users_module(names.get("__name__") or "", names.get("__file__") or "")


def version(function: Any) -> Any:
    """What to call in place of `function`."""
    if isinstance(function, _Name):
        function = function.value
    run = current()
    if (own := _own_version(function)) is not None:
        spend(1 if run.covering else 0)
        return own
    module = _module_of(function)
    exact = _of_a_library(function, module)
    if not run.covering:
        return exact
    if run.random:
        stop(Stopped("it draws random numbers or reads a clock"))
    if run.intercept is not None:
        exact = run.intercept(function, exact)
    return listed.checked(function, module, exact)


def _own_version(function: Any) -> Any:
    """That of anything that calls the user's own code, and else None."""
    if isinstance(function, types.MethodType):
        users = _is_users(function.__func__)
        return types.MethodType(_copy(function.__func__), function.__self__) if users else None  # type: ignore[arg-type]
    if isinstance(function, types.FunctionType):
        return _copy(function) if _is_users(function) else None
    if isinstance(function, functools.partial):
        return functools.partial(version(function.func), *function.args, **function.keywords)
    if isinstance(function, type):
        users = _is_users_module(function.__module__, _file_of(function.__module__))
        users = users and function.__module__ not in sys.stdlib_module_names
        return functools.partial(_construct, function) if users else None
    if hasattr(function, "cache_info") and hasattr(function, "__wrapped__"):
        return functools.partial(_uncached, function)
    if type(function).__module__ == "checks.engine.claims":  # It finds its own version.
        return function
    if callable(function) and _is_users(type(function).__call__):
        return version(function.__call__)
    return None


def _of_a_library(function: Any, module: str) -> Any:
    run, top, owner = current(), module.partition(".")[0], getattr(function, "__self__", None)
    name = getattr(function, "__name__", type(function).__name__)
    if isinstance(function, np.ufunc):
        return functools.partial(libraries.call_ufunc, function, "__call__")
    if isinstance(function, type | types.BuiltinFunctionType) and function in _BUILTINS:
        return _BUILTINS[function]
    if isinstance(owner, np.ufunc):
        return functools.partial(libraries.call_ufunc, owner, name)
    if isinstance(owner, np.ndarray | np.generic):
        return _method(owner, name)
    if module.startswith("checks.engine") or not callable(function):
        return function
    if module.startswith("numpy.random") or top in _UNREPEATABLE or name == "rvs":
        run.random = True
        return functools.partial(_random, f"{top}.{name}", function)
    if top == "math":
        return functools.partial(libraries.call_math, function)
    if module.startswith(_SOLVERS):
        run.solver = True
    elif top == "numpy" and isinstance(function, type | np.vectorize):
        return _numpy_class(function, name)
    elif top in ("numpy", "scipy"):
        frozen = top == "scipy" and hasattr(function, "freeze")
        return function if frozen else libraries.version_of(function, module)
    elif top in sys.stdlib_module_names and top not in ("ctypes", "_ctypes", "decimal", "cmath"):
        return functools.partial(_with_versions, function) if name in _TAKE_FUNCTIONS else function
    if run.kind is Precise:
        where = "compiled code" if top in ("numba", "_dynfunc") else top
        stop(Stopped(f"it calls {name}, in {where}"))
    run.opaque[name] = None
    return function  # A proof goes on only if the arguments are constants.


_TAKE_FUNCTIONS = {"map", "starmap", "reduce", "filter", "min", "max", "sorted"}


def _file_of(module: str) -> str:
    return getattr(sys.modules.get(module), "__file__", None) or ""


def _with_versions(function: Function, /, *args: Any, **kwargs: Any) -> Any:
    def convert(value: Any) -> Any:
        return version(value) if callable(value) else value

    return function(*map(convert, args), **{key: convert(v) for key, v in kwargs.items()})


def _method(owner: Any, name: str) -> Function:
    def method(array: Any, /, *args: Any, **kwargs: Any) -> Any:
        return getattr(array, name)(*args, **kwargs)

    method.__name__ = name
    return functools.partial(libraries.call_numpy, method, owner)


def _numpy_class(function: Any, name: str) -> Any:
    if isinstance(function, np.vectorize):
        each = np.vectorize(version(function.pyfunc), otypes=[object])
        return functools.partial(libraries.call_numpy, each)
    if issubclass(function, np.floating):  # A float32 rounds on purpose.
        stop(Stopped(f"it computes with numpy.{name}"))
    return function


def _random(name: str, function: Function, /, *args: Any, **kwargs: Any) -> Any:
    """Draws are constants, unless exact numbers set their distribution."""
    given = [*args, *kwargs.values()]
    if "seed" in name or name.endswith(("default_rng", "RandomState", "Random")):
        args = tuple(int(a) if isinstance(a, Precise) else a for a in args)
        current().seeds += [int(v) for v in np.ravel(args or given) if is_whole(v)]
        return function(*args, **kwargs)
    if holds_numbers(given) and not name.endswith("shuffle"):
        return libraries.on_floats(name, function, args, kwargs)
    drawn = function(*args, **kwargs)
    return _exact(drawn) if _is_number(drawn) and not is_whole(drawn) else drawn


def _construct(kind: Any, /, *args: Any, **kwargs: Any) -> Any:
    if kind.__new__ is not object.__new__ or type(kind).__call__ is not type.__call__:
        return kind(*args, **kwargs)
    made = object.__new__(kind)
    current().made[id(made)] = made
    if not _is_generated(getattr(kind.__init__, "__code__", None)):
        (version(kind.__init__) if _is_users(kind.__init__) else kind.__init__)(
            made, *args, **kwargs
        )
    elif hasattr(made, "__post_init__") and hasattr(made, "__dict__"):
        vars(made)["__post_init__"] = version(made.__post_init__)
        kind.__init__(made, *args, **kwargs)
        del vars(made)["__post_init__"]
    else:
        kind.__init__(made, *args, **kwargs)
    return made


def _is_generated(code: types.CodeType | None) -> bool:
    """Whether `dataclass` wrote it."""
    return code is not None and code.co_qualname.startswith("__create_fn__")


def _uncached(function: Any, /, *args: Any, **kwargs: Any) -> Any:
    """A cache may neither hand floats to exact numbers, nor keep exact numbers for floats."""
    if current().covering or holds_numbers([*args, *kwargs.values()]):
        return version(function.__wrapped__)(*args, **kwargs)
    result = function(*args, **kwargs)
    if not (is_whole(result) or callable(result)):
        current().opaque[f"the cached {function.__name__}"] = None
    return result


_HOOKS = sys.modules[__name__]  # Rewritten code calls this module's functions by their names.


def is_users_frame(frame: types.FrameType) -> bool:
    names, code = frame.f_globals, frame.f_code
    module = names.get("__name__") or ""
    if _is_generated(code) or module.startswith(("namedtuple_", "unigrad.common")):
        return False
    if "__file__" not in names and is_library(frame.f_back.f_code.co_filename):  # type: ignore[union-attr]
        return False  # A library has made this code for itself.
    return _is_users_module(module, names.get("__file__") or "")


@contextlib.contextmanager
def watching() -> Iterator[None]:
    """Stop if code of the user's runs as it is, without its hooks.

    Python calls some code with no call in the source, as `for` calls `__iter__`. Its arithmetic
    would be rounded, and nothing would know.
    """
    harmless: dict[int, types.CodeType] = {}

    def watch(frame: types.FrameType, event: str, _: Any) -> None:
        code = frame.f_code
        if id(code) in harmless or isinstance(frame.f_globals, _Scope):
            return
        if not is_rewritten(code) and is_users_frame(frame):
            stop(Stopped(f"{code.co_qualname} is called in a way that cannot be followed"))
        harmless[id(code)] = code

    before = sys.gettrace()
    sys.settrace(watch)
    try:
        yield
    finally:
        sys.settrace(before)


def has_source(function: Any) -> bool:
    """Whether the operators of a function can be rewritten."""
    while isinstance(function, functools.partial):
        function = function.func
    code = getattr(function, "__code__", None)
    return code is None or rewritten(code, code.co_filename, _HOOKS) is not None


def _copy(function: types.FunctionType) -> types.FunctionType:
    code, scope, closure = function.__code__, function.__globals__, function.__closure__
    if is_rewritten(code) or isinstance(scope, _Scope):
        return function
    if (hooked := rewritten(code, code.co_filename, _HOOKS)) is None:
        if current().covering:
            listed.check_without_source(code)
            current().unread[code.co_name] = None
        scope, closure = _Scope(scope), closure and tuple(map(_cell, closure))
    made = types.FunctionType(hooked or code, scope, None, function.__defaults__, closure)
    made.__kwdefaults__ = function.__kwdefaults__
    return made


# Without its source, a function keeps its operators, and only the names that it looks up change.


class _Name:
    """A module or a function, whose calls go to their exact versions."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __getattr__(self, name: str) -> Any:
        if name == "dtype" and isinstance(self.value, type):
            return np.dtype(self.value)
        return _seen(getattr(self.value, name))

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        def plain(value: Any) -> Any:
            whole = isinstance(value, Precise) and value.python is int
            return int(value) if whole and not _is_users(self.value) else _unwrapped(value)

        result = version(self.value)(*map(plain, args), **{k: plain(v) for k, v in kwargs.items()})
        if type(result) is np.ndarray and result.dtype == np.int64:
            return result.view(_WholeArray)
        if type(result) is np.int64 and current().kind is Precise:
            return Precise.of(result).typed(int)
        return _Name(result) if type(result).__module__.startswith(_HAVE_METHODS) else result


_HAVE_METHODS = ("numpy.random", "scipy.stats._dist", "scipy.stats._cont")


class _WholeArray(np.ndarray):
    """An array of integers that turns into exact numbers where it would round or wrap around."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(value: Any) -> Any:
            return np.asarray(value) if isinstance(value, _WholeArray) else value

        if "out" in options:
            options["out"] = tuple(map(plain, options["out"]))
        result = libraries.call_ufunc(ufunc, method, *map(plain, inputs), **options)
        whole = type(result) is np.ndarray and result.dtype == np.int64
        return result.view(_WholeArray) if whole else result


def _seen(value: Any) -> Any:
    if type(value) is dict and len(value) < 1000 and any(map(callable, value.values())):
        return {key: _seen(entry) if callable(entry) else entry for key, entry in value.items()}
    if type(value) in (list, tuple) and len(value) < 1000 and any(map(callable, value)):
        return type(value)(_seen(entry) if callable(entry) else entry for entry in value)
    if isinstance(value, type) or getattr(value, "__self__", None) is builtins:
        wrap = value in _BUILTINS or current().covering
    else:
        wrap = callable(value) or isinstance(value, types.ModuleType | np.random.Generator)
    return _Name(value) if wrap and not isinstance(value, (*SCALARS, _Name)) else value


def _unwrapped(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_unwrapped, value))
    return value.value if isinstance(value, _Name) else value


def _cell(cell: types.CellType) -> types.CellType:
    try:
        seen = _seen(cell.cell_contents)
    except ValueError:  # It is still empty.
        return cell
    return cell if seen is cell.cell_contents else types.CellType(seen)


class _Scope(dict[str, Any]):
    def __init__(self, names: dict[str, Any]) -> None:
        found = names.get("__builtins__", builtins)
        self._names, self._builtins = names, found if isinstance(found, dict) else vars(found)
        importing = {"__import__": lambda *args: _Name(self._builtins["__import__"](*args))}
        super().__init__(__builtins__=self._builtins | importing, __name__=names.get("__name__"))

    def __missing__(self, name: str) -> Any:
        return _seen(self._names[name] if name in self._names else self._builtins[name])
