"""A round as a list of steps. A step is a rule and its arguments, each a State or an array.

A rule is compiled when a list first needs it, so no method waits for the rules of the others.
"""

import array
import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from unigrad.kernel.compiler.rules import compiled, entry
from unigrad.kernel.compiler.states import AS_PYTHON, WORD, ArrayType, type_of, write

Step = tuple[Any, ...]
_WORDS = 8  # for the arguments of a step: a State takes one, and an array two


@functools.cache
def built(rule: Callable[..., None], layouts: tuple[Any, ...]) -> tuple[int, Any]:
    """The address of a rule's machine code, and numba's function, which keeps that code alive."""
    function: Any = entry(rule, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    kinds = tuple(map(type_of, layouts))
    if sum(2 if isinstance(kind, ArrayType) else 1 for kind in kinds) > _WORDS:
        raise TypeError(
            f"{rule.__name__} has too many arguments for a step. Gather some in a State."
        )
    function.compile(kinds)
    (result,) = function.overloads.values()
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name), function


def _owner(value: Any) -> Any:
    """What must live for the addresses in `value` to hold."""
    return value if getattr(value, "base", None) is None else value.base


class Steps:
    """Steps that are ready to run. `table` is what `perform` takes, with a row for each.

    The table holds addresses, so it is of use only while this object lives, and in this process.
    """

    def __init__(self, steps: Iterable[Step]) -> None:
        steps = list(steps)
        if AS_PYTHON:
            self.table: Any = np.array([functools.partial(s[0], *s[1:]) for s in steps], object)
            return
        words: list[int] = []
        given = {id(value): value for step in steps for value in step[1:]}
        found = {key: (len(words), write(value, words)) for key, value in given.items()}
        self._owners = [_owner(value) for value in given.values()]
        self._words = array.array("q", words)
        start, table = self._words.buffer_info()[0], []
        for rule, *values in steps:
            row, layouts = [0], []
            for value in values:
                place, layout = found[id(value)]
                layouts.append(layout)
                if isinstance(value, np.ndarray):
                    row += words[place], start + 8 * (place + 1)
                else:
                    row.append(start + 8 * place)
            row[0] = built(rule, tuple(layouts))[0]
            table.append(row + [0] * (1 + _WORDS - len(row)))
        self.table = np.array(table or np.zeros((0, 1 + _WORDS)), dtype=np.int64)

    def __call__(self, first: int = 0) -> None:
        """Take the steps from the `first` on, which counts from the end if it is negative."""
        _perform(self.table, first % len(self.table))

    def __reduce__(self) -> Any:
        raise TypeError("Steps hold addresses in memory, so they cannot be copied or stored.")


@intrinsic
def _jump(typing: Any, table: Any, row: Any) -> Any:
    """Call a row's code, and pass on what it raises. A rule ignores the words that it lacks."""

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        data = context.make_array(table)(context, builder, values[0]).data
        start = builder.gep(data, [builder.mul(values[1], WORD(1 + _WORDS))])
        code, *words = (builder.load(builder.gep(start, [WORD(k)])) for k in range(1 + _WORDS))
        convention, kinds = context.call_conv, [types.int64] * _WORDS
        rule = builder.inttoptr(code, convention.get_function_type(types.none, kinds).as_pointer())
        status, _ = convention.call_function(builder, rule, types.none, kinds, words)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(table, types.int64), emit


def _call(table: Any, row: int) -> None:
    with np.errstate(all="ignore"):  # lanes that `where` leaves out may divide by 0
        table[row]()


_take: Any = _call if AS_PYTHON else _jump


@compiled
def perform(table: Any, first: int) -> None:
    """Take the steps of a table, from the `first` on."""
    for row in range(first, len(table)):
        _take(table, row)


_perform = entry(perform)
