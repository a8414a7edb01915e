"""A proved lower bound on Correct's regret on `lull_then_strike`, for runs too long to play.

The four steps are those of "Correct as printed" in `docs/paper/bounds.md`.
"""

import math

import numpy as np

from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.meta.mom import middle_count, top_rates
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS
from unigrad.methods.layers import cascade_scale


def settling_time(setting: Setting, pull: float) -> float:
    """Step 1: a round by which the lull has brought every base learner to R."""
    G, D, kappa = setting.lipschitz, setting.domain.diameter, setting.constants.kappa
    # Every second round moves each learner by at least pull / (start + slope · t).
    start, slope = 2 * kappa + 1 / D, max(0.5, 2 * G**2, 2 * G**2 / D)
    return (start / slope + 2) * math.exp(min(slope * D / pull, 700)) + 4


def least_regret(setting: Setting, curvature: float, pull: float, push: float, n: int) -> float:
    """A regret that Correct, with this `setting`, is sure to suffer in a strike of `n` rounds.

    `curvature`, `pull` and `push` are those of `lull_then_strike`, and T is the setting's horizon.
    Where the proof's hypotheses fail it is 0, which always holds.
    """
    c, G, D, T = setting.constants, setting.lipschitz, setting.domain.diameter, setting.horizon or 1
    bank, Z = METHODS[setting.method].bank(setting), cascade_scale(setting)
    busy = settling_time(setting, pull) + n + 1
    newton = any(member.kind == EXP_CONCAVE for member in bank)
    if (
        max(member.curvature for member in bank) > min(curvature, 1)
        or (newton and G * D > 1 / 4)
        or 2 * push > pull
        or T - busy < 16 * (G / pull) ** 2
    ):
        return 0.0
    # In a busy round: the most by which two experts' losses differ, in each layer, and |ℓ − m|.
    apart = (G * D + c.gamma_mid * D**2) / Z
    top_apart, surprise = apart + 4 * c.gamma_top / Z, 2 * G * D / Z
    calm = 0.0 if c.centred else (T - busy) * (pull * D / 2 / Z) ** 2  # B

    # Step 2: no top weight exceeds 1, which bounds the multiplier U, and so each weight.
    eps = top_rates(c.c0, middle_count(T))
    log_prior = np.log(eps**2 / np.sum(eps**2))
    U = np.min(c.bias * eps * (calm + busy * surprise**2) - log_prior / eps) + busy * top_apart
    most = np.exp(np.minimum(log_prior + eps * U - c.bias * eps**2 * calm, 0))
    slow = 1 - (np.cumsum(most) - most)  # the least top weight on learner j and all slower ones

    # Step 3: a slow middle learner keeps nearly 1/N on every base learner.
    kept = np.exp(-2 * eps * busy * (apart + 2 * c.bias * eps * surprise**2)) / len(bank)

    # Step 4: each push throws the strongly convex learners this far, and the next pull charges it.
    guesses = np.array([member.curvature for member in bank if member.kind == STRONGLY_CONVEX])
    thrown = np.minimum(D, 4 * push / (c.kappa + guesses * float(T)))
    return float(np.max(slow * kept) * (n // 2) * pull * thrown.sum())
