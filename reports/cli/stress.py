"""`unigrad stress`."""

import json
import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from reports.cli import folders, options, terminal
from reports.players import player_of
from reports.wording import counted, number, recalled, replay_command

if TYPE_CHECKING:
    from adversaries import DynamicRegret, IntervalRegret, Stress
    from unigrad import Domain

Json = dict[str, Any]


class Kind(StrEnum):
    CONVEX = "convex"
    EXP_CONCAVE = "exp-concave"
    STRONGLY_CONVEX = "strongly-convex"
    EXPERTS = "experts"


class Measure(StrEnum):
    STATIC = "static"
    DYNAMIC = "dynamic"
    INTERVAL = "interval"


class Shape(StrEnum):
    BALL = "ball"
    BOX = "box"
    SIMPLEX = "simplex"


def stress(
    methods: Annotated[
        list[str],
        Option("--method", metavar="NAME", help="A method, or file.py:factory. Repeats."),
    ],
    kind: Annotated[
        Kind,
        Option("--class", metavar="CLASS", help="convex, exp-concave, strongly-convex or experts."),
    ] = Kind.CONVEX,
    rounds: Annotated[int, Option(min=1, metavar="T", help="The length of a sequence.")] = 100,
    variation: Annotated[float | None, Option(metavar="V", help="A cap on V_T.")] = None,
    preset: options.Presets = options.Preset.THEORY,
    domain: Annotated[
        Shape | None, Option(help="A ball, or for experts a simplex. The box is a cube around 0.")
    ] = None,
    dim: Annotated[int, Option(min=1, max=10_000, metavar="D", help="The dimension.")] = 2,
    radius: Annotated[float, Option(metavar="R", help="Of the ball, or half a box's side.")] = 1.0,
    lipschitz: Annotated[float, Option(metavar="G", help="The bound on gradients.")] = 1.0,
    curvature: Annotated[float | None, Option(metavar="C", help="λ or α of curved losses.")] = None,
    smoothness: Annotated[
        float | None, Option(metavar="L", help="What the learner is told; by default the true L.")
    ] = None,
    unconstrained: Annotated[
        bool, Option("--unconstrained", help="Only the comparator must stay in the domain.")
    ] = False,
    score: Annotated[Measure, Option(help="The regret to maximise.")] = Measure.STATIC,
    path_length: Annotated[
        float | None, Option(metavar="P", help="How far the comparator of dynamic regret may move.")
    ] = None,
    interval_length: Annotated[
        int | None, Option(min=1, metavar="N", help="Count only intervals of so many rounds.")
    ] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="A longer round counts as a hang.")
    ] = 10.0,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Sequences to try; by default under a minute's worth.")
    ] = None,
    witnesses: options.Witnesses = None,
    out: options.Out = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    fresh: options.Fresh = False,
    resume: options.Resume = False,
) -> None:
    """Search for the losses that hurt a learner most."""
    saving = folders.Saving()
    with terminal.guarded(resumes=True):
        folders.prepare(out)
        folder = folders.witness_folder(witnesses, out)
        from adversaries import best_restart, plan_restarts
        from adversaries.explaining import course_of
        from checks.sweep.learners import learner_case
        from reports.studies.attacks import described

        usual = Shape.SIMPLEX if kind is Kind.EXPERTS else Shape.BALL
        setting: Json = {
            "domain": _domain(domain or usual, dim, radius),
            "kind": kind.value,
            "rounds": rounds,
            "variation": variation,
            "lipschitz": lipschitz,
            "curvature": curvature,
            "smoothness": smoothness,
            "unconstrained": unconstrained,
            "score": _score(score, path_length, interval_length),
            "timeout": timeout,
            "preset": preset.value,
            "seed": seed,
            "evaluations": evaluations,
        }
        plans = [
            [
                learner_case("adversaries:run_restart", {"task": task}, method)
                for task in plan_restarts(method, **setting)
            ]
            for method in dict.fromkeys(methods)
        ]
        sweep = terminal.Sweep(jobs, cluster, options.recalling(fresh, resume))
        done = iter(sweep.run("Searches", [case for plan in plans for case in plan]))
        found = [best_restart(next(done) for _ in plan) for plan in plans]
        rows, saved = (
            [described(one) for one in found],
            [saving(_save, folder, one) for one in found],
        )
        if out is not None:
            drawn = [
                row | {"course": course_of(one.instance, one.decisions)}
                for row, one in zip(rows, found, strict=True)
            ]
            saving(folders.publish, out, "stress", {"seed": seed, "results": drawn})

    for row, path in zip(rows, saved, strict=True):
        row["witness_file"] = str(path) if path else None
    if as_json:
        terminal.print_json({"seed": seed, "results": rows, "recalled": sweep.recalled})
    else:
        for row, one in zip(rows, found, strict=True):
            show(row)
            if row["witness_file"]:
                command = replay_command(row["witness_file"], one.trial.method)
                terminal.say_whole(f"To play it again: {command}\n")
        terminal.say(recalled(sweep.recalled, sweep.total))
    saving.end()
    if any(map(failed, rows)):
        raise typer.Exit(terminal.UNEXPECTED)


def _domain(shape: Shape, dim: int, radius: float) -> "Domain":
    from unigrad import Ball, Box, Simplex

    if shape is Shape.SIMPLEX:
        return Simplex(dim)
    return Ball(dim, radius) if shape is Shape.BALL else Box([-radius] * dim, [radius] * dim)


def _score(
    score: Measure, path_length: float | None, length: int | None
) -> "DynamicRegret | IntervalRegret | None":
    from adversaries import DynamicRegret, IntervalRegret

    if (score is Measure.DYNAMIC) != (path_length is not None):
        raise ValueError("--score dynamic and --path-length go together. Give both or neither.")
    if length is not None and score is not Measure.INTERVAL:
        raise ValueError("--interval-length needs --score interval.")
    if path_length is not None:
        return DynamicRegret(path_length)
    return IntervalRegret(length) if score is Measure.INTERVAL else None


def _save(folder: Path, found: "Stress") -> Path:
    from unigrad.common.witness_files import write_witness

    name = f"stress {Path(found.trial.method).name}"
    return write_witness(folder, name, json.dumps(found.to_json()) + "\n")


def failed(row: Json) -> bool:
    return row["finding"] is not None or row["exceeds_bound"]


def show(row: Json) -> None:
    cap = "" if row["cap"] is None else f", V_T ≤ {row['cap']:g}"
    losses = "expert advice" if row["class"] == Kind.EXPERTS else f"{row['class']} losses"
    where = f"unconstrained, against {row['domain']}" if row["unconstrained"] else row["domain"]
    terminal.say(
        f"{player_of(row)} on {losses}: {where}, {counted(row['rounds'], 'round')}{cap}",
        "bold",
    )
    if row["finding"]:
        terminal.say(f"Finding: {row['finding']}", "red")
        terminal.say("The witness holds the shortest sequence found that causes it.")
        terminal.say(row["story"])
        return
    terminal.table(["Quantity", ">Value", "Source"], _lines(row))
    terminal.say(row["story"])
    if row["interval"]:
        low, high = (number(end, 5) for end in row["score_interval"] or row["interval"])
        terminal.say(
            f"The regret found is the mean of {row['plays']} plays that the search never saw. "
            f"Its 95% interval is {low} to {high}."
        )
    if row["remark"]:
        terminal.say(row["remark"], "yellow")
    if row["exceeds_bound"]:
        terminal.say("The regret exceeds the theorem's bound.", "bold red")


def _lines(row: Json) -> list[list[str]]:
    search = f"on the sequence below, with V_T = {number(row['variation'], 4)}"
    if score := row["scored_by"]:
        if score["name"] == Measure.DYNAMIC:
            scope = f"path length ≤ {score['path_length']:g}"
        else:
            scope = counted(score["length"], "round") if score["length"] else "any length"
        return [
            [f"{score['name'].capitalize()} regret found", number(row["score"], 5), scope],
            ["Static regret there", number(row["regret"], 5), search],
        ]
    theorem = row["theorem"] or "none applies to this learner and these constants"
    if row["bound"] is not None and row["bound"] >= (row["trivial_bound"] or math.inf):
        theorem += "; vacuous here"
    lines = [
        ["Lower bound", number(row["lower_bound"], 5), row["lower_bound_formula"]],
        ["Regret found", number(row["regret"], 5), search],
        ["Theorem's bound", number(row["bound"], 5), theorem],
    ]
    if row["trivial_bound"] is not None:
        formula = "GT" if row["class"] == Kind.EXPERTS else "GDT"
        lines.append(["Trivial bound", number(row["trivial_bound"], 5), formula])
    return lines
