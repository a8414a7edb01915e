"""The outcome of a stress test, beside the theorem's bound and the lower bound."""

import os
from typing import Any

from adversaries import Stress
from adversaries.arena import trivial_bound
from adversaries.randomness import REMARKS
from checks.bounds import BOUNDED, regret_bound
from unigrad import Learner
from unigrad.common.user_files import names_a_file
from unigrad.methods.presets import preset_used, recorded


def described(found: Stress) -> dict[str, Any]:
    """A user's file is named without its folder."""
    trial, arena = found.trial, found.trial.arena
    bound, theirs = None, names_a_file(trial.method)
    if not theirs and found.finding is None:
        learner = trial.new_learner()()
        assert isinstance(learner, Learner)
        bound = regret_bound(learner.setting, found.instance)
    return {
        **recorded(os.path.basename(trial.method), preset_used(trial.method, trial.preset)),
        "class": arena.kind,
        "domain": str(arena.domain),
        "rounds": trial.rounds,
        "cap": trial.variation,
        "variation": found.variation,
        "regret": found.regret,
        "interval": found.interval and list(found.interval),
        "plays": len(found.seeds) if found.seeds else 1,
        "randomness": found.randomness,
        "remark": REMARKS.get(found.randomness or ""),
        "score": found.score,
        "score_interval": found.score_interval and list(found.score_interval),
        "scored_by": trial.to_json().get("score"),
        "smoothness": arena.smoothness if trial.smoothness is None else trial.smoothness,
        "unconstrained": trial.unconstrained,
        "lower_bound": found.lower_bound.value,
        "lower_bound_formula": found.lower_bound.formula,
        "bound": bound,
        "theorem": None if bound is None else BOUNDED[trial.method],
        "trivial_bound": None if trial.unconstrained else trivial_bound(arena, trial.rounds),
        "exceeds_bound": bound is not None and found.regret is not None and found.regret > bound,
        "finding": str(found.finding) if found.finding else None,
        "origin": found.origin,
        "story": found.story,
        "evaluations": found.evaluations,
    }
