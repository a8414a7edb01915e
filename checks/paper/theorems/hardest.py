"""Turns a scenario into the sequence that brings a learner closest to its bound."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from adversaries import Arena, Instance, worst_case
from checks import assume
from checks.paper.runs import new_learner
from checks.paper.scenarios import Scenario
from unigrad.methods.banks import Setting

# The name of the family that is searched for. A short search does not get as far as `late-start`,
# and the last two are losses that no signal gives.
SEARCHED = "worst-case"
FAMILIES = (SEARCHED, "late-start", "small-loss", "logistic")
# A search plays about this many rounds in all, but no fewer sequences than the first few starts.
ROUNDS = {"quick": 2**17, "full": 2**20}
FEWEST, MOST = 6, 1000


def hardest(
    method: str,
    problem: Scenario,
    bound: Callable[[Setting, Instance], float],
    effort: str,
    options: Callable[[Instance], dict[str, Any]],
) -> Scenario | Instance:
    """The losses with the largest regret / `bound` that `worst_case` finds for `method`.

    `problem` gives the arena, T, the cap on V_T and the seed, and `effort` the size of the search.
    `options` gives the overrides for `make`. A `problem` of another family is returned as it is.
    """
    if problem.family != SEARCHED:
        return problem
    arena = Arena(problem.domain, problem.kind, problem.lipschitz)
    plan = arena.instance("", np.zeros((problem.rounds, arena.width)))
    overrides = options(plan)
    setting = new_learner(method, plan, **overrides).setting
    # No sequence can break a bound that is above GDT, so a search would be wasted on it.
    assume(bound(setting, plan) < problem.lipschitz * problem.domain.diameter * problem.rounds)
    found = worst_case(
        lambda: new_learner(method, plan, **overrides),
        problem.domain,
        rounds=problem.rounds,
        lipschitz=problem.lipschitz,
        variation=problem.variation * arena.amplitude**2,
        seed=problem.seed,
        kind=problem.kind,
        score=lambda regret, instance: regret / bound(setting, instance),
        evaluations=min(max(math.ceil(ROUNDS[effort] / problem.rounds), FEWEST), MOST),
    )
    if found.finding is not None:
        raise RuntimeError(f"{method} misbehaved. {found.finding}")
    return found.instance
