"""What is true by the meaning of each kind of atom."""

from collections.abc import Sequence

from checks.engine.proofs.kernel.rules import Theorem, _either, _made
from checks.engine.proofs.kernel.statements import Fact, Ranges, below, forall, limits
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Unknown,
    added,
    bind,
    formula,
    require,
    same,
    substituted,
    term,
    term_at,
    total,
    unused,
)


def _true(*facts: Fact) -> Theorem:
    return _made(_either(*facts))


def pieces(atom: Atom) -> tuple[Fact, Formula, Formula] | None:
    """For an atom with two cases: a condition, its value if that holds, and its value if not."""
    args = atom.args
    if atom.op == "abs":
        return Fact(args[0]), args[0], -args[0]
    if atom.op == "max":
        return Fact(args[0] - args[1]), args[0], args[1]
    if atom.op == "min":
        return Fact(args[1] - args[0]), args[0], args[1]
    if atom.op == "choose":
        return Fact(args[0]), args[1], args[2]
    if atom.op == "same":
        return Fact(args[0], "=="), formula(1), formula(0)
    return None


def definition(atom: Atom) -> list[Theorem]:
    x, op = formula(atom), atom.op
    if op == "unknown":
        return [_true(fact) for fact in limits(atom.tag, x)]
    if cases := pieces(atom):
        condition, yes, no = cases
        return [
            _true(condition.negated(), Fact(x - yes, "==")),
            _true(condition, Fact(x - no, "==")),
        ]
    p = atom.args[0]
    if op == "square":
        return [_true(Fact(x - p * p, "=="))]
    if op == "inverse":
        return [_true(Fact(p, "=="), Fact(x * p - 1, "=="))]
    if op == "root":
        return [_true(Fact(-p, ">"), Fact(x**atom.tag - p, "=="))]
    if op == "floor":
        return [_true(Fact(p - x)), _true(Fact(x + 1 - p, ">"))]
    if op == "sum":
        return [_true(Fact(p, ">"), Fact(x, "=="))]
    if op in ("largest", "argmax"):
        k = unused(atom.free)
        top, where = (bind(name, p, k, term_at(atom, k())) for name in ("largest", "argmax"))
        return [
            _true(Fact(-p), below(where, p)),
            _true(Fact(-p), Fact(top - term_at(atom, where), "==")),
            _made(forall([(k, p)], [Fact(top - term_at(atom, k()))])),
        ]
    return []


def gap(p: Formula) -> Theorem:
    """No whole number lies between 0 and 1."""
    require(p.whole, "it is a whole number")
    return _true(Fact(-p), Fact(p - 1))


def cleared(fact: Fact, atom: Atom, side: int) -> Theorem:
    """A fact, multiplied by a power of what an atom divides by, if that is positive times `side`.

    If `side` is 0, the divisor need only differ from 0, and the power is even.
    """
    require(atom.op == "inverse" and side in (-1, 0, 1), "it divides by something of that sign")
    divisor, powers = atom.args[0], {m: dict(m).get(atom, 0) for m in fact.formula.terms}
    most = max(powers.values(), default=0)
    most += most % 2 if side == 0 else 0
    parts = (
        term((f for f in m if f[0] is not atom), c) * divisor ** (most - powers[m])
        for m, c in fact.formula.terms.items()
    )
    unless = Fact(-side * divisor) if side else Fact(divisor, "==")
    return _true(unless, fact.negated(), Fact(added(parts) * (side or 1) ** most, fact.relation))


def split(first: Formula, second: Formula, k: Unknown, body: Formula) -> Theorem:
    """A sum over `first` + `second` positions, in two parts."""
    later = total(second, k, substituted(body, {k: k() + first}))
    require(k not in first.free, "the first length does not depend on the position")
    difference = total(first + second, k, body) - total(first, k, body) - later
    return _true(Fact(-first, ">"), Fact(-second, ">"), Fact(difference, "=="))


def reordered(ranges: Ranges, order: Sequence[int], body: Formula) -> Theorem:
    """Nested sums may be taken in any `order`."""
    require(sorted(order) == list(range(len(ranges))), "each sum is taken once")
    names = {k for k, _ in ranges}
    require(len(names) == len(ranges), "the positions differ")
    require(all(names.isdisjoint(n.free) for _, n in ranges), "no length depends on a position")
    one = other = body
    for n, m in zip(range(len(ranges)), order, strict=True):
        one = total(ranges[-1 - n][1], ranges[-1 - n][0], one)
        other = total(ranges[m][1], ranges[m][0], other)
    return _true(Fact(one - other, "=="))


def picked(length: Formula, k: Unknown, body: Formula, place: Formula) -> Theorem:
    """A sum in which only the term at one place counts."""
    require(place.whole and k not in place.free, "the place is one whole number")
    difference = total(length, k, same(k() - place) * body) - substituted(body, {k: place})
    return _true(Fact(-place, ">"), below(place, length).negated(), Fact(difference, "=="))
