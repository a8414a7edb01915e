"""One learner on one family of the battery: its regrets, and the law that fits them."""

import functools
import itertools
from dataclasses import asdict, dataclass
from typing import Any, Protocol

import numpy as np

import unigrad
from adversaries import Arena, Finding, Instance, lower_bound
from adversaries.play import Guarded, decisions_on, fresh
from adversaries.randomness import FIXED_SEED, SEEDED, UNSEEDED
from checks.rates.battery import BATTERY, LULL, ROOT, Bout, Family, Part, Setup
from checks.rates.curves import Player, declared_smoothness
from checks.rates.growth import CONFIDENCE, LAWS, MARGIN, Growth, fit_growth, why_undecided
from checks.sharing import shared
from unigrad import Ball, Learner, OnlineLearner
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX
from unigrad.common import student

PLAYS = 4  # of each sequence, by a randomised learner
_MOST_DOUBLINGS = 4  # beyond a family's own sizes, to see a passing phase out


class Subject(Protocol):
    """Makes learners, and tells them the constants of their losses."""

    def new(
        self, problem: Arena | Instance, rounds: int, smoothness: float, key: str, /
    ) -> OnlineLearner:
        """The same `key` gives a randomised learner the same seed."""

    def randomness(self, kind: str, /) -> str | None:
        """On losses of this class: one of the kinds of `adversaries.randomness`, or None."""


class Misbehaved(Exception):
    """The learner broke on the `family` at this `size`, so it has no regret to speak of."""

    def __init__(self, family: str, size: int, finding: str) -> None:
        super().__init__(family, size, finding)
        self.family, self.size, self.finding = family, size, finding

    def __str__(self) -> str:
        return f"The learner broke on {self.family}. {self.finding}"


@dataclass(frozen=True)
class Measurement:
    """The `regret` on a `family` at each `x`, which is the value of its `axis`.

    `growth` is fitted to the last points. `floor` is the part's, at the last point. `chance`
    says why too fast a growth may come from a randomised learner's coins, if it may.
    """

    family: str
    axis: str
    x: list[float]
    regret: list[float]
    growth: Growth
    floor: float
    chance: str = ""

    def may_be_passing(self, law: str) -> bool:
        """Whether it seems to break the law, but has yet to exceed a bound that obeys it."""
        return self.growth.high > LAWS[law] + MARGIN and 0 < self.floor >= self.regret[-1]

    def doubt(self, law: str, control: "Measurement") -> str | None:
        """Why this can neither confirm nor refute the law, or None if it can."""
        if self.may_be_passing(law):
            return (
                f"regret grows too fast, but at {self.regret[-1]:.3g} it is still below the "
                f"{self.floor:.3g} that a method with the law may pass through"
            )
        if self.growth.high > LAWS[law] + MARGIN and self.chance:
            return self.chance
        return why_undecided(law, self.growth, control.growth)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Measurement":
        fields: dict[str, Any] = stored | {"growth": Growth(**stored["growth"])}
        return cls(**fields)


def _regrets(
    subject: Subject, kind: str, declared: float, family: Family, size: int, largest: int, seed: int
) -> tuple[Instance, Array]:
    """One size of a family: its first sequence, and for each play the mean regret over all.

    The learner is told a smoothness of at least `declared`.
    """
    arena, made = Arena(Ball(2), kind), itertools.count()

    def learner(problem: Arena | Instance, rounds: int) -> OnlineLearner:
        smoothness = max(problem.smoothness, declared)
        # An opponent spars with other coins than those that are scored.
        key = f"{seed} {family.name} {size} {next(made)}"
        try:
            return fresh(lambda: subject.new(problem, rounds, smoothness, key))
        except ValueError as error:
            told = f"{problem.domain}, T = {rounds:,} and a curvature of {problem.curvature:g}"
            raise Misbehaved(family.name, size, f"{error}. It was told {told}.") from error

    def partner(problem: Arena, rounds: int) -> OnlineLearner:
        made = learner(problem, rounds)
        return made if isinstance(made, Learner) else Guarded(made, problem.domain)

    def paid(bout: Bout) -> float:
        instance = bout.instance
        decisions = decisions_on(learner(instance, bout.horizon), instance.losses, instance.domain)
        if isinstance(decisions, Finding):
            raise Misbehaved(family.name, size, str(decisions))
        return float((bout.expected or instance.losses).values(decisions).sum())

    def best() -> list[float]:
        problems = ((bout.expected or bout.instance.losses, bout.instance.domain) for bout in bouts)
        return [unigrad.best_fixed(*problem).value for problem in problems]

    bouts = family.bouts(Setup(arena, size, largest, seed, partner))
    plays = PLAYS if subject.randomness(kind) in (SEEDED, UNSEEDED) else 1
    totals = np.array([[paid(bout) for _ in range(plays)] for bout in bouts])
    # Apart from a duel, every learner meets the same losses.
    question = ["comparators", family.name, kind, size, largest, seed]
    least = best() if family.adaptive else shared(question, best)
    return bouts[0].instance, np.mean(totals - np.array(least)[:, None], axis=0)


def _chance(plays: Array, randomness: str | None, family: Family) -> str:
    if randomness == FIXED_SEED and family.adaptive:
        return "the opponent knew the learner's random numbers, because they never change"
    if len(plays) > 1:
        error = student.margin(plays, (1 - CONFIDENCE) / 2)
        if plays.mean() <= error:
            return f"the mean regret of {plays.mean():.3g} is within its error of {error:.3g}"
    return ""


def measure(
    subject: Subject,
    kind: str,
    part: Part,
    family: Family,
    seed: int,
    effort: str,
    patient: bool = True,
) -> Measurement:
    """If `patient`, the sweep goes on beyond the family's sizes while growth may be passing."""
    sizes = family.sizes(effort)
    declared = declared_smoothness(Arena(Ball(2)), part.dial) if kind == CONVEX else 0.0

    def played(x: list[float], regrets: list[float], more: list[int]) -> dict[str, Any]:
        for size in more:
            instance, plays = _regrets(subject, kind, declared, family, size, sizes[-1], seed)
            x = [*x, float(instance.variation or 0.0) if family.axis == "V_T" else float(size)]
            regrets = [*regrets, float(plays.mean())]
        # A learner may beat every fixed point. Only regret above 0 can break a law.
        growth = fit_growth(x[-len(sizes) :], np.maximum(regrets[-len(sizes) :], 0.0))
        floor = part.floor(instance) if part.floor else 0.0
        if floor and family.axis == "T" and growth.low > LAWS[ROOT] + MARGIN:
            # A universal method leaves an expert that loses at a steady rate, but only once
            # that has cost enough. The convex rate bounds how much.
            floor = max(floor, lower_bound(Arena(instance.domain), more[-1]).value)
        chance = _chance(plays, subject.randomness(kind), family)
        return Measurement(family.name, family.axis, x, regrets, growth, floor, chance).to_json()

    def extended(x: list[float], regrets: list[float], more: list[int]) -> Measurement:
        work = functools.partial(played, x, regrets, more)
        if not isinstance(subject, Player):  # a user's learner is more than its name says
            return Measurement.from_json(work())
        floor = part.floor and part.floor.__name__
        # The lull has the same losses in both curved classes, and only a specialist is told which.
        blind = family is LULL and not unigrad.METHODS[subject.method].needs_curvature
        losses = [family.name, "" if blind else kind, seed, sizes, more]
        question = ["battery", repr(subject), declared, floor, *losses]
        return Measurement.from_json(shared(question, work))

    found = extended([], [], sizes)
    for doublings in range(1, _MOST_DOUBLINGS + 1):
        if not (patient and family.axis == "T" and found.may_be_passing(part.law)):
            break
        found = extended(found.x, found.regret, [sizes[-1] * 2**doublings])
    return found


@functools.cache
def control_of(kind: str, name: str, seed: int, effort: str) -> Measurement:
    """The control of a part of the battery, on the family where it grows most clearly."""
    part = BATTERY[kind][name]
    found = (measure(part.control, kind, part, family, seed, effort) for family in part.families)
    return max(found, key=lambda one: (not one.may_be_passing(part.law), one.growth.low))
