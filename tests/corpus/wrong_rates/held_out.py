"""Pairs that were written after the search, with equations among the preconditions too."""

import math

import numpy as np
from numpy.linalg import norm
from scipy.special import softmax

from checks import InBall, Inequality, Real, Reals, Weights, assume
from tests.corpus.wrong_rates import POSITIVE, WHOLE, N, T, d, twins

# Regret


@twins(z=Reals(T, -1, 1))
def strongly_convex_constant_step(true, z):
    x, losses = 0.0, []
    for t, target in enumerate(z, start=1):
        losses.append((x - target) ** 2 / 2)
        x -= (1 / t if true else 0.1) * (x - target)
    return Inequality(sum(losses) - np.sum((z - z.mean()) ** 2) / 2, 2 * (1 + np.log(len(z))))


@twins(loss=Reals((T, N), 0, 1))
def hedge_cooled_too_fast(true, loss):
    T, N = loss.shape
    t = np.arange(1, T + 1)[:, None]
    rate = np.sqrt(8 * np.log(N) / t) if true else 4 / t
    p = softmax(-rate * (np.cumsum(loss, axis=0) - loss), axis=1)
    bound = np.sqrt(2 * T * np.log(N)) + np.sqrt(np.log(N) / 8)
    return Inequality(np.sum(p * loss) - loss.sum(axis=0).min(), bound)


@twins(g=Reals(T, -1, 1))
def adagrad(true, g):
    x, squares, loss = 0, 1e-8, 0
    for gradient in g:
        loss += gradient * x
        squares += gradient**2
        x = np.clip(x - np.sqrt(2 / squares) * gradient, -1, 1)
    return Inequality(loss + abs(g.sum()), 3 * squares ** (0.5 if true else 0.35))


@twins(g=InBall((T, d)), u=InBall((T, d)))
def dynamic_regret(true, g, u):
    T, x, regret = len(g), np.zeros(g.shape[1]), 0
    for t in range(T):
        regret += g[t] @ (x - u[t])
        x = x - g[t] / np.sqrt(T)
        x = x / max(1, norm(x))
    path = norm(np.diff(u, axis=0), axis=1).sum()
    return Inequality(regret, 2 * np.sqrt(T) * (1 + path) ** (1 if true else 0.5))


class Descent:
    def __init__(self, radius, lipschitz):
        self.radius, self.lipschitz, self.x, self.t = radius, lipschitz, 0.0, 0

    def update(self, gradient):
        self.t += 1
        self.x -= 2 * self.radius / (self.lipschitz * math.sqrt(self.t)) * gradient
        self.x = max(-self.radius, min(self.radius, self.x))


@twins(signs=Reals(T, -1, 1), R=Real(0.1, 10), G=Real(0.1, 10))
def descent_as_a_class(true, signs, R, G):
    learner, loss, T = Descent(R, G), 0, len(signs)
    for gradient in G * signs:
        loss += gradient * learner.x
        learner.update(gradient)
    rate = math.sqrt(T) if true else 1 + math.log(T) ** 1.5
    return Inequality(loss + R * G * abs(signs.sum()), 3 * R * G * rate)


@twins(z=Reals(T, 0, 1))
def add_one_half(true, z):
    """The Krichevsky-Trofimov estimator."""
    ones, loss, T = 0, 0, len(z)
    for t in range(T):
        p = (ones + 0.5) / (t + 1)
        loss -= math.log(p if z[t] > 0.5 else 1 - p)
        ones += int(z[t] > 0.5)
    best = -sum(k * math.log(k / T) for k in (ones, T - ones) if k)
    return Inequality(loss - best, math.log(T) / 2 + 0.7 if true else 3.5)


@twins(loss=Reals((T, N), 0, 1))
def greedy_experts(true, loss):
    totals = np.vstack([np.zeros(loss.shape[1]), np.cumsum(loss, axis=0)])
    leaders = totals.argmin(axis=1)
    regret = loss[np.arange(len(loss)), leaders[:-1]].sum() - totals[-1].min()
    changes = np.sum(leaders[1:] != leaders[:-1])
    return Inequality(
        regret, changes + 1 if true else 4 * np.sqrt(len(loss) * np.log(loss.shape[1]))
    )


@twins(g=Reals((T, d), -1, 1))
def descent_on_a_cube(true, g):
    T, d = g.shape
    x, loss = np.zeros(d), 0
    for row in g:
        loss += row @ x
        x = np.clip(x - row / np.sqrt(T), -1, 1)
    return Inequality(loss + abs(g.sum(axis=0)).sum(), (d if true else 4 * d**0.5) * np.sqrt(T))


# Convergence


@twins(T=T, curvature=Real(0, 1))
def descent_is_not_accelerated(true, T, curvature):
    x = 1.0
    for _ in range(T):
        x = x - curvature * x
    return Inequality(curvature * x**2 / 2, 1 / (4 * T) if true else 10 / T**2)


@twins(T=T, p=Weights(N))
def frank_wolfe(true, T, p):
    x = np.eye(len(p))[0]
    for t in range(T):
        x = x + 2 / (t + 2) * ((np.arange(len(p)) == np.argmin(x - p)) - x)
    return Inequality(np.sum((x - p) ** 2) / 2, 4 / (T + 2) if true else 20 / T**2)


@twins(T=T, start=Real(-1, 1))
def subgradient_steps(true, T, start):
    x, values = start, []
    for _ in range(T):
        values.append(abs(x))
        x = x - np.sign(x) / np.sqrt(T)
    return Inequality(np.mean(values), T**-0.5 if true else 3 * (1 + np.log(T)) / T)


# Sums and whole numbers


@twins(T=N)
def log_log(true, T):
    t = np.arange(2, T + 1)
    return Inequality(np.sum(1 / (t * np.log(t) ** (2 if true else 1))), 2.2 if true else 3)


@twins(T=T)
def slow_series(true, T):
    return Inequality(np.sum(np.arange(1.0, T + 1) ** -1.1), 11 if true else 8)


@twins(T=T)
def sum_of_steps(true, T):
    total = sum(1 / math.sqrt(t) for t in range(1, T + 1))
    return Inequality(total, (2 if true else 1.98) * math.sqrt(T))


@twins(T=T)
def log_against_a_small_power(true, T):
    total = np.sum(1 / np.arange(1, T + 1))
    return Inequality(total, 4.5 * T**0.1 if true else 4.5 * T**0.05)


@twins(T=WHOLE)
def doubling_trick(true, T):
    length, total = 1, 0
    while length <= T:
        total, length = total + math.sqrt(length), 2 * length
    return Inequality(total, 3.42 * math.sqrt(T) if true else 100 * T ** (1 / 3))


@twins(T=WHOLE, delta=Real(0, 0.5, open="low"))
def union_bound(true, T, delta):
    cost = np.log(T / delta)
    return Inequality(cost, np.log(1 / delta) + (np.log(1 + T) if true else 20))


@twins(T=WHOLE, K=WHOLE, gap=Real(0, 1, open="low"))
def gap_free_bandits(true, T, K, gap):
    regret = min(gap * T, K * np.log(T) / gap)
    return Inequality(regret, np.sqrt(K * T) * (np.sqrt(np.log(T)) if true else 4))


# Dimensions and weights


@twins(A=Reals((d, d), -1, 1))
def spectral_norm(true, A):
    return Inequality(norm(A, 2), len(A) if true else 8 * np.sqrt(len(A)))


@twins(p=Weights(N), q=Weights(N))
def cross_entropy(true, p, q):
    return Inequality(-p @ np.log(q), -np.log(q.min()) if true else 40 + np.log(len(p)))


@twins(p=Weights(N))
def tsallis(true, p):
    return Inequality(np.sqrt(p).sum(), np.sqrt(len(p)) if true else 1 + 2 * np.log(len(p)))


# Equations


@twins(x=Real(0, 2), y=Real(0, 2), z=Real(0, 2))
def plane(true, x, y, z):
    assume(x + 2 * y + 3 * z == 1.7)
    return Inequality(x * y * z, 0.0304 if true else 0.03)


@twins(x=Reals(4, -1, 1))
def sphere(true, x):
    assume(norm(x) == 1)
    return Inequality(x @ [1, 2, 3, 4], 5.48 if true else 5.4)


@twins(a=Reals(3, -1, 1), b=Reals(3, -1, 1))
def orthogonal_pair(true, a, b):
    assume(a @ b == 0)
    assume(np.isclose(a @ a, 1) and np.isclose(b @ b, 1))
    return Inequality(a.sum() + b.sum(), 2.45 if true else 2.4)


@twins(w=POSITIVE, y=Real(3, 1000))
def lambert(true, w, y):
    assume(w * np.exp(w) == y)
    return Inequality(w, (1 if true else 0.9) * np.log(y))


@twins(a=POSITIVE, b=POSITIVE, p=Real(1.1, 10), q=Real(1.1, 11))
def young(true, a, b, p, q):
    assume(1 / p + 1 / q == 1)
    return Inequality(a * b, a**p / p + b**q / q if true else (a**p + b**q) / 2)
