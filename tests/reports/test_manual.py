"""Every `unigrad` command in the manual runs as written, with its long searches cut short."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from checks.paper import CLAIMS
from reports.results import read_results
from reports.sections import sections_of
from reports.studies.plan import SIZES
from tests.reports.test_studies import TINY
from tests.test_docs import GUIDE, PAGES, save_files

MINE = """
import numpy as np
from checks import Inequality, Real, claim

@claim("square", x=Real(0, 1))
def square(x):
    return Inequality(x**2, x)

class factory:
    def predict(self): return np.zeros(2)
    def update(self, gradient): pass
"""
FEW = ("lem:tune-eta-1", "lem:smooth-relax", "thm:anytime/data")
FEW += ("thm:unigrad-bregman-1grad/constants",)


def commands(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.S)
    lines = [shlex.split(line, comments=True) for block in blocks for line in block.splitlines()]
    return [words[1:] for words in lines if words[:1] == ["unigrad"]]


@pytest.fixture
def folder(unigrad, examples, monkeypatch):
    """The files that the manual speaks of, and small sizes in a single process."""
    Path("DATA").mkdir()
    shutil.copy(examples / "clean.svm", "DATA/svmguide1")
    monkeypatch.setenv("UNIGRAD_DATA", str(Path("DATA").resolve()))
    Path("mine.py").write_text(MINE)
    for name in ("table.csv", "my-data.csv"):
        Path(name).write_text("a,b,outcome\n1,2,0\n2,1,1\n3,5,0\n4,1,1\n")
    few = [claim for claim in CLAIMS if claim.name.startswith(FEW)]
    monkeypatch.setattr("checks.paper.CLAIMS", few)
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)
    monkeypatch.setattr("adversaries.stressing.restarts.default_evaluations", lambda *_: 20)
    monkeypatch.setattr("reports.page.site.write_site", lambda out: sections_of(read_results(out)))
    monkeypatch.setattr("reports.page.markdown.write_summary", lambda *_: None)
    for effort in SIZES:
        monkeypatch.setitem(SIZES, effort, TINY)


def witness_for(unigrad, words):
    if "--method" in words:
        return unigrad.json("stress", "--method", "mine.py:factory")["results"][0]["witness_file"]
    if "--file" not in words:
        return unigrad.json("verify", "lem:tune-eta-1")["claims"][0]["witness_file"]
    Path("draft.py").write_text(MINE.replace("x**2, x)", "x**2, x / 2)"))
    return unigrad.json("verify", "--file", "draft.py", status=1)["claims"][0]["witness_file"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p) and p != GUIDE], ids=lambda page: page.name
)
def test_the_commands_run(page, unigrad, folder):
    save_files(page, Path())
    for words in commands(page):
        if "WITNESS.json" in words:
            shutil.copy(witness_for(unigrad, words), "WITNESS.json")
        assert unigrad(*words).stdout, words
