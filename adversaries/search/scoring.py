"""Plays one signal, of any length, against a fresh learner, and scores the result."""

import copy
import functools
import inspect
import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from adversaries.arena import EXPERTS, Arena, Instance
from adversaries.findings import Finding
from adversaries.play import (
    TIMEOUT,
    Guarded,
    NewLearner,
    decisions_on,
    fresh,
    play,
    unconstrained_regret,
)
from adversaries.randomness import takes_seed
from adversaries.scores import DynamicRegret, IntervalRegret
from unigrad import OnlineLearner, arguments
from unigrad.arrays import Array
from unigrad.learner import is_compiled

Score = Callable[..., float]  # of the regret and the instance, and perhaps of the decisions

# A search gives its learners seeds from here up. Those below are kept for measuring its result.
SEARCH_SEEDS = 2**30
_SCORE_SECONDS = 20  # that a default search spends in a ready score
_FEWEST_SCORED = 6


class Scored(NamedTuple):
    score: float
    regret: float


class Scorer:
    """All that the search knows of the learner. Without a `score`, the regret is the score.

    Every learner gets a new seed, so that no search can learn its coins.
    `last_seed` is that of the latest one, or None if it was given none.
    """

    def __init__(
        self,
        new_learner: NewLearner,
        arena: Arena,
        score: Score | None = None,
        *,
        timeout: float = TIMEOUT,
        unconstrained: bool = False,
        seed: int = 0,
    ) -> None:
        if score is not None and not callable(score):
            raise ValueError(f"score must be a function of two or three arguments, not {score!r}.")
        if isinstance(score, type):
            raise ValueError(f"score is a class. Make one, as in {score.__name__}(...).")
        require_playable(arena, timeout, unconstrained)
        self.new_learner, self.arena, self.score = new_learner, arena, score
        self.timeout, self.unconstrained = timeout, unconstrained
        self.takes_seed, self._sees_decisions = takes_seed(new_learner), sees_decisions(score, 2)
        first = SEARCH_SEEDS + int(np.random.default_rng(seed).integers(SEARCH_SEEDS // 2))
        self._seeds = itertools.count(first)
        self.last_seed: int | None = None
        self.on_scored: Callable[[float, str, Array], None] | None = None

    @property
    def rules(self) -> dict[str, Any]:
        return {"timeout": self.timeout, "unconstrained": self.unconstrained}

    @property
    def last_seeds(self) -> range | None:
        """`last_seed`, in the form that a result holds."""
        return None if self.last_seed is None else range(self.last_seed, self.last_seed + 1)

    def affords(self, evaluations: int, rounds: int) -> int:
        """So many evaluations of T `rounds`, or fewer if the score is known to be slow."""
        if not isinstance(self.score, DynamicRegret | IntervalRegret):
            return evaluations
        most = int(_SCORE_SECONDS / self.score.seconds(self.arena, rounds))
        return min(evaluations, max(most, _FEWEST_SCORED))

    def next_seed(self) -> int:
        seed = next(self._seeds)
        self.last_seed = seed if self.takes_seed else None
        return seed

    def maker(self, seed: int | None) -> NewLearner:
        """Makes learners with this seed, or for None with the factory's own."""
        self.last_seed = seed if self.takes_seed else None
        if self.last_seed is None:
            return self.new_learner
        return functools.partial(self.new_learner, seed=seed)  # type: ignore[call-arg]

    def sparring_partner(self) -> OnlineLearner:
        """A fresh learner for an opponent to play against, round by round."""
        made = fresh(self.maker(self.next_seed()), self.timeout)
        return made if is_compiled(made) else Guarded(made, self.arena.domain, **self.rules)

    def __call__(self, signal: Array, origin: str) -> Scored | Finding:
        """As `once` with a new seed, with a score that an optimiser can work with."""
        outcome = self.once(signal, origin, self.next_seed())
        if isinstance(outcome, Finding):
            return outcome
        if self.on_scored:
            self.on_scored(outcome.score, origin, signal)
        if self.unconstrained:  # a bettor's gains grow exponentially, and only their order matters
            unit = self.arena.lipschitz * self.arena.domain.diameter * len(signal)
            return Scored(unit * math.asinh(outcome.score / unit), outcome.regret)
        return outcome

    def rehearse(self, signal: Array) -> float | Finding:
        """The score of a signal shorter than the horizon, which a user's score never sees."""
        plain = copy.copy(self)
        plain.on_scored = None
        if not isinstance(self.score, DynamicRegret | IntervalRegret):
            plain.score, plain._sees_decisions = None, False
        outcome, self.last_seed = plain(signal, "rehearsal"), plain.last_seed
        return outcome if isinstance(outcome, Finding) else outcome.score

    def once(self, signal: Array, origin: str, seed: int | None) -> Scored | Finding:
        """The score and the regret on `signal`, or the first thing that the learner did wrong."""
        arena, make, decisions = self.arena, self.maker(seed), None
        if self._sees_decisions:
            learner = fresh(make, self.timeout)
            played = decisions_on(learner, arena.losses(signal), arena.domain, **self.rules)
            if isinstance(played, Finding):
                return played
            measure = unconstrained_regret if self.unconstrained else Arena.regret
            regret, decisions = measure(arena, signal, played), played
        elif isinstance(outcome := play(make, arena, signal, **self.rules), Finding):
            return outcome
        else:
            regret = outcome
        if self.score is None:
            return Scored(regret, regret)
        return Scored(self.score_of(regret, arena.instance(origin, signal), decisions), regret)

    def score_of(self, regret: float, instance: Instance, decisions: Array | None) -> float:
        """The score of one play. It is given the decisions only if it asks for them."""
        if self.score is None:
            return regret
        score = float(self.score(regret, instance, *[decisions] * self._sees_decisions))
        if not math.isfinite(score):
            raise ValueError(
                f"score returned {score} on {instance.name}; it must be a finite number."
            )
        return score


def require_playable(arena: Arena, timeout: float, unconstrained: bool) -> None:
    arguments.positive("timeout", timeout)
    if not isinstance(unconstrained, bool):
        raise ValueError(f"unconstrained must be True or False, not {unconstrained!r}.")
    if unconstrained and (arena.smoothness or arena.kind == EXPERTS):
        raise ValueError(
            f"An unconstrained learner is played on the class convex, not {arena.kind}, whose "
            "bounds hold on the domain only."
        )


def sees_decisions(function: Score | None, place: int) -> bool:
    """Whether it has an argument at this place, counted from 0, for the decisions.

    One with a default may be a constant, unless it is named decisions.
    """
    try:
        parameters = inspect.signature(function).parameters.values() if function else ()
    except (TypeError, ValueError):
        return False
    usual = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    return any(p.default is p.empty or p.name == "decisions" for p in usual[place : place + 1])
