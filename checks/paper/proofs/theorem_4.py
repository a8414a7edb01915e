"""Theorem 4: UniGrad++.Bregman, with one gradient a round."""

from typing import Any

import numpy as np

from checks import Convex, Inequality, assume, because, claim
from checks.bounds import Driver
from checks.bounds.bregman import with_surrogates
from checks.bounds.drivers import from_variation
from checks.paper.proofs import one_gradient
from checks.paper.proofs.cases import (
    ALGORITHM,
    LossClass,
    cases,
    curved,
    divergence,
    learner_of,
    proposition_1,
    sizes_of,
    within_half,
)
from checks.paper.proofs.common import SIZE, T, d, moves
from checks.paper.proofs.descent import lemma_19, lemma_21
from checks.paper.proofs.ensemble import (
    Bregman,
    EnsembleState,
    exp_concave_surrogate,
    strongly_convex_surrogate,
)
from checks.paper.proofs.meta_regret import of_the_mixture
from checks.paper.proofs.newton import lemma_20
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, STRONGLY_CONVEX


@claim("thm:unigrad-bregman-1grad/meta", f=Convex((T, d)), **ALGORITHM)
def meta(f: Any, **inputs: Any) -> list[Inequality]:
    return of_the_mixture(Bregman(**inputs), f)


def analysis(
    case: LossClass,
    algorithm: Bregman,
    run: EnsembleState,
    f: Any,
    v: Array,
    *drivers: Driver,
    s: Any = 0,
) -> list[Inequality]:
    """The regret after round s is within the bound of each of the `drivers`, if that bounds V̄."""
    X, start, trust, i = algorithm.X, algorithm.start, algorithm.trust, case.i
    G, D, kappa, _, C, C2 = sizes = sizes_of(algorithm, f)
    f, u, x, a = f[s:], X.project(v), run.meta.x[s + 1 :], algorithm.pool[i]
    own, state = learner_of(case, algorithm, run, s)
    g, B = f.grad(x), divergence(f, u, x)
    if case.kind == CONVEX:
        because(lemma_21(X, D, start, v, kappa, g, G, states=state))
        because(one_gradient.surprise(g, run.meta.g[:-1], x - own, C, D))
        glue, more = one_gradient.convex, []
    elif case.kind == STRONGLY_CONVEX:
        h, H = strongly_convex_surrogate(g, x, own, a), G + a * D / 2
        because(one_gradient.strongly_convex_size(g, x, own, a, G, D))
        because(lemma_19(X, D, start, v, kappa, h, H**2, a, 4, trust, states=state))
        glue, more = one_gradient.strongly_convex, [a, trust]
    else:
        assume(a * G * D <= 1 / 8)
        h = exp_concave_surrogate(g, x, own, a)
        because(one_gradient.exp_concave_round(g, x, own, u, a, G, D))
        because(lemma_20(X, D, start, v, kappa, h, G, 9 * G / 8, a, 8, 7, trust, states=state))
        glue, more = one_gradient.exp_concave, [a, trust]
    if case.kind != CONVEX:
        because(within_half(curved(case, f, u, x), B, a, case.curvature))
    because([glue(g, x, own, u, B, G, D, kappa, C, C2, Q, m, *more) for Q, m, _ in drivers])
    regret = np.sum(f(x) - f(u))
    return [Inequality(regret, with_surrogates(case.kind, sizes, each, a)) for each in drivers]


def theorem_4(
    case: LossClass, inputs: dict[str, Any], f: Any, v: Array, L: float, V: float
) -> list[Inequality]:
    """The regret of Algorithm 5 against any point of X is within the explicit bound in V_T."""
    algorithm = Bregman(**inputs)
    run, u = algorithm.play(f), algorithm.X.project(v)
    x = run.meta.x[1:]
    assume(moves(f.grad(u)).sum() <= V)  # V_T is at least this, being a supremum over X.
    because(meta(f, **inputs), proposition_1(f, L, u, x))
    because(one_gradient.variation(f.grad(x), f.grad(u), divergence(f, u, x), L))
    return analysis(case, algorithm, run, f, v, from_variation(V, L, correct=False))


VARIANTS = list(cases("thm:unigrad-bregman-1grad", theorem_4, V=SIZE))
