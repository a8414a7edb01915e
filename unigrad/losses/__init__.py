"""Sequences of convex losses, each with its constants and its V_T, F_T and W_T."""

from unigrad.losses.builtin import (
    Hinge,
    Linear,
    Logistic,
    LogWealth,
    Quadratic,
    SmoothHinge,
    Squared,
)
from unigrad.losses.custom import Custom
from unigrad.losses.sequence import Bounds, Losses

__all__ = [
    "Bounds",
    "Custom",
    "Hinge",
    "Linear",
    "LogWealth",
    "Logistic",
    "Losses",
    "Quadratic",
    "SmoothHinge",
    "Squared",
]
