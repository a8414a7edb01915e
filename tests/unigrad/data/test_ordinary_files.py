"""Categories, gaps and many classes, as in public data sets. pandas gives the right table."""

import io

import numpy as np
import pandas as pd
import pytest

from unigrad.data import DataError, read_data

CENSUS = """\
39, State-gov, 77516, Bachelors, 13, Male, 40, <=50K
50, ?, 83311, 11th, 7, Male, 13, <=50K
38, Private, 215646, HS-grad, 9, Female, 40, >50K
53, Private, 234721, 7th-8th, 4, Male, 45, <=50K
28, State-gov, 338409, 11th, 7, Female, 40, >50K
"""
SHIP = """\
PassengerId,Survived,Name,Sex,Age,Ticket,Fare,Cabin,Embarked
1,0,"Lark, Mr. Al",male,22,A/5 21171,7.25,,S
2,1,"Wren, Mrs. Bea (""Bee"")",female,38,PC 17599,71.2833,C85,C
3,1,"Rook, Miss. Cat",female,26,STON/O2. 3101282,7.925,,S
4,1,"Teal, Mrs. Dot",female,35,113803,53.1,C123,
5,0,"Kite, Mr. Ed",male,35,373450,8.05,,S
6,0,"Swan, Mr. Fox",male,,330877,8.4583,,Q
7,0,"Dove, Mr. Gus",male,54,17463,51.8625,E46,Q
"""
FUNGI = "p,x,s,n\ne,x,s,y\ne,b,?,w\np,x,y,w\ne,x,s,g\ne,b,y,y\np,b,s,n\n"
BIRDS = """\
species,island,bill,mass,sex,year
Adelie,Dream,39.1,3750,male,2007
Adelie,Biscoe,NA,NA,NA,2007
Gentoo,Biscoe,46.1,4500,female,2008
Chinstrap,Dream,46.5,3500,NA,2009
Gentoo,Biscoe,50,5700,male,2009
Adelie,Dream,37.8,3400,female,2008
"""
CARS = "".join(
    f"{price},{doors},{seats},{'good' if seats != '2' else 'bad'}\n"
    for price in ("high", "low")
    for doors in ("2", "3", "5more")
    for seats in ("2", "4", "more")
)


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), skipinitialspace=True, na_values="?", **options)


def encoded(table):
    parts = [pd.get_dummies(c) if c.dtype.kind == "O" else c for _, c in table.items()]
    return pd.concat(parts, axis=1).to_numpy(float).tolist()


@pytest.mark.parametrize(
    ("name", "options", "shape"),
    [
        ("all-categories.csv", {}, (4, 6)),
        ("category-11th.csv", {}, (8, 5)),
        ("date-dotted.csv", {"drop": ["Datum"]}, (8, 1)),
        ("id-suffix.csv", {"drop": ["PassengerId"]}, (8, 2)),
        ("missing-values.csv", {"missing": "skip"}, (3, 3)),
        ("np-float64-cells.csv", {}, (8, 2)),
        ("plain.arff", {}, (8, 2)),
        ("three-word-classes.csv", {"positive": "oak"}, (4, 2)),
    ],
)
def test_the_advice_reads_the_file(advised, examples, name, options, shape):
    taken, data = advised((examples / "ordinary" / name).read_bytes())
    assert (taken, data.features.shape) == (options, shape)


def test_a_census_with_spaces_question_marks_and_ordinals(read, advised):
    table = frame(CENSUS, header=None)
    numbers = read(CENSUS, label=8, categories="drop")
    assert numbers.features.tolist() == table[[0, 2, 4, 6]].to_numpy().tolist()
    options, data = advised(CENSUS, categories="encode")
    assert options["missing"] == "skip"
    assert data.features.tolist() == encoded(table.dropna().iloc[:, :-1])
    assert "skipped: 1 of 5 (1 in column 2)" in " ".join(data.notes)


@pytest.mark.parametrize("options", [{}, {"positive": ">50K"}, {"positive": ">50K."}])
def test_labels_that_end_in_a_full_stop(read, options):
    options = options | {"label": 8, "categories": "drop"}
    dotted, signs = CENSUS.replace("K\n", "K.\n"), [-1, -1, 1, -1, 1]
    assert read("|1x3 Cross validator\n" + dotted, **options).signs.tolist() == signs
    assert read(CENSUS + dotted, **options).signs.tolist() == signs * 2


def test_a_passenger_list_with_tickets_and_empty_cells(read, advised):
    options, data = advised(SHIP, label="Survived")
    kept = frame(SHIP)[["Survived", "Sex", "Age", "Fare", "Embarked"]].dropna()
    assert options == {"label": "Survived", "drop": ["Name", "Ticket", "Cabin"], "missing": "skip"}
    assert data.features.tolist() == encoded(kept.iloc[:, 1:])
    assert data.labels.tolist() == kept["Survived"].tolist()
    drop = ["PassengerId", "name", 6, "Cabin"]
    data = read(SHIP, **options | {"drop": drop}, categories="encode")
    assert data.features.tolist() == encoded(
        frame(SHIP)[["Sex", "Age", "Fare", "Embarked"]].dropna()
    )
    with pytest.raises(DataError, match="may be column 'Embarked' or column 'Survived'"):
        read(SHIP)


def test_letters_only_and_no_header(read, advised):
    options, data = advised(FUNGI, label=1, categories="encode")
    assert options == {"label": 1, "categories": "encode", "missing": "skip"}
    assert data.features.tolist() == encoded(frame(FUNGI, header=None).dropna().iloc[:, 1:])
    headed = read("Fungi of 2024\n\nedible,cap,top,tint\n" + FUNGI, **options)
    assert headed.features.tolist() == data.features.tolist()


def test_one_species_against_the_rest(read, advised):
    options, data = advised(BIRDS, positive="gentoo", label="species", drop=["sex"])
    assert data.labels.tolist() == ["Adelie", "Gentoo", "Chinstrap", "Gentoo", "Adelie"]
    assert data.signs.tolist() == data.stream(order="file")[1].tolist() == [-1, 1, -1, 1, -1]
    assert len(read(BIRDS, **options | {"drop": []}).labels) == 4
    with pytest.raises(DataError, match=r"--label species"):
        read(BIRDS, positive="Gentoo", missing="skip")


def test_categories_of_which_some_are_numbers(read):
    table = frame(CARS, header=None, dtype=str).iloc[:, :-1]
    assert read(CARS, label=4).features.tolist() == encoded(table)


def test_a_few_numbers_among_words_lose_no_row(read):
    content = (
        "tint,size,kind\ngreen,XL,old\n" + "red,S,new\nblue,M,old\nred,L,old\nblue,42,new\n" * 6
    )
    assert read(content, categories="encode").features.shape == (25, 3 + 5)


def test_spellings_of_a_category_count_as_one(read):
    data = read("tint,grade,y\nred,a,0\nRED,A,1\nred.,a,0\nblue,a,1\n", categories="encode")
    assert data.features.tolist() == [[0, 1, 0, 1], [0, 1, 1, 0], [0, 1, 0, 1], [1, 0, 0, 1]]


TEXTS = {
    "ordinals": ["1st", "2nd", "3rd", "11th"],
    "addresses of computers": ["10.0.0.1", "192.168.100.200", "8.8.8.8", "172.16.0.254"],
    "such addresses that look like thousands": [f"192.168.100.{n}" for n in range(101, 105)],
    "dates": ["01.03.2024", "2.3.24", "03.03.2024", "4 Mar"],
    "post codes": ["1012 AB", "SW1A 1AA", "12345-6789", "90210"],
    "streets": ["12 High Street", "1345 Low Road", "7 Mill Lane", "22100 Long Way"],
    "drives": ["4WD", "2WD", "4WD", "2WD"],
    "ranges": ["10-19", "20-29", "30+", "<10"],
    "telephones": ["+44 20 7946 0958", "+1 555 0100", "+44 20 7946 0001", "+1 555 0199"],
    "prose over lines": ['"one\ntwo"', "three", '"four\n\nfive"', "six"],
}


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("kind", TEXTS)
def test_text_that_holds_digits_is_text(read, kind, separator):
    rows = [("what", "a", "y"), *zip(TEXTS[kind], "5768", "0110", strict=True)]
    content = "\n".join(map(separator.join, rows)) + "\n"
    assert read(content, categories="drop").features.tolist() == [[5], [7], [6], [8]]
    assert read(content, categories="encode").features.shape == (4, 1 + len(set(TEXTS[kind])))


@pytest.mark.parametrize(
    "cells", ["12% 7% 9% 3%", "$5 $7 $1 $2", "3kg 500g 2kg 1kg", "1.5 <0.5 2.5 <0.5", "1 2 x3 4"]
)
@pytest.mark.parametrize("categories", ["drop", "encode"])
def test_damaged_numbers_are_neither_text_nor_missing(advised, cells, categories):
    rows = zip(cells.split(), "5768", "0110", strict=True)
    content = "b,a,y\n" + "\n".join(map(",".join, rows))
    options, data = advised(content, categories=categories, missing="skip")
    assert (options["drop"], data.features.tolist()) == (["b"], [[5], [7], [6], [8]])


def test_a_column_is_judged_by_all_of_its_rows(read):
    content = "a,doors,remark,y\n" + "5,2,,0\n7,4,,1\n" * 300 + "6,5more,late,1\n" * 100
    assert read(content, drop="remark").features.shape == (700, 1 + 3)


@pytest.mark.parametrize("gap", ["-", "unknown"])
def test_numbers_after_many_gaps_are_no_text(read, advised, gap):
    start = "a,b,y\n" + f"5,{gap},0\n7,{gap},1\n" * 300
    assert read(start, categories="drop").features.shape == (600, 1)
    options, data = advised(start + "6,1.5,0\n8,2.5,1\n", missing="skip")
    assert (options, data.features.tolist()) == ({"missing": "skip"}, [[6, 1.5], [8, 2.5]])


@pytest.mark.parametrize("options", [{}, {"positive": 1}])
@pytest.mark.parametrize("gap", ["-", "unknown"])
def test_a_gap_among_numbered_classes_is_no_class(read, advised, gap, options):
    options, data = advised(f"a,y\n5,0\n7,{gap}\n6,1\n", **options)
    assert (options["missing"], data.labels.tolist()) == ("skip", [0, 1])
    assert read(f"a,y\n5,1\n7,{gap}\n").labels.tolist() == ["1", gap]


@pytest.mark.parametrize("separator", ["\t", ", "])
@pytest.mark.parametrize("when", ["2024-03-01 12:30", "1/3/24 9:05:00", "Mon 8:15 am"])
def test_a_date_and_time_in_front_is_no_libsvm_label_and_pair(read, when, separator):
    rows = [("when", "a", "y"), (when, "5.5", "0"), (when, "7.5", "1"), (when, "6.5", "1")]
    assert read("\n".join(map(separator.join, rows)), drop="when").features.tolist() == [
        [5.5],
        [7.5],
        [6.5],
    ]


def test_a_table_that_passes_for_libsvm_is_read_with_a_separator(read):
    content = "17\t12:30\t0\n12\t13:45\t1\n"
    assert read(content, drop=2).features.tolist() == [[17], [12]]
    pairs = "0\t12:30\n1\t13:45\n"
    assert read(pairs).features.shape == (2, 13)
    assert read(pairs, separator="tab", label=1, categories="encode").features.shape == (2, 2)


def test_printed_numpy_numbers_are_numbers(examples):
    data = read_data(examples / "ordinary/np-float64-cells.csv")
    assert data.features[:, 1].tolist() == [0.82, 0.91, 0.58, 0.03, -0.16, 0.04, -0.26, 1.29]


@pytest.mark.parametrize("gap", ["", "?", "NA", "NaN", "-", "None", "#N/A", "np.float64(nan)"])
def test_a_row_with_a_gap_is_skipped(advised, gap):
    content = f"a,b,y\n1,2,0.5\n3,{gap},1.5\n5,6,{gap}\n7,8,2.5\n"
    _, data = advised(content, classes=False)
    assert (data.features.tolist(), data.labels.tolist()) == ([[1, 2], [7, 8]], [0.5, 2.5])


def test_an_empty_column_is_dropped_rather_than_every_row(advised):
    options, data = advised("a,b,y\n1,,0\n3,,1\n")
    assert (options, data.features.tolist()) == ({"drop": ["b"]}, [[1], [3]])


def test_advice_to_drop_a_column_keeps_those_dropped_already(advised):
    options, data = advised("a,b,c,y\n1,,5,0\n3,,7,1\n", drop=["a"])
    assert (options, data.features.tolist()) == ({"drop": ["a", "b"]}, [[5], [7]])


@pytest.mark.parametrize(
    ("drop", "features"),
    [
        ("b", [[5, 1], [6, 0]]),
        (["a,b"], [[1], [0]]),
        ([4], [[5, 7], [6, 8]]),
        (["1"], [[7, 1], [8, 0]]),
    ],
)
def test_drop_takes_names_and_numbers(read, drop, features):
    assert read("a,b,c,d\n5,7,1,no\n6,8,0,yes\n", drop=drop).features.tolist() == features


@pytest.mark.parametrize(("positive", "signs"), [(0, [1, -1, -1]), ("2.0", [-1, -1, 1])])
def test_positive_takes_a_number_however_it_is_written(read, positive, signs):
    assert read("5,0\n7,1\n6,2\n", positive=positive).signs.tolist() == signs


@pytest.mark.parametrize(
    "options",
    [
        {"drop": ["nothing"]},
        {"drop": ["label"], "label": "label"},
        {"drop": [1, 2, 3, 4]},
        {"categories": "onehot"},
        {"missing": None},
        {"positive": "7"},
        {"positive": 1, "classes": False},
        {"sheet": 1},
    ],
)
def test_a_bad_option_is_named(read, clean_csv, options):
    with pytest.raises(DataError, match=f"--{next(iter(options))}"):
        read(clean_csv, **options)


def test_the_options_apply_to_libsvm(read, advised):
    content = "1 1:5 2:nan 3:1\n2 1:nan 3:2\n3 1:7 4:9\nnan 1:8\n"
    options, data = advised(content, drop=[2])
    assert options == {"drop": [2], "missing": "skip"}
    assert data.features.tolist() == [[5, 1, 0], [7, 0, 9]]
    assert read("1 1:5\n2 1:6\n3 1:7\n", positive=2).signs.tolist() == [-1, 1, -1]


@pytest.mark.parametrize("options", [{}, {"classes": False}, {"positive": 3}])
def test_several_labels_a_row_are_refused(examples, options):
    with pytest.raises(DataError, match=r"line 1: .*multi-label"):
        read_data(examples / "ordinary/multilabel.svm", **options)


def test_a_decimal_comma_in_a_libsvm_label_is_still_read(read, advised):
    assert read("1,5 1:0,25\n2 1:3\n", classes=False).labels.tolist() == [1.5, 2]
    assert advised("1,5 1:2\n2 1:3\n", classes=False)[1].labels.tolist() == [1.5, 2]


def test_the_options_apply_to_a_bundled_data_set():
    data = read_data("iris", positive="setosa", drop=[1])
    assert np.array_equal(data.features, read_data("iris").features[:, 1:])
    assert data.signs.tolist() == [1] * 50 + [-1] * 100
