"""Telling the user, before a run, that it will take many minutes."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from reports.cli import terminal

if TYPE_CHECKING:
    from unigrad.losses import Losses

LONG_SECONDS = 120
_TRIAL_SECONDS = 0.05


def playing_seconds(play: Callable[["Losses"], object], losses: "Losses", grows: bool) -> float:
    """The time for all rounds, from a trial in which `play` gets ever longer runs of them.

    A learner that `grows` gains base learners with the logarithm of the round.
    """
    play(losses[:1])  # which may compile
    done, count, each = 1, 1, 0.0
    while 2 * (done + count) <= len(losses) or done == 1 < len(losses):
        start = time.perf_counter()
        play(losses[done : done + count])
        took = time.perf_counter() - start
        done, each = done + count, took / count
        # One slow call may be a pause of the machine, unless it is very slow.
        if each * len(losses) < 1 or took > _TRIAL_SECONDS * (1 if count > 2 else 20):
            break
        count *= 2
    growth = math.log2(2 * len(losses)) / math.log2(2 * done) if grows else 1.0
    return each * len(losses) * growth


def warn_if_long(seconds: dict[str, float]) -> None:
    """`seconds` has the estimate for each method."""
    if (total := sum(seconds.values())) > LONG_SECONDS:
        slowest = max(seconds, key=seconds.__getitem__)
        terminal.remark(
            f"This run will take about {_duration(total)}, and the longest part is {slowest}. "
            "For a shorter one, give fewer --rounds, --drop columns, or name one --method.",
            "yellow",
        )


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("hours", 3_600)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds / 60:.0f} minutes"
