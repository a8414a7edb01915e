"""The one form that every built-in loss takes, so that one compiled loop can play them all:

f_t(x) = φ(⟨a_t, x⟩, y_t) + (λ_t / 2) ‖x − c_t‖²
"""

from typing import Any, NamedTuple

import numpy as np

from unigrad.arrays import Array

LINEAR, SQUARED, LOGISTIC, HINGE, SMOOTH_HINGE, LOG = range(6)


class Table(NamedTuple):
    link: int
    rows: Array  # a_t, with the label multiplied in for the margin losses
    targets: Array  # y_t
    ridge: Array  # λ_t
    centres: Array  # c_t, or one row for all rounds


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


def link_slope(link: int, z: Any, y: Any) -> Any:
    """∂φ/∂z, which never decreases in z. The hinge has slope 0 at its kink."""
    if link == LINEAR:
        return 1.0 + 0.0 * z
    if link == SQUARED:
        return z - y
    if link == LOGISTIC:
        return -1.0 / (1.0 + np.exp(np.minimum(z, 700.0)))
    if link == HINGE:
        return -np.where(z < 1.0, 1.0, 0.0)
    if link == SMOOTH_HINGE:
        return -np.clip(1.0 - z, 0.0, 1.0)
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
