"""Shrinking a witness to short arrays and round numbers."""

from contextlib import suppress

from checks.engine.judge import Found, Judge, Values
from checks.engine.search.ledger import Spent


def shrink(judge: Judge, witness: Found, runs: int) -> Found:
    """A simpler witness that is as well confirmed, and not much less clear."""
    best = witness
    least = min(witness.entry.score, 1e-5) / 10
    limit = judge.runs + runs

    def accepts(values: Values) -> bool:
        nonlocal best
        if judge.runs >= limit:
            raise Spent
        reading = judge.in_floats(values).reading
        if reading is None or not reading.worst.violated or reading.worst.score < least:
            return False
        status, reading, how = judge.confirm(values, reading)
        if status != "violated" or reading is None or (how == "floats" and best.detail != how):
            return False
        best = Found(values, reading.worst, how)
        return True

    with suppress(Spent):
        for _ in range(3):
            before = best.values
            if judge.claim.space.shrink(before, accepts) == before:
                break
    return best
