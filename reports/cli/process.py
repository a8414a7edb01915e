"""What the command does to its process: streams, the search path, and the exit status."""

import contextlib
import io
import os
import sys
import traceback
from collections.abc import Callable
from importlib.machinery import PathFinder
from pathlib import Path

import typer

from reports.cli import terminal

_ROOT = Path(__file__).resolve().parents[2]


def run_command(command: Callable[[], object]) -> None:
    """Python, Typer and Rich all end a failure with status 1, which we keep for results."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="namereplace")
    # A user's code prints in worker processes too.
    encoding = os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    os.environ["PYTHONIOENCODING"] = f"{encoding}:namereplace"
    try:
        sys.path.sort(key=_hides_ours)
        command()
    except SystemExit as ending:
        cause = ending.__context__
        if isinstance(cause, typer.Exit) or ending.code in (0, None, terminal.BAD_INPUT):
            raise
        if isinstance(cause, typer.Abort):
            cause = cause.__context__
        sys.exit(_status_after(cause or ending))
    except BaseException as error:
        sys.exit(_status_after(error))


def _hides_ours(folder: str) -> bool:
    """Whether a folder has a namesake of our packages, such as a user's checks.py."""
    for name in ("unigrad", "adversaries", "checks", "reports"):
        spec = PathFinder.find_spec(name, [folder])
        if spec and spec.origin and Path(spec.origin).resolve().parent != _ROOT / name:
            return True
    return False


def _status_after(error: BaseException) -> int:
    if isinstance(error, KeyboardInterrupt):
        return terminal.INTERRUPTED
    if isinstance(error, BrokenPipeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Python flushes once more as it ends
        return terminal.UNREAD
    with contextlib.suppress(OSError):  # Standard error may be what failed, as on a full disk.
        traceback.print_exception(error)
        terminal.remark(
            "unigrad crashed. This is no verdict: please report the lines above.", "red"
        )
    return terminal.CRASHED
