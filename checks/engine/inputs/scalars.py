"""The kinds of input that are single values."""

import json
import math
import numbers
import sys
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from checks.engine.inputs.base import Accepts, Input, Lift, Point, Settings
from checks.engine.inputs.tables import plain_copy

_EDGE = 1e-6  # An unbounded range is searched out to 1 / _EDGE², and an open end to within _EDGE².
_LOG_EDGE = 1e-30


def is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def is_float(value: Any) -> bool:
    """Whether it is a real number that a float can hold, unlike an integer of 400 digits."""
    return is_real(value) and (isinstance(value, float) or abs(value) <= sys.float_info.max)


def rounder(value: float) -> Iterator[float]:
    """Numbers that are simpler than `value`, the simplest first."""
    options = [0.0, 1.0, -1.0, 2.0, 0.5, 10.0, 0.1]
    if 1e-290 < abs(value) < 1e290:
        power = math.floor(math.log10(abs(value)))
        options += [math.copysign(float(f"1e{p}"), value) for p in (int(power / 2), power)]
        for digits in (1, 2, 3, 4, 6, 9):
            step = power - digits + 1
            scaled = value / 10.0**step
            pair = sorted({math.floor(scaled), math.ceil(scaled)}, key=lambda n: abs(n - scaled))
            options += [float(f"{n}e{step}") for n in pair]
    for option in dict.fromkeys(options):
        if option == value:
            return
        yield option


class Real(Input):
    """A real number from `low` to `high`, which may be infinite.

    `log` searches every magnitude alike. The ends are included, but `open` leaves out "low",
    "high", or both if it is True.
    """

    python = None
    """The function gets one of NumPy's numbers, where from `Integer` it gets one of Python's."""

    def __init__(
        self, low: float, high: float, log: bool = False, *, open: bool | str = False
    ) -> None:
        if not (is_real(low) and is_real(high) and low <= high and high - low >= 0):
            raise ValueError(f"A range needs numbers low <= high, not {low!r} and {high!r}.")
        if open not in (False, True, "low", "high"):
            raise ValueError(f"open is True, False, 'low' or 'high', not {open!r}.")
        self.low, self.high, self.log = float(low), float(high), bool(log)
        self.open_low = open in (True, "low") or low == -math.inf
        self.open_high = open in (True, "high") or high == math.inf
        if log and (low < 0 or (low == 0 and not self.open_low)):
            raise ValueError(f"A logarithmic range needs low > 0, or an open end at 0: {low!r}.")
        self.bounded = math.isfinite(low) and math.isfinite(high)
        self.first, self.last = self._searched()
        """The least and the greatest value that the search tries."""
        if not (self.contains(self.first) and self.contains(self.last)):
            raise ValueError(f"The open range from {low!r} to {high!r} is empty, or nearly so.")
        if not math.isfinite(self.last - self.first):
            raise ValueError(f"The range from {low!r} to {high!r} is too wide: use inf for an end.")
        self.near_zero = 1e-3 * (self.high - self.low if self.bounded else 1.0)
        """The size that 0 is taken to have, where it must be moved by a relative amount."""
        self._start = math.log(self.first) if log else self.first
        self._span = (math.log(self.last) if log else self.last) - self._start
        self.stretched = not (self.bounded or log)
        """Whether half of the unit interval goes to numbers of ordinary size."""
        inside = [mark for mark in (0.0, 1.0, -1.0) if self.first < mark < self.last]
        self._marks = {self._level_of(mark): mark for mark in inside}
        self._marks |= {0.0: self.first, 1.0: self.last}
        self.levels = list(dict.fromkeys([0.0, 1.0, *self._marks, 0.5]))
        """Where on the unit interval the ends, 0, ±1 and the middle are."""

    def _searched(self) -> tuple[float, float]:
        low, high = self.low, self.high
        near = _LOG_EDGE if self.log else _EDGE**2

        def inside(end: float, other: float, sign: int) -> float:
            if math.isinf(end):
                return -sign * max(1.0, abs(other) if math.isfinite(other) else 0.0) / near
            return end + sign * (_EDGE**2 * abs(end) or near * min(high - low, 1.0))

        return (
            inside(low, high, 1) if self.open_low else low,
            inside(high, low, -1) if self.open_high else high,
        )

    def _level_of(self, mark: float) -> float:
        if not self.stretched:
            return ((0.0 if self.log else mark) - self._start) / self._span
        if math.isinf(self.low) and math.isinf(self.high):
            return 0.5 + mark * (1 + _EDGE) / 4
        end = self.first if math.isinf(self.high) else self.last
        odds = math.sqrt(abs(mark - end) / max(1.0, abs(end)))
        level = odds * (1 + _EDGE) / (1 + odds)
        return level if math.isinf(self.high) else 1 - level

    def _at(self, level: Any) -> Any:
        """The value at a coordinate or an array of them, or its logarithm if `log` is set."""
        if not self.stretched:
            return self._start + level * self._span
        if math.isinf(self.low) and math.isinf(self.high):
            odds = (2 * level - 1) / (1 - abs(2 * level - 1) + _EDGE)
            return odds * (1 + abs(odds)) / 2
        if math.isinf(self.high):
            return self.first + max(1.0, abs(self.first)) * (level / (1 - level + _EDGE)) ** 2
        return self.last - max(1.0, abs(self.last)) * ((1 - level) / (level + _EDGE)) ** 2

    def contains(self, value: Any) -> Any:
        """Whether a `value`, or each entry of an array, is in the range."""
        above = value > self.low if self.open_low else value >= self.low
        return above & (value < self.high if self.open_high else value <= self.high)

    def __str__(self) -> str:
        ends = [end for end, out in ((self.low, self.open_low), (self.high, self.open_high)) if out]
        left_out = " and ".join(f"{end:g}" for end in ends if math.isfinite(end))
        return f"from {self.low:g} to {self.high:g}" + (left_out and f", without {left_out}")

    def decode(self, point: Point, settings: Settings) -> Any:
        level = float(point[0])
        if level in self._marks:
            return self._marks[level]
        value = self._at(level)
        return min(max(math.exp(value) if self.log else value, self.first), self.last)

    def spread(self, levels: Point) -> Point:
        """`decode` for an array of coordinates, the `levels`."""
        values = np.exp(self._at(levels)) if self.log else self._at(levels)
        values = np.minimum(np.maximum(values, self.first), self.last)
        for level, mark in self._marks.items():
            values[levels == level] = mark
        return values

    def check(self, value: Any, settings: Settings | None) -> Any:
        if not (is_float(value) and self.contains(value)):
            raise ValueError(f"{value!r} is not a number {self}")
        return float(value)

    def argument(self, value: Any) -> Any:
        # So that 1/0 and overflow behave as they do in an array.
        return np.float64(value)

    def lifted(self, value: Any, lift: Lift) -> Any:
        return lift(self, value)

    def corners(self) -> list[Point]:
        return [np.array([level]) for level in self.levels]

    def level(self, rng: np.random.Generator) -> float:
        """A coordinate from `rng`: anywhere, on a landmark, or at any small distance from one."""
        style, pick, depth, side = rng.random(4).tolist()
        if style < 0.6:
            return pick
        mark = self.levels[int(pick * len(self.levels))]
        if style < 0.72:
            return mark
        offset = math.copysign(10 ** (-0.5 - 6 * depth**2), side - 0.5)
        return mark + offset if 0 <= mark + offset <= 1 else mark - offset

    def sample(self, rng: np.random.Generator) -> Point:
        return np.array([self.level(rng)])

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        return [self.low] if self.low == self.high else None

    def shrink(self, value: Any, accepts: Accepts) -> Any:
        return next((v for v in rounder(value) if self.contains(v) and accepts(v)), value)

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        moved = value + (value or self.near_zero) * size * rng.uniform(-1, 1)
        moved = moved if self.contains(moved) else 2 * value - moved
        moved = min(max(moved, self.low), self.high)
        return moved if self.contains(moved) else value

    def far_ends(self) -> list[int]:
        return [end for end, out in ((-1, self.open_low), (1, self.open_high)) if out]

    def toward(self, value: Any, end: int, factor: Any, rng: np.random.Generator) -> Any:
        return float(self.beyond(end, factor))

    def beyond(self, end: int, factor: Any) -> Any:
        """`toward` this `end`, for a `factor` or an array of them."""
        goal, other = (self.high, self.low) if end > 0 else (self.low, self.high)
        if math.isfinite(goal):
            return goal - end * min(self.high - self.low, 1.0) / factor
        start = other if math.isfinite(other) else 0.0
        return start + end * max(1.0, abs(start)) * factor

    def scaled(self, value: float, power: float) -> float:
        """The `value` with its distance from an end, or else from 0, multiplied by 2 ** `power`.

        Between two finite ends, it is the ratio of the two distances that is multiplied.
        """
        if not power:
            return value
        factor = 2.0 ** min(max(power, -600), 600)
        above, below = value - self.low, self.high - value
        if self.bounded:
            odds = factor * min(max(above, 1e-30 * below) / max(below, 1e-9 * above), 1e30)
            return min(self.low + (self.high - self.low) * odds / (1 + odds), self.high)
        if math.isfinite(above):
            return self.low + (above or 1e-9) * factor
        return self.high - (below or 1e-9) * factor if math.isfinite(below) else value * factor


class Integer(Input):
    """A whole number from `low` to `high`, ends included, which may be infinite.

    `log` is as for `Real`. The near search goes no further from 0 than `searched`, and the far
    search takes the rest. By default that is all of a finite range, or about 10,000 values.
    """

    python = int

    def __init__(
        self, low: float, high: float, log: bool = False, *, searched: int | None = None
    ) -> None:
        whole = all(is_real(n) and (abs(n) == math.inf or n % 1 == 0) for n in (low, high))
        if not (whole and high - low >= 0):
            raise ValueError(
                f"{type(self).__name__} needs whole numbers low <= high, not {low!r} and {high!r}."
            )
        if log and low <= 0:
            raise ValueError(f"A logarithmic range needs low > 0, not {low!r}.")
        self.low: Any = low if low == -math.inf else int(low)
        self.high: Any = high if high == math.inf else int(high)
        self.log, self.bounded = bool(log), math.isfinite(high - low)
        ends = [abs(end) for end in (self.low, self.high) if math.isfinite(end)]
        if searched is None:
            searched = int(max([10_000, *(2 * end for end in ends)]))
        elif not (isinstance(searched, int) and searched >= max(low, -high, 0)):
            raise ValueError(f"searched is a whole number that reaches the range: {searched!r}.")
        self.first = int(max(self.low, -searched))
        self.last = int(min(self.high, searched))
        """The least and the greatest value that the search tries."""
        self._curved = not (self.bounded or log)
        scale = math.asinh if self._curved else int
        self._line = Real(scale(self.first), scale(self.last + 1), log)

    def decode(self, point: Point, settings: Settings) -> Any:
        value = self._line.decode(point, settings)
        whole = math.floor(math.sinh(value) if self._curved else value)
        return min(max(whole, self.first), self.last)

    def check(self, value: Any, settings: Settings | None) -> Any:
        if not (is_real(value) and self.low <= value <= self.high and value % 1 == 0):
            raise ValueError(f"{value!r} is not a whole number from {self.low} to {self.high}")
        return int(value)

    def lifted(self, value: Any, lift: Lift) -> Any:
        return lift(self, value)

    def corners(self) -> list[Point]:
        return self._line.corners()

    def sample(self, rng: np.random.Generator) -> Point:
        return self._line.sample(rng) if self.last - self.first > 8 else rng.random(1)

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        listed = self.high - self.low == self.last - self.first < limit
        return list(range(self.low, self.high + 1)) if listed else None

    def shrink(self, value: Any, accepts: Accepts) -> Any:
        base = min(max(0, self.low), self.high)
        sign = 1 if value > base else -1
        steps = [0, 1, 2, 3, 4, *(2**k for k in range(3, abs(value - base).bit_length()))]
        options = [base + sign * step for step in steps]
        options += [int(v) for v in rounder(float(value))] if is_float(value) else []
        for option in dict.fromkeys(options):
            if abs(option) < abs(value) and self.low <= option <= self.high and accepts(option):
                return option
        return value

    def far_ends(self) -> list[int]:
        return [-1] * (self.low < self.first) + [1] * (self.last < self.high)

    def toward(self, value: Any, end: int, factor: Any, rng: np.random.Generator) -> Any:
        return min(max(end * factor, self.low), self.high)


class Size(Integer):
    """A length from `low` to `high`, drawn once a case however many inputs use it.

    Without a `high` it stands for every length. The near search then goes up to `searched`, by
    default 8 lengths in all, and the far search plays patterns at greater ones.
    """

    def __init__(self, low: int, high: float = math.inf, *, searched: int | None = None) -> None:
        if not (is_real(low) and 1 <= low < math.inf):
            raise ValueError(f"A Size starts at a whole number from 1 up, not at {low!r}.")
        if searched is None and high == math.inf:
            searched = int(low) + 7
        super().__init__(low, high, searched=searched)
        self._line, self._curved = Real(self.first, self.last + 1), False

    def level_of(self, length: int) -> float:
        """A coordinate at which it has this `length`."""
        return (length + 0.5 - self.first) / (self.last + 1 - self.first)

    def sizes(self) -> list[tuple["Size", int]]:
        return [(self, 0)]

    def lengths(self, value: Any) -> list[tuple["Size", int]]:
        return [(self, value)]

    def without(self, value: Any, size: "Size", cut: slice) -> Any:
        return value - (cut.stop - cut.start) if size is self else value

    def at_lengths(self, value: Any, lengths: Mapping[Any, int], rng: np.random.Generator) -> Any:
        return lengths.get(self, value)

    def in_use(self, point: Point) -> NDArray[np.bool_]:
        return np.zeros(1, dtype=np.bool_)


class Choice(Input):
    """One of a few JSON `values`. Witnesses prefer the earlier ones."""

    def __init__(self, *values: Any) -> None:
        if not values:
            raise ValueError("Choice needs at least one value.")
        try:
            self._stored = json.loads(json.dumps(values, allow_nan=False))
        except (TypeError, ValueError) as error:
            raise ValueError(f"Choice takes JSON values, for witnesses to hold: {error}") from None
        self.values = values
        self._texts = [json.dumps(value, sort_keys=True) for value in self._stored]

    def _index(self, value: Any) -> int:
        # By text first, because Python takes 1, 1.0 and True to be equal.
        text = json.dumps(value, sort_keys=True)
        return self._texts.index(text) if text in self._texts else self._stored.index(value)

    def decode(self, point: Point, settings: Settings) -> Any:
        return self._stored[min(int(point[0] * len(self.values)), len(self.values) - 1)]

    def check(self, value: Any, settings: Settings | None) -> Any:
        try:
            return self._stored[self._index(value)]
        except (TypeError, ValueError):
            raise ValueError(f"{value!r} is not one of {self._stored}") from None

    def argument(self, value: Any) -> Any:
        return self.values[self._index(value)]

    def corners(self) -> list[Point]:
        return [np.array([(i + 0.5) / len(self.values)]) for i in range(len(self.values))]

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        return list(self._stored) if len(self.values) <= limit else None

    def shrink(self, value: Any, accepts: Accepts) -> Any:
        return next((v for v in self._stored[: self._index(value)] if accepts(v)), value)


class Given(Input):
    """The `setting` "seed", "effort" or "data" of the call to `verify`."""

    width = 0

    def __init__(self, setting: str) -> None:
        if setting not in ("seed", "effort", "data"):
            raise ValueError(f"Given takes 'seed', 'effort' or 'data', not {setting!r}.")
        self.setting = setting

    def decode(self, point: Point, settings: Settings) -> Any:
        return settings[self.setting]

    def check(self, value: Any, settings: Settings | None) -> Any:
        return value if settings is None else settings[self.setting]

    def argument(self, value: Any) -> Any:
        return plain_copy(value) if isinstance(value, dict) else value

    def corners(self) -> list[Point]:
        return [np.empty(0)]

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        return [settings[self.setting]]


class Draws(Given):
    """A `numpy.random.Generator`, for an `Expectation`. The search cannot choose its seed."""

    def __init__(self) -> None:
        super().__init__("seed")

    def argument(self, value: Any) -> Any:
        return np.random.default_rng(value)
