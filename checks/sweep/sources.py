"""Finding the source files that a piece of code is made of, without running it."""

import ast
import functools
import importlib.util
import os
from collections.abc import Iterator
from pathlib import Path

from unigrad.common.user_files import PACKAGES

_ROOT = Path(__file__).resolve().parents[2]
# The project is walked after every case, and making its paths takes longer than finding them.
_path = functools.lru_cache(maxsize=4096)(Path)


def files_under(folder: Path, leave_out: Path | None = None) -> Iterator[Path]:
    """The files of a folder in a fixed order, apart from hidden ones and bytecode."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(
            name
            for name in folders
            if name != "__pycache__" and name[0] != "." and _path(parent, name) != leave_out
        )
        yield from (_path(parent, name) for name in sorted(names) if name[0] != ".")


def project_files() -> dict[str, Path]:
    """The files of the four packages, by a name that is the same on every machine."""
    depth = len(_ROOT.parts)
    return {
        "/".join(path.parts[depth:]): path
        for package in PACKAGES
        for path in files_under(_ROOT / package, leave_out=_ROOT / "reports" / "latest")
    }


def module_files(module: str) -> list[Path]:
    """The source of a module outside the project, and of the neighbours that it imports."""
    top = module.partition(".")[0]
    if top in PACKAGES:
        return []
    spec = importlib.util.find_spec(top)
    if spec is None:
        raise ValueError(f"There is no module {module!r} to import.")
    places = list(spec.submodule_search_locations or []) or [spec.origin or ""]
    root = Path(places[0]).parent
    if root.name in ("site-packages", "dist-packages") or root == Path(os.__file__).parent:
        return list(_resolve(root, module))
    return with_neighbours(list(_resolve(root, module)), root)


def with_neighbours(files: list[Path], root: Path) -> list[Path]:
    """These files, and those under `root` that their import statements lead to."""
    found = list(files)
    for path in found:
        package = ".".join(path.relative_to(root).parts[:-1])
        for name in _imports(path.read_bytes(), package):
            if name.partition(".")[0] not in PACKAGES:
                found += [other for other in _resolve(root, name) if other not in found]
    return found


def _resolve(root: Path, module: str) -> Iterator[Path]:
    for part in module.split("."):
        root /= part
        yield from filter(Path.is_file, (root / "__init__.py", Path(f"{root}.py")))


@functools.lru_cache(maxsize=256)
def _imports(source: bytes, package: str) -> list[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return []  # Importing the file will say what is wrong with it.
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else ""
            names += [".".join(filter(None, (base, node.module, a.name))) for a in node.names]
    return names
