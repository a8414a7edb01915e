"""How far a mixture moves when its weights and its points do.

Of a set with diameter D, these claims assume only that the old points are within D of the first.
"""

from math import inf
from typing import Any

import numpy as np

from checks import Chain, Inequality, Real, Reals, Size, Weights, assume, because, claim
from checks.paper.runs import squared
from checks.paper.statements import PROVED, about
from unigrad.arrays import Array

M, N, d = Size(1, searched=2), Size(1, searched=3), Size(1, searched=3)
POINTS, DIAMETER = Reals((N, d)), Real(0, inf)


def _l1(a: Array, b: Array) -> Any:
    return np.abs(a - b).sum(axis=-1)


def _moved(p: Array, q: Array, x: Array, y: Array, D: Any) -> Inequality:
    """Lemma 10: one part of the move comes from the points, and one from the weights."""
    assume(squared(y - y[0]) <= D**2)
    points, weights = p @ (x - y), (p - q) @ y
    length, moved = np.sqrt(squared(weights)), squared(p @ x - q @ y)
    because(
        Inequality(0, p * squared(x - y - points)),
        Inequality(squared(points), p @ squared(x - y)),
        Inequality(np.abs((y - y[0]) @ weights), D * length),
        Inequality((p - q) * ((y - y[0]) @ weights), np.abs(p - q) * D * length),
        Inequality(length**2, _l1(p, q) * D * length),
        Inequality(length**2, D**2 * _l1(p, q) ** 2),
        Inequality(moved, 2 * squared(points) + 2 * length**2),
    )
    return Inequality(moved, 2 * p @ squared(x - y) + 2 * D**2 * _l1(p, q) ** 2)


def _moved_on_the_simplex(q: Array, q2: Array, p: Array, p2: Array) -> Inequality:
    """Lemma 11 in the 1-norm, by the triangle inequality in each coordinate."""
    change, most = q @ p - q2 @ p2, q @ np.abs(p - p2) + np.abs(q - q2) @ p2
    moved = _l1(q @ p, q2 @ p2)
    because(
        Chain(-most, change, most),
        Inequality(np.abs(change), most),
        Inequality(moved, q @ _l1(p, p2) + _l1(q, q2)),
        Inequality((q @ _l1(p, p2)) ** 2, q @ _l1(p, p2) ** 2),
    )
    return Inequality(moved**2, 2 * q @ _l1(p, p2) ** 2 + 2 * _l1(q, q2) ** 2)


@claim(
    *about("lem:decompose", **PROVED),
    p=Weights(N),
    q=Weights(N),
    x=POINTS,
    y=POINTS,
    D=DIAMETER,
)
def decompose(p: Array, q: Array, x: Array, y: Array, D: float) -> Inequality:
    return _moved(p, q, x, y, D)


@claim(
    *about("lem:decompose-simplex", **PROVED),
    q=Weights(N),
    q2=Weights(N),
    p=Weights((N, d)),
    p2=Weights((N, d)),
)
def decompose_simplex(q: Array, q2: Array, p: Array, p2: Array) -> list[Inequality]:
    # The paper prints the 2-norm. Its proof shows the 1-norm, which the theorems use.
    change, stronger = q @ p - q2 @ p2, _moved_on_the_simplex(q, q2, p, p2)
    because(stronger, Inequality(change**2, np.abs(change) * np.abs(change).sum()))
    return [stronger, Inequality(squared(change), stronger.rhs)]


@claim(
    *about("lem:decompose-three-layer", **PROVED),
    top=Weights(M),
    old_top=Weights(M),
    mid=Weights((M, N)),
    old_mid=Weights((M, N)),
    x=POINTS,
    old_x=POINTS,
    D=DIAMETER,
)
def three_layers(
    top: Array, old_top: Array, mid: Array, old_mid: Array, x: Array, old_x: Array, D: float
) -> Inequality:
    assume(squared(old_x - old_x[0]) <= D**2)
    p, q = top @ mid, old_top @ old_mid
    because(decompose_simplex(top, old_top, mid, old_mid), decompose(p, q, x, old_x, D))
    layers = _l1(top, old_top) ** 2 + top @ _l1(mid, old_mid) ** 2
    return Inequality(squared(p @ x - q @ old_x), 4 * D**2 * layers + 2 * p @ squared(x - old_x))
