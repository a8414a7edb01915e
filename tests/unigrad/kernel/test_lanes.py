"""Lanes against NumPy and mpmath, and eight lanes against one."""

import copy
import pickle

import mpmath
import numpy as np
import pytest

import unigrad
from tests.unigrad.problems import learner_for, some_losses
from unigrad.kernel import assembly
from unigrad.kernel.base.rules import in_metrics
from unigrad.kernel.compiler import Steps, flat, stack
from unigrad.kernel.compiler.lanes import any_of, exp, larger, max_of, smaller, sqrt, sum_of, where
from unigrad.kernel.domains import faces
from unigrad.kernel.domains.projection import new_metrics, region_of


def exponentials(values):
    for b in range(len(values)):
        values[b] = exp(values[b])


def everything(out, a, b):
    x, y = a[0], b[0]
    out[0] = where((x < y) & ~(x == 0.0) | (y >= 2.0), -x * y + 1.0, abs(x) / y**2)
    out[1] = larger(x, y) - smaller(x, 0.5) + sqrt(abs(y))
    out[2] = sum_of(x) + 10.0 * max_of(y) + 100.0 * any_of(x > 1.0) + 1000.0 * any_of(x != x)


def test_every_operation_agrees_with_numpy():
    for seed in range(20):
        a, b = (stack(1, fill=row) for row in np.random.default_rng(seed).normal(size=(2, 8)))
        a[0, seed % 8] = 0.0
        ours, plain = stack(3), np.zeros((3, 8))
        Steps([(everything, ours, a, b)])()
        everything(plain, np.asarray(a), np.asarray(b))
        assert np.asarray(ours) == pytest.approx(plain, rel=1e-13)


def test_the_exponential_is_within_two_roundings():
    rng = np.random.default_rng(0)
    near = np.sort(rng.uniform(-0.02, 0.02, 400))
    points = np.concatenate(
        [rng.uniform(-708, 709, 800), rng.uniform(-2, 2, 392), near, np.zeros(8)]
    )
    values = stack(200, fill=points.reshape(-1, 8))
    Steps([(exponentials, values)])()
    with mpmath.workdps(40):
        errors = [
            abs(found / mpmath.exp(x) - 1) for x, found in zip(points, flat(values), strict=True)
        ]
    assert max(errors) < 2 * 2.0**-52 and flat(values)[-1] == 1.0


def test_the_exponential_of_a_spare_lane_is_zero():
    values = stack(1, fill=[-np.inf, -1e300, -746, -709, -np.inf, -1e17, -1e4, -2000])
    Steps([(exponentials, values)])()
    assert not values.any()


@pytest.mark.parametrize("shape", ["ball", "box", "simplex"])
@pytest.mark.parametrize("condition", [1.5, 30.0, 1e6])
def test_each_lane_is_projected_as_the_reference_does(shape, condition):
    rng = np.random.default_rng(0)
    for d in (2, 5, 12):
        sides = -rng.uniform(0, 1, d), rng.uniform(0, 1, d)
        domain = {
            "ball": unigrad.Ball(d),
            "box": unigrad.Box(*sides),
            "simplex": unigrad.Simplex(d),
        }[shape]
        turns = np.linalg.qr(rng.normal(size=(8, d, d)))[0]
        U = turns * np.geomspace(1, condition, d) @ turns.swapaxes(1, 2)
        y = domain.centre + rng.normal(size=(8, d)) * np.geomspace(0.01, 30, 8)[:, None]
        metrics, lower = new_metrics(1, d, 8, region_of(domain).kind), np.tri(d, dtype=bool)
        metrics.matrix[0], metrics.inverse[0] = U[:, lower].T, np.linalg.inv(U)[:, lower].T
        metrics.least[:], points = 1.0, stack(1, d, fill=y.T)
        Steps([(in_metrics(region_of(domain)), region_of(domain), metrics, points)])()
        alone = [domain.project(*pair) for pair in zip(y, U, strict=True)]
        assert np.abs(points[0].T - alone).max() < 1e-13 * condition


def by_descent_alone(region, metrics, points):
    faces._start(region, points[0], metrics.work)
    faces._by_descent(region, metrics, 0, points[0], True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "domain", [unigrad.Box([0, -1, 2, 0, 0], [1, 1, 2, 3, 1]), unigrad.Simplex(5)]
)
def test_the_method_of_last_resort_finds_the_same_point(domain):
    rng = np.random.default_rng(0)
    for _ in range(200):
        root, y = rng.normal(size=(5, 5)), 3 * rng.normal(size=5)
        U, metrics = root @ root.T + 0.01 * np.eye(5), new_metrics(1, 5, 1, region_of(domain).kind)
        flat(metrics.matrix)[:], flat(metrics.work.vectors[faces.Y])[:] = U.flat, y
        points = stack(1, 5, width=1, fill=y[:, None])
        Steps([(by_descent_alone, region_of(domain), metrics, points)])()
        assert flat(points) == pytest.approx(domain.project(y, U), abs=1e-10)


@pytest.mark.parametrize("method", ["bregman", "correct++", "anytime", "maler", "conference"])
def test_a_bank_of_one_lane_plays_as_one_of_eight(method, monkeypatch):
    losses, found = some_losses("logistic-l2", 70, 5), []
    for width in (1, 8):
        monkeypatch.setattr(assembly, "bank_width", lambda *_, width=width: width)
        learner = learner_for(method, losses, unigrad.Ball(5, 0.3), kappa=1.0, c0=1.0)
        assert learner.player._state.bank.decision.shape[-1] == width
        found.append(unigrad.run(learner, losses).decisions)
    assert np.abs(found[0] - found[1]).max() < 1e-12 < np.ptp(found[0])


def test_an_anytime_bank_may_change_its_width_as_it_grows(monkeypatch):
    losses, ball = some_losses("logistic-l2", 70, 5), unigrad.Ball(5, 0.3)
    steady = unigrad.run(learner_for("anytime", losses, ball), losses).decisions
    monkeypatch.setattr(assembly, "_GROWN_FROM_THE_START", 0)
    monkeypatch.setattr(assembly, "bank_width", lambda _, newton, dim: 1 if newton % 2 else 8)
    changing = unigrad.run(learner_for("anytime", losses, ball), losses).decisions
    assert np.abs(steady - changing).max() < 1e-12


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_steps_refuse_to_be_copied(duplicate):
    with pytest.raises(TypeError, match="addresses"):
        duplicate(Steps([(exponentials, stack(1))]))


@pytest.mark.parametrize("array", [stack(4)[::2], np.zeros(8, np.float32)])
def test_an_array_that_a_rule_would_misread_is_refused(array):
    with pytest.raises(TypeError, match="float64 or int64, in C order"):
        Steps([(exponentials, array)])
