"""An algorithm that is written once: a loop on floats, and a definition on symbols."""

import collections
import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from flint import fmpq

from checks.engine.inequality import Mistake, Rejected, Undecided
from checks.engine.inputs.functions import IN_A_LOOP
from checks.engine.numbers.arithmetic import lifted
from checks.engine.numbers.calls import version
from checks.engine.numbers.evaluation import Stopped, current, stop
from checks.engine.proofs.atoms import within
from checks.engine.proofs.kernel.statements import Fact, that
from checks.engine.proofs.kernel.terms import Formula, Unknown
from checks.engine.proofs.translation.indexed import Indexed, array, indexed, positions
from checks.engine.proofs.translation.paths import (
    PATH,
    Component,
    Event,
    Path,
    Root,
    following,
    path,
)
from checks.engine.proofs.translation.symbols import Symbol, when

_MOST_PATHS = 16
Step = Callable[..., Any]


def recurrence(step: Step, start: Any, *rows: Any) -> Any:
    """The T + 1 states `start`, `step(start, *first rows)`, and so on, stacked.

    Each of `rows` has T entries. The state is a number, an array, or a tuple of those, and then the
    result is a tuple too. It is held in floats, and keeps its shape.

    >>> recurrence(lambda total, a: total + a, 0, np.array([1.0, 2.0, 4.0]))
    array([0., 1., 3., 7.])
    """
    if not rows:
        raise Mistake("a recurrence needs a row for each round: give it np.arange(T) at least")
    if current().kind is not None:
        step = version(step)
    lengths: set[Any] = {getattr(row, "symbolic_shape", (None,))[0] for row in rows}
    if any(length is not None and length.value is None for length in lengths):
        if len(lengths) > 1:
            stop(Stopped("the rows of a recurrence may differ in length"))
        return _packed(start, _Definition(step, start, rows, lengths.pop()).stacked())
    if len(counts := {row.shape[0] if hasattr(row, "shape") else len(row) for row in rows}) > 1:
        raise Mistake(f"the rows of a recurrence have the lengths {sorted(counts)}, and not one")
    states = [list(map(_in_floats, flattened(start)))]
    for t in range(counts.pop()):
        before = _packed(start, [part.copy() for part in states[-1]])
        token = IN_A_LOOP.set(True)
        try:
            after = list(map(_in_floats, flattened(step(before, *(row[t] for row in rows)))))
        finally:
            IN_A_LOOP.reset(token)
        _check_shapes([part.shape for part in states[0]], [part.shape for part in after])
        states.append(after)
    stack = np.array if current().kind is None else version(np.array)
    return _packed(start, [stack(list(part)) for part in zip(*states, strict=True)])


def any_root(function: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """A number at which `function` is 0, for the step of a recurrence. A proof covers every one.

    The search takes the one that it finds between `low` and `high`, where the signs must differ.

    >>> recurrence(lambda x, a: any_root(lambda z: z - x - a, -9, 9), 0, np.array([1.0, 2.0]))
    array([0., 1., 3.])
    """
    run = current()
    if run.kind is None:
        return np.float64(bracketed(function, low, high))
    if not (run.covering and path().scope):
        stop(Stopped("a root needs floats, unless it is in a recurrence of any length"))
    here, (time,) = path(), path().scope
    unknown = Unknown(f"root/{len(here.roots)}")
    naming, run.assigned = run.assigned, None
    value, *ends = (
        Symbol.of(x).formula for x in (version(function)(Symbol(unknown(time()))), low, high)
    )
    run.assigned = naming
    here.roots.append(Root(unknown, time, value, *ends))
    here.note("given", Fact(value, "=="))
    return Symbol(unknown(time()))


def bracketed(function: Callable[[Any], Any], low: Any, high: Any) -> float:
    from scipy.optimize import brentq

    def finite(z: float) -> Any:
        if not np.isfinite(value := function(z)):
            raise Undecided("floats overflow in the equation of a root")
        return value

    return float(brentq(finite, low, high, xtol=1e-15 * (high - low)))


def flattened(state: Any) -> list[Any]:
    return [x for part in state for x in flattened(part)] if isinstance(state, tuple) else [state]


def _names(state: Any, name: str, nested: bool = False) -> list[str]:
    if not isinstance(state, tuple):
        return [name]
    own = [f"{name}{n + 1}" for n in range(len(state))]
    if hasattr(state, "_fields"):
        own = [f"{name}." * nested + field for field in state._fields]
    return [x for part, each in zip(state, own, strict=True) for x in _names(part, each, True)]


def _packed(like: Any, parts: Iterable[Any]) -> Any:
    """The reverse of `flattened`."""
    rest = iter(parts)
    return _alike(like, [_packed(x, rest) for x in like]) if isinstance(like, tuple) else next(rest)


def _alike(like: Any, parts: list[Any]) -> Any:
    return like._make(parts) if hasattr(like, "_make") else tuple(parts)


def _in_floats(part: Any) -> Any:
    """A copy, since a step may write into what it is given."""
    if current().kind is None:
        return np.array(part, dtype=float)[()]
    if isinstance(part, Indexed):
        return part
    exact = lifted(np.array(part), current().kind).astype(float)
    return exact if isinstance(exact, np.ndarray) else exact.as_entry()


def _check_shapes(before: list[Any], after: list[Any]) -> None:
    if before != after:
        shapes = "" if current().covering else f": from {before} to {after}"
        raise Mistake(f"a step of a recurrence changes the shape of its state{shapes}")


class _Definition:
    """Runs the step once, in a round that is a symbol, on states that are unknowns.

    A state gets a sign if its first value has it, and the step evidently keeps it. What the step
    assigns to a variable and later returns goes by the name of that state from there on.
    """

    def __init__(self, step: Step, start: Any, rows: tuple[Any, ...], rounds: Formula) -> None:
        self.step, self.start, self.rounds, self.outer = step, start, rounds, path()
        if self.outer.scope:
            stop(Stopped("a recurrence within the step of another is not supported"))
        self.time = self.outer.index(rounds, f"round {len(self.outer.states)}")
        self.rows = [self._row(row) for row in rows]
        self.starts = [indexed(part) for part in flattened(start)]
        self.signs = [part.entry.sign for part in self.starts]
        self.named: dict[Any, int] = {}

    def _row(self, row: Any) -> Any:
        if not isinstance(row, Indexed):  # a sequence of functions
            return type(row)(Indexed((), row.code.at(self.time())), row.size)
        shape = row.symbolic_shape[1:]
        return array(shape, row.at(self.time(), *(k() for k in positions(shape))))

    def _unknown(self, n: int) -> Unknown:
        code = getattr(self.step, "__code__", None)
        name = code.co_varnames[0] if code and code.co_argcount else "state"
        name, sign = _names(self.start, name)[n], self.signs[n]
        return Unknown(
            f"{name}/{len(self.outer.states)}", fmpq(0) if sign else None, None, sign == 2
        )

    def _state(self, n: int, later: int) -> Any:
        shape = self.starts[n].symbolic_shape
        return array(shape, self._unknown(n)(self.time() + later, *(k() for k in positions(shape))))

    def _runs(self, naming: Callable[[Any, Indexed], Any]) -> list[tuple[Path, list[Indexed]]]:
        """Each way through the step, and what it returns."""
        found: list[tuple[Path, list[Indexed]]] = []
        run = current()
        choices: list[bool] | None = []
        while choices is not None:
            if len(found) == _MOST_PATHS:
                stop(Stopped("the step of a recurrence has too many branches"))
            inner = dataclasses.replace(
                self.outer, choices=choices, taken=0, events=[], scope=(self.time,), guards=[]
            )
            inner.roots = [*self.outer.roots]
            token = PATH.set(inner)
            run.assigned = functools.partial(self._assigned, naming, collections.Counter())
            try:
                before = _packed(self.start, [self._state(n, 0) for n in range(len(self.starts))])
                found.append(
                    (inner, [indexed(p) for p in flattened(self.step(before, *self.rows))])
                )
            except Rejected:
                stop(Stopped("the step of a recurrence assumes something that is false"))
            finally:
                PATH.reset(token)
                run.assigned = None
            _check_shapes(
                *([x.symbolic_shape for x in each] for each in (self.starts, found[-1][1]))
            )
            choices = following(inner)
        return found

    def _assigned(self, naming: Any, counts: Any, value: Any, place: Any) -> Any:
        if isinstance(value, tuple):
            parts = [self._assigned(naming, counts, v, (place, n)) for n, v in enumerate(value)]
            return (
                value
                if all(a is b for a, b in zip(parts, value, strict=True))
                else _alike(value, parts)
            )
        counts[place] += 1
        if not isinstance(value, Indexed | Symbol) or getattr(value, "python", None):
            return value
        entry = indexed(value).entry
        plain = (
            entry.whole
            or self.time not in entry.free
            or (entry.atom and entry.atom.op == "unknown")
        )
        name = None if plain else naming((place, counts[place]), indexed(value))
        return value if name is None else name

    def _find_names(self) -> None:
        """A trial run, in which every variable is an unknown of its own."""
        places: dict[Formula, Any] = {}
        count = itertools.count()

        def naming(place: Any, value: Indexed) -> Any:
            shape, sign = value.symbolic_shape, value.entry.sign
            unknown = Unknown(f"variable {next(count)}", fmpq(0) if sign else None, None, sign == 2)
            made = array(shape, unknown(self.time(), *(k() for k in positions(shape))))
            places[indexed(made).entry] = place
            return made if isinstance(made, Indexed | Symbol) else None

        for _, returned in self._runs(naming):
            for n, part in enumerate(returned):
                if part.entry in places:
                    self.named.setdefault(places[part.entry], n)

    def _values(self) -> tuple[list[Formula], list[Event]] | None:
        """The states after the round. None if a name turns out wrong, and has been dropped."""
        defined: dict[tuple[int, int], tuple[Any, Formula]] = {}

        def naming(place: Any, value: Indexed) -> Any:
            n = self.named.get(place)
            if n is None or (id(path()), n) in defined:
                return None
            defined[id(path()), n] = place, value.entry
            return (
                self._state(n, 1) if value.symbolic_shape == self.starts[n].symbolic_shape else None
            )

        runs, values = self._runs(naming), list[Any]()
        self.roots = runs[0][0].roots
        if len(runs) > 1 and any(inner.roots != self.outer.roots for inner, _ in runs):
            stop(Stopped("a step that takes a root may not branch"))
        for n in range(len(self.starts)):
            value = None
            for inner, returned in runs[::-1]:
                own = returned[n].entry
                if (id(inner), n) in defined:
                    place, definition = defined[id(inner), n]
                    if own != indexed(self._state(n, 1)).entry:
                        del self.named[place]
                        return None
                    own = definition
                for guard, choice in list(zip(inner.guards, inner.choices, strict=True))[::-1]:
                    own = when(guard, own, value) if choice and value is not None else own
                value = own
            values.append(value)
        return values, list(dict.fromkeys(event for inner, _ in runs for event in inner.events))

    def stacked(self) -> list[Any]:
        if len(self.starts) > 1:
            self._find_names()
        while True:
            if found := self._values():
                values, events = found
                signs = [
                    min(sign, value.sign) for sign, value in zip(self.signs, values, strict=True)
                ]
                if self._is_circular(values):
                    self.named = {}
                elif signs == self.signs:
                    break
                else:
                    self.signs = signs
        states = []
        for n, (start, value) in enumerate(zip(self.starts, values, strict=True)):
            places = list(zip(positions(start.symbolic_shape), start.symbolic_shape, strict=True))
            states.append(
                Component(self._unknown(n), self.time, self.rounds, places, start.entry, value)
            )
            self.outer.events += [Event("given", each) for each in states[-1].definition]
        self.outer.states.append(states)
        self.outer.roots = self.roots
        self.outer.events += [Event("states", that(), detail=states), *events]
        shapes = [(self.rounds + 1, *start.symbolic_shape) for start in self.starts]
        return [
            array(shape, state.unknown(*(k() for k in positions(shape))))
            for state, shape in zip(states, shapes, strict=True)
        ]

    def _is_circular(self, values: list[Formula]) -> bool:
        """Whether the new states are defined by each other, as after a branch on one of them."""
        later = [
            {n for n in range(len(values)) if _reads(value, self._unknown(n), self.time() + 1)}
            for value in values
        ]
        settled: set[int] = set()
        while new := {n for n, needs in enumerate(later) if needs <= settled} - settled:
            settled |= new
        return len(settled) < len(values)


def _reads(p: Formula, unknown: Unknown, time: Formula) -> bool:
    return any(
        a.tag == unknown and a.args[0] == time for a in within([p], deep=True) if a.op == "unknown"
    )
