"""From a path or a name to a data set."""

import functools
import os
import re
from pathlib import Path

from unigrad.data.bundled import BUNDLED, read_bundled
from unigrad.data.cells import SEPARATORS
from unigrad.data.dataset import Dataset
from unigrad.data.delimited import read_delimited
from unigrad.data.errors import DataError, option, problem
from unigrad.data.libsvm import is_libsvm, read_libsvm
from unigrad.data.paper import PAPER_NAMES, paper_files
from unigrad.data.text import read_text

_SEPARATOR_NAMES = {name: mark for mark, name in SEPARATORS.items()} | {r"\t": "\t"}
_ENDINGS = re.compile(r"(?<=.)(\.(csv|tsv|txt|data?|svm|libsvm|tar|tgz|gz|bz2|xz|zip))+$", re.I)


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
) -> Dataset:
    """Read a LIBSVM or delimited file, packed or not, or a data set by its name.

    The names are those in `BUNDLED`, and `svmguide1`, `ijcnn1` and `skin` for the files in the
    folder `UNIGRAD_DATA`. An option left at None is worked out from the file, and the result's
    `notes` say how. A file that is broken or ambiguous raises `DataError`.

    Args:
        `source`: a path, or a data set's name.
        `label`: the label column's name, or its number counted from 1.
        `classes`: True for two classes, False for regression targets.
        `encoding`: any text encoding that Python knows.
        `separator`: one character, or "tab", "space", "comma", "semicolon" or "pipe".
        `decimal`: "." or ",".
        `header`: whether a row names the columns.
        `index`: whether the first column beside the label only identifies the rows.

    >>> read_data("iris").features.shape
    (150, 4)
    """
    file = os.fspath(source)
    path = Path(os.path.expanduser(file))
    name = _ENDINGS.sub("", path.name)
    notes = []
    if os.path.isdir(path) or not os.path.exists(path):
        name = file.lower().replace("_", "-")
        if name in BUNDLED:
            _refuse_label(file, label, "a bundled data set")
            return read_bundled(name, classes)
        path = _paper_file(file, name, is_folder=os.path.isdir(path))
        notes.append(f"The file is {path.name}, in the folder UNIGRAD_DATA.")

    if decimal not in (None, ".", ","):
        remedy = f"Give {option('decimal')} as ',' or '.'"
        raise problem(file, f"{decimal!r} is not a decimal mark", remedy)
    if separator is not None:
        separator = _SEPARATOR_NAMES.get(separator.lower(), separator)
        if len(separator) != 1 or separator in '"\r\n':
            remedy = f"Give {option('separator')} one character, or 'tab' or 'space'"
            raise problem(file, f"{separator!r} is not a separator", remedy)

    text = read_text(path, encoding)
    if separator is None and is_libsvm(text):
        _refuse_label(file, label, "LIBSVM text")
        features, labels = read_libsvm(text, classes=classes, decimal=decimal)
    else:
        features, labels = read_delimited(
            text,
            label=label,
            classes=classes,
            separator=separator,
            decimal=decimal,
            header=header,
            index=index,
        )
    return Dataset(name, features, labels, (*notes, *text.notes), classes)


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


def _refuse_label(file: str, label: str | int | None, kind: str) -> None:
    if label is not None:
        cause = f"it is {kind}, which has no label column to choose"
        raise problem(file, cause, f"Leave out {option('label')}")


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
