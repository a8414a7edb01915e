"""Four more theorems of the textbooks, written after the engine, each with the textbook's steps.

unigrad verify --file tests/corpus/later_theorems.py
"""

from math import inf

import numpy as np

from checks import (
    Convex,
    ConvexSet,
    InBall,
    Inequality,
    Real,
    Reals,
    Size,
    assume,
    because,
    claim,
    recurrence,
)
from checks.library import squared as sq

d, T, N = Size(1), Size(1), Size(2)
POSITIVE = Real(0, inf, open=True)


@claim("strongly-convex-descent", X=ConvexSet(d), g=InBall((T, d)), v=Reals(d), lam=POSITIVE)
def strongly_convex_descent(X, g, v, lam):
    """With the step 1/(λt), the regret on quadratic lower bounds is at most (1 + log T)/(2λ)."""
    u, t = X.project(v), np.arange(1, len(g) + 1)
    x = recurrence(lambda x, g, t: X.project(x - g / (lam * t)), X.project(0 * v), g, t)
    far = sq(x - u)
    r = np.sum(g * (x[:-1] - u), axis=-1) - lam / 2 * far[:-1]
    because(Inequality(r, lam / 2 * ((t - 1) * far[:-1] - t * far[1:]) + 1 / (2 * lam * t)))
    because(Inequality(np.sum(1 / t), 1 + np.log(len(g))))
    return Inequality(r.sum(), (1 + np.log(len(g))) / (2 * lam))


@claim("smooth-descent", f=Convex(d, smoothness="L"), L=POSITIVE, start=Reals(d), T=T)
def smooth_descent(f, L, start, T):
    """After T steps of size 1/L, f is within L‖x₀ − x*‖²/(2T) of its minimum."""
    t = np.arange(T)
    x = recurrence(lambda x, _: x - f.grad(x) / L, start, t)
    gap, far = f(x) - f.minimum, sq(x - f.minimiser)
    potential = np.arange(T + 1) * gap + L / 2 * far
    because(Inequality(gap[1:], gap[:-1]), Inequality(gap[1:], L / 2 * (far[:-1] - far[1:])))
    because(Inequality(potential[1:], potential[:-1]))
    return Inequality(gap[-1], L * far[0] / (2 * T))


@claim("prod", r=Reals((T, N), -1, 1), eta=Real(0, 0.5, open="low"))
def prod(r, eta):
    """Prod's gain is within log N / η + η Σ r² of each expert's."""
    w = recurrence(lambda w, r: w * (1 + eta * r), np.ones(r.shape[1]), r)
    total = w.sum(axis=1)
    gain = np.sum(w[:-1] * r, axis=1) / total[:-1]
    because(Inequality(np.log(total[1:]) - np.log(total[:-1]), eta * gain))
    because(Inequality(eta * r - (eta * r) ** 2, np.log(w[1:]) - np.log(w[:-1])))
    because(Inequality(np.log(w[-1]), np.log(total[-1])))
    return Inequality(
        r.sum(axis=0) - gain.sum(), np.log(r.shape[1]) / eta + eta * np.sum(r * r, axis=0)
    )


@claim("perceptron", z=InBall((T, d)), u=InBall(d), margin=POSITIVE)
def perceptron(z, u, margin):
    """With z = label · features, the perceptron makes at most 1/margin² mistakes."""
    assume(z @ u >= margin)

    def step(state, z):
        w, mistakes = state
        return (w + z, mistakes + 1) if w @ z <= 0 else state

    w, mistakes = recurrence(step, (np.zeros(len(u)), 0), z)
    because(Inequality(margin * mistakes, w @ u), Inequality(sq(w), mistakes))
    return Inequality(margin**2 * mistakes[-1], 1)
