"""Whether the base learners that the methods keep meet what Lemmas 19 and 20 assume.

Each claim reads a base learner of the method's own bank, and its surrogate.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from checks import Inequality, Integer, Real, assume, claim
from checks.paper.statements import PARTIAL, about
from unigrad import Ball
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.methods import banks
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS
from unigrad.methods.constants import correct_sea, correct_small_loss

UNIT = Real(-1, 1)
GUESS = Real(1e-3, 1, log=True)
SEGMENT = Ball(1, 0.5)


def _setting(method: str, horizon: int | None = None) -> Setting:
    """With G = D = L = 1."""
    return Setting(method, SEGMENT, horizon, 1, 1, None, METHODS[method].constants(1, 1, 1))


class _Curved(NamedTuple):
    """The curvature that a step counts on, λᵢ or αᵢ/2, and the second derivative of a surrogate."""

    slope: float
    bend: float


def _bend(setting: Setting, learner: Any) -> Any:
    surrogate: Any = banks.surrogate(setting, learner)
    return 2 * surrogate.coefficient


def strongly_convex(setting: Setting, guess: float) -> _Curved:
    learner = banks.curved(setting, [guess])[0]
    return _Curved(learner.curvature, _bend(setting, learner))


def exp_concave(setting: Setting, guess: float) -> _Curved:
    learner = banks.curved(setting, [guess])[1]
    return _Curved(learner.rate, _bend(setting, learner))


def _of_correct() -> list[Setting]:
    """The settings of Theorems 3 and 7, Corollary 1 and Theorem 5."""
    usual = _setting("correct++")
    others = [replace(usual, constants=of(1, 1, 1)) for of in (correct_small_loss, correct_sea)]
    return [usual, _setting("game"), *others]


@claim(
    *about(
        "lem:str-convex-base/surrogate", expected="refuted", examples=({"a": 1, "x": 0, "y": 1},)
    ),
    a=GUESS,
    x=UNIT,
    y=UNIT,
)
def strongly_convex_surrogate(a: float, x: float, y: float) -> Inequality:
    """The surrogate (5.1) is λᵢ-strongly convex, as Theorem 4 needs in order to use Lemma 19."""
    learner = strongly_convex(_setting("bregman++"), a)
    divergence = learner.bend / 2 * (x - y) ** 2  # D_h(y, x)
    return Inequality(learner.slope / 2 * (x - y) ** 2, divergence)


@claim(
    *about("lem:str-convex-base/surrogate/repaired", **PARTIAL),
    a=GUESS,
    x=UNIT,
    own=UNIT,
    after=UNIT,
    u=UNIT,
)
def strongly_convex_surrogate_repaired(
    a: float, x: float, own: float, after: float, u: float
) -> list[Inequality]:
    """What Lemma 19's proof needs instead, when the guess λᵢ is at most λ/2.

    The surrogate's bias, less its curvature, and the growth of the regulariser are at most
    λᵢ(3‖x_t − u‖² − ‖x_t − x_{t,i}‖² + 10‖x̂_{t+1} − x_{t,i}‖²)/8 in bregman++. In correct++,
    they are at most λᵢ(‖x_t − u‖² − ‖x_t − x_{t,i}‖² + ‖x̂_{t+1} − x_{t,i}‖²)/2.
    """
    away, apart, moved = (x - u) ** 2, (x - own) ** 2, (after - own) ** 2

    def cost(setting: Setting) -> list[float]:
        learner = strongly_convex(setting, a)
        bias, curvature = learner.bend / 2 * (away - apart), learner.bend / 2 * (own - u) ** 2
        return [bias, -curvature, learner.slope / 4 * (after - u) ** 2]

    bregman = [3 * a * away / 8, -a * apart / 8, 10 * a * moved / 8]
    correct = [a * away / 2, -a * apart / 2, a * moved / 2]
    found = [Inequality.of(cost(setting), correct) for setting in _of_correct()]
    return [Inequality.of(cost(_setting("bregman++")), bregman), *found]


@claim(
    *about(
        "lem:exp-concave-base/surrogate", expected="refuted", examples=({"a": 1, "x": 0, "y": 1},)
    ),
    a=GUESS,
    x=UNIT,
    y=UNIT,
)
def exp_concave_surrogate(a: float, x: float, y: float) -> Inequality:
    """The surrogate (5.2) is αᵢ-exp-concave, as Theorem 4 needs in order to use Lemma 20."""
    learner = exp_concave(_setting("bregman++"), a)
    gradient = 1 + learner.bend * x  # of the surrogate h, for g = 1 and x_t = 0
    divergence = learner.bend / 2 * (x - y) ** 2  # D_h(y, x)
    return Inequality(learner.slope * (gradient * (x - y)) ** 2, divergence)


@claim(
    *about("lem:exp-concave-base/surrogate/repaired", **PARTIAL),
    a=Real(1e-3, 1 / 8),
    r=UNIT,
    z=UNIT,
)
def exp_concave_surrogate_repaired(a: float, r: float, z: float) -> list[Inequality]:
    """What Lemma 20's proof needs instead, when αᵢGD ≤ 1/8; here GD = 1.

    With r = ⟨g, x_t − x_{t,i}⟩ and z = ⟨g, x_t − u⟩, the surrogate's bias and the growth of the
    metric are at most αᵢ(z²/2 − r²/8) in bregman++, and αᵢ(z² − r²)/2 in correct++.
    """
    assume(abs(z - r) <= 1)

    def cost(setting: Setting) -> list[float]:
        learner = exp_concave(setting, a)
        growth = learner.slope / 2 * ((1 - learner.bend * r) * (z - r)) ** 2
        return [learner.bend * r * (z - r), 9 / 8 * growth]  # 9/8 is from Young's inequality.

    return [
        Inequality.of(cost(_setting("bregman++")), [a * z**2 / 2, -a * r**2 / 8]),
        Inequality.of(cost(_setting("correct++")), [a * z**2 / 2, -a * r**2 / 2]),
    ]


def _has_a_guess(setting: Setting, t: int, curvature: float) -> list[Inequality]:
    """In round t, each curved class has a learner with guess ≤ `curvature` ≤ 2 · guess."""
    ensemble = METHODS[setting.method].ensemble(setting)
    ensemble.admit(t)
    bank, found = ensemble.members, []
    for kind in (STRONGLY_CONVEX, EXP_CONCAVE):
        guesses = np.array([member.curvature for member in bank if member.kind == kind])
        found.append(Inequality(np.maximum(guesses / curvature, curvature / 2 / guesses).min(), 1))
    return found


CURVATURE = Real(1e-6, 1, log=True)
POOLS = {"cases": (300, 3000)}


@claim(
    *about("thm:unigrad-bregman/pool", examples=({"T": 8, "curvature": 1 / 8},), **POOLS),
    T=Integer(1, 10**6, log=True),
    curvature=CURVATURE,
)
def pool_covers(T: int, curvature: float) -> list[Inequality]:
    """For each λ from 1/T to 1, the pool of Eq. (2.5) has a guess with λᵢ ≤ λ ≤ 2λᵢ."""
    assume(curvature * T >= 1)
    return _has_a_guess(_setting("bregman", T), 1, curvature)


@claim(
    *about("thm:anytime/pool", examples=({"i": 3, "curvature": 1 / 8},), **POOLS),
    i=Integer(0, 20),
    curvature=CURVATURE,
)
def anytime_pool_covers(i: int, curvature: float) -> list[Inequality]:
    """By round 2ⁱ, the pool of Eq. (6.9) has a guess with λⱼ ≤ λ ≤ 2λⱼ for each λ from 2⁻ⁱ to 1."""
    assume(curvature * 2**i >= 1)
    return _has_a_guess(_setting("anytime"), 2**i, curvature)
