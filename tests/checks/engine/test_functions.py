"""`Convex` gives only functions of its class, and leaves none of them out."""

import itertools
import math

import numpy as np
import pytest

from checks import About, Convex, Inequality, Real, Reals, Size, claim, verify

CLASSES = [(math.inf, 0.0), (math.inf, 0.5), (2.0, 0.0), (2.0, 0.5)]
D = Size(1, 2)


def slack(a, b, L, lam):
    """For λ < L, triples come from a function of the class exactly when no slack is negative."""
    step, change = a.point - b.point, a.gradient - b.gradient
    curved = change @ change / L + lam * (step @ step) - 2 * lam * (change @ step) / L
    return (1 - lam / L) * (a.value - b.value - b.gradient @ step) - curved / 2


def least_slack(f, L, lam):
    return min(slack(a, b, L, lam) for a, b in itertools.permutations(f.asked, 2))


@pytest.mark.parametrize(("L", "lam"), CLASSES)
def test_the_answers_meet_the_interpolation_conditions_and_no_stronger_ones(L, lam):
    kind, rng = Convex(2, smoothness=L, strong_convexity=lam, points=6), np.random.default_rng(0)
    slacks = []
    for _ in range(60):
        f = kind.completed(kind.argument(kind.decode(rng.uniform(0.2, 0.8, kind.width), {})), {})
        for x in rng.normal(size=(6, 2)):
            f(x)
        stronger = least_slack(f, min(0.99 * L, 3), lam), least_slack(f, L, lam + 0.01)
        slacks.append([least_slack(f, L, lam), *stronger])
    own, smoother, more_convex = np.min(slacks, axis=0)
    assert own > -1e-12 and smoother < -1e-6 and more_convex < -1e-6


@pytest.mark.parametrize(("L", "lam"), CLASSES)
@pytest.mark.parametrize("power", [1, 2])
def test_the_triples_of_any_function_are_those_of_one_that_is_searched(L, lam, power):
    """The pieces are read off the triples of a smoothed norm, or of the steepest quadratic."""
    rng, curvature = np.random.default_rng(1), min(L - lam, 3)
    points = rng.normal(size=(5, 3))
    radii = np.linalg.norm(points, axis=1)
    values = curvature * (np.sqrt(1 + radii**2) - 1 if power == 1 else radii**2 / 2)
    gradients = curvature * points / (np.sqrt(1 + radii**2)[:, None] if power == 1 else 1)
    offsets = np.sum(gradients * points, axis=1) - values
    scale = 1 if math.isinf(L) else L - lam
    offsets -= np.sum(gradients**2, axis=1) / (2 * (L - lam))
    value = {"minimiser": [0] * 3, "minimum": 0, "slopes": (gradients / scale).tolist()}
    value["offsets"] = (offsets / scale).round(14).tolist()
    kind = Convex(3, smoothness=L, strong_convexity=lam, points=5)
    f = kind.completed(kind.argument(kind.check(value, None)), {})
    assert [f(x) for x in points] == pytest.approx(values + lam * radii**2 / 2)
    assert np.array([f.grad(x) for x in points]) == pytest.approx(gradients + lam * points)


def test_two_kinks_can_have_different_subgradients_and_each_keeps_its_own():
    kind = Convex(2, points=2)
    value = {"minimiser": [0, 0], "minimum": 0, "slopes": [[1, 1], [1, -1]], "offsets": [0, 0]}
    f = kind.completed(kind.argument(value), {})
    assert [f.grad(np.array([x, 0.0]))[1] for x in (1, 2, 1)] == [1, -1, 1]


def descent(k):
    @claim("c", f=Convex(D, smoothness="L", points=2), L=Real(0.1, 10), x=Reals(D))
    def step(f, L, x):
        """The worst case of one step is L‖x − x*‖²/6."""
        distance = x - f.minimiser
        return Inequality(k * (f(x - f.grad(x) / L) - f.minimum), L * (distance @ distance) / 6)

    return step


def test_the_search_reaches_the_worst_case_of_a_gradient_step():
    false = verify(descent(1.001))
    assert (false.verdict, false.confirmed) == ("refuted", "ball")
    assert "points, values and gradients of f" in false.message
    about = About(cases=(500, 500), examples=(false.witness,))
    true = verify(claim("c", about, **descent(1).inputs)(descent(1).function))
    assert true.verdict == "holds" and true.tightness > 0.999


def test_asking_about_too_many_points_or_the_wrong_shape_is_a_mistake():
    def steps(f, x):
        return Inequality(f(x) + f(x + 1) + f(x + 2), math.inf)

    for f, words in ((Convex(2, points=2), "raise points="), (Convex(3), "the same Size")):
        result = verify(claim("c", f=f, x=Reals(2, 0, 1))(steps))
        assert result.verdict == "inconclusive" and words in result.message
