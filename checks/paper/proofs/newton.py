"""Lemma 20: the optimistic Newton step. Determinants enter through the axioms Det1 and Det2."""

from typing import Any

import numpy as np

from checks import (
    Convex,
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
from checks.bounds import parts
from checks.library import det1, logdet, squared
from checks.paper.proofs.algorithms import NewtonUpdate
from checks.paper.proofs.common import (
    ANY,
    POSITIVE,
    SIZE,
    VECTOR,
    VECTORS,
    T,
    d,
    ends,
    inner,
    log_absorbed,
    moves,
    product,
    result,
    telescope,
)
from checks.paper.proofs.descent import SETTING, stability
from unigrad.arrays import Array

METRIC = Symmetric(d, 0, open=True)


def form(U: Array, y: Array, z: Array) -> Any:
    """yᵀUz, for one of each or for stacks."""
    return inner(y, inner(U, z[..., None, :]))


@claim("newton/optimality", U=METRIC, hat=VECTOR, x=VECTOR, z=VECTOR, g=VECTOR)
def optimality(U: Array, hat: Array, x: Array, z: Array, g: Array) -> Inequality:
    """From a projection's condition to that of the argmin in Eq. (2.2)."""
    assume(form(U, x - hat + np.linalg.solve(U, g), z - x) >= 0)
    return Inequality(0, g @ (z - x) + form(U, x - hat, z - x))


@claim("newton/round", U=METRIC, hat=VECTOR, x=VECTOR, new=VECTOR, u=VECTOR, g=VECTOR, hint=VECTOR)
def one_round(
    U: Array, hat: Array, x: Array, new: Array, u: Array, g: Array, hint: Array
) -> list[Inequality]:
    for point, z, v in ((x, new, hint), (new, u, g), (new, x, g)):
        assume(form(U, point - hat + np.linalg.solve(U, v), z - point) >= 0)
        because(optimality(U, hat, point, z, v))
    s = (g - hint) @ (x - new)
    after, before = form(U, x - new, x - new), form(U, x - hat, x - hat)
    fall = form(U, hat - u, hat - u) - form(U, new - u, new - u)
    return [Inequality(g @ (x - u) + (after + before) / 2, s + fall / 2), Inequality(after, s)]


def _gram(start: Any, c: Any, rows: Array) -> Any:
    """The matrices start · I + c Σ_{s≤t} v_s v_sᵀ."""
    return recurrence(lambda A, v: A + c * np.outer(v, v), start * np.eye(rows.shape[1]), rows)


@claim("newton/floor", g=VECTORS, w=VECTOR, ridge=POSITIVE, c=POSITIVE)
def floor(g: Array, w: Array, ridge: float, c: float) -> Inequality:
    return Inequality(ridge * squared(w), form(_gram(ridge, c, g), w, w))


@claim(
    "newton/domination",
    g=VECTORS,
    last=VECTORS,
    w=VECTOR,
    kappa=POSITIVE,
    a=POSITIVE,
    G=POSITIVE,
    trust=Real(0, 1),
)
def domination(
    g: Array, last: Array, w: Array, kappa: float, a: float, G: float, trust: float
) -> Inequality:
    """A_t ⪯ U_t, though A_t has round t's change of the gradient, and U_t only earlier rounds."""
    assume([squared(g) <= 2 * G**2, last[0] == 0, last[1:] == g[:-1]])
    U, A = _gram(kappa + a * G**2 / 2, a / 2, g), _gram(kappa, a / 8, g - trust * last)
    b, earlier, gap = g @ w, last @ w, form(U, w, w) - form(A, w, w) - a * G**2 / 2 * squared(w)
    because(Equality(earlier[0], 0), Equality(earlier[1:], b[:-1]), Equality(gap[0], 0))
    because(Equality(gap[1:], gap[:-1] + a / 2 * b**2 - a / 8 * (b - trust * earlier) ** 2))
    because(_gap(gap[:-1], gap[1:], b, earlier, a, trust), product(g, w, 2 * G**2))
    because(Equality(form(U[1:], w, w), form(U[:-1], w, w) + a / 2 * b**2))
    return Inequality(form(A[1:], w, w), form(U[:-1], w, w))


@claim(
    "newton/gap",
    old=Reals(T),
    new=Reals(T),
    b=Reals(T),
    earlier=Reals(T),
    a=POSITIVE,
    trust=Real(0, 1),
)
def _gap(old: Array, new: Array, b: Array, earlier: Array, a: float, trust: float) -> Inequality:
    assume([old[0] == 0, earlier[0] == 0, old[1:] == new[:-1], earlier[1:] == b[:-1]])
    assume(new == old + a / 2 * b**2 - a / 8 * (b - trust * earlier) ** 2)
    because(Inequality(a * (b - trust * earlier) ** 2, 2 * a * b**2 + 2 * a * earlier**2))
    return Inequality(a / 4 * b**2, new)


@claim("newton/log-det", change=VECTORS, w=VECTORS, kappa=POSITIVE, c=POSITIVE)
def log_determinant(change: Array, w: Array, kappa: float, c: float) -> Inequality:
    """The sum of s_t = ⟨Δ_t, w_t⟩, if each is at least w_tᵀ(κI + c Σ_{s≤t} Δ_s Δ_sᵀ)w_t."""
    d, s = w.shape[1], inner(change, w)
    A = _gram(kappa, c, change)
    assume(form(A[1:], w, w) <= s)
    because(det1(A[:-1], c, change, w), Inequality(c * s, logdet(A[1:]) - logdet(A[:-1])))
    return Inequality(c * s.sum(), d * np.log(1 + c * squared(change).sum() / (kappa * d)))


@claim(
    "newton/growth",
    g=VECTOR,
    y=VECTOR,
    w=VECTOR,
    z=VECTOR,
    s=ANY,
    after=ANY,
    before=ANY,
    kappa=POSITIVE,
    a=POSITIVE,
    G=POSITIVE,
    H=POSITIVE,
    theta=POSITIVE,
    c=POSITIVE,
)
def growth(
    g: Array,
    y: Array,
    w: Array,
    z: Array,
    s: float,
    after: float,
    before: float,
    kappa: float,
    a: float,
    G: float,
    H: float,
    theta: float,
    c: float,
) -> list[Inequality]:
    """What the growth of U costs, for y = x − u, w = x − x̂′ and z = x − x̂, and what is left."""
    ridge, least = kappa + a * G**2 / 2, 1 + (1 + theta) * H**2 / (2 * G**2)
    assume([ridge * squared(w) <= after, ridge * squared(z) <= before, after <= s])
    assume([squared(g) <= H**2, least <= c])
    because(
        Inequality(a * G**2 / 2 * squared(w), s), Inequality(0, s), Inequality(least * s, c * s)
    )
    because(product(g, w, H**2), Inequality(a * (g @ w) ** 2, 2 * H**2 / G**2 * s))
    because(
        Inequality((g @ (y - w)) ** 2, (1 + 1 / theta) * (g @ y) ** 2 + (1 + theta) * (g @ w) ** 2)
    )
    left = (1 + 1 / theta) * a / 4 * (g @ y) ** 2
    because(Inequality(a / 4 * (g @ (y - w)) ** 2, left + (least - 1) * s))
    return [
        Inequality(s + a / 4 * (g @ (y - w)) ** 2, c * s + left),
        Inequality(kappa * (squared(w) + squared(z)), after + before),
    ]


@claim(
    "lem:exp-concave-base/linearised",
    g=VECTORS,
    G=POSITIVE,
    H=POSITIVE,
    a=POSITIVE,
    theta=POSITIVE,
    c=POSITIVE,
    trust=Real(0, 1),
    **SETTING,
)
def lemma_20(
    X: Any,
    D: float,
    start: Array,
    v: Array,
    kappa: float,
    g: Array,
    G: float,
    H: float,
    a: float,
    theta: float,
    c: float,
    trust: float,
) -> Inequality:
    """U is made for gradients of norm G, and they are at most H. θ is as in Lemma 19."""
    assume([squared(g) <= H**2, G <= H, H**2 <= 2 * G**2, 1 + (1 + theta) * H**2 / (2 * G**2) <= c])
    u, learner = X.project(v), NewtonUpdate(X, X.project(start), kappa, trust, a, G)
    x, (hat, last, U) = learner.play(lambda g, x: g, g)
    hint, w, z = trust * last[:-1], x[1:] - hat[1:], x[1:] - hat[:-1]
    change, lin, potential = g - hint, inner(g, x[1:] - u), form(U, hat - u, hat - u) / 2
    s, left = inner(change, w), (1 + 1 / theta) * a / 4 * lin**2
    because(one_round(U[:-1], hat[:-1], x[1:], hat[1:], u, g, hint))
    because(floor(g, w, kappa + a * G**2 / 2, a / 2, states=U))
    because(floor(g, z, kappa + a * G**2 / 2, a / 2, states=U))
    after, before, far = (
        form(U[:-1], w, w),
        form(U[:-1], z, z),
        form(U[:-1], hat[1:] - u, hat[1:] - u),
    )
    because(growth(g, x[1:] - u, w, z, s, after, before, kappa, a, G, H, theta, c))
    because(Equality(potential[1:], far / 2 + a / 4 * inner(g, hat[1:] - u) ** 2))
    gain = c * s + left + potential[:-1] - potential[1:]
    because(Inequality(lin + kappa / 2 * (squared(w) + squared(z)), gain))
    because(domination(g, last[:-1], w, kappa, a, G, trust, states=U))
    because(log_determinant(change, w, kappa, a / 8, states=()))
    d, V = len(u), squared(g[1:] - trust * g[:-1]).sum()
    because(ends(squared(change)), Equality(squared(change)[1:].sum(), V))
    because(Inequality(squared(change[0]), H**2))
    because(log_absorbed(c * 8 * d / a, squared(change).sum(), V + H**2, 8 * kappa * d / a, 0, 0))
    because(
        Inequality(
            c * s.sum(), c * 8 * d / a * np.log(1 + a * squared(change).sum() / (8 * kappa * d))
        )
    )
    because(floor(g, hat[-1] - u, kappa + a * G**2 / 2, a / 2, states=U))
    because(Inequality(0, potential[-1]), Inequality(squared(hat[0] - u), D**2))
    because(Equality(potential[0], (kappa + a * G**2 / 2) * squared(hat[0] - u) / 2))
    because(_start(squared(hat[0] - u), D, kappa, a, G, H))
    because(telescope(potential), stability(x, hat, kappa))
    bound = parts.exp_concave_base(c, a, H, D, kappa, d, V)
    return Inequality(lin.sum() + kappa / 4 * moves(x[1:]).sum(), bound + left.sum())


@claim("newton/start", far=SIZE, D=POSITIVE, kappa=POSITIVE, a=POSITIVE, G=POSITIVE, H=POSITIVE)
def _start(far: float, D: float, kappa: float, a: float, G: float, H: float) -> Inequality:
    assume([far <= D**2, G <= H])
    return Inequality((kappa + a * G**2 / 2) * far, (kappa + a * H**2 / 2) * D**2)


@claim(
    *result("lem:exp-concave-base/proof"), f=Convex((T, d)), alpha=POSITIVE, G=POSITIVE, **SETTING
)
def exp_concave_base(
    X: Any, D: float, start: Array, v: Array, kappa: float, f: Any, alpha: float, G: float
) -> Inequality:
    """Lemma 20, with αG²D²/4 and the first round's G² inside the logarithm for its O(1)."""
    u, learner = X.project(v), NewtonUpdate(X, X.project(start), kappa, 1, alpha, G)
    x, states = learner.play(lambda f, x: f.grad(x), f)
    x, g = x[1:], states.last[1:]
    lin = inner(g, x - u)
    assume([squared(g) <= G**2, f(x) - f(u) <= lin - alpha / 2 * lin**2])  # Definition 2
    because(lemma_20(X, D, start, v, kappa, g, G, G, alpha, 1, 2, 1))
    bound = parts.exp_concave_base(2, alpha, G, D, kappa, len(u), moves(g).sum())
    return Inequality(np.sum(f(x) - f(u)) + kappa / 4 * moves(x).sum(), bound)
