"""The problems on which the practical preset is measured."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import unigrad
from unigrad.arrays import Array
from unigrad.experiments import PAPER_LOSSES, Problem, on_data

PAPER = ("svmguide1", "ijcnn1", "skin")


def generated(dim: int, rounds: int = 10_000) -> tuple[Array, Array]:
    """Badly scaled Gaussian features. In 3 dimensions the labels are mostly noise."""
    rng = np.random.default_rng(dim)
    features = rng.standard_normal((rounds, dim)) * np.geomspace(1, 0.1, dim) + 0.3
    features /= np.linalg.norm(features, axis=1).max()
    score = features @ rng.standard_normal(dim) * (0.3 if dim == 3 else 10)
    return features, np.where(rng.logistic(size=rounds) < score, 1.0, -1.0)


def problems(names: tuple[str, ...]) -> Iterator[tuple[str, Problem, float, float]]:
    """Each problem with its comparator's loss and its specialist's regret."""
    for name in names:
        made = name.startswith("generated")
        stream = generated(int(name[-1])) if made else unigrad.read_data(name).stream()
        for loss in PAPER_LOSSES:
            problem = on_data(*stream, loss)
            best = unigrad.best_fixed(problem.losses, problem.domain).value
            yield name, problem, best, total(problem, problem.specialist) - best


def total(problem: Problem, method: str, **options: Any) -> float:
    return unigrad.run(problem.learner(method, **options), problem.losses, record="totals").total
