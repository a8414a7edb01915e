"""Where the project keeps what it caches, and how it writes a file."""

import os
import sys
import uuid
from pathlib import Path

from platformdirs import user_cache_path

_SAID = "UNIGRAD_CACHE_UNWRITABLE"


def cache_folder() -> Path:
    """The folder for compiled code and finished cases: `UNIGRAD_CACHE`, else the user's cache."""
    try:
        return Path(os.environ.get("UNIGRAD_CACHE") or user_cache_path("unigrad"))
    except RuntimeError:  # A user without a home, as in a container, gets one that cannot be made.
        return Path(os.devnull, "unigrad")


def say_unwritable(folder: Path, error: OSError) -> None:
    """Say that the cache cannot be written: once, also among the processes that this one starts."""
    if os.environ.get(_SAID) != str(folder):
        os.environ[_SAID] = str(folder)
        print(
            f"unigrad: going on without a cache, because {folder} cannot be written "
            f"({error.strerror}). Set UNIGRAD_CACHE to a folder that can.",
            file=sys.stderr,
        )


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write a file so that a crash leaves the old content or the new, never a part."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
