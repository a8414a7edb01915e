"""Using another claim's theorems at the arguments of a citation."""

import itertools
from collections.abc import Iterator

from checks.engine.proofs.atoms import by_name
from checks.engine.proofs.kernel.rules import Theorem, cut, discharge, generalise, specialise
from checks.engine.proofs.kernel.statements import Statement
from checks.engine.proofs.kernel.terms import Formula, Unknown, position, slot, substituted, total
from checks.engine.proofs.tactics.context import Context
from checks.engine.proofs.tactics.geometry import hash_of
from checks.engine.proofs.tactics.strategy import LIGHT, Prover
from checks.engine.proofs.translation.paths import Component, Path
from checks.engine.proofs.translation.steps import Citation

_MOST_MATCHES = 200


def _inputs(citation: Citation, path: Path) -> dict[Unknown, Formula]:
    values: dict[Unknown, Formula] = {}
    for name, (entry, shape) in citation.values.items():
        if f".{name}" in path.inputs:
            own, own_shape = path.inputs[f".{name}"]
            for p, value in [(own, entry), *zip(own_shape, shape, strict=False)]:
                if p.atom and p.atom.op == "unknown":
                    values.setdefault(p.atom.tag, value)
    return values


def _as_state(citation: Citation, state: Component, entry: Formula, ndim: int) -> Formula:
    """Between its round and its own axes, an array may have the last axes of the batch."""
    count = len(state.places)
    outer = citation.batch[len(citation.batch) - max(0, ndim - 1 - count) :]
    places = [slot(0)(), *outer, *(slot(n + 1)() for n in range(count))]
    return substituted(entry, {slot(n): place for n, place in enumerate(places)})


def _states(citation: Citation, path: Path, values: dict[Unknown, Formula]) -> list[Formula]:
    """The caller's states that have the shapes of the claim's own, and the most like them."""
    theirs = [state for each in path.states for state in each]
    if citation.states is not None or not theirs:
        given = zip(theirs, citation.states or [], strict=False)
        return [_as_state(citation, state, *array) for state, array in given]
    if not citation.batch and [s.unknown for s in theirs] == [s.unknown for s in citation.own]:
        if all(len(a.places) == len(b.places) for a, b in zip(theirs, citation.own, strict=True)):
            return [s.unknown(*(slot(n)() for n in range(len(s.places) + 1))) for s in theirs]

    def entry(own: Component, count: int) -> Formula:
        return own.unknown(slot(0)(), *citation.batch, *(slot(n + 1)() for n in range(count)))

    def fitting(state: Component) -> Iterator[Component]:
        shape = [substituted(length, values) for _, length in state.places]
        for own in citation.own:
            if [length for _, length in own.places[len(citation.batch) :]] == shape:
                if len(own.places) == len(shape) + len(citation.batch):
                    yield own

    def likeness(choice: tuple[Component, ...]) -> int:
        pairs = list(zip(theirs, choice, strict=True))
        every = values | {state.unknown: entry(own, len(state.places)) for state, own in pairs}
        shared = 0
        for state, own in pairs:
            places = [*citation.batch, *(k() for k, _ in state.places)]
            renamed = {k: p for (k, _), p in zip(own.places, places, strict=True)} | {
                own.time: state.time()
            }
            for mine, other in ((own.value, state.value), (own.start, state.start)):
                shared += substituted(mine, renamed) == substituted(other, every)
        return shared

    choices = (
        c for c in itertools.product(*map(fitting, theirs)) if len({s.unknown for s in c}) == len(c)
    )
    best = max(itertools.islice(choices, _MOST_MATCHES), key=likeness, default=())
    return [entry(own, len(state.places)) for own, state in zip(best, theirs, strict=False)]


def _running_sums(path: Path, values: dict[Unknown, Formula]) -> Iterator[tuple[Unknown, Formula]]:
    """A state that the caller lacks is the sum of what each round adds to it."""
    for state in (state for each in path.states for state in each):
        change = state.value - state.at(state.time())
        if state.unknown not in values.keys() | change.free:
            k = position("earlier")
            p = state.start + total(state.time(), k, substituted(change, {state.time: k()}))
            names = [state.time, *(j for j, _ in state.places)]
            p = substituted(p, {name: slot(n)() for n, name in enumerate(names)})
            yield state.unknown, substituted(p, values)


def cited(
    context: Context, citation: Citation, path: Path, theorems: list[Theorem], prover: Prover
) -> list[Theorem] | None:
    """The `theorems` of one `path` through the cited claim, as facts of the caller's.

    None if one of their hypotheses could not be proved.
    """
    values = _inputs(citation, path)
    theirs = (state.unknown for each in path.states for state in each)
    values |= dict(zip(theirs, _states(citation, path, values), strict=False))
    roots = zip(path.roots, citation.roots, strict=False)
    values |= {root.unknown: own.unknown(slot(0)()) for root, own in roots}
    values |= dict(_running_sums(path, values))
    places: dict[Unknown, Formula] = {}
    ranges = []
    for k, length in citation.ranges:
        context, new = context.below(length := substituted(length, places))
        places[k] = new()
        ranges.append((new, length))
    values = {unknown: substituted(values[unknown], places) for unknown in by_name(values)}
    branches = [
        event.statement.clause[0].at(values) for event in path.events if event.role == "branch"
    ]
    cases = [fact.at(places).negated() for fact in citation.unless] + branches
    if any(context.quick(fact.negated()) for fact in cases):
        return []
    outer, context = context, context.assuming(*cases)
    proofs: dict[Statement, Theorem] = {}
    found = []
    for theorem in theorems:
        theorem = specialise(theorem, values)
        for statement in sorted(theorem.hypotheses, key=hash_of):
            if statement not in proofs:
                if not (proof := prover.prove(context, statement)):
                    return None
                proofs[statement] = proof
            theorem = cut(theorem, proofs[statement])
        inner, own = outer, list(ranges)
        for length in theorem.statement.lengths:
            inner, k = inner.below(length)
            own.append((k, length))
        if len(own) > len(ranges):
            theorem = inner.at(theorem, *(k() for k, _ in own[len(ranges) :]))  # type: ignore[assignment]
        for fact in cases:
            theorem = discharge(theorem, fact)
        found.append(generalise(outer.settle(theorem), own))
    return found


def without_cases(context: Context, theorems: list[Theorem]) -> list[Theorem]:
    """A conclusion that every branch of the cited claim has holds whichever is taken."""
    ends = [Statement(each.statement.clause[-1:], each.statement.lengths) for each in theorems]
    repeated = [end for end in dict.fromkeys(ends) if ends.count(end) > 1]
    found = (Prover(LIGHT).directly(context.plus(*theorems), end) for end in repeated)
    merged = {each.statement: each for each in found if each}
    return [
        *merged.values(),
        *(t for t, end in zip(theorems, ends, strict=True) if end not in merged),
    ]
