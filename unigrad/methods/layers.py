"""The meta learner of each method, over a given list of base learners."""

from unigrad.base.bank import CONVEX, member
from unigrad.ensemble import MetaLearner
from unigrad.meta.cascade import Cascade, ConferenceCascade
from unigrad.meta.linear import Alone, OnLinearLosses
from unigrad.meta.mom import MoM, middle_count, top_rates
from unigrad.meta.prod import GrowingProd, Prod
from unigrad.methods.banks import Bases, Setting
from unigrad.methods.constants import normaliser


def linear_scale(setting: Setting) -> float:
    """2GD, by which the losses of Prod are divided."""
    return setting.constants.scale or 2 * setting.lipschitz * setting.domain.diameter


def cascade_scale(setting: Setting) -> float:
    """Z of Eq. (3.17)."""
    c, G, D = setting.constants, setting.lipschitz, setting.domain.diameter
    return c.scale or float(normaliser(G, D, c.gamma_top, c.gamma_mid))


def prod(
    setting: Setting, bases: Bases, optimistic: bool = True, rule: type[Prod] = Prod
) -> MetaLearner:
    """Eq. (4.6): only a learner for convex losses gets an optimism."""
    c = setting.constants
    hopeful = [optimistic and member(base).kind == CONVEX for base in bases]
    experts = rule(hopeful, cap=c.cap, boost=c.boost, span=c.span, follow_range=c.follow_range)
    return OnLinearLosses(experts, setting.domain, linear_scale(setting))


def prod_without_optimism(setting: Setting, bases: Bases) -> MetaLearner:
    return prod(setting, bases, optimistic=False)


def growing_prod(setting: Setting, bases: Bases) -> MetaLearner:
    return prod(setting, bases, rule=GrowingProd)


def cascade(setting: Setting, bases: Bases) -> MetaLearner:
    return _corrected(Cascade, setting, len(bases))


def conference(setting: Setting, bases: Bases) -> MetaLearner:
    return _corrected(ConferenceCascade, setting, len(bases) // middle_count(setting.horizon or 1))


def _corrected(kind: type[Cascade], setting: Setting, experts: int) -> MetaLearner:
    c, centre = setting.constants, setting.domain.fixed_centre
    mom = MoM(experts, top_rates(c.c0, middle_count(setting.horizon or 1)), c.bias)
    return kind(mom, centre, c.gamma_top, c.gamma_mid, cascade_scale(setting), c.centred)


def alone(setting: Setting, bases: Bases) -> MetaLearner:
    return Alone(linear_scale(setting))
