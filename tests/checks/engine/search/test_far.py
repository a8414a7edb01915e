"""Claims that fail only far out, beside true ones that look like them."""

import math
from math import inf

import numpy as np
import pytest

from checks import (
    About,
    Inequality,
    Integer,
    Real,
    Reals,
    Size,
    Weights,
    assume,
    claim,
    replay,
    verify,
)
from checks.engine.search.far.trend import limit_of, passes_one, rising_rungs
from tests.corpus.wrong_rates import TWINS, development, held_out  # noqa: F401


def searched(function, **inputs):
    return verify(claim("c", About(prove=False), **inputs)(function))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "adagrad",  # many rounds
        "tsallis",  # many dimensions
        "doubling-trick",  # a huge integer
        "tuned-rate",  # a real number that must follow it
        "confidence",  # an open end
    ],
)
def test_a_wrong_rate_is_refuted_and_the_right_one_holds(name, tmp_path):
    false = TWINS[name](False)
    result = verify(false, witnesses=tmp_path)
    assert (result.verdict, result.confirmed) == ("refuted", "ball")
    assert replay(next(tmp_path.iterdir()), [false]).violated
    assert verify(TWINS[name](True)).verdict == "holds"


def test_the_faces_of_the_simplex_are_approached():
    result = searched(lambda p: Inequality(-np.log(p[0]), 60), p=Weights(2))
    assert result.verdict == "refuted" and result.witness["p"][0] < math.exp(-60)
    entropy = searched(lambda p: Inequality(-p @ np.log(p), np.log(2)), p=Weights(2))
    assert entropy.verdict == "holds" and "weights down to" in entropy.message


def test_one_array_is_played_against_another():
    T = Size(1)

    def opposed(g, u):
        turns = np.sum(g[1:] * g[:-1] < 0)
        return Inequality(min(-g @ u, 10 * turns, len(g) - 2 * turns), 200)

    space = claim("c", g=Reals(T, -1, 1), u=Reals(T, -1, 1))(opposed).space
    short = {"g": [1.0], "u": [0.5]}
    cases = (space.at_lengths(short, {T: 512}, np.random.default_rng(k)) for k in range(200))
    assert any(opposed(**space.keywords(case)).lhs > 200 for case in cases)


def test_a_ratio_that_is_still_heading_past_one_is_inconclusive():
    result = searched(lambda T: Inequality(math.log(T), 1000), T=Integer(1, inf))
    assert result.verdict == "inconclusive" and "still rising" in result.message

    def late(T):
        return Inequality(math.log(T), 2000 * T**0.0002)  # The ratio peaks at e^5000.

    assert searched(late, T=Integer(1, inf)).verdict == "inconclusive"
    settles = searched(lambda T: Inequality(math.log(T), math.log(T) + 50), T=Integer(1, inf))
    assert settles.verdict == "holds"


@pytest.mark.parametrize(
    ("ratio", "limit"),
    [
        (lambda T: 0.9 - T**-0.5, 0.9),
        (lambda T: T**0.5 / (T**0.5 + 100), 1),
        (lambda T: math.log(T) / 100, inf),
        (lambda T: math.log(math.log(T)) / 10, inf),
        (lambda T: T**0.1 / 100, inf),
    ],
)
def test_the_limit_of_a_rising_ratio(ratio, limit):
    ratios = {k: ratio(2**k) for k in range(2, 14)}
    found = limit_of([ratios[k] for k in rising_rungs(ratios)])
    assert found > 1.5 if limit == inf else found == pytest.approx(limit, rel=0.01)


def test_a_ratio_that_only_wobbles_is_not_rising():
    assert not rising_rungs({k: 0.5 + 0.02 * math.sin(2 * k) for k in range(1, 14)})


@pytest.mark.parametrize("least", [20_000, 100_000, 3_000_000])
def test_a_claim_that_fails_only_just_past_its_precondition_is_refuted(least):
    def past(T):
        assume(least <= T)
        return Inequality(1.001 * least, T)

    assert searched(past, T=Integer(1, math.inf)).verdict == "refuted"


def test_tiny_steps_lead_past_one_only_if_they_keep_their_size():
    for ratios, passes in [
        ([0.4, 0.403, 0.404, 0.4051], False),
        ([0.4, 0.401, 0.403, 0.407], True),
    ]:
        assert passes_one(limit_of(ratios), ratios) == passes


def test_what_floats_get_wrong_far_out_refutes_nothing():
    def wraps(n):
        return Inequality(0, np.int64(n) ** 3 if n < 2**62 else 0)

    assert searched(wraps, n=Integer(1, inf)).verdict == "holds"
    cancels = searched(lambda x: Inequality(0.5, (x + 1) - x), x=Real(0, inf))
    assert cancels.verdict == "holds"


def test_a_case_that_would_never_end_is_not_waited_for():
    def subsets(n):
        return Inequality(sum(1 for _ in range(2**n)), 2**n)

    result = verify(claim("c", About(cases=(200, 200)), n=Size(1))(subsets))
    assert result.verdict == "holds" and "Patterns took n to" in result.message
