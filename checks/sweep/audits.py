"""Auditing learners by name as a sweep, with one case for each task of their trials."""

from collections.abc import Callable, Iterable
from typing import Any

from checks.audits import tasks
from checks.audits.guarantees import Place
from checks.audits.subjects import subject_of
from checks.audits.tasks import Control, Json, Play, Task
from checks.audits.trial import Audit, conducted
from checks.sweep.cases import Case
from checks.sweep.learners import learner_case

Entrant = tuple[str, str]  # a method or file.py:factory, and a preset


def task_of(method: str, preset: str, task: str, fields: list[Any], seed: int, effort: str) -> Json:
    return getattr(tasks, task)(*fields).done(subject_of(method, preset), seed, effort)


def control(kind: str, part: str, seed: int, effort: str) -> Json:
    return Control(kind, part).done(None, seed, effort)


def audit_all(
    entrants: Iterable[Entrant],
    guarantees: list[str],
    also: dict[str, list[Place]],
    seed: int,
    effort: str,
    run: Callable[[list[Case]], list[Any]],
) -> dict[Entrant, Audit]:
    """The verdicts of `checks.audit`. With each guarantee, its families in `also` are played too.

    `run` is `run_cases` with its options.
    """
    settings: Json = {"seed": seed, "effort": effort}

    def case(entrant: Entrant, task: Task) -> Case:
        if isinstance(task, Control):
            return Case(f"{__name__}:control", task._asdict() | settings)
        method, preset = entrant
        named = {"method": method, "preset": preset, "task": type(task).__name__, "fields": task}
        return learner_case(f"{__name__}:task_of", named | settings, method)

    def do(wanted: list[tuple[Entrant, Task]]) -> list[Json]:
        longest_first = sorted(wanted, key=lambda pair: -_rounds(pair[1]))
        done = dict(zip(longest_first, run([case(*pair) for pair in longest_first]), strict=True))
        return [done[pair] for pair in wanted]

    return conducted(entrants, guarantees, also, seed, effort, do)


def _rounds(task: Task) -> int:
    return sum(task.sizes) if isinstance(task, Play) else 2**17
