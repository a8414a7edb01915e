"""The pieces of work that an audit asks for. Each is named by plain values, and returns JSON."""

from dataclasses import asdict
from typing import Any, NamedTuple

from checks.audits.guarantees import Signal, family_named
from checks.audits.searching import worst_signal
from checks.rates.measuring import Misbehaved, Subject, control_of, points_on

Json = dict[str, Any]


class Play(NamedTuple):
    """The learner's points at some sizes of a family, or else its fault."""

    kind: str
    family: str
    sizes: tuple[int, ...]
    signal: Signal

    def done(self, subject: Subject, seed: int, effort: str) -> Json:
        family = family_named(self.family, self.kind, self.signal)
        try:
            return {"points": points_on(subject, self.kind, family, self.sizes, seed, effort)}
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
    """The growth of a part's control, which is the same for every learner."""

    kind: str
    part: str

    def done(self, subject: Subject | None, seed: int, effort: str) -> Json:
        return asdict(control_of(self.kind, self.part, seed, effort))


Task = Play | Search | Control
