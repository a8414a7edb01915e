"""Workbooks and Parquet files, which pandas reads with the help of an optional package."""

import contextlib
import csv
import importlib
import io
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from unigrad.data.content.text import SAMPLE_ROWS, Text
from unigrad.data.errors import DataError, advice, listed, option, problem, quote, require_table
from unigrad.data.formats.delimited import separated_by
from unigrad.data.options import ReadOptions
from unigrad.data.tables.cells import Row
from unigrad.data.tables.header import Layout
from unigrad.data.tables.table import Grid

_PACKAGES = {"odf": "odfpy", "pyarrow.parquet": "pyarrow"}  # what to install for a module
_BLOCK_CELLS = 2**16


def is_parquet(raw: bytes) -> bool:
    return raw.startswith(b"PAR1") and (raw.endswith(b"PAR1") or b"\0" in raw[:4096])


@contextlib.contextmanager
def _through_pandas(file: str, kind: str, module: str, extra: str) -> Iterator[None]:
    package = _PACKAGES.get(module, module)
    install = f"Run pip install {package}, or pip install '.[{extra}]' in your clone of unigrad"
    try:
        importlib.import_module(module)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            yield
    except ImportError:
        raise problem(file, f"it is {kind}, which needs a recent {package}", install) from None
    except (DataError, MemoryError):
        raise
    except Exception as error:  # each package has errors of its own for a damaged file
        cause = f"it begins like {kind}, but cannot be read as one ({error})"
        raise problem(file, cause, "Save it again, without a password, or as CSV") from None


def workbook_grid(file: str, raw: bytes, engine: str, reading: ReadOptions) -> Grid:
    """A sheet is read as if it were saved as CSV, so it may have titles and margins too."""
    import pandas as pd

    with (
        _through_pandas(file, "a workbook", engine, "excel"),
        pd.ExcelFile(io.BytesIO(raw), engine=engine) as book,
    ):
        name = _find_sheet(file, book, reading.sheet)
        sheet = book.parse(name, header=None, dtype=object, na_filter=False)
    saved = io.StringIO()
    rows = sheet.itertuples(index=False, name=None)
    csv.writer(saved, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    text = Text(f"{file}, sheet {quote(name)}", saved.getvalue())
    if not text.content.strip(',\n"'):
        raise problem(text.file, "it is empty", f"Name another with {option('sheet')}")
    text.notes.append(f"The file is a workbook, and its sheet {quote(name)} is read.")
    return separated_by(text, ",", reading)


def _find_sheet(file: str, book: Any, wanted: str | int | None) -> str:
    names = [str(name) for name in book.sheet_names]
    if wanted is None:
        starts = (book.parse(name, header=None, nrows=SAMPLE_ROWS) for name in names)
        filled = [(start.notna().sum(axis=1) > 1).sum() > 1 for start in starts]
        tables = [name for name, is_table in zip(names, filled, strict=True) if is_table]
        if len(tables) > 1:
            cause = f"{len(tables)} of its sheets hold a table ({listed(tables, 20)})"
            raise problem(file, cause, f"Choose one, as with {advice(sheet=tables[0])}")
        return (tables or names)[0]
    for name in names:
        if isinstance(wanted, str) and name.strip().casefold() == wanted.strip().casefold():
            return name
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    remedy = f"Give {option('sheet')} a number from 1, or one of {listed(names, 20)}"
    raise problem(file, f"there is no sheet {wanted!r}", remedy)


def _cell(value: object) -> str:
    if isinstance(value, float | Decimal):
        # Typed-in text may have decimal commas, and beside those 1.234 would be a thousand.
        digits = str(value)
        return digits + "0" if digits[-4:-3] == "." and digits[-3:].isdigit() else digits
    word = value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)
    return re.sub(r"[\r\n]+", " ", word)


def parquet_grid(file: str, raw: bytes) -> Grid:
    import pandas as pd

    with _through_pandas(file, "a Parquet file", "pyarrow.parquet", "parquet"):
        size = importlib.import_module("pyarrow.parquet").read_metadata(io.BytesIO(raw))
        require_table(file, size.num_rows, size.num_columns)
        # Arrow's types keep a column of whole numbers or truth values so, despite a gap in it.
        frame = pd.read_parquet(io.BytesIO(raw), engine="pyarrow", dtype_backend="pyarrow")
    text = Text(file, "", ["The file is Parquet."])
    if named := [name for name in frame.index.names if name not in (None, *frame.columns)]:
        frame = frame.reset_index(named)[[*frame.columns, *named]]  # in the file's order
    if frame.empty:
        raise problem(file, "it is empty", "Give a file with one example a row")
    names = [str(name).strip() for name in frame.columns]

    def rows() -> Iterator[Row]:
        step = 1 + _BLOCK_CELLS // len(names)
        for start in range(0, len(frame), step):
            block = frame.iloc[start : start + step].astype(object)
            for number, values in enumerate(
                block.where(block.notna(), "").values.tolist(), start + 1
            ):
                yield Row(number, [_cell(value) for value in values])

    kinds = [_kind(str(dtype)) for dtype in frame.dtypes]
    return Grid(text, Layout(names, len(names)), rows(), kinds=kinds)


def _kind(dtype: str) -> str:
    if dtype.startswith(("dict", "categ")):
        return "nominal"
    return "text" if re.match("time|date|dur|.*list", dtype) else ""
