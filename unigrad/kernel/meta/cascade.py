"""The cascaded corrections of UniGrad.Correct in Eqs. (3.16) and (3.17), which feed MoM."""

import numpy as np

from unigrad.arrays import Array
from unigrad.kernel.algebra import assign, distance_squared, dot
from unigrad.kernel.base.bank import BankLanes
from unigrad.kernel.base.rules import copy_vectors
from unigrad.kernel.compiler import State, Step, compiled, flat, stack
from unigrad.kernel.compiler.lanes import WIDTH, is_wide, sum_of
from unigrad.kernel.meta.mom import MoMLanes, mom_update, predict_middle, predict_top
from unigrad.kernel.meta.panel import Panel, squared_moves


class CascadeLanes(State):
    gamma_top: float  # γ_top / Z
    gamma_mid: float  # γ_mid / Z
    correction: Array  # γ_mid ‖x_{t,i} − x_{t−1,i}‖² / Z
    last_loss: Array  # ⟨g_{t−1}, x_{t−1,i}⟩ / Z
    last_decision: Array  # x_{t−1,i}, by seat
    mixture: Array  # x_{t,j} in the conference version, where each middle learner has its own bank
    last_mixture: Array


def new_cascade(
    panel: Panel, bank: BankLanes, banks: int, centre: Array, gamma_top: float, gamma_mid: float
) -> CascadeLanes:
    """Round 1 plays the centre, so its corrections are 0."""
    *shape, width = bank.decision.shape
    return CascadeLanes(
        gamma_top=float(gamma_top),
        gamma_mid=float(gamma_mid),
        correction=stack(*panel.loss.shape[:-1]),
        last_loss=stack(*panel.loss.shape[:-1]),
        last_decision=stack(*shape, width=width, fill=bank.decision),
        mixture=np.tile(centre, (banks, 1)),
        last_mixture=np.tile(centre, (banks, 1)),
    )


def cascade_predict(
    state: CascadeLanes, mom: MoMLanes, panel: Panel, bank: BankLanes
) -> list[Step]:
    """The steps that find the weights of round t, from the base learners' decisions in it."""
    conference = len(state.mixture) > 0
    return [
        (squared_moves, panel, bank, state.last_decision, state.correction),
        (middle_hints, state, mom),
        (predict_middle, mom),
        (correct_mixtures, state, mom, panel, bank) if conference else (correct_top, state, mom),
        (predict_top, mom, panel.weight),
    ]


def cascade_update(state: CascadeLanes, mom: MoMLanes, panel: Panel, bank: BankLanes) -> list[Step]:
    """The steps that learn from the linear losses ⟨g_t, x_{t,i}⟩ / Z."""
    return [
        (middle_losses, state, mom, panel.loss),
        (copy_vectors, state.last_decision, bank.decision),
        (mom_update, mom),
    ]


@compiled
def middle_hints(state: CascadeLanes, mom: MoMLanes) -> None:
    """m_mid of Eq. (3.17). On the way in, `correction` holds ‖x_{t,i} − x_{t−1,i}‖²."""
    for j in range(len(mom.mid_hint)):
        correction, m_mid = state.correction[j], mom.mid_hint[j]
        for b in range(len(m_mid)):
            correction[b] *= state.gamma_mid
            m_mid[b] = state.last_loss[j, b] + correction[b]


@compiled
def middle_losses(state: CascadeLanes, mom: MoMLanes, loss: Array) -> None:
    """ℓ_mid of Eq. (3.17). The linear losses are also the next round's optimism."""
    for j in range(len(loss)):
        for b in range(len(loss[j])):
            mom.mid_loss[j, b] = loss[j, b] + state.correction[j, b]
            state.last_loss[j, b] = loss[j, b]
    for j in range(len(state.mixture)):
        assign(state.last_mixture[j], state.mixture[j])


@compiled
def correct_top(state: CascadeLanes, mom: MoMLanes) -> None:
    """Eq. (3.16): γ_top ‖q_{t,j} − q_{t−1,j}‖₁² / Z."""
    for b in range(len(mom.movement)):
        mom.top_correction[b] = state.gamma_top * mom.movement[b]


@compiled
def correct_mixtures(state: CascadeLanes, mom: MoMLanes, panel: Panel, bank: BankLanes) -> None:
    """Section 7.2: the top layer pays for the move of x_{t,j}, not for the moves below it."""
    points, width = flat(bank.decision), WIDTH if is_wide(bank.step[0]) else 1
    for j in range(len(mom.mid_weight)):
        q, x = mom.mid_weight[j], state.mixture[j]
        for k in range(len(x)):
            x[k] = 0.0
        for i in range(mom.experts):
            block, lane = divmod(panel.seat[j * len(q) * WIDTH + i], width)
            for k in range(len(x)):
                x[k] += flat(q)[i] * points[(block * len(x) + k) * width + lane]
        moved, below = distance_squared(x, state.last_mixture[j]), dot(q, state.correction[j])
        flat(mom.top_correction)[j] = state.gamma_top * moved - sum_of(below)
