"""Data files on the command line: advice that works, and runs that are too large or long."""

import json
import re
import shlex
import time
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from checks.engine.inputs.tables import plain_copy, removing_copies
from reports.cli import pace
from unigrad import read_data
from unigrad.losses import Linear

SHORT = ("--rounds", 5, "--method", "ogd")


@pytest.mark.parametrize(
    ("name", "loss", "advice", "size"),
    [
        ("date-dotted.csv", "logistic", "--drop Datum", (8, 1)),
        ("missing-values.csv", "logistic", "--missing skip", (3, 3)),
        ("missing-values.csv", "squared", "--missing skip", (3, 3)),
        ("missing-values.csv", "logistic", "--drop size --drop depth", (5, 1)),
        ("three-word-classes.csv", "logistic", "--positive oak", (4, 2)),
        ("three-word-classes.csv", "squared", "--positive oak", (4, 2)),
    ],
)
def test_a_refusal_names_the_flag_that_gets_past_it(unigrad, examples, name, loss, advice, size):
    words = ("run", examples / "ordinary" / name, "--loss", loss, *SHORT)
    message = unigrad.refusal(*words)
    assert advice in message and "Python" not in message and "regression" not in message
    printed = unigrad.json(*words, *advice.split())
    assert (printed["rows"], printed["features"]) == size


def test_advice_is_quoted_for_the_shell(unigrad):
    Path("t.csv").write_text("a,label\n1,<=50 K\n2,>50 K\n3,>90 K\n")
    advice = re.search("Give (.*?) to set", unigrad.refusal("run", "t.csv"))[1]
    assert unigrad.json("run", "t.csv", *SHORT, *shlex.split(advice))["rows"] == 3


def test_one_refusal_has_every_flag(unigrad):
    rows = (f"{n % 2}\tp{n}\t{n + 1}.200\t{n % 5 or '?'}\t{n // 2 % 2}\n" for n in range(30))
    Path("t.csv").write_text("won\tfull name\tpay\tb\tmale\n" + "".join(rows) + "15\tTotal\n")
    advice = re.search(r"of each, give (.*)\.", unigrad.refusal("run", "t.csv"))[1]
    printed = unigrad.json("run", "t.csv", *SHORT, *shlex.split(advice))
    assert (printed["rows"], printed["features"]) == (24, 3)


@pytest.mark.parametrize("garage", [(0, 1), ("no", "yes")])
def test_the_squared_loss_takes_no_column_for_its_label_because_it_has_two_values(unigrad, garage):
    rows = "95,30,{0}\n120,45,{1}\n80,28,{1}\n".format(*garage)
    Path("t.csv").write_text("price,area,garage\n" + rows)
    words = ("run", "t.csv", "--loss", "squared", *SHORT)
    assert "column 'price'" in unigrad.refusal(*words)
    assert unigrad.json(*words, "--label", "garage")["features"] == 2


def test_regression_is_advised_only_where_it_can_be_had(unigrad):
    Path("t.csv").write_text("a,label\n1,0.5\n2,1.5\n3,4\n")
    assert "--loss squared" in unigrad.refusal("run", "t.csv")
    assert unigrad.json("run", "t.csv", "--loss", "squared", *SHORT)["rows"] == 3
    assert "regression" not in unigrad.refusal("verify", "lem:sum", "--data", "t.csv")


@pytest.mark.slow
def test_verify_hands_claims_the_table_as_it_was_read_and_leaves_no_copy(unigrad, examples, home):
    Path("mine.py").write_text(
        "import json, os, unigrad\n"
        "from checks import Given, Inequality, claim\n"
        "@claim('sum', data=Given('data'))\n"
        "def total(data):\n"
        "    mode = os.stat(os.path.dirname(data)).st_mode\n"
        "    with open('seen.json', 'w') as seen: json.dump([data, mode], seen)\n"
        "    if os.path.exists('crash'): os._exit(0)\n"
        "    return Inequality(unigrad.read_data(data).features.sum(), 0)\n"
    )

    def no_copy_is_left():
        path, mode = json.loads(Path("seen.json").read_bytes())
        return not (Path(path).exists() or Path(path).is_relative_to(home) or mode & 0o077)

    words = ("verify", "--file", "mine.py", "--missing", "skip", "--drop", "mass")
    assert "Give --data too" in unigrad.refusal(*words)
    words += ("--data", examples / "ordinary/missing-values.csv")
    (found,) = unigrad.json(*words, status=1)["claims"]
    assert found["lhs"] == pytest.approx(3.1 + 1.8 + 3.6 + 1.9 + 3.9 + 2.0) and no_copy_is_left()
    again = unigrad.json("replay", found["witness_file"], "--file", "mine.py", status=1)
    assert again["reproduced"] and no_copy_is_left()
    Path("crash").touch()
    assert "ended its process" in unigrad(*words, status=1).stdout and no_copy_is_left()


def test_the_copy_for_claims_is_exact(examples):
    file, how = examples / "ordinary/category-11th.csv", {"categories": "encode", "positive": 0}
    with removing_copies():
        copy = read_data(plain_copy({"file": str(file), "reading": how}))
    data = read_data(file, **how)
    assert np.array_equal(copy.features, data.features) and np.array_equal(copy.signs, data.signs)


WIDE = {
    "wide.svm": "1 1:1 60000:1\n0 2:1\n" * 500,
    "wide.csv": "a,name,label\n" + "".join(f"{n % 7},n{n},{n % 2}\n" for n in range(5000)),
}


@pytest.mark.parametrize("name", WIDE)
def test_a_wide_file_is_refused_before_its_table_is_built(unigrad, monkeypatch, name):
    """Dense, the two would take 458 and 191 MiB."""
    Path(name).write_text(WIDE[name])
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**31))
    words = ("run", name, "--categories", "encode", "--rounds", 1000)
    unigrad("run", "iris", *SHORT)  # imports are not what is measured
    tracemalloc.start()
    try:
        message = unigrad.refusal(*words)
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()
    assert "of memory" in message and "--method oogd" in message
    assert ("--drop name" in message) == (name == "wide.csv")


def test_the_advice_for_a_wide_file_works(unigrad):
    Path("wide.svm").write_text("1 1:1 900000:1\n0 2:1\n")
    words = ("run", "wide.svm", "--order", "file", "--loss", "hinge")
    assert "--method oogd" in unigrad.refusal(*words)
    assert unigrad.json(*words, "--method", "oogd")["features"] == 900_000


def test_too_many_rounds_are_refused_before_the_table_is_built(unigrad, monkeypatch):
    Path("wide.svm").write_text(WIDE["wide.svm"])
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**31))
    message = unigrad.refusal("run", "wide.svm", "--method", "oogd")
    assert "10,000 rounds on 1,000 rows" in message and "fewer --rounds" in message


@pytest.mark.parametrize(
    ("grows", "least", "most"), [(False, 399.9999, 400.0001), (True, 800, 1600)]
)
def test_the_estimate_comes_from_a_few_rounds_and_leaves_out_compiling(
    monkeypatch, grows, least, most
):
    clock, played = [0.0], []

    def play(losses):
        clock[0] += 0.004 * len(losses) + 30 * (not played)
        played.append(len(losses))

    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    seconds = pace.playing_seconds(play, Linear(np.ones((100_000, 1))), grows=grows)
    assert least < seconds < most and sum(played) < 50


def test_a_long_run_says_so_before_it_starts(unigrad, monkeypatch):
    Path("slow.py").write_text(
        "import time, numpy\n"
        "class factory:\n"
        "    def predict(self): return numpy.zeros(4)\n"
        "    def update(self, gradient): time.sleep(0.03)\n"
    )
    assert "will take" not in unigrad("run", "iris", *SHORT).stderr

    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("unigrad.best_fixed", stop)
    said = unigrad("run", "iris", "--method", "slow.py:factory", status=130).stderr
    assert 5 <= int(re.search(r"will take about (\d+) minutes.* slow.py:factory", said)[1]) <= 30
