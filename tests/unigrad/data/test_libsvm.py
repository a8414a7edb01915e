import re
from types import SimpleNamespace

import psutil
import pytest

from unigrad.data import DataError

SAVED = {
    "tabs and trailing spaces": lambda t: t.replace(" ", "\t").replace("\n", "  \n\n"),
    "decimal comma": lambda t: t.replace(".", ","),
    "title": lambda t: "Survey of 3 March\nexported\n" + t,
    "word labels": lambda t: t.replace("+1 ", "spam ").replace("-1 ", "ham "),
    "capital qid": lambda t: t.replace("+1 ", "+1 QID:7 "),
    "labels spelled two ways": lambda t: t.replace("+1 ", "1.0 ", 2),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_saved_another_way_reads_the_same(read, clean_svm, is_clean, way):
    assert is_clean(read(SAVED[way](clean_svm)))


def test_a_label_alone_is_a_row_of_zeros(read):
    assert read("no\nyes 2:5\nno\n").features.tolist() == [[0, 0], [0, 5], [0, 0]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 2:1 1:3 2:1", "the index 2 is repeated"),
        ("1 1:nan", "a value is missing"),
        ("1 1:x", "the value in '1:x' is 'x', not a number"),
        ("1 1:2 2:", "'2:' is not index:value"),
        ("1 1:2 -2:1", "'-2:1' is not index:value"),
        ("1 1:2 2.5:1", "'2.5:1' is not index:value"),
        ("1 1:2 7", "'7' is not index:value"),
        ("1:2 2:3", "the line begins with '1:2', not with a label"),
        ("2 1:2", "the label has 3 classes"),
        ("nan 1:2", "the label is 'nan'"),
    ],
)
def test_a_broken_line_is_named(read, clean_svm, line, message):
    with pytest.raises(DataError, match=re.escape(f"line 3001: {message}")):
        read(clean_svm * 250 + line)


def test_there_is_no_label_column_to_choose(read, clean_svm):
    with pytest.raises(DataError, match="Leave out --label"):
        read(clean_svm, label=2)


def test_a_table_too_large_for_memory_is_refused_with_its_size(read, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**30))
    with pytest.raises(
        DataError, match=r"128 rows of 1,048,576 features would need 2 GiB .* 1 GiB"
    ):
        read("1 1048576:1\n-1 1:1\n" * 64)
