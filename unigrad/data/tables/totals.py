"""Rows that hold the totals or means of other rows, and so are no examples."""

import re

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import bare
from unigrad.data.tables.columns import Column

_NAME = re.compile(
    r"\b((sub|grand)\W?)?(totals?|sum|average|avg|mean|median|overall|count|std|st\W*dev"
    r"|(min|max)(imum)?|(zwischen)?summe|gesamt)\b\W*",
    re.IGNORECASE,
)
_FOOT = 8  # a name among so many last rows needs no sums to bear it out


@np.errstate(all="ignore")
def find_totals(columns: list[Column], decimal: str) -> NDArray[np.bool_]:
    """A name such as Total, or a blank, marks such rows if the numbers in most of them add up."""
    names: dict[tuple[int, str], list[int]] = {}
    for column in (column for column in columns if column.plain[1] is None):
        cells = column.cells
        marks = {c for c in set(cells) if _NAME.search(c) or (column.is_text and not bare(c))}
        for row in (row for row, cell in enumerate(cells) if cell in marks):
            names.setdefault((column.place, bare(cells[row])), []).append(row)
    count = len(columns[0].cells)
    numbers = [column.values(decimal) for column in columns if not column.is_text]
    totals, plain = np.zeros(count, dtype=bool), np.ones(count, dtype=bool)
    for row in range(max(4, count - _FOOT), count):
        totals[row:] |= _sums_up(numbers, row)
    if not names:
        return totals
    for (_, name), rows in names.items():
        plain[rows] &= not name and len(rows) > count / 2
    # A column of two values adds up by chance.
    varied = [values for values in numbers if len(np.unique(values)) > 2]
    table = np.reshape(varied, (len(varied), count)).T
    sums = np.vstack([np.zeros(len(varied)), np.nancumsum(table[plain], axis=0)])
    above = plain.cumsum()  # for each row, how many plain ones there are down to it
    breaks = np.unique([0, *above[~plain]])

    def adds_up(row: int, least: int) -> bool:
        """Whether most of its numbers are the sums or means of its group, or of the whole table."""
        group = breaks[max(0, int(np.searchsorted(breaks, above[row])) - 1)], above[row]
        spans = [(start, end) for start, end in (group, (0, above[-1])) if end - start > 1]
        expected = [(sums[b] - sums[a]) / n for a, b in spans for n in (1, b - a)]
        agree = max((np.isclose(e, table[row], rtol=5e-3).sum() for e in expected), default=0)
        return bool(agree >= least and 2 * agree > np.isfinite(table[row]).sum())

    for (_, name), rows in names.items():
        exact = _NAME.fullmatch(name)
        certain = exact and (exact[1] or (len(rows) == 1 and rows[0] >= count - _FOOT))
        borne_out = [adds_up(row, least=1 if exact else 2) for row in rows[:20]]
        totals[rows] |= bool(certain or np.mean(borne_out) > 1 / 2)
    return totals


def _sums_up(numbers: list[NDArray[np.float64]], row: int) -> bool:
    """Whether a row, by any name, has the sums or means of all above it, and not by chance."""
    sums = means = 0
    for values in (values for values in numbers if not np.isnan(values[row])):
        value, above = values[row], values[:row][~np.isnan(values[:row])]
        mean = above.sum() / above.size
        if above.size and np.isclose(above.sum(), value, rtol=1e-3, atol=0):
            sums += abs(value) > abs(above).max()
        elif abs(mean - value) < abs(above - mean).sum() / above.size / 100 + 1e-12:
            means += len(np.unique(above)) > 2
        else:
            return False
    return max(sums, means) > 1
