"""From a path or a name to a data set."""

import functools
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from unigrad.data.bundled import BUNDLED, read_bundled
from unigrad.data.content.archives import read_bytes, workbook_engine
from unigrad.data.content.text import read_text
from unigrad.data.dataset import Dataset
from unigrad.data.errors import DataError, option, problem
from unigrad.data.formats.arff import arff_grid, is_arff
from unigrad.data.formats.delimited import delimited_grid
from unigrad.data.formats.frames import is_parquet, parquet_grid, workbook_grid
from unigrad.data.formats.libsvm import is_libsvm, read_libsvm
from unigrad.data.labels import Labels
from unigrad.data.options import ReadOptions
from unigrad.data.paper import PAPER_NAMES, paper_files
from unigrad.data.tables.cells import SEPARATORS
from unigrad.data.tables.table import read_grid

_SEPARATOR_NAMES = {name: mark for mark, name in SEPARATORS.items()} | {r"\t": "\t"}
_ENDINGS = re.compile(
    r"(?<=.)(\.(csv|tsv|txt|data?|svm|libsvm|arff|xls[xm]?|ods|parquet|tar|tgz|gz|bz2|xz|zip))+$",
    re.IGNORECASE,
)


def read_data(
    source: str | os.PathLike[str],
    *,
    label: str | int | None = None,
    classes: bool = True,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    index: bool | None = None,
    drop: Iterable[str | int] = (),
    categories: str | None = None,
    missing: str = "refuse",
    positive: str | float | None = None,
    sheet: str | int | None = None,
    totals: str | None = None,
) -> Dataset:
    """Read a delimited, LIBSVM, ARFF or Parquet file, a workbook, or a data set by its name.

    The names are those in `BUNDLED`, and `svmguide1`, `ijcnn1` and `skin` for the files in the
    folder `UNIGRAD_DATA`. An option left at None is worked out from the file, and the result's
    `notes` say how. A file that is broken or ambiguous raises `DataError`, whose message has all
    the options that the file needs.

    Args:
        `source`: a path, or a data set's name.
        `label`: the label column's name, or its number counted from 1.
        `classes`: True for two classes, False for regression targets.
        `encoding`: any text encoding that Python knows.
        `separator`: one character, or "tab", "space", "comma", "semicolon" or "pipe".
        `decimal`: "." or ",".
        `header`: whether a row names the columns.
        `index`: True leaves out the first column beside the label. False keeps every identifier.
        `drop`: columns to leave out, each by its name or its number counted from 1.
        `categories`: "drop" all text columns, or "encode" all as a feature for each value. Left
            out, those with a few values are encoded, and any other is refused.
        `missing`: "refuse" a file with a missing value, or "skip" each row that has one.
        `positive`: the class that is +1. All others are -1, however many they are.
        `sheet`: a workbook's sheet, by its name or its number counted from 1.
        `totals`: "skip" the rows that look like totals or means of others, or "keep" them.

    >>> read_data("iris").features.shape
    (150, 4)
    """
    layout = label, classes, encoding, separator, decimal, header, index
    content = drop, categories, missing, positive, sheet, totals
    return read_source(source, ReadOptions(*layout, *content))


def read_source(source: str | os.PathLike[str], reading: ReadOptions) -> Dataset:
    file = os.fspath(source)
    path = Path(os.path.expanduser(file))
    name = _ENDINGS.sub("", path.name)
    notes = []
    reading.check(file)
    if os.path.isdir(path) or not os.path.exists(path):
        name = file.lower().replace("_", "-")
        if name in BUNDLED:
            reading.refuse(file, "a bundled data set", label="label column", sheet="sheet")
            return read_bundled(name, reading)
        path = _paper_file(file, name, is_folder=os.path.isdir(path))
        notes.append(f"The file is {path.name}, in the folder UNIGRAD_DATA.")

    if reading.separator is not None:
        separator = _SEPARATOR_NAMES.get(reading.separator.lower(), reading.separator)
        if len(separator) != 1 or separator in '"\r\n':
            remedy = f"Give {option('separator')} one character, or 'tab' or 'space'"
            raise problem(file, f"{separator!r} is not a separator", remedy)
        reading = replace(reading, separator=separator)
    features, labels, more = _read_file(path, reading)
    return Dataset(name, features, labels.values, (*notes, *more), reading.classes, labels.positive)


def _read_file(path: Path, reading: ReadOptions) -> tuple[NDArray[np.float64], Labels, list[str]]:
    """The features, labels and notes of a file, whose content shows its format."""
    file, raw = str(path), read_bytes(path)
    if engine := workbook_engine(raw):
        grid = workbook_grid(file, raw, engine, reading)
    elif is_parquet(raw):
        reading.refuse(file, "a Parquet file", sheet="sheet")
        grid = parquet_grid(file, raw)
    else:
        reading.refuse(file, "a text file", sheet="sheet")
        text = read_text(file, raw, reading.encoding)
        del raw
        if reading.separator is None and is_arff(text):
            grid = arff_grid(text)
        elif reading.separator is None and is_libsvm(text):
            reading.refuse(file, "LIBSVM text", label="label column")
            return *read_libsvm(text, reading), text.notes
        else:
            grid = delimited_grid(text, reading)
    return *read_grid(grid, reading), grid.text.notes


def data_file(source: str | os.PathLike[str]) -> Path | None:
    """The file that `read_data` would read. None for a bundled data set, and if there is none."""
    file = os.fspath(source)
    path, name = Path(os.path.expanduser(file)), file.lower().replace("_", "-")
    if os.path.isfile(path):
        return path.resolve()
    try:
        return _paper_file(file, name, is_folder=False).resolve()
    except DataError:
        return None


def read_once(source: str) -> Dataset:
    """`read_data`, which is not repeated while the source stands for the same, unchanged file."""
    path = data_file(source)
    status = path and path.stat()
    return _read(source, path, status and (status.st_mtime_ns, status.st_size))


@functools.lru_cache(maxsize=3)
def _read(source: str, *_version: object) -> Dataset:
    return read_data(source)


def _paper_file(file: str, name: str, *, is_folder: bool) -> Path:
    folder = os.environ.get("UNIGRAD_DATA")
    if name in PAPER_NAMES and folder and name in (found := paper_files(folder)):
        return found[name]
    if is_folder:
        raise problem(file, "it is a folder", "Name a data file in it")
    if name in PAPER_NAMES:
        cause = f"there is no such file here{f' or in {folder}' if folder else ''}"
        remedy = (
            "Download it from the LIBSVM data page, then give its path "
            "or set UNIGRAD_DATA to its folder"
        )
        raise problem(file, cause, remedy)
    remedy = f"Check the path, or name a bundled data set: {', '.join(BUNDLED)}"
    raise problem(file, "there is no such file", remedy)
