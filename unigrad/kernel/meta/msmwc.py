"""MsMwC with fixed learning rates, Eq. (3.5): mirror descent with ψ(p) = Σ pᵢ log pᵢ / εᵢ.

In the paper's symbols, `rate` is ε, `hint` is the optimism m_t, `loss` is ℓ_t, `weight` is p_t, and
`log_anchor` is log p̂_t.

Weights are kept as logarithms. Where all rates are equal, `log_anchor` is log p̂ up to a
constant, which no update can see, and this saves half of the exponentials.

The experts sit in blocks of eight lanes. A lane that is left over has the log weight −∞. Of
`equal` rates, only the first block is read.
"""

import math

from unigrad.arrays import Array
from unigrad.kernel.algebra import dot, largest
from unigrad.kernel.compiler import vectorised
from unigrad.kernel.compiler.lanes import exp, larger, max_of, sum_of


@vectorised
def hinted(rate: Array, equal: bool, log_anchor: Array, hint: Array, out: Array) -> float:
    """log p_t before it is normalised. Returns the largest."""
    peak = -math.inf
    for b in range(len(log_anchor)):
        eps = rate[0 if equal else b]
        out[b] = log_p = log_anchor[b] - eps * hint[b]
        peak = larger(peak, log_p)
    return max_of(peak)


@vectorised
def charged(
    rate: Array, equal: bool, bias: float, log_anchor: Array, loss: Array, hint: Array
) -> float:
    """log p̂_{t+1} before it is normalised. b_t is bias · ε (ℓ_t − m_t)². Returns the largest."""
    peak = -math.inf
    for b in range(len(log_anchor)):
        eps = rate[0 if equal else b]
        log_anchor[b] -= eps * (loss[b] + bias * eps * (loss[b] - hint[b]) ** 2)
        peak = larger(peak, log_anchor[b])
    return max_of(peak)


@vectorised
def exponentials(log_weight: Array, peak: float, weight: Array) -> float:
    """exp(log weight − peak) for each expert. Returns their sum."""
    total = 0.0
    for b in range(len(weight)):
        weight[b] = unscaled = exp(log_weight[b] - peak)
        total += unscaled
    return sum_of(total)


@vectorised
def lower(log_weight: Array, amount: float) -> None:
    for b in range(len(log_weight)):
        log_weight[b] -= amount


@vectorised
def normalise(rate: Array, log_weight: Array, peak: float, weight: Array) -> None:
    """Subtract εᵢν from each log weight, with the multiplier ν that makes the weights sum to 1.

    The logarithm of the sum is convex and decreasing in ν, so Newton's method finds ν from any
    start.
    """
    total = 1.0
    for _ in range(200):
        total = exponentials(log_weight, peak, weight)
        log_sum = peak + math.log(total)
        multiplier = log_sum * total / sum_of(dot(rate, weight))
        for b in range(len(weight)):
            log_weight[b] -= rate[b] * multiplier
        if abs(log_sum) <= 2e-15 or abs(multiplier) * largest(rate) <= 1e-8:
            for b in range(len(weight)):  # so small a step is linear, to within rounding
                weight[b] *= 1.0 - rate[b] * multiplier
            total *= 1.0 - log_sum
            break
        peak = largest(log_weight)
    share = 1.0 / total
    for b in range(len(weight)):
        weight[b] *= share


@vectorised
def msmwc_predict(rate: Array, log_anchor: Array, hint: Array, weight: Array, work: Array) -> None:
    """p_t = argmin ⟨m_t, p⟩ + D_ψ(p, p̂_t)."""
    normalise(rate, work, hinted(rate, False, log_anchor, hint, work), weight)


@vectorised
def msmwc_update(
    rate: Array, bias: float, log_anchor: Array, loss: Array, hint: Array, work: Array
) -> None:
    """p̂_{t+1} = argmin ⟨ℓ_t + b_t, p⟩ + D_ψ(p, p̂_t)."""
    normalise(rate, log_anchor, charged(rate, False, bias, log_anchor, loss, hint), work)
