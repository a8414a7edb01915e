"""`unigrad run`."""

import functools
from collections.abc import Callable
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from reports import wording
from reports.cli import folders, options, pace, reading, terminal
from reports.players import constants_of, is_users
from reports.progress import progress
from reports.wording import counted, number

if TYPE_CHECKING:
    from unigrad import Dataset
    from unigrad.experiments import Problem

DEFAULT_METHODS = ("bregman++", "correct++", "anytime")
DEFAULT_ROUNDS = 10_000


class Order(StrEnum):
    SAMPLE = "sample"
    FILE = "file"


def run(
    data: Annotated[str, Argument(metavar="DATA", help="A data file, or a data set's name.")],
    loss: Annotated[
        str, Option(metavar="NAME", help="hinge, logistic, hinge-l2, or another in `unigrad list`.")
    ] = "logistic",
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            metavar="NAME",
            help=f"A method, or file.py:factory. Repeats. By default {', '.join(DEFAULT_METHODS)} "
            "and the loss's specialist.",
        ),
    ] = None,
    preset: options.Presets = options.Preset.THEORY,
    rounds: Annotated[
        int | None,
        Option(min=1, metavar="T", help="By default 10,000, or with --order file every row."),
    ] = None,
    order: Annotated[
        Order, Option(help="Draw rows with replacement, or play each once.")
    ] = Order.SAMPLE,
    out: options.Out = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    drop: reading.Drop = None,
    categories: reading.Categories = None,
    missing: reading.Missing = None,
    totals: reading.Totals = None,
    positive: reading.Positive = None,
    label: reading.Label = None,
    encoding: reading.Encoding = None,
    separator: reading.Separator = None,
    decimal: reading.Decimal = None,
    header: reading.Header = None,
    index: reading.Index = None,
    sheet: reading.Sheet = None,
) -> None:
    """Play methods on a data set, and show their regret."""
    asked = reading.given(locals())
    saving = folders.Saving()
    with terminal.guarded():
        folders.prepare(out)
        if rounds is None and order is Order.SAMPLE:
            rounds = DEFAULT_ROUNDS
        asked["vet"] = functools.partial(_vet, loss, methods or [], preset.value, rounds, order)
        dataset = reading.read(data, asked, regression="--loss squared", measured=loss == "squared")
        part = _play(dataset, loss, methods or [], preset.value, rounds, order.value, seed)
        saving(folders.publish, out if part["results"] else None, "run", part)
    if as_json:
        del part["checkpoints"]
        for result in part["results"]:
            del result["curve"]
        terminal.print_json(part)
    else:
        _show(part)
    saving.end()
    if part["findings"]:
        raise typer.Exit(terminal.UNEXPECTED)


def _vet(
    loss: str,
    methods: list[str],
    preset: str,
    rounds: int | None,
    order: Order,
    rows: int,
    features: int,
) -> None:
    """Refuse a wrong name, or a run that would not fit in memory, before the table is built."""
    from unigrad.experiments import require_learners
    from unigrad.limits import MAX_ROUNDS, MemoryLimitError, require_memory

    if rounds is None or order is Order.FILE:
        rounds = min(rounds or rows, rows)
    ours = [name for name in methods or DEFAULT_METHODS if not is_users(name)]
    try:
        require_learners(ours, loss, min(rounds, MAX_ROUNDS), features, preset=preset)
    except MemoryLimitError as error:
        raise MemoryLimitError(f"{error} To play one, give --method oogd.") from None
    what = f"{rounds:,} rounds on {rows:,} rows of {features:,} features"
    require_memory(8 * features * (2 * rows + rounds), what, "Give fewer --rounds.")


def _seconds(name: str, problem: "Problem", preset: str, seed: int) -> float:
    """How long a method will play, from a few rounds of a learner that is then thrown away."""
    import unigrad

    if is_users(name):
        seconds = _apart(_own_seconds, name, problem, seed)
        return seconds if isinstance(seconds, float) else 0.0
    play = functools.partial(unigrad.run, problem.learner(name, preset=preset), record="totals")
    return pace.playing_seconds(play, problem.losses, grows=name == "anytime")


def _own_seconds(name: str, problem: "Problem", seed: int) -> float:
    """A learner that breaks in the trial will break as soon in the run."""
    from adversaries import Finding
    from adversaries.play import decisions_on, fresh
    from checks.sweep.cases import Lost
    from reports.studies.playing import own_factory

    def play(losses: Any) -> None:
        if isinstance(played := decisions_on(learner, losses, problem.domain), Finding):
            raise Lost(played.message)

    learner = fresh(own_factory(name, problem, seed))
    return pace.playing_seconds(play, problem.losses, grows=False)


def _apart(function: Callable[..., Any], *given: Any) -> Any:
    """A user's learner may end its process, which must not be this one."""
    from adversaries.findings import EXITED, Finding
    from checks.sweep.cases import Lost
    from checks.sweep.local import run_apart

    try:
        return run_apart(function, *given)
    except Lost as lost:
        return Finding(EXITED, 0, f"it {lost.deed}. {lost.remedy}".strip())


def _play(
    dataset: "Dataset",
    loss: str,
    methods: list[str],
    preset: str,
    rounds: int | None,
    order: str,
    seed: int,
) -> dict[str, Any]:
    from adversaries import Finding
    from reports.studies.playing import checkpoints, play, play_own
    from unigrad import best_fixed
    from unigrad.experiments import on_data
    from unigrad.methods.presets import preset_used, recorded

    problem = on_data(*dataset.stream(rounds, order, seed), loss)
    names = list(dict.fromkeys(methods or [*DEFAULT_METHODS, problem.specialist]))
    pace.warn_if_long({name: _seconds(name, problem, preset, seed) for name in names})
    ends, results, findings = checkpoints(len(problem.losses)), [], []
    with progress("Playing", len(names) * len(ends)) as step:
        best = best_fixed(problem.losses, problem.domain)
        for name in names:
            if not is_users(name):
                played = play(
                    problem.learner(name, preset=preset), problem.losses, best, ends, step
                )
                results.append(recorded(name, preset_used(name, preset)) | played)
            elif isinstance(own := _apart(play_own, name, problem, best, ends, seed), Finding):
                findings.append({"method": name} | asdict(own))
            else:
                results.append({"method": name, "preset": None} | own)
    return {
        "data": dataset.name,
        "notes": list(dataset.notes),
        "rows": dataset.features.shape[0],
        "features": dataset.features.shape[1],
        "rounds": len(problem.losses),
        "order": order,
        "seed": seed,
        "loss": loss,
        "smooth": problem.smooth,
        "comparator": {"value": best.value, "gap": best.gap},
        "checkpoints": ends,
        "results": results,
        "findings": findings,
    }


def _show(part: dict[str, Any]) -> None:
    size = f"{counted(part['rows'], 'row')}, {counted(part['features'], 'feature')}"
    drawn = f"sampled with seed {part['seed']}" if part["order"] == "sample" else "in file order"
    terminal.say(f"{part['data']}: {size}", "bold")
    terminal.say(
        f"{counted(part['rounds'], 'round')} {drawn}; {part['loss']} loss on the unit ball."
    )
    terminal.say()
    lines = [
        [
            result["method"],
            constants_of(result) if result["preset"] else "–",
            f"{result['loss']:,.2f}",
            f"{result['regret']:,.2f}",
            f"{result['gradient_queries']:,}",
        ]
        for result in part["results"]
    ]
    terminal.table(["Method", "Preset", ">Total loss", ">Regret", ">Gradient queries"], lines)
    for finding in part["findings"]:
        terminal.say(wording.broke(finding), "red")
    best = part["comparator"]
    terminal.say()
    terminal.say(
        f"Regret is the total loss less that of the best fixed point, {best['value']:,.2f}, "
        f"which is certified to within {number(best['gap'], 2)}."
    )
    if not part["smooth"]:
        terminal.say(
            "The hinge is not smooth, so it is outside the assumptions of every theorem but "
            "Proposition 2.",
            "yellow",
        )
