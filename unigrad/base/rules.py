"""Optimistic online mirror descent (eq:OOGD, eq:ONNS), for every learner of a bank.

    x_t     = argmin ⟨M_t, x⟩ + ½‖x − x̂_t‖²_{U_t}
    x̂_{t+1} = argmin ⟨∇_t, x⟩ + ½‖x − x̂_t‖²_{U_t}

U_t is I/η_t for gradient descent. The hint M_t is the last gradient, or 0 without optimism.
"""

import math

from unigrad.algebra import (
    add_outer,
    assign,
    distance_squared,
    dot,
    dot_difference,
    factorise_shifted,
    multiply,
    solve,
)
from unigrad.arrays import Array
from unigrad.base.bank import Bank
from unigrad.compiler import compiled
from unigrad.domains.projection import Region, project, project_in_metrics

ADAPTIVE = 0  # η_t = min(slope / √(1 + V̄_{t−1}), 1 / offset)
INVERSE_ROOT = 1  # η_t = slope / √t
INVERSE_TIME = 2  # η_t = 2 / (offset + slope · t)
NEWTON = 3  # U_t = offset · I + slope · Σ ∇_s ∇_sᵀ

# Which gradients U_t holds when it moves x̂_t.
PAST = 0  # the learner's own, before round t: the paper
PRESENT = 1  # its own, round t too: Maler
PRESENT_SHARED = 2  # the ensemble's, round t too: MetaGrad


@compiled
def step_size(bank: Bank, i: int) -> float:
    t = bank.clock[i]
    if bank.rule[i] == ADAPTIVE:
        tuned = bank.slope[i] / math.sqrt(bank.variation_floor + bank.variation[i])
        return min(tuned, 1.0 / bank.offset[i])
    if bank.rule[i] == INVERSE_ROOT:
        return bank.slope[i] / math.sqrt(t)
    if bank.rule[i] == INVERSE_TIME:
        return 2.0 / (bank.offset[i] + bank.slope[i] * t)
    return 1.0


@compiled
def descend(bank: Bank, region: Region, directions: Array, out: Array) -> None:
    """outᵢ = argmin ⟨directionᵢ, x⟩ + ½‖x − x̂ᵢ‖²_U over the domain. `out` may be the anchors."""
    d, points = out.shape[1], bank.metrics.work.points
    for i in range(bank.rule.size):
        if bank.rule[i] != NEWTON:
            for k in range(d):
                out[i, k] = bank.anchor[i, k] - bank.step[i] * directions[i, k]
            project(region, out[i])
    for s, i in enumerate(bank.newton):
        multiply(bank.metrics.inverse[s], directions[i], points[s], d)
        for k in range(d):
            points[s, k] = bank.anchor[i, k] - points[s, k]
    project_in_metrics(region, bank.metrics)
    for s, i in enumerate(bank.newton):
        assign(out[i], points[s])


@compiled
def base_predict(bank: Bank, region: Region) -> None:
    """Set η_t and every x_{t,i}."""
    for i in range(bank.rule.size):
        bank.step[i] = step_size(bank, i)
    if bank.optimistic:
        descend(bank, region, bank.hint, bank.decision)
    else:
        for i in range(bank.rule.size):
            assign(bank.decision[i], bank.anchor[i])


@compiled
def base_update(bank: Bank, region: Region, shared_gradient: Array) -> None:
    """Move every x̂_{t,i} along its row of `bank.gradient`, and prepare round t + 1."""
    if bank.metric_timing != PAST:
        grow_metrics(bank, shared_gradient)
    descend(bank, region, bank.gradient, bank.anchor)
    if bank.metric_timing == PAST:
        grow_metrics(bank, shared_gradient)
    for i in range(bank.rule.size):
        if bank.rule[i] == ADAPTIVE and bank.clock[i] > 1.0:
            bank.variation[i] += distance_squared(bank.gradient[i], bank.hint[i])
        if bank.optimistic:
            assign(bank.hint[i], bank.gradient[i])
        bank.clock[i] += 1.0


@compiled
def grow_metrics(bank: Bank, shared_gradient: Array) -> None:
    """U += slope · ∇∇ᵀ, and the same to U⁻¹ by Sherman and Morrison's formula."""
    matrix, inverse, _, most, work = bank.metrics
    for s, i in enumerate(bank.newton):
        g = shared_gradient if bank.metric_timing == PRESENT_SHARED else bank.gradient[i]
        weight, d, image = bank.slope[i], g.size, work.points[s]
        add_outer(matrix[s], weight, g)
        most[s] += weight * dot(g, g)
        if int(bank.clock[i]) % (128 * d) != 0:
            multiply(inverse[s], g, image, d)
            add_outer(inverse[s], -weight / (1.0 + weight * dot(g, image)), image)
            continue
        # A fresh inverse stops rounding from piling up, and this seldom it adds only d² a round.
        factorise_shifted(matrix[s], 0.0, work.factor)
        for j in range(d):
            for k in range(d):
                inverse[s, j, k] = 1.0 if j == k else 0.0
            solve(work.factor, d, inverse[s, j])


@compiled
def surrogate_gradients(bank: Bank, g: Array, x: Array) -> None:
    """∇h_{t,i}(x_{t,i}) from the one gradient g at the played point x.

    eq:surrogate-scvx     h(u) = ⟨g, u⟩ + (bend/2) ‖u − x‖²
    eq:surrogate-exp-cvx  h(u) = ⟨g, u⟩ + (bend/2) ⟨g, u − x⟩²
    """
    for i in range(bank.rule.size):
        if bank.rule[i] == NEWTON:
            stretch = 1.0 + bank.bend[i] * dot_difference(g, bank.decision[i], x)
            for k in range(g.size):
                bank.gradient[i, k] = stretch * g[k]
        else:
            for k in range(g.size):
                bank.gradient[i, k] = g[k] + bank.bend[i] * (bank.decision[i, k] - x[k])
