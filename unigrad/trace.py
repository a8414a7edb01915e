"""What `run` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from unigrad.arrays import Array
from unigrad.base.bank import Member
from unigrad.methods.banks import Setting

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Record:
    """All that the proofs mention, one row a round.

    Fields marked T + 1 end with the state after the last round. A field that the method does not
    have is empty. Before an anytime learner joins, its weight is 0 and its other entries are NaN.
    """

    setting: Setting
    members: list[Member]  # each with its .kind and .curvature
    scale: float  # 2GD or Z
    base_decisions: Array  # x_{t,i}: T × N × d
    base_gradients: Array  # what learner i was given: T × N × d
    base_anchors: Array  # x̂_{t,i}: (T + 1) × N × d
    base_steps: Array  # η_{t,i}, and 1 for a Newton learner
    weights: Array  # p_{t,i}
    optimism: Array  # Prod's m_{t,i}
    rates: Array  # Prod's ε: T + 1
    log_potentials: Array  # Prod's log W: T + 1
    top_weights: Array  # q_{t,j}
    top_log_anchors: Array  # log q̂_{t,j}: T + 1
    top_optimism: Array
    top_losses: Array
    mid_weights: Array  # q_{t,j,i}
    mid_log_anchors: Array  # log q̂_{t,j,i} up to a constant for each t and j: T + 1
    mid_optimism: Array  # T × 1 × N, or T × M × N for conference
    mid_losses: Array


@dataclass(frozen=True)
class Trace:
    """One run. With `record="totals"` the arrays have no rows."""

    rounds: int
    total: float  # Σ f_t(x_t)
    gradient_queries: int
    decisions: Array  # x_t
    losses: Array  # f_t(x_t)
    gradients: Array  # ∇f_t(x_t)
    record: Record | None = None

    def to_frame(self) -> "pandas.DataFrame":
        """A row a round: the loss, its running sum, and the decision."""
        import pandas

        columns = {"loss": self.losses, "cumulative_loss": self.losses.cumsum()}
        columns |= {f"x{k + 1}": column for k, column in enumerate(self.decisions.T)}
        return pandas.DataFrame(columns, pandas.RangeIndex(1, len(self.losses) + 1, name="round"))
