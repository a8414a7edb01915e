"""The decorators that mark a function for the compiler.

A rule is plain Python over arrays. `@compiled` lets numba build it into any compiled caller, and
`@entry` marks the few functions that Python calls. Both turn numba's allocator off, so a rule
that allocates does not compile. With `NUMBA_DISABLE_JIT=1` the same source runs as Python.

The machine code must not depend on what the process compiled earlier. numba lets a function take
the options that it does not state from its caller, and then reuses that version for other callers.
So each rule states all of its options, and the two kinds of rule share no helper of numba's.
"""

import builtins
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from unigrad.kernel.compiler.cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])


def _options(*, reorder: bool) -> dict[str, Any]:
    helpers: dict[Any, Any] = {}  # such as the one for x ** 2, which numba keeps for the process

    class Isolated(Compiler):
        def __init__(self, typing: Any, target: Any, *rest: Any, **more: Any) -> None:
            super().__init__(typing, target.subtarget(cached_internal_func=helpers), *rest, **more)

    return {
        "_nrt": False,
        "error_model": "numpy",
        "fastmath": {"reassoc", "contract", "nsz"} if reorder else False,
        "forceinline": reorder,
        "pipeline_class": Isolated,
    }


_IN_ORDER, _REORDERED = _options(reorder=False), _options(reorder=True)
# numba writes these into the caller. Others, such as max, are functions that state no options.
_INLINE_BUILTINS = {"range", "len", "abs"}


def compiled(function: Function) -> Function:
    """A rule that compiled code may call. Called from Python, it runs as Python."""
    return register_jitable(**_IN_ORDER)(function)


def inlined(function: Function) -> Function:
    """Like `compiled`, but written into its caller, whose loops then do not repeat its set-up."""
    return register_jitable(**_IN_ORDER | {"forceinline": True})(function)


def vectorised(function: Function) -> Function:
    """Like `inlined`, and its sums may be reordered to use vector instructions."""
    if shared := set(function.__code__.co_names) & set(vars(builtins)) - _INLINE_BUILTINS:
        raise TypeError(
            f"{function.__name__} is vectorised and calls {', '.join(sorted(shared))}, which would "
            "pass its options on to other rules. Use larger and smaller from lanes.py."
        )
    return register_jitable(**_REORDERED)(function)


def bound(function: Function, *example: Any) -> Function:
    """An entry's machine code for arguments like these, which spares each call the type lookup."""
    if not hasattr(function, "compile"):
        return function
    return function.compile(tuple(map(numba.typeof, example)))


def entry(function: Function, **options: Any) -> Function:
    """A compiled function that Python calls, cached on disk. `options` are numba's."""
    dispatcher: Any = numba.njit(**_IN_ORDER, **options)(function)
    if hasattr(dispatcher, "compile"):
        keep_on_disk(dispatcher)
    return dispatcher


class _Notice(event.Listener):
    """Says once why the first use is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("unigrad.") and not self.said:
            self.said = True
            print("unigrad: compiling the update rules; later runs reuse them.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        """Nothing to add: the program simply goes on."""


event.register("numba:compile", _Notice())
