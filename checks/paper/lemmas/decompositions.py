"""How far a mixture moves when its weights and its points do."""

from typing import Any

import numpy as np

from checks import Inequality, Reals, Weights, claim
from checks.paper.runs import squared
from checks.paper.statements import about
from unigrad.arrays import Array

# The points lie anywhere, so the diameter is their own: no bound on ‖x‖ can stand in for D.
POINTS = Reals((3, 2), -1, 5)


def _diameter_squared(*sets: Array) -> Any:
    points = np.concatenate(sets)
    return squared(points[:, None] - points[None]).max()


def _l1(a: Array, b: Array) -> Any:
    return np.abs(a - b).sum(axis=-1) ** 2


@claim(*about("lem:decompose"), p=Weights(3), q=Weights(3), x=POINTS, y=POINTS)
def decompose(p: Array, q: Array, x: Array, y: Array) -> Inequality:
    bound = 2 * p @ squared(x - y) + 2 * _diameter_squared(x, y) * _l1(p, q)
    return Inequality(squared(p @ x - q @ y), bound)


@claim(
    *about("lem:decompose-simplex"),
    q=Weights(3),
    q2=Weights(3),
    p=Weights((3, 3)),
    p2=Weights((3, 3)),
)
def decompose_simplex(q: Array, q2: Array, p: Array, p2: Array) -> Inequality:
    # The 1-norm, which the proof shows and the theorems use, is above the printed 2-norm.
    return Inequality(_l1(q @ p, q2 @ p2), 2 * q @ _l1(p, p2) + 2 * _l1(q, q2))


@claim(
    *about("lem:decompose-three-layer"),
    top=Weights(2),
    old_top=Weights(2),
    mid=Weights((2, 3)),
    old_mid=Weights((2, 3)),
    x=POINTS,
    old_x=POINTS,
)
def three_layers(
    top: Array, old_top: Array, mid: Array, old_mid: Array, x: Array, old_x: Array
) -> Inequality:
    layers = _l1(top, old_top) + top @ _l1(mid, old_mid)
    bound = 4 * _diameter_squared(x, old_x) * layers + 2 * top @ mid @ squared(x - old_x)
    return Inequality(squared(top @ mid @ x - old_top @ old_mid @ old_x), bound)
