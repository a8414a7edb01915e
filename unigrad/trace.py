"""What `run` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from unigrad.arrays import Array
from unigrad.base.bank import Member
from unigrad.methods.banks import Setting

if TYPE_CHECKING:
    import pandas

AFTER_THE_UPDATE = "gradients", "base_gradients", "top_losses", "mid_losses"
"""The rows that are known only once a round's update is made."""
WITH_THE_LAST_STATE = (
    "base_anchors",
    "rates",
    "log_potentials",
    "top_log_anchors",
    "mid_log_anchors",
)


@dataclass(frozen=True)
class Record:
    """All that the proofs mention, one row a round.

    `setting`: what the learner was made with, and None for an `Ensemble`.
    `members`: the N base learners, each with its .kind and .curvature.
    `scale`: 2GD or Z, by which the experts' losses are divided.
    `base_decisions`, `base_anchors`: x_{t,i} and x̂_{t,i}, each row N × d.
    `base_gradients`: what learner i was given, each row N × d.
    `base_steps`: η_{t,i}, and 1 for a Newton learner.
    `weights`: p_{t,i}.
    `optimism`, `rates`, `log_potentials`: Prod's m, ε and log W in Eq. (4.5).
    `top_weights`, `top_log_anchors`: q_{t,j} and log q̂_{t,j} in Eq. (3.11).
    `top_optimism`, `top_losses`: m and ℓ in Eq. (3.16).
    `mid_weights`, `mid_log_anchors`: q_{t,j,i} and log q̂_{t,j,i} in Eq. (3.10), the latter up to a
        constant for each t and j.
    `mid_optimism`, `mid_losses`: m and ℓ in Eq. (3.17), each row 1 × N, or M × N for conference.

    The anchors, rates and potentials have T + 1 rows, and end with the state after the last round.
    A field that the method does not have is empty. Before an anytime learner joins, its weight is 0
    and its other entries are NaN. So are the anchors and steps of a base learner of your own.
    """

    setting: Setting | None
    members: list[Member]
    scale: float
    base_decisions: Array
    base_gradients: Array
    base_anchors: Array
    base_steps: Array
    weights: Array
    optimism: Array
    rates: Array
    log_potentials: Array
    top_weights: Array
    top_log_anchors: Array
    top_optimism: Array
    top_losses: Array
    mid_weights: Array
    mid_log_anchors: Array
    mid_optimism: Array
    mid_losses: Array


@dataclass(frozen=True)
class Trace:
    """One run of T `rounds`, with its `total` loss Σ f_t(x_t) and its count of `gradient_queries`.

    `decisions`, `losses` and `gradients` hold x_t, f_t(x_t) and ∇f_t(x_t), one row a round, and
    have no rows with `record="totals"`. `record` is the learner's inner state, if `run` was asked
    for it.
    """

    rounds: int
    total: float
    gradient_queries: int
    decisions: Array
    losses: Array
    gradients: Array
    record: Record | None = None

    def to_frame(self) -> "pandas.DataFrame":
        """A row a round: the loss, its running sum, and the decision."""
        import pandas

        columns = {"loss": self.losses, "cumulative_loss": self.losses.cumsum()}
        columns |= {f"x{k + 1}": column for k, column in enumerate(self.decisions.T)}
        return pandas.DataFrame(columns, pandas.RangeIndex(1, len(self.losses) + 1, name="round"))
