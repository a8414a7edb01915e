"""Shrinking a witness to short arrays and round numbers."""

from contextlib import suppress

from checks.engine.judge import Found, Judge
from checks.engine.opinion import OPERATIONS, Values
from checks.engine.search.ledger import Spent


def shrink(judge: Judge, witness: Found, runs: int) -> Found:
    """A simpler witness that is as well confirmed, and not much less clear."""
    best = witness
    least = min(witness.entry.score, 1e-5) / 10
    limit, most_operations = judge.runs + runs, judge.opinion.operations + OPERATIONS // 3
    hidden = runs > 0 and judge.in_floats(witness.values).status != "violated"

    def accepts(values: Values) -> bool:
        nonlocal best
        if judge.runs >= limit or judge.opinion.operations >= most_operations:
            raise Spent
        status, reading, how, note = judge.evaluate(values, above=least, doubt=hidden)
        if status != "violated" or not how or reading is None or reading.worst.score < least:
            return False
        if how == "floats" and best.detail != how:
            return False
        best = Found(values, reading.worst, how, note)
        return True

    with suppress(Spent):
        for _ in range(3):
            before = best.values
            if judge.claim.space.shrink(before, accepts) == before:
                break
    return best
