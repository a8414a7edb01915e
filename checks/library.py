"""Lemmas of online learning, each proved once. Cite one with `because(lemma(...))`.

A point of a set X is given as any vector that projects to it, such as the point itself.
"""

from math import inf
from typing import Any

import numpy as np
from scipy.special import logsumexp

from checks import (
    About,
    Chain,
    ConvexSet,
    Equality,
    Inequality,
    Real,
    Reals,
    Size,
    Symmetric,
    Weights,
    assume,
    because,
    claim,
    recurrence,
)
from unigrad.arrays import Array

d, T, N, n = Size(1, searched=3), Size(1), Size(1), Size(2)
POSITIVE, SIZE = Real(0, inf, open=True), Real(0, inf)
VECTOR, DEFINITE = Reals(d), Symmetric(d, 0, open=True)
PROVED = About(expected="proved")


def squared(v: Array) -> Any:
    return np.sum(v * v, axis=-1)


def logdet(A: Array) -> Any:
    return np.linalg.slogdet(A)[1]


@claim("projection", PROVED, X=ConvexSet(d), y=VECTOR, u=VECTOR)
def projection(X: Any, y: Array, u: Array) -> Inequality:
    """‖Π(y) − u‖² + ‖y − Π(y)‖² ≤ ‖y − u‖² for u in X."""
    image, u = X.project(y), X.project(u)
    return Inequality(squared(image - u) + squared(y - image), squared(y - u))


@claim("projection/metric", PROVED, X=ConvexSet(d), y=VECTOR, u=VECTOR, A=Symmetric(d, 0.01, 100))
def projection_in_a_metric(X: Any, y: Array, u: Array, A: Array) -> Inequality:
    """The same in the norm of a positive definite matrix."""
    image, u = X.project(y, A), X.project(u)
    return Inequality(
        (image - u) @ A @ (image - u) + (y - image) @ A @ (y - image), (y - u) @ A @ (y - u)
    )


@claim("three-point", PROVED, x=VECTOR, y=VECTOR, z=VECTOR)
def three_point(x: Array, y: Array, z: Array) -> Equality:
    """2⟨x − y, x − z⟩ = ‖x − y‖² + ‖x − z‖² − ‖y − z‖²."""
    return Equality(2 * (x - y) @ (x - z), squared(x - y) + squared(x - z) - squared(y - z))


@claim("abel", PROVED, a=Reals(n, 0, inf), w=Reals(n, 0, inf), top=SIZE)
def abel(a: Array, w: Array, top: float) -> Inequality:
    """Σ_{t≥1} w_t (a_{t−1} − a_t) ≤ top · w_T, for rising weights and 0 ≤ a ≤ top."""
    assume([a <= top, w[:-1] <= w[1:]])
    terms = w[1:] * (a[:-1] - a[1:])
    because(Inequality(np.cumsum(terms), w[1:] * (top - a[1:])))
    return Inequality(terms.sum(), top * w[-1])


@claim("self-confident-sum", PROVED, a=Reals(T, 0, inf), start=POSITIVE)
def self_confident_sum(a: Array, start: float) -> Inequality:
    """Σ a_t / √(start + a_1 + … + a_t) ≤ 2√(start + Σa) − 2√start."""
    roots = np.sqrt(start + np.cumsum(a))
    return Inequality(np.sum(a / roots) + 2 * np.sqrt(start), 2 * np.sqrt(start + a.sum()))


@claim("logarithmic-sum", PROVED, a=Reals(T, 0, inf), start=POSITIVE)
def logarithmic_sum(a: Array, start: float) -> Inequality:
    """Σ a_t / (start + a_1 + … + a_t) ≤ log(start + Σa) − log start."""
    return Inequality(np.sum(a / (start + np.cumsum(a))) + np.log(start), np.log(start + a.sum()))


@claim("hoeffding/two-points", PROVED, mean=Real(0, 1), h=Real(-inf, inf))
def hoeffding_for_two_points(mean: float, h: float) -> Inequality:
    """log E exp(hZ) ≤ h E Z + h²/8, for a Z that is 0 or 1."""
    return Inequality(np.log(1 - mean + mean * np.exp(h)), mean * h + h**2 / 8)


@claim("hoeffding", PROVED, p=Weights(N), z=Reals(N, 0, 1), h=Real(-inf, inf))
def hoeffding(p: Array, z: Array, h: float) -> Inequality:
    """The same for any Z from 0 to 1, which takes the values z with the probabilities p."""
    because(Inequality(np.exp(h * z), 1 - z + z * np.exp(h)), hoeffding_for_two_points(p @ z, h))
    return Inequality(np.log(p @ np.exp(h * z)), h * (p @ z) + h**2 / 8)


@claim("soft-maximum", PROVED, z=Reals(N))
def soft_maximum(z: Array) -> Chain:
    """max z ≤ log Σ exp z ≤ max z + log N."""
    return Chain(z.max(), logsumexp(z), z.max() + np.log(len(z)))


@claim("be-the-leader", PROVED, loss=Reals((T, N)))
def be_the_leader(loss: Array) -> Inequality:
    """Whoever plays the leader after each round loses no more than the last leader."""
    totals = np.cumsum(loss, axis=0)
    return Inequality(loss[np.arange(len(loss)), totals.argmin(axis=1)].sum(), totals[-1].min())


@claim("definite", PROVED, A=DEFINITE, w=VECTOR)
def positive_form(A: Array, w: Array) -> Inequality:
    """wᵀAw ≥ 0 for a positive definite A."""
    return Inequality(0, w @ A @ w)


@claim("det1", PROVED, A=DEFINITE, c=SIZE, v=VECTOR, w=VECTOR)
def det1(A: Array, c: float, v: Array, w: Array) -> Inequality:
    """The axiom Det1: with B = A + cvvᵀ, c(2⟨v, w⟩ − wᵀBw) ≤ log det B − log det A."""
    B = A + c * np.outer(v, v)
    return Inequality(c * (2 * v @ w - w @ B @ w) + logdet(A), logdet(B))


@claim("det2", PROVED, A=DEFINITE, c=POSITIVE)
def det2(A: Array, c: float) -> list[Inequality]:
    """The axiom Det2: log det A ≤ d log(tr A / d), with equality at multiples of the identity."""
    d = len(A)
    return [
        Inequality(logdet(A), d * np.log(np.trace(A) / d)),
        Inequality(d * np.log(c), logdet(c * np.eye(d))),
    ]


@claim("elliptical-potential", PROVED, g=Reals((T, d)), lam=POSITIVE)
def elliptical_potential(g: Array, lam: float) -> Inequality:
    """With A_t = λI + Σ_{s≤t} g_s g_sᵀ, Σ g_tᵀ A_t⁻¹ g_t ≤ d log(1 + Σ‖g_t‖² / (λd))."""
    d = g.shape[1]
    A = recurrence(lambda A, g: A + np.outer(g, g), lam * np.eye(d), g)
    terms = np.sum(g * np.linalg.solve(A[1:], g[..., None])[..., 0], axis=-1)
    because(Inequality(terms, logdet(A[1:]) - logdet(A[:-1])))
    return Inequality(terms.sum(), d * np.log(1 + np.sum(g * g) / (lam * d)))
