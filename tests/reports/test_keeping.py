"""What one command has written, a later or a simultaneous one keeps."""

import errno
import json
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from reports.results import add_part, locked, read_results
from reports.studies.plan import SIZES

RELEASED = Path(__file__).parents[1] / "released" / "1fc0357"
CLAIM = """
from checks import Choice, Inequality, claim
mine = claim({name!r}, x=Choice(0, 1, 2))(lambda x: Inequality(float(x == {fails}), 0.5))
"""
RUN = ("--rounds", 20, "--method", "ogd", "--out", "page")


def parts():
    return read_results(Path("page"))["parts"]


def claims(path, name, fails=None):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(CLAIM.format(name=name, fails=fails))
    return "verify", "--file", path, "--out", "page"


@pytest.mark.slow
def test_a_weaker_search_keeps_the_stronger_witness_and_its_result(unigrad):
    words = ("stress", "--method", "ogd", "--rounds", 8, "--jobs", 1, "--out", "page")
    found = [unigrad.json(*words, "--evaluations", n)["results"][0] for n in (200, 2, 2)]
    assert found[0]["regret"] > found[1]["regret"]
    for row in found:
        assert json.loads(Path(row["witness_file"]).read_bytes())["regret"] == row["regret"]
    assert len(list(Path("page/witnesses").iterdir())) == 2
    kept = {name: part["results"][0]["regret"] for name, part in parts().items()}
    assert kept == {"stress-1": found[0]["regret"], "stress": found[1]["regret"]}


def test_a_run_on_other_data_keeps_the_first_on_the_page(unigrad):
    for data in ("iris", "wine"):
        unigrad("run", data, *RUN)
    assert "iris" in Path("page/run-results-1.csv").read_text("utf-8")
    assert "wine" in Path("page/run-results.csv").read_text("utf-8")
    page = Path("page/index.html").read_text("utf-8")
    assert "On iris" in page and "On wine" in page


@pytest.mark.slow
def test_each_file_keeps_its_claims_and_each_bug_its_witness(unigrad):
    first = unigrad.json(*claims("a/mine.py", "first", fails=1), status=1)["claims"][0]
    unigrad(*claims("a/other.py", "second"))
    again = unigrad.json(*claims("a/mine.py", "first", fails=2), status=1)["claims"][0]
    for row, x in ((first, 1), (again, 2)):
        assert json.loads(Path(row["witness_file"]).read_bytes())["inputs"] == {"x": x}
    (joined,) = parts().values()
    assert [(row["name"], row["witness"]) for row in joined["claims"]] == [
        ("first", {"x": 2}),
        ("second", None),
    ]
    unigrad(*claims("b/mine.py", "first"))
    assert parts()["claims-1"] == joined and len(parts()["claims"]["claims"]) == 1


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        ({"rows": [{"data": "skin", "players": {"mine.py:f": 2}}]}, False),
        ({"rows": [{"data": "skin", "players": {"other.py:f": 1}}]}, True),
        ({"rows": [{"data": "iris", "players": {"mine.py:f": 1}}]}, True),
        ({"effort": "quick"}, True),
        ({"seed": 1}, True),
    ],
)
def test_a_study_is_replaced_only_by_one_that_covers_it(tmp_path, change, kept):
    study = {"seed": 0, "effort": "full", "rows": [{"data": "skin", "players": {"mine.py:f": 1}}]}
    add_part(tmp_path, "universality", study)
    add_part(tmp_path, "universality", study | change)
    assert ("universality-1" in read_results(tmp_path)["parts"]) == kept


def test_released_results_survive_a_later_command_of_their_kind(unigrad):
    Path("page").mkdir()
    shutil.copy(RELEASED / "results.json", "page")
    before = parts()
    unigrad("run", "wine", *RUN)
    unigrad("verify", "lem:AM-GM", "--seed", 5, "--jobs", 1, "--out", "page")
    assert all(part in parts().values() for part in before.values())


def test_a_command_waits_for_another_that_writes_to_its_folder(tmp_path):
    part = {"seed": 0, "results": []}
    other = threading.Thread(target=add_part, args=(tmp_path, "stress", part))
    with locked(tmp_path):
        other.start()
        other.join(1)
        assert other.is_alive()
        ours = {"format": 1, "kind": "report", "parts": {"run": part}}
        (tmp_path / "results.json").write_text(json.dumps(ours))
    other.join()
    assert list(read_results(tmp_path)["parts"]) == ["run", "stress"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("run iris --rounds 20 --method ogd", "Regret"),
        ("stress --method ogd --rounds 8 --evaluations 5 --jobs 1", "Regret found"),
        ("verify lem:tune-eta-1 --jobs 1", "refuted (as expected)"),
        ("report inside --effort quick --jobs 1", "Recalled 0"),
    ],
)
def test_a_full_disk_does_not_hide_the_results(unigrad, monkeypatch, words, shown):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setitem(SIZES, "quick", replace(SIZES["quick"], data_rounds=20, sweep_rounds=16))
    # Not one of our own functions: a module first imported in this test would keep the fake.
    monkeypatch.setattr("os.fsync", full)
    done = unigrad(*words.split(), "--out", "page", status=2)
    assert shown in done.stdout and "unigrad replay" not in done.stdout
    assert "Cannot write in page: No space left" in done.stderr
