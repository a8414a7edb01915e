"""The record of one search: its budget, and the cases worth keeping."""

import hashlib
import marshal
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from checks.engine.attacks import Attacked
from checks.engine.claims import Claim
from checks.engine.inputs.base import Point, Settings
from checks.engine.judge import Found, Judge
from checks.engine.margins import Outcome
from checks.engine.opinion import Values
from checks.engine.search.trivial import triviality
from checks.engine.stability import Waived

INVALID = -3000.0
"""The score of a case that has no reading, below that of any case that has."""
_HOPELESS = 200  # If so many cases fail and none does anything else, the search ends.
_HUGE = 1e7
_KEPT_NUMBERS = 4_000_000  # in the points that are remembered
_TROUBLE = ("violated", "mistaken", "failed", "doubtful")
_SAMPLED = {1, 2, 3, 5, 9, 20, 50, 120, 300, 500, 700, 900}


class Spent(Exception):
    """The stage has used its share of the budget."""


class Ledger:
    """Every stage of the search evaluates its cases here."""

    def __init__(
        self, claim: Claim, settings: Settings, budget: int, pinned: dict[int, float] | None = None
    ) -> None:
        self.claim, self.space, self.settings = claim, claim.space, settings
        self.judge = Judge(claim)
        self.pinned = pinned or {}
        """Coordinates that the search may not move, and their values."""
        self.budget = self._limit = budget
        self.counts: Counter[str] = Counter()
        self.first: dict[str, tuple[Values, Outcome]] = {}
        """The first case with each status."""
        self.witness: Found | None = None
        self.closest: Found | None = None
        self.informative = False
        """Whether some bound came below its trivial one, or had none."""
        self.exhaustive = False
        """Whether the range is a short list of cases, each of which must then be decided."""
        self.attacked = Attacked([])
        """What the claim's own search found, if it has one."""
        self.trivial = ""
        """Why the first trivial case with equal sides was trivial."""
        self.unsettled = ""
        """Why the claim cannot be said to hold, though no case refutes it. A proof settles it."""
        self.reach = ""
        """Sentences on how far out the search went."""
        self.farthest: Found | None = None
        """The closest of the far cases, if it is closer than `closest`."""
        self.excused = self.removable = 0
        self.samples: list[Found] = []
        """A few of the cases that held, from all stages of the search."""
        self.notes: dict[str, None] = {}
        self.visited: list[tuple[float, Point]] = []
        self._rank = (False, False, 0.0, INVALID)
        self._seen: dict[bytes, Outcome] = {}
        self._most_visited = min(max(_KEPT_NUMBERS // max(self.space.width, 1), 8), 4000)
        self._repeats = self._waived = self._out_of_memory = 0
        self._trusted = 0.0

    @property
    def used(self) -> float:
        # Repeats cost a little, so that a search of a small range comes to an end.
        repeats = self._repeats / (50 if self.claim.about.cases else 2)
        # A solver needs many runs for a case, so without a cap each counts for a third.
        other_runs = (
            self._waived if self.claim.about.cases else self.judge.work - self._waived / 1.5
        )
        return len(self._seen) + repeats + other_runs

    @property
    def left(self) -> int:
        return round(min(self.budget, self._limit) - self.used + 0.49)

    @property
    def decided(self) -> int:
        return self.counts["holds"] + self.counts["violated"]

    @property
    def unbroken(self) -> bool:
        """Whether nothing so far speaks against the claim."""
        return not (self.attacked.failure or any(self.counts[status] for status in _TROUBLE))

    def allow(self, cases: int) -> None:
        """Let so many more cases be evaluated, whatever was left of the budget."""
        self.budget = self._limit = int(self.used) + cases

    def start_again(self) -> None:
        """Forget which cases were seen, and allow as many again."""
        self.budget = self._limit = self.budget + self.judge.work
        self._seen, self._repeats, self.visited = {}, 0, []

    @contextmanager
    def stage(self, cases: float) -> Iterator[None]:
        """Run a block until it ends, or has evaluated this many cases."""
        outer, self._limit = self._limit, min(self._limit, int(self.used + cases))
        try:
            with suppress(Spent):
                yield
        finally:
            self._limit = outer

    def at(self, point: Point) -> Outcome:
        """Evaluate the case at a point of the unit cube."""
        point, before = self._allowed(point), len(self._seen)
        outcome = self.examine(self.space.decode(point, self.settings))
        if outcome.reading is not None and len(self._seen) > before:
            self.visited.append((outcome.reading.worst.score, point))
            if len(self.visited) > self._most_visited:
                self.visited.sort(key=lambda pair: -pair[0])
                del self.visited[self._most_visited // 8 :]
        return outcome

    def _allowed(self, point: Point) -> Point:
        point = np.fmin(np.fmax(point, 0.0), 1.0)
        for place, level in self.pinned.items():
            point[place] = level
        return point

    def values_at(self, point: Point) -> Values:
        return dict(self.space.decode(self._allowed(point), self.settings))

    def waiving(self, values: Values) -> Waived:
        """Run a case with its equations let pass. Raises `Spent` when the budget is."""
        if self.left <= 0:
            raise Spent
        self._waived += 1
        return self.judge.waiving(values)

    def score(self, point: Point) -> float:
        reading = self.at(point).reading
        return INVALID if reading is None else reading.worst.score

    def examine(self, values: Values, doubt: bool = False) -> Outcome:
        """Evaluate a case, or recall it. Raises `Spent` when the budget is.

        With `doubt`, it gets a second opinion even if it holds in floats.
        """
        if self.left <= 0:
            raise Spent
        key = key_of(values)
        if key in self._seen:
            self._repeats += 1
            return self._seen[key]
        # With a witness in hand, only a much clearer one is worth a second opinion.
        above = 0.0 if self.witness is None else 2 * self.witness.entry.score
        outcome = self.judge.evaluate(values, above=above, doubt=doubt)
        if outcome.status == "holds" and outcome.reading and not (doubt or self.claim.about.cases):
            # Beside a huge input, rounding alone can make a case look the tightest so far.
            tightness = outcome.reading.worst.tightness
            if tightness > self._trusted + 1e-3:
                if not (outcome.detail or self.witness) and _largest(values) > _HUGE:
                    outcome = self.judge.evaluate(values, above=above, doubt=True)
                if outcome.reading is not None:
                    self._trusted = max(self._trusted, outcome.reading.worst.tightness)
        self._seen[key] = outcome
        self.record(values, outcome)
        return outcome

    def record(self, values: Values, outcome: Outcome) -> None:
        if outcome.status == "violated" and (apart := self.space.lengths_apart(values)):
            outcome = Outcome("doubtful", outcome.reading, apart)
        status, reading, detail, note = outcome
        self.counts[status] += 1
        self.first.setdefault(status, (values, outcome))
        nothing_works = self.counts["failed"] == self.counts.total() == _HOPELESS
        self._out_of_memory += status == "failed" and detail.startswith("MemoryError")
        if status == "mistaken" or nothing_works or self._out_of_memory >= 3:
            self.budget = 0
        if reading is None:
            return
        if status == "violated" and detail:
            if self.witness is None and not self.claim.about.cases:
                # Go on a little: a clear violation can be shrunk to rounder numbers.
                self.budget = min(self.budget, int(self.used) + 200 + 10 * self.space.width)
            elif self.witness is None:
                self.budget = 0
            self.witness = Found(values, reading.worst, detail, note)
        elif status == "holds":
            self.excused += detail == "rounding"
            self.removable += detail == "removable"
            self.notes.setdefault(note)
            if self.counts[status] in _SAMPLED:
                self.samples.append(Found(values, reading.worst))
            self.informative |= reading.telling is not None
            entry = reading.telling or reading.worst
            # A limit has no inputs that give it, so it is the closest case only if no other is.
            rank = (
                reading.telling is not None,
                detail != "removable",
                entry.tightness,
                entry.score,
            )
            tied = rank > self._rank and entry.tightness > 1 - 1e-9
            if tied and (reason := triviality(self.space, values, 1e-6)):
                self.trivial, rank = self.trivial or reason, (rank[0], False, *rank[2:])
            if rank > self._rank:
                self._rank, self.closest = rank, Found(values, entry)


def key_of(values: Values) -> bytes:
    return hashlib.blake2b(marshal.dumps(values, 2), digest_size=12).digest()


def _largest(value: Any) -> float:
    if isinstance(value, dict | list):
        return max(map(_largest, value.values() if isinstance(value, dict) else value), default=0.0)
    return abs(value) if isinstance(value, float) else 0.0
