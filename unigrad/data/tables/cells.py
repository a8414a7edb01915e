"""Splitting delimited text into rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from unigrad.data.content.numerals import is_number
from unigrad.data.content.text import Text
from unigrad.data.errors import DataError, option, problem, quote

# In order of preference. A space stands for any run of spaces and tabs.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", " ": "space"}

# A cell may begin with # too, as #ff0000 and #N/A do.
_COMMENT = re.compile(r"\s*#+(\s|$)")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        first, alone = self.cells[0], len(self.cells) == 1
        if "#" not in first or first == "#" * len(first) != "#":  # Excel's #### is a cell
            return False
        return bool(_COMMENT.match(first)) or (alone and first.lstrip().startswith("#"))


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
        if row.line < start:
            continue
        if end > row.line and _swallows_rows(row, separator, width):
            raise _open_quote(text, row)
        if "#" in row.cells[0] and _is_left_out(text, row, separator, width):
            text.note_once("Comments, which begin with #, are skipped.")
        else:
            yield row


def _is_left_out(text: Text, row: Row, separator: str, width: int) -> bool:
    """Whether a line among the data is a comment. One that has the form of a row is none."""
    full, numbered = len(row.cells) == width, any(map(is_number, row.cells[1:]))
    first = row.cells[0].strip()
    if first == "#" and full and separator != " ":
        return False
    if row.is_comment and full and numbered and first.strip("#") and not is_number(first[1:]):
        remedy = "Delete it if it is a comment, and else the space after #"
        text.doubt(f"{quote(first)} may begin a comment or a row", remedy, row.line)
    return row.is_comment or (first.startswith("#") and not full and not numbered)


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
    """Of the separators that give even rows, the one that leaves the most digits in numbers."""
    lines = [line for line in text.opening() if line.strip(" \t,;|") and not _COMMENT.match(line)]
    lines = [re.sub(r'(?:"([^"]*)")+', _mask, line) for line in lines]
    rows = {s: [line.split(s.strip(" ") or None) for line in lines] for s in SEPARATORS}

    def evenness(separator: str, start: int = 0) -> int:
        """How many of the lines have the usual number of cells."""
        widths = Counter(len(row) for row in rows[separator][start:] if sum(map(bool, row)) > 1)
        return max(widths.values(), default=0)

    def digits(separator: str) -> tuple[int, int]:
        cells = (cell for row in rows[separator] if len(row) > 1 for cell in row)
        return sum(sum(map(str.isalnum, c)) for c in cells if is_number(c)), evenness(separator)

    titles = len(lines) // 2
    even = [s for s in SEPARATORS if 2 * evenness(s, titles) >= max(1, len(lines) - titles)]
    # Spaces also stand in "12 High Street". A comma between digits only may be a decimal mark.
    decimal = not any(re.search(r"\D,|,\D", line) for line in lines[titles:])
    if any(evenness(s) >= evenness(" ") + (s == "," and decimal) for s in even if s != " "):
        even = [separator for separator in even if separator != " "]
    return max(even or SEPARATORS, key=digits)


def _mask(quoted: re.Match[str]) -> str:
    """A quoted cell without its separators."""
    return re.sub(r"\D", "", quoted[1]) if is_number(quoted[1]) else "word"
