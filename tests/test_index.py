"""The page of results leads from each printed number to its claim, and to functions that exist."""

import ast
import functools
import inspect
import re
from pathlib import Path

import pytest

from checks.paper import CLAIMS, STATEMENTS
from checks.paper.statements import EQUATIONS
from unigrad import METHODS

DOCS = Path(__file__).parent.parent / "docs/paper"
INDEX = (DOCS / "results.md").read_text(encoding="utf-8")
ROWS = dict(re.findall(r"^\| (.+?) \| (.*) \|$", INDEX, re.M))
NUMBERS = {label: statement.number for label, statement in STATEMENTS.items()} | EQUATIONS
BY_NAME = {claim.name: claim for claim in CLAIMS}


def functions(text):
    """The pairs of a file and a name, from each "`f`, `g` in [a file](path.py)"."""
    return {
        ((DOCS / path).resolve(), name)
        for names, path in re.findall(r"((?:`[\w.]+`(?:, )?)+) in \[.*?\]\((.*?\.py)\)", text)
        for name in re.findall(r"`(.*?)`", names)
    }


def defined(node, prefix=""):
    for child in node.body:
        if isinstance(child, ast.FunctionDef):
            yield prefix + child.name
        elif isinstance(child, ast.ClassDef):
            yield from defined(child, f"{child.name}.")


@pytest.mark.parametrize("name", NUMBERS)
def test_a_number_leads_to_its_claim_and_the_function_that_checks_it(name):
    row, check = ROWS[NUMBERS[name]], BY_NAME[name].function
    while isinstance(check, functools.partial):
        check = check.func
    assert f"`{name}`" in row
    assert (Path(inspect.getfile(check)).resolve(), check.__name__) in functions(row)
    assert BY_NAME[name].about.number == NUMBERS[name]


def test_every_claim_about_an_equation_has_its_number():
    assert [c.name for c in CLAIMS if c.name.startswith("eq:") and not c.about.number] == []


@pytest.mark.parametrize("number", range(1, 8))
def test_an_algorithm_leads_to_its_name_and_its_code(number):
    row = ROWS[f"Algorithm {number}"]
    names = [name for name, m in METHODS.items() if f"(Algorithm {number})" in m.description]
    (name,) = ["unigrad.meta.MsMwCOverMsMwC"] if number == 1 else names
    assert f"| `{name}` |" in row
    assert functions(row)


def test_every_function_is_in_the_file_that_is_linked():
    missing = [
        (path.name, name)
        for path, name in functions(INDEX)
        if name not in defined(ast.parse(path.read_bytes()))
    ]
    assert missing == []


def test_no_link_in_a_table_escapes_that_check():
    for row in ROWS.values():
        linked = {(DOCS / path).resolve() for path in re.findall(r"\]\(([^)]*\.py)\)", row)}
        assert linked == {path for path, _ in functions(row)}, row


def test_every_claim_that_is_named_exists():
    named = set(re.findall(r"`((?:\w+:|one-round/)[^`]*)`", "\n".join(ROWS.values())))
    assert [n for n in named if not any(f"{c}/".startswith(f"{n}/") for c in BY_NAME)] == []
