"""How close `worst_case` comes to the true worst case, and what it costs.

Run as `python -m benchmarks.search [exact] [pepit] [evolution] [methods] [long]`; the default is
all five tables. The learners are black boxes to the search: plain objects on the unit ball.
"""

import math
import sys
import time

import unigrad
from adversaries import stress
from tests.corpus.black_boxes import (
    AdaptiveStep,
    Descent,
    FollowTheLeader,
    Optimistic,
    evolution,
    pepit_bound,
    project,
    search,
)


class Momentum(Descent):
    def update(self, g):
        self.memory = 0.7 * self.memory + g
        self.x = project(self.x - self.step * self.memory)


def timed(function, *args, **options):
    start = time.process_time()
    return function(*args, **options), time.process_time() - start


def exact_table():
    print("rounds  least share of 1/(2η) + ηn/2 over η = 1/n, 1/√n, 1  most seconds")
    for n in range(2, 21):
        shares, seconds = [], []
        for step in (1 / n, 1 / math.sqrt(n), 1.0):
            found, took = timed(search, Descent, step, n, evaluations=150 * n)
            shares.append(found.regret / (1 / (2 * step) + step * n / 2))
            seconds.append(took)
        print(f"{n:6}  {min(shares):.5f}  {max(seconds):.1f}")


def pepit_table():
    print("rounds  step  search   PEPit")
    for n, step in [(3, 0.5), (5, 0.2), (5, 0.5), (8, 0.3), (8, 1.0)]:
        found = search(Optimistic, step, n, evaluations=3000)
        print(f"{n:6}  {step:4}  {found.regret:.4f}  {pepit_bound(step, n):.4f}")


CASES = [
    (Optimistic, 0.3, 12, 2, None),
    (Optimistic, 0.5, 25, 2, 12.0),
    (AdaptiveStep, 1.0, 20, 2, None),
    (AdaptiveStep, 1.4, 25, 2, 8.0),
    (Momentum, 0.2, 25, 2, None),
    (Momentum, 0.2, 15, 3, 6.0),
    # These were not looked at while the search was tuned.
    (AdaptiveStep, 0.8, 16, 3, 5.0),
    (AdaptiveStep, 2.0, 10, 2, None),
    (Optimistic, 0.8, 20, 2, 4.0),
]


def evolution_table():
    print("learner       step rounds dim   cap  search seconds  evolution evaluations  share")
    for learner, step, rounds, dim, cap in CASES:
        found, took = timed(search, learner, step, rounds, dim, variation=cap)
        reference, count = evolution(learner, step, rounds, dim, cap)
        print(
            f"{learner.__name__:13} {step:4} {rounds:6} {dim:3} {cap!s:>5} {found.regret:7.4f} "
            f"{took:7.1f} {reference:10.4f} {count:11,} {found.regret / reference:6.4f}"
        )


def methods_table():
    caps = (16.0, 64.0, 256.0, 1024.0)
    print(f"regret / lower bound in 1,000 rounds, for V_T ≤ {caps}")
    for method in unigrad.METHODS:
        results = [stress(method, rounds=1000, variation=cap, evaluations=40) for cap in caps]
        print(f"{method:11}", *(f"{r.regret / r.lower_bound.value:7.2f}" for r in results))
    for rounds in (100, 1000, 10_000):
        found = search(FollowTheLeader, None, rounds, evaluations=20)
        print(f"follow-the-leader: {found.regret:.1f} in {rounds:,} rounds")


def long_table():
    print("learner     rounds   cap  evaluations  seconds   regret  lower bound  origin")
    for rounds, cap in [(1000, 100.0), (100_000, None)]:
        found, took = timed(stress, "correct", rounds=rounds, variation=cap)
        print(
            f"{'correct':10} {rounds:7} {cap!s:>5} {found.evaluations:12} {took:8.1f} "
            f"{found.regret:8.1f} {found.lower_bound.value:12.1f}  {found.origin}"
        )
        found, took = timed(search, Optimistic, rounds**-0.5, rounds, variation=cap)
        print(
            f"{'Optimistic':10} {rounds:7} {cap!s:>5} {found.evaluations:12} {took:8.1f} "
            f"{found.regret:8.1f} {'':12}  {found.origin}"
        )


TABLES = {
    "exact": exact_table,
    "pepit": pepit_table,
    "evolution": evolution_table,
    "methods": methods_table,
    "long": long_table,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
        print()
