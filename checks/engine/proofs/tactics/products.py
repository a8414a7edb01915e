"""Multiples of the known facts that may cancel terms of a goal."""

import collections

from checks.engine.numbers.evaluation import spend
from checks.engine.proofs.kernel.rules import Theorem
from checks.engine.proofs.kernel.terms import Atom, Formula, Monomial, monomial_sign, term
from checks.engine.proofs.tactics.context import scaled

_MOST_PAIRS = 8000
Option = tuple[Theorem, frozenset[tuple[Atom, int]]]
"""A fact, and the powers of atoms to multiply it by."""


def quotient(top: Monomial, bottom: Monomial) -> Monomial | None:
    """None unless it is simple: only a positive number, which is no sum, is divided by."""
    powers = dict(top)
    for atom, n in bottom:
        powers[atom] = powers.get(atom, 0) - n
        if powers[atom] < 0 and (atom.sign != 2 or atom.op == "sum") and (atom, -1) not in top:
            return None
    return tuple(factor for factor in powers.items() if factor[1])


def multiples(goal: Formula, facts: list[Theorem], most: int) -> list[Theorem]:
    """Facts times nonnegative terms, in two rounds. Those that bring the fewest new terms win."""
    support, found = dict.fromkeys(goal.terms), {each.fact: each for each in facts}
    atoms = set(goal.atoms)
    nearest = sorted(facts, key=lambda each: len(set(each.fact.formula.atoms) - atoms))
    nearest = [each for each in nearest if len(each.fact.formula.terms) > 1]
    taken: set[Option] = set()
    for _ in range(2 if most else 0):
        hits: dict[Option, int] = collections.defaultdict(int)
        room, having = _MOST_PAIRS, collections.defaultdict(list)
        for wanted in support:
            for atom, _ in wanted:
                having[atom].append(wanted)
        for theorem in nearest:
            p, relation = theorem.fact
            if (room := room - len(support) * len(p.terms)) < 0:
                break
            spend(len(support) * len(p.terms) // 4)
            for own in filter(None, p.terms):
                needed = (a for a, n in own if n > 0 and (a.sign != 2 or a.op == "sum"))
                for wanted in next((having[atom] for atom in needed), support):
                    factor = quotient(wanted, own)
                    if factor is not None and (relation == "==" or monomial_sign(factor)):
                        hits[theorem, frozenset(factor)] += 1
        costs = {
            option: (-count / len(option[0].fact.formula.terms), sum(abs(n) for _, n in option[1]))
            for option, count in hits.items()
            if option not in taken
        }
        for option in sorted(costs, key=costs.__getitem__)[: most // 2]:
            taken.add(option)
            theorem, weight = option[0], term(option[1])
            if theorem.fact.relation != "==" and not weight.sign:
                continue  # A negative power was multiplied out, and that has hidden its sign.
            made = scaled(theorem, weight)
            found.setdefault(made.fact, made)
            support |= dict.fromkeys(made.fact.formula.terms)
    return list(found.values())
