"""Student's interval for a mean."""

import math

import numpy as np
from numpy.typing import ArrayLike


def margin(draws: ArrayLike, risk: float) -> float:
    """How far the true mean may lie to one side of that of the `draws`, but for a chance `risk`.

    A 95% interval has a risk of 0.025 on each side.
    """
    from scipy.special import stdtrit  # It is slow to load, and most claims draw nothing.

    values = np.asarray(draws, dtype=float)
    unit = max(np.abs(values).max(), np.finfo(float).tiny)  # so that no square overflows
    error = unit * np.std(values / unit, ddof=1) / math.sqrt(values.size)
    return float(-stdtrit(values.size - 1, risk) * error)
