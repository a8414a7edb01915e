"""The logarithm turns products into sums, increases, and lies below each of its tangents."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from checks.engine.numbers.evaluation import spend
from checks.engine.proofs.atoms import ARITHMETIC, factorised, formulas_of, within
from checks.engine.proofs.kernel import axioms
from checks.engine.proofs.kernel.definitions import definition
from checks.engine.proofs.kernel.rules import Theorem, combine, congruent
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import Formula, added, content, formula, log, term
from checks.engine.proofs.tactics.context import Context, with_fact
from checks.engine.proofs.tactics.rewriting import Replacing, equation_for

_MOST_LOGARITHMS, _MOST_SPLITS = 10, 40


def _logarithms(formulas: list[Formula]) -> dict[Formula, Formula]:
    """Positive quantities that the formulas mention, each with its logarithm."""
    atoms, table = within(formulas), {formula(1): formula(0)}
    table |= {atom.args[0]: formula(atom) for atom in atoms if atom.op == "log"}
    for p in [*formulas, *(arg for a in atoms if a.op in ARITHMETIC for arg in a.args)]:
        for monomial in p.terms:
            product = term(factor for factor in monomial if factor[0].op == "exp")
            table[product] = log(product)
    table |= {formula(atom): atom.args[0] for atom in atoms if atom.op == "exp"}
    return table


def _two_factors(p: Formula) -> tuple[Formula, Formula] | None:
    scale, common, rest = content(p)
    if rest.value is None and (common or scale != 1):
        return term(common, scale), rest
    if rest.value is not None:
        if scale * rest != 1:
            return scale * rest, term(common)
        (atom, n), *others = common
        if others or abs(n) > 1:
            one = 1 if n > 0 else -1
            return term([(atom, one)]), term([(atom, n - one), *others])
        return (p, formula(atom)) if n < 0 else None
    spend(100)
    (first, n), *later = factorised(rest)
    parts = [first, math.prod((factor**k for factor, k in later), start=first ** (n - 1))]
    if (
        (-parts[0]).sign
        or (-parts[1]).sign
        or (not parts[0].sign and parts[0].terms.get((), 1) < 0)
    ):
        parts = [-part for part in parts]
    return None if parts[1].value is not None else (parts[0], parts[1])


def _split(context: Context, u: Formula) -> Iterator[Theorem]:
    """One step towards log u as a sum of the logarithms of its factors."""
    atom = u.atom
    if (
        atom
        and atom.op == "root"
        and atom.tag == 2
        and (squared := context.unit(definition(atom)[0]))
    ):
        yield axioms.log_of_product(u, u)
        yield congruent(log(u * u).atoms[0], [squared]) if squared.zero.terms else squared
    elif inverses := [
        a for a in u.atoms if a.op == "inverse" and all(dict(m).get(a, 0) <= 1 for m in u.terms)
    ]:
        last = max(inverses, key=lambda a: a.key)
        divisor, one = last.args[0], definition(last)[0]
        over = added(
            term((f for f in m if f[0] is not last), c)
            for m, c in u.terms.items()
            if (last, 1) in m
        )
        yield axioms.log_of_product(u, divisor)
        if (times := log(u * divisor).atom) and len(u.terms) <= 20:

            def cancelled(unit: Theorem) -> Theorem:
                return congruent(times, [combine(Fact(over * unit.zero, "=="), (over, unit))])

            yield with_fact(one, one.clause[-1], cancelled)
    elif factors := _two_factors(u):
        yield axioms.log_of_product(*factors)


class Logarithms(NamedTuple):
    """`splitting` writes each as a sum of those of its factors, and the `facts` say the same."""

    facts: list[Theorem]
    splitting: Replacing
    table: dict[Formula, Formula]


def about_logarithms(context: Context, formulas: list[Formula]) -> Logarithms:
    table, found, equations = _logarithms(formulas), [], {}
    pending = [u for u in table if u.value is None]
    for u in itertools.islice(pending, _MOST_SPLITS):  # The list grows on the way.
        atom = log(u).atom
        if atom and atom.op == "log" and atom.args[0] == u:
            steps = [context.settle(each) for each in _split(context, u)]
            if len(steps) == 2 and all(len(each.clause) == 1 for each in steps):
                weights = (1, steps[0]), (-1, steps[1])
                steps = [combine(Fact(steps[0].zero - steps[1].zero, "=="), *weights)]
            if len(steps) == 1 == len(steps[0].clause) and (
                equation := equation_for(atom, steps[0])
            ):
                equations[atom] = equation
            else:
                found += steps
            # The product with a divisor only leads to the form in which that has cancelled.
            passing = {u * a.args[0] for a in u.atoms if a.op == "inverse"}
            new = (v for v in _logarithms(formulas_of(steps)) if v not in passing)
            pending += [v for v in new if v not in pending and v.value is None]
    table |= {u: log(u) for u in pending if log(u).atom not in equations}
    splitting = Replacing(context, equations)
    found += filter(None, map(splitting.of_atom, equations))
    return Logarithms(found, splitting, dict(itertools.islice(table.items(), _MOST_LOGARITHMS)))


def between_logarithms(context: Context, table: dict[Formula, Formula]) -> list[Theorem]:
    known, found = list(table), []
    for u, v in itertools.permutations(known, 2):
        if u.value is None or v.value is None:
            found += [axioms.log_rises(u, v, ">"), axioms.log_rises(u, v, ">=")]
            found.append(axioms.log_tangent(u, v))
    for u, v in itertools.combinations(known[1:], 2):
        a, b = table[u], table[v]
        if len(a.terms) == len(b.terms) == 1 and a.terms.keys() == b.terms.keys():
            ratio = next(iter(a.terms.values())) / next(iter(b.terms.values()))
            if max(abs(ratio.p), ratio.q) <= 8 and u.sign == v.sign == 2:
                x, y = u ** int(ratio.q), v ** int(ratio.p)
                found += [axioms.log_rises(x, y, ">"), axioms.log_rises(y, x, ">")]
    return [context.settle(theorem) for theorem in found]
