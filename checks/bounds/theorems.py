"""Picks the analysis that belongs to a learner."""

import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from adversaries import Instance
from checks.bounds import bregman, correct
from checks.bounds.drivers import Driver, from_small_loss, from_variation
from unigrad.base.bank import CONVEX
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS

# The methods that have an explicit bound, and the statement that it makes explicit.
BOUNDED = {
    "correct": "thm:unigrad-correct",  # Theorem 1
    "bregman": "thm:unigrad-bregman",  # Theorem 2
    "correct++": "thm:unigrad-correct-1grad",  # Theorem 3
    "bregman++": "thm:unigrad-bregman-1grad",  # Theorem 4
    "minimax": "prop:recover-MetaGrad",  # Proposition 2
    "game": "thm:game",  # Theorem 7
    "anytime": "thm:anytime",  # Theorem 8
}


def is_correct(setting: Setting) -> bool:
    return METHODS[setting.method].corrects


def explicit_bound(
    setting: Setting, kind: str, curvature: float, driver: Driver, rounds: Any
) -> Any:
    """The regret bound of a one-gradient method, or of Correct, given a `driver`: a bound on V̄_T.

    `setting` is `learner.setting`. The losses are of the class `kind`, with the `curvature` λ or α,
    and there are T `rounds`. The bound is infinite if the pool has no guess small enough, which
    happens for a curvature near 1/T. Correct as printed, with `centred=False`, gets its convex
    bound on every class.
    """
    if is_correct(setting):
        found = correct.bounds(setting, kind, curvature, driver)
    else:
        found = bregman.one_gradient(setting, kind, curvature, driver, rounds)
    return functools.reduce(np.minimum, found, math.inf)


def variation_bound(setting: Setting, kind: str, curvature: float, V: Any, rounds: Any) -> Any:
    """The bound of the method's own theorem. It grows with `V`, or V_T, which `minimax` ignores.

    `setting` is `learner.setting`. The losses are of the class `kind`, with the `curvature` λ or α,
    and there are T `rounds`. Unlike `regret_bound`, it does not check that a theorem applies.
    """
    if setting.method == "bregman":
        return min(bregman.multi_gradient(setting, kind, curvature, V), default=math.inf)
    driver = from_variation(V, setting.smoothness, correct=is_correct(setting))
    if setting.method == "minimax":
        driver = Driver(4 * setting.lipschitz**2 * rounds)
    return explicit_bound(setting, kind, curvature, driver, rounds)


def small_loss_bound(setting: Setting, kind: str, curvature: float, F: float, rounds: int) -> float:
    """The bound of Corollaries 1 and 2, where `F` is F_T.

    `setting` is `learner.setting`. The losses are of the class `kind`, with the `curvature` λ or α,
    and there are T `rounds`. As V̄_T ≤ 16L(regret + F_T), any bound on the regret yields another,
    so this iterates.
    """
    known = setting.lipschitz * setting.domain.diameter * rounds
    for _ in range(30):
        driver = from_small_loss(known + F, setting.smoothness)
        bound = float(explicit_bound(setting, kind, curvature, driver, rounds))
        if bound > known * (1 - 1e-12):
            break
        known = bound
    return bound


def regret_bound(setting: Setting, instance: Instance) -> float | None:
    """The explicit bound for a learner's `setting` on the losses of `instance`.

    It is None where no theorem applies: for other methods and constants than a theorem's, and
    outside its assumptions. Correct as printed, with `centred=False`, has no logarithmic bound, so
    on curved losses it gets the convex one. So does any method for which that is smaller.
    """
    method = setting.method
    G, D, L = setting.lipschitz, setting.domain.diameter, setting.smoothness
    if method not in BOUNDED:
        return None
    prescribed = METHODS[method].constants(G, D, L)
    if setting.constants != replace(prescribed, centred=setting.constants.centred):
        return None
    if instance.violates not in (None, "smoothness"):
        return None
    if method != "minimax" and (instance.violates or instance.smoothness > L):
        return None
    V, T = instance.variation, len(instance.losses)
    if V is None:
        V = instance.losses.variation(instance.domain).upper
    kinds = {instance.kind, CONVEX}
    bound = min(float(variation_bound(setting, k, instance.curvature, V, T)) for k in kinds)
    return bound if math.isfinite(bound) else None
