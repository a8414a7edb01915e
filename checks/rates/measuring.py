"""One learner on one family of the battery: its regrets, and the law that fits them."""

import functools
from dataclasses import dataclass
from typing import Protocol

import numpy as np

import unigrad
from adversaries import Arena, Finding, Instance, lower_bound
from adversaries.play import Guarded, decisions_on, fresh
from checks.rates.battery import BATTERY, ROOT, Bout, Family, Part, Setup
from checks.rates.curves import declared_smoothness
from checks.rates.growth import LAWS, MARGIN, Growth, fit_growth, why_undecided
from unigrad import Ball, Learner, OnlineLearner

_MOST_DOUBLINGS = 4  # beyond a family's own sizes, to see a passing phase out


class Subject(Protocol):
    """Makes learners, and tells them the constants of their losses."""

    def new(
        self, problem: Arena | Instance, rounds: int, smoothness: float, /
    ) -> OnlineLearner: ...


class Misbehaved(Exception):
    """The learner broke, so it has no regret to speak of."""


@dataclass(frozen=True)
class Measurement:
    """The `regret` on a `family` at each `x`, which is the value of its `axis`.

    `growth` is fitted to the last points. `floor` is the part's, at the last point.
    """

    family: str
    axis: str
    x: list[float]
    regret: list[float]
    growth: Growth
    floor: float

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
        return why_undecided(law, self.growth, control.growth)


def measure(
    subject: Subject, kind: str, part: Part, family: Family, seed: int, effort: str
) -> Measurement:
    arena, sizes = Arena(Ball(2), kind), family.sizes(effort)

    def learner(problem: Arena | Instance, rounds: int) -> OnlineLearner:
        declared = declared_smoothness(arena, part.dial) if part.dial == "small-loss" else 0.0
        smoothness = max(problem.smoothness, declared)
        return fresh(lambda: subject.new(problem, rounds, smoothness))

    def partner(problem: Arena, rounds: int) -> OnlineLearner:
        made = learner(problem, rounds)
        return made if isinstance(made, Learner) else Guarded(made, problem.domain)

    def regret(bout: Bout) -> float:
        instance = bout.instance
        decisions = decisions_on(learner(instance, bout.horizon), instance.losses, instance.domain)
        if isinstance(decisions, Finding):
            raise Misbehaved(f"On {family.name} with {bout.horizon:,} rounds: {decisions}")
        losses = bout.expected or instance.losses
        return float(
            losses.values(decisions).sum() - unigrad.best_fixed(losses, instance.domain).value
        )

    x: list[float] = []
    regrets: list[float] = []
    further = [sizes[-1] * 2**k for k in range(1, _MOST_DOUBLINGS + 1) if family.axis == "T"]
    for size in sizes + further:
        bouts = family.bouts(Setup(arena, size, sizes[-1], seed, partner))
        instance = bouts[0].instance
        x.append(float(instance.variation or 0.0) if family.axis == "V_T" else float(size))
        regrets.append(float(np.mean([regret(bout) for bout in bouts])))
        if size >= sizes[-1]:
            # A learner may beat every fixed point. Only regret above 0 can break a law.
            growth = fit_growth(x[-len(sizes) :], np.maximum(regrets[-len(sizes) :], 0.0))
            floor = part.floor(instance) if part.floor else 0.0
            if floor and family.axis == "T" and growth.low > LAWS[ROOT] + MARGIN:
                # A universal method leaves an expert that loses at a steady rate, but only once
                # that has cost enough. The convex rate bounds how much.
                floor = max(floor, lower_bound(Arena(instance.domain), size).value)
            found = Measurement(family.name, family.axis, x, regrets, growth, floor)
            if not found.may_be_passing(part.law):
                break
    return found


@functools.cache
def control_of(kind: str, name: str, seed: int, effort: str) -> Measurement:
    """The control of a part of the battery, on the family where it grows most clearly."""
    part = BATTERY[kind][name]
    found = (measure(part.control, kind, part, family, seed, effort) for family in part.families)
    return max(found, key=lambda one: (not one.may_be_passing(part.law), one.growth.low))
