"""The pieces of work that an audit asks for. Each is named by plain values, and returns JSON."""

from dataclasses import asdict
from typing import Any, NamedTuple

from checks.audits.guarantees import Signal, family_named
from checks.audits.searching import worst_signal
from checks.audits.subjects import Factory
from checks.rates.battery import BATTERY
from checks.rates.curves import Player
from checks.rates.measuring import Misbehaved, Subject, control_of, points_on, separating
from unigrad.base.bank import CONVEX

Json = dict[str, Any]


class Play(NamedTuple):
    """The learner's points at some sizes of a family, or else its fault."""

    kind: str
    family: str
    sizes: tuple[int, ...]
    signal: Signal
    dial: str

    def done(self, subject: Subject, seed: int, effort: str) -> Json:
        family = family_named(self.family, self.signal)
        try:
            found = points_on(subject, self.kind, family, self.sizes, seed, effort, self.dial)
            return {"points": found}
        except Misbehaved as why:
            return {"fault": why.args}


class Search(NamedTuple):
    """The learner's worst signal at a short horizon."""

    kind: str
    part: str
    rounds: int

    def done(self, subject: Subject, seed: int, effort: str) -> Json:
        return {"signal": worst_signal(subject, *self, seed, effort).tolist()}


class Control(NamedTuple):
    """The growth of a part's control, which is the same for every learner in one place."""

    kind: str
    part: str

    def done(self, subject: Subject | None, seed: int, effort: str) -> Json:
        control = BATTERY[self.kind][self.part].control
        if not (isinstance(subject, Factory) and subject.place):
            growth = control_of(self.kind, self.part, seed, effort)
            return {"method": control.method, "growth": asdict(growth)}
        if self.part == "rounds" and self.kind != CONVEX:
            control = Player("oogd")  # On one domain, the usual controls may have the law.
        if self.part in ("variation-fixed", "sea-fixed"):
            control = Player("maler")  # The nearest: if it passes there, a pass says nothing.
        there = Factory(control, "theory", subject.place)
        growth = separating(self.kind, self.part, seed, effort, there).growth
        return {"method": control.method, "growth": asdict(growth)}


Task = Play | Search | Control
