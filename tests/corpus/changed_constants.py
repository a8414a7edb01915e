"""Changes one number in a function, and asks whether a claim notices."""

import ast
import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType

import numpy as np

from checks import Claim
from checks.engine.judge import Judge, quietly

SETTINGS = {"seed": 0, "effort": "quick", "data": None}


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
