"""A quick part of `benchmarks/inequalities.py`."""

import pytest

from checks import verify
from tests.corpus.plain_hypothesis import plain_hypothesis
from tests.corpus.sharp_inequalities import DEVELOPMENT


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hoeffding-lemma", "young", "pinsker", "logarithmic-mean"])
def test_a_sharp_constant_is_not_refuted(name):
    result = verify(DEVELOPMENT[name](1))
    assert result.verdict in ("holds", "proved") and result.tightness > 0.999


@pytest.mark.parametrize("name", DEVELOPMENT)
def test_a_constant_that_is_a_thousandth_off_is_refuted(name):
    result = verify(DEVELOPMENT[name](1.001))
    assert (result.verdict, result.confirmed) == ("refuted", "ball")


def test_the_baseline_finds_a_gross_error():
    assert plain_hypothesis(DEVELOPMENT["jordan"](1.5), seed=0)
