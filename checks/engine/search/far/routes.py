"""The ways out of the part of a range that the near search covers."""

import functools
import math
import operator
from collections.abc import Iterator
from typing import Any, NamedTuple

from checks.engine.inputs.arrays import Array
from checks.engine.inputs.base import Input
from checks.engine.inputs.built import Built
from checks.engine.inputs.functions import Convex
from checks.engine.inputs.scalars import Integer, Size
from checks.engine.inputs.sets import ConvexSet
from checks.engine.opinion import Values

Path = tuple[str, ...]


class Direction(NamedTuple):
    """An `end` of the input at a `path`. A `Size` has no path, since many inputs may share it."""

    label: str
    kind: Input
    path: Path
    end: int


class Route(NamedTuple):
    """Inputs that go out together. At rung k a whole number is 2 ** (k · its pace).

    A real number goes by itself, and is 256 ** k or within 256 ** −k of its end.
    """

    paces: dict[Direction, float]

    @property
    def lead(self) -> Direction:
        return next(iter(self.paces))

    @property
    def whole(self) -> bool:
        return isinstance(self.lead.kind, Integer)

    @property
    def bits(self) -> int:
        """How many doublings a rung is."""
        return 1 if self.whole else 8

    @property
    def is_finite(self) -> bool:
        """Whether its last rung is the end of the range."""
        _, kind, _, end = self.lead
        return isinstance(kind, Integer) and abs(kind.high if end > 0 else kind.low) < math.inf

    def rungs(self) -> range:
        """From the first in range to the end of the range, or to about 1e100."""
        kind, end, last = self.lead.kind, self.lead.end, 328 // self.bits
        if not isinstance(kind, Integer):
            return range(1, last + 1)
        near, far = (kind.low, kind.high) if end > 0 else (-kind.high, -kind.low)
        first, last = ((min(max(n, 2), 2**last) - 1).bit_length() for n in (near, far))
        return range(first, last + 1)


def routes(space: Built) -> list[Route]:
    """Each direction alone. Whole numbers also go all together, and each ahead of the others."""
    found = list(_directions(space))
    ways = [Route({direction: 1}) for direction in found]
    rising = [d for d in found if isinstance(d.kind, Integer) and d.end > 0]
    if len(rising) > 1:
        ways.append(Route(dict.fromkeys(rising, 1)))
        ways += [Route({d: 1} | {other: 0.5 for other in rising if other != d}) for d in rising]
    return sorted(ways, key=lambda route: not route.whole)


def _directions(space: Built) -> Iterator[Direction]:
    for size in space.size_places:
        if size.far_ends():
            yield Direction(label_of(space, size), size, (), 1)
    for path, kind in space.paths():
        if not isinstance(kind, Size):
            yield from (Direction(".".join(path), kind, path, end) for end in kind.far_ends())


def label_of(space: Built, size: Size) -> str:
    """The name of the input that is this size, or else of the first that it is a length of."""
    labels = [name for name, kind in space.parts.items() if kind is size]
    for name, kind in space.parts.items():
        if isinstance(kind, Array) and size in kind.axes:
            labels.append(f"{name}.shape[{i}]" if (i := kind.axes.index(size)) else f"len({name})")
        elif isinstance(kind, Built) and size in kind.size_places:
            labels.append(f"size {list(kind.size_places).index(size) + 1} of {name}")
        elif isinstance(kind, Convex | ConvexSet) and size in kind.axes:
            labels.append(f"the dimension of {name}")
    return labels[0] if labels else ""


def value_at(values: Values, path: Path) -> Any:
    return functools.reduce(operator.getitem, path, values)


def with_value(values: Values, path: Path, value: Any) -> Values:
    name, inner = path[0], path[1:]
    return values | {name: with_value(values[name], inner, value) if inner else value}
