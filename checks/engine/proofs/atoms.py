"""Looking through formulas. The kernel does not use this."""

from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq_mpoly_ctx

from checks.engine.proofs.kernel.functions import FUNCTIONS
from checks.engine.proofs.kernel.rules import Theorem
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Unknown,
    added,
    call,
    formula,
    mapped,
    term,
)

PIECEWISE = ("abs", "max", "min", "choose", "same")
CURVED = tuple(name for name in FUNCTIONS if name != "floor")
PROPERTIES = ("contains", "definite", "smooth", "strong", "attains")
ARITHMETIC = (*FUNCTIONS, *PIECEWISE, "inverse", "root", "square")
"""The functions of numbers. Any other atom is a *leaf*: to arithmetic it is just a number."""


def within(formulas: Iterable[Formula], *, deep: bool = False) -> list[Atom]:
    """All their atoms, the inner first. Only `deep` looks into leaves."""
    found: dict[Atom, None] = {}

    def visit(p: Formula) -> None:
        for atom in p.atoms:
            if atom not in found:
                for arg in atom.args if deep or atom.op in ARITHMETIC else ():
                    visit(arg)
                found[atom] = None

    for p in formulas:
        visit(p)
    return list(found)


def leaves(p: Formula) -> list[Atom]:
    return [atom for atom in within([p]) if atom.op not in ARITHMETIC]


def has(formulas: Iterable[Formula], *ops: str, deep: bool = False) -> bool:
    return any(atom.op in ops for atom in within(formulas, deep=deep))


def formulas_of(theorems: Iterable[Theorem]) -> list[Formula]:
    return [fact.formula for theorem in theorems for fact in theorem.statement.clause]


def is_closed(*parts: Atom | Formula) -> bool:
    """Whether they have a value of their own, outside the sum that they were found in."""
    return not any(unknown.name.startswith("#") for part in parts for unknown in part.free)


def replaced(p: Formula, values: Mapping[Atom, Formula]) -> Formula:
    """p with `values` for any of its atoms. Leaves are not looked into."""
    images = {}
    for atom in p.atoms:
        if atom in values:
            images[atom] = values[atom]
        elif atom.op in ARITHMETIC:
            args = tuple(replaced(arg, values) for arg in atom.args)
            if args != atom.args:
                images[atom] = call(atom.op, atom.tag, *args)
    return mapped(p, images)


def factorised(p: Formula) -> list[tuple[Formula, int]]:
    """Its irreducible factors with their powers, or p itself if it is large or has a divisor."""
    atoms = p.atoms
    if not atoms or len(p.terms) > 20 or any(not 0 < n < 9 for m in p.terms for _, n in m):
        return [(p, 1)]
    terms = {tuple(dict(m).get(a, 0) for a in atoms): c for m, c in p.terms.items()}
    number, factors = fmpq_mpoly_ctx.get(("x", len(atoms)), "lex").from_dict(terms).factor()

    def back(part: Any) -> Formula:
        each = part.to_dict().items()
        return added(term(zip(atoms, map(int, powers), strict=True), c) for powers, c in each)

    return [*((back(part), int(n)) for part, n in factors), (formula(number), 1)]


def by_name(unknowns: Iterable[Unknown]) -> list[Unknown]:
    """A set of them in an order that is the same in every process."""
    return sorted(unknowns, key=lambda unknown: unknown.name)
