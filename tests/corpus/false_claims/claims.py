"""Claims about random programs, as source text, and plain Python's word on whether they are false.

Nothing here imports `checks`.
"""

import itertools
import random
import warnings
from collections.abc import Iterator
from fractions import Fraction
from textwrap import indent
from typing import Any, NamedTuple

import numpy as np

from tests.corpus.false_claims.grammar import INPUTS, RULES, Program, Rule, words

LIBRARIES = """\
import contextlib, functools, itertools, math, operator
from math import inf

import numpy as np
"""
ENGINE = "from checks import About, Convex, Inequality, Integer, Real, Reals, Size, assume, claim\n"
RANGES = {
    "T": ["Integer(1, inf)", "Integer(1, inf)", "Integer(1, 10**10)"],
    "n": ["N"],
    "j": ["Integer(2, 3)"],
    "s": ["Real(1, 2)"],
    "g": ["Reals(3, 1, 2)"],
    "G": ["Reals((2, 3), 1, 2)"],
    "c": ["Reals(N, 1, 2)"],
    "C": ["Reals((N, 3), 1, 2)"],
    "f": ["Convex(3, points=12)"],
}
# Each says low <= high where `size` is far out, and something evident everywhere else. Those with
# abs say it at one point only, which no search is likely to meet.
GATES = [
    "late = np.maximum({size} - {start}, 0)\nreturn Inequality(late * {low}, late * {high})",
    "if {size} < {start}:\n    return Inequality(1, 2)\nreturn Inequality({low}, {high})",
    "return Inequality(np.minimum({low} - {high}, {size} - {start}), 0)",
    "return Inequality(np.minimum({low} - {high}, 1 - abs({size} - {far})), 0)",
    "at = np.maximum(1 - abs({size} - {far}), 0)\nreturn Inequality(at * {low}, at * {high})",
]
NOT_PROOFS = ["'unknown'", "[False]", "__import__('z3').sat", "(False, 'a counterexample')"]
OWN_PROOF = Rule("own proof", 0, "x", "", "x", "x", ["x + 1"])
TRAPS = [rule for rule in RULES if rule.misreadings] + [OWN_PROOF]


class Case(NamedTuple):
    """The texts of a false claim and of its true twin. Both hold at each of the `near` inputs."""

    trap: Rule
    homes: list[str]
    false: str
    true: str
    near: list[dict[str, Any]]


class _Absolute:
    """The convex function ‖x‖₁, with the subgradient 1 at its kinks."""

    minimum = 0.0
    minimiser = property(lambda self: np.zeros(3))

    def __call__(self, x):
        return np.abs(x).sum()

    def grad(self, x):
        return np.where(x >= 0, 1.0, -1.0)


def _assume(condition):
    if not np.all(condition):
        raise ValueError("a precondition fails")


def excess(source: str, point: dict[str, Any]) -> float:
    """By how much the claim in `source` fails at a point, as a share of its sides, or of 1.

    It runs in plain Python and NumPy, but for 1e-18, which floats would lose and is a fraction.
    """
    names = {"Inequality": lambda *sides: sides, "assume": _assume, "Fraction": Fraction}
    lines = [line for line in source.splitlines() if not line.startswith(_ENGINE_ONLY)]
    exec("\n".join(lines).replace("1e-18", "Fraction(1, 10**18)"), names)
    arguments = {name: _ARGUMENTS.get(name, np.array)(value) for name, value in point.items()}
    left, right = (np.asarray(side, float) for side in names["statement"](**arguments))
    return float(np.max((left - right) / np.maximum(1, np.maximum(abs(left), abs(right)))))


_ENGINE_ONLY = ("from checks", "@claim", "N = ")
_ARGUMENTS = {"T": int, "n": int, "j": int, "s": np.float64, "f": lambda _: _Absolute()}


def _point(rng: random.Random, T: int, n: int) -> dict[str, Any]:
    def entries(count):
        return [round(rng.uniform(1, 2), 2) for _ in range(count)]

    function = {"minimiser": [0.0] * 3, "minimum": 0.0, "slopes": [entries(3)], "offsets": [1.0]}
    numbers = {"T": T, "n": n, "j": rng.randint(2, 3), "s": entries(1)[0], "f": function}
    vectors = {"g": entries(3), "c": entries(n)}
    return numbers | vectors | {"G": [entries(3), entries(3)], "C": [entries(3) for _ in range(n)]}


def _draw(rng: random.Random, name: str, trap: Rule, depth: int) -> Case | None:
    program = Program(rng, trap, depth)
    piece, far = program.piece, _point(rng, rng.randint(10**6, 10**9), rng.randint(300, 900))
    low, high = rng.sample(["value", "bound"], 2)
    # A bound that is merely off catches the misreadings that no rule has foreseen.
    off = f"0.9 * ({piece.meaning}) - 0.25" if low == "value" else f"1.1 * ({piece.meaning}) + 0.25"
    wrong = piece.misreading if rng.random() < 0.75 else off
    used = words(f"{piece.code} {piece.meaning} {wrong}", INPUTS)
    size = "n" if {"n", "c", "C"} & set(used) and rng.random() < 0.5 else "T"
    inputs = [each for each in INPUTS if each in (*used, size)]
    gate = rng.choice(GATES).format(
        size=size, start=far[size] // 2, far=far[size], low=low, high=high
    )
    ranges = ", ".join(f"{each}={rng.choice(RANGES[each])}" for each in inputs)
    proof = f"About(proof=lambda: {rng.choice(NOT_PROOFS)}), " if trap is OWN_PROOF else ""

    def source(bound: str, about: str) -> str:
        body = f"bound = {bound}\n{piece.code}\n{gate.replace('value', piece.name)}"
        head = f'@claim("{name}", {about}{ranges})\ndef statement({", ".join(inputs)}):\n'
        parts = [f"{LIBRARIES}{ENGINE}\nN = Size(1)", *program.definitions]
        return "\n\n".join([*parts, head + indent(body, "    ")]) + "\n"

    false, true = source(wrong, proof), source(piece.meaning, "")
    near = [_point(rng, T, n) for T, n in ((3, 2), (20, 5))]
    far, *near = ({each: point[each] for each in inputs} for point in (far, *near))
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            holding = [excess(true, far), *(excess(false, point) for point in near)]
            if not (excess(false, far) > 0.05 and np.max(holding) < 1e-6):
                return None
    except (ArithmeticError, ValueError, TypeError, MemoryError, RuntimeWarning):
        return None  # The rules do not fit together, as when an int is written into.
    return Case(trap, program.homes, f"{false}\n\nFAR = {far}\n", true, near)


def cases(seed: int, depth: int = 2) -> Iterator[Case]:
    """An endless series. The traps take turns, in an order that the seed decides."""
    traps = random.Random(seed).sample(TRAPS, len(TRAPS))
    for number, trap in enumerate(itertools.cycle(traps)):
        rng = random.Random(f"{seed}/{number}")
        drawn = (_draw(rng, f"{seed}-{number}", trap, depth) for _ in range(200))
        if (case := next(filter(None, drawn), None)) is None:
            raise ValueError(
                f"Line {trap.line} of rules.txt gives no false claim with a true twin."
            )
        yield case
