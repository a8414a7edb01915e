"""Where a rising ratio is heading, from its values at evenly spaced rungs."""

import itertools
import math
from collections.abc import Mapping, Sequence

_FIRST = 4  # Below this rung, lengths are too short to show a rate.
_LEAST_RISE = 1e-3
# A remainder like 1 / log T has the slope 1/2, and 1 / log log T about 0.7.
_SETTLING = 0.62
_STEADY = 0.9  # Steps that shrink no more than this may be a logarithm's, with noise.


def rising_rungs(ratios: Mapping[int, float]) -> list[int]:
    """Four evenly spaced rungs up to the last, over which the ratio rises more than by chance.

    It must rise at every rung among them, and at five at least. A noisy ratio may instead rise by
    a tenth from each of the four to the next.
    """
    top = max(ratios, default=0)
    for stride in range(min(top // 6, (top - _FIRST) // 3), 0, -1):
        rungs = list(range(top - 3 * stride, top + 1, stride))
        if not all(rung in ratios for rung in rungs):
            continue
        between = [ratios[rung] for rung in sorted(ratios) if rung >= min(rungs[0], top - 4)]
        chosen = [ratios[rung] for rung in rungs]
        steady = len(between) >= 5 and _rises(between, 1.0) and _rises(chosen, 1 + _LEAST_RISE / 3)
        if steady or (stride > 1 and _rises(chosen, 1.1)):
            return rungs
    return []


def _rises(ratios: Sequence[float], factor: float) -> bool:
    return all(later > factor * earlier for earlier, later in itertools.pairwise(ratios))


def limit_of(ratios: Sequence[float]) -> float:
    """The limit that four rising values suggest, which may be infinite.

    A ratio such as √T / (√T + 100) looks like a power until late, but its reciprocal plainly
    settles. So the reciprocal is extrapolated too, and the lower limit is taken.
    """
    direct, _ = _extrapolated(ratios)
    if ratios[3] - ratios[2] > _STEADY * (ratios[1] - ratios[0]):
        direct = math.inf
    reciprocal, slope = _extrapolated([-1 / ratio for ratio in ratios])
    first, _, last = (math.log(b / a) for a, b in itertools.pairwise(ratios))
    if reciprocal < 0 and slope <= _SETTLING and last < 0.97 * first:
        return min(direct, -1 / reciprocal)
    return direct


def _extrapolated(values: Sequence[float]) -> tuple[float, float]:
    """The limit by Brezinski's θ₂, and the slope that tells how the steps shrink.

    If each step is q times the last, the rest sum to a span of 1 / (1 − q) steps. That span is
    constant for a remainder like a power of T, and has a slope below 1 for a power of log T. From
    1 up the sum diverges.
    """
    first, second, third = (b - a for a, b in itertools.pairwise(values))
    if third >= second:
        return math.inf, math.inf
    span = second / (second - third)
    slope = max(span - first / (first - second), 0.0) if second < first else 0.0
    return values[1] + second * span / (1 - slope) if slope < 1 else math.inf, slope


def passes_one(limit: float, ratios: Sequence[float]) -> bool:
    """Whether a `limit` is above 1 by more than an extrapolation from four `ratios` may be out.

    Steps that are tiny, and smaller at the end than at first, are too noisy to extrapolate far.
    """
    first, second, third, last = ratios
    tiny = last - first < 0.03 * min(last, 1 - last)
    if tiny and last - third < _STEADY * (second - first):
        return False
    return limit > 1 + _LEAST_RISE + (1 - last) / 4
