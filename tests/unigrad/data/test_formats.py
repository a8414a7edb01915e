"""ARFF, workbooks and Parquet."""

import gzip
import io
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy.io import arff

from unigrad.data import DataError, read_data

WEKA = """\
% A comment, with 1 number
@RELATION 'the weather'

@ATTRIBUTE "air heat" REAL
@attribute 'x' integer
@attribute outlook {'light rain, cold', sunny, 'föhn'}
@attribute floor {1,2,3}
@attribute remark string
@attribute day DATE "yyyy"
@attribute class{no,yes}
@DATA
1.5,7,sunny,1,'it\\'s 5',2021,no
% another
-2, 8, 'light rain, cold', 3, '17', 2022, yes
?,9,sunny,1,none,2023,yes
4,6,"föhn",3,"a, b",2024,"no"
"""


def test_arff_reads_as_scipy_reads_it(examples):
    path = examples / "ordinary/plain.arff"
    rows, data = arff.loadarff(path)[0], read_data(path)
    assert data.features.tolist() == [[a, b] for a, b, _ in rows]
    assert data.labels.tolist() == [label.decode() for label in rows["class"]]


def test_arff_with_every_kind_of_attribute(read):
    with pytest.raises(DataError, match=r"line 15: column 'air heat' is '\?'.*--missing skip"):
        read(WEKA)
    data = read(gzip.compress(WEKA.encode()), missing="skip", categories="drop")
    assert data.features.tolist() == [[1.5, 7, 1], [-2, 8, 3], [4, 6, 3]]
    assert data.labels.tolist() == ["no", "yes", "no"]
    data = read(WEKA, drop=["air heat", "x", "remark", "day"])
    assert data.features.tolist() == [
        [0, 0, 1, 1, 0],
        [0, 1, 0, 0, 1],
        [0, 0, 1, 1, 0],
        [1, 0, 0, 0, 1],
    ]


def test_an_arff_row_may_end_in_a_comment(read):
    content = WEKA.replace("2021,no", "2021,no % it's 5").replace("'17'", "'17 % more'")
    assert read(content, missing="skip", categories="drop").labels.tolist() == ["no", "yes", "no"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("?,9,sunny,1,none,2023,yes", "{0 1, 6 yes}", "line 15: the row is in sparse ARFF"),
        ("2021,no", "2021,no,1", "line 12: the row has 8 cells, but the header declares 7"),
        ("REAL", "complex", "header cannot be read"),
        ("@DATA", "", "Put @data above the rows"),
    ],
)
def test_broken_arff_is_refused(read, old, new, message):
    with pytest.raises(DataError, match=message):
        read(WEKA.replace(old, new), missing="skip")


TABLE = pd.DataFrame(
    {
        "size": [1.234, 0.1 + 0.2, None, -4.0],
        "member": [True, False, True, False],
        "day": pd.to_datetime(["2024-03-01", "2024-03-02", "2024-03-03", "2024-03-04"]),
        "town": pd.Categorical(["Bath", "York", "Bath", "Ely,\nCambs"]),
        "label": ["no", "yes", "yes", "no"],
    }
)
FULL_ROWS = [[1.234, 1], [0.1 + 0.2, 0], [-4, 0]]


def workbook(engine="openpyxl", **sheets):
    pytest.importorskip(engine)
    saved = io.BytesIO()
    with pd.ExcelWriter(saved, engine=engine) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, startrow=2, startcol=1)
    return saved.getvalue()


def parquet(table):
    pytest.importorskip("pyarrow")
    return table.to_parquet()


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_the_one_sheet_with_a_table_is_read(read, engine):
    content = workbook(engine, cover=pd.DataFrame(), data=TABLE)
    with pytest.raises(DataError, match="sheet 'data', line 6: column 'size' is empty"):
        read(content, categories="drop")
    data = read(content, missing="skip", categories="drop")
    assert data.features == pytest.approx(np.array(FULL_ROWS), rel=1e-15)
    assert read(content, missing="skip", categories="encode", drop="day").features.shape == (3, 5)


def test_one_of_several_sheets_is_chosen(read):
    content = workbook(train=TABLE, test=TABLE[:2])
    with pytest.raises(DataError, match=r"\('train', 'test'\).*--sheet train"):
        read(content)
    assert len(read(content, sheet="train", missing="skip", categories="drop").labels) == 3
    assert len(read(content, sheet=2, categories="drop").labels) == 2
    with pytest.raises(DataError, match="there is no sheet 'other'"):
        read(content, sheet="other")


def test_a_typed_decimal_comma_does_not_turn_numbers_into_thousands(read):
    table = pd.DataFrame({"a": ["0,5", 1.234], "b": [1, 2], "label": [0, 1]})
    with pytest.raises(DataError, match="but the decimal mark is ','"):
        read(workbook(data=table))
    with pytest.raises(DataError, match="but the decimal mark is ','"):
        read(parquet(table.assign(a=["0,5", "1,5"], b=[1.234, 2.345])), decimal=",")


def test_parquet_keeps_every_digit(read):
    table = TABLE.assign(
        single=np.float32(0.1),
        price=Decimal("2.50"),
        count=pd.array([1, 2, None, 4], dtype="Int64"),
        tags=[[0.5], [1.5], [], [2.5]],
        nothing=None,
    ).set_axis(pd.Index([3, 4, 5, 6], name="key"))
    with pytest.raises(DataError, match=r"column 'nothing' is empty.*Give --drop nothing "):
        read(parquet(table), missing="skip", categories="drop")
    data = read(parquet(table), missing="skip", drop="nothing", categories="drop")
    rest = [[float(np.float32(0.1)), 2.5, count] for count in (1, 2, 4)]
    assert data.features.tolist() == [a + b for a, b in zip(FULL_ROWS, rest, strict=True)]
    data = read(parquet(TABLE), drop=["size", "day"], categories="encode")
    assert data.features.tolist() == [[1, 1, 0, 0], [0, 0, 0, 1], [1, 1, 0, 0], [0, 0, 1, 0]]


def test_a_named_index_in_parquet_is_a_column_after_the_others(read):
    table = pd.DataFrame({"age": [30, 20, 50], "a": [5, 7, 6], "label": [0, 1, 1]})
    assert read(parquet(table.set_index("age"))).features.tolist() == [[5, 30], [7, 20], [6, 50]]
    assert read(parquet(table.iloc[[2, 0, 1]])).features.tolist() == [[50, 6], [30, 5], [20, 7]]


SAVED = {"openpyxl": lambda: workbook(data=TABLE), "pyarrow": lambda: parquet(TABLE)}


@pytest.mark.parametrize("package", SAVED)
def test_a_truncated_file_is_refused(read, package):
    with pytest.raises(DataError, match=r"damaged|cannot be read"):
        read(SAVED[package]()[:-40])


@pytest.mark.parametrize("package", SAVED)
def test_a_missing_package_is_named(read, monkeypatch, package):
    content = SAVED[package]()
    for module in (package, "pyarrow.parquet"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(DataError, match=rf"pip install {package}, or pip install '\.\["):
        read(content)
