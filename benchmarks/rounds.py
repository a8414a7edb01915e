"""The processor time of a round, after compilation, and the memory of a learner.

python -m benchmarks.rounds
"""

import gc
import time
import tracemalloc
from itertools import product

import numpy as np

import unigrad
from unigrad.losses import Logistic

HORIZON = 2**19
# A dimension, and how many of the rounds are played.
SIZES = {1: 2**19, 2: 2**19, 3: 2**19, 4: 2**19, 22: 2**14, 100: 2**11}


def examples(dim: int, rounds: int) -> Logistic:
    """Noisy labels of a linear rule, on correlated features of unequal spread."""
    rng = np.random.default_rng(dim)
    rows = rng.normal(size=(rounds, dim)) * rng.uniform(0.3, 1, dim) + 0.3
    rows /= np.linalg.norm(rows, axis=1).max()
    return Logistic(rows, np.sign(rows @ rng.normal(size=dim) + 0.2 * rng.normal(size=rounds)))


def domain_of(shape: str, dim: int) -> unigrad.Domain:
    """The box has the diameter of the ball."""
    corner = np.full(dim, dim**-0.5)
    shapes = {"ball": unigrad.Ball(dim), "box": unigrad.Box(-corner, corner)}
    return shapes.get(shape, unigrad.Simplex(dim))


def learner_for(method: str, domain: unigrad.Domain) -> unigrad.Learner:
    return unigrad.make(method, domain, horizon=HORIZON, lipschitz=1.0, smoothness=0.25)


def measure(method: str, shape: str, dim: int, rounds: int) -> tuple[float, int]:
    """The seconds of a round, and the bytes of a learner."""
    losses, domain = examples(dim, rounds), domain_of(shape, dim)
    unigrad.run(learner_for(method, domain), losses[:200], record="totals")  # It compiles.
    gc.collect()
    tracemalloc.start()
    learner = learner_for(method, domain)
    gc.collect()
    memory = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    start = time.process_time()
    unigrad.run(learner, losses, record="totals")
    return (time.process_time() - start) / rounds, memory


if __name__ == "__main__":
    for shape, dim in [("ball", dim) for dim in SIZES] + [*product(("box", "simplex"), (22, 100))]:
        for method in ("bregman++", "correct++"):
            seconds, memory = min(measure(method, shape, dim, SIZES[dim]) for _ in range(2))
            print(f"{shape:8}{dim:4} {method:10}{seconds * 1e6:8.2f} µs{memory / 1024:9.1f} KiB")
