"""A sweep: recall the cases that are stored, run the rest, and store each as it finishes."""

import json
import os
import sys
import uuid
from collections.abc import Callable, Iterable
from typing import Any

from checks.sweep.cases import Case, Lost, SweepError
from checks.sweep.cluster import run_on_cluster
from checks.sweep.keys import Snapshot
from checks.sweep.local import run_locally
from checks.sweep.store import is_writable, recall, remember
from checks.sweep.worker import Done, Task, perform


def may_recall(case: Case, resume: bool | None) -> bool:
    return case.complete if resume is None else resume


def run_cases(
    cases: Iterable[Case],
    *,
    jobs: int | None = None,
    cluster: str | None = None,
    resume: bool | None = None,
    on_done: Callable[[Case, Any], None] | None = None,
    on_recalled: Callable[[int], None] | None = None,
    on_lost: Callable[[Case, Lost], Any] | None = None,
    apart: bool = False,
) -> list[Any]:
    """The results of the `cases`, in their order and the same for any number of workers.

    They run in `jobs` processes (by default one for each core), or on the Dask cluster whose
    scheduler is at `cluster`. By default the stored result of a complete case is used. If `resume`
    is True, so are those of the others, and if it is False none. `on_recalled` is told how many
    were used, and by default says so on standard error. `on_done` is called in this process with
    each case and its result, stored or fresh, as that arrives. With `apart`, even a single job gets
    a process of its own, so that a case which crashes cannot end this one. A case that ends its
    process is an error, unless `on_lost` gives a result in its place, which is not stored.
    """
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise ValueError(f"jobs is a number of processes from 1 up, not {jobs!r}.")
    cases = list(cases)
    snapshot = Snapshot()
    places: dict[str, list[int]] = {}
    for place, case in enumerate(cases):
        if not isinstance(case, Case):
            raise ValueError(f"run_cases takes Case objects, not {case!r}.")
        for path in case.depends_on:
            if not os.access(path, os.R_OK):
                raise ValueError(f"Cannot read {path}, which {case.function} depends on.")
        places.setdefault(snapshot.key(case), []).append(place)
    results: list[Any] = [None] * len(cases)

    def deliver(key: str, text: str) -> None:
        for place in places[key]:
            results[place] = json.loads(text)
            if on_done is not None:
                on_done(cases[place], results[place])

    def finish(done: Done) -> None:
        case, result = cases[places[done.key][0]], done.result
        if isinstance(result, Lost):
            if on_lost is None:
                raise SweepError(f"The case {case} {result.deed}. {result.remedy}".strip())
            result = json.dumps(on_lost(case, result))
        if done.faithful:
            remember(done.key, result)
        deliver(done.key, result)

    tasks, sweep, recalled = [], uuid.uuid4().hex, 0
    for key, (place, *_) in places.items():
        if may_recall(cases[place], resume) and (text := recall(key)) is not None:
            deliver(key, text)
            recalled += len(places[key])
        else:
            surroundings = snapshot.surroundings(cases[place])
            tasks.append(Task(key, cases[place], surroundings, sweep, resume is not False))
    if on_recalled is not None:
        on_recalled(recalled)
    elif recalled:
        print(f"unigrad: recalled {recalled:,} of {len(cases):,} stored results.", file=sys.stderr)
    if not tasks:
        return results
    is_writable()  # If it is not, this process says so, and no worker needs to.
    if cluster is not None:
        run_on_cluster(tasks, cluster, finish)
        return results

    from joblib import cpu_count

    workers = min(jobs or cpu_count(), len(tasks))
    if workers == 1 and not apart and all(snapshot.can_run_here(task.case) for task in tasks):
        for task in tasks:
            finish(perform(task))
    else:
        run_locally(tasks, workers, finish)
    return results
