"""The guide's files and commands, run as a reader would, with the audit cut to one guarantee."""

import json
import re
import shlex
import subprocess
import sys

import pytest

from tests.test_docs import GUIDE, ROOT, save_files

TEXT = GUIDE.read_text("utf-8")
ONE = ["--guarantee", "convex/rounds"]


@pytest.mark.slow
def test_the_guide_goes_from_a_learner_to_a_page_and_a_test(tmp_path):
    def run(*words, status=0):
        done = subprocess.run(
            [sys.executable, "-m", *words], cwd=tmp_path, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    save_files(GUIDE, tmp_path)
    audit, on_data, tests = map(shlex.split, re.findall(r"```sh\n(.*?)```", TEXT, re.S))

    told = json.loads(run("reports", *audit[1:], *ONE, "--json", "--jobs", "1", status=1))
    (sgd,), (adagrad,) = (row["guarantees"] for row in told["results"])
    assert (sgd["verdict"], sgd["law"]) == ("holds", "square-root")
    assert (adagrad["verdict"], adagrad["law"]) == ("refuted", "linear")
    again = run("reports", "replay", adagrad["witness_file"], *audit[4:6], "--json", status=1)
    assert json.loads(again)["reproduced"]

    assert "mine.py:sgd" in run("reports", *on_data[1:])
    assert "3 passed" in run(*tests[2:])
    page = (tmp_path / "page/index.html").read_text("utf-8")
    assert '<section id="learners">' in page and '<section id="run">' in page
    drawn = (tmp_path / "page/learners-curves.csv").read_text("utf-8")
    assert all(f"\n{name},convex,duel," in drawn for name in ("mine.py:sgd", "bregman++", "maler"))


@pytest.mark.slow
def test_the_readmes_theorem_tests_pass_and_can_fail(tmp_path):
    def status():
        command = [sys.executable, "-B", "-m", "pytest", "test_mine.py", "-k", "step/surrogates"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    save_files(ROOT / "README.md", tmp_path)
    assert status() == pytest.ExitCode.OK
    mine = tmp_path / "mine.py"
    mine.write_text(mine.read_text().replace("kappa=", "surrogate=0.0, kappa="))
    assert status() == pytest.ExitCode.TESTS_FAILED
