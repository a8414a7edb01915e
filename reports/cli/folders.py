"""Where a command writes. Folders are checked before the long work starts."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import typer

from reports.cli import terminal

Saved = TypeVar("Saved")


class Saving:
    """Calls the functions that write to a folder. If one fails, the results are still shown."""

    def __init__(self) -> None:
        self.failures: list[str] = []

    def __call__(self, write: Callable[..., Saved], folder: Any, *what: Any) -> Saved | None:
        try:
            return write(folder, *what)
        except OSError as error:
            self.failures.append(f"Cannot write in {folder}: {error.strerror}.")
        except ValueError as error:
            self.failures.append(str(error))
        return None

    def end(self) -> None:
        """To be called once the results are shown."""
        for failure in dict.fromkeys(self.failures):
            terminal.remark(f"Error: {failure}", "red")
        if self.failures:
            raise typer.Exit(terminal.BAD_INPUT)


def prepare(out: Path | None) -> None:
    if out is not None:
        from reports.results import claim_folder

        claim_folder(out)


def witness_folder(chosen: Path | None, out: Path | None) -> Path:
    if chosen is not None:
        from reports.results import require_writable

        require_writable(chosen)
        return chosen
    if out is not None:
        return out / "witnesses"
    usual = Path(".unigrad", "witnesses")
    nearest = next(filter(os.path.exists, map(str, (usual, usual.parent))), ".")
    if os.path.isdir(nearest) and os.access(nearest, os.W_OK):
        return usual
    from checks.sweep.store import is_writable
    from unigrad.files import cache_folder

    kept = cache_folder() if is_writable() else Path(tempfile.mkdtemp(prefix="unigrad-"))
    return kept / "witnesses"


def publish(out: Path | None, name: str, part: dict[str, Any]) -> None:
    """Add one part to the results in a folder, and draw its page again."""
    if out is not None:
        from reports.page.site import write_site
        from reports.results import add_part

        add_part(out, name, part)
        write_site(out)
        terminal.remark(f"The report is {out / 'index.html'}")
