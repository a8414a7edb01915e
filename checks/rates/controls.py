"""For each sweep, the law that the paper states and a control: a learner that lacks that law.

The claims and the report both read them here.
"""

from checks.rates.curves import Player
from unigrad.base.bank import CONVEX

_FIXED_STEP = Player("oogd", {"step_scale": 1e6})


def in_level(kind: str) -> tuple[str, Player]:
    """As V_T, F_T, W_T or the noise grows, on losses of this class."""
    return ("square-root", _FIXED_STEP) if kind == CONVEX else ("logarithmic", Player("oogd"))


def in_rounds(kind: str, dial: str) -> tuple[str, Player]:
    """As T grows with the dial fixed."""
    plain = (kind, dial) == (CONVEX, "variation")
    return "logarithmic", Player("ogd") if plain else Player("oogd", horizon_tuned=True)


def in_games(curved: bool, honest: bool) -> tuple[str, Player]:
    """As T grows in a game that is bilinear, or else strongly convex and concave."""
    if honest:
        # On a curved game even plain descent has constant regret, if its step is long enough.
        return "flat", Player("oogd", {"kappa": 1e5}) if curved else Player("ogd")
    return ("logarithmic", Player("oogd")) if curved else ("square-root", _FIXED_STEP)
