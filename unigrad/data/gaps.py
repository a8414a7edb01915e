"""Missing values: the rows that have none, and the ways past those that have."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import bare, is_gap, is_missing, is_number
from unigrad.data.content.text import Text
from unigrad.data.errors import advice, problem, quote
from unigrad.data.labels import class_key, positive_keys
from unigrad.data.options import Handle, ReadOptions


class Gaps(NamedTuple):
    """The missing values of one feature."""

    title: str
    handle: Handle | None  # None if it cannot be dropped
    rows: NDArray[np.bool_]
    first: str  # what the first of them is, for a message


def shown(cell: str) -> str:
    return f"{quote(bare(cell))}, which marks a missing value" if bare(cell) else "empty"


def labelled_rows(
    text: Text, cells: list[str], lines: Sequence[int], reading: ReadOptions, what: str
) -> NDArray[np.bool_]:
    """Beside two numbered classes or more, "-" and "unknown" are no classes."""
    distinct = set(cells)
    others = {cell for cell in distinct if is_number(cell) or not is_gap(cell)}
    numbered = not reading.classes or (len(others) > 1 and all(map(is_number, others)))
    marks = {cell for cell in distinct - others if numbered or is_missing(cell)}
    kept = np.array([cell not in marks for cell in cells])
    if not kept.any():
        raise problem(text.file, f"{what} is empty or missing in every row", "Fill it in")
    if marks and reading.missing != "skip":
        first, remedy = int(kept.argmin()), "Fill it in, or give {} to leave out such rows"
        row = "".join(islice(text.lines(), lines[first] - 1, lines[first]))
        cause = f"{what} is {shown(cells[first])}" + f", in the row {quote(row)}" * bool(row)
        text.doubt(cause, remedy, lines[first], missing="skip")
    elif marks:
        text.notes.append(f"Rows with no label are skipped: {(~kept).sum():,} of {len(kept):,}.")
    return kept


def full_rows(
    text: Text,
    gaps: list[Gaps],
    features: int,
    labels: list[str],
    lines: Sequence[int],
    decimal: str,
    reading: ReadOptions,
) -> NDArray[np.bool_]:
    """The rows that have every feature. To skip the others is advised only if it leaves enough."""
    every = np.ones(len(labels), dtype=bool)
    if not gaps:
        return every
    wanted = [] if reading.positive is None else positive_keys(reading.positive, decimal)

    def enough(rows: NDArray[np.bool_]) -> tuple[int, bool]:
        keys = {class_key(cell, decimal) for cell in set(compress(labels, rows))}
        return min(len(keys), 1 + reading.classes), not keys.isdisjoint(wanted)

    def full(among: list[Gaps]) -> NDArray[np.bool_]:
        return ~np.any([~every, *(gap.rows for gap in among)], axis=0)

    worst, needed = sorted(gaps, key=lambda gap: -gap.rows.sum()), enough(every)
    kept, skip = full(gaps), reading.missing == "skip"
    if skip and enough(kept) == needed:
        where = ", ".join(f"{gap.rows.sum():,} in {gap.title}" for gap in worst[:5])
        where = f" ({where}{', ...' * (len(worst) > 5)})" * (worst[0].handle is not None)
        lost = f"{(~kept).sum():,} of {len(kept):,}{where}"
        text.notes.append(f"Rows with a missing value are skipped: {lost}.")
        return kept

    first = min(gaps, key=lambda gap: gap.rows.argmax())
    cause, line = f"{first.title} is {first.first}", lines[int(first.rows.argmax())]
    if enough(kept) != needed:
        left = "no row of some class" if kept.any() else "no row"
        cause += f"; to skip every row with a gap leaves {left}"
    # The worst columns go: those that are mostly empty, and as many more as it takes.
    handles = [gap.handle for gap in worst if gap.handle is not None][: features - 1]
    mostly_empty = min(len(handles), sum(gap.rows.mean() > 1 / 2 for gap in gaps))
    count = bisect_left(
        range(len(handles) + 1), True, mostly_empty, key=lambda n: enough(full(worst[n:])) == needed
    )
    if count > len(handles):
        text.doubt(cause, "Fill in the values", line)
        return every
    kept = full(worst[count:])
    options: dict[str, Any] = {"drop": reading.dropping(*handles[:count])} if count else {}
    options |= {} if kept.all() else {"missing": "skip"}
    remedy = f"Give {{}} to keep {kept.sum():,} of the {len(kept):,} rows"
    if count < len(gaps) == len(handles) <= 10:
        remedy += f", or {advice(drop=reading.dropping(*handles))} to keep all"
    text.doubt(cause, remedy, line, **options)
    return kept
