"""Lemmas 8 and 9 on the linear losses of Section 4: the mixture against each base learner."""

import functools
from math import inf
from typing import Any

import numpy as np

from checks import (
    ConvexSet,
    Equality,
    Inequality,
    Real,
    Reals,
    Symmetric,
    assume,
    because,
    claim,
    recurrence,
)
from checks.library import squared
from checks.paper.proofs.algorithms import GrowingProdUpdate, ProdUpdate
from checks.paper.proofs.anytime_prod import lemma_9
from checks.paper.proofs.common import (
    ANY,
    POSITIVE,
    SIZE,
    VECTOR,
    VECTORS,
    N,
    T,
    d,
    in_two,
    inner,
    product,
    term_of_sum,
)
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


@claim(
    "meta/range",
    g=VECTOR,
    last=VECTOR,
    apart=VECTOR,
    awake=Real(0, 1),
    h=Real(0, 1),
    G=POSITIVE,
    D=POSITIVE,
)
def in_range(
    g: Array, last: Array, apart: Array, awake: float, h: float, G: float, D: float
) -> Inequality:
    assume([squared(g) <= G**2, squared(last) <= G**2, squared(apart) <= D**2])
    change = awake * g - h * last
    because(Inequality(squared(change), 2 * squared(awake * g) + 2 * squared(h * last)))
    because(
        Inequality(squared(change), 2 * squared(g) + 2 * squared(last)),
        product(change, apart, 4 * G**2),
    )
    return Inequality((change @ apart) ** 2, 4 * G**2 * D**2)


@claim("meta/scale", R=Real(-inf, inf), V=SIZE, S=SIZE, C=SIZE, C2=SIZE, scale=POSITIVE)
def scaled(R: float, V: float, S: float, C: float, C2: float, scale: float) -> Inequality:
    assume([C * np.sqrt(V) + C2 >= R, scale**2 * V <= S])
    because(Inequality(scale * np.sqrt(V), np.sqrt(S)))
    return Inequality(scale * R, C * np.sqrt(S) + scale * C2)


def _regrets(
    mixer: Mixer, g: Array, last: Array, apart: Array, D: float
) -> tuple[Any, Any, list[Inequality]]:
    """2GD·r and (2GD)²(r − m)² for each round and expert, and the bounds that follow."""
    awake = mixer.prod.awake(np.arange(1, len(g) + 1)[:, None]) + 0 * apart[..., 0]
    regret = awake * inner(g[:, None], apart)
    surprise = (
        inner(awake[..., None] * g[:, None] - mixer.hopeful[:, None] * last[:, None], apart) ** 2
    )
    C, C2 = mixer.prod.constants(len(g))
    return (
        regret,
        surprise,
        [
            Inequality(squared(apart), D**2),
            Inequality(squared(apart[0, 0]), 0),
            Inequality(regret.sum(axis=0), C * np.sqrt(surprise.sum(axis=0)) + mixer.scale * C2),
        ],
    )


def _on_linear_losses(
    prod: ProdUpdate,
    lemma: Any,
    points: Array,
    g: Array,
    centre: Array,
    hopeful: Array,
    G: float,
    D: float,
) -> list[Inequality]:
    assume([squared(g) <= G**2, squared(points[:, :, None] - points[:, None]) <= D**2])
    assume(squared(points[0] - points[0, 0]) <= 0)
    mixer, t = Mixer(prod, 2 * G * D, hopeful), np.arange(1, len(g) + 1)

    def step(state: Meta, points: Array, g: Array, t: Any) -> Meta:
        return mixer.learn(state, mixer.decide(state, points, t), points, g, t)

    m, x, last, experts = recurrence(step, mixer.start(centre), points, g, t)
    p, r, m, last = experts.p[1:], experts.r[1:], m[1:], last[:-1]
    apart, hint = x[1:, None] - points, inner(points, last[:, None]) / mixer.scale
    regret, surprise, bounds = _regrets(mixer, g, last, apart, D)
    awake = prod.awake(t[:, None]) + 0 * p
    because(mixture(p[:, None], points[:, None], points, D**2), Inequality(squared(apart), D**2))
    because(mixture(p[0], points[0], points[0, 0], 0), Inequality(squared(apart[0, 0]), 0))
    because(Inequality(squared(last), G**2))
    because(in_range(g[:, None], last[:, None], apart, awake, hopeful, G, D))
    because(Equality(m, hopeful * (inner(p, hint)[:, None] - hint)))
    because(Equality(mixer.scale * m, hopeful * inner(last[:, None], apart)))
    because(Equality(mixer.scale * r, regret))
    because(_squares(mixer.scale * (r - m), regret - hopeful * inner(last[:, None], apart)))
    because(Equality(mixer.scale**2 * (r - m) ** 2, surprise))
    because(lemma(inner(points, g[:, None]) / mixer.scale, m, states=experts))
    V, (C, C2) = np.sum((r - m) ** 2, axis=0), prod.constants(len(g))
    because(scaled(r.sum(axis=0), V, surprise.sum(axis=0), C, C2, mixer.scale))
    return bounds


@claim("squares", a=ANY, b=ANY)
def _squares(a: float, b: float) -> Equality:
    assume(a == b)
    return Equality(a**2, b**2)


_LINEAR: dict[str, Any] = {
    "points": Reals((T, N, d)),
    "g": VECTORS,
    "centre": VECTOR,
    "hopeful": Reals(N, 0, 1),
    "G": POSITIVE,
    "D": POSITIVE,
}


@claim("lem:optimistic-mlprod/linear", **_LINEAR)
def by_lemma_8(**inputs: Any) -> list[Inequality]:
    return _on_linear_losses(ProdUpdate(len(inputs["hopeful"])), lemma_8, **inputs)


@claim("lem:anytime-optimistic-mlprod/linear", waits=Reals(N, 0, inf), **_LINEAR)
def by_lemma_9(waits: Array, **inputs: Any) -> list[Inequality]:
    lemma = functools.partial(lemma_9, waits)
    return _on_linear_losses(GrowingProdUpdate(len(waits), waits), lemma, **inputs)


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


def of_the_mixture(algorithm: Bregman, f: Any, lemma: Any = by_lemma_8) -> list[Inequality]:
    """What Lemma 8 says of an algorithm, and that in round 1 the mixture is the convex learner."""
    run, mixer, D = algorithm.play(f), algorithm.mixer(), algorithm.D
    X, start, points, g = algorithm.X, algorithm.start, run.points[1:], f.grad(run.meta.x[1:])
    first, k = squared(points[0] - points[0, 0]), len(algorithm.pool) + 1
    because(Inequality(squared(points[:, :, None] - points[:, None]), D**2))
    because(at_rest(X, start, run.newton.memory[0]))
    because(Inequality(first[:k], 0), Inequality(first[k:], 0))
    because(in_two(first, k), term_of_sum(first), Inequality(first.sum(), 0), Inequality(first, 0))
    sizes = {"centre": X.project(start), "hopeful": mixer.hopeful, "G": algorithm.G, "D": D}
    because(lemma(points=points, g=g, states=run.meta, **sizes))
    return _regrets(mixer, g, run.meta.g[:-1], run.meta.x[1:, None] - points, D)[2]
