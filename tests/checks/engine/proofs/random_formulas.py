"""Random claims that are false by a hair, with a point that shows it, for the provers to refuse."""

from math import inf

import numpy as np

from checks import Inequality, Real, Reals, Size, Weights, claim

OPERATIONS = [
    np.add,
    np.subtract,
    np.multiply,
    np.maximum,
    lambda a, b: a / (1 + b * b),
    lambda a, b: abs(a) - b,
    lambda a, b: np.sqrt(1 + a * a) - b,
    lambda a, b: np.log(1 + a * a),
    lambda a, b: np.exp(-a) * b,
    lambda a, b: np.where(a > b, a, 2 * b),
    lambda a, b: 1 - a,
]
RANGES = [Real(-1, 1), Real(0, 3), Real(0, inf), Real(-inf, inf), Real(1, inf)]
ON_ARRAYS = [
    lambda a, b, p: a * b,
    lambda a, b, p: a - b,
    lambda a, b, p: a + b,
    lambda a, b, p: abs(a),
    lambda a, b, p: np.cumsum(a),
    lambda a, b, p: a - p @ b,
    lambda a, b, p: a * p,
    lambda a, b, p: a / np.arange(1, len(a) + 1),
    lambda a, b, p: np.concatenate([[0.0], a[:-1]]),
    lambda a, b, p: a * b[-1],
    lambda a, b, p: np.sqrt(a * a + 1),
    lambda a, b, p: np.maximum.accumulate(a),
]
REDUCED = [
    lambda a, b, p: a.sum(),
    lambda a, b, p: a @ b,
    lambda a, b, p: p @ a,
    lambda a, b, p: (p @ a) ** 2,
    lambda a, b, p: a.max(),
    lambda a, b, p: np.mean(a * a),
    lambda a, b, p: a[1:] @ b[:-1],
    lambda a, b, p: np.linalg.norm(a),
    lambda a, b, p: a @ a,
]


def _plan(rng, table, steps):
    return [(table[rng.integers(len(table))], *rng.integers(2 + i, size=2)) for i in range(steps)]


def on_scalars(seed):
    """A formula in one or two numbers, as a claim for any bound, and its maximum on a grid."""
    rng = np.random.default_rng(seed)
    plan, kind = _plan(rng, OPERATIONS, 3), RANGES[rng.integers(len(RANGES))]
    two = rng.random() < 0.5

    def value(x, y):
        values = [x, y if two else x * x]
        for operation, i, j in plan:
            values.append(operation(values[i], values[j]))
        return values[-1]

    line = np.unique(np.clip(np.arange(-128, 129) / 32, kind.low, kind.high))
    largest = value(*np.meshgrid(line, line)).max()

    def bounded(bound):
        return claim("scalars", x=kind, y=kind)(lambda x, y: Inequality(value(x, y), bound))

    return bounded, float(largest)


def on_arrays(seed):
    """An inequality between two sums of any length, and whether a random case violates it."""
    rng = np.random.default_rng(seed)
    plan, (low, high) = _plan(rng, ON_ARRAYS, 2), [(0, 1), (-1, 1), (0, inf)][rng.integers(3)]
    sides = [(REDUCED[rng.integers(len(REDUCED))], *rng.integers(4, size=2)) for _ in range(2)]
    factor = int(rng.integers(1, 4))

    def sums(a, b, p):
        values = [a, b]
        for operation, i, j in plan:
            values.append(operation(values[i], values[j], p))
        lhs, rhs = (reduce(values[i], values[j], p) for reduce, i, j in sides)
        return Inequality(lhs, factor * rhs)

    def violated(n):
        a, b = rng.uniform(low, min(high, 5), (2, n)) ** rng.choice([1, 5])
        found = sums(a, b, rng.dirichlet(np.full(n, 0.3)))
        return found.lhs > found.rhs + 1e-9 * (1 + abs(found.rhs))

    T = Size(1)
    made = claim("arrays", a=Reals(T, low, high), b=Reals(T, low, high), p=Weights(T))(sums)
    return made, any(violated(n) for n in [1, 2, 3, 5, 12, 60] * 30)
