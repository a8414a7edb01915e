"""Faults of design, in which every update rule stays right, and the claim that catches each.

Base learners without optimism are not caught on strongly convex losses, where a bank makes up for
the fault. Take f_t(x) = (λ/2)‖x − c_t‖² with each c_t in the domain, and W = Σ‖c_t − c̄‖². A step
of 1/λ plays c_{t−1}, and has a regret of V_T/(2λ) − λW/2, plus the first round. That is bounded
unless W < V_T/λ². But then a step of 1/(λt) has a regret of order log W, which is of order log V_T.
The pool has both. This covers such losses only, and not Theorem 4's surrogates.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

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
