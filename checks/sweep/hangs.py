"""Ending a claim that does not return from one of its cases."""

import faulthandler
import math
import sys
import time
from collections.abc import Callable
from typing import Any

from adversaries.watchdog import Hung, Watch
from checks.engine.progress import PROGRESS, Progress
from checks.engine.result import brief
from checks.sweep.cases import Lost
from checks.sweep.local import BLACK_BOX

_NOTICE = 10.0  # seconds in one case, after which the user is told
_GRACE = 5.0  # seconds beyond the timeout, after which a worker ends itself


def watched(name: str, timeout: float, work: Callable[[], Any]) -> Any:
    """`work()`, which verifies the claim of this `name`. Raises Lost if one case takes too long."""
    box = BLACK_BOX.get(None)
    watch = _CaseWatch(name, timeout, Progress(box.trail if box else None), box and box.trace)
    token = PROGRESS.set(watch.progress)
    try:
        return watch.run(work)
    except Hung:
        where = f" ({watch.place})" if watch.place else ""
        remedy = "If it is only slow, raise the timeout."
        raise Lost(f"did not return within {timeout:g} s{where}", watch.case, remedy) from None
    finally:
        PROGRESS.reset(token)
        if box:
            faulthandler.cancel_dump_traceback_later()


class _CaseWatch(Watch):
    """Its steps are a claim's cases. The time between them, as in a proof, does not count."""

    def __init__(self, name: str, timeout: float, progress: Progress, trace: Any) -> None:
        super().__init__(timeout)
        self.progress, self.case = progress, progress.case
        self._name, self._trace, self._told, self._wound = name, trace, False, -math.inf
        self._wind()

    def look(self, elapsed: float) -> None:
        if not self.expired:
            self.step, self.case = self.progress.runs, self.progress.case
            self._wind()
        super().look(0.0 if self.case is None else elapsed)
        if self._waited > _NOTICE and not (self._told or self.expired):
            self._told = True
            print(
                f"unigrad: {self._name} has spent {_NOTICE:g} s at {brief(repr(self.case))}. "
                f"A case may take {self.timeout:g} s.",
                file=sys.stderr,
            )

    def _wind(self) -> None:
        """Compiled code can hold up this thread, and a bare `except` can ignore it.

        So a timer that needs no Python ends the worker, unless it is wound up again and again.
        """
        if self._trace and time.monotonic() > self._wound + 1:
            self._wound = time.monotonic()
            seconds = min(self.timeout, 1e6) + _GRACE
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._trace)
