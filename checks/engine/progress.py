"""Which case a claim is in, for whoever watches it from another thread or process."""

import json
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Values = dict[str, Any]


@dataclass
class Progress:
    """The number of `runs` begun, and the `case` that is running, if one is.

    Each case is first written to the file `trail`, if there is one, where it outlasts a crash.
    """

    trail: Path | None = None
    runs: int = 0
    case: Values | None = None


PROGRESS: ContextVar[Progress] = ContextVar("progress")


def noted(function: Callable[[Values], Any], case: Values) -> Any:
    """`function(case)`."""
    progress = PROGRESS.get(Progress())
    if progress.case is not None:  # The watched claim verifies another.
        return function(case)
    if progress.trail:
        progress.trail.write_text(json.dumps(case), "utf-8")
    progress.runs, progress.case = progress.runs + 1, case
    try:
        return function(case)
    finally:
        progress.case = None
        if progress.trail:
            progress.trail.unlink()
