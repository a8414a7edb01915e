"""The constant that "≲" hides: the least one found, and whether it grows with a size."""

import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inputs.arrays import Array
from checks.engine.inputs.scalars import Integer, Real, Size
from checks.engine.judge import Found, Judge, quietly
from checks.engine.margins import Outcome
from checks.engine.opinion import Unavailable, Values
from checks.engine.result import brief
from checks.engine.search.far.ladder import Climbed
from checks.engine.search.far.routes import label_of
from checks.engine.search.far.search import climb, far_share, rise
from checks.engine.search.ledger import Ledger
from checks.engine.search.stages import search
from checks.engine.verdicts import budget_of, checked_settings, failure_of

Growth = dict[str, bool | None]
_ENDLESS = 3  # An extrapolation to this multiple of the last ratio cannot be told from no limit.
_GROWTH = {True: "grows", False: "levels off", None: "may or may not grow"}


@dataclass(frozen=True)
class HiddenConstant:
    """The largest lhs / rhs found for the claim of this `name`: its `value`, and the inputs `at`.

    No smaller constant will do. `by_size` gives, for each `Size`, the constant up to some lengths.
    `grows` says for each whether it grows: True, False, or None if the search cannot tell. It also
    has True for any other input with which the ratio shows no limit. `message` says what else to
    know, above all if there seems to be no constant.
    """

    name: str
    value: float
    at: dict[str, Any]
    by_size: dict[str, dict[int, float]]
    grows: dict[str, bool | None]
    message: str = ""

    def __str__(self) -> str:
        lines = [f"{self.name}: the constant is at least {self.value:.6g}. {self.message}".strip()]
        for size, constants in self.by_size.items():
            steps = ", ".join(f"{value:.4g} up to {n}" for n, value in constants.items())
            lines.append(f"  It {_GROWTH[self.grows[size]]} with {size}: {steps}.")
        return "\n".join([*lines, f"  at = {brief(repr(self.at))}"])


class RatioJudge(Judge):
    """No ratio is a violation, and each record is checked without rounding."""

    record: Found | None = None
    unconfirmed = ""

    def evaluate(self, values: Values, *, above: float = 0.0, doubt: bool = False) -> Outcome:
        outcome, returned = self._run(values)
        self._cases += 1
        if outcome.reading is None and returned is ArithmeticError:
            outcome, returned = self._despite_floats(values, outcome), None
        if outcome.reading is None:
            return outcome
        least = -math.inf if self.record is None else self.record.entry.score + 1e-5
        if outcome.reading.worst.score > least and returned is not None:
            try:
                outcome = self._second(values, returned)
            except Unavailable as why:
                self.unconfirmed = f"It was computed in floats only, because {why}. "
        if outcome.reading is None:
            return outcome if outcome.status == "failed" else Outcome("undecided")
        if outcome.reading.worst.score > least:
            self.record = Found(values, outcome.reading.worst)
        return Outcome("holds", outcome.reading)


def least_constant(claim: Claim, *, seed: int = 0, effort: str = "quick") -> HiddenConstant:
    """Read each inequality of `claim` as lhs ≲ rhs, and search for the least C with lhs ≤ C · rhs.

    `seed` and `effort` are as for `verify`.

    >>> from checks import Inequality, Reals, Size, claim
    >>> @claim("norms", x=Reals(Size(1, 16), -1, 1))
    ... def norms(x):
    ...     return Inequality(abs(x).sum(), np.linalg.norm(x))
    >>> found = least_constant(norms)
    >>> round(found.value, 3), found.grows
    (4.0, {'len(x)': True})
    """
    if not isinstance(claim, Claim) or claim.attack is not None:
        raise ValueError(f"least_constant takes a function decorated with @claim, not {claim!r}.")
    settings = checked_settings(seed, effort, None)
    rng = np.random.default_rng([seed, zlib.crc32(claim.name.encode())])
    ledgers: list[Ledger] = []
    judges: list[RatioJudge] = []

    def searched(pinned: dict[int, float], share: float) -> float:
        ledger = Ledger(claim, settings, math.ceil(share * budget_of(claim, effort)), pinned)
        ledger.judge = judge = RatioJudge(claim)
        with quietly():
            search(ledger, rng)
        if failure := failure_of(ledger):
            raise ValueError(f"{claim.name} has no constant. {failure}")
        ledgers.append(ledger)
        judges.append(judge)
        return _ratio(judge.record)

    searched({}, 1)
    by_size = {}
    for size, place in claim.space.size_places.items():
        if size.first < size.last and (label := label_of(claim.space, size)):
            lengths = _lengths(size)
            found = [searched({place: size.level_of(n)}, 0.5) for n in lengths]
            by_size[label] = dict(zip(lengths, np.maximum.accumulate(found).tolist(), strict=True))
    near = max(_ratio(judge.record) for judge in judges)
    grows = {label: _grows(list(constants.values())) for label, constants in by_size.items()}

    # Far cases get a judge of their own, whose records count only if there is a constant.
    ledger = ledgers[0]
    ledger.judge = far = RatioJudge(claim)
    with quietly():
        cases = far_share(claim, budget_of(claim, effort)) if claim.about.cases else math.inf
        climbs = climb(ledger, rng, cases, refuting=False)
        grows |= _far_growth(climbs, near, grows)
        if not any(grows.values()):
            judges.append(far)
            for one in climbs:
                if one.closest is not None:
                    far.evaluate(one.closest.values)
    best = max(judges, key=lambda judge: (_ratio(judge.record), judge.record is not None))
    if best.record is None:
        raise ValueError(f"No case of {claim.name} met its preconditions and was decided.")
    remark = _still_rising(ledger, climbs) or _at_an_edge(claim, best.record.values, grows)
    grows = {label: does for label, does in grows.items() if does or label in by_size}
    message = (best.unconfirmed + remark).strip()
    return HiddenConstant(
        claim.name, _ratio(best.record), best.record.values, by_size, grows, message
    )


def _far_growth(climbs: list[Climbed], near: float, seemed: Growth) -> Growth:
    """What the far search shows, given the `near` constant, and what `seemed` to grow."""
    grows: Growth = {}
    for one in climbs:
        labels = [direction.label for direction in one.route.paces]
        if one.may_grow(_ENDLESS) and not any(map(grows.get, labels)):
            grows |= dict.fromkeys(labels, True)
        # Patterns that fall short of the near search say nothing of the worst case.
        elif len(labels) == 1 and not grows.get(labels[0]) and _ratio(one.closest) >= 0.9 * near:
            unchallenged = one.limit is None and seemed.get(labels[0])
            grows[labels[0]] = False if one.level else unchallenged or None
    return grows


def _still_rising(ledger: Ledger, climbs: list[Climbed]) -> str:
    for factor, opening in ((_ENDLESS, "There seems to be no constant. "), (1.1, "")):
        for one in climbs:
            if one.may_grow(factor):
                return f"{opening}The ratio {rise(ledger, one)}, so it may be unbounded."
    return ""


def _ratio(found: Found | None) -> float:
    if found is None or not found.entry.small:
        return 0.0
    room = found.entry.large + found.entry.error
    return found.entry.small / room if room else math.inf


def _lengths(size: Size) -> list[int]:
    """Up to five, each twice the one before."""
    return sorted({n for k in range(5) if (n := round(size.last / 2**k)) >= size.first})


def _grows(constants: list[float]) -> bool | None:
    """A logarithm gains as much from each doubling as from the last, and a limit ever less."""
    if len(constants) < 3 or not math.isfinite(constants[-1]):
        return None
    earlier, latest = np.diff(constants[-3:])
    if latest <= max(0.01 * constants[-1], 0.6 * earlier):
        return False
    return True if latest >= 0.95 * earlier else None


def _at_an_edge(claim: Claim, values: Values, grows: Growth) -> str:
    for name, kind in claim.inputs.items():
        span = kind.entry if isinstance(kind, Array) else kind
        if isinstance(span, Real | Integer) and not isinstance(span, Size):
            ends = [end for end in (span.first, span.last) if end not in (span.low, span.high)]
            if grows.get(name) is not False and np.isin(values[name], ends).any():
                return f"There {name} is as far out as the search goes, so it may be unbounded."
    return ""
