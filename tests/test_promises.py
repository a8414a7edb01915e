"""What a release offered still works. `released/` holds what each one had and stored."""

import ast
import functools
import importlib
import inspect
import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import checks
from checks.paper import CLAIMS
from unigrad.common.moved import MOVED, RENAMED

ROOT = Path(__file__).parent.parent
RELEASED = json.loads((ROOT / "tests/released/3e69d87.json").read_bytes())
SOURCES = [
    p for top in ("unigrad", "adversaries", "checks", "reports") for p in (ROOT / top).rglob("*.py")
]


def listed():
    rows = re.findall(
        r"^\| `([\w.]+)` \| (.*?) \|", (ROOT / "docs/api.md").read_text("utf-8"), re.M
    )
    return {(module, name) for module, names in rows for name in re.findall(r"`(\w+)`", names)}


def test_every_listed_name_imports():
    assert [
        pair for pair in listed() if not hasattr(importlib.import_module(pair[0]), pair[1])
    ] == []


def test_the_page_lists_all_that_is_exported_or_was_released():
    wanted = {tuple(name.split(":")) for name in RELEASED["names"] if "." not in name.split(":")[1]}
    for path in SOURCES:
        if "\n__all__" in path.read_text("utf-8"):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(
                ".__init__"
            )
            wanted |= {(module, name) for name in importlib.import_module(module).__all__}
    assert wanted - listed() == set()


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_released_call_still_fits(name):
    """A recorded argument starts with * if it is a keyword only, and ends with = if optional."""
    module, path = name.split(":")
    found = functools.reduce(getattr, path.split("."), importlib.import_module(module))
    if RELEASED["names"][name] is None:
        assert found is not None
        return
    words, signature = RELEASED["names"][name].split(), inspect.signature(found)
    positional = [word.rstrip("=") for word in words if word[0] != "*"]
    assert list(signature.parameters)[: len(positional)] == positional
    for given in (words, [word for word in words if word[-1] != "="]):
        keywords = {word.strip("*="): None for word in given if word[0] == "*"}
        signature.bind(*[None] * (len(given) - len(keywords)), **keywords)


def test_every_released_module_imports_in_a_new_process():
    code = "import importlib, sys\nfor name in sys.argv[1:]: importlib.import_module(name)"
    # The deepest first, so that no earlier import has prepared the way.
    names = sorted(RELEASED["modules"], key=lambda name: (name not in MOVED, -len(name)))
    assert subprocess.run([sys.executable, "-c", code, *names], cwd=ROOT).returncode == 0


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_offers_the_very_same_objects(old):
    then, now = importlib.import_module(old), importlib.import_module(MOVED[old])
    own = [n for n, v in vars(now).items() if getattr(v, "__module__", None) == now.__name__]
    assert own and all(getattr(then, name) is getattr(now, name) for name in own)
    for before, after in RENAMED.get(old, {}).items():
        assert getattr(then, before) is getattr(now, after)


def test_an_old_path_needs_no_import_of_its_own():
    code = (
        "import checks.paper, adversaries; checks.paper.rates.SMALL_CONSTANTS; adversaries.sea.Sea"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_released_claims_keep_their_names():
    assert set(RELEASED["claims"]) <= {claim.name for claim in CLAIMS}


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
