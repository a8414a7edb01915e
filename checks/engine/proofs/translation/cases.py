"""Between a case's JSON values and the variables of a run on symbols.

A variable is named by the way to its input, as ".pair.x", and a length by its axis, as ".x[0]".
"""

import contextlib
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from checks.engine.inputs.arrays import Array, InBall, Weights
from checks.engine.inputs.base import Input
from checks.engine.inputs.built import Built, Parts
from checks.engine.inputs.functions import Convex
from checks.engine.inputs.scalars import Choice, Integer, Real, Size
from checks.engine.inputs.sets import ConvexSet

Key = str | Size
"""Names an input or one of its lengths. A `Size` is the same wherever it is used."""
Numbers = Mapping[tuple[str, tuple[int, ...]], float]
"""Values for some variables, by name and, for an entry of an array, by its indices."""
MOST_ENTRIES = 100_000


class Discrete(NamedTuple):
    """An input or a length that takes separate values, and the one that it has in some case."""

    kind: Integer | Choice
    value: Any


def key_of(kind: Input, name: str) -> Key:
    return kind if isinstance(kind, Size) else name


def named_parts(kind: Input, value: Any, name: str = "") -> Iterator[tuple[str, Any, Any]]:
    """The name, the kind and the value of an input, and of each of its parts and lengths."""
    yield name, kind, value
    if isinstance(kind, Convex | ConvexSet):
        for i, axis in enumerate(kind.axes):
            yield f"{name}.{kind.anchor}[{i}]", axis, np.shape(value[kind.anchor])[i]
    elif isinstance(kind, Built):
        for n, part in kind.parts.items():
            yield from named_parts(part, value[n], f"{name}.{n}")
    elif isinstance(kind, Array):
        for i, (axis, length) in enumerate(zip(kind.axes, np.shape(value), strict=True)):
            if axis.low < axis.high:
                yield f"{name}[{i}]", axis, length


def discrete_parts(space: Built, values: Any) -> dict[Key, Discrete]:
    """The whole numbers, lengths and choices in a case."""
    return {
        key_of(kind, name): Discrete(kind, value)
        for name, kind, value in named_parts(space, values)
        if isinstance(kind, Integer | Choice)
    }


def on_a_face(space: Built, values: Any) -> bool:
    """Whether some `Weights` of a case have an entry of 0."""
    parts = named_parts(space, values)
    return any(isinstance(kind, Weights) and not np.all(value) for _, kind, value in parts)


def edited(space: Built, values: Any, wholes: Mapping[Key, Any], reals: Numbers) -> Iterator[Any]:
    """A case with some of its parts replaced, if that is in range. Arrays repeat to grow."""
    with contextlib.suppress(ValueError):
        yield space.check(_edited(space, values, "", wholes, reals), None)


def _edited(kind: Input, value: Any, name: str, wholes: Mapping[Key, Any], reals: Numbers) -> Any:
    if isinstance(kind, Parts):
        return {
            n: _edited(p, value[n], f"{name}.{n}", wholes, reals) for n, p in kind.parts.items()
        }
    if isinstance(kind, Real):
        return reals.get((name, ()), value)
    if not isinstance(kind, Array):
        return wholes.get(key_of(kind, name), value)
    old = np.shape(value)
    shape = [wholes.get(key_of(axis, f"{name}[{i}]"), old[i]) for i, axis in enumerate(kind.axes)]
    if not 0 < math.prod(shape) <= MOST_ENTRIES:
        raise ValueError("the array would be too large")
    array = np.array(value)[np.ix_(*(np.arange(n) % k for n, k in zip(shape, old, strict=True)))]
    for (owner, place), entry in reals.items():
        if owner == name and all(0 <= k < n for k, n in zip(place, shape, strict=True)):
            array[place] = entry
    if isinstance(kind, Weights):
        array /= array.sum(axis=-1, keepdims=True)
    if isinstance(kind, InBall):
        array /= np.maximum(1, np.linalg.norm(array, axis=-1, keepdims=True) / kind.radius)
    return array.tolist()
