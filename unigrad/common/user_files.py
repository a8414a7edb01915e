"""Runs a user's Python file, of claims or of a learner, with its own neighbours.

A neighbour is a module in the file's folder, or in a folder that the file adds to `sys.path`. It is
loaded from its source under a private name, so two files never get each other's `helper.py`.
"""

import builtins
import functools
import hashlib
import importlib
import importlib.util
import os
import site
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

PACKAGES = ("unigrad", "adversaries", "checks", "reports")
_ROOT = Path(__file__).resolve().parents[2]
_PREFIX = "_user_"
# The user's other modules that their files have imported, each with its file's time and size.
_IMPORTED: dict[str, tuple[str, tuple[int, int] | None]] = {}


@functools.cache
def is_library(file: str) -> bool:
    """Whether a file belongs to Python or to an installed package."""
    homes = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return "site-packages" in Path(file).parts or any(map(Path(file).is_relative_to, homes))


def place_in(stack: Iterable[tuple[FrameType, int]]) -> str:
    """The user's innermost line in a stack that starts outermost, as "mine.py, line 3", or "".

    If the user's code is an installed package, it is the first line that is not ours.
    """
    return place_among((frame.f_code.co_filename, line) for frame, line in stack)


def place_among(lines: Iterable[tuple[str, int]]) -> str:
    """`place_in`, for the names of files in place of frames."""
    theirs = [(file, line) for file, line in lines if not _is_ours(file)]
    own = [(file, line) for file, line in theirs if file[:1] != "<" and not is_library(file)]
    return next((f"{Path(file).name}, line {line}" for file, line in own[::-1] + theirs), "")


@functools.cache
def _is_ours(file: str) -> bool:
    return any(Path(file).resolve().is_relative_to(_ROOT / package) for package in PACKAGES)


def is_private(module: str) -> bool:
    """Whether a module was loaded here, so that no other process can import it by its name."""
    return module.startswith(_PREFIX)


class _FromSource(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        # Compiled each time: cached bytecode can miss a quick edit.
        return self.source_to_code(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = sys.modules[self.name.partition(".")[0]].__builtins__
        super().exec_module(module)


class _Neighbours:
    """Finds the modules under a private name."""

    def find_spec(self, name: str, path: Any, *_: Any) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if is_private(name) and path else None
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _FromSource(name, spec.loader.path)
        return spec


sys.meta_path.insert(0, _Neighbours())


class _Importer:
    """The `import` statement of one file and its neighbours."""

    def __init__(self, home: ModuleType) -> None:
        self.home, self.outer_path, self.loading = home, list(sys.path), True
        self.is_neighbour = functools.cache(self._is_neighbour)

    def __call__(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        added = [p for p in sys.path if p not in self.outer_path] if self.loading else []
        if fresh := [p for p in map(os.path.abspath, added) if p not in self.home.__path__]:
            self.home.__path__ = [*fresh, *self.home.__path__]
            self.is_neighbour.cache_clear()
        top = name.partition(".")[0]
        theirs = not level and (self.is_neighbour(top) or self._in_namesake(name, fromlist))
        if not theirs or _means_ours(name, fromlist):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.home.__name__}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self.home.__name__}.{top}"]

    def _in_namesake(self, name: str, fromlist: Any) -> bool:
        """Whether a bare folder with one of our names, such as reports/, holds what is imported."""
        top, *inner = name.split(".")
        folders = [Path(home, top) for home in self.home.__path__ if top in PACKAGES]
        bare = [str(folder) for folder in folders if not (folder / "__init__.py").exists()]
        return any(PathFinder.find_spec(wanted, bare) for wanted in inner[:1] or fromlist or ())

    def _is_neighbour(self, top: str) -> bool:
        spec = PathFinder.find_spec(top, self.home.__path__)
        if spec is None or top in sys.builtin_module_names:
            return False
        if spec.origin is None:  # A bare folder, such as data/, gives way to any real package.
            other = PathFinder.find_spec(top, self.outer_path)
            installed = getattr(sys.modules.get(top), "__file__", None) or (other and other.origin)
            return not installed and top not in PACKAGES
        ours = top in PACKAGES and Path(spec.origin).resolve().parent == _ROOT / top
        return not (ours or spec.origin == self.home.__file__ or is_library(spec.origin))


def _means_ours(name: str, fromlist: Any) -> bool:
    """Beside a `checks.py` of the user's, `from checks import claim` still means our package."""
    if name.partition(".")[0] not in PACKAGES:
        return False
    try:
        ours = importlib.import_module(name)
    except ImportError:
        return False
    if not fromlist:
        return "." in name or name in ("unigrad", "checks")
    return all(wanted == "*" or hasattr(ours, wanted) for wanted in fromlist)


def _stamp(file: str) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _forget_edited() -> None:
    """Python never imports a module twice, so drop the user's modules once one has been edited."""
    if any(_stamp(file) != stamp for file, stamp in _IMPORTED.values()):
        for name, (file, stamp) in _IMPORTED.items():
            sys.modules.pop(name, None)
            if _stamp(file) != stamp and os.access(
                cached := importlib.util.cache_from_source(file), os.W_OK
            ):
                os.remove(cached)
        _IMPORTED.clear()


def _note_imports(before: set[str], folders: list[str]) -> None:
    for name in set(sys.modules) - before:
        file = getattr(sys.modules[name], "__file__", None) or ""
        top = name.partition(".")[0]
        if not file.endswith(".py") or is_library(file) or is_private(top) or top in PACKAGES:
            continue
        if any(
            Path(file).is_relative_to(Path(f, top)) or Path(file) == Path(f, f"{top}.py")
            for f in folders
        ):
            del sys.modules[name]  # A neighbour that importlib loaded is this file's alone, too.
        else:
            _IMPORTED[name] = file, _stamp(file)


def run_file(path: Path) -> ModuleType:
    """The file as a module. Raises OSError if it cannot be read, and ValueError if it fails."""
    source, place = path.read_bytes(), path.resolve()
    name = _PREFIX + hashlib.sha256(bytes(place)).hexdigest()[:16]
    for old in [old for old in sys.modules if old.partition(".")[0] == name]:
        del sys.modules[old]
    _forget_edited()
    importlib.invalidate_caches()
    # The neighbours are submodules of one package, and the file is one more.
    home = sys.modules[name] = ModuleType(name)
    home.__file__, home.__path__ = str(place), [str(place.parent)]
    importer = _Importer(home)
    module = sys.modules[f"{name}.__file"] = ModuleType(f"{name}.__file")
    module.__file__ = str(place)
    vars(module)["__builtins__"] = vars(home)["__builtins__"] = vars(builtins) | {
        "__import__": importer
    }
    before = set(sys.modules)
    if str(place.parent) not in sys.path:  # for importlib, and last so that it hides no library
        sys.path.append(str(place.parent))
    try:
        exec(compile(source, place, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(place)]
        where = f"{path}, line {lines[-1]}" if lines else path
        cause = str(error).replace(f"{name}.", "")
        inner = place_in(traceback.walk_tb(error.__traceback__))
        if inner and not inner.startswith(f"{place.name},"):
            cause += f" ({inner})"
        raise ValueError(f"Cannot load {where}: {type(error).__name__}: {cause}") from error
    finally:
        importer.loading = False
        sys.path[:] = [p for p in sys.path if p in importer.outer_path or is_library(p)]
        _note_imports(before, list(home.__path__))
    return module
