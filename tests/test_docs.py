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
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = ROOT / "docs/how-to/test.md"  # test_guide.py runs its commands
SAVED = re.compile(r"Save\s+this\s+as\s+`(.+?)`:\n\n```python\n(.*?)```", re.S)


def save_files(page, folder):
    for name, code in SAVED.findall(page.read_text("utf-8")):
        (folder / name).write_text(code, "utf-8")


def script_of(page):
    script = "\n".join(
        re.findall(r"```python\n(.*?)```", SAVED.sub("", page.read_text("utf-8")), re.S)
    )
    return script + "".join(
        f"\n{name}()" for name in re.findall(r"^def (test_\w+)\(\)", script, re.M)
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if script_of(p)], ids=lambda page: page.name)
def test_the_python_examples_run_and_show_something(page, tmp_path):
    save_files(page, tmp_path)
    (tmp_path / "example.py").write_text(script_of(page), "utf-8")
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() or "assert " in script_of(page)


@pytest.mark.slow
def test_the_examples_in_the_docstrings_run():
    sources = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    with_examples = [path for path in sources if ">>> " in path.read_text("utf-8")]
    assert with_examples
    for path in with_examples:
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        failed, attempted = doctest.testmod(importlib.import_module(name))
        assert attempted and not failed, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for file, place in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if place:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert place in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]
