"""One form for things that a claim may write in several ways, and the unfolding of recurrences."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

from checks.engine.proofs.atoms import PIECEWISE, within
from checks.engine.proofs.kernel import axioms, definitions
from checks.engine.proofs.kernel.rules import Theorem
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Unknown,
    formula,
    position,
    term,
    term_at,
    total,
    unused,
)
from checks.engine.proofs.tactics.context import Context
from checks.engine.proofs.tactics.matching import look_up
from checks.engine.proofs.tactics.rewriting import Rewriter, equation_for

_MOST_NESTED = 4


class Style(NamedTuple):
    """The `states` to unfold, and for the ends of sums, as t in t + 2, the constant to keep."""

    states: frozenset[Unknown] = frozenset()
    kept: tuple[tuple[Formula, int], ...] = ()
    summing: frozenset[Unknown] = frozenset()
    """The positions of the sums around. A state at one of them stays, so that it can telescope."""


def offset(length: Formula) -> tuple[Formula, int]:
    constant = length.terms.get((), 0)
    return length - constant, int(constant)


def least_offsets(formulas: Iterable[Formula]) -> tuple[tuple[Formula, int], ...]:
    least: dict[Formula, int] = {}
    for atom in within(formulas, deep=True):
        if atom.op == "sum":
            base, constant = offset(atom.args[0])
            least[base] = min(least.get(base, constant), constant)
    names = {base: [unknown.name for unknown in base.free] for base in least}
    return tuple(
        (base, c) for base, c in least.items() if c > 0 and not any("#" in n for n in names[base])
    )


def is_summed(context: Context, state: Atom) -> bool:
    """Whether it can be written as a running sum with no other state in it."""
    closed = context.shared.closed.get(state.tag)
    return closed is not None and closed.statement.free & context.shared.updates.keys() == {
        state.tag
    }


def _is_last(context: Context, state: Atom) -> bool:
    """Whether it is a counter, or a running sum at a time that is no position, such as the end."""
    if not (closed := context.shared.closed.get(state.tag)):
        return False
    is_counter = all(atom.op != "sum" for atom in closed.statement.clause[0].formula.atoms)
    return is_counter or all(unknown.low != 0 for unknown in state.args[0].free)


def _is_copy(context: Context, state: Atom) -> bool:
    """Whether its step only takes over a row or another state."""
    p = context.shared.updates[state.tag][1].statement.clause[0].formula
    return (
        len(p.terms) == 2 == len(p.atoms)
        and all(term(m).atom and term(m).atoms[0].op == "unknown" for m in p.terms)
        and p.atoms[0].tag != p.atoms[1].tag
    )


class Canonical(Rewriter):
    def __init__(self, context: Context, style: Style = Style()) -> None:  # noqa: B008
        super().__init__(context)
        self.style = style
        means = [each for each in (*context.ground, *context.general) if _is_total(each)]
        self._totals = {u for each in means for u in each.statement.free if not u.whole}
        key = (type(self), style, context.local, len(means), len(context.shared.closed))
        self._known = context.shared.once(key, dict)

    def inside(self, context: Context) -> Rewriter:
        summing = self.style.summing | context.places[-1].free
        return type(self)(context, self.style._replace(summing=summing))

    def enters(self, atom: Atom) -> bool:
        return any(map(self._may_change, within(atom.args, deep=True)))

    def _may_change(self, atom: Atom) -> bool:
        if atom.op == "sum":
            nested = any(inner.op == "sum" for inner in atom.args[1].atoms)
            return nested or offset(atom.args[0])[1] > 0 or not self._totals.isdisjoint(atom.free)
        if atom.op == "project":
            return len(atom.args) == 3 and all(
                a.args for a in term_at(atom.args[1].atoms[0], 0).atoms
            )
        is_first = atom.tag in self.context.shared.updates and (
            atom.args[0] == 0 or _is_copy(self.context, atom) or _is_last(self.context, atom)
        )
        return atom.op in PIECEWISE or is_first or atom.tag in self.style.states

    def rule(self, atom: Atom) -> Theorem | None:
        if atom.op == "sum":
            rules = self._known_total, self._picked, self._peeled, self._reordered
            return next(filter(None, (equation_for(atom, rule(atom)) for rule in rules)), None)
        if atom.op in PIECEWISE:
            return next(filter(None, map(self.context.unit, definitions.definition(atom))), None)
        if atom.op == "project" and len(atom.args) == 3:
            return self._kept(*atom.args)
        if atom.op == "unknown" and atom.tag in self.context.shared.updates:
            return equation_for(atom, self._unfolded(atom))
        return None

    def _unfolded(self, atom: Atom) -> Theorem | None:
        context, (when, *places) = self.context, atom.args
        first, step = context.shared.updates[atom.tag]
        if when == 0:
            return context.at(first, *places)
        is_chosen = atom.tag in self.style.states
        if _is_last(context, atom) or (is_chosen and is_summed(context, atom)):
            return context.at(context.shared.closed[atom.tag], *atom.args)
        is_chosen &= when.free.isdisjoint(self.style.summing)
        if (is_chosen or _is_copy(context, atom)) and offset(when)[1] > 0:
            return context.at(step, when - 1, *places)
        return None

    def _kept(self, X: Formula, y: Formula, place: Formula) -> Theorem | None:
        """The projection of a point of the set."""
        entry = axioms.at(y, place).atom
        if entry is None:
            return None
        if entry.op == "project" and entry.args[0] == X and entry.args[-1] == place:
            inside: Theorem | None = axioms.projects_into(*entry.args[:-1])
        else:
            inside = look_up(self.context, axioms.holds("contains", X, y))
        return inside and self.context.plus(inside).unit(axioms.projection_keeps(X, y, place))

    def _known_total(self, atom: Atom) -> Theorem | None:
        """Weights add up to 1."""
        if self._totals.isdisjoint(atom.free) or len(atom.args[1].atoms) != 1:
            return None
        return look_up(self.context, Fact(formula(atom) - 1, "=="), _is_total)

    def _picked(self, atom: Atom) -> Theorem | None:
        """An entry of the identity matrix leaves one term."""
        body = term_at(atom, (k := unused(atom.free))())
        for factor in body.atoms:
            if factor.op == "same" and (slope := factor.args[0].terms.get(((k().atoms[0], 1),))):
                place = k() - factor.args[0] / slope
                if place.whole and k not in place.free and abs(slope) == 1:
                    powers = next(iter(body.terms))
                    rest = term((a, n - (a is factor)) for a, n in powers)
                    return self.context.unit(definitions.picked(atom.args[0], k, rest, place))
        return None

    def _peeled(self, atom: Atom) -> Theorem | None:
        """A running sum up to t + 1 is that up to t, and one more term."""
        base, constant = offset(atom.args[0])
        extra = constant - dict(self.style.kept).get(base, 0)
        if not (base.terms and 0 < extra <= 3):
            return None
        k = unused(atom.free)
        parts = definitions.split(atom.args[0] - extra, formula(extra), k, term_at(atom, k()))
        return self.context.unit(parts)

    def _reordered(self, atom: Atom) -> Theorem | None:
        if not any(inner.op == "sum" for inner in atom.args[1].atoms):
            return None
        found: Theorem | None = self.context.shared.once(("order", atom), lambda: _ordered(atom))
        return found


class Expanding(Canonical):
    """Also multiplies out the squares, but not those inside other functions."""

    def enters(self, atom: Atom) -> bool:
        return atom.op == "sum" and super().enters(atom)

    def _may_change(self, atom: Atom) -> bool:
        return atom.op == "square" or super()._may_change(atom)

    def rule(self, atom: Atom) -> Theorem | None:
        return definitions.definition(atom)[0] if atom.op == "square" else super().rule(atom)


def _is_total(theorem: Theorem) -> bool:
    (p, relation), *others = theorem.statement.clause or [Fact(formula(0))]
    atom = (
        (p + 1).atom or (1 - p).atom
        if relation == "==" and not others and len(p.terms) == 2
        else None
    )
    return atom is not None and atom.op == "sum" and len(atom.args[1].atoms) == 1


def _nesting(p: Formula) -> int:
    return max((1 + _nesting(atom.args[1]) for atom in p.atoms if atom.op == "sum"), default=0)


def _ordered(atom: Atom) -> Theorem | None:
    """Nested sums in the order that nests least, and then with the rounds outermost."""
    ranges: list[tuple[Unknown, Formula]] = []
    body = formula(atom)
    while len(body.terms) == 1:
        ((factors, c),) = body.terms.items()
        names = {k for k, _ in ranges}
        sums = [
            a for a, n in factors if a.op == "sum" and n > 0 and names.isdisjoint(a.args[0].free)
        ]
        if not sums:
            break
        if len(ranges) == _MOST_NESTED:
            return None
        ranges.append((k := position(f"nested {len(ranges)}"), sums[0].args[0]))
        body = term(((a, n - (a is sums[0])) for a, n in factors), c) * term_at(sums[0], k())
    atoms = within([body], deep=True)
    # How far left each position stands as an index. One that ends a running sum is a round.
    indices = [
        (len(a.args) - n, p) for a in atoms if a.op == "unknown" for n, p in enumerate(a.args)
    ]
    indices += [(_MOST_NESTED + 1, a.args[0]) for a in atoms if a.op == "sum"]
    axes = [max((rank for rank, p in indices if k in p.free), default=0) for k, _ in ranges]

    def cost(order: tuple[int, ...]) -> Any:
        p = body
        for n in order:
            p = total(ranges[n][1], ranges[n][0], p)
        return _nesting(p), [axes[n] for n in order], p.key

    best = min(itertools.permutations(range(len(ranges))), key=cost)
    return definitions.reordered(ranges, best, body)
