"""A data file that needs options to be read, handed to a claim as a file that needs none."""

import functools
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

SCRATCH = "UNIGRAD_SCRATCH"
"""In a sweep's worker, this variable names a folder that goes even if the worker is killed."""
_FOLDERS = ExitStack()


def plain_copy(source: dict[str, Any]) -> str:
    """The path of a private copy of `source["file"]`, as read with the options in "reading"."""
    return _copy(source["file"], json.dumps(source["reading"]))


@contextmanager
def removing_copies() -> Iterator[None]:
    try:
        yield
    finally:
        _copy.cache_clear()
        _FOLDERS.close()


@functools.cache
def _copy(file: str, reading: str) -> str:
    from unigrad import read_data

    data = read_data(file, **json.loads(reading))
    folder = _FOLDERS.enter_context(tempfile.TemporaryDirectory(dir=os.environ.get(SCRATCH)))
    path, table = os.path.join(folder, "table.csv"), np.column_stack([data.features, data.signs])
    names = [f"x{n + 1}" for n in range(data.features.shape[1])]
    np.savetxt(path, table, "%.17g", ",", header=",".join([*names, "label"]), comments="")
    return path
