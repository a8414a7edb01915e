"""From a claim to its verdict."""

import copy
import functools
import math
import numbers
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from checks.engine import traps
from checks.engine.claims import Claim
from checks.engine.inequality import ASSUMED
from checks.engine.judge import Found, quietly
from checks.engine.numbers.evaluation import Stopped
from checks.engine.proofs.attempts import Upshot, by_the_provers, ordinary_case, proof_verdict
from checks.engine.proofs.derivation import lemma
from checks.engine.result import Result, Verdict, brief
from checks.engine.search import remarks
from checks.engine.search.far.search import far_share, search_far
from checks.engine.search.ledger import Ledger
from checks.engine.search.recheck import recheck
from checks.engine.search.shrink import shrink
from checks.engine.search.stages import default_budget, search
from checks.engine.witness import PathLike, save_witness, stored_inputs
from unigrad.common.neighbours import HOMES, at

_CONFIRMED = {
    "exact": "confirmed by the claim's exact check",
    "ball": "confirmed in interval arithmetic",
    "draws": "in the mean over fresh seeds",
    "floats": "in floating point only: the violation is stable, but it was not confirmed exactly",
}


def verify(
    claim: Claim,
    *,
    seed: int = 0,
    effort: str = "quick",
    data: PathLike | None = None,
    witnesses: PathLike | None = None,
) -> Result:
    """Try to break `claim`, and failing that to prove it. The same `seed` gives the same result.

    `effort` is "quick" or "full". `data` goes to inputs that are `Given("data")`. `witnesses` is
    a folder: the claim's witnesses there are tried first, and a new one is saved beside them.
    """
    if not isinstance(claim, Claim):
        raise ValueError(f"verify takes a function decorated with @claim(...), not {claim!r}.")
    settings = checked_settings(seed, effort, data)
    result = decide(claim, settings, stored_inputs(witnesses, claim.name))
    if witnesses is not None and result.witness is not None:
        save_witness(witnesses, result)
    return result


def prove(claim: Claim, *, effort: str = "quick") -> Result:
    """Try to prove `claim`, with no search: it is `proved` or `inconclusive`.

    `effort` is as for `verify`.

    >>> from checks import Inequality, Real, claim
    >>> print(prove(claim("square", x=Real(0, 1))(lambda x: Inequality(x**2, x))).proof.statement)
    Take
      a real number 0 ≤ x ≤ 1
    Then
      x² ≤ x
    """
    if not isinstance(claim, Claim):
        raise ValueError(f"prove takes a function decorated with @claim(...), not {claim!r}.")
    ledger = Ledger(claim, settings := checked_settings(0, effort, None), sys.maxsize)
    with _running(claim) as assumed:
        outcome = by_the_provers(ledger, ordinary_case(ledger.judge, 50))
        verdict, message = outcome.verdict, outcome.note.strip()
        if not ledger.unbroken:
            found = _conclude(ledger, Verdict.HOLDS, "")
            message = (
                f"{message} A case speaks against it, at {brief(repr(found.closest))}.".strip()
            )
        verdict = Verdict.PROVED if verdict is Verdict.PROVED else Verdict.INCONCLUSIVE
        result = Result(claim.name, verdict, claim.about.expected, ledger.decided, message=message)
        return _with_lemmas(result, outcome, assumed, settings)


def assert_holds(
    claim: Claim,
    *,
    seed: int = 0,
    effort: str = "quick",
    data: PathLike | None = None,
    witnesses: PathLike | None = None,
) -> Result:
    """For a test suite: raise `AssertionError` unless the verdict is `holds` or `proved`.

    `claim`, `seed`, `effort`, `data` and `witnesses` are as for `verify`.
    """
    __tracebackhide__ = True
    result = verify(claim, seed=seed, effort=effort, data=data, witnesses=witnesses)
    if result.verdict not in (Verdict.HOLDS, Verdict.PROVED):
        known = " That is its expected verdict: use assert_as_expected." * result.as_expected
        raise AssertionError(_failure(claim, result, known))
    return result


def assert_as_expected(
    claim: Claim,
    *,
    seed: int = 0,
    effort: str = "quick",
    data: PathLike | None = None,
    witnesses: PathLike | None = None,
) -> Result:
    """For a test suite: raise `AssertionError` unless the verdict is the one that is expected.

    So a known erratum of the paper must be refuted. `claim`, `seed`, `effort`, `data` and
    `witnesses` are as for `verify`.
    """
    __tracebackhide__ = True
    result = verify(claim, seed=seed, effort=effort, data=data, witnesses=witnesses)
    if not result.as_expected:
        raise AssertionError(_failure(claim, result, f" Expected: {result.expected}."))
    return result


def _failure(claim: Claim, result: Result, remark: str) -> str:
    said = " ".join(f"{claim.about.statement} {claim.about.note}{remark}".split())
    return f"{result}\n  {said}".rstrip()


def checked_settings(seed: int, effort: str, data: PathLike | None) -> dict[str, Any]:
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise ValueError(f"The seed is a whole number from 0 up, not {seed!r}.")
    if effort not in ("quick", "full"):
        raise ValueError(f"The effort is 'quick' or 'full', not {effort!r}.")
    return {"seed": int(seed), "effort": effort, "data": None if data is None else os.fspath(data)}


def budget_of(claim: Claim, effort: str) -> int:
    cap = claim.about.cases
    return cap[effort == "full"] if cap else default_budget(claim.space.typical_width(), effort)


def decide(claim: Claim, settings: dict[str, Any], stored: list[dict[str, Any]]) -> Result:
    """`verify`, with the stored witnesses in hand and nothing saved."""
    budget = budget_of(claim, settings["effort"]) + len(stored)
    ledger = Ledger(claim, settings, budget - (kept := far_share(claim, budget)))
    known = [claim.space.check(dict(example), settings) for example in claim.about.examples]
    for values in stored:
        with suppress(ValueError):  # A witness from before the claim's range changed says nothing.
            known.insert(0, claim.space.check(values, settings))
    rng = np.random.default_rng([settings["seed"], zlib.crc32(claim.name.encode())])
    with _running(claim) as assumed:
        with ledger.stage(budget):
            for values in known:
                if ledger.witness is None:
                    ledger.examine(values, doubt=not claim.about.cases)
        proof = Upshot(Verdict.HOLDS)
        if ledger.witness is None:
            search(ledger, rng)
            if ledger.unbroken and not claim.about.cases:
                recheck(ledger, rng)
            if ledger.unbroken:
                search_far(ledger, rng, kept if claim.about.cases else math.inf)
            if ledger.unbroken and not (ledger.judge.estimates or _is_vacuous(ledger)):
                ledger.allow(sys.maxsize)  # A proof sets the number of its own cases.
                proof = proof_verdict(ledger)
            if ledger.witness is not None:
                spare = budget - ledger.judge.runs if claim.about.cases else 3000
                ledger.witness = shrink(ledger.judge, ledger.witness, spare)
        result = _with_lemmas(
            _conclude(ledger, proof.verdict, proof.note), proof, assumed, settings
        )
    story = claim.attack.explain(result.witness) if claim.attack and result.witness else ""
    message = " ".join(filter(None, [result.message, story, ledger.attacked.remark])).strip()
    return replace(result, message=message, method=claim.about.method)


@contextmanager
def _running(claim: Claim) -> Iterator[dict[Claim, None]]:
    """Gives the other claims that it turns out to assume."""
    assumed: dict[Claim, None] = {}
    token = ASSUMED.set(assumed)
    try:
        with at(HOMES.get(claim)), quietly():
            yield assumed
    finally:
        ASSUMED.reset(token)


def _with_lemmas(
    result: Result, outcome: Upshot, assumed: dict[Claim, None], settings: dict[str, Any]
) -> Result:
    """With its proof, and with a sentence on each claim that it uses and that has no proof."""
    proof, message = (
        outcome.attempt.proof if result.verdict is Verdict.PROVED else None,
        result.message,
    )

    def standing(other: Claim) -> str:
        is_refuted = decide(other, settings, []).verdict is Verdict.REFUTED
        return "refuted" if is_refuted else "not proved"

    if cited := outcome.attempt.lemma:
        message += f" {cited.name} is {standing(cited)}: {lemma(cited, settings['effort'])}."
    for other in assumed:
        if isinstance(lemma(other, settings["effort"]), Stopped):
            message += f" It assumes {other.name}, which is {(state := standing(other))}."
            proof = proof and replace(
                proof, rests_on=(f"{other.name} (assumed, {state})", *proof.rests_on)
            )
    return replace(result, message=message, proof=proof)


def _evidence(found: Found | None) -> dict[str, Any]:
    if found is None:
        return {}
    entry, values = found.entry, copy.deepcopy(found.values)
    return {"tightness": entry.tightness, "closest": values, "lhs": entry.lhs, "rhs": entry.rhs}


def _conclude(ledger: Ledger, verdict: Verdict, of_proof: str) -> Result:
    counts = ledger.counts
    claim = ledger.claim
    cases = max(ledger.decided, ledger.attacked.screened)
    result = functools.partial(Result, claim.name, expected=claim.about.expected, cases=cases)
    if ledger.witness is not None:
        return _refutation(ledger, ledger.witness, result)
    if ledger.attacked.failure:
        closest = next(iter(ledger.attacked.cases), None)
        return result(Verdict.INCONCLUSIVE, closest=closest, message=ledger.attacked.failure)
    if failure := failure_of(ledger):
        values = ledger.first["mistaken" if counts["mistaken"] else "failed"][0]
        message = failure + traps.lengths_drawn_apart(ledger.judge, values)
        return result(Verdict.INCONCLUSIVE, closest=values, message=message)
    if counts["doubtful"]:
        values, outcome = ledger.first["doubtful"]
        assert outcome.reading is not None
        message = f"A case seems to be violated, but {outcome.detail}."
        evidence = _evidence(Found(values, outcome.reading.worst))
        return result(Verdict.INCONCLUSIVE, message=message, **evidence)

    result = functools.partial(result, **_evidence(ledger.farthest or ledger.closest))
    if verdict is not Verdict.HOLDS:
        note = next(filter(None, ledger.notes), "") if verdict is Verdict.PROVED else ""
        return result(verdict, message=of_proof + note + remarks.of_tightness(ledger))
    notes = remarks.of_cases(ledger)
    if _too_few(ledger):
        if ledger.closest is None and counts["undecided"]:
            result = functools.partial(result, closest=ledger.first["undecided"][0])
        met = f"Only {ledger.decided} of {counts.total()} cases met the preconditions"
        return result(Verdict.INCONCLUSIVE, message=f"{met} and were decided.{notes}{of_proof}")
    if not ledger.informative:
        message = f"The bound never came below the trivial one in {cases} cases."
        return result(Verdict.VACUOUS, message=message + notes)
    if ledger.unsettled:
        return result(Verdict.INCONCLUSIVE, message=ledger.unsettled + notes + of_proof)
    reach = remarks.left_unsearched(claim) + ledger.reach
    message = f"No violation in {cases} cases.{notes}{reach}{of_proof}"
    return result(Verdict.HOLDS, message=message + remarks.of_tightness(ledger))


def _too_few(ledger: Ledger) -> bool:
    undecided = ledger.counts["undecided"]
    if ledger.exhaustive and undecided:
        return True
    return ledger.decided < max(1, min(20, ledger.counts.total() // 10), undecided)


def _is_vacuous(ledger: Ledger) -> bool:
    return not ledger.informative and not _too_few(ledger)


def failure_of(ledger: Ledger) -> str:
    if ledger.counts["mistaken"]:
        values, outcome = ledger.first["mistaken"]
        return f"The claim has a mistake: {outcome.detail} at {brief(repr(values))}."
    if count := ledger.counts["failed"]:
        values, outcome = ledger.first["failed"]
        return f"{count} cases failed, the first with {outcome.detail} at {brief(repr(values))}."
    return ""


def _refutation(ledger: Ledger, witness: Found, result: Callable[..., Result]) -> Result:
    evidence, how = _evidence(witness), witness.detail
    by_chance, of_seed = traps.chosen_seed(ledger.judge, witness)
    if by_chance:
        message = f"A case is violated by little more than its stated error.{of_seed}"
        return result(Verdict.INCONCLUSIVE, message=message, **evidence)
    notes = witness.note + of_seed + traps.lengths_drawn_apart(ledger.judge, witness.values)
    notes += remarks.asked_of_functions(ledger.claim, witness.values)
    message = f"The left side exceeds the right, {_CONFIRMED[how]}.{notes} {failure_of(ledger)}"
    inputs = evidence["closest"]
    return result(
        Verdict.REFUTED, witness=inputs, confirmed=how, message=message.strip(), **evidence
    )
