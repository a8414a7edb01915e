"""Tilted exponential weights: the meta learner of MetaGrad and Maler."""

from unigrad.arrays import Array
from unigrad.kernel.algebra import distance_squared, dot_difference, largest
from unigrad.kernel.base.bank import INVERSE_TIME, NEWTON, BankLanes
from unigrad.kernel.compiler import State, compiled
from unigrad.kernel.compiler.lanes import exp, sum_of, where
from unigrad.kernel.meta.panel import Panel, to_experts


class TiltedLanes(State):
    """Its arrays go by the seats of the bank."""

    lipschitz: float
    diameter: float
    rate: Array  # ηᵢ
    log_weight: Array  # log πᵢ, up to a constant


@compiled
def tilted_predict(state: TiltedLanes, panel: Panel) -> None:
    """pᵢ ∝ ηᵢπᵢ."""
    p, peak, total = panel.weight[0], largest(state.log_weight), 0.0
    for b in range(len(state.rate)):
        panel.value[b] = state.rate[b] * exp(state.log_weight[b] - peak)
    to_experts(panel, p)
    for b in range(len(p)):
        total += p[b]
    for b in range(len(p)):
        p[b] /= sum_of(total)


@compiled
def tilted_update(state: TiltedLanes, bank: BankLanes, g: Array, x: Array) -> None:
    """πᵢ ← πᵢ exp(ηr − η²s), where r = ⟨g, x − xᵢ⟩ and s ≥ r² is the penalty of its surrogate."""
    G, D = state.lipschitz, state.diameter
    for b in range(len(state.rate)):
        eta, rule, r = state.rate[b], bank.rule[b], dot_difference(g, x, bank.decision[b])
        reach = where(rule == INVERSE_TIME, distance_squared(x, bank.decision[b]), D**2)
        s = where(rule == NEWTON, r**2, G**2 * reach)
        state.log_weight[b] += eta * r - eta**2 * s
