"""The expected regret of a randomised learner.

The search's own scores are single plays, and the best of them is mostly luck. So a shortlist is
played again to choose a signal, and that is then measured on seeds that had no say in the choice.
"""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from adversaries.findings import Finding
from adversaries.randomness import SAME, SEEDED, UNSEEDED
from adversaries.search.objective import Broken
from adversaries.search.scoring import SEARCH_SEEDS, Scored, Scorer
from unigrad.arrays import Array
from unigrad.common import student

_FEWEST_PLAYS, MOST_PLAYS = 30, 400  # on which a result is measured
_MOST_DOUBTS = 8  # plays that must agree before a learner counts as deterministic
_ROUNDS = 1_000_000  # that are played to choose a signal, and as many to measure it
_REPEATS = 5  # of the measured plays are made twice, to see whether the seed fixes them
_PLAYS_EACH = 12  # that a signal on the shortlist may expect
_LONGEST_LIST, _MOST_ENTRIES = 128, 4_000_000


class Entrant(NamedTuple):
    score: float
    origin: str
    signal: Array


class Mean(NamedTuple):
    """Over many plays, with 95% intervals for the expected regret and score."""

    score: float
    regret: float
    interval: tuple[float, float]
    score_interval: tuple[float, float]
    randomness: str | None


class Shortlist:
    """The best signals from each origin, as many as so many `plays` can compare."""

    def __init__(self, plays: int) -> None:
        self.plays = plays
        self._origins: set[str] = set()
        self._listed: list[tuple[tuple[str, bool], Entrant]] = []

    def add(self, score: float, origin: str, signal: Array) -> None:
        room = max(2, min(self.plays // _PLAYS_EACH, _LONGEST_LIST, _MOST_ENTRIES // signal.size))
        # An origin's first signal is a group of its own, or a lucky variant would push it out.
        group = origin, origin in self._origins
        self._origins.add(origin)
        listed = [*self._listed, (group, Entrant(score, origin, signal))]
        listed.sort(key=lambda pair: -pair[1].score)
        # The best of every group goes before the second best of any.
        places = {group: itertools.count() for group, _ in listed}
        self._listed = sorted(listed, key=lambda pair: next(places[pair[0]]))[:room]

    def winner(self, scorer: Scorer) -> tuple[Entrant, int]:
        """By successive halving, with its mean score and the number of plays used."""
        left, used = [entrant for _, entrant in self._listed], 0
        stages, totals, each = (len(left) - 1).bit_length(), np.zeros(len(left)), 0
        for _ in range(stages):
            if (more := self.plays // (stages * len(left))) == 0:
                break
            for _ in range(more):
                seed = scorer.next_seed()  # the same for all, which makes them easier to compare
                totals += [scored(scorer, e.signal, e.origin, seed).score for e in left]
            used, each = used + more * len(left), each + more
            better = np.argsort(-totals, kind="stable")[: (len(left) + 1) // 2]
            left = [left[k]._replace(score=float(totals[k] / each)) for k in better]
            totals = totals[better]
        return left[0], used


def affordable(rounds: int, plays: int) -> int:
    """So many plays of T `rounds`, or fewer if they would take long."""
    return min(plays, _ROUNDS // (rounds + 100))


def unseen_seeds(seed: int, rounds: int, plays: int) -> range:
    """Seeds that no search gives to a learner, for about so many plays of T `rounds`."""
    first = int(np.random.default_rng(seed).integers(SEARCH_SEEDS // 2))
    return range(first, first + min(max(affordable(rounds, plays), _FEWEST_PLAYS), MOST_PLAYS))


def scored(scorer: Scorer, signal: Array, origin: str, seed: int | None) -> Scored:
    """One play. A finding is raised as Broken."""
    outcome = scorer.once(signal, origin, seed)
    if isinstance(outcome, Finding):
        raise Broken(signal, outcome, origin)
    return outcome


def ends_otherwise(
    scorer: Scorer, signal: Array, origin: str, regret: float, plays: int = _MOST_DOUBTS
) -> bool:
    """Whether a few more plays, at most so many, show that `regret` was a matter of chance."""
    seeds = (scorer.next_seed() for _ in range(min(plays, _MOST_DOUBTS)))
    return _varies(
        scorer, signal, (scored(scorer, signal, origin, k).regret for k in seeds), regret
    )


def _varies(scorer: Scorer, signal: Array, regrets: Iterable[float], regret: float) -> bool:
    """Whether any of the `regrets` on `signal` differs from `regret` by more than rounding."""
    size = scorer.arena.gradient_bound * scorer.arena.domain.diameter * len(signal)
    return not all(math.isclose(r, regret, rel_tol=SAME, abs_tol=SAME * size) for r in regrets)


def mean_on(scorer: Scorer, signal: Array, origin: str, seeds: range) -> Mean:
    """The mean of one play with each of the `seeds`."""
    scores, regrets = np.array([scored(scorer, signal, origin, seed) for seed in seeds]).T
    score, regret = float(scores.mean()), float(regrets.mean())
    randomness = None
    if _varies(scorer, signal, regrets, regret):
        fixed = scorer.takes_seed and not any(
            _varies(scorer, signal, [scored(scorer, signal, origin, seed).regret], before)
            for seed, before in zip(seeds[:_REPEATS], regrets, strict=False)
        )
        randomness = SEEDED if fixed else UNSEEDED
    return Mean(score, regret, _interval(regrets), _interval(scores), randomness)


def _interval(values: Array) -> tuple[float, float]:
    """Student's 95% interval for the mean."""
    mean, half = float(values.mean()), student.margin(values, 0.025)
    return mean - half, mean + half
