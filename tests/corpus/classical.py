"""Eight regret proofs of the textbooks, each with its lemmas and no more than the textbook's steps.

unigrad verify --file tests/corpus/classical.py
"""

from math import inf

import numpy as np
from numpy.linalg import norm, solve
from scipy.special import betaln, logsumexp, softmax

from checks import (
    Convex,
    Equality,
    InBall,
    Inequality,
    Real,
    Reals,
    Size,
    Symmetric,
    Weights,
    assume,
    because,
    claim,
    library,
    recurrence,
)
from checks.library import logdet
from checks.library import squared as sq

d, T, N = Size(1), Size(1), Size(2)
POSITIVE, VECTOR = Real(0, inf, open=True), Reals(d)


def project(y):
    """Onto the unit ball, whose diameter is 2."""
    return y / np.maximum(1, norm(y, axis=-1, keepdims=True))


def inner(a, b):
    return np.sum(a * b, axis=-1)


# Projected gradient descent


@claim("ogd/projection", y=VECTOR, u=InBall(d))
def ogd_projection(y, u):
    return Inequality(sq(project(y) - u), sq(y - u))


@claim("ogd/round", x=InBall(d), u=InBall(d), g=VECTOR, eta=POSITIVE)
def ogd_round(x, u, g, eta):
    new = project(x - eta * g)
    return Inequality(g @ (x - u), (sq(x - u) - sq(new - u)) / (2 * eta) + eta / 2 * sq(g))


@claim("ogd/round/by-hand", f=Convex(d), x=VECTOR, new=VECTOR, u=VECTOR, eta=POSITIVE)
def ogd_round_on_any_set(f, x, new, u, eta):
    g = f.grad(x)
    assume((x - eta * g - new) @ (u - new) <= 0)
    return Inequality(f(x) - f(u), (sq(x - u) - sq(new - u)) / (2 * eta) + eta / 2 * sq(g))


@claim("ogd/steps", T=T)
def ogd_steps(T):
    return Inequality(np.sum(1 / np.sqrt(np.arange(1, T + 1))), 2 * np.sqrt(T))


@claim("ogd/abel", a=Reals(Size(2), 0, 1))
def ogd_abel(a):
    roots = np.sqrt(np.arange(1, len(a)))
    terms = (a[:-1] - a[1:]) * roots
    because(Inequality(np.cumsum(terms), roots * (1 - a[1:])))
    return Inequality(terms.sum(), np.sqrt(len(a) - 1))


@claim("ogd/regret", g=InBall((T, d)), u=InBall(d))
def ogd_regret(g, u):
    """With the step D/(G√t), the regret is at most 1.5 GD√T."""
    eta = 2 / np.sqrt(np.arange(1, len(g) + 1))
    x = recurrence(lambda x, g, eta: project(x - eta * g), np.zeros(len(u)), g, eta)
    r, far = inner(g, x[:-1] - u), sq(x - u)
    because(ogd_round(x[:-1], u, g, eta), Inequality(r, (far[:-1] - far[1:]) / (2 * eta) + eta / 2))
    because(ogd_abel(far / 4), ogd_steps(len(g)))
    return Inequality(r.sum(), 3 * np.sqrt(len(g)))


# AdaGrad with one step for all coordinates


@claim("adagrad/lemma", a=Reals(T, 0, inf, open=True))
def adagrad_lemma(a):
    return Inequality(np.sum(a / np.sqrt(np.cumsum(a))), 2 * np.sqrt(a.sum()))


@claim("adagrad/regret", g=Reals((T, d)), u=InBall(d))
def adagrad_regret(g, u):
    """With the step D/√(2Σ‖g‖²), the regret is at most √2 D √Σ‖g‖²."""

    def step(state, g):
        x, total = state
        total = total + sq(g)
        if total > 0:
            eta = 2 / np.sqrt(2 * total)
            because(ogd_round(x, u, g, eta))
            x = project(x - eta * g)
        return x, total

    x, total = recurrence(step, (np.zeros(len(u)), 0), g)
    r, far, size = inner(g, x[:-1] - u), sq(x - u), np.sqrt(2 * total)
    because(Inequality(r, size[1:] * (far[:-1] - far[1:]) / 4 + size[1:] - size[:-1]))
    because(library.abel(far, size, 4))
    return Inequality(r.sum(), 2 * np.sqrt(2 * total[-1]))


# Hedge


@claim("hedge/hoeffding", p=Weights(N), loss=Reals(N, 0, 1), eta=POSITIVE)
def hedge_hoeffding(p, loss, eta):
    mean = p @ loss
    because(Inequality(np.exp(-eta * loss), 1 - loss + loss * np.exp(-eta)))
    because(Inequality(np.log(1 - mean + mean * np.exp(-eta)), -eta * mean + eta**2 / 8))
    return Inequality(mean, -np.log(p @ np.exp(-eta * loss)) / eta + eta / 8)


@claim("hedge/second-order", p=Weights(N), loss=Reals(N, 0, inf), eta=POSITIVE)
def hedge_second_order(p, loss, eta):
    because(Inequality(np.exp(-eta * loss), 1 - eta * loss + (eta * loss) ** 2 / 2))
    return Inequality(p @ loss, -logsumexp(-eta * loss, b=p) / eta + eta / 2 * (p @ loss**2))


@claim("hedge/soft-max", z=Reals(N))
def hedge_soft_max(z):
    return [Inequality(z.max(), logsumexp(z)), Inequality(logsumexp(z), z.max() + np.log(len(z)))]


@claim("hedge/regret", loss=Reals((T, N), 0, 1))
def hedge_regret(loss):
    """With η = √(8 log N / T), the regret is at most √(T log N / 2)."""
    T, N = loss.shape
    eta, totals = np.sqrt(8 * np.log(N) / T), np.cumsum(loss, axis=0)
    p = softmax(-eta * (totals - loss), axis=1)
    before, after = logsumexp(-eta * (totals - loss), axis=1), logsumexp(-eta * totals, axis=1)
    because(
        hedge_hoeffding(p, loss, eta), Inequality(inner(p, loss), (before - after) / eta + eta / 8)
    )
    because(Inequality(-eta * totals[-1].min(), after[-1]))
    return Inequality(np.sum(p * loss) - loss.sum(axis=0).min(), np.sqrt(T * np.log(N) / 2))


# Optimistic gradient descent


@claim(
    "optimistic/round/by-hand",
    z=VECTOR,
    x=VECTOR,
    new=VECTOR,
    u=VECTOR,
    g=VECTOR,
    m=VECTOR,
    eta=POSITIVE,
)
def optimistic_round_on_any_set(z, x, new, u, g, m, eta):
    assume((z - eta * m - x) @ (new - x) <= 0)
    assume((z - eta * g - new) @ (u - new) <= 0)
    moved = sq(z - u) - sq(new - u) - sq(x - z)
    return Inequality(g @ (x - u), eta / 2 * sq(g - m) + moved / (2 * eta))


@claim("ball/optimality", y=VECTOR, u=InBall(d))
def optimality(y, u):
    return Inequality((y - project(y)) @ (u - project(y)), 0)


@claim("optimistic/round", z=InBall(d), u=InBall(d), g=VECTOR, m=VECTOR, eta=POSITIVE)
def optimistic_round(z, u, g, m, eta):
    x, new = project(z - eta * m), project(z - eta * g)
    because(optimality(z - eta * m, new), optimality(z - eta * g, u))
    because(optimistic_round_on_any_set(z, x, new, u, g, m, eta))
    moved = sq(z - u) - sq(new - u) - sq(x - z)
    return Inequality(g @ (x - u), eta / 2 * sq(g - m) + moved / (2 * eta))


@claim("optimistic/regret", g=Reals((T, d)), u=InBall(d), eta=POSITIVE)
def optimistic_regret(g, u, eta):
    """The regret is at most ‖u‖²/(2η) + ηV_T/2, which is √V_T at the best η."""
    start = np.zeros(len(u))
    z, m = recurrence(lambda state, g: (project(state[0] - eta * g), g), (start, start), g)
    r, far = inner(g, project(z - eta * m)[:-1] - u), sq(z - u)
    because(optimistic_round(z[:-1], u, g, m[:-1], eta))
    because(Inequality(r, eta / 2 * sq(g - m[:-1]) + (far[:-1] - far[1:]) / (2 * eta)))
    return Inequality(r.sum(), sq(u) / (2 * eta) + eta * sq(g - m[:-1]).sum() / 2)


# Online Newton Step


@claim("ons/curvature", z=Real(-1, 1, open="high"))
def ons_curvature(z):
    return Inequality(z + z**2 / 4, -np.log(1 - z))


@claim("ons/log-det", A=Symmetric(d, 0, open=True), g=VECTOR)
def ons_log_det(A, g):
    B = A + np.outer(g, g)
    return Inequality(g @ solve(B, g), logdet(B) - logdet(A))


@claim("ons/elliptical/scalar", a=Reals(T, 0, inf))
def ons_scalar(a):
    return Inequality(np.sum(a / (1 + np.cumsum(a))), np.log(1 + a.sum()))


@claim("ons/elliptical", g=InBall((T, d)), lam=POSITIVE)
def ons_elliptical(g, lam):
    T, d = g.shape

    def step(state, g):
        A = state[0] + np.outer(g, g)
        return A, state[1] + g @ solve(A, g)

    A, total = recurrence(step, (lam * np.eye(d), 0), g)
    because(Inequality(total, logdet(A) - logdet(A[0])))
    return Inequality(total[-1], d * np.log(1 + T / (lam * d)))


@claim("ons/round", A=Symmetric(d, 0, open=True), x=VECTOR, u=VECTOR, g=VECTOR, c=POSITIVE)
def ons_round(A, x, u, g, c):
    """Before the projection in A's norm."""
    step = solve(A, g)
    y = x - step / c
    moved = (x - u) @ A @ (x - u) - (y - u) @ A @ (y - u)
    return Equality(g @ (x - u), g @ step / (2 * c) + c / 2 * moved)


@claim("ons/regret", g=InBall((T, d)), u=VECTOR, c=Real(0.01, 100, log=True))
def ons_regret(g, u, c):
    """Without a domain, on the quadratic lower bounds of exp-concave losses."""
    T, d = g.shape

    def step(state, g):
        A = state[0] + np.outer(g, g)
        return A, state[1] - solve(A, g) / c

    A, x = recurrence(step, (np.eye(d), np.zeros(d)), g)
    r, far = inner(g, x[:-1] - u), np.einsum("ti,tij,tj->t", x - u, A, x - u)
    potential = logdet(A) / (2 * c) - c / 2 * far
    because(
        Inequality(r - c / 2 * r**2, np.diff(potential)), library.positive_form(A[-1], x[-1] - u)
    )
    return Inequality(np.sum(r - c / 2 * r**2), c / 2 * sq(u) + d * np.log(1 + T / d) / (2 * c))


# Be the leader, and follow the regularised leader


@claim("ftrl/be-the-leader", loss=Reals((T, N)))
def be_the_leader(loss):
    totals = np.cumsum(loss, axis=0)
    leaders = totals.argmin(axis=1)
    return Inequality(loss[np.arange(len(loss)), leaders].sum(), totals[-1].min())


@claim("ftrl/stability", F=Convex(d, strong_convexity="lam"), lam=POSITIVE, g=VECTOR, y=VECTOR)
def ftrl_stability(F, lam, g, y):
    x = F.minimiser
    return Inequality(F(x) - F(y) + g @ (x - y), sq(g) / (2 * lam))


@claim("ftrl/regret", g=Reals((T, d)), u=VECTOR, eta=POSITIVE)
def ftrl_regret(g, u, eta):
    """With ‖x‖²/(2η) and no domain."""
    after = -eta * np.cumsum(g, axis=0)
    x = after + eta * g
    because(Inequality(inner(g, x - u), (sq(x - u) - sq(after - u)) / (2 * eta) + eta / 2 * sq(g)))
    return Inequality(np.sum(g * (x - u)), sq(u) / (2 * eta) + eta / 2 * np.sum(g * g))


# Coin betting by Krichevsky and Trofimov


def log_potential(t, s):
    return t * np.log(2) + betaln((t + 1 + s) / 2, (t + 1 - s) / 2) - np.log(np.pi)


@claim("kt/round", t=Real(1, 1000), share=Real(-1, 1), c=Real(-1, 1))
def kt_round(t, share, c):
    s = share * (t - 1)
    return Inequality(log_potential(t, s + c), log_potential(t - 1, s) + np.log(1 + c * s / t))


@claim("kt/wealth", c=Reals(T, -1, 1))
def kt_wealth(c):
    T = len(c)
    bets = (np.cumsum(c) - c) / np.arange(1, T + 1)
    return Inequality(np.exp(c.sum() ** 2 / (2 * T)) / (2 * np.sqrt(T)), np.prod(1 + bets * c))


@claim("kt/duality", s=Real(-inf, inf), u=Real(0, inf), a=POSITIVE, b=POSITIVE)
def kt_duality(s, u, a, b):
    w = 1 + a * u**2 / b**2
    turn = np.sqrt(a * np.log(w))
    if s > turn:
        ratio, rise = np.exp(s**2 / (2 * a)) / np.sqrt(w), (s**2 - turn**2) / (2 * a)
        because(Inequality(w - 1, w * np.log(w)), Inequality(u * a, b * np.sqrt(w) * turn))
        because(
            Inequality(1 + np.log(ratio), ratio), Inequality(u * (s - turn), b * np.sqrt(w) * rise)
        )
    return Inequality(u * s - b * np.exp(s**2 / (2 * a)), u * turn - b)


@claim("kt/regret", c=Reals(T, -1, 1), u=Real(-inf, inf))
def kt_regret(c, u):
    T = len(c)
    wealth = np.prod(1 + c * (np.cumsum(c) - c) / np.arange(1, T + 1))
    bound = abs(u) * np.sqrt(T * np.log(1 + 4 * T**2 * u**2)) + 1
    return Inequality(u * c.sum() - (wealth - 1), bound)


# Dynamic regret, and Ader


def moves(u):
    return norm(np.diff(u, axis=0), axis=1)


@claim("ader/shift", x=InBall(d), u=InBall(d), v=InBall(d))
def ader_shift(x, u, v):
    return Inequality(sq(x - v) - sq(x - u), 4 * norm(u - v))


@claim("ader/expert", g=InBall((T, d)), u=InBall((T, d)), eta=POSITIVE)
def ader_expert(g, u, eta):
    x = recurrence(lambda x, g: project(x - eta * g), np.zeros(g.shape[1]), g)
    r, before, after = inner(g, x[:-1] - u), sq(x[:-1] - u), sq(x[1:] - u)
    because(ogd_round(x[:-1], u, g, eta), Inequality(r, (before - after) / (2 * eta) + eta / 2))
    because(ader_shift(x[1:-1], u[:-1], u[1:]))
    return Inequality(r.sum(), (1 + 4 * moves(u).sum()) / (2 * eta) + eta * len(g) / 2)


@claim("ader/regret", g=InBall((T, d)), u=InBall((T, d)))
def ader_regret(g, u):
    """Hedge over descents with doubling steps: 1.25 √(T(1 + 4P)) + √(2T log K)."""
    T, d = g.shape
    K = 1 + int(np.ceil(np.log2(1 + 8 * T) / 2))
    steps, rate = 2.0 ** np.arange(K) / np.sqrt(T), np.sqrt(2 * np.log(K) / T)
    experts = recurrence(lambda x, g: project(x - steps[:, None] * g), np.zeros((K, d)), g)[:-1]
    loss = inner(experts, g[:, None])
    p = softmax(-rate * (np.cumsum(loss, axis=0) - loss), axis=1)
    bound = 1.25 * np.sqrt(T * (1 + 4 * moves(u).sum())) + np.sqrt(2 * T * np.log(K))
    return Inequality(np.sum(p * loss) - np.sum(g * u), bound)
