"""`replay`: a stress test's witness, played again."""

import dataclasses
import math
from typing import Any

from adversaries.factories import name_of
from adversaries.randomness import UNSEEDED
from adversaries.search.averaging import MOST_PLAYS, ends_otherwise, mean_on, scored, unseen_seeds
from adversaries.search.objective import Broken
from adversaries.search.scoring import Scorer
from adversaries.search.worst import decisions_for
from adversaries.stressing.witness import Stress
from unigrad.common.user_files import names_a_file


def replay(
    witness: dict[str, Any] | str | bytes, method: Any = None, preset: str | None = None
) -> Stress:
    """Play the losses of `witness` again. `.reproduced` says whether it ended as it did before.

    For a regression test, assert that it is not `.worse`: that the learner does not break, and has
    no more regret, or score, than was recorded.

    `method` and `preset` replace the witness's own. A witness of a user's learner needs `method`,
    because a file is run only if the caller names it. A randomised learner is played with the
    witness's seeds.
    """
    before = Stress.from_json(witness)
    if method is None and names_a_file(before.trial.method):
        raise ValueError(
            f"This witness is of the learner {before.trial.method!r}, and a witness never runs a "
            "Python file by itself. If you trust the file, name it again as the method: "
            "file.py:factory."
        )
    trial = dataclasses.replace(
        before.trial,
        method=before.trial.method if method is None else name_of(method),
        preset=preset or before.trial.preset,
    )
    scorer = trial.scorer(trial.seed, method)
    after = Stress(trial, None, None, before.origin, 1, before.signal)
    try:
        after = _played(scorer, before, after)
    except Broken as broken:
        signal, seeds = before.signal[: broken.finding.round], scorer.last_seeds
        after = dataclasses.replace(after, finding=broken.finding, signal=signal, seeds=seeds)
    return dataclasses.replace(
        after,
        reproduced=_alike(before, after),
        worse=_is_worse(before, after),
        recorded=before.regret,
        decisions=decisions_for(scorer, after),
    )


def _played(scorer: Scorer, before: Stress, after: Stress) -> Stress:
    """`after`, with the outcome of one play, or of many if the learner is randomised."""
    signal, origin, seeds = before.signal, before.origin, before.seeds
    if not (seeds and before.interval):
        score, regret = scored(scorer, signal, origin, seeds[0] if seeds else None)
        after = dataclasses.replace(after, regret=regret, score=scorer.score and score)
        if _alike(before, after):
            return dataclasses.replace(after, randomness=before.randomness)
        # It is another learner, or one that has changed, so it may be randomised by now.
        if not ends_otherwise(scorer, signal, origin, regret):
            return after
        seeds = unseen_seeds(before.trial.seed, len(signal), MOST_PLAYS)
    mean = mean_on(scorer, signal, origin, seeds)
    outcome: dict[str, Any] = mean._asdict()
    if scorer.score is None:
        outcome |= {"score": None, "score_interval": None}
    return dataclasses.replace(after, evaluations=len(seeds), seeds=seeds, **outcome)


def _alike(before: Stress, after: Stress) -> bool:
    if before.regret is None or after.regret is None:
        old, new = before.finding, after.finding
        return bool(old and new and (old.kind, old.round) == (new.kind, new.round))
    slack = _slack(before)
    if before.randomness == UNSEEDED and before.interval and after.interval:
        return abs(after.regret - before.regret) <= slack + _noise(before.interval, after.interval)
    scores_differ = abs((after.score or 0.0) - (before.score or 0.0)) > 1000 * slack
    return abs(after.regret - before.regret) <= slack and not scores_differ


def _is_worse(before: Stress, after: Stress) -> bool:
    if before.regret is None or after.regret is None:
        return after.regret is None
    if before.score is not None and after.score is not None:
        noise = _noise(before.score_interval, after.score_interval)
        return after.score - before.score > 1000 * _slack(before) + noise
    return after.regret - before.regret > _slack(before) + _noise(before.interval, after.interval)


def _slack(before: Stress) -> float:
    """Another machine may round differently, and its solver may stop elsewhere."""
    arena = before.trial.arena
    size = arena.lipschitz * arena.domain.diameter * before.trial.rounds
    return 1e-9 * (size + abs(before.regret or 0.0))


def _noise(*intervals: tuple[float, float] | None) -> float:
    """The whole width of a 95% interval is four standard errors."""
    return math.hypot(*(high - low for low, high in filter(None, intervals)))
