import json
import os
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from reports.cli import app
from unigrad.files import cache_folder

STORED = Path(__file__).parent / "stored"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A cache with no stored cases, which shares the compiled code."""
    folder, compiled = tmp_path_factory.mktemp("cache"), cache_folder() / "compiled"
    compiled.mkdir(0o700, exist_ok=True)
    (folder / "compiled").symlink_to(compiled, target_is_directory=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("UNIGRAD_CACHE", str(folder))
        yield folder


class Command:
    """`unigrad`, which must end with the given status and never with an exception."""

    def __call__(self, *words, status=0, columns=80):
        words = [str(word) for word in words]
        done = CliRunner().invoke(app, words, env={"COLUMNS": str(columns)}, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    def json(self, *words, status=0):
        printed = json.loads(self(*words, "--json", status=status).stdout)
        assert printed["format"] == 1
        return printed

    def refusal(self, *words):
        done = self(*words, status=2)
        assert done.stdout == ""
        return done.stderr


@pytest.fixture
def unigrad(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command()


@pytest.fixture
def examples():
    return Path(__file__).parents[1] / "unigrad" / "data" / "examples"


@pytest.fixture
def paper_data():
    if not os.environ.get("UNIGRAD_DATA"):
        pytest.skip("UNIGRAD_DATA does not name a folder with the paper's data")


@pytest.fixture
def stored():
    """A quick report in format 1, cut down to fewer claims and one data set."""
    return json.loads((STORED / "results.json").read_bytes())


@pytest.fixture(scope="session")
def redrawn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("redrawn")
    shutil.copy(STORED / "results.json", folder)

    def refuse(*_, **__):
        raise AssertionError("Redrawing must not make a learner or run a case.")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("unigrad.Learner.__init__", refuse)
        patch.setattr("checks.sweep.keys.Snapshot.key", refuse)
        Command()("report", "--redraw", "--out", folder, "--summary", folder / "summary")
    return folder
