"""Lays out in lanes the parts of a reference ensemble that has not played yet."""

import itertools
from typing import Any

import numpy as np

from unigrad.base import AdaptiveDescent, InverseRootDescent, InverseTimeDescent
from unigrad.base.newton import MalerExpert, MetaGradExpert
from unigrad.domains import Domain
from unigrad.ensemble import Ensemble
from unigrad.kernel.base import rules
from unigrad.kernel.base.bank import (
    ADAPTIVE,
    INVERSE_ROOT,
    INVERSE_TIME,
    NEWTON,
    Seat,
    bank_width,
    new_bank,
)
from unigrad.kernel.compiler import stack
from unigrad.kernel.domains.projection import region_of
from unigrad.kernel.meta.cascade import new_cascade
from unigrad.kernel.meta.mom import new_mom
from unigrad.kernel.meta.panel import new_panel
from unigrad.kernel.meta.prod import new_prod
from unigrad.kernel.meta.tilted import TiltedLanes
from unigrad.kernel.round import Round
from unigrad.meta.cascade import Cascade, ConferenceCascade
from unigrad.meta.linear import OnLinearLosses
from unigrad.meta.tilted import Tilted

# Up to this dimension, an anytime bank starts with the lanes that it will have in round 2¹⁵.
_GROWN_FROM_THE_START, _GROWN = 128, (17, 16)
_TIMING = {MalerExpert: rules.PRESENT, MetaGradExpert: rules.PRESENT_SHARED}


def _seat(base: Any, surrogate: Any) -> Seat:
    bend = 2 * getattr(surrogate, "coefficient", 0.0)
    if isinstance(base, AdaptiveDescent):
        return Seat(ADAPTIVE, base.kappa, base.reach, bend)
    if isinstance(base, InverseRootDescent):
        return Seat(INVERSE_ROOT, 0.0, base.first, bend)
    if isinstance(base, InverseTimeDescent):
        return Seat(INVERSE_TIME, base.kappa, base.curvature, bend)
    return Seat(NEWTON, base.ridge, base.rate, bend)


def assemble(ensemble: Ensemble, domain: Domain) -> Round:
    """The state before round 1."""
    bases: list[Any] = ensemble.bases
    meta, region = ensemble.meta, region_of(domain)
    seats = [_seat(*pair) for pair in itertools.zip_longest(bases, ensemble.surrogates)]
    newton = sum(seat.rule == NEWTON for seat in seats)
    grown = ensemble.grows and domain.dim <= _GROWN_FROM_THE_START
    width = bank_width(*_GROWN if grown else (len(seats) - newton, newton), domain.dim)
    bank = new_bank(seats, region, getattr(bases[0], "floor", 1.0), width)

    rows = len(meta.q) if isinstance(meta, ConferenceCascade) else 1
    prod = new_prod(meta.experts) if isinstance(meta, OnLinearLosses) else None
    panel = new_panel(bank, rows, ensemble.scale, prod.weight[None] if prod else None)
    cascade = mom = tilted = None
    if isinstance(meta, Cascade):
        gammas = meta.gamma_top / meta.scale, meta.gamma_mid / meta.scale
        own_banks = rows if isinstance(meta, ConferenceCascade) else 0
        cascade = new_cascade(panel, bank, own_banks, region.centre, *gammas)
        mom = new_mom(len(seats) // rows, meta.mom.top.eps, bias=meta.mom.top.bias, rows=rows)
    if isinstance(meta, Tilted):
        rate, log_weight = stack(2, len(bank.rule), width=width)
        rate[:], log_weight[:] = bank.by_seat(meta.eta), bank.by_seat(meta.log_pi)
        G, D = float(meta.lipschitz), meta.diameter
        tilted = TiltedLanes(lipschitz=G, diameter=D, rate=rate, log_weight=log_weight)
    return Round(
        one_gradient=ensemble.one_gradient,
        optimistic=bases[0].optimistic,
        metric_timing=_TIMING.get(type(bases[-1]), rules.PAST),
        centred=isinstance(meta, Cascade) and meta.centred,
        decision=domain.centre,
        gradient=np.zeros(domain.dim),
        region=region,
        bank=bank,
        panel=panel,
        prod=prod,
        cascade=cascade,
        mom=mom,
        tilted=tilted,
    )
