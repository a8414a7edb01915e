"""What the engine needs from every input.

An input has three faces. The search sees a point of a unit cube, a witness holds a JSON value,
and the claim's function gets an argument.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Point = NDArray[np.float64]
Settings = Mapping[str, Any]
Accepts = Callable[[Any], bool]
# Turns a `Real` or an `Integer`, and a value in it if there is one, into a ball or a symbol.
Lift = Callable[[Any, Any], Any]


class Input:
    """The range of one argument of a claim."""

    width = 1
    """How many coordinates of the unit cube it takes."""
    refers: tuple[str, ...] = ()
    """The names of the other inputs that its argument depends on."""
    optional = False
    """Whether a witness may leave it out. `check` then gets None."""

    def decode(self, point: Point, settings: Settings) -> Any:
        """The JSON value at a `point` of the cube. `settings` are the seed, effort and data."""
        raise NotImplementedError

    def check(self, value: Any, settings: Settings | None) -> Any:
        """A JSON `value` from outside, normalised. Raises `ValueError` if it is out of range.

        `settings` are as for `decode`, or None to keep those that a witness recorded.
        """
        raise NotImplementedError

    def argument(self, value: Any) -> Any:
        """What the claim's function gets for a JSON `value`."""
        return value

    def lifted(self, value: Any, lift: Lift) -> Any:
        """The argument for a `value`, with each number replaced by what `lift` makes of it."""
        return self.argument(value)

    def corners(self) -> list[Point]:
        """The points where inequalities tend to break."""
        return [np.full(self.width, level) for level in (0.0, 1.0, 0.5)]

    def sample(self, rng: np.random.Generator) -> Point:
        """A random point of the cube, drawn with `rng`."""
        return rng.random(self.width)

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        """All the values under these `settings`, if there are at most `limit`."""
        return None

    def shrink(self, value: Any, accepts: Accepts) -> Any:
        """A rounder `value` that `accepts` allows, or the same one."""
        return value

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        """The `value` with its real numbers moved, by `rng`, a relative `size` at most."""
        return value

    def completed(self, argument: Any, others: Mapping[str, Any]) -> Any:
        """The `argument` once those of the `others` beside it are known."""
        return argument

    def sizes(self) -> list[tuple[Any, int]]:
        """Each use of a `Size`, with the coordinate that sets it."""
        return []

    def lengths(self, value: Any) -> list[tuple[Any, int]]:
        """Each use of a `Size`, with the length that it has in `value`."""
        return []

    def without(self, value: Any, size: Any, cut: slice) -> Any:
        """The `value` less a `cut` along every axis of that `size`, or None if there is none."""
        return value

    def at_lengths(self, value: Any, lengths: Mapping[Any, int], rng: np.random.Generator) -> Any:
        """A value like `value` in which each `Size` among `lengths` has that length.

        `rng` picks the pattern that fills an array.
        """
        return value

    def far_ends(self) -> list[int]:
        """The ends of the range that `decode` stops short of: −1 for the low one, 1 the high."""
        return []

    def toward(self, value: Any, end: int, factor: Any, rng: np.random.Generator) -> Any:
        """The `value` moved toward an `end`: out to `factor`, or to within 1 / `factor` of it.

        `rng` picks the entries that move.
        """
        raise NotImplementedError

    def in_use(self, point: Point) -> NDArray[np.bool_]:
        """Which coordinates of a `point` have an effect, other than on a length."""
        return np.ones(self.width, dtype=np.bool_)
