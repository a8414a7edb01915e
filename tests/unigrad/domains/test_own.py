"""Domains of a user's own, against built-in ones that are the same set, and against cvxpy."""

import functools

import cvxpy as cp
import numpy as np
import pytest

import unigrad
from adversaries import Arena, DynamicRegret, lower_bound, worst_case
from tests.unigrad.problems import play, some_losses
from unigrad import Ball, Box, ConvexDomain, Simplex, SolverError, best_fixed
from unigrad.losses import Custom, Hinge, Linear, Logistic, Quadratic

SHAPES = {
    "ball": Ball(3, 0.7),
    "box": Box([100.0, -1.0, 0.0], [100.5, 1.0, 0.25]),
    "simplex": Simplex(3),
    "tiny": Ball(3, 1e-4),
}
RNG = functools.partial(np.random.default_rng, 0)


def twin(shape):
    return ConvexDomain(shape.dim, shape.constraints, shape.diameter, shape.centre)


def diamond(dim=3):
    return ConvexDomain(dim, lambda x: [cp.norm1(x) <= 1], diameter=2.0)


class Raised(Ball):
    """The part of the unit disc above the line x₂ = 0.6, which leaves out the ball's centre."""

    def project(self, x, metric=None):
        assert x.shape == (2,)
        y = super().project(x)
        return y if y[1] >= 0.6 else np.array([np.clip(x[0], -0.8, 0.8), 0.6])


def raised_by_cvxpy():
    return ConvexDomain(2, lambda x: [cp.norm(x) <= 1, x[1] >= 0.6], diameter=2.0)


@pytest.mark.parametrize("name", SHAPES)
def test_constraints_give_the_projections_and_minimisers_of_the_closed_forms(name):
    shape, rng = SHAPES[name], RNG()
    own, close = twin(shape), functools.partial(pytest.approx, abs=1e-5 * shape.diameter)
    for distance in (0.0, 0.2, 1.0, 30.0, 1e5):
        y, root = shape.centre + distance * shape.diameter * rng.normal(size=3), rng.random((3, 3))
        U = root @ root.T + 0.1 * np.eye(3)
        assert own.project(y) == close(shape.project(y))
        assert own.project(y, U) == close(shape.project(y, U))
    v, points = rng.normal(size=(2, 5, 3))
    assert np.array(own.extent(v)) == pytest.approx(np.array(shape.extent(v)), abs=1e-8)
    reach, true = (np.linalg.norm(d.farthest(points) - points, axis=1) for d in (own, shape))
    assert np.all(reach >= true - 1e-9) and np.all(reach <= true + shape.diameter)


@pytest.mark.parametrize("method", ["bregman++", "correct", "ons"])
def test_a_method_plays_on_constraints_as_on_the_same_built_in_set(method):
    losses, ball = some_losses("quadratic", 12), Ball(3, 0.3)
    told = {"horizon": 12, "lipschitz": losses.lipschitz(ball), "curvature": 0.3}
    told["smoothness"] = losses.smoothness(ball)
    own, ours = (unigrad.make(method, domain, **told) for domain in (twin(ball), ball))
    assert (own.engine, ours.engine) == ("numpy", "compiled")
    assert unigrad.run(own, losses).decisions == pytest.approx(play(ours, losses), abs=1e-6)


def test_the_centre_is_the_projection_of_the_origin_unless_one_is_given():
    assert raised_by_cvxpy().centre == pytest.approx([0, 0.6], abs=1e-7)
    assert Raised(2).centre.tolist() == [0, 0.6]
    given = ConvexDomain(2, lambda x: [cp.norm1(x) <= 1], centre=[0.5, 0.25])
    assert given.centre == pytest.approx([0.5, 0.25]) and given.diameter == pytest.approx(8**0.5)


def test_a_subclass_is_played_and_scored_in_its_own_set():
    down = Linear(np.tile([0.6, 0.8], (30, 1)))
    decisions = unigrad.run(unigrad.make("ogd", Raised(2), lipschitz=1.0), down).decisions
    assert decisions[:, 1].min() >= 0.6 and Raised(2).contains(decisions)
    assert best_fixed(down, Raised(2)).point == pytest.approx([-0.8, 0.6])
    assert not Raised(2).contains([0.0, 0.0])


def all_kinds(dim):
    rng = RNG()
    rows, labels = rng.normal(size=(25, dim)) + 0.5, rng.choice([-1.0, 1.0], 25, p=[0.7, 0.3])
    smooth = Logistic(rows, labels)
    return {
        "linear": Linear(rows),
        "quadratic": Quadratic(rows, 0.5),
        "logistic": smooth,
        "hinge": Hinge(3 * rows, labels),
        "custom": Custom(smooth.value, smooth.gradient, rounds=25, dim=dim, lipschitz=9.0),
    }


@pytest.mark.parametrize("kind", all_kinds(2))
@pytest.mark.parametrize("make", [diamond, raised_by_cvxpy, functools.partial(Raised, 2)])
def test_the_comparator_brackets_the_optimum_that_cvxpy_finds(make, kind):
    domain = make()
    losses, x = all_kinds(domain.dim), cp.Variable(domain.dim)
    if isinstance(domain, Raised) and kind == "hinge":
        with pytest.raises(SolverError, match=r"constraints\(x\)"):
            best_fixed(losses[kind], domain)
        return
    constraints = (raised_by_cvxpy() if isinstance(domain, Raised) else domain).constraints(x)
    total = losses["logistic" if kind == "custom" else kind].expression(x)
    optimum = cp.Problem(cp.Minimize(total), constraints).solve(cp.CLARABEL)
    best = best_fixed(losses[kind], domain)
    assert best.value == pytest.approx(optimum, abs=1e-4) and domain.contains(best.point)
    assert best.value - best.gap <= optimum + 1e-6


@pytest.mark.parametrize("kind", ["convex", "exp-concave", "strongly-convex"])
@pytest.mark.parametrize("make", [diamond, functools.partial(Raised, 2)])
def test_the_worst_case_reports_the_regret_in_the_users_set(make, kind):
    domain = make()
    new = functools.partial(unigrad.make, "ogd", domain, lipschitz=1.0)
    found = worst_case(new, domain, rounds=8, kind=kind, evaluations=12)
    losses = found.instance.losses
    regret = unigrad.run(new(), losses).total - best_fixed(losses, domain).value
    assert found.finding is None and found.regret == pytest.approx(regret, abs=1e-5)
    assert regret > 0.2


def test_a_learner_that_leaves_the_users_set_is_found():
    new = functools.partial(unigrad.make, "ogd", Ball(2), lipschitz=1.0)
    assert "outside" in str(worst_case(new, Raised(2), rounds=8, evaluations=4).finding)


def test_moving_comparators_stay_in_the_users_set():
    case = Arena(diamond(2)).instance("reversal", np.array([[0.6, 0.8], [-0.6, -0.8]]))
    # Each round's best vertex gains 0.8. In the disc it would be 1.
    assert DynamicRegret(2.0)(0.0, case) == pytest.approx(1.6, abs=1e-5)


@pytest.mark.parametrize(
    ("constraints", "options", "cause"),
    [
        (lambda x: [x >= 1, x <= 0], {}, "is empty"),
        (lambda x: [x >= 0], {"diameter": 1.0}, "is unbounded"),
        (lambda x: [x == 1], {}, "single point"),
        (lambda x: [cp.norm(x) >= 1], {}, "convex cvxpy constraints"),
        (lambda x: None, {}, "convex cvxpy constraints"),
        (lambda x: [cp.norm(x) <= 1], {"diameter": 1.0}, "2 wide"),
        (lambda x: [cp.norm(x) <= 1], {"centre": [1, 1]}, "point of the set"),
    ],
)
def test_bad_constraints_are_refused_with_the_cause(constraints, options, cause):
    with pytest.raises(ValueError, match=cause):
        ConvexDomain(2, constraints, **options)


def test_what_would_speak_of_another_set_is_refused():
    class Halved(Ball):
        def constraints(self, x):
            return [*super().constraints(x), x >= 0]

    for domain, cause in [(Halved(2), "not project"), (unigrad.Domain([0, 0], 1), "project")]:
        with pytest.raises(ValueError, match=cause):
            unigrad.make("ogd", domain, lipschitz=1)
    patched = Ball(2)
    patched.project = np.abs
    for domain in (Raised(2), patched):
        with pytest.raises(ValueError, match="domain of your own"):
            unigrad.make("ogd", domain, lipschitz=1, engine="compiled")
    with pytest.raises(ValueError, match="No lower bound"):
        lower_bound(Arena(Raised(2)), 10)
    assert Raised(2) != Ball(2)
