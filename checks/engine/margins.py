"""Measuring how close the inequalities of one case come to breaking, in floating point."""

import math
import sys
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np

from checks.engine.inequality import Inequality, Mistake, Rejected, Undecided

ROUNDING = 1e-12
"""A violation smaller than this, relative to the terms, is never a refutation."""
OPAQUE_ROUNDING = 1e-9
"""The same for code that runs only on floats, whose own rounding cannot be followed."""

# Scores are logarithms of ratios of floats, so these lie beyond all of them.
_CERTAIN, _ONE_SIDED, _EMPTY = 1500.0, -1500.0, -2500.0


class Entry(NamedTuple):
    """One scalar inequality. `small` and `large` are its sides with negative terms moved across."""

    lhs: float
    rhs: float
    small: float
    large: float
    error: float

    @property
    def score(self) -> float:
        """What the search maximises: log(small / large), positive for a violation."""
        room = self.large + self.error
        if self.small == 0 or room == math.inf:
            return _ONE_SIDED - math.asinh(min(room, 1e308)) if room else _EMPTY
        ratio = self.small / room if room else math.inf
        if 0 < ratio < math.inf:
            return math.log(ratio)
        return _CERTAIN + math.asinh(min(self.small, 1e308)) if ratio else _ONE_SIDED

    @property
    def gap(self) -> float:
        return self.small - self.large - self.error

    @property
    def violated(self) -> bool:
        return self.score > ROUNDING

    @property
    def tightness(self) -> float:
        """small / large. What rounding or the stated error explains counts as exactly tight."""
        if self.small == 0:
            return 0.0
        ratio = self.small / self.large if self.large else math.inf
        return min(ratio, sys.float_info.max if self.violated else 1.0)


class Reading(NamedTuple):
    """The outcome of one case."""

    worst: Entry
    telling: Entry | None
    """The worst entry among those whose bound says something, if any does."""
    headroom: float | None
    """How far the bound came below the trivial one, from -1 to 1, if there is one."""

    def excused(self) -> "Reading":
        """Rounding explains the violation, so the case says nothing about tightness."""
        blank = self.worst._replace(small=0.0, large=0.0)
        return Reading(blank, self.telling and blank, self.headroom)


class Outcome(NamedTuple):
    """What became of a case. A `doubtful` one broke in floats, in a way that nothing confirms.

    A `mistaken` one failed because of how the function is written, and not because of its input.
    """

    status: Literal["holds", "violated", "rejected", "undecided", "doubtful", "failed", "mistaken"]
    reading: Reading | None = None
    detail: str = ""
    """How a violation was confirmed or explained, or why the case has no reading."""
    note: str = ""
    """What else the reader of a verdict should know of this case."""


def read(inequalities: list[Inequality]) -> Reading:
    """Raises `FloatingPointError` for a NaN, and `Rejected` if nothing at all is claimed."""
    return combined([part for part in map(_read_one, inequalities) if part is not None])


def combined(parts: list[Reading]) -> Reading:
    """The reading of several inequalities that must all hold."""
    if not parts:
        raise Rejected
    if len(parts) == 1:
        return parts[0]
    headroom = max((part.headroom for part in parts if part.headroom is not None), default=None)
    telling = [part.telling for part in parts if part.telling is not None]
    return Reading(
        max((part.worst for part in parts), key=lambda entry: entry.score),
        max(telling, key=lambda entry: entry.score) if headroom is None or headroom > 0 else None,
        headroom,
    )


def _read_one(inequality: Inequality) -> Reading | None:
    values = (*inequality.left, *inequality.right, inequality.error)
    if inequality.trivial is not None or not all(isinstance(v, float | int) for v in values):
        return _read_arrays(inequality)
    lhs = rhs = small = large = 0.0
    for term in map(float, inequality.left):
        lhs += term
        small, large = (small + term, large) if term > 0 else (small, large - term)
    for term in map(float, inequality.right):
        rhs += term
        small, large = (small, large + term) if term > 0 else (small - term, large)
    entry = _checked(Entry(lhs, rhs, small, large, float(inequality.error)))
    return Reading(entry, entry, None)


def _checked(entry: Entry) -> Entry:
    if math.isnan(entry.small - entry.large):
        raise FloatingPointError(f"the sides are {entry.lhs} and {entry.rhs}")
    if entry.error == math.inf:
        raise Undecided("the stated error is infinite")
    if not entry.error >= 0:
        raise FloatingPointError(f"the stated error is {entry.error}")
    return entry


def _floats(value: Any) -> np.ndarray:
    with suppress(TypeError, ValueError):
        array = np.asarray(value)
        if array.dtype.kind in "biufO" and value is not None:
            return array.astype(float, copy=False)
    raise Mistake(f"the sides of an Inequality are real numbers, not {value!r:.100}")


def _read_arrays(inequality: Inequality) -> Reading | None:
    left, right = list(map(_floats, inequality.left)), list(map(_floats, inequality.right))
    lhs, rhs = sum(left[1:], left[0]), sum(right[1:], right[0])
    small = sum(np.maximum(term, 0.0) for term in left) - sum(np.minimum(t, 0.0) for t in right)
    large = sum(np.maximum(term, 0.0) for term in right) - sum(np.minimum(t, 0.0) for t in left)
    trivial = _floats(math.inf if inequality.trivial is None else inequality.trivial)
    *columns, trivial = np.broadcast_arrays(
        lhs, rhs, small, large, _floats(inequality.error), trivial
    )
    lhs, rhs, small, large, error = columns
    if not small.size:
        return None

    def entry_at(index: Any) -> Entry:
        return _checked(Entry(*(float(column.flat[index]) for column in columns)))

    broken = np.isnan(small - large) | ~(error >= 0) | (error == math.inf)
    room = large + error
    # The same order as Entry.score, without the logarithms.
    rank = np.where(small > 0, small / room, np.where(room > 0, -np.minimum(room, 1e300), -1e301))
    worst = entry_at(np.where(broken, -math.inf, rank).argmax())
    if broken.any() and not worst.violated:
        entry_at(broken.argmax())
    if inequality.trivial is None:
        return Reading(worst, worst, None)
    if np.isnan(trivial).any():
        raise FloatingPointError("the trivial bound is nan")
    below = np.nan_to_num((trivial - rhs) / (abs(trivial) + abs(rhs)), nan=0.0)
    below = np.where(np.isinf(trivial - rhs), np.sign(trivial - rhs), below) - ROUNDING
    informative = (below > 0) & ~broken
    telling = (
        entry_at(np.where(informative, rank, -math.inf).argmax()) if informative.any() else None
    )
    return Reading(worst, telling, float(below[~broken].max()))
