"""When growth that is too fast refutes a law, and which sweeps must go on to find out.

A law has a constant of any size, so a regret can grow too fast for as long as it is below the
learner's own bound. It refutes the law only when its exponent has come to rest, and it is as large
as what the same learner shows elsewhere. Sizes are ratios of regret to the textbook bound.
"""

import math
from collections.abc import Sequence

from checks.rates.trends import SLACK, Measurement, Trend

# Most passing phases are lines: a learner has yet to arrive, or its steps are yet to shrink.
# So an exponent above LINEAR must last for so many rounds, and reach so large a ratio.
LINEAR, LINEAR_ROUNDS, LINEAR_RATIO = 0.75, 2**18, 16.0
# One learner's ratios on two hard families may differ by this factor, for the same constant.
SPREAD = 4.0
LEAST_RISE = 0.8  # log₂ of the factor by which the excess must raise the ratio along the sweep


def own_constant(others: Sequence[Measurement]) -> float:
    """The largest ratio on the families where the learner is not seen to break the law."""
    calm = (one for one in others if one.trend in (Trend.WITHIN, Trend.UNCLEAR) and not one.chance)
    return max((float(one.ratios.max()) for one in calm if one.part.bound), default=0.0)


def allowance(found: Measurement, others: Sequence[Measurement], size: float) -> float:
    """The ratio that a learner with the law may pass through at this size, given the `others`.

    A sweep that could go on must pass twice the learner's own constant. At its end, having kept
    its exponent so long, it need only be of that order, unless a search picked it. Where an
    exponent is still moving the constant is not known, except that it exceeds the ratio so far.
    A step that ignores G has a constant that is larger by as much as the gradients are unusual.
    """
    own = own_constant(others) * found.family.unlike
    floor = LINEAR_RATIO if _is_a_line(found) else 1.0
    at_the_end = size >= found.end and not found.family.searched
    moving = (one for one in others if one.trend is Trend.MOVING and one.part.bound)
    return max(
        floor if found.family.doubles else 0.0,
        own / SPREAD if at_the_end else 2 * own,
        *(
            SPREAD * max(1.0, found.family.unlike / one.family.unlike) * one.ratio_at(size)
            for one in moving
        ),
    )


def refutes(found: Measurement, others: Sequence[Measurement]) -> bool:
    if found.trend is not Trend.STEADY or found.growth.low <= found.law + SLACK:
        return False
    if not found.family.doubles:  # a sweep in d or in log T is too short for the ratio to rise far
        return bool(found.ratios[-1] > allowance(found, others, found.end))
    return _lead(found, others, found.x[-1]) > 1


def promise(found: Measurement, others: Sequence[Measurement]) -> float:
    """The ratio over the allowance at the sweep's end. Above 1, going on may refute the law."""
    if found.trend is not Trend.STEADY or not found.to_come:
        return 0.0
    return _lead(found, others, found.end)


def weight(found: Measurement) -> float:
    """The ratio that it heads for, or if its exponent is moving, the allowance that it gives."""
    return found.ratio_at(found.end) * (SPREAD if found.trend is Trend.MOVING else 1.0)


def doubt(found: Measurement, others: Sequence[Measurement]) -> str:
    """Why a family that is not within the law does not refute it."""
    growth, regret = found.growth, found.regret[-1]
    fit = f"the exponent is between {growth.low:g} and {growth.high:g}"
    if found.trend is Trend.UNCLEAR:
        return found.chance or fit
    if found.trend is Trend.MOVING:
        return f"{fit}, but it is still moving, as in a passing phase"
    allowed = allowance(found, others, found.x[-1]) * regret / found.ratios[-1]
    if regret > allowed:
        return f"{fit}, which is too near the law's for a sweep of this length"
    return (
        f"regret grows too fast, but at {regret:,.4g} it is still below the {allowed:,.4g} that "
        "a learner with the law may pass through"
    )


def _is_a_line(found: Measurement) -> bool:
    return bool(max(found.growth.low, found.exponents[-2:].min()) > LINEAR)


def _lead(found: Measurement, others: Sequence[Measurement], size: float) -> float:
    if _is_a_line(found) and size < LINEAR_ROUNDS:
        return 0.0
    if (found.growth.low - found.law) * math.log2(size / found.x[0]) < LEAST_RISE:
        return 0.0
    return found.ratio_at(size) / allowance(found, others, size)
