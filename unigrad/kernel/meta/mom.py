"""MsMwC-over-MsMwC (Algorithm 1): one MsMwC on top of M others, each with its own rate."""

import math

import numpy as np

from unigrad.arrays import Array
from unigrad.kernel.algebra import dot
from unigrad.kernel.compiler import State, compiled, flat, vectorised
from unigrad.kernel.compiler.lanes import WIDTH, sum_of
from unigrad.kernel.meta.blocks import in_blocks, in_line
from unigrad.kernel.meta.msmwc import (
    charged,
    exponentials,
    hinted,
    lower,
    msmwc_predict,
    msmwc_update,
)

_DERIVED = "mid_rate", "top_work", "mid_work"
# So many middle learners take each part of a rule in turn. Alone, one would wait for its own sums.
_GROUP = 6


class MoMLanes(State):
    """The middle learners share one row of losses and optimism, or have a row each."""

    experts: int  # N, of each middle learner
    bias: float  # the 16 in b = 16 ε (ℓ − m)²
    top_rate: Array  # ε_j, for each of the M middle learners
    top_log_anchor: Array  # log q̂_t
    top_correction: Array  # added to both the optimism and the loss of this round
    top_hint: Array  # m_top
    top_loss: Array  # ℓ_top
    top_weight: Array  # q_t
    mid_rate: Array  # 2ε_j, in one block for each j
    mid_log_anchor: Array  # log q̂_{t,j}
    mid_weight: Array  # q_{t,j}
    mid_hint: Array  # m_mid: 1 × N or M × N
    mid_loss: Array  # ℓ_mid, of the same shape
    movement: Array  # ‖q_{t,j} − q_{t−1,j}‖₁², for each j
    top_work: Array
    mid_work: Array  # a row for each of a group of middle learners


def new_mom(experts: int, rate: Array, *, bias: float, rows: int) -> MoMLanes:
    """With a middle learner for each of the top layer's rates."""
    count, lanes = len(rate), np.arange(WIDTH)
    top, middle = in_blocks(8, count), in_blocks(2 * rows + _GROUP, experts)
    log_anchor, weight = in_blocks(2, count, experts)
    prior = np.ldexp(rate, -math.frexp(rate[0])[1]) ** 2  # ε_j², in a unit where it cannot vanish
    in_line(top, count)[:2] = rate, np.log(prior / prior.sum())
    in_line(weight, experts)[:] = 1 / experts
    top[1, -1, lanes > (count - 1) % WIDTH] = -math.inf
    log_anchor[:, -1, lanes > (experts - 1) % WIDTH] = -math.inf
    return MoMLanes(
        experts=experts,
        bias=float(bias),
        top_rate=top[0],
        top_log_anchor=top[1],
        top_correction=top[2],
        top_hint=top[3],
        top_loss=top[4],
        top_weight=top[5],
        mid_rate=in_blocks(count, WIDTH, values=2 * rate[:, None]),
        mid_log_anchor=log_anchor,
        mid_weight=weight,
        mid_hint=middle[:rows],
        mid_loss=middle[rows:-_GROUP],
        movement=top[6],
        top_work=top[7],
        mid_work=middle[-_GROUP:],
    )


def lengths(state: MoMLanes) -> dict[str, int]:
    """The fields that make up the state, and how many numbers the blocks of each hold."""
    counts = {"top": len(state.mid_weight), "mid": state.experts}
    kept = (
        name for name in MoMLanes.__annotations__ if name[:3] in counts and name not in _DERIVED
    )
    return {name: counts[name[:3]] for name in kept}


@vectorised
def row_of(rows: Array, j: int) -> Array:
    """The j-th middle learner's row, which may be the one that all share."""
    return rows[j if len(rows) > 1 else 0]


@compiled
def predict_middle(state: MoMLanes) -> None:
    """Each q_{t,j} of Eq. (3.10), from `mid_hint`, and how far it has moved."""
    eps, log_q_hat, new = state.mid_rate, state.mid_log_anchor, state.mid_work
    peak = total = flat(state.top_work)
    for first in range(0, len(eps), _GROUP):
        last = min(first + _GROUP, len(eps))
        for j in range(first, last):
            peak[j] = hinted(eps[j], True, log_q_hat[j], row_of(state.mid_hint, j), new[j - first])
        for j in range(first, last):
            total[j] = exponentials(new[j - first], peak[j], new[j - first])
        for j in range(first, last):
            q, unscaled, share, moved = state.mid_weight[j], new[j - first], 1.0 / total[j], 0.0
            for b in range(len(q)):
                weight = share * unscaled[b]
                moved += abs(weight - q[b])
                q[b] = weight
            flat(state.movement)[j] = sum_of(moved) ** 2


@compiled
def predict_top(state: MoMLanes, weight: Array) -> None:
    """q_t of Eq. (3.11), and the weights p_t = Σⱼ q_{t,j} q_{t,j,·} of Eq. (3.12)."""
    m_top, q_top, q_mid = state.top_hint, state.top_weight, state.mid_weight
    for j in range(len(q_mid)):  # Eq. (3.16)
        expected = sum_of(dot(row_of(state.mid_hint, j), q_mid[j]))
        flat(m_top)[j] = expected + flat(state.top_correction)[j]
    msmwc_predict(state.top_rate, state.top_log_anchor, m_top, q_top, state.top_work)
    for j in range(len(q_mid)):
        p, share, first = row_of(weight, j), flat(q_top)[j], j < len(weight)
        for b in range(len(p)):
            p[b] = (0.0 if first else p[b]) + share * q_mid[j, b]


@compiled
def mom_update(state: MoMLanes) -> None:
    """Both layers' q̂_{t+1} of Eqs. (3.10) and (3.11), from `mid_loss`."""
    bias, eps, log_q_hat, q = state.bias, state.mid_rate, state.mid_log_anchor, state.mid_weight
    peak = flat(state.top_work)
    for j in range(len(q)):
        loss, hint = row_of(state.mid_loss, j), row_of(state.mid_hint, j)
        peak[j] = charged(eps[j], True, bias, log_q_hat[j], loss, hint)
    for j in range(len(q)):
        expected = sum_of(dot(row_of(state.mid_loss, j), q[j]))
        flat(state.top_loss)[j] = expected + flat(state.top_correction)[j]
    for j in range(len(q)):
        lower(log_q_hat[j], peak[j])
    loss, hint = state.top_loss, state.top_hint
    msmwc_update(state.top_rate, bias, state.top_log_anchor, loss, hint, state.top_work)
