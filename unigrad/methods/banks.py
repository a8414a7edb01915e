"""Which base learners each method keeps."""

import math
from dataclasses import dataclass

from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX, Member
from unigrad.base.rules import ADAPTIVE, INVERSE_ROOT, INVERSE_TIME, NEWTON
from unigrad.domains import Domain
from unigrad.methods.constants import Constants


@dataclass(frozen=True)
class Setting:
    """All that a learner was made with."""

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


def convex(setting: Setting, optimistic: bool) -> Member:
    """Lemma 21: η_t = min(D / √(1 + V̄_{t−1}), 1/κ), or D / (G√t) without optimism."""
    c, G = setting.constants, setting.lipschitz
    D = c.step_scale * setting.domain.diameter
    if optimistic:
        return Member(CONVEX, 0.0, ADAPTIVE, offset=c.kappa, slope=D)
    return Member(CONVEX, 0.0, INVERSE_ROOT, offset=0.0, slope=D / G)


def strongly_convex(setting: Setting, curvature: float) -> Member:
    """Lemma 19: η_t = 2 / (κ + λt), where λ is `curvature`."""
    c, lam = setting.constants, curvature
    bend = 2 * c.surrogate * lam
    return Member(STRONGLY_CONVEX, lam, INVERSE_TIME, offset=c.kappa, slope=lam, bend=bend)


def exp_concave(setting: Setting, curvature: float) -> Member:
    """Lemma 20: U_t = (κ + αG²/2) I + (α/2) Σ ∇∇ᵀ, where α is `curvature`."""
    c, G, alpha = setting.constants, setting.lipschitz, curvature
    offset = c.kappa + alpha * G**2 / 2
    bend = 2 * c.surrogate * alpha
    return Member(EXP_CONCAVE, alpha, NEWTON, offset=offset, slope=alpha / 2, bend=bend)


def universal(setting: Setting, guesses: list[float], optimistic: bool) -> list[Member]:
    """The convex learner, then a strongly convex and an exp-concave one for each guess."""
    members = [convex(setting, optimistic)]
    for guess in guesses:
        members.append(strongly_convex(setting, guess * setting.constants.lambda_unit))
        members.append(exp_concave(setting, guess * setting.constants.alpha_unit))
    return members


def tilted(setting: Setting, horizon: int, maler: bool) -> list[tuple[Member, float, float]]:
    """The experts of MetaGrad or Maler, each with its η and its prior weight.

    Both sources descend on η times our surrogate, so each metric here is theirs divided by η.
    """
    G, D = setting.lipschitz, setting.domain.diameter
    size = math.ceil(math.log2(horizon) / 2) + 1
    beta = 25 / 56  # ½ min(1 / (4 G' D), 1), where G' = 7/(25D) bounds the surrogate's gradient
    experts = []
    if maler:
        first = Member(CONVEX, 0.0, INVERSE_ROOT, 0.0, D / G)
        experts.append((first, 1 / (2 * G * D * math.sqrt(horizon)), 1 / 3))
    for i in range(size):
        eta, prior = 2.0**-i / (5 * D * G), (1 + 1 / size) / ((i + 1) * (i + 2))
        if maler:
            bend = 2 * eta * G**2
            strong = Member(STRONGLY_CONVEX, bend, INVERSE_TIME, 0.0, 2 * bend, bend)
            offset = 1 / (beta * eta * D**2)
            newton = Member(EXP_CONCAVE, 2 * eta, NEWTON, offset, beta * eta, 2 * eta)
            experts += [(strong, eta, prior / 3), (newton, eta, prior / 3)]
        else:
            newton = Member(EXP_CONCAVE, 2 * eta, NEWTON, 1 / (eta * D**2), 2 * eta, 2 * eta)
            experts.append((newton, eta, prior))
    return experts
