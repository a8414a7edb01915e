"""All the paper's claims, in the order of its statements."""

from checks.engine.claims import Claim
from checks.paper import rates
from checks.paper.lemmas import (
    banks,
    base,
    decompositions,
    meta,
    outside,
    smoothness,
    technical,
    variation,
)
from checks.paper.proofs import (
    anytime_prod,
    axioms,
    corollary_2,
    descent,
    lemma_7,
    newton,
    prod,
    proposition_2,
    theorem_2,
    theorem_4,
    theorem_8,
)
from checks.paper.statements import STATEMENTS
from checks.paper.steps import bregman, correct, one_round, requirements
from checks.paper.theorems import bounds, counterexample, from_below, games, sea


def _claims() -> list[Claim]:
    found: list[Claim] = []
    modules = [banks, base, decompositions, meta, outside, smoothness, technical, variation]
    modules += [bregman, correct, one_round, requirements, bounds, games, rates, sea]
    modules += [counterexample, from_below]
    for module in [*modules, axioms]:
        found += [value for value in vars(module).values() if isinstance(value, Claim)]
    for module in [*modules, theorem_2, theorem_4, theorem_8, corollary_2, proposition_2]:
        found += getattr(module, "VARIANTS", [])
    found += [lemma_7.lemma_7, prod.lemma_8, anytime_prod.lemma_9, newton.exp_concave_base]
    found += [descent.strongly_convex_base, descent.convex_base]
    order = {label: place for place, label in enumerate(STATEMENTS)}

    def place(claim: Claim) -> tuple[int, list[str]]:
        parts = claim.name.split("/")
        return order.get(parts[0], len(order)), parts

    return sorted(found, key=place)


CLAIMS = _claims()
