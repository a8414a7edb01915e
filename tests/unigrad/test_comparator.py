"""`best_fixed` and `best_prefixes` against cvxpy used plainly."""

import cvxpy as cp
import numpy as np
import pytest

from tests.unigrad.problems import DOMAINS, LOSSES, as_custom, pairs, some_losses
from unigrad import Ball, Box, Simplex, SolverError, best_fixed, best_prefixes, comparator, losses


def plain(sequence, domain):
    """The value at cvxpy's point, made feasible. It is never below the optimum."""
    x = cp.Variable(domain.dim)
    cp.Problem(cp.Minimize(sequence.expression(x)), domain.constraints(x)).solve(cp.CLARABEL)
    return sequence.values(domain.project(x.value)).sum()


def check(best, sequence, domain):
    assert domain.contains(best.point, 1e-12)
    assert best.value == pytest.approx(sequence.values(best.point).sum(), rel=1e-12, abs=1e-12)
    size = sequence.lipschitz(domain) * domain.diameter * len(sequence)
    assert 0 <= best.gap <= comparator.WORST_GAP * size
    reference = plain(sequence, domain)
    assert best.value - best.gap <= reference + 1e-12 * (1 + abs(reference))


@pytest.mark.parametrize("solver", ["auto", "cvxpy"])
@pytest.mark.parametrize(("name", "shape"), pairs())
def test_the_best_point_agrees_with_cvxpy(name, shape, solver):
    sequence, domain = some_losses(name, 40), DOMAINS[shape]
    best = best_fixed(sequence, domain, solver=solver)
    check(best, sequence, domain)
    assert best.value == pytest.approx(plain(sequence, domain), abs=1e-5)


@pytest.mark.parametrize("size", [1e-8, 1e-6, 1e-2, 1e3])
@pytest.mark.parametrize("name", LOSSES[:-1])
def test_small_and_large_domains(name, size):
    sequence = some_losses(name, 40)
    for domain in (Ball(3, size), Box([-size, 0, size], [size, 2 * size, size])):
        check(best_fixed(sequence, domain), sequence, domain)


@pytest.mark.parametrize("name", LOSSES)
def test_one_round_and_one_dimension(name):
    sequence = some_losses(name, 1, dim=1)
    for domain in (Simplex(1), Box(0.5, 2.0)):
        check(best_fixed(sequence, domain), sequence, domain)


@pytest.mark.parametrize("build", [losses.Hinge, losses.Logistic, losses.Squared])
def test_repeated_rows_count_as_often_as_they_occur(build):
    rng = np.random.default_rng(0)
    rows = np.vstack([rng.standard_normal((6, 3)), np.zeros(3)])[rng.integers(7, size=300)]
    sequence = build(rows, rng.choice([-1, 1], 300, p=[0.2, 0.8]), l2=0.01)
    check(best_fixed(sequence, Ball(3, 2.0)), sequence, Ball(3, 2.0))


def test_a_hinge_that_is_zero_on_all_the_domain():
    best = best_fixed(losses.Hinge([[1.0, 2.0], [3.0, 0.5]], [1, 1]), Box([1, 1], [20, 30]))
    assert (best.value, best.gap) == (0, 0)


def test_rows_that_differ_by_less_than_rounding_of_their_sum_stay_apart():
    rows = np.column_stack([np.full(4, 1e17), [1.0, 1.0, -2.0, 3.0]])
    sequence, box = losses.Squared(rows, np.ones(4)), Box([0, -1], [0, 1])
    best = best_fixed(sequence, box)
    assert best.value == pytest.approx(sequence.values(best.point).sum())


@pytest.mark.parametrize("shape", DOMAINS)
@pytest.mark.parametrize("name", ["hinge", "hinge-l2"])
def test_a_hinge_with_more_rows_than_cvxpy_is_given(name, shape):
    sequence = some_losses(name, 1500)
    check(best_fixed(sequence, DOMAINS[shape]), sequence, DOMAINS[shape])


@pytest.mark.parametrize(("name", "shape"), pairs())
def test_prefixes_agree_with_cvxpy(name, shape):
    sequence, domain, lengths = some_losses(name, 12), DOMAINS[shape], [5, 1, 12]
    values, gaps = best_prefixes(sequence, domain, lengths)
    reference = np.array([plain(sequence[:n], domain) for n in lengths])
    assert np.all(values - gaps <= reference + 1e-12 * (1 + np.abs(reference)))
    assert values == pytest.approx(reference, abs=1e-5)


def test_prefixes_default_to_every_length():
    values, gaps = best_prefixes(losses.Linear([[1.0], [-3.0], [2.0]], 1.0), Ball(1))
    assert (values.tolist(), gaps.tolist()) == ([0, 0, 3], [0, 0, 0])


def test_custom_losses_are_solved_with_or_without_a_cvxpy_form():
    sequence, ball = some_losses("logistic", 10), DOMAINS["ball"]
    check(best_fixed(as_custom(sequence, ball), ball), sequence, ball)
    formed = as_custom(sequence, ball, expression=lambda t, x: sequence[t : t + 1].expression(x))
    check(best_fixed(formed, ball, solver="cvxpy"), sequence, ball)


@pytest.mark.parametrize("name", ["logistic", "squared-l2", "hinge", "hinge-l2"])
def test_the_gap_covers_the_error_of_a_solver_that_is_wrong(name, monkeypatch):
    sequence, ball = some_losses(name, 40), DOMAINS["ball"]
    optimum, solve = plain(sequence, ball), comparator._solve
    monkeypatch.setattr(comparator, "_solve", lambda *problem: solve(*problem) / 2)
    monkeypatch.setattr(comparator, "_MOST_PLANES", 4)
    with pytest.raises(SolverError, match="certified gap"):
        best_fixed(sequence, ball, solver="cvxpy")
    monkeypatch.setattr(comparator, "WORST_GAP", np.inf)
    best = best_fixed(sequence, ball, solver="cvxpy")
    assert best.value - best.gap <= optimum < best.value - 0.01


@pytest.mark.parametrize("name", ["logistic", "hinge"])
@pytest.mark.parametrize("failure", ["raises", "returns nothing"])
def test_a_failed_solver_is_an_error_and_never_a_number(name, failure, monkeypatch):
    def solve(*args, **options):
        if failure == "raises":
            raise cp.SolverError("stalled")

    monkeypatch.setattr(cp.Problem, "solve", solve)
    monkeypatch.setattr(comparator, "_descend", lambda objective, domain, start, size: start)
    with pytest.raises(SolverError, match=r"cvxpy|certified gap"):
        best_fixed(some_losses(name, 20), DOMAINS["ball"])


ROWS = some_losses("linear", 12).vectors
KINKS = {
    "absolute": lambda t, x: cp.abs(ROWS[t] @ x - 0.3),
    "lasso": lambda t, x: cp.square(ROWS[t] @ x - 0.3) + cp.norm1(x - np.array([0.4, 0.1, 0.3])),
    "distance": lambda t, x: cp.norm(x - (ROWS[t] if t < 4 else np.array([0.4, 0.1, 0.5]))),
}
SLOPES = {
    "absolute": lambda t, x: np.sign(ROWS[t] @ x - 0.3) * ROWS[t],
    "lasso": lambda t, x: 2 * (ROWS[t] @ x - 0.3) * ROWS[t] + np.sign(x - [0.4, 0.1, 0.3]),
    "distance": lambda t, x: -Ball(3).minimiser(x - (ROWS[t] if t < 4 else [0.4, 0.1, 0.5])),
}


@pytest.mark.parametrize("formed", [True, False])
@pytest.mark.parametrize(("name", "shape"), [*zip(KINKS, DOMAINS, strict=True)])
def test_custom_losses_with_a_kink_at_their_best_point(name, shape, formed):
    form, domain = KINKS[name], DOMAINS[shape]
    given = (lambda t, x: form(t, x).value, SLOPES[name])
    sizes = {"rounds": 12, "dim": 3, "lipschitz": 40}
    kinked = losses.Custom(*given, **sizes, expression=form)
    best = best_fixed(kinked if formed else losses.Custom(*given, **sizes), domain)
    check(best, kinked, domain)
    slope = kinked.gradients(best.point).sum(axis=0)
    assert slope @ (best.point - domain.minimiser(slope)) > 100 * best.gap  # one tangent won't do


@pytest.mark.parametrize("domain", [Ball(1000, 5), Box([-1] * 1000, [2] * 1000), Simplex(1000)])
def test_many_features_need_no_cvxpy(domain, monkeypatch):
    sequence = some_losses("logistic-l2", 50, dim=1000)
    monkeypatch.setattr(cp, "Problem", None)
    best = best_fixed(sequence, domain)
    downhill = domain.project(best.point - 1e-4 * sequence.gradients(best.point).sum(axis=0))
    assert sequence.values(downhill).sum() == pytest.approx(best.value, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: best_fixed(f, Ball(2)), "dimensions"),
        (lambda f: best_fixed(f, Ball(3), solver="scs"), "solver"),
        (lambda f: best_fixed(f, Ball(3), start=np.zeros(2)), "shape"),
        (lambda f: best_fixed(f, Ball(3), start=np.zeros((2, 3))), "start has shape"),
        (lambda f: best_fixed(np.ones((4, 3)), Ball(3)), "unigrad.losses"),
        (lambda f: best_prefixes(np.ones((4, 3)), Ball(3)), "unigrad.losses"),
        (lambda f: best_prefixes(f, Ball(3), []), "lengths"),
        (lambda f: best_prefixes(f, Ball(3), [0]), "lengths"),
        (lambda f: best_prefixes(f, Ball(3), [5]), "lengths"),
        (lambda f: best_prefixes(f, Ball(3), [1.5]), "lengths"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(some_losses("logistic", 4))
