"""One round of a loss in the form of `loss_table.py`.

A gradient is found at one point or at eight, one in each lane, with the same bits either way.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from unigrad import loss_table
from unigrad.arrays import Array
from unigrad.kernel.algebra import distance_squared, dot
from unigrad.kernel.compiler import bound, compiled, entry, inlined
from unigrad.kernel.compiler.lanes import Lanes, fused, larger, plain_exp, smaller, where
from unigrad.loss_table import HINGE, LINEAR, LOGISTIC, SMOOTH_HINGE, SQUARED, Table

link_value = compiled(loss_table.link_value)


@inlined
def link_slope(link: int, z: Any, y: Any) -> Any:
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


round_value, round_gradient = entry(loss_value), entry(loss_gradient)


def gradient_writer(table: Table) -> Callable[[int, Array, Array], float]:
    """`loss_gradient` for this table. It does not check that its arrays are floats in C order."""
    plain = Table(table.link, *(np.array(a, np.float64, order="C") for a in table[1:]))
    return functools.partial(_bound_gradient(), plain)


@functools.cache
def _bound_gradient() -> Callable[[Table, int, Array, Array], float]:
    row, rows = np.zeros(1), np.zeros((1, 1))
    return bound(round_gradient, Table(LINEAR, rows, row, row, rows), 0, row, row)
