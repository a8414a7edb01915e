"""The examples of the manual run, and its links lead somewhere."""

import doctest
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

from unigrad.common.user_files import PACKAGES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GUIDE = ROOT / "docs/guide.md"  # it has files of its own, and test_guide.py runs it
EXAMPLES = [page for page in PAGES if page != GUIDE]


def script_of(page):
    script = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
    return script + "".join(
        f"\n{name}()" for name in re.findall(r"^def (test_\w+)\(\)", script, re.M)
    )


@pytest.mark.parametrize("page", [p for p in EXAMPLES if script_of(p)], ids=lambda page: page.name)
def test_the_python_examples_run_and_show_something(page, tmp_path):
    (tmp_path / "example.py").write_text(script_of(page), "utf-8")
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() or "assert " in script_of(page)


def test_the_examples_in_the_docstrings_run():
    sources = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    with_examples = [path for path in sources if ">>> " in path.read_text("utf-8")]
    assert with_examples
    for path in with_examples:
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        failed, attempted = doctest.testmod(importlib.import_module(name))
        assert attempted and not failed, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
