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
from unigrad.domains import Domain
from unigrad.kernel.domains.projection import Metrics, new_metrics
from unigrad.limits import require_memory

CONVEX, STRONGLY_CONVEX, EXP_CONCAVE = "convex", "strongly-convex", "exp-concave"
_LITTLE = 2**11  # numbers


class Member(NamedTuple):
    """One base learner. `rules.py` says what `offset` and `slope` mean under each rule."""

    kind: str  # the class of losses that it is built for
    curvature: float  # its guess λᵢ or αᵢ
    rule: int
    offset: float
    slope: float
    bend: float = 0.0  # the curvature of its surrogate: λᵢ/2 in Eq. (5.1), αᵢ/2 in Eq. (5.2)


class BankLanes(State):
    """The state of N base learners."""

    first_newton: int  # the first block of Newton learners
    variation_floor: float  # the 1 in √(1 + V̄)
    rounds: Indices  # one number: the rounds played
    seat: Indices  # where each member sits, counting lanes from the first block on
    rule: Array
    offset: Array  # κ, or κ + αᵢG²/2 for a Newton learner
    slope: Array  # D, D/G, λᵢ or αᵢ/2, by rule
    bend: Array  # as in Member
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


def _counts(members: Sequence[Member]) -> tuple[int, int]:
    newton = sum(member.kind == EXP_CONCAVE for member in members)
    return len(members) - newton, newton


def bank_width(members: Sequence[Member], dim: int) -> int:
    """Eight lanes, unless one takes less memory by more than a little."""
    descent, newton = _counts(members)
    wide, narrow = _numbers(descent, newton, dim, WIDTH), _numbers(descent, newton, dim, 1)
    return WIDTH if wide <= narrow + _LITTLE else 1


def require_room(members: Sequence[Member], dim: int, width: int = 0) -> None:
    """Raise ValueError if the bank would not fit."""
    descent, newton = _counts(members)
    need = 8.0 * _numbers(descent, newton, dim, width or bank_width(members, dim))
    if need > 2**26:  # asking the machine takes longer than making a small bank
        require_memory(
            need,
            f"{newton} Newton learners with {dim:,} features",
            "Use fewer features, or a method without Newton learners, such as oogd or oogd-sc.",
        )


def new_bank(members: Sequence[Member], domain: Domain, variation_floor: float, width: int) -> BankLanes:
    """Every learner at the centre of the domain, with a first hint of 0."""
    require_room(members, domain.dim, width)
    order: list[int] = []
    seat, starts = np.zeros(len(members), dtype=np.int64), []
    for newton in (False, True):
        group = [i for i, member in enumerate(members) if (member.kind == EXP_CONCAVE) == newton]
        starts.append(len(order) // width)
        # The first guesses take the shortest steps, so theirs is the block to leave half empty.
        order += group[:1] * (-len(group) % width)
        seat[group] = np.arange(len(order), len(order) + len(group))
        order += group
    member = np.array(order, dtype=np.int64).reshape(-1, width)
    blocks, first, d = len(member), starts[1], domain.dim
    numbers, vectors = stack(7, blocks, width=width), stack(4, blocks, d, width=width)
    numbers[:4] = np.array([each[2:] for each in members]).T[:, member]
    numbers[4] = numbers[6] = 1.0
    vectors[:2] = domain.region.centre[:, None]
    side, offset = d if first < blocks else 0, numbers[1, first:]
    metrics = new_metrics(blocks - first, side, width, domain.region.kind)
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
