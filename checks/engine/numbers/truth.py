"""Comparisons that symbols leave open.

A precondition takes one as it is. Anything else first settles it, by a branch, so that Python and
NumPy only ever compute with their own truth values.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from checks.engine.inequality import Maybe, assume


class Open(Maybe):
    """A comparison that the numbers do not settle."""

    truth: type = np.bool_
    """What it gives on floats. True + True is 2, and the sum of NumPy's booleans is their `or`."""

    def __bool__(self) -> bool:
        raise NotImplementedError

    def settle(self) -> Any:
        return self.truth(bool(self))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.settle(), dtype, copy=copy or None)


class Mask(Open):
    """An array of comparisons, some of which are open."""

    def __init__(self, entries: np.ndarray) -> None:
        self._entries = entries

    def __bool__(self) -> bool:
        return bool(self.settle())

    def settle(self) -> Any:
        self._entries = self._entries.astype(bool, copy=False)
        return self._entries

    def assumed(self) -> None:
        assume(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def all(self, *args: Any, **kwargs: Any) -> Any:
        if args or kwargs:
            return self.settle().all(*args, **kwargs)
        return np.bool_(all(self._entries.flat))  # It stops early, and so takes fewer branches.

    def any(self, *args: Any, **kwargs: Any) -> Any:
        if args or kwargs:
            return self.settle().any(*args, **kwargs)
        return np.bool_(any(self._entries.flat))


def settled(value: Any) -> Any:
    return value.settle() if isinstance(value, Open) else value


def truth_values(array: np.ndarray) -> Any:
    """An array of objects that are all truth values, as one of booleans, or else as a `Mask`."""
    if array.dtype != object or not all(isinstance(v, bool | np.bool_ | Open) for v in array.flat):
        return array
    if any(isinstance(entry, Open) for entry in array.flat):
        return Mask(array)
    return array.astype(bool) if array.size else array


def _once_settled(function: Callable[..., Any], reflected: bool = False) -> Any:
    return lambda *operands: function(*map(settled, operands[:: -1 if reflected else 1]))


def _attribute(name: str, comparison: Open) -> Any:
    return getattr(comparison.settle(), name)


for _name in ("add", "sub", "mul", "truediv", "pow", "matmul", "and", "or", "xor"):
    _function = getattr(operator, f"__{_name}__")
    setattr(Open, f"__{_name}__", _once_settled(_function))
    setattr(Open, f"__r{_name}__", _once_settled(_function, reflected=True))
    setattr(Open, f"__i{_name}__", _once_settled(getattr(operator, f"__i{_name}__")))
for _name in ("eq", "ne", "lt", "le", "gt", "ge", "invert", "neg", "abs"):
    setattr(Open, f"__{_name}__", _once_settled(getattr(operator, f"__{_name}__")))
for _function in (int, float):
    setattr(Open, f"__{_function.__name__}__", _once_settled(_function))
for _function in (operator.getitem, operator.setitem, iter):
    setattr(Mask, f"__{_function.__name__}__", _once_settled(_function))
for _name in ("astype", "sum", "mean", "cumsum", "shape", "size", "T", "all", "any"):
    setattr(Open, _name, property(functools.partial(_attribute, _name)))
Open.__hash__ = None  # type: ignore[assignment, method-assign]
