"""A claim that hangs or ends its process is named, and the others keep their verdicts."""

import multiprocessing
import re

import pytest

from checks.sweep import Case, SweepError, run_cases, verify_all

CLAIMS = """
import ctypes, os, time
from checks import About, Choice, Inequality, claim

def failing(name, deed):
    return claim(name, x=Choice(0, 1))(lambda x: deed() if x else Inequality(x, 1))

def spin():
    while True: pass
def hold_the_lock():
    ctypes.PyDLL(None).sleep(999)
def fault():
    ctypes.string_at(0)

made = [failing(f.__name__, f) for f in (spin, hold_the_lock, fault)]
exits = failing("exits", lambda: os._exit(0))

@claim("slow", About(proof=lambda: time.sleep(1.5) or True), x=Choice(0, 1))
def slow(x):
    time.sleep(0.1)
    return Inequality(x, 1)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("spin", r"did not return within 1 s \(mine.py, line 9\)"),
        ("hold_the_lock", r"could not be interrupted \(mine.py, line 11\)"),
        ("fault", r"Segmentation fault' \(mine.py, line 13\)"),
        ("exits", "ended its process at"),
    ],
)
def test_it_is_inconclusive_with_its_input_and_is_not_stored(project, name, message):
    (project.folder / "mine.py").write_text(CLAIMS)
    ((broken, slow),) = project.run(f"""
        results = verify_all([{name!r}, "slow"], files=["mine.py"], jobs=2, timeout=1)
        show([result.to_json() for result in results])
    """)
    assert (broken["verdict"], broken["closest"]) == ("inconclusive", {"x": 1})
    assert re.search(message, broken["message"]), broken["message"]
    assert slow["verdict"] == "proved"
    assert [name in file.read_text() for file in project.stored()] == [False]


def test_a_claim_of_the_paper_gets_minutes_for_a_case(tmp_path, monkeypatch):
    monkeypatch.setenv("UNIGRAD_CACHE", str(tmp_path))
    given = []
    monkeypatch.setattr(
        "checks.sweep.claims.watched", lambda _, seconds, work: given.append(seconds) or work()
    )
    verify_all(["lem:AM-GM"], jobs=1)
    assert given == [600]


def test_a_worker_of_multiprocessing_is_told_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setenv("UNIGRAD_CACHE", str(tmp_path))
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with pytest.raises(SweepError, match="from the main process"):
        run_cases([Case("statistics:fmean", {"data": [1]})], jobs=1)
