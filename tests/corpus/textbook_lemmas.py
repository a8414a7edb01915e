"""Lemmas of online learning and optimisation, as a user types them, for `benchmarks/proofs.py`.

Each takes a factor `k` on a sharp constant: it is true at `k = 1`, and false at every `k` a little
above. The list was written before the provers were first run. Every third lemma is held out.
"""

from collections.abc import Callable
from functools import partial
from math import inf

import numpy as np
from numpy.linalg import norm

from checks import (
    Claim,
    Convex,
    Equality,
    InBall,
    Inequality,
    Integer,
    Real,
    Reals,
    Size,
    Weights,
    assume,
)
from tests.corpus.sharp_inequalities import sharp

LEMMAS: dict[str, Callable[[float], Claim]] = {}
ANY, POSITIVE, NONNEGATIVE = Real(-inf, inf), Real(0, inf, open=True), Real(0, inf)
UNIT, INSIDE, WIDE = Real(0, 1), Real(0, 1, open=True), Real(1e-3, 1e3, log=True)
d, T = Size(1), Size(1)
VECTOR = Reals(d)


lemma = partial(sharp, LEMMAS)


@lemma(x=Real(-1, inf, open=True))
def log_below_tangent(k, x):
    return Inequality(np.log(1 + x), x / k)


@lemma(z=Real(-0.5, inf))
def prod_inequality(k, z):
    return Inequality(k * z - z**2, np.log(1 + z))


@lemma(x=NONNEGATIVE)
def exp_below_quadratic(k, x):
    return Inequality(np.exp(-x), 1 - x + x**2 / (2 * k))


@lemma(x=ANY)
def exp_above_tangent(k, x):
    return Inequality(k + x, np.exp(x))


@lemma(x=Real(-inf, 1))
def bernstein_moment(k, x):
    return Inequality(np.exp(x), 1 + x + (np.e - 2) / k * x**2)


@lemma(x=Real(0, 100))
def log_above_pade(k, x):
    return Inequality(k * 2 * x / (2 + x), np.log1p(x))


@lemma(p=UNIT, h=ANY)
def hoeffding_lemma(k, p, h):
    return Inequality(np.log(1 - p + p * np.exp(h)), p * h + h**2 / (8 * k))


@lemma(x=Real(-20, 20))
def cosh_below_gaussian(k, x):
    return Inequality(np.cosh(x), np.exp(x**2 / (2 * k)))


@lemma(u=NONNEGATIVE)
def bennett_to_bernstein(k, u):
    return Inequality(k * u**2 / (2 + 2 * u / 3), (1 + u) * np.log(1 + u) - u)


@lemma(p=INSIDE, q=INSIDE)
def binary_pinsker(k, p, q):
    divergence = p * np.log(p / q) + (1 - p) * np.log((1 - p) / (1 - q))
    return Inequality(2 * k * (p - q) ** 2, divergence)


@lemma(x=WIDE, y=Real(-5, 5))
def fenchel_young_entropy(k, x, y):
    return Inequality(x * y, x * np.log(x) - x + np.exp(y) / k)


@lemma(eta=POSITIVE, loss=UNIT)
def hedge_chord(k, eta, loss):
    return Inequality(np.exp(-eta * loss), 1 - k * (1 - np.exp(-eta)) * loss)


@lemma(a=POSITIVE, b=POSITIVE)
def log_telescoping_step(k, a, b):
    assume(b <= a)
    return Inequality(k * (a - b) / a, np.log(a / b))


@lemma(x=POSITIVE)
def entropy_minimum(k, x):
    return Inequality(-x * np.log(x), 1 / (k * np.e))


@lemma(z=ANY)
def logistic_self_bounding(k, z):
    return Inequality(k / (1 + np.exp(z)), np.log(1 + np.exp(-z)))


@lemma(x=Real(-1, inf, open=True), r=Real(1, inf))
def bernoulli(k, x, r):
    return Inequality(1 + k * r * x, (1 + x) ** r)


@lemma(a=Real(-30, 30), b=Real(-30, 30))
def softmax_above_max(k, a, b):
    return Inequality(np.log(np.exp(a) + np.exp(b)), max(a, b) + np.log(2) / k)


@lemma(x=Real(0, 1, open="high"))
def log_barrier_bound(k, x):
    return Inequality(-x - np.log(1 - x), x**2 / (2 * k * (1 - x)))


# Roots, maxima and branches


@lemma(x=NONNEGATIVE, a=NONNEGATIVE, c=NONNEGATIVE)
def solve_for_x(k, x, a, c):
    assume(x <= c + np.sqrt(a * x))
    return Inequality(k * x, c + a + np.sqrt(a * c))


@lemma(a=NONNEGATIVE, b=NONNEGATIVE)
def root_subadditive(k, a, b):
    return Inequality(k * np.sqrt(a + b), np.sqrt(a) + np.sqrt(b))


@lemma(a=POSITIVE, b=POSITIVE, eta=POSITIVE)
def best_step_size(k, a, b, eta):
    return Inequality(2 * k * np.sqrt(a * b), a / eta + b * eta)


@lemma(a=WIDE, b=WIDE, cap=WIDE)
def capped_step_size(k, a, b, cap):
    eta = min(cap, np.sqrt(a / b))
    return Inequality(k * (a / eta + b * eta), max(2 * a / cap, 2 * np.sqrt(a * b)))


@lemma(x=ANY, y=ANY)
def clipping_is_nonexpansive(k, x, y):
    return Inequality(k * abs(np.clip(x, -1, 1) - np.clip(y, -1, 1)), abs(x - y))


@lemma(x=Real(-10, 10), y=Real(-10, 10), lam=Real(0, 5))
def soft_threshold_is_firm(k, x, y, lam):
    u, v = (np.sign(z) * max(abs(z) - lam, 0) for z in (x, y))
    return Inequality(k * (u - v) ** 2, (u - v) * (x - y))


@lemma(t=Integer(1, inf))
def inverse_root_step(k, t):
    return Inequality(k / np.sqrt(t), 2 * (np.sqrt(t) - np.sqrt(t - 1)))


@lemma(a=NONNEGATIVE, b=NONNEGATIVE)
def young_with_cubes(k, a, b):
    return Inequality(k * a * b, a**3 / 3 + b**1.5 / 1.5)


@lemma(t=Real(1, inf))
def momentum_grows(k, t):
    return Inequality(t + k / 2, (1 + np.sqrt(1 + 4 * t**2)) / 2)


@lemma(r=ANY, delta=POSITIVE)
def huber_below_square(k, r, delta):
    huber = r**2 / 2 if abs(r) <= delta else delta * (abs(r) - delta / 2)
    return Inequality(k * huber, r**2 / 2)


@lemma(n=Integer(1, 60))
def harmonic_numbers(k, n):
    return Inequality(k * sum(1 / t for t in range(1, n + 1)), 1 + np.log(n))


@lemma(p=Weights(3), z=Reals(3, 0, 1))
def variance_of_bounded(k, p, z):
    return Inequality(k * (p @ z**2 - (p @ z) ** 2), 1 / 4)


# Vectors of every dimension


@lemma(x=VECTOR, y=VECTOR, c=POSITIVE)
def young(k, x, y, c):
    return Inequality(k * (x @ y), c / 2 * (x @ x) + (y @ y) / (2 * c))


@lemma(x=VECTOR, y=VECTOR, z=VECTOR)
def three_point_identity(k, x, y, z):
    return Equality(
        2 * k * (x - y) @ (x - z), norm(x - y) ** 2 + norm(x - z) ** 2 - norm(y - z) ** 2
    )


@lemma(x=VECTOR, y=VECTOR, z=VECTOR)
def three_squares(k, x, y, z):
    return Inequality(k * norm(x + y + z) ** 2, 3 * (x @ x + y @ y + z @ z))


@lemma(x=VECTOR, y=VECTOR)
def triangle(k, x, y):
    return Inequality(k * norm(x + y), norm(x) + norm(y))


@lemma(g=InBall(d, 2), x=InBall(d), u=InBall(d))
def regret_of_one_round(k, g, x, u):
    return Inequality(k * g @ (x - u), 4)


@lemma(x=VECTOR, u=InBall(d))
def projection_on_the_ball(k, x, u):
    return Inequality(k * norm(x / max(1, norm(x)) - u), norm(x - u))


@lemma(x=VECTOR, g=VECTOR, u=VECTOR, after=VECTOR, eta=POSITIVE)
def projected_gradient_step(k, x, g, u, after, eta):
    assume((x - eta * g - after) @ (u - after) <= 0)
    progress = (norm(x - u) ** 2 - norm(after - u) ** 2) / (2 * eta)
    return Inequality(g @ (x - u), progress + eta / (2 * k) * (g @ g))


# Every function of a class


@lemma(f=Convex(d, smoothness="L"), L=POSITIVE, eta=POSITIVE, x=VECTOR, y=VECTOR)
def gradient_step_is_nonexpansive(k, f, L, eta, x, y):
    assume(eta <= 2 * k / L)
    return Inequality(norm(x - eta * f.grad(x) - (y - eta * f.grad(y))), norm(x - y))


@lemma(f=Convex(d, smoothness="L"), L=POSITIVE, x=VECTOR)
def sufficient_decrease(k, f, L, x):
    g = f.grad(x)
    return Inequality(f(x - g / L), f(x) - k * (g @ g) / (2 * L))


@lemma(f=Convex(d, strong_convexity="mu"), mu=POSITIVE, x=VECTOR)
def polyak_lojasiewicz(k, f, mu, x):
    return Inequality(2 * k * mu * (f(x) - f.minimum), norm(f.grad(x)) ** 2)


@lemma(f=Convex(d, smoothness=1), x=VECTOR)
def one_step_of_descent(k, f, x):
    return Inequality(k * (f(x - f.grad(x)) - f.minimum), norm(x - f.minimiser) ** 2 / 6)


@lemma(f=Convex(d, smoothness=10, strong_convexity=1), x=VECTOR, y=VECTOR)
def gradient_step_contracts(k, f, x, y):
    apart = x - y - 2 / 11 * (f.grad(x) - f.grad(y))
    return Inequality(k * (apart @ apart), (9 / 11) ** 2 * norm(x - y) ** 2)


# Every length


@lemma(a=Reals(T, 0, inf, open=True))
def self_confident_sum(k, a):
    return Inequality(k * np.sum(a / np.sqrt(np.cumsum(a))), 2 * np.sqrt(a.sum()))


@lemma(a=Reals(T, 0, inf))
def logarithmic_sum(k, a):
    return Inequality(k * np.sum(a / (1 + np.cumsum(a))), np.log(1 + a.sum()))


@lemma(T=T)
def sum_of_inverse_roots(k, T):
    return Inequality(np.sum(1 / np.sqrt(np.arange(1, T + 1))), 2 * np.sqrt(T) - k)


@lemma(p=Weights(T), x=Reals(T, 0, inf, open=True))
def jensen_for_log(k, p, x):
    return Inequality(p @ np.log(k * x), np.log(p @ x))


@lemma(x=Reals(T))
def one_norm_by_two_norm(k, x):
    return Inequality(k * np.abs(x).sum(), np.sqrt(len(x)) * norm(x))


@lemma(g=Reals((T, d)), u=VECTOR, eta=POSITIVE)
def online_gradient_descent(k, g, u, eta):
    x = -eta * (np.cumsum(g, axis=0) - g)
    return Inequality(k * np.sum(g * (x - u)), (u @ u) / (2 * eta) + eta / 2 * np.sum(g**2))


HELD_OUT = list(LEMMAS)[2::3]
DEVELOPMENT = [name for name in LEMMAS if name not in HELD_OUT]
