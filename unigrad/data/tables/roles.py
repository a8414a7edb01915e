"""Which column of a table is the label, and which only identify the rows."""

import re

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import is_gap
from unigrad.data.content.text import Text
from unigrad.data.errors import advice, option, problem
from unigrad.data.labels import class_key, positive_keys
from unigrad.data.options import ReadOptions
from unigrad.data.tables.columns import JOINT, Column, asked_for
from unigrad.data.tables.header import LABEL_NAMES, name_key
from unigrad.data.tables.kinds import holds_categories

_IDENTIFIER = re.compile(
    r"^#?$|[a-z](Id|ID)$|(?i:^unnamed\W+\d|(^|[\W_])(u*id|zip)$|^id[\W_]|(post|postal|zip).?code$"
    r"|(row|sample|record|case|user|customer|patient|passenger|client|item|order|product|movie)id$)"
)
# A measurement may have one of these names too, so the values must also be all different.
_COUNTER = re.compile(
    r"(?i:(^|[\W_])(index|idx|obs|key|code|no|nr|num|number|row.?(name|num|number)?s?|identifier"
    r"|serial|record|sample|case|subject|patient|participant|\w{4,}id)\.?$)|[a-z]No$"
)


def find_label(text: Text, columns: list[Column], decimal: str, reading: ReadOptions) -> Column:
    """The column that is asked for, or named as the label, or the last if no other could be it."""
    keys = {column: name_key(column.name) for column in columns}
    if reading.label is not None:
        places = asked_for(text, columns[0].layout, reading.label, "label")
        found, why = [column for column in columns if column.place in places], "as asked"
        if not found:
            cause = f"the label {reading.label!r} is dropped or empty"
            raise problem(text.file, cause, f"Take it out of {option('drop')}, or fill it in")
    else:
        found, why = [c for c in columns if keys[c] in LABEL_NAMES - {"y"}][::-1], "by its name"
        # Beside x and further columns, y is a coordinate.
        if not found and ("x" not in keys.values() or len(keys) == 2 or keys[columns[-1]] == "y"):
            found = [column for column in columns if keys[column] == "y"]
    if not found:
        others = [c for c in columns if not (_IDENTIFIER.search(c.name) and c.name and _differ(c))]
        found, why = _possible_labels(others or columns, decimal, reading), "as it is the last"
    if len(found) > 1 or (why == "as it is the last" and found != columns[-1:]):
        titles = " or ".join(column.title for column in found[:8]) + " or ..." * (len(found) > 8)
        cause = f"the label may be {titles}" + ", rather than the last" * (columns[-1] not in found)
        text.doubt(cause, "Choose one, as with {}", label=found[0].handle)
    text.notes.append(f"The label is {found[0].title}, {why}.")
    return found[0]


def _differ(column: Column) -> bool:
    return len(set(cells := column.cells)) == len(cells)


def _possible_labels(columns: list[Column], decimal: str, reading: ReadOptions) -> list[Column]:
    """The columns that could be the label, with the last in front if it is one of them."""
    last = columns[-1]
    measured = reading.or_targets or not reading.classes
    targets = [column for column in columns[:-1] if measured and column.name and not column.is_text]
    if not reading.classes:
        return [last] if last.is_text else [last, *targets]
    wanted = None if reading.positive is None else positive_keys(reading.positive, decimal)

    def fits(column: Column, most: int) -> bool:
        if len(set(column.joined[:4096].split(JOINT))) > 10 * most:  # for speed
            return False
        if len(distinct := set(column.cells)) > 10 * most or _differ(column):
            return False
        keys = {class_key(cell, decimal) for cell in distinct}
        gaps = {class_key(cell, decimal) for cell in distinct if is_gap(cell)}
        counted = len(keys) == 2 or 2 <= len(keys - gaps) <= most
        return counted and (wanted is None or not keys.isdisjoint(wanted))

    most = 2 if wanted is None else 100
    if targets or fits(last, max(most, 20)):
        return [last, *(column for column in columns[:-1] if column in targets or fits(column, 2))]
    return [column for column in columns[:-1] if fits(column, most)] or [last]


def without_identifiers(
    text: Text, columns: list[Column], rows: NDArray[np.intp], decimal: str, reading: ReadOptions
) -> list[Column]:
    """Drop each column that is named as an identifier and counts up by one, and ask about others.

    `rows` has the place of each row in the file, where those without a label count too.
    """
    kept, keep = list[Column](), advice(index=False)
    for column in columns:
        named = bool(column.layout.names and _IDENTIFIER.search(column.name))
        may_be = bool(_COUNTER.search(column.name)) or not column.layout.names
        counts = suspect = False
        if column.is_text and column.layout.names and (named or may_be):
            suspect = reading.categories != "drop" and not holds_categories(column.cells)
        elif not column.is_text and (named or may_be):
            values = column.values(decimal)
            steps, whole = np.diff(values), not (values % 1 > 0).any()
            counts = whole and bool(((steps == 1) | (steps == np.diff(rows))).all())
            suspect = whole and (named or len(np.unique(values)) == len(values))
            if not column.layout.names:  # nothing names it, and a measurement may count too
                counts, suspect = False, counts and len(rows) > 3 and 0 <= values[0] <= 1 + rows[0]
        if counts:
            text.notes.append(f"The identifier in {column.title} is dropped; {keep} keeps it.")
        elif suspect:
            remedy = f"Give {{}} to leave it out, or {keep} to keep every such column"
            drop = reading.dropping(column.handle)
            text.doubt(f"{column.title} may be an identifier or a feature", remedy, drop=drop)
        else:
            kept.append(column)
    return kept
