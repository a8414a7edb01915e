"""Showing with Z3 that some clauses contradict each other. Its work is limited by a count."""

import math
import operator
from fractions import Fraction
from typing import Any

import z3
from flint import fmpq

from checks.engine.numbers.evaluation import spend
from checks.engine.proofs.algebra import (
    LEAVES,
    Atom,
    Fact,
    Formula,
    Monomial,
    applied,
    monomial_sign,
    within,
)
from checks.engine.proofs.provers.axioms import Clause, by_cases, definition, without_division

_RELATIONS = {">=": operator.ge, ">": operator.gt, "==": operator.eq, "!=": operator.ne}
_STEPS = 800_000
"""The most of Z3's own resource units for one question."""
_STEPS_AN_OPERATION = 30
_MOST_PRODUCTS = 600
_MOST_DEGREE, _MOST_TERMS, _MOST_ROUNDS = 24, 400, 30
# Z3 does not count its arithmetic on huge algebraic numbers. This is only there to end such a call.
_LAST_RESORT_MS = 20_000


def _number(value: Fraction) -> str:
    text = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text


def _atoms_of(clause: Clause) -> list[Atom]:
    return list(dict.fromkeys(atom for fact in clause for atom in fact.formula.atoms()))


def _degree(fact: Fact) -> int:
    return max((sum(n for _, n in monomial) for monomial in fact.formula.terms), default=0)


def _size(clause: Clause) -> int:
    return sum(len(fact.formula.terms) * max(1, _degree(fact)) for fact in clause)


class Smt:
    """One proof's questions to Z3."""

    def __init__(self) -> None:
        self._context, self._counted = z3.Context(), 0
        self.values: dict[Atom, fmpq] = {}
        """The last that `contradictory` found: they meet all the clauses if it gave False."""
        self._cleared: dict[Clause, Clause] = {}
        self._definitions: dict[Atom, list[Clause]] = {}

    def _check(self, solver: Any, names: Any, assertions: list[str]) -> Any:
        declarations = "".join(f"(declare-const {name} Real)" for name in names)
        # Z3 would take Ctrl-C for itself, and answer that it cannot tell.
        solver.set(rlimit=_STEPS, timeout=_LAST_RESORT_MS, ctrl_c=False)
        solver.from_string(declarations + "".join(f"(assert {text})" for text in assertions))
        answer, statistics = solver.check(), solver.statistics()
        keys = statistics.keys()
        count = statistics.get_key_value("rlimit count") if "rlimit count" in keys else 0
        used, self._counted = max(0, count - self._counted), max(count, self._counted)
        spend(100 + used // _STEPS_AN_OPERATION)
        return answer

    @staticmethod
    def _written(clause: Clause, name: Any) -> str:
        def sum_of(p: Formula) -> str:
            terms = (f"(* {_number(c)} {name(m)})" if m else _number(c) for m, c in p.terms.items())
            return f"(+ 0.0 {' '.join(terms)})"

        symbols = {"==": "=", "!=": "distinct"}
        facts = (f"({symbols.get(r, r)} {sum_of(p)} 0.0)" for p, r in clause)
        return f"(or false {' '.join(facts)})"

    def definitions(self, clauses: list[Clause]) -> list[Clause]:
        found = []
        for atom in within(fact.formula for clause in clauses for fact in clause):
            if atom not in self._definitions:
                self._definitions[atom] = definition(atom)
            found += self._definitions[atom]
        return found

    def linearly_contradictory(self, clauses: list[Clause]) -> bool:
        """Each product is taken for a variable of its own, of which only the sign is known."""
        names: dict[Monomial, str] = {}

        def name(monomial: Monomial) -> str:
            return names.setdefault(monomial, f"m{len(names)}")

        texts = [self._written(clause, name) for clause in clauses + self.definitions(clauses)]
        settled = 0
        while settled < min(len(names), _MOST_PRODUCTS):  # The list grows on the way.
            products, settled = list(names)[settled:], len(names)
            texts += [self._written(clause, name) for m in products for clause in by_cases(m)]
        signs = ((text, monomial_sign(monomial)) for monomial, text in names.items())
        texts += [f"({'>' if sign == 2 else '>='} {text} 0.0)" for text, sign in signs if sign]
        return self._check(z3.SimpleSolver(ctx=self._context), names.values(), texts) == z3.unsat

    def _polynomial(self, clause: Clause) -> Clause:
        if clause not in self._cleared:
            self._cleared[clause] = tuple(map(without_division, clause))
        return self._cleared[clause]

    def _nonlinear(self, clauses: list[Clause]) -> tuple[Any, Any]:
        """Z3's answer, and the values of the atoms if it has found some."""
        atoms = within(fact.formula for clause in clauses for fact in clause)
        essential = (clause for clause in self.definitions(clauses) if not _is_limit(clause))
        clauses = clauses + list(map(self._polynomial, essential))
        clauses += [(_power_of(atom),) for atom in atoms if atom.op == "root"]

        def name(monomial: Monomial) -> str:
            return " ".join(f"a{atom.rank}" for atom, n in monomial for _ in range(n))

        texts = [self._written(clause, name) for clause in clauses]
        # Z3's default solver would be quicker at times, but it can run for ever without counting.
        solver = z3.Tactic("qfnra-nlsat", ctx=self._context).solver()
        answer = self._check(solver, [f"a{atom.rank}" for atom in atoms], texts)
        if answer != z3.sat:
            return answer, None
        model, values = solver.model(), {}
        for atom in atoms:
            value = model.eval(z3.Real(f"a{atom.rank}", self._context), model_completion=True)
            value = value.approx(30) if z3.is_algebraic_value(value) else value
            values[atom] = fmpq(value.as_string()) if z3.is_rational_value(value) else fmpq(0)
        return answer, values

    def contradictory(self, first: Clause, others: list[Clause]) -> bool | None:
        """None if Z3 cannot tell. Of the `others`, it gets only those that it turns out to need.

        They are added a few at a time, whenever the values that it has found violate them.
        """
        active, failures, self.values = [self._polynomial(first)], 0, {}
        if not _manageable(active[0]):
            return None
        others = others + list(filter(_is_limit, self.definitions([first, *others])))
        pending = list(filter(_manageable, dict.fromkeys(map(self._polynomial, others))))
        added: list[Clause] = []
        values = None
        for _ in range(_MOST_ROUNDS):
            answer, found = self._nonlinear(active + added)
            if answer == z3.unsat:
                return True
            if answer == z3.sat:
                active, values = active + added, found
                self.values = values
            elif (failures := failures + 1) > 1 or values is None:
                return None
            if not (added := _most_needed(pending, values)):
                return None if failures else False
            pending = [clause for clause in pending if clause not in added]
        return None


def _power_of(root: Atom) -> Fact:
    """rⁿ = its argument, kept from the normal form, which would reduce it to 0 = 0."""
    stand_in = applied("power of", root.rank)
    p = without_division(Fact(stand_in - root.args[0], "==")).formula
    terms = {
        tuple((root, root.tag) if a is stand_in.atom else (a, n) for a, n in monomial): c
        for monomial, c in p.terms.items()
    }
    return Fact(Formula(terms), "==")


def _is_limit(clause: Clause) -> bool:
    """Whether it only keeps a variable from an end other than 0, which a proof seldom needs."""
    atoms = _atoms_of(clause)
    return len(atoms) == 1 and atoms[0].op in LEAVES and any(() in p.terms for p, _ in clause)


def _manageable(clause: Clause) -> bool:
    return all(_degree(f) <= _MOST_DEGREE and len(f.formula.terms) <= _MOST_TERMS for f in clause)


def _most_needed(pending: list[Clause], values: dict[Atom, fmpq]) -> list[Clause]:
    """The simplest clauses that the values violate, or else the nearest that they do not settle."""
    products: dict[Monomial, Any] = {}

    def holds(fact: Fact) -> bool:
        value = fmpq(0)
        for monomial, c in fact.formula.terms.items():
            if monomial not in products:
                products[monomial] = math.prod(values[a] ** n for a, n in monomial)
            value += fmpq(c.numerator, c.denominator) * products[monomial]
        return bool(_RELATIONS[fact.relation](value, 0))

    ranked = []
    for clause in pending:
        spend(_size(clause) // 8)
        atoms = _atoms_of(clause)
        new = sum(atom not in values for atom in atoms)
        if new or not any(map(holds, clause)):
            ranked.append(((new == len(atoms) > 0, new, _size(clause)), clause))
    ranked.sort(key=lambda entry: entry[0])
    cheap = [clause for (_, new, size), clause in ranked if not new and size <= 8]
    return cheap or [clause for _, clause in ranked[: 2 if ranked and ranked[0][0][1] else 1]]
