"""Rounding is never a refutation, and a real violation is not lost to that caution."""

import json
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from checks import About, Inequality, Integer, Real, Reals, Weights, claim, prove, verify

SMALL = Real(1e-12, 1, log=True)
SHORT = About(cases=(500, 500))


def floats_only(x):
    """As a solver or compiled code would, this takes nothing but floats."""
    return np.reshape(json.loads(json.dumps(np.ravel(x).tolist())), np.shape(x))


def variance_the_bad_way(x):
    return np.mean(x**2) - np.mean(x) ** 2


TRUE = {
    "absorbed": (lambda x: Inequality((1e8 + x) - 1e8, x), SMALL),
    "cosine": (lambda x: Inequality((1 - np.cos(x)) / x**2, 0.5), SMALL),
    "cosine from math": (lambda x: Inequality(float(1 - math.cos(x)) / x**2, 0.5), SMALL),
    "logarithm": (lambda x: Inequality(np.log(1 + x), x), SMALL),
    "rounded constant": (lambda x: Inequality(np.sqrt(2) * x - np.sqrt(2 * x * x), 0), SMALL),
    "compound interest": (lambda x: Inequality((1 + 1 / x) ** x, np.e), Integer(1, 10**13)),
    "weights": (lambda x: Inequality(x.sum() - 1, 0), Weights(7)),
    "variance": (lambda x: Inequality(0, variance_the_bad_way(x)), Reals(5, 1e8, 1e8 + 1)),
    "overflow": (lambda x: Inequality(np.log(np.exp(x)), x), Real(0, 1000)),
    "variance as floats": (
        lambda x: Inequality(0, variance_the_bad_way(np.asarray(x, dtype=float))),
        Reals(5, 1e8, 1e8 + 1),
    ),
    "cosine as a float": (lambda x: Inequality(1 - np.cos(np.float64(x)), x**2 / 2), SMALL),
    "determinant": (lambda x: Inequality(np.linalg.det(np.outer(x, x)), 0), Reals(3, -1, 1)),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_inequality_that_floats_violate_holds(name):
    function, kind = TRUE[name]
    result = verify(claim(name, SHORT, x=kind)(function))
    assert result.verdict == "holds", result
    assert result.tightness <= 1 and "within rounding error" in result.message


def test_a_small_violation_among_large_rounding_errors_is_found():
    false = claim("cosine", x=SMALL)(lambda x: Inequality((1 - np.cos(x)) / x**2, 0.49999))
    result = verify(false)
    assert (result.verdict, result.confirmed) == ("refuted", "ball")
    with mpmath.workdps(60):
        x = mpmath.mpf(result.witness["x"])
        assert (1 - mpmath.cos(x)) / x**2 > 0.49999


def test_code_that_needs_floats_can_be_refuted_and_the_result_says_how():
    result = verify(claim("floats", x=SMALL)(lambda x: Inequality(floats_only(x), 0.999)))
    assert (result.verdict, result.confirmed) == ("refuted", "floats")


def test_a_violation_in_floats_that_vanishes_nearby_is_inconclusive():
    spike = claim("spike", SHORT, x=Real(0, 2))(lambda x: Inequality(floats_only(x) == 1, 0.5))
    result = verify(spike)
    assert (result.verdict, result.closest) == ("inconclusive", {"x": 1.0})


@pytest.mark.parametrize(
    ("exact", "verdict", "confirmed"),
    [
        (lambda x: Fraction(x) > Fraction(1, 2), "refuted", "exact"),
        (lambda x: False, "inconclusive", None),
        (lambda x: 1 / 0, "inconclusive", None),
    ],
)
def test_the_exact_check_has_the_last_word(exact, verdict, confirmed):
    about = About(exact=exact, cases=(50, 50))
    result = verify(claim("exact", about, x=SMALL)(lambda x: Inequality(floats_only(x), 0.5)))
    assert (result.verdict, result.confirmed) == (verdict, confirmed)


UNARY = "sqrt exp expm1 exp2 log log1p log2 log10 sin cos tan sinh cosh tanh arcsin arccos arctan"
FUNCTIONS = {name: getattr(np, name) for name in f"{UNARY} square reciprocal sign".split()} | {
    "rounding": lambda x: np.ceil(9 * x) - np.floor(-7 * x) + (5 * x) // 2 + (5 * x) % 2,
    "powers": lambda x: (x - 0.5) ** 3 + (x - 0.5) ** 2 + x**-2 + x**x + 2**x + x**0.3,
    "products": lambda x: (x - 0.5) * (0.4 - x[::-1]) / (x - 2),
    "extremes": lambda x: x.max() - np.min(x) + np.maximum(x, 0.5) + np.clip(x, 0.2, 0.6),
    "norms": lambda x: sum(np.linalg.norm(x - 0.5, order) for order in (None, 1, 3, np.inf)),
    "rows": lambda x: np.linalg.norm(x.reshape(2, 2), axis=1) @ x.reshape(2, 2).max(axis=0),
    "sums": lambda x: np.cumsum(x) + x.prod() + np.dot(x, x) + np.var(x) + np.diff(x).mean(),
    "running maximum": lambda x: np.maximum.accumulate(x),
    "masks": lambda x: np.where((x > 0.5) | ~(x > 0.1), x, -x) + x[x < 0.5].sum() + np.sort(x),
    "pairs": lambda x: np.logaddexp(x, 1) + np.hypot(x, 2) + np.array([x[0], 1.0]).sum(),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_symbols_give_what_numpy_computes(name):
    """A proof counts only once its formulas have given the values of the run on floats."""
    ranges = {
        "a": Real(0.2, 0.4),
        "b": Real(0.02, 0.08),
        "c": Real(0.9, 0.95),
        "e": Real(0.55, 0.7),
    }

    def function(a, b, c, e):
        value = FUNCTIONS[name](np.array([a, b, c, e]))
        return Inequality(value, value + 1)

    result = prove(claim(name, **ranges)(function))
    assert result.verdict == "proved", result.message


def test_code_that_takes_only_floats_is_said_to_in_plain_words():
    result = verify(claim("indexed", SHORT, x=Real(1, 2))(lambda x: Inequality(x[..., None], 0.5)))
    assert (result.verdict, result.confirmed) == ("refuted", "floats")
    assert "runs only on floats" in result.message
    assert "Precise" not in result.message
