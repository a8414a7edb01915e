"""From the paths through a claim to theorems of the kernel."""

import itertools
import math
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inputs.matrices import Symmetric
from checks.engine.inputs.scalars import Choice
from checks.engine.numbers.evaluation import Evaluation, Stopped, current, spend, stop
from checks.engine.proofs.atoms import within
from checks.engine.proofs.comparison.agreement import SETTINGS
from checks.engine.proofs.kernel.rules import Theorem, assume
from checks.engine.proofs.kernel.statements import Statement
from checks.engine.proofs.tactics import citing, invariants
from checks.engine.proofs.tactics.context import Context, Shared
from checks.engine.proofs.tactics.strategy import AT_SIGHT, Prover, Stuck
from checks.engine.proofs.translation.cases import Discrete, Key, discrete_parts
from checks.engine.proofs.translation.library import intercept
from checks.engine.proofs.translation.paths import GIVEN, Component, Event, Path
from checks.engine.proofs.translation.steps import Citation
from checks.engine.proofs.translation.symbols import Symbol
from checks.engine.proofs.translation.tracing import paths
from checks.engine.proofs.work import counted

OPERATIONS = {"quick": 300_000, "full": 4_000_000}
_KEPT = "the recurrence keeps this"
_FREE_STEPS = 200
"""How many of a claim's own steps are not charged to its operations, once they are proved."""


class Step(NamedTuple):
    """A theorem on the way. `what` says where it comes from, and `claim` which it cites."""

    what: str
    theorem: Theorem
    claim: Claim | None = None


class Derived(NamedTuple):
    """A `path`, with the values of the `fixed` inputs, and a theorem for each of its sides."""

    fixed: dict[Key, Any]
    path: Path
    theorems: list[Theorem]
    steps: list[Step]
    checked: list[Theorem]
    """All that the verdict needs: those, and that every operation is defined."""


class Derivation(NamedTuple):
    """The proof of every path. `methods` says how some theorems were found."""

    cases: list[Derived]
    methods: dict[Theorem, str]
    run: Evaluation


class Unproved(Stopped):
    """`goal` is what was not proved, on one of the `paths` with the `fixed` inputs."""

    def __init__(self, why: str, goal: Statement | None = None, stuck: Stuck | None = None) -> None:
        super().__init__(why)
        self.goal, self.stuck = goal, stuck
        self.lemma: Claim | None = None
        self.given: list[Statement] = []
        self.fixed: dict[Key, Any] = {}
        self.paths: list[Path] = []


@contextmanager
def on_symbols(claim: Claim, operations: int) -> Iterator[Evaluation]:
    run = Evaluation(
        operations, covering=True, kind=Symbol, home=claim.package, intercept=intercept
    )
    with counted(run):
        yield run


def derive(claim: Claim, near: Any, effort: str) -> Derivation:
    """Try each way of splitting a claim into cases. `near` is one. Raises the first obstacle."""
    parts = discrete_parts(claim.space, near)
    choices = {key: part for key, part in parts.items() if isinstance(part.kind, Choice)}
    finite = {key: part for key, part in parts.items() if _count(part) < math.inf}
    axes = [axis for leaf in claim.space.leaves() for axis in getattr(leaf, "axes", [])]
    ways = [(choices, False, 1)]
    ways += [(choices, True, 4)] * any(1 < axis.low == axis.high for axis in axes)
    ways += [(finite, False, 1)] * (finite != choices)
    obstacles = []
    for listed, general, share in ways:
        try:
            with on_symbols(claim, OPERATIONS[effort] // share) as run:
                methods: dict[Theorem, str] = {}
                cases = list(_every_case(claim, listed, general, methods, effort))
            return Derivation(cases, methods, run)
        except Stopped as reason:
            obstacles.append(reason)
    raise obstacles[0]


def _count(part: Discrete) -> float:
    kind = part.kind
    return len(kind.values) if isinstance(kind, Choice) else kind.high - kind.low + 1


def _options(part: Discrete) -> list[Any]:
    """All its values, and first the one that it has in the nearest case."""
    kind, count = part.kind, int(_count(part))
    every = kind.every({}, count) if isinstance(kind, Choice) else range(kind.low, kind.high + 1)
    assert every is not None
    return [part.value, *(value for value in every if repr(value) != repr(part.value))]


def _every_case(
    claim: Claim,
    listed: dict[Key, Discrete],
    general: bool,
    methods: dict[Theorem, str],
    effort: str,
) -> Iterator[Derived]:
    spend(20 * int(math.prod(map(_count, listed.values()))))
    shared, free, run = Shared(methods), iter(range(_FREE_STEPS)), current()
    for case in itertools.product(*map(_options, listed.values())):
        fixed = dict(zip(listed, case, strict=True))
        found = list(paths(claim.space, fixed, general))
        if listed and (floats := run.opaque | run.unread):
            stop(Stopped(f"{next(iter(floats))} runs only on floats"))
        for path in found:
            try:
                yield Derived(fixed, path, *_Walk(shared.afresh(), path, free, effort).theorems())
            except Unproved as reason:
                reason.fixed, reason.paths = fixed, found
                stop(reason)


def _is_proof(theorem: Theorem, statement: Statement, given: list[Statement]) -> bool:
    """The one place where the work of the tactics is taken over."""
    return (
        type(theorem) is Theorem
        and theorem.statement == statement
        and theorem.hypotheses <= set(given)
    )


class _Walk:
    """What is wanted on the way is proved from what was given before it, and is then known."""

    def __init__(self, shared: Shared, path: Path, free: Iterator[int], effort: str) -> None:
        self.path, self.free, self.effort = path, free, effort
        self.context = Context(shared)
        self.given: list[Statement] = []
        self.steps: list[Step] = []
        self.checked: list[Theorem] = []
        self.pending: list[tuple[Context, list[Component]]] = []
        """The recurrences whose invariants have not been needed yet."""

    def theorems(self) -> tuple[list[Theorem], list[Step], list[Theorem]]:
        waiting: list[tuple[Event, int]] = []
        for event in self.path.events:
            if event.role in GIVEN:
                self.given.append(event.statement)
                self.context = self.context.plus(assume(event.statement))
            elif event.role == "states":
                self._charged(lambda: self._states(event.detail))
            elif event.role == "cite":
                self._charged(lambda: self._cite(event.detail, event.what))
            elif event.role == "step":
                self._learn(Step(event.what, self._charged(lambda: self._proved(event))))
            elif not self._wanted(event):
                waiting.append((event, len(self.given)))
        for event, count in waiting:  # An invariant is stated after the recurrence that needs it.
            self._proved(event, count)
        goals = (Event("goal", side.statement, "the inequality holds") for side in self.path.sides)
        return [self._proved(goal) for goal in goals], self.steps, self.checked

    def _charged(self, work: Callable[[], Any]) -> Any:
        before, found = current().operations, work()
        if next(self.free, None) is not None:
            current().operations = before
        return found

    def _learn(self, *steps: Step) -> None:
        self.steps += steps
        self.context = self.context.plus(*(step.theorem for step in steps))

    def _wanted(self, event: Event) -> bool:
        later = self.path.events[self.path.events.index(event) :]
        roles = {each.role for each in later}
        is_of_states = not event.statement.free.isdisjoint(self.context.shared.updates)
        if is_of_states and self.pending and "cite" in roles:
            if not Prover(AT_SIGHT).prove(self.context, event.statement):
                return False  # A claim with the same recurrence may have shown it.
        try:
            known = any(each.statement == event.statement for each in self.context.general)
            theorem = self._proved(event)
            self.context = self.context if known else self.context.plus(theorem)
        except Unproved:
            if not (is_of_states and roles & {"step", "cite"}) or current().stopped:
                raise
            return False
        return True

    def _known(self, count: int | None) -> Context:
        """What follows from the first `count` things that were given."""
        if count is None:
            return self.context
        known = (*self.context.ground, *self.context.general)
        earlier = (each for each in known if each.hypotheses <= set(self.given[:count]))
        return Context(self.context.shared.afresh(keep=True), earlier)

    def _proved(self, event: Event, count: int | None = None) -> Theorem:
        prover, given, theorem = Prover(), self.given[:count], None
        try:
            if self.pending:
                theorem = Prover(AT_SIGHT).prove(self._known(count), event.statement)
            if theorem is None:
                self._charged(self._invariants)
                theorem = prover.prove(self._known(count), event.statement)
            why = f"it could not be shown that {event.what}"
        except Stopped as reason:
            theorem, why = None, f"{reason} to show that {event.what}"
        if theorem is None:
            unproved = Unproved(why, event.statement, prover.stuck)
            unproved.given = given
            raise unproved
        if not _is_proof(theorem, event.statement, given):
            raise AssertionError("a tactic has proved something else than it was asked")
        self.checked += [theorem] * (event.role != "step")
        return theorem

    def _states(self, states: list[Component]) -> None:
        for state in states:
            first, step = map(assume, state.definition)
            self.context.shared.updates[state.unknown] = first, step
        self.pending.append((self.context, states))

    def _invariants(self) -> None:
        found: list[Theorem] = []
        while self.pending:
            context, states = self.pending.pop(0)
            context = context.plus(*found)
            for state in states:
                if closed := invariants.closed_form(context, state):
                    context.shared.closed[state.unknown] = closed
            found += invariants.invariants(context, states, _needs(self.path))
        self._learn(*(Step(_KEPT, theorem) for theorem in found))

    def _cite(self, citation: Citation, line: str) -> None:
        claim, found = citation.claim, list[Theorem]()
        if isinstance(derivation := lemma(claim, self.effort), Stopped):
            unproved = Unproved(f"{line} cites {claim.name}")
            unproved.lemma = claim
            raise unproved
        for fixed, path, theorems, steps, _ in derivation.cases:
            if all(_is_case(claim, citation, key, value) for key, value in fixed.items()):
                is_same = len(derivation.cases) == 1 and _has_the_states(citation, path)
                kept = [step.theorem for step in steps if step.what == _KEPT and is_same]
                some = self._cited(citation, path, [*kept, *theorems], line)
                self._learn(*(Step(_KEPT, theorem, claim) for theorem in some[: len(kept)]))
                self.pending = [] if kept and some else self.pending
                found += some[len(kept) :]
        if len(derivation.cases) > 1:
            found = citing.without_cases(self.context, found)
        self._learn(*(Step(line, theorem, claim) for theorem in found))

    def _cited(
        self, citation: Citation, path: Path, theorems: list[Theorem], line: str
    ) -> list[Theorem]:
        what, why = (
            f"a hypothesis of {citation.claim.name} holds on {line}",
            "it could not be shown",
        )
        try:
            for prover in [Prover(AT_SIGHT)] * bool(self.pending) + [Prover()]:
                found = citing.cited(self.context, citation, path, theorems, prover)
                if found is not None:
                    return found
                self._charged(self._invariants)
        except Stopped as reason:
            why = f"{reason} to show"
        raise Unproved(f"{why} that {what}", stuck=prover.stuck)


def _has_the_states(citation: Citation, path: Path) -> bool:
    """Whether the cited claim's recurrences go by the same names as the caller's."""
    theirs = [state.unknown for each in path.states for state in each]
    return citation.states is None and theirs == [state.unknown for state in citation.own]


def _is_case(claim: Claim, citation: Citation, key: Key, value: Any) -> bool:
    """Whether the citation's arguments have the value that a case of the claim has fixed."""
    for name, kind in claim.inputs.items():
        if name in citation.choices:
            if key == f".{name}":
                return repr(citation.choices[name]) == repr(kind.argument(value))
            continue
        entry, shape = citation.values[name]
        for part, given in [(kind, entry), *zip(getattr(kind, "axes", ()), shape, strict=False)]:
            if key is part or (key == f".{name}" and part is kind):
                return bool(given == value)
    return False


def _needs(path: Path) -> invariants.Needs:
    wanted = [e.statement for e in path.events if e.role == "wanted"]
    atoms = within((fact.formula for each in wanted for fact in each.clause[-1:]), deep=True)
    objects = within(
        (arg for a in atoms if a.op in ("entries", "square") for arg in a.args), deep=True
    )
    signed = frozenset(a.tag for a in atoms if a.op == "unknown" and a not in objects)
    matrices = [a.free for a in atoms if a.op == "definite"]
    for citation in (e.detail for e in path.events if e.role == "cite"):
        kinds = citation.claim.inputs.items()
        matrices += [citation.values[n][0].free for n, kind in kinds if type(kind) is Symmetric]
    return invariants.Needs(signed, frozenset().union(*matrices))


_LEMMAS: weakref.WeakKeyDictionary[Claim, dict[str, Derivation | Stopped]] = (
    weakref.WeakKeyDictionary()
)


def middle_case(claim: Claim) -> Any:
    return claim.space.decode(np.full(claim.space.width, 0.4), SETTINGS)


def lemma(claim: Claim, effort: str) -> Derivation | Stopped:
    """A claim's proof, or what stopped it. It is found once in a process."""
    known = _LEMMAS.setdefault(claim, {})
    if effort not in known:
        known[effort] = Stopped("it rests on itself")
        try:
            known[effort] = derive(claim, middle_case(claim), effort)
        except Stopped as reason:
            known[effort] = Stopped(str(reason))
        except BaseException:
            del known[effort]
            raise
    return known[effort]
