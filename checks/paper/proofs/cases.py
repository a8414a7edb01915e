"""What the theorems about UniGrad.Bregman have in common: their inputs, and their three cases."""

import functools
from collections.abc import Callable, Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np

from checks import Claim, Convex, Inequality, Integer, Reals, Size, assume, because, claim
from checks.bounds.bregman import Parameters
from checks.library import squared
from checks.paper.lemmas.smoothness import cocoercive_if_convex
from checks.paper.proofs.algorithms import BaseState, Played
from checks.paper.proofs.common import ANY, POSITIVE, SIZE, VECTOR, T, d, inner, result
from checks.paper.proofs.descent import SETTING
from checks.paper.proofs.ensemble import Bregman, EnsembleState
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX

n = Size(1, searched=2)
ALGORITHM: dict[str, Any] = {name: SETTING[name] for name in ("X", "D", "start", "kappa")}
ALGORITHM |= {"G": POSITIVE, "pool": Reals(n, 0, inf, open=True)}


_EXAMPLE: dict[str, Any] = {
    "X": {"shape": "ball", "width": 1.0, "centre": [0.0, 0.0], "axis": [1.0, 0.0]},
    "f": {
        "minimiser": [[2.0, 0.5], [1.5, -1.0], [2.0, 0.0]],
        "minimum": [0.0, 0.0, 0.0],
        "slopes": [[[-1.0, 0.25]], [[-0.5, 0.5]], [[-1.0, -0.25]]],
        "offsets": [[0.0], [0.0], [0.0]],
    },
    "start": [-0.25, 0.25],
    "v": [1.0, 0.0],
    "pool": [2.0**-6],
    "waits": [1.0],
    "i": 0,
    "D": 1.0,
    "G": 3.0,
    "L": 2.0,
    "kappa": 1.0,
    "curvature": 2.0**-5,
    "V": 9.0,
    "W": 9.0,
    "F": 9.0,
}
"""It meets all the hypotheses, which chance seldom does."""


class LossClass(NamedTuple):
    """A class of losses. On curved ones, the guess `pool[i]` is at most half their `curvature`."""

    kind: str
    curvature: Any = 0
    i: Any = 0


def cases(
    label: str, theorem: Callable[..., Any], smooth: bool = True, **own: Any
) -> Iterator[Claim]:
    """A claim for each class. `theorem` gets the case, the algorithm's inputs, f, v and `own`."""
    for kind in (CONVEX, EXP_CONCAVE, STRONGLY_CONVEX):
        inputs = ALGORITHM | {"v": SETTING["v"]} | own | ({"L": POSITIVE} if smooth else {})
        if kind != CONVEX:
            inputs |= {"curvature": POSITIVE, "i": Integer(0, inf, searched=1)}
        lam = "curvature" if kind == STRONGLY_CONVEX else 0
        inputs["f"] = Convex((T, d), smoothness="L" if smooth else inf, strong_convexity=lam)
        function = functools.partial(_in_case, theorem, kind)
        examples = ({name: _EXAMPLE[name] for name in inputs},)
        details = result(f"{label}/proof/{kind}", statement=theorem.__doc__, examples=examples)
        yield claim(*details, **inputs)(function)


def _in_case(theorem: Callable[..., Any], kind: str, /, **inputs: Any) -> Any:
    case = LossClass(kind, inputs.pop("curvature", 0), inputs.pop("i", 0))
    if kind != CONVEX:
        assume(case.i < len(inputs["pool"]))
        assume(inputs["pool"][case.i] <= case.curvature / 2)
    return theorem(case, {name: inputs.pop(name) for name in ALGORITHM}, **inputs)


def sizes_of(algorithm: Bregman, f: Any) -> Parameters:
    meta = algorithm.mixer().prod.constants(len(f))
    return Parameters(algorithm.G, algorithm.D, algorithm.kappa, len(algorithm.start), *meta)


def place_of(case: LossClass, algorithm: Bregman) -> Any:
    """Which of the experts is the base learner that the case is analysed with."""
    if case.kind == CONVEX:
        return 0
    return 1 + case.i + (len(algorithm.pool) if case.kind == EXP_CONCAVE else 0)


def learner_of(
    case: LossClass, algorithm: Bregman, run: EnsembleState, s: Any = 0
) -> tuple[Array, Played]:
    """That learner's points after round s, and its states as its own lemma has them."""
    own, i = run.points[s + 1 :, place_of(case, algorithm)], case.i
    state = run.convex
    if case.kind == STRONGLY_CONVEX:
        state = BaseState(run.strong.anchor[:, i], run.strong.last[:, i], run.strong.memory)
    elif case.kind == EXP_CONCAVE:
        state = BaseState(*(part[:, i] for part in run.newton))
    points = np.vstack([algorithm.X.project(algorithm.start), own])
    return own, Played(points, BaseState(*(part[s:] for part in state)))


def divergence(f: Any, y: Array, x: Array) -> Any:
    """D_f(y, x) in each round."""
    return f(y) - f(x) - inner(f.grad(x), y - x)


def curved(case: LossClass, f: Any, y: Array, x: Array) -> Any:
    """What the class says that D_f(y, x) is at least, for a curvature of 2.

    Exp-concavity is the paper's Definition 2, and is assumed only at these points.
    """
    if case.kind == EXP_CONCAVE:
        gap = inner(f.grad(x), x - y) ** 2
        assume(case.curvature / 2 * gap <= divergence(f, y, x))
        return gap
    because(_strong(f, case.curvature, y, x))
    return squared(x - y)


@claim("strong-convexity", f=Convex(d, strong_convexity="lam"), lam=SIZE, y=VECTOR, x=VECTOR)
def _strong(f: Any, lam: float, y: Array, x: Array) -> Inequality:
    return Inequality(lam / 2 * squared(x - y), divergence(f, y, x))


@claim("half-curvature", gap=SIZE, B=ANY, a=POSITIVE, curvature=POSITIVE)
def within_half(gap: float, B: float, a: float, curvature: float) -> Inequality:
    assume([curvature / 2 * gap <= B, a <= curvature / 2])
    return Inequality(a * gap, B)


def proposition_1(f: Any, L: Any, y: Array, x: Array) -> Any:
    """‖∇f(x) − ∇f(y)‖² ≤ 2L D_f(y, x)."""
    return cocoercive_if_convex("only if", f, f, L, x, y)


@claim("convexity", f=Convex(d), y=VECTOR, x=VECTOR)
def convexity(f: Any, y: Array, x: Array) -> Inequality:
    return Inequality(0, divergence(f, y, x))
