"""Which method to try on a goal, and how a goal about sums is reduced to goals without them."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from checks.engine.proofs import algebra
from checks.engine.proofs.algebra import Atom, Fact, Formula, formula, replaced, within
from checks.engine.proofs.provers import axioms, calculus, sums
from checks.engine.proofs.provers.axioms import Clause
from checks.engine.proofs.provers.products import multiples
from checks.engine.proofs.provers.semidefinite import by_certificate
from checks.engine.proofs.symbols import plainly

if TYPE_CHECKING:
    from checks.engine.proofs.provers.smt import Smt

ALGEBRA, Z3 = "exact algebra and intervals", "Z3"
CERTIFICATE = "a semidefinite certificate, checked in rationals"
SLOPE, BOXES = "the sign of a derivative", "derivatives with intervals"
TERMWISE, INDUCTION = "summing a bound on each term", "induction"
LOGARITHM = "that log is increasing and concave, and turns products into sums"
CAUCHY_SCHWARZ = "the Cauchy-Schwarz inequality"
THEOREMS = (LOGARITHM, CAUCHY_SCHWARZ)


def _has(formulas: Iterable[Formula], *ops: str) -> bool:
    return any(atom.op in ops for atom in within(formulas))


class Prover:
    """Proves goals from facts, all of which must be defined. `used` lists what its proofs used."""

    def __init__(self) -> None:
        self.used: list[str] = []

    @functools.cached_property
    def _smt(self) -> "Smt":
        from checks.engine.proofs.provers.smt import Smt  # Z3 is loaded only for a proof.

        return Smt()

    def _by(self, method: str, attempt: Callable[[], object]) -> bool:
        """Note the method if the attempt succeeds, and forget the attempt's own notes if not."""
        count = len(self.used)
        self.used.append(method)
        with contextlib.suppress(algebra.Pole):  # at a value that the facts rule out
            if attempt():
                return True
        del self.used[count:]
        return False

    def prove(self, facts: list[Fact], goal: Fact) -> bool:
        """Whether the goal follows, at every value of its indices."""
        if self._by(ALGEBRA, lambda: plainly(goal)):
            return True
        if goal.formula.indices:
            return self._fixed(*_at_some_position(facts, goal)) or any(
                self._by(INDUCTION, functools.partial(self._along, facts, goal, i))
                for i in goal.formula.indices
                if not i.tag[1].indices
            )
        return self._fixed(facts, goal, []) or any(
            self._by(INDUCTION, functools.partial(self._on_size, facts, size, k, statement))
            for size, k, statement in _prefixes(goal)
        )

    def _along(self, facts: list[Fact], goal: Fact, i: Atom) -> bool:
        """Induction over the positions of an array."""
        facts, goal, places = _at_some_position(facts, goal, keep=i)
        k, inside = sums.some_position(i.tag[1] - 1)
        first = [*facts, Fact(i.tag[1] - 1)], goal.at({i: formula(0)}), [formula(0), *places]
        then = [*facts, inside, goal.at({i: k})], goal.at({i: k + 1}), [k, k + 1, *places]
        return self._fixed(*first) and self._fixed(*then)

    def _on_size(self, facts: list[Fact], size: Atom, k: Formula, goal: Fact) -> bool:
        """Induction on k up to `size`, where the `goal` in k becomes the one wanted."""
        low, up_to = formula(size.tag.low), [*facts, Fact(formula(size) - k)]
        for need in algebra.conditions(goal.formula):
            if not self._fixed(*_at_some_position(up_to, need)):
                return False
        then = [*facts, Fact(formula(size) - k - 1), goal], goal.at({k.atom: k + 1}), [k]
        return self._fixed(facts, goal.at({k.atom: low}), [low - 1]) and self._fixed(*then)

    def _fixed(self, facts: list[Fact], goal: Fact, focus: list[Formula], depth: int = 0) -> bool:
        """A goal without indices. `focus` has the positions that it is about."""
        if self._by(ALGEBRA, lambda: plainly(goal)):
            return True
        if self._by(ALGEBRA, lambda: self._plain(self._instantiated(facts, goal, focus), goal)):
            return True
        raised = None if depth else _without_logarithm(goal)
        if raised and self._by(LOGARITHM, lambda: self._fixed(facts, raised, focus, 1)):
            return True
        atoms = within([goal.formula], deep=True)
        lengths = dict.fromkeys(a.args[0] for a in atoms if a.op == "sum" and a.args[0].free)
        return (
            goal.relation == ">="
            and depth < 2
            and any(
                self._by(TERMWISE, functools.partial(self._termwise, facts, goal, n, focus, depth))
                for n in lengths
                if all(atom.op == "variable" for atom in n.free)
            )
        )

    def _termwise(
        self, facts: list[Fact], goal: Fact, length: Formula, focus: list[Formula], depth: int
    ) -> bool:
        """Find terms that add up to the goal, and show that none is negative."""
        i, inside = sums.some_position(length)
        each, rest = sums.summand(goal.formula, length, i)

        def holds(p: Formula) -> bool:
            return self._fixed([*facts, inside], Fact(p), [*focus, i], depth + 1)

        def shown(fact: Fact) -> bool:
            return self._fixed(facts, fact, focus, 2)

        if each.terms and shown(Fact(rest)) and holds(each):
            return True
        if not rest.terms or not shown(Fact(length - 1)):
            return False
        # The rest is shared out among the terms. Where it is a function of sums, each term also
        # takes its part of the tangent, and these parts add up to 0. That is Jensen's argument.
        own = [a for a in within([goal.formula]) if a.op == "sum" and a.args[0] == length]
        slopes = {a: calculus.derivative(rest, a) for a in own if calculus.is_smooth(rest, a)}
        needs = [n for slope in slopes.values() for n in algebra.conditions(slope)]
        if not all(shown(need) for need in needs if not need.formula.indices):
            slopes = {}
        shares = [
            algebra.substituted(w, {algebra.applied("bound", a.tag).atom: i})
            for a in own
            for w in algebra.weights_in(a)
        ]
        for share in list(dict.fromkeys(shares))[:2] or [length**-1]:
            parts = (s * (algebra.term_at(a, i) - share * formula(a)) for a, s in slopes.items())
            if holds(each + share * rest + algebra.added(parts)):
                return True
        return False

    def _instantiated(self, facts: list[Fact], goal: Fact, focus: list[Formula]) -> list[Fact]:
        """The facts without indices, and what the others say of the goal's entries and sums."""
        known = [fact for fact in facts if not fact.formula.indices]
        stated = [goal, *(fact for fact in known if not _has([fact.formula], "named"))]
        if len(known) == len(facts) and not sums.reductions(stated):
            return known
        extra = sums.about_terms(stated)
        general = [fact for fact in facts + extra if fact.formula.indices]
        extra = [fact for fact in extra if not fact.formula.indices]
        counts = [(axioms.tightened(f),) for f in known + extra if f.formula.whole]

        @functools.cache
        def check(fact: Fact) -> bool:
            if fact.evident or (plain := plainly(fact)) or fact.formula.value is not None:
                return fact.evident or plain
            return self._smt.linearly_contradictory([(axioms.tightened(fact.negated()),), *counts])

        extra += sums.between_lengths(sums.reductions(stated + extra), check)
        extra += sums.instances(general, stated + extra, focus, check)
        for _ in range(2):
            plain = [fact for fact in extra if not _has([fact.formula], "named")]
            extra += sums.between_lengths(atoms := sums.reductions(stated + plain), check)
        products = list(sums.cauchy_schwarz(atoms, check))
        self.used += [CAUCHY_SCHWARZ] * bool(products)
        extra += [*sums.reorderings(atoms), *products]
        return list(dict.fromkeys(known + extra))

    def _plain(self, facts: list[Fact], goal: Fact, orders: int = 3) -> bool:
        """A goal in which entries and sums are just numbers."""
        named = [fact for fact in facts if _has([fact.formula], "named")]
        facts = [axioms.tightened(fact) for fact in facts if fact not in named]
        facts, goal, named = _eliminated(facts, goal, named)
        if goal in facts or plainly(goal) or plainly(axioms.without_division(goal)):
            return True
        if self._polynomially(facts, goal, named):
            return True
        return (
            orders > 0
            and _has([goal.formula], *calculus.CURVED)
            and self._curved(facts, goal, orders)
        )

    def _polynomially(self, facts: list[Fact], goal: Fact, named: list[Fact]) -> bool:
        denial = (axioms.tightened(goal.negated()),)
        formulas = [goal.formula, *(fact.formula for fact in facts)]
        clauses: list[Clause] = [(fact,) for fact in facts]
        if _has(formulas, "log", "exp"):
            self.used.append(LOGARITHM)
            clauses += axioms.about_logarithms(formulas)
        units = [c[0] for c in clauses + self._smt.definitions([denial, *clauses]) if len(c) == 1]
        units = [fact for fact in dict.fromkeys(units) if fact.relation != "!="]
        for most in (0, 60):
            linear = [denial, *clauses, *((fact,) for fact in multiples(goal.formula, units, most))]
            if self._by(Z3, functools.partial(self._smt.linearly_contradictory, linear)):
                return True

        def certificate() -> bool:
            wanted, *known = (
                axioms.without_division(fact) if _has([fact.formula], "inverse") else fact
                for fact in (goal, *(fact for fact in units if not fact.evident))
            )
            return by_certificate(wanted.formula, known)

        squares = goal.relation == ">=" and not _has([goal.formula], *calculus.CURVED)
        vectors = any(a.op == "sum" and not a.args[1].sign for a in within([goal.formula]))
        if squares and vectors and self._by(CERTIFICATE, certificate):
            return True
        first, *others = _without_roots(_in_named_terms([denial, *clauses], named))
        answer = self._smt.contradictory(first, others)
        if answer:
            self.used += [Z3, CAUCHY_SCHWARZ] if named else [Z3]
            return True
        return answer is None and squares and not vectors and self._by(CERTIFICATE, certificate)

    def _curved(self, facts: list[Fact], goal: Fact, orders: int) -> bool:
        p = goal.formula
        for atom in [atom for atom in within([p]) if atom.op in ("abs", "step")][:1]:
            u = atom.args[0]
            values = (u, -u) if atom.op == "abs" else (formula(1), formula(0))
            cases = zip((Fact(u), Fact(u).negated()), values, strict=True)
            return all(self._plain(*_with([*facts, c], goal, {atom: v}), orders) for c, v in cases)
        if goal.relation != ">=":
            return False

        def defined(known: list[Fact], need: Fact) -> bool:
            return plainly(need) or self._by(ALGEBRA, lambda: self._plain(known, need, 0))

        def holds(known: list[Fact], slope: Fact) -> bool:
            return self._plain(known, slope, orders - 1)

        box = calculus.box_of(p, facts)
        forms = list(_equivalents(p, lambda need: defined(facts, need))) if orders == 3 else [p]
        for form in forms:
            by_boxes = functools.partial(calculus.Boxes(box, defined).prove, form, facts)
            if len(box) <= 1 and orders == 3 and self._by(BOXES, by_boxes):
                return True
            for x, zero in list(calculus.zeros(form, facts))[:2]:
                by_slope = functools.partial(
                    calculus.by_slope, form, facts, x, zero, defined, holds
                )
                if self._by(SLOPE, by_slope):
                    return True
        few = 1 < len(box) <= 3 and orders == 3
        return few and self._by(BOXES, lambda: calculus.Boxes(box, defined).prove(p, facts))


def _without_logarithm(goal: Fact) -> Fact | None:
    """log u ≤ v as u ≤ exp v, where u is a sum of exponentials."""
    for atom in goal.formula.atoms():
        c = goal.formula.terms.get(((atom, 1),))
        if c and atom.op == "log" and any(a.op == "exp" for a in within(atom.args, deep=True)):
            return Fact(
                (atom.args[0] - algebra.exp(formula(atom) - goal.formula / c)) * c, goal.relation
            )
    return None


def _equivalents(p: Formula, holds: Callable[[Fact], bool]) -> Iterator[Formula]:
    """Formulas that are nonnegative only if p is, and whose derivatives may be simpler."""
    yield p
    for monomial, c in p.terms.items():
        if any(atom.op == "exp" for atom, _ in monomial) and algebra.monomial_sign(monomial) == 2:
            one = Formula({monomial: abs(c)})
            other = one - p if c > 0 else p + one
            if other.sign == 2 or (other.terms and holds(Fact(other, ">"))):
                yield (algebra.log(one) - algebra.log(other)) * (1 if c > 0 else -1)
                return


def _at_some_position(
    facts: list[Fact], goal: Fact, keep: Atom | None = None
) -> tuple[list[Fact], Fact, list[Formula]]:
    """Put a new variable for each index of the goal but `keep`. These are returned last."""
    places: dict[Atom, Formula] = {}
    facts = list(facts)

    def place(i: Atom) -> None:
        for outer in i.tag[1].indices:
            place(outer)
        if i not in places:
            places[i], inside = sums.some_position(algebra.substituted(i.tag[1], places))
            facts.append(inside)

    for i in goal.formula.indices:
        if i is not keep:
            place(i)
    return facts, goal.at(places), list(places.values())


def _prefixes(goal: Fact) -> Iterator[tuple[Atom, Formula, Fact]]:
    """Statements about the first k rounds that are the goal when k is one of its whole numbers."""
    atoms = within([goal.formula])
    for size in sorted(goal.formula.free, key=hash):
        if size.op != "variable" or not size.tag.whole or size.tag.low is None:
            continue
        ending = [a for a in atoms if a.op in algebra.REDUCTIONS and size in a.args[0].free]
        if ending or any(atom.op == "exp" and size in atom.free for atom in atoms):
            k = algebra.fresh("round", low=size.tag.low, whole=True)
            everywhere = goal.at({size: k})
            yield size, k, everywhere
            # A step size that depends on the horizon has to stay as it is.
            ends = {
                a: algebra.with_length(a, algebra.substituted(a.args[0], {size: k})) for a in ending
            }
            if (
                ends
                and (shorter := Fact(replaced(goal.formula, ends), goal.relation)) != everywhere
            ):
                yield size, k, shorter


def _with(facts: list[Fact], goal: Fact, values: dict[Atom, Formula]) -> tuple[list[Fact], Fact]:
    *facts, goal = (Fact(replaced(p, values), relation) for p, relation in (*facts, goal))
    return facts, goal


def _solved_for(p: Formula, *ops: str) -> dict[Atom, Formula]:
    """From p = 0, the value of its newest atom of these kinds in which it is plainly linear."""
    for atom in sorted((atom for atom in p.atoms() if atom.op in ops), key=hash, reverse=True):
        slope = p.terms.get(((atom, 1),))
        if slope and atom not in within([value := formula(atom) - p / slope]):
            return {atom: value}
    return {}


def _eliminated(
    facts: list[Fact], goal: Fact, named: list[Fact]
) -> tuple[list[Fact], Fact, list[Fact]]:
    """Use up the equations that give a sum or a variable outright."""
    for i in range(len(facts)):
        p, relation = facts[i]
        if relation == "==" and (values := _solved_for(p, "sum") or _solved_for(p, "variable")):
            facts, goal = _with([*facts, *axioms.limits(*values)], goal, values)
            named = _with(named, goal, values)[0]
    return (
        [
            fact
            for fact in dict.fromkeys(facts)
            if not (fact.evident and fact.formula.value is not None)
        ],
        goal,
        named,
    )


def _rewritten(clauses: list[Clause], values: dict[Atom, Formula]) -> list[Clause]:
    return [tuple(Fact(replaced(p, values), r) for p, r in clause) for clause in clauses]


def _without_roots(clauses: list[Clause]) -> list[Clause]:
    """Where the goal has the root of a sum or a variable, make that the square of a variable.

    Z3 then has no irrational numbers to compute with.
    """
    for _ in range(6):
        roots = (atom for atom in within(f.formula for f in clauses[0]) if atom.op == "root")
        root = next((a for a in roots if a.tag == 2 and _is_unknown(a.args[0])), None)
        if root is None:
            break
        x, s = root.args[0].atom, algebra.fresh("root", low=0, open_low=root.sign == 2)
        clauses = _rewritten(clauses + axioms.definition(x), {root: s, x: s * s})
    return clauses


def _is_unknown(p: Formula) -> bool:
    return any(p == formula(atom) for atom in p.atoms() if atom.op in algebra.LEAVES)


def _in_named_terms(clauses: list[Clause], named: list[Fact]) -> list[Clause]:
    """Make variables of the inner products that the claim wrote, in place of their expansions."""
    present = set(within(fact.formula for clause in clauses for fact in clause))
    named = [f for f in named if all(a in present for a in within([f.formula]) if a.op == "sum")]
    names = [atom for atom in within(fact.formula for fact in named) if atom.op == "named"]
    variables = {atom: algebra.fresh("product") for atom in names}
    clauses = clauses + [(Fact(replaced(p, variables), relation),) for p, relation in named]
    equations = [variables[atom] - atom.args[0] for atom in names]
    for i in range(len(equations)):
        values = _solved_for(equations[i], "sum") or _solved_for(equations[i], "variable")
        clauses += (
            [(fact,) for fact in axioms.limits(*values)]
            if values
            else [(Fact(equations[i], "=="),)]
        )
        clauses = _rewritten(clauses, values)
        equations = [replaced(p, values) for p in equations]
    return clauses
