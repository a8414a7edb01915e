"""Proofs from intervals and the signs of derivatives, for inequalities that are tight somewhere."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from flint import fmpq

from checks.engine.numbers.evaluation import current, spend
from checks.engine.proofs.atoms import ARITHMETIC, CURVED, has, leaves, replaced, within
from checks.engine.proofs.kernel.calculus import Box, bounded, derivative, in_box, rising
from checks.engine.proofs.kernel.definitions import definition
from checks.engine.proofs.kernel.functions import FUNCTIONS, span
from checks.engine.proofs.kernel.rules import Theorem, combine, specialise, weaken
from checks.engine.proofs.kernel.statements import Fact, limits
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Unknown,
    added,
    enclose,
    formula,
    substituted,
    term,
)
from checks.engine.proofs.tactics.arithmetic import rational_below
from checks.engine.proofs.tactics.context import Context, Prove, absurd, cut_all, forgetting
from checks.engine.proofs.tactics.problem import Name
from checks.engine.proofs.tactics.rewriting import Replacing

_SMOOTH = ("inverse", "root", "square", *(name for name, f in FUNCTIONS.items() if f.slope))
_MOST_ORDERS, _MOST_OPERATIONS = 5, 60_000
Ends = tuple[fmpq | None, fmpq | None]


def is_smooth(p: Formula, x: Atom) -> bool:
    outer = (a for a in within([p]) if a.op in ARITHMETIC and a.op not in _SMOOTH)
    return not any(x in within(atom.args) for atom in outer)


def slope_in(p: Formula, x: Atom) -> Formula:
    """With every other leaf held still. p must be smooth in x."""
    z = Unknown("varying", low=fmpq(0) if x.sign else None, open_low=x.sign == 2)
    return substituted(derivative(replaced(p, {x: z()}), z)[0], {z: formula(x)})


def numerator(p: Formula) -> Formula:
    for _ in range(100):
        if not (inverses := [atom for atom in p.atoms if atom.op == "inverse"]):
            break
        atom = max(inverses, key=lambda a: a.key)
        most = max(dict(m).get(atom, 0) for m in p.terms)
        p = added(
            term((f for f in m if f[0] is not atom), c)
            * atom.args[0] ** (most - dict(m).get(atom, 0))
            for m, c in p.terms.items()
        )
    return p


def zeros(context: Context, goal: Formula) -> Iterator[tuple[Atom, Formula]]:
    """Leaves, each with a simple value at which the goal vanishes whatever the others are."""
    variables = [x for x in leaves(goal) if is_smooth(goal, x)][:5]
    for x in variables:
        places = [formula(0), formula(1), *(formula(y) for y in variables if y is not x)]
        if x.op == "unknown":
            places += [formula(end) for end in (x.tag.low, x.tag.high) if end is not None]
        for p, _ in context.units:
            if (slope := p.terms.get(((x, 1),))) and x not in within(
                [at := formula(x) - p / slope]
            ):
                places.append(at)
        for place in dict.fromkeys(places):
            poles = (a.args[0] for a in within([goal]) if a.op in ("inverse", "log"))
            if place == 0 and any(n < 0 for m in goal.terms for a, n in m if a is x):
                continue
            if all(replaced(q, {x: place}).terms for q in poles):
                if not _is_left(numerator(replaced(goal, {x: place}))):
                    yield x, place


def _is_left(p: Formula) -> bool:
    """Whether anything is left of it, apart from logarithms of quotients that are 1."""
    ones = {a: formula(0) for a in p.atoms if a.op == "log" and not numerator(a.args[0] - 1).terms}
    return bool(replaced(p, ones).terms)


def _between(
    context: Context,
    p: Formula,
    x: Atom,
    end: Formula,
    side: int,
    sign: int,
    defined: Prove,
    holds: Callable[[Context, Fact, Unknown], Theorem | None],
) -> Theorem | None:
    """That p is at least its value at x = `end`, where x is on that `side` of it."""
    z = Unknown(f"between {context.level}", low=fmpq(0) if sign else None, open_low=sign == 2)
    along = context.shared.once(("along", p, x, z), lambda: replaced(p, {x: z()})) * side
    slope, continuous, smooth = context.shared.once(
        ("slope", along, z), lambda: derivative(along, z)
    )
    a, b = (end, formula(x))[::side]
    if any(fact.at({z: end}).negated().evident for fact in continuous):
        return None
    closed = context.assuming(Fact(z() - a), Fact(b - z()))
    inside = context.assuming(Fact(z() - a, ">"), Fact(b - z(), ">"))
    inside.level += 1
    conditions = [(closed, fact) for fact in continuous] + [(inside, fact) for fact in smooth]
    proofs = []
    for where, fact in conditions:
        if not (proof := defined(where, fact)):
            return None
        proofs.append(proof)
    inside = inside.plus(*proofs)
    if not (positive := holds(inside, Fact(slope), z)):
        return None
    owed = [Fact(b - a), *limits(z, a), *limits(z, b)]
    return cut_all(rising(along, z, a, b, [*proofs, positive]), (defined(context, f) for f in owed))


def by_slope(
    context: Context, goal: Fact, x: Atom, zero: Formula, defined: Prove, holds: Prove
) -> Theorem | None:
    """The mean value theorem: the goal is 0 at x = `zero`, and grows on the way from there to x."""

    def on_side(inner: Context, side: int) -> Theorem | None:
        relations = ((2, ">"), (1, ">="))
        signs = (
            s for s, r in relations if all(inner.quick(Fact(q, r)) for q in (zero, formula(x)))
        )
        found = _between(
            inner, goal.formula, x, zero, side, next(signs, 0), defined, lambda c, f, _: holds(c, f)
        )
        return context.shared.by(
            "the sign of a derivative", found and defined(inner.plus(found), goal)
        )

    for side in (1, -1):
        if known := defined(context, Fact((formula(x) - zero) * side)):
            return on_side(context.plus(known), side)
    above = Fact(formula(x) - zero)
    return context.cases(above, goal, lambda c, _: on_side(c, 1 if above in c.units else -1))


def box_of(context: Context, p: Formula) -> dict[Atom, Ends]:
    """The ranges of the leaves, narrowed by the facts that are about one of them alone."""
    box = {}
    for x in leaves(p):
        lows, highs = [fmpq(0)] * bool(x.sign), []
        if x.op == "unknown":
            lows, highs = ([end] if end is not None else [] for end in (x.tag.low, x.tag.high))
        for q, relation in context.units:
            if (slope := q.terms.get(((x, 1),))) and relation != "!=":
                end = (formula(x) - q / slope).value
                lows += [end] if end is not None and (slope > 0 or relation == "==") else []
                highs += [end] if end is not None and (slope < 0 or relation == "==") else []
        box[x] = max(lows, default=None), min(highs, default=None)
    return box


def _middle(low: fmpq | None, high: fmpq | None) -> fmpq:
    """A simple number well inside, since that is where inequalities tend to be tight."""
    for mark in (0, 1, -1):
        if (low is None or low < mark) and (high is None or mark < high):
            return fmpq(mark)
    if low is None or high is None:
        return 4 * (low or high or fmpq(1))
    if low * high > 0 and max(low / high, high / low) > 16:
        exponent = sum(v.p.bit_length() - v.q.bit_length() for v in (low, high))
        return fmpq(2) ** (exponent // 2) * (1 if low > 0 else -1)
    centre = (low + high) / 2
    near = (Fraction(int(centre.p), int(centre.q)).limit_denominator(2**k) for k in range(200))
    options = (fmpq(*each.as_integer_ratio()) for each in near)
    return next((m for m in options if abs(m - centre) <= (high - low) / 4), centre)


def _width(low: fmpq | None, high: fmpq | None) -> float:
    """On a scale that brings infinity near."""
    ends = (-math.inf if low is None else float(low)), (math.inf if high is None else float(high))
    first, last = (math.atan(math.asinh(max(-1e300, min(end, 1e300))) / 4) for end in ends)
    return 0.0 if max(ends[0], -ends[1]) > 1e12 and None in (low, high) else last - first


def _in_partial_fractions(
    context: Context, p: Formula
) -> tuple[Formula, list[tuple[Formula, Theorem]]]:
    """With x / (1 + x) as 1 − 1 / (1 + x), on which intervals lose less, and what was taken off."""
    taken = []
    for atom in [atom for atom in p.atoms if atom.op == "inverse"]:
        for x in atom.args[0].atoms:
            slope = atom.args[0].terms.get(((x, 1),))
            if not slope or (atom.args[0] - formula(x) * slope).value is None:
                continue
            one = context.unit(definition(atom)[0])
            while one and (
                both := [m for m in p.terms if min(dict(m).get(a, 0) for a in (x, atom)) > 0]
            ):
                lowered = (
                    term(((a, n - (a in (x, atom))) for a, n in m), p.terms[m]) for m in both
                )
                taken.append((weight := added(lowered) / slope, one))
                p -= weight * one.zero
    return p, taken


class Boxes:
    """Splits a box until, on each piece, intervals show the goal or the sign of a derivative.

    Where a formula is monotone in a leaf, only one face of the piece is left to look at. It is
    found by substitution, which is exact, and so gets past a point where the goal is 0.
    """

    def __init__(self, defined: Prove, orders: int = _MOST_ORDERS) -> None:
        self._defined, self._orders = defined, orders
        self._reserve = current().operations - _MOST_OPERATIONS

    def prove(self, context: Context, goal: Fact) -> Theorem | None:
        box = box_of(context, goal.formula)
        ends = [context.quick(fact) or self._defined(context, fact) for fact in in_box(box)]
        own = (
            each for each in context.units.values() if set(leaves(each.fact.formula)) <= set(box)
        )
        narrow = context.holding([*own, *filter(None, ends)])
        self._limits = [each for each in narrow.ground if each not in ends]
        method = "derivatives with intervals" if self._orders else "interval arithmetic"
        return context.shared.by(method, self._cover(narrow, goal, box) if all(ends) else None)

    def _cover(self, context: Context, goal: Fact, box: dict[Atom, Ends]) -> Theorem | None:
        spend(20)
        for limit in self._limits:
            p, relation = limit.fact
            if relation != "!=" and (beyond := self._bounded(context, Fact(-p, ">"), box)):
                return weaken(absurd((1, beyond), (1, limit)), goal)
        orders = self._orders if len(box) == 1 else min(2, self._orders)
        if found := self._inside(context, goal, box, orders):
            return found
        wide = [x for x in box if _width(*box[x]) > (0 if x.whole else 1e-9)]
        spans = {x: span(*ends) for x, ends in box.items()}
        hopeless = enclose(goal.formula, spans).high < 0 and not self._limits
        if not wide or hopeless or current().operations < self._reserve or len(context.local) > 150:
            return None
        x = max(wide, key=lambda x: _width(*box[x]))
        (low, high), middle = box[x], _middle(*box[x])
        if x.whole:
            middle = fmpq(middle.ceil())
        above = Fact(formula(x) - middle)

        def half(inner: Context, _: Fact) -> Theorem | None:
            ends = (middle, high) if above == inner.local[-1].clause[0] else (low, middle - x.whole)
            known = [inner.quick(fact) for fact in in_box({x: ends})]
            return self._cover(inner.plus(*filter(None, known)), goal, box | {x: ends})

        return context.cases(above, goal, half)

    def _bounded(self, context: Context, goal: Fact, box: Box) -> Theorem | None:
        p, relation = goal
        spend(4 * len(p.terms))
        box = {x: box[x] for x in leaves(p) if x in box}
        nonzero: list[Formula] = []
        least = rational_below(enclose(p, {x: span(*ends) for x, ends in box.items()}, nonzero).low)
        if least is None or not Fact(formula(least), relation).evident:
            return None
        owed = [*in_box(box), *(Fact(q, "!=") for q in nonzero)]
        found = cut_all(bounded(p, box, least), (self._defined(context, fact) for fact in owed))
        return found and combine(goal, (1, found))

    def _inside(
        self, context: Context, goal: Fact, box: dict[Atom, Ends], orders: int
    ) -> Theorem | None:
        """Without splitting the box."""
        p = goal.formula
        if goal.evident:
            return combine(goal)
        if found := self._bounded(context, goal, box):
            return found
        spans = {x: span(*ends) for x, ends in box.items()}
        if not orders or goal.relation != ">=" or current().operations < self._reserve:
            return None
        if enclose(p, spans).high < 0:
            return None
        own = leaves(p)
        if (len(own) == 1 or any(None in box[x] for x in own)) and not has([p], *CURVED):
            return self._defined(context, goal)  # Z3 beats intervals in one variable, and far out.
        for x in (x for x in own if is_smooth(p, x)):
            for side, end in zip((1, -1), box[x], strict=True):
                if end is None:
                    found = self._from_infinity(context, p, x, box, orders) if side < 0 else None
                else:
                    found = self._from_face(context, p, x, side, box, orders)
                if found:
                    return found
        return None

    def _from_face(
        self, context: Context, p: Formula, x: Atom, side: int, box: dict[Atom, Ends], orders: int
    ) -> Theorem | None:
        low, end = box[x][0], formula(box[x][side < 0] or 0)
        if end == 0 and any(
            n < 0
            for q in [p, *(a.args[0] for a in within([p]) if a.op in ARITHMETIC)]
            for m in q.terms
            for a, n in m
            if a is x
        ):
            return None
        if not (face := self._inside(context, Fact(replaced(p, {x: end})), box, orders)):
            return None

        def holds(inner: Context, slope: Fact, z: Unknown) -> Theorem | None:
            name = None
            if low == 0 and not z.open_low and (positive := inner.quick(Fact(z(), ">"))):
                name = Name(
                    Unknown(f"{z.name}, positive", fmpq(0), open_low=True), z(), (positive,)
                )
                rewrite = Replacing(inner, {z().atoms[0]: name.equation})
                inner = inner.holding(map(rewrite, inner.ground))
            q = rewrite.value(slope.formula) if name else slope.formula
            y = (name.unknown if name else z)().atoms[0]
            inner = inner.plus(*filter(None, map(inner.quick, in_box({y: box[x]}))))
            simpler, taken = _in_partial_fractions(inner, q)
            if not (found := self._inside(inner, Fact(simpler), box | {y: box[x]}, orders - 1)):
                return None
            if name and (moved := rewrite.of_formula(slope.formula)):
                taken.append((formula(1), moved))
            found = combine(slope, (1, found), *taken)
            return forgetting(found, name.unknown, name.value, *name.signs) if name else found

        sign = 0 if low is None or low < 0 else 2 if low > 0 or (x.sign == 2 and side < 0) else 1
        growth = _between(context, p, x, end, side, sign, self._defined, holds)
        return growth and self._closing(context, Fact(p), growth, face)

    def _closing(self, context: Context, goal: Fact, *parts: Theorem) -> Theorem | None:
        if added(part.fact.formula for part in parts) == goal.formula:
            return combine(goal, *((1, part) for part in parts))
        return self._defined(context.plus(*parts), goal)

    def _from_infinity(
        self, context: Context, p: Formula, x: Atom, box: dict[Atom, Ends], orders: int
    ) -> Theorem | None:
        """In terms of y = 1/x, if that goes on to y = 0."""
        low = box[x][0]
        if low is None or low <= 0 or len(leaves(p)) > 1:
            return None
        y, positive = (
            Unknown(f"reciprocal {context.level}", fmpq(0), open_low=o) for o in (False, True)
        )
        q = replaced(p, {x: positive() ** -1})
        if any(
            n < 0
            for r in [q, *(a.args[0] for a in within([q]) if a.args)]
            for m in r.terms
            for _, n in m
        ):
            return None
        near = {y().atoms[0]: (fmpq(0), 1 / low)}
        inner = context.assuming(*in_box(near))
        inner.level += 1
        if not (found := self._inside(inner, Fact(substituted(q, {positive: y()})), near, orders)):  # type: ignore[arg-type]
            return None
        values = {y: formula(x) ** -1}
        owed = (self._defined(context, fact.at(values)) for fact in in_box(near))
        found = cut_all(specialise(found, values), owed)
        return found and self._closing(context, Fact(p), found)
