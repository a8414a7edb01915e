"""Proposition 2: the surrogates without optimism, on losses that need not be smooth."""

from math import inf
from typing import Any

import numpy as np

from checks import Convex, Inequality, Real, assume, because, claim
from checks.bounds import Driver
from checks.bounds.bregman import with_surrogates
from checks.library import squared
from checks.paper.proofs.algorithms import InverseRootUpdate
from checks.paper.proofs.cases import ALGORITHM, LossClass, cases, convexity, sizes_of
from checks.paper.proofs.common import (
    POSITIVE,
    SIZE,
    VECTORS,
    T,
    d,
    ends,
    inner,
    product,
    root_absorbed,
    telescope,
)
from checks.paper.proofs.descent import SETTING, one_round
from checks.paper.proofs.ensemble import Minimax
from checks.paper.proofs.meta_regret import of_the_mixture
from checks.paper.proofs.theorem_4 import analysis
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX


@claim("prop:recover-MetaGrad/meta", f=Convex((T, d)), **ALGORITHM)
def meta(f: Any, **inputs: Any) -> list[Inequality]:
    return of_the_mixture(Minimax(**inputs), f)


@claim("descent/inverse-root", t=Real(1, inf), room=SIZE, a=SIZE, G=POSITIVE)
def _roots(t: float, room: float, a: float, G: float) -> list[Inequality]:
    assume(a <= G**2)
    because(Inequality(1 / np.sqrt(t), 2 * np.sqrt(t) - 2 * np.sqrt(t - 1)))
    return [
        Inequality(a / np.sqrt(t), 2 * G**2 * (np.sqrt(t) - np.sqrt(t - 1))),
        Inequality(np.sqrt(t - 1) * room, np.sqrt(t) * room),
    ]


@claim("gradient-descent", g=VECTORS, G=POSITIVE, **SETTING)
def descent(
    X: Any, D: float, start: Array, v: Array, kappa: float, g: Array, G: float
) -> Inequality:
    """With the step D/(G√t)."""
    assume(squared(g) <= G**2)
    u, learner = X.project(v), InverseRootUpdate(X, X.project(start), kappa, 0, D / G)
    x, (hat, _, _) = learner.play(lambda g, x: g, g)
    t, room = np.arange(len(g) + 1), D**2 - squared(hat - u)
    potential = G * np.sqrt(t) * (room / (2 * D) + 2 * D)
    because(Inequality(0, room), _roots(t[1:], room[:-1], squared(g), G))
    because(one_round(hat[:-1], x[1:], hat[1:], u, g, 0 * g, learner.stiffness(0, t[1:])))
    because(Inequality(inner(g, x[1:] - u), potential[1:] - potential[:-1]), telescope(potential))
    return Inequality(inner(g, x[1:] - u).sum(), 2.5 * G * D * np.sqrt(len(g)))


def proposition_2(case: LossClass, inputs: dict[str, Any], f: Any, v: Array) -> list[Inequality]:
    """The regret of `minimax` is within Theorem 4's explicit bound with 4G²T in the place of V̄."""
    algorithm = Minimax(**inputs)
    run, X, (G, D, kappa, _, C, _) = (
        algorithm.play(f),
        algorithm.X,
        (sizes := sizes_of(algorithm, f)),
    )
    x, u, own, driver = run.meta.x[1:], X.project(v), run.points[:, 0], Driver(4 * G**2 * len(f))
    g = f.grad(x)
    because(meta(f, **inputs), convexity(f, u, x), ends(squared(g)))
    if case.kind != CONVEX:
        return analysis(case, algorithm, run, f, v, driver)
    r = inner(g, x - own[1:])
    because(descent(X, D, algorithm.start, v, kappa, g, G, states=(own, run.convex)))
    because(product(g, x - own[1:], G**2), Inequality(r**2, G**2 * D**2))
    because(root_absorbed(C, np.sum(r**2), G**2 * D**2 * len(f), 0, 0))
    because(root_absorbed((C + 2.5) * D, G**2 * len(f), 1 + driver.total, 0, 0))
    return [Inequality(np.sum(f(x) - f(u)), with_surrogates(CONVEX, sizes, driver, 0))]


VARIANTS = list(cases("prop:recover-MetaGrad", proposition_2, smooth=False))
