"""The pairs that the far search was developed on."""

import math
from math import inf

import numpy as np
from numpy.linalg import norm
from scipy import special

from checks import (
    Built,
    Convex,
    InBall,
    Inequality,
    Loewner,
    Orthogonal,
    Real,
    Reals,
    Size,
    Symmetric,
    Weights,
    assume,
)
from tests.corpus.wrong_rates import POSITIVE, WHOLE, N, T, d, twins


def descent(g, step):
    """The regret of projected gradient descent on the unit ball."""
    x, loss = np.zeros(g.shape[1]), 0
    for t in range(len(g)):
        loss = loss + g[t] @ x
        x = x - step(t + 1) * g[t]
        x = x / max(1, norm(x))
    return loss + norm(g.sum(axis=0))


def hedge(loss, rate):
    p = special.softmax(rate * (loss - np.cumsum(loss, axis=0)), axis=1)
    return np.sum(p * loss) - loss.sum(axis=0).min()


# Regret


@twins(g=InBall((T, d)))
def descent_cube_root(true, g):
    bound = 3 * np.sqrt(len(g)) if true else 4 * len(g) ** (1 / 3)
    return Inequality(descent(g, lambda t: 2 / np.sqrt(t)), bound)


@twins(g=InBall((T, d)))
def descent_short_steps(true, g):
    return Inequality(descent(g, lambda t: t ** (-0.5 if true else -1.5)), 3 * np.sqrt(len(g)))


@twins(g=InBall((T, d)), eta=POSITIVE)
def descent_any_step(true, g, eta):
    rounds = len(g) if true else 10 * np.sqrt(len(g))
    return Inequality(descent(g, lambda t: eta), 1 / (2 * eta) + eta * rounds / 2)


@twins(g=Reals((T, d), -1, 1))
def descent_without_root_d(true, g):
    T, d = g.shape
    regret = descent(g, lambda t: 2 / np.sqrt(t * d))
    return Inequality(regret, 3 * np.sqrt(T * d) if true else 5 * np.sqrt(T))


@twins(loss=Reals((T, N), 0, 1))
def hedge_without_log_n(true, loss):
    T, N = loss.shape
    bound = np.sqrt(T * np.log(N) / 2) if true else 1.1 * np.sqrt(T)
    return Inequality(hedge(loss, np.sqrt(8 * np.log(N) / T)), bound)


@twins(loss=Reals((T, N), 0, 1))
def weights_multiplied_in_a_loop(true, loss):
    T, N = loss.shape
    rate, w, total = np.sqrt(np.log(N) / T), np.ones(N), 0
    for row in loss:
        total = total + w @ row / w.sum()
        w = w * np.exp(-rate * row)
    bound = 2 * np.sqrt(T * np.log(N)) if true else 2 * np.log(N) * (1 + np.log(T))
    return Inequality(total - loss.sum(axis=0).min(), bound)


@twins(z=Reals(T, -1, 1))
def follow_the_leader(true, z):
    """It is logarithmic on squared losses, and linear on linear ones."""
    past, t = np.cumsum(z) - z, np.arange(len(z))
    if true:
        regret = np.sum((past / np.maximum(t, 1) - z) ** 2) - np.sum((z - z.mean()) ** 2)
    else:
        regret = -np.sign(past) @ z + abs(z.sum())
    return Inequality(regret, 4 * (1 + np.log(len(z))))


@twins(x=InBall((T, d)))
def elliptical_potential(true, x):
    T, d = x.shape
    A, total = np.eye(d), 0
    for row in x:
        A = A + np.outer(row, row)
        total = total + row @ np.linalg.solve(A, row)
    return Inequality(total, d * np.log(1 + T / d) if true else 3 * np.log(1 + T))


def gradients(directions, scale):
    return scale * directions


@twins(g=Built(gradients, directions=InBall((T, d)), scale=Real(0.1, 10)))
def adaptive_steps(true, g):
    squares = np.sum(g**2, axis=1)
    total = np.sum(squares / (1 + np.cumsum(squares)))
    return Inequality(total, np.log(1 + squares.sum()) if true else 5)


# Dimensions


@twins(x=Reals(d))
def norms(true, x):
    return Inequality(norm(x, 1), (np.sqrt(len(x)) if true else 4 + np.log(len(x))) * norm(x))


@twins(x=Reals(N))
def soft_maximum(true, x):
    return Inequality(special.logsumexp(x - x.max()), np.log(len(x)) if true else 5)


@twins(p=Weights(N))
def entropy(true, p):
    return Inequality(-np.sum(p * np.log(p)), np.log(len(p)) if true else 4)


@twins(A=Symmetric(d, 0))
def trace(true, A):
    return Inequality(np.trace(A), (np.sqrt(len(A)) if true else 6) * norm(A))


@twins(A=Symmetric(d, 0, 1))
def diagonal_dominates(true, A):
    return Loewner(A, (len(A) if true else 12) * np.diag(np.diag(A)))


@twins(Q=Orthogonal(d))
def rows_of_a_rotation(true, Q):
    return Inequality(abs(Q).sum(axis=1).max(), np.sqrt(len(Q)) if true else 5)


@twins(f=Convex(d, smoothness=1), x=Reals(d))
def self_bounding(true, f, x):
    return Inequality(norm(f.grad(x), 1) ** 2, 2 * (len(x) if true else 20) * (f(x) - f.minimum))


# Whole numbers


@twins(n=WHOLE)
def harmonic_in_a_loop(true, n):
    return Inequality(sum(1 / t for t in range(1, n + 1)), 1 + math.log(n) if true else 10.5)


@twins(n=WHOLE)
def log_squared(true, n):
    return Inequality(np.log(n) ** 2, 4 * np.sqrt(n) if true else 20 * (1 + np.log(n)))


@twins(n=WHOLE)
def compound_interest(true, n):
    return Inequality((1 + 1 / n) ** n, np.e if true else 2.71828)


@twins(n=WHOLE)
def stirling(true, n):
    rest = 1 + math.log(n) / 2 if true else 5.8
    return Inequality(math.log(math.factorial(n)), n * math.log(n) - n + rest)


@twins(T=WHOLE, K=WHOLE)
def both_large(true, T, K):
    return Inequality(math.sqrt(T * K), (T + K) / 2 if true else 1000 * (T + K) ** 0.75)


@twins(T=WHOLE, eta=POSITIVE)
def tuned_rate(true, T, eta):
    return Inequality(2 * T**0.5 if true else T**0.6 / 4, 1 / eta + eta * T)


@twins(n=Size(1))
def cubes(true, n):
    """NumPy's integers wrap around before the search ends."""
    t = np.arange(1, n + 1)
    return Inequality(n**6 / 6 + (0 if true else n**6 / 100), np.sum(t**5))


@twins(n=Size(1))
def subsets(true, n):
    sizes = [bin(subset).count("1") for subset in range(2**n)]
    return Inequality(np.std(sizes), np.sqrt(n) / 2 if true else 1.9)


@twins(n=Size(1))
def triangular_matrix(true, n):
    return Inequality(norm(np.tri(n), 2), n if true else 3 * np.sqrt(n))


@twins(T=WHOLE)
def only_when_long(true, T):
    assume(T >= 100_000)
    return Inequality(np.log(T) ** 2, (0.5 if true else 0.4) * np.sqrt(T))


# Real numbers and weights


@twins(x=Real(0, inf))
def log_of_a_real(true, x):
    return Inequality(np.log(1 + x), 20 * x**0.05 if true else 50)


@twins(delta=Real(0, 1, open=True))
def confidence(true, delta):
    return Inequality(np.sqrt(np.log(1 / delta)), delta**-0.25 if true else 7)


@twins(p=Weights(3), q=Weights(3))
def reverse_pinsker(true, p, q):
    factor = 1 / q.min() if true else 20
    return Inequality(special.kl_div(p, q).sum(), factor * norm(p - q, 1) + 1e-9)
