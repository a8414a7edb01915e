"""Theorems 2, 4, 6 and 8, Corollary 2 and Proposition 2."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from checks.bounds import parts
from checks.bounds.drivers import Driver, from_variation
from checks.bounds.parts import absorb_root, rate
from unigrad.base.bank import CONVEX, STRONGLY_CONVEX
from unigrad.methods.banks import Setting, anytime_pool, pool


def multi_gradient(setting: Setting, kind: str, curvature: float, V: float) -> Iterator[Any]:
    """Theorem 2: a bound through each base learner that the analysis can use."""
    G, D, L = setting.lipschitz, setting.domain.diameter, setting.smoothness
    kappa, guesses = setting.constants.kappa, pool(setting.horizon or 1)
    first, second = parts.prod_constants(2 * len(guesses) + 1, setting.horizon)
    constant = 2 * G * D * second
    Q, leak, _ = from_variation(V, L, correct=False)  # Eq. (B.4) has the constants of Eq. (C.14).
    if kind == CONVEX:
        meta = absorb_root(first * D, 4 * V, rate((1, 16 * L), (kappa / 4, 4 * L**2)))
        base = absorb_root(5 * D, 1 + Q, rate((1, leak)))
        yield constant + meta + base + parts.convex_constant(G, D, kappa)
        return
    meta = absorb_root(first, 0.0, curvature / (2 * G**2 if kind == STRONGLY_CONVEX else 2))
    price = rate((0.5, leak))
    for a in (guess for guess in guesses if guess <= curvature / 2):
        if kind == STRONGLY_CONVEX:
            base = parts.strongly_convex_base(4, a, G, D, kappa, Q, price)
        else:
            base = parts.exp_concave_base(2, a, G, D, kappa, setting.domain.dim, Q, price)
        yield constant + meta + base


def one_gradient(
    setting: Setting, kind: str, curvature: float, driver: Driver, rounds: Any
) -> Iterator[Any]:
    """Theorem 4's analysis, for any driver. `rounds` may be an array of prefix lengths."""
    G, D, kappa = setting.lipschitz, setting.domain.diameter, setting.constants.kappa
    anytime = setting.horizon is None
    if anytime:
        guesses = anytime_pool(int(np.max(rounds)))
        first, second = parts.anytime_constants(3 + 2 * np.floor(np.log2(rounds)), rounds)
    else:
        guesses = pool(setting.horizon or 1)
        first, second = parts.prod_constants(2 * len(guesses) + 1, rounds)
    constant = 2 * G * D * second
    if kind == CONVEX:
        both = absorb_root((first + 5) * D, 1 + driver.total, rate((1, driver.leak)))
        yield constant + both + parts.convex_constant(G, D, kappa)
        return
    for a in (guess for guess in guesses if guess <= curvature / 2):
        # The surrogate leaves (a/8) Σ‖x_t − x_{t,i}‖², or (a/8) Σ r². Meta and base get half each.
        bend, share, inside = a / 2, a / 16, 3 * driver.total
        if kind == STRONGLY_CONVEX:
            meta = absorb_root(first * G, 0.0, share)
            price = rate((0.5, 3 * driver.leak), (share, 6 * bend**2))
            rest = 3 * driver.leak * setting.smoothness * D**2 / 2 + 6 * bend**2 * D**2
            peaks = None if driver.peak is None else (3 * driver.peak, rest)
            base = parts.strongly_convex_base(7, a, G + bend * D, D, kappa, inside, price, peaks)
        elif a * G * D <= 1 / 8:
            meta = absorb_root(first, 0.0, share)
            price = rate((0.5, 3 * driver.leak), (share, 6 * bend**2 * G**2))
            dim = setting.domain.dim
            base = parts.exp_concave_base(9, a, 9 * G / 8, D, kappa, dim, inside, price)
        else:
            continue
        yield constant + meta + base + ((1 / a - 1) * G * D if anytime else 0.0)
