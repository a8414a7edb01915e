"""Where the project keeps what it caches, and how it writes a file."""

import contextlib
import errno
import functools
import os
import stat
import sys
import uuid
from pathlib import Path

from platformdirs import user_cache_path

_SAID = "UNIGRAD_CACHE_UNWRITABLE"


def cache_path() -> Path:
    """The folder for compiled code and finished cases: `UNIGRAD_CACHE`, else the user's cache."""
    try:
        return Path(os.environ.get("UNIGRAD_CACHE") or user_cache_path("unigrad"))
    except RuntimeError:  # A user without a home, as in a container, gets one that cannot be made.
        return Path(os.devnull, "unigrad")


def cache_folder() -> Path:
    """`cache_path`, made for this user alone if it is missing and can be made."""
    folder = cache_path()
    with contextlib.suppress(OSError):
        folder.mkdir(0o700, parents=True)
    return folder


def require_private(path: Path, status: os.stat_result) -> None:
    """Raise PermissionError if, by its `status`, another user can write `path`."""
    if os.name == "posix" and (status.st_mode & 0o022 or status.st_uid != os.geteuid()):
        cause = f"{path} is open to other users; it must be yours, with chmod go-w"
        raise PermissionError(errno.EACCES, cause)


def say_unwritable(folder: Path, error: OSError) -> None:
    """Say that the cache cannot be written: once, also among the processes that this one starts."""
    if os.environ.get(_SAID) != str(folder):
        os.environ[_SAID] = str(folder)
        print(
            f"unigrad: going on without a cache, because {folder} cannot be written "
            f"({error.strerror}). Set UNIGRAD_CACHE to a folder that can.",
            file=sys.stderr,
        )


def write_atomically(
    path: str | os.PathLike[str], content: str | bytes, *, mode: int = 0o666
) -> None:
    """Write a file so that a crash leaves the old content or the new, never a part.

    As with `open`, a link is followed, a file keeps its mode, and a new one gets `mode` less the
    umask.
    """
    data = content.encode() if isinstance(content, str) else content
    old = os.stat(path) if os.path.exists(path) else None
    if old and not stat.S_ISREG(old.st_mode):  # a pipe or a device must not be replaced
        Path(path).write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with open(
            draft, "xb", opener=functools.partial(os.open, mode=0o600 if old else mode)
        ) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if old:
            draft.chmod(stat.S_IMODE(old.st_mode))
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
