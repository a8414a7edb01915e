"""`worst_case`: the losses that hurt a learner most."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from adversaries.arena import Arena, Instance
from adversaries.explaining import Explained
from adversaries.factories import learner_factory, needs_arguments
from adversaries.findings import HUNG, Finding
from adversaries.play import TIMEOUT, decisions_on, fresh, fresh_each_time, play
from adversaries.randomness import REMARKS, SEEDED, UNSEEDED, randomness_on
from adversaries.search.averaging import (
    Shortlist,
    affordable,
    ends_otherwise,
    mean_on,
    scored,
    unseen_seeds,
)
from adversaries.search.objective import Broken, Candidate, Objective
from adversaries.search.scoring import Score, Scorer
from adversaries.search.shrink import shrink
from adversaries.search.stages import DEFAULT_ROUNDS, FEWEST, default_evaluations, search
from adversaries.sequences.families import shaped_signal
from unigrad import Domain, Learner, OnlineLearner, arguments
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX
from unigrad.learner import is_compiled
from unigrad.limits import MAX_ROUNDS, require_memory
from unigrad.losses import Losses

Progress = Callable[[int, int], None]

_PROBE_ROUNDS = 32  # on which two learners are compared before the search
_IMPATIENCE = 20  # a hang is shrunk with the timeout divided by this


@dataclass(frozen=True, eq=False)
class WorstCase(Explained):
    """What the search found: a `signal`, its losses as an `instance`, their `regret` and `score`.

    `origin` is the family or the opponent that it started from, and `evaluations` counts the
    sequences played. With a `finding`, the losses make the learner misbehave and the regret is NaN.

    `randomness` is None, "seeded", "unseeded" or "fixed-seed". For the middle two, regret and score
    are means of one play for each of the `seeds`, which the search never used. `interval` and
    `score_interval` are 95% intervals for the expected regret and score. With a finding, `seeds`
    holds the seed that causes it. `_scorer` is private, and plays the learner for `decisions`.
    """

    regret: float
    score: float
    origin: str
    evaluations: int
    finding: Finding | None
    instance: Instance = field(repr=False)
    signal: Array = field(repr=False)
    randomness: str | None = None
    interval: tuple[float, float] | None = None
    score_interval: tuple[float, float] | None = None
    seeds: range | None = None
    _scorer: Scorer | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_scorer": None}  # A factory is often a lambda.

    @cached_property
    def decisions(self) -> Array | None:
        """Those of one more play, unless the learner broke."""
        return None if self._scorer is None else decisions_for(self._scorer, self)

    @property
    def losses(self) -> Losses:
        return self.instance.losses

    @property
    def variation(self) -> float:
        """V_T of the losses."""
        return self.instance.variation or 0.0


def worst_case(
    new_learner: str | Callable[..., OnlineLearner],
    domain: Domain,
    *,
    rounds: int,
    lipschitz: float = 1.0,
    variation: float | None = None,
    seed: int = 0,
    kind: str = CONVEX,
    curvature: float | None = None,
    score: Score | None = None,
    evaluations: int | None = None,
    progress: Progress | None = None,
    unconstrained: bool = False,
    timeout: float = TIMEOUT,
) -> WorstCase:
    """Search for the losses that give a learner the most regret, or `score(regret, instance)`.

    `domain`, `kind`, `lipschitz` (G) and `curvature` (λ or α) define the losses, as in `Arena`, so
    kind="experts" is expert advice. There are T `rounds` of them, with V_T ≤ `variation`. Each of
    at most `evaluations` plays one sequence against a fresh learner, and `progress` is told how
    many are done, of how many. The same `seed` gives the same result. `new_learner` is a method's
    name, `file.py:factory` or a factory. One that needs no arguments is given none.

    A score with a third argument is also given the decisions, one row a round. A factory with a
    keyword seed gets a new one each time, and a randomised learner's regret is its mean. An
    `unconstrained` learner may leave the domain, which then holds only the comparators. If the
    learner misbehaves, or spends more than `timeout` seconds on a round, the search ends and
    returns that finding on a shrunk sequence.

    >>> import unigrad
    >>> ball = unigrad.Ball(2)
    >>> ogd = lambda: unigrad.make("ogd", ball, lipschitz=1.0)
    >>> worst_case(ogd, ball, rounds=4, evaluations=50).regret >= 2
    True
    """
    arena = Arena(domain, kind, lipschitz, curvature)
    rounds, variation, seed = checked(arena, rounds, variation, seed)
    new: Any = new_learner
    new = learner_factory(new, arena, rounds, "theory") if needs_arguments(new) else new
    scorer = Scorer(new, arena, score, timeout=timeout, unconstrained=unconstrained, seed=seed)
    found, _ = attack(scorer, rounds, variation, seed, evaluations, progress)
    warn_of(found.randomness)
    return replace(found, _scorer=scorer)


def decisions_for(scorer: Scorer, found: Any) -> Array | None:
    """One more play of a `WorstCase` or a `Stress`, for its picture."""
    if found.finding:
        return None
    seed = found.seeds[0] if found.seeds else scorer.next_seed()
    learner = fresh(scorer.maker(seed), scorer.timeout)
    played = decisions_on(learner, found.losses, scorer.arena.domain, **scorer.rules)
    return None if isinstance(played, Finding) else played


def warn_of(randomness: str | None) -> None:
    """Tell the caller's caller if the learner's coins are out of our hands."""
    if randomness in REMARKS:
        warnings.warn(REMARKS[randomness], stacklevel=3)


def checked(
    arena: Arena, rounds: int, variation: float | None, seed: int
) -> tuple[int, float | None, int]:
    """The arguments that every search takes, as plain numbers."""
    rounds = arguments.count("rounds", rounds, most=MAX_ROUNDS)
    require_memory(
        160.0 * rounds * arena.domain.dim, f"A search over {rounds:,} rounds", "Ask for fewer."
    )
    if variation is not None:
        variation = arguments.positive("variation", variation, or_zero=True)
    return rounds, variation, arguments.count("seed", seed, least=0)


def attack(
    scorer: Scorer,
    rounds: int,
    variation: float | None,
    seed: int,
    evaluations: int | None,
    progress: Progress | None,
) -> tuple[WorstCase, float]:
    """The worst case, and the score by which it was chosen.

    For a randomised learner that is from other plays than the reported mean, so choosing among
    several searches by it leaves the mean unbiased.
    """
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function of two arguments, not {progress!r}.")
    arena = scorer.arena
    learner = fresh_each_time(scorer.maker(scorer.next_seed()), scorer.timeout)
    if isinstance(learner, Learner) and learner.domain.dim != arena.domain.dim:
        raise ValueError(
            f"The learner has {learner.domain.dim} dimensions and the domain has "
            f"{arena.domain.dim}."
        )
    if evaluations is None:
        evaluations = scorer.affords(default_evaluations(learner, arena, rounds), rounds)
    total = arguments.count("evaluations", evaluations, least=FEWEST)
    # One of our methods holds no chance, unless its factory makes it from a seed.
    doubtful = scorer.takes_seed or not is_compiled(learner)
    told, objective = progress and (lambda done, _: progress(done, total)), None
    try:
        # More threads would change the order of sums, and with it the result.
        with threadpool_limits(1):
            randomness = _probe(scorer, rounds, variation) if doubtful else None
            shortlist = Shortlist(affordable(rounds, min(total // 2, total - FEWEST)))
            if noisy := randomness in (SEEDED, UNSEEDED):
                scorer.on_scored = shortlist.add
            objective = Objective(scorer, rounds, variation, total - noisy * shortlist.plays, told)
            with objective.stage(objective.total):
                search(objective, np.random.default_rng(seed))
            best, more = objective.best, 0
            if noisy:
                winner, more = shortlist.winner(scorer)
                best = best._replace(**winner._asdict())
            elif doubtful:  # the probe misses a learner that is random late, or on some losses
                plays = 1 + total // 100
                noisy = ends_otherwise(scorer, best.signal, best.origin, best.regret, plays)
            found = _measured(scorer, best, unseen_seeds(seed, rounds, total) if noisy else None)
    except Broken as broken:
        return _shrunk(scorer, variation, broken, objective.used if objective else 1), math.nan
    if progress and more:
        progress(objective.used + more, total)
    found = replace(
        found, evaluations=objective.used + more, randomness=found.randomness or randomness
    )
    return found, best.score


def _measured(scorer: Scorer, best: Candidate, seeds: range | None) -> WorstCase:
    """The result on the `best` signal: a mean over the `seeds`, if there are any."""
    signal, origin = best.signal, best.origin
    instance = scorer.arena.instance(origin, signal)
    found = WorstCase(best.regret, best.score, origin, 0, None, instance, signal)
    if seeds:
        return replace(found, seeds=seeds, **mean_on(scorer, signal, origin, seeds)._asdict())
    if scorer.unconstrained:  # the search saw the score on another scale
        return replace(found, score=scored(scorer, signal, origin, scorer.next_seed()).score)
    return found


def _probe(scorer: Scorer, rounds: int, variation: float | None) -> str | None:
    """How the learner is random, as far as a short signal shows."""
    arena = scorer.arena
    signal = shaped_signal("noise", arena, min(rounds, _PROBE_ROUNDS), variation)
    seeds = (scorer.next_seed() for _ in range(2))
    losses = arena.losses(signal)
    found = randomness_on(scorer.new_learner, losses, arena.domain, seeds, **scorer.rules)
    if not isinstance(found, Finding):
        return found
    if found.kind == HUNG:
        raise Broken(signal, found, "noise")
    return None  # the search is quick to meet the fault again, on a plainer signal


def _shrunk(scorer: Scorer, variation: float | None, broken: Broken, used: int) -> WorstCase:
    """Each attempt at a hang waits only briefly, and the result is checked with the full time."""
    arena, make = scorer.arena, scorer.maker(scorer.last_seed)
    hung, waits = broken.finding.kind == HUNG, 0

    def attempt(signal: Array, timeout: float) -> Finding | None:
        nonlocal used
        used += 1
        outcome = play(make, arena, signal, timeout=timeout, unconstrained=scorer.unconstrained)
        return outcome if isinstance(outcome, Finding) else None

    def allowed_attempt(signal: Array) -> Finding | None:
        nonlocal waits
        if waits >= _IMPATIENCE // 2 or not arena.allows(signal, variation):
            return None
        found = attempt(signal, scorer.timeout / _IMPATIENCE if hung else scorer.timeout)
        if found and found.kind == HUNG:
            waits += 1 if hung else _IMPATIENCE
        return found

    tries = max(10, min(5000, DEFAULT_ROUNDS // (4 * broken.finding.round)))
    signal, finding = shrink(broken.signal, broken.finding, allowed_attempt, tries)
    if hung and finding is not broken.finding:
        confirmed = attempt(signal, scorer.timeout)
        signal, finding = (signal, confirmed) if confirmed else (broken.signal, broken.finding)
    signal = signal[: finding.round]
    seeds = scorer.last_seeds
    instance = arena.instance(broken.origin, signal)
    return WorstCase(
        math.nan, math.nan, broken.origin, used, finding, instance, signal, seeds=seeds
    )
