"""Optimistic-Adapt-ML-Prod (eq:omlprod) and its anytime form (eq:omlprod-variant-weight)."""

import math
from typing import NamedTuple

import numpy as np

from unigrad.algebra import dot
from unigrad.arrays import Array
from unigrad.compiler import compiled

CAP = 1 / 8  # of eq:omlprod-lr
ANYTIME_FLOOR = 5.0  # of eq:anytime-lr


class Prod(NamedTuple):
    cap: float
    numerator: float
    floor: float
    hopeful: int  # this many leading experts get an optimism; the rest get 0
    follow_range: bool
    span: Array  # one number: the range assumed for r − m, which is 1 in the paper
    log_potential: Array  # log W
    variance: Array  # Σ (r − m)²
    rate: Array  # ε
    optimism: Array  # m
    weight: Array  # p


def new_prod(
    experts: int,
    *,
    hopeful: int,
    anytime: bool = False,
    cap: float = CAP,
    boost: float = 1.0,
    span: float = 1.0,
    follow_range: bool = False,
) -> Prod:
    """W₀ = 1/N with eq:omlprod-lr, or W₀ = 1 with eq:anytime-lr. `boost` multiplies ε²."""
    numerator = boost if anytime else boost * math.log(max(experts, 2))
    state = Prod(
        cap=math.inf if anytime else float(cap),
        numerator=float(numerator),
        floor=ANYTIME_FLOOR * boost if anytime else 0.0,
        hopeful=hopeful,
        follow_range=follow_range,
        span=np.array([float(span)]),
        log_potential=np.full(experts, 0.0 if anytime else -math.log(max(experts, 1))),
        variance=np.zeros(experts),
        rate=np.zeros(experts),
        optimism=np.zeros(experts),
        weight=np.zeros(experts),
    )
    state.rate[:] = learning_rate(state, 0.0)
    return state


@compiled
def learning_rate(state: Prod, variance: float) -> float:
    """min(1/8, √(log N / variance)), or √(1 / (5 + variance)) for the anytime form."""
    span = state.span[0]
    seen = state.floor * span**2 + variance
    if seen == 0.0:
        return state.cap / span
    return min(state.cap / span, math.sqrt(state.numerator / seen))


@compiled
def prod_predict(state: Prod, guess: Array) -> None:
    """pᵢ ∝ εᵢ exp(εᵢmᵢ) Wᵢ, where mᵢ = z − guessᵢ and z = ⟨p, guess⟩ (eq:Bregman-optimism).

    `guess` is the expected loss of each expert. z solves a fixed point in one dimension, which
    Newton's method finds; a step that leaves the bracket is replaced by bisection.
    """
    p, m, rate, hopeful = state.weight, state.optimism, state.rate, state.hopeful
    low, high, top = math.inf, -math.inf, -math.inf
    for i in range(p.size):
        low, high = min(low, guess[i]), max(high, guess[i])
        if i >= hopeful:
            top = max(top, state.log_potential[i])
    rest = rest_loss = 0.0
    for i in range(hopeful, p.size):
        p[i] = rate[i] * math.exp(state.log_potential[i] - top)
        rest += p[i]
        rest_loss += p[i] * guess[i]

    z, tolerance = 0.5 * (low + high), 4e-16 * max(abs(low), abs(high))
    total = share = 1.0
    for _ in range(100):
        peak = top
        for i in range(hopeful):
            m[i] = z - guess[i]
            peak = max(peak, state.log_potential[i] + rate[i] * m[i])
        share = math.exp(top - peak)
        total, excess, slope = share * rest, share * (z * rest - rest_loss), 0.0
        for i in range(hopeful):
            p[i] = rate[i] * math.exp(state.log_potential[i] + rate[i] * m[i] - peak)
            total += p[i]
            excess += p[i] * m[i]
            slope += p[i] * rate[i] * m[i]
        # excess / total = z − ⟨p, guess⟩
        if hopeful == 0 or abs(excess) <= tolerance * total or high - low <= tolerance:
            break
        low, high = (low, z) if excess > 0.0 else (z, high)
        if total + slope > 0.0:
            z -= excess / (total + slope)
        if not low < z < high:
            z = 0.5 * (low + high)
    for i in range(p.size):
        p[i] *= (1.0 if i < hopeful else share) / total


@compiled
def prod_update(state: Prod, loss: Array) -> None:
    """One step of eq:omlprod, with the last term squared and the potentials kept as logarithms."""
    mixture, learn = dot(state.weight, loss), True
    if state.follow_range:
        # ε was not chosen for a round that breaks the range, so that round only widens it. Each
        # time it grows by a quarter at least, which keeps such rounds few.
        widest = 0.0
        for i in range(loss.size):
            widest = max(widest, abs(mixture - loss[i] - state.optimism[i]))
        if widest > state.span[0]:
            state.span[0], learn = max(widest, 1.25 * state.span[0]), False
    for i in range(loss.size):
        regret = mixture - loss[i] if learn else 0.0
        surprise = regret - state.optimism[i] if learn else 0.0
        old_rate = state.rate[i]
        state.variance[i] += surprise**2
        state.rate[i] = learning_rate(state, state.variance[i])
        gain = old_rate * regret - old_rate**2 * surprise**2
        state.log_potential[i] = (state.log_potential[i] + gain) * state.rate[i] / old_rate
