"""Meta learners. All but `OnLinearLosses` work on their own, for prediction with expert advice."""

from unigrad.meta.experts import AnytimeProd, MsMwC, MsMwCOverMsMwC, OptimisticProd
from unigrad.meta.linear import OnLinearLosses

__all__ = ["AnytimeProd", "MsMwC", "MsMwCOverMsMwC", "OnLinearLosses", "OptimisticProd"]
