"""Proofs from the signs of derivatives, for inequalities that are tight at a point or on a line."""

import contextlib
import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from checks.engine.numbers.evaluation import current, spend
from checks.engine.proofs import algebra
from checks.engine.proofs.algebra import Atom, Fact, Formula, formula, replaced, within
from checks.engine.proofs.intervals import INFINITY, Span, enclose, span

CURVED = ("exp", "log", "sin", "cos", "arctan")
SMOOTH = ("inverse", "root", *CURVED)
Ends = tuple[Fraction | None, Fraction | None]
Box = dict[Atom, Ends]
Holds = Callable[[list[Fact], Fact], bool]
_MOST_ORDERS, _MOST_OPERATIONS = 5, 40_000


def unknowns(p: Formula) -> list[Atom]:
    return [atom for atom in within([p]) if atom.op in algebra.LEAVES]


def is_smooth(p: Formula, x: Atom) -> bool:
    outer = (a for a in within([p]) if a.op not in algebra.LEAVES and a.op not in SMOOTH)
    return not any(x in within(atom.args) for atom in outer)


def derivative(p: Formula, x: Atom) -> Formula:
    """With every other variable, entry and sum held still. p must be smooth in x."""

    def of_atom(atom: Atom) -> Formula:
        if atom is x or atom.op not in SMOOTH or not (inner := derivative(atom.args[0], x)).terms:
            return formula(int(atom is x))
        y, u = formula(atom), atom.args[0]
        outer = {
            "inverse": lambda: -y * y,
            "root": lambda: y ** (1 - atom.tag) / atom.tag,
            "exp": lambda: y,
            "log": lambda: u**-1,
            "sin": lambda: algebra.call("cos", None, u),
            "cos": lambda: -algebra.call("sin", None, u),
            "arctan": lambda: (1 + u * u) ** -1,
        }
        return outer[atom.op]() * inner

    slopes = {atom: of_atom(atom) for atom in p.atoms()}
    return algebra.added(
        algebra.term((*monomial, (atom, -1)), c * n) * slopes[atom]
        for monomial, c in p.terms.items()
        for atom, n in monomial
        if slopes[atom].terms
    )


def in_partial_fractions(p: Formula) -> Formula:
    """With x / (1 + x) as 1 − 1 / (1 + x), and so on, on which intervals lose less."""
    for atom in [atom for atom in p.atoms() if atom.op == "inverse"]:
        for x in atom.args[0].atoms():
            slope = atom.args[0].terms.get(((x, 1),))
            if not slope or (rest := atom.args[0] - formula(x) * slope).value is None:
                continue
            quotient = (1 - rest * formula(atom)) / slope  # x times the inverse
            while both := {
                m: c for m, c in p.terms.items() if min(dict(m).get(a, 0) for a in (x, atom)) > 0
            }:
                lowered = (algebra.term((*m, (x, -1), (atom, -1)), c) for m, c in both.items())
                p = p - Formula(both) + algebra.added(lowered) * quotient
    return p


def _needs(p: Formula, x: Atom) -> list[Fact]:
    """What makes p defined as x varies, and what makes it differentiable as well."""
    return [fact for fact in algebra.conditions(p) if x in within([fact.formula])]


def _strictly(facts: list[Fact]) -> list[Fact]:
    return [Fact(p, ">" if relation == ">=" else relation) for p, relation in facts]


def zeros(goal: Formula, facts: list[Fact]) -> Iterator[tuple[Atom, Formula]]:
    """Variables, each with a simple value at which the goal vanishes whatever the others are."""
    variables = [x for x in unknowns(goal) if is_smooth(goal, x)][:5]
    for x in variables:
        places = [formula(0), formula(1), *(formula(y) for y in variables if y is not x)]
        if x.op == "variable":
            places += [formula(end) for end in (x.tag.low, x.tag.high) if end is not None]
        for p, _ in facts:
            if (slope := p.terms.get(((x, 1),))) and x not in within(
                [at := formula(x) - p / slope]
            ):
                places.append(at)
        for place in dict.fromkeys(places):
            with contextlib.suppress(algebra.Pole):
                if not algebra.cleared(replaced(goal, {x: place}))[0].terms:
                    yield x, place


def by_slope(
    goal: Formula, facts: list[Fact], x: Atom, zero: Formula, defined: Holds, holds: Holds
) -> bool:
    """The mean value theorem: the goal is 0 at x = `zero`, and grows on the way from there to x."""
    z = algebra.fresh("between")
    along = replaced(goal, {x: z})
    needs, slope = _needs(along, z.atom), derivative(along, z.atom)
    for side in (1, -1):
        beyond = Fact((formula(x) - zero) * side, ">")
        if defined(facts, beyond.negated()):
            continue
        closed = [Fact((z - zero) * side), Fact((formula(x) - z) * side)]
        inside = [*facts, *_strictly(closed)]
        if not (
            all(defined([*facts, beyond, *closed], need) for need in needs)
            and all(defined(inside, need) for need in _strictly(needs) if need not in needs)
            and holds([*inside, *_strictly(needs)], Fact(slope * side))
        ):
            return False
    return True


def box_of(goal: Formula, facts: list[Fact]) -> Box:
    """The ranges of the goal's unknowns, narrowed by the facts that are about one of them alone."""
    box: Box = {}
    for x in unknowns(goal):
        lows, highs = [Fraction(0)] * bool(x.sign), []
        if x.op == "variable":
            lows, highs = ([end] if end is not None else [] for end in (x.tag.low, x.tag.high))
        for p, relation in facts:
            if (slope := p.terms.get(((x, 1),))) and relation != "!=":
                end = (formula(x) - p / slope).value
                lows += [end] if end is not None and (slope > 0 or relation == "==") else []
                highs += [end] if end is not None and (slope < 0 or relation == "==") else []
        box[x] = max(lows, default=None), min(highs, default=None)
    return box


def _middle(low: Fraction | None, high: Fraction | None) -> Fraction:
    """A simple number well inside, since that is where inequalities tend to be tight."""
    for mark in (0, 1, -1):
        if (low is None or low < mark) and (high is None or mark < high):
            return Fraction(mark)
    if low is None or high is None:
        return 4 * (low or high or Fraction(1))
    if low * high > 0 and max(low / high, high / low) > 16:
        exponent = sum(v.numerator.bit_length() - v.denominator.bit_length() for v in (low, high))
        return Fraction(2) ** (exponent // 2) * (1 if low > 0 else -1)
    options = (((low + high) / 2).limit_denominator(2**k) for k in range(200))
    return next(
        (m for m in options if abs(2 * m - low - high) <= (high - low) / 2), (low + high) / 2
    )


class Boxes:
    """Splits a box until, on each piece, intervals show the goal or the sign of a derivative.

    Where a formula is monotone in a variable, only one face of the piece is left to look at. It is
    found by substitution, which is exact, and so gets past a point where the goal is 0.
    """

    def __init__(self, whole: Box, holds: Holds) -> None:
        self._holds, self._reserve = holds, current().operations - _MOST_OPERATIONS
        # Plain variables, so that no sign is assumed which fails at an open end of a range.
        self._names = {x: algebra.fresh("point") for x in whole}
        self._whole = {self._names[x].atom: ends for x, ends in whole.items()}
        self._slopes: dict[tuple[Formula, Atom], Formula | None] = {}
        self._known: dict[tuple[Fact, tuple[Fact, ...]], bool] = {}

    def _follows(self, needs: list[Fact], bounds: list[Fact]) -> bool:
        for key in ((need, tuple(bounds)) for need in needs):
            if key not in self._known:
                self._known[key] = self._holds(bounds, key[0])
            if not self._known[key]:
                return False
        return True

    def _slope(self, p: Formula, x: Atom) -> Formula | None:
        """None unless p is differentiable inside the whole box."""
        if (p, x) not in self._slopes:
            smooth = is_smooth(p, x) and self._follows(
                _strictly(algebra.conditions(p)), _interior(self._whole)
            )
            self._slopes[p, x] = in_partial_fractions(derivative(p, x)) if smooth else None
        return self._slopes[p, x]

    def _face(self, p: Formula, x: Atom, end: Fraction) -> Formula | None:
        """p at x = `end`, if it is continuous up to there."""
        try:
            needs = [Fact(replaced(q, {x: formula(end)}), r) for q, r in algebra.conditions(p)]
            continuous = end not in self._whole[x] or self._follows(needs, _interior(self._whole))
            return replaced(p, {x: formula(end)}) if continuous else None
        except algebra.Pole:
            return None

    def _inside(self, p: Formula, box: Box, orders: int) -> bool:
        """Whether p ≥ 0 in the interior of the box, without splitting it."""
        spans = {x: span(*ends) for x, ends in box.items()}
        low, high = enclose(p, spans)
        if low >= 0 or high < 0 or not orders or current().operations < self._reserve:
            return bool(low >= 0)
        endless = any(None in box[x] for x in unknowns(p))
        if endless and not any(atom.op in CURVED for atom in within([p])):
            return self._follows([Fact(p)], _interior(box))  # Intervals are poor far out.
        for x in unknowns(p):
            if (slope := self._slope(p, x)) is None:
                continue
            for side, end in zip((1, -1), box[x], strict=True):
                if end is None:
                    limit = Span(-side * INFINITY, -side * INFINITY)
                    starts = bool(enclose(p, spans | {x: limit}, limit=True).low >= 0)
                else:
                    face = self._face(p, x, end)
                    starts = face is not None and self._inside(face, box, orders)
                if starts and self._inside(slope * side, box, orders - 1):
                    return True
        return False

    def prove(self, goal: Formula, facts: list[Fact]) -> bool:
        """Whether goal ≥ 0 wherever the facts hold, given that it is defined there."""
        if any(atom.op not in (*SMOOTH, *algebra.LEAVES) for atom in within([goal])):
            return False
        goal = replaced(goal, self._names)
        usable = (fact for fact in facts if set(unknowns(fact.formula)) <= set(self._names))
        limits = [
            replaced(p, self._names) for p, r in usable if r != "!=" and not algebra.conditions(p)
        ]
        # Then the goal is continuous wherever it is defined on the box, and its interior is enough.
        empty = any(None not in ends and ends[0] >= ends[1] for ends in self._whole.values())  # type: ignore[operator]
        if empty or not self._follows(algebra.conditions(goal), _interior(self._whole)):
            return False
        boxes = [self._whole]
        while boxes and current().operations >= self._reserve:
            box = boxes.pop()
            spend(20)
            spans = {x: span(*ends) for x, ends in box.items()}
            if any(enclose(p, spans).high < 0 for p in limits):
                continue
            if not self._inside(goal, box, _MOST_ORDERS if len(box) == 1 else 2):
                if not box or enclose(goal, spans).high < 0:
                    return False
                x = max(box, key=lambda x: _width(*box[x]))
                if not _width(*box[x]) > 1e-9:
                    return False
                (low, high), middle = box[x], _middle(*box[x])
                boxes += [box | {x: (low, middle)}, box | {x: (middle, high)}]
        return not boxes


def _interior(box: Box) -> list[Fact]:
    return [
        Fact((formula(x) - end) * side, ">")
        for x, ends in box.items()
        for end, side in zip(ends, (1, -1), strict=True)
        if end is not None
    ]


def _width(low: Fraction | None, high: Fraction | None) -> float:
    """On a scale that brings infinity near."""
    ends = (-math.inf if low is None else low), (math.inf if high is None else high)
    first, last = (math.atan(math.asinh(max(-1e300, min(end, 1e300))) / 4) for end in ends)
    return 0.0 if max(ends[0], -ends[1]) > 1e12 and None in (low, high) else last - first
