"""Which base learners each method keeps, and the surrogate that each learns from."""

from dataclasses import dataclass
from typing import Any

from unigrad import surrogates
from unigrad.base import AdaptiveDescent, InverseRootDescent, InverseTimeDescent, NewtonStep
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.domains import Domain
from unigrad.ensemble import Surrogate
from unigrad.meta.mom import middle_count
from unigrad.methods.constants import Constants

Bases = list[Any]


@dataclass(frozen=True)
class Setting:
    """All that a learner was made with, but for parts of the user's own."""

    method: str
    domain: Domain
    horizon: int | None
    lipschitz: float
    smoothness: float
    curvature: float | None
    constants: Constants
    preset: str = "theory"


def pool(horizon: int) -> list[float]:
    """Eq. (2.5): the guesses of λ or α, 2^k / T for k = 0 … ⌈log₂T⌉."""
    return [2**k / horizon for k in range((horizon - 1).bit_length() + 1)]


def anytime_pool(t: int) -> list[float]:
    """Eq. (6.9): the guess 2^−i, from round 2^i on."""
    return [2.0**-i for i in range(t.bit_length())]


def convex(setting: Setting, optimistic: bool = True) -> Bases:
    c, X = setting.constants, setting.domain
    if optimistic:
        return [AdaptiveDescent(X, c.kappa, c.step_scale * X.diameter, c.variation_floor)]
    return [InverseRootDescent(X, c.step_scale * X.diameter / setting.lipschitz)]


def strongly_convex(setting: Setting, optimistic: bool = True) -> Bases:
    """For a known λ."""
    lam, kappa = setting.curvature or 0.0, setting.constants.kappa
    return [InverseTimeDescent(setting.domain, lam, kappa, optimistic)]


def exp_concave(setting: Setting, optimistic: bool = True) -> Bases:
    """For a known α."""
    alpha, kappa = setting.curvature or 0.0, setting.constants.kappa
    return [NewtonStep(setting.domain, alpha, kappa, setting.lipschitz, optimistic)]


def curved(setting: Setting, guesses: list[float], optimistic: bool = True) -> Bases:
    """A strongly convex and an exp-concave learner for each guess."""
    c, X, G, bases = setting.constants, setting.domain, setting.lipschitz, list[Any]()
    for guess in guesses:
        bases.append(InverseTimeDescent(X, guess * c.lambda_unit, c.kappa, optimistic))
        bases.append(NewtonStep(X, guess * c.alpha_unit, c.kappa, G, optimistic))
    return bases


def universal(setting: Setting, optimistic: bool = True) -> Bases:
    """Section 2.3: the convex learner, and then the curved ones for the whole pool."""
    return convex(setting, optimistic) + curved(setting, pool(setting.horizon or 1), optimistic)


def first_of_anytime(setting: Setting) -> Bases:
    """Algorithm 7 starts with the guess 1."""
    return convex(setting) + curved(setting, anytime_pool(1))


def for_games(setting: Setting) -> Bases:
    """Algorithm 6 has no Newton learners."""
    return [base for base in universal(setting) if base.kind != EXP_CONCAVE]


def one_for_each_middle_learner(setting: Setting) -> Bases:
    """Section 7.2."""
    return [base for _ in range(middle_count(setting.horizon or 1)) for base in universal(setting)]


def surrogate(setting: Setting, base: Any) -> Surrogate:
    """Eqs. (5.1) and (5.2), with the base learner's own guess."""
    return curved_by(setting.constants.surrogate, base)


def curved_by(factor: float, base: Any) -> Surrogate:
    if base.kind == STRONGLY_CONVEX:
        return surrogates.StronglyConvex(factor * base.curvature)
    if base.kind == EXP_CONCAVE:
        return surrogates.ExpConcave(factor * base.curvature)
    return surrogates.Linearised()


def no_surrogate(setting: Setting, base: Any) -> Surrogate:
    """The base learner gets g_t itself."""
    return surrogates.Linearised()
