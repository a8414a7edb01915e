"""How regret grows: sweeps over families of sequences, and the law that fits them."""

from checks.rates.curves import DIALS, Curve, Player, against_level, against_rounds
from checks.rates.growth import Growth, fit_growth

__all__ = ["DIALS", "Curve", "Growth", "Player", "against_level", "against_rounds", "fit_growth"]
