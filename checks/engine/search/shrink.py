"""Shrinking a witness to short arrays and round numbers."""

from collections.abc import Callable
from contextlib import suppress

from checks.engine.inputs.built import Built
from checks.engine.judge import Found, Judge
from checks.engine.opinion import OPERATIONS, Values
from checks.engine.search.far.meter import Meter, TooLong, numbers_in
from checks.engine.search.ledger import Spent, key_of

_WORK = 3_000_000  # in the meter's units
_COSTLY = 1000


def shrink(judge: Judge, witness: Found, runs: int) -> Found:
    """A simpler witness that is as well confirmed, and not much less clear."""
    if runs <= 0:
        return witness
    best, space = witness, judge.claim.space
    least = min(witness.entry.score, 1e-5) / 10
    limit, most_operations = judge.runs + runs, judge.opinion.operations + OPERATIONS // 3
    meter = Meter(judge.claim.package, _WORK, weighs=False)
    with suppress(TooLong), meter.running():
        hidden = True
        hidden = judge.in_floats(witness.values).status != "violated"
    # A claim with a cap has said what it can afford.
    work, steps = _WORK, 0 if judge.claim.about.cases else meter.steps
    size = numbers_in(witness.values)

    def pay(values: Values) -> None:
        nonlocal work
        work -= (size + steps) * numbers_in(values) // size if size else 0
        if judge.runs >= limit or work < 0:
            raise Spent

    def accepts(values: Values) -> bool:
        nonlocal best
        if judge.opinion.operations >= most_operations:
            raise Spent
        status, reading, how, note = judge.evaluate(values, above=least, doubt=hidden)
        if status != "violated" or not how or reading is None or reading.worst.score < least:
            return False
        if how == "floats" and best.detail != how:
            return False
        best = Found(values, reading.worst, how, note)
        return True

    def seems_to(values: Values) -> bool:
        reading = judge.in_floats(values).reading
        return reading is not None and reading.worst.score >= min(witness.entry.score, 1e-3)

    if size + steps > _COSTLY and not (hidden or judge.estimates):
        # Each confirmation of a long case is slow, so floats go first and only the last is checked.
        rough = _shrunk(space, witness.values, seems_to, pay)
        if rough != witness.values and accepts(rough):
            return best
        work = _WORK
    _shrunk(space, witness.values, accepts, pay)
    return best


def _shrunk(
    space: Built, values: Values, accepts: Callable[[Values], bool], pay: Callable[[Values], None]
) -> Values:
    """The last case that was accepted, before there was none simpler or `Spent` was raised."""
    refused: set[bytes] = set()

    def offered(option: Values) -> bool:
        nonlocal values
        if (key := key_of(option)) in refused or space.lengths_apart(option):
            return False
        pay(option)
        if accepted := accepts(option):
            values = option
        else:
            refused.add(key)
        return accepted

    with suppress(Spent):
        for _ in range(3):
            before = values
            if space.shrink(before, offered) == before:
                break
    return values
