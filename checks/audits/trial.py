"""The course of an audit: what is played, in which order, and the verdict that comes of it.

A trial yields the tasks that it needs next, and is sent their results. So one process and a sweep
on many cores take the same course, and reach the same verdict.
"""

import functools
from collections.abc import Callable, Generator, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from checks.audits.guarantees import PARTS, Place, places_of
from checks.audits.searching import HORIZONS, SEARCHES, names_for
from checks.audits.tasks import Control, Json, Play, Search, Task
from checks.engine.result import Result, Verdict
from checks.rates.battery import BATTERY
from checks.rates.growth import MARGIN, Growth
from checks.rates.measuring import Misbehaved, Subject
from checks.rates.trends import SLACK, Measurement, Point, Trend
from checks.rates.weighing import doubt, own_constant, promise, refutes, weight

_FOLLOWED = 2  # sweeps that go on at a time, though they do not promise a refutation

Outcome = TypeVar("Outcome")
Learner = TypeVar("Learner", bound=Hashable)
Course = Generator[list[Task], list[Json], Outcome]


@dataclass
class Audit:
    """A learner's verdicts, its longest curve on each family, and the families where it broke."""

    results: dict[str, Result] = field(default_factory=dict)
    curves: dict[Place, Measurement] = field(default_factory=dict)
    faults: dict[Place, Misbehaved] = field(default_factory=dict)


class Hearing:
    """One learner on one guarantee."""

    def __init__(self, name: str, seed: int, effort: str) -> None:
        self.name, self.seed, self.effort = name, seed, effort
        self.found: dict[Place, Measurement] = {}
        self.faults: dict[Place, Misbehaved] = {}
        self.drawn: dict[Place, Measurement] = {}
        self.declined: dict[Place, Misbehaved] = {}
        self._result = functools.partial(Result, name, expected="holds")

    def course(self, also: Iterable[Place]) -> Course[Result]:
        """The families of `also` are played for a picture, and not judged."""
        first, *rest = places_of(self.name)
        yield from self._play([first])
        if self.faults:  # it is spared the rest: for each, a hang would cost another wait
            return self._inconclusive()
        drawn = [place for place in also if place not in (first, *rest)]
        yield from self._play([*rest, *drawn])
        self.drawn = {place: self.found.pop(place) for place in drawn if place in self.found}
        refuting = yield from self._settle()
        if not (refuting or self.faults):
            yield from self._play((yield from self._searched()))
            refuting = yield from self._settle()
        if refuting:
            return self._refuted(refuting)
        if self.faults or self._open():
            return self._inconclusive()
        kind, quantity = self.name.split("/")
        fits = yield [Control(kind, part) for part in PARTS[quantity]]
        return self._held(dict(zip(PARTS[quantity], fits, strict=True)))

    def _play(self, places: list[Place]) -> Course[None]:
        """A new family at its own sizes, and one that has been played at one more."""
        tasks: list[Task] = []
        for place in places:
            known = self.found.get(place)
            sizes = known.to_come[:1] if known else place.found().sizes(self.effort)
            dial = BATTERY[place.kind][place.part].dial
            tasks.append(Play(place.kind, place.family, tuple(sizes), place.signal, dial))
        for place, done in zip(places, (yield tasks), strict=True):
            if "points" in done:
                before = self.found[place].points if place in self.found else ()
                points = [*before, *(Point(*point) for point in done["points"])]
                self.found[place] = place.measurement(points, self.effort)
            elif (fault := Misbehaved(*done["fault"])).declined and place not in self.found:
                self.declined[place] = fault
            else:
                self.faults[place] = fault

    def _settle(self) -> Course[Place | None]:
        """Go on with sweeps until a family refutes the guarantee, or none can say more."""
        while True:
            waiting = self._open()
            for place in waiting:
                if refutes(self.found[place], self._beside(place)):
                    return place
            going_on = self._next(waiting)
            if not going_on:
                return None
            yield from self._play(going_on)

    def _next(self, waiting: list[Place]) -> list[Place]:
        """The family that is nearest to refuting the law, or else the worst, which may yet obey it.

        Once the worst have ended outside the law, the others cannot make the guarantee hold.
        """
        able = [place for place in waiting if self._can_go_on(place)]
        leads = {place: promise(self.found[place], self._beside(place)) for place in able}
        if promising := [place for place in able if leads[place] > 1]:
            # An opponent plays every round twice, and one round at a time.
            return [max(promising, key=lambda p: (not p.found().adaptive, leads[p]))]
        return [place for place in waiting[:_FOLLOWED] if place in able]

    def _can_go_on(self, place: Place) -> bool:
        found = self.found[place]
        rigged = found.chance and found.family.adaptive
        return bool(found.to_come) and place not in self.faults and not rigged

    def _searched(self) -> Course[list[Place]]:
        kind, quantity = self.name.split("/")
        parts = [part for part in PARTS[quantity] if part in SEARCHES]
        searches = [Search(kind, part, rounds) for part in parts for rounds in HORIZONS]
        done = yield list(searches)
        return [
            Place(kind, search.part, name, tuple(map(tuple, worst["signal"])))
            for search, worst in zip(searches, done, strict=True)
            for name in names_for(search.part, search.rounds)
        ]

    def _beside(self, place: Place) -> list[Measurement]:
        """The fixed families that tell of the constant in the bound that `place` tests."""
        return [
            found
            for other, found in self.found.items()
            if other != place and not other.signal
            if place.part != "rounds" or other.part == "rounds"
        ]

    def _open(self) -> list[Place]:
        """The families that stand in the way of `holds`, with the weightiest first."""
        outside = [place for place, one in self.found.items() if one.trend is not Trend.WITHIN]
        return sorted(filter(self._counts, outside), key=lambda p: -weight(self.found[p]))

    def _counts(self, place: Place) -> bool:
        """A searched family has any passing phase, so it counts only if it is the worst by far."""
        found = self.found[place]
        if not place.signal:
            return True
        end = found.end if found.trend is Trend.STEADY else found.x[-1]
        return found.ratio_at(end) > 2 * max(own_constant(self._beside(place)), 1.0)

    def _where(self, place: Place) -> Json:
        where: Json = {"part": place.part, "family": place.family}
        where |= {"signal": [list(row) for row in place.signal]} if place.signal else {}
        return where | {"seed": self.seed, "effort": self.effort}

    def _curve(self, place: Place) -> Json:
        found = self.found[place]
        fit = {key: getattr(found.growth, key) for key in ("law", "exponent", "low", "high")}
        curve = {"axis": found.family.axis, "x": found.x, "regret": found.regret}
        return self._where(place) | curve | fit

    def _passed(self) -> dict[Place, Measurement]:
        return {place: one for place, one in self.found.items() if one.trend is Trend.WITHIN}

    def _refuted(self, place: Place) -> Result:
        found, witness = self.found[place], self._curve(place)
        lhs, rhs = found.sides
        return self._result(
            Verdict.REFUTED,
            cases=len(self._passed()) + 1,
            tightness=lhs / rhs,
            witness=witness,
            closest=witness,
            lhs=lhs,
            rhs=rhs,
            confirmed="floats",
            message=described(found),
        )

    def _inconclusive(self) -> Result:
        result = functools.partial(self._result, Verdict.INCONCLUSIVE, cases=len(self._passed()))
        for place, fault in self.faults.items():
            closest = self._where(place) | {"size": fault.size, "finding": fault.finding}
            return result(closest=closest, message=str(fault))
        worst = self._open()
        doubts = [f"On {p.family}, {doubt(self.found[p], self._beside(p))}." for p in worst[:3]]
        if others := ", ".join(dict.fromkeys(place.family for place in worst[3:])):
            doubts.append(f"Also undecided: {others}.")
        return result(closest=self._curve(worst[0]), message=" ".join(doubts))

    def _held(self, controls: dict[str, Json]) -> Result:
        """`closest` is the family with the steepest growth in the guarantee's own quantity."""
        passed = {place: one for place, one in self._passed().items() if not place.signal}
        own = (place for place in passed if place.part == self.name.split("/")[1])
        steepest = max(own, key=lambda place: passed[place].growth.low)
        result = functools.partial(self._result, cases=len(passed), closest=self._curve(steepest))
        clauses = []
        for name, told in controls.items():
            families = [one for place, one in passed.items() if place.part == name]
            law, rival, control = families[0].law, told["method"], Growth(**told["growth"])
            if control.low <= law + MARGIN:
                message = f"The control {rival} was not rejected: it may have {control.low:g}."
                return result(Verdict.INCONCLUSIVE, message=message)
            names = ", ".join(one.family.name for one in families)
            clauses.append(f"above {law:g} on {names} (where {rival} has {control.exponent:g})")
        message = (
            f"No exponent is clearly {'; or '.join(clauses)}. A search at "
            f"{' and '.join(f'{n:,}' for n in HORIZONS)} rounds found nothing worse. An excess of "
            f"{SLACK:g} in the exponent is not excluded."
        )
        if left_out := list(dict.fromkeys(place.family for place in self.declined)):
            boxes = "The learner cannot be made for a box, so this is about balls only."
            told_why = any(fault.finding for fault in self.declined.values())
            message += f" {boxes}" if told_why else f" Not played there: {', '.join(left_out)}."
        tightness = max(lhs / rhs for lhs, rhs in (one.sides for one in passed.values()))
        return result(Verdict.HOLDS, tightness=tightness, message=message)


def described(found: Measurement) -> str:
    growth, axis = found.growth, found.family.axis.replace("hard", "the number of hard")
    return (
        f"On {found.family.name}, regret grows from {found.regret[0]:,.4g} to "
        f"{found.regret[-1]:,.4g} as {axis} goes from {found.x[0]:,.0f} to {found.x[-1]:,.0f}, "
        f"with an exponent of {growth.exponent:g} ({growth.low:g} to {growth.high:g}). "
        f"The guarantee's is {found.law:g}."
    )


def conducted(
    learners: Iterable[Learner],
    guarantees: Iterable[str],
    also: dict[str, list[Place]],
    seed: int,
    effort: str,
    do: Callable[[list[tuple[Learner, Task]]], list[Json]],
) -> dict[Learner, Audit]:
    """Every learner's trials, in step. `do` is given the tasks of a step that are not done yet."""
    audits = {learner: Audit() for learner in learners}
    trials = {(one, name): Hearing(name, seed, effort) for name in guarantees for one in audits}
    courses = {key: trial.course(also.get(trial.name, [])) for key, trial in trials.items()}
    wanted, results = {key: next(course) for key, course in courses.items()}, {}
    done: dict[tuple[Learner, Task], Any] = {}
    while wanted:
        asked = ((learner, task) for (learner, _), tasks in wanted.items() for task in tasks)
        new = [pair for pair in dict.fromkeys(asked) if pair not in done]
        done.update(zip(new, do(new) if new else [], strict=True))
        for key, tasks in list(wanted.items()):
            try:
                wanted[key] = courses[key].send([done[key[0], task] for task in tasks])
            except StopIteration as end:
                results[key] = end.value
                del wanted[key]
    for (learner, name), trial in trials.items():
        audit = audits[learner]
        audit.results[name] = results[learner, name]
        audit.faults |= trial.faults
        for place, found in (trial.found | trial.drawn).items():
            audit.curves[place] = max(audit.curves.get(place, found), found, key=lambda m: m.x[-1])
    return audits


def audited(subject: Subject, guarantees: Iterable[str], seed: int, effort: str) -> Audit:
    """`checks.audit`, with all that it measured."""

    def do(tasks: list[tuple[None, Task]]) -> list[Json]:
        return [task.done(subject, seed, effort) for _, task in tasks]

    return conducted([None], guarantees, {}, seed, effort, do)[None]
