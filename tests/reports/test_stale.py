"""A stored result is never passed off as the verdict on code or data that has changed."""

import shutil
import statistics
import sys
import types
from pathlib import Path

import pytest

from checks import load_claims, verify
from checks.sweep import Case, SweepError, run_cases

CLAIM = """
from checks import About, Inequality, Real, claim
{prelude}

@claim("{name}", About(cases=(20, 20), prove=True), x=Real(0, 1))
def below(x):
    return Inequality(x, {limit})
"""
LEARNER = """
import numpy as np
{prelude}

class Learner:
    def predict(self): return np.full(2, {limit})
    def update(self, gradient): pass
"""
# How the user's file gets its constant, and the file that holds that constant.
SOURCES = {
    "package": ("from theirs.values import LIMIT", "LIMIT", "lib/theirs/values.py", "LIMIT = {}"),
    "file": ("LIMIT = float(open('limit.txt').read())", "LIMIT", "limit.txt", "{}"),
    "file, read late": ("", "float(open('limit.txt').read())", "limit.txt", "{}"),
}


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


@pytest.fixture(params=SOURCES)
def source(request, unigrad, monkeypatch):
    write("lib/theirs/__init__.py", "")
    monkeypatch.syspath_prepend(Path("lib").resolve())
    prelude, limit, path, text = SOURCES[request.param]
    yield {"prelude": prelude, "limit": limit}, lambda value: write(path, text.format(value))
    for name in ("theirs", "theirs.values"):
        sys.modules.pop(name, None)


@pytest.mark.slow
def test_a_claim_is_run_afresh_unless_asked_to_resume(unigrad, source):
    parts, change = source
    write("work/mine.py", CLAIM.format(name="mine", **parts))
    words = ("verify", "--file", "work/mine.py")
    change(2.0)
    assert unigrad.json(*words)["claims"][0]["verdict"] in ("holds", "proved")
    assert "Recalled 1 of 1 result" in unigrad(*words, "--resume").stdout
    change(0.5)
    printed = unigrad.json(*words, status=1)
    assert (printed["claims"][0]["verdict"], printed["recalled"]) == ("refuted", 0)
    assert verify(load_claims("work/mine.py")[0]).verdict == "refuted"


@pytest.mark.slow
def test_a_learner_is_run_afresh_unless_asked_to_resume(unigrad, source):
    parts, change = source
    write("work/mine.py", LEARNER.format(**parts))
    words = ("stress", "--method", "work/mine.py:Learner", "--rounds", 3, "--evaluations", 10)
    change(0.0)
    assert "Recalled 0 of 1 result" in unigrad(*words).stdout
    assert unigrad.json(*words, "--resume")["recalled"] == 1
    change("float('nan')" if "import" in parts["prelude"] else "nan")
    assert "nan" in unigrad.json(*words, status=1)["results"][0]["finding"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prelude", "limit", "neighbour"),
    [
        ("import helper", "helper.LIMIT", "helper.py"),
        ("from helper import LIMIT", "LIMIT", "helper/__init__.py"),
        ("import bare.folder", "bare.folder.LIMIT", "bare/folder.py"),
        ("def late():\n    import helper\n    return helper.LIMIT", "late()", "helper.py"),
        ("import importlib; it = importlib.import_module('helper')", "it.LIMIT", "helper.py"),
        ("import sys; sys.path.insert(0, __file__[:-7] + 'lib'); import a", "a.LIMIT", "lib/a.py"),
        ("from statistics import LIMIT", "LIMIT", "statistics.py"),
        ("from reports import LIMIT", "LIMIT", "reports.py"),
    ],
)
def test_each_file_gets_its_own_neighbours(unigrad, prelude, limit, neighbour):
    for folder, value in (("one", 2.0), ("two", 0.5)):
        write(f"{folder}/mine.py", CLAIM.format(name=folder, prelude=prelude, limit=limit))
        write(f"{folder}/{neighbour}", f"LIMIT = {value}")
    path, before = list(sys.path), statistics
    claims = [*load_claims("one/mine.py"), *load_claims("two/mine.py")]
    assert [verify(claim).verdict for claim in claims] == ["proved", "refuted"]
    assert (sys.path, sys.modules["statistics"]) == (path, before) and "helper" not in sys.modules
    if neighbour == "helper.py":
        words = ("verify", "--file", "one/mine.py", "--file", "two/mine.py", "--jobs", 1)
        found = unigrad.json(*words, status=1)["claims"]
        assert [row["verdict"] for row in found] == ["proved", "refuted"]


def test_each_learner_gets_its_own_neighbours_even_in_the_middle_of_a_play(unigrad):
    late = "(lambda: __import__('helper').LIMIT)()"
    for folder, value in (("one", 0.0), ("two", 9.0)):
        write(f"{folder}/mine.py", LEARNER.format(prelude="", limit=late))
        write(f"{folder}/helper.py", f"LIMIT = {value}")
    methods = ("--method", "one/mine.py:Learner", "--method", "two/mine.py:Learner")
    words = ("stress", *methods, "--rounds", 3, "--evaluations", 5, "--jobs", 1)
    inside, outside = unigrad.json(*words, status=1)["results"]
    assert inside["finding"] is None and "[9.0, 9.0]" in outside["finding"]
    assert unigrad.json("replay", inside["witness_file"], *methods[:2])["reproduced"]
    assert "helper" not in sys.modules


def test_a_programs_own_module_is_neither_given_to_a_file_nor_replaced(unigrad, monkeypatch):
    theirs = types.ModuleType("helper")
    theirs.__file__, theirs.LIMIT = str(Path("helper.py").resolve()), 2.0
    monkeypatch.setitem(sys.modules, "helper", theirs)
    write("one/mine.py", CLAIM.format(name="c", prelude="import helper", limit="helper.LIMIT"))
    write("one/helper.py", "LIMIT = 0.5")
    assert verify(load_claims("one/mine.py")[0]).verdict == "refuted"
    assert sys.modules["helper"] is theirs


def test_a_named_data_set_is_read_again_when_its_folder_or_content_changes(
    unigrad, examples, monkeypatch
):
    rows = (examples / "clean.svm").read_text().splitlines(keepends=True)
    write("first/svmguide1", "".join(rows))
    write("second/svmguide1", "".join(rows[2:]))

    def result(folder):
        monkeypatch.setenv("UNIGRAD_DATA", str(Path(folder).resolve()))
        name = "thm:unigrad-bregman-1grad/data"
        printed = unigrad.json("verify", name, "--data", "svmguide1", "--jobs", 1)
        return printed["recalled"], printed["claims"][0]["lhs"]

    (recalled, first), again, second = result("first"), result("first"), result("second")
    assert (recalled, again) == (0, (1, first))
    assert second[0] == 0 and second[1] != first
    shutil.copy("first/svmguide1", "second/svmguide1")
    assert result("second") == (1, first)


def test_fresh_and_resume_exclude_each_other(unigrad):
    assert "one of them" in unigrad.refusal("verify", "lem:sum", "--fresh", "--resume")


def test_a_program_is_told_of_recalled_results(home, capsys):
    cases = [Case("statistics:fmean", {"data": [1, 8]})]
    assert run_cases(cases) == run_cases(cases) == [4.5]
    assert capsys.readouterr().err == "unigrad: recalled 1 of 1 stored results.\n"


def test_an_exception_that_cannot_be_unpickled_is_named(unigrad, monkeypatch):
    write(
        "awkward.py",
        "class Awkward(Exception):\n"
        "    def __init__(self, a, b): super().__init__(f'{a} and {b}')\n"
        "def fail(): raise Awkward(1, 2)\n",
    )
    monkeypatch.syspath_prepend(Path.cwd())
    with pytest.raises(SweepError, match=r"raised Awkward: 1 and 2 \(awkward.py, line 3\)"):
        run_cases([Case("awkward:fail")])
