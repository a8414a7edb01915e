"""A proof, or a failed attempt, as a referee reads it."""

import inspect
from collections.abc import Container, Iterator, Mapping
from typing import Any

from checks.engine.claims import Claim
from checks.engine.inputs.built import Built
from checks.engine.inputs.functions import Convex
from checks.engine.inputs.scalars import Size
from checks.engine.inputs.sets import ConvexSet
from checks.engine.numbers.evaluation import Stopped
from checks.engine.proofs.atoms import by_name
from checks.engine.proofs.derivation import Derivation, Derived, Unproved, lemma
from checks.engine.proofs.kernel.calculus import ARB
from checks.engine.proofs.kernel.rules import Theorem
from checks.engine.proofs.kernel.terms import Formula, Unknown
from checks.engine.proofs.notation import Notation
from checks.engine.proofs.translation.paths import GIVEN, Path
from checks.engine.result import Proof

_MOST_CASES = 6
ALGEBRA, Z3 = "exact algebra and intervals", "Z3"


def _kinds(kind: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Each input and each of its lengths, under the name of its unknown."""
    yield name, kind
    if isinstance(kind, Built):
        for n, part in kind.parts.items():
            yield from _kinds(part, f"{name}.{n}")
    anchor = f".{kind.anchor}" if hasattr(kind, "anchor") else ""
    yield from ((f"{name}{anchor}[{i}]", axis) for i, axis in enumerate(getattr(kind, "axes", ())))


def notation_for(claim: Claim, path: Path, more: Mapping[str, str] | None = None) -> Notation:
    """A length goes by the name that its `Size` has in the claim's file."""
    function = inspect.unwrap(getattr(claim.function, "func", claim.function))
    written = {
        id(v): n for n, v in getattr(function, "__globals__", {}).items() if isinstance(v, Size)
    }
    names = dict(more or {})
    for name, kind in _kinds(claim.space):
        if name.endswith("]"):
            array, _, axis = name[1:-1].rpartition("[")
            own = next((n for n, part in claim.inputs.items() if part is kind), None)
            names[name] = own or written.get(id(kind)) or f"{array}.shape[{axis}]"
    unknowns = frozenset().union(*(event.statement.free for event in path.events))
    return Notation(names, unknowns.union(*(entry.free for entry, _ in path.inputs.values())))


def _range(unknown: Unknown, text: str) -> str:
    low, high = ("<" if is_open else "≤" for is_open in (unknown.open_low, unknown.open_high))
    if unknown.high is None and unknown.low is not None:
        return f"{text} {'>' if unknown.open_low else '≥'} {unknown.low}"
    text = text if unknown.low is None else f"{unknown.low} {low} {text}"
    return text if unknown.high is None else f"{text} {high} {unknown.high}"


def _inputs(claim: Claim, path: Path, notation: Notation) -> Iterator[str]:
    kinds = dict(_kinds(claim.space))
    seen: set[Formula] = set()
    for name, (entry, shape) in path.inputs.items():
        if entry.atom is None or entry in seen:
            continue
        seen.add(entry)
        unknown, kind = entry.atom.tag, kinds.get(name)
        text, lengths = notation.name(unknown), [notation.formula(length) for length in shape]
        if isinstance(kind, ConvexSet):
            yield f"a non-empty closed convex set {text} in dimension {lengths[0]}"
        elif isinstance(kind, Convex):
            many = f"{lengths[0]} convex functions" if len(shape) > 1 else "a convex function"
            yield f"{many} {text} in dimension {lengths[-1]}"
        elif shape:
            limited = {unknown.low, unknown.high} != {None}
            limits = f" with {_range(unknown, f'{text}[·]')}" if limited else ""
            yield f"an array {text} of shape ({', '.join(lengths)}){limits}"
        else:
            yield f"a {'whole' if unknown.whole else 'real'} number {_range(unknown, text)}"


def _statement(claim: Claim, case: Derived) -> list[str]:
    path = case.path
    notation, states = notation_for(claim, path), [s for each in path.states for s in each]
    fixed = [
        f"{key[1:]} = {value!r}" if isinstance(key, str) else f"a size of {value}"
        for key, value in case.fixed.items()
    ]
    inputs = [*fixed, *_inputs(claim, path, notation)]
    defining = {statement for state in states for statement in state.definition}
    given = [e.statement for e in path.events if e.role in GIVEN and e.statement not in defining]
    definitions = []
    for s in states:
        definitions.append(notation.equation(s.places, s.at(0), s.start))
        definitions.append(
            notation.equation([(s.time, s.rounds), *s.places], s.at(s.time() + 1), s.value)
        )
    parts = {
        "Take": inputs,
        "Define": definitions,
        "Assume": [notation.statement(statement) for statement in dict.fromkeys(given)],
        "Then": [notation.equation(*side, ">=") for side in path.sides]
        or ["there is no such case"],
    }
    return [
        line
        for title, lines in parts.items()
        if lines
        for line in (title, *(f"  {x}" for x in lines))
    ]


def made_from(theorems: list[Theorem], stop: Container[Theorem] = ()) -> list[Theorem]:
    """The theorems that these were made from, down to those in `stop`."""
    found, pending = dict.fromkeys(theorems), list(theorems)
    while pending:
        if (theorem := pending.pop()) not in stop:
            new = [premise for premise in theorem.premises if premise not in found]
            found |= dict.fromkeys(new)
            pending += new
    return list(found)


def _methods(derivation: Derivation, used: list[Theorem]) -> list[str]:
    found = [derivation.methods[each] for each in used if each in derivation.methods]
    found += [Z3] * any(each.source.startswith(Z3) for each in used)
    return list(dict.fromkeys(found)) or [ALGEBRA]


def _cited(derivation: Derivation, used: set[Theorem], effort: str) -> Iterator[str]:
    steps = (step for case in derivation.cases for step in case.steps)
    for claim in dict.fromkeys(step.claim for step in steps if step.claim and step.theorem in used):
        yield claim.name
        if not isinstance(inner := lemma(claim, effort), Stopped):
            yield from _cited(inner, used, effort)


def written(claim: Claim, derivation: Derivation, effort: str) -> tuple[str, Proof]:
    """A phrase on how it was proved, and the proof."""
    cases, lines, steps = derivation.cases, [], []
    for n, case in enumerate(cases[:_MOST_CASES]):
        title = [f"Case {n + 1} of {len(cases)}."] * (len(cases) > 1)
        lines += [*title, *_statement(claim, case)]
        notation, earlier = notation_for(claim, case.path), set[Theorem]()
        steps += title
        for what, theorem, cited in [
            *case.steps,
            *(("the inequality", t, None) for t in case.theorems),
        ]:
            how = (
                cited.name
                if cited
                else "; ".join(
                    _methods(
                        derivation,
                        [t for t in made_from([theorem], earlier - {theorem}) if t not in earlier],
                    )
                )
            )
            where = what.removeprefix("the step on ").removesuffix(" holds")
            steps.append(f"{notation.statement(theorem.statement)}    [{where}, by {how}]")
            earlier.add(theorem)
    if len(cases) > _MOST_CASES:
        lines.append(f"The other {len(cases) - _MOST_CASES} cases are not shown.")
    used = made_from([theorem for case in cases for theorem in case.checked])
    claims = list(dict.fromkeys(_cited(derivation, set(used), effort)))
    sources = sorted({each.source.partition(", on ")[0] for each in used} - {""})
    axioms = [source for source in sources if source not in (Z3, ARB)]
    count = len({repr(case.fixed) for case in cases})
    phrase = (
        f"in each of {count} cases " * (count > 1) + f"by {'; '.join(_methods(derivation, used))}"
    )
    own = {step.claim.name for case in cases for step in case.steps if step.claim}
    phrase += f". It cites {', '.join(c for c in claims if c in own)}" if claims else ""
    phrase += f". It takes as known {'; '.join(axioms)}" if axioms else ""
    rests_on = (*claims, *axioms, *([Z3] if Z3 in sources else []), ARB)
    return phrase, Proof("\n".join(lines), tuple(steps), rests_on)


def what_is_left(claim: Claim, reason: Unproved) -> str:
    """A sentence on the goal at which an attempt ended."""
    if reason.stuck is None or not reason.paths:
        return ""
    goal, where = reason.stuck
    places = {
        "first": "In an induction, the first round fails",
        "step": "In an induction, the first round holds, but the step to the next round fails",
        "": "The goal that is left",
    }
    places_left = [u.name for u in by_name(goal.free) if u.name.startswith("position ")]
    letters = [letter for letter in "tinmkl" if letter not in claim.inputs]
    names = dict(zip(places_left, letters, strict=False))
    notation = notation_for(claim, reason.paths[0], names)
    return f". {places[where]}: {notation.statement(goal)}"
