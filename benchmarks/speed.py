"""The figures of docs/performance.md, side by side in one run.

    python -m benchmarks.speed

Times are processor time after compilation, the best of several. The loss is logistic on the unit
ball. The paper's files are found through UNIGRAD_DATA.
"""

import functools
import platform
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from scipy.special import softmax
from threadpoolctl import threadpool_limits

import unigrad
from adversaries import Arena, sequence
from unigrad.experiments import Problem, on_data
from unigrad.losses import Linear

T = 10_000
METHODS = ("bregman++", "correct++")


class Hedge:
    def __init__(self, experts: int) -> None:
        self.total = np.zeros(experts)

    def predict(self, hint: np.ndarray) -> np.ndarray:
        return softmax(-(self.total + hint))

    def update(self, losses: np.ndarray) -> None:
        self.total += losses


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def problem(name: str, rounds: int = T, loss: str = "logistic") -> Problem:
    return on_data(*unigrad.read_data(name).stream(rounds), loss)


def against_numpy(name: str, method: str) -> None:
    p = problem(name)
    trace, found = unigrad.run(p.learner(method), p.losses), []

    def from_python() -> None:
        learner = p.learner(method)
        for row in p.losses.table.rows:
            learner.update(-row / (1 + np.exp(row @ learner.predict())))

    # The three take turns, so that a change in the machine's speed meets them all.
    works = [
        lambda: found.append(unigrad.run(p.learner(method, engine="numpy"), p.losses).decisions),
        lambda: unigrad.run(p.learner(method), p.losses),
        from_python,
    ]
    slow, fast, stepped = np.min([[seconds(work, 1) for work in works] for _ in range(5)], axis=0)
    print(
        f"{method:10} {name:10} NumPy {slow / T * 1e6:6.0f} µs   run {fast / T * 1e6:5.1f} µs "
        f"({slow / fast:.0f}×)   predict/update {stepped / T * 1e6:5.1f} µs ({slow / stepped:.0f}×)"
        f"   decisions differ by {np.abs(found[0] - trace.decisions).max():.0e}"
    )


def a_variant() -> None:
    """With a meta learner of one's own, at d = 2 and T = 2¹⁴, as a rate claim plays it."""
    for family in ("rademacher", "rotation", "burst"):
        case = sequence(family, Arena(unigrad.Ball(2), "convex"), 2**14)
        given = {"horizon": 2**14, "lipschitz": case.lipschitz, "smoothness": case.smoothness}
        learner = unigrad.make("bregman++", case.domain, meta=Hedge, **given)
        cost = seconds(functools.partial(unigrad.run, learner, case.losses), 1)
        print(f"bregman++ under Hedge, on {family}: {cost / 2**14 * 1e6:.0f} µs a round")


def long_runs() -> None:
    times = []
    for rounds in (10**5, 10**6):
        p = problem("svmguide1", rounds)
        tracemalloc.start()
        learner = p.learner("bregman++")
        unigrad.run(learner, p.losses, record="totals")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        times.append(
            seconds(lambda p=p: unigrad.run(p.learner("bregman++"), p.losses, record="totals"))
        )
        print(f"T = {rounds:>9,}: {times[-1]:.2f} s, peak memory {peak / 1024:.0f} KiB")
    print(f"ten times the rounds take {times[1] / times[0]:.1f} times as long")
    # The same rounds with every inverse and projection from a fresh factorisation.
    p = problem("svmguide1", 10**5)
    fresh = unigrad.run(p.learner("bregman++", engine="numpy"), p.losses).decisions
    drift = np.abs(unigrad.run(p.learner("bregman++"), p.losses).decisions - fresh).max()
    print(f"over 10⁵ rounds, decisions differ from freshly factorised ones by {drift:.0e}")


def inactive_constraint() -> None:
    for d in (10, 100, 300):
        rounds, ball = 2 * 128 * d, unigrad.Ball(d, 1e6)  # two refreshes of the inverse
        losses = Linear(np.random.default_rng(0).uniform(-1, 1, (rounds, d)) / np.sqrt(d))
        given = {"lipschitz": 1.0, "smoothness": 0.0, "curvature": 1.0}
        cost = seconds(
            lambda b=ball, f=losses, g=given: unigrad.run(
                unigrad.make("oons", b, **g), f, record="totals"
            )
        )
        print(
            f"one Newton learner, d = {d:3}: {cost / rounds * 1e6:6.2f} µs, "
            f"{cost / rounds / d**2 * 1e9:.2f} ns per d²"
        )


def comparator() -> None:
    for name in ("svmguide1", "ijcnn1", "skin"):
        for loss in ("hinge", "logistic", "hinge-l2"):
            p, found = problem(name, 10**6, loss), []
            cost = seconds(lambda p=p, f=found: f.append(unigrad.best_fixed(p.losses, p.domain)), 1)
            print(f"best_fixed, T = 10⁶, {name} {loss}: {cost:.1f} s, gap {found[0].gap:.0e}")


def main() -> None:
    print(platform.platform(), platform.python_version())
    for name in ("svmguide1", "ijcnn1"):
        for method in METHODS:
            against_numpy(name, method)
    a_variant()
    inactive_constraint()
    comparator()
    long_runs()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
