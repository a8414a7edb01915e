"""Projections meet their optimality condition: no point of the domain lies further downhill."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.unigrad.argmins import FeasibleSet
from tests.unigrad.problems import DOMAINS
from tests.unigrad.strategies import SEEDS, domains, magnitudes

seeded = settings(max_examples=600, derandomize=True, database=None, deadline=None)


def random_metric(rng, dim, condition):
    rotation, _ = np.linalg.qr(rng.standard_normal((dim, dim)))
    spectrum = condition ** np.r_[0, rng.random(max(dim - 2, 0)), 1][:dim]
    matrix = rotation * spectrum @ rotation.T
    return (matrix + matrix.T) / 2


def check_optimality(domain, y, x, metric):
    """max over u of ⟨U(x − y), x − u⟩ is 0, up to the rounding of U(x − y) over a diameter."""
    assert domain.contains(x, 1e-13)
    slope = metric @ (x - y)
    size = np.linalg.norm(y) + np.linalg.norm(x) + domain.diameter
    allowed = 1e-11 * np.linalg.norm(metric, 2) * size * domain.diameter
    assert slope @ (x - domain.minimiser(slope)) <= allowed


@seeded
@given(domain=domains(), distance=magnitudes(-3, 12), seed=SEEDS)
def test_the_euclidean_projection_is_optimal(domain, distance, seed):
    noise = np.random.default_rng(seed).standard_normal(domain.dim)
    y = domain.centre + distance * domain.diameter * noise
    x = domain.project(y)
    check_optimality(domain, y, x, np.eye(domain.dim))
    assert np.abs(domain.project(x) - x).max() <= 1e-14 * domain.diameter


@seeded
@given(
    domain=domains(),
    distance=magnitudes(-2, 8),
    condition=st.sampled_from([1.0, 1.01, 2.0, 10.0, 1e4, 1e8]),
    scale=magnitudes(-6, 6),
    seed=SEEDS,
)
def test_the_matrix_norm_projection_is_optimal(domain, distance, condition, scale, seed):
    rng = np.random.default_rng(seed)
    y = domain.centre + distance * domain.diameter * rng.standard_normal(domain.dim)
    metric = scale * random_metric(rng, domain.dim, condition)
    check_optimality(domain, y, domain.project(y, metric), metric)


@seeded
@given(
    domain=domains(),
    distance=magnitudes(-6, 4),
    condition=st.sampled_from([1.0, 1.01, 2.0, 10.0, 1e4, 1e8]),
    seed=SEEDS,
)
def test_a_planted_projection_is_found(domain, distance, condition, seed):
    """If n is an outward normal at x, then x + U⁻¹n projects to x. Rounding grows with cond U."""
    rng = np.random.default_rng(seed)
    outside = domain.centre + domain.diameter * rng.standard_normal(domain.dim)
    x, metric = domain.project(outside), random_metric(rng, domain.dim, condition)
    y = x + distance * np.linalg.solve(metric, outside - x)
    size = np.linalg.norm(y) + (1 + distance) * domain.diameter
    assert np.abs(domain.project(y, metric) - x).max() <= 1e-13 * condition * size


@pytest.mark.parametrize("condition", [1.0, 1.5, 100.0, 1e8])
@pytest.mark.parametrize("shape", DOMAINS)
def test_cvxpy_finds_no_nearer_point(shape, condition):
    domain, rng = DOMAINS[shape], np.random.default_rng(0)
    slow = FeasibleSet(domain.to_json())
    for _ in range(20):
        y, metric = 2 * rng.standard_normal(3), random_metric(rng, 3, condition)
        ours, theirs = domain.project(y, metric) - y, domain.project(slow.project(y, metric)) - y
        assert ours @ metric @ ours <= theirs @ metric @ theirs * (1 + 1e-9) + 1e-14 * condition


@pytest.mark.parametrize("shape", DOMAINS)
def test_ties_and_points_of_the_boundary_are_projected(shape):
    domain, metric = DOMAINS[shape], random_metric(np.random.default_rng(0), 3, 100.0)
    corner = domain.minimiser(np.array([1.0, -2.0, 3.0]))
    for y in (np.zeros(3), np.full(3, 5.0), np.array([7.0, 7.0, -7.0]), corner, domain.centre):
        check_optimality(domain, y, domain.project(y), np.eye(3))
        check_optimality(domain, y, domain.project(y, metric), metric)
