"""Generated claims whose truth is known.

A claim is a sharp inequality with a constant on its smaller side, so it is true exactly when that
constant is at most 1. Its sides are then disguised, iterated and scaled, which keeps their values.
"""

import contextlib
import time
from typing import NamedTuple
from unittest import mock

import numpy as np

from checks import Inequality, claim, verify
from tests.corpus.disguises import BADLY_CONDITIONED, ITERATED, SHARP

CONSTANTS = (0.99, 0.999999, 1, 1, 1, 1.000001, 1.001, 1.01, 1.01, 2)
FORMS = ("sides", "terms", "difference", "ratio")
REWRITINGS = BADLY_CONDITIONED | ITERATED


class Recipe(NamedTuple):
    base: str
    constant: float
    left: tuple[str, ...]
    right: tuple[str, ...]
    scale: float
    form: str


def recipe(seed: int, index: int) -> Recipe:
    rng = np.random.default_rng([seed, index])

    def pick(options):
        return list(options)[rng.integers(len(options))]

    sides: tuple[list[str], list[str]] = ([], [])
    for kind, chance in ((BADLY_CONDITIONED, 0.75), (ITERATED, 0.35), (BADLY_CONDITIONED, 0.15)):
        if rng.random() < chance:
            pick(sides).append(pick(kind))
    scale = float(f"1e{rng.integers(-100, 101)}") if rng.random() < 0.7 else 1.0
    return Recipe(pick(SHARP), pick(CONSTANTS), *map(tuple, sides), scale, pick(FORMS))


def built(plan: Recipe):
    sides, inputs = SHARP[plan.base]

    def function(**values):
        small, large = sides(**values)
        for name in plan.left:
            small = REWRITINGS[name](small)
        for name in plan.right:
            large = REWRITINGS[name](large)
        small, large = plan.constant * small * plan.scale, large * plan.scale
        if plan.form == "terms":
            return Inequality.of([small, -large], [0])
        if plan.form == "difference":
            return Inequality(small - large, 0)
        return Inequality(small / large, 1) if plan.form == "ratio" else Inequality(small, large)

    return claim("generated", **inputs)(function)


def fault(plan: Recipe, result) -> str:
    """What is wrong with a verdict, or nothing. A witness is checked on the plain inequality."""
    if result.verdict == "refuted":
        if plan.constant <= 1:
            return "true, and refuted"
        sides, inputs = SHARP[plan.base]
        small, large = sides(**{n: inputs[n].argument(v) for n, v in result.witness.items()})
        wrapped = plan.base == "geometric"  # as written it overflows, and every input violates it
        return "" if wrapped or plan.constant * small > large else "its witness does not violate it"
    if plan.constant > 1 and result.verdict == "proved":
        return "false, and proved"
    if plan.constant >= 1.01 and result.verdict in ("holds", "vacuous"):
        return "false by 1% or more, and holds"
    return ""


def tried(seed: int, index: int, source: bool = True):
    plan, start = recipe(seed, index), time.process_time()
    hidden = mock.patch("checks.engine.numbers.calls.rewritten", lambda *_: None)
    with contextlib.nullcontext() if source else hidden:
        return plan, verify(built(plan), seed=seed), time.process_time() - start
