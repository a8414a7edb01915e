"""Whether the run for a proof is the same function as the run on floats.

If it is not, a proof is about another function. So the two are compared near the search's closest
case, far from it, on each branch, and on both sides of each kink, such as that of a maximum.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from flint import arb

from checks.engine.claims import Claim
from checks.engine.inequality import Rejected, Undecided, as_inequalities
from checks.engine.inputs.functions import Convex
from checks.engine.inputs.scalars import Integer
from checks.engine.judge import Judge
from checks.engine.numbers.evaluation import Evaluation, Stopped, running, stop
from checks.engine.opinion import Differs, Values
from checks.engine.proofs.atoms import is_closed, within
from checks.engine.proofs.comparison.example import Example
from checks.engine.proofs.comparison.solutions import cases_that_meet
from checks.engine.proofs.kernel.definitions import pieces
from checks.engine.proofs.kernel.statements import Fact, Statement, that
from checks.engine.proofs.translation.cases import Key, discrete_parts, edited
from checks.engine.proofs.translation.paths import Path
from checks.engine.result import brief

Sides = list[tuple[arb, arb]]
SETTINGS = {"seed": 0, "effort": "quick", "data": None}
_OPERATIONS = 10_000
"""For the formulas in one case. A case that takes more is passed over."""
_MOST_KINKS = 8
_FAR = (3, 12, 40, 150, 600, 10**4, 10**6, 10**9, 10**12)


class Agreement:
    """Compares the runs of one claim. Each case also goes to `examine`, which may raise."""

    def __init__(self, claim: Claim, near: Values, examine: Callable[[Values], None]) -> None:
        self.claim, self.space, self.near, self._examine = claim, claim.space, near, examine
        self._judge, self._rng = Judge(claim), np.random.default_rng(0)
        self.agreed = 0
        """In how many cases the runs were the same. Each of them meets the preconditions."""
        self.missed = 0
        """How many of the paths may be possible, though no case was found that takes them."""

    def on_paths(self, paths: list[Path], fixed: Mapping[Key, Any], count: int) -> None:
        """Compare all the `paths` that have these `fixed` parts, and at `count` far cases."""
        reached: list[Path] = []
        for values in [*edited(self.space, self.near, fixed, {}), *self._far(fixed, count)]:
            reached += self.at(values, paths)
        for path in paths:
            if path.sides and not any(path is other for other in reached):
                cases = cases_that_meet(path.given, self.space, self.near, fixed)
                found = [taken for values in cases or () for taken in self.at(values, paths)]
                self.missed += cases is not None and not any(path is other for other in found)
                reached += found
        for facts in itertools.islice(_kinks(paths), min(count, 2 * _MOST_KINKS)):
            if not self.where(facts, paths, fixed):  # On whole numbers, 1 may be all that there is.
                self.where(facts[:-1], paths, fixed)

    def where(self, facts: list[Statement], paths: list[Path], fixed: Mapping[Key, Any]) -> bool:
        """Compare at the cases that Z3 suggests for some `facts`, and say whether it has any."""
        cases = list(cases_that_meet(facts, self.space, self.near, fixed) or ())
        for values in cases:
            self.at(values, paths)
        return bool(cases)

    def at(self, values: Values, paths: list[Path]) -> list[Path]:
        """Compare at one case, and return the paths that give what floats do."""
        is_small = all(n <= 8 for _, n in self.space.lengths(values))
        # A convex function is asked on floats, and at a kink its gradient hangs on their rounding.
        kinked = any(isinstance(kind, Convex) for kind in self.space.leaves())
        operations = (_OPERATIONS + 50 * len(paths)) * (
            1 if self.agreed > 1 or not is_small else 20
        )
        for tries_left in (2, 1, 0) if kinked else (0,):
            examples = [Example(self.space, values, path) for path in paths]
            try:
                with running(Evaluation(operations), 200):
                    if not all(example.fits() for example in examples):
                        return []
                    taken = [e for e in examples if e.path.sides and e.may_take_the_path()]
                    options = [example.sides() for example in taken]
            except (Stopped, Rejected, Undecided, FloatingPointError, np.linalg.LinAlgError):
                return []
            if (same := self._same(values, options)) is not None:
                return [taken[k].path for k in same]
            if tries_left:
                values = self.space.nudged(values, 1e-3, self._rng)
        stop(
            Stopped(
                f"it does not give on symbols what it gives on floats, at {brief(repr(values))}"
            )
        )

    def _far(self, fixed: Mapping[Key, Any], count: int) -> Iterator[Values]:
        """Random cases. In two of three, the whole numbers and lengths are moved far out."""
        for k in range(count):
            values = self.space.decode(self.space.sample(self._rng), SETTINGS)
            wholes = {}
            for key, (kind, _) in discrete_parts(self.space, values).items():
                if isinstance(kind, Integer) and k % 3 and self._rng.random() < 0.8:
                    size = _FAR[self._rng.integers(len(_FAR) if k % 3 == 1 else 3)]
                    size *= -1 if kind.low < 0 and self._rng.random() < 0.5 else 1
                    wholes[key] = min(max(size, kind.low), kind.high)
            yield from edited(self.space, values, {**wholes, **fixed}, {})

    def _same(self, values: Values, options: list[Sides]) -> list[int] | None:
        """Which of the `options` the claim gives in a case. None if it gives something else."""
        self._examine(values)
        if self._judge.in_floats(values).reading is None:
            return []
        returned = self.space.argument(values)
        rows = [row for inequality in as_inequalities(returned) for row in inequality.rows()]
        floats: Sides = [(arb(_total(row.left)), arb(_total(row.right))) for row in rows]
        if not all(x.is_finite() for sides in (floats, *options) for pair in sides for x in pair):
            return []
        matches = functools.partial(_matching, options)
        if not (same := matches(floats)):
            try:  # Floats may be wrong here, as after a cancellation.
                exact = self._judge.opinion.sides(values, returned, 3 * _OPERATIONS)
            except Differs:
                return None
            if exact is None:
                return []
            if not (same := matches(exact)):
                return None
        self.agreed += 1
        return same


def _total(terms: Iterable[Any]) -> float:
    return sum(map(float, terms))


def _matching(options: list[Sides], wanted: Any) -> list[int]:
    def close(one: arb, other: arb) -> bool:
        return not abs(one - other) > 1e-9 * abs(other)

    return [
        k
        for k, sides in enumerate(options)
        if len(sides) == len(wanted)
        and all(map(close, itertools.chain(*sides), itertools.chain(*wanted)))
    ]


def _kinks(paths: list[Path]) -> Iterator[list[Statement]]:
    """For each side of each kink in the sides of a path, the facts that lead there."""
    for path in paths:
        atoms = within((p for _, lhs, rhs in path.sides for p in (lhs, rhs)), deep=True)
        for p in [cases[0].formula for atom in atoms if (cases := pieces(atom))]:
            if is_closed(p) and p.free.isdisjoint(path.lengths):
                for side in (p, -p):  # Z3 would choose 1, where too many functions agree.
                    yield [*path.given, that(Fact(side, ">")), that(Fact(side - 1, "!="))]
