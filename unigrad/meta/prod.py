"""Optimistic-Adapt-ML-Prod, Eq. (4.5), and its anytime form, Eqs. (6.10) and (6.13)."""

import math
from typing import NamedTuple

import numpy as np

from unigrad.algebra import dot
from unigrad.arrays import Array
from unigrad.compiler import compiled

CAP = 1 / 8  # of Eq. (4.7)
ANYTIME_FLOOR = 5.0  # of Eq. (6.12)


class Prod(NamedTuple):
    """The learning rates are ε = min(cap, √(numerator / (floor + Σ (r − m)²)))."""

    cap: float  # 1/8 in Eq. (4.7), none in Eq. (6.12)
    numerator: float  # log N in Eq. (4.7), 1 in Eq. (6.12)
    floor: float  # 0 in Eq. (4.7), 5 in Eq. (6.12)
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
    """W₀ = 1/N with Eq. (4.7), or W₀ = 1 with Eq. (6.12). `boost` multiplies ε²."""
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
    """Eq. (4.7): ε = min(1/8, √(log N / variance)). Eq. (6.12): ε = √(1 / (5 + variance))."""
    span = state.span[0]
    seen = state.floor * span**2 + variance
    if seen == 0.0:
        return state.cap / span
    return min(state.cap / span, math.sqrt(state.numerator / seen))


@compiled
def prod_predict(state: Prod, guess: Array) -> None:
    """pᵢ ∝ εᵢ exp(εᵢmᵢ) Wᵢ of Eq. (4.5), with mᵢ = z − guessᵢ of Eq. (4.6) and z = ⟨p, guess⟩.

    `guess` is the expected loss of each expert. z solves a fixed point in one dimension, which
    Newton's method finds; a step that leaves the bracket is replaced by bisection.
    """
    p, m, eps, log_W = state.weight, state.optimism, state.rate, state.log_potential
    hopeful = state.hopeful
    low, high, top = math.inf, -math.inf, -math.inf
    for i in range(p.size):
        low, high = min(low, guess[i]), max(high, guess[i])
        if i >= hopeful:
            top = max(top, log_W[i])
    rest = rest_loss = 0.0
    for i in range(hopeful, p.size):
        p[i] = eps[i] * math.exp(log_W[i] - top)
        rest += p[i]
        rest_loss += p[i] * guess[i]

    z, tolerance = 0.5 * (low + high), 4e-16 * max(abs(low), abs(high))
    total = share = 1.0
    for _ in range(100):
        peak = top
        for i in range(hopeful):
            m[i] = z - guess[i]
            peak = max(peak, log_W[i] + eps[i] * m[i])
        share = math.exp(top - peak)
        total, excess, slope = share * rest, share * (z * rest - rest_loss), 0.0
        for i in range(hopeful):
            p[i] = eps[i] * math.exp(log_W[i] + eps[i] * m[i] - peak)
            total += p[i]
            excess += p[i] * m[i]
            slope += p[i] * eps[i] * m[i]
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
    """One step of Eq. (4.5), with the last term squared and the potentials kept as logarithms."""
    p, m, eps, log_W = state.weight, state.optimism, state.rate, state.log_potential
    mixture, learn = dot(p, loss), True
    if state.follow_range:
        # ε was not chosen for a round that breaks the range, so that round only widens it. Each
        # time it grows by a quarter at least, which keeps such rounds few.
        widest = 0.0
        for i in range(loss.size):
            widest = max(widest, abs(mixture - loss[i] - m[i]))
        if widest > state.span[0]:
            state.span[0], learn = max(widest, 1.25 * state.span[0]), False
    for i in range(loss.size):
        r = mixture - loss[i] if learn else 0.0
        surprise = r - m[i] if learn else 0.0
        old_eps = eps[i]
        state.variance[i] += surprise**2
        eps[i] = learning_rate(state, state.variance[i])
        gain = old_eps * r - old_eps**2 * surprise**2
        log_W[i] = (log_W[i] + gain) * eps[i] / old_eps
