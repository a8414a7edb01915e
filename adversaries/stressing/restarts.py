"""`stress`: the search by a method's name, in restarts that can run anywhere."""

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from adversaries.arena import EXPERTS, Arena
from adversaries.factories import name_of
from adversaries.play import TIMEOUT, fresh
from adversaries.scores import DynamicRegret, IntervalRegret
from adversaries.search.stages import FEWEST, default_evaluations
from adversaries.search.worst import Progress, attack, checked, decisions_for, warn_of
from adversaries.stressing.trial import Trial
from adversaries.stressing.witness import Stress
from unigrad import Ball, Domain, Simplex, arguments
from unigrad.base.bank import CONVEX
from unigrad.methods.presets import PRESETS

Json = dict[str, Any]


def stress(method: Any, *, progress: Progress | None = None, **setting: Any) -> Stress:
    """The worst case of `method`: one of `unigrad.METHODS`, `file.py:factory` or a factory.

    `setting` is the keywords of `plan_restarts`. The restarts run one after another, and `progress`
    is told how many evaluations are done, of how many.
    """
    tasks = plan_restarts(method, **setting)
    total, done, witnesses = sum(task["evaluations"] for task in tasks), 0, []

    def report(used: int, _: int) -> None:
        if progress:
            progress(done + used, total)

    for task in tasks:
        witnesses.append(run_restart(task, report, method))
        done += task["evaluations"]
    found = best_restart(witnesses)
    warn_of(found.randomness)
    return found


def plan_restarts(
    method: Any,
    *,
    domain: Domain | None = None,
    kind: str = CONVEX,
    rounds: int = 100,
    variation: float | None = None,
    lipschitz: float = 1.0,
    curvature: float | None = None,
    preset: str = "theory",
    seed: int = 0,
    evaluations: int | None = None,
    restarts: int | None = None,
    smoothness: float | None = None,
    score: DynamicRegret | IntervalRegret | None = None,
    unconstrained: bool = False,
    timeout: float = TIMEOUT,
) -> list[Json]:
    """Check the arguments, and split a search into independent tasks for `run_restart`.

    `method`, `preset`: a learner as for `stress`, and its constants.
    `domain`, `kind`, `lipschitz`, `curvature`: as in `Arena`, on the unit disc or two experts.
    `rounds`, `variation`: T, and a cap on V_T.
    `seed`: the same one gives the same result.
    `evaluations`: how many sequences may be played in all. The default follows from the sizes.
    `restarts`: how many tasks share them. By default one for each 5,000 evaluations, up to 4.
    `smoothness`: the L that the learner is told. It is at least the losses' own, the default.
    `score`, `unconstrained`, `timeout`: as in `worst_case`, with a score that is data.
    """
    if domain is None:
        domain = Simplex(2) if kind == EXPERTS else Ball(2)
    arena = Arena(domain, kind, lipschitz, curvature)
    if preset not in PRESETS:
        raise ValueError(f"preset must be one of {', '.join(PRESETS)}, not {preset!r}.")
    numbers = checked(arena, rounds, variation, seed)
    name = name_of(method)
    trial = Trial(name, preset, arena, *numbers, smoothness, score, unconstrained, timeout)
    scorer = trial.scorer(trial.seed, method)
    learner = fresh(scorer.new_learner, timeout)
    if evaluations is None:
        usual = default_evaluations(learner, arena, trial.rounds)
        evaluations = scorer.affords(usual, trial.rounds)
    total = arguments.count("evaluations", evaluations, least=FEWEST)
    if restarts is None:
        restarts = min(4, max(1, total // 5000))
    count = arguments.count("restarts", restarts, most=total // FEWEST)
    return [
        {"setting": trial.to_json(), "restart": k, "evaluations": (total + k) // count}
        for k in range(count)
    ]


def run_restart(task: Json, progress: Progress | None = None, method: Any = None) -> Json:
    """One `task` of `plan_restarts`, to its witness. Workers call it as `adversaries:run_restart`.

    `progress` is told how many evaluations are done, of how many. If the task is for a factory and
    not a name, give that again as `method`.
    """
    if not isinstance(task, dict) or set(task) != {"setting", "restart", "evaluations"}:
        raise ValueError("run_restart takes a task from plan_restarts. For a witness, use replay.")
    trial = Trial.from_json(task["setting"])
    seed = int(np.random.SeedSequence([trial.seed, task["restart"]]).generate_state(1)[0])
    scorer = trial.scorer(seed, method)
    found, merit = attack(
        scorer, trial.rounds, trial.variation, seed, task["evaluations"], progress
    )
    result = Stress(
        trial,
        None if found.finding else found.regret,
        found.finding,
        found.origin,
        found.evaluations,
        found.signal,
        score=found.score if trial.score and not found.finding else None,
        randomness=found.randomness,
        interval=found.interval,
        score_interval=found.score_interval if trial.score else None,
        seeds=found.seeds,
        merit=merit if found.interval else None,
    )
    decisions = decisions_for(scorer, found)
    return result.to_json() | ({} if decisions is None else {"decisions": decisions.tolist()})


def best_restart(witnesses: Iterable[Json]) -> Stress:
    """Of the `witnesses` from `run_restart`, the shortest finding, or else the largest score.

    Their order does not matter.
    """
    results = [Stress.from_json(witness) for witness in witnesses]
    if not results:
        raise ValueError("best_restart needs at least one witness.")

    def rank(result: Stress) -> tuple[float, float, bytes, str]:
        length = result.finding.round if result.finding else math.inf
        merit = next(x for x in (result.merit, result.score, result.regret, 0.0) if x is not None)
        return length, -merit, result.signal.tobytes(), result.origin

    evaluations = sum(result.evaluations for result in results)
    return dataclasses.replace(min(results, key=rank), evaluations=evaluations)
