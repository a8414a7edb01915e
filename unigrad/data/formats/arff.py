"""ARFF, the format of Weka and OpenML: declared columns above comma-separated rows.

SciPy reads the declarations. The rows are split like those of any other table, because SciPy's
reader takes no strings or letters beyond ASCII, and passes over cells that are too many.
"""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from unigrad.data.content.numerals import bare
from unigrad.data.content.text import SAMPLE_ROWS, Text
from unigrad.data.errors import problem
from unigrad.data.tables.cells import Row
from unigrad.data.tables.header import Layout
from unigrad.data.tables.table import Grid

_RELATION = re.compile(
    r"^[ \t]*@relation\b.*\n(?:[ \t]*(?:%.*)?\n)*[ \t]*@attribute\b", re.I | re.M
)
_DATA = re.compile(r"^[ \t]*@data\b.*$", re.I | re.M)
_ATTRIBUTE = re.compile(r"""@attribute\s+('(?:\\.|[^'\\])*'|"[^"]*"|[^\s{]+)\s*(.*)""", re.I)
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

    def rows() -> Iterator[Row]:
        for number, line in islice(enumerate(text.lines(), 1), len(head), None):
            if (line := line.strip()) and not line.startswith("%"):
                yield Row(number, _cells(text.file, number, line, len(names)))

    if not (sample := list(islice(rows(), SAMPLE_ROWS))):
        raise problem(text.file, "there are no rows below @data", "Add some", len(head))
    words = frozenset(n for n, kind in enumerate(kinds) if kind == "text")
    nominal = frozenset(n for n, kind in enumerate(kinds) if kind == "nominal")
    return Grid(text, Layout(names, len(names), sample), rows, words=words, nominal=nominal)


def _declarations(file: str, head: list[str]) -> tuple[list[str], list[str]]:
    """The name of each column, and whether it is "numeric", "nominal" or "text"."""
    from scipy.io import arff

    names, types, words = list[str](), [], set()
    for line in head:
        if declared := _ATTRIBUTE.match(line.strip()):
            name, kind = declared.groups()
            if kind.lower().startswith("relational"):
                raise problem(file, f"{name} holds a table in each row", "Save one flat table")
            if kind.lower().startswith(("string", "date")):  # SciPy knows few forms of either
                kind = "{text}"
                words.add(len(names))
            types.append(f"@attribute a{len(names)} {kind}\n")
            names.append(bare(name.strip('"')))
    limit = csv.field_size_limit()  # which SciPy lifts for the whole process
    try:
        _, meta = arff.loadarff(io.StringIO("".join(["@relation r\n", *types, "@data\n"])))
    except (arff.ArffError, ValueError, csv.Error) as error:
        cause = f"the ARFF header cannot be read ({error})"
        raise problem(file, cause, "Give each @attribute a name and a type, on one line") from None
    finally:
        csv.field_size_limit(limit)
    return names, ["text" if n in words else kind for n, kind in enumerate(meta.types())]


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
