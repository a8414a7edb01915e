"""The cache of machine code on ordinary machines: damaged, shared, or not there to be written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from unigrad.files import cache_folder

ROOT = Path(__file__).parents[3]
LOSS = "import unigrad; print(unigrad.losses.Quadratic([[3.0, 4.0]]).value(0, [0.0, 0.0]))"
COMPILING, RIGHT = "compiling the update rules", "12.5\n"


def start(cache, folder=ROOT, **more):
    settings = {"UNIGRAD_CACHE": str(cache), "NUMBA_DISABLE_JIT": "0", "PYTHONPATH": str(folder)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    env = os.environ | settings | more
    return subprocess.Popen([sys.executable, "-c", LOSS], cwd=folder, env=env, **pipes)


def loss(cache, folder=ROOT, **more):
    return start(cache, folder, **more).communicate()


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    """A cache that two processes needed at once."""
    cache = tmp_path_factory.mktemp("filled")
    both = [process.communicate() for process in [start(cache), start(cache)]]
    assert [out for out, _ in both] == [RIGHT, RIGHT]
    assert sum(COMPILING in said for _, said in both) == 1
    return cache


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:999] + bytes(64) + b[1063:]],
    ids=["emptied", "cut", "overwritten"],
)
def test_a_damaged_file_is_compiled_again(filled, damage, tmp_path):
    cache = shutil.copytree(filled, tmp_path / "cache")
    (path,) = (p for p in cache.rglob("loss_value-*") if p.suffix != ".lock")
    path.write_bytes(damage(path.read_bytes()))
    out, said = loss(cache)
    assert out == RIGHT and COMPILING in said
    assert loss(cache) == (RIGHT, "")


@pytest.mark.slow
def test_code_that_others_could_have_written_is_not_loaded(filled, tmp_path):
    assert not any(p.stat().st_mode & 0o077 for p in filled.rglob("*") if p.suffix != ".lock")
    cache = shutil.copytree(filled, tmp_path / "cache")
    (path,) = (p for p in cache.rglob("loss_value-*") if p.suffix != ".lock")
    path.chmod(0o620)
    assert COMPILING in loss(cache)[1] and path.stat().st_mode & 0o777 == 0o600
    cache.chmod(0o702)
    out, said = loss(cache)
    assert out == RIGHT and COMPILING in said and "open to other users" in said


@pytest.mark.slow
def test_without_a_writable_folder_it_says_so_once_and_never_runs_old_code(tmp_path):
    shutil.copytree(ROOT / "unigrad", tmp_path / "unigrad", ignore=shutil.ignore_patterns("__py*"))
    (blocked := tmp_path / "file").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(blocked / "home"))
    out, said = loss(blocked / "cache", tmp_path, **nowhere)
    assert out == RIGHT and said.count("without a cache") == 1 and "UNIGRAD_CACHE" in said
    assert not list(tmp_path.rglob("*.nb[ci]"))
    # A change in a rule that the compiled function calls, in another file than its own.
    rules = tmp_path / "unigrad" / "kernel" / "algebra.py"
    changed = rules.read_text("utf-8").replace("total += gap * gap", "total += 4 * gap * gap")
    rules.write_text(changed, "utf-8")
    assert loss(blocked / "cache", tmp_path, **nowhere)[0] == "50.0\n"


@pytest.mark.slow
def test_a_change_in_a_rule_of_another_file_is_compiled_again(filled, tmp_path):
    shutil.copytree(ROOT / "unigrad", tmp_path / "unigrad", ignore=shutil.ignore_patterns("__py*"))
    cache = shutil.copytree(filled, tmp_path / "cache")
    assert loss(cache, tmp_path) == (RIGHT, "")
    rules = tmp_path / "unigrad" / "kernel" / "algebra.py"
    changed = rules.read_text("utf-8").replace("total += gap * gap", "total += 4 * gap * gap")
    rules.write_text(changed, "utf-8")
    assert loss(cache, tmp_path)[0] == "50.0\n"


def test_a_user_without_a_home_has_no_cache(monkeypatch):
    def homeless(_):
        raise RuntimeError("could not determine the home directory")

    monkeypatch.delenv("UNIGRAD_CACHE", raising=False)
    monkeypatch.setattr("unigrad.files.user_cache_path", homeless)
    with pytest.raises(OSError):
        cache_folder().mkdir(parents=True)


@pytest.mark.slow
def test_a_second_process_compiles_nothing_and_unpickles_nothing(tmp_path):
    code = (
        "import pickle, unigrad\n"
        "pickle.loads = pickle.load = None\n"
        "losses = unigrad.losses.Logistic([[1.0, 0.5]] * 3, [1, -1, 1])\n"
        "learner = unigrad.make('ogd', unigrad.Ball(2), lipschitz=2.0)\n"
        "print(unigrad.run(learner, losses).total, losses.value(0, [0.5, 0.0]))\n"
    )
    env = os.environ | {"UNIGRAD_CACHE": str(tmp_path), "NUMBA_DISABLE_JIT": "0"}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", text], cwd=ROOT, env=env, capture_output=True, text=True
        )
        for text in (code.replace("pickle.loads = pickle.load = None", ""), code)
    )
    assert COMPILING in first.stderr and (second.stdout, second.stderr) == (first.stdout, "")
