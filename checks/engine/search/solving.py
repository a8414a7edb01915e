"""The stage of the search that meets equations among the preconditions, with SciPy's solvers.

A witness that meets an equation only in floats is not confirmed exactly. The cases around it must
then violate the claim too, and miss the equation on every side, which shows that an exact solution
lies among them.
"""

import functools
import itertools
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from checks.engine.inputs.arrays import InBall, Reals
from checks.engine.inputs.base import Point
from checks.engine.inputs.scalars import Real
from checks.engine.opinion import Values
from checks.engine.result import brief
from checks.engine.search.far.routes import Path, value_at, with_value
from checks.engine.search.ledger import INVALID, Ledger
from checks.engine.stability import near_a_solution

_SOLVED = 1e-10
_PIVOTS = 4


def has_equations(ledger: Ledger, rng: np.random.Generator) -> bool:
    """Whether most cases so far were discarded, and an equation is among the reasons."""
    if 2 * ledger.counts["rejected"] <= ledger.counts.total():
        return False
    points = (ledger.space.sample(rng) for _ in range(min(20, ledger.left // 10)))
    return any(ledger.waiving(ledger.values_at(point)).misses.any() for point in points)


def solve(ledger: Ledger, rng: np.random.Generator) -> None:
    """Solve from one start after another, and from every other solution climb along the rest."""
    for turn in itertools.count():
        if ledger.witness is not None:
            return
        start = ledger.space.sample(rng) if turn % 4 > 1 else rng.random(ledger.space.width)
        surface = _Surface(ledger, start)
        if (levels := surface.nearest(start[surface.free])) is None:
            continue
        _land(ledger, surface.values(levels), rng)
        if turn % 2 == 0 and (levels := surface.nearest(surface.summit(levels))) is not None:
            _land(ledger, surface.values(levels), rng)


class _Surface:
    """The solutions that have the lengths of the point `start`."""

    def __init__(self, ledger: Ledger, start: Point) -> None:
        self._ledger, self._start, self.free = ledger, start, ledger.space.in_use(start)
        self._at = functools.cache(lambda levels: ledger.waiving(self.values(np.array(levels))))
        self._count = ledger.waiving(ledger.values_at(start)).misses.size

    def values(self, levels: Point) -> Values:
        point = self._start.copy()
        point[self.free] = levels
        return self._ledger.values_at(point)

    def _misses(self, levels: Point) -> Point:
        """On a scale that grows slowly, since the sides may be of any magnitude."""
        misses = np.subtract(*np.arcsinh(self._at(tuple(levels)).sides))
        if misses.size != self._count:
            return np.full(self._count, 1e3)
        return np.nan_to_num(misses, nan=1e3, posinf=1e3, neginf=-1e3)

    def nearest(self, levels: Point) -> Point | None:
        from scipy.optimize import least_squares

        if not (self._count and levels.size):
            return None
        limits = {"xtol": 1e-15, "ftol": 1e-6, "gtol": None, "max_nfev": 30}
        with suppress(ValueError):  # as when nothing that is free has an effect
            found = least_squares(self._misses, levels, bounds=(0, 1), method="dogbox", **limits)
            return found.x if abs(found.fun).max() < _SOLVED else None
        return None

    def summit(self, levels: Point) -> Point:
        from scipy.optimize import minimize

        def cost(levels: Point) -> float:
            reading = self._at(tuple(levels)).reading
            return -np.arcsinh(INVALID if reading is None else reading.worst.score)

        found = minimize(
            cost,
            levels,
            method="SLSQP",
            bounds=[(0, 1)] * levels.size,
            constraints={"type": "eq", "fun": self._misses},
            options={"maxiter": 25, "ftol": 1e-10},
        )
        return np.clip(np.nan_to_num(found.x), 0, 1)


def _land(ledger: Ledger, values: Values, rng: np.random.Generator) -> None:
    """Examine a case beside a solution that meets the equations to the last bit, as `==` asks."""
    reading = ledger.waiving(values).reading
    violated = reading is not None and reading.worst.violated
    if violated:
        for option in _rounder(ledger, values):
            ledger.examine(option)
            if ledger.witness is not None:
                return
    if ledger.examine(values).status != "rejected" or reading is None:
        return
    miss = abs(ledger.waiving(values).misses).sum()
    for _ in range(200 if violated else 20):
        moved = ledger.space.nudged(values, 10 ** rng.uniform(-16, -14.5), rng)
        misses = ledger.waiving(moved).misses
        if misses.size and abs(misses).sum() <= miss:
            values, miss = moved, abs(misses).sum()
        if not miss:
            ledger.examine(values)
            return
    if not violated:
        if ledger.closest is not None:
            ledger.counts["holds"] += 1  # It is a solution but for the last bits.
    elif not ledger.unsettled and near_a_solution(ledger.space, values, ledger.waiving):
        ledger.unsettled = (
            f"The claim is violated near {brief(repr(values))}, where the equations among its "
            "preconditions have a solution, but no floats were found that meet them exactly. "
            "State them with np.isclose."
        )


def _rounder(ledger: Ledger, values: Values) -> Iterator[Values]:
    """Solutions in which all numbers but one are round. Those that are all round come first."""
    from scipy.optimize import root_scalar

    plain = [p for p, kind in ledger.space.paths() if isinstance(kind, Real | Reals | InBall)]
    entries = [(p, i) for p in plain for i in np.ndindex(np.shape(value_at(values, p)))]
    solutions = []
    for digits, (path, index) in itertools.product((0, 1, 2), entries[:_PIVOTS]):
        rounded = functools.reduce(functools.partial(_rounded, digits), plain, values)
        put = functools.partial(_with_entry, rounded, path, index)
        start = float(np.array(value_at(values, path))[index])
        with suppress(ValueError, ArithmeticError):
            miss = functools.partial(lambda put, x: ledger.waiving(put(x)).misses.sum(), put)
            root = root_scalar(
                miss, x0=start, x1=1.001 * start + 1e-9, xtol=1e-300, maxiter=15
            ).root
            for rank, x in enumerate((float(f"{root:.9e}"), root)):
                solution = ledger.space.check(put(x), ledger.settings)
                if not ledger.waiving(solution).misses.any():
                    solutions.append((rank, solution))
    yield from (solution for _, solution in sorted(solutions, key=lambda pair: pair[0]))


def _rounded(digits: int, values: Values, path: Path) -> Values:
    round_one = np.vectorize(lambda x: float(f"{x:.{digits}e}"))
    return with_value(values, path, round_one(value_at(values, path)).tolist())


def _with_entry(values: Values, path: Path, index: tuple[int, ...], entry: float) -> Values:
    array = np.array(value_at(values, path))
    array[index] = entry
    return with_value(values, path, array.tolist())
