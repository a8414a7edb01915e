"""The paper's two comparisons with `usc`, and sequences whose V_T stays fixed as T grows."""

from collections.abc import Iterator

import numpy as np

from adversaries import Arena, paper_drift
from adversaries.sequences.families import shaped_signal
from checks.sweep import Case
from reports.players import UNIGRAD
from reports.studies.contenders import contender, learner_for
from reports.studies.laws import fitted
from reports.studies.plan import Json, Plan, case
from reports.studies.playing import repeated
from unigrad import Ball, best_fixed, run
from unigrad.data.reading import read_once
from unigrad.experiments import Problem, on_data

# Each shape's V_T. With 1, the late start is silence and then one steady pull.
SHAPES = {"burst": 8, "noise": 8, "rotation": 8, "switches": 8, "late-start": 1, "drift": 8}
_PLAYERS = [*UNIGRAD, "correct++ (practical)", "bregman++ (practical)", "usc"]
_ON_SHAPES = ["bregman", "bregman++", "correct++", "usc", "ogd"]


def cases(plan: Plan) -> Iterator[Case]:
    sizes = {"rounds": plan.sizes.data_rounds, "seeds": plan.seeds}
    name = "ijcnn1" if "ijcnn1" in plan.data else next(iter(plan.data))
    yield case(on_the_drift, **sizes)
    yield case(on_sampled_rows, name=name, source=plan.data[name], **sizes)
    for shape in SHAPES:
        yield case(on_a_shape, shape=shape, horizons=plan.sizes.horizons, seed=plan.seed)


def on_the_drift(rounds: int, seeds: list[int]) -> Json:
    drifts = [paper_drift(rounds, seed) for seed in seeds]
    problems = [Problem("linear", d.losses, d.domain, d.lipschitz, 0.0) for d in drifts]
    variation = np.mean([drift.variation or 0.0 for drift in drifts])
    return {"experiment": "drift", "variation": variation} | repeated(
        _PLAYERS, problems, learner_for
    )


def on_sampled_rows(name: str, source: str, rounds: int, seeds: list[int]) -> Json:
    """The paper names no loss here. The hinge is its convex one, where `usc` is said to lag."""
    problems = [on_data(*read_once(source).stream(rounds, seed=seed), "hinge") for seed in seeds]
    variation = np.mean([p.losses.variation(p.domain).lower for p in problems])
    facts = {"experiment": "data", "data": name, "variation": variation}
    return facts | repeated(_PLAYERS, problems, learner_for)


def on_a_shape(shape: str, horizons: list[int], seed: int) -> Json:
    arena = Arena(Ball(2))
    regrets: dict[str, list[float]] = {player: [] for player in _ON_SHAPES}
    for rounds in horizons:
        losses = arena.losses(shaped_signal(shape, arena, rounds, SHAPES[shape], seed))
        best = best_fixed(losses, arena.domain).value
        for player, found in regrets.items():
            learner = contender(player).new(arena, rounds, 0.0)
            found.append(run(learner, losses, record="totals").total - best)
    # A sequence that turns can pay a learner for following it, so only regret above 0 is fitted.
    players = {
        player: {"regret": found, "growth": fitted(horizons, [max(r, 0.0) for r in found])}
        for player, found in regrets.items()
    }
    facts = {"experiment": "shape", "shape": shape, "variation": SHAPES[shape]}
    return facts | {"horizons": horizons, "players": players}
