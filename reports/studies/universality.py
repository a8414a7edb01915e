"""The paper's first experiment: every data set with every loss."""

import functools
from collections.abc import Iterator
from typing import Any

from adversaries import Instance
from checks.sweep import Case
from checks.sweep.learners import learner_case
from reports.players import UNIGRAD
from reports.studies.contenders import factories
from reports.studies.contests import contests
from reports.studies.plan import Json, Plan, case, files_of
from reports.studies.playing import instance_of
from unigrad.data.reading import read_once
from unigrad.experiments import PAPER_LOSSES, Problem, on_data

_PLAYERS = (*UNIGRAD, "correct++ (practical)", "bregman++ (practical)", "anytime")
_RIVALS = ("usc", "maler", "metagrad")
_SPECIALISTS = {"hinge": ["oogd"], "logistic": ["oogd", "oons"], "hinge-l2": ["oogd-sc"]}


def cases(plan: Plan) -> Iterator[Case]:
    players = [*_PLAYERS, *_RIVALS, *(("minimax", "conference") if plan.sizes.every_method else ())]
    for name, source in plan.data.items():
        for loss in PAPER_LOSSES:
            yield case(facts, name=name, source=source, loss=loss)
            play = functools.partial(on_rows, plan, source, loss, {"data": name, "loss": loss})
            yield from play(usual := factories([*_SPECIALISTS[loss], *players]))
            for method in (method for method in plan.learners if method not in usual):
                for one in play({method: method}):
                    yield learner_case(one.function, dict(one.arguments), method, *files_of(source))


def facts(name: str, source: str, loss: str) -> Json:
    problem, (rows, features) = drawn(source, loss, 1, 0), read_once(source).features.shape
    told = {"data": name, "loss": loss, "smooth": problem.smooth, "specialist": problem.specialist}
    return told | {"rows": rows, "features": features}


def on_rows(plan: Plan, source: str, loss: str, row: Json, learners: dict[str, Any]) -> list[Case]:
    """Each run draws its own rows of the data."""
    family, sizes = functools.partial(_instance, source, loss), [plan.sizes.data_rounds]
    study = {"joins": row, "checkpoints": plan.checkpoints}
    return contests(learners, family, sizes, plan.seeds, study=study, files=files_of(source))


def drawn(source: str, loss: str, rounds: int, seed: int) -> Problem:
    return on_data(*read_once(source).stream(rounds, seed=seed), loss)


def _instance(source: str, loss: str, rounds: int, seed: int) -> Instance:
    return instance_of(drawn(source, loss, rounds, seed))
