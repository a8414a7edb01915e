"""What a release offered still works. `released/` holds what each one had and stored."""

import ast
import importlib
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import checks
from checks.paper import CLAIMS

ROOT = Path(__file__).parent.parent
SOURCES = [
    p for top in ("unigrad", "adversaries", "checks", "reports") for p in (ROOT / top).rglob("*.py")
]


def listed():
    table = (ROOT / "docs/reference/python.md").read_text("utf-8").partition("\n## ")[0]
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", table, re.M)
    return {(module, name) for module, names in rows for name in re.findall(r"`(\w+)`", names)}


def test_every_listed_name_imports():
    assert [
        pair for pair in listed() if not hasattr(importlib.import_module(pair[0]), pair[1])
    ] == []


def test_the_page_lists_all_that_is_exported():
    wanted = set()
    for path in SOURCES:
        if "\n__all__" in path.read_text("utf-8"):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(
                ".__init__"
            )
            wanted |= {(module, name) for name in importlib.import_module(module).__all__}
    assert wanted - listed() == set()


def test_released_claims_keep_their_names():
    released = (ROOT / "tests/released/1fc0357/claims.txt").read_text("utf-8").splitlines()
    assert set(released) <= {claim.name for claim in CLAIMS}


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/released/witnesses").iterdir()), ids=lambda p: p.stem
)
def test_a_released_witness_still_refutes(path):
    again = checks.replay(path, CLAIMS)
    if again.name == "prop:smoothness":  # withdrawn: its witness was not convex
        assert not again.violated and again.recorded == (1, -1)
        return
    assert again.violated and (again.lhs, again.rhs) == pytest.approx(again.recorded, rel=1e-9)


def test_a_withdrawn_witness_still_replays_from_the_command_line():
    (path,) = (ROOT / "tests/released/witnesses").glob("prop-smoothness-*.json")
    command = [sys.executable, "-m", "reports", "replay", path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and "not violated (expected: holds)" in done.stdout


def test_no_two_classes_have_one_name():
    trees = (ast.parse(path.read_bytes()) for path in SOURCES)
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
