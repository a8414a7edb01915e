"""The theorems' O(·) as explicit numbers. `docs/paper/bounds.md` derives each."""

from checks.bounds.drivers import Driver
from checks.bounds.theorems import (
    BOUNDED,
    explicit_bound,
    regret_bound,
    small_loss_bound,
    variation_bound,
)

__all__ = [
    "BOUNDED",
    "Driver",
    "explicit_bound",
    "regret_bound",
    "small_loss_bound",
    "variation_bound",
]
