"""Rows of cells, from any format, turned into features and labels."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import compress, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import Numerals, bare, find_decimal, is_gap, is_missing
from unigrad.data.content.text import Text
from unigrad.data.errors import DataError, advice, option, problem, quote, require_table
from unigrad.data.labels import Labels, has_gaps_among_numbers, read_labels, shared
from unigrad.data.options import ReadOptions
from unigrad.data.tables import columns as roles
from unigrad.data.tables.categories import Categories, categories_of, side_by_side
from unigrad.data.tables.cells import Row
from unigrad.data.tables.columns import describe, handle
from unigrad.data.tables.header import Layout
from unigrad.data.tables.kinds import holds_text
from unigrad.limits import MAX_FEATURES

_BLOCK_CELLS = 2**14
_SKIP = "missing", "skip"


@dataclass(frozen=True)
class Grid:
    """A table as its format gives it. Each call of `rows` starts again from the first."""

    text: Text
    layout: Layout
    rows: Callable[[], Iterator[Row]]
    separator: str = ","
    decimal: str | None = "."  # None if the cells have to show it
    words: frozenset[int] = frozenset()  # the columns that the file declares to be text
    nominal: frozenset[int] = frozenset()  # and to be categories, which may be numbered


def read_grid(grid: Grid, reading: ReadOptions) -> tuple[NDArray[np.float64], Labels]:
    return _TableReader(grid, reading).read()


def _ends_in_totals(table: NDArray[np.float64], labels: NDArray[Any]) -> bool:
    """Whether the last row has each column's sum, and stands out too far for that to be chance."""
    if len(labels) < 5 or not table.size or labels.dtype.kind != "f":
        return False
    with np.errstate(all="ignore"):
        parts = labels[:, None], table
        adds_up = all(np.allclose(p[:-1].sum(axis=0), p[-1], rtol=1e-3, atol=0) for p in parts)
    return adds_up and all((np.abs(p[-1]) > np.abs(p[:-1]).max(axis=0)).any() for p in parts)


class _TableReader:
    """One pass reads the numbers. A second is made only for cells that are needed as text."""

    def __init__(self, grid: Grid, reading: ReadOptions) -> None:
        self.grid, self.reading = grid, reading
        self.text, self.layout = text, layout = grid.text, grid.layout
        self.encode, self.skip = reading.categories == "encode", reading.missing == "skip"
        dropped = roles.find_dropped(text, layout, reading.dropped)
        self.label = roles.find_label(text, layout, reading.label, dropped)
        self.blank = set(roles.blank_columns(layout)) - {self.label} - dropped
        if self.blank:
            numbers = ", ".join(str(column + 1) for column in sorted(self.blank))
            text.notes.append(f"Empty columns are dropped: {numbers}.")
        beside = [c for c in range(layout.width) if c != self.label and c not in self.blank]
        beside = roles.without_index(text, layout, beside, reading.index)
        declared = grid.words | grid.nominal if self.encode else grid.words
        words = {c for c in beside if c in declared or holds_text(roles.sampled(layout, c))}
        self.first = next((c for c in beside if c not in words), None)
        self.words = words - dropped
        self.numeric = [c for c in beside if c not in words and c not in dropped]
        self.hint = roles.other_labels(layout, [c for c in beside if c not in dropped], reading)
        self.unlabelled, self.lacks_label = 0, is_missing if reading.classes else is_gap
        # Cells like "-" are words by themselves, but gaps if numbers follow below the first rows.
        unsure = [c for c in self.words - declared if all(map(is_gap, roles.sampled(layout, c)))]
        late = {c for c, cells in self._cells(unsure).items() if not holds_text(cells)}
        self.words, self.numeric = self.words - late, sorted(late.union(self.numeric))

    def read(self) -> tuple[NDArray[np.float64], Labels]:
        self._require_features()
        self.numerals = Numerals(self.text, self.reading.decimal or self._decimal())
        table, labels, lines, odd = self._numbers()
        if self.reading.classes and has_gaps_among_numbers(labels):
            self.lacks_label = is_gap
            table, labels, lines, odd = self._numbers()
        if odd:
            table = self._without_text(table, odd, lines)
        table = self._without_counter(table)
        cells = self._cells(sorted(self.words)) if self.encode else {}
        if not (kept := self._complete(table, cells, lines)).all():
            table, labels = table[kept], list(compress(labels, kept))
            lines = array("q", compress(lines, kept))
            cells = {column: list(compress(cells[column], kept)) for column in cells}
        what = f"the label {describe(self.layout, self.label)}"
        targets = read_labels(self.numerals, labels, lines, self.reading, what, self.hint)
        if _ends_in_totals(table, targets.values):
            cause = "the last row holds the totals of the rows above"
            raise problem(self.text.file, cause, "Delete it", lines[-1])
        roles.note_identifiers(self.text, self.layout, self.numeric, table, self.reading.index)
        return self._features(table, cells), targets

    def _require_features(self) -> None:
        if self.numeric or (self.encode and self.words):
            return
        remedy = "A table needs a label and at least one feature"
        if self.words:
            remedy = f"Give {advice('categories', 'encode')} to make features of the text"
        raise problem(self.text.file, "it has 0 columns of numbers beside the label", remedy)

    def _decimal(self) -> str:
        if self.grid.decimal:
            return self.grid.decimal
        columns = (*self.numeric, self.label)
        cells = ((row.line, row.cells[c]) for row in self._rows() for c in columns)
        return find_decimal(self.text, cells, semicolons=self.grid.separator == ";")

    def _rows(self) -> Iterator[Row]:
        """The rows that have a label, each filled up to the width of the table."""
        width, self.unlabelled = self.layout.width, 0
        good = set[str]()
        for row in self.grid.rows():
            line, cells = row
            if len(cells) > width:
                cause = f"the row has {len(cells)} cells, but the table has {width} columns"
                remedy = "Delete the extra cells, or quote any cell that holds the separator"
                raise problem(self.text.file, cause, remedy, line)
            for column in self.blank:
                if column < len(cells) and cells[column].strip():
                    name = describe(self.layout, column)
                    cause = f"{name} is filled here, but empty in the first rows"
                    raise problem(self.text.file, cause, f"Give {self._drop([column])}", line)
            if cells == self.layout.names:
                self.text.note_once("The header is skipped where it is repeated.")
                continue
            full = row if len(cells) == width else Row(line, cells + [""] * (width - len(cells)))
            if (label := full.cells[self.label]) not in good:
                if self.lacks_label(label):
                    self._pass_over(row)
                    continue
                if len(good) < 1000:
                    good.add(label)
            yield full

    def _pass_over(self, row: Row) -> None:
        """Count a row without a label, or refuse it."""
        self.unlabelled += 1
        if self.skip:
            return
        remedy = f"Fill it in, or give {advice(*_SKIP)} to leave out such rows"
        if all(map(is_missing, roles.sampled(self.layout, self.label))):
            remedy = "Fill in the column"
        raise self._gap(row, self.label, remedy + self.hint)

    def _gap(self, row: Row, column: int, remedy: str) -> DataError:
        name = "the label " * (column == self.label) + describe(self.layout, column)
        if column >= len(row.cells):
            shown = quote(self.grid.separator.join(row.cells))
            cause = f"the row {shown} ends early, so {name} is empty"
        elif not (cell := bare(row.cells[column])):
            cause = f"{name} is empty"
        elif column in self.numeric:
            cause = f"{name} is {quote(cell)}, not a finite number"
        else:
            cause = f"{name} is {quote(cell)}, which marks a missing value"
        return problem(self.text.file, cause, remedy, row.line)

    def _drop(self, columns: list[int]) -> str:
        """The option that drops these columns, as well as those that are dropped already."""
        return advice("drop", [*self.reading.dropped, *(handle(self.layout, c) for c in columns)])

    def _numbers(self) -> tuple[NDArray[np.float64], list[str], "array[int]", set[int]]:
        """The numbers with NaN for other cells, the labels, their lines, and columns with words."""
        blocks, labels, lines, odd = [], list[str](), array("q"), set[int]()
        columns, remaining = self.numeric, self._rows()
        while block := list(islice(remaining, 1 + _BLOCK_CELLS // self.layout.width)):
            cells = [row.cells[column] for row in block for column in columns]
            values = self.numerals.quickly(cells) if cells else np.zeros(0)
            if values is None:
                values = np.empty(len(cells))
                for n, column in enumerate(columns):
                    own = cells[n :: len(columns)]
                    values[n :: len(columns)] = read = self.numerals.leniently(own)
                    if not all(map(is_gap, compress(own, np.isnan(read)))):
                        odd.add(column)
            blocks.append(values.reshape(len(block), len(columns)))
            labels += shared([row.cells[self.label] for row in block])
            lines.extend(row.line for row in block)
            require_table(self.text.file, len(lines), len(columns))
        if not blocks and self.unlabelled:
            cause = f"no row has a label in {describe(self.layout, self.label)}"
            raise problem(self.text.file, cause, f"Fill in the column{self.hint}")
        if not blocks:
            raise problem(self.text.file, "there are no rows below the header", "Add some")
        return np.concatenate(blocks), labels, lines, odd

    def _cells(self, columns: list[int]) -> dict[int, list[str]]:
        cells: dict[int, list[str]] = {column: [] for column in columns}
        remaining = self._rows()
        while columns and (block := list(islice(remaining, 1 + _BLOCK_CELLS // self.layout.width))):
            for column in columns:
                cells[column] += shared([row.cells[column] for row in block])
        return cells

    def _without_text(
        self, table: NDArray[np.float64], odd: set[int], lines: "array[int]"
    ) -> NDArray[np.float64]:
        """Judge again, by all of their cells, the columns that began as numbers but hold words."""
        cells = self._cells(sorted(odd))
        if broken := [column for column in cells if not holds_text(cells[column])]:
            unread = {c: np.isnan(table[:, self.numeric.index(c)]).nonzero()[0] for c in broken}
            row, column = min(
                (next(n for n in unread[c] if not is_gap(cells[c][n])), c) for c in broken
            )
            cause, remedy = self.numerals.complaint(
                cells[column][row], describe(self.layout, column)
            )
            if len(broken) < len(self.numeric) or (self.encode and self.words):
                those = "the column" if len(broken) == 1 else "the columns with such cells"
                remedy += f", or leave out {those} with {self._drop(broken)}"
            raise problem(self.text.file, cause, remedy, lines[row])
        table = table[:, [column not in odd for column in self.numeric]]
        self.numeric = [column for column in self.numeric if column not in odd]
        self.words |= odd
        self._require_features()
        return np.ascontiguousarray(table)

    def _without_counter(self, table: NDArray[np.float64]) -> NDArray[np.float64]:
        """Drop a first column that has no name, and counts the rows."""
        unsaid = self.reading.index is None and self.layout.names is None
        others = len(self.numeric) > 1 or (self.encode and self.words)
        leads = self.numeric[:1] == [self.first]
        if unsaid and others and leads and roles.counts_rows(table[:, 0], self.unlabelled):
            roles.note_index(self.text, self.layout, self.numeric.pop(0))
            return table[:, 1:].copy()
        return table

    def _complete(
        self, table: NDArray[np.float64], cells: dict[int, list[str]], lines: "array[int]"
    ) -> NDArray[np.bool_]:
        """Which rows have a value for every feature."""
        holes = np.isnan(table)
        gaps = {self.numeric[n]: holes[:, n] for n in np.flatnonzero(holes.any(axis=0))}
        for column, own in cells.items():
            if marks := set(filter(is_missing, set(own))):
                gaps[column] = np.array([cell in marks for cell in own])
        kept = np.ones(len(table), dtype=bool)
        for gap in gaps.values():
            kept &= ~gap
        worst = sorted(gaps, key=lambda column: (-gaps[column].sum(), column))
        if gaps and not (self.skip and kept.any()):
            first = int(kept.argmin())
            row = next(row for row in self.grid.rows() if row.line == lines[first])
            column = min(column for column in gaps if gaps[column][first])
            raise self._gap(row, column, self._past_gaps(gaps, worst, kept))
        if lost := int((~kept).sum()) + self.unlabelled:
            counts = [(c, gaps[c].sum()) for c in worst[:5]] + [(self.label, self.unlabelled)]
            where = ", ".join(f"{n:,} in {describe(self.layout, c)}" for c, n in counts if n)
            self.text.notes.append(
                f"Rows with a missing value are skipped: {lost:,} of "
                f"{len(kept) + self.unlabelled:,} ({where}{', ...' * (len(worst) > 5)})."
            )
        return kept

    def _past_gaps(
        self, gaps: dict[int, NDArray[np.bool_]], worst: list[int], kept: NDArray[np.bool_]
    ) -> str:
        """The ways past missing values: to skip their rows, or to drop their columns."""
        features = len(self.numeric) + self.encode * len(self.words)
        ways = []
        if kept.any():
            ways.append(f"{advice(*_SKIP)} to keep the {kept.sum():,} of {len(kept):,} full rows")
        elif empty := [column for column in worst if gaps[column].all()]:
            worst = empty
        if len(worst) < features and (len(worst) <= 10 or not ways):
            those = "the column" if len(worst) == 1 else "the columns with gaps"
            ways.append(f"{self._drop(sorted(worst))} to leave out {those}")
        return f"Give {', or '.join(ways)}" if ways else "No row is full: fill in the values"

    def _features(
        self, table: NDArray[np.float64], cells: dict[int, list[str]]
    ) -> NDArray[np.float64]:
        encoded = {column: categories_of(own) for column, own in cells.items()}
        self._note_text(encoded)
        width, remedy = table.shape[1] + sum(len(c.values) for c in encoded.values()), ""
        if encoded:
            widest = max(encoded, key=lambda column: len(encoded[column].values))
            remedy = (
                f"The text in {describe(self.layout, widest)} makes "
                f"{len(encoded[widest].values):,} features; {self._drop([widest])} leaves it out."
            )
        if width > MAX_FEATURES:
            cause = f"it has {width:,} features, over the limit of {MAX_FEATURES:,}"
            raise problem(self.text.file, cause, f"Keep fewer, with {option('drop')}")
        self.reading.require_size(self.text.file, len(table), width, remedy)
        if not encoded:
            return table
        parts = dict(zip(self.numeric, table.T, strict=True)) | encoded
        return side_by_side([parts[column] for column in sorted(parts)], len(table))

    def _note_text(self, encoded: dict[int, Categories]) -> None:
        notes, encode = self.text.notes, advice("categories", "encode")
        for column in sorted(self.words):
            note = f"The text in {describe(self.layout, column)}"
            if column not in encoded:
                notes.append(f"{note} is dropped.")
                continue
            values, codes, merged = encoded[column]
            note += f" becomes {len(values):,} feature{'s' * (len(values) > 1)}, one for each value"
            if len(values) > max(10, len(codes) / 2):
                note += f", though few rows share one; {self._drop([column])} leaves it out"
            elif merged:
                note += "; those that differ only in letter case or a full stop count as one"
            notes.append(note + ".")
        if self.words and not encoded:
            notes.append(f"To make features of text, give {encode}.")
        if numbered := sorted(self.grid.nominal.intersection(self.numeric)):
            where = ", ".join(describe(self.layout, column) for column in numbered[:5])
            notes.append(
                f"The categories in {where}{', ...' * (len(numbered) > 5)} are read as numbers; "
                f"{encode} makes a feature of each."
            )
