"""Inputs that are arrays: real entries in a range, weights on the simplex, or vectors in a ball."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from checks.engine.inputs.base import Accepts, Input, Lift, Point, Settings
from checks.engine.inputs.patterns import pattern, repeated
from checks.engine.inputs.scalars import Integer, Real, Size, is_real, rounder
from checks.engine.numbers.arithmetic import array_of
from checks.engine.numbers.evaluation import current
from checks.engine.numbers.precise import Precise

Lengths = int | Integer | tuple[int | Integer, ...]

SLACK = 1e-13
"""How far floats may miss a constraint such as ‖x‖ ≤ 1. An exact run moves them onto it."""
_MOST_NUMBERS = 10**7
_LONG = 200  # An array with more entries than this is not shrunk one entry at a time.


def lengths_agree(lengths: list[tuple[Size, int]]) -> bool:
    return len(set(lengths)) == len(dict(lengths))


def midpoints(array: Any) -> Point:
    """An array of floats or of balls, as floats."""
    if array.dtype != object:
        return array
    return np.array([float(entry.value) for entry in array.flat]).reshape(array.shape)


def blurred(array: Any, scale: float) -> Any:
    """A run that models floats must allow for how far they may miss a constraint."""
    return array + Precise(arb(0, SLACK * scale)) if current().modelling else array


def shorten(length: int, least: int, deletes: Callable[[slice], bool]) -> None:
    """Offer runs along an axis, the longest first. `deletes` says whether it removed one."""
    run = length
    while run := run // 2:
        starts = range(length - run, -1, -run)
        for start in starts if length <= _LONG else itertools.islice(starts, 8):
            if length - run >= least and deletes(slice(start, start + run)):
                length -= run


def _some(shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.bool_]:
    """A mask that is true for one entry, for all, or for about half."""
    share, draws = rng.choice([0, 0.5, 1]), rng.random(shape)
    return draws <= max(share, draws.min())


class Array(Input):
    """Each axis of variable length takes a coordinate, and then each possible entry takes one."""

    def __init__(self, size: Lengths, entry: Real) -> None:
        axes: tuple[Any, ...] = size if isinstance(size, tuple) else (size,)
        self.axes = [Integer(n, n) if is_real(n) else n for n in axes]
        if not axes or not all(isinstance(n, Integer) and n.low >= 1 for n in self.axes):
            raise ValueError(
                f"A size is a positive whole number, a Size, an Integer range, or a tuple of "
                f"those, not {size!r}."
            )
        if not all(axis.bounded or isinstance(axis, Size) for axis in self.axes):
            raise ValueError("For a size without an upper end, use Size(low).")
        self.written_axes = self.axes
        """The axes as the claim gave them."""
        self.entry = entry
        self.largest = tuple(axis.last for axis in self.axes)
        if (count := math.prod(self.largest)) > _MOST_NUMBERS:
            raise ValueError(
                f"An array of shape {self.largest} has {count:,} numbers, and at most "
                f"{_MOST_NUMBERS:,} can be searched. Write a long axis as Size(low, high, "
                "searched=100): greater lengths are then tried with patterns."
            )
        self.free = [i for i, axis in enumerate(self.axes) if axis.low < axis.high]
        self.width = len(self.free) + math.prod(self.largest)
        self._shared = [(i, axis) for i, axis in enumerate(self.axes) if isinstance(axis, Size)]
        # An axis reads its length from the first that has the same Size.
        free = [self.axes[i] for i in self.free]
        self._sources = [free.index(n) if isinstance(n, Size) else k for k, n in enumerate(free)]

    def _extent(self, point: Point) -> tuple[slice, ...]:
        extent = [slice(None)] * len(self.axes)
        for place, i in zip(self._sources, self.free, strict=True):
            extent[i] = slice(self.axes[i].decode(point[place:], {}))
        return tuple(extent)

    def levels(self, point: Point) -> Point:
        """The coordinates of a `point` that are in use, in the shape of the array."""
        return point[len(self.free) :].reshape(self.largest)[self._extent(point)]

    def in_use(self, point: Point) -> NDArray[np.bool_]:
        block = np.zeros(self.largest, dtype=np.bool_)
        block[self._extent(point)] = True
        return np.concatenate([np.zeros(len(self.free), dtype=np.bool_), block.ravel()])

    def sizes(self) -> list[tuple[Size, int]]:
        return [(size, self.free.index(i)) for i, size in self._shared if i in self.free]

    def lengths(self, value: Any) -> list[tuple[Size, int]]:
        return [(size, np.shape(value)[i]) for i, size in self._shared]

    def without(self, value: Any, size: Size, cut: slice) -> Any:
        array = np.array(value)
        for i in (places := [i for i, axis in self._shared if axis is size]):
            array = np.delete(array, cut, axis=i)
        if not places:
            return value
        mended = self.repaired(array)
        return None if mended is None else mended.tolist()

    def at_lengths(self, value: Any, lengths: Mapping[Any, int], rng: np.random.Generator) -> Any:
        if not any(axis in lengths for axis in self.axes):
            return value
        array = np.array(value)
        shape = tuple(lengths.get(axis, n) for axis, n in zip(self.axes, array.shape, strict=True))
        return self.filled(array, shape, rng).tolist()

    def filled(self, array: Point, shape: tuple[int, ...], rng: np.random.Generator) -> Point:
        """An array of this `shape`, drawn by `rng`: a pattern, or a short `array` repeated."""
        entry, (style, turned, folded, scale) = self.entry, rng.random(4)
        if style < 0.2:
            return repeated(array, shape, rng)
        if style < 0.3:
            return entry.spread(self._pattern(math.prod(shape), rng)).reshape(shape)
        if turned < 0.2:  # The rounds may be on the last axis.
            signal = pattern(shape[-1], math.prod(shape[:-1]), rng).T
        else:
            signal = pattern(shape[0], math.prod(shape[1:]), rng)
        low, high = entry.first, entry.last
        if not entry.bounded:
            size = 1.0 if scale < 0.7 else 10 ** (20 * scale - 17)
            centre = min(max(0.0, entry.low), entry.high)
            low, high = max(low, centre - size), min(high, centre + size)
        share = abs(signal) if folded < 0.4 and low >= 0 else (signal + 1) / 2
        return np.clip(low + (high - low) * share, low, high).reshape(shape)

    def check(self, value: Any, settings: Settings | None) -> Any:
        try:
            array = np.array(value)
        except ValueError:
            raise ValueError("the rows are not all of one length") from None
        if array.dtype.kind not in "iuf":
            raise ValueError("the value is not an array of numbers")
        if array.ndim != len(self.axes) or any(
            not axis.low <= n <= axis.high for axis, n in zip(self.axes, array.shape, strict=True)
        ):
            raise ValueError(f"the shape {array.shape} is not one that the claim allows")
        if not lengths_agree(self.lengths(array)):
            raise ValueError(f"the shape {array.shape} gives one Size two lengths")
        if not np.all(self.entry.contains(array)):
            raise ValueError(f"an entry is not {self.entry}")
        return array.astype(float).tolist()

    def argument(self, value: Any) -> Any:
        return np.array(value, dtype=float)

    def lifted(self, value: Any, lift: Lift) -> Any:
        array = np.array(value)
        return array_of([lift(self.entry, v) for v in array.ravel().tolist()], array.shape)

    def corners(self) -> list[Point]:
        count = math.prod(self.largest)
        index = np.arange(count)
        blocks = [np.full(count, level) for level in self.entry.levels]
        blocks += [index == 0, index > 0, index == count - 1, index % 2 == 0]
        blocks += [np.linspace(0, 1, count), np.linspace(1, 0, count)]
        if self.entry.stretched:  # An infinite end is no corner, and would mostly overflow.
            ends = 0.1 * math.isinf(self.entry.low), 1 - 0.1 * math.isinf(self.entry.high)
            blocks = [np.clip(block, *ends) for block in blocks]
        lengths = (1.0, 0.0) if self.free else (1.0,)
        return [np.r_[np.full(len(self.free), n), block] for n in lengths for block in blocks]

    def sample(self, rng: np.random.Generator) -> Point:
        lengths = [self.axes[i].sample(rng)[0] for i in self.free]
        if len(self.largest) > 1 and rng.random() < 0.5:
            # A pattern down each column, as when the rows are the rounds of a game.
            columns = [self._pattern(self.largest[0], rng) for _ in range(min(self.largest[-1], 8))]
            picks = np.arange(math.prod(self.largest[1:])) % len(columns)
            block = np.array(columns)[picks].T.ravel()
        else:
            block = self._pattern(math.prod(self.largest), rng)
        if self.entry.stretched and rng.random() < 0.6:
            block = 0.2 + 0.6 * block  # Or else one entry would nearly always dwarf the others.
        return np.concatenate([lengths, block])

    def _pattern(self, count: int, rng: np.random.Generator) -> Point:
        """Independent entries all look alike in many dimensions, so most draws have a shape."""
        style = rng.integers(9)
        one, other = self.entry.level(rng), self.entry.level(rng)
        index = np.arange(count)
        if style < 2:
            return rng.random(count)
        if style == 2:
            return np.clip(one + 10 ** rng.uniform(-5, -0.5) * rng.normal(size=count), 0, 1)
        if style == 3:
            return rng.choice(self.entry.levels[: rng.integers(2, 4)], count)
        if style == 4:
            shape = (rng.random(count) < rng.random()).astype(float)
        elif style == 5:
            shape = (index < count ** rng.random()).astype(float)
        elif style == 6:
            shape = (index // int(count ** rng.random() / 2 + 1) % 2).astype(float)
        elif style == 7:
            shape = (index / max(count - 1, 1)) ** (2 ** rng.uniform(-2, 2))
        else:
            shape = np.log1p(index) / math.log(max(count, 2))
        shape = shape[::-1] if rng.random() < 0.3 else shape
        return np.clip(one * (1 - shape) + other * shape, 0, 1)

    def repaired(self, array: Point) -> Point | None:
        """An edited `array` brought back into range, if it can be."""
        array = np.clip(array, self.entry.low, self.entry.high)
        return array if np.all(self.entry.contains(array)) else None

    def shrink(self, value: Any, accepts: Accepts) -> Any:
        best = np.array(value)

        def adopt(edited: Point) -> bool:
            nonlocal best
            array = self.repaired(edited)
            if array is None or not (np.array_equal(array, best) or accepts(array.tolist())):
                return False
            best = array
            return True

        def deletes(axis: int, cut: slice) -> bool:
            return adopt(np.delete(best, cut, axis=axis))

        for i in self.free:
            if not isinstance(self.axes[i], Size):  # That is cut in all its inputs at once.
                shorten(best.shape[i], self.axes[i].low, functools.partial(deletes, i))
        for digits in (0, 1, 2, 3, 5):
            if adopt(np.array([float(f"{v:.{digits}e}") for v in best.flat]).reshape(best.shape)):
                break
        # Equal entries move together first: a violation often depends on their being equal.
        common = [v for v, n in zip(*np.unique(best, return_counts=True), strict=True) if n > 1]
        groups = [best == v for v in common[: _LONG if best.size <= _LONG else 8]]
        for places in [*groups, *(np.ndindex(best.shape) if best.size <= _LONG else [])]:
            for option in rounder(float(np.ravel(best[places])[0])):
                edited = best.copy()
                edited[places] = option
                if self.entry.contains(option) and adopt(edited):
                    break
        return best.tolist()

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        array = np.array(value)
        moved = array + np.where(array, array, self.entry.near_zero) * size * rng.uniform(
            -1, 1, array.shape
        )
        moved = np.where(self.entry.contains(moved), moved, 2 * array - moved)
        moved = np.clip(moved, self.entry.low, self.entry.high)
        return np.where(self.entry.contains(moved), moved, array).tolist()


class Reals(Array):
    """An array of numbers from `low` to `high`.

    `size` is a length, a `Size`, an `Integer` or a shape. `log` and `open` are as for `Real`.
    """

    def __init__(
        self,
        size: Lengths,
        low: float = -math.inf,
        high: float = math.inf,
        log: bool = False,
        *,
        open: bool | str = False,
    ) -> None:
        super().__init__(size, Real(low, high, log, open=open))

    def decode(self, point: Point, settings: Settings) -> Any:
        return self.entry.spread(self.levels(point)).tolist()

    def far_ends(self) -> list[int]:
        return self.entry.far_ends()

    def toward(self, value: Any, end: int, factor: Any, rng: np.random.Generator) -> Any:
        array = np.array(value)
        moved = self.entry.beyond(end, factor * (1 + rng.integers(2) * rng.random(array.shape)))
        return np.where(_some(array.shape, rng), moved, array).tolist()


class Weights(Array):
    """Weights that sum to one along the last axis. `size` is as for `Reals`.

    The near search keeps every weight above about 1e-12. The far search goes on to the faces of the
    simplex, and passes over a case that has no value there, so that a claim may take logarithms.
    """

    def __init__(self, size: Lengths) -> None:
        super().__init__(size, Real(0, 1))

    def decode(self, point: Point, settings: Settings) -> Any:
        return _normalised((self.levels(point) + 1e-3) ** 4).tolist()

    def filled(self, array: Point, shape: tuple[int, ...], rng: np.random.Generator) -> Point:
        return _normalised(super().filled(array, shape, rng) + 1e-12)

    def far_ends(self) -> list[int]:
        return [-1] * (self.axes[-1].high > 1)

    def toward(self, value: Any, end: int, factor: Any, rng: np.random.Generator) -> Any:
        array, least = np.array(value), 1 / factor if rng.random() < 0.8 else 0.0
        moved = _some(array.shape, rng)
        np.put_along_axis(moved, array.argmax(axis=-1, keepdims=True), False, axis=-1)
        return _normalised(np.where(moved, least, array)).tolist()

    def check(self, value: Any, settings: Settings | None) -> Any:
        value = super().check(value, settings)
        if np.any(np.abs(np.sum(value, axis=-1) - 1) > SLACK):
            raise ValueError("the weights do not sum to 1")
        return value

    def lifted(self, value: Any, lift: Lift) -> Any:
        # Floats sum to one only up to rounding, which a tight inequality would notice.
        return _normalised(super().lifted(value, lift))

    def repaired(self, array: Point) -> Point | None:
        rows = array.reshape(-1, array.shape[-1]).copy()
        for row in rows:
            largest = row.argmax()
            row[largest] = 0.0
            row[largest] = round(1 - math.fsum(row), 15)
        return rows.reshape(array.shape) if np.all(rows > 0) else None

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        return _normalised(np.array(super().nudged(value, size, rng))).tolist()


def _normalised(mass: Any) -> Any:
    return mass / mass.sum(axis=-1, keepdims=True)


class InBall(Array):
    """A vector whose Euclidean norm is at most `radius`, or an array whose rows are such vectors.

    `size` is as for `Reals`.
    """

    def __init__(self, size: Lengths, radius: float = 1.0) -> None:
        if not (is_real(radius) and 0 < radius < math.inf):
            raise ValueError(
                f"A radius is a positive number, not {radius!r}. If it is another input, multiply "
                "a vector of the unit ball by it."
            )
        super().__init__(size, Real(-radius, radius))
        self.radius = float(radius)

    def _reach(self, array: Any) -> Any:
        """Each row's norm as a multiple of the radius."""
        return np.linalg.norm(array / self.radius, axis=-1, keepdims=True)

    def _projected(self, array: Any) -> Any:
        return array / np.maximum(self._reach(array), 1)

    def decode(self, point: Point, settings: Settings) -> Any:
        return self._projected(self.entry.spread(self.levels(point))).tolist()

    def filled(self, array: Point, shape: tuple[int, ...], rng: np.random.Generator) -> Point:
        rows = super().filled(array, shape, rng)
        return rows / max(self._reach(rows).max(), 1)

    def without(self, value: Any, size: Size, cut: slice) -> Any:
        shorter = np.array(super().without(value, size, cut))
        if size is self.axes[-1] and size not in self.axes[:-1]:  # Each row keeps its norm.
            reach = self._reach(shorter)
            shorter *= np.round(self._reach(np.array(value)), 14) / np.where(reach, reach, 1)
        return np.clip(self._projected(shorter), -self.radius, self.radius).tolist()

    def check(self, value: Any, settings: Settings | None) -> Any:
        value = super().check(value, settings)
        if np.any(self._reach(np.array(value)) > 1 + SLACK):
            raise ValueError(f"a vector is longer than {self.radius:g}")
        return value

    def lifted(self, value: Any, lift: Lift) -> Any:
        return blurred(self._projected(super().lifted(value, lift)), self.radius)

    def sample(self, rng: np.random.Generator) -> Point:
        point = super().sample(rng)
        if rng.random() < 0.5:  # Most of the cube lands on the sphere.
            entries = point[len(self.free) :]
            entries += (0.5 - entries) * (1 - self.largest[-1] ** -rng.random())
        return point

    def repaired(self, array: Point) -> Point | None:
        return array if np.all(self._reach(array) <= 1 + SLACK) else None

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        return self._projected(np.array(super().nudged(value, size, rng))).tolist()
