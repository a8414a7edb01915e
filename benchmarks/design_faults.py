"""Plants faults of design, in which every update rule stays right, and asks the theorems' claims.

    python -m benchmarks.design_faults [WORDS ...] [--jobs N]

A fault is caught when a rate or bound claim of its theorem, in its class, is refuted at quick
effort and seed 0. One without a class is harmless, for the reason that it gives. Two faults are
tried in a second class as well.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

import typer
from joblib import Parallel, delayed

from adversaries import CLASSES
from checks import select, verify
from checks.paper import CLAIMS
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.methods.banks import anytime_pool, convex, pool, universal
from unigrad.methods.catalogue import METHODS

THEOREM_4, THEOREM_8 = "thm:unigrad-bregman-1grad", "thm:anytime"


class Fault(NamedTuple):
    name: str
    target: str
    """A function in `unigrad.methods.banks`, or "bank" for that of bregman++."""
    stand_in: Callable[..., Any]
    kind: str | None
    theorem: str = THEOREM_4
    why_harmless: str = ""


def without(kind: str) -> Fault:
    def bank(*arguments):
        return [member for member in universal(*arguments) if member.kind != kind]

    return Fault(f"no {kind} learner", "bank", bank, kind)


def guesses(keep: Callable[[float, int], bool]) -> Callable[[int], list[float]]:
    return lambda horizon: [guess for guess in pool(horizon) if keep(guess, horizon)]


def never_hopeful(setting):
    for base in (bank := universal(setting)):
        base.optimistic = False
    return bank


def longest_step(setting, optimistic=True):
    (base,) = convex(setting, optimistic)
    base.reach = 1e9
    return [base]


FAULTS = [
    without(EXP_CONCAVE),
    without(STRONGLY_CONVEX),
    without(CONVEX),
    Fault("pool ends at 1/√T", "pool", guesses(lambda g, T: g <= T**-0.5), STRONGLY_CONVEX),
    Fault(
        "pool ends at 1/√T, exp-concave",
        "pool",
        guesses(lambda g, T: g <= T**-0.5),
        EXP_CONCAVE,
    ),
    Fault("pool starts at 1/2", "pool", guesses(lambda g, T: g >= 0.5), STRONGLY_CONVEX),
    Fault("base learners without optimism", "bank", never_hopeful, CONVEX),
    Fault("no optimism, strongly convex", "bank", never_hopeful, STRONGLY_CONVEX),
    Fault("convex step that ignores V_T", "convex", longest_step, CONVEX),
    Fault(
        "anytime pool that never grows",
        "anytime_pool",
        lambda t: [1.0],
        STRONGLY_CONVEX,
        THEOREM_8,
    ),
    Fault("convex learner alone", "pool", lambda horizon: [], EXP_CONCAVE),
    Fault(
        "anytime guess 2^−i from round 2^(16i)",
        "anytime_pool",
        lambda t: anytime_pool(int(t ** (1 / 16))),
        STRONGLY_CONVEX,
        THEOREM_8,
    ),
    Fault(
        "anytime guess 2^−i from round 4^i",
        "anytime_pool",
        lambda t: anytime_pool(math.isqrt(t)),
        None,
        THEOREM_8,
        "until round 1/λ² the convex learner's √t is below 1/λ, which the bound allows anyway",
    ),
    Fault(
        "pool starts at 1/√T",
        "pool",
        guesses(lambda g, T: g >= T**-0.5),
        None,
        why_harmless="for λ below 1/√T the convex learner's √V_T is already below 1/λ",
    ),
]


def catcher(fault: Fault) -> str:
    """The first claim of the fault's theorem, in its class, that is refuted. Or else nothing."""
    kinds = CLASSES if fault.kind is None else [fault.kind]
    names = [f"{fault.theorem}/{group}{kind}" for group in ("rate/", "") for kind in kinds]
    planted = mock.patch(f"unigrad.methods.banks.{fault.target}", fault.stand_in)
    if fault.target == "bank":
        changed = dataclasses.replace(METHODS["bregman++"], bank=fault.stand_in)
        planted = mock.patch.dict(METHODS, {"bregman++": changed})
    with planted:
        claims = (claim for name in names for claim in select(CLAIMS, [name]))
        refuted = (found for found in map(verify, claims) if found.verdict == "refuted")
        result = next(refuted, None)
    return "" if result is None else f"{result.name} ({result.witness.get('family', 'a bound')})"


def caught_by(place: int) -> str:
    return catcher(FAULTS[place])


def main(words: list[str] | None = typer.Argument(None), jobs: int = -1) -> None:  # noqa: B008
    from benchmarks.design_faults import caught_by  # by name, so that workers import it

    places = [i for i, f in enumerate(FAULTS) if not words or any(w in f.name for w in words)]
    found = Parallel(jobs, return_as="generator")(delayed(caught_by)(i) for i in places)
    for place, name in zip(places, found, strict=True):
        fault = FAULTS[place]
        passed = f"harmless: {fault.why_harmless}" if fault.kind is None else "SURVIVED"
        print(f"{fault.name:44}{name or passed}", flush=True)


if __name__ == "__main__":
    typer.run(main)
