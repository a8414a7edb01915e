"""Lower bounds that hold for every learner, each with the opponent that forces it.

Each opponent fights for n rounds, as many as the cap on V_T is sure to pay for, and then plays a
loss on which the learner can win nothing back.

Linear losses on a ball: each gradient is at a right angle to the sum so far, on the side of the
decision. The learner gains nothing, and the sum has norm G√n. Elsewhere, fair signs along a
diameter cost any learner 0 on average, and the better end gains the absolute value of their sum.

Curved losses: the opponent plays (L/2)(x − y)² along a line, with targets y = ±ρ inside the domain.
Let aₙ = 1/n, aₜ₋₁ = aₜ + aₜ², and S be the sum of earlier targets. Choosing y opposite to x − aₜS
gives (x − y)² − y² + aₜ(S + y)² ≥ aₜ₋₁S² + aₜρ², because |aₜS| ≤ ρ. The sum over t telescopes to
the bound.

Experts: a knockout among 2ᵏ of them. In each round of a match, one half of those left loses
everything and the other half nothing. That is the game of fair signs along a line, so any learner
falls behind the better half, which goes on. Experts that are out lose everything. The last one left
has won every match, so the regret to it is at least the sum over the matches.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from adversaries.arena import EXPERTS, Arena
from adversaries.sequences.opponents import orthogonal, teller
from unigrad import Ball, Box, OnlineLearner, Simplex, arguments
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, STRONGLY_CONVEX


class LowerBound(NamedTuple):
    value: float
    formula: str


def lower_bound(arena: Arena, rounds: int, variation: float | None = None) -> LowerBound:
    """A regret that T `rounds` in `arena`, with V_T ≤ `variation`, can force on any learner."""
    arguments.count("rounds", rounds)
    if not arena.domain.is_built_in:
        raise ValueError(f"No lower bound is known for {arena.domain!r}, a domain of your own.")
    if variation is not None:
        arguments.positive("variation", variation, or_zero=True)
    if arena.kind == EXPERTS:
        matches = _knockout(arena, rounds, variation)
        formula = (
            "(G/2) Σ E|ε_1 + … + ε_m| for fair signs ε, over k matches of m = n/k rounds, "
            f"with k = {len(matches)}, n = {sum(matches)}"
        )
        return LowerBound(arena.amplitude * sum(map(_walk, matches)), formula)
    n, size = _fight(arena, rounds, variation)
    scale = arena.lipschitz * arena.domain.diameter / 2
    if arena.kind != CONVEX:
        value = (size * arena.amplitude) ** 2 / (2 * arena.smoothness) * _shrinkage(n).sum()
        rho = size * arena.amplitude / arena.smoothness
        formula = f"(Lρ²/2) Σ a_t, with a_n = 1/n, a_(t−1) = a_t + a_t², ρ = {rho:.6g}, n = {n}"
        return LowerBound(float(value), formula)
    if _has_right_angles(arena):
        return LowerBound(scale * math.sqrt(n), f"(GD/2) √n, with n = {n}")
    return LowerBound(scale * _walk(n), f"(GD/2) E|ε_1 + … + ε_n| for fair signs ε, with n = {n}")


def forcing_signal(
    learner: OnlineLearner, arena: Arena, rounds: int, variation: float | None = None
) -> Array:
    """The signal that forces `lower_bound` on this learner, which is played for n rounds."""
    if arena.kind == EXPERTS:
        return _knockout_signal(learner, arena, rounds, variation)
    n, size = _fight(arena, rounds, variation)
    signal, centre = np.zeros((rounds, arena.width)), arena.domain.centre
    tell = teller(learner, arena)
    if _has_right_angles(arena):
        total = np.zeros(arena.width)
        for t in range(n):
            x = np.asarray(learner.predict(), dtype=np.float64)
            signal[t] = s = orthogonal(arena.basis.dot(x - centre), total, t + 1)
            total += s
            tell(s, x)
    else:
        line, lead, shrinkage = _line(arena), 0, _shrinkage(n if arena.smoothness else 1).tolist()
        pushes, direction = {1: size * line, -1: -size * line}, line @ arena.basis
        for t in range(n):
            x = np.asarray(learner.predict(), dtype=np.float64)
            # Push on the side of the minimax decision where the learner stands.
            if arena.smoothness:
                minimax = -shrinkage[t] * lead * size * arena.amplitude / arena.smoothness
            else:
                minimax = -arena.domain.diameter / 2 * _mean_sign(lead, n - t - 1)
            sign = 1 if direction.dot(x - centre) >= minimax else -1
            signal[t], lead = pushes[sign], lead + sign
            tell(pushes[sign], x)
    if arena.smoothness or n == 1:
        signal[n:] = signal[:n].mean(axis=0)
    return signal


def _knockout(arena: Arena, rounds: int, variation: float | None) -> list[int]:
    """The lengths of the k matches among 2ᵏ experts, for the k that forces the most regret."""
    plans = []
    for k in range(1, arena.width.bit_length()):
        n = rounds
        if variation is not None:
            # A round changes at most 2ᵏ experts' losses, and the end of the fight one's.
            n = min(rounds, 1 + int(max(0.0, variation / arena.lipschitz**2 - 1) / 2**k))
        if n >= k:
            plans.append([(n + j) // k for j in range(k)])
    return max(plans, key=lambda matches: sum(map(_walk, matches)))


def _knockout_signal(
    learner: OnlineLearner, arena: Arena, rounds: int, variation: float | None
) -> Array:
    """In a match, two halves of the experts left get opposite losses. The better half goes on."""
    matches = _knockout(arena, rounds, variation)
    signal, left, t = np.ones((rounds, arena.width)), np.arange(2 ** len(matches)), 0
    tell = teller(learner, arena)
    for length in matches:
        (first, second), lead = np.split(left, 2), 0
        for to_come in range(length - 1, -1, -1):
            x = np.asarray(learner.predict(), dtype=np.float64)
            sign = 1 if x[first].sum() - x[second].sum() >= -_mean_sign(lead, to_come) else -1
            signal[t, first], signal[t, second] = sign, -sign
            tell(signal[t], x)
            lead, t = lead + sign, t + 1
        left = second if lead > 0 else first
    signal[t:] = signal[t - 1]
    signal[t:, left] = -1.0
    return signal


def _walk(n: int) -> float:
    """E|ε_1 + … + ε_n| for fair signs ε."""
    odd = np.arange(3, n + 1, 2)
    return float(np.prod(odd / (odd - 1)))


def _has_right_angles(arena: Arena) -> bool:
    return arena.kind == CONVEX and isinstance(arena.domain, Ball) and arena.width > 1


def _line(arena: Arena) -> Array:
    """The direction of the fight, in the signal's coordinates: along a diameter where it can be."""
    if isinstance(arena.domain, Box) and arena.width > 1:
        return arena.basis @ (arena.domain.upper - arena.domain.lower) / arena.domain.diameter
    return np.eye(1, arena.width)[0]


def _fight(arena: Arena, rounds: int, variation: float | None) -> tuple[int, float]:
    """The number of rounds n, and the norm of their signals."""
    size, domain = 1.0, arena.domain
    if arena.smoothness:
        # Each loss has its minimiser in the domain, at a distance of ρ from the centre.
        room = float(domain.extent(e := _line(arena) @ arena.basis)[1] - e @ domain.centre)
        if arena.kind == STRONGLY_CONVEX and isinstance(domain, Simplex):
            room = math.sqrt(2) / domain.dim
        size = min(1.0, room * arena.smoothness / arena.amplitude)
    budget = math.inf if variation is None else variation / (size * arena.amplitude) ** 2
    if budget >= 4 * (rounds - 1):
        return rounds, size
    # A change of sign costs 4. The end of the fight costs 1 on linear losses, and else up to 4.
    return max(1, int((budget + (0 if arena.smoothness else 3)) // 4)), size


def _shrinkage(n: int) -> Array:
    """a_1 … a_n. The minimax decision on squared losses is a_t times the sum of past targets."""
    a = [1 / n]
    for _ in range(n - 1):
        a.append(a[-1] + a[-1] * a[-1])
    return np.array(a[::-1])


def _mean_sign(lead: int, steps: int) -> float:
    """E sign(lead + a sum of `steps` fair signs)."""

    def below(level: int) -> float:
        heads = (level + steps - 1) // 2
        return 0.0 if heads < 0 else 1.0 if heads >= steps else float(bdtr(heads, steps, 0.5))

    return below(lead) - below(-lead)
