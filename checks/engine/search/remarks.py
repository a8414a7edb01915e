"""Sentences for a result's message, on what the search covered and what it found."""

from contextlib import suppress

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inputs.arrays import Array
from checks.engine.inputs.functions import Convex
from checks.engine.inputs.matrices import Symmetric
from checks.engine.inputs.scalars import Integer, Real, Size
from checks.engine.opinion import Values
from checks.engine.result import brief
from checks.engine.search.ledger import Ledger
from checks.engine.search.trivial import triviality


def left_unsearched(claim: Claim) -> str:
    """How far the search went in the ranges that it cannot cover."""
    reach: dict[str, list[float]] = {
        "sizes": [size.last for size in claim.space.size_places if size.last < size.high]
    }
    for kind in claim.space.leaves():
        entry = kind.entry if isinstance(kind, Array) else kind
        span = kind.spectrum if isinstance(kind, Symmetric) else entry
        if isinstance(span, Real | Integer) and not isinstance(span, Size):
            cut = span.last < span.high if isinstance(span, Integer) else False
            if cut or not span.bounded:
                numbers = "integers" if isinstance(span, Integer) else "numbers"
                reach.setdefault(numbers, []).append(max(-span.first, span.last))
    parts = [f"{what} up to {min(ends):g}" for what, ends in reach.items() if ends]
    told = f" The search covered {' and '.join(parts)}." if parts else ""
    if points := [kind.points for kind in claim.inputs.values() if isinstance(kind, Convex)]:
        told += (
            f" If a function is asked at over {min(points)} points, some functions are left out."
        )
    return told


def of_cases(ledger: Ledger) -> str:
    """The cases that did not plainly hold."""
    notes = ""
    if count := ledger.counts["undecided"]:
        values, outcome = ledger.first["undecided"]
        notes += f" {count} were undecided: {outcome.detail}, first at {brief(repr(values))}."
    if ledger.excused:
        notes += f" {ledger.excused} apparent violations were within rounding error."
        notes += next(filter(None, ledger.notes), "")
    if ledger.removable:
        notes += f" {ledger.removable} had no value, as for 0/0, and were judged by their limit."
    return notes


def of_tightness(ledger: Ledger) -> str:
    if ledger.closest is None:
        return ""
    values, entry, *_ = ledger.farthest or ledger.closest
    if ledger.judge.estimates:
        return " The sides are estimates: a violation within two standard errors may be missed."
    if entry.tightness > 0.999 and (reason := triviality(ledger.space, values, 1e-2)):
        return f" The tightness comes from a case that is trivial, or nearly: {reason}."
    if ledger.trivial and entry.tightness <= 0.999:
        return (
            f" The tightness leaves out trivial cases with equal sides, as when {ledger.trivial}."
        )
    return ""


def asked_of_functions(claim: Claim, values: Values) -> str:
    """The points, values and gradients behind a witness that holds a function."""
    names, shown = [name for name, kind in claim.inputs.items() if isinstance(kind, Convex)], ""
    with suppress(Exception):  # Floats may fail on a witness that exact numbers found.
        if names:
            claim.function(**(keywords := claim.space.keywords(values)))
        for name in names:
            triples = [tuple(np.asarray(v).tolist() for v in t) for t in keywords[name].asked]
            shown += f" The points, values and gradients of {name} are {brief(repr(triples))}."
    return shown
