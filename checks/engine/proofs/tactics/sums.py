"""What the sums and maxima in a goal have to do with their terms and with each other."""

import itertools
from collections.abc import Iterator

from checks.engine.proofs.atoms import formulas_of, within
from checks.engine.proofs.kernel import axioms
from checks.engine.proofs.kernel.calculus import bounded
from checks.engine.proofs.kernel.definitions import definition, split
from checks.engine.proofs.kernel.rules import Theorem, assume, combine, product
from checks.engine.proofs.kernel.statements import Fact, below, that
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    absolute,
    added,
    bind,
    enclose,
    formula,
    root,
    term,
    term_at,
    total,
    unused,
)
from checks.engine.proofs.tactics.arithmetic import rational_below
from checks.engine.proofs.tactics.canonical import Canonical, Expanding, offset
from checks.engine.proofs.tactics.context import Context, absurd, by_contradiction, scaled
from checks.engine.proofs.tactics.matching import entries, look_up

_MOST_SUMS, _MOST_PLACES, _MOST_NORMS = 200, 4, 14


def sums_in(theorems: list[Theorem]) -> list[Atom]:
    return [atom for atom in within(formulas_of(theorems)) if atom.op == "sum"][:_MOST_SUMS]


def weights_in(context: Context, atom: Atom, place: Formula) -> list[Formula]:
    """The factors of a sum's term that add up to 1 over its length, at a place."""
    k = unused(atom.free | place.free)
    found = []
    for factor in term_at(atom, k()).atoms:
        if factor.op == "unknown" and look_up(
            context, Fact(total(atom.args[0], k, formula(factor)) - 1, "==")
        ):
            found.append(term_at(bind("entries", atom.args[0], k, formula(factor)).atoms[0], place))
    return found


def _not_negative(context: Context, p: Formula) -> Theorem | None:
    found = context.quick(Fact(p)) or look_up(context, Fact(p)) or look_up(context, Fact(p, ">"))
    return found and combine(Fact(p), *([(1, found)] if not p.sign else []))


def above_term(context: Context, atom: Atom, place: Formula) -> Theorem | None:
    """A sum of terms that are not negative is at least one of them."""
    length, k = atom.args[0], unused(atom.free | place.free)
    if not (context.quick(Fact(place)) and context.quick(below(place, length))):
        return None
    parts = [
        context.total(place, lambda inner, j: _not_negative(inner, term_at(atom, j))),
        context.total(
            length - place - 1, lambda inner, j: _not_negative(inner, term_at(atom, place + 1 + j))
        ),
        context.unit(split(place + 1, length - place - 1, k, term_at(atom, k()))),
        context.unit(split(place, formula(1), k, term_at(atom, k()))),
    ]
    if not all(parts):
        return None
    return combine(
        Fact(formula(atom) - term_at(atom, place)), *((1, part) for part in parts if part)
    )


def about_terms(context: Context, goal: Theorem, theorems: list[Theorem]) -> Iterator[Theorem]:
    read = entries(formulas_of(theorems))
    asked, own_sums = within(formulas_of([goal])), sums_in([goal])
    arrays = {atom.tag for atom in asked if atom.op == "unknown" and atom.args}
    for atom in sums_in(theorems):
        if (
            atom not in own_sums
            and len(atom.args[1].atoms) == 1
            and atom.args[1].atoms[0].tag in arrays
        ):
            entry = term_at(atom, (k := unused(atom.free))()).atoms[0]
            for other in (
                a for a in asked if a.tag == entry.tag and a.args[:-1] == entry.args[:-1]
            ):
                if entry.args[-1] == k() and (found := above_term(context, atom, other.args[-1])):
                    yield found
    for atom in own_sums:
        yield from _mean_in_range(context, atom)
        body = term_at(atom, (k := unused(atom.free))())
        own = [axis for axis, places in entries([body]).items() if k() in places]
        places = dict.fromkeys([*context.places, *(p for axis in own for p in read.get(axis, ()))])
        fitting = (p for p in places if p.whole and context.quick(below(p, atom.args[0])))
        for place in itertools.islice(fitting, _MOST_PLACES):
            if found := above_term(context, atom, place):
                yield found
        if atom.sign == 1 and (found := _positive_mean(context, atom)):
            yield found


def _mean_in_range(context: Context, atom: Atom) -> Iterator[Theorem]:
    length = atom.args[0]
    k = context.below(length)[1]()
    for weight in weights_in(context, atom, k)[:1]:
        rest = term((a, n - (a is weight.atom)) for a, n in next(iter(term_at(atom, k).terms)))
        for p in (rest, -rest) if weight.sign and rest != 1 else ():
            if least := rational_below(enclose(p).low):
                each = bounded(p, {}, least)
                if not each.hypotheses and (
                    found := context.total(length, lambda *_: scaled(each, weight))
                ):
                    yield found


def _positive_mean(context: Context, atom: Atom) -> Theorem | None:
    """Of weights that add up to 1 the largest is positive, and so is a mean of positive terms."""
    length, k = atom.args[0], unused(atom.free)
    for weight in weights_in(context, atom, k())[:1]:
        inside, attained, highest = definition(top := bind("largest", length, k, weight).atoms[0])
        where = bind("argmax", length, k, weight)
        own = term_at(top, where)
        powers = next(iter(term_at(atom, where).terms), ())
        rest = term((a, n - (a is own.atom)) for a, n in powers)
        inner = context.plus(context.settle(inside))
        at_top, above = context.unit(attained), above_term(inner, atom, where)
        if not (rest.sign == 2 and at_top and above):
            return None
        denial = assume(that(Fact(-own)))

        def negative(at: Context, j: Formula) -> Theorem | None:
            lower = at.at(highest, j)
            return lower and combine(Fact(-term_at(top, j)), (1, lower), (-1, at_top), (1, denial))

        none, one = (
            context.total(length, negative),
            look_up(context, Fact(total(length, k, weight) - 1, "==")),
        )
        if none and one:
            positive = by_contradiction(Fact(own, ">"), absurd((1, none), (1, one)))
            return combine(Fact(formula(atom), ">"), (1, above), (rest, positive))
    return None


def between_sums(canonical: Canonical, theorems: list[Theorem]) -> Iterator[Theorem]:
    """Relations of sums that have the same terms, up to their ends or a shift."""
    context, atoms = canonical.context, sums_in(theorems)
    bodies = {atom.args[1] for atom in atoms}
    for atom in atoms:
        length, k = atom.args[0], unused(atom.free)
        alike = [a for a in atoms if a is not atom and a.args[1].free == atom.args[1].free]
        alike = [a for a in alike if offset(a.args[0])[0] == offset(length)[0]]
        if len(atom.args[1].free) and alike and context.quick(Fact(length)):
            body = term_at(atom, k())
            first, last = split(formula(1), length, k, body), split(length, formula(1), k, body)
            first, last = context.settle(first), context.settle(last)
            shift = combine(Fact(first.zero - last.zero, "=="), (1, first), (-1, last))
            later = {
                a.args[1]
                for a in canonical.value(total(length, k, term_at(atom, k() + 1))).atoms
                if a.op == "sum" and a.args[0] == length
            }
            if later and later <= bodies and later != {atom.args[1]}:
                yield shift
                theorems = [*theorems, canonical(shift)]
    atoms = sums_in(theorems)
    for short, long in itertools.permutations(atoms, 2):
        more, k = long.args[0] - short.args[0], unused(long.free | short.free)
        if short.args[1] == long.args[1] and (more.value in (1, 2, 3) or long.args[1].sign):
            if found := context.unit(split(short.args[0], more, k, term_at(long, k()))):
                yield found


def _halves(p: Formula) -> tuple[Formula, Formula]:
    """w and u such that the one term p is w u²."""
    weight, half = formula(1), formula(1)
    for atom, n in next(iter(p.terms)):
        if atom.op == "square" and n > 0:
            half *= atom.args[0] ** n
        else:
            weight, half = weight * formula(atom) ** (n % 2), half * formula(atom) ** (n // 2)
    return weight, half


def cauchy_schwarz(expanding: Expanding, theorems: list[Theorem]) -> Iterator[Theorem]:
    """For the pairs of norms whose inner product occurs, if the goal has it or one of them."""
    context, atoms = expanding.context, sums_in(theorems)
    expanded = [expanding.value(formula(atom)) for atom in atoms]
    present = {atom for p in expanded for atom in p.atoms}
    asked = {
        a for own in sums_in(theorems[:1]) for a in (own, *expanding.value(formula(own)).atoms)
    }
    roots = {a.args[0] for a in within(formulas_of(theorems)) if a.op == "root"}
    k = unused(frozenset().union(*(atom.free for atom in atoms)))
    for length in dict.fromkeys(atom.args[0] for atom in atoms):
        own = [atom for atom in atoms if atom.args[0] == length and atom.args[1].sign]
        terms = [term_at(atom, k()) for atom in own][:_MOST_NORMS]
        terms += [w for atom in own for w in weights_in(context, atom, k())] + [formula(1)]
        norms = [(p, *_halves(p)) for p in dict.fromkeys(terms) if len(p.terms) == 1]
        for (a, weight, u), (c, other, v) in itertools.combinations(norms, 2):
            if weight != other or not weight.sign or len(u.terms) * len(v.terms) > 16:
                continue
            for x, y in dict.fromkeys([(u, v), (absolute(u), absolute(v))]):
                middle = expanding.value(total(length, k, weight * x * y))
                inner = [atom for atom in middle.atoms if atom.op == "sum"]
                sizes = total(length, k, a), total(length, k, c)
                matters = not asked.isdisjoint([*inner, *sizes[0].atoms, *sizes[1].atoms])
                if inner and present.issuperset(inner) and matters:
                    vectors = (bind("entries", length, k, p) for p in (x, y, weight))
                    yield (found := axioms.cauchy_schwarz(*vectors))
                    if not roots.isdisjoint(sizes):
                        yield from _with_roots(found, total(length, k, weight * x * y), *sizes)


def _with_roots(squared: Theorem, middle: Formula, a: Formula, c: Formula) -> Iterator[Theorem]:
    bound = root(a) * root(c)
    for side in (
        (middle, -middle) if bound * bound - middle * middle == squared.fact.formula else ()
    ):
        denial = assume(that(Fact(side - bound, ">")))
        too_large = product(denial, combine(Fact(side + bound, ">"), (1, denial)))
        yield by_contradiction(Fact(bound - side), absurd((1, too_large), (1, squared)))


def summand(p: Formula, length: Formula, place: Formula) -> tuple[Formula, Formula]:
    """Write p as a sum over `length` plus a rest. Returns the term at a `place`, and the rest."""
    terms: list[Formula] = []
    rest: list[Formula] = []
    for monomial, c in p.terms.items():
        sums = [(atom, n) for atom, n in monomial if atom.op == "sum" and n > 0]
        direct = [(atom, n) for atom, n in sums if atom.args[0] == length]
        found = None
        for atom in [atom for atom, n in direct or sums if n == 1 and len(direct) <= 1]:
            others = term((factor for factor in monomial if factor[0] is not atom), c)
            if direct:
                found = others * term_at(atom, place)
            elif found is None:
                j = unused(atom.free | place.free)
                inner, left = summand(term_at(atom, j()), length, place)
                if not left.terms:
                    found = others * total(atom.args[0], j, inner)
        (rest if found is None else terms).append(term(monomial, c) if found is None else found)
    return added(terms), added(rest)
