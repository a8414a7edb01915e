"""Processor time and gradient queries, on the logistic loss."""

import functools
import time
from collections.abc import Callable, Iterator

from checks.sweep import Case
from reports.players import UNIGRAD
from reports.studies.contenders import learner_for
from reports.studies.plan import Json, Plan, case
from unigrad import Learner, best_fixed, run
from unigrad.data.reading import read_once
from unigrad.experiments import Problem, on_data

REPEATS = 3
# The share of the rounds that are played with gradients from Python, which is far slower.
ORACLE_SHARE = 20


def cases(plan: Plan) -> Iterator[Case]:
    for name, source in plan.data.items():
        yield case(timed, name=name, source=source, rounds=plan.sizes.data_rounds, seed=plan.seed)


def timed(name: str, source: str, rounds: int, seed: int) -> Json:
    """Methods take turns, so that a busy spell of the machine falls on all of them."""
    problem = on_data(*read_once(source).stream(rounds, seed=seed), "logistic")
    best, players = best_fixed(problem.losses, problem.domain).value, {}
    for method in (*UNIGRAD, "conference"):
        # This first run also compiles whatever is not compiled yet.
        learner = learner_for(method, problem)
        trace = run(learner, problem.losses, record="totals")
        counts = {"queries": trace.gradient_queries / rounds, "members": len(learner.members)}
        players[method] = counts | {"regret": trace.total - best}
    seconds: Json = {method: {"compiled": [], "oracle": []} for method in players}
    for _ in range(REPEATS):
        for method, found in seconds.items():
            found["compiled"].append(_seconds_a_round(_compiled, problem, method))
            found["oracle"].append(_seconds_a_round(_with_an_oracle, problem, method))
    facts = {"data": name, "features": problem.domain.dim, "rounds": rounds}
    return facts | {"players": players, "seconds": seconds}


def _seconds_a_round(
    play: Callable[[Learner, Problem], None], problem: Problem, method: str
) -> float:
    learner, start = learner_for(method, problem), time.thread_time()
    play(learner, problem)
    return (time.thread_time() - start) / learner.rounds


def _compiled(learner: Learner, problem: Problem) -> None:
    run(learner, problem.losses, record="totals")


def _with_an_oracle(learner: Learner, problem: Problem) -> None:
    for t in range(max(1, len(problem.losses) // ORACLE_SHARE)):
        learner.update(functools.partial(problem.losses.gradient, t))
