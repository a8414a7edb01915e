"""The scale of the data, taken from the rows that are not outliers.

A table here has a column for each feature, then the target, then the weight.
"""

import numpy as np

from unigrad.arrays import Array
from unigrad.estimators.frame import ROUNDING, Frame, Moments

# So many recent rows set the fences, and so many outliers are kept to be judged again.
WINDOW = 256
# A column's reach is its largest distance from the median, once this share is left out. Far values
# of a feature that are more common will be met in predicting too, so they must count.
FEATURE_TAIL, TARGET_TAIL = 0.05, 0.1
# A fence stands so many reaches from the median: 20 standard deviations of a normal feature.
FENCE = 10.0
# The share of the variance in some direction that one row may not hold by itself.
LEVERAGE = 0.9


class Survey:
    """`moments` of the usual rows, and fences `low` and `high` around each column.

    The fences only ever widen. A target that is not `numeric` is a class, and has none.
    """

    def __init__(self, features: int, numeric: bool) -> None:
        self.numeric = numeric
        self.moments = Moments.empty(features + 1)
        self.low, self.high = np.full(features + 1, np.inf), np.full(features + 1, -np.inf)
        self.outliers = np.zeros((0, features + 2))

    def beyond(self, table: Array) -> Array:
        """Which values are outside their fences. A column that has not varied has none yet."""
        values = table[:, :-1]
        return ((values < self.low) | (values > self.high)) & (self.low < self.high)

    def absorb(self, table: Array, window: Array) -> None:
        """Take in the new rows of `table`, given the `window` of recent rows that ends in them."""
        self._widen(window)
        table = np.vstack([self.outliers, table])
        beyond = self.beyond(table)
        usual, placed = ~beyond.any(axis=1), ~beyond[:, :-1].any(axis=1)
        moments = self.moments.including(table[placed, :-1], table[placed, -1])
        if moments.rows > 4 * table.shape[1]:
            frame = Frame(moments, patience=1e-3)
            rows = frame.whitened(table[:, :-2])[:, :-1]
            self._believe_targets(table, rows, moments.rows)
            shares = np.minimum(table[:, -1] / moments.mass, 1 / moments.rows)
            usual = ~self.beyond(table).any(axis=1) & (shares * np.sum(rows**2, axis=1) < LEVERAGE)
        self.moments = self.moments.including(table[usual, :-1], table[usual, -1])
        self.outliers = table[~usual][-WINDOW:]

    def _widen(self, window: Array) -> None:
        """Values at the median do not count, so the rare 1 of an indicator is no outlier."""
        values = window[:, :-1]
        median = np.sort(values, axis=0)[(len(values) - 1) // 2]
        distances = -np.sort(-np.abs(values - median), axis=0)
        differing = np.sum(distances > ROUNDING * np.abs(median), axis=0)
        tails = np.append(np.full(len(median) - 1, FEATURE_TAIL), TARGET_TAIL)
        left_out = np.minimum(np.maximum(np.ceil(tails * differing), 3), differing // 2).astype(int)
        reach = distances[left_out, np.arange(len(median))]
        telling = differing >= np.where(self.low < self.high, 4, 1)
        telling[-1] &= self.numeric
        self.low = np.minimum(self.low, np.where(telling, median - FENCE * reach, np.inf))
        self.high = np.maximum(self.high, np.where(telling, median + FENCE * reach, -np.inf))

    def _believe_targets(self, table: Array, rows: Array, count: int) -> None:
        """Far targets that the features foretell, as of a rare category, are no mistakes."""
        beyond = self.beyond(table)
        for side in (table[:, -2] < self.low[-1], table[:, -2] > self.high[-1]):
            far = side & beyond[:, -1] & ~beyond[:, :-1].any(axis=1)
            # ⟨a, b⟩ is near 0 for rows picked by chance, and near count / m for two of the m rows
            # of a category. So over the other far rows b, it sums to count times their share of m.
            support = np.sum(rows[far] * (rows[far].sum(axis=0) - rows[far]), axis=1)
            if len(foretold := table[far, -2][support > count / 2]) >= 3:
                middle = np.median(foretold)
                reach = abs(middle - self.moments.mean[-1])
                self.low[-1] = min(self.low[-1], middle - reach)
                self.high[-1] = max(self.high[-1], middle + reach)
