"""From facts about every position to facts about the entries and the sums in a goal."""

import collections
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from checks.engine.proofs.atoms import PROPERTIES, formulas_of, is_closed, within
from checks.engine.proofs.kernel.rules import Theorem, combine
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import Atom, Formula, Unknown, formula, term, term_at
from checks.engine.proofs.tactics.context import Context, scaled
from checks.engine.proofs.tactics.products import quotient

_MOST_PLACES, _MOST_INSTANCES, _MOST_WEIGHTS = 6, 24, 4
Axis = tuple[Unknown, int]
Entries = dict[Axis, dict[Formula, None]]
Choice = tuple[tuple[Formula, bool], ...]
"""For each position: a place and False, or a length to sum over and True."""


def entries(formulas: Iterable[Formula]) -> Entries:
    """The places at which they read each axis of each array."""
    found: Entries = collections.defaultdict(dict)
    for atom in within(formulas, deep=True):
        for axis, place in enumerate(atom.args if atom.op == "unknown" else ()):
            if is_closed(place):
                found[atom.tag, axis][place] = None
    return found


class _Form(NamedTuple):
    """Of a fact about every position. For each position k, `shifts` has the axes that it reads at
    k plus something, and that. It `is_running` if k ends a sum, or stands in no array."""

    shifts: list[list[tuple[Axis, Formula]]]
    is_running: bool
    is_update: bool
    adds_up: bool


def _form_of(context: Context, theorem: Theorem) -> _Form:
    ranges, clause = theorem.statement.opened()
    formulas, names = [fact.formula for fact in clause], {k for k, _ in ranges}
    read = [(axis, p) for axis, places in entries(formulas).items() for p in places]
    shifts = [
        [(axis, p - k()) for axis, p in read if k in p.free and names.isdisjoint((p - k()).free)]
        for k, _ in ranges
    ]
    ends = (a.args[0] for a in within(formulas, deep=True) if a.op in ("sum", "largest", "argmax"))
    is_running = not shifts[0] or any(ranges[0][0] in end.free for end in ends)
    updates = (each.statement for pair in context.shared.updates.values() for each in pair)
    is_update, (p, relation) = theorem.statement in updates, clause[-1]
    is_number = not any(atom.op in PROPERTIES for atom in p.atoms)
    return _Form(
        shifts,
        is_running,
        is_update,
        len(clause) == 1 and relation != "!=" and is_number and not is_update,
    )


def places_for(context: Context, theorem: Theorem, read: Entries) -> list[list[Formula]]:
    form = context.shared.once(("form", theorem), lambda: _form_of(context, theorem))
    found = ((p - shift for axis, shift in own for p in read.get(axis, ())) for own in form.shifts)
    return [[p for p in dict.fromkeys(places) if p.whole] for places in found]


def look_up(
    context: Context, fact: Fact, among: Callable[[Theorem], bool] = lambda _: True
) -> Theorem | None:
    """The fact, if it is known as it stands, at these or at all positions."""
    forms = [fact, *[Fact(-fact.formula, "==")] * (fact.relation == "==")]
    found = next(filter(None, map(context.units.get, forms)), None)
    read, ops = entries([fact.formula]), {atom.op for atom in fact.formula.atoms}
    for theorem in () if found else filter(among, context.general):
        p, relation = theorem.statement.clause[-1]
        if relation == fact.relation and {atom.op for atom in p.atoms} == ops:
            for places in itertools.product(*places_for(context, theorem, read)):
                if not found and theorem.statement.at(*places)[1][-1] in forms:
                    found = context.at(theorem, *places)
                    found = found if found and len(found.clause) == 1 else None
    return combine(fact, (-1, found)) if found and found.fact != fact else found


def instances(
    context: Context, general: Iterable[Theorem], about: list[Theorem], *, summing: bool = True
) -> Iterator[Theorem]:
    """The facts at the places that `about` reads, and with `summing` over its lengths too."""
    formulas = formulas_of(about)
    read, atoms = entries(formulas), within(formulas, deep=True)
    lengths = [a.args[0] for a in atoms if a.op == "sum" and is_closed(a.args[0]) and summing]
    if summing and not context.places:  # The last state is what all the rounds add up to.
        states = (a for a in atoms if a.op == "unknown" and a.tag in context.shared.updates)
        lengths += [a.args[0] for a in states if a.args[0].free and is_closed(a.args[0])]
    lengths = list(dict.fromkeys(lengths))
    sums = [atom for atom in within(formulas[:1]) if atom.op == "sum"]
    for theorem in general:
        form = context.shared.once(("form", theorem), lambda: _form_of(context, theorem))
        options: list[list[tuple[Formula, bool]]] = []
        for n, places in enumerate(places_for(context, theorem, read)):
            length = theorem.statement.lengths[n]
            if not summing or (n == 0 and not context.places and not form.is_running):
                # One round's relation is of use only if the goal reads all that it does.
                places = [p for p in places if _reads_all(read, form.shifts[n], p)]
            if not form.is_update and summing:
                ends = [length - 1, formula(0)] * (form.is_running and not context.places)
                places = [*context.places, *places, *ends]
            places = [p for p in dict.fromkeys(places) if _fits(context, p, length - 1)]
            options.append(
                [(m, True) for m in lengths if form.adds_up and _fits(context, m, length)]
            )
            options[-1] += [(p, False) for p in places[:_MOST_PLACES]]
        for choice in itertools.islice(itertools.product(*options), _MOST_INSTANCES):
            key = ("instance", theorem, choice, context.local)
            if found := context.shared.once(key, lambda: _chosen(context, theorem, choice)):
                yield found
            if choice[-1][1] and not any(is_sum for _, is_sum in choice[:-1]):
                yield from _weighted(context, theorem, choice, sums)


def _reads_all(read: Entries, shifts: list[tuple[Axis, Formula]], place: Formula) -> bool:
    """Whether of some array, every entry that the fact would read there is read already."""
    pairs = itertools.combinations(shifts, 2)
    several = [axis for (axis, p), (other, q) in pairs if axis == other and (p - q).value]
    return all(place + shift in read.get(axis, ()) for axis, shift in shifts if axis in several)


def _fits(context: Context, p: Formula, most: Formula) -> bool:
    return bool(context.quick(Fact(p)) and (not is_closed(most) or context.quick(Fact(most - p))))


def _chosen(
    context: Context, theorem: Theorem, choice: Choice, places: tuple[Formula, ...] = ()
) -> Theorem | None:
    if not choice:
        return context.at(theorem, *places)
    (p, summing), rest = choice[0], choice[1:]
    if summing:
        return context.total(p, lambda inner, k: _chosen(inner, theorem, rest, (*places, k)))
    return _chosen(context, theorem, rest, (*places, p))


def _weighted(
    context: Context, theorem: Theorem, choice: Choice, sums: list[Atom]
) -> list[Theorem]:
    """Summed over its last position, with weights that turn one of its terms into one of `sums`."""
    length, places = choice[-1][0], [p for p, _ in choice[:-1]]
    if not (sums := [atom for atom in sums if atom.args[0] == length]):
        return []
    inner, k = context.below(length)
    if not (each := inner.at(theorem, *places, k())) or len(each.clause) != 1:
        return []
    weights: dict[Formula, None] = {}
    for atom, own in itertools.product(sums, each.fact.formula.terms):
        varying = tuple(factor for factor in own if k in factor[0].free)
        for wanted in term_at(atom, k()).terms:
            factor = quotient(wanted, varying) if varying else None
            if factor and (each.fact.relation == "==" or term(factor).sign):
                weights[term(factor)] = None
    found = (
        context.total(length, lambda *_: scaled(each, w)) for w in list(weights)[:_MOST_WEIGHTS]
    )
    return list(filter(None, found))
