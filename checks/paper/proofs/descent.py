"""Lemmas 19 and 21: optimistic gradient descent.

Each is first proved for the linearised regret Σ⟨∇_t, x_t − u⟩ and any gradients of norm at most H,
which is the form in which the theorems cite it.
"""

from math import inf
from typing import Any

import numpy as np

from checks import (
    Chain,
    Convex,
    ConvexSet,
    Equality,
    Inequality,
    Real,
    Reals,
    assume,
    because,
    claim,
)
from checks.bounds import parts
from checks.library import squared
from checks.paper.proofs.algorithms import AdaptiveUpdate, InverseTimeUpdate
from checks.paper.proofs.common import (
    ANY,
    POSITIVE,
    SIZE,
    TIMES,
    VECTOR,
    VECTORS,
    T,
    d,
    ends,
    inner,
    log_absorbed,
    moves,
    result,
    root_absorbed,
    scale,
    telescope,
)
from unigrad.arrays import Array

SETTING: dict[str, Any] = {
    "X": ConvexSet(d, diameter="D"),
    "D": POSITIVE,
    "start": VECTOR,
    "v": VECTOR,
    "kappa": POSITIVE,
}
"""The learner starts at the projection of `start`, and the comparator u is that of `v`."""


@claim(
    "descent/round", hat=VECTOR, x=VECTOR, new=VECTOR, u=VECTOR, g=VECTOR, hint=VECTOR, k=POSITIVE
)
def one_round(
    hat: Array, x: Array, new: Array, u: Array, g: Array, hint: Array, k: float
) -> list[Inequality]:
    """From x̂ to x with the `hint`, and to the `new` x̂ with g, by steps of size 1/k."""
    assume((x - hat + hint / k) @ (new - x) >= 0)
    assume([(new - hat + g / k) @ (u - new) >= 0, (new - hat + g / k) @ (x - new) >= 0])
    s, moved = (g - hint) @ (x - new), squared(x - new) + squared(x - hat)
    return [
        Inequality(g @ (x - u) + k / 2 * (squared(new - u) + moved), s + k / 2 * squared(hat - u)),
        *Chain(k * squared(x - new), s, squared(g - hint) / k),
    ]


@claim("stability", x=Reals((TIMES, d)), hat=Reals((TIMES, d)), kappa=POSITIVE)
def stability(x: Array, hat: Array, kappa: float) -> Inequality:
    """The two negative terms of each round pay for the movement of the decisions x[1:]."""
    after, before = squared(x[1:] - hat[1:]), squared(x[1:] - hat[:-1])
    because(Inequality(moves(x[1:]), 2 * after[:-1] + 2 * before[1:]), ends(after), ends(before))
    return Inequality(kappa * moves(x[1:]).sum(), 2 * kappa * (after.sum() + before.sum()))


@claim("changes", g=VECTORS, H=POSITIVE, trust=Real(0, 1))
def changes(g: Array, H: float, trust: float) -> Inequality:
    assume(squared(g) <= H**2)
    because(Inequality(squared(g[1:] - trust * g[:-1]), 2 * squared(g[1:]) + 2 * squared(g[:-1])))
    return Inequality(squared(g[1:] - trust * g[:-1]), 4 * H**2)


# Lemma 21


@claim("tuning/round", V=SIZE, a=SIZE, p=POSITIVE)
def tuning_round(V: float, a: float, p: float) -> Inequality:
    assume(a <= p)
    old, new = np.sqrt(1 + V), np.sqrt(1 + V + a)
    return Inequality(a / old + 2 * old + p / new, 2 * new + p / old)


@claim("tuning", V=Reals(T, 0, inf), p=POSITIVE)
def tuning(V: Array, p: float) -> Inequality:
    """Self-confident tuning, with a step that lags by one round."""
    a, root = V[1:] - V[:-1], np.sqrt(1 + V)
    assume([a >= 0, a <= p])
    because(tuning_round(V[:-1], a, p), telescope(2 * root - p / root), Inequality(p / root[0], p))
    return Inequality(np.sum(a / root[:-1]), 2 * root[-1] + p)


@claim("descent/adaptive", V=SIZE, new=SIZE, far=SIZE, a=SIZE, D=POSITIVE, kappa=POSITIVE)
def adaptive_round(
    V: float, new: float, far: float, a: float, D: float, kappa: float
) -> list[Inequality]:
    """What the step size does, for V̄ before and after a round."""
    assume([new >= V, far <= D**2])
    k, later = (np.maximum(np.sqrt(1 + each) / D, kappa) for each in (V, new))
    because(Inequality(k, later))
    return [
        Inequality(k * (D**2 - far), later * (D**2 - far)),
        Inequality(a / k, D * a / np.sqrt(1 + V)),
        Inequality(later * (D**2 - far), D * np.sqrt(1 + new) + kappa * D**2),
    ]


@claim("lem:convex-base/linearised", g=VECTORS, H=POSITIVE, **SETTING)
def lemma_21(
    X: Any, D: float, start: Array, v: Array, kappa: float, g: Array, H: float
) -> Inequality:
    assume(squared(g) <= H**2)
    u, learner = X.project(v), AdaptiveUpdate(X, X.project(start), kappa, 1, D)
    x, (hat, last, V) = learner.play(lambda g, x: g, g)
    k, far, a = learner.stiffness(V, 0), squared(hat - u), squared(g - last[:-1])
    moved, room = squared(x[1:] - hat[1:]) + squared(x[1:] - hat[:-1]), k * (D**2 - far) / 2
    lin, tuned = inner(g, x[1:] - u), a / np.sqrt(1 + V[:-1])
    because(Inequality(far, D**2))
    because(one_round(hat[:-1], x[1:], hat[1:], u, g, last[:-1], k[:-1]))
    because(adaptive_round(V[:-1], V[1:], far[1:], a, D, kappa))
    because(Inequality(kappa * moved, k[:-1] * moved))
    because(Inequality(lin + kappa / 2 * moved, D * tuned + room[1:] - room[:-1]))
    because(Equality(V[2:] - V[1:-1], moves(g)), Equality(V[1], 0))
    because(telescope(V[1:]), Equality(V[-1], moves(g).sum()))
    because(changes(g, H, 1), tuning(V[1:], 4 * H**2))
    because(
        Inequality(tuned[1:], (V[2:] - V[1:-1]) / np.sqrt(1 + V[1:-1])), Inequality(tuned[0], H**2)
    )
    because(ends(tuned), Inequality(D * tuned.sum(), D * (2 * np.sqrt(1 + V[-1]) + 5 * H**2)))
    because(telescope(room), stability(x, hat, kappa), Inequality(0, room[0]))
    because(Inequality(room[-1], D * np.sqrt(1 + V[-1]) / 2 + kappa * D**2 / 2))
    because(root_absorbed(2.5 * D, 1 + V[-1], 1 + moves(g).sum(), 0, 0))
    bound = parts.convex_base(H, D, kappa, moves(g).sum())
    return Inequality(lin.sum() + kappa / 4 * moves(x[1:]).sum(), bound)


@claim(*result("lem:convex-base/proof"), f=Convex((T, d)), G=POSITIVE, **SETTING)
def convex_base(
    X: Any, D: float, start: Array, v: Array, kappa: float, f: Any, G: float
) -> Inequality:
    """Lemma 21, with (5/2)D for 5D, κD²/2 for κD², and 5DG² for its O(1)."""
    u, learner = X.project(v), AdaptiveUpdate(X, X.project(start), kappa, 1, D)
    x, states = learner.play(lambda f, x: f.grad(x), f)
    x, g = x[1:], states.last[1:]
    assume(squared(g) <= G**2)
    because(lemma_21(X, D, start, v, kappa, g, G), Inequality(f(x) - f(u), inner(g, x - u)))
    bound = parts.convex_base(G, D, kappa, moves(g).sum())
    return Inequality(np.sum(f(x) - f(u)) + kappa / 4 * moves(x).sum(), bound)


# Lemma 19


@claim("young", y=VECTOR, z=VECTOR, theta=POSITIVE)
def young(y: Array, z: Array, theta: float) -> Inequality:
    return Inequality(squared(y - z), (1 + 1 / theta) * squared(y) + (1 + theta) * squared(z))


@claim("harmonic/round", V=SIZE, b=SIZE, t=POSITIVE)
def harmonic_round(V: float, b: float, t: float) -> Inequality:
    assume(1 + V + b <= t)
    because(Inequality(b / t, b / (1 + V + b)))
    return Inequality(b / t, np.log(1 + V + b) - np.log(1 + V))


@claim("harmonic", a=Reals(T, 0, inf), H=POSITIVE)
def harmonic(a: Array, H: float) -> Inequality:
    """It takes the place of Lemma 14, and keeps 1/λ² out of the bound."""
    assume([a[0] <= H**2, a[1:] <= 4 * H**2])
    t, b = np.arange(1, len(a) + 1), a / (4 * H**2)
    V = np.cumsum(b) - b[0]
    because(Chain(1, 1 + V, t))
    because(harmonic_round(V[:-1], b[1:], t[1:]), telescope(np.log(1 + V)))
    because(ends(a / t), ends(a), Inequality(np.sum(b[1:] / t[1:]), np.log(1 + V[-1])))
    return Inequality(np.sum(a / t), H**2 + 4 * H**2 * np.log(1 + b[1:].sum()))


@claim(
    "descent/inverse-time",
    s=ANY,
    w=SIZE,
    change=SIZE,
    kappa=POSITIVE,
    a=POSITIVE,
    t=Real(1, inf),
    theta=POSITIVE,
)
def inverse_time_round(
    s: float, w: float, change: float, kappa: float, a: float, t: float, theta: float
) -> Inequality:
    k = (kappa + a * t) / 2
    assume([k * w <= s, s <= change / k])
    because(Inequality(a * w, 2 * s), Inequality(s, 2 * change / (a * t)))
    return Inequality(s + a / 4 * (1 + theta) * w, (3 + theta) / a * change / t)


@claim(
    "lem:str-convex-base/linearised",
    g=VECTORS,
    most=POSITIVE,
    a=POSITIVE,
    theta=POSITIVE,
    trust=Real(0, 1),
    **SETTING,
)
def lemma_19(
    X: Any,
    D: float,
    start: Array,
    v: Array,
    kappa: float,
    g: Array,
    most: float,
    a: float,
    theta: float,
    trust: float,
) -> Inequality:
    """θ is the weight in Young's inequality. The paper has 1, and surrogates need 4.

    `most` is H².
    """
    assume(squared(g) <= most)
    H = np.sqrt(most)
    u, learner = X.project(v), InverseTimeUpdate(X, X.project(start), kappa, trust, a)
    x, (hat, last, _) = learner.play(lambda g, x: g, g)
    t, hint = np.arange(1, len(g) + 2), trust * last[:-1]
    k, change, after = learner.stiffness(0, t), squared(g - hint), squared(x[1:] - hat[1:])
    lin, moved = inner(g, x[1:] - u), after + squared(x[1:] - hat[:-1])
    potential, left = k * squared(hat - u) / 2, (1 + 1 / theta) * a / 4 * squared(x[1:] - u)
    because(one_round(hat[:-1], x[1:], hat[1:], u, g, hint, k[:-1]))
    because(
        inverse_time_round(inner(g - hint, x[1:] - hat[1:]), after, change, kappa, a, t[:-1], theta)
    )
    because(young(x[1:] - u, x[1:] - hat[1:], theta))
    gain = (3 + theta) / a * change / t[:-1] + potential[:-1] - potential[1:]
    because(Inequality(lin + kappa / 4 * moved, gain + left))
    V = squared(g[1:] - trust * g[:-1]).sum()
    because(changes(g, H, trust), harmonic(change, H), Equality(change[1:].sum(), V))
    tuned, harmonic_bound = np.sum(change / t[:-1]), most + 4 * most * np.log(1 + V / (4 * most))
    because(
        log_absorbed(4 * most, change[1:].sum(), V, 4 * most, 0, 0),
        scale(tuned, harmonic_bound, (3 + theta) / a),
    )
    because(telescope(potential), stability(x, hat, kappa), Inequality(squared(hat[0] - u), D**2))
    bound = parts.strongly_convex_base(3 + theta, a, H, D, kappa, V)
    return Inequality(lin.sum() + kappa / 8 * moves(x[1:]).sum(), bound + left.sum())


@claim(
    *result("lem:str-convex-base/proof"),
    f=Convex((T, d), strong_convexity="lam"),
    lam=POSITIVE,
    G=POSITIVE,
    **SETTING,
)
def strongly_convex_base(
    X: Any, D: float, start: Array, v: Array, kappa: float, f: Any, lam: float, G: float
) -> Inequality:
    """Lemma 19, with (4G²/λ)(1 + 4 log(1 + V̄/(4G²))) + λD²/4 for its logarithm and its O(1)."""
    u, learner = X.project(v), InverseTimeUpdate(X, X.project(start), kappa, 1, lam)
    x, states = learner.play(lambda f, x: f.grad(x), f)
    x, g = x[1:], states.last[1:]
    assume(squared(g) <= G**2)
    because(lemma_19(X, D, start, v, kappa, g, G**2, lam, 1, 1))
    because(Inequality(f(x) - f(u), inner(g, x - u) - lam / 2 * squared(x - u)))
    bound = parts.strongly_convex_base(4, lam, G, D, kappa, moves(g).sum())
    return Inequality(np.sum(f(x) - f(u)) + kappa / 8 * moves(x).sum(), bound)
