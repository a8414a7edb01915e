"""The command in a process of its own: other encodings, failures, and namesakes of our packages."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from reports.cli import app, main, terminal

ROOT = Path(__file__).parents[2]
CLAIM = (
    "from checks import Inequality, Real, claim\n"
    "@claim('λ-größe', x=Real(0, 2))\n"
    "def size(x):\n"
    "    '''x² ≤ 1 数'''\n"
    "    return Inequality(x**2, 1)\n"
)


def python(*words, folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment):
    path = os.pathsep.join([*environment.pop("before", []), str(ROOT)])
    return subprocess.run(
        [sys.executable, *words],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path} | environment,
        stdout=stdout,
        stderr=stderr,
        encoding="latin-1",
    )


@pytest.fixture
def command(unigrad, monkeypatch):
    """Calls `main` in this process, and gives its status and what it wrote to strict streams."""

    def call(*words, encoding="utf-8"):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
            patch.setattr("sys.argv", ["unigrad", *words])
            patch.setattr("sys.path", list(sys.path))
            patch.setenv("PYTHONIOENCODING", encoding)
            patch.setattr("sys.excepthook", sys.excepthook)
            patch.setattr("sys.stdout", streams[0])
            patch.setattr("sys.stderr", streams[1])
            main()
        return ending.value.code, *(stream.buffer.getvalue().decode(encoding) for stream in streams)

    return call


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_help_and_lists_in_a_narrow_encoding(command, encoding):
    names = [entry.name or entry.callback.__name__ for entry in app.registered_commands]
    for words in [["--help"], *([name, "--help"] for name in names), ["list"], ["list", "claims"]]:
        status, printed, _ = command(*words, encoding=encoding)
        assert status == 0 and printed, words
    assert "LAMDA" in printed and "LESS-THAN" in printed


def test_only_what_the_encoding_lacks_is_named(monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert terminal.text("é x² ≠ 1").plain == r"é x² \N{NOT EQUAL TO} 1"


def test_what_a_learner_prints_in_a_worker_does_not_break_it(command):
    Path("mine.py").write_text(
        "class Talks:\n"
        "    def predict(self): return [0.0, 0.0]\n"
        "    def update(self, gradient): print('η')\n",
        "utf-8",
    )
    words = ("stress", "--method", "mine.py:Talks", "--rounds", "2", "--evaluations", "10")
    status, printed, _ = command(*words, "--jobs", "1", encoding="cp1252")
    assert status == 0, printed


@pytest.mark.slow
def test_files_are_utf_8_in_any_locale(home, tmp_path):
    (tmp_path / "mine.py").write_text(CLAIM, "utf-8")
    narrow = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    words = ["-m", "reports", "verify", "--file", "mine.py", "--out", "page", "--jobs", "1"]
    done = python(*words, folder=tmp_path, **narrow)
    assert done.returncode == 1 and "refuted" in done.stdout and done.stdout.isascii()
    assert "x² ≤ 1 数" in (tmp_path / "page/index.html").read_text("utf-8")
    (witness,) = (tmp_path / "page/witnesses").iterdir()
    assert json.loads(witness.read_bytes())["name"] == "λ-größe"


@pytest.mark.parametrize("error", [KeyError, EOFError, RuntimeError, SystemExit])
@pytest.mark.parametrize("place", ["listing._methods", "terminal.table"])
def test_a_crash_is_no_verdict(command, monkeypatch, place, error):
    def crash(*_):
        raise error("planted")

    monkeypatch.setattr(f"reports.cli.{place}", crash)
    status, _, said = command("list", "methods")
    assert status == 3 and "planted" in said and "crashed" in said


def test_bad_input_and_bad_usage_keep_their_status(command):
    assert [command(*words)[0] for words in (["replay", "missing.json"], ["--nonsense"])] == [2, 2]


@pytest.mark.skipif(os.name != "posix", reason="the test closes a pipe")
def test_a_reader_that_stops_is_no_verdict(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    done = python("-m", "reports", "list", "studies", folder=tmp_path, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="the test needs a full disk")
def test_a_log_on_a_full_disk_is_no_verdict(tmp_path):
    with open("/dev/full", "w") as log:
        done = python("-m", "reports", "list", "studies", folder=tmp_path, stdout=log, stderr=log)
    assert done.returncode == 3


def test_a_failure_in_drawing_keeps_the_results(unigrad, monkeypatch):
    def crash(*_):
        raise AttributeError("planted")

    kept = Path(shutil.copy(ROOT / "tests/reports/stored/results.json", "."))
    before = kept.read_bytes()
    monkeypatch.setattr("reports.page.pictures.rendered", crash)
    said = unigrad.refusal("report", "--redraw", "--out", ".")
    assert "planted" in said and "safe" in said and not re.search("(?i)remove|damaged", said)
    assert kept.read_bytes() == before


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the test hides the user's account")
def test_a_page_is_drawn_for_a_user_without_a_home(home, tmp_path):
    code = (
        "import os, pwd; os.environ.pop('HOME', None); pwd.getpwuid = {}.__getitem__\n"
        "from reports.cli import main; main()"
    )
    words = ("verify", "lem:AM-GM", "--jobs", "1", "--out", "page")
    done = python("-c", code, *words, folder=tmp_path, MPLCONFIGDIR=str(tmp_path))
    assert done.returncode == 0, done.stderr
    assert r"\sqrt{xy}" in (tmp_path / "page/index.html").read_text("utf-8")


def test_a_users_bare_folders_still_import(tmp_path):
    names = ("reports", "checks", "adversaries")
    for name in names:
        (tmp_path / name).mkdir()
        (tmp_path / name / "monthly.py").write_text(f"print('{name}')")
    code = f"import {', '.join(f'{name}.monthly' for name in names)}; from checks import claim"
    done = python("-c", code, folder=tmp_path)
    assert tuple(done.stdout.split()) == names, done.stderr


@pytest.mark.slow
def test_the_command_runs_beside_a_users_checks_py(home, tmp_path):
    (tmp_path / "checks.py").write_text(CLAIM.replace("x**2, 1", "x**2, 4"), "utf-8")
    (tmp_path / "adversaries.py").write_text("raise SystemExit('not ours')")
    words = ["-m", "reports", "verify", "--file", "checks.py", "--json"]
    done = python(*words, folder=tmp_path, before=[str(tmp_path)])
    assert done.returncode == 0, done.stderr
    assert [claim["verdict"] for claim in json.loads(done.stdout)["claims"]] == ["proved"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["verify", "lem:tune-eta-1"],
        ["verify", "thm:anytime/data", "--data", "table.csv", "--drop", "b"],
        ["audit", "--method", "ogd", "--guarantee", "convex/rounds"],
        ["report", "inside", "--effort", "quick", "--out", "page"],
    ],
    ids=" ".join,
)
def test_a_command_goes_on_without_a_cache_and_says_so_once(unigrad, monkeypatch, tmp_path, words):
    Path("table.csv").write_text("a,b,c,outcome\n1,2,1,0\n2,1,0,1\n3,5,2,0\n4,1,7,1\n")
    monkeypatch.setenv("UNIGRAD_CACHE", str(tmp_path / "table.csv" / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    # Nor can the working folder take the witnesses.
    access = os.access
    monkeypatch.setattr("os.access", lambda path, *how: path != "." and access(path, *how))
    assert unigrad(*words, "--jobs", 1).stderr.count("without a cache") == 1


@pytest.mark.slow
def test_witnesses_go_to_the_cache_if_their_usual_folder_cannot_be_made(unigrad, home):
    Path(".unigrad").touch()
    refuted, _ = unigrad.json("verify", "lem:tune-eta-2", "--jobs", 1)["claims"]
    assert Path(refuted["witness_file"]).parent == home / "witnesses"


@pytest.mark.slow
def test_workers_do_not_repeat_that_there_is_no_cache(tmp_path):
    (tmp_path / "file").touch()
    code = (
        "from checks.sweep import Case, run_cases\n"
        "print(run_cases([Case('checks.sweep.store:is_writable')], apart=True))"
    )
    done = python("-c", code, folder=tmp_path, UNIGRAD_CACHE=str(tmp_path / "file" / "cache"))
    assert done.stdout == "[False]\n" and done.stderr.count("without a cache") == 1
