"""A goal in which entries and sums are just numbers: its denial, and the facts to refute it by."""

from collections.abc import Mapping
from typing import NamedTuple

from checks.engine.proofs.atoms import ARITHMETIC, formulas_of, has, within
from checks.engine.proofs.kernel.definitions import definition
from checks.engine.proofs.kernel.rules import Theorem, assume, combine, congruent
from checks.engine.proofs.kernel.statements import Fact, that
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Unknown,
    formula,
    inverse,
    term,
    term_at,
    total,
    unused,
)
from checks.engine.proofs.tactics.canonical import Expanding
from checks.engine.proofs.tactics.context import Context, forgetting, scaled
from checks.engine.proofs.tactics.rewriting import Replacing, equation_for

_MOST_NAMES = 12


class Name(NamedTuple):
    """A new unknown that stands for a `value`, and the proofs that this is in its range."""

    unknown: Unknown
    value: Formula
    signs: tuple[Theorem, ...]

    @property
    def equation(self) -> Theorem:
        return assume(that(Fact(self.value - self.unknown(), "==")))


class Denial(NamedTuple):
    denial: Theorem
    context: Context
    expanding: Expanding
    names: tuple[Name, ...] = ()
    products: tuple[Theorem, ...] = ()
    """What Cauchy-Schwarz says. It is kept apart, since a sum of squares seldom needs it."""

    def with_products(self) -> "Denial":
        return Denial(self.denial, self.context.plus(*self.products), self.expanding, self.names)

    @property
    def goal(self) -> Fact:
        return self.denial.fact.negated()

    @property
    def theorems(self) -> list[Theorem]:
        return [self.denial, *self.context.ground]

    def finished(self, contradiction: Theorem | None) -> Theorem | None:
        """A contradiction that no longer speaks of the names."""
        for unknown, value, signs in self.names[::-1]:
            contradiction = contradiction and forgetting(contradiction, unknown, value, *signs)
        return contradiction

    def using(
        self, equations: Mapping[Atom, Theorem], *names: Name, keep: tuple[Theorem, ...] = ()
    ) -> "Denial":
        """With those atoms replaced. What their form said of them is kept as facts."""
        rewrite = Replacing(self.context, equations)
        known = [each for atom in equations if atom.op == "unknown" for each in definition(atom)]
        for atom in equations:
            known += (
                [combine(Fact(formula(atom), ">" if atom.sign == 2 else ">="))] if atom.sign else []
            )
            known += filter(None, [self.expanding.of_atom(atom)] if atom.op == "sum" else [])
        facts = (rewrite(theorem) for theorem in [*self.context.ground, *known])
        context = self.context.holding([*filter(is_informative, facts), *keep])
        return Denial(rewrite(self.denial), context, self.expanding, self.names + names)

    def eliminated(self) -> "Denial":
        """Use up the equations that give a leaf outright."""
        problem, done = self, set[Atom]()
        for _ in range(20):
            units = [each for each in problem.context.units.values() if each.fact.relation == "=="]
            curved = _in_products(problem)
            options = (_solved_for(each, curved - done) for each in units)
            if not (equations := next(filter(None, options), None)):
                break
            done |= set(equations)
            problem = problem.using(equations)
        return problem

    def signed(self) -> "Denial":
        """With a name for each leaf whose sign is known, but does not show in its form."""
        names = []
        for atom in sorted(_in_products(self), key=lambda atom: atom.key):
            if atom.op not in ARITHMETIC and atom.sign < 2 and not atom.whole:
                if name := self._name(formula(atom), 2) or (
                    None if atom.sign or atom.op == "sum" else self._name(formula(atom), 1)
                ):
                    names.append(name)
        if not (names := names[:_MOST_NAMES]):
            return self
        return self.using({name.value.atoms[0]: name.equation for name in names}, *names)

    def _name(self, value: Formula, sign: int) -> Name | None:
        proof = self.context.quick(Fact(value, ">" if sign == 2 else ">="))
        return Name(self.context.shared.number(sign), value, (proof,)) if proof else None

    def without_roots(self, *, compound: bool) -> "Denial":
        """Make the argument of a root the square of a name, if it is a leaf or `compound`."""
        problem = self
        for _ in range(6):
            among = problem.theorems if compound else [problem.denial]
            roots = [
                a for a in within(formulas_of(among)) if a.op == "root" and a.tag == 2 and a.free
            ]
            roots = [a for a in roots if compound or _is_leaf(a.args[0])]
            usable = ((a, problem.context.unit(definition(a)[0])) for a in roots)
            root, squared = next(((a, th) for a, th in usable if th), (None, None))
            if root is None or squared is None:
                break
            p, y = root.args[0], formula(root)
            name = problem._name(y, 2) or Name(self.context.shared.number(1), y, ())
            s, equation = name.unknown(), name.equation
            weights = (y + s, equation), (-1, squared)
            argument = combine(Fact(p - s * s, "=="), *weights)
            equations = {root: equation}
            if _is_leaf(p):
                equations[p.atoms[0]] = argument
            elif (divided := inverse(p).atom) and divided.op == "inverse" and divided.args[0] == p:
                equations[divided] = congruent(divided, [argument])
            problem = problem.using(
                equations, name, keep=(argument,) * (p.atom is None or p.atom.op != "unknown")
            )
        return problem

    def rebased(self) -> "Denial":
        """Where the goal has the norm of y = x − ηg, put inner products of y for those of x."""
        goal = self.expanding.value(self.goal.formula)
        norms = (a.args[0].atom for a in within([goal]) if a.op == "root")
        norm = next(
            (a for a in norms if a and a.op == "sum" and a.args[1].atoms[0].op == "square"), None
        )
        square = norm and term_at(norm, (k := unused(norm.free))()).atom
        y = square.args[0] if square and square.op == "square" else formula(0)
        pivot = next((atom for atom in y.atoms if k in atom.free and ((atom, 1),) in y.terms), None)
        expanding = self.expanding
        if pivot is None and has([goal], "root") == has([self.goal.formula], "root"):
            return self
        facts = [expanding(each) for each in self.theorems]
        facts += filter(
            None, (expanding.of_atom(a) for a in within(formulas_of(facts)) if a.op == "sum")
        )
        opened = Denial(facts[0], self.context.holding(facts[1:]), expanding, self.names)
        if norm is None or pivot is None:
            return opened
        own, link = total(norm.args[0], k, formula(pivot) ** 2).atom, expanding.of_atom(norm)
        equations, names = {own: equation_for(own, link)} if own else {}, []
        for atom in within(formulas_of(opened.theorems)):
            factors = (
                term_at(atom, k()).atoms
                if atom.op == "sum" and atom.args[0] == norm.args[0]
                else ()
            )
            if (
                len(factors) == 2
                and pivot in factors
                and term_at(atom, k()) == term((a, 1) for a in factors)
            ):
                value = expanding.value(total(norm.args[0], k, y * factors[factors[0] is pivot]))
                names.append(Name(self.context.shared.number(), value, ()))
                equations[atom] = equation_for(atom, names[-1].equation)
        return (
            opened.using({a: e for a, e in equations.items() if e}, *names)
            if all(equations.values())
            else self
        )

    def without_divisions(self) -> "Denial":
        """With a name for each divisor that is known to be positive, though not by its form."""
        equations, names = {}, list[Name]()
        for atom in within(formulas_of(self.theorems)):
            if atom.op == "inverse" and atom.sign < 2 and len(names) < _MOST_NAMES:
                for side in (1, -1):
                    if name := self._name(atom.args[0] * side, 2):
                        equations[atom] = congruent(atom, [scaled(name.equation, formula(side))])
                        names.append(name)
                        break
        if not names:
            return self
        rewrite = Replacing(self.context, equations)
        return self.using(equations, *names, keep=tuple(rewrite(name.equation) for name in names))


def is_informative(theorem: Theorem) -> bool:
    return not any(fact.formula.value is not None and fact.evident for fact in theorem.clause)


def _is_leaf(p: Formula) -> bool:
    return p.atom is not None and p.atom.op not in ARITHMETIC


def _in_products(problem: Denial) -> set[Atom]:
    """The atoms that linear arithmetic alone cannot handle."""
    formulas = formulas_of(problem.theorems)
    inside = [arg for atom in within(formulas) if atom.op in ARITHMETIC for arg in atom.args]
    monomials = (m for p in formulas for m in p.terms if len(m) > 1 or (m and m[0][1] != 1))
    return {atom for m in monomials for atom, _ in m} | set(within(inside))


def _solved_for(theorem: Theorem, among: set[Atom]) -> dict[Atom, Theorem]:
    """From an equation, the value of its most nested leaf in which it is plainly linear."""
    p = theorem.zero
    options = [atom for atom in p.atoms if atom.op not in ARITHMETIC]
    for atom in sorted(options, key=lambda a: (a.op == "sum", _lateness(a), a.key), reverse=True):
        slope = p.terms.get(((atom, 1),))
        if slope and atom not in within([formula(atom) - p / slope]):
            found = equation_for(atom, theorem)
            return {atom: found} if found and atom in among else {}
    return {}


def _lateness(atom: Atom) -> float:
    """A state after a round goes before the state before it, and a longer sum before a shorter."""
    return float(atom.args[0].terms.get((), 0)) if atom.args else -1.0
