"""Sharp inequalities, and ways to rewrite a positive number that leave its true value as it is."""

import math

import numpy as np
import scipy.linalg
from scipy import special, stats

from checks import Integer, Real, Reals, Weights

WIDE, UNIT = Real(1e-3, 1e3, log=True), Real(0.01, 1)
VECTOR, SQUARE = Reals(3, 0.1, 2), Reals((2, 2), -1, 1)


def _definite(b):
    return np.eye(2) + b @ b.T


def _descent(x, steps):
    for _ in range(steps):
        x = x - 0.01 * x
    return x


# Each gives two positive sides, the first at most the second, and equal to it at some input.
SHARP = {
    "am-gm": (lambda x, y: (np.sqrt(x * y), (x + y) / 2), {"x": WIDE, "y": WIDE}),
    "tangent": (lambda x: (1 + x, np.exp(x)), {"x": Real(0, 3)}),
    "logarithm": (lambda x: (np.log1p(x), x), {"x": Real(1e-12, 1, log=True)}),
    "jordan": (lambda x: (2 * x / np.pi, math.sin(x)), {"x": Real(0.1, np.pi / 2)}),
    "cauchy-schwarz": (
        lambda x, y: (x @ y, np.sqrt((x @ x) * (y @ y))),
        {"x": VECTOR, "y": VECTOR},
    ),
    "jensen": (lambda x: (x.mean(), special.logsumexp(x) - np.log(3)), {"x": VECTOR}),
    "entropy": (lambda p: (1 + special.entr(p).sum(), 1 + np.log(3)), {"p": Weights(3)}),
    "chernoff": (lambda x: (stats.norm.sf(x), np.exp(-x * x / 2) / 2), {"x": Real(0, 20)}),
    "hadamard": (
        lambda b: (np.linalg.det(_definite(b)), np.diag(_definite(b)).prod()),
        {"b": SQUARE},
    ),
    "rayleigh": (
        lambda b: (_definite(b)[0, 0], np.linalg.eigvalsh(_definite(b))[-1]),
        {"b": SQUARE},
    ),
    "harmonic": (lambda n: (np.sum(1 / np.arange(1, n + 1)), 1 + np.log(n)), {"n": Integer(1, 60)}),
    "indicators": (
        lambda m, n: (1 + (m > 0) + (n > 0), 1 + m + n),
        {"m": Integer(0, 6), "n": Integer(0, 6)},
    ),
    # Identities, which are sharp everywhere.
    "square": (lambda x, y: ((x + y) ** 2, x * x + 2 * x * y + y * y), {"x": WIDE, "y": WIDE}),
    "gamma": (lambda x: (special.gamma(x + 1), x * special.gamma(x)), {"x": Real(0.1, 30)}),
    "lambert": (lambda x: ((w := special.lambertw(x).real) * np.exp(w), x), {"x": WIDE}),
    "geometric": (lambda k: (np.sum(2 ** np.arange(k)) + 1.0, 2.0**k), {"k": Integer(1, 90)}),
    "jacobi": (lambda b: (np.linalg.det(scipy.linalg.expm(b)), np.exp(np.trace(b))), {"b": SQUARE}),
    "tails": (lambda p: (stats.binom.sf(29, 30, p), p**30), {"p": UNIT}),
    "contraction": (lambda x: (_descent(x, 300), 0.99**300 * x), {"x": UNIT}),
}


def _through_a_matrix(v):
    matrix = np.ones((2, 2)) + 1e-11 * np.eye(2)
    return np.linalg.solve(matrix, matrix @ np.array([v, 1000 * v]))[0]


def _filled(v):
    parts = np.zeros(3)
    for i, sign in enumerate((1e13, 1, -1e13)):
        parts[i] = sign * v
    return parts.sum()


def _variance(v):
    pair = np.array([1e7 + 1, 1e7 - 1]) * np.sqrt(v)
    return np.mean(pair**2) - np.mean(pair) ** 2


def _cholesky(v):
    return np.linalg.cholesky(v * np.array([[1, 1], [1, 1 + 1e-12]]))[1, 1] ** 2 * 1e12


BADLY_CONDITIONED = {
    "absorbed": lambda v: (v + 1e10) - 1e10,
    "swamped": lambda v: (v + 1e20 * v) - 1e20 * v,
    "log1p": lambda v: np.log(1 + v * 1e-13 / (1 + v)) / math.log1p(v * 1e-13 / (1 + v)) * v,
    "overflow": lambda v: np.log(np.exp(1000 * v / (1 + v))) * (1 + v) / 1000,
    "underflow": lambda v: v * 1e-200 * 1e-150 * 1e200 * 1e150,
    "lost digits": lambda v: v * (1 - 0.9999999999) * 1e10,
    "logsumexp": lambda v: v * (special.logsumexp([1e-12, 1e-12]) - np.log(2)) * 1e12,
    "solve": _through_a_matrix,
    "filled": _filled,
    "variance": _variance,
    "cholesky": _cholesky,
    "opaque": lambda v: np.interp(0.5, [0, 1], [v / 2, 1.5 * v]),
}


def _there_and_back(v):
    x, y = v, 0 * v
    for _ in range(200):
        x, y = x - 0.1 * y, y + 0.1 * x
    for _ in range(200):
        x, y = (x + 0.1 * y) / 1.01, (y - 0.1 * x) / 1.01
    return x


def _unstable(v):
    x = v
    for _ in range(100):
        x = 1.3 * x - 0.3 * v
    return x


def _momentum(v):
    x = before = v
    for _ in range(300):
        x, before = x - 0.1 * (x - v) + 0.9 * (x - before), x
    return x


def _running_mean(v):
    mean = 0.0
    for t in range(1, 401):
        mean += (v * (1 + 1e6 * (-1) ** t) - mean) / t
    return mean


def _clipped(v):
    x = v / 2
    for _ in range(250):
        x = min(max(x + v / 100, 0), v)
    return x


def _projected(v):
    x = np.array([0.6, 0.8])
    for t in range(100):
        x = x + np.array([0.3, 0.4]) * (t % 2)
        if (norm := np.linalg.norm(x)) > 1:
            x /= norm
    return v * (x @ x)


ITERATED = {
    "there and back": _there_and_back,
    "unstable": _unstable,
    "momentum": _momentum,
    "running mean": _running_mean,
    "clipped": _clipped,
    "projected": _projected,
}
