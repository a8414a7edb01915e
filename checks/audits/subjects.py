"""From a name or a factory to the subject of an audit."""

import zlib
from collections.abc import Iterable
from typing import Any

from adversaries import Arena, Instance
from adversaries.factories import factory_of
from adversaries.play import fresh_each_time
from adversaries.randomness import REMARKS, SEEDED, randomness_on, with_seed
from adversaries.sequences.families import shaped_signal
from checks.rates.curves import Player
from checks.rates.measuring import PLAYS, Subject, arena_of
from unigrad import METHODS, Ball, Domain, OnlineLearner

_PROBE_ROUNDS = 256


class Factory:
    """Makes learners that are told the constants they ask for, each with a seed of its own.

    With a `place`, which is a domain and G, they are tried only there.
    """

    def __init__(self, learner: Any, preset: str, place: tuple[Domain, float] | None = None):
        self._player = learner if isinstance(learner, Player) else None
        self._make = factory_of(learner.method if self._player else learner, preset)
        self._ours, self.place = bool(self._player) or str(learner) in METHODS, place
        self._randomness: dict[str, str | None] = {}

    def home(self, kind: str) -> Arena | None:
        return self.place and Arena(self.place[0], kind, self.place[1])

    def new(
        self, problem: Arena | Instance, rounds: int, smoothness: float, key: str = ""
    ) -> OnlineLearner:
        if self._player:
            return self._player.new(problem, rounds, smoothness)
        make = self._make(problem, rounds, smoothness)
        expected = self.place or isinstance(problem.domain, Ball)
        if not expected and "domain" not in getattr(make, "keywords", ()):
            raise ValueError("its factory does not ask for the domain")
        return with_seed(make, zlib.crc32(key.encode()) // 2)()

    def randomness(self, kind: str) -> str | None:
        try:
            return self.probed(kind)
        except ValueError:  # it cannot be made, which the first play will report
            return None

    def probed(self, kind: str) -> str | None:
        """Its randomness, as far as a short sequence shows. ValueError if it cannot be made."""
        if kind not in self._randomness:
            arena, found = arena_of(self, kind), None
            new_learner = self._make(arena, _PROBE_ROUNDS)
            if not self._ours:
                fresh_each_time(new_learner)
                losses = arena.losses(shaped_signal("noise", arena, _PROBE_ROUNDS, None))
                found = randomness_on(new_learner, losses, arena.domain, timeout=1.0)
            self._randomness[kind] = found if isinstance(found, str) else None
        return self._randomness[kind]


def subject_of(
    learner: Any, preset: str = "theory", place: tuple[Domain, float] | None = None
) -> Subject:
    return learner if isinstance(learner, Player) and not place else Factory(learner, preset, place)


def notes_on(subject: Subject, guarantees: Iterable[str]) -> list[str]:
    """What a reader must know of its randomness.

    A learner that cannot be made for any of the classes is bad input, and not a finding.
    """
    if not isinstance(subject, Factory):
        return []
    found, errors = [], []
    for kind in dict.fromkeys(name.partition("/")[0] for name in guarantees):
        try:
            found.append(subject.probed(kind))
        except ValueError as error:
            errors.append(error)
    if errors and not found:
        raise errors[0]
    seeded = f"The learner is randomised, so each regret is a mean of {PLAYS} plays."
    remarks = REMARKS | {SEEDED: seeded}
    return list(dict.fromkeys(remarks[kind] for kind in found if kind))
