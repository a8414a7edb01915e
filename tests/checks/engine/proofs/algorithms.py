"""True claims about algorithms, typed in different ways. Each bound has a factor that is 1."""

from math import inf

import numpy as np
from numpy.linalg import norm
from scipy.special import logsumexp, softmax

from checks import (
    Convex,
    ConvexSet,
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

d, T, N = Size(1), Size(1), Size(2)
POSITIVE, VECTOR, GRADIENTS, SET = (
    Real(0, inf, open=True),
    Reals(d),
    InBall((T, d)),
    ConvexSet(d, diameter=2),
)


def sq(v):
    return np.sum(v * v, axis=-1)


def inner(a, b):
    return np.sum(a * b, axis=-1)


def project(y):
    return y / max(1, norm(y))


@claim("descent", X=SET, g=GRADIENTS, v=VECTOR, eta=POSITIVE)
def descent(X, g, v, eta):
    u = X.project(v)
    x = recurrence(lambda x, g: X.project(x - eta * g), X.project(0 * v), g)
    r, far = inner(g, x[:-1] - u), np.sum((x - u) ** 2, axis=-1)
    because(Inequality(r, (far[:-1] - far[1:]) / (2 * eta) + eta / 2))
    return Inequality(r.sum(), 2 / eta + eta * len(g) / 2)


@claim("descent/tuned", X=SET, g=GRADIENTS, v=VECTOR)
def tuned(X, g, v):
    eta = 2 / np.sqrt(len(g))
    x = recurrence(lambda x, g: X.project(x - eta * g), X.project(0 * v), g)
    because(descent(X, g, v, eta))
    return Inequality(np.sum(g * (x[:-1] - X.project(v))), 2 * np.sqrt(len(g)))


@claim("descent/anytime", X=SET, g=GRADIENTS, v=VECTOR)
def anytime(X, g, v):
    u, t = X.project(v), np.arange(1, len(g) + 1)
    x = recurrence(lambda x, g, t: X.project(x - 2 / np.sqrt(t) * g), X.project(0 * v), g, t)
    r, far = inner(g, x[:-1] - u), sq(x - u)
    because(Inequality(r, np.sqrt(t) * (far[:-1] - far[1:]) / 4 + 1 / np.sqrt(t)))
    because(Inequality(np.cumsum(r) + np.sqrt(t) * far[1:] / 4, 3 * np.sqrt(t)))
    return Inequality(r.sum(), 3 * np.sqrt(len(g)))


@claim("descent/counter", X=SET, g=GRADIENTS, v=VECTOR)
def with_a_counter(X, g, v):
    def step(state, g):
        x, t = state
        return X.project(x - 2 * g / np.sqrt(t + 1)), t + 1

    u, (x, t) = X.project(v), recurrence(step, (X.project(0 * v), 0), g)
    r, far = inner(g, x[:-1] - u), sq(x - u)
    because(Inequality(r, np.sqrt(t[1:]) * (far[:-1] - far[1:]) / 4 + 1 / np.sqrt(t[1:])))
    because(library.abel(far, np.sqrt(t), 4))
    because(Inequality(np.sum(1 / np.sqrt(t[1:])), 2 * np.sqrt(len(g))))
    return Inequality(r.sum(), 3 * np.sqrt(len(g)))


@claim("descent/ball", g=GRADIENTS, u=InBall(d), eta=POSITIVE)
def on_the_ball(g, u, eta):
    x = recurrence(lambda x, g: project(x - eta * g), np.zeros(len(u)), g)
    r, far = inner(g, x[:-1] - u), sq(x - u)
    because(Inequality(r, (far[:-1] - far[1:]) / (2 * eta) + eta / 2))
    return Inequality(r.sum(), 1 / (2 * eta) + eta * len(g) / 2)


@claim("descent/functions", X=ConvexSet(d), f=Convex((T, d)), v=VECTOR, eta=POSITIVE)
def on_functions(X, f, v, eta):
    u = X.project(v)
    x = recurrence(lambda x, f: X.project(x - eta * f.grad(x)), X.project(0 * v), f)
    r, far, g = f(x[:-1]) - f(u), sq(x - u), f.grad(x[:-1])
    because(Inequality(r, (far[:-1] - far[1:]) / (2 * eta) + eta * sq(g) / 2))
    return Inequality(r.sum(), far[0] / (2 * eta) + eta * np.sum(g * g) / 2)


@claim("adagrad", X=SET, g=Reals((T, d)), v=VECTOR, start=POSITIVE)
def adagrad(X, g, v, start):
    def step(state, g):
        x, total = state
        total = total + g @ g
        return X.project(x - g / np.sqrt(total)), total

    u, (x, total) = X.project(v), recurrence(step, (X.project(0 * v), start), g)
    r, far, size = inner(g, x[:-1] - u), sq(x - u), np.sqrt(total)
    because(Inequality(r, size[1:] * (far[:-1] - far[1:]) / 2 + sq(g) / (2 * size[1:])))
    because(Inequality(np.cumsum(r) + size[1:] * far[1:] / 2, 3 * size[1:]))
    return Inequality(r.sum(), 3 * np.sqrt(start + np.sum(g * g)))


@claim("optimistic", X=ConvexSet(d), g=Reals((T, d)), v=VECTOR, eta=POSITIVE)
def optimistic(X, g, v, eta):
    def step(state, g):
        _, z, m = state
        return X.project(z - eta * m), X.project(z - eta * g), g

    u, first = X.project(v), X.project(0 * v)
    x, z, m = recurrence(step, (first, first, 0 * v), g)
    r, far = inner(g, x[1:] - u), sq(z - u)
    because(Inequality(r, (far[:-1] - far[1:]) / (2 * eta) + eta / 2 * sq(g - m[:-1])))
    return Inequality(
        r.sum(), far[0] / (2 * eta) + eta / 2 * (sq(g[0]) + sq(np.diff(g, axis=0)).sum())
    )


@claim("hedge/weights", loss=Reals((T, N), 0, 1), eta=POSITIVE)
def hedge_by_weights(loss, eta):
    w = recurrence(lambda w, loss: w * np.exp(-eta * loss), np.ones(loss.shape[1]), loss)
    total = w.sum(axis=1)
    mean = inner(p := w[:-1] / total[:-1, None], loss)
    because(library.hoeffding(p, loss, -eta))
    because(Inequality(mean, (np.log(total[:-1]) - np.log(total[1:])) / eta + eta / 8))
    because(Inequality(-eta * np.cumsum(loss, axis=0), np.log(w[1:])))
    because(Inequality(-eta * loss.sum(axis=0), np.log(total[-1])))
    bound = np.log(loss.shape[1]) / eta + eta * len(loss) / 8
    return Inequality(mean.sum() - loss.sum(axis=0).min(), bound)


@claim("hedge/totals", loss=Reals((T, N), 0, 1), eta=POSITIVE)
def hedge_by_totals(loss, eta):
    totals = recurrence(lambda totals, loss: totals + loss, np.zeros(loss.shape[1]), loss)
    p, potential = softmax(-eta * totals[:-1], axis=1), logsumexp(-eta * totals, axis=1) / eta
    because(library.hoeffding(p, loss, -eta), library.soft_maximum(-eta * totals[-1]))
    because(Inequality(inner(p, loss), potential[:-1] - potential[1:] + eta / 8))
    return Inequality(
        np.sum(p * loss) - totals[-1].min(), np.log(loss.shape[1]) / eta + eta * len(loss) / 8
    )


@claim("prod/stays-on-the-simplex", first=Weights(N), r=Reals((T, N), -0.5, 0.5))
def prod_weights(first, r):
    assume(first > 0)
    p = recurrence(lambda p, r: p * (1 + r) / (p @ (1 + r)), first, r)
    return Inequality(np.log(p), 0)


@claim("mixture", X=SET, points=Reals((N, d)), p=Weights((T, N)), v=VECTOR)
def mixture(X, points, p, v):
    x = recurrence(lambda x, p: X.project(v) / 2 + (x + 0 * v) / 2, X.project(0 * v), p)
    y = recurrence(lambda y, p: p @ X.project(points), X.project(v), p)
    return Inequality(sq(x - y), 4)


@claim("newton", X=ConvexSet(d), g=GRADIENTS, v=VECTOR, A=Symmetric(d, 0.1, 10))
def newton(X, g, v, A):
    def step(state, g):
        x, A = state
        A = A + np.outer(g, g)
        return X.project(x - np.linalg.solve(A, g), A), A

    u, (x, A) = X.project(v), recurrence(step, (X.project(0 * v), A), g)
    r, far = inner(g, x[:-1] - u), np.einsum("ti,tij,tj->t", x - u, A, x - u)
    because(
        Inequality(2 * r - r**2, np.diff(logdet(A) - far)), library.positive_form(A[-1], x[-1] - u)
    )
    return Inequality(np.sum(2 * r - r**2), far[0] + logdet(A[-1]) - logdet(A[0]))
