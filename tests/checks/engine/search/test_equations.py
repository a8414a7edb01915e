"""Equations among the preconditions, which no random case meets."""

import numpy as np
import pytest

from checks import About, Equality, Inequality, Real, assume, claim, replay, verify

RANGE = Real(0.1, 2)


def with_equals(x, y):
    assume(x * np.exp(y) == 1.3)


def with_more(x, y):
    assume(x < 3 and np.isclose(x * np.exp(y), 1.3))


def with_a_tolerance(x, y):
    assume(abs(x * np.exp(y) - 1.3) < 1e-9)


def with_an_equality(x, y):
    assume(Equality(x * np.exp(y), 1.3))


def on_the_curve(states, factor):
    @claim("c", About(cases=(1500, 1500)), x=RANGE, y=RANGE)
    def product(x, y):
        states(x, y)
        return Inequality(x * y, factor * 1.3 / np.e)  # y exp(−y) is greatest at 1

    return product


@pytest.mark.parametrize("states", [with_equals, with_more, with_a_tolerance, with_an_equality])
def test_an_equation_is_solved_however_it_is_written(states, tmp_path):
    false = on_the_curve(states, 0.999)
    witness = verify(false, witnesses=tmp_path).witness
    assert witness["x"] * np.exp(witness["y"]) == pytest.approx(1.3, rel=2e-5)
    assert replay(next(tmp_path.iterdir()), [false]).violated
    true = verify(on_the_curve(states, 1.001))
    assert true.verdict == "holds" and true.tightness > 0.99


def test_an_equation_that_only_rounding_meets_refutes_nothing():
    @claim("c", About(cases=(600, 600)), x=Real(40, 60))
    def never(x):
        assume(1 + np.exp(-x) == 1)
        return Inequality(1, 0)

    assert verify(never).verdict == "inconclusive"


def test_an_equation_without_a_solution_is_not_taken_to_be_met():
    @claim("c", About(cases=(600, 600)), x=Real(-1, 1))
    def never(x):
        assume(x * x + 1e-13 == 0)
        return Inequality(x, 1)

    assert verify(never).verdict == "inconclusive"
