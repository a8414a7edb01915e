"""Splitting delimited text into rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from unigrad.data.content.numerals import is_number
from unigrad.data.content.text import Text
from unigrad.data.errors import DataError, option, problem

# In order of preference. A space stands for any run of spaces and tabs.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", " ": "space"}

# Spreadsheet errors such as #N/A and row numbers such as #12 are cells, not comments.
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|\d|#+[,;\t|])")
_COMMENTS_NOTE = "Lines that begin with # are skipped as comments."


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return "#" in self.cells[0] and bool(_COMMENT.match(self.cells[0]))


def opening_rows(text: Text, separator: str) -> list[Row]:
    """The first rows, where a title or a column's name may run over several lines."""
    lines, rows = text.opening(), list[Row]()
    for row, end in _split(text.file, lines, separator):
        if row.line < end == len(lines):
            if len(rows) > 2 and len(lines) <= text.content.count("\n"):
                break  # the opening may end inside a cell, which `data_rows` will see whole
            raise _open_quote(text, row)
        rows.append(row)
    return rows


def data_rows(text: Text, separator: str, start: int, width: int) -> Iterator[Row]:
    """The rows from line `start` on, in a table with `width` columns."""
    for row, end in _split(text.file, text.lines(), separator):
        if row.line >= start:
            if end > row.line and _swallows_rows(row, separator, width):
                raise _open_quote(text, row)
            if row.is_comment:
                text.note_once(_COMMENTS_NOTE)
            else:
                yield row
        elif row.is_comment and len(row.cells) == width and any(map(is_number, row.cells)):
            text.note_once(_COMMENTS_NOTE)  # it may have been meant as the first row


def _swallows_rows(row: Row, separator: str, width: int) -> bool:
    """Whether a cell runs over lines because a quote was lost, and not because it is prose."""
    lines = separator.join(row.cells).strip().split("\n")
    whole = [line.count(separator) == width - 1 for line in lines if line.strip()]
    return len(row.cells) != width or 2 * sum(whole) > len(whole)


def _open_quote(text: Text, row: Row) -> DataError:
    return problem(text.file, "a quote is not closed", "Close it on the same line", row.line)


def _split(file: str, lines: Iterable[str], separator: str) -> Iterator[tuple[Row, int]]:
    """Each row that is not empty, without the empty cells at its end, and its last line."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    # A quote in a comment must not open a cell.
    lines = (line.replace('"', "") if line.startswith("# ") else line for line in lines)
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    end = 0
    try:
        for cells in reader:
            line, end = end + 1, reader.line_num
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                yield Row(line, cells), end
    except csv.Error:
        remedy = f"Close any open quote, or give {option('separator')}"
        raise problem(file, "a cell does not end", remedy, end + 1) from None


def find_separator(text: Text) -> str:
    """The separator that leaves the most of the first lines in cells that are numbers.

    Where there are no numbers, or they are only parts of words, it is one that gives even rows.
    """
    lines = [line for line in text.opening() if line.strip()]
    rows = {s: [_split_line(line, s) for line in lines if s in line] for s in SEPARATORS}

    def digits(separator: str) -> int:
        filled = ([cell for cell in row if cell.strip()] for row in rows[separator])
        cells = (cell for row in filled if len(row) > 1 for cell in row)
        return sum(sum(map(str.isalnum, cell)) for cell in cells if is_number(cell))

    def evenness(separator: str) -> float:
        """The share of the lines that have the usual number of cells."""
        split = [row for row in rows[separator] if len(row) > 1 and not _COMMENT.match(row[0])]
        widths = Counter(map(len, split))
        return max(widths.values(), default=0) / max(1, sum(not _COMMENT.match(n) for n in lines))

    def cuts_numbers(separator: str) -> bool:
        """Whether it is a decimal comma, or leaves numbers that only spaces keep apart."""
        if separator == "," and not any(re.search(r"\D,|,\D", line) for line in lines[-5:]):
            return True
        head, last = lines[0], rows[separator][-1]
        if len(_split_line(head, separator)) == len(last) and not re.search(r"\d", head):
            return len(head.split()) == len(lines[-1].split())  # a header shows the columns
        cells = [cell.split() for row in rows[separator][-5:] for cell in row]
        return any(len(parts) > 1 and all(map(is_number, parts)) for parts in cells)

    scores = {separator: digits(separator) for separator in SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    even = max(SEPARATORS, key=evenness)
    if not scores[best]:
        if evenness(even) <= 1 / 2:
            remedy = (
                "Each row needs features and a label; "
                f"for an unusual separator give {option('separator')}"
            )
            raise problem(text.file, "its lines do not split into even rows of cells", remedy)
        return even
    # The numbers may be those in "12 High Street", or in a title.
    doubtful = best == " " or not any(best in line for line in lines[-2:])
    if doubtful and evenness(even) > max(1 / 2, evenness(best)) and not cuts_numbers(even):
        return even
    return best


def _split_line(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # one enormous cell: this is not the separator
        return []
