"""A text column as features: a column of zeros and ones for each of its values."""

import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import bare


class Categories(NamedTuple):
    values: list[str]  # in the order of their columns
    codes: NDArray[np.intp]  # for each row, the position of its value


def categories_of(cells: list[str]) -> Categories:
    """Red, RED and red. are one value. In codes of one or two letters, case counts."""
    words = {
        cell: " ".join(unicodedata.normalize("NFKC", bare(cell)).split()) for cell in set(cells)
    }
    keys = {cell: word.casefold() if len(word) > 2 else word for cell, word in words.items()}
    found = set(keys.values())
    keys = {cell: k[:-1] if k[-1:] == "." and k[:-1] in found else k for cell, k in keys.items()}
    values = sorted(set(keys.values()), key=lambda value: (value.casefold(), value))
    position = {value: n for n, value in enumerate(values)}
    codes = np.array([position[keys[cell]] for cell in cells], dtype=np.intp)
    return Categories(values, codes)


def side_by_side(parts: list[NDArray[np.float64] | Categories], rows: int) -> NDArray[np.float64]:
    """The dense table of these columns of numbers and of categories."""
    widths = [len(part.values) if isinstance(part, Categories) else 1 for part in parts]
    table, start = np.zeros((rows, sum(widths))), 0
    for part, width in zip(parts, widths, strict=True):
        if isinstance(part, Categories):
            table[np.arange(rows), start + part.codes] = 1.0
        else:
            table[:, start] = part
        start += width
    return table
