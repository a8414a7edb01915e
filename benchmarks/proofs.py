"""How much the engine proves, and that it proves nothing whose constant is past the truth.

python -m benchmarks.proofs [development] [held-out] [paper] [library] [classical] [later] [time]
"""

import sys
import time
from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks import classical, later_theorems
from benchmarks.other_provers import by_pepit, by_plain_z3
from benchmarks.textbook_lemmas import DEVELOPMENT, HELD_OUT, LEMMAS
from checks import Claim, Inequality, claim, library, prove, verify
from checks.engine.inequality import as_inequalities
from checks.engine.judge import Judge, quietly
from checks.engine.proofs.attempts import Attempt, find_proof, ordinary_case
from checks.paper import CLAIMS

PAST_THE_TRUTH = (1.01, 1.000000001)


def provers_alone(made: Claim) -> Attempt:
    """What the provers say, with no case run that could speak against the claim."""
    with quietly():
        return find_proof(made, ordinary_case(Judge(made)), "quick")


def just_false(made: Claim) -> Claim:
    """A true claim, with one bound lowered until the closest case of a short search violates it.

    It is violated by a millionth of the sides, and the steps of the proof stay as they are.
    """
    about = replace(made.about, cases=(300, 300), prove=False)
    closest = verify(Claim(made.name, made.function, about, made.inputs)).closest
    with quietly():
        sides = as_inequalities(made.space.argument(closest))
    pairs = [np.broadcast_arrays(x.lhs, x.rhs) for x in sides]
    rooms = [np.min((b - a) / (1e-9 + abs(a) + abs(b)), initial=2) for a, b in pairs]
    lhs, rhs = pairs[place := int(np.argmin(rooms))]
    cut = float(f"{np.min(abs(rhs - lhs) + 1e-6 * (1e-3 + abs(lhs) + abs(rhs))):.8e}")

    def lowered(**inputs):
        found = as_inequalities(made.function(**inputs))
        found[place] = Inequality(found[place].lhs, found[place].rhs - cut)
        return found

    twin = claim(made.name, **made.inputs)(lowered)
    with quietly():
        broken = as_inequalities(twin.space.argument(closest))[place]
    assert np.any(broken.lhs > broken.rhs), made.name
    return twin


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


def claims_of(module) -> list[Claim]:
    return [value for value in vars(module).values() if isinstance(value, Claim)]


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
