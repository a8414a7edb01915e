import numpy as np
import pytest

from unigrad.kernel.compiler import Steps, compiled


@compiled
def halve(x):
    if x[0] < 1:
        raise ArithmeticError("too small")
    x[0] /= 2


def test_an_exception_reaches_the_caller_and_stops_the_later_steps():
    x, y = np.array([1.0]), np.array([8.0])
    with pytest.raises(ArithmeticError, match="too small"):
        Steps([(halve, x), (halve, x), (halve, y)])()
    assert (x[0], y[0]) == (0.5, 8)
