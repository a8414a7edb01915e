"""The error that the readers raise, and the wording its messages share."""

import contextlib
import shlex
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from typing import Any

from unigrad.limits import MemoryLimitError, require_memory

# None in Python. For a command, its words for reading regression targets, or "" if it has none.
_COMMAND: ContextVar[str | None] = ContextVar("command", default=None)


class DataError(ValueError):
    """Data that cannot be read. The message gives the file, the line, the cause and the remedy."""


class WordTargetsError(DataError):
    """Labels that were to be regression targets are all words."""


def problem(file: str, cause: str, remedy: str, line: int | None = None) -> DataError:
    place = file if line is None else f"{file}, line {line}"
    return DataError(f"{place}: {cause}. {remedy}.")


@contextlib.contextmanager
def for_command_line(regression: str = "") -> Iterator[None]:
    """Word advice for a command, in which the words `regression` ask for regression targets."""
    token = _COMMAND.set(regression)
    try:
        yield
    finally:
        _COMMAND.reset(token)


def option(name: str) -> str:
    """An argument of `read_data`, named so that users of the command line find it too."""
    return f"--{name}" + f" ({name}= in Python)" * (_COMMAND.get() is None)


def advice(**options: Any) -> str:
    """Options with their values, ready to paste. A list of values repeats the flag."""
    flags = []
    for name, value in options.items():
        if name == "classes":
            flags.append(_COMMAND.get() or "--loss squared")
        elif isinstance(value, bool):
            flags.append(f"--{name}" if value else f"--no-{name}")
        else:
            values = value if isinstance(value, list) else [value]
            flags += [f"--{name} {shlex.quote(str(one))}" for one in values]
    arguments = ", ".join(f"{name}={value!r}" for name, value in options.items())
    return " ".join(flags) + f" ({arguments} in Python)" * (_COMMAND.get() is None)


def regression() -> str:
    """How this caller asks for regression targets, or "" if it cannot."""
    words = _COMMAND.get()
    return "classes=False" if words is None else words


def quote(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(words: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(quote, words[:most])) + ", ..." * (len(words) > most)


def require_room(file: str, n_bytes: int, what: str, remedy: str = "") -> None:
    try:
        require_memory(n_bytes, f"{file}: {what}", remedy or "Keep fewer rows or features.")
    except MemoryLimitError as error:
        raise DataError(str(error)) from None


def require_table(file: str, rows: int, features: int, remedy: str = "") -> None:
    """Refuse a table unless it fits in memory twice: as read, and scaled."""
    require_room(file, 16 * rows * features, f"{rows:,} rows of {features:,} features", remedy)
