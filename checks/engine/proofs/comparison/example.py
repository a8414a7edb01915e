"""The values that the formulas of a run on symbols have in one case, as balls."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from flint import arb, arb_mat

from checks.engine.inputs.built import Built
from checks.engine.numbers.evaluation import Unsettled, spend, stop
from checks.engine.proofs.kernel.functions import FUNCTIONS
from checks.engine.proofs.kernel.statements import Ranges, Statement
from checks.engine.proofs.kernel.terms import Atom, Formula, Unknown, position
from checks.engine.proofs.translation.cases import MOST_ENTRIES, named_parts
from checks.engine.proofs.translation.paths import Path, Root
from checks.engine.proofs.translation.recurrences import bracketed

# Each input is blurred by more than its rounding, so a ball shows how much of a difference that is.
_BLUR = 2.0**-42
_EXACT = {
    "abs": abs,
    "square": lambda x: x * x,
    "inverse": lambda x: arb(0) if x == 0 else 1 / x,
    "log": lambda x: abs(x).log(),
    "max": arb.max,
    "min": arb.min,
    "same": lambda x: arb(1) if x == 0 else arb(0) if x != 0 else arb(0.5, 0.5),
}
_OF_OBJECTS = ("project", "value", "grad", "minimiser", "solve", "logdet")
_TAKEN_AS_TRUE = ("smooth", "strong", "attains", "definite", "spread")
Places = Mapping[Unknown, int]


class Example:
    """Evaluates the formulas of one `path` at the `values` of a case."""

    def __init__(self, space: Built, values: Any, path: Path) -> None:
        self.path = path
        self._parts = {name: (kind, value) for name, kind, value in named_parts(space, values)}
        self._states = {state.unknown: state for each in path.states for state in each}
        self._known: dict[Any, Any] = {}

    def fits(self) -> bool:
        """Whether floats can run this case in little memory, if it takes this path."""
        extents = (p for p in self.path.extents if p.free.isdisjoint(self.path.lengths))
        return not any(abs(self.of(extent, {})) > MOST_ENTRIES for extent in extents)

    def may_take_the_path(self) -> bool:
        defining = {each for state in self._states.values() for each in state.definition}
        return not any(self._contradicts(each) for each in self.path.given if each not in defining)

    def sides(self) -> list[tuple[arb, arb]]:
        return [
            (self.of(lhs, at), self.of(rhs, at))
            for ranges, lhs, rhs in self.path.sides
            for at in self._places(ranges, {})
        ]

    def _places(self, ranges: Ranges, at: Places) -> Iterator[Places]:
        if not ranges:
            yield at
            return
        (k, length), *others = ranges
        spend(count := max(0, self._whole(length, at)))
        for n in range(count):
            yield from self._places(others, {**at, k: n})

    def _contradicts(self, statement: Statement) -> bool:
        ranges, clause = statement.opened()
        if any(atom.op in _TAKEN_AS_TRUE for fact in clause for atom in fact.formula.atoms):
            return False

        def is_false(x: arb, relation: str) -> bool:
            return bool({"==": x != 0, "!=": x == 0, ">": x <= 0, ">=": x < 0}[relation])

        places = self._places(ranges, {})
        return any(all(is_false(self.of(p, at), r) for p, r in clause) for at in places)

    def of(self, p: Formula, at: Places) -> arb:
        spend(len(p.terms))
        products = (
            math.prod((self._power(a, n, at) for a, n in monomial), start=arb(c))
            for monomial, c in p.terms.items()
        )
        return sum(products, arb(0))

    def _once(self, what: Any, free: frozenset[Unknown], at: Places, compute: Any) -> Any:
        key = (what, *((k, n) for k, n in at.items() if k in free))
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def _power(self, atom: Atom, n: int, at: Places) -> arb:
        value = self._once(atom, atom.free, at, lambda: self._atom(atom, at))
        product = math.prod([value] * abs(n), start=arb(1))
        return product if n > 0 else 1 / product

    def _whole(self, p: Formula, at: Places) -> int:
        value = self.of(p, at)
        if not (value.is_finite() and value.rad() < 0.25):
            stop(Unsettled("a length or an index is not known"))
        return int((value + 0.5).mid().floor().fmpz())

    def _atom(self, atom: Atom, at: Places) -> arb:
        op = atom.op
        if op == "unknown":
            return self._unknown(atom, at)
        if op in ("sum", "largest", "argmax"):
            return self._reduction(atom, at)
        if op in _OF_OBJECTS:
            args = atom.args if op in ("value", "logdet") else atom.args[:-1]
            free = frozenset().union(*(arg.free for arg in args))
            found = self._once((op, args), free, at, lambda: self._of_object(op, args, at))
            return found[0 if len(args) == len(atom.args) else self._whole(atom.args[-1], at)]
        x = self.of(atom.args[0], at)
        if op == "choose":
            options = atom.args[1:2] if x >= 0 else atom.args[2:] if x < 0 else atom.args[1:]
            return functools.reduce(arb.union, (self.of(p, at) for p in options))
        if op == "root":
            top = x.upper().root(atom.tag) if x.upper() > 0 else arb(0)
            return x.root(atom.tag) if x > 0 else top.union(0)
        function: Any = _EXACT.get(op) or FUNCTIONS[op].exact
        return function(x, *(self.of(arg, at) for arg in atom.args[1:]))

    def _unknown(self, atom: Atom, at: Places) -> arb:
        unknown = atom.tag
        if unknown in at:
            return arb(at[unknown])
        places = [self._whole(arg, at) for arg in atom.args]
        if unknown in self._states:
            return self._state(unknown, *places)
        if root := next((each for each in self.path.roots if each.unknown == unknown), None):
            return self._once(
                (unknown, *places), frozenset(), {}, lambda: self._root(root, *places)
            )  # type: ignore[no-any-return]
        if unknown.name not in self._parts:  # a rounded constant, or a length that is a number
            return arb(unknown.high) if unknown.whole else arb(unknown.low).union(arb(unknown.high))
        value = self._parts[unknown.name][1]
        for k in places:
            value = value[
                k % len(value)
            ]  # An entry beyond the end is in a branch that is not taken.
        return arb(value) if unknown.whole else arb(float(value)) * arb(1, _BLUR)

    def _root(self, root: Root, time: int) -> arb:
        at: Any = {root.time: time}
        low, high = (float(self.of(end, at)) for end in (root.low, root.high))
        try:
            z = bracketed(lambda z: float(self.of(root.value, at | {root.unknown: z})), low, high)
        except (ValueError, RuntimeError):
            stop(Unsettled("a root is not known"))
        return arb(z, 1e-12 * (high - low))

    def _state(self, unknown: Unknown, time: int, *place: int) -> arb:
        """By its definition. The earlier rounds come first, to keep the recursion shallow."""
        state = self._states[unknown]
        if (unknown, time, place) not in self._known:
            (group,) = (each for each in self.path.states if state in each)
            while (done := self._known.get(state.time, 0)) < time:
                self._known[state.time] = done + 1
                for other in group:
                    for at in self._places(other.places, {}):
                        self._state(other.unknown, done, *at.values())
            at = {k: n for (k, _), n in zip(state.places, place, strict=True)}
            value = (
                self.of(state.value, {state.time: time - 1, **at})
                if time > 0
                else self.of(state.start, at)
            )
            self._known[unknown, time, place] = value
        return self._known[unknown, time, place]

    def _reduction(self, atom: Atom, at: Places) -> arb:
        """The results for shorter lengths are kept, since a running sum needs them all."""
        (length, body), k = atom.args, position(f"#{atom.tag}")
        results = self._once((atom.op, body), body.free - {k}, at, list)
        count = self._whole(length, at)
        for n in range(len(results), count):
            term = self.of(body, {**at, k: n})
            if results and atom.op != "argmax":
                term = results[-1] + term if atom.op == "sum" else results[-1].max(term)
            results.append(term)
        if atom.op == "argmax" and count > 0:
            best = max(range(count), key=lambda n: results[n].mid())
            if not all(results[best] > results[n] for n in range(count) if n != best):
                stop(Unsettled("a maximum is at several places"))
            return arb(best)
        return results[count - 1] if count > 0 else arb(0)

    def _entries(self, p: Formula, at: Places) -> Any:
        """A vector or a matrix, as an array of balls."""
        if not (p.atom and p.atom.op == "entries"):
            return self.of(p, at)
        (length, body), k = p.atom.args, position(f"#{p.atom.tag}")
        return np.array([self._entries(body, inner) for inner in self._places([(k, length)], at)])

    def _of_object(self, op: str, args: tuple[Formula, ...], at: Places) -> list[arb]:
        if op in ("solve", "logdet"):
            matrix = arb_mat(self._entries(args[0], at).tolist())
            if not matrix.det() > 0:
                stop(Unsettled("a matrix may be singular"))
            if op == "logdet":
                return [matrix.det().log()]
            column = arb_mat([[x] for x in self._entries(args[1], at)])
            return matrix.solve(column, nonstop=True).entries()
        if op == "minimiser":
            return [arb(x) * arb(1, _BLUR) for x in self._object(args[0], at).minimiser]
        # These are known only on floats. So they are asked at the middle and the ends of the balls.
        balls = [self._entries(arg, at) for arg in args[1:]]
        middles, radii = (
            [np.vectorize(f, otypes=[float])(x) for x in balls] for f in (float, _radius)
        )
        if not all(np.isfinite(x).all() for x in (*middles, *radii)):
            stop(Unsettled("a point is not known"))
        found = []
        for signs in (
            0,
            1,
            -1,
            np.resize([1, -1], len(middles[0])),
            np.resize([-1, 1], len(middles[0])),
        ):
            spend(20 + len(middles[0]))
            thing, point = self._object(args[0], at), middles[0] + signs * radii[0]
            ask = {"project": "project", "value": "__call__", "grad": "grad"}[op]
            found.append(np.atleast_1d(getattr(thing, ask)(point, *middles[1:])))
        error = 2 * np.ptp(found, axis=0).max() + _BLUR * np.abs(found).max()
        error += 1e-9 * np.abs(middles[0]).max() * (len(balls) > 1)
        return [arb(x, error) for x in found[0].tolist()]

    def _object(self, code: Formula, at: Places) -> Any:
        """The set or the function of this number, on floats, as it is before it is asked."""
        atom = code.atoms[0]
        while atom.op == "choose":
            atom = atom.args[1 if self.of(atom.args[0], at) >= 0 else 2].atoms[0]
        kind, value = self._parts[name := atom.tag.name]
        space, values = self._parts[name.rpartition(".")[0]]
        others = {n: space.parts[n].argument(values[n]) for n in kind.refers}
        if atom.args:
            t = self._whole(atom.args[0], at) % len(value["minimum"])
            return kind.completed(kind.argument({n: [v[t]] for n, v in value.items()}), others)[0]
        return kind.completed(kind.argument(value), others)


def _radius(x: arb) -> float:
    return float(x.rad())
