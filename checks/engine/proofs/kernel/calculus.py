"""Bounds from Arb's interval arithmetic, and the mean value theorem."""

from collections.abc import Mapping, Sequence

from flint import arb, fmpq

from checks.engine.proofs.kernel.functions import FUNCTIONS, span
from checks.engine.proofs.kernel.rules import Theorem, _made, _require_arbitrary
from checks.engine.proofs.kernel.statements import Fact, Statement, limits, that
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Unknown,
    added,
    call,
    enclose,
    formula,
    require,
    substituted,
    term,
)

ARB, MEAN_VALUE = "Arb's interval arithmetic", "the mean value theorem"
Box = Mapping[Atom, tuple[fmpq | None, fmpq | None]]
"""The ends of the ranges of some atoms. One that is None is infinite."""


def in_box(box: Box) -> list[Fact]:
    ends = ((x, end, side) for x in box for end, side in zip(box[x], (1, -1), strict=True))
    return [Fact((formula(x) - end) * side) for x, end, side in ends if end is not None]


def bounded(p: Formula, box: Box, least: fmpq) -> Theorem:
    """p ≥ `least`, assuming that the atoms are in the box, and that p does not divide by 0."""
    nonzero: list[Formula] = []
    found = enclose(p, {atom: span(*ends) for atom, ends in box.items()}, nonzero)
    require(found.low >= arb(least), "intervals show the bound")
    assumed = [*in_box(box), *(Fact(q, "!=") for q in nonzero)]
    return _made(that(Fact(p - least)), hypotheses=map(that, assumed), source=ARB)


def derivative(p: Formula, z: Unknown) -> tuple[Formula, list[Fact], list[Fact]]:
    """The slope of p in z, where p is continuous, and where it has that slope."""
    continuous: list[Fact] = []
    smooth: list[Fact] = []

    def of_formula(q: Formula) -> Formula:
        slopes = {atom: of_atom(atom) for atom in q.atoms if z in atom.free}
        return added(
            term(((a, n - (a is atom)) for a, n in monomial), c * power) * slopes[atom]
            for monomial, c in q.terms.items()
            for atom, power in monomial
            if atom in slopes
        )

    def of_atom(atom: Atom) -> Formula:
        y = formula(atom)
        if y == z():
            return formula(1)
        slope = FUNCTIONS[atom.op].slope if atom.op in FUNCTIONS else None
        require(slope or atom.op in ("inverse", "root", "square"), "it has a derivative")
        u = atom.args[0]
        if atom.op in ("inverse", "log"):
            continuous.append(Fact(u, "!="))
        if slope:
            return of_formula(u) * slope(u, lambda name, v: call(name, None, v))
        if atom.op == "root":
            smooth.append(Fact(u, ">"))
            return of_formula(u) * y ** (1 - atom.tag) / atom.tag
        return of_formula(u) * (2 * u if atom.op == "square" else -y * y)

    slope = of_formula(p)
    return slope, list(dict.fromkeys(continuous)), list(dict.fromkeys(smooth))


def rising(p: Formula, z: Unknown, a: Formula, b: Formula, proofs: Sequence[Theorem]) -> Theorem:
    """p is no less at z = b than at z = a, if a ≤ b.

    The `proofs` show that p is continuous for a ≤ z ≤ b, and then that it is smooth and has a
    slope of at least 0 for a < z < b, in the order of `derivative`.
    """
    require(not z.whole and z not in a.free | b.free, "z goes through the reals from a to b")
    slope, continuous, smooth = derivative(p, z)
    wanted = [*continuous, *smooth, Fact(slope)]
    require([proof.fact for proof in proofs] == wanted, "the conditions are proved")
    hypotheses: set[Statement] = set()
    for n, proof in enumerate(proofs):
        relations = (">=",) if n < len(continuous) else (">=", ">")
        between = {that(Fact(q, r)) for q in (z() - a, b - z()) for r in relations}
        hypotheses |= proof.hypotheses - between
    _require_arbitrary(z, hypotheses)
    hypotheses |= {that(fact) for fact in (Fact(b - a), *limits(z, a), *limits(z, b))}
    growth = substituted(p, {z: b}) - substituted(p, {z: a})
    return _made(that(Fact(growth)), proofs, hypotheses, MEAN_VALUE)
