"""Evaluating a far case, where floats overflow and round, and a run may take for ever."""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from checks.engine.inputs.scalars import Integer
from checks.engine.judge import Found
from checks.engine.margins import OPAQUE_ROUNDING, Outcome, Reading
from checks.engine.opinion import Values
from checks.engine.search.far.meter import Meter, TooLong, numbers_in
from checks.engine.search.far.routes import Path, value_at, with_value
from checks.engine.search.ledger import Ledger, key_of
from checks.engine.stability import GROSS, survives_rounding

LEAST_COST = 250
_UNITS_AN_OPERATION = 4  # on balls
_SLOW = 3.0  # seconds of one run, in compiled code that the meter cannot see into
_ONE_SIDED = 1000


class Sight(NamedTuple):
    """What came of a far case. It has a `reading` if it was decided."""

    values: Values
    reading: Reading | None
    cost: float
    peak: int
    trouble: str = ""
    """Why it was passed over, unless by a precondition."""

    @property
    def rejected(self) -> bool:
        return self.reading is None and not self.trouble

    @property
    def score(self) -> float:
        return -math.inf if self.reading is None else self.reading.worst.score


class Probe:
    """Evaluates far cases of up to `most` units, and tells the ledger what is certain.

    Unless it is `refuting`, a ratio above 1 is a ratio like any other.
    """

    def __init__(self, ledger: Ledger, most: int, refuting: bool) -> None:
        self.ledger, self.judge, self.most, self.refuting = ledger, ledger.judge, most, refuting
        self.spent = self.cases = 0
        self.misled = False
        """Whether floats have shown a violation that is no guide to anything further out."""
        self._integers = [p for p, kind in ledger.space.paths() if isinstance(kind, Integer)]
        self._counters: list[Path] = []
        self._seen: dict[bytes, Sight] = {}
        self._weights: dict[Any, tuple[int, int]] = {}

    def find_counters(self, values: Values) -> None:
        """An integer that cannot be a float counts something, as in `range` or `factorial`."""
        for path in self._integers:
            as_float = with_value(values, path, float(value_at(values, path)))
            if self.judge.in_floats(as_float).status == "mistaken":
                self._counters.append(path)
            self.cases += 1

    def look(self, values: Values, ordinary: bool) -> Sight:
        """A case is `ordinary` if its numbers are no larger than those of the near search."""
        if (key := key_of(values)) in self._seen:
            self.spent += LEAST_COST + numbers_in(values)
            return self._seen[key]._replace(values=values)
        outcome, cost, peak, lost = self._metered(values)
        self.spent += int(min(cost, 10 * self.most))
        self.cases += 1
        score = math.nan if outcome.reading is None else outcome.reading.worst.score
        suspect = self.refuting and score > OPAQUE_ROUNDING
        if suspect or (self.judge.distrusts_floats and outcome.reading is not None):
            outcome = self._vetted(values, outcome, ordinary, lost)
        elif lost and (outcome.status == "failed" or abs(score) > _ONE_SIDED):
            outcome = Outcome("undecided", detail=f"floats {lost}")
        elif score > _ONE_SIDED:
            outcome = Outcome("undecided", detail="the ratio is infinite in floats")
        if outcome.reading is not None and outcome.status in ("holds", "violated"):
            self._count(values, outcome)
            sight = Sight(values, outcome.reading, cost, peak)
        else:
            sight = Sight(values, None, cost, peak, outcome.detail)
        self._seen[key] = sight._replace(values={})
        return sight

    def _count(self, values: Values, outcome: Outcome) -> None:
        ledger = self.ledger
        assert outcome.reading is not None
        witness = outcome.status == "violated" and outcome.detail
        first = outcome.status == "holds" and ledger.closest is None
        if self.refuting and (witness or first):
            ledger.record(values, outcome)
        else:
            ledger.counts["holds"] += 1
            ledger.informative |= outcome.reading.telling is not None

    def _metered(self, values: Values) -> tuple[Outcome, float, int, str]:
        """The outcome in floats, its cost and peak, and whether floats overflow or underflow."""
        whole = [value_at(values, path) for path in self._integers]
        scale = (*whole, *(n for _, n in self.ledger.space.lengths(values)))
        meter = Meter(self.ledger.claim.package, 10 * self.most, scale not in self._weights)
        events: list[str] = []
        start = time.process_time()
        try:
            noting = np.errstate(over="call", under="call", call=lambda e, _: events.append(e))
            with noting, meter.running():
                outcome = self.judge.in_floats(values)
        except TooLong:
            return Outcome("undecided", detail="a case takes too long"), math.inf, 0, ""
        if outcome.reading is not None:
            self._weights.setdefault(scale, (meter.weight, meter.peak))
        weight, peak = self._weights.get(scale, (meter.weight, meter.peak))
        counted = max((abs(value_at(values, path)) for path in self._counters), default=0)
        cost = LEAST_COST + numbers_in(values) + max(meter.steps + weight, counted)
        if outcome.detail.startswith("OverflowError"):
            events.append("overflow")
        slow = time.process_time() - start > _SLOW
        return outcome, math.inf if slow else cost, peak, next(iter(events), "")

    def _vetted(self, values: Values, floats: Outcome, ordinary: bool, lost: str) -> Outcome:
        """Only what rounding, overflow and a solver's tolerance cannot explain is a violation."""
        assert floats.reading is not None
        outcome, score = self._judged(values), floats.reading.worst.score
        if outcome.status in ("holds", "rejected") or outcome.detail in ("ball", "exact", "draws"):
            return outcome
        passed_over = Outcome("undecided", detail="floats show a violation that may be rounding")
        wrapped = "behaves differently" in outcome.note + outcome.detail
        degenerate = score > _ONE_SIDED and (lost or not ordinary)
        if wrapped or degenerate or (self.judge.solver and not ordinary):
            self.misled = True
            return passed_over
        if outcome.status == "violated" and ordinary:
            return outcome
        if outcome.status == "violated":
            why = "only floats confirm it, and its numbers are too large to trust them"
            self.ledger.record(values, Outcome("doubtful", floats.reading, why))
        elif outcome.status == "doubtful" and ordinary and score > GROSS:
            again = self.judge.in_floats
            if survives_rounding(values, floats.reading, lambda case: again(case).reading):
                self.ledger.record(values, outcome._replace(reading=floats.reading))
        return passed_over

    def _judged(self, values: Values) -> Outcome:
        runs, operations = self.judge.runs, self.judge.opinion.operations
        outcome = self.judge.evaluate(values)
        self.spent += (self.judge.runs - runs) * (LEAST_COST + numbers_in(values))
        self.spent += (self.judge.opinion.operations - operations) * _UNITS_AN_OPERATION
        return outcome

    def confirm_failure(self, sight: Sight) -> None:
        """Tell the ledger of a case that has no value, if it has none without rounding either."""
        if sight.trouble.startswith(("FloatingPointError", "ZeroDivisionError", "ValueError")):
            outcome = self._judged(sight.values)
            if outcome.status == "failed" and self.judge.fails_exactly:
                self.ledger.record(sight.values, outcome)

    def without_rounding(self, sight: Sight) -> Found | None:
        """A decided case, on balls if it is short. Rounding matters most beside huge numbers."""
        reading = sight.reading
        if sight.cost < 8 * LEAST_COST and (exact := self.judge.exactly(sight.values)):
            reading = exact.reading
        return None if reading is None else Found(sight.values, reading.telling or reading.worst)
