"""Evaluating one case, and telling a violation from rounding."""

import copy
import functools
import math
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inequality import Inequality, Rejected, Undecided, as_inequalities
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Input, Integer
from checks.engine.margins import Entry, Reading, read
from checks.engine.numbers.arithmetic import Number, Stopped, Unsettled, running
from checks.engine.numbers.enclosures import Enclosure, precision
from checks.engine.numbers.rebinding import rebound

Values = dict[str, Any]

# Floats alone refute only by this much, relative to the terms and absolutely.
FLOAT_RELATIVE, FLOAT_ABSOLUTE = 1e-9, 1e-13
_BALL_OPERATIONS = 300_000


class Outcome(NamedTuple):
    """What became of a case. A `doubtful` one broke in floats, in a way that nothing confirms."""

    status: Literal["holds", "violated", "rejected", "undecided", "doubtful", "failed"]
    reading: Reading | None = None
    detail: str = ""
    """How a violation was confirmed or explained, or why the case has no reading."""


@contextmanager
def quietly() -> Iterator[None]:
    """Extreme cases make NumPy and the optimisers warn. What matters shows in the outcome."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


class Judge:
    """Evaluates the cases of one claim."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.runs = 0
        """How often the claim's function has been called."""
        self.work = 0
        """What second opinions have cost, in runs on floats."""
        self._refusals = 0

    def in_floats(self, values: Values) -> Outcome:
        """The outcome before any second opinion."""
        self.runs += 1
        try:
            reading = read(as_inequalities(self.claim.space.argument(values)))
        except Rejected:
            return Outcome("rejected")
        except Undecided as why:
            return Outcome("undecided", detail=str(why))
        except Exception as error:
            return Outcome("failed", detail=_describe(error))
        return Outcome("violated" if reading.worst.violated else "holds", reading)

    def confirm(self, values: Values, reading: Reading) -> Outcome:
        """The second opinion on a case that is violated in floats."""
        exact = self.claim.about.exact
        if exact is not None:
            self.work += 1
            try:
                if exact(**copy.deepcopy(values)):
                    return Outcome("violated", reading, "exact")
            except Exception as error:
                return Outcome("failed", detail=f"in exact: {_describe(error)}")
        outcome = self._on_balls(values, reading) or self._by_nudging(values, reading)
        if exact is not None and outcome.status == "violated":
            return Outcome("doubtful", reading, "the claim's exact check does not confirm it")
        return outcome

    @functools.cached_property
    def _ways(self) -> list[tuple[Built, bool]]:
        """The function as it is and with `math` rebound, with integers as balls and as they are."""
        space = self.claim.space
        has_integers = any(isinstance(leaf, Integer) for leaf in space.leaves())
        versions = (space, Built(rebound(space.build), **space.parts))
        return [(v, lifted) for lifted in (True, False)[: 1 + has_integers] for v in versions]

    def _on_balls(self, values: Values, floats: Reading) -> Outcome | None:
        if self._refusals >= 3:
            return None
        unsettled = False
        for space, integers in self._ways:

            def lift(kind: Input, value: Any, integers: bool = integers) -> Any:
                return (
                    Enclosure(value, value) if integers or not isinstance(kind, Integer) else value
                )

            for bits in (256, 2048):
                self.runs += 1
                try:
                    with precision(bits), running(_BALL_OPERATIONS) as run:
                        outcome = _from_balls(as_inequalities(space.lifted(values, lift)), floats)
                except Rejected:
                    return Outcome("rejected")
                except Unsettled:
                    unsettled = True
                    continue
                except (Exception, Stopped):
                    if run.operations < 0:
                        self._refusals += 1
                        return None
                    break
                finally:
                    self.work += 2 + (_BALL_OPERATIONS - max(run.operations, 0)) // 20
                if outcome is None:
                    break
                return outcome
        self._refusals += not unsettled
        return None

    def _by_nudging(self, values: Values, reading: Reading) -> Outcome:
        """Rounding error changes when the inputs move a little, and a real violation stays."""
        entry = reading.worst
        if math.isinf(entry.small):
            return Outcome("failed", detail=f"the sides are {entry.lhs} and {entry.rhs}")
        if entry.score < FLOAT_RELATIVE or entry.gap < FLOAT_ABSOLUTE:
            return _excused(reading)
        rng = np.random.default_rng(0)
        largest = min(entry.score, 1.0) * 1e-3
        for size in np.geomspace(1e-15, largest, 16).tolist():
            moved = self.claim.space.nudged(values, size, rng)
            if moved == values:
                continue
            self.work += 1
            nearby = self.in_floats(moved).reading
            if nearby is not None and nearby.worst.gap < entry.gap / 2:
                if entry.gap < FLOAT_ABSOLUTE * max(1.0, *_magnitudes(values)) ** 2:
                    return _excused(reading)
                return Outcome("doubtful", reading, f"moving the inputs by {size:.0e} undoes it")
        return Outcome("violated", reading, "floats")


def _excused(reading: Reading) -> Outcome:
    """Rounding explains the violation, so the case says nothing about tightness."""
    blank = reading.worst._replace(small=0.0, large=0.0)
    return Outcome("holds", Reading(blank, reading.telling and blank, reading.headroom), "rounding")


def _magnitudes(value: Any) -> Iterator[float]:
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _magnitudes(part)
    yield min(abs(value), 1e150) if isinstance(value, float) else 0.0


def _from_balls(inequalities: list[Inequality], floats: Reading) -> Outcome | None:
    """Reads each term at the end of its ball that favours the claim. None if there are no balls."""
    terms = [term for one in inequalities for term in (*one.left, *one.right)]
    if not any(isinstance(entry, Number) for term in terms for entry in np.asarray(term).flat):
        return None
    reading = read([_favourable(inequality) for inequality in inequalities])
    if not reading.worst.violated:
        return Outcome("holds", reading, "rounding")
    agree = all(
        math.isclose(a, b, rel_tol=1e-9) for a, b in zip(reading.worst, floats.worst, strict=True)
    )
    return Outcome("violated", floats if agree else reading, "ball")


def _favourable(inequality: Inequality) -> Inequality:
    def ends(term: Any, end: str) -> np.ndarray:
        array = np.asarray(term)
        found = np.array([float(getattr(Enclosure.of(entry), end)) for entry in array.flat])
        if np.any((found != 0) & (abs(found) < 1e-300)):
            raise FloatingPointError("a term underflows")
        return found.reshape(array.shape)

    return Inequality.of(
        [ends(term, "low") for term in inequality.left],
        [ends(term, "high") for term in inequality.right],
        trivial=None if inequality.trivial is None else ends(inequality.trivial, "low"),
        error=ends(inequality.error, "high"),
    )


def _describe(error: Exception) -> str:
    engine = Path(__file__).parent
    frames = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in frames if Path(frame.filename).parent != engine]  # type: ignore[assignment]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


class Found(NamedTuple):
    """A case worth keeping."""

    values: Values
    entry: Entry
    detail: str = ""
