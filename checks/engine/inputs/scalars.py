"""The kinds of input that are single values, and what the engine needs from every input.

An input has three faces. The search sees a point of a unit cube, a witness holds a JSON value,
and the claim's function gets an argument.
"""

import json
import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Point = NDArray[np.float64]
Settings = Mapping[str, Any]
Accepts = Callable[[Any], bool]
# Turns a range, and a value in it if there is one, into a ball or a symbol.
Lift = Callable[["Real | Integer", Any], Any]


class Input:
    """The range of one argument of a claim."""

    width = 1
    """How many coordinates of the unit cube it takes."""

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

    def whole_range(self, lift: Lift) -> Any:
        """An argument that stands for every value at once, made of the ranges from `lift`."""
        raise TypeError(f"{type(self).__name__} cannot be covered by intervals")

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


def is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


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
    """A real number from `low` to `high`, ends included. `log` searches every magnitude alike."""

    python = None
    """The function gets one of NumPy's numbers, where from `Integer` it gets one of Python's."""

    def __init__(self, low: float, high: float, log: bool = False) -> None:
        if not (is_real(low) and is_real(high) and math.isfinite(high - low) and low <= high):
            raise ValueError(f"A range needs finite numbers low <= high, not {low!r} and {high!r}.")
        if log and low <= 0:
            raise ValueError(f"A logarithmic range needs low > 0, not {low!r}.")
        self.low, self.high, self.log = float(low), float(high), bool(log)
        self.near_zero = 1e-3 * (self.high - self.low)
        """The size that 0 is taken to have, where it must be moved by a relative amount."""
        self._start = math.log(low) if log else self.low
        self._span = (math.log(high) if log else self.high) - self._start
        inside = [mark for mark in (0.0, 1.0, -1.0) if low < mark < high]
        self._marks = {((0.0 if log else m) - self._start) / self._span: m for m in inside}
        self._marks |= {0.0: self.low, 1.0: self.high}
        self.levels = list(dict.fromkeys([0.0, 1.0, *self._marks, 0.5]))
        """Where on the unit interval the ends, 0, ±1 and the middle are."""

    def decode(self, point: Point, settings: Settings) -> Any:
        level = float(point[0])
        if level in self._marks:
            return self._marks[level]
        value = self._start + level * self._span
        return min(max(math.exp(value) if self.log else value, self.low), self.high)

    def spread(self, levels: Point) -> Point:
        """`decode` for an array of coordinates, the `levels`."""
        values = self._start + levels * self._span
        values = np.minimum(np.maximum(np.exp(values) if self.log else values, self.low), self.high)
        for level, mark in self._marks.items():
            values[levels == level] = mark
        return values

    def check(self, value: Any, settings: Settings | None) -> Any:
        if not (is_real(value) and self.low <= value <= self.high):
            raise ValueError(f"{value!r} is not a number from {self.low:g} to {self.high:g}")
        return float(value)

    def argument(self, value: Any) -> Any:
        # So that 1/0 and overflow behave as they do in an array.
        return np.float64(value)

    def lifted(self, value: Any, lift: Lift) -> Any:
        return lift(self, value)

    def whole_range(self, lift: Lift) -> Any:
        return lift(self, None)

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
        return next((v for v in rounder(value) if self.low <= v <= self.high and accepts(v)), value)

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        moved = value + (value or self.near_zero) * size * rng.uniform(-1, 1)
        moved = moved if self.low <= moved <= self.high else 2 * value - moved
        return min(max(moved, self.low), self.high)


class Integer(Input):
    """A whole number from `low` to `high`, ends included. `log` is as for `Real`."""

    python = int

    def __init__(self, low: int, high: int, log: bool = False) -> None:
        if not (all(is_real(n) and float(n).is_integer() for n in (low, high)) and low <= high):
            raise ValueError(f"Integer needs whole numbers low <= high, not {low!r} and {high!r}.")
        if log and low <= 0:
            raise ValueError(f"A logarithmic range needs low > 0, not {low!r}.")
        self.low, self.high, self.log = int(low), int(high), bool(log)
        self._line = Real(self.low, self.high + 1, log)

    def decode(self, point: Point, settings: Settings) -> Any:
        return min(max(math.floor(self._line.decode(point, settings)), self.low), self.high)

    def check(self, value: Any, settings: Settings | None) -> Any:
        if not (is_real(value) and self.low <= value <= self.high and value == int(value)):
            raise ValueError(f"{value!r} is not a whole number from {self.low} to {self.high}")
        return int(value)

    def lifted(self, value: Any, lift: Lift) -> Any:
        return lift(self, value)

    def whole_range(self, lift: Lift) -> Any:
        return lift(self, None)

    def corners(self) -> list[Point]:
        return self._line.corners()

    def sample(self, rng: np.random.Generator) -> Point:
        return self._line.sample(rng) if self.high - self.low > 8 else rng.random(1)

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        return list(range(self.low, self.high + 1)) if self.high - self.low < limit else None

    def shrink(self, value: Any, accepts: Accepts) -> Any:
        base = min(max(0, self.low), self.high)
        sign = 1 if value > base else -1
        steps = [0, 1, 2, 3, 4, *(2**k for k in range(3, abs(value - base).bit_length()))]
        options = [base + sign * step for step in steps]
        options += [int(v) for v in rounder(float(value))]
        for option in dict.fromkeys(options):
            if abs(option) < abs(value) and self.low <= option <= self.high and accepts(option):
                return option
        return value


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

    def corners(self) -> list[Point]:
        return [np.empty(0)]

    def every(self, settings: Settings, limit: int) -> list[Any] | None:
        return [settings[self.setting]]
