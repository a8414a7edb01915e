"""How far a long task has come, on standard error."""

import contextlib
import time
from collections.abc import Callable, Iterator

_SECONDS_BETWEEN_LINES = 15


@contextlib.contextmanager
def progress(title: str, total: int) -> Iterator[Callable[..., None]]:
    """Yields a function to call after each step. A log gets a line now and then, not a bar."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=console, transient=True)
    task, last_line = bar.add_task(title, total=total), time.monotonic()

    def step(*_: object) -> None:
        nonlocal last_line
        bar.advance(task)
        if not console.is_terminal and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            console.out(f"{title}: {bar.tasks[0].completed:.0f} of {total}", highlight=False)

    with bar if console.is_terminal else contextlib.nullcontext():
        yield step
