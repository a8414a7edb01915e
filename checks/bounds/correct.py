"""Theorems 1, 3, 5 and 7, and Corollary 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from checks.bounds import parts
from checks.bounds.drivers import Driver, through_surrogate
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.meta.mom import middle_count, top_rates
from unigrad.methods.banks import Setting, pool
from unigrad.methods.catalogue import METHODS
from unigrad.methods.layers import cascade_scale


def movement_budget(setting: Setting) -> float:
    """What Eq. (A.4) can pay for each unit of Σ‖x_t − x_{t−1}‖², by Lemma 5."""
    c, D = setting.constants, setting.domain.diameter
    return min(
        cascade_scale(setting) * c.c0 / (8 * D**2), c.gamma_top / (4 * D**2), c.gamma_mid / 2
    )


def meta_terms(setting: Setting) -> tuple[Any, Any]:
    """For each middle learner: Z times its entropy term, and the coefficient of Z² V*."""
    Z, c0 = cascade_scale(setting), setting.constants.c0
    rates = top_rates(c0, middle_count(setting.horizon or 1))
    return Z * parts.mom_entropy(
        len(METHODS[setting.method].bank(setting)), c0, rates
    ), 32 * rates / Z


def _cost(*terms: tuple[float, float]) -> float:
    """For absorbing: each of the `terms` is a movement's coefficient in Y, and then in Z."""
    return max((share / budget for share, budget in terms if share > 0), default=0.0)


def bounds(setting: Setting, kind: str, curvature: float, driver: Driver) -> Iterator[Any]:
    """A bound through each base learner that the analysis can use.

    A positive term that the constants fail to cancel is charged at its largest, D² or G²D² a round.
    The curved bounds need centred losses (erratum G1). Without them only the convex bound holds,
    and it is given for every class.
    """
    G, D, T = setting.lipschitz, setting.domain.diameter, setting.horizon or 1
    kappa, dim = setting.constants.kappa, setting.domain.dim
    # A game player has no Newton learners, and exp-concave losses are convex too.
    if not setting.constants.centred or (setting.method, kind) == ("game", EXP_CONCAVE):
        kind = CONVEX
    surrogates, (Q, leak, peak) = METHODS[setting.method].one_gradient, driver
    entropy, second_order = meta_terms(setting)
    moves = movement_budget(setting)
    base_moves = kappa / (8 if kind == STRONGLY_CONVEX else 4) - setting.constants.gamma_mid

    if kind == CONVEX:
        unpaid = np.maximum(second_order * (2 * D**2 * leak + 4 * G**2) - moves / 2, 0)
        unpaid += np.maximum(second_order * 4 * G**2 - base_moves / 2, 0)
        meta = np.min(entropy + second_order * 2 * D**2 * Q + unpaid * D**2 * T)
        cost = _cost((leak, (moves if surrogates else base_moves) / 2))
        yield meta + parts.convex_base(G, D, kappa, Q, cost)
        return
    needed, most = 4 * second_order, (G * D) ** 2 * T
    for a in (guess for guess in pool(T) if guess <= curvature):
        gain = (a if surrogates else curvature) / (2 * G**2 if kind == STRONGLY_CONVEX else 2)
        meta = np.min(entropy + np.maximum(needed - gain, 0) * most)
        spread, own = through_surrogate(kind, a, G, D)
        if not surrogates:
            cost = _cost((leak, base_moves))
            if kind == STRONGLY_CONVEX:
                yield meta + parts.strongly_convex_base(4, a, G, D, kappa, Q, cost)
            else:
                yield meta + parts.exp_concave_base(2, a, G, D, kappa, dim, Q, cost)
        elif kind == STRONGLY_CONVEX:
            cost = _cost((spread * leak + own, moves), (own, base_moves))
            peaks = None if peak is None else (spread * peak, (spread * leak + 2 * own) * D**2)
            H = G + a * D
            yield meta + parts.strongly_convex_base(4, a, H, D, kappa, spread * Q, cost, peaks)
        elif a * G * D <= 1 / 8:
            cost = _cost((spread * leak + own, moves), (own, base_moves))
            yield meta + parts.exp_concave_base(9, a, 9 * G / 8, D, kappa, dim, spread * Q, cost)
