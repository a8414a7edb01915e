"""Domains and loss sequences as inputs of a claim."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from adversaries import CLASSES, OPPONENTS, SHAPES, Arena, Instance, small_loss
from adversaries.sequences.families import shaped_signal
from adversaries.sequences.opponents import duel_signal
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Choice, Integer, Real
from unigrad import Ball, Box, Domain, OnlineLearner, Simplex
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.losses import Logistic

FAMILIES = ("burst", *(name for name in SHAPES if name != "burst"), *OPPONENTS)
FAMILIES += ("small-loss", "logistic")
# An opponent plays from Python, so it gets this many rounds and is then silent.
LONGEST_DUEL = 256

NewLearner = Callable[[Instance], OnlineLearner]


def _domain(shape: str, dim: int, radius: float) -> Domain:
    if shape == "ball":
        return Ball(dim, radius)
    if shape == "simplex":
        return Simplex(dim + 1)
    # Lopsided and off the origin, so that nothing can lean on symmetry.
    return Box(np.zeros(dim), 2 * radius * np.linspace(1, 0.5, dim) / np.sqrt(dim))


def domains(most_dimensions: int = 3) -> Built:
    """A ball, a box or a simplex, from tiny to large. The simplex has one size."""
    return Built(
        _domain,
        shape=Choice("ball", "box", "simplex"),
        dim=Integer(1, most_dimensions),
        radius=Real(0.01, 4, log=True),
    )


@dataclass(frozen=True)
class Scenario:
    """A recipe for losses that meet the paper's assumptions. `variation` is in units of A²."""

    domain: Domain
    kind: str
    lipschitz: float
    family: str
    rounds: int
    variation: float
    seed: int

    def instance(self, new_learner: NewLearner | None = None) -> Instance:
        """The losses. An opponent needs `new_learner(instance)` to play against."""
        arena = Arena(self.domain, self.kind, self.lipschitz)
        V = self.variation * arena.amplitude**2
        if self.family == "small-loss":
            return small_loss(arena, self.rounds, 0.0, self.seed)
        if self.family == "logistic":
            return self._logistic()
        if self.family in SHAPES:
            signal = shaped_signal(self.family, arena, self.rounds, V, self.seed)
            return arena.instance(self.family, signal)
        if new_learner is None:
            raise ValueError(f"The opponent {self.family} needs a learner to play against.")
        signal = np.zeros((self.rounds, arena.width))
        learner, length = new_learner(arena.instance("", signal)), min(self.rounds, LONGEST_DUEL)
        signal[:length] = duel_signal(learner, self.family, arena, length, V)
        return arena.instance(self.family, signal)

    def _logistic(self) -> Instance:
        """Losses that are not quadratic, so that Bregman divergences and V_T are not trivial."""
        arena, domain = Arena(self.domain), self.domain
        shape = ("rotation", "rademacher", "noise")[self.seed % 3]
        signal = shaped_signal(shape, arena, self.rounds, self.variation, self.seed)
        l2 = self.lipschitz / (2 * arena.reach) if self.kind == STRONGLY_CONVEX else 0.0
        rows = self.lipschitz * (0.9 * signal + 0.1) @ arena.basis
        return described("logistic", Logistic(rows, np.ones(self.rounds), l2), domain, self.kind)


def described(name: str, losses: Any, domain: Domain, kind: str) -> Instance:
    """Losses as members of a class, with the constants that they state themselves."""
    curvature = {
        CONVEX: lambda _: 0.0,
        EXP_CONCAVE: losses.exp_concavity,
        STRONGLY_CONVEX: losses.strong_convexity,
    }[kind](domain)
    G, L = max(losses.lipschitz(domain), 1e-9), losses.smoothness(domain)
    return Instance(name, losses, domain, kind, G, L, curvature)


def scenarios(
    kinds: Sequence[str] = CLASSES, *, most_rounds: int = 512, families: Sequence[str] = FAMILIES
) -> Built:
    """A `Scenario` of one of the classes and families, on any domain and at any scale."""
    return Built(
        Scenario,
        domain=domains(),
        kind=Choice(*kinds),
        lipschitz=Real(0.02, 4, log=True),
        family=Choice(*families),
        rounds=Integer(2, most_rounds, log=True),
        variation=Real(1e-2, 4 * most_rounds, log=True),
        seed=Integer(0, 999),
    )


def example(
    kind: str,
    family: str,
    rounds: int,
    *,
    lipschitz: float = 1.0,
    radius: float = 1.0,
    variation: float | None = None,
    shape: str = "ball",
    dim: int = 2,
) -> dict[str, Any]:
    """The JSON of one scenario, for `About.examples`."""
    return {
        "domain": {"shape": shape, "dim": dim, "radius": radius},
        "kind": kind,
        "lipschitz": lipschitz,
        "family": family,
        "rounds": rounds,
        "variation": float(rounds) if variation is None else variation,
        "seed": 1,
    }
