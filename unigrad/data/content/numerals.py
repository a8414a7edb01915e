"""Numbers as people write them: either decimal mark, grouped digits, any form of minus."""

import math
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.text import Text
from unigrad.data.errors import advice, option, quote

_TRUTH = {"true": 1.0, "false": 0.0}
_MISSING = re.compile(
    r"|[?.]|na|n/a|<na>|null|\\n|[+-]?(nan|inf|infinity)|#(n/a|div/0!|value!|ref!|num!|name\?)",
    re.IGNORECASE,
)
# These mark a missing value among numbers. Among words they are values like any other.
_GAP = re.compile(r"[-–—?*]+|none|nil|missing|unknown|n\.[ad]\.?|k\.a\.|#null!", re.IGNORECASE)
# What Python prints for a number of NumPy, PyTorch or the decimal module.
_PRINTED = re.compile(
    r"(?:(?:np|numpy)\.(?:float|u?int)\d*|tensor|array|Decimal)\('?([^,()']+)'?(?:, \w+=.*)?\)"
    r"|np\.(True|False)_"
)
_PLAIN = str.maketrans("−–’\xa0\u202f\u2009Dd", "--'   ee")
_SIMPLE = re.compile(r"-?[0-9]{1,99}(?:([.,])[0-9]+)?")
_LEDGER_NEGATIVE = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}([{grouping} '])(?:\d{{2,3}}\1)*\d{{3}}|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def bare(cell: str) -> str:
    """A cell without the spaces and single quotes around it."""
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == "'" else cell


def parse(cell: str, decimal: str) -> float | None:
    """The finite number in a cell, or None."""
    if (simple := _SIMPLE.fullmatch(cell)) and simple[1] in (None, decimal):  # for speed
        return float(cell.replace(",", "."))
    cell = bare(cell)
    if printed := _PRINTED.fullmatch(cell):
        cell, decimal = printed[1] or printed[2], "."
    plain = cell.translate(_PLAIN)
    if negative := _LEDGER_NEGATIVE.fullmatch(plain):
        plain = "-" + (negative[1] or negative[2])
    match = _GRAMMARS[decimal].fullmatch(plain)
    if not match:
        return _TRUTH.get(cell.lower())
    if match[1]:
        plain = plain.replace(match[1], "")
    value = float(plain.replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_missing(cell: str) -> bool:
    cell = bare(cell)
    printed = _PRINTED.fullmatch(cell)
    return bool(_MISSING.fullmatch((printed and printed[1]) or cell))


def is_gap(cell: str) -> bool:
    """Whether a cell in a column of numbers stands for a missing value."""
    return is_missing(cell) or bool(_GAP.fullmatch(bare(cell)))


def parse_plain(cells: list[str], decimal: str) -> NDArray[np.float64] | None:
    """All the cells at once if each is a plain finite number, else None."""
    joined = "\n".join(cells)
    if "_" in joined or (decimal == "," and "." in joined):
        return None  # Python would read 1_0 and 1.000, but not as the file means them
    try:
        plain = joined.replace(",", ".").split("\n") if decimal == "," else cells
        values = np.array(plain, dtype=np.float64)
    except ValueError:
        return None
    return values if values.size == len(cells) and np.isfinite(values).all() else None


def parse_all(cells: list[str], decimal: str) -> NDArray[np.float64]:
    """All the cells, with NaN for each that is no finite number."""
    if (values := parse_plain(cells, decimal)) is not None:
        return values
    return np.array([parse(cell, decimal) for cell in cells], dtype=np.float64)


def complaint(cell: str, what: str, decimal: str) -> tuple[str, str]:
    """Why `what` is no number, and the remedy."""
    found = f"{what} is {quote(bare(cell))}"
    if _GRAMMARS[decimal].fullmatch(bare(cell)):
        return f"{found}, not a finite number", "Put a smaller number there"
    if is_number(cell):
        remedy = f"Use one mark throughout, or give {option('decimal')}"
        return f"{found}, but the decimal mark is {decimal!r}", remedy
    return f"{found}, not a number", "Write it as a plain number or delete its row"


def find_decimal(text: Text, cells: Iterable[tuple[int, str]]) -> str:
    """The decimal mark, from the first (line, cell) that is a number under only one of them."""
    ambiguous = None
    for line, cell in cells:
        point, comma = parse(cell, "."), parse(cell, ",")
        if point is None and comma is not None:
            text.notes.append(f"The decimal mark is a comma, as in {quote(cell)} on line {line}.")
            return ","
        if point is not None and comma is None:
            return "."
        if not ambiguous and point != comma:
            ambiguous = line, cell
    if not ambiguous:
        return "."
    line, cell = ambiguous
    mark, name, other = (",", "comma", ".") if "," in cell else (".", "point", ",")
    cause = f"the {name} in {quote(cell)} may mark decimals or group thousands"
    remedy = f"Give {{}} for decimals, or {advice(decimal=other)} for thousands"
    text.doubt(cause, remedy, line, decimal=mark)
    return mark
