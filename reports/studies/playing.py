"""One run of a learner, as `unigrad run` plays it."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

import unigrad
from adversaries import Finding, Instance
from adversaries.factories import factory_of
from adversaries.play import NewLearner, decisions_on, fresh
from adversaries.randomness import with_seed
from unigrad.arrays import Array
from unigrad.ensemble import wants_function
from unigrad.experiments import Problem
from unigrad.losses import Losses

CHECKPOINTS = 50


def checkpoints(rounds: int, count: int = CHECKPOINTS) -> list[int]:
    """Evenly spaced rounds, of which the last is `rounds`."""
    return sorted({-(-rounds * k // count) for k in range(1, count + 1)})


def play(
    learner: unigrad.Learner,
    losses: Losses,
    best: unigrad.Best,
    ends: list[int],
    step: Callable[[], None] | None = None,
) -> dict[str, Any]:
    """One run. Its curve is the loss so far, less that of the best point for the whole run."""
    totals = []
    for start, end in itertools.pairwise([0, *ends]):
        totals.append(unigrad.run(learner, losses[start:end], record="totals").total)
        if step:
            step()
    return _summary(np.cumsum(totals), learner.gradient_queries, losses, best, ends)


def play_own(
    method: str, problem: Problem, best: unigrad.Best, ends: list[int], seed: int
) -> dict[str, Any] | Finding:
    """One run of `file.py:factory`, or the first thing that it did wrong."""
    losses = problem.losses
    learner = _Counting(fresh(own_factory(method, problem, seed)))
    decisions = decisions_on(learner, losses, problem.domain)
    if isinstance(decisions, Finding):
        return decisions
    paid = np.cumsum(losses.values(decisions))[np.array(ends) - 1]
    return _summary(paid, learner.queries, losses, best, ends)


def with_constants(losses: Losses, domain: unigrad.Domain, G: float, L: float) -> Instance:
    """A learner is told λ if the losses are strongly convex, and otherwise α, which may be 0."""
    curvature = losses.strong_convexity(domain) or losses.exp_concavity(domain)
    return Instance("", losses, domain, losses.curvature_class(domain), G, L, curvature)


def instance_of(problem: Problem) -> Instance:
    return with_constants(problem.losses, problem.domain, problem.lipschitz, problem.smoothness)


def own_factory(method: str, problem: Problem, seed: int) -> NewLearner:
    return with_seed(factory_of(method, "theory")(instance_of(problem), len(problem.losses)), seed)


class _Counting:
    """Counts the gradients that a user's learner is given, or asks for."""

    def __init__(self, learner: unigrad.OnlineLearner) -> None:
        self.predict, self._update = learner.predict, learner.update
        self.one_gradient, self.queries = not wants_function(learner), 0

    def update(self, gradient: Any) -> None:
        def counted(x: Array) -> Array:
            self.queries += 1
            return gradient(x)

        self.queries += self.one_gradient
        self._update(gradient if self.one_gradient else counted)


def _summary(
    paid: Array, queries: int, losses: Losses, best: unigrad.Best, ends: list[int]
) -> dict[str, Any]:
    return {
        "loss": float(paid[-1]),
        "regret": float(paid[-1] - best.value),
        "gradient_queries": queries,
        "curve": (paid - np.cumsum(losses.values(best.point))[np.array(ends) - 1]).tolist(),
    }
