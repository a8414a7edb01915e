"""Expectations, and the constant that "≲" hides."""

import math

import numpy as np
import pytest

from checks import (
    About,
    Draws,
    Expectation,
    Inequality,
    Integer,
    Real,
    Reals,
    Size,
    assume,
    claim,
    least_constant,
    replay,
    verify,
)
from checks.engine.relations.expectation import FreshSeeds

BRIEF = About(cases=(300, 300))


def second_moment(k, **options):
    @claim("moment", About(cases=(1500, 1500)), shift=Real(0, 1), rng=Draws())
    def moment(shift, rng):
        """Each shift picks other draws, so the search can mine them."""
        squares = np.random.default_rng([rng.integers(2**32), int(shift * 1e9)]).random(100) ** 2
        return Expectation(k * squares, 1 / 3, **options)

    return moment


@pytest.mark.parametrize("options", [{"least": -1 / 3}, {"normal": True}])
def test_lucky_draws_do_not_refute_and_a_real_gap_does(options, tmp_path):
    assert verify(second_moment(1, **options)).verdict == "holds"
    false = second_moment(1.15, **options)
    result = verify(false, witnesses=tmp_path)
    assert (result.verdict, result.confirmed) == ("refuted", "draws")
    again = replay(next(tmp_path.iterdir()), [false])
    assert again.violated and again.reproduced


def test_without_a_bound_on_the_draws_nothing_is_refuted():
    result = verify(second_moment(2))
    assert result.verdict == "inconclusive" and "least=" in result.message


def test_an_event_too_rare_to_be_drawn_does_not_refute():
    def unbiased(p, rng):
        return Expectation(1, (rng.random(50) < p) / p, least=1 - 1 / p)

    assert verify(claim("c", BRIEF, p=Real(1e-9, 1), rng=Draws())(unbiased)).verdict != "refuted"


def test_many_tests_together_keep_the_confidence():
    def again(seed):
        draws = np.random.default_rng(seed).normal(size=30)
        return Expectation(draws, 0, normal=True, confidence=0.6)

    def refutations(tester):
        return sum(tester().test({"x": x}, again(0), again).status == "violated" for x in range(60))

    shared = FreshSeeds()
    assert refutations(lambda: shared) <= 1 and refutations(FreshSeeds) >= 5


@pytest.mark.parametrize(
    ("function", "inputs", "words"),
    [
        (lambda rng: Expectation(rng.random(50).mean(), 1), {"rng": Draws()}, "not their means"),
        (lambda rng: Expectation(rng.random(50), 1, least=0), {"rng": Draws()}, "below least"),
        (lambda x: Expectation(np.full(50, x), 1), {"x": Real(0, 1)}, "rng=Draws()"),
    ],
)
def test_a_misstated_expectation_is_a_mistake(function, inputs, words):
    result = verify(claim("c", **inputs)(function))
    assert result.verdict == "inconclusive" and words in result.message


def test_an_expectation_over_a_finite_range_is_never_proved():
    assert (
        verify(claim("c", rng=Draws())(lambda rng: Expectation(rng.random(50), 2))).verdict
        == "holds"
    )


@pytest.mark.parametrize(
    ("power", "value", "grows"), [(0.5, 6.664, True), (1, 3.381, True), (2, np.pi**2 / 6, False)]
)
def test_the_constant_and_whether_it_grows(power, value, grows):
    @claim("c", BRIEF, a=Reals(Size(1, searched=16), 0, 1))
    def weighted(a):
        return Inequality(np.sum(a / np.arange(1, len(a) + 1) ** power), a.max())

    found = least_constant(weighted)
    assert found.value == pytest.approx(value, rel=1e-3) and found.grows == {"len(a)": grows}
    assert found.by_size["len(a)"][1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("rate", "bounded"),
    [
        (lambda T: np.sqrt(T), False),
        (lambda T: T**0.4 * np.log(2 + T), False),
        (lambda T: np.sqrt(T) * np.log(2 + T), True),
    ],
)
def test_a_product_of_bounds_has_a_constant_only_at_the_right_rate(rate, bounded):
    positive = Real(0, math.inf, open=True)

    @claim("c", T=Integer(1, math.inf), a=positive, b=positive)
    def product(T, a, b):
        assume(a <= 2 * np.sqrt(T) + 1 and b <= np.log(T) + 3)
        return Inequality(a * b, rate(T))

    found = least_constant(product)
    assert ("may be unbounded" in found.message) != bounded
    assert not bounded or found.value == pytest.approx(9 / math.log(3), rel=1e-3)


def test_a_ratio_that_levels_off_late_has_a_constant_and_a_logarithm_has_none():
    found = least_constant(claim("c", T=Integer(1, math.inf))(lambda T: Inequality(np.log(T), 1)))
    assert found.grows == {"T": True} and "no constant" in found.message
    found = least_constant(claim("c", T=Size(1))(lambda T: Inequality(T, T + 100)))
    assert found.grows == {"T": False} and 0.99 < found.value < 1


def test_rounding_does_not_raise_the_constant_and_an_edge_is_named():
    cosine = claim("c", x=Real(0, 1))(lambda x: Inequality(1 - np.cos(x), x**2))
    assert least_constant(cosine).value == pytest.approx(0.5, rel=1e-4)
    logarithm = claim("c", BRIEF, x=Real(1, math.inf))(lambda x: Inequality(np.log(x), 1))
    assert "may be unbounded" in least_constant(logarithm).message
    with pytest.raises(ValueError, match="nan"):
        least_constant(claim("c", BRIEF, x=Real(-1, 1))(lambda x: Inequality(np.sqrt(x), 1)))
