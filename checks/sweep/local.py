"""Running tasks on the cores of this machine, in joblib's process pool."""

import faulthandler
import json
import multiprocessing
import os
import re
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, NamedTuple

from checks.engine.inputs.tables import SCRATCH
from checks.sweep.cases import Lost, SweepError
from checks.sweep.worker import Done, Task, perform_elsewhere
from unigrad.common.neighbours import hosting
from unigrad.common.user_files import place_among

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_CAUSES = "It may call exit, crash in compiled code, or have run out of memory."


class BlackBox(NamedTuple):
    """The files that tell how a worker ended: Python's `trace`, and the `trail` of a claim."""

    trace: IO[str]
    trail: Path | None


BLACK_BOX: ContextVar[BlackBox] = ContextVar("black box")


def _follow(parent: int) -> None:
    """Make this worker end with its parent, even one that is killed, and leave Ctrl-C to it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    from joblib.externals.loky import process_executor

    # loky takes our libraries and compiled code for a leak, and would replace the worker, with a
    # warning and the loss of the lemmas that it has proved.
    process_executor._MAX_MEMORY_LEAK_SIZE = 2**31
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _pool(workers: int, scratch: str) -> Iterator[Any]:
    """A pool of its own for each use, because a reused one would keep running old code."""
    from joblib.externals.loky import ProcessPoolExecutor

    if multiprocessing.current_process().daemon:
        raise SweepError(
            "A sweep starts processes, which a worker of multiprocessing.Pool may not do. Call it "
            "from the main process, or use concurrent.futures.ProcessPoolExecutor."
        )
    pool = ProcessPoolExecutor(
        workers, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD | {SCRATCH: scratch}
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


def _recorded(box: Path, trail: bool, function: Callable[..., Any], *given: Any) -> Any:
    """In a worker: `function(*given)`, with a black box whose files are named after `box`."""
    with box.open("w", encoding="utf-8") as trace:
        faulthandler.enable(trace, all_threads=False)
        BLACK_BOX.set(BlackBox(trace, box.with_suffix(".json") if trail else None))
        try:
            with hosting():
                return function(*given)
        finally:
            faulthandler.disable()


def _read(box: Path) -> Lost | None:
    """What the black box of a dead worker says, if Python had the time to write in it."""
    trace = box.read_text("utf-8") if box.exists() else ""
    # The main thread is listed last, from its innermost line outwards.
    stack = trace.rpartition("most recent call first")[2].partition(_recorded.__name__)[0]
    lines = re.findall(r'File "(.*)", line (\d+)', stack)
    place = place_among((file, int(line)) for file, line in reversed(lines))
    where = f" ({place})" if place else ""
    if trace.startswith("Timeout"):
        return Lost(f"hung and could not be interrupted{where}")
    cause = trace.partition("\n")[0].removeprefix("Fatal Python error: ")
    return Lost(f"ended its process with {cause!r}{where}") if trace else None


def run_apart(function: Callable[..., Any], *given: Any) -> Any:
    """`function(*given)` in a process of its own. Raises Lost if that ends."""
    with tempfile.TemporaryDirectory(prefix="unigrad-") as scratch:
        box, inputs = Path(scratch, "box"), None
        try:
            with _pool(1, scratch) as pool:
                return pool.submit(_recorded, box, True, function, *given).result()
        except BrokenExecutor as error:
            with suppress(OSError, ValueError):
                inputs = json.loads(box.with_suffix(".json").read_bytes())
            lost = _read(box) or Lost("ended its process", remedy=_CAUSES)
            raise Lost(lost.deed, inputs, lost.remedy) from error


def run_locally(tasks: list[Task], workers: int, finish: Callable[[Done], None]) -> None:
    """A worker that dies takes the pool with it. Each case that was running is then run alone."""
    while tasks:
        unfinished = _together(tasks, min(workers, len(tasks)), finish)
        for task in unfinished[:workers]:
            try:
                done = run_apart(perform_elsewhere, task)
            except Lost as lost:
                done = Done(task.key, lost, faithful=False)
            finish(done)
        tasks = unfinished[workers:]


def _together(tasks: list[Task], workers: int, finish: Callable[[Done], None]) -> list[Task]:
    """Run the tasks in their order until a worker dies, and return those that are left."""
    left = {task.key: task for task in tasks}
    with tempfile.TemporaryDirectory(prefix="unigrad-") as scratch:
        with suppress(BrokenExecutor), _pool(workers, scratch) as pool:
            futures = [
                pool.submit(_recorded, Path(scratch, task.key), False, perform_elsewhere, task)
                for task in tasks
            ]
            for future in as_completed(futures):
                done = future.result()
                del left[done.key]
                finish(done)
        for key, task in left.items():
            if lost := _read(Path(scratch, key)):
                print(f"unigrad: {task.case} {lost.deed}. It gets one more try.", file=sys.stderr)
    return list(left.values())
