"""Climbing one route: many recipes on the low rungs, and the most promising on the high ones."""

import itertools
import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from checks.engine.judge import Found
from checks.engine.opinion import Values
from checks.engine.search.far.probe import LEAST_COST, Probe, Sight
from checks.engine.search.far.recipes import Maker, Recipe
from checks.engine.search.far.routes import Route
from checks.engine.search.far.trend import limit_of, rising_rungs
from checks.engine.search.ledger import INVALID, Spent
from checks.engine.search.optimise import TIE

# In doublings: how far a route goes if a case grows with it, if it does not, and for a real number.
_LONG, _HUGE, _REAL = 12, 40, 64
_LEAP = 8  # The doublings between two cases beyond _HUGE.
_ORDINARY = 13  # The near search goes as far as this with integers.
_GROWN = 8 * LEAST_COST
_MOST_BYTES = 400e6
_MOST_RECIPES = 64


class Climbed(NamedTuple):
    """How far a `route` was followed, and what stopped it if a case did."""

    route: Route
    rung: int
    top: Values | None
    """The best case on the last `rung` that had a decided one."""
    closest: Found | None
    obstacle: str
    ratios: list[float]
    """The last four ratios, if they were still rising when the budget ended."""
    limit: float | None
    """Where they are heading."""
    level: bool = False
    """Whether the last two rungs added under 1% to the highest ratio."""

    def may_grow(self, factor: float) -> bool:
        """Whether the ratio is heading for more than this multiple of where it was."""
        return self.limit is not None and self.limit > factor * self.ratios[-1]


class Climber(NamedTuple):
    """A recipe, with what it gave on the last two rungs."""

    recipe: Recipe
    last: Sight | None = None
    before: Sight | None = None

    @property
    def score(self) -> float:
        """Ties come last among the decided, since most are trivial and lead nowhere."""
        score = -math.inf if self.last is None else self.last.score
        return INVALID if abs(score) < TIE else score

    @property
    def promise(self) -> float:
        """Its score four rungs on, if it goes on as it did."""
        rise = self.score - self.before.score if self.before else 0.0
        return self.score + 4 * min(rise, 0.7) if math.isfinite(rise) else self.score


def can_go_on(last: Sight | None, before: Sight | None, most: float) -> bool:
    """Whether the next rung is affordable. Memory may grow as 2 ** n, which squares its growth."""
    if last is None:
        return True
    growth = max(last.peak / max(before.peak if before else 0, 4000), 1.5)
    return last.cost <= most and last.peak * growth**2 <= _MOST_BYTES


class Ladder:
    """Spends about `work` units, and at most so many `cases`, on one route."""

    def __init__(self, probe: Probe, route: Route, work: float, cases: float) -> None:
        self.probe, self.route, self.ledger = probe, route, probe.ledger
        self.maker = Maker(self.ledger.space, self.ledger.settings, route)
        self._last_unit, self._last_case = probe.spent + 3 * work, probe.cases + cases
        self._share, self._least_cost = work / 12, max(LEAST_COST, 2 * work / max(cases, 1))
        self._best: dict[int, Climber] = {}
        self._obstacle = ""
        probe.misled = False

    def climb(self, bases: list[Values], rng: np.random.Generator) -> Climbed:
        count = int(min(max(self._share / self._least_cost, 1), _MOST_RECIPES))
        starts = itertools.islice(itertools.cycle(bases), count)
        climbers, ended = [Climber(self.maker.recipe(base, rng)) for base in starts], False
        with suppress(Spent):
            ended = self._ascend(climbers)
        rungs = [] if ended or self.ledger.witness else rising_rungs(self._ratios())
        if rungs:
            with suppress(Spent):
                self._descend(rungs)
        exact = {k: self._found(k) for k in rungs}
        ratios = self._ratios() | {
            k: math.exp(min(f.entry.score, 700)) for k, f in exact.items() if f
        }
        rising = [ratios[k] for k in rising_rungs(ratios)] if rungs else []
        limit = limit_of(rising) if rising else None
        if not self._best:
            return Climbed(self.route, 0, None, None, self._obstacle, rising, limit)
        rung, highest = max(self._best), max(c.score for c in self._best.values())
        closest = self._found(min(k for k, c in self._best.items() if c.score >= highest - 1e-3))
        top = self._sight(rung).values
        level = any(c.score >= highest - 0.01 for k, c in self._best.items() if k <= rung - 2)
        return Climbed(self.route, rung, top, closest, self._obstacle, rising, limit, level)

    def _ascend(self, climbers: list[Climber]) -> bool:
        """Whether it came to the end of the range, or to where the ratio stopped rising."""
        rungs = self.route.rungs()
        for rung in rungs:
            doublings = rung * self.route.bits
            if self.route.whole and doublings > _HUGE and rung % _LEAP and rung != rungs[-1]:
                continue
            if self.route.whole and doublings > _HUGE and not self.probe.refuting:
                return False
            climbers = [c for c in climbers if can_go_on(c.last, c.before, self.probe.most)]
            if not climbers or (
                self.probe.judge.solver and self._best and not self._ordinary(rung)
            ):
                return False
            climbers = [self._step(c, rung) for c in self._chosen(climbers, doublings)]
            if rung - 1 in self._best and climbers[0].score == -math.inf:
                climbers[0] = self._admitted(climbers[0], rung)
            best = max(climbers, key=lambda climber: climber.score)
            sight = best.last
            assert sight is not None
            if sight.reading is not None and best.before and best.before.rejected:
                self._to_the_edge(best, rung, rung - 1)
            elif sight.rejected and rung - 1 in self._best:
                self._to_the_edge(self._best[rung - 1], rung - 1, rung)
            if sight.reading is not None:
                if (tuned := self._tuned(best, rung)).score > best.score:
                    climbers.append(best := tuned)
                self._best[rung] = best
            elif self._best and all(c.last and c.last.trouble for c in climbers):
                self._obstacle = sight.trouble
                if self._ordinary(rung) or len(climbers) > 1:
                    self.probe.confirm_failure(sight)
                return False
            costs = [c.last.cost for c in climbers if c.last]
            goal = _REAL if not self.route.whole else _LONG if max(costs) > _GROWN else _HUGE
            if doublings >= goal and not self._is_rising(rung):
                return True
        return self.route.is_finite

    def _to_the_edge(self, climber: Climber, inside: float, outside: float) -> None:
        """A claim for T ≥ T₀ is often tightest at T₀, which lies between two rungs."""
        for _ in range(min(self._allowance([climber], 0), 24)):
            middle = (inside + outside) / 2
            if self._step(climber, middle).score > -math.inf:
                inside = middle
            else:
                outside = middle

    def _ordinary(self, rung: float) -> bool:
        return rung * self.route.bits <= (_ORDINARY if self.route.whole else _HUGE)

    def _is_rising(self, rung: int) -> bool:
        scores = [climber.score for climber in self._best.values()][-max(3, rung // 8) :]
        if rung not in self._best:
            return False
        # Beside a large term that both sides share, even a tiny rise may close the gap.
        return scores[-1] > max(scores[0] + min(1e-4, abs(scores[0]) / 2), -700)

    def _allowance(self, climbers: list[Climber], doublings: int) -> int:
        """How many cases one rung can afford."""
        cost = max(2 * float(np.mean([c.last.cost if c.last else 0 for c in climbers])), 1)
        cheap = 4 if self.route.whole and doublings > _LONG and cost < 2 * _GROWN else 1
        return int(self._share / max(cost, self._least_cost) / cheap)

    def _chosen(self, climbers: list[Climber], doublings: int) -> list[Climber]:
        """As many as the rung can afford: the best and the most promising, by turns."""
        places = range(len(climbers))
        by_score = sorted(places, key=lambda i: -climbers[i].score)
        by_promise = sorted(places, key=lambda i: -climbers[i].promise)
        order = dict.fromkeys(itertools.chain(*zip(by_score, by_promise, strict=True)))
        least = 2 if self._least_cost == LEAST_COST else 1
        return [climbers[i] for i in order][: max(self._allowance(climbers, doublings), least)]

    def _step(self, climber: Climber, rung: float) -> Climber:
        probe = self.probe
        spent = probe.spent >= self._last_unit or probe.cases >= self._last_case
        if spent or probe.misled or not self.ledger.unbroken:
            raise Spent
        values = self.maker.case(climber.recipe, rung)
        if values is None:
            return Climber(climber.recipe, Sight({}, None, 0, 0, "floats go no further"))
        return Climber(climber.recipe, probe.look(values, self._ordinary(rung)), climber.last)

    def _moved(self, climber: Climber, rung: int, moves: np.ndarray) -> Climber:
        """The climber on the same rung, with each follower scaled by 2 ** its move."""
        recipe, doublings = climber.recipe, rung * self.route.bits
        # Half of a move is taken to be a change of slope, to be repeated on the next rung.
        turns = moves / 2 / (_LEAP if doublings > _HUGE else self.route.bits)
        shifts, slopes = recipe.shifts + moves - turns * doublings, recipe.slopes + turns
        moved = recipe._replace(shifts=(*shifts.tolist(),), slopes=(*slopes.tolist(),))
        return self._step(Climber(moved, climber.before), rung)

    def _runs(self, climber: Climber, rung: int) -> int:
        """How many cases a climber may spend on moving its followers."""
        allowance = self._allowance([climber], rung * self.route.bits)
        return min(allowance, 20 * len(climber.recipe.shifts))

    def _admitted(self, climber: Climber, rung: int) -> Climber:
        """A follower that runs along a precondition may overshoot it. So look for a way back in."""
        rng = np.random.default_rng(rung)
        for size in np.geomspace(0.03, 3, self._runs(climber, rung)):
            tried = self._moved(climber, rung, size * rng.normal(size=len(climber.recipe.shifts)))
            if tried.score > -math.inf:
                return tried
        return climber

    def _tuned(self, climber: Climber, rung: int, reach: float = 1.0) -> Climber:
        """The climber with the real numbers that follow the route at their best for this rung."""
        from scipy.optimize import minimize

        best, runs, count = climber, self._runs(climber, rung), len(climber.recipe.shifts)
        if runs < 2 * count + 2:
            return climber

        def cost(moves: np.ndarray) -> float:
            nonlocal best
            tried = self._moved(climber, rung, moves)
            best = max(best, tried, key=lambda one: one.score)
            # Where no case is decided, the cost slopes back toward the start.
            return -math.asinh(tried.score) if tried.score > INVALID else 10 + abs(moves).sum()

        start = np.zeros(count)
        if self.ledger.counts["rejected"] and runs >= 12 * count:
            # A simplex stalls against a precondition, where a line search does not.
            options: dict[str, Any] = {"maxfev": runs, "xtol": 1e-2 * reach}
            bounds = [(-2 * reach, 2 * reach)] * count
            minimize(cost, start, method="Powell", bounds=bounds, options=options)
        else:
            simplex = np.vstack([start, reach * np.eye(count)])
            options = {"maxfev": runs, "initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-6}
            minimize(cost, start, method="Nelder-Mead", options=options)
        return best

    def _descend(self, rungs: list[int]) -> None:
        """A ratio also rises if the recipes improved on the way. So try the last lower down."""
        recipe = self._best[rungs[-1]].recipe
        self._last_unit = self.probe.spent + 10 * self._share + 2 * self.probe.most
        for rung in reversed(rungs[:-1]):
            climber = self._step(Climber(recipe), rung)
            if math.isfinite(climber.score):
                climber = self._tuned(climber, rung)
            self._best[rung] = max(self._best[rung], climber, key=lambda one: one.score)
        for rung in rungs:  # An extrapolation magnifies small errors.
            self._best[rung] = self._tuned(self._best[rung], rung, reach=0.05)

    def _ratios(self) -> dict[int, float]:
        return {k: math.exp(c.score) for k, c in self._best.items() if abs(c.score) < 700}

    def _sight(self, rung: int) -> Sight:
        sight = self._best[rung].last
        assert sight is not None
        return sight

    def _found(self, rung: int) -> Found | None:
        return self.probe.without_rounding(self._sight(rung))
