"""Corollary 2: Theorem 4's analysis, with V̄ bounded by the variance or by the small loss."""

from typing import Any

import numpy as np

from checks import Convex, Inequality, assume, because, claim
from checks.bounds.drivers import from_small_loss, from_variance
from checks.library import squared
from checks.paper.proofs.cases import LossClass, cases, divergence
from checks.paper.proofs.common import ANY, POSITIVE, SIZE, VECTOR, VECTORS, d, ends, moves
from checks.paper.proofs.ensemble import Bregman
from checks.paper.proofs.theorem_4 import analysis, meta
from unigrad.arrays import Array


@claim("variance", g=VECTORS, mean=VECTOR)
def by_variance(g: Array, mean: Array) -> Inequality:
    """Eq. (6.3)."""
    spread = squared(g - mean)
    because(Inequality(moves(g), 2 * spread[1:] + 2 * spread[:-1]), ends(spread))
    return Inequality(moves(g).sum(), 4 * spread.sum())


@claim("self-bounding", f=Convex(d, smoothness="L"), L=POSITIVE, x=VECTOR, u=VECTOR)
def self_bounding(f: Any, L: float, x: Array, u: Array) -> list[Inequality]:
    g = f.grad(x)
    return [
        Inequality(squared(g), 2 * L * (f(x) - f(x - g / L))),
        Inequality(0, divergence(f, u, x)),
    ]


@claim("small-loss", V=ANY, excess=ANY, L=POSITIVE)
def _within(V: float, excess: float, L: float) -> Inequality:
    assume(8 * L * excess >= V)
    return Inequality(V, from_small_loss(np.maximum(excess, 0), L).total)


def corollary_2(
    case: LossClass, inputs: dict[str, Any], f: Any, v: Array, L: float, W: float, F: float
) -> list[Inequality]:
    """The regret of Algorithm 5 is within the explicit bound in W_T, and in the regret plus F_T."""
    algorithm = Bregman(**inputs)
    run, u = algorithm.play(f), algorithm.X.project(v)
    x = run.meta.x[1:]
    g, excess = f.grad(x), np.sum(f(x) - f(u)) + F
    assume(squared(g - g.mean(axis=0)).sum() <= W)  # W_T is the supremum of this over the points.
    assume(np.sum(f(u) - f(x - g / L)) <= F)  # F_T has the minimum over X₊, where x − g/L lies.
    because(meta(f, **inputs), by_variance(g, g.mean(axis=0)), by_variance(g, 0 * u))
    because(self_bounding(f, L, x, u), Inequality(squared(g).sum(), 2 * L * excess))
    because(_within(moves(g).sum(), excess, L))
    drivers = from_variance(W), from_small_loss(np.maximum(excess, 0), L)
    return analysis(case, algorithm, run, f, v, *drivers)


VARIANTS = list(cases("cor:FT-bregman", corollary_2, W=SIZE, F=SIZE))
