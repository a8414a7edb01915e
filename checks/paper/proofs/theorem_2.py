"""Theorem 2: UniGrad.Bregman, whose base learners get their own gradients.

With `own` a base learner's point and h its gradient there, the regret is the sum of the meta regret
Σ⟨g, x − own⟩ − ΣD_f(own, x) and the base regret Σ⟨h, own − u⟩ − ΣD_f(u, own).
"""

from typing import Any

import numpy as np

from checks import Convex, Inequality, assume, because, claim
from checks.bounds.bregman import with_true_gradients
from checks.library import squared
from checks.paper.lemmas.variation import variation_by_divergence as lemma_6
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
from checks.paper.proofs.common import (
    POSITIVE,
    SIZE,
    VECTOR,
    T,
    d,
    inner,
    log_absorbed,
    moves,
    product,
    root_absorbed,
)
from checks.paper.proofs.descent import lemma_19, lemma_21
from checks.paper.proofs.ensemble import WithTrueGradients
from checks.paper.proofs.meta_regret import of_the_mixture
from checks.paper.proofs.newton import lemma_20
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, STRONGLY_CONVEX


@claim("thm:unigrad-bregman/meta", f=Convex((T, d)), **ALGORITHM)
def meta(f: Any, **inputs: Any) -> list[Inequality]:
    return of_the_mixture(WithTrueGradients(**inputs), f)


@claim("smoothness", f=Convex(d, smoothness="L"), L=POSITIVE, x=VECTOR, y=VECTOR)
def _lipschitz(f: Any, L: float, x: Array, y: Array) -> Inequality:
    return Inequality(squared(f.grad(x) - f.grad(y)), L**2 * squared(x - y))


@claim("true-gradients/cost", B=SIZE, S=SIZE, L=POSITIVE, kappa=POSITIVE)
def _cost(B: float, S: float, L: float, kappa: float) -> Inequality:
    cost = np.maximum(16 * L, 16 * L**2 / kappa)
    because(Inequality(16 * L * B, cost * B), Inequality(16 * L**2 * S, cost * kappa * S))
    return Inequality(16 * L * B + 4 * L**2 * S, cost * (B + kappa * S / 4))


def theorem_2(
    case: LossClass, inputs: dict[str, Any], f: Any, v: Array, L: float, V: float
) -> Inequality:
    """The regret of Algorithm 3 against any point of X is within the explicit bound in V_T."""
    algorithm, i = WithTrueGradients(**inputs), case.i
    run, X, start, a = algorithm.play(f), algorithm.X, algorithm.start, algorithm.pool[i]
    G, D, kappa, dim, C, _ = sizes = sizes_of(algorithm, f)
    u, x, (own, states) = X.project(v), run.meta.x[1:], learner_of(case, algorithm, run)
    g = f.grad(x)
    h, B = f.grad(own), divergence(f, u, own)
    assume(moves(f.grad(u)).sum() <= V)  # V_T is at least this, being a supremum over X.
    because(meta(f, **inputs), proposition_1(f, L, u, own))
    because(one_gradient.variation(h, f.grad(u), B, L))  # Eq. (B.4)
    seen, apart = moves(h).sum(), divergence(f, own, x)

    if case.kind == CONVEX:
        earlier, S = np.concatenate([h[:1], f[:-1].grad(own[1:])]), moves(own).sum()
        assume(squared(h - earlier)[1:].sum() <= V)  # And at least this.
        because(proposition_1(f, L, own, x), _lipschitz(f[:-1], L, own[1:], own[:-1]))
        because(lemma_6(g, own, h, earlier, 0 * B, apart - squared(g - h) / (2 * L), L))
        because(Inequality(0, apart), Inequality(0, apart.sum()), _cost(apart.sum(), S, L, kappa))
        because(one_gradient.surprise(g, run.meta.g[:-1], x - own, C, D))
        cost = np.maximum(16 * L, 16 * L**2 / kappa)
        because(root_absorbed(C * D, moves(g).sum(), 4 * V, apart.sum() + kappa * S / 4, cost))
        because(lemma_21(X, D, start, v, kappa, h, G, states=states))
        because(root_absorbed(2.5 * D, 1 + seen, 1 + 3 * V, B.sum(), 12 * L))
    else:
        gap, squares = curved(case, f, own, x), np.sum(inner(g, x - own) ** 2)
        because(within_half(curved(case, f, u, own), B, a, case.curvature))
        unit = G**2 if case.kind == STRONGLY_CONVEX else 1
        because(product(g, x - own, G**2), Inequality(squares, unit * gap.sum()))
        because(
            root_absorbed(C, squares, 0, case.curvature / 2 * gap.sum(), 2 * unit / case.curvature)
        )
    if case.kind == STRONGLY_CONVEX:
        because(lemma_19(X, D, start, v, kappa, h, G**2, a, 1, 1, states=states))
        because(log_absorbed(16 * G**2 / a, seen, 3 * V, 4 * G**2, B.sum() / 2, 24 * L))
    elif case.kind != CONVEX:
        because(lemma_20(X, D, start, v, kappa, h, G, G, a, 1, 2, 1, states=states))
        width = 8 * kappa * dim / a
        because(log_absorbed(16 * dim / a, seen + G**2, 3 * V + G**2, width, B.sum() / 2, 24 * L))
    bound = with_true_gradients(case.kind, sizes, L, V, case.curvature, a)
    return Inequality(np.sum(f(x) - f(u)), bound)


VARIANTS = list(cases("thm:unigrad-bregman", theorem_2, V=SIZE))
