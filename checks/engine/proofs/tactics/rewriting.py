"""Replacing equals by equals, also inside sums, with a proof."""

from collections.abc import Callable, Mapping

from checks.engine.numbers.evaluation import spend
from checks.engine.proofs.atoms import ARITHMETIC
from checks.engine.proofs.kernel.rules import (
    Theorem,
    assume,
    combine,
    congruent,
    discharge,
    generalise,
    resolve,
    rewritten,
)
from checks.engine.proofs.kernel.statements import Fact, that
from checks.engine.proofs.kernel.terms import BINDERS, Atom, Formula, formula, term_at
from checks.engine.proofs.tactics.context import Context, with_fact


def equation_for(atom: Atom, theorem: Theorem | None) -> Theorem | None:
    """An equation in which the atom is a term of its own, scaled to "atom − value is 0"."""
    if theorem is None or not (slope := theorem.zero.terms.get(((atom, 1),))):
        return None
    return combine(Fact(theorem.zero / slope, "=="), (1 / slope, theorem))


def both(one: Theorem | None, other: Theorem | None) -> Theorem | None:
    """From a = b and b = c, a = c."""
    if one is None or other is None:
        return one or other
    return combine(Fact(one.zero + other.zero, "=="), (1, one), (1, other))


class Rewriter:
    """Applies `rule` from the inside out, until nothing changes. None always means "no change"."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._known: dict[Atom, Theorem | None] = {}

    def enters(self, atom: Atom) -> bool:
        """Whether to look at its arguments."""
        raise NotImplementedError

    def rule(self, atom: Atom) -> Theorem | None:
        raise NotImplementedError

    def inside(self, context: Context) -> "Rewriter":
        """The same for the term of a sum."""
        raise NotImplementedError

    def of_atom(self, atom: Atom) -> Theorem | None:
        if atom not in self._known:
            spend(1)
            found = (self._of_arguments(atom) if self.enters(atom) else None) or self.rule(atom)
            self._known[atom] = found  # which ends a chain of rules that comes back to it
            self._known[atom] = both(found, found and self.of_formula(formula(atom) - found.zero))
        return self._known[atom]

    def _of_arguments(self, atom: Atom) -> Theorem | None:
        unchanged = combine(Fact(formula(0), "=="))
        if atom.op in BINDERS:
            inner, k = self.context.below(length := atom.args[0])
            found = [self.of_formula(length), self.inside(inner).of_formula(term_at(atom, k()))]
            equations = [found[0] or unchanged, generalise(found[1] or unchanged, [(k, length)])]
        else:
            found = [self.of_formula(arg) for arg in atom.args]
            equations = [each or unchanged for each in found]
        return _unless_trivial(congruent(atom, equations)) if any(found) else None

    def of_formula(self, p: Formula) -> Theorem | None:
        equations = {atom: found for atom in p.atoms if (found := self.of_atom(atom))}
        return _unless_trivial(rewritten(p, equations)) if equations else None

    def value(self, p: Formula) -> Formula:
        found = self.of_formula(p)
        return p - found.zero if found else p

    def __call__(self, theorem: Theorem) -> Theorem:
        for fact in theorem.clause:
            if equation := self.of_formula(fact.formula):
                theorem = _moved(theorem, fact, equation)
        return theorem


def _unless_trivial(equation: Theorem) -> Theorem | None:
    return equation if equation.zero.terms else None


def _moved(theorem: Theorem, fact: Fact, equation: Theorem) -> Theorem:
    new = Fact(fact.formula - equation.zero, fact.relation)
    if fact.relation != "!=":
        return with_fact(theorem, fact, lambda unit: combine(new, (1, unit), (-1, equation)))
    back = combine(fact.negated(), (1, assume(that(new.negated()))), (1, equation))
    return resolve(theorem, discharge(back, new.negated()), fact)


class Replacing(Rewriter):
    """Uses given equations for some atoms, outside leaves."""

    def __init__(self, context: Context, equations: Mapping[Atom, Theorem]) -> None:
        super().__init__(context)
        self.rule: Callable[[Atom], Theorem | None] = equations.get  # type: ignore[assignment]
        self._equations = equations

    def enters(self, atom: Atom) -> bool:
        return atom.op in ARITHMETIC and atom not in self._equations
