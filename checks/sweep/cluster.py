"""Running tasks on a Dask cluster."""

import queue
from collections.abc import Callable
from typing import Any

from checks.sweep.cases import Lost, SweepError
from checks.sweep.worker import Done, Task, perform_remotely

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 60.0


def run_on_cluster(tasks: list[Task], address: str, finish: Callable[[Done], None]) -> None:
    """The scheduler gives the cases of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        raise SweepError(
            "A cluster needs Dask. In the clone, run: pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SweepError(f"Cannot reach a Dask scheduler at {address}: {error}.") from None
    with client:
        try:
            # Dask also blames the cases that were queued on a worker that died.
            for task in _gather(client, tasks, finish):
                if _gather(client, [task], finish):
                    finish(Done(task.key, Lost("ended each worker that ran it"), faithful=False))
        except (
            distributed.CancelledError,
            distributed.comm.CommClosedError,
            ModuleNotFoundError,
        ) as error:
            raise SweepError(
                f"The cluster at {address} failed: {error!r}. Check that its scheduler and workers "
                "are up and have unigrad installed, and run again to resume."
            ) from error


def _gather(client: Any, tasks: list[Task], finish: Callable[[Done], None]) -> list[Task]:
    """Returns the tasks on which the scheduler gave up, since their workers kept dying."""
    from distributed import KilledWorker

    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    futures = {
        client.submit(perform_remotely, task, pure=False, priority=-place): task
        for place, task in enumerate(tasks)
    }
    for future in futures:
        future.add_done_callback(finished.put)
    waiting, deserted, killed = len(futures), 0, []
    while waiting:
        try:
            future = finished.get(timeout=WORKER_SECONDS / 10)
        except queue.Empty:
            deserted = 0 if client.nthreads() else deserted + 1
            if deserted == 10:
                raise SweepError(
                    f"The cluster has had no workers for {WORKER_SECONDS:g} seconds. Start some "
                    "as docs/reference/commands.md shows, and run again to resume."
                ) from None
        else:
            waiting -= 1
            try:
                finish(future.result())
            except KilledWorker:
                killed.append(futures[future])
    return killed
