"""Doing one case, in the same way wherever it runs."""

import copy
import functools
import gc
import importlib
import pickle
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import ThreadpoolController

from checks.sharing import kept_by
from checks.sweep.cases import Case, Lost, SweepError, as_json
from checks.sweep.keys import Snapshot, loaded_source
from checks.sweep.store import Answers
from unigrad.common.neighbours import hosting, is_private

# Thread limits, warning filters and the precision of balls belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()
SWEEP: ContextVar[str] = ContextVar("sweep", default="")
"""The sweep that the running case belongs to. What a case caches must not outlast it."""


class Task(NamedTuple):
    """A case, with the surroundings that its key was made from."""

    key: str
    case: Case
    surroundings: dict[str, str | None]
    sweep: str
    """The same for the tasks of one sweep, and for no others."""
    resume: bool = False
    """Whether it may use work that the cases of earlier sweeps have shared."""


class Done(NamedTuple):
    key: str
    result: str | Lost
    """As JSON, if there is one."""
    faithful: bool
    """Whether the key describes what ran. It does not if a file was edited meanwhile."""


def _differences(task: Task) -> list[str]:
    snapshot = Snapshot()
    here = snapshot.surroundings(task.case)
    different = [name for name, value in task.surroundings.items() if here.get(name) != value]
    return different or ([] if snapshot.is_loaded(task.case) else ["the code that it has loaded"])


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Compiling and exact runs make many small objects, and Python looks for cycles too often."""
    before = gc.get_threshold()
    gc.set_threshold(100_000, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)


@functools.lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """The pools of the loaded libraries. They are sought again when more `modules` are imported."""
    return ThreadpoolController()


def perform(task: Task) -> Done:
    # A limit reaches only the libraries that are loaded, and SciPy has its own BLAS.
    import scipy.linalg  # noqa: F401

    case = task.case
    with _ONE_AT_A_TIME:
        SWEEP.set(task.sweep)
        snapshot = Snapshot()
        snapshot.note(case)
        answers = Answers(loaded_source(), task.sweep, task.resume)
        # A user's code may change how ours behaves, so its cases neither give nor take.
        ours = case.complete and snapshot.is_ours(case)
        module, _, name = case.function.partition(":")
        try:
            function = getattr(importlib.import_module(module), name)
        except (ImportError, AttributeError) as error:
            raise ValueError(f"Cannot import {case.function}: {error}.") from error
        try:
            with (
                _thread_pools(len(sys.modules)).limit(limits=1),
                _seldom_collecting(),
                hosting(),
                kept_by(answers if ours else None),
            ):
                result = function(**copy.deepcopy(case.arguments))
        except Lost as lost:
            return Done(task.key, lost, faithful=False)
        except Exception as error:
            error.add_note(f"In the case {case}")
            raise
        if faithful := not _differences(task):
            answers.store()
        return Done(task.key, as_json(result, f"The result of {case}"), faithful)


def perform_elsewhere(task: Task) -> Done:
    """`perform` in another process, from which only some exceptions can be sent back."""
    try:
        return perform(task)
    except BaseException as error:
        try:
            sendable = type(pickle.loads(pickle.dumps(error))) is type(error)
        except Exception:
            sendable = False
        if sendable and isinstance(error, Exception) and not is_private(type(error).__module__):
            raise
        last = traceback.extract_tb(error.__traceback__)[-1]
        raise SweepError(
            f"The case {task.case} raised {type(error).__name__}: {error} "
            f"({Path(last.filename).name}, line {last.lineno})."
        ) from None


def perform_remotely(task: Task) -> Done:
    """`perform`, on a machine that has yet to show that it has the same code and files."""
    if different := _differences(task):
        raise SweepError(
            f"A cluster worker is refused, because it differs from this machine in "
            f"{', '.join(different)}. Give it the same code and files, and restart it."
        )
    return perform_elsewhere(task)
