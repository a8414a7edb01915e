"""An inequality between expectations, and the test that confirms a violation of one."""

import json
import math
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from checks.engine.inequality import Inequality, Mistake
from checks.engine.inputs.scalars import is_real
from checks.engine.margins import ROUNDING, Outcome, Reading, read
from unigrad.common import student

FEWEST_DRAWS = 30
FRESH_RUNS = (32, 512)
_UNBOUNDED = (
    "draws cannot rule out a rare event that would make up for it. Give Expectation the least= "
    "that lhs - rhs can be, or normal=True if its tails are light"
)
_TOO_FEW = "there are too few draws to rule out a rare event that would make up for it"


class Expectation(Inequality):
    """That the mean of `lhs` is at most that of `rhs`. Each is a number, or independent draws.

    A true claim is refuted with probability at most 1 − `confidence`, however long the search.
    That needs a bound: lhs − rhs is never below `least`. Or set `normal` to trust the central
    limit theorem, which rare events can fool.
    """

    __slots__ = ("confidence", "differences", "least", "normal")

    def __init__(
        self,
        lhs: Any,
        rhs: Any,
        *,
        least: float | None = None,
        normal: bool = False,
        confidence: float = 0.999,
    ) -> None:
        left, right = np.asarray(lhs, dtype=float), np.asarray(rhs, dtype=float)
        shapes = {side.shape for side in (left, right) if side.ndim}
        if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or shape[0] < FEWEST_DRAWS:
            raise Mistake(
                f"the sides of an Expectation are numbers or vectors of {FEWEST_DRAWS} or more "
                f"draws, and not their means: their shapes are {left.shape} and {right.shape}"
            )
        if not (is_real(confidence) and 0.5 <= confidence < 1):
            raise Mistake(f"confidence is from 0.5 to below 1, not {confidence!r}")
        self.differences = left - right
        self.least, self.normal, self.confidence = least, normal, confidence
        lowest = self.differences.min()
        if least is not None and lowest < least - ROUNDING * np.max(abs(left) + abs(right)):
            raise Mistake(f"lhs - rhs is {lowest:g} in a draw, which is below least={least:g}")
        # This only decides which cases are worth a test on fresh seeds.
        error = 2 * self.differences.std(ddof=1) / math.sqrt(shape[0])
        super().__init__(left.mean(), right.mean(), error=error)


class FreshSeeds:
    """Tests the violations of one search, on draws that the search has not seen.

    The k-th test may err with probability (1 − confidence) / (k (k + 1)), and these sum to
    1 − confidence.
    """

    def __init__(self) -> None:
        self.tests = 0
        self._hopeless = False

    def test(
        self, values: dict[str, Any], seen: Expectation, again: Callable[[int], Expectation | None]
    ) -> Outcome:
        """`seen` is violated at these `values`. `again` gives it for another seed, if it can."""
        unbounded = seen.least is None and not seen.normal
        if unbounded and self._hopeless:
            return Outcome("doubtful", read([seen]), _UNBOUNDED)
        case = zlib.crc32(json.dumps(values, sort_keys=True).encode())
        for count in FRESH_RUNS:
            seeds = np.random.default_rng([case, count]).integers(2**62, size=count).tolist()
            runs = [run for seed in seeds if (run := again(seed)) is not None]
            if len(runs) < count:
                return Outcome("doubtful", read([seen]), "it has no value for some other seeds")
            self.tests += 1
            risk = (1 - seen.confidence) / (self.tests * (self.tests + 1))
            draws = np.concatenate([run.differences for run in runs])
            lhs, rhs = np.mean([(run.lhs, run.rhs) for run in runs], axis=0)
            likely = read([Inequality(lhs, rhs, error=student.margin(draws, risk))])
            if not likely.worst.violated:
                return Outcome("holds", likely)
            if unbounded:
                outcome = _unconfirmed(likely, _UNBOUNDED)
                self._hopeless = outcome.status == "doubtful"
                return outcome
            certain, how = likely, "if the mean is normally distributed"
            if seen.least is not None:
                error = _bernstein(draws, seen.least, seen.differences.max(), risk)
                certain, how = read([Inequality(lhs, rhs, error=error)]), "by a Bernstein bound"
            if certain.worst.violated:
                note = f" It has confidence {seen.confidence:g} over all the cases tried, {how}."
                return Outcome("violated", certain, "draws", note)
        return _unconfirmed(likely, _TOO_FEW)


def _unconfirmed(reading: Reading, why: str) -> Outcome:
    """A tight claim always has such cases, where an event is just too rare to be drawn."""
    if reading.worst.score < 1e-3:
        return Outcome("undecided", detail=f"the means differ by under 0.1%, and {why}")
    return Outcome("doubtful", reading, why)


def _bernstein(draws: Any, least: float, cap: float, risk: float) -> float:
    """How far the true mean can be below that of the draws, by the empirical Bernstein inequality.

    Capping the draws only lowers their mean, so they need no upper bound.
    """
    capped, log = np.minimum(draws, cap), math.log(2 / risk)
    spread = math.sqrt(2 * capped.var(ddof=1) * log / draws.size)
    reach = 7 * max(cap - least, 0.0) * log / (3 * (draws.size - 1))
    return float(draws.mean() - capped.mean() + spread + reach)
