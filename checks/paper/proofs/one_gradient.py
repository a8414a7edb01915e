"""The proof of Theorem 4 from its lemmas, for any sequences and any bound V̄ ≤ Q + m ΣB.

Here x is the mixture, `own` a base learner's point and B = D_f(u, x). The regret is
Σ⟨g, x − own⟩ + Σ⟨g, own − u⟩ − ΣB. Each claim assumes the conclusions of Lemma 8 and of a base
learner's lemma, and whoever cites it owes them.
"""

from math import inf
from typing import Any

import numpy as np

from checks import Inequality, Real, Reals, assume, because, claim
from checks.bounds import Driver, parts
from checks.bounds.bregman import Parameters, with_surrogates
from checks.library import squared
from checks.paper.proofs.common import (
    ANY,
    POSITIVE,
    SIZE,
    VECTOR,
    VECTORS,
    T,
    ends,
    inner,
    log_absorbed,
    moves,
    product,
    root_absorbed,
)
from checks.paper.proofs.ensemble import exp_concave_surrogate, strongly_convex_surrogate
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX

SEQUENCES: dict[str, Any] = {
    "g": VECTORS,
    "x": VECTORS,
    "own": VECTORS,
    "u": VECTOR,
    "B": Reals(T, 0, inf),
    "G": POSITIVE,
    "D": POSITIVE,
    "kappa": POSITIVE,
    "C": SIZE,
    "C2": SIZE,
    "Q": SIZE,
    "m": SIZE,
}
TRUST = Real(0, 1)


@claim("eq:empirical-VT-de/any", g=VECTORS, at_u=VECTORS, B=Reals(T), L=POSITIVE)
def variation(g: Array, at_u: Array, B: Array, L: float) -> list[Inequality]:
    """Eq. (C.14), from Proposition 1."""
    assume(squared(g - at_u) <= 2 * L * B)
    apart = squared(g - at_u)
    because(Inequality(moves(g), 3 * moves(at_u) + 3 * apart[1:] + 3 * apart[:-1]))
    because(ends(apart), Inequality(apart.sum(), 2 * L * B.sum()))
    return [Inequality(0, B), Inequality(moves(g).sum(), 3 * moves(at_u).sum() + 12 * L * B.sum())]


@claim("surprise", g=VECTORS, last=VECTORS, apart=VECTORS, C=SIZE, D=POSITIVE)
def surprise(g: Array, last: Array, apart: Array, C: float, D: float) -> Inequality:
    """With the optimism of Eq. (4.6), r − m is small when the gradient changes little."""
    assume([squared(apart) <= D**2, squared(apart[0]) <= 0, last[1:] == g[:-1]])
    terms, change = inner(g - last, apart) ** 2, squared(g - last)
    because(product(apart, g - last, D**2), product(apart[0], (g - last)[0], 0), ends(terms))
    because(
        Inequality((g - last)[1:] ** 2, (g[1:] - g[:-1]) ** 2), Inequality(change[1:], moves(g))
    )
    because(Inequality(terms[1:], D**2 * moves(g)))
    because(root_absorbed(C, terms.sum(), D**2 * moves(g).sum(), 0, 0))
    return Inequality(C * np.sqrt(terms.sum()), C * D * np.sqrt(moves(g).sum()))


@claim("one-gradient/convex", **SEQUENCES)
def convex(
    g: Array,
    x: Array,
    own: Array,
    u: Array,
    B: Array,
    G: float,
    D: float,
    kappa: float,
    C: float,
    C2: float,
    Q: float,
    m: float,
) -> Inequality:
    V = moves(g).sum()
    assume(Q + m * B.sum() >= V)
    assume(inner(g, x - own).sum() <= C * D * np.sqrt(V) + 2 * G * D * C2)
    assume(inner(g, own - u).sum() <= parts.convex_base(G, D, kappa, V))
    because(
        root_absorbed(C * D, V, 1 + V, 0, 0), root_absorbed((C + 2.5) * D, 1 + V, 1 + Q, B.sum(), m)
    )
    bound = with_surrogates(CONVEX, Parameters(G, D, kappa, len(u), C, C2), Driver(Q, m), 0)
    return Inequality(inner(g, x - u).sum() - B.sum(), bound)


@claim("one-gradient/changes", g=VECTORS, e=VECTORS, trust=TRUST)
def perturbed(g: Array, e: Array, trust: float) -> Inequality:
    """The variation of a surrogate's gradients g + e."""
    own, change = (squared(v[1:] - trust * v[:-1]) for v in (g + e, g))
    because(_three(g[1:] - trust * g[:-1], e[1:], e[:-1], trust), ends(squared(e)))
    return Inequality(own.sum(), 3 * change.sum() + 6 * squared(e).sum())


@claim("three-squares", a=VECTOR, b=VECTOR, c=VECTOR, trust=TRUST)
def _three(a: Array, b: Array, c: Array, trust: float) -> Inequality:
    because(
        Inequality(
            squared(a + b - trust * c), 3 * (squared(a) + squared(b) + trust**2 * squared(c))
        )
    )
    because(Inequality(trust**2 * squared(c), squared(c)))
    return Inequality(squared(a + b - trust * c), 3 * (squared(a) + squared(b) + squared(c)))


@claim("one-gradient/cost", B=SIZE, P=SIZE, m=SIZE, a=POSITIVE, unit=POSITIVE)
def _cost(B: float, P: float, m: float, a: float, unit: float) -> Inequality:
    """Half of B and aP/16 pay for the base learner's variation."""
    cost = np.maximum(6 * m, 24 * a * unit)
    because(Inequality(6 * m * B, cost * B), Inequality(24 * a**2 * unit * P, cost * a * P))
    return Inequality(3 * m * B + 1.5 * a**2 * unit * P, cost * (B / 2 + a * P / 16))


@claim(
    "surrogate/strongly-convex/size",
    g=VECTOR,
    x=VECTOR,
    own=VECTOR,
    a=POSITIVE,
    G=POSITIVE,
    D=POSITIVE,
)
def strongly_convex_size(
    g: Array, x: Array, own: Array, a: float, G: float, D: float
) -> Inequality:
    assume([squared(g) <= G**2, squared(x - own) <= D**2])
    because(product(g, own - x, G**2), Inequality(g @ (own - x), G * D))
    return Inequality(squared(strongly_convex_surrogate(g, x, own, a)), (G + a * D / 2) ** 2)


@claim("surrogate/strongly-convex", g=VECTOR, x=VECTOR, own=VECTOR, u=VECTOR, a=POSITIVE)
def _strongly_convex_round(g: Array, x: Array, own: Array, u: Array, a: float) -> Inequality:
    bias = (g - strongly_convex_surrogate(g, x, own, a)) @ (own - u)
    because(Inequality(0, a * squared(own - 2 * x + u)))
    return Inequality(
        bias + 5 * a / 16 * squared(own - u), a / 8 * (3 * squared(x - u) - squared(x - own))
    )


@claim("one-gradient/strongly-convex", a=POSITIVE, trust=TRUST, **SEQUENCES)
def strongly_convex(
    g: Array,
    x: Array,
    own: Array,
    u: Array,
    B: Array,
    G: float,
    D: float,
    kappa: float,
    C: float,
    C2: float,
    Q: float,
    m: float,
    a: float,
    trust: float,
) -> Inequality:
    h, r, H = strongly_convex_surrogate(g, x, own, a), inner(g, x - own), G + a * D / 2
    V, seen = (squared(v[1:] - trust * v[:-1]).sum() for v in (g, h))
    P, base = squared(x - own).sum(), parts.strongly_convex_base(7, a, H, D, kappa, seen)
    assume([squared(g) <= G**2, a * squared(x - u) <= B, Q + m * B.sum() >= V])
    assume(r.sum() <= C * np.sqrt(np.sum(r**2)) + 2 * G * D * C2)
    assume(inner(h, own - u).sum() <= base + 5 * a / 16 * squared(own - u).sum())
    because(product(g, x - own, G**2), root_absorbed(C, np.sum(r**2), 0, a * P / 16, 16 * G**2 / a))
    because(
        _strongly_convex_round(g, x, own, u, a),
        perturbed(g, h - g, trust),
        _cost(B.sum(), P, m, a, 1),
    )
    cost = np.maximum(6 * m, 24 * a)
    because(log_absorbed(28 * H**2 / a, seen, 3 * Q, 4 * H**2, B.sum() / 2 + a * P / 16, cost))
    bound = with_surrogates(
        STRONGLY_CONVEX, Parameters(G, D, kappa, len(u), C, C2), Driver(Q, m), a
    )
    return Inequality(inner(g, x - u).sum() - B.sum(), bound)


@claim("surrogate/exp-concave/numbers", k=Real(0.93, 1.07), r=ANY, z=ANY)
def _exp_concave_numbers(k: float, r: float, z: float) -> Inequality:
    assume(k <= 17 / 16)
    return Inequality(r * (z - r) / 2 + 9 / 32 * (k * (z - r)) ** 2 + r**2 / 8, z**2 / 2)


@claim(
    "surrogate/exp-concave",
    g=VECTOR,
    x=VECTOR,
    own=VECTOR,
    u=VECTOR,
    a=POSITIVE,
    G=POSITIVE,
    D=POSITIVE,
)
def exp_concave_round(
    g: Array, x: Array, own: Array, u: Array, a: float, G: float, D: float
) -> list[Inequality]:
    assume([squared(g) <= G**2, squared(x - own) <= D**2, a * G * D <= 1 / 8])
    h, r, z = exp_concave_surrogate(g, x, own, a), g @ (x - own), g @ (x - u)
    k = 1 - a * r / 2
    because(product(g, x - own, G**2), Inequality(r**2, G**2 * D**2), _near_one(r, a, G * D))
    because(_exp_concave_numbers(k, r, z), Inequality(k**2 * squared(g), k**2 * G**2))
    because(Inequality(k**2 * G**2, 81 / 64 * G**2), Inequality(r**2 * squared(g), r**2 * G**2))
    return [
        Inequality(squared(h), 81 / 64 * G**2),
        Inequality(squared(h - g), a**2 * G**2 / 4 * r**2),
        Inequality(
            (g - h) @ (own - u) + 9 * a / 32 * (h @ (own - u)) ** 2, a * (z**2 / 2 - r**2 / 8)
        ),
    ]


@claim("surrogate/exp-concave/factor", r=ANY, a=POSITIVE, most=POSITIVE)
def _near_one(r: float, a: float, most: float) -> list[Inequality]:
    assume([r**2 <= most**2, a * most <= 1 / 8])
    k = 1 - a * r / 2
    return [Inequality(15 / 16, k), Inequality(k, 17 / 16), Inequality(k**2, 81 / 64)]


@claim("one-gradient/exp-concave", a=POSITIVE, trust=TRUST, **SEQUENCES)
def exp_concave(
    g: Array,
    x: Array,
    own: Array,
    u: Array,
    B: Array,
    G: float,
    D: float,
    kappa: float,
    C: float,
    C2: float,
    Q: float,
    m: float,
    a: float,
    trust: float,
) -> Inequality:
    h, r, H, d = exp_concave_surrogate(g, x, own, a), inner(g, x - own), 9 * G / 8, len(u)
    V, seen = (squared(v[1:] - trust * v[:-1]).sum() for v in (g, h))
    P, base = np.sum(r**2), parts.exp_concave_base(7, a, H, D, kappa, d, seen)
    assume([squared(g) <= G**2, squared(x - own) <= D**2, a * G * D <= 1 / 8])
    assume([a * inner(g, x - u) ** 2 <= B, Q + m * B.sum() >= V])
    assume(r.sum() <= C * np.sqrt(P) + 2 * G * D * C2)
    assume(inner(h, own - u).sum() <= base + 9 * a / 32 * np.sum(inner(h, own - u) ** 2))
    because(root_absorbed(C, P, 0, a * P / 16, 16 / a), exp_concave_round(g, x, own, u, a, G, D))
    because(perturbed(g, h - g, trust), _cost(B.sum(), P, m, a, G**2))
    cost, Z = np.maximum(6 * m, 24 * a * G**2), B.sum() / 2 + a * P / 16
    because(log_absorbed(56 * d / a, seen + H**2, 3 * Q + H**2, 8 * kappa * d / a, Z, cost))
    bound = with_surrogates(EXP_CONCAVE, Parameters(G, D, kappa, d, C, C2), Driver(Q, m), a)
    return Inequality(inner(g, x - u).sum() - B.sum(), bound)
