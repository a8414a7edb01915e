"""The cascaded corrections of UniGrad.Correct in Eqs. (3.16) and (3.17), which feed MoM."""

from typing import NamedTuple

import numpy as np

from unigrad.algebra import assign, distance_squared, dot, mix
from unigrad.arrays import Array
from unigrad.compiler import compiled
from unigrad.meta.mom import MoM, mom_update, movement, predict_middle, predict_top


class Cascade(NamedTuple):
    gamma_top: float  # γ_top / Z
    gamma_mid: float  # γ_mid / Z
    shared: bool  # False in the conference version, where each middle learner has its own bank
    correction: Array  # γ_mid ‖x_{t,i} − x_{t−1,i}‖² / Z
    last_loss: Array  # ⟨g_{t−1}, x_{t−1,i}⟩ / Z
    last_decision: Array  # x_{t−1,i}
    mixture: Array  # x_{t,j}, in the conference version
    last_mixture: Array


def new_cascade(
    experts: int, banks: int, centre: Array, gamma_top: float, gamma_mid: float, *, shared: bool
) -> Cascade:
    """Round 1 plays the centre, so its corrections are 0."""
    return Cascade(
        gamma_top=float(gamma_top),
        gamma_mid=float(gamma_mid),
        shared=shared,
        correction=np.zeros(experts),
        last_loss=np.zeros(experts),
        last_decision=np.tile(centre, (experts, 1)),
        mixture=np.tile(centre, (banks, 1)),
        last_mixture=np.tile(centre, (banks, 1)),
    )


@compiled
def cascade_predict(state: Cascade, mom: MoM, decisions: Array, weight: Array) -> None:
    """The weights of round t, from the base learners' decisions in it."""
    rows, n = mom.mid_hint.shape
    for i in range(weight.size):
        moved = distance_squared(decisions[i], state.last_decision[i])
        state.correction[i] = state.gamma_mid * moved
    m_mid, q_mid = mom.mid_hint, mom.mid_weight
    for j in range(rows):  # Eq. (3.17)
        for i in range(n):
            m_mid[j, i] = state.last_loss[j * n + i] + state.correction[j * n + i]
    predict_middle(mom)
    for j in range(mom.top_rate.size):
        if state.shared:  # Eq. (3.16): γ_top ‖q_{t,j} − q_{t−1,j}‖₁² / Z
            mom.top_correction[j] = state.gamma_top * movement(mom, j)
        else:
            # Section 7.2: the top layer pays for the move of x_{t,j}, not for the moves below it.
            mix(q_mid[j], decisions[j * n :], state.mixture[j])
            moved = distance_squared(state.mixture[j], state.last_mixture[j])
            below = dot(q_mid[j], state.correction[j * n :])
            mom.top_correction[j] = state.gamma_top * moved - below
    predict_top(mom, weight)


@compiled
def cascade_update(state: Cascade, mom: MoM, decisions: Array, loss: Array) -> None:
    """Learn from the linear losses ⟨g_t, x_{t,i}⟩ / Z, which are also the next round's optimism."""
    rows, n = mom.mid_loss.shape
    for j in range(rows):  # ℓ_mid of Eq. (3.17)
        for i in range(n):
            mom.mid_loss[j, i] = loss[j * n + i] + state.correction[j * n + i]
    for i in range(loss.size):
        state.last_loss[i] = loss[i]
        assign(state.last_decision[i], decisions[i])
    for j in range(state.mixture.shape[0]):
        assign(state.last_mixture[j], state.mixture[j])
    mom_update(mom)
