"""The stages of the search that climb the margin, with the optimisers of SciPy and cma."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from checks.engine.inputs.base import Point
from checks.engine.margins import ROUNDING
from checks.engine.search.ledger import INVALID, Ledger, Spent
from unigrad.common.evolution import evolve

Cost = Callable[[Point], float]

TIE = 1e-6
"""Sides whose ratio is this close to 1 are tied, perhaps for a trivial reason."""


def improve(ledger: Ledger, rng: np.random.Generator) -> None:
    """Take turns among the optimisers until the budget is spent."""
    space, budget = ledger.space, ledger.left
    width, starts = space.typical_width(), spread_out(ledger)

    def ratio(point: Point) -> float:
        return -_squeezed(ledger.score(point))

    def difference(point: Point) -> float:
        # A ratio is drawn to where both sides agree for a trivial reason, and this is not.
        reading = ledger.at(point).reading
        return 1e3 if reading is None else -math.asinh(max(min(reading.worst.gap, 1e300), -1e300))

    if budget < max(300, 10 * width):
        while True:
            _mutate(ledger, rng)
    for turn in itertools.count():
        start = starts[turn] if turn < len(starts) else ledger.space.sample(rng)
        climb = difference if turn % 3 == 2 else ratio
        with ledger.stage(budget * (0.06 if width <= 10 else 0.3)):
            _within(space.in_use(start), _quasi_newton, climb, start)
        if turn % 4 == 0 and width > 2 and abs(ledger.score(_best(ledger))) < TIE:
            with ledger.stage(budget * 0.35):
                while ledger.witness is None:
                    _away_from_ties(ledger, starts, rng)
        if turn == 1:
            with ledger.stage(budget * 0.25):
                if space.width <= 4:
                    _differential_evolution(ratio, starts, rng)
                else:
                    best, strategy = _best(ledger), functools.partial(_evolution_strategy, rng=rng)
                    _within(space.in_use(best), strategy, ratio, best)
        if turn % 4 == 1:
            with ledger.stage(budget * 0.08):
                while True:
                    _mutate(ledger, rng)
            with ledger.stage(budget * 0.08):
                best, polish = _best(ledger), _simplex if width <= 10 else _quasi_newton
                _within(space.in_use(best), polish, ratio, best)
        ledger.at(ledger.space.sample(rng))


def seek_informative(ledger: Ledger, rng: np.random.Generator) -> None:
    """Before a claim is called vacuous, look for a case whose bound beats the trivial one."""

    def cost(point: Point) -> float:
        reading = ledger.at(point).reading
        return 2.0 if reading is None or reading.headroom is None else -reading.headroom

    if ledger.left >= 300:
        with ledger.stage(ledger.left * 0.3):
            _evolution_strategy(cost, _best(ledger), rng)


def _away_from_ties(ledger: Ledger, starts: list[Point], rng: np.random.Generator) -> None:
    """One short climb from a fresh start, which is given up once it settles on a tie.

    Ties such as A = B attract every climb. Holding some coordinates still keeps it off them.
    """
    if rng.random() < 0.3:  # A tie may also be a saddle, with a violation beside it.
        tie = starts[rng.integers(len(starts))]
        spread = rng.uniform(0.02, 0.2) * ledger.space.in_use(tie)
        points = [np.clip(tie + spread * rng.normal(size=tie.size), 0, 1) for _ in range(3)]
    else:
        points = [ledger.space.sample(rng) for _ in range(10)]
    drawn = [(ledger.score(point), point) for point in points]
    score, start = max(drawn, key=lambda pair: pair[0] if abs(pair[0]) > 1e-3 else INVALID)
    free = ledger.space.in_use(start)
    if rng.random() < 0.5:
        free &= rng.random(free.size) < 0.6
    patience = 2 * free.sum() + 2

    def ratio(point: Point) -> float:
        nonlocal patience
        found = ledger.score(point)
        patience -= -TIE < found < ROUNDING
        if patience < 0:
            raise Spent
        # Close to a tie the slope is tiny, and L-BFGS-B would take it for the summit.
        return -_squeezed(found / min(max(abs(score), 1e-3), 1.0))

    with ledger.stage(40 * (free.sum() + 1)):
        _within(free, _quasi_newton, ratio, start)


def _within(free: Any, optimiser: Callable[[Cost, Point], None], cost: Cost, start: Point) -> None:
    """Run an optimiser on the `free` coordinates only."""

    def restricted(levels: Point) -> float:
        point = start.copy()
        point[free] = levels
        return cost(point)

    if free.any():
        optimiser(restricted, start[free])


def _squeezed(score: float) -> float:
    """Keeps line searches from being thrown by the huge scores of degenerate cases."""
    return math.asinh(max(score, INVALID))


def _best(ledger: Ledger) -> Point:
    return max(ledger.visited, key=lambda pair: pair[0])[1]


def spread_out(ledger: Ledger) -> list[Point]:
    """Good points that are far apart, the best first."""
    chosen: list[Point] = []
    for _, point in sorted(ledger.visited, key=lambda pair: -pair[0]):
        if all(np.abs(point - other).mean() > 0.1 for other in chosen):
            chosen.append(point)
            if len(chosen) == 12:
                break
    return chosen


def _mutate(ledger: Ledger, rng: np.random.Generator) -> None:
    """Try a few neighbours of the best point. This also moves integers, choices and lengths."""
    best = _best(ledger)
    score = ledger.score(best)
    for _ in range(20):
        moved = rng.random(best.size) < best.size ** -rng.random()
        moved[rng.integers(best.size)] = True
        if rng.random() < 0.4:
            other = ledger.space.sample(rng)
        else:
            other = best + 10 ** rng.uniform(-3, -0.3) * rng.normal(size=best.size)
        point = np.clip(np.where(moved, other, best), 0, 1)
        if (found := ledger.score(point)) >= score:
            best, score = point, found


def _quasi_newton(cost: Cost, start: Point) -> None:
    from scipy.optimize import minimize

    options = {"ftol": 1e-13, "gtol": 1e-11, "maxfun": 10**9, "maxcor": 30}
    minimize(cost, start, method="L-BFGS-B", bounds=[(0, 1)] * start.size, options=options)


def _simplex(cost: Cost, start: Point) -> None:
    from scipy.optimize import minimize

    options = {"xatol": 1e-9, "fatol": 1e-14, "adaptive": start.size > 2}
    minimize(cost, start, method="Nelder-Mead", bounds=[(0, 1)] * start.size, options=options)


def _differential_evolution(cost: Cost, starts: list[Point], rng: np.random.Generator) -> None:
    from scipy.optimize import differential_evolution

    width = starts[0].size
    population = np.vstack([*starts[1:], rng.random((8 + 4 * width, width))])
    differential_evolution(cost, [(0, 1)] * width, init=population, rng=rng, tol=1e-9, polish=False)


def _evolution_strategy(cost: Cost, start: Point, rng: np.random.Generator) -> None:
    def penalised(points: list[Point]) -> list[float]:
        # The box is kept by a penalty, which costs less than cma's own way.
        outside = [float(np.sum((point - np.clip(point, 0, 1)) ** 2)) for point in points]
        costs = [cost(point[: start.size]) for point in points]
        spread = float(np.subtract(*np.percentile(costs, [75, 25])))
        return [c + spread * far for c, far in zip(costs, outside, strict=True)]

    first = np.resize(start, max(start.size, 2))  # cma needs two coordinates
    evolve(penalised, first, 0.2, rng, CMA_diagonal=start.size > 40)
