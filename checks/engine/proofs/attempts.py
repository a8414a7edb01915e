"""Automatic proofs, tried on their own or once the search has found no violation."""

import contextlib
import itertools
import traceback
from collections.abc import Callable
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inputs.scalars import Size
from checks.engine.judge import UNREPEATABLE, Found, Judge
from checks.engine.numbers.constants import named
from checks.engine.numbers.evaluation import Evaluation, Stopped
from checks.engine.opinion import Values
from checks.engine.proofs import account
from checks.engine.proofs.comparison.agreement import SETTINGS, Agreement
from checks.engine.proofs.derivation import Derivation, Unproved, derive, middle_case, on_symbols
from checks.engine.proofs.kernel.statements import Fact, that
from checks.engine.proofs.translation.cases import Key, discrete_parts, on_a_face
from checks.engine.proofs.translation.tracing import paths
from checks.engine.result import Proof, Verdict
from checks.engine.search.ledger import Ledger

_FAR_CASES = 24
_MOST_QUESTIONS = 8


class Attempt(NamedTuple):
    """A `proof` or None. The `account` says how, or else what stopped it, such as a `lemma`."""

    proof: Proof | None
    account: str
    lemma: Claim | None = None


class Upshot(NamedTuple):
    """What the attempt adds to a search that found no violation."""

    verdict: Verdict
    note: str = ""
    attempt: Attempt = Attempt(None, "")


class _Broken(BaseException):
    """A case that the proof came upon speaks against the claim."""


def proof_verdict(ledger: Ledger) -> Upshot:
    """For a claim that the search could not break."""
    claim, closest, note = ledger.claim, ledger.closest, ""
    automatic = claim.about.cases is None if claim.about.prove is None else claim.about.prove
    if closest is not None and (automatic or claim.about.proof is not None):
        ledger.judge.is_repeatable(closest.values)
    if not ledger.judge.deterministic:
        return Upshot(Verdict.HOLDS, f" No proof was tried, because {UNREPEATABLE}.")
    if claim.about.proof is not None and closest is not None:
        verdict, note = _by_its_own_proof(claim.about.proof)
        if verdict is not Verdict.HOLDS:
            return Upshot(verdict, note)
    if not automatic:
        return Upshot(Verdict.HOLDS, note)
    found = by_the_provers(ledger, closest)
    return found._replace(note=note + found.note) if found.verdict is Verdict.HOLDS else found


def by_the_provers(ledger: Ledger, closest: Found | None) -> Upshot:
    """The cases that a proof runs go into the ledger, where one of them may be a witness."""
    claim = ledger.claim

    def examine(values: Values) -> None:
        if on_a_face(claim.space, values) and ledger.judge.in_floats(values).status == "failed":
            return  # As in the far search, so that a claim may take logarithms of its weights.
        ledger.examine(values)
        if not ledger.unbroken:
            raise _Broken

    try:
        attempt = find_proof(claim, closest, ledger.settings["effort"], examine)
    except _Broken as broken:
        # The ledger has the case, and it decides the verdict.
        reason = broken.__context__
        return _unproved(claim, reason) if isinstance(reason, Unproved) else Upshot(Verdict.HOLDS)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return Upshot(
            Verdict.INCONCLUSIVE,
            f"No violation was found, but then a prover failed with {type(error).__name__}: "
            f"{error} ({PurePath(frame.filename).name}, line {frame.lineno}). That is a bug in "
            "unigrad, and not in the claim. About(prove=False) leaves the provers out.",
        )
    if attempt.proof:
        return Upshot(Verdict.PROVED, f"Shown for the whole range {attempt.account}.", attempt)
    return Upshot(Verdict.HOLDS, f" No proof was found: {attempt.account}.", attempt)


def _unproved(claim: Claim, reason: Unproved) -> Upshot:
    return Upshot(
        Verdict.HOLDS, f" No proof was found: {reason}{account.what_is_left(claim, reason)}."
    )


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


def ordinary_case(judge: Judge, tries: int = 1000) -> Found | None:
    """A case that meets the preconditions: near the middle of the ranges, an example, or any."""
    space, rng = judge.claim.space, np.random.default_rng(0)
    examples = (space.check(dict(example), SETTINGS) for example in judge.claim.about.examples)
    drawn = (space.decode(rng.uniform(0.3, 0.7, space.width), SETTINGS) for _ in range(tries))
    anywhere = (space.decode(space.sample(rng), SETTINGS) for _ in range(tries))
    for values in itertools.chain(drawn, examples, anywhere):
        if (reading := judge.in_floats(values).reading) is not None:
            return Found(values, reading.worst)
    return None


def find_proof(
    claim: Claim,
    closest: Found | None,
    effort: str,
    examine: Callable[[Values], None] = lambda _: None,
) -> Attempt:
    """`closest` is a case that meets the claim's preconditions, if any is known.

    `examine` is shown each case that is run on the way. A bug in a prover raises its exception.
    """
    if not claim.inputs:
        return Attempt(None, "it has no inputs")
    comparison = Agreement(claim, closest.values if closest else middle_case(claim), examine)
    try:
        try:
            derivation = derive(claim, comparison.near, effort)
        except Unproved as reason:
            _look_for_a_witness(comparison, reason)
            return Attempt(None, f"{reason}{account.what_is_left(claim, reason)}", reason.lemma)
        _compare(comparison, derivation)
    except Stopped as reason:
        return Attempt(None, str(reason))
    if not comparison.agreed:
        return Attempt(None, "no case was found that meets its preconditions and runs on floats")
    phrase, proof = account.written(claim, derivation, effort)
    return Attempt(proof, phrase + _provisos(derivation.run, comparison))


def _provisos(run: Evaluation, comparison: Agreement) -> str:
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


def _compare(comparison: Agreement, derivation: Derivation) -> None:
    groups = itertools.groupby(derivation.cases, key=lambda case: id(case.fixed))
    every = [list(group) for _, group in groups]
    kept = [*every[: -1 : 1 + len(every) // _FAR_CASES], every[-1]]
    for cases in kept:
        count = max(2, _FAR_CASES // len(kept))
        comparison.on_paths([case.path for case in cases], cases[0].fixed, count)
    if not comparison.agreed:
        _at_small_sizes(comparison, kept[0][0].fixed, violating=False)


def _look_for_a_witness(comparison: Agreement, reason: Unproved) -> None:
    if reason.goal is not None:
        clause = () if reason.goal.lengths else reason.goal.clause
        denial = [that(fact.negated()) for fact in clause]
        comparison.where([*reason.given, *denial], reason.paths, reason.fixed)
        _at_small_sizes(comparison, reason.fixed, violating=True)


def _at_small_sizes(comparison: Agreement, fixed: dict[Key, Any], *, violating: bool) -> None:
    """Ask Z3 for cases with short arrays, whose entries it can choose one by one."""
    claim, parts = comparison.claim, discrete_parts(comparison.space, comparison.near)
    sizes = {
        key: min(max(2, kind.low), kind.high)
        for key, (kind, _) in parts.items()
        if isinstance(kind, Size) and key not in fixed
    }
    if not sizes:
        return
    with contextlib.suppress(Stopped), on_symbols(claim, 20_000):
        general, short = (list(paths(claim.space, f, False)) for f in (fixed, fixed | sizes))
        questions = (
            [*path.given, *[that(Fact(lhs - rhs, ">"))] * violating]
            for path in short
            for ranges, lhs, rhs in path.sides
            if not ranges
        )
        for facts in itertools.islice(questions, _MOST_QUESTIONS):
            comparison.where(facts, general, fixed | sizes)
