"""Tilted exponential weights: the meta learner of MetaGrad and Maler."""

import math
from typing import NamedTuple

from unigrad.algebra import distance_squared, dot_difference
from unigrad.arrays import Array
from unigrad.base.bank import Bank
from unigrad.base.rules import INVERSE_TIME, NEWTON
from unigrad.compiler import compiled


class Tilted(NamedTuple):
    lipschitz: float
    diameter: float
    rate: Array  # ηᵢ
    log_weight: Array  # log πᵢ, up to a constant


@compiled
def tilted_predict(state: Tilted, weight: Array) -> None:
    """pᵢ ∝ ηᵢπᵢ."""
    peak, total = -math.inf, 0.0
    for i in range(weight.size):
        peak = max(peak, state.log_weight[i])
    for i in range(weight.size):
        weight[i] = state.rate[i] * math.exp(state.log_weight[i] - peak)
        total += weight[i]
    for i in range(weight.size):
        weight[i] /= total


@compiled
def tilted_update(state: Tilted, bank: Bank, g: Array, x: Array) -> None:
    """πᵢ ← πᵢ exp(ηr − η²s), where r = ⟨g, x − xᵢ⟩ and s ≥ r² is the penalty of its surrogate."""
    G, D, eta = state.lipschitz, state.diameter, state.rate
    for i in range(eta.size):
        r = dot_difference(g, x, bank.decision[i])
        if bank.rule[i] == NEWTON:
            s = r**2
        elif bank.rule[i] == INVERSE_TIME:
            s = G**2 * distance_squared(x, bank.decision[i])
        else:
            s = (G * D) ** 2
        state.log_weight[i] += eta[i] * r - eta[i] ** 2 * s
