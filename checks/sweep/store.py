"""Finished cases, and the work that cases share, on disk: one JSON file for each key."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from checks.sweep.keys import digest
from unigrad.files import cache_folder, say_unwritable, write_atomically

FORMAT = 1
CASES, SHARED = "cases", "shared"


def _path(key: str, shelf: str) -> Path:
    return cache_folder() / shelf / f"{key}.json"


def recall(key: str, shelf: str = CASES) -> str | None:
    """A stored result as JSON text. A file that is damaged or of another format is as none."""
    try:
        stored = json.loads(_path(key, shelf).read_bytes())
        text = json.dumps(stored["result"])
        return (
            text if (stored["format"], stored["check"]) == (FORMAT, digest([key, text])) else None
        )
    except (OSError, ValueError, LookupError, TypeError):
        return None


def remember(key: str, text: str, shelf: str = CASES) -> None:
    result, path = json.loads(text), _path(key, shelf)
    stored = {"format": FORMAT, "check": digest([key, json.dumps(result)]), "result": result}
    try:
        path.parent.mkdir(exist_ok=True)
        path.parent.chmod(0o700)  # A result may tell of private claims or data.
        write_atomically(path, json.dumps(stored), mode=0o600)
    except OSError as error:
        say_unwritable(cache_folder(), error)


def is_writable() -> bool:
    """Whether the cache can be written. If not, that is said."""
    try:
        cache_folder().mkdir(0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError as error:
        say_unwritable(cache_folder(), error)
        return False
    return True


class Answers:
    """The shared work of one case: see `checks/sharing.py`.

    `source` is a digest of the project and its libraries. Answers are taken from this `sweep`, and
    with `resume` from earlier ones too.
    """

    def __init__(self, source: str, sweep: str, resume: bool) -> None:
        self._source, self._sweep, self._resume = source, sweep, resume
        self._new: dict[str, str] = {}

    def __call__(self, question: Any, work: Callable[[], Any]) -> Any:
        key = digest([self._source, question])
        if (text := self._new.get(key) or recall(key, SHARED)) is not None:
            found = json.loads(text)
            if self._resume or found["sweep"] == self._sweep:
                return found["answer"]
        self._new[key] = json.dumps({"sweep": self._sweep, "answer": work()})
        return json.loads(self._new[key])["answer"]

    def store(self) -> None:
        """Offer the new answers to other cases, once it is known that no file changed meanwhile."""
        for key, text in self._new.items():
            remember(key, text, SHARED)
