"""The one form that every built-in loss takes, so that one compiled loop can play them all:

    f_t(x) = φ(⟨a_t, x⟩, y_t) + (λ_t / 2) ‖x − c_t‖²

The link functions take numbers in compiled code, and arrays in NumPy. A gradient is found at one
point or at eight, one in each lane, with the same bits either way.
"""

from typing import Any, NamedTuple

import numpy as np

from unigrad.algebra import distance_squared, dot
from unigrad.arrays import Array
from unigrad.compiler import compiled, inlined
from unigrad.compiler.lanes import Lanes, fused, larger, plain_exp, smaller, where

LINEAR, SQUARED, LOGISTIC, HINGE, SMOOTH_HINGE, LOG = range(6)


class Table(NamedTuple):
    link: int
    rows: Array  # a_t, with the label multiplied in for the margin losses
    targets: Array  # y_t
    ridge: Array  # λ_t
    centres: Array  # c_t, or one row for all rounds


@compiled
def link_value(link: int, z: Any, y: Any) -> Any:
    if link == LINEAR:
        return z + y
    if link == SQUARED:
        return 0.5 * (z - y) ** 2
    if link == LOGISTIC:
        return np.maximum(-z, 0.0) + np.log1p(np.exp(-np.abs(z)))
    if link == HINGE:
        return np.maximum(1.0 - z, 0.0)
    if link == SMOOTH_HINGE:
        return 0.5 * np.minimum(np.maximum(1.0 - z, 0.0), 1.0) ** 2 + np.maximum(-z, 0.0)
    return -np.log(z)


@inlined
def link_slope(link: int, z: Any, y: Any) -> Any:
    """∂φ/∂z, which never decreases in z. The hinge has slope 0 at its kink."""
    if link == LINEAR:
        return 1.0 + 0.0 * z
    if link == SQUARED:
        return z - y
    if link == LOGISTIC:
        return -1.0 / (1.0 + plain_exp(smaller(z, 700.0)))
    if link == HINGE:
        return -where(z < 1.0, 1.0, 0.0)
    if link == SMOOTH_HINGE:
        return -smaller(larger(1.0 - z, 0.0), 1.0)
    return -1.0 / z


def link_curvature(link: int, low: Array, high: Array) -> tuple[Array, Array]:
    """The least ∂²φ/∂z² for z between low and high, and the largest wherever φ is defined.

    The logarithm has no largest, so there it is the largest between low and high.
    """
    zero = np.zeros_like(low)
    if link == SQUARED:
        return zero + 1, zero + 1
    if link == LOGISTIC:
        tail = np.exp(-np.maximum(np.abs(low), np.abs(high)))
        return tail / (1 + tail) ** 2, zero + 0.25
    if link == HINGE:
        return zero, zero + np.inf
    if link == SMOOTH_HINGE:
        return 1.0 * ((low >= 0) & (high <= 1)), zero + 1
    return (1 / high**2, 1 / low**2) if link == LOG else (zero, zero)


@inlined
def _score(row: Array, x: Array) -> Lanes:
    """⟨a_t, x⟩, summed in a fixed order. Four partial sums do not wait for each other."""
    a = b = c = e = 0.0
    k = 0
    while k + 4 <= len(x):
        a, b = fused(row[k], x[k], a), fused(row[k + 1], x[k + 1], b)
        c, e = fused(row[k + 2], x[k + 2], c), fused(row[k + 3], x[k + 3], e)
        k += 4
    while k < len(x):
        a = fused(row[k], x[k], a)
        k += 1
    return (a + b) + (c + e)


@compiled
def loss_value(table: Table, t: int, x: Array) -> float:
    value = link_value(table.link, _score(table.rows[t], x), table.targets[t])
    if table.ridge[t] != 0.0:
        centre = table.centres[t if len(table.centres) > 1 else 0]
        value += 0.5 * table.ridge[t] * distance_squared(x, centre)
    return value


@inlined
def loss_gradient(table: Table, t: int, x: Array, out: Array) -> Lanes:
    """Write ∇f_t(x) to `out`, and return its squared norm."""
    row, lam = table.rows[t], table.ridge[t]
    slope = link_slope(table.link, _score(row, x), table.targets[t])
    centre = table.centres[t if len(table.centres) > 1 else 0]
    for k in range(len(x)):
        out[k] = fused(slope, row[k], lam * (x[k] - centre[k]))
    return dot(out, out)
