"""The key of a case: a digest of everything that its result can depend on."""

import functools
import hashlib
import itertools
import json
import os
import platform
import stat
import time
from importlib import metadata
from pathlib import Path
from typing import Any

from checks.sweep.cases import Case
from checks.sweep.sources import files_under, module_files, project_files

_LIBRARIES = (
    "clarabel",
    "cma",
    "cvxpy",
    "highspy",
    "hypothesis",
    "llvmlite",
    "mpmath",
    "numba",
    "numpy",
    "osqp",
    "pandas",
    "python-flint",
    "scikit-learn",
    "scipy",
    "scs",
    "z3-solver",
)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


@functools.cache
def _versions() -> dict[str, str | None]:
    versions: dict[str, str | None] = {"Python": platform.python_version()}
    versions["UNIGRAD_ENGINE"] = os.environ.get("UNIGRAD_ENGINE")
    for library in _LIBRARIES:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            versions[library] = None
    return versions


def content(path: Path) -> str | None:
    """A digest of a file or of a folder's files. None if it cannot be read."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            return digest([(f.relative_to(path).as_posix(), content(f)) for f in files_under(path)])
        # Two writes within one tick of the clock look alike, so a fresh file is always read.
        settled = time.time() - max(status.st_mtime, status.st_ctime) > 3
        stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        return (_hashed if settled else _hashed.__wrapped__)(path, stamp)
    except OSError:
        return None


@functools.lru_cache(maxsize=4096)
def _hashed(path: Path, stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _project() -> str:
    return digest([(name, content(p)) for name, p in project_files().items() if _is_source(p)])


def _is_source(path: Path) -> bool:
    """Code or a template, and so nothing that a report writes, even into `reports/`."""
    return path.suffix in (".py", ".html", ".css") and path.name != "index.html"


_PROJECT = "the source of unigrad"
# Python does not reload a module when its file changes, so this is the code that runs here.
_FIRST_SEEN: dict[Path | str, str | None] = {_PROJECT: _project()}


def loaded_source() -> str:
    """A digest of the project as this process runs it, and of its libraries' versions."""
    return digest([_FIRST_SEEN[_PROJECT], _versions()])


class Snapshot:
    """The files as they are now. Each is read once, however many cases depend on it."""

    def __init__(self) -> None:
        self._content = functools.cache(content)
        self._module_files = functools.cache(module_files)

    @functools.cached_property
    def _project(self) -> str:
        return _project()

    def _files(self, case: Case) -> tuple[list[Path], list[Path]]:
        return self._module_files(case.function.partition(":")[0]), list(map(Path, case.depends_on))

    def note(self, case: Case) -> None:
        """Remember the source of a case, before this process imports it."""
        for path in itertools.chain(*self._files(case)):
            if path.suffix == ".py":
                _FIRST_SEEN.setdefault(path, self._content(path))

    def surroundings(self, case: Case) -> dict[str, str | None]:
        """What a case depends on besides its arguments, under names fit for an error message."""
        self.note(case)
        code, data = self._files(case)
        return {
            _PROJECT: self._project,
            f"the source of {case.function}": digest([self._content(path) for path in code]),
            **{f"the version of {name}": version for name, version in _versions().items()},
            **{f"the file {path}": self._content(path) for path in data},
        }

    def key(self, case: Case) -> str:
        arguments = sorted(case.arguments.items())
        return digest([case.function, arguments, list(self.surroundings(case).values())])

    def is_loaded(self, case: Case) -> bool:
        """Whether the code on disk is still what this process first saw."""
        code, data = self._files(case)
        return _FIRST_SEEN[_PROJECT] == self._project and all(
            _FIRST_SEEN[path] == self._content(path) for path in code + data if path in _FIRST_SEEN
        )

    def is_ours(self, case: Case) -> bool:
        """Whether it runs no code from outside the project."""
        return not any(path.suffix == ".py" for path in itertools.chain(*self._files(case)))

    def can_run_here(self, case: Case) -> bool:
        """Code from outside the project may have been imported, then edited, before it was seen."""
        return self.is_ours(case) and self.is_loaded(case)
