"""Lemma 8 on the linear losses of Section 4: the regret of the mixture against each base learner."""

from math import inf
from typing import Any

import numpy as np

from checks import ConvexSet, Equality, Inequality, Integer, Real, Reals, Symmetric, assume, because, claim, recurrence
from checks.bounds.parts import prod_constants
from checks.library import squared
from checks.paper.proofs.algorithms import Prod
from checks.paper.proofs.common import POSITIVE, SIZE, VECTOR, VECTORS, N, T, d, inner, product
from checks.paper.proofs.ensemble import Bregman, Meta, Mixer
from checks.paper.proofs.prod import lemma_8
from unigrad.arrays import Array


@claim("mixture", p=Reals(N, 0, inf), points=Reals((N, d)), y=VECTOR, most=SIZE)
def mixture(p: Array, points: Array, y: Array, most: float) -> Inequality:
    """A mixture is no farther from y than its points are."""
    assume([p.sum() == 1, squared(points - y) <= most])
    z = p @ points - y
    because(Inequality(p * (2 * (points - y) @ z - squared(z)), p * most))
    return Inequality(squared(z), most)


@claim("meta/range", g=VECTOR, last=VECTOR, apart=VECTOR, h=Real(0, 1), G=POSITIVE, D=POSITIVE)
def in_range(g: Array, last: Array, apart: Array, h: float, G: float, D: float) -> Inequality:
    assume([squared(g) <= G**2, squared(last) <= G**2, squared(apart) <= D**2])
    change = g - h * last
    because(Inequality(squared(change), 2 * squared(g) + 2 * squared(last)), product(change, apart, 4 * G**2))
    return Inequality((change @ apart) ** 2, 4 * G**2 * D**2)


@claim("meta/scale", R=Real(-inf, inf), V=SIZE, S=SIZE, C=SIZE, C2=SIZE, scale=POSITIVE)
def scaled(R: float, V: float, S: float, C: float, C2: float, scale: float) -> Inequality:
    assume([R <= C * np.sqrt(V) + C2, scale**2 * V <= S])
    because(Inequality(scale * np.sqrt(V), np.sqrt(S)))
    return Inequality(scale * R, C * np.sqrt(S) + scale * C2)


@claim("lem:optimistic-mlprod/linear", points=Reals((T, N, d)), g=VECTORS, centre=VECTOR, hopeful=Reals(N, 0, 1), G=POSITIVE, D=POSITIVE)
def meta_regret(points: Array, g: Array, centre: Array, hopeful: Array, G: float, D: float) -> list[Inequality]:
    assume([squared(g) <= G**2, squared(points[:, :, None] - points[:, None]) <= D**2])
    T, N, _ = points.shape
    mixer = Mixer(Prod(N), 2 * G * D, hopeful)

    def step(state: Meta, points: Array, g: Array) -> Meta:
        return mixer.learn(state, mixer.decide(state, points), points, g)

    m, x, last, prod = recurrence(step, mixer.start(centre), points, g)
    p, r, m, last = prod.p[1:], prod.r[1:], m[1:], last[:-1, None]
    apart, hint = x[1:, None] - points, inner(points, last) / mixer.scale
    regret = inner(g[:, None], apart)
    surprise = inner(g[:, None] - hopeful[:, None] * last, apart) ** 2
    because(mixture(p[:, None], points[:, None], points, D**2), Inequality(squared(apart), D**2))
    because(Inequality(squared(last), G**2), in_range(g[:, None], last, apart, hopeful, G, D))
    because(Equality(m, hopeful * (inner(p, hint)[:, None] - hint)))
    because(Equality(mixer.scale * m, hopeful * inner(last, apart)), Equality(mixer.scale * r, regret))
    because(Equality(mixer.scale**2 * (r - m) ** 2, surprise))
    because(lemma_8(inner(points, g[:, None]) / mixer.scale, m, states=prod))
    C, C2 = prod_constants(N, T)
    because(scaled(r.sum(axis=0), np.sum((r - m) ** 2, axis=0), surprise.sum(axis=0), C, C2, mixer.scale))
    return [
        Inequality(squared(apart), D**2),
        Inequality(regret.sum(axis=0), C * np.sqrt(surprise.sum(axis=0)) + mixer.scale * C2),
    ]


@claim("newton/at-rest", X=ConvexSet(d), start=VECTOR, U=Symmetric(d, 0, open=True))
def at_rest(X: Any, start: Array, U: Array) -> Inequality:
    """Without an optimism, a Newton learner stays where it is."""
    centre = X.project(start)
    apart = X.project(centre - np.linalg.solve(U, 0 * start), U) - centre
    because(Inequality(apart @ U @ apart, 0), _definite(U, apart))
    return Inequality(squared(apart), 0)


@claim("newton/definite", U=Symmetric(d, 0, open=True), w=VECTOR)
def _definite(U: Array, w: Array) -> Inequality:
    assume(w @ U @ w <= 0)
    return Inequality(squared(w), 0)


@claim("two-parts", a=Reals(N, 0, inf), k=Integer(0, inf))
def _nowhere(a: Array, k: int) -> Inequality:
    assume(k <= len(a))
    assume([a[:k] <= 0, a[k:] <= 0])
    because(Inequality(a.sum(), a[:k].sum() + a[k:].sum()), Inequality(a.sum(), 0))
    return Inequality(a, 0)


def of_the_mixture(algorithm: Bregman, f: Any) -> list[Inequality]:
    """What Lemma 8 says of an algorithm, and that in round 1 the mixture is the convex learner."""
    run, mixer, D = algorithm.play(f), algorithm.mixer(), algorithm.D
    points, x, p = run.points[1:], run.meta.x[1:], run.meta.prod.p
    g, last, apart = f.grad(x), run.meta.g[:-1], x[:, None] - points
    because(Inequality(squared(points[:, :, None] - points[:, None]), D**2))
    because(meta_regret(points, g, algorithm.X.project(algorithm.start), mixer.hopeful, algorithm.G, D, states=run.meta))
    because(at_rest(algorithm.X, algorithm.start, run.newton.memory[0]))
    first, k = squared(points[0] - points[0, 0]), len(algorithm.pool) + 1
    because(Inequality(first[:k], 0), Inequality(first[k:], 0))
    because(_nowhere(first, k), mixture(p[1], points[0], points[0, 0], 0))
    C, C2 = prod_constants(points.shape[1], len(f))
    surprise = inner(g[:, None] - mixer.hopeful[:, None] * last[:, None], apart) ** 2
    return [
        Inequality(squared(apart), D**2),
        Inequality(squared(apart[0, 0]), 0),
        Inequality(inner(g[:, None], apart).sum(axis=0), C * np.sqrt(surprise.sum(axis=0)) + mixer.scale * C2),
    ]
