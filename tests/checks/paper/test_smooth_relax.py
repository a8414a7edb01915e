"""The claim on Lemma 7 uses closed forms. Here its witness is built as a function and measured."""

import numpy as np
import pytest

from checks.paper.lemmas.smoothness import relaxed

FIRST, SECOND, K1, K2 = 0.5, 1.5, 0.01, 0.1
L, G = 1.01, 1.005
NORMALS, WIDTHS = np.array([[K1, 1], [K2, 1]]), np.array([FIRST, SECOND])
STARTS = np.array([0, K2 / K1 * (FIRST + G / L) - G / L])
X, Y = np.zeros(2), np.array([(STARTS[1] + SECOND) / K2, 0])


def value(point):
    z = point @ NORMALS.T - STARTS
    slope = np.clip(z, 0, WIDTHS)
    return np.sum(slope * (z - slope / 2), axis=-1) - point @ (WIDTHS @ NORMALS) / 2


def gradient(point):
    return np.clip(point @ NORMALS.T - STARTS, 0, WIDTHS) @ NORMALS - WIDTHS @ NORMALS / 2


def test_the_witness_meets_the_lemmas_assumptions():
    rng = np.random.default_rng(0)
    on_segment = np.linspace(X, Y, 10_001)
    assert np.linalg.norm(gradient(on_segment), axis=1).max() <= G
    # Pairs in a rectangle that holds X₊: near ones see the curvature, far ones the convexity.
    low, high = X - G / L, Y + G / L
    a = rng.uniform(low, high, (400_000, 2))
    b = np.clip(a + rng.standard_normal(a.shape) * 10 ** rng.uniform(-3, 2, (len(a), 1)), low, high)
    change = np.linalg.norm(gradient(a) - gradient(b), axis=1)
    assert np.all(change <= L * np.linalg.norm(a - b, axis=1) + 1e-12)
    assert np.all(value(b) - value(a) - np.sum(gradient(a) * (b - a), axis=1) >= -1e-12)


def test_the_closed_forms_are_the_functions_own():
    stated = relaxed(first=FIRST, second=SECOND, k1=K1, k2=K2)
    divergence = value(Y) - value(X) - gradient(X) @ (Y - X)
    assert stated.lhs == pytest.approx(np.sum((gradient(Y) - gradient(X)) ** 2))
    assert stated.rhs == pytest.approx(2 * L * divergence)
    assert stated.lhs > 1.1 * stated.rhs
