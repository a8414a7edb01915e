"""Asking Z3 whether some theorems contradict each other. Its answer is trusted."""

from collections.abc import Sequence
from typing import NamedTuple

import z3
from flint import fmpq

from checks.engine.proofs.kernel.rules import Theorem, _made
from checks.engine.proofs.kernel.statements import that
from checks.engine.proofs.kernel.terms import Atom, Formula, Monomial, monomial_sign

LINEAR, POLYNOMIAL = "Z3, on linear arithmetic", "Z3, on polynomials"
_SYMBOLS = {">=": ">=", ">": ">", "==": "=", "!=": "distinct"}
# Z3 does not count its arithmetic on huge algebraic numbers. This is only there to end such a call.
_LAST_RESORT_MS = 5_000


def _number(c: fmpq) -> str:
    text = f"(/ {abs(c.p)}.0 {c.q}.0)"
    return f"(- {text})" if c < 0 else text


class Question:
    """Theorems in SMT-LIB. Each atom is a real number, or if `linear`, each product of atoms."""

    def __init__(self, theorems: Sequence[Theorem], linear: bool) -> None:
        self.linear = linear
        self.names: dict[Monomial, str] = {}
        self.background: list[str] = []
        self.clauses = [
            f"(or false false {' '.join(self._fact(p, relation) for p, relation in each.clause)})"
            for each in theorems
        ]

    def _name(self, monomial: Monomial) -> str:
        if monomial not in self.names:
            name = self.names[monomial] = f"x{len(self.names)}"
            if sign := monomial_sign(monomial):
                self.background.append(f"({'>' if sign == 2 else '>='} {name} 0.0)")
            atom = monomial[0][0]
            if not self.linear and atom.op == "root":
                (p,), power = atom.args, {((atom, atom.tag),): fmpq(-1)}
                equation = self._fact(Formula(p.terms | power), "==")
                self.background.append(f"(or {self._fact(-p, '>')} {equation})")
        return self.names[monomial]

    def _fact(self, p: Formula, relation: str) -> str:
        """Polynomials are multiplied by the positive atoms that they divide by."""
        atoms = () if self.linear else p.atoms
        lifts = {a: -min(0, *(dict(m).get(a, 0) for m in p.terms)) for a in atoms}
        terms = []
        for monomial, c in p.terms.items():
            if self.linear:
                factors = [self._name(monomial)] if monomial else []
            else:
                powers = ((a, dict(monomial).get(a, 0) + lift) for a, lift in lifts.items())
                factors = [self._name(((a, 1),)) for a, n in powers for _ in range(n)]
            terms.append(f"(* {_number(c)} {' '.join(factors)})" if factors else _number(c))
        return f"({_SYMBOLS[relation]} (+ 0.0 0.0 {' '.join(terms)}) 0.0)"

    def text(self, clauses: Sequence[str]) -> str:
        declarations = [f"(declare-const {name} Real)" for name in self.names.values()]
        claims = [*self.background, *clauses]
        return "\n".join([*declarations, *(f"(assert {claim})" for claim in claims)])


class Reply(NamedTuple):
    """A `contradiction`, or `values` that meet the clauses, or neither. `work` is Z3's count."""

    contradiction: Theorem | None
    values: dict[Atom, fmpq] | None
    work: int


class Oracle:
    """One proof's questions. Each may take so many of Z3's own `steps`."""

    def __init__(self) -> None:
        self._context, self._counted = z3.Context(), 0

    def ask(self, theorems: Sequence[Theorem], *, linear: bool, steps: int) -> Reply:
        question, context = Question(theorems, linear), self._context
        # For polynomials, Z3's default solver can run for ever without counting.
        solver = z3.SimpleSolver(context) if linear else z3.Tactic("qfnra-nlsat", context).solver()
        # Z3 would take Ctrl-C for itself, and answer that it cannot tell.
        solver.set(rlimit=steps, timeout=_LAST_RESORT_MS, ctrl_c=False)
        flags, clauses = [], question.clauses
        if linear:  # With a flag on each clause, Z3 says which of them it has used.
            flags = [z3.Bool(f"c{n}", context) for n in range(len(clauses))]
            clauses = [f"(=> c{n} {clause})" for n, clause in enumerate(clauses)]
        declared = "".join(f"(declare-const c{n} Bool)" for n in range(len(flags)))
        solver.from_string(declared + question.text(clauses))
        answer, statistics = solver.check(*flags), solver.statistics()
        counted = statistics.get_key_value("rlimit count") if len(statistics) else 0
        work, self._counted = max(0, counted - self._counted), max(counted, self._counted)
        if answer == z3.unsat:
            if linear:
                used = sorted(int(name.decl().name()[1:]) for name in solver.unsat_core())
                theorems = [theorems[n] for n in used]
            source = LINEAR if linear else POLYNOMIAL
            return Reply(_made(that(), theorems, source=source), None, work)
        if answer != z3.sat:
            return Reply(None, None, work)
        model, values = solver.model(), {}
        for ((atom, _), *_), name in () if linear else question.names.items():
            value = model.eval(z3.Real(name, context), model_completion=True)
            value = value.approx(30) if z3.is_algebraic_value(value) else value
            values[atom] = fmpq(value.as_string()) if z3.is_rational_value(value) else fmpq(0)
        return Reply(None, values, work)
