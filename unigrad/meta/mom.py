"""MsMwC-over-MsMwC (Algorithm 1): one MsMwC on top of M others, each with its own rate."""

from typing import NamedTuple

import numpy as np

from unigrad.algebra import assign, dot
from unigrad.arrays import Array
from unigrad.compiler import compiled, vectorised
from unigrad.meta.msmwc import BIAS, msmwc_predict, msmwc_update


class MoM(NamedTuple):
    """The middle learners share one row of losses and hints, or have a row each."""

    bias: float  # the 16 in b = 16 ε (ℓ − m)²
    top_rate: Array  # ε_j, for each of the M middle learners
    top_log_anchor: Array  # log q̂_t
    top_correction: Array  # added to both the hint and the loss of this round
    top_hint: Array  # m_top
    top_loss: Array  # ℓ_top
    top_weight: Array  # q_t
    mid_rate: Array  # 2ε_j: M × N
    mid_log_anchor: Array  # log q̂_{t,j}
    mid_weight: Array  # q_{t,j}
    mid_previous: Array  # q_{t−1,j}
    mid_hint: Array  # m_mid: 1 × N or M × N
    mid_loss: Array  # ℓ_mid, of the same shape
    work: Array


def middle_count(horizon: int) -> int:
    """M = ⌈log₂T⌉, and at least one."""
    return max(1, (horizon - 1).bit_length())


def top_rates(c0: float, count: int) -> Array:
    """ε_j = 1 / (C₀ 2^j) for j = 1 … M. The j-th middle learner uses twice that."""
    return 1 / (c0 * 2.0 ** np.arange(1, count + 1))


def new_mom(experts: int, count: int, c0: float, *, bias: float = BIAS, rows: int = 1) -> MoM:
    rate = top_rates(c0, count)
    uniform = np.ones((count, experts)) / max(experts, 1)
    return MoM(
        bias=float(bias),
        top_rate=rate,
        top_log_anchor=np.log(rate**2 / np.sum(rate**2)),
        top_correction=np.zeros(count),
        top_hint=np.zeros(count),
        top_loss=np.zeros(count),
        top_weight=np.zeros(count),
        mid_rate=np.repeat(2 * rate[:, None], experts, axis=1),
        mid_log_anchor=np.zeros((count, experts)),
        mid_weight=uniform,
        mid_previous=uniform.copy(),
        mid_hint=np.zeros((rows, experts)),
        mid_loss=np.zeros((rows, experts)),
        work=np.zeros(max(count, experts)),
    )


@compiled
def predict_middle(state: MoM) -> None:
    """Each q_{t,j} of Eq. (3.10), from `mid_hint`."""
    eps, log_q_hat, q = state.mid_rate, state.mid_log_anchor, state.mid_weight
    for j in range(state.top_rate.size):
        m = state.mid_hint[min(j, state.mid_hint.shape[0] - 1)]
        msmwc_predict(eps[j], log_q_hat[j], m, q[j], state.work)


@vectorised
def movement(state: MoM, j: int) -> float:
    """‖q_{t,j} − q_{t−1,j}‖₁²."""
    total = 0.0
    for i in range(state.mid_weight.shape[1]):
        total += abs(state.mid_weight[j, i] - state.mid_previous[j, i])
    return total**2


@compiled
def predict_top(state: MoM, weight: Array) -> None:
    """q_t of Eq. (3.11), and the weights p_t = Σⱼ q_{t,j} q_{t,j,·} of Eq. (3.12)."""
    rows, experts = state.mid_hint.shape
    m_top, m_mid, q_top, q_mid = state.top_hint, state.mid_hint, state.top_weight, state.mid_weight
    for j in range(state.top_rate.size):
        m_top[j] = dot(m_mid[min(j, rows - 1)], q_mid[j]) + state.top_correction[j]  # Eq. (3.16)
    msmwc_predict(state.top_rate, state.top_log_anchor, m_top, q_top, state.work)
    for i in range(weight.size):
        weight[i] = 0.0
    for j in range(state.top_rate.size):
        row = weight[min(j, rows - 1) * experts :]
        for i in range(experts):
            row[i] += q_top[j] * q_mid[j, i]


@compiled
def mom_update(state: MoM) -> None:
    """Both layers' q̂_{t+1} of Eqs. (3.10) and (3.11), from `mid_loss`."""
    for j in range(state.top_rate.size):
        row = min(j, state.mid_loss.shape[0] - 1)
        loss, hint = state.mid_loss[row], state.mid_hint[row]
        state.top_loss[j] = dot(loss, state.mid_weight[j]) + state.top_correction[j]
        msmwc_update(state.mid_rate[j], state.bias, state.mid_log_anchor[j], loss, hint, state.work)
        assign(state.mid_previous[j], state.mid_weight[j])
    msmwc_update(
        state.top_rate, state.bias, state.top_log_anchor, state.top_loss, state.top_hint, state.work
    )
