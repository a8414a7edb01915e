import json
import math

import cvxpy as cp
import numpy as np
import pytest

from tests.unigrad.problems import DOMAINS, points_of
from unigrad import Ball, Box, Simplex
from unigrad.domains import domain_from_json


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_the_geometry_agrees_with_sampled_points(domain):
    points = points_of(domain, 600)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    assert 0.99 * domain.diameter < distances.max() <= domain.diameter * (1 + 1e-12)
    probes = np.vstack([np.random.default_rng(1).standard_normal((20, 3)), domain.centre])
    far = domain.farthest(probes)
    assert domain.contains(far)
    reach = np.linalg.norm(probes[:, None] - points, axis=2).max(axis=1)
    assert np.all(reach <= np.linalg.norm(far - probes, axis=1) + 1e-12)


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_the_extent_agrees_with_the_cvxpy_constraints(domain):
    x = cp.Variable(3)
    for v in np.random.default_rng(0).standard_normal((3, 3)):
        ends = [
            cp.Problem(goal(v @ x), domain.constraints(x)) for goal in (cp.Minimize, cp.Maximize)
        ]
        assert domain.extent(v) == pytest.approx([end.solve(cp.CLARABEL) for end in ends], abs=1e-6)


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_a_domain_survives_json(domain):
    again = domain_from_json(json.loads(json.dumps(domain.to_json())))
    assert again == domain
    assert hash(again) == hash(domain)
    assert domain != Ball(3, 9.0)


def test_equal_boxes_hash_alike_whatever_the_sign_of_zero():
    assert len({Box([0.0], [1.0]), Box([-0.0], [1.0])}) == 1


def test_a_domain_shares_no_memory_with_its_caller():
    lower, y = np.zeros(2), np.full(2, 3.0)
    box = Box(lower, [1, 1])
    lower[:] = box.centre[:] = -5
    assert box.project(y).tolist() == [1, 1]
    assert box.project(-y).tolist() == [0, 0]
    assert (y.tolist(), box.centre.tolist()) == ([3, 3], [0.5, 0.5])


@pytest.mark.parametrize("point", [[2, 0], [0, 0, 0], [math.nan, 0], [[0, 0], [0, 2]], 0.0])
def test_contains_says_no(point):
    assert not Ball(2).contains(point)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Ball(0), "dim"),
        (lambda: Ball(2.5), "dim"),
        (lambda: Ball(True), "dim"),
        (lambda: Ball(10**8), "limit"),
        (lambda: Ball(2, 0), "radius"),
        (lambda: Ball(2, math.inf), "radius"),
        (lambda: Ball(2, "1"), "radius"),
        (lambda: Simplex(-1), "dim"),
        (lambda: Box([], []), "lower"),
        (lambda: Box([0, 0], [1]), "upper"),
        (lambda: Box([[0]], [[1]]), "lower"),
        (lambda: Box([0, 2], [1, 1]), "lower ≤ upper"),
        (lambda: Box([1, 1], [1, 1]), "lower < upper"),
        (lambda: Box([0], [math.inf]), "finite"),
        (lambda: Ball(2).project([1, 2, 3]), "shape"),
        (lambda: Ball(2).project([1, math.nan]), "finite"),
        (lambda: Ball(2).project([1, 2], np.eye(3)), "metric"),
        (lambda: Ball(2).project([1, 2], [[1, 2], [2, 1]]), "positive definite"),
        (lambda: Ball(2).project([1, 2], [[1, 0.5], [0, 1]]), "symmetric"),
        (lambda: Simplex(2).project([3e17, 4e17], [[2, 0.5], [0.5, 1]]), "far out"),
        (lambda: domain_from_json({"shape": "torus"}), "does not describe"),
        (lambda: domain_from_json({"shape": "ball"}), "does not describe"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(("radius", "size"), [(1, 1e300), (1e-200, 1e-190), (1e200, 1e210)])
def test_lengths_whose_squares_no_float_holds(radius, size):
    ball, way, metric = Ball(2, radius), np.array([0.6, 0.8]), np.diag([4.0, 2.25])
    assert ball.project(size * way) / radius == pytest.approx(way)
    assert ball.project(size * way, 1e200 * metric) / radius == pytest.approx(way[::-1])
    assert ball.project(radius * way / 2) / radius == pytest.approx(way / 2)
    assert Ball(2).minimiser(size * way) == pytest.approx(-way)
    assert Box([0, 0], size * way).diameter / size == pytest.approx(1)
