"""Evaluating one case, and telling a violation from rounding."""

import copy
import math
import random
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inequality import Mistake, Rejected, Undecided, as_inequalities
from checks.engine.inputs.scalars import Draws
from checks.engine.margins import Entry, Outcome, Reading, read
from checks.engine.opinion import FailsExactly, SecondOpinion, Unavailable, Values
from checks.engine.progress import noted
from checks.engine.quiet import HEARD
from checks.engine.quiet import quietly as quietly
from checks.engine.relations.equations import waived
from checks.engine.relations.expectation import Expectation, FreshSeeds
from checks.engine.stability import Waived, by_nudging, near_a_solution, survives_rounding
from checks.sharing import kept_by
from unigrad.common.user_files import is_library

UNREPEATABLE = (
    "the function is not deterministic: two runs on the same input differ. If it draws random "
    "numbers, take their seed from an input"
)
_NO_SOURCE = (
    "part of it is computed in floats even on exact numbers, and their rounding matters. Define "
    "the claim in a file, so that its source can be read"
)
_NEEDS_DRAWS = (
    "a claim that returns an Expectation takes its random numbers from one input rng=Draws(), and "
    "returns only expectations"
)
_ESTIMATE = (
    " The sides are means over new seeds, and differ by more than their confidence interval."
)
_BESIDE_A_SOLUTION = (
    " It meets an equation only in floats, and the cases around it show that an exact solution "
    "lies within a relative 1e-9."
)
_OUTSIDE_THE_DOMAIN = ("ZeroDivisionError", "ValueError: math domain", "ValueError: expected a")
# These come from how the function is written, and not from the input.
_MISTAKES = (Mistake, NameError, AttributeError, ImportError, TypeError, SystemExit)


class Found(NamedTuple):
    """A case worth keeping."""

    values: Values
    entry: Entry
    detail: str = ""
    note: str = ""


class Judge:
    """Evaluates the cases of one claim."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.opinion = SecondOpinion(claim)
        self.distrusts_floats = False
        """Whether every case gets a second opinion, since floats were seen to hide something."""
        self.deterministic = True
        """False once two runs on one input have differed."""
        self.solver = False
        self.estimates = False
        """Whether the claim has returned an `Expectation`."""
        self._draws = [name for name, kind in claim.inputs.items() if isinstance(kind, Draws)]
        self._fresh_seeds = FreshSeeds()
        self._float_runs = self._cases = self._refusals = 0
        self._refusal = ""
        self._really_fails = False
        self.fails_exactly = False
        """Whether some case had no value without rounding either."""

    @property
    def runs(self) -> int:
        """How often the claim's function has been called."""
        return self._float_runs + self.opinion.runs

    @property
    def work(self) -> int:
        """What has been spent beyond one run a case, in runs on floats."""
        return self._float_runs - self._cases + self.opinion.work

    def in_floats(self, values: Values) -> Outcome:
        """The outcome before any second opinion."""
        return self._run(values)[0]

    def waiving(self, values: Values) -> Waived:
        """A run in floats that lets the equations among the preconditions pass."""
        with waived() as sides:
            return Waived(self._reading(values), np.reshape(sides, (-1, 2)).T)

    def evaluate(self, values: Values, *, above: float = 0.0, doubt: bool = False) -> Outcome:
        """The outcome of a case. A violation whose score is not `above` this stays unconfirmed.

        With `doubt`, a case that holds in floats gets a second opinion too.
        """
        self._cases += 1
        outcome, returned = self._run(values)
        status, reading = outcome.status, outcome.reading
        if status == "violated" and reading is not None:
            if not reading.worst.score > above:
                return outcome
            with kept_by(None):  # To confirm a violation, its runs must really be made again.
                return self._confirmed(values, reading, returned)
        if status == "failed" and returned is ArithmeticError:
            return self._despite_floats(values, outcome)
        if status == "holds" and (doubt or self.distrusts_floats):
            with suppress(Unavailable):
                second = self._second(values, returned)
                if second.status == "holds":
                    return second._replace(detail="", note="")
                if second.status == "violated" and self.is_repeatable(values):
                    return self._with_exact_check(values, second)
        return outcome

    def exactly(self, values: Values) -> Outcome | None:
        """The second opinion on a case that floats give a value for, if there is one."""
        outcome, returned = self._run(values)
        with suppress(Unavailable):
            return None if outcome.reading is None else self._second(values, returned)
        return None

    def _despite_floats(self, values: Values, failed: Outcome) -> Outcome:
        """A case that floats fail on may be an overflow, or a point such as x log x at 0."""
        if self._really_fails:
            return failed
        try:
            second = self._second(values, None)
            if second.status in ("holds", "violated") and self.is_repeatable(values):
                return self._with_exact_check(values, second)
            if second.status == "rejected":
                return second
            undecidable = second.status != "failed"
        except FailsExactly:
            undecidable = bool(self.opinion.last.opaque)  # That part was computed in floats again.
            self.fails_exactly |= not undecidable
            at_a_point = self._first_exception(values) in ("divide by zero", "invalid value")
            if at_a_point and (limit := self.opinion.limit(values)) is not None:
                return limit
        except Unavailable:
            undecidable = True
        if undecidable and self._first_exception(values) == "overflow":
            return Outcome("undecided", detail="floats overflow, and exact numbers cannot tell")
        if undecidable and failed.detail.startswith("LinAlgError"):
            return Outcome("undecided", detail=f"it cannot be run exactly, after {failed.detail}")
        self._really_fails = True
        return failed

    def _first_exception(self, values: Values) -> str:
        """What first goes wrong in floats, in NumPy's words, or "" if nothing does."""
        events: list[str] = []
        with np.errstate(all="call", under="ignore", call=lambda event, _: events.append(event)):
            detail = self.in_floats(values).detail
        if detail.startswith("OverflowError"):
            events.append("overflow")
        elif detail.startswith(_OUTSIDE_THE_DOMAIN):
            events.append("invalid value")
        return next(iter(events), "")

    def is_repeatable(self, values: Values) -> bool:
        """Whether two more runs agree, and draw nothing new from the global generators."""
        (first, _), state = self._run(values), _global_randomness()
        second = self._run(values)[0]
        self.deterministic &= _alike(first, second) and state == _global_randomness()
        return self.deterministic

    def _run(self, values: Values) -> tuple[Outcome, Any]:
        """Also what the function returned, or ArithmeticError if rounding may have broken it."""
        self._float_runs += 1
        HEARD.warnings.clear()
        outcome, returned = self._called(values)
        if HEARD.warnings and outcome.status != "mistaken":
            return Outcome("undecided", detail=f'a solver warned "{HEARD.warnings[0]}"'), None
        return outcome, returned

    def _called(self, values: Values) -> tuple[Outcome, Any]:
        try:
            returned = noted(self.claim.space.argument, values)
            inequalities = as_inequalities(returned)
            if any(isinstance(entry, Expectation) for entry in inequalities):
                self.estimates = True
                if len(self._draws) != 1 or not all(type(e) is Expectation for e in inequalities):
                    raise Mistake(_NEEDS_DRAWS)
            reading = read(inequalities)
        except Rejected:
            return Outcome("rejected"), None
        except Undecided as why:
            return Outcome("undecided", detail=str(why)), None
        except _MISTAKES as error:
            where = self._return_line(values) if isinstance(error, Mistake) else _where(error)
            return Outcome("mistaken", detail=f"{_named(error)}{where}"), None
        except Exception as error:
            numerical = isinstance(error, ArithmeticError | ValueError)
            outcome = Outcome("failed", detail=f"{_named(error)}{_where(error)}")
            return outcome, ArithmeticError if numerical else None
        return Outcome("violated" if reading.worst.violated else "holds", reading), returned

    def _reading(self, values: Values) -> Reading | None:
        return self.in_floats(values).reading

    def _second(self, values: Values, returned: Any) -> Outcome:
        if self.claim.attack is not None:
            raise Unavailable("it plays a learner")
        if self.estimates:
            raise Unavailable("it estimates a mean")
        if self._refusals >= 3:
            raise Unavailable(self._refusal)
        try:
            outcome = self.opinion.on(values, returned)
        except FailsExactly:
            raise
        except Unavailable as why:
            self._refusals, self._refusal = self._refusals + 1, str(why)
            self.solver |= self.opinion.last.solver
            raise
        self._refusals = -20  # It works for some cases, so the others are worth more tries.
        return outcome

    def _confirmed(self, values: Values, reading: Reading, returned: Any) -> Outcome:
        space = self.claim.space
        if (exact := self._by_exact_check(values, reading)) is not None:
            return exact
        if isinstance(as_inequalities(returned)[0], Expectation):
            return self._overruled(self._on_fresh_seeds(values, returned))
        if self.claim.attack is not None and self.claim.attack.is_estimate(values):
            return Outcome("violated", reading, "floats", _ESTIMATE)
        try:
            self.deterministic &= _alike(Outcome("violated", reading), self.in_floats(values))
            if not self.deterministic:
                raise Unavailable(UNREPEATABLE)
            outcome = self._second(values, returned)
            if outcome.status == "violated" and _alike(outcome, Outcome("violated", reading)):
                outcome = outcome._replace(reading=reading)  # A replay can match these to the bit.
                suspect = self.opinion.partial and self.opinion.last.rounded
                if suspect and not survives_rounding(values, reading, self._reading):
                    outcome = Outcome("doubtful", reading, _NO_SOURCE)
            elif outcome.status == "doubtful":
                outcome = outcome._replace(reading=reading)
            elif outcome.status == "rejected" and near_a_solution(space, values, self.waiving):
                outcome = Outcome("violated", reading, "floats", _BESIDE_A_SOLUTION)
        except Unavailable as why:
            if not self.deterministic:
                return Outcome("doubtful", reading, UNREPEATABLE)
            outcome = by_nudging(space, values, reading, self._reading, self.solver)
            if outcome.status == "violated":
                outcome = outcome._replace(note=f" It cannot be run exactly, because {why}.")
            elif outcome.status == "doubtful":
                outcome = outcome._replace(
                    detail=f"it cannot be run exactly, because {why}, and {outcome.detail}"
                )
        return self._overruled(outcome)

    def _on_fresh_seeds(self, values: Values, returned: Any) -> Outcome:
        seen: list[Any] = as_inequalities(returned)
        worst = max(range(len(seen)), key=lambda i: read([seen[i]]).worst.score)

        def again(seed: int) -> Any:
            outcome, returned = self._run(values | {self._draws[0]: seed})
            found = [] if outcome.reading is None else as_inequalities(returned)
            return found[worst] if list(map(type, found)) == list(map(type, seen)) else None

        return self._fresh_seeds.test(values, seen[worst], again)

    def _by_exact_check(self, values: Values, reading: Reading | None) -> Outcome | None:
        exact = self.claim.about.exact
        try:
            confirmed = exact is not None and exact(**copy.deepcopy(values))
        except Exception as error:
            return Outcome("failed", detail=f"in exact: {_named(error)}{_where(error)}")
        return Outcome("violated", reading, "exact") if confirmed else None

    def _with_exact_check(self, values: Values, outcome: Outcome) -> Outcome:
        if outcome.status != "violated":
            return outcome
        hidden = outcome._replace(note=f" Floats hide the violation.{outcome.note}")
        return self._by_exact_check(values, outcome.reading) or self._overruled(hidden)

    def _overruled(self, outcome: Outcome) -> Outcome:
        if self.claim.about.exact is not None and outcome.status == "violated":
            return Outcome(
                "doubtful", outcome.reading, "the claim's exact check does not confirm it"
            )
        return outcome

    def _return_line(self, values: Values) -> str:
        """Where the function returned what it should not have, found by running it again."""
        places = [""]

        def watch(frame: FrameType, event: str, _: Any) -> None:
            if event == "return" and _is_users(frame.f_code.co_filename):
                places.append(_place(frame.f_code.co_filename, frame.f_lineno))

        before = sys.getprofile()
        sys.setprofile(watch)
        try:
            with suppress(Exception):
                self.claim.space.argument(values)
        finally:
            sys.setprofile(before)
        return places[-1]


def _alike(one: Outcome, other: Outcome) -> bool:
    """Threads may change the order of a sum, and with it the last digits."""
    if one.reading is None or other.reading is None:
        return one.status == other.status
    pairs = zip(one.reading.worst, other.reading.worst, strict=True)
    return all(math.isclose(a, b, rel_tol=1e-9) or (a != a and b != b) for a, b in pairs)


def _global_randomness() -> Any:
    _, key, *rest = np.random.get_state()  # noqa: NPY002
    return np.asarray(key).tobytes(), rest, random.getstate()


def _is_users(file: str) -> bool:
    return not (
        is_library(file) or Path(file).is_relative_to(Path(__file__).parent) or "frozen" in file[:8]
    )


def _place(file: str, line: int | None) -> str:
    return f" ({Path(file).name}, line {line})"


def _named(error: BaseException) -> str:
    return str(error) if isinstance(error, Mistake) else f"{type(error).__name__}: {error}"


def _where(error: BaseException) -> str:
    """The last line of the user's that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if _is_users(frame.filename)]
    ours = Path(__file__).parents[2]
    outside = [
        f
        for f in own
        if not any(Path(f.filename).is_relative_to(ours / p) for p in ("unigrad", "adversaries"))
    ]
    installed = [f for f in frames if not Path(f.filename).is_relative_to(Path(__file__).parent)]
    chosen = outside[-1:] or installed[:1]
    return _place(chosen[0].filename, chosen[0].lineno) if chosen else ""
