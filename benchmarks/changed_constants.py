"""Halves and doubles each constant of the methods in turn, and asks which claim notices.

    python -m benchmarks.changed_constants

A true claim notices if it is violated, on floats, at one of some seeded cases. A false one notices
if its witness holds. Only lemmas and steps are asked. Exponents and indices stay as they are.
"""

import ast
import inspect
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from types import FunctionType

import numpy as np

from checks import Claim
from checks.engine.judge import Judge, quietly
from checks.paper import CLAIMS
from unigrad import METHODS
from unigrad.methods import banks, constants
from unigrad.methods.constants import Constants

FORMULAS = [f for f in vars(constants).values() if inspect.isfunction(f)]
FORMULAS = [f for f in FORMULAS if f.__module__ == constants.__name__]
RULES = [banks.pool, banks.anytime_pool]
# The fields of Constants that the theorems leave at their defaults.
DEFAULTS = ["surrogate", "lambda_unit", "alpha_unit", "step_scale", "variation_floor"]
DEFAULTS += ["cap", "boost", "span", "bias"]
SETTINGS = {"seed": 0, "effort": "quick", "data": None}
IDLE, UNNOTICED = "(changes no constant)", "(unnoticed)"


class Probe:
    """A claim at its examples and, if it is true, at seeded cases: `runs` if it plays a learner."""

    def __init__(self, claim: Claim, runs: int = 10) -> None:
        self.name, self.judge = claim.name, Judge(claim)
        self.plays = bool({"problem", "game", "rounds"} & set(claim.inputs))
        count = runs if self.plays else 300
        space, rng = claim.space, np.random.default_rng(0)
        self.cases = [space.check(dict(example), SETTINGS) for example in claim.about.examples]
        self.surprise = "holds" if claim.about.expected == "refuted" else "violated"
        if self.surprise == "violated":
            self.cases += [space.decode(space.sample(rng), SETTINGS) for _ in range(count)]
        self.cases = [case for case in self.cases if self._status(case) != self.surprise]

    def _status(self, case) -> str:
        with quietly():
            return self.judge.in_floats(case).status

    def notices(self) -> bool:
        return self.surprise in map(self._status, self.cases)

    def calls(self) -> set:
        """The code of the functions that the claim calls."""
        seen = set()
        sys.setprofile(lambda frame, event, _: seen.add(frame.f_code))
        try:
            for case in self.cases[:6]:
                self._status(case)
        finally:
            sys.setprofile(None)
        return seen


def _numbers(node: ast.AST) -> Iterator[ast.Constant]:
    if isinstance(node, ast.Constant) and type(node.value) in (int, float) and node.value:
        yield node
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        yield from _numbers(node.left)
    elif not isinstance(node, ast.Subscript | ast.arguments):
        for child in ast.iter_child_nodes(node):
            yield from _numbers(child)


def numbers_in(function: FunctionType) -> list[float]:
    return [node.value for node in _numbers(ast.parse(inspect.getsource(function)))]


@contextmanager
def changed(function: FunctionType, place: int, factor: float) -> Iterator[None]:
    """Multiply one of `numbers_in(function)`, for every caller."""
    tree, code, names = ast.parse(inspect.getsource(function)), function.__code__, {}
    list(_numbers(tree))[place].value *= factor
    exec(compile(tree, "<changed>", "exec"), function.__globals__, names)
    function.__code__ = names[function.__name__].__code__
    try:
        yield
    finally:
        function.__code__ = code


@contextmanager
def changed_default(name: str, factor: float) -> Iterator[None]:
    """Multiply the default of a field of `Constants`."""
    usual = Constants.__init__.__defaults__
    Constants.__init__.__defaults__ = tuple(
        field.default * factor if field.name == name else field.default
        for field in fields(Constants)
    )
    try:
        yield
    finally:
        Constants.__init__.__defaults__ = usual


def _prescribed() -> list[Constants]:
    """What every theorem prescribes, at seeded G, D and L from 1e-3 to 1e3."""
    theorems = [method.constants for method in METHODS.values()]
    theorems += [constants.correct_small_loss, constants.correct_sea]
    sizes = 10 ** np.random.default_rng(0).uniform(-3, 3, (2000, 3))
    return [theorem(*row) for theorem in dict.fromkeys(theorems) for row in sizes.tolist()]


def _changes(probes: dict[Probe, set]) -> Iterator[tuple[str, float, Callable, list[Probe]]]:
    """Each constant: its place, its value, what changes it, and the claims that may notice."""
    for function in FORMULAS + RULES:
        callers = [probe for probe, calls in probes.items() if function.__code__ in calls]
        if function in FORMULAS:  # A claim that plays a learner holds whatever κ, C₀ and γ are.
            callers = [probe for probe in callers if not probe.plays]
        for place, number in enumerate(numbers_in(function)):
            yield function.__name__, number, partial(changed, function, place), callers
    callers = [probe for probe, calls in probes.items() if Constants.__init__.__code__ in calls]
    for name in DEFAULTS:
        yield name, getattr(Constants, name), partial(changed_default, name), callers


def main() -> None:
    probes = []
    for claim in CLAIMS:
        where = getattr(claim.function, "func", claim.function).__module__
        if ".theorems." not in where:
            probes.append(Probe(claim))
    probes.sort(key=lambda probe: (probe.plays, not probe.name.startswith("one-round")))
    usual, tally = _prescribed(), {0.5: Counter(), 2: Counter()}
    print(f"{'In':24}{'':8}{'Halved':52}Doubled")
    for place, number, change, callers in _changes({probe: probe.calls() for probe in probes}):
        found = []
        for factor, counts in tally.items():
            with change(factor):
                idle = place in vars(constants) and _prescribed() == usual
                name = next((probe.name for probe in callers if probe.notices()), None)
            found.append(name or (IDLE if idle else UNNOTICED))
            counts["noticed" if name else found[-1]] += 1
        print(f"{place:24}{number:<8g}{found[0]:52}{found[1]}", flush=True)
    for factor, counts in tally.items():
        print(f"Of {counts.total()} constants times {factor}: {dict(counts)}")


if __name__ == "__main__":
    main()
