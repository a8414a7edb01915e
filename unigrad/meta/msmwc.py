"""MsMwC with fixed learning rates, Eq. (3.5): mirror descent with ψ(p) = Σ pᵢ log pᵢ / εᵢ.

In the paper's symbols, `rate` is ε, `hint` is the optimism m_t, `loss` is ℓ_t, `weight` is p_t, and
`log_anchor` is log p̂_t.

Weights are kept as logarithms. Where all rates are equal, `log_anchor` is log p̂ up to a
constant, which no update can see, and this saves half of the exponentials.
"""

import math

from unigrad.algebra import dot, largest
from unigrad.arrays import Array
from unigrad.compiler import compiled, vectorised

BIAS = 16.0  # b = 16 ε (ℓ − m)²


@vectorised
def equal_rates(rate: Array) -> bool:
    equal = True
    for i in range(rate.size):
        equal &= rate[i] == rate[0]
    return equal


@vectorised
def normalise(rate: Array, log_weight: Array, weight: Array) -> None:
    """Subtract εᵢν from each log weight, with the multiplier ν that makes the weights sum to 1.

    The logarithm of the sum is convex and decreasing in ν, so Newton's method finds ν from any
    start. With equal rates, dividing the weights by their sum does it, and the logarithms stay.
    """
    total, exact = 1.0, equal_rates(rate)
    for _ in range(200):
        peak = largest(log_weight, rate.size)
        for i in range(rate.size):
            weight[i] = math.exp(log_weight[i] - peak)
        # The sum has a loop of its own. One that also writes runs on vectors only if its arrays
        # lie far enough apart in memory, so the order of its sum would depend on their addresses.
        total = 0.0
        for i in range(rate.size):
            total += weight[i]
        if exact:
            break
        log_sum = peak + math.log(total)
        multiplier = log_sum * total / dot(rate, weight)
        for i in range(rate.size):
            log_weight[i] -= rate[i] * multiplier
        if abs(log_sum) <= 2e-15:
            break
    share = 1.0 / total
    for i in range(rate.size):
        weight[i] *= share


@compiled
def msmwc_predict(rate: Array, log_anchor: Array, hint: Array, weight: Array, work: Array) -> None:
    """p_t = argmin ⟨m_t, p⟩ + D_ψ(p, p̂_t)."""
    for i in range(rate.size):
        work[i] = log_anchor[i] - rate[i] * hint[i]
    normalise(rate, work, weight)


@vectorised
def msmwc_update(
    rate: Array, bias: float, log_anchor: Array, loss: Array, hint: Array, work: Array
) -> None:
    """p̂_{t+1} = argmin ⟨ℓ_t + b_t, p⟩ + D_ψ(p, p̂_t), where b_t = bias · ε (ℓ_t − m_t)²."""
    for i in range(rate.size):
        log_anchor[i] -= rate[i] * (loss[i] + bias * rate[i] * (loss[i] - hint[i]) ** 2)
    if equal_rates(rate):
        peak = largest(log_anchor, rate.size)
        for i in range(rate.size):
            log_anchor[i] -= peak
    else:
        normalise(rate, log_anchor, work)
