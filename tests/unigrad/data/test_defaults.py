"""With no option a file gives its own table, or one refusal whose advice then reads it."""

import itertools

import pytest

from unigrad.data import DataError


def table(head, row, rows=24):
    return head + "\n" + "".join(row(n) + "\n" for n in range(rows))


@pytest.mark.parametrize("separator", ",;\t| ")
@pytest.mark.parametrize(("mark", "other"), [".,", ",."])
def test_a_mark_before_three_digits_is_asked_about(read, separator, mark, other):
    pay = ["950", f'"1{mark}200"', f'"48{mark}000"']
    content = table("pay,label", lambda n: f"{{{n % 3}}},{n % 2}")
    content = content.replace(",", separator).format(*pay)
    with pytest.raises(DataError, match=r"line 3: .* may mark decimals or group thousands"):
        read(content)
    assert read(content, decimal=other).features[:3, 0].tolist() == [950, 1200, 48000]
    assert read(content, decimal=mark).features[:3, 0].tolist() == [950, 1.2, 48]
    assert read(content + f'"0{mark}125"{separator}1\n').features[1, 0] == 1.2


def test_dropping_the_column_that_shows_the_decimal_mark_raises_no_doubt(advised):
    content = table("pay,b,label", lambda n: f"{n + 1}.125,{n / 4 if n != 9 else 'x'},{n % 2}")
    assert advised(content)[1].features[0].tolist() == [1.125]


@pytest.mark.parametrize("separator", ",\t ")
@pytest.mark.parametrize("tags", [("#ff0000", "#00ff00"), ("#cats", "dogs"), ("#a1", "#1")])
def test_a_row_may_begin_with_a_hash(read, separator, tags):
    content = table("tag,a,label", lambda n: f"{tags[n % 2]},{n / 4},{n // 2 % 2}")
    content = content.replace(",", separator) + "# the end\n#really\n"
    assert read(content).features.shape == (24, 3)
    assert read(content.split("\n", 1)[1], label=3).features.shape == (24, 3)


def test_a_comment_with_the_form_of_a_row(read):
    content = table("tag,a,label", lambda n: f"{'#+'[n % 2]},{n / 4},{n // 2 % 2}")
    assert len(read(content).labels) == 24
    with pytest.raises(DataError, match="line 26: '# red' may begin a comment or a row"):
        read(content + "# red,1,0\n")
    assert len(read("a,label\n1,0\n# 2,1\n3,1\n").labels) == 2


@pytest.mark.parametrize("values", ["F M", "0 1 2 3+", "1st 2nd 3rd", "Average Good Poor"])
def test_a_few_categories_are_encoded(read, values):
    values = values.split()
    data = read(table("kind,a,label", lambda n: f"{values[n % len(values)]},{n % 5},{n % 2}"))
    ones = [[float(n % len(values) == k) for k in range(len(values))] for n in range(24)]
    assert data.features.tolist() == [[*row, n % 5] for n, row in enumerate(ones)]


@pytest.mark.parametrize(
    "cell", ["p{}", "2024-03-{:02}", "{}%", "${}", "{} apples", "Total War {}"]
)
def test_other_text_is_left_out_only_if_asked(advised, cell):
    options, data = advised(table("b,a,label", lambda n: f"{cell.format(n)},{n % 5},{n % 2}"))
    assert (options, data.features.shape) == ({"drop": ["b"]}, (24, 1))


def test_text_is_encoded_if_nothing_else_is_left(advised):
    options, data = advised(table("b,label", lambda n: f"p{n},{n % 2}"))
    assert (options, data.features.shape) == ({"categories": "encode"}, (24, 24))


@pytest.mark.parametrize(
    "name", ["PassengerId", "customer_id", "ID", "", "#", "Row No.", "studentid"]
)
@pytest.mark.parametrize("start", [0, 892])
def test_a_named_identifier_that_counts_is_dropped_wherever_it_stands(read, name, start):
    for form in ("{0},{1},{2}", "{1},{0},{2}", "{1},{2},{0}")[: 3 if name else 2]:
        rows = [(name, "a", "label"), *((start + n, n % 5, n // 12) for n in range(24))]
        content = "".join(form.format(*row) + "\n" for row in rows)
        assert read(content).features[:, 0].tolist() == [n % 5 for n in range(24)]
        assert read(content).features.shape == (24, 1)
        assert read(content, index=False).features.shape == (24, 2)


def test_an_identifier_counts_although_rows_are_skipped(read):
    data = read("id,a,y\n1,5,0\n2,?,1\n3,7,?\n4,8,1\n5,9,0\n", missing="skip")
    assert data.features.tolist() == [[5], [8], [9]]


@pytest.mark.parametrize(
    ("head", "first"),
    [("id,a,label", lambda n: n // 3), (",a,label", lambda n: n * 7 % 24), ("", lambda n: n)],
    ids=["repeats", "shuffled", "no header"],
)
def test_any_other_identifier_is_asked_about(read, advised, head, first):
    content = table(head, lambda n: f"{first(n)},{n % 5},{n % 2}")
    options, data = advised(content)
    assert (list(options), data.features.shape) == (["drop"], (24, 1))
    assert read(content, index=False).features.shape == (24, 2)


def test_advice_tells_a_column_from_one_that_is_named_like_its_number(advised):
    content = table(",0,1,label", lambda n: f"{n * 7 % 24},{n % 5},{n % 3},{n % 2}")
    assert advised(content)[1].features[4].tolist() == [4, 1]


@pytest.mark.parametrize("name", ["day", "paid", "grid"])
def test_a_measurement_that_counts_is_a_feature(read, name):
    assert read(table(f"{name},label", lambda n: f"{n},{n % 2}")).features.shape == (24, 1)


@pytest.mark.parametrize("head", ["won,age,male", ""])
@pytest.mark.parametrize("won", ["01", ("no", "yes")])
@pytest.mark.parametrize("options", [{}, {"missing": "skip"}])
def test_of_two_possible_labels_neither_is_taken(read, head, won, options):
    content = table(head, lambda n: f"{won[n % 2]},{20 + n % 7},{n // 2 % 2}")
    with pytest.raises(DataError, match="the label may be"):
        read(content, **options)
    assert read(content, label=1).signs[:4].tolist() == [-1, 1, -1, 1]


def test_a_last_column_of_several_classes_is_advised_before_a_feature_of_two_values(advised):
    content = table("hair,legs,kind", lambda n: f"{n % 2},{n / 4},{'abc'[n % 3]}")
    assert advised(content)[0] == {"label": "kind", "positive": "a"}


def test_a_label_may_be_named_like_an_identifier(read):
    content = table("a,male,class_id", lambda n: f"{n / 4},{n // 2 % 2},{n % 2}")
    with pytest.raises(DataError, match="the label may be column 'class_id' or column 'male'"):
        read(content)


@pytest.mark.parametrize(
    ("head", "labels", "options"),
    [
        ("400,410,kind", ["oak", "elm"], {}),
        ("400,410,kind", [0, 1], {}),
        ("2019,2020,2021", [0.5, 1.5], {"classes": False, "label": 3}),
    ],
)
def test_numbers_that_name_the_columns_are_no_example(advised, head, labels, options):
    content = table(head, lambda n: f"{n / 4},{n % 5},{labels[n % 2]}")
    options, data = advised(content, **options)
    assert (options["header"], data.labels.tolist()) == (True, labels * 12)


def test_no_advice_drops_every_feature(read):
    content = table("a,b,label\nkg,cm,1", lambda n: f"{n / 4},{n % 5},{n % 2}")
    with pytest.raises(DataError, match=r"line 2: column 'a' is 'kg'.* delete its row\.$"):
        read(content)


def test_the_positive_class_may_show_the_label(read):
    content = table("male,age,won", lambda n: f"{n // 2 % 2},{20 + n},{['no', 'yes'][n % 2]}")
    assert read(content, positive="yes").signs[:4].tolist() == [-1, 1, -1, 1]


def test_a_target_among_named_measurements_has_to_be_named(read, advised):
    content = table("price,area,rooms", lambda n: f"{90 + 7 * n},{n * n},{n / 2}", 40)
    with pytest.raises(DataError, match="column 'rooms' or column 'price'"):
        read(content, classes=False)
    assert advised(content)[0] == {"classes": False, "label": "rooms"}


NORTH, SOUTH = "ann,1,10,0.5\nbob,2,30,1.5\ncy,6,20,4\n", "di,4,5,2\ned,8,7,3\nflo,3,3,1\n"
SUMMED = {
    "foot": NORTH + SOUTH + "Total,24,75,12\nAverage,4,12.5,2\n",
    "top": "Total,24,75,12\n" + NORTH + SOUTH,
    "groups": NORTH + "Subtotal,9,60,6\n" + SOUTH + "Subtotal,15,15,6\nGrand Total,24,75,12\n",
    "named groups": NORTH + "North Total,9,60,6\n" + SOUTH + "South Total,15,15,6\n",
    "means": NORTH + "Mean,3,20,2\n" + SOUTH + "Mean,5,5,2\n",
    "blank": NORTH + ",9,60,6\n" + SOUTH + ",15,15,6\n",
    "stale sums": NORTH + SOUTH + "TOTAL:,20,70,11\n",
    "another word": NORTH + SOUTH + "Razem,24,75,12\n",
    "means by another word": NORTH + SOUTH + "Moyenne,4,12.5,2\nÉcart,2.6,10.3,1.3\n",
    "extremes": NORTH + SOUTH + "Min,1,3,0.5\nMax,8,30,4\n",
    "no label": NORTH + SOUTH + "Sum,24,75,\n",
}


@pytest.mark.parametrize("way", SUMMED)
@pytest.mark.parametrize("options", [{}, {"drop": ["name"]}, {"categories": "drop"}])
def test_totals_and_means_are_no_examples(advised, way, options):
    options, data = advised("name,a,b,target\n" + SUMMED[way], classes=False, **options)
    assert options["totals"] == "skip"
    assert data.labels.tolist() == [0.5, 1.5, 4, 2, 3, 1]


def test_a_row_that_does_not_add_up_is_an_example(read):
    content = "name,a,b,target\n" + NORTH + SOUTH + "Total Recall,24,7,3\n"
    assert len(read(content, classes=False, drop="name").labels) == 7
    assert len(read("a,y\n1,1\n-1,-1\n1,1\n0,0\n1,1\n", classes=False).labels) == 5


def test_examples_that_are_named_like_totals_can_be_kept(read):
    content = table("resection,a,label", lambda n: f"{'sub' * (n % 2)}total,{n % 5},{n // 2 % 2}")
    with pytest.raises(DataError, match="--totals keep"):
        read(content)
    assert read(content, totals="keep").features.shape == (24, 3)


def test_a_total_in_the_column_of_identifiers(advised):
    content = table("id,a,label", lambda n: f"{n + 1},{n % 5},{n % 2}") + "Total,46,12\n"
    options, data = advised(content)
    assert (options, data.features.shape) == ({"totals": "skip"}, (24, 1))


GAPS = "a,b,c,label\n?,2,3,good\n4,?,6,bad\n7,8,?,good\n1,5,9,bad\n?,3,2,bad\n6,?,1,good\n"


@pytest.mark.parametrize("options", [{}, {"missing": "skip"}, {"classes": True, "drop": ["c"]}])
def test_a_skip_is_advised_only_if_it_leaves_both_classes(advised, options):
    assert set(advised(GAPS, **options)[1].labels) == {"good", "bad"}


def test_a_skip_is_advised_only_if_it_leaves_the_positive_class(advised):
    options, data = advised("a,b,y\n?,1,oak\n2,5,elm\n3,7,ash\n", positive="oak")
    assert (options["drop"], data.signs.tolist()) == (["a"], [1, -1, -1])


@pytest.mark.parametrize("content", ["a,y\n?,0\n2,1\n3,1\n", "0 1:nan\n1 1:2\n1 1:3\n"])
@pytest.mark.parametrize("missing", ["refuse", "skip"])
def test_gaps_that_no_option_gets_past_are_blamed(read, content, missing):
    with pytest.raises(DataError, match=r"leaves no row of some class\. Fill in the values"):
        read(content, missing=missing)


TRAPS = {
    "drop": ("name", lambda n: f"p{n}"),
    "decimal": ("pay", lambda n: f"{n + 1}.200"),
    "missing": ("size", lambda n: n % 7 or "?"),
    "label": ("male", lambda n: n // 2 % 2),
}


@pytest.mark.parametrize(
    "traps", [some for size in (2, 3, 4) for some in itertools.combinations(TRAPS, size)]
)
def test_one_refusal_has_all_the_options(advised, traps):
    names, cells = zip(*(TRAPS[trap] for trap in traps), strict=True)
    content = table(
        ",".join([*names, "won"]), lambda n: ",".join([*(str(c(n)) for c in cells), str(n % 2)])
    )
    options, data = advised(content)
    assert set(options) == set(traps)
    assert data.labels.tolist() == [n % 2 for n in range(24) if n % 7 or "missing" not in traps]
