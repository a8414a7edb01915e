"""Runs a user's Python file, of claims or of a learner, with its own neighbours.

A neighbour is a module in the file's folder, or in a folder that the file adds to `sys.path`.
Python imports it as usual. It is in `sys.modules` only while that file's code runs, so two files
never get each other's `helper.py`.
"""

import functools
import hashlib
import importlib
import os
import pkgutil
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

from unigrad.common.user_files import is_library, is_ours, place_in

_PREFIX = "_user_"
_NEEDED = {"__main__", "unigrad", "adversaries", "checks"}  # so no neighbour takes their place


class Home:
    """The `folders` of a file's neighbours, and the `modules` that it has imported from them."""

    def __init__(self, *folders: str) -> None:
        self.folders, self.modules, self.loading = list(folders), dict[str, ModuleType](), True

    def enter(self) -> None:
        present = [name for name in _names_in(*self.folders) - _NEEDED if name in sys.modules]
        self._hidden = {
            name: sys.modules.pop(name)
            for top in filter(self._gives_way, present)
            for name in list(sys.modules)
            if name.partition(".")[0] == top
        }
        self._outer_modules, self._outer_path = sys.modules.copy(), list(sys.path)
        sys.modules.update({name: m for name, m in self.modules.items() if name not in sys.modules})
        sys.path[:0] = self.folders

    def leave(self) -> None:
        added = [p for p in sys.path if p not in self._outer_path]
        self.folders = list(dict.fromkeys([*map(os.path.abspath, added), *self.folders]))
        for name in list(filter(self._is_neighbour, sys.modules.keys() - self._outer_modules)):
            self.modules[name] = sys.modules.pop(name)
        sys.modules.update(self._hidden)
        sys.path[:] = self._outer_path + list(filter(is_library, added))
        self.loading = False

    def _gives_way(self, top: str) -> bool:
        """Whether a module that the process has must make room for a neighbour of its name."""
        spec, file = PathFinder.find_spec(top, self.folders), _file_of(top)
        if not (file and spec and spec.origin) or not _is_users(spec.origin):
            return False
        # Later our own code runs beside the file's, and needs the real libraries.
        return self.loading or (_is_users(file) and file != spec.origin)

    def _is_neighbour(self, name: str) -> bool:
        top, module = name.partition(".")[0], sys.modules[name]
        place = _file_of(name) or next(iter(getattr(module, "__path__", ())), "")
        beside = {Path(folder, end) for folder in self.folders for end in (top, f"{top}.py")}
        return not beside.isdisjoint([Path(place), *Path(place).parents]) and _is_users(place)


HOMES: WeakKeyDictionary[Any, Home] = WeakKeyDictionary()
"""The home of each file that was run, and of each claim that came from one."""
_ONE_AT_A_TIME = threading.RLock()
_current: Home | None = None
# The user's other modules that their files have imported, each with its file's time of change.
_IMPORTED: dict[str, tuple[str, int | None]] = {}


def _move_to(home: Home | None) -> None:
    global _current
    if home is not _current:
        if _current:
            _current.leave()
        _current = home
        if home:
            home.enter()


@contextmanager
def at(home: Home | None) -> Iterator[None]:
    """Inside, the neighbours of this `home` can be imported. With None, nothing changes."""
    with _ONE_AT_A_TIME:
        outer = _current
        _move_to(home or outer)
        try:
            yield
        finally:
            _move_to(outer)


@contextmanager
def hosting() -> Iterator[None]:
    """Inside, a factory's neighbours stay for the learner that it makes, until the next one's."""
    with _ONE_AT_A_TIME:  # It is not held throughout, since the work inside may start threads.
        outer = _current
        _move_to(outer or Home())
    try:
        yield
    finally:
        with _ONE_AT_A_TIME:
            _move_to(outer)


def at_home(module: ModuleType, factory: Callable[..., Any]) -> Callable[..., Any]:
    """A file's `factory`, which runs with that file's neighbours."""

    @functools.wraps(factory, updated=())
    def make(**told: Any) -> Any:
        with _ONE_AT_A_TIME:
            if _current:
                _move_to(HOMES[module])
            with at(HOMES[module]):
                return factory(**told)

    return make


def is_private(module: str) -> bool:
    """Whether a module is a file that was run here, which no other process knows by that name."""
    return module.startswith(_PREFIX)


def run_file(path: Path) -> ModuleType:
    """The file as a module. Raises OSError if it cannot be read, and ValueError if it fails."""
    source, place = path.read_bytes(), path.resolve()
    name = _PREFIX + hashlib.sha256(bytes(place)).hexdigest()[:16]
    module = sys.modules[name] = ModuleType(name)
    module.__file__, HOMES[module] = str(place), Home(str(place.parent))
    try:
        with _afresh(), at(HOMES[module]):
            exec(compile(source, place, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(place)]
        where = f"{path}, line {lines[-1]}" if lines else path
        inner = place_in(traceback.walk_tb(error.__traceback__))
        cause = f"{error} ({inner})" if inner and not inner.startswith(f"{place.name},") else error
        raise ValueError(f"Cannot load {where}: {type(error).__name__}: {cause}") from error
    return module


@contextmanager
def _afresh() -> Iterator[None]:
    """Python imports a module once, and its bytecode can miss a quick edit. Users' code changes."""
    with _ONE_AT_A_TIME:
        if any(_changed(file) != then for file, then in _IMPORTED.values()):
            while _IMPORTED:
                sys.modules.pop(_IMPORTED.popitem()[0], None)
        importlib.invalidate_caches()
        _names_in.cache_clear()
        before, setting, sys.dont_write_bytecode = set(sys.modules), sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = setting
            for name in set(sys.modules) - before:
                file = _file_of(name)
                if file and _is_users(file):
                    _IMPORTED[name] = file, _changed(file)


@functools.cache
def _names_in(*folders: str) -> set[str]:
    return {module.name for module in pkgutil.iter_modules(folders)}


def _is_users(file: str) -> bool:
    return not (is_library(file) or is_ours(file))


def _changed(file: str) -> int | None:
    return os.stat(file).st_mtime_ns if os.path.exists(file) else None


def _file_of(name: str) -> str | None:
    return getattr(sys.modules.get(name), "__file__", None)
