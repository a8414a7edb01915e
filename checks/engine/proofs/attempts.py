"""Automatic proofs, tried once the search has found no violation."""

import contextlib
import functools
import itertools
import math
import traceback
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inputs.arrays import Reals
from checks.engine.inputs.scalars import Choice, Integer, Real, Size
from checks.engine.judge import UNREPEATABLE, Found, Judge
from checks.engine.numbers.constants import named
from checks.engine.numbers.evaluation import Evaluation, Stopped, current, running, spend, stop
from checks.engine.opinion import Values
from checks.engine.proofs.agreement import SETTINGS, Comparison
from checks.engine.proofs.algebra import Fact, Pole, workspace
from checks.engine.proofs.cases import Discrete, Key, discrete_parts, on_a_face
from checks.engine.proofs.indexed import intercept
from checks.engine.proofs.provers.strategy import ALGEBRA, THEOREMS, Prover
from checks.engine.proofs.subdivision import cover
from checks.engine.proofs.symbols import Event, Path, Symbol
from checks.engine.proofs.tracing import paths
from checks.engine.result import Verdict
from checks.engine.search.ledger import Ledger

_ON_INTERVALS = {"quick": 30_000, "full": 600_000}
_ON_SYMBOLS = {"quick": 300_000, "full": 4_000_000}
_FREE_STEPS = 60
"""How many of a claim's own steps are not charged to its operations, once they are proved."""
_FAR_CASES = 24
_MOST_QUESTIONS = 8
Method = Callable[[Comparison, Evaluation], str]


class Attempt(NamedTuple):
    """Whether a claim was `proved`. The `account` says how, or else what stopped the proof."""

    proved: bool
    account: str


class _Broken(BaseException):
    """A case that the proof came upon speaks against the claim."""


def proof_verdict(ledger: Ledger) -> tuple[Verdict, str]:
    """The verdict of a claim that the search could not break, and what to say of a proof.

    The cases that a proof runs go into the ledger, where one of them may be a witness.
    """
    claim, closest, note = ledger.claim, ledger.closest, ""
    automatic = claim.about.cases is None if claim.about.prove is None else claim.about.prove
    if closest is not None and (automatic or claim.about.proof is not None):
        ledger.judge.is_repeatable(closest.values)
    if not ledger.judge.deterministic:
        return Verdict.HOLDS, f" No proof was tried, because {UNREPEATABLE}."
    if claim.about.proof is not None and closest is not None:
        verdict, note = _by_its_own_proof(claim.about.proof)
        if verdict is not Verdict.HOLDS:
            return verdict, note
    if not automatic:
        return Verdict.HOLDS, note

    def examine(values: Values) -> None:
        if on_a_face(claim.space, values) and ledger.judge.in_floats(values).status == "failed":
            return  # As in the far search, so that a claim may take logarithms of its weights.
        ledger.examine(values)
        if not ledger.unbroken:
            raise _Broken

    try:
        proved, account = find_proof(claim, closest, ledger.settings["effort"], examine)
    except _Broken:
        return Verdict.HOLDS, note  # The ledger has the case, and it decides the verdict.
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return Verdict.INCONCLUSIVE, (
            f"The search found no violation, but then a prover failed with {type(error).__name__}: "
            f"{error} ({PurePath(frame.filename).name}, line {frame.lineno}). That is a bug in "
            "unigrad, and not in the claim. About(prove=False) leaves the provers out."
        )
    if proved:
        return Verdict.PROVED, f"Shown for the whole range {account}."
    return Verdict.HOLDS, f"{note} No proof was found: {account}."


def _by_its_own_proof(proof: Callable[[], Any]) -> tuple[Verdict, str]:
    try:
        shown = proof()
    except Exception as error:
        what = f"{type(error).__name__}: {error}"
        return Verdict.INCONCLUSIVE, f"The claim's own proof raised {what}."
    if not isinstance(shown, bool | np.bool_):
        return Verdict.INCONCLUSIVE, f"The claim's own proof returned {shown!r}, not True or False."
    if shown:
        return Verdict.PROVED, "Shown by the claim's own proof."
    return Verdict.HOLDS, " The claim's own proof did not go through."


def ordinary_case(judge: Judge) -> Found | None:
    """A case near the middle of the ranges that meets the preconditions, violated or not."""
    space, rng = judge.claim.space, np.random.default_rng(0)
    for _ in range(1000):
        values = space.decode(rng.uniform(0.3, 0.7, space.width), SETTINGS)
        if (reading := judge.in_floats(values).reading) is not None:
            return Found(values, reading.worst)
    return None


def find_proof(
    claim: Claim,
    closest: Found | None,
    effort: str,
    examine: Callable[[Values], None] = lambda _: None,
) -> Attempt:
    """Try each way of proving a claim. `closest` is a case that meets its preconditions, if any.

    `examine` is shown each case that is run on the way. A bug in a prover raises its exception.
    """
    if not claim.inputs:
        return Attempt(False, "it has no inputs")
    space, obstacles = claim.space, []
    near = closest.values if closest else space.decode(np.full(space.width, 0.4), SETTINGS)
    tight = closest is not None and closest.entry.tightness >= 0.9999
    for method, operations in _methods(claim, near, tight, effort):
        run = Evaluation(operations, covering=True, home=claim.package)
        comparison = Comparison(claim, near, examine)
        try:
            account = method(comparison, run)
        except (Stopped, Pole) as reason:
            obstacles.append(str(reason))
            continue
        if comparison.agreed:
            return Attempt(True, account + _provisos(run, comparison))
        obstacles.append("no case was found that meets its preconditions and runs on floats")
    return Attempt(False, obstacles[0])


def _provisos(run: Evaluation, comparison: Comparison) -> str:
    text = ""
    if rounded := named(list(run.rounded), every=True):
        text += f", taking these constants as the rounded floats they are: {rounded}"
    if run.opaque:
        text += f". It trusts the floats that come from {', '.join(run.opaque)}"
    if run.unread:
        names = ", ".join(run.unread)
        text += f". The source of {names} is not known, so its constants are as Python rounds them"
    if comparison.missed:
        text += f". No case was found to check {comparison.missed} of its branches against floats"
    return text


def _methods(claim: Claim, near: Values, tight: bool, effort: str) -> Iterator[tuple[Method, int]]:
    """Each method, with the operations that it may take. It returns its account, or stops."""
    parts = discrete_parts(claim.space, near)
    choices = {key: part for key, part in parts.items() if isinstance(part.kind, Choice)}
    finite = {key: part for key, part in parts.items() if _count(part) < math.inf}
    yield functools.partial(_on_symbols, choices, False), _ON_SYMBOLS[effort]
    axes = [axis for leaf in claim.space.leaves() for axis in getattr(leaf, "axes", [])]
    if any(1 < axis.low == axis.high for axis in axes):
        yield functools.partial(_on_symbols, choices, True), _ON_SYMBOLS[effort] // 4
    if all(map(_is_box, claim.space.leaves())):
        # Intervals lose a little at each step, so they seldom get far with a tight inequality.
        yield _on_intervals, _ON_INTERVALS[effort] // (20 if tight else 1)
    if finite != choices:
        yield functools.partial(_on_symbols, finite, False), _ON_SYMBOLS[effort]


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


def _on_symbols(
    listed: dict[Key, Discrete], general: bool, comparison: Comparison, run: Evaluation
) -> str:
    """Go through every case of the `listed` parts, with symbols for all the others."""
    run.kind, run.intercept = Symbol, intercept
    count = int(math.prod(map(_count, listed.values())))
    with running(run, 128), workspace():
        spend(20 * count)
        prover, rests_on, free_steps, kept = Prover(), [], iter(range(_FREE_STEPS)), []
        for k, case in enumerate(itertools.product(*map(_options, listed.values()))):
            fixed = dict(zip(listed, case, strict=True))
            found = list(paths(comparison.space, fixed, general))
            if listed and (floats := run.opaque | run.unread):
                stop(Stopped(f"{next(iter(floats))} runs only on floats"))
            for path in found:
                if failure := _unproved(prover, path, free_steps):
                    obstacle, violation = failure
                    comparison.where(violation, found, fixed)
                    _at_small_sizes(comparison, fixed, violating=True)
                    stop(Stopped(obstacle))
                rests_on += path.rests_on
            if k % (1 + count // _FAR_CASES) == 0 or k == count - 1:
                kept.append((fixed, found))
        for fixed, found in kept:
            comparison.on_paths(found, fixed, max(2, _FAR_CASES // len(kept)))
        if not comparison.agreed:
            _at_small_sizes(comparison, kept[0][0], violating=False)
    used = list(dict.fromkeys(prover.used))
    methods = [name for name in used if name not in (ALGEBRA, *THEOREMS)] or [ALGEBRA]
    theorems = dict.fromkeys([*(name for name in used if name in THEOREMS), *rests_on])
    account = f"in each of {count} cases " * (count > 1) + f"by {'; '.join(methods)}"
    return account + (f". It takes as known {'; '.join(theorems)}" if theorems else "")


def _unproved(
    prover: Prover, path: Path, free_steps: Iterator[int]
) -> tuple[str, list[Fact]] | None:
    """What is wanted on the way is proved from what came before it, and is then known.

    If something is not proved, this says what, and gives the facts of a case in which it is false.
    """
    goals = [Event("goal", Fact(rhs - lhs), "the inequality holds") for _, lhs, rhs in path.sides]
    facts: dict[Fact, None] = {}
    given: list[Fact] = []
    for role, fact, what in path.events + goals:
        if role == "given":
            given.append(fact)
        elif role != "derived" and fact not in facts:
            before = current().operations
            try:
                if not prover.prove(list(facts), fact):
                    return f"it could not be shown that {what}", [*given, fact.negated()]
            except Stopped as reason:
                return f"{reason} to show that {what}", [*given, fact.negated()]
            if role == "step" and next(free_steps, None) is not None:
                current().operations = before
        if role != "goal":
            facts[fact] = None
    return None


def _at_small_sizes(comparison: Comparison, fixed: dict[Key, Any], *, violating: bool) -> None:
    """Ask Z3 for cases with short arrays, whose entries it can choose one by one."""
    claim, parts = comparison.claim, discrete_parts(comparison.space, comparison.near)
    sizes = {
        key: min(max(2, kind.low), kind.high)
        for key, (kind, _) in parts.items()
        if isinstance(kind, Size) and key not in fixed
    }
    if not sizes:
        return
    run = Evaluation(20_000, covering=True, kind=Symbol, home=claim.package, intercept=intercept)
    with contextlib.suppress(Stopped), running(run, 128):
        general, short = (list(paths(claim.space, f, False)) for f in (fixed, fixed | sizes))
        questions = (
            [*path.given, *[Fact(lhs - rhs, ">")] * violating]
            for path in short
            for _, lhs, rhs in path.sides
        )
        for facts in itertools.islice(questions, _MOST_QUESTIONS):
            comparison.where(facts, general, fixed | sizes)


def _on_intervals(comparison: Comparison, run: Evaluation) -> str:
    if (boxes := cover(comparison.space, run)) is None:
        raise Stopped("intervals could not separate the sides")
    comparison.on_boxes(boxes)
    return "by interval arithmetic"
