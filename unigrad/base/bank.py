"""A bank of base learners: who is in it, and the arrays that hold their state."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from unigrad.arrays import Array, Indices
from unigrad.domains import Domain
from unigrad.domains.projection import Metrics, workspace
from unigrad.limits import require_memory

CONVEX, STRONGLY_CONVEX, EXP_CONCAVE = "convex", "strongly-convex", "exp-concave"


class Member(NamedTuple):
    """One base learner. `rules.py` says what `offset` and `slope` mean under each rule."""

    kind: str  # the class of losses that it is built for
    curvature: float  # its guess λᵢ or αᵢ
    rule: int
    offset: float
    slope: float
    bend: float = 0.0  # the curvature of its surrogate: λᵢ/2 in Eq. (5.1), αᵢ/2 in Eq. (5.2)


class Bank(NamedTuple):
    """The state of N base learners, one row each."""

    optimistic: bool
    metric_timing: int  # which gradients U_t holds: see `rules.py`
    variation_floor: float  # the 1 in √(1 + V̄)
    rule: Indices
    offset: Array  # κ, or κ + αᵢG²/2 for a Newton learner
    slope: Array  # D, D/G, λᵢ or αᵢ/2, by rule
    bend: Array  # as in Member
    clock: Array  # each learner's own t
    variation: Array  # V̄ of the gradients that it has received
    step: Array  # η_t
    anchor: Array  # x̂_t
    hint: Array  # M_t, the optimism
    decision: Array  # x_t
    gradient: Array  # ∇_t
    newton: Indices  # the rows of the Newton learners
    metrics: Metrics  # their U_t


def require_room(members: Sequence[Member], dim: int) -> None:
    """Raise ValueError if the bank would not fit: a Newton learner keeps U and U⁻¹."""
    count = sum(member.kind == EXP_CONCAVE for member in members)
    need = 8.0 * ((2 * count + (count > 0)) * dim**2 + 6 * len(members) * dim)
    if need > 2**26:  # asking the machine takes longer than making a small bank
        require_memory(
            need,
            f"{count} Newton learners with {dim:,} features",
            "Use fewer features, or a method without Newton learners, such as oogd or oogd-sc.",
        )


def new_bank(
    members: Sequence[Member],
    domain: Domain,
    *,
    optimistic: bool,
    metric_timing: int,
    variation_floor: float,
) -> Bank:
    """Every learner at the centre of the domain, with a first hint of 0."""
    n, d = len(members), domain.dim
    newton = np.array([member.kind == EXP_CONCAVE for member in members])
    count = int(newton.sum())
    require_room(members, d)
    offset = np.array([member.offset for member in members], dtype=np.float64)
    side = d if count else 1
    metric, inverse, diagonal = (
        np.zeros((count, side, side)),
        np.zeros((count, side, side)),
        np.arange(side),
    )
    metric[:, diagonal, diagonal] = offset[newton, None]
    inverse[:, diagonal, diagonal] = 1 / offset[newton, None]
    return Bank(
        optimistic=optimistic,
        metric_timing=metric_timing,
        variation_floor=float(variation_floor),
        rule=np.array([member.rule for member in members], dtype=np.int64),
        offset=offset,
        slope=np.array([member.slope for member in members], dtype=np.float64),
        bend=np.array([member.bend for member in members], dtype=np.float64),
        clock=np.ones(n),
        variation=np.zeros(n),
        step=np.zeros(n),
        anchor=np.tile(domain.centre, (n, 1)),
        hint=np.zeros((n, d)),
        decision=np.tile(domain.centre, (n, 1)),
        gradient=np.zeros((n, d)),
        newton=np.flatnonzero(newton).astype(np.int64),
        metrics=Metrics(metric, inverse, offset[newton], offset[newton], workspace(count, side)),
    )
