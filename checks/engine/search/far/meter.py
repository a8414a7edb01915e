"""What a run of a claim costs. It is counted and not timed, so that a seed decides the result.

A unit is roughly a microsecond: a line of the user's, a call in a numerical library, a number in
the inputs, or 160 bytes that a line allocates.
"""

import functools
import sys
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from unigrad.common.user_files import is_library

_NUMERICAL = ("numpy", "scipy", "cvxpy")
# Memory counts in whole blocks, because Python's small allocations differ from run to run.
_BLOCK, _UNITS_A_BLOCK = 10_000, 64


class TooLong(BaseException):
    """Not an `Exception`, so that a claim's own handlers let it through."""


class Meter:
    """Counts one run of a claim from the package `home`, and ends it after `most` steps."""

    def __init__(self, home: str, most: int, weighs: bool) -> None:
        self._home, self._most, self._weighs = home, most, weighs
        self.steps = 0
        self.weight = 0
        """The units for what it allocated, if it `weighs`, which slows the run."""
        self.peak = 0
        """The most bytes that it held at once, if it `weighs`."""
        self._start = self._held = 0

    @contextmanager
    def running(self) -> Iterator[None]:
        tracer, starts = sys.gettrace(), self._weighs and not tracemalloc.is_tracing()
        if starts:
            tracemalloc.start()
        if self._weighs:
            tracemalloc.reset_peak()
            self._start = self._held = tracemalloc.get_traced_memory()[0]
        sys.settrace(self._call)
        try:
            yield
        finally:
            sys.settrace(tracer)
            if self._weighs:
                self._weigh()
            if starts:
                tracemalloc.stop()

    def _call(self, frame: FrameType, event: str, _: Any) -> Any:
        owner = _owner(frame.f_code.co_filename, frame.f_globals.get("__name__"), self._home)
        self.steps += owner == "numerical"
        return self._line if owner == "user" else None

    def _line(self, frame: FrameType, event: str, _: Any) -> Any:
        self.steps += 1
        if self._weighs:
            self._weigh()
        if self.steps > self._most:
            raise TooLong
        return self._line

    def _weigh(self) -> None:
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.reset_peak()
        self.weight += max(peak - self._held, 0) // _BLOCK * _UNITS_A_BLOCK
        self._held, self.peak = held, max(self.peak, peak - self._start)


@functools.cache
def _owner(file: str, module: str | None, home: str) -> str:
    package = (module or "").partition(".")[0]
    if package in _NUMERICAL:
        return "numerical"
    if (module or "").startswith("checks.engine") or file.startswith("<frozen"):
        return ""
    return "user" if package == home or not is_library(file) else ""


def numbers_in(value: Any) -> int:
    """How many numbers a JSON `value` holds, if its lists are rectangular."""
    if isinstance(value, dict):
        return sum(map(numbers_in, value.values()))
    return len(value) * numbers_in(value[0]) if isinstance(value, list) and value else 1
