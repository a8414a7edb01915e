"""ARFF, the format of Weka and OpenML: declared columns above comma-separated rows.

SciPy's reader takes no strings or letters beyond ASCII, and passes over cells that are too many.
"""

import csv
import re
from itertools import islice

from unigrad.data.content.numerals import bare
from unigrad.data.content.text import Text
from unigrad.data.errors import problem
from unigrad.data.tables.cells import Row
from unigrad.data.tables.header import Layout
from unigrad.data.tables.table import Grid

_RELATION = re.compile(
    r"^[ \t]*@relation\b.*\n(?:[ \t]*(?:%.*)?\n)*[ \t]*@attribute\b", re.I | re.M
)
_DATA = re.compile(r"^[ \t]*@data\b.*$", re.I | re.M)
_ATTRIBUTE = re.compile(r"""@attribute\s+('(?:\\.|[^'\\])*'|"[^"]*"|[^\s{]+)\s*(.*)""", re.I)
_KINDS = {"numeric|real|integer": "", r"\{": "nominal", "string|date": "text"}
_OPENING_QUOTE = re.compile(r"""(?:^|,)\s*(['"])""")
_QUOTED_OR_COMMENT = re.compile(r"""('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")|\s+%.*""")


def is_arff(text: Text) -> bool:
    return bool(_RELATION.search(text.content, 0, 2**20))


def arff_grid(text: Text) -> Grid:
    if not (mark := _DATA.search(text.content)):
        raise problem(text.file, "the ARFF header does not end", "Put @data above the rows")
    head = text.content[: mark.start()].split("\n")
    names, kinds = _declarations(text.file, head)
    text.notes.append("The file is ARFF.")

    lines = ((n, line.strip()) for n, line in islice(enumerate(text.lines(), 1), len(head), None))
    rows = (
        Row(n, _cells(text.file, n, line, len(names))) for n, line in lines if line[:1] not in "%"
    )
    return Grid(text, Layout(names, len(names)), rows, ".", kinds)


def _declarations(file: str, head: list[str]) -> tuple[list[str], list[str]]:
    """The name of each column, and whether it is "nominal" or "text"."""
    names, kinds = [], []
    for number, line in enumerate(head, 1):
        if declared := _ATTRIBUTE.match(line.strip()):
            names.append(bare(declared[1].strip('"')))
            kinds += [kind for word, kind in _KINDS.items() if re.match(word, declared[2].lower())]
            if len(kinds) < len(names):
                cause = (
                    f"the ARFF header cannot be read: {declared[1]} has the type {declared[2]!r}"
                )
                raise problem(file, cause, "Declare it numeric, nominal, string or date", number)
    return names, kinds


def _cells(file: str, number: int, line: str, width: int) -> list[str]:
    if line.startswith("{"):
        remedy = "Save it as LIBSVM text, or as ARFF with every value written out"
        raise problem(file, "the row is in sparse ARFF, which is not read", remedy, number)
    mark = opening[1] if (opening := _OPENING_QUOTE.search(line)) else "'"
    if "%" in line:
        line = _QUOTED_OR_COMMENT.sub(r"\1", line)
    separator = "," if "," in line else "\t" if "\t" in line else " "
    form = {"quotechar": mark, "escapechar": "\\", "skipinitialspace": True}
    try:
        cells = next(csv.reader([line], delimiter=separator, **form))  # type: ignore[arg-type]
    except csv.Error:
        raise problem(file, "a cell does not end", "Close any open quote", number) from None
    while len(cells) > width and not cells[-1].strip():
        cells.pop()
    if len(cells) != width:
        cause = f"the row has {len(cells)} cells, but the header declares {width}"
        remedy = "Write one value for each @attribute, with ? for a missing one"
        raise problem(file, cause, remedy, number)
    return [bare(cell).strip('"') for cell in cells] if '"' in line else cells
