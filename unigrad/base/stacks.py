"""Many parts of one class as one object, so that one line of NumPy moves them all.

A class that says `stackable = True` is written so that it also works with a row for each of many
parts: each number as a column, and each array with one more axis in front. A subclass does not
inherit that promise.
"""

import copy
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from unigrad.arrays import Array, Indices


def is_stackable(part: Any) -> bool:
    """A part that was given a method of its own is not."""
    promised = vars(type(part)).get("stackable", False)
    return promised and not any(map(callable, vars(part).values()))


def numbers_of(part: Any) -> dict[str, Any]:
    """Its attributes that are numbers or arrays."""
    return {
        name: value
        for name, value in vars(part).items()
        if isinstance(value, float | int | np.number | np.ndarray) and not isinstance(value, bool)
    }


def _pattern(part: Any) -> Any:
    """What parts must share in order to be stacked."""
    numbers = numbers_of(part)
    return type(part), *((k, k in numbers or id(v)) for k, v in sorted(vars(part).items()))


def _rows(part: Any) -> dict[str, Array]:
    return {name: np.atleast_1d(value)[None] for name, value in numbers_of(part).items()}


class Stacks:
    """Iterates over pairs: the places of some parts and their stack, or one place and its part."""

    def __init__(self) -> None:
        self.stacked: list[tuple[Indices, Any]] = []
        self.single: list[tuple[int, Any]] = []
        self.count = 0

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return iter([*self.stacked, *self.single])

    def extend(self, parts: Iterable[Any]) -> None:
        """A part that is stacked is copied, and itself stays as it is."""
        alike = {_pattern(stack): ([*at], stack, [numbers_of(stack)]) for at, stack in self.stacked}
        for part in parts:
            if is_stackable(part):
                places, _, rows = alike.setdefault(_pattern(part), ([], copy.copy(part), []))
                places.append(self.count)
                rows.append(_rows(part))
            else:
                self.single.append((self.count, part))
            self.count += 1
        for _, stack, rows in alike.values():
            for name in rows[0]:
                setattr(stack, name, np.concatenate([row[name] for row in rows], dtype=np.float64))
        self.stacked = [(np.array(places), stack) for places, stack, _ in alike.values()]
