"""What passes between a bank and its meta learner, whose experts the base learners are."""

import numpy as np

from unigrad.arrays import Array, Indices
from unigrad.kernel.algebra import distance_squared, dot_difference
from unigrad.kernel.base.bank import BankLanes
from unigrad.kernel.compiler import State, compiled, flat, stack, vectorised
from unigrad.kernel.compiler.lanes import sum_of
from unigrad.kernel.meta.blocks import in_blocks, in_line


class Panel(State):
    """The experts are in the order of the members, in one row, or a row for each middle learner."""

    scale: float  # the linear losses are divided by this: 2GD or Z
    seat: Indices  # for each expert's lane, its seat in the bank, or the first seat past the bank
    value: Array  # scratch: a number for each seat, and a last block of zeros
    share: Array  # p_t by seat, with 0 in the seats that repeat a learner
    loss: Array  # the experts' losses, or guesses of them
    weight: Array  # p_t


def new_panel(bank: BankLanes, rows: int, scale: float, weight: Array | None = None) -> Panel:
    """`weight` is where the meta learner keeps p_t, if it has such a place."""
    (blocks, width), each = bank.rule.shape, len(bank.seat) // rows
    seat = in_blocks(rows, each, values=bank.seat.reshape(rows, each), spare=blocks * width)
    if weight is None:
        weight = in_blocks(rows, each)
    in_line(weight, each)[...] = 1 / len(bank.seat)
    value, share = stack(2, blocks + 1, width=width)
    return Panel(
        scale=scale,
        seat=flat(seat).astype(np.int64),
        value=value,
        share=share,
        loss=in_blocks(rows, each),
        weight=weight,
    )


@vectorised
def to_experts(panel: Panel, out: Array) -> None:
    """Hand each seat's `value` to its expert."""
    seat, value, expert = panel.seat, flat(panel.value), flat(out)
    for i in range(len(seat)):
        expert[i] = value[seat[i]]


@compiled
def linear_losses(panel: Panel, bank: BankLanes, g: Array, origin: Array) -> None:
    """Each expert's ⟨g, x_{t,i} − origin⟩, scaled."""
    for b in range(len(bank.decision)):
        panel.value[b] = dot_difference(g, bank.decision[b], origin) / panel.scale
    to_experts(panel, panel.loss)


@compiled
def squared_moves(panel: Panel, bank: BankLanes, before: Array, out: Array) -> None:
    """Each expert's ‖x_{t,i} − beforeᵢ‖²."""
    for b in range(len(bank.decision)):
        panel.value[b] = distance_squared(bank.decision[b], before[b])
    to_experts(panel, out)


@compiled
def mix(panel: Panel, points: Array, x: Array) -> None:
    """x_t = Σᵢ p_{t,i} x_{t,i}."""
    seat, share, weight = panel.seat, flat(panel.share), flat(panel.weight)
    for i in range(len(seat)):
        share[seat[i]] = weight[i]
    for k in range(len(x)):
        total = 0.0
        for b in range(len(points)):
            total += panel.share[b] * points[b, k]
        x[k] = sum_of(total)
