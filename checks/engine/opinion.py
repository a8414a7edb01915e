"""The second opinion: one case run again without rounding error, and what that run shows."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from checks.engine.claims import Claim
from checks.engine.inequality import Inequality, Rejected, Scalar, Undecided, as_inequalities
from checks.engine.inputs.scalars import Integer, Real
from checks.engine.margins import OPAQUE_ROUNDING, ROUNDING, Outcome, Reading, combined, read
from checks.engine.numbers.calls import has_source, watching
from checks.engine.numbers.constants import named
from checks.engine.numbers.evaluation import Evaluation, Stopped, Unsettled, running, spend, stop
from checks.engine.numbers.precise import TIE, Precise

Values = dict[str, Any]
# The number of a path to a point, and how near to go: to within 2 to the minus this power.
Approach = tuple[int, int]

PRECISIONS = (256, 2048, 8192, 32768)
OPERATIONS = 3_000_000
_MODEL_BITS = 40  # a float has 53, so these balls hold what floats can make of the same steps
_ADVICE = "Compute constants inside the function, or state their accuracy as error="


class Unavailable(Exception):
    """There is no second opinion on this case. The text says why."""


class FailsExactly(Unavailable):
    """The case has no value without rounding either."""


class Differs(Unavailable):
    """On exact numbers, the claim is another function."""


class Exact(NamedTuple):
    """One scalar inequality of an exact run."""

    reading: Reading
    gap: arb
    """lhs − rhs − error."""
    terms: arb
    """The size of the terms, with those that cancelled in a side's last sum."""
    shown: str


def _measured(row: Scalar) -> Exact:
    left: list[Any] = list(map(Precise.of, row.left))
    right: list[Any] = list(map(Precise.of, row.right))
    error = Precise.of(row.error)
    balls = [term.value for term in (*left, *right, error) if term.finite]
    size, width = (
        sum(part, arb(0))
        for part in zip(*((abs(b.mid()), b.rad()) for b in balls), (0, 0), strict=True)
    )
    if not (narrow := width <= size * 2.0**-70) and not width < TIE:
        stop(Unsettled("the sides are not known well enough"))
    # The terms may lie beyond the range of floats, where their ratios do not.
    unit = size if narrow and size > 0 and not 1e-280 < size < 1e280 else 1

    def lowered(term: Precise, unit: Any = unit) -> float:
        return term.value if not term.finite else float(term.value / unit) if narrow else 0.0

    trivial = None if row.trivial is None else lowered(Precise.of(row.trivial))
    terms = list(map(lowered, left)), list(map(lowered, right))
    reading = read([Inequality.of(*terms, trivial=trivial, error=lowered(error))])
    lhs, rhs = sum(left[1:], left[0]), sum(right[1:], right[0])
    worst = reading.worst._replace(lhs=lowered(lhs, 1), rhs=lowered(rhs, 1))
    gap = lhs - rhs - error
    shown = "" if unit == 1 else f" The sides are beyond the range of floats: {lhs} and {rhs}."
    reading = reading._replace(worst=worst, telling=reading.telling and worst)
    inner = (abs(t.term) for t in (*left, *right) if t.term is not None and t.term.is_finite())
    return Exact(reading, gap.value if gap.finite else arb(0), sum(inner, size), shown)


def _rows(returned: Any) -> list[Scalar]:
    return [row for inequality in as_inequalities(returned) for row in inequality.rows()]


class SecondOpinion:
    """Runs the cases of one claim on balls."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.runs = self.work = self.operations = 0
        """How often it has called the function, and at what cost: in runs on floats, and in all."""
        self.last = Evaluation(0)
        """What the latest plain run met."""
        self._level = 0
        self._followed = False
        self.partial = not has_source(claim.function)
        """Without the source, arithmetic that no input takes part in is still done in floats."""

    def on(self, values: Values, floats: Any) -> Outcome:
        """The outcome of a case. `floats` is what the function returned, or None if it failed."""
        try:
            entries = self._settled(values)
        except (Rejected, Undecided, ArithmeticError, ValueError) as ending:
            if floats is not None:
                self._require_same_function(values, floats, OPERATIONS)
            if isinstance(ending, Rejected):
                return Outcome("rejected")
            if floats is None:
                raise FailsExactly("it fails on exact numbers too") from None
            status: Any = "undecided" if isinstance(ending, Undecided) else "doubtful"
            return Outcome(status, detail=f"without rounding, {ending}")
        except Unsettled as why:
            return Outcome("doubtful", detail=f"{why}, even with {PRECISIONS[-1]:,} bits")
        if not _agree(entries, floats):
            self._require_same_function(values, floats, OPERATIONS)
        outcome = self._outcome(values, entries)
        if outcome.status == "violated" and not (self._followed or self.partial):
            # Once is enough to see whether part of the function has run on floats unnoticed.
            with contextlib.suppress(Unsettled):
                bits = PRECISIONS[self._level]
                self._run(values, Evaluation(OPERATIONS), bits, _measured, watched=True)
            self._followed = True
        return outcome

    def sides(self, values: Values, floats: Any, operations: int) -> list[tuple[arb, arb]] | None:
        """The sides without rounding, or None if they cannot be had.

        Raises `Differs` unless rounding explains why the `floats` are not the same.
        """

        def both(row: Scalar) -> Any:
            sides = row.left, row.right
            return tuple(sum((Precise.of(term).value for term in side), arb()) for side in sides)

        try:
            found = self._run(values, Evaluation(operations), PRECISIONS[1], both)
            self._require_same_function(values, floats, operations)
        except Differs:
            raise
        except (Rejected, Undecided, ArithmeticError, ValueError, Unsettled, Unavailable):
            return None
        return found if all(type(side) is arb for pair in found for side in pair) else None

    def limit(self, values: Values) -> Outcome | None:
        """The outcome at a removable point, as for x log x at 0, or None if it is not one.

        It is approached from two opposite sides, where the range allows, and the sides of every
        inequality must tend to the same finite numbers.
        """
        approaches: list[list[Exact]] = []
        limits, level = [], self._level
        for path in range(6):
            try:
                near, nearer = (self._settled(values, (path, p)) for p in (200, 400))
            except Rejected:
                continue
            except (Undecided, ArithmeticError, ValueError, Unsettled, Unavailable):
                return None
            finally:
                self._level = level
            approaches.append(nearer)
            limits.append(list(map(_tends_to, _sides(near), _sides(nearer))))
            if len(limits) == 2:
                break
        if len(limits) < 2 or len(limits[0]) != len(limits[1]):
            return None
        if not np.allclose(limits[0], limits[1], rtol=1e-9, atol=0):
            return None
        reading = combined([entry.reading for entries in approaches for entry in entries])
        if reading.worst.score > OPAQUE_ROUNDING:
            return Outcome(
                "doubtful", reading, "only as the limit at a point where it has no value"
            )
        return Outcome(
            "holds", reading.excused() if reading.worst.violated else reading, "removable"
        )

    def _run(
        self,
        values: Values,
        run: Evaluation,
        bits: int,
        measure: Any,
        approach: Approach | None = None,
        watched: bool = False,
    ) -> list[Any]:
        steps = None if approach is None else _steps(*approach)

        def lift(kind: Real | Integer, value: Any) -> Any:
            if isinstance(kind, Integer):
                return Precise.of(value).typed(int) if self.partial else value
            # The end of a range is a constant, such as √2, and may have been rounded.
            number = Precise.of(value) if value in (kind.low, kind.high) else Precise.given(value)
            if steps is None or kind.low == kind.high:
                return number
            step = next(steps) * (abs(value) or 1.0)
            step = abs(step) if value == kind.low else -abs(step) if value == kind.high else step
            return Precise(number.value + step)

        run.kind, run.home, allowed = Precise, self.claim.package, run.operations
        self.runs += 1
        try:
            with running(run, bits), watching() if watched else contextlib.nullcontext():
                rows = _rows(self.claim.space.lifted(values, lift))
                spend(10 * len(rows))
                if not rows:
                    raise Rejected
                return list(map(measure, rows))
        except (Unsettled, Rejected, Undecided, ArithmeticError, ValueError):
            raise
        except Stopped as why:
            raise Unavailable(str(why)) from None
        except (Exception, SystemExit) as error:
            if Precise.__name__ in str(error):  # That class means nothing to the claim's author.
                raise Unavailable("part of its code runs only on floats") from None
            raise Unavailable(
                f"on exact numbers it raises {type(error).__name__}: {error}"
            ) from None
        finally:
            used = (allowed - run.operations) * max(1, bits // 4096)
            self.operations += used
            # A long function is slow on floats too, so only a very long one counts for more.
            self.work += max(2 + min(used // 50, 6), used // 5000)

    def _settled(self, values: Values, approach: Approach | None = None) -> list[Exact]:
        """Raise the precision until it is enough, from where it was enough before."""
        self._level = min(self._level, 1) if approach is None else 1
        while True:
            self.last = Evaluation(OPERATIONS)
            try:
                return self._run(values, self.last, PRECISIONS[self._level], _measured, approach)
            except Unsettled:
                if self._level == len(PRECISIONS) - 1:
                    raise
                self._level += 1

    def _require_same_function(self, values: Values, floats: Any, operations: int) -> None:
        """Rounding must be able to explain how the two runs differ, or one is of other code.

        Balls of fewer bits than a float hold whatever floats make of the same steps, unless a
        branch is close to its boundary.
        """

        def sides(row: Scalar) -> list[Precise]:
            return [Precise.of(term) for term in (*row.left, *row.right)]

        try:
            model = self._run(values, Evaluation(operations, modelling=True), _MODEL_BITS, sides)
        except Unsettled:
            return
        except (Rejected, Undecided, ArithmeticError, ValueError):
            model = None
        if floats is not None and model is not None:
            found = [float(term) for row in _rows(floats) for term in (*row.left, *row.right)]
            balls = [term for row in model for term in row]
            if len(found) == len(balls) and all(map(_explains, balls, found)):
                return
        raise Differs("on exact numbers it behaves differently, by more than rounding explains")

    def _outcome(self, values: Values, entries: list[Exact]) -> Outcome:
        run, worst = self.last, [entry.reading.worst for entry in entries]
        real = broken = [i for i, entry in enumerate(worst) if entry.violated]
        for i in broken:
            if math.isinf(worst[i].small):
                return Outcome("failed", detail=f"the sides are {worst[i].lhs} and {worst[i].rhs}")
        sources = [f"the constant {named(list(run.rounded))}"] * bool(run.rounded) + list(
            run.opaque
        )
        cause = f"the rounding of {' and '.join(sources)}"
        if broken and sources:
            reach = self._reach(values, entries, range(3))
            # A chaotic iteration may come back close to where it was, by chance.
            if any(entries[i].gap > 4 * reach[i] > entries[i].gap / 100 for i in broken):
                reach = self._reach(values, entries, range(24))
            floor = OPAQUE_ROUNDING if run.opaque else 0.0
            real = [i for i in broken if entries[i].gap > 4 * reach[i] and worst[i].score > floor]
        if real:
            clearest = entries[max(real, key=lambda i: worst[i].score)]
            note = clearest.shown + run.damaged
            if run.opaque:
                note += f" {', '.join(run.opaque)} could only be computed in floats."
            if 0 < len(run.rounded) <= 4:
                note += f" It takes these as rounded floats: {named(list(run.rounded))}."
            return Outcome("violated", clearest.reading, "floats" if run.opaque else "ball", note)
        for i in broken:
            if (
                worst[i].score > OPAQUE_ROUNDING
                and not entries[i].gap < ROUNDING * entries[i].terms
            ):
                if entries[i].terms < 1e-300 and run.opaque:
                    return Outcome("undecided", detail=f"{', '.join(run.opaque)} may underflow")
                return Outcome("doubtful", detail=f"{cause} could explain it. {_ADVICE}")
        readings = [
            e.reading.excused() if i in broken else e.reading for i, e in enumerate(entries)
        ]
        note = f" That is {cause}." if broken else run.damaged
        return Outcome("holds", combined(readings), "rounding", note)

    def _reach(self, values: Values, entries: list[Exact], seeds: range) -> list[arb]:
        """How far each gap moves when all that was rounded is shaken by about its error."""
        reach = [arb(0)] * len(entries)
        for shake in [(0, -1.0), *((2 * seed, 1.0) for seed in seeds)]:
            try:
                run = Evaluation(OPERATIONS, shake=shake)
                shaken = self._run(values, run, PRECISIONS[max(self._level, 1)], _measured)
                moves = [abs(a.gap - b.gap).upper() for a, b in zip(entries, shaken, strict=True)]
            except (Rejected, Undecided, ArithmeticError, ValueError):
                continue  # It has left the claim's domain, which the opposite shake does not.
            except (Unavailable, Unsettled):
                return [arb.pos_inf()] * len(entries)
            reach = list(map(max, reach, moves))
        return reach


def _steps(path: int, power: int) -> Iterator[arb]:
    """How far each input moves. An odd path has the opposite signs of the one before it."""
    signs, sizes = np.random.default_rng([path // 2, 0]), np.random.default_rng([path, 1])
    while True:
        yield (-1) ** (path + int(signs.integers(2))) * sizes.uniform(1, 2) * arb(2) ** -power


def _sides(entries: list[Exact]) -> list[float]:
    return [side for entry in entries for side in entry.reading.worst[:2]]


def _tends_to(near: float, nearer: float) -> float:
    """The limit that two values suggest, or NaN if they suggest no finite one."""
    if not math.isfinite(near + nearer):
        return math.nan
    if abs(nearer) <= 1e-3 * abs(near):
        return 0.0
    return nearer if math.isclose(near, nearer, rel_tol=1e-9) else math.nan


def _agree(entries: list[Exact], floats: Any) -> bool:
    """Whether both runs gave the same sides, to nine digits."""
    rows = [] if floats is None else _rows(floats)
    return len(rows) == len(entries) and all(
        math.isclose(sum(map(float, side)), exact, rel_tol=1e-9)
        for row, entry in zip(rows, entries, strict=True)
        for side, exact in (
            (row.left, entry.reading.worst.lhs),
            (row.right, entry.reading.worst.rhs),
        )
    )


def _explains(model: Precise, found: float) -> bool:
    if not (model.finite and math.isfinite(found)):
        return bool(np.isclose(float(model.value), found, equal_nan=True))
    return bool(abs(model.value.mid() - found) <= 16 * model.value.rad() + 1e-9 * abs(found))
