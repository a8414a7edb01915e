"""How many lemmas the engine proves, and that it proves none whose constant is past the truth.

python -m benchmarks.proofs [development] [held-out] [paper]
"""

import sys
import time
from collections import Counter

from benchmarks.other_provers import by_pepit, by_plain_z3
from benchmarks.textbook_lemmas import DEVELOPMENT, HELD_OUT, LEMMAS
from checks import Claim, Inequality, claim, verify
from checks.engine.inequality import as_inequalities
from checks.engine.judge import Judge, quietly
from checks.engine.proofs.attempts import Attempt, find_proof, ordinary_case
from checks.paper import CLAIMS

PAST_THE_TRUTH = (1.01, 1.000000001)


def provers_alone(made: Claim) -> Attempt:
    """What the provers say, as if the search had missed every violation."""
    with quietly():
        return find_proof(made, ordinary_case(Judge(made)), "quick")


def just_false(made: Claim, closest: dict) -> Claim:
    """A true claim, with one bound lowered until the case `closest` violates it by a millionth.

    The bound shrinks by a factor of its own size, and the steps of the proof stay as they are.
    """
    with quietly():
        sides = [
            (float(x.lhs), float(x.rhs)) for x in as_inequalities(made.space.argument(closest))
        ]
    room, place = min(((b - a) / abs(b), k) for k, (a, b) in enumerate(sides) if b)
    shrink = float(f"{max(room, 0) + 1e-6:.8f}")
    # A case with less than no room shows only rounding, which may have turned the bound's sign.
    factor = round(1 - shrink if sides[place][1] > 0 or room < 0 else 1 + shrink, 8)

    def lowered(**inputs):
        found = as_inequalities(made.function(**inputs))
        found[place] = Inequality(found[place].lhs, factor * found[place].rhs)
        return found

    return claim(made.name, **made.inputs)(lowered)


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
        wrong = [k for k in PAST_THE_TRUTH if provers_alone(LEMMAS[name](k)).proved]
        counts.update({"false forms": len(PAST_THE_TRUTH), "false forms proved": len(wrong)})
        slowest = max(slowest, seconds)
        print(f"{name:30} {result.verdict:7} {seconds:4.1f} s  Z3 {z3:8} PEPit {pepit:8}", end=" ")
        print(f"PROVED AT {wrong}" if wrong else result.message, flush=True)
    print(dict(sorted(counts.items())), f"The slowest took {slowest:.1f} s.")


def paper() -> None:
    for made in CLAIMS:
        lemma = made.about.expected == "proved" and made.about.proof is None
        if lemma:
            result, seconds = _timed(made)
            false = just_false(made, result.closest)
            with quietly():
                status = Judge(false).evaluate(result.closest).status
            status = status if status == "violated" else verify(false).verdict
            print(f"{made.name:32} {result.verdict} {seconds:4.1f} s. Lowered: {status},", end=" ")
            start = time.process_time()
            print(provers_alone(false), f"{time.process_time() - start:.1f} s", flush=True)


if __name__ == "__main__":
    parts = {
        "development": lambda: textbook(DEVELOPMENT),
        "held-out": lambda: textbook(HELD_OUT),
        "paper": paper,
    }
    for part in sys.argv[1:] or parts:
        parts[part]()
