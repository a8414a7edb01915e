"""What the states of a recurrence keep from round to round, found without being told."""

from collections.abc import Iterator
from typing import NamedTuple

from checks.engine.proofs.atoms import has, is_closed, within
from checks.engine.proofs.kernel import axioms
from checks.engine.proofs.kernel.rules import Theorem
from checks.engine.proofs.kernel.statements import Fact, Ranges, forall
from checks.engine.proofs.kernel.terms import (
    Formula,
    Unknown,
    bind,
    position,
    substituted,
    total,
)
from checks.engine.proofs.tactics.context import Context, within_budget
from checks.engine.proofs.tactics.strategy import LIGHT, THOROUGH, Prover
from checks.engine.proofs.translation.paths import Component

_OPERATIONS = 80_000
"""For each guess."""
Guess = tuple[Ranges, Fact, int]


class Needs(NamedTuple):
    """The unknowns whose sign a claim's operations may need, and those that must be `definite`."""

    signed: frozenset[Unknown]
    definite: frozenset[Unknown]


def closed_form(context: Context, state: Component) -> Theorem | None:
    """A state to which each round adds something is a running sum."""
    t, earlier = state.time, position("earlier")
    change = state.value - state.at(t())
    if state.unknown in change.free or len(change.terms) > 8:
        return None
    difference = (
        state.at(t()) - state.start - total(t(), earlier, substituted(change, {t: earlier()}))
    )
    statement = forall([(t, state.rounds + 1), *state.places], [Fact(difference, "==")])
    return within_budget(_OPERATIONS, lambda: Prover(LIGHT).along(context, statement))


def invariants(context: Context, states: list[Component], needs: Needs) -> list[Theorem]:
    """Those that hold from the start, or after every round."""
    found: list[Theorem] = []
    guesses = [
        (state, guess) for state in states for guess in _guesses(context, state, states, needs)
    ]
    guesses.sort(key=lambda guess: has([guess[1][1].formula], "contains"))  # Weights come first.
    for _ in range(2):  # One may rest on another that comes later.
        left, before = [], len(found)
        for state, guess in guesses:
            if theorem := within_budget(_OPERATIONS, lambda: _kept(context, state, *guess)):
                found.append(theorem)
                context = context.plus(theorem)
            else:
                left.append((state, guess))
        if len(found) == before:
            break
        guesses = left
    return found


def _kept(
    context: Context, state: Component, places: Ranges, fact: Fact, effort: int
) -> Theorem | None:
    t, prover = state.time, Prover(effort)
    if found := prover.along(context, forall([(t, state.rounds + 1), *places], [fact])):
        return found
    if prover.stuck and prover.stuck.where == "first" and state.unknown not in state.value.free:
        return prover.directly(
            context, forall([(t, state.rounds), *places], [fact.at({t: t() + 1})])
        )
    return None


def _guesses(
    context: Context, state: Component, states: list[Component], needs: Needs
) -> Iterator[Guess]:
    places, entry = state.places, state.at(state.time())
    atoms = within([state.value, state.start], deep=True)
    scales = all(state.unknown in (a.tag for a, _ in monomial) for monomial in state.value.terms)
    if (state.unknown in needs.signed or scales) and entry.sign < 2:
        yield places, Fact(entry, ">"), LIGHT
    if (state.unknown in needs.signed or scales) and not entry.sign:
        yield places, Fact(entry), LIGHT
    if not places:
        return
    *outer, (j, size) = places
    vector = bind("entries", size, j, entry)
    every = within([part for each in states for part in (each.value, each.start)], deep=True)
    sets = dict.fromkeys(
        a.args[0] for a in every if a.op == "project" and axioms.length_of(a.args[1]) == size
    )
    is_mixture = state.unknown not in state.value.free and any(
        a.op == "sum" and j in a.free for a in state.value.atoms
    )
    if is_mixture or has([state.value, state.start], "project"):
        yield from (
            (outer, axioms.holds("contains", X, vector), LIGHT) for X in sets if is_closed(X)
        )
    divisors = (a for monomial in state.value.terms for a in _divisors(monomial))
    if any(a.op == "sum" and size - a.args[0] in (0, 1) for a in divisors):
        yield outer, Fact(total(size, j, entry) - 1, "=="), LIGHT
        if not entry.sign:
            yield places, Fact(entry), LIGHT
    if outer and outer[-1][1] == size and state.unknown in needs.definite:
        yield (
            outer[:-1],
            axioms.holds("definite", bind("entries", size, outer[-1][0], vector)),
            LIGHT,
        )
    if any(a.op in ("choose", "max", "min") for a in atoms) and any(a.op == "root" for a in atoms):
        for radius in _radii(context, size):
            yield outer, Fact(radius - total(size, j, entry * entry)), THOROUGH


def _divisors(monomial: tuple) -> list:  # type: ignore[type-arg]
    below = (a.args[0].atoms if a.op == "inverse" else [a] * (n < 0) for a, n in monomial)
    return [atom for each in below for atom in each]


def _radii(context: Context, size: Formula) -> list[Formula]:
    """The squared radii of the balls that the inputs lie in."""
    found: dict[Formula, None] = {}
    for theorem in (*context.ground, *context.general):
        for p, relation in theorem.statement.clause[-1:]:
            atom = p.atoms[0] if len(p.atoms) == 1 and len(p.terms) == 2 else None
            if atom and atom.op == "sum" and atom.args[0] == size and relation == ">=":
                if (radius := (p + atom).value) is not None and radius > 0:
                    found[p + atom] = None
    return list(found)[:2]
