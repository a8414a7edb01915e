"""The values that the formulas of a run on symbols have in one case, as balls."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import arb

from checks.engine.inputs.built import Built
from checks.engine.numbers.evaluation import Unsettled, spend, stop
from checks.engine.proofs.algebra import REDUCTIONS, Atom, Fact, Formula, applied
from checks.engine.proofs.cases import MOST_ENTRIES, named_parts
from checks.engine.proofs.indexed import Indexed, Shape, positions
from checks.engine.proofs.intervals import ball
from checks.engine.proofs.symbols import Path

# Each input is blurred by more than its rounding, so a ball shows how much of a difference that is.
_BLUR = 2.0**-42
_EXACT = {
    "abs": abs,
    "named": lambda x: x,
    "inverse": lambda x: 1 / x,
    "arctan": arb.atan,
    "step": lambda x: arb(1) if x >= 0 else arb(0) if x < 0 else arb(0.5, 0.5),
}
Places = Mapping[Atom, int]


class Example:
    """Evaluates the formulas of one `path` at the `values` of a case."""

    def __init__(self, space: Built, values: Any, path: Path) -> None:
        self.path = path
        self._parts = {name: (kind, value) for name, kind, value in named_parts(space, values)}
        self._computed: dict[str, Any] = {}
        self._known: dict[Any, Any] = {}

    def fits(self) -> bool:
        """Whether floats can run this case in little memory, if it takes this path."""
        extents = (self.of(extent, {}) for extent in self.path.extents)
        return not any(abs(extent) > MOST_ENTRIES for extent in extents)

    def may_take_the_path(self) -> bool:
        return not any(map(self._contradicts, self.path.given))

    def sides(self) -> list[tuple[arb, arb]]:
        return [
            pair
            for shape, lhs, rhs in self.path.sides
            for pair in zip(self._entries(shape, lhs), self._entries(shape, rhs), strict=True)
        ]

    def function(self, name: str) -> Any:
        """The convex function of this name, on floats."""
        if name not in self._computed:
            kind, value = self._parts[name]
            space, values = self._parts[name.rpartition(".")[0]]
            others = {n: space.parts[n].argument(values[n]) for n in kind.refers}
            self._computed[name] = kind.completed(kind.argument(value), others)
        return self._computed[name]

    def floats(self, point: Indexed) -> Any:
        return np.array([float(x) for x in self._entries(point.symbolic_shape, point.entry)])

    def of(self, p: Formula, at: Places) -> arb:
        spend(len(p.terms))
        products = (
            math.prod((self._power(a, n, at) for a, n in monomial), start=ball(c))
            for monomial, c in p.terms.items()
        )
        return sum(products, arb(0))

    def _power(self, atom: Atom, n: int, at: Places) -> arb:
        key = (atom, *((i, k) for i, k in at.items() if i in atom.free))
        if key not in self._known:
            self._known[key] = self._atom(atom, at)
        product = math.prod([self._known[key]] * abs(n), start=arb(1))
        return product if n > 0 else 1 / product

    def _whole(self, p: Formula, at: Places) -> int:
        value = self.of(p, at)
        if not (value.is_finite() and value.rad() < 0.25):
            stop(Unsettled("a length is not known"))
        return int((value + 0.5).mid().floor().fmpz())

    def _atom(self, atom: Atom, at: Places) -> arb:
        if atom in at:
            return arb(at[atom])
        if atom.op == "variable":
            return self._variable(atom, at)
        if atom.op in REDUCTIONS:
            return self._reduction(atom, at)
        x = self.of(atom.args[0], at)
        if atom.op == "root":
            top = x.upper().root(atom.tag) if x.upper() > 0 else arb(0)
            return x.root(atom.tag) if x > 0 else top.union(0)
        return _EXACT[atom.op](x) if atom.op in _EXACT else getattr(x, atom.op)()

    def _variable(self, atom: Atom, at: Places) -> arb:
        name = atom.tag.name
        if name in self.path.functions:
            for earlier, compute in self.path.functions.items():  # in the order of the claim
                if earlier not in self._computed:
                    self._computed[earlier] = compute(self)
                if earlier == name:
                    break
            value = self._computed[name]
        elif name in self._parts:
            value = self._parts[name][1]
        else:  # a rounded constant
            return ball(atom.tag.low).union(ball(atom.tag.high))
        for k in [self._whole(arg, at) for arg in atom.args]:
            value = value[k % len(value)]  # An entry beyond the end is multiplied by 0.
        if atom.tag.whole:
            return arb(value)
        number = float(np.ravel(value)[0])
        return arb(number) * arb(1, _BLUR)

    def _reduction(self, atom: Atom, at: Places) -> arb:
        """The results for shorter lengths are kept, since a running sum needs them all."""
        (length, body), position = atom.args, applied("bound", atom.tag).atom
        key = (atom.op, body, *((i, k) for i, k in at.items() if i in body.free - {position}))
        results, count = self._known.setdefault(key, []), self._whole(length, at)
        for k in range(len(results), count):
            term = self.of(body, {**at, position: k})
            if results:
                term = results[-1] + term if atom.op == "sum" else results[-1].max(term)
            results.append(term)
        return results[count - 1] if count > 0 else arb(0)

    def _entries(self, shape: Shape, p: Formula) -> list[arb]:
        lengths = [max(0, self._whole(n, {})) for n in shape]
        spend(math.prod(lengths))
        places, indices = np.ndindex(*lengths), positions(shape)
        return [self.of(p, dict(zip(indices, place, strict=True))) for place in places]

    def _contradicts(self, fact: Fact) -> bool:
        indices = fact.formula.indices
        lengths = [max(0, self._whole(i.tag[1], {})) for i in indices]
        spend(math.prod(lengths))
        for place in np.ndindex(*lengths):
            x = self.of(fact.formula, dict(zip(indices, place, strict=True)))
            if {"==": x != 0, "!=": x == 0, ">": x <= 0, ">=": x < 0}[fact.relation]:
                return True
        return False
