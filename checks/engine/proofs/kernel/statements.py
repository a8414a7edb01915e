"""What can be claimed of formulas."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from checks.engine.proofs.kernel.terms import (
    Formula,
    Unknown,
    position,
    require,
    substituted,
    unused,
)

_OPPOSITE = {">=": ">", ">": ">=", "==": "!=", "!=": "=="}


class Fact(NamedTuple):
    """That a `formula` has a `relation` to 0: ">=", ">", "==" or "!="."""

    formula: Formula
    relation: str = ">="

    def negated(self) -> "Fact":
        ordered = self.relation in (">=", ">")
        return Fact(-self.formula if ordered else self.formula, _OPPOSITE[self.relation])

    def at(self, values: Mapping[Unknown, Formula]) -> "Fact":
        return Fact(substituted(self.formula, values), self.relation)

    @property
    def evident(self) -> bool:
        """Whether the ranges of the unknowns show it."""
        if self.relation == "==":
            return not self.formula.terms
        if self.relation == "!=":
            return 2 in (self.formula.sign, (-self.formula).sign)
        return self.formula.sign >= {">": 2, ">=": 1}[self.relation]


Clause = tuple[Fact, ...]
"""At least one of these facts holds. The empty clause is false."""
Ranges = Sequence[tuple[Unknown, Formula]]
"""Positions, each with the length that it is below. A length may depend on earlier positions."""


def _quantified(n: int) -> Unknown:
    return position(f"#all{n}")


@dataclass(frozen=True)
class Statement:
    """That a `clause` holds at all positions below the `lengths`. `forall` makes one."""

    clause: Clause
    lengths: tuple[Formula, ...] = ()

    def __post_init__(self) -> None:
        require(all(length.whole for length in self.lengths), "a length is a whole number")
        parts = [*enumerate(self.lengths), *((len(self.lengths), p) for p, _ in self.clause)]
        for count, p in parts:
            bound = {unknown for unknown in p.free if unknown.name.startswith("#")}
            require(bound <= set(map(_quantified, range(count))), "every position is in scope")

    @functools.cached_property
    def free(self) -> frozenset[Unknown]:
        parts = [*self.lengths, *(fact.formula for fact in self.clause)]
        bound = map(_quantified, range(len(self.lengths)))
        return frozenset().union(*(p.free for p in parts)).difference(bound)

    def at(self, *places: Formula) -> tuple[list[Formula], Clause]:
        """Its lengths and its clause, with `places` for its positions."""
        values = dict(zip(map(_quantified, range(len(self.lengths))), places, strict=True))
        lengths = [substituted(length, values) for length in self.lengths]
        return lengths, tuple(fact.at(values) for fact in self.clause)

    def opened(self, taken: frozenset[Unknown] = frozenset()) -> tuple[Ranges, Clause]:
        """The same at new positions, which are not among those `taken`."""
        names: list[Unknown] = []
        for _ in self.lengths:
            names.append(unused(taken.union(self.free, names)))
        lengths, clause = self.at(*(k() for k in names))
        return list(zip(names, lengths, strict=True)), clause

    def first_at(self, place: Formula) -> "Statement":
        """What it says where its first position is `place`."""
        ((k, _), *others), clause = self.opened(place.free)
        ranges = [(other, substituted(length, {k: place})) for other, length in others]
        return forall(ranges, (fact.at({k: place}) for fact in clause))


def forall(ranges: Ranges, clause: Iterable[Fact]) -> Statement:
    values: dict[Unknown, Formula] = {}
    lengths = []
    for n, (k, length) in enumerate(ranges):
        lengths.append(substituted(length, values))
        values[k] = _quantified(n)()
    return Statement(tuple(fact.at(values) for fact in clause), tuple(lengths))


def that(*clause: Fact) -> Statement:
    return Statement(clause)


def below(place: Formula, length: Formula) -> Fact:
    """For whole numbers."""
    return Fact(length - 1 - place)


def limits(unknown: Unknown, value: Formula) -> list[Fact]:
    """That a value is in the range of an unknown."""
    found = []
    if unknown.low is not None:
        found.append(Fact(value - unknown.low, ">" if unknown.open_low else ">="))
    if unknown.high is not None:
        found.append(Fact(-value + unknown.high, ">" if unknown.open_high else ">="))
    return found
