"""The studies, at sizes far too small to say anything about the methods."""

import functools
import json
from pathlib import Path

import pytest

from checks.sweep import find_claims, verify_all
from reports.results import read_results
from reports.sections import sections_of
from reports.studies import STUDIES
from reports.studies.plan import SIZES, Sizes

FIVE = (2, 4, 8, 16, 32)
TINY = Sizes(True, (4, 8, 16, 32, 64), 16, (1, 2, 3, 4, 5), 40, 2, FIVE)
MEASURED = [name for name in STUDIES if name not in ("verdicts", "scaling")]


@pytest.fixture
def measure(unigrad, monkeypatch):
    """Runs `unigrad report` and returns its results. Drawing has its own tests."""
    monkeypatch.setitem(SIZES, "quick", TINY)
    monkeypatch.setattr("reports.page.site.write_site", lambda out: sections_of(read_results(out)))

    def run(*words):
        unigrad("report", *words, "--effort", "quick", "--out", "page")
        parts = json.loads(Path("page/results.json").read_bytes())["parts"]
        for row in parts.get("efficiency", {}).get("rows", []):
            del row["seconds"]
        return parts

    return run


@pytest.mark.slow
def test_results_depend_on_the_seed_and_not_on_the_workers(measure):
    alone = measure(*MEASURED, "--jobs", 1)
    assert list(alone) == MEASURED
    assert measure("universality", "efficiency", "inside", "--jobs", 1, "--fresh") == alone
    assert measure("adaptivity", "games", "--jobs", 2, "--fresh") == alone
    assert measure("inside", "--seed", 1, "--jobs", 1)["inside"]["rows"] != alone["inside"]["rows"]


def test_stored_cases_are_reused_unless_fresh(measure, monkeypatch):
    first = measure("inside", "--jobs", 1)

    def run(*_):
        raise ValueError("a case was run")

    monkeypatch.setattr("checks.sweep.runner.perform", run)
    monkeypatch.setattr("checks.sweep.runner.run_locally", run)
    assert measure("inside", "--jobs", 1) == first
    with pytest.raises(AssertionError, match="a case was run"):
        measure("inside", "--jobs", 1, "--fresh")


def test_a_data_folder_replaces_the_stand_ins_and_leaves_no_path(measure, examples, tmp_path):
    (tmp_path / "svmguide1").write_bytes((examples / "clean.svm").read_bytes())
    part = measure("universality", "--data", tmp_path, "--jobs", 1)["universality"]
    assert not part["stand_ins"]
    assert [(row["data"], row["rows"]) for row in part["rows"]] == [("svmguide1", 12)] * 3
    assert str(tmp_path) not in Path("page/results.json").read_text()


def test_the_full_sizes_are_the_papers_and_span_three_decades():
    full = SIZES["full"]
    assert (full.data_rounds, full.runs) == (10_000, 5)
    assert full.horizons[-1] >= 1000 * full.horizons[0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["scalling"], "There is no study 'scalling'"),
        (["--data", "."], "holds none of svmguide1"),
        (["--data", "absent"], "not a folder that can be read"),
        (["--redraw"], "Run a report first"),
    ],
)
def test_bad_input_is_named(unigrad, words, message):
    assert message in unigrad.refusal("report", *words, "--out", "page")


@pytest.mark.slow
def test_verdicts_come_with_witnesses_that_replay(unigrad, monkeypatch):
    for function in (find_claims, verify_all):
        few = functools.partial(function, ["lem:tune-eta-1"])
        monkeypatch.setattr(f"checks.sweep.{function.__name__}", few)
    assert unigrad.json("report", "verdicts", "--out", "page", "--jobs", 1)["unexpected"] == []
    assert "lem:tune-eta-1,Lemma 12" in Path("page/verdicts-errata.csv").read_text(encoding="utf-8")
    (witness,) = Path("page/witnesses").iterdir()
    assert unigrad.json("replay", witness)["violated"]
