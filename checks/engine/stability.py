"""Judging a violation in code that runs only on floats, such as a solver or a compiled learner."""

import ctypes
import math
import sys
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from checks.engine.inputs.base import Point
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


class Waived(NamedTuple):
    """A run in which equations were let pass: its `reading`, and their left and right `sides`."""

    reading: Reading | None
    sides: Point

    @property
    def misses(self) -> Point:
        return self.sides[0] - self.sides[1]


def near_a_solution(
    space: Built, values: dict[str, Any], run: Callable[[dict[str, Any]], Waived]
) -> bool:
    """Whether a case that meets its equations only in floats has an exact solution beside it.

    The cases around it must violate the claim as it does, and miss the equations on every side.
    Their misses must double with their distance, which rounding errors do not.
    """
    from scipy.optimize import nnls

    here, around = run(values), []
    if here.reading is None or not here.misses.size or here.reading.worst.score < 1e-6:
        return False
    for seed in range(4 * here.misses.size + 12):
        near, far = (
            run(space.nudged(values, size, np.random.default_rng(seed))) for size in (1e-9, 2e-9)
        )
        if near.reading is None or far.reading is None or near.sides.shape != far.sides.shape:
            continue
        if abs(far.reading.worst.gap / here.reading.worst.gap - 1) > 0.25:
            return False
        if near.misses.all() and np.allclose(far.misses, 2 * near.misses, rtol=1e-2, atol=0):
            around.append(near.misses)
    if len(around) <= here.misses.size or len({misses.size for misses in around}) > 1:
        return False
    # Is 0 a mixture of the misses?
    system = np.vstack([(around / np.abs(around).max(axis=0)).T, np.ones(len(around))])
    return bool(nnls(system, np.eye(len(system))[-1])[1] < 1e-6)
