"""The audit on twenty learners that were written after its families and rules were fixed.

    python -m benchmarks.strangers [--seed N] [--jobs N]

Ten have their guarantee by a known theorem, and ten lack it for the reason in their docstring. The
labels are model-labelled.
"""

import math
import time
from collections import Counter

import numpy as np
import typer
from joblib import Parallel, delayed

from checks import audit

ENTRANTS = []


def entrant(guarantee, sound):
    def entered(learner):
        ENTRANTS.append((learner, guarantee, sound))
        return learner

    return entered


class Learner:
    def __init__(self, domain, horizon, lipschitz, smoothness, curvature):
        self.project, self.centre, self.d = domain.nearest, domain.centre, domain.dim
        self.D, self.G, self.L = domain.diameter, lipschitz, smoothness
        self.T, self.curvature, self.t = horizon, curvature, 0
        self.x = self.anchor = self.centre
        self.total = self.last = np.zeros(self.d)
        self.squares, self.outer = 0.0, np.zeros((self.d, self.d))

    def predict(self):
        return self.x

    def update(self, g):
        self.t += 1
        self.move(g)

    def move(self, g):
        self.x = self.project(self.x - self.step(g) * g)


@entrant("convex/rounds", True)
class DualAveraging(Learner):
    def move(self, g):
        self.total = self.total + g
        self.x = self.project(self.centre - self.D / (self.G * math.sqrt(self.t)) * self.total)


@entrant("convex/rounds", True)
class Doubling(Learner):
    """Starts afresh in each round 2ᵏ, with the fixed step for that many rounds."""

    def move(self, g):
        step = self.D / (self.G * 2 ** (self.t.bit_length() / 2))
        self.x = self.project(self.x - step * g) if self.t & (self.t + 1) else self.centre


@entrant("convex/rounds", True)
class KnownHorizon(Learner):
    def step(self, g):
        return 5 * self.D / (self.G * math.sqrt(self.T))


@entrant("convex/rounds", True)
class AdaGradNorm(Learner):
    def step(self, g):
        self.squares += g @ g
        return 0.2 * self.D / math.sqrt(self.squares + 1e-12 * self.G**2)


@entrant("convex/rounds", True)
class Batched(Learner):
    """One step for every eight rounds."""

    def move(self, g):
        self.total = self.total + g
        if self.t % 8 == 0:
            step = self.D / (self.G * math.sqrt(8 * self.t))
            self.x, self.total = self.project(self.x - step * self.total), 0 * g


@entrant("convex/variation", True)
class Optimistic(Learner):
    def move(self, g):
        self.anchor = self.project(self.anchor - self.step(g) * g)
        self.squares += (g - self.last) @ (g - self.last)
        self.x, self.last = self.project(self.anchor - self.step(g) * self.hint(g)), g

    def step(self, g):
        return 1 / (8 * self.L + math.sqrt(self.G**2 + self.squares) / self.D)

    def hint(self, g):
        return g


@entrant("strongly-convex/rounds", True)
class LateStart(Learner):
    def step(self, g):
        return 3 / (self.curvature * (self.t + 50))


@entrant("strongly-convex/rounds", True)
class ApproximateLeader(Learner):
    """Follows the leader of the losses' quadratic lower bounds."""

    def move(self, g):
        self.total = self.total + self.x - g / self.curvature
        self.x = self.project(self.total / self.t)


@entrant("strongly-convex/variation", True)
class OptimisticCurved(Optimistic):
    def step(self, g):
        return 1 / (16 * self.L + self.curvature * self.t / 3)


@entrant("exp-concave/rounds", True)
class Newton(Learner):
    def metric(self, g):
        self.outer = self.outer + np.outer(g, g)
        return self.curvature * (self.outer + self.G**2 * np.eye(self.d)) / 3

    def move(self, g):
        U = self.metric(g)
        self.x = self.project(self.x - np.linalg.solve(U, g), U)


@entrant("convex/rounds", False)
class RmsProp(Learner):
    """It forgets old gradients, so one that is rare and loud counts for too little."""

    def step(self, g):
        self.squares = 0.5 * self.squares + 0.5 * (g @ g)
        return self.D / math.sqrt(self.t * self.squares + 1e-30)


@entrant("convex/rounds", False)
class Signs(Learner):
    """It ignores the sizes of the gradient's entries."""

    def move(self, g):
        self.x = self.project(self.x - self.D / math.sqrt(self.d * self.t) * np.sign(g))


@entrant("convex/rounds", False)
class Decaying(Learner):
    """The step t^−0.7 needs T^0.7 rounds to cross the domain."""

    def step(self, g):
        return self.D / (self.G * self.t**0.7)


@entrant("convex/rounds", False)
class Restarting(Learner):
    """It starts afresh every 500 rounds, and pays each time."""

    def move(self, g):
        age = (self.t - 1) % 500 + 1
        step = self.D / (self.G * math.sqrt(age))
        self.x = self.centre if age == 500 else self.project(self.x - step * g)


@entrant("convex/rounds", False)
class Averaged(Learner):
    """It plays the mean of all its iterates, which lags behind a change by a share of T."""

    def move(self, g):
        self.anchor = self.project(self.anchor - self.D / (self.G * math.sqrt(self.t)) * g)
        self.x = self.x + (self.anchor - self.x) / self.t


@entrant("convex/rounds", False)
class Shrinking(Learner):
    """A weight decay as strong as the step keeps it from the best point."""

    def move(self, g):
        pull = g + self.G * (self.x - self.centre) / self.D
        self.x = self.project(self.x - self.D / (self.G * math.sqrt(self.t)) * pull)


@entrant("convex/variation", False)
class HalfHearted(Optimistic):
    """Its hint is half of the last gradient, so even a steady one shortens its step."""

    def move(self, g):
        super().move(g)
        self.last = g / 2

    def hint(self, g):
        return g / 2


@entrant("strongly-convex/rounds", False)
class Overconfident(Learner):
    """It takes λ for eight times what it is, so its steps are too short."""

    def step(self, g):
        return 1 / (8 * self.curvature * self.t)


@entrant("strongly-convex/variation", False)
class SlowlyFalling(OptimisticCurved):
    """Its step falls as 1/√t, so noise costs it √V_T."""

    def step(self, g):
        return 1 / (16 * self.L + self.curvature * math.sqrt(self.t))


@entrant("exp-concave/rounds", False)
class Forgetful(Newton):
    """Its matrix forgets, so its steps never become short."""

    def metric(self, g):
        self.outer = 0.99 * self.outer
        return super().metric(g)


def judged(place, seed):
    learner, guarantee, sound = ENTRANTS[place]
    start = time.process_time()
    result = audit(learner, [guarantee], seed=seed)[guarantee]
    family, took = (result.closest or {}).get("family", ""), time.process_time() - start
    print(
        f"{learner.__name__:18}{guarantee:27}{result.verdict:14}{family:24}{took:5.0f} s",
        flush=True,
    )
    return "sound" if sound else "impostor", str(result.verdict)


def main(seed: int = 0, jobs: int = -1) -> None:
    found = Parallel(jobs)(delayed(judged)(place, seed) for place in range(len(ENTRANTS)))
    for (label, verdict), count in sorted(Counter(found).items()):
        print(f"{label:10}{verdict:14}{count:3}")


if __name__ == "__main__":
    typer.run(main)
