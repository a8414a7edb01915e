"""The separating sequences have the constants that they state, and set apart what they should."""

import numpy as np
import pytest
from hypothesis import given, settings

import adversaries
from adversaries import Arena, strategies
from tests.unigrad.problems import points_of
from unigrad import Ball, best_fixed

DISC = Ball(2)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(strategies.separators(max_rounds=24))
def test_the_stated_constants_hold_at_points_all_over_the_domain(instance):
    losses, points = instance.losses, points_of(instance.domain, 9)
    gradients = [losses.gradients(x) for x in points]
    slack = 1e-9 * instance.lipschitz * (1 + instance.domain.diameter)
    assert np.linalg.norm(gradients, axis=2).max() <= instance.lipschitz + slack
    for x, y, g, h in zip(points, points[1:], gradients, gradients[1:], strict=False):
        step = y - x
        change = np.linalg.norm(h - g, axis=1).max()
        assert change <= instance.smoothness * np.linalg.norm(step) + slack
        bend = step @ step if instance.kind == "strongly-convex" else (g @ step) ** 2
        above = losses.values(y) - losses.values(x) - g @ step
        assert np.all(above >= instance.curvature / 2 * bend - slack)
    if instance.variation is not None:
        measured = np.sum(np.diff(gradients[0], axis=0) ** 2)
        assert instance.variation == pytest.approx(measured, rel=1e-9, abs=slack**2)


def test_turning_holds_the_variation_while_the_gradients_and_their_variance_grow():
    for rounds in (2**12, 2**16):
        found = adversaries.turning(Arena(DISC), rounds, 500.0)
        assert 485 < found.variation <= 500  # whole turns, and chords a little shorter than arcs
        assert found.losses.variance(DISC).upper == pytest.approx(0.85**2 * rounds, rel=0.01)
        assert found.losses.small_loss(DISC, 1.0, 0.5).lower > rounds


def test_a_chirp_has_a_variation_of_order_log_t():
    arena = Arena(DISC, "strongly-convex")
    short, long = (
        adversaries.chirp(arena, rounds, pace=4.0).variation for rounds in (2**13, 2**16)
    )
    assert long - short == pytest.approx(arena.amplitude**2 * 16 * np.log(8), rel=0.01)


@pytest.mark.parametrize(("dim", "period"), [(2, 10), (2, 100), (5, 100)])
def test_a_rare_feature_has_its_condition_number_and_uses_every_direction(dim, period):
    rows = adversaries.rare_feature(Arena(Ball(dim), "exp-concave"), 4000, period).losses.table.rows
    assert np.linalg.cond(rows.T @ rows) == pytest.approx((period - 1) / (dim - 1), rel=0.01)


def test_isotropic_noise_is_the_same_in_every_direction():
    vectors = adversaries.isotropic(Arena(Ball(6)), 120, pull=0.25, seed=3).losses.vectors
    assert np.cov(vectors.T, bias=True) == pytest.approx(0.75**2 / 6 * np.eye(6), abs=1e-12)


def test_the_best_point_is_on_the_boundary_with_a_gradient_that_does_not_vanish():
    losses = adversaries.on_the_boundary(Arena(DISC, "strongly-convex", curvature=0.25), 50).losses
    best = best_fixed(losses, DISC).point
    assert (
        np.linalg.norm(best) == pytest.approx(1)
        and losses.gradients(best).mean(axis=0) @ best < -0.3
    )


def test_logistic_takes_every_signal_of_its_arena():
    arena, signal, x = Arena(DISC, "exp-concave"), [[0.6, 0.8], [0.0, -1.0]], np.array([0.3, 0.5])
    expected = np.log1p(np.exp(arena.amplitude * np.dot(signal, x)))
    assert adversaries.logistic(arena, signal).losses.values(x) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: adversaries.turning(Arena(DISC), 10, 1.0, size=1.5), "at most 1"),
        (lambda: adversaries.rare_feature(Arena(DISC), 10, 2), "exp-concave arena"),
        (lambda: adversaries.isotropic(Arena(DISC), 10, pull=2), "at most 1"),
        (lambda: adversaries.on_the_boundary(Arena(DISC, "strongly-convex"), 10), "inside"),
        (lambda: adversaries.logistic(Arena(DISC), np.ones((3, 2))), "norm"),
    ],
)
def test_bad_arguments_name_their_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()
