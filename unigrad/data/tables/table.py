"""Rows of cells, from any format, turned into features and labels.

Where a table is ambiguous, the reader keeps a doubt and goes on as its advice would have it. So
one refusal, at the end, has all the options that the file needs.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import bare, complaint, find_decimal, is_gap, is_missing
from unigrad.data.content.text import Text
from unigrad.data.errors import advice, listed, option, problem, quote, require_table
from unigrad.data.gaps import Gaps, full_rows, labelled_rows, shown
from unigrad.data.labels import Labels, read_labels
from unigrad.data.options import ReadOptions
from unigrad.data.tables.categories import Categories, categories_of, side_by_side
from unigrad.data.tables.cells import Row
from unigrad.data.tables.columns import JOINT, Column, find_dropped
from unigrad.data.tables.header import Layout
from unigrad.data.tables.kinds import holds_categories, is_garbled
from unigrad.data.tables.roles import find_label, without_identifiers
from unigrad.data.tables.totals import find_totals
from unigrad.limits import MAX_FEATURES

_BLOCK_CELLS = 2**16


class Grid(NamedTuple):
    """A table as its format gives it."""

    text: Text
    layout: Layout
    rows: Iterator[Row]
    decimal: str | None = None  # None if the cells have to show it
    kinds: Sequence[str] = ()  # what the file declares each column to be


def read_grid(grid: Grid, reading: ReadOptions) -> tuple[NDArray[np.float64], Labels]:
    text = grid.text
    dropped = find_dropped(text, grid.layout, reading.dropped)
    columns, lines = _columns(grid)
    if text.in_code_page:
        _refuse_garbled(text, [column for column in columns if column.place not in dropped])
    decimal = reading.decimal or grid.decimal or _decimal(text, columns, lines, dropped)

    if reading.totals != "keep":
        examples = _examples(text, columns, lines, decimal, reading)
        columns, lines = [column.only(examples) for column in columns], lines[examples]
    if not (wanted := [column for column in columns if column.place not in dropped]):
        raise problem(text.file, "every column is dropped", f"Give {option('drop')} fewer")
    label = find_label(text, wanted, decimal, reading)
    if reading.index and (first := next((c for c in columns if c is not label), None)):
        text.notes.append(f"The index in {first.title} is dropped, as asked.")
        dropped.add(first.place)

    what = f"the label {label.title}"
    labelled = labelled_rows(text, label.cells, lines.tolist(), reading, what)
    features = [c.only(labelled) for c in columns if c is not label and c.place not in dropped]
    label, lines = label.only(labelled), lines[labelled]
    if reading.index is not False:
        features = without_identifiers(text, features, labelled.nonzero()[0], decimal, reading)
    numbers, words, gaps = _features(text, features, lines, decimal, reading)
    count = len(numbers) + len(words)
    full = full_rows(text, gaps, count, label.cells, lines.tolist(), decimal, reading)

    unnamed = label.handle if label.name and reading.label is None else None
    cells, lines = label.only(full).cells, lines[full]
    targets = read_labels(text, cells, lines.tolist(), decimal, reading, what, unnamed)
    text.settle()
    parts: dict[Column, NDArray[np.float64] | Categories]
    parts = {column: values if full.all() else values[full] for column, values in numbers.items()}
    encoded = {column: categories_of(column.only(full).cells) for column in words}
    _check_size(text, len(numbers), encoded, len(lines), reading)
    parts |= encoded
    return side_by_side([parts[c] for c in features if c in parts], len(lines)), targets


def _columns(grid: Grid) -> tuple[list[Column], NDArray[np.int64]]:
    """The columns that have a name or a filled cell, and the line of each row."""
    text, layout, width = grid.text, grid.layout, grid.layout.width
    parts: list[list[str]] = [[] for _ in range(width)]
    lines = array("q")
    while block := list(islice(grid.rows, 16 + _BLOCK_CELLS // width)):
        rows = []
        for line, cells in block:
            if len(cells) > width:
                cause = f"the row has {len(cells)} cells, but the table has {width} columns"
                remedy = "Delete the extra cells, or quote any cell that holds the separator"
                raise problem(text.file, cause, remedy, line)
            if cells == layout.names:
                text.note_once("The header is skipped where it is repeated.")
            else:
                rows.append(cells if len(cells) == width else cells + [""] * (width - len(cells)))
                lines.append(line)
        for part, own in zip(parts, zip(*rows, strict=True), strict=False):
            part.append(JOINT.join(own))
        require_table(text.file, len(lines), width - 1)
    if not lines:
        raise problem(text.file, "there are no rows below the header", "Add some")
    kinds = grid.kinds or [""] * width
    columns = [Column(layout, n, JOINT.join(parts[n]), kinds[n]) for n in range(width)]
    return [c for c in columns if c.name or c.joined.strip()], np.array(lines)


def _refuse_garbled(text: Text, columns: list[Column]) -> None:
    """Code pages agree on digits, but not on the spaces and dashes in numbers."""
    for column in (column for column in columns if not column.joined.isascii()):
        if cell := next(filter(is_garbled, column.cells), None):
            cause = f"{quote(cell)} in {column.title} may be a number in another encoding"
            others = advice(encoding="mac_roman"), advice(encoding="cp1252")
            remedy = "Give the file's, such as {}, or if the cell is right {}".format(*others)
            raise problem(text.file, cause, remedy)


def _decimal(text: Text, columns: list[Column], lines: NDArray[np.int64], dropped: set[int]) -> str:
    """A dropped column may show the mark, so that advice to drop it raises no new doubt."""
    marked = [c for c in columns if ("." in c.joined or "," in c.joined) and not c.is_text]
    if all(column.place in dropped for column in marked):
        return "."
    marked.sort(key=lambda column: column.place in dropped)
    cells = (cell for c in marked for cell in zip(lines.tolist(), c.cells, strict=True))
    return find_decimal(text, cells)


def _examples(
    text: Text, columns: list[Column], lines: NDArray[np.int64], decimal: str, reading: ReadOptions
) -> NDArray[np.bool_]:
    totals, keep = find_totals(columns, decimal), advice(totals="keep")
    found = lines[totals].tolist()
    where = "line" + "s" * (len(found) > 1) + " " + listed(list(map(str, found))).replace("'", "")
    if totals.all():
        raise problem(text.file, "every row is named as a total or a mean", f"Give {keep}")
    if found and reading.totals:
        text.notes.append(f"Totals or means are skipped, as asked: {where}.")
    elif found:
        remedy = f"Give {{}} to leave out such rows, or {keep} if they are examples"
        text.doubt(f"{where} may hold totals or means of other rows", remedy, totals="skip")
    return ~totals


def _features(
    text: Text, columns: list[Column], lines: NDArray[np.int64], decimal: str, reading: ReadOptions
) -> tuple[dict[Column, NDArray[np.float64]], list[Column], list[Gaps]]:
    """The columns of numbers with their values, those to encode, and the gaps in both."""
    numbers, words, free, spoilt, gaps = {}, [], [], [], []
    for column in columns:
        nominal = column.declared == "nominal" and reading.categories != "drop"
        if not column.is_text and not nominal:
            values = column.values(decimal)
            cells = column.cells if np.isnan(values).any() else []
            slips = (row for row in np.flatnonzero(np.isnan(values)) if not is_gap(cells[row]))
            if (row := next(slips, None)) is None:
                numbers[column] = values
                continue
            cause, remedy = complaint(cells[row], column.title, decimal)
            spoilt.append((cause, remedy, lines[row], column.handle))
        elif reading.categories == "drop":
            text.notes.append(f"The text in {column.title} is dropped, as asked.")
        elif reading.categories or nominal or holds_categories(column.cells):
            words.append(column)
        else:
            free.append(column)
    if free:
        words += _ask_about_text(text, free, reading, alone=not numbers and not words)
    if numbers or words:
        for cause, remedy, line, handle in spoilt:
            remedy += ", or leave out the column with {}"
            text.doubt(cause, remedy, line, drop=reading.dropping(handle))
    elif spoilt:  # as by a row of units, and no feature would be left without these columns
        text.doubt(*spoilt[0][:3])
    else:
        remedy = "A table needs a label and at least one feature"
        text.doubt("that leaves no feature" if text.doubts else "it has no feature", remedy)
    for column in columns:
        if column in numbers:
            rows = np.isnan(numbers[column])
        elif column in words:
            marks = set(filter(is_missing, set(column.cells)))
            rows = np.array([cell in marks for cell in column.cells])
        else:
            continue
        if rows.any():
            gaps.append(Gaps(column.title, column.handle, rows, shown(column.cells[rows.argmax()])))
    return numbers, words, gaps


def _ask_about_text(
    text: Text, free: list[Column], reading: ReadOptions, *, alone: bool
) -> list[Column]:
    """Advise dropping free text, or if there is nothing else encoding it. Gives what is encoded."""
    samples = {c: [v for v in dict.fromkeys(map(bare, c.cells)) if v] for c in free}
    found = " and ".join(f"{column.title} ({listed(samples[column], 2)})" for column in free)
    cause = f"the text in {found} is neither numbers nor a few categories"
    if alone:
        text.doubt(cause, "Give {} to make a feature of each value", categories="encode")
        return free
    remedy = f"Give {{}} to leave it out, or {advice(categories='encode')} to encode each value"
    text.doubt(cause, remedy, drop=reading.dropping(*(c.handle for c in free)))
    return []


def _check_size(
    text: Text, numbers: int, encoded: dict[Column, Categories], rows: int, reading: ReadOptions
) -> None:
    widths, remedy = {column: len(found.values) for column, found in encoded.items()}, ""
    for column, count in widths.items():
        text.notes.append(f"Each value in {column.title} becomes a feature: {count:,} in all.")
    if widths:
        widest = max(widths, key=widths.__getitem__)
        drop = advice(drop=reading.dropping(widest.handle))
        remedy = f"The text in {widest.title} makes {widths[widest]:,} features; {drop} drops it."
    if (width := numbers + sum(widths.values())) > MAX_FEATURES:
        cause = f"it has {width:,} features, over the limit of {MAX_FEATURES:,}"
        raise problem(text.file, cause, f"Keep fewer, with {option('drop')}")
    reading.require_size(text.file, rows, width, remedy)
