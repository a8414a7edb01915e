"""Turns a scenario into the sequence that brings a learner closest to its bound."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from adversaries import Arena, Finding, Instance, worst_case
from adversaries.play import play
from checks import assume
from checks.paper.runs import new_learner, setting_of
from checks.paper.scenarios import Scenario
from checks.paper.variant import Method
from unigrad.methods.banks import Setting

# The name of the family that is searched for. The other two are losses that no signal gives.
SEARCHED = "worst-case"
FAMILIES = (SEARCHED, "small-loss", "logistic")
# A search plays about this many rounds in all, but no fewer sequences than the first few starts.
ROUNDS = {"quick": 2**16, "full": 2**20}
FEWEST, MOST = 4, 1000


def hardest(
    method: Method,
    problem: Scenario,
    bound: Callable[[Setting, Instance], float],
    effort: str,
    options: Callable[[Instance], dict[str, Any]],
) -> Scenario | Instance:
    """The losses with the largest regret / `bound` that `worst_case` finds for `method`.

    `problem` gives the arena, T, the search's cap on V_T and seed, and `effort` its size.
    `options` gives the overrides for `make`. A `problem` of another family is returned as it is.
    """
    if problem.family != SEARCHED:
        return problem
    arena = Arena(problem.domain, problem.kind, problem.lipschitz)
    plan = arena.instance("", np.zeros((problem.rounds, arena.width)))
    overrides = options(plan)
    setting = setting_of(method, plan, **overrides)
    # No sequence can break a bound that is above GDT, so a search would be wasted on it.
    assume(bound(setting, plan) < problem.lipschitz * problem.domain.diameter * problem.rounds)
    fresh = functools.partial(new_learner, method, plan, **overrides)
    found = worst_case(
        fresh,
        problem.domain,
        rounds=problem.rounds,
        lipschitz=problem.lipschitz,
        variation=problem.variation * arena.amplitude**2,
        seed=problem.seed,
        kind=problem.kind,
        score=lambda regret, instance: regret / bound(setting, instance),
        evaluations=min(max(math.ceil(ROUNDS[effort] / problem.rounds), FEWEST), MOST),
    )
    candidates = [(found.finding or found.regret, found.instance)]
    # A short search does not get as far as these two, on which a learner that is slow does worst.
    for name, start in (("steady", 0), ("late-start", problem.rounds // 2)):
        signal = np.outer(np.arange(problem.rounds) >= start, np.eye(1, arena.width))
        candidates.append((play(fresh, arena, signal), arena.instance(name, signal)))
    scores = []
    for regret, instance in candidates:
        if isinstance(regret, Finding):
            raise RuntimeError(f"The learner broke on {instance.name}. {regret}")
        scores.append(regret / bound(setting, instance))
    return candidates[int(np.argmax(scores))][1]
