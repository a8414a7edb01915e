"""Automatic proofs, tried once the search has found no violation."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inequality import as_inequalities
from checks.engine.inputs.arrays import Reals
from checks.engine.inputs.scalars import Choice, Integer, Real
from checks.engine.judge import UNREPEATABLE, Found, Judge
from checks.engine.numbers.arithmetic import scalar_sides
from checks.engine.numbers.calls import has_source
from checks.engine.numbers.constants import named
from checks.engine.numbers.enclosures import Enclosure
from checks.engine.numbers.evaluation import Evaluation, Stopped, current, running, spend, stop
from checks.engine.proofs.agreement import agrees
from checks.engine.proofs.algebra import Fact, workspace
from checks.engine.proofs.indexed import intercept
from checks.engine.proofs.provers.strategy import ALGEBRA, THEOREMS, Prover
from checks.engine.proofs.subdivision import by_subdivision
from checks.engine.proofs.symbols import Event, Path, Symbol
from checks.engine.proofs.tracing import Discrete, Key, discrete_parts, paths
from checks.engine.result import Verdict
from checks.engine.search.ledger import Ledger

_ON_INTERVALS = {"quick": 30_000, "full": 600_000}
_ON_SYMBOLS = {"quick": 300_000, "full": 4_000_000}
_FREE_STEPS = 60
"""How many of a claim's own steps are not charged to its operations, once they are proved."""
_DISAGREES = "it does not give on {} what it gives on floats"


class Attempt(NamedTuple):
    """Whether a claim was `proved`. The `account` says how, or else what stopped the proof."""

    proved: bool
    account: str


def proof_verdict(ledger: Ledger) -> tuple[Verdict, str]:
    """The verdict of a claim that the search could not break, and what to say of a proof."""
    claim, closest, note = ledger.claim, ledger.closest, ""
    assert closest is not None
    automatic = claim.about.cases is None if claim.about.prove is None else claim.about.prove
    if automatic or claim.about.proof is not None:
        ledger.judge.is_repeatable(closest.values)
    if not ledger.judge.deterministic:
        return Verdict.HOLDS, f" No proof was tried, because {UNREPEATABLE}."
    if claim.about.proof is not None:
        try:
            if claim.about.proof():
                return Verdict.PROVED, "Shown by the claim's own proof."
        except Exception as error:
            return (
                Verdict.INCONCLUSIVE,
                f"The claim's own proof raised {type(error).__name__}: {error}.",
            )
        note = " The claim's own proof did not go through."
    if automatic:
        if not _is_finite(ledger.judge, closest.values):  # Then it shows nothing about floats.
            closest = ordinary_case(ledger.judge) or closest
        proved, account = find_proof(claim, closest, ledger.settings["effort"])
        if proved:
            return Verdict.PROVED, f"Shown for the whole range {account}."
        note += f" No proof was found: {account}."
    return Verdict.HOLDS, note


def _is_finite(judge: Judge, values: dict[str, Any]) -> bool:
    if judge.in_floats(values).reading is None:
        return False
    return bool(np.isfinite(_in_floats(judge.claim, values)).all())


def _in_floats(claim: Claim, values: dict[str, Any]) -> list[tuple[float, float]]:
    returned = as_inequalities(claim.space.argument(values))
    rows = [row for inequality in returned for row in inequality.rows()]
    return [(float(sum(row.left)), float(sum(row.right))) for row in rows]


def ordinary_case(judge: Judge) -> Found | None:
    """A case near the middle of the ranges that meets the preconditions, violated or not."""
    space, rng = judge.claim.space, np.random.default_rng(0)
    settings = {"seed": 0, "effort": "quick", "data": None}
    for _ in range(1000):
        values = space.decode(rng.uniform(0.3, 0.7, space.width), settings)
        if (reading := judge.in_floats(values).reading) is not None:
            return Found(values, reading.worst)
    return None


def find_proof(claim: Claim, closest: Found, effort: str) -> Attempt:
    """Try each way of proving a claim. `closest` is a case that meets its preconditions."""
    obstacles = []
    for method, operations in _methods(claim, closest, effort):
        run = Evaluation(operations, covering=True, home=claim.package)
        try:
            account = method(run)
        except Stopped as reason:
            obstacles.append(str(reason))
        except Exception as error:
            obstacles.append(f"it does not run on symbols ({type(error).__name__}: {error})")
        else:
            if run.random:
                return Attempt(False, "it draws random numbers or reads a clock")
            rounded = named(list(run.rounded), every=True)
            if rounded:
                account += f", taking these constants as the rounded floats they are: {rounded}"
            if run.opaque:
                account += f". It trusts the floats that come from {', '.join(run.opaque)}"
            return Attempt(True, account)
    return Attempt(False, obstacles[0])


def _methods(
    claim: Claim, closest: Found, effort: str
) -> Iterator[tuple[Callable[[Evaluation], str], int]]:
    """Each method, with the operations that it may take. It returns its account, or stops."""
    parts = discrete_parts(claim.space, closest.values)
    choices = {key: part for key, part in parts.items() if isinstance(part.kind, Choice)}
    finite = {key: part for key, part in parts.items() if _count(part) < math.inf}
    yield lambda run: _on_symbols(claim, closest, choices, run), _ON_SYMBOLS[effort]
    axes = [axis for leaf in claim.space.leaves() for axis in getattr(leaf, "axes", [])]
    if any(1 < axis.low == axis.high for axis in axes):
        yield lambda run: _on_symbols(claim, closest, choices, run, True), _ON_SYMBOLS[effort] // 4
    if all(map(_is_box, claim.space.leaves())) and claim.inputs:
        # Intervals lose a little at each step, so they seldom get far with a tight inequality.
        share = 1 if closest.entry.tightness < 0.9999 else 20
        yield lambda run: _on_intervals(claim, closest, run), _ON_INTERVALS[effort] // share
    if finite != choices:
        yield lambda run: _on_symbols(claim, closest, finite, run), _ON_SYMBOLS[effort]


def _count(part: Discrete) -> float:
    kind = part.kind
    return len(kind.values) if isinstance(kind, Choice) else kind.high - kind.low + 1


def _options(part: Discrete) -> list[Any]:
    """All its values, and first the one that it has in the closest case."""
    kind, count = part.kind, int(_count(part))
    every = kind.every({}, count) if isinstance(kind, Choice) else range(kind.low, kind.high + 1)
    assert every is not None
    return [part.value, *(value for value in every if repr(value) != repr(part.value))]


def _is_box(kind: Any) -> bool:
    entry = kind.entry if type(kind) is Reals and not kind.free else kind
    return type(entry) in (Real, Integer) and math.isfinite(entry.high - entry.low)


def _slack(closest: Found) -> float:
    return 1e-6 * min(closest.entry.small + closest.entry.large, 1e300)


def _on_symbols(
    claim: Claim,
    closest: Found,
    listed: dict[Key, Discrete],
    run: Evaluation,
    general: bool = False,
) -> str:
    """Go through every case of the `listed` parts, with symbols for all the others."""
    floats = _in_floats(claim, closest.values)
    run.kind, run.intercept = Symbol, intercept
    count = math.prod(map(_count, listed.values()))
    with running(run, 128), workspace():
        if not claim.inputs:
            stop(Stopped("it has no inputs"))
        spend(20 * int(count))
        prover, rests_on, free_steps = Prover(), [], iter(range(_FREE_STEPS))
        for k, case in enumerate(itertools.product(*map(_options, listed.values()))):
            fixed = dict(zip(listed, case, strict=True))
            found = list(paths(claim.space, closest.values, fixed, general))
            if listed and (run.opaque or not has_source(claim.function)):
                stop(Stopped(f"{next(iter(run.opaque), 'its code')} runs only on floats"))
            if k == 0 and not any(agrees(path, floats, _slack(closest)) for path in found):
                stop(Stopped(_DISAGREES.format("symbols")))
            for path in found:
                _prove_path(prover, path, free_steps)
                rests_on += path.rests_on
    used = list(dict.fromkeys(prover.used))
    methods = [name for name in used if name not in (ALGEBRA, *THEOREMS)] or [ALGEBRA]
    theorems = dict.fromkeys([*(name for name in used if name in THEOREMS), *rests_on])
    account = f"in each of {count} cases " * (count > 1) + f"by {'; '.join(methods)}"
    return account + (f". It takes as known {'; '.join(theorems)}" if theorems else "")


def _prove_path(prover: Prover, path: Path, free_steps: Iterator[int]) -> None:
    """What is wanted on the way is proved from what came before it, and is then known."""
    goals = [Event("goal", Fact(rhs - lhs), "the inequality holds") for _, lhs, rhs in path.sides]
    facts: dict[Fact, None] = {}
    for role, fact, what in path.events + goals:
        if role not in ("given", "derived") and fact not in facts:
            before = current().operations
            try:
                shown = prover.prove(list(facts), fact)
            except Stopped as reason:
                stop(Stopped(f"{reason} to show that {what}"))
            if not shown:
                stop(Stopped(f"it could not be shown that {what}"))
            if role == "step" and next(free_steps, None) is not None:
                current().operations = before
        if role != "goal":
            facts[fact] = None


def _on_intervals(claim: Claim, closest: Found, run: Evaluation) -> str:
    if not _same_on_intervals(claim, closest):
        raise Stopped(_DISAGREES.format("intervals"))
    if not by_subdivision(claim.space, run):
        raise Stopped("intervals could not separate the sides")
    return "by interval arithmetic"


def _same_on_intervals(claim: Claim, closest: Found) -> bool:
    """As `agrees`, for the run on intervals."""

    def lift(kind: Real | Integer, value: float) -> Enclosure:
        return Enclosure(value, value).typed(kind.python)

    with running(Evaluation(_ON_INTERVALS["quick"], kind=Enclosure, home=claim.package), 256):
        floats = scalar_sides(claim.space.argument(closest.values), Enclosure)
        intervals = scalar_sides(claim.space.lifted(closest.values, lift), Enclosure)
        for expected, found in zip(floats, intervals, strict=True):
            for one, other in zip(expected, found, strict=True):
                room = _slack(closest) + float(other.high - other.low) + 1e-6 * abs(float(one.low))
                if abs(float(one.low - other.low)) > room:
                    return False
    return True
