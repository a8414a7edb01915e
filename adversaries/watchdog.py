"""Interrupts a user's code that has stopped making progress.

One background thread looks at every running `Watch` now and then, so a round costs the watched
thread only an assignment. It cannot interrupt compiled code, or a system call off the main thread.
"""

import ctypes
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from unigrad.common.user_files import place_in

Value = TypeVar("Value")

_POLL = 0.05  # seconds between two looks
_GRACE = 5.0  # seconds of interrupting in vain, after which the user is told
_IDLE_POLLS = 20  # with nothing to watch, after which the thread ends
# Time in numba's compiler, in an import, or at a debugger's prompt is not the user's code's.
_EXCUSED = ("numba.core.dispatcher", "importlib._bootstrap", "bdb")
# It wakes the main thread from a sleep or a lock. Programs ignore it by default, so it harms none.
_WAKE = getattr(signal, "SIGURG", None)


class Hung(BaseException):
    """Raised in code that ran out of time. Like Ctrl-C, it passes through `except Exception`."""


class Watch:
    """Gives each step of a function `timeout` seconds. The function changes `step` as it goes.

    Once it has `expired`, `place` is the user's file and line at which it stood.
    """

    def __init__(self, timeout: float) -> None:
        self.timeout, self.step, self.expired, self.place = timeout, 0, False, ""
        self._thread: int | None = None
        self._seen, self._waited = -1, 0.0

    def run(self, function: Callable[..., Value], *given: Any) -> Value:
        """`function(*given)`. Raises Hung if time ran out, whatever the function did about that."""
        self._seen, self._thread = -1, threading.get_ident()
        try:
            _PATROL.watches.add(self)
            if not (_PATROL.running and _PATROL.can_wake):
                _PATROL.start()
            return function(*given)
        finally:
            # At most one interruption is still on its way after this line, and it lands in the try.
            self._thread = None
            try:
                _PATROL.release(self)
            except Hung:
                _PATROL.release(self)
            if self.expired:
                raise Hung from None

    def look(self, elapsed: float) -> None:
        """Count `elapsed` seconds against the step, and interrupt the thread if it is overdue."""
        if (thread := self._thread) is None:
            return
        if self.expired:
            before, self._waited = self._waited, self._waited + elapsed
            if before < self.timeout + _GRACE <= self._waited:
                where = f" ({self.place})" if self.place else ""
                print(f"unigrad: your code hangs{where} and will not stop.", file=sys.stderr)
        else:
            step = self.step
            self._waited = self._waited + elapsed if step == self._seen else 0.0
            self._seen = step
            if self._waited < self.timeout / 2 or not (top := sys._current_frames().get(thread)):
                return
            stack = list(traceback.walk_stack(top))
            codes = [frame.f_code for frame, _ in stack] + [Watch.run.__code__]
            stack = stack[: codes.index(Watch.run.__code__)]
            if any(frame.f_globals.get("__name__") in _EXCUSED for frame, _ in stack):
                self._waited = 0.0
            if self._waited < self.timeout:
                return
            self.place = place_in(reversed(stack))
            self.expired = True
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Hung))
        if _WAKE and thread == threading.main_thread().ident and signal.getsignal(_WAKE) is _wake:
            signal.pthread_kill(thread, _WAKE)


def _wake(*_: Any) -> None:
    """Running any Python is enough, for the pending interruption is raised in it."""


class _Patrol:
    """The background thread, and the watches that it looks at."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.watches: set[Watch] = set()
        self.lock, self.running, self.can_wake = threading.Lock(), False, _WAKE is None

    def start(self) -> None:
        if _WAKE and not self.can_wake and threading.current_thread() is threading.main_thread():
            self.can_wake = True
            if signal.getsignal(_WAKE) == signal.SIG_DFL:
                signal.signal(_WAKE, _wake)
        with self.lock:
            if not self.running:
                threading.Thread(target=self._patrol, name="watchdog", daemon=True).start()
                self.running = True

    def release(self, watch: Watch) -> None:
        with self.lock:
            self.watches.discard(watch)

    def _patrol(self) -> None:
        idle, before = 0, time.monotonic()
        while True:
            time.sleep(_POLL)
            now = time.monotonic()
            # A long gap means that the whole process stood still, as after Ctrl-Z.
            elapsed, before = min(now - before, 4 * _POLL), now
            with self.lock:
                for watch in self.watches.copy():
                    watch.look(elapsed)
                idle = 0 if self.watches else idle + 1
                if idle >= _IDLE_POLLS:
                    self.running = False  # first, so that a watch added just now starts another
                    if not self.watches:
                        return
                    self.running = True


_PATROL = _Patrol()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_PATROL.reset)
