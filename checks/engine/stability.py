"""Judging a violation in code that runs only on floats, such as a solver or a compiled learner."""

import ctypes
import math
import sys
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

import numpy as np

from checks.engine.inputs.built import Built
from checks.engine.margins import OPAQUE_ROUNDING, Outcome, Reading

Evaluate = Callable[[dict[str, Any]], Reading | None]

# Unless the claim states its error, a violation must be this large relative to the terms.
GROSS = 5e-4
# A solver stops at an absolute tolerance, which says nothing about terms as small as this.
SOLVER_TOLERANCE = 1e-5
_ADVICE = "State the accuracy of that code as error=, or give About an exact check"


def _rounding_up_then_down() -> Generator[None, None, None]:
    """Switch this thread's floats to each directed rounding in turn, where the system allows it."""
    if sys.platform == "win32":
        return
    c = ctypes.CDLL(None)
    if not hasattr(c, "fesetround"):
        return
    before = c.fegetround()
    try:
        for mode in (0x800, 0x400, 0x400000, 0x800000):  # on x86, and on Arm
            if c.fesetround(mode) == 0 and c.fegetround() == mode:
                yield
    finally:
        c.fesetround(before)


def survives_rounding(values: dict[str, Any], reading: Reading, evaluate: Evaluate) -> bool:
    """Whether a violation is much the same when floats round up, and when they round down."""
    with closing(_rounding_up_then_down()) as modes:
        others = [evaluate(values) for _ in modes]
    gap = reading.worst.gap
    return all(other is None or abs(other.worst.gap - gap) < gap / 4 for other in others)


def by_nudging(
    space: Built,
    values: dict[str, Any],
    reading: Reading,
    evaluate: Evaluate,
    solver: bool,
) -> Outcome:
    """A real violation stays when floats round another way, and when the inputs move a little.

    Rounding error does not. The first test exposes a small term that a large one swallows, which
    happens in the same way at every input nearby.
    """
    entry = reading.worst
    if math.isinf(entry.small):
        return Outcome("failed", detail=f"the sides are {entry.lhs} and {entry.rhs}")
    if entry.score < OPAQUE_ROUNDING:
        return Outcome("holds", reading.excused(), "rounding")
    if entry.small < 1e-300:
        return Outcome("undecided", detail="the sides underflow")
    if not entry.error and (entry.score < GROSS or (solver and entry.gap < SOLVER_TOLERANCE)):
        return Outcome(
            "doubtful", reading, f"the violation is small enough for its error. {_ADVICE}"
        )
    if not survives_rounding(values, reading, evaluate):
        return Outcome("doubtful", reading, f"rounding up or down changes it. {_ADVICE}")
    rng = np.random.default_rng(0)
    for size in np.geomspace(1e-15, min(entry.score, 1.0) * 1e-3, 16).tolist():
        moved = space.nudged(values, size, rng)
        nearby = None if moved == values else evaluate(moved)
        if nearby is None or entry.gap / 2 < nearby.worst.gap < entry.gap * (
            2 if size < 1e-9 else math.inf
        ):
            continue
        # A steep function may shrink both sides, and leave their ratio.
        if size < 1e-9 or not entry.large or nearby.worst.score < entry.score / 2:
            return Outcome(
                "doubtful", reading, f"moving the inputs by {size:.0e} changes it. {_ADVICE}"
            )
    return Outcome("violated", reading, "floats")
