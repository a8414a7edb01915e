"""`unigrad.meta.prod` in lanes."""

import math

import numpy as np

from unigrad.arrays import Array
from unigrad.kernel.algebra import dot
from unigrad.kernel.compiler import State, compiled, vectorised
from unigrad.kernel.compiler.lanes import (
    WIDTH,
    Lanes,
    exp,
    larger,
    max_of,
    smaller,
    sqrt,
    sum_of,
    where,
)
from unigrad.kernel.meta.blocks import in_blocks, in_line
from unigrad.meta.prod import ANYTIME_FLOOR, GrowingProd, Prod

PER_EXPERT = "log_potential", "variance", "rate", "optimism", "weight"


class ProdLanes(State):
    """The learning rates are ε = min(cap, √(numerator / (floor + Σ (r − m)²)))."""

    cap: float  # 1/8 in Eq. (4.7), none in Eq. (6.12)
    numerator: float  # log N in Eq. (4.7), 1 in Eq. (6.12)
    floor: float  # 0 in Eq. (4.7), 5 in Eq. (6.12)
    hopeful: Array  # 1 for the leading experts, which get an optimism; the rest get 0
    leading: int  # the blocks that hold those
    follow_range: bool
    span: Array  # one number: the range assumed for r − m, which is 1 in the paper
    log_potential: Array  # log W, and −∞ in a lane that holds no expert
    variance: Array  # Σ (r − m)²
    rate: Array  # ε
    optimism: Array  # m
    weight: Array  # p


def new_prod(prod: Prod) -> ProdLanes:
    """The hopeful experts of `prod` come first."""
    experts, anytime, boost = len(prod.p), isinstance(prod, GrowingProd), prod.boost
    hopes, log_W, variance, rate, optimism, weight = in_blocks(6, experts)
    log_W[:] = -math.inf
    in_line(log_W, experts)[:], in_line(hopes, experts)[:] = prod.log_W, prod.hopeful
    state = ProdLanes(
        cap=math.inf if anytime else float(prod.cap),
        numerator=float(boost if anytime else boost * math.log(max(experts, 2))),
        floor=ANYTIME_FLOOR * boost if anytime else 0.0,
        hopeful=hopes,
        leading=math.ceil(prod.hopeful.sum() / WIDTH),
        follow_range=prod.follow_range,
        span=np.array([float(prod.span)]),
        log_potential=log_W,
        variance=variance,
        rate=rate,
        optimism=optimism,
        weight=weight,
    )
    state.rate[:] = first_rate(state)
    return state


def first_rate(state: ProdLanes) -> float:
    """The rate of an expert that has not played yet."""
    with np.errstate(divide="ignore"):
        return float(learning_rate(state, np.float64(0.0)))


@vectorised
def learning_rate(state: ProdLanes, variance: Lanes) -> Lanes:
    """Eq. (4.7): ε = min(1/8, √(log N / variance)). Eq. (6.12): ε = √(1 / (5 + variance))."""
    span = state.span[0]
    return smaller(state.cap / span, sqrt(state.numerator / (state.floor * span * span + variance)))


@compiled
def prod_predict(state: ProdLanes, guess: Array) -> None:
    """pᵢ ∝ εᵢ exp(εᵢmᵢ) Wᵢ of Eq. (4.5), with mᵢ = z − guessᵢ of Eq. (4.6) and z = ⟨p, guess⟩.

    `guess` is the expected loss of each expert. z solves a fixed point in one dimension, which
    Newton's method finds; a step that leaves the bracket is replaced by bisection.
    """
    p, m, eps, log_W = state.weight, state.optimism, state.rate, state.log_potential
    leading, highest, lowest, tops = state.leading, -math.inf, math.inf, -math.inf
    for b in range(len(p)):
        lowest, highest = smaller(lowest, guess[b]), larger(highest, guess[b])
        tops = larger(tops, log_W[b])
    low, high, top = -max_of(-lowest), max_of(highest), max_of(tops)
    rest = rest_loss = 0.0
    for b in range(leading, len(p)):  # these weights do not depend on z
        p[b] = eps[b] * exp(log_W[b] - top)
        rest += p[b]
        rest_loss += p[b] * guess[b]

    z, tolerance = 0.5 * (low + high), 4e-16 * larger(abs(low), abs(high))
    # z may lie at an end of the guesses, where every Newton step would overshoot a tight bracket.
    low, high, total, share = 2.0 * low - high, 2.0 * high - low, 1.0, 1.0
    for _ in range(100):
        peaks = top if leading < len(p) else -math.inf
        for b in range(leading):
            m[b] = state.hopeful[b] * (z - guess[b])
            peaks = larger(peaks, log_W[b] + eps[b] * m[b])
        peak = max_of(peaks)
        share = 1.0 if peak <= top else math.exp(top - peak)
        totals, excesses, slopes = share * rest, share * (z * rest - rest_loss), 0.0
        for b in range(leading):
            p[b] = eps[b] * exp(log_W[b] + eps[b] * m[b] - peak)
            totals += p[b]
            excesses += p[b] * (z - guess[b])
            slopes += p[b] * eps[b] * m[b]
        total, excess, slope = sum_of(totals), sum_of(excesses), sum_of(slopes)
        # excess / total = z − ⟨p, guess⟩
        if leading == 0 or abs(excess) <= tolerance * total or high - low <= tolerance:
            break
        low, high = (low, z) if excess > 0.0 else (z, high)
        if total + slope > 0.0:
            z -= excess / (total + slope)
        if not low < z < high:
            z = 0.5 * (low + high)
    for b in range(len(p)):
        p[b] *= (1.0 if b < leading else share) / total


@compiled
def prod_update(state: ProdLanes, loss: Array) -> None:
    """One step of Eq. (4.5), with the last term squared and the potentials kept as logarithms."""
    p, m, eps, log_W = state.weight, state.optimism, state.rate, state.log_potential
    mixture, learn = sum_of(dot(p, loss)), True
    if state.follow_range:
        # ε was not chosen for a round that breaks the range, so that round only widens it. Each
        # time it grows by a quarter at least, which keeps such rounds few.
        ranges = 0.0
        for b in range(len(p)):
            ranges = larger(ranges, where(log_W[b] > -math.inf, abs(mixture - loss[b] - m[b]), 0.0))
        if max_of(ranges) > state.span[0]:
            state.span[0], learn = larger(max_of(ranges), 1.25 * state.span[0]), False
    for b in range(len(p)):
        r = where(learn, mixture - loss[b], 0.0)
        surprise = where(learn, r - m[b], 0.0)
        old_eps = eps[b]
        state.variance[b] += surprise**2
        eps[b] = learning_rate(state, state.variance[b])
        gain = old_eps * r - old_eps**2 * surprise**2
        log_W[b] = (log_W[b] + gain) * eps[b] / old_eps
