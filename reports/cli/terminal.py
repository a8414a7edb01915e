"""Results on standard output, and progress and errors on standard error. No text is markup."""

import contextlib
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import typer
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from reports.progress import progress
from reports.wording import printable

if TYPE_CHECKING:
    from checks.sweep import Case

UNEXPECTED, BAD_INPUT, CRASHED, INTERRUPTED, UNREAD = 1, 2, 3, 130, 141
VERDICT_STYLES = {
    "proved": "bold green",
    "holds": "green",
    "vacuous": "yellow",
    "refuted": "red",
    "inconclusive": "magenta",
}


def text(content: object, style: str = "") -> Text:
    """Spelt for the stream's encoding now, so that a table knows the widths of its cells."""
    if isinstance(content, Text):
        return content
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return Text(printable(str(content)).encode(encoding, "namereplace").decode(encoding), style)


def verdict(name: str) -> Text:
    return text(name, VERDICT_STYLES[name])


def say(content: object = "", style: str = "", indent: int = 0) -> None:
    """A paragraph, wrapped between words."""
    shown = text(content, style)
    Console().print(Padding.indent(shown, indent) if indent else shown)


def say_whole(content: object, style: str = "") -> None:
    """A line that may be copied, so it is never broken."""
    Console().print(text(content, style), soft_wrap=True)


def remark(content: object, style: str = "") -> None:
    Console(stderr=True).print(text(content, style), soft_wrap=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A header that starts with > is of a column of numbers, which is set to the right."""
    columns = [
        Column(name.lstrip(">"), justify="right" if name[:1] == ">" else "left", overflow="fold")
        for name in headers
    ]
    grid = Table(
        *columns, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0)
    )
    for row in rows:
        grid.add_row(*map(text, row))
    Console().print(grid)


def broken_at_slashes(name: str, reserved: int) -> str:
    """A claim's name on as few lines as fit beside so many `reserved` characters."""
    lines, width = [""], Console().width - reserved
    for word in re.findall("[^/]*/|[^/]+", name):
        if lines[-1] and len(lines[-1] + word) > width:
            lines.append("  ")
        lines[-1] += word
    return "\n".join(lines)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps({"format": 1} | content, indent=1, allow_nan=False))


@contextlib.contextmanager
def guarded(*, resumes: bool = False) -> Iterator[None]:
    """Do a command's work: bad input ends it with a message, and stray prints go to stderr."""
    try:
        with _stdout_to_stderr():
            yield
    except KeyboardInterrupt:
        advice = " Finished work is stored: the same command, without --fresh, resumes."
        advice += " For your own claims or learner, add --resume."
        remark(f"Interrupted.{advice if resumes else ''}")
        raise typer.Exit(INTERRUPTED) from None
    except (ValueError, OSError, MemoryError, RuntimeError) as error:
        if isinstance(error, RuntimeError):
            from unigrad import SolverError

            if not isinstance(error, SolverError):
                raise
        lacking = "There is not enough memory. Ask for fewer rounds, features or jobs."
        remark(f"Error: {lacking if isinstance(error, MemoryError) else error}", "red")
        raise typer.Exit(BAD_INPUT) from None


@contextlib.contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """A user's claim or learner may print, here or in a worker, which would spoil the JSON."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


@dataclass
class Sweep:
    """Runs cases as a command's options say, shows their progress, and counts those recalled."""

    jobs: int | None
    cluster: str | None
    resume: bool | None
    recalled: int = 0
    total: int = 0

    @contextlib.contextmanager
    def options(self, title: str, count: int) -> Iterator[dict[str, Any]]:
        """The keywords for a sweep of so many cases."""

        def note(recalled: int) -> None:
            self.recalled, self.total = self.recalled + recalled, self.total + count

        where = {"jobs": self.jobs, "cluster": self.cluster, "resume": self.resume}
        with progress(title, count) as step:
            yield where | {"on_done": step, "on_recalled": note}

    def run(self, title: str, cases: list["Case"]) -> list[Any]:
        from checks.sweep import run_cases

        with self.options(title, len(cases)) as given:
            # A user's learner may end its process, which must not be this one.
            return run_cases(cases, apart=not all(case.complete for case in cases), **given)
