"""Cases that meet some facts, from Z3. Each is only a suggestion, until the claim has run on it."""

import math
from collections.abc import Mapping
from typing import Any

from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Integer
from checks.engine.numbers.evaluation import Evaluation, Stopped
from checks.engine.proofs.atoms import formulas_of, within
from checks.engine.proofs.kernel.definitions import definition
from checks.engine.proofs.kernel.rules import assume, combine
from checks.engine.proofs.kernel.statements import Fact, Statement
from checks.engine.proofs.kernel.terms import Atom, formula
from checks.engine.proofs.tactics.arithmetic import polynomially
from checks.engine.proofs.tactics.canonical import Expanding
from checks.engine.proofs.tactics.context import Context, Shared, tightened
from checks.engine.proofs.tactics.logarithms import about_logarithms, between_logarithms
from checks.engine.proofs.translation.cases import Key, edited, key_of, named_parts
from checks.engine.proofs.work import counted

_OPERATIONS = 30_000


def cases_that_meet(
    facts: list[Statement], space: Built, near: Any, fixed: Mapping[Key, Any]
) -> list[Any] | None:
    """Cases with the `fixed` parts. What the facts leave open is as in the case `near`.

    None if the facts contradict each other.
    Z3 takes a sum for any number, and a whole number for a real one, so it is rounded both ways.
    """
    if (values := _solution([fact for fact in facts if not fact.lengths])) is None:
        return None
    keys = {n: key_of(k, n) for n, k, _ in named_parts(space, near) if isinstance(k, Integer)}
    unknowns = {atom: value for atom, value in values.items() if atom.op == "unknown"}
    reals = {
        (atom.tag.name, tuple(int(arg.value) for arg in atom.args)): value  # type: ignore[arg-type]
        for atom, value in unknowns.items()
        if all(arg.value is not None for arg in atom.args)
    }
    wholes = {keys[a.tag.name]: value for a, value in unknowns.items() if a.tag.name in keys}
    cases: list[Any] = []
    for rounded in (math.ceil, math.floor) if any(v % 1 for v in wholes.values()) else (int,):
        chosen = {key: rounded(value) for key, value in wholes.items()}
        cases += edited(space, near, {**chosen, **fixed}, reals)
    return cases


def _solution(facts: list[Statement]) -> dict[Atom, float] | None:
    try:
        with counted(Evaluation(_OPERATIONS)):
            theorems = [tightened(assume(fact)) for fact in facts[::-1]]
            formulas, context = formulas_of(theorems), Context(Shared({}), theorems)
            theorems += [
                each for a in within(formulas) if a.op == "unknown" for each in definition(a)
            ]
            theorems = theorems or [combine(Fact(formula(1)))]
            found, _, table = about_logarithms(context, formulas)
            theorems += found + between_logarithms(context, table)
            contradiction, values, _ = polynomially(context, theorems, Expanding(context))
    except Stopped:
        return {}
    if contradiction:
        return None
    return {atom: float(value) for atom, value in values.items() if abs(value) < 10**300}
