"""What the project says about installing it is true."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from tests.test_docs import PAGES
from tests.test_promises import ROOT, SOURCES
from unigrad.common.user_files import PACKAGES

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_every_imported_library_is_declared():
    optional = PROJECT["optional-dependencies"]
    extras = [n for extra in optional.keys() - {"test", "dev"} for n in optional[extra]]
    extras.append("pytest")  # for checks.paper.test_paper, which only pytest imports
    declared = set(re.findall(r"[\w-]+", " ".join(PROJECT["dependencies"] + extras).lower()))
    imported = set()
    for node in (node for path in SOURCES for node in ast.walk(ast.parse(path.read_bytes()))):
        if isinstance(node, ast.Import):
            imported |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add(node.module.partition(".")[0])
    providers = packages_distributions()
    assert [
        name
        for name in imported - sys.stdlib_module_names - set(PACKAGES)
        if not declared & {one.lower().replace("_", "-") for one in providers.get(name, [name])}
    ] == []


def test_nothing_says_to_install_the_project_by_its_name():
    """It is not on PyPI, where the name would find nothing, or someone else's package."""
    by_name = re.compile(r"""pip install (-\S+ )*\\?['"]?unigrad(?!(\[\S*\])? ?@)""")
    assert [path for path in PAGES + SOURCES if by_name.search(path.read_text("utf-8"))] == []
