"""Meta learners. `OnLinearLosses` fits one for prediction with expert advice into an ensemble."""

from unigrad.meta.experts import AnytimeProd, MsMwC, MsMwCOverMsMwC, OptimisticProd
from unigrad.meta.linear import OnLinearLosses
from unigrad.meta.prod import Prod

__all__ = ["AnytimeProd", "MsMwC", "MsMwCOverMsMwC", "OnLinearLosses", "OptimisticProd", "Prod"]
