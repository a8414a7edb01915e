"""A bank of base learners: who is in it, and the arrays that hold their state.

The learners sit in *blocks* of eight, one in each lane, so that a rule moves a whole block at once.
An array's first axis is the block, and its last is the lane. The Newton learners have blocks of
their own, after the others. Lanes that are left over repeat a learner, and count for nothing.
Where they would waste much memory, each block has one lane.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from unigrad.arrays import Array, Indices
from unigrad.kernel.compiler import State, stack
from unigrad.kernel.compiler.lanes import WIDTH
from unigrad.kernel.domains.projection import Metrics, Region, new_metrics

# Each rule has two parameters, which a bank keeps as `offset` and `slope`:
#                   rule                                     offset      slope
ADAPTIVE = 0  #     η_t = min(D / √(1 + V̄_{t−1}), 1/κ)       κ           D       Lemma 21
INVERSE_ROOT = 1  # η_t = D / (G√t)                          unused      D/G
INVERSE_TIME = 2  # η_t = 2 / (κ + λt)                       κ           λ       Lemma 19
NEWTON = 3  #       U_t = (κ + αG²/2) I + (α/2) Σ ∇_s ∇_sᵀ   κ + αG²/2   α/2     Lemma 20

_LITTLE = 2**11  # numbers


class Seat(NamedTuple):
    """One base learner."""

    rule: int
    offset: float
    slope: float
    bend: float  # the curvature of its surrogate: λᵢ/2 in Eq. (5.1), αᵢ/2 in Eq. (5.2)


class BankLanes(State):
    """The state of N base learners."""

    first_newton: int  # the first block of Newton learners
    variation_floor: float  # the 1 in √(1 + V̄)
    rounds: Indices  # one number: the rounds played
    seat: Indices  # where each member sits, counting lanes from the first block on
    rule: Array
    offset: Array  # κ, or κ + αᵢG²/2 for a Newton learner
    slope: Array  # D, D/G, λᵢ or αᵢ/2, by rule
    bend: Array  # as in Seat
    clock: Array  # each learner's own t
    variation: Array  # V̄ of the gradients that it has received
    step: Array  # η_t, and 1 for a Newton learner, whose U_t sets the length of its step
    anchor: Array  # x̂_t
    hint: Array  # M_t, the optimism
    decision: Array  # x_t
    gradient: Array  # ∇_t
    metrics: Metrics  # the Newton learners' U_t

    def by_member(self, array: Array) -> Array:
        """A copy of one of the arrays above, with a row for each member."""
        return np.asarray(array)[self.seat // array.shape[-1], ..., self.seat % array.shape[-1]]

    def by_seat(self, rows: Array) -> Array:
        """The reverse of `by_member`. A spare lane repeats the member that sits next after it."""
        order, lanes = np.argsort(self.seat), np.arange(self.rule.size).reshape(self.rule.shape)
        return rows[order[np.searchsorted(self.seat[order], lanes)]].swapaxes(1, -1)


def _numbers(descent: int, newton: int, d: int, width: int) -> float:
    """About how many numbers a bank keeps. A Newton learner has U and U⁻¹."""
    descent, newton = (-(-count // width) * width for count in (descent, newton))
    matrices = (2 * newton * (0.5 if width > 1 else 1.0) + 0.5 * width) * d**2 if newton else 0.0
    return matrices + (4 * descent + 5 * newton) * d


def bank_width(descent: int, newton: int, dim: int) -> int:
    """Eight lanes for so many learners, unless one takes less memory by more than a little."""
    wide, narrow = _numbers(descent, newton, dim, WIDTH), _numbers(descent, newton, dim, 1)
    return WIDTH if wide <= narrow + _LITTLE else 1


def new_bank(
    members: Sequence[Seat], region: Region, variation_floor: float, width: int
) -> BankLanes:
    """Every learner at the centre of the domain, with a first optimism of 0."""
    order: list[int] = []
    seat, starts = np.zeros(len(members), dtype=np.int64), []
    for newton in (False, True):
        group = [i for i, member in enumerate(members) if (member.rule == NEWTON) == newton]
        starts.append(len(order) // width)
        # The first guesses take the shortest steps, so theirs is the block to leave half empty.
        order += group[:1] * (-len(group) % width)
        seat[group] = np.arange(len(order), len(order) + len(group))
        order += group
    member = np.array(order, dtype=np.int64).reshape(-1, width)
    blocks, first, d = len(member), starts[1], len(region.centre)
    numbers, vectors = stack(7, blocks, width=width), stack(4, blocks, d, width=width)
    numbers[:4] = np.array(members).T[:, member]
    numbers[4] = numbers[6] = 1.0
    vectors[:2] = region.centre[:, None]
    side, offset = d if first < blocks else 0, numbers[1, first:]
    metrics = new_metrics(blocks - first, side, width, region.kind)
    j = np.arange(side)
    diagonal = j * (j + 3) // 2 if width > 1 else j * (side + 1)
    metrics.matrix[:, diagonal], metrics.inverse[:, diagonal] = offset[:, None], 1 / offset[:, None]
    metrics.least[:] = offset
    return BankLanes(
        first_newton=first,
        variation_floor=float(variation_floor),
        rounds=np.zeros(1, dtype=np.int64),
        seat=seat,
        rule=numbers[0],
        offset=numbers[1],
        slope=numbers[2],
        bend=numbers[3],
        clock=numbers[4],
        variation=numbers[5],
        step=numbers[6],
        anchor=vectors[0],
        decision=vectors[1],
        hint=vectors[2],
        gradient=vectors[3],
        metrics=metrics,
    )
