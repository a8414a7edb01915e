"""Finished cases on disk, one JSON file for each key."""

import json
import warnings
from pathlib import Path

from checks.sweep.keys import digest
from unigrad.files import cache_folder, write_atomically

FORMAT = 1


def _path(key: str) -> Path:
    return cache_folder() / "cases" / f"{key}.json"


def recall(key: str) -> str | None:
    """A stored result as JSON text. A file that is damaged or of another format is as none."""
    try:
        stored = json.loads(_path(key).read_bytes())
        text = json.dumps(stored["result"])
        return (
            text if (stored["format"], stored["check"]) == (FORMAT, digest([key, text])) else None
        )
    except (OSError, ValueError, LookupError, TypeError):
        return None


def remember(key: str, text: str) -> None:
    result = json.loads(text)
    stored = {"format": FORMAT, "check": digest([key, json.dumps(result)]), "result": result}
    try:
        _path(key).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(_path(key), json.dumps(stored))
    except OSError as error:
        warnings.warn(
            f"Cannot store finished cases in {cache_folder()}: {error.strerror}. This sweep cannot "
            "be resumed. Set UNIGRAD_CACHE to a folder that can be written.",
            stacklevel=1,
        )
