"""Whatever the readers are given, they return the right table or a clear error."""

import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from unigrad.data import DataError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

NUMBERS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-9, 9).map(float)
LABELS = [("-1", "+1"), ("0", "1"), ("2", "10"), ("no", "Yes"), ("bénin", "malin")]


@st.composite
def tables(draw):
    """Features, and signs of both kinds. One value is 0.5, which settles the decimal mark."""
    row = st.lists(NUMBERS, min_size=(width := draw(st.integers(1, 4))), max_size=width)
    features = draw(st.lists(row, min_size=4, max_size=8))
    features[-1][0], features[-1][-1] = 0.5, 0.5
    more = [draw(st.sampled_from([-1, 1])) for _ in features[2:]]
    return features, draw(st.permutations([-1, 1, *more]))


@st.composite
def files(draw, text):
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])))
    content = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return gzip.compress(content, mtime=0) if draw(st.booleans()) else content


@seeded
@given(table=tables(), data=st.data())
def test_a_delimited_table_comes_back(read, table, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    features, signs = table
    words, decimal = pick(*LABELS), pick(".", ",")
    rows = [
        [*(repr(x).replace(".", decimal) for x in row), words[sign > 0]]
        for row, sign in zip(features, signs, strict=True)
    ]
    if header := pick(True, False):
        rows.insert(0, [*"abcd"[: len(features[0])], pick("label", "CLASS", "result")])
    if header and pick(True, False):
        rows = [[n or pick("", "id"), *row] for n, row in enumerate(rows)]
    out = io.StringIO(pick("", "Données\n"))
    out.seek(0, io.SEEK_END)
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(out, delimiter=pick(*",;\t| "), quoting=quoting, lineterminator="\n").writerows(rows)

    named = header and rows[0][-1] != "result"
    options = {} if named else {"label": len(rows[0])}  # a feature may have two values too
    result = read(data.draw(files(out.getvalue())), **options)
    assert (result.features.tolist(), result.signs.tolist()) == (features, signs)


@seeded
@given(table=tables(), base=st.integers(0, 1), words=st.sampled_from(LABELS), data=st.data())
def test_a_libsvm_table_comes_back(read, table, base, words, data):
    features, signs = table
    text = ""
    for row, sign in zip(features, signs, strict=True):
        pairs = data.draw(st.permutations([f"{i}:{x!r}" for i, x in enumerate(row, base) if x]))
        query, comment = data.draw(st.sampled_from([("", ""), ("qid:1", "# 1:2, é")]))
        text += " ".join([words[sign > 0], query, *pairs, comment]) + "\n"

    result = read(data.draw(files(text)))
    assert (result.features.tolist(), result.signs.tolist()) == (features, signs)


@seeded
@given(
    line=st.integers(2, 13),
    column=st.integers(0, 3),
    cell=st.sampled_from(["", "NaN", "inf", "?", "#DIV/0!", "1.2.3", "1,2", '"']),
)
def test_one_bad_cell_is_found_on_its_line(read, clean_csv, line, column, cell):
    rows = [row.split(",") for row in clean_csv.splitlines()]
    rows[line - 1][column] = cell
    with pytest.raises(DataError, match=f"line {line}: "):
        read("\n".join(map(",".join, rows)))


PIECES = [*"012,;\t \n\n\"'#:.-eé\0", "1,0\n", "2,1\n", "1 1:2\n", "0 2:1\n", "label", "qid:", "NA"]


@settings(seeded, max_examples=600)
@given(
    content=st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    options=st.fixed_dictionaries(
        {},
        optional={
            "classes": st.booleans(),
            "header": st.booleans(),
            "missing": st.just("skip"),
            "categories": st.sampled_from(["drop", "encode"]),
            "drop": st.just([1]),
            "totals": st.sampled_from(["skip", "keep"]),
            "index": st.booleans(),
            "label": st.sampled_from([1, "label"]),
            "separator": st.sampled_from(",; "),
        },
    ),
)
def test_anything_gives_a_usable_table_or_a_data_error(read, content, options):
    try:
        features, targets = read(content, **options).stream(order="file")
    except DataError as error:
        assert "saved" in str(error)
    else:
        assert np.linalg.norm(features, axis=1).max() <= 1 + 1e-12
        assert np.abs(targets).max() <= 1
