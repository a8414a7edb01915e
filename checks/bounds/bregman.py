"""Theorems 2, 4, 6 and 8, Corollary 2 and Proposition 2. `checks.paper.proofs` proves these."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from checks.bounds import parts
from checks.bounds.drivers import Driver
from checks.bounds.parts import absorb_root
from unigrad.base.bank import CONVEX, STRONGLY_CONVEX
from unigrad.methods.banks import Setting, anytime_pool, pool


class Parameters(NamedTuple):
    """The paper's G, D, κ and d. Prod's regret is at most C√Σ(r − m)² + `C2`, in units of 2GD."""

    G: Any
    D: Any
    kappa: Any
    d: Any
    C: Any
    C2: Any


def with_true_gradients(
    kind: str, sizes: Parameters, L: Any, V: Any, curvature: Any, a: Any
) -> Any:
    """Theorem 2, through a learner whose guess `a` is at most half the `curvature`."""
    G, D, kappa, d, C, C2 = sizes
    if kind == CONVEX:
        meta = absorb_root(C * D, 4 * V, np.maximum(16 * L, 16 * L**2 / kappa))
        base = parts.convex_base(G, D, kappa, 3 * V, 12 * L)
    elif kind == STRONGLY_CONVEX:
        meta = absorb_root(C * G, 0, 2 / curvature)
        base = parts.strongly_convex_base(4, a, G, D, kappa, 3 * V, 24 * L)
    else:
        meta = absorb_root(C, 0, 2 / curvature)
        base = parts.exp_concave_base(2, a, G, D, kappa, d, 3 * V, 24 * L)
    return 2 * G * D * C2 + meta + base


def with_surrogates(kind: str, sizes: Parameters, driver: Driver, a: Any, L: Any = 0) -> Any:
    """Theorem 4's analysis for any driver. On exp-concave losses, it needs aGD ≤ 1/8 too.

    Only a driver with a peak needs L.
    """
    (G, D, kappa, d, C, C2), (Q, m, peak) = sizes, driver
    if kind == CONVEX:
        return 2 * G * D * C2 + parts.convex_base(G, D, kappa, Q, m, more=C)
    # The surrogate leaves (a/8) Σ‖x_t − x_{t,i}‖², or (a/8) Σ r². Meta and base get half each.
    if kind == STRONGLY_CONVEX:
        meta, cost = absorb_root(C * G, 0, 16 / a), np.maximum(6 * m, 24 * a)
        peaks = None if peak is None else (3 * peak, 1.5 * (m * L + a**2) * D**2)
        base = parts.strongly_convex_base(7, a, G + a * D / 2, D, kappa, 3 * Q, cost, peaks)
    else:
        meta, cost = absorb_root(C, 0, 16 / a), np.maximum(6 * m, 24 * a * G**2)
        base = parts.exp_concave_base(7, a, 9 * G / 8, D, kappa, d, 3 * Q, cost)
    return 2 * G * D * C2 + meta + base


def _sizes(setting: Setting, rounds: Any) -> tuple[Parameters, list[float]]:
    """And the pool of guesses."""
    if setting.horizon is None:
        guesses = anytime_pool(int(np.max(rounds)))
        meta = parts.anytime_constants(3 + 2 * np.floor(np.log2(rounds)), rounds)
    else:
        guesses = pool(setting.horizon)
        meta = parts.prod_constants(2 * len(guesses) + 1, rounds)
    domain, kappa = setting.domain, setting.constants.kappa
    return Parameters(setting.lipschitz, domain.diameter, kappa, domain.dim, *meta), guesses


def multi_gradient(setting: Setting, kind: str, curvature: float, V: float) -> Iterator[Any]:
    """A bound through each base learner that the analysis can use."""
    sizes, guesses = _sizes(setting, setting.horizon)
    for a in [0.0] if kind == CONVEX else [a for a in guesses if a <= curvature / 2]:
        yield with_true_gradients(kind, sizes, setting.smoothness, V, curvature, a)


def one_gradient(
    setting: Setting, kind: str, curvature: float, driver: Driver, rounds: Any
) -> Iterator[Any]:
    """The same. `rounds` may be an array of prefix lengths."""
    sizes, guesses = _sizes(setting, rounds)
    if kind == CONVEX:
        yield with_surrogates(kind, sizes, driver, 0.0)
        return
    for a in guesses:
        if a <= curvature / 2 and (kind == STRONGLY_CONVEX or a * sizes.G * sizes.D <= 1 / 8):
            waiting = 0.0 if setting.horizon else (1 / a - 1) * sizes.G * sizes.D
            yield with_surrogates(kind, sizes, driver, a, setting.smoothness) + waiting
