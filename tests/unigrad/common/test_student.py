import numpy as np
import pytest
from scipy import stats

from unigrad.common.student import margin


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
@pytest.mark.parametrize("size", [2, 5, 400])
def test_the_margin_is_half_of_the_interval_of_a_t_test(size, scale):
    draws = np.random.default_rng(size).normal(3, 2, size)
    low, high = stats.ttest_1samp(draws, 0).confidence_interval(0.95)
    assert margin(scale * draws, 0.025) / scale == pytest.approx((high - low) / 2)


def test_draws_that_are_all_zero_have_no_margin():
    assert margin([0.0, 0.0, 0.0], 0.025) == 0
