"""Plays one learner on one family of the battery."""

import contextlib
import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

import unigrad
from adversaries import Arena, Finding, Instance
from adversaries.arena import curvature_for
from adversaries.play import Guarded, decisions_on, fresh
from adversaries.randomness import FIXED_SEED, SEEDED, UNSEEDED
from checks.rates.battery import BATTERY, LULL, Bout, Family, Part, Setup
from checks.rates.curves import Player, declared_smoothness
from checks.rates.growth import CONFIDENCE, Growth
from checks.rates.trends import Measurement, Point, Trend
from checks.rates.weighing import refutes
from checks.sharing import shared
from unigrad import Ball, OnlineLearner
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE
from unigrad.common import student
from unigrad.learner import is_compiled

PLAYS = 4  # of each sequence, by a randomised learner
_IF_FOR_BALLS = " If it is meant for balls only, let its factory raise an exception for a box."


class Subject(Protocol):
    """Makes learners, and tells them the constants of their losses."""

    def new(
        self, problem: Arena | Instance, rounds: int, smoothness: float, key: str, /
    ) -> OnlineLearner:
        """The same `key` gives a randomised learner the same seed."""

    def randomness(self, kind: str, /) -> str | None:
        """On losses of this class: one of the kinds of `adversaries.randomness`, or None."""

    def home(self, kind: str, /) -> Arena | None:
        """The one arena of this class in which it is to be tried, if there is only one."""


def arena_of(subject: Subject, kind: str) -> Arena:
    return subject.home(kind) or Arena(Ball(2), kind)


class Misbehaved(Exception):
    """The learner broke on the `family` at this `size`, so it has no regret to speak of.

    If it `declined`, it could not be made for a domain that is no ball, or the family is not for
    its home.
    """

    def __init__(self, family: str, size: int, finding: str, declined: bool = False) -> None:
        super().__init__(family, size, finding, declined)
        self.family, self.size, self.finding, self.declined = family, size, finding, declined

    def __str__(self) -> str:
        return f"The learner broke on {self.family}. {self.finding}"


def _regrets(
    subject: Subject, kind: str, declared: float, family: Family, size: int, largest: int, seed: int
) -> tuple[Instance, Array]:
    """One size of a family: its first sequence, and for each play the mean regret over all.

    The learner is told a smoothness of at least `declared`.
    """
    arena, home, made = arena_of(subject, kind), subject.home(kind), itertools.count()

    def learner(problem: Arena | Instance, rounds: int) -> OnlineLearner:
        smoothness = max(problem.smoothness, declared)
        # An opponent spars with other coins than those that are scored.
        key = f"{seed} {family.name} {size} {next(made)}"
        try:
            return fresh(lambda: subject.new(problem, rounds, smoothness, key))
        except ValueError as error:
            told = f"{problem.domain}, T = {rounds:,} and a curvature of {problem.curvature:g}"
            finding = f"{error}. It was told {told}."
            declined = not (home or isinstance(problem.domain, Ball))
            raise Misbehaved(family.name, size, finding, declined) from error

    def partner(problem: Arena, rounds: int) -> OnlineLearner:
        made = learner(problem, rounds)
        return made if is_compiled(made) else Guarded(made, problem.domain)

    def paid(bout: Bout) -> float:
        instance = bout.instance
        decisions = decisions_on(learner(instance, bout.horizon), instance.losses, instance.domain)
        if isinstance(decisions, Finding):
            remedy = "" if home or isinstance(instance.domain, Ball) else _IF_FOR_BALLS
            raise Misbehaved(family.name, size, f"{decisions}{remedy}")
        return float((bout.expected or instance.losses).values(decisions).sum())

    def best() -> list[float]:
        problems = ((bout.expected or bout.instance.losses, bout.instance.domain) for bout in bouts)
        return [unigrad.best_fixed(*problem).value for problem in problems]

    setup = Setup(arena, size, largest, seed, partner, bool(home))
    bouts = _at_home(family, setup) if home else family.bouts(setup)
    plays = PLAYS if subject.randomness(kind) in (SEEDED, UNSEEDED) else 1
    totals = np.array([[paid(bout) for _ in range(plays)] for bout in bouts])
    # Apart from a duel and a search, every learner meets the same losses.
    question = ["comparators", family.name, kind, size, largest, seed]
    least = best() if family.adaptive or family.searched or home else shared(question, best)
    return bouts[0].instance, np.mean(totals - np.array(least)[:, None], axis=0)


def _at_home(family: Family, setup: Setup) -> list[Bout]:
    """It declines a family that has its own domain, or needs more dimensions or a larger G."""
    with contextlib.suppress(ValueError):
        bouts, home = family.bouts(setup), setup.arena
        made = bouts[0].instance
        if family.axis != "d" and made.domain == home.domain and made.lipschitz <= home.lipschitz:
            return bouts
    raise Misbehaved(family.name, setup.size, "", declined=True)


def _chance(plays: Array, randomness: str | None, family: Family) -> str:
    if randomness == FIXED_SEED and family.adaptive:
        return "the opponent knew the learner's random numbers, because they never change"
    if len(plays) > 1:
        error = student.margin(plays, (1 - CONFIDENCE) / 2)
        if plays.mean() <= error:
            return f"the mean regret of {plays.mean():.3g} is within its error of {error:.3g}"
    return ""


def _textbook(instance: Instance, hard_rounds: float) -> float:
    """(GD/2)√n, or (1 + log n)/(2α) with α = λ/G² if strongly convex, and times d if not."""
    if instance.kind == CONVEX:
        return instance.lipschitz * instance.domain.diameter / 2 * math.sqrt(hard_rounds)
    dim = instance.domain.dim if instance.kind == EXP_CONCAVE else 1
    return dim * (1 + math.log(hard_rounds)) / (2 * curvature_for("ons", instance))


def points_on(
    subject: Subject,
    kind: str,
    family: Family,
    sizes: Sequence[int],
    seed: int,
    effort: str,
    dial: str = "variation",
) -> tuple[Point, ...]:
    """Play some `sizes` of a family in the class `kind`."""
    declared = declared_smoothness(arena_of(subject, kind), dial) if kind == CONVEX else 0.0
    last = family.sizes(effort)[-1]

    def point(size: int) -> Point:
        instance, plays = _regrets(subject, kind, declared, family, size, max(size, last), seed)
        G, variation = instance.lipschitz, float(instance.variation or 0.0)
        hard_rounds = size if family.axis == "hard rounds" else 1 + variation / G**2
        return Point(
            x=variation if family.axis == "V_T" else float(size),
            regret=float(plays.mean()),
            in_rounds=_textbook(instance, len(instance.losses)),
            in_variation=_textbook(instance, hard_rounds),
            one_round=G * instance.domain.diameter,
            chance=_chance(plays, subject.randomness(kind), family),
            variation=variation,
        )

    def work() -> list[Point]:
        return [point(size) for size in sizes]

    if not isinstance(subject, Player) or family.searched:  # these are more than their names say
        return tuple(work())
    # The lull has the same losses in both curved classes, and only a specialist is told which.
    blind = family is LULL and not unigrad.METHODS[subject.method].needs_curvature
    losses = [family.name, "" if blind else kind, seed, last, list(sizes)]
    return tuple(Point(*one) for one in shared(["battery", repr(subject), declared, *losses], work))


def measure(
    subject: Subject, kind: str, part: Part, family: Family, seed: int, effort: str
) -> Measurement:
    """The family at its own sizes."""
    points = points_on(subject, kind, family, family.sizes(effort), seed, effort, part.dial)
    return Measurement(family, part, effort, points)


def followed(found: Measurement, subject: Subject, kind: str, seed: int) -> Measurement:
    """The same sweep, gone on until it alone decides the law, or ends."""
    while found.to_come and found.trend is not Trend.WITHIN and not refutes(found, []):
        sizes, dial = found.to_come[:1], found.part.dial
        more = points_on(subject, kind, found.family, sizes, seed, found.effort, dial)
        found = replace(found, points=found.points + more)
    return found


def separating(
    kind: str, name: str, seed: int, effort: str, control: Subject | None = None
) -> Measurement:
    """A part's `control`, on the family where it breaks the law most clearly."""
    part, found = BATTERY[kind][name], []
    for family in part.families:
        try:
            found.append(measure(control or part.control, kind, part, family, seed, effort))
        except Misbehaved as why:
            if not why.declined:
                raise
    return max(found, key=lambda one: (one.trend is Trend.STEADY, one.growth.low))


@functools.cache
def control_of(kind: str, name: str, seed: int, effort: str) -> Growth:
    return separating(kind, name, seed, effort).growth
