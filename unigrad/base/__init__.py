"""Base learners: optimistic mirror descent, with a step for each class of losses."""

from unigrad.base.descent import AdaptiveDescent, InverseRootDescent, InverseTimeDescent
from unigrad.base.newton import NewtonStep
from unigrad.base.omd import OptimisticOMD

__all__ = [
    "AdaptiveDescent",
    "InverseRootDescent",
    "InverseTimeDescent",
    "NewtonStep",
    "OptimisticOMD",
]
