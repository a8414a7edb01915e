"""Running tasks on the cores of this machine, in joblib's process pool."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import as_completed

from checks.sweep.cases import SweepError
from checks.sweep.worker import Done, Task, perform_elsewhere

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_MOST_LOSSES = 3


def _follow(parent: int) -> None:
    """Make this worker end with its parent, even one that is killed, and leave Ctrl-C to it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def run_locally(tasks: list[Task], workers: int, finish: Callable[[Done], None]) -> None:
    """A pool of its own for each sweep, because a reused one would keep running old code."""
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    waiting = {task.key: task for task in tasks}
    losses = 0
    while waiting:
        pool = ProcessPoolExecutor(
            min(workers, len(waiting)),
            initializer=_follow,
            initargs=(os.getpid(),),
            env=_ONE_THREAD,
        )
        try:
            for future in as_completed(
                [pool.submit(perform_elsewhere, task) for task in waiting.values()]
            ):
                done = future.result()
                del waiting[done.key]
                losses = 0
                finish(done)
        except BrokenProcessPool as error:
            losses += 1
            if losses == _MOST_LOSSES:
                raise SweepError(
                    f"A worker died {losses} times in a row. The first unfinished case is "
                    f"{next(iter(waiting.values())).case}. It may end its process or crash in "
                    "compiled code; if the system killed it, try fewer jobs."
                ) from error
        finally:
            pool.shutdown(kill_workers=bool(waiting))
