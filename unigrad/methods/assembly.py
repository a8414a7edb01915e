"""Puts a method's state together from its parts, and takes it apart into named arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from unigrad.arrays import Array
from unigrad.base import rules
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX, Member, new_bank
from unigrad.meta.cascade import new_cascade
from unigrad.meta.mom import middle_count, new_mom
from unigrad.meta.prod import learning_rate, new_prod
from unigrad.meta.tilted import Tilted
from unigrad.methods import banks
from unigrad.methods.banks import Setting
from unigrad.methods.catalogue import METHODS
from unigrad.methods.constants import normaliser
from unigrad.methods.ensemble import CASCADE, PROD, TILTED, Ensemble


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
    """What the experts' linear losses are divided by: Z under MoM, else 2GD."""
    c, G, D = setting.constants, setting.lipschitz, setting.domain.diameter
    if c.scale is not None:
        return float(c.scale)
    if METHODS[setting.method].meta == CASCADE:
        return float(normaliser(G, D, c.gamma_top, c.gamma_mid))
    return 2 * G * D


def assemble(setting: Setting, bank: list[Member]) -> Ensemble:
    """The state before round 1."""
    method, c, domain = METHODS[setting.method], setting.constants, setting.domain
    n, scale, horizon = len(bank), loss_scale(setting), setting.horizon or 1
    timing = {"metagrad": rules.PRESENT_SHARED, "maler": rules.PRESENT}.get(method.bank, rules.PAST)
    base = new_bank(
        bank,
        domain,
        optimistic=method.optimistic,
        metric_timing=timing,
        variation_floor=c.variation_floor,
    )
    prod = new_prod(
        n if method.meta == PROD else 0,
        hopeful=int(method.meta_optimism),  # the convex learner, which comes first
        anytime=method.bank == "anytime",
        cap=c.cap,
        boost=c.boost,
        span=c.span,
        follow_range=c.follow_range,
    )
    experts, layers = (n, middle_count(horizon)) if method.meta == CASCADE else (0, 0)
    shared = method.bank != "conference"
    rows = 1 if shared else layers
    gammas = c.gamma_top / scale, c.gamma_mid / scale
    tilted = banks.tilted(setting, horizon, method.bank == "maler") if method.meta == TILTED else []
    return Ensemble(
        meta=method.meta,
        one_gradient=method.one_gradient,
        centred=c.centred,
        scale=scale,
        decision=domain.centre,
        gradient=np.zeros(domain.dim),
        weight=np.full(n, 1 / n),
        loss=np.zeros(n),
        region=domain.region,
        bank=base,
        prod=prod,
        cascade=new_cascade(experts, 0 if shared else rows, domain.centre, *gammas, shared=shared),
        mom=new_mom(experts // rows, layers, c.c0, bias=c.bias, rows=rows),
        tilted=Tilted(
            setting.lipschitz,
            domain.diameter,
            np.array([eta for _, eta, _ in tilted], dtype=np.float64),
            np.log([prior for _, _, prior in tilted]),
        ),
    )


def arrays(state: Any, prefix: str = "") -> Iterator[tuple[str, Array]]:
    """Every array of a state under a dotted name, but for the domain and scratch memory."""
    for name, value in zip(state._fields, state, strict=True):
        if name in ("region", "work", "newton"):
            continue
        if isinstance(value, tuple):
            yield from arrays(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray):
            yield prefix + name, value


def carry_over(old: Ensemble, new: Ensemble) -> None:
    """Copy a state into one that has at least as many base learners."""
    for (_, source), (_, target) in zip(arrays(old), arrays(new), strict=True):
        target[: len(source)] = source
    # Newcomers start at the rate that the range seen so far allows.
    new.prod.rate[len(old.prod.rate) :] = learning_rate(new.prod, 0.0)
