"""Puts a method's state together from its parts."""

import numpy as np

from unigrad.base import rules
from unigrad.kernel.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX, Member, bank_width, new_bank
from unigrad.kernel.compiler import stack
from unigrad.kernel.meta.cascade import new_cascade
from unigrad.kernel.meta.mom import middle_count, new_mom, top_rates
from unigrad.kernel.meta.panel import new_panel
from unigrad.kernel.meta.prod import new_prod
from unigrad.kernel.meta.tilted import TiltedLanes
from unigrad.methods import banks
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS
from unigrad.methods.constants import normaliser
from unigrad.kernel.round import CASCADE, PROD, TILTED, Round

# Up to this dimension, an anytime bank starts with the lanes that it will have when it is large.
_GROWN_FROM_THE_START = 128


def members(setting: Setting, t: int) -> list[Member]:
    """The base learners that play in round t."""
    method, horizon = METHODS[setting.method], setting.horizon or 1
    if method.bank == CONVEX:
        return [banks.convex(setting, method.optimistic)]
    if method.needs_curvature:
        build = banks.strongly_convex if method.bank == STRONGLY_CONVEX else banks.exp_concave
        return [build(setting, setting.curvature or 0.0)._replace(bend=0.0)]
    if method.meta == TILTED:
        return [member for member, _, _ in banks.tilted(setting, horizon, method.bank == "maler")]
    guesses = banks.anytime_pool(t) if method.bank == "anytime" else banks.pool(horizon)
    bank = banks.universal(setting, guesses, method.optimistic)
    if method.bank == "game":
        return [member for member in bank if member.kind != EXP_CONCAVE]
    return bank * middle_count(horizon) if method.bank == "conference" else bank


def loss_scale(setting: Setting) -> float:
    """What the experts' linear losses are divided by: Z under MoMLanes, else 2GD."""
    c, G, D = setting.constants, setting.lipschitz, setting.domain.diameter
    if c.scale is not None:
        return float(c.scale)
    if METHODS[setting.method].meta == CASCADE:
        return float(normaliser(G, D, c.gamma_top, c.gamma_mid))
    return 2 * G * D


def assemble(setting: Setting, bank: list[Member]) -> Round:
    """The state before round 1."""
    method, c, domain = METHODS[setting.method], setting.constants, setting.domain
    n, scale, horizon = len(bank), loss_scale(setting), setting.horizon or 1
    grown = method.bank == "anytime" and domain.dim <= _GROWN_FROM_THE_START
    width = bank_width(members(setting, 2**15) if grown else bank, domain.dim)
    base = new_bank(bank, domain, c.variation_floor, width)
    rows = middle_count(horizon) if method.bank == "conference" else 1
    prod = cascade = mom = tilted = None
    if method.meta == PROD:
        prod = new_prod(
            n,
            hopeful=int(method.meta_optimism),  # the convex learner, which comes first
            anytime=method.bank == "anytime",
            cap=c.cap,
            boost=c.boost,
            span=c.span,
            follow_range=c.follow_range,
        )
    panel = new_panel(base, rows, scale, prod.weight[None] if prod else None)
    if method.meta == CASCADE:
        gammas = c.gamma_top / scale, c.gamma_mid / scale
        own_banks = rows if method.bank == "conference" else 0
        cascade = new_cascade(panel, base, own_banks, domain.centre, *gammas)
        mom = new_mom(n // rows, top_rates(c.c0, middle_count(horizon)), bias=c.bias, rows=rows)
    if method.meta == TILTED:
        _, rates, priors = zip(*banks.tilted(setting, horizon, method.bank == "maler"), strict=True)
        rate, log_weight = stack(2, len(base.rule), width=width)
        rate[:], log_weight[:] = base.by_seat(np.array(rates)), base.by_seat(np.log(priors))
        G, D = float(setting.lipschitz), domain.diameter
        tilted = TiltedLanes(lipschitz=G, diameter=D, rate=rate, log_weight=log_weight)
    timing = {"metagrad": rules.PRESENT_SHARED, "maler": rules.PRESENT}.get(method.bank, rules.PAST)
    return Round(
        one_gradient=method.one_gradient,
        optimistic=method.optimistic,
        metric_timing=timing,
        centred=c.centred,
        decision=domain.centre,
        gradient=np.zeros(domain.dim),
        region=domain.region,
        bank=base,
        panel=panel,
        prod=prod,
        cascade=cascade,
        mom=mom,
        tilted=tilted,
    )
