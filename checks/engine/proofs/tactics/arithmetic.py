"""Refuting a `Denial` with Z3: first as linear arithmetic, and then with polynomials."""

import math
import operator
from collections.abc import Iterator
from typing import Any, NamedTuple

from flint import arb, fmpq

from checks.engine.numbers.evaluation import spend
from checks.engine.proofs.atoms import ARITHMETIC, CURVED, formulas_of, within
from checks.engine.proofs.kernel.calculus import bounded
from checks.engine.proofs.kernel.definitions import cleared, definition, gap, pieces
from checks.engine.proofs.kernel.rules import Theorem, assume, combine, discharge, resolve
from checks.engine.proofs.kernel.statements import Fact, that
from checks.engine.proofs.kernel.terms import Atom, Formula, Monomial, formula, term
from checks.engine.proofs.tactics.canonical import Canonical, Expanding
from checks.engine.proofs.tactics.context import Context, Shared, scaled, tightened
from checks.engine.proofs.tactics.logarithms import about_logarithms, between_logarithms
from checks.engine.proofs.tactics.problem import Denial
from checks.engine.proofs.tactics.products import multiples
from checks.engine.proofs.tactics.rewriting import Rewriter

_RELATIONS = {">=": operator.ge, ">": operator.gt, "==": operator.eq, "!=": operator.ne}
_MOST_PRODUCTS = 600
_MOST_DEGREE, _MOST_TERMS, _MOST_ROUNDS = 24, 400, 30


def rational_below(end: arb) -> fmpq | None:
    """A short fraction at or below an end of a range, if there is one."""
    if not abs(end) < 1e30:
        return None
    if abs(end) < 1e-30 and end != 0:
        return fmpq(-1, 10**29) if end < 0 else fmpq(0)
    top, shift = map(int, end.man_exp())
    if (extra := top.bit_length() - 44) > 0:
        top, shift = top >> extra, shift + extra
    return top * fmpq(2) ** shift


def _about_atom(atom: Atom) -> list[Theorem]:
    x = formula(atom)
    found = [] if atom.op in ("sum", "largest", "argmax", "square") else definition(atom)
    if atom.op in (*CURVED, "sum", "largest") or (atom.op != "unknown" and not atom.free):
        for p, end in ((x, atom.span.low), (-x, -atom.span.high)):
            if (least := rational_below(end)) is not None and least != 0:
                found += [each for each in [bounded(p, {}, least)] if not each.hypotheses]
    if atom.op in ("abs", "max", "min"):
        _, yes, no = pieces(atom)  # type: ignore[misc]
        side = -1 if atom.op == "min" else 1
        found += [_by_pieces(found, Fact((x - value) * side), side) for value in (yes, no)]
        found.append(resolve(found[1], found[0], found[1].clause[0]))
    if atom.op == "floor" or (atom.op == "unknown" and atom.whole):
        low = atom.tag.low or 0 if atom.op == "unknown" else 0
        found += [gap(x - low - k) for k in (-1, 0, 1)]
    return found


def _by_pieces(cases: list[Theorem], goal: Fact, side: int) -> Theorem:
    """A bound that is the equation of one case, and follows from the condition of the other."""
    halves = []
    for theorem in cases[:2]:
        condition = assume(that(theorem.clause[0].negated()))
        equation = resolve(theorem, condition, theorem.clause[0])
        rest = goal.formula - equation.zero * side
        weight = 0 if not rest.terms else 1 if rest == condition.fact.formula else 2
        bound = combine(goal, (side, equation), (weight, condition))
        halves.append(discharge(bound, condition.fact))
    return resolve(halves[1], halves[0], halves[1].clause[0])


def about_atoms(context: Context, theorems: list[Theorem]) -> list[Theorem]:
    """What ties each atom to its arguments."""
    found: list[Theorem] = []
    for atom in within(formulas_of(theorems)):
        known = context.shared.once(("atom", atom), lambda: _about_atom(atom))
        found += map(context.settle, known) if atom.op in ("inverse", "root") else known
    return [each for each in found if each.clause[-1].formula.terms]


def _by_cases(shared: Shared, monomial: Monomial) -> list[Theorem]:
    """What a product with a maximum or the like is on either side of its kink."""
    for atom, n in monomial if len(monomial) > 1 or monomial[0][1] != 1 else ():
        if pieces(atom) and n < 0 and atom.span.low >= 1:
            least = rational_below(atom.span.low)
            rest = term((a, k + (a is atom)) for a, k in monomial)
            if rest.sign and least:
                return [scaled(bounded(formula(atom), {}, least), term(monomial))]
        if pieces(atom) and n > 0:
            rest = term((a, k - (a is atom)) for a, k in monomial)
            known = shared.once(("atom", atom), lambda: _about_atom(atom))
            found = [scaled(each, rest) for each in known[:2]]
            found.append(resolve(found[1], found[0], found[1].clause[0]))
            return found + [
                scaled(each, rest)
                for each in known[2:4]
                if rest.sign and atom.op != "choose" and atom.op != "same"
            ]
    return []


def _about_products(
    expanding: Expanding, splitting: Rewriter, theorems: list[Theorem]
) -> Iterator[Theorem]:
    """Each product is a number of its own to Z3. So multiply out its squares and its cases."""
    shared = expanding.context.shared
    monomials = list(dict.fromkeys(m for p in formulas_of(theorems) for m in p.terms if m))
    seen = set(monomials)
    for count, monomial in enumerate(monomials):  # The list grows on the way.
        if count == _MOST_PRODUCTS:
            break
        found = list(shared.once(("cases", monomial), lambda: _by_cases(shared, monomial)))
        if any(atom.op in ("sum", "square") for atom, _ in monomial):
            found += filter(None, [expanding.of_formula(term(monomial))])
        if len(monomial) > 1 and any(atom.op == "log" for atom, _ in monomial):
            found += filter(None, [splitting.of_formula(term(monomial))])
        yield from found
        new = [m for p in formulas_of(found) for m in p.terms if m and m not in seen]
        monomials += (new := list(dict.fromkeys(new)))
        seen.update(new)


def with_logarithms(problem: Denial, *, pairs: bool = True) -> tuple[list[Theorem], Rewriter]:
    theorems = [tightened(each) for each in problem.theorems]
    found, splitting, table = about_logarithms(problem.context, formulas_of(theorems))
    return theorems + found + (
        between_logarithms(problem.context, table) if pairs else []
    ), splitting


def signed_units(theorems: list[Theorem]) -> list[Theorem]:
    units = {each.fact: each for each in theorems if len(each.clause) == 1}
    return [each for fact, each in units.items() if fact.relation != "!=" and fact.formula.terms]


def as_they_stand(context: Context, theorems: list[Theorem]) -> Theorem | None:
    """Steps often just add up to the goal, whose denial is the first of the `theorems`."""
    if found := context.shared.ask(theorems, linear=True).contradiction:
        return found
    units = signed_units(theorems[1:])
    more = multiples(theorems[0].fact.formula, units, 40)[len(units) :]
    return context.shared.ask([*theorems, *more], linear=True).contradiction if more else None


def once_expanded(
    context: Context, canonical: Canonical, theorems: list[Theorem]
) -> Theorem | None:
    """The same in a `canonical` form, with the goal's squares multiplied out too."""
    expanding = Expanding(canonical.context, canonical.style)
    return context.shared.ask([*theorems, expanding(theorems[0])], linear=True).contradiction


def linearly(problem: Denial, most: int = 0) -> Theorem | None:
    """With at `most` so many multiples of the facts."""
    context, expanding = problem.context, problem.expanding
    theorems, splitting = with_logarithms(problem, pairs=most > 0)
    theorems += about_atoms(context, theorems)
    if most:
        units = signed_units(theorems[1:])
        theorems += multiples(problem.goal.formula, units, most)[len(units) :]
        goal = splitting.value(expanding.value(problem.goal.formula))
        opened = signed_units([splitting(expanding(each)) for each in units])
        if goal != problem.goal.formula or [u.fact for u in units] != [u.fact for u in opened]:
            theorems += multiples(goal, opened, most)[len(opened) :]
    theorems += _about_products(expanding, splitting, theorems)
    theorems += about_atoms(context, theorems)
    found = context.shared.ask(list(dict.fromkeys(theorems)), linear=True)
    return problem.finished(found.contradiction)


def without_division(context: Context, theorem: Theorem) -> Theorem:
    """Multiplied by the sums that it divides by, where they are known not to be 0."""
    stuck: set[Atom] = set()
    for _ in range(100):
        options = [(a, f) for f in theorem.clause for a in f.formula.atoms if a.op == "inverse"]
        if not (options := [(atom, fact) for atom, fact in options if atom not in stuck]):
            break
        atom, fact = max(options, key=lambda option: option[0].key)
        divisor = atom.args[0]
        needs = {1: Fact(divisor, ">"), -1: Fact(-divisor, ">"), 0: Fact(divisor, "!=")}
        for side, need in needs.items():
            if proof := context.quick(need):
                step = resolve(cleared(fact, atom, side), proof, need.negated())
                theorem = resolve(theorem, step, fact)
                break
        else:
            stuck.add(atom)
    return theorem


def _degree(p: Formula) -> int:
    lift = sum(-min(0, *(dict(m).get(atom, 0) for m in p.terms)) for atom in p.atoms)
    return lift + max((sum(n for _, n in monomial) for monomial in p.terms), default=0)


def _size(theorem: Theorem) -> int:
    return sum(len(p.terms) * max(1, _degree(p)) for p, _ in theorem.clause)


def _manageable(theorem: Theorem) -> bool:
    return all(
        _degree(p) <= _MOST_DEGREE and len(p.terms) <= _MOST_TERMS for p, _ in theorem.clause
    )


def _atoms_of(theorem: Theorem) -> list[Atom]:
    return list(dict.fromkeys(atom for p, _ in theorem.clause for atom in p.atoms))


def _is_limit(theorem: Theorem) -> bool:
    """Whether it only keeps a leaf from an end other than 0, which a proof seldom needs."""
    atoms = _atoms_of(theorem)
    return len(atoms) == 1 and atoms[0].op not in ARITHMETIC


class Tried(NamedTuple):
    """A `contradiction`, or else the last `values` of Z3's, which may be known to meet all."""

    contradiction: Theorem | None
    values: dict[Atom, fmpq]
    is_met: bool = False


def polynomially(context: Context, theorems: list[Theorem], expanding: Expanding) -> Tried:
    """What Z3 makes of the theorems as polynomials.

    Beside the first, it gets only those that it turns out to need. They are added a few at a time,
    whenever the values that it has found violate them.
    """
    known: dict[Theorem, Theorem] = {}

    def polynomial(theorem: Theorem) -> Theorem:
        if theorem not in known:
            is_definition = len(theorem.clause) > 1 and theorem.clause[0].relation == "=="
            known[theorem] = theorem if is_definition else without_division(context, theorem)
        return known[theorem]

    def defined(some: list[Theorem]) -> list[Theorem]:
        found = about_atoms(context, some)
        squares = (definition(a)[0] for a in within(formulas_of(some)) if a.op == "square")
        return [*found, *squares]

    active, failures, values = [polynomial(theorems[0])], 0, dict[Atom, fmpq]()
    if not _manageable(active[0]):
        return Tried(None, values)
    sums = (formula(atom) for atom in within(formulas_of(theorems)) if atom.op == "sum")
    others = [*theorems[1:], *filter(None, map(expanding.of_formula, sums))]
    others += filter(_is_limit, about_atoms(context, theorems))
    pending = list(
        filter(_manageable, {each.statement: polynomial(each) for each in others}.values())
    )
    added: list[Theorem] = []
    for _ in range(_MOST_ROUNDS):
        asked = active + added
        asked += [
            polynomial(each)
            for each in defined(asked)
            if not _is_limit(each) and _is_essential(each)
        ]
        contradiction, found, _ = context.shared.ask(asked, linear=False)
        if contradiction:
            return Tried(contradiction, {})
        if found is not None:
            active, values = active + added, found
        elif (failures := failures + 1) > 1 or not added:
            break
        if not (added := _most_needed(pending, values)):
            return Tried(None, values, not failures)
        pending = [each for each in pending if each not in added]
    return Tried(None, values)


def _is_essential(theorem: Theorem) -> bool:
    """Of a maximum, its two bounds and that it is one of them say all, and are simplest for Z3."""
    first, last = theorem.clause[0], theorem.clause[-1]
    kinked = any(atom.op in ("abs", "max", "min") for atom in last.formula.atoms)
    return not (
        kinked
        and len(theorem.clause) == 2
        and first.relation != "==" == last.relation
        and not any(a.op in ("choose", "same", "root", "inverse") for a in last.formula.atoms)
    )


def _most_needed(pending: list[Theorem], values: dict[Atom, fmpq]) -> list[Theorem]:
    """The simplest clauses that the values violate, or else the nearest that they do not settle."""
    products: dict[Monomial, Any] = {}

    def holds(fact: Fact) -> bool:
        value = fmpq(0)
        for monomial, c in fact.formula.terms.items():
            if monomial not in products:
                powers = (values[a] ** n if values[a] or n > 0 else 0 for a, n in monomial)
                products[monomial] = math.prod(powers)
            value += c * products[monomial]
        return bool(_RELATIONS[fact.relation](value, 0))

    ranked = []
    for theorem in pending:
        spend((size := _size(theorem)) // 8)
        atoms = _atoms_of(theorem)
        new = sum(atom not in values for atom in atoms)
        if new or not any(map(holds, theorem.clause)):
            ranked.append(((new == len(atoms) > 0, new, size), theorem))
    ranked.sort(key=lambda entry: entry[0])
    cheap = [theorem for (_, new, size), theorem in ranked if not new and size <= 8]
    return cheap or [theorem for _, theorem in ranked[: 2 if ranked and ranked[0][0][1] else 1]]
