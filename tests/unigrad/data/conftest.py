import ast
import re
from pathlib import Path

import numpy as np
import pytest

from unigrad.data import DataError, read_data


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parent / "examples"


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes as a file, under a name that says nothing of its format."""
    path = tmp_path_factory.mktemp("saved") / "saved"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, **options)

    return read


@pytest.fixture(scope="session")
def advised(read):
    """The options that a refusal advises, and the data set that they must give at once."""

    def advised(content, **options):
        try:
            return options, read(content, **options)
        except DataError as error:
            given = re.search(r"\((\w+=\S.*?) in Python\)", str(error).splitlines()[-1])[1]
        call = ast.parse(f"read({given})", mode="eval").body
        options |= {word.arg: ast.literal_eval(word.value) for word in call.keywords}
        return options, read(content, **options)

    return advised


@pytest.fixture(scope="session")
def is_clean(examples):
    """Whether a data set is the table in clean.csv, as NumPy reads it."""
    table = np.loadtxt(examples / "clean.csv", delimiter=",", skiprows=1)
    return lambda data: np.array_equal(np.column_stack([data.features, data.signs]), table)


@pytest.fixture(scope="session")
def clean_csv(examples):
    return (examples / "clean.csv").read_text()


@pytest.fixture(scope="session")
def clean_svm(examples):
    return (examples / "clean.svm").read_text()
