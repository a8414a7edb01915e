"""Cases that meet some facts, from Z3. Each is only a suggestion, until the claim has run on it."""

import math
from collections.abc import Mapping
from typing import Any

from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Integer
from checks.engine.numbers.evaluation import Evaluation, Stopped, running
from checks.engine.proofs.algebra import Atom, Fact, Pole, formula, within
from checks.engine.proofs.cases import Key, edited, key_of, named_parts
from checks.engine.proofs.provers import axioms

_OPERATIONS = 10_000


def cases_that_meet(
    facts: list[Fact], space: Built, near: Any, fixed: Mapping[Key, Any]
) -> list[Any] | None:
    """Cases with the `fixed` parts. What the facts leave open is as in the case `near`.

    None if the facts contradict each other.
    Z3 takes a sum for any number, and a whole number for a real one, so it is rounded both ways.
    """
    if (values := _solution([fact for fact in facts if not fact.formula.indices])) is None:
        return None
    keys = {n: key_of(k, n) for n, k, _ in named_parts(space, near) if isinstance(k, Integer)}
    variables = {atom: value for atom, value in values.items() if atom.op == "variable"}
    reals = {
        (atom.tag.name, tuple(int(arg.value) for arg in atom.args)): value  # type: ignore[arg-type]
        for atom, value in variables.items()
        if all(arg.value is not None for arg in atom.args)
    }
    wholes = {keys[a.tag.name]: value for a, value in variables.items() if a.tag.name in keys}
    cases: list[Any] = []
    for rounded in (math.ceil, math.floor) if any(v % 1 for v in wholes.values()) else (int,):
        chosen = {key: rounded(value) for key, value in wholes.items()}
        cases += edited(space, near, {**chosen, **fixed}, reals)
    return cases


def _solution(facts: list[Fact]) -> dict[Atom, float] | None:
    from checks.engine.proofs.provers.smt import Smt  # Z3 is loaded only for a proof.

    formulas = [fact.formula for fact in facts]
    try:
        with running(Evaluation(_OPERATIONS), 128):
            variables = (atom for atom in within(formulas) if atom.op == "variable")
            ranges = [limit for atom in variables for limit in axioms.limits(atom)]
            clauses = [(axioms.tightened(fact),) for fact in facts[::-1] + ranges]
            first, *others = (clauses or [(Fact(formula(1)),)]) + axioms.about_logarithms(formulas)
            smt = Smt()
            if smt.contradictory(first, others):
                return None
    except (Stopped, Pole):
        return {}
    return {atom: float(value) for atom, value in smt.values.items() if abs(value) < 10**300}
