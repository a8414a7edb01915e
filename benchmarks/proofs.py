"""How much the engine proves, and that it proves nothing whose constant is past the truth.

python -m benchmarks.proofs [development] [held-out] [paper] [library] [classical] [later] [time]
"""

import sys
import time
from collections import Counter

from benchmarks.other_provers import by_pepit, by_plain_z3
from checks import Claim, library, prove, verify
from checks.engine.judge import Judge
from checks.engine.proofs.attempts import ordinary_case
from checks.paper import CLAIMS
from tests.corpus import classical, later_theorems
from tests.corpus.proving import claims_of, just_false, provers_alone
from tests.corpus.textbook_lemmas import DEVELOPMENT, HELD_OUT, LEMMAS

PAST_THE_TRUTH = (1.01, 1.000000001)


def _timed(made: Claim):
    start = time.process_time()
    return verify(made), time.process_time() - start


def textbook(names: list[str]) -> None:
    counts, slowest = Counter(), 0.0
    for name in names:
        made = LEMMAS[name](1)
        result, seconds = _timed(made)
        group = "any size" if made.space.sizes() else "fixed"
        z3, pepit = by_plain_z3(made), by_pepit(made, ordinary_case(Judge(made)).values)
        counts.update([group, f"{group}: {result.verdict}", f"Z3: {z3}", f"PEPit: {pepit}"])
        wrong = [k for k in PAST_THE_TRUTH if provers_alone(LEMMAS[name](k)).proof]
        counts.update({"false forms": len(PAST_THE_TRUTH), "false forms proved": len(wrong)})
        slowest = max(slowest, seconds)
        print(f"{name:30} {result.verdict:7} {seconds:4.1f} s  Z3 {z3:8} PEPit {pepit:8}", end=" ")
        print(f"PROVED AT {wrong}" if wrong else result.message, flush=True)
    print(dict(sorted(counts.items())), f"The slowest took {slowest:.1f} s.")


def with_twins(claims: list[Claim]) -> None:
    counts = Counter()
    for made in claims:
        start, result = time.process_time(), prove(made)
        seconds, twin = time.process_time() - start, "none"
        if result.proof:
            twin = "PROVED" if provers_alone(just_false(made)).proof else "not proved"
        counts.update([str(result.verdict), f"twin {twin}"])
        print(f"{made.name:52} {result.verdict:12} {seconds:4.1f} s. Twin: {twin}", flush=True)
    print(dict(counts))


def all_together() -> None:
    """The paper's proofs in one process, so that each lemma is proved once."""
    start = time.process_time()
    counts = Counter(str(prove(c).verdict) for c in CLAIMS if c.about.expected == "proved")
    print(dict(counts), f"in {time.process_time() - start:.0f} s of processor time")


if __name__ == "__main__":
    parts = {
        "development": lambda: textbook(DEVELOPMENT),
        "held-out": lambda: textbook(HELD_OUT),
        "paper": lambda: with_twins([c for c in CLAIMS if c.about.expected == "proved"]),
        "library": lambda: with_twins(claims_of(library)),
        "classical": lambda: with_twins(claims_of(classical)),
        "later": lambda: with_twins(claims_of(later_theorems)),
        "time": all_together,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
