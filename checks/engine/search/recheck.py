"""Before a claim is said to hold: could the search, which runs on floats, have seen a violation?"""

import numpy as np

from checks.engine.search.ledger import Ledger
from checks.engine.search.stages import search

_OPERATIONS = 400_000


def recheck(ledger: Ledger, rng: np.random.Generator) -> None:
    """Get a second opinion on the closest case and on a few others.

    If floats flattered any of them, as underflow or a lost digit can, search again without them.
    """
    judge, flattered = ledger.judge, False
    if ledger.closest is None:
        return
    cases = [ledger.closest, *(s for s in ledger.samples if s.values != ledger.closest.values)]
    if not all(judge.is_repeatable(case.values) for case in cases[:1] + cases[1:][-2:]):
        return
    start = judge.opinion.operations
    for values, entry, *_ in cases:
        outcome = judge.evaluate(values, doubt=True)
        if outcome.status == "violated":
            ledger.record(values, outcome)
            return
        if outcome.reading is not None:
            flattered |= outcome.reading.worst.tightness > entry.tightness + 1e-4
        if judge.opinion.operations - start > _OPERATIONS:
            break
    if flattered:
        judge.distrusts_floats = True
        ledger.start_again()
        search(ledger, rng)
