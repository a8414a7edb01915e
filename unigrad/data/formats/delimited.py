"""Delimited text: one example a row, one feature a column, and a column of labels."""

from unigrad.data.content.text import Text
from unigrad.data.options import ReadOptions
from unigrad.data.tables.cells import SEPARATORS, data_rows, find_separator
from unigrad.data.tables.header import find_layout
from unigrad.data.tables.table import Grid


def delimited_grid(text: Text, reading: ReadOptions) -> Grid:
    separator = reading.separator or find_separator(text)
    text.notes.append(f"The separator is a {SEPARATORS.get(separator, repr(separator))}.")
    return separated_by(text, separator, reading)


def separated_by(text: Text, separator: str, reading: ReadOptions) -> Grid:
    layout = find_layout(text, separator, reading)
    rows = data_rows(text, separator, layout.start, layout.width)
    return Grid(text, layout, rows)
