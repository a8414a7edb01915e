"""The columns of a table, and what options and messages call them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import parse_all, parse_plain
from unigrad.data.content.text import Text
from unigrad.data.errors import listed, option, problem, quote
from unigrad.data.labels import word_key
from unigrad.data.options import Handle
from unigrad.data.tables.header import Layout
from unigrad.data.tables.kinds import holds_text

JOINT = "\r"  # which no cell holds


@dataclass(frozen=True, eq=False)
class Column:
    layout: Layout
    place: int  # from 0
    joined: str  # its cells, which take far less memory as one string
    declared: str = ""  # "text" or "nominal", if the file says so

    @property
    def cells(self) -> list[str]:
        return self.joined.split(JOINT)

    @property
    def name(self) -> str:
        return self.layout.names[self.place] if self.layout.names else ""

    @property
    def title(self) -> str:
        return _title(self.layout, self.place)

    @property
    def handle(self) -> Handle:
        """Its name if that is its alone, and else its number, unless that is another's name."""
        names, number = self.layout.names or [], self.place + 1
        usable = self.name.isprintable() and names.count(self.name) == 1
        return self.name if usable and (self.name or str(number) in names) else number

    @cached_property
    def plain(self) -> tuple[str, NDArray[np.float64] | None]:
        """A decimal mark, and the values if each cell is a plain number with that mark."""
        mark = "," if "," in self.joined else "."
        return mark, parse_plain(self.cells, mark)

    @cached_property
    def is_text(self) -> bool:
        return self.declared == "text" or (self.plain[1] is None and holds_text(self.cells))

    def values(self, decimal: str) -> NDArray[np.float64]:
        """NaN for each cell that is no number."""
        mark, plain = self.plain
        return plain if mark == decimal and plain is not None else parse_all(self.cells, decimal)

    def only(self, rows: NDArray[np.bool_]) -> "Column":
        return self if rows.all() else replace(self, joined=JOINT.join(compress(self.cells, rows)))


def _title(layout: Layout, place: int) -> str:
    name = layout.names[place] if layout.names else ""
    return f"column {quote(name)}" if name else f"column {place + 1}"


def find_dropped(text: Text, layout: Layout, drop: Iterable[Handle]) -> set[int]:
    dropped: set[int] = set()
    for given in drop:
        joined = isinstance(given, str) and not _named(layout, given)
        for wanted in str(given).split(",") if joined else [given]:
            dropped.update(asked_for(text, layout, wanted, "drop"))
    if len(dropped) == layout.width:
        raise problem(text.file, "every column is dropped", f"Give {option('drop')} fewer")
    if dropped:
        names = ", ".join(_title(layout, place) for place in sorted(dropped))
        text.notes.append(f"Dropped as asked: {names}.")
    return dropped


def _named(layout: Layout, wanted: str) -> list[int]:
    names = layout.names or []
    for key in (str.strip, lambda name: word_key(name.strip())):
        if matches := [place for place, name in enumerate(names) if key(name) == key(wanted)]:
            return matches
    return []


def asked_for(text: Text, layout: Layout, wanted: Handle, name: str) -> list[int]:
    """The places of the columns that the option `name` means by `wanted`."""
    if isinstance(wanted, str) and (matches := _named(layout, wanted)):
        return matches
    if str(wanted).strip().isdecimal() and 1 <= int(wanted) <= layout.width:
        return [int(wanted) - 1]
    remedy = f"Give {option(name)} a number from 1 to {layout.width}"
    if layout.names:
        remedy += f" or one of {listed(layout.names, 20)}"
    raise problem(text.file, f"there is no column {wanted!r}", remedy)
