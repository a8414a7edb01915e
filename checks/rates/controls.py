"""For each kind of game, the law that Theorem 7 states and a control that lacks that law.

The claims and the report both read them here.
"""

from checks.rates.battery import FIXED_STEP
from checks.rates.curves import Player


def in_games(curved: bool, honest: bool) -> tuple[str, Player]:
    """As T grows in a game that is bilinear, or else strongly convex and concave."""
    if honest:
        # On a curved game every rival has constant regret too, so only too short a step lacks it.
        return "flat", Player("oogd", {"kappa": 1e5}) if curved else Player("maler")
    return ("logarithmic", Player("oogd")) if curved else ("square-root", FIXED_STEP)
