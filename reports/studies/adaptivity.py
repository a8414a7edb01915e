"""The paper's two comparisons with `usc`, and sequences whose V_T stays fixed as T grows."""

import functools
from collections.abc import Iterator
from statistics import fmean

from adversaries import Arena, Instance, paper_drift
from adversaries.sequences.families import shaped_signal
from checks.sweep import Case
from reports.players import UNIGRAD
from reports.studies.contenders import factories
from reports.studies.contests import contests
from reports.studies.plan import Json, Plan, case
from reports.studies.universality import drawn, on_rows
from unigrad import Ball

# Each shape's V_T. With 1, the late start is silence and then one steady pull.
SHAPES = {"burst": 8, "noise": 8, "rotation": 8, "switches": 8, "late-start": 1, "drift": 8}
_PLAYERS = [*UNIGRAD, "correct++ (practical)", "bregman++ (practical)", "usc"]
_ON_SHAPES = ["bregman", "bregman++", "correct++", "usc", "ogd"]


def cases(plan: Plan) -> Iterator[Case]:
    rounds, horizons, learners = plan.sizes.data_rounds, plan.sizes.horizons, factories(_PLAYERS)
    yield case(of_the_drift, rounds=rounds, seeds=plan.seeds)
    study: Json = {"joins": {"experiment": "drift"}, "checkpoints": plan.checkpoints}
    yield from contests(learners, paper_drift, [rounds], plan.seeds, study=study)

    # The paper names no loss here. The hinge is its convex one, where `usc` is said to lag.
    name = "ijcnn1" if "ijcnn1" in plan.data else next(iter(plan.data))
    yield case(of_the_data, name=name, source=plan.data[name], rounds=rounds, seeds=plan.seeds)
    yield from on_rows(plan, plan.data[name], "hinge", {"experiment": "data"}, learners)

    for shape in SHAPES:
        yield case(of_a_shape, shape=shape, horizons=horizons)
        family, study = functools.partial(_shaped, shape), {"joins": {"shape": shape}}
        yield from contests(factories(_ON_SHAPES), family, horizons, [plan.seed], study=study)


def of_the_drift(rounds: int, seeds: list[int]) -> Json:
    variation = fmean(paper_drift(rounds, seed).variation or 0.0 for seed in seeds)
    return {"experiment": "drift", "variation": variation}


def of_the_data(name: str, source: str, rounds: int, seeds: list[int]) -> Json:
    problems = (drawn(source, "hinge", rounds, seed) for seed in seeds)
    variation = fmean(problem.losses.variation(problem.domain).lower for problem in problems)
    return {"experiment": "data", "data": name, "variation": variation}


def of_a_shape(shape: str, horizons: list[int]) -> Json:
    return {"experiment": "shape", "shape": shape, "variation": SHAPES[shape], "horizons": horizons}


def _shaped(shape: str, rounds: int, seed: int) -> Instance:
    arena = Arena(Ball(2))
    return arena.instance(shape, shaped_signal(shape, arena, rounds, SHAPES[shape], seed))
