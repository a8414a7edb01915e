"""Algorithms that are written once: run on floats, attacked on many sets, and proved."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pytest

from checks import (
    About,
    Convex,
    ConvexSet,
    InBall,
    Inequality,
    Real,
    Reals,
    Size,
    any_root,
    because,
    claim,
    library,
    prove,
    recurrence,
    verify,
)
from checks.engine.inputs.sets import OneSet
from tests.checks.engine.proofs import algorithms
from tests.corpus import classical, later_theorems
from tests.corpus.proving import claims_of, just_false, provers_alone

d, T = Size(1), Size(1)
BEYOND_THE_ENGINE = ("kt/round", "kt/wealth", "kt/regret", "ader/regret")
TRUE = [
    c
    for m in (library, classical, later_theorems, algorithms)
    for c in claims_of(m)
    if c.name not in BEYOND_THE_ENGINE
]


@pytest.mark.slow
@pytest.mark.parametrize("true", TRUE, ids=str)
def test_it_is_proved(true):
    result = prove(true)
    assert result.verdict == "proved", result.message


@pytest.mark.slow
@pytest.mark.parametrize("true", [algorithms.descent, library.abel, library.projection], ids=str)
def test_a_twin_that_is_false_by_a_little_is_not_proved(true):
    assert not provers_alone(just_false(true)).proof


def test_on_floats_it_is_a_loop_whose_step_may_write_into_its_state():
    class State(NamedTuple):
        x: np.ndarray
        count: float

    def step(state, g, weight):
        x = state.x
        x += weight * g
        return State(x, state.count + 1)

    found = recurrence(step, State(np.zeros(2), 0), np.eye(2), [2, 3])
    assert found.x.tolist() == [[0, 0], [2, 0], [2, 3]] and found.count.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((lambda x: x, 0), "a row for each round"),
        ((lambda x, a, b: x, 0, [1], [1, 2]), "the lengths"),
        ((lambda x, a: x + a, 0, np.eye(2)), "changes the shape"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(TypeError, match=cause):
        recurrence(*arguments)


@pytest.mark.parametrize("shape", ["ball", "box", "segment", "simplex", "half-space"])
@pytest.mark.parametrize("metric", [None, np.array([[2, 1, 0], [1, 3, 1], [0, 1, 1.0]])])
def test_the_sets_of_the_search_project_as_a_solver_does(shape, metric):
    centre, axis, x, share = (
        np.array([1.0, -2, 0]),
        np.array([2, -1, 2]) / 3,
        cp.Variable(3),
        cp.Variable(),
    )
    inside = {
        "ball": [cp.norm(x) <= 1],
        "box": [cp.abs(x) <= abs(axis)],
        "segment": [x == share * axis, cp.abs(share) <= 1],
        "simplex": [x >= 0, cp.sum(x) == np.sqrt(2)],
        "half-space": [axis @ x <= 0],
    }[shape]
    points = np.random.default_rng(0).normal(size=(4, 3)) * 2
    for y, found in zip(
        points, OneSet(shape, 2.0, centre, axis).project(points, metric), strict=True
    ):
        distance = cp.quad_form(x + centre - y, np.eye(3) if metric is None else metric)
        cp.Problem(cp.Minimize(distance), inside).solve(cp.CLARABEL)
        assert found == pytest.approx(x.value + centre, abs=2e-4)


@pytest.mark.slow
def test_the_search_breaks_a_wrong_rate_at_a_long_horizon():
    @claim(
        "logarithmic", About(prove=False), X=ConvexSet(d, diameter=2), g=InBall((T, d)), v=Reals(d)
    )
    def logarithmic(X, g, v):
        steps = 2 / np.sqrt(np.arange(1, len(g) + 1))
        x = recurrence(lambda x, g, eta: X.project(x - eta * g), X.project(0 * v), g, steps)
        return Inequality(np.sum(g * (x[:-1] - X.project(v))), 6 * (1 + np.log(len(g))))

    result = verify(logarithmic)
    assert result.verdict == "refuted" and len(result.witness["g"]) > 50


def test_the_search_breaks_what_is_true_only_on_a_ball():
    @claim("radial", About(prove=False), X=ConvexSet(2), y=Reals(2, -5, 5))
    def radial(X, y):
        image, twice = X.project(y), X.project(2 * y - X.project(y) + np.array([0, 1e-3]))
        return Inequality(np.linalg.norm(image - twice), 0.99e-3)

    assert verify(radial).verdict == "refuted"


def test_a_sequence_of_functions_is_not_one_function():
    @claim("same", f=Convex((T, d)), x=Reals(d))
    def same(f, x):
        return Inequality(f(x), f[0](x))

    assert not provers_alone(same).proof and verify(same).verdict == "refuted"


def test_a_state_keeps_a_sign_only_if_its_step_does():
    def falling(a):
        return Inequality(0, recurrence(lambda x, a: x - a, 1, a))

    def then_divided(a):
        return Inequality(1 / recurrence(lambda x, a: x * a, 1, a), 1e300)

    for function in (falling, then_divided):
        assert not provers_alone(claim("sign", a=Reals(T, 0, 1))(function)).proof


@pytest.mark.parametrize(
    ("start", "change", "where"),
    [(2, 0.5, "the first round fails"), (0, 2, "the step to the next round fails")],
)
def test_a_failed_induction_says_which_half_failed_and_what_is_left(start, change, where):
    @claim("bounded", a=Reals(T, 0, 1), c=Real(0, 1))
    def bounded(a, c):
        x = recurrence(lambda x, a: change * x + c * a / 2, start, a)
        because(Inequality(x, 1))
        return Inequality(0, 1)

    message = prove(bounded).message
    assert where in message and ("x[0] ≤ 1" if start else "x[t + 1] ≤ 1") in message


def with_roots(equation, bound):
    def roots(a):
        x = recurrence(lambda x, a: any_root(lambda z: equation(z, a), 0, 9), 1.0, a)
        return bound(x[1:], a)

    return claim("roots", About(cases=(50, 50), prove=True), a=Reals(T, 1, 4))(roots)


@pytest.mark.slow
def test_a_proof_covers_each_root_and_not_only_the_one_that_the_search_finds():
    of_both = with_roots(lambda z, a: z * z - a, lambda x, a: Inequality(x * x, a + 1))
    of_one = with_roots(lambda z, a: z * z - a, lambda x, a: Inequality(0, x))
    assert (verify(of_both).verdict, verify(of_one).verdict) == ("proved", "holds")


def test_an_equation_without_a_root_proves_nothing():
    absurd = with_roots(lambda z, a: z * z + a, lambda x, a: Inequality(x + 1, x))
    assert prove(absurd).verdict == "inconclusive"


@pytest.mark.parametrize(("most", "verdict"), [(2, "proved"), (1.999, "inconclusive")])
def test_the_parts_of_a_nested_state_are_kept_apart(most, verdict):
    def nested(a):
        def step(state, a):
            (one, _), total = state
            return (a, 2 * a), total + one

        (_, two), _ = recurrence(step, ((0.0, 0.0), 0.0), a)
        return Inequality(two[1:], most)

    assert prove(claim("nested", a=Reals(T, 0, 1))(nested)).verdict == verdict


@pytest.mark.slow
def test_floats_that_cannot_invert_a_matrix_far_out_do_not_cost_a_proof():
    assert verify(library.elliptical_potential).verdict == "proved"


def test_a_stack_with_a_matrix_that_is_really_singular_is_no_proof():
    def inverse(g):
        A = recurrence(lambda A, g: A + np.outer(g, g), np.zeros((2, 2)), g)
        return Inequality(0, np.abs(np.linalg.solve(A[:-1], g[..., None])).sum())

    result = verify(claim("inverse", g=Reals((T, 2), -1, 1))(inverse))
    assert result.verdict == "inconclusive" and "Singular" in result.message
