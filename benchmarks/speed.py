"""The processor time of a round, beside the reference and River's SGD, and a learner's memory.

    python -m benchmarks.speed

The loss is logistic and T is 10,000. Each time is the least of five, after compilation. The
paper's files are found through UNIGRAD_DATA.
"""

import functools
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from river.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

import unigrad
from tests.corpus.real_problems import generated
from unigrad.experiments import Problem, on_data

T = 10_000
SAMPLE = 500  # rounds of the reference


def problems() -> Iterator[tuple[str, Problem]]:
    yield "svmguide1", on_data(*unigrad.read_data("svmguide1").stream(T), "logistic")
    yield "ijcnn1", (problem := on_data(*unigrad.read_data("ijcnn1").stream(T), "logistic"))
    corner = np.full(problem.domain.dim, problem.domain.dim**-0.5)
    yield "ijcnn1, box", replace(problem, domain=unigrad.Box(-corner, corner))
    yield "ijcnn1, simplex", replace(problem, domain=unigrad.Simplex(problem.domain.dim))
    yield "generated", on_data(*generated(100, T), "logistic")


def in_one_call(problem: Problem, method: str, rounds: int = T, engine: str = "compiled") -> int:
    unigrad.run(problem.learner(method, engine=engine), problem.losses[:rounds], record="totals")
    return rounds


def row_by_row(problem: Problem, method: str) -> int:
    learner = problem.learner(method)
    for row in problem.losses.table.rows:
        learner.update(-row / (1 + np.exp(row @ learner.predict())))
    return T


def river(rows: list[dict[int, float]]) -> int:
    """Each row has been multiplied by its label, so every label is True."""
    model = LogisticRegression(intercept_lr=0.0)
    for row in rows:
        model.predict_proba_one(row)
        model.learn_one(row, True)
    return T


def microseconds(play: functools.partial[int]) -> float:
    start, rounds = time.process_time(), play()
    return (time.process_time() - start) / rounds * 1e6


def main() -> None:
    for name, problem in problems():
        rows = [dict(enumerate(row)) for row in problem.losses.table.rows.tolist()]
        plays = {
            "bregman++, run": functools.partial(in_one_call, problem, "bregman++"),
            "correct++, run": functools.partial(in_one_call, problem, "correct++"),
            "bregman++, row by row": functools.partial(row_by_row, problem, "bregman++"),
            "River, row by row": functools.partial(river, rows),
            "reference": functools.partial(in_one_call, problem, "bregman++", SAMPLE, "numpy"),
        }
        # They take turns, so that a change in the machine's speed meets them all.
        times = np.min([list(map(microseconds, plays.values())) for _ in range(5)], axis=0)
        tracemalloc.start()
        in_one_call(problem, "bregman++")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{name}, d = {problem.domain.dim}: at most {peak / 1024:,.0f} KiB")
        for what, taken in zip(plays, times, strict=True):
            print(f"  {what:24}{taken:9.1f} µs{taken / times[3]:9.2f} times River")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
