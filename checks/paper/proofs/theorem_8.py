"""Theorem 8: the anytime method. T is any round, and the pool has the guesses that have joined."""

import functools
from math import inf
from typing import Any

import numpy as np

from checks import Convex, Equality, Inequality, Integer, Reals, assume, because, claim
from checks.bounds.drivers import from_variation
from checks.library import squared
from checks.paper.proofs import one_gradient
from checks.paper.proofs.cases import (
    ALGORITHM,
    LossClass,
    cases,
    convexity,
    divergence,
    learner_of,
    n,
    place_of,
    proposition_1,
    sizes_of,
)
from checks.paper.proofs.common import (
    POSITIVE,
    SIZE,
    VECTOR,
    T,
    d,
    in_two,
    inner,
    moves,
    product,
    root_absorbed,
    telescope,
)
from checks.paper.proofs.ensemble import Anytime
from checks.paper.proofs.meta_regret import by_lemma_9, of_the_mixture
from checks.paper.proofs.theorem_4 import analysis
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX

WAITS = Reals(n, 0, inf)
"""They are rounded down. In Eq. (6.9), the guess a waits 1/a − 1 rounds."""


@claim("thm:anytime/meta", f=Convex((T, d)), waits=WAITS, **ALGORITHM)
def meta(f: Any, waits: Array, **inputs: Any) -> list[Inequality]:
    algorithm = Anytime(**inputs, waits=np.floor(waits))
    return of_the_mixture(
        algorithm, f, functools.partial(by_lemma_9, waits=algorithm.prod(2 * len(waits) + 1).waits)
    )


@claim("since-joining", r=Reals(T), awake=Reals(T), s=Integer(0, inf), C=SIZE)
def since_joining(r: Array, awake: Array, s: int, C: float) -> list[Inequality]:
    assume(s <= len(r))
    assume([awake[:s] == 0, awake[s:] == 1])
    for y, terms in ((r, awake * r), (r**2, (awake * r) ** 2)):
        because(in_two(terms, s), Equality(terms[:s], 0), Equality(terms[s:], y[s:]))
    because(root_absorbed(C, np.sum((awake * r) ** 2), np.sum(r[s:] ** 2), 0, 0))
    return [
        Inequality(r[s:].sum(), awake @ r),
        Inequality(C * np.sqrt(np.sum((awake * r) ** 2)), C * np.sqrt(np.sum(r[s:] ** 2))),
    ]


@claim("constant", a=Reals(T))
def constant(a: Array) -> Equality:
    assume(a[1:] == a[:-1])
    because(telescope(a))
    return Equality(a[-1], a[0])


@claim("one-round", f=Convex(d), x=VECTOR, u=VECTOR, G=POSITIVE, D=POSITIVE)
def at_worst(f: Any, x: Array, u: Array, G: float, D: float) -> Inequality:
    assume([squared(f.grad(x)) <= G**2, squared(x - u) <= D**2])
    because(
        convexity(f, u, x), product(f.grad(x), x - u, G**2), Inequality(f.grad(x) @ (x - u), G * D)
    )
    return Inequality(f(x) - f(u), G * D)


def theorem_8(
    case: LossClass, inputs: dict[str, Any], f: Any, v: Array, L: float, V: float, waits: Array
) -> Inequality:
    """The regret of Algorithm 7 up to any round is within the explicit bound in V of that round."""
    algorithm = Anytime(**inputs, waits=np.floor(waits))
    run, u, (G, D, _, _, C, _) = algorithm.play(f), algorithm.X.project(v), sizes_of(algorithm, f)
    x, s = run.meta.x[1:], 0 if case.kind == CONVEX else int(algorithm.waits[case.i])
    assume(s < len(f))
    g, at_u, regret = f.grad(x), f.grad(u), f(x) - f(u)
    assume(moves(at_u[s:]).sum() <= V)  # V_T is at least this, being a supremum over X.
    because(meta(f, waits, **inputs), proposition_1(f, L, u, x))
    because(one_gradient.variation(g[s:], at_u[s:], divergence(f, u, x)[s:], L))
    if case.kind != CONVEX:
        place = place_of(case, algorithm)
        awake = algorithm.mixer().prod.awake(np.arange(1, len(f) + 1)[:, None])[:, place]
        because(since_joining(inner(g, x - run.points[1:, place]), awake, s, C))
        because([constant(part[: s + 1].T) for part in learner_of(case, algorithm, run)[1].learner])
        because(Inequality(squared(x - u), D**2), at_worst(f, x, u, G, D), in_two(regret, s))
    (later,) = analysis(case, algorithm, run, f, v, from_variation(V, L, correct=False), s=s)
    return Inequality(regret.sum(), later.rhs + s * G * D)


VARIANTS = list(cases("thm:anytime", theorem_8, V=SIZE, waits=WAITS))
