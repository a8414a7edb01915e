"""Telling a table's title, header and first row of data apart."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from unigrad.data.content.numerals import bare, is_gap, is_missing, is_number
from unigrad.data.content.text import Text
from unigrad.data.errors import advice, option, problem, quote
from unigrad.data.labels import word_key
from unigrad.data.options import ReadOptions
from unigrad.data.tables.cells import Row, opening_rows

LABEL_NAMES = frozenset({"label", "labels", "class", "classlabel", "target", "outcome", "y"})


class Layout(NamedTuple):
    names: list[str] | None  # one for each column, if there is a header
    width: int
    start: int = 1  # the line on which the data begin


def name_key(name: str) -> str:
    """What column names are compared by: `Class_Label` is `class label`."""
    return "".join(filter(str.isalnum, word_key(name)))


class _Likeness(NamedTuple):
    """How a row compares with the rows below it."""

    row: Row
    like: int  # its numbers above numbers, and its words that recur
    unlike: int  # its words above numbers; in a table of words, its new ones above categories
    named: bool  # whether it names the label

    @property
    def is_data(self) -> bool:
        return self.like > self.unlike and not self.named


def find_layout(text: Text, separator: str, reading: ReadOptions) -> Layout:
    opening = opening_rows(text, separator)
    rows = [row for row in opening if not row.is_comment]
    widths = Counter(len(row.cells) for row in rows[len(rows) // 3 :] if len(row.cells) > 1)
    if not widths:
        remedy = f"Each row needs features and a label; check {option('separator')} too"
        raise problem(text.file, "the rows have one cell each", remedy)
    width = max(widths, key=lambda width: (widths[width], width))
    body = [row for row in rows if len(row.cells) == width][-20:]
    body = body[len(body) // 3 :]
    numeric = [2 * sum(is_number(r.cells[c]) for r in body) >= len(body) for c in range(width)]

    top = []  # the rows down to the first whole one that is like the data
    for row in rows:
        top.append(seen := _compare(row, rows, numeric, reading))
        if seen.is_data and len(row.cells) >= width:
            break
    # A header is the wider when its last columns are mostly empty. So is a sentence.
    longest = width if separator == " " else float("inf")
    above = [seen for seen in top if len(seen.row.cells) > 1 and not seen.is_data]
    full = [seen for seen in above if width - 1 <= len(seen.row.cells) <= longest]
    named = [seen for seen in full if seen.named] or [seen for seen in above[-1:] if seen.named]
    worded = [seen for seen in full if not seen.like]
    head = None
    if reading.header is not False:
        if not any(numeric):  # rows with rare words look like headers, so the first is taken
            named, worded = named[:1], [s for s in worded if len(s.row.cells) >= width][:1]
        if named or worded:
            head = min(reversed(named or worded), key=lambda seen: seen.like).row
        elif reading.header:
            head = (full or above or top)[-1].row
        elif full or (any(numeric) and top[-1].unlike):
            seen = (full or top)[-1]
            why = f"only some cells of {quote(separator.join(seen.row.cells))} are like those below"
            names_label = numeric[-1] and not is_number(seen.row.cells[-1])
            head = _doubt(text, seen.row, why, header=names_label or not seen.is_data)
        else:
            head = _numbered_header(text, [r for r in rows if r.line >= top[-1].row.line], reading)
    if head is not None:
        return _layout(text, rows, head, head.line + 1, width)
    fits = (s.row for s in top if len(s.row.cells) == width or s.like > s.unlike)
    start = next(fits).line
    if reading.header is None and not text.doubts:
        head = _commented_header([row for row in opening if row.line < start], width)
    return _layout(text, rows, head, start, width)


def _compare(row: Row, rows: list[Row], numeric: list[bool], reading: ReadOptions) -> _Likeness:
    names = LABEL_NAMES | ({name_key(reading.label)} if isinstance(reading.label, str) else set())
    below = [other.cells for other in rows if other.line > row.line and other.cells != row.cells]
    like = unlike = 0
    new, old = set[str](), set[str]()
    for column, (cell, numbers) in enumerate(zip(row.cells, numeric, strict=False)):
        if numbers and (is_number(cell) or is_gap(cell)):
            like += is_number(cell) or bool(bare(cell))
        elif not is_missing(cell):
            words = [word_key(bare(cells[column])) for cells in below if column < len(cells)]
            recurs = word_key(bare(cell)) in words
            like += recurs
            unlike += not recurs and (
                numbers or not (any(numeric) or len(set(words)) == len(words))
            )
            (old if recurs or is_number(cell) else new).add(name_key(cell))
    new.update(map(name_key, row.cells[len(numeric) :]))
    return _Likeness(row, like, unlike, bool(names & new or (names & old and like < unlike)))


def _numbered_header(text: Text, rows: list[Row], reading: ReadOptions) -> Row | None:
    """The first row, if it may name the columns by numbers: 0, 1, 2 as pandas does, or years."""
    first, labels = rows[0], [bare(row.cells[-1]) for row in rows]
    if reading.classes and labels[0] in labels[1:]:
        return None
    if reading.classes and _steps(first) and first.cells[0 if first.cells[0] else 1] == "0":
        return first
    if reading.classes and not reading.positive and len(set(labels[1:])) == 2 < len(rows) / 4:
        return _doubt(text, first, f"no other row ends in {quote(labels[0])}", header=True)
    if not reading.classes and _steps(first) and not all(map(_steps, rows)):
        return _doubt(text, first, "its numbers rise in even steps", header=True)
    return None


def _steps(row: Row) -> bool:
    cells = [bare(cell) for cell in row.cells[0 if row.cells[0] else 1 :]]
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    steps = {int(b) - int(a) for a, b in pairwise(cells)}
    return len(steps) == 1 and min(steps) > 0


def _commented_header(above: list[Row], width: int) -> Row | None:
    """The names in a comment just above the data, which is how NumPy writes a header."""
    if not above or not above[-1].is_comment:
        return None
    line, (first, *rest) = above[-1]
    cells = [first.strip().lstrip("#"), *rest]
    if len(cells) == width + 1 and not cells[0]:
        del cells[0]
    return Row(line, cells) if len(cells) == width and not any(map(is_number, cells)) else None


def _doubt(text: Text, row: Row, why: str, *, header: bool) -> Row | None:
    """Ask whether a row is the header, and go on with the likelier answer."""
    remedy = f"Correct it, or give {{}} or {advice(header=not header)}"
    text.doubt(f"this may be a header or data: {why}", remedy, row.line, header=header)
    return row if header else None


def _layout(text: Text, rows: list[Row], head: Row | None, start: int, width: int) -> Layout:
    """The layout of a table whose data begin on line `start`."""
    titles = [row for row in rows if row.line < start and row is not head]
    text.note_titles((row.line, " ".join(row.cells)) for row in titles)
    sample = [row for row in rows if row.line >= start]
    if not sample:
        raise problem(text.file, "there are no rows below the header", "Add some", start - 1)
    if head is None:
        text.notes.append(f"There is no header: the data begin on line {sample[0].line}.")
        return Layout(None, width, sample[0].line)
    text.notes.append(f"Line {head.line} is the header.")
    names = [bare(cell).replace("\n", "") for cell in head.cells]
    names[0] = names[0].removeprefix("#") or names[0]
    if len(names) == width - 1 and _has_row_names(sample):
        names.insert(0, "")  # R writes no name above the row names
    if len(names) < width:
        cause = f"the header has {len(names)} names, but the rows have {width} cells"
        remedy = f"Name every column, or if this is a title give {advice(header=False)}"
        raise problem(text.file, cause, remedy, head.line)
    return Layout(names, len(names), head.line + 1)


def _has_row_names(rows: list[Row]) -> bool:
    """Whether the first cells are all different, and either words or counting numbers."""
    cells = [bare(row.cells[0]) for row in rows]
    return len(set(cells)) == len(cells) and (
        all(cell.isdigit() for cell in cells) or not any(map(is_number, cells))
    )
