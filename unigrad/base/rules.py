"""Optimistic online mirror descent, Eqs. (2.2) to (2.4), for every learner of a bank.

    x_t     = argmin ⟨M_t, x⟩ + ½‖x − x̂_t‖²_{U_t}
    x̂_{t+1} = argmin ⟨∇_t, x⟩ + ½‖x − x̂_t‖²_{U_t}

U_t is I/η_t for gradient descent. The hint M_t, which the paper calls the optimism, is the last
gradient, or 0 without optimism. The anchor x̂_t is the point from which both steps start.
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

# Each rule has two parameters, which a bank keeps as `offset` and `slope`:
#                   rule                                     offset      slope
ADAPTIVE = 0  #     η_t = min(D / √(1 + V̄_{t−1}), 1/κ)       κ           D       Lemma 21
INVERSE_ROOT = 1  # η_t = D / (G√t)                          unused      D/G
INVERSE_TIME = 2  # η_t = 2 / (κ + λt)                       κ           λ       Lemma 19
NEWTON = 3  #       U_t = (κ + αG²/2) I + (α/2) Σ ∇_s ∇_sᵀ   κ + αG²/2   α/2     Lemma 20

# Which gradients U_t holds when it moves x̂_t.
PAST = 0  # the learner's own, before round t: the paper
PRESENT = 1  # its own, round t too: Maler
PRESENT_SHARED = 2  # the ensemble's, round t too: MetaGrad


@compiled
def step_size(bank: Bank, i: int) -> float:
    """η_t of base learner i. A Newton learner's is 1, because U_t sets the length of its step."""
    t = bank.clock[i]
    if bank.rule[i] == ADAPTIVE:  # Lemma 21: η_t = min(D / √(1 + V̄_{t−1}), 1/κ)
        kappa, D, V_bar = bank.offset[i], bank.slope[i], bank.variation[i]
        tuned = D / math.sqrt(bank.variation_floor + V_bar)
        return min(tuned, 1.0 / kappa)
    if bank.rule[i] == INVERSE_ROOT:  # η_t = D / (G√t)
        D_over_G = bank.slope[i]
        return D_over_G / math.sqrt(t)
    if bank.rule[i] == INVERSE_TIME:  # Lemma 19: η_t = 2 / (κ + λt)
        kappa, lam = bank.offset[i], bank.slope[i]
        return 2.0 / (kappa + lam * t)
    return 1.0


@compiled
def descend(bank: Bank, region: Region, directions: Array, out: Array) -> None:
    """outᵢ = argmin ⟨directionᵢ, x⟩ + ½‖x − x̂ᵢ‖²_U over the domain. `out` may be the anchors."""
    d, points = out.shape[1], bank.metrics.work.points
    x_hat, eta, U_inverse = bank.anchor, bank.step, bank.metrics.inverse
    for i in range(bank.rule.size):
        if bank.rule[i] != NEWTON:  # Eq. (2.3): project x̂ − η · direction
            for k in range(d):
                out[i, k] = x_hat[i, k] - eta[i] * directions[i, k]
            project(region, out[i])
    for s, i in enumerate(bank.newton):  # Eq. (2.4): project x̂ − U⁻¹ direction, in the norm of U
        multiply(U_inverse[s], directions[i], points[s], d)
        for k in range(d):
            points[s, k] = x_hat[i, k] - points[s, k]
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
    """U += (α/2) ∇∇ᵀ as in Lemma 20, and the same to U⁻¹ by Sherman and Morrison's formula."""
    U, U_inverse, _, most, work = bank.metrics
    for s, i in enumerate(bank.newton):
        g = shared_gradient if bank.metric_timing == PRESENT_SHARED else bank.gradient[i]
        half_alpha, d, image = bank.slope[i], g.size, work.points[s]
        add_outer(U[s], half_alpha, g)
        most[s] += half_alpha * dot(g, g)
        if int(bank.clock[i]) % (128 * d) != 0:
            multiply(U_inverse[s], g, image, d)
            add_outer(U_inverse[s], -half_alpha / (1.0 + half_alpha * dot(g, image)), image)
            continue
        # A fresh inverse stops rounding from piling up, and this seldom it adds only d² a round.
        factorise_shifted(U[s], 0.0, work.factor)
        for j in range(d):
            for k in range(d):
                U_inverse[s, j, k] = 1.0 if j == k else 0.0
            solve(work.factor, d, U_inverse[s, j])


@compiled
def surrogate_gradients(bank: Bank, g: Array, x: Array) -> None:
    """∇h_{t,i}(x_{t,i}) from the one gradient g at the played point x.

    Eq. (5.1), strongly convex  h(u) = ⟨g, u⟩ + (λᵢ/4) ‖u − x‖²      bend = λᵢ/2
    Eq. (5.2), exp-concave      h(u) = ⟨g, u⟩ + (αᵢ/4) ⟨g, u − x⟩²   bend = αᵢ/2
    Eq. (5.2), convex           h(u) = ⟨g, u⟩                        bend = 0

    The ¼ is `Constants.surrogate`. Theorem 3's proof has ½, which doubles `bend`.
    """
    for i in range(bank.rule.size):
        if bank.rule[i] == NEWTON:
            stretch = 1.0 + bank.bend[i] * dot_difference(g, bank.decision[i], x)
            for k in range(g.size):
                bank.gradient[i, k] = stretch * g[k]
        else:
            for k in range(g.size):
                bank.gradient[i, k] = g[k] + bank.bend[i] * (bank.decision[i, k] - x[k])
