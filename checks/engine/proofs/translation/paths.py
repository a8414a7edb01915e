"""The record of one run of a claim on symbols."""

from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from checks.engine.numbers.evaluation import Stopped, stop
from checks.engine.proofs.atoms import by_name
from checks.engine.proofs.kernel.statements import Clause, Fact, Ranges, Statement, forall, that
from checks.engine.proofs.kernel.terms import Formula, Unknown, position

_MOST_BRANCHES = 40
Shape = tuple[Formula, ...]
GIVEN = ("given", "branch")


class Event(NamedTuple):
    """A `statement` that is "given", a "branch", "wanted" by an operation, or a "step".

    The last two have yet to be proved, and `what` says what they mean. The `detail` of "states"
    lists those of a recurrence, and that of "cite" is a `Citation`.
    """

    role: str
    statement: Statement
    what: str = ""
    detail: Any = None


class Component(NamedTuple):
    """A part of a recurrence's state: its entry at `places` at first, and after round `time`."""

    unknown: Unknown
    time: Unknown
    rounds: Formula
    places: Ranges
    start: Formula
    value: Formula

    def at(self, time: Any) -> Formula:
        return self.unknown(time, *(k() for k, _ in self.places))

    @property
    def definition(self) -> tuple[Statement, Statement]:
        first, step = self.at(0) - self.start, self.at(self.time() + 1) - self.value
        ranges = [(self.time, self.rounds), *self.places]
        return forall(self.places, [Fact(first, "==")]), forall(ranges, [Fact(step, "==")])


class Root(NamedTuple):
    """An `unknown` that makes the `value` 0 in round `time`. Floats look from `low` to `high`."""

    unknown: Unknown
    time: Unknown
    value: Formula
    low: Formula
    high: Formula


class Side(NamedTuple):
    """An inequality that a claim returned, for each entry in the `ranges`."""

    ranges: Ranges
    lhs: Formula
    rhs: Formula

    @property
    def statement(self) -> Statement:
        return forall(self.ranges, [Fact(self.rhs - self.lhs)])


@dataclass
class Path:
    """One way through the branches of a claim. `choices` says which side of each it takes.

    The step of a recurrence has paths of its own, within the `scope` of its round.
    """

    choices: list[bool]
    taken: int = 0
    events: list[Event] = field(default_factory=list)
    sides: list[Side] = field(default_factory=list)
    scope: tuple[Unknown, ...] = ()
    guards: list[Fact] = field(default_factory=list)
    """The branches that were taken within the scope."""
    lengths: dict[Unknown, Formula] = field(default_factory=dict)
    inputs: dict[str, tuple[Formula, Shape]] = field(default_factory=dict)
    """By name, an input's general entry and its shape."""
    states: list[list[Component]] = field(default_factory=list)
    roots: list[Root] = field(default_factory=list)
    extents: dict[Formula, None] = field(default_factory=dict)
    """What floats need memory for: each array's size, and the exponent of each whole power."""
    owing: bool = False
    """Whether what is assumed is another claim's hypothesis, which has to be proved."""

    @property
    def given(self) -> list[Statement]:
        return [event.statement for event in self.events if event.role in GIVEN]

    def index(self, length: Formula, label: Any = None) -> Unknown:
        """Any position below `length`. Without a `label`, it is a new one."""
        k = position(f"index {f'new {len(self.lengths)}' if label is None else label} {length.key}")
        self.lengths[k] = length
        return k

    def ranges(self, formulas: Iterable[Formula], over: Iterable[Unknown] = ()) -> Ranges:
        """The scope, those `over`, and all the positions that the formulas depend on."""
        found: dict[Unknown, Formula] = {}

        def add(unknowns: Iterable[Unknown]) -> None:
            for k in unknowns:
                if k in self.lengths and k not in found:
                    add(by_name(self.lengths[k].free))
                    found[k] = self.lengths[k]

        add([*self.scope, *over, *(k for p in formulas for k in by_name(p.free)[::-1])])
        return list(found.items())

    @property
    def unless(self) -> Clause:
        return tuple(guard.negated() for guard in self.guards)

    def note(self, role: str, fact: Fact, what: str = "", over: Iterable[Unknown] = ()) -> None:
        if role == "given" and self.owing:
            role, what = "step", "a hypothesis of a cited claim holds"
        if not fact.evident:
            statement = forall(self.ranges([fact.formula], over), (*self.unless, fact))
            self.events.append(Event(role, statement, what))

    def branch(self, fact: Fact) -> bool:
        for option, truth in ((fact, True), (fact.negated(), False)):
            if option in self.guards or that(option) in self.given:
                return truth
        if len(self.ranges([fact.formula])) > len(self.scope):
            stop(Stopped("it branches on an entry of an array of any length"))
        if self.taken == len(self.choices):
            if self.taken == _MOST_BRANCHES:
                stop(Stopped("it has too many branches"))
            self.choices.append(True)
        choice, self.taken = self.choices[self.taken], self.taken + 1
        if self.scope:
            self.guards.append(fact if choice else fact.negated())
        else:
            self.events.append(Event("branch", that(fact if choice else fact.negated())))
        return choice


PATH: ContextVar[Path | None] = ContextVar("path", default=None)


def path() -> Path:
    return PATH.get() or stop(Stopped("a symbol has outlived its proof"))


def following(run: Path) -> list[bool] | None:
    """The choices that lead to the next path, if there is one."""
    choices = run.choices
    if run.taken != len(choices):
        stop(Stopped("it takes other branches when it is run again"))
    if True not in choices:
        return None
    return [*choices[: len(choices) - 1 - choices[::-1].index(True)], False]
