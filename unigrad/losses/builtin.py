"""The built-in losses. Each takes one row a round."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad import loss_table as links
from unigrad.arrays import Array
from unigrad.loss_table import Table
from unigrad.losses.tabulated import Tabulated


def _column(name: str, value: Any, rounds: int) -> Array:
    """One number a round, from that or from one number for all."""
    return arguments.finite(
        name, np.full(rounds, value) if np.ndim(value) == 0 else value, (rounds,)
    )


def _table(link: int, rows: Array, targets: Array | None = None, l2: float = 0.0) -> Table:
    rounds, dim = rows.shape
    ridge = np.full(rounds, arguments.positive("l2", l2, or_zero=True))
    targets = np.zeros(rounds) if targets is None else targets
    return Table(link, rows, targets, ridge, np.zeros((1, dim)))


class Linear(Tabulated):
    """f_t(x) = ⟨v_t, x⟩ + b_t. v_t is a row of `vectors`; `offsets` is one b, or one a round."""

    def __init__(self, vectors: ArrayLike, offsets: ArrayLike = 0.0) -> None:
        rows = arguments.finite("vectors", vectors, (None, None))
        super().__init__(_table(links.LINEAR, rows, _column("offsets", offsets, len(rows))))

    @property
    def vectors(self) -> Array:
        return self.table.rows.copy()


class Quadratic(Tabulated):
    """f_t(x) = (λ_t/2)‖x − c_t‖² + ⟨s_t, x⟩.

    c_t and s_t are rows of `centres` and `slopes` (0 by default). `curvature` is one λ, or one a
    round.
    """

    def __init__(
        self, centres: ArrayLike, curvature: ArrayLike = 1.0, slopes: ArrayLike | None = None
    ) -> None:
        points = arguments.finite("centres", centres, (None, None))
        ridge = _column("curvature", curvature, len(points))
        if ridge.min() < 0:
            raise ValueError("curvature must be at least 0 in every round.")
        given = np.zeros_like(points) if slopes is None else slopes
        rows = arguments.finite("slopes", given, points.shape)
        super().__init__(Table(links.LINEAR, rows, np.zeros(len(points)), ridge, points))


class Squared(Tabulated):
    """f_t(x) = ½(⟨a_t, x⟩ − y_t)² + (`l2`/2)‖x‖².

    a_t is a row of `features`, and y_t is an entry of `labels`, which may be any real numbers.
    """

    def __init__(self, features: ArrayLike, labels: ArrayLike, l2: float = 0.0) -> None:
        rows = arguments.finite("features", features, (None, None))
        targets = arguments.finite("labels", labels, (len(rows),))
        super().__init__(_table(links.SQUARED, rows, targets, l2))


class _Margin(Tabulated):
    link: int

    def __init__(self, features: ArrayLike, labels: ArrayLike, l2: float = 0.0) -> None:
        """Round t has a row a_t of `features`, and y_t = ±1 of `labels`.

        Its margin is u = y_t ⟨a_t, x⟩. `l2` adds (l2/2)‖x‖² to every loss.
        """
        rows = arguments.finite("features", features, (None, None))
        signs = arguments.finite("labels", labels, (len(rows),))
        if np.any(np.abs(signs) != 1):
            row = int(np.argmax(np.abs(signs) != 1))
            raise ValueError(
                f"labels must be +1 or −1, and row {row} has {signs[row]:g}. "
                "A data set from read_data has them as .signs."
            )
        rows *= signs[:, None]
        super().__init__(_table(self.link, rows, l2=l2))


class Logistic(_Margin):
    """f_t(x) = log(1 + exp(−u)) + (l2/2)‖x‖², with the margin u = labels_t ⟨features_t, x⟩."""

    link = links.LOGISTIC


class Hinge(_Margin):
    """f_t(x) = max(0, 1 − u) + (l2/2)‖x‖² in the margin u. It is not smooth."""

    link = links.HINGE


class SmoothHinge(_Margin):
    """½ − u for margins u ≤ 0, ½(1 − u)² up to u = 1, and 0 beyond; plus (l2/2)‖x‖²."""

    link = links.SMOOTH_HINGE


class LogWealth(Tabulated):
    """f_t(x) = −log⟨r_t, x⟩ for a portfolio x, where each row r_t of `returns` has price ratios.

    Its smoothness holds on the domain only.
    """

    def __init__(self, returns: ArrayLike) -> None:
        rows = arguments.finite("returns", returns, (None, None))
        if rows.min() <= 0:
            raise ValueError("returns must be above 0: they are ratios of prices, such as 1.02.")
        super().__init__(_table(links.LOG, rows))
