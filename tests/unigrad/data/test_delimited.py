import re

import pytest

from unigrad.data import DataError


def lines(change):
    return lambda text: "".join(change(n, line) + "\n" for n, line in enumerate(text.splitlines()))


def cells(change):
    return lines(lambda n, line: ",".join(change(n, line.split(","))))


def body(text):
    return text.split("\n", 1)[1]


def relabel(high, low):
    return cells(lambda n, row: [*row[:3], {"1": high, "-1": low}.get(row[3], row[3])])


SAVED = {
    "tabs": lambda t: t.replace(",", "\t"),
    "pipes": lambda t: t.replace(",", " | "),
    "aligned": lines(lambda n, line: "".join(f"{cell:>9}" for cell in line.split(","))),
    "decimal comma": lambda t: t.replace(",", "\t").replace(".", ","),
    "quoted decimal comma": cells(lambda n, row: [f'"{c}"'.replace(".", ",") for c in row]),
    "single quotes": cells(lambda n, row: [f"'{c}'" for c in row]),
    "typeset minus": lambda t: t.replace("-", "−"),
    "trailing minus": lambda t: re.sub(r"-([\d.]+)", r"\1-", t),
    "negatives in brackets": lambda t: re.sub(r"-([\d.]+)", r"(\1)", t),
    "capitals": str.upper,
    "old Mac line ends": lambda t: t.replace("\n", "\r"),
    "empty rows": lambda t: t.replace("\n", "\n\n,,,\n  \n"),
    "comments": lambda t: t.replace("\n", '\n# checked,"twice\n'),
    "title": lambda t: "Survey, March 2024\nRows,12\n2024,3\n\n" + t,
    "title as wide as the table": lambda t: "North, south, east, west\n" + t,
    "title without header": lambda t: "Survey of March\n" + body(t),
    "sentence above spaces": lambda t: "Run 3 of 2024 in May\n" + t.replace(",", " "),
    "separator hint": lambda t: "sep=,\n" + t,
    "no header": body,
    "name over two lines": lambda t: t.replace("weight", '"weight\n(kg)"'),
    "numbered header": lambda t: "0,1,2,3\n" + body(t),
    "numbered features": lambda t: "400,410,420,class\n" + body(t),
    "commented header": lambda t: "# " + cells(lambda n, row: [row[3], *row[:3]])(t),
    "repeated header": lambda t: t + t.splitlines()[0],
    "pandas index": lines(lambda n, line: f"{n - 1 if n else ''},{line}"),
    "index saved twice": lines(lambda n, line: f"{n},{n},{line}" if n else f",Unnamed: 0,{line}"),
    "named index": lines(lambda n, line: f"{100 + n if n else 'ID'},{line}"),
    "R row names": lines(lambda n, line: f'"{n}",{line}' if n else line),
    "margins": lines(lambda n, line: f",{line},,"),
    "label first": cells(lambda n, row: [row[3], *row[:3]]),
    "labels 2 and 10": relabel("10", "2"),
    "labels true and false": relabel("TRUE", "FALSE"),
    "labels + and -": relabel("+", "-"),
    "labels in mixed case": lambda t: relabel("Yes", "no")(t).replace("Yes", "YES", 2),
    "labels y and n without header": lambda t: body(relabel("y", "n")(t)),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_saved_another_way_reads_the_same(read, clean_csv, is_clean, way):
    assert is_clean(read(SAVED[way](clean_csv)))


BROKEN = [
    ("a,b,c\n1,2,0\n3,NaN,1\n", "line 3: column 'b' is 'NaN', which marks a missing"),
    ("a,b,c\n1,2,0\n3,1e999,1\n", "line 3: column 'b' is '1e999', not a finite"),
    ("a,b,c\n1,2,0\n#N/A,4,1\n", "line 3: column 'a' is '#N/A'"),
    ("a,b,c\n1,2,0\n1_0,4,1\n", "line 3: column 'a' is '1_0', not a number"),
    ("a,b,c\n1,2%,0\n3,4%,1\n", "line 2: column 'b' is '2%', not a number"),
    ("a,b,c\n1,,0\n3,,1\n", "line 2: column 'b' is empty"),
    ("a,b,c\n1,2,\n3,4,\n", "column 'c' is empty"),
    ("a,b,c\n1,2,yes\n3,4,NA\n", "line 3: the label column 'c' is 'NA'"),
    ("a,b,c\n1,2,0\n3,4,1,5\n5,6,1\n7,8,0\n", "line 3: the row has 4 cells"),
    ('a,b,c\n1,2,0\n3,4,"1\n5,6,1\n', "line 3: a quote is not closed"),
    ("a,b,c\n1,2,1\n3,4,1\n", "line 2: the label column 'c' has one class only"),
    ("a,c\n1,no\n2,yse\n3,yes\n4,no\n5,yes\n", "line 3: the label column 'c' has 3 classes"),
    ("a;b;c\n1,5;2;0\n3.5;4;1\n", "line 3: column 'a' is '3.5', but the decimal mark is ','"),
    ("a\tc\n1,234\t0\n5,678\t1\n", "line 2: the comma in '1,234' may mark decimals or group"),
    ("5,abc,7,1\n1,2,3,0\n4,5,6,1\n", "line 1: this may be a header or data"),
    (
        "5,7,1\n1,2,3,0\n4,5,6,1\n7,8,9,1\n",
        "line 1: the label column 4 is empty, in the row '5,7,1'",
    ),
    ("a,b\nx,yes\n1,no\n3,yes\n", "line 2: column 'a' is 'x', not a number"),
    ("NaN,NaN,yes\n1,2,no\n4,5,yes\n", "line 1: column 1 is 'NaN'"),
    ("class,a,label\n0,2,1\n1,4,0\n", "may be column 'label' or column 'class'"),
    ("a,b,label\n", "no rows below the header"),
    ("id,label\n1,0\n2,1\n", "it has no feature"),
]


@pytest.mark.parametrize(("content", "message"), BROKEN)
def test_a_broken_or_ambiguous_table_is_refused(read, content, message):
    with pytest.raises(DataError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "features"),
    [
        ("a,b,c\n0,5,7\n1,6,8\n", {"label": " A"}, [[5, 7], [6, 8]]),
        ("0,5,7\n1,6,8\n", {"label": 1}, [[5, 7], [6, 8]]),
        ("0,5,7\n1,6,8\n", {"label": "1"}, [[5, 7], [6, 8]]),
        ("y,a,b\n0,5,7\n1,6,8\n", {}, [[5, 7], [6, 8]]),
        ("x,y,kind\n5,7,a\n6,8,b\n", {}, [[5, 7], [6, 8]]),
        ("1,234\t0\n5,678\t1\n", {"decimal": ","}, [[1.234], [5.678]]),
        ("1,234\t0\n5,678\t1\n", {"decimal": "."}, [[1234], [5678]]),
        ("1.234;0\n1 000,5;1\n", {}, [[1234], [1000.5]]),
        ("a,b,c\nTrue,2,0\nFalse,4,1\n", {}, [[1, 2], [0, 4]]),
        ("5:0\n6:1\n", {"separator": ":"}, [[5], [6]]),
        ("2020,2021,2022\n5,7,0\n6,8,1\n", {"header": True}, [[5, 7], [6, 8]]),
        ("0,1,2\n6,8,1\n", {"header": False}, [[0, 1], [6, 8]]),
        ("17,5,0\n12,6,1\n", {"index": True}, [[5], [6]]),
        ("id,a,c\n1,5,0\n2,6,1\n", {"index": False}, [[1, 5], [2, 6]]),
        ("index,a,c\n1.5,5,0\n2.5,6,1\n", {}, [[1.5, 5], [2.5, 6]]),
    ],
)
def test_which_cells_become_features(read, content, options, features):
    assert read(content, **options).features.tolist() == features


@pytest.mark.parametrize(
    "options",
    [{"label": "d"}, {"label": 0}, {"decimal": ";"}, {"separator": "ab"}, {"encoding": "x"}],
)
def test_a_bad_option_is_named(read, clean_csv, options):
    with pytest.raises(DataError, match=f"--{next(iter(options))}"):
        read(clean_csv, **options)


def test_what_is_dropped_is_noted(read):
    notes = " ".join(read("id,town,a,c\n1,Bath,5,0\n2,York,6,1\n", categories="drop").notes)
    assert "identifier in column 'id' is dropped" in notes
    assert "text in column 'town' is dropped" in notes


def test_regression_targets_are_any_finite_numbers(read):
    assert read("a;y\n1;0,5\n2;7\n3;-2\n", classes=False).labels.tolist() == [0.5, 7, -2]
    with pytest.raises(DataError, match="line 3: the label column 'y' is 'inf'"):
        read("a,y\n1,2\n2,inf\n", classes=False)


def test_the_end_of_a_long_file_counts(read):
    start = "1000000;2000000;0\n3000000;4000000;1\n" * 10_000
    assert read(start + "0,5;1;1\n").features[-1].tolist() == [0.5, 1]
    with pytest.raises(DataError, match="line 20001: column 2 is empty"):
        read(start + "5;;1\n")
