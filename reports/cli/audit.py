"""`unigrad audit`."""

import functools
from typing import Annotated, Any

import typer
from typer import Option

from reports import wording
from reports.cli import folders, options, terminal
from reports.players import player_of

Json = dict[str, Any]


def audit(
    methods: Annotated[
        list[str],
        Option("--method", metavar="NAME", help="A method, or file.py:factory. Repeats."),
    ],
    guarantees: Annotated[
        list[str] | None,
        Option(
            "--guarantee",
            metavar="NAME",
            help="One that must hold, such as convex/rounds. Repeats. By default the six in T "
            "and V_T are tried, and none is required.",
        ),
    ] = None,
    effort: Annotated[
        options.Effort, Option(help="Full plays sequences four times as long.")
    ] = options.Effort.QUICK,
    preset: options.Presets = options.Preset.THEORY,
    witnesses: options.Witnesses = None,
    out: options.Out = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    fresh: options.Fresh = False,
    resume: options.Resume = False,
) -> None:
    """Find out which of the paper's guarantees a learner has."""
    saving = folders.Saving()
    with terminal.guarded(resumes=True):
        folders.prepare(out)
        folder = folders.witness_folder(witnesses, out)
        from checks.audits.guarantees import chosen
        from checks.audits.witnesses import save_witness
        from reports.studies.learners import audited

        sweep = terminal.Sweep(jobs, cluster, options.recalling(fresh, resume))
        part, files = audited(
            methods,
            preset.value,
            chosen(guarantees),
            seed=seed,
            effort=effort.value,
            compared=out is not None,
            save=functools.partial(saving, save_witness, folder),
            run=lambda cases: sweep.run("Families", cases),
        )
        saving(folders.publish, out, "learners", part)

    rows = [row for row in part["results"] if row["chosen"]]
    for row in rows:
        for found in row["guarantees"]:
            path = files.get((row["method"], found["name"]))
            found["witness_file"] = str(path) if path else None
    if as_json:
        told = [{key: row[key] for key in row if key != "chosen"} for row in rows]
        terminal.print_json(
            {"seed": seed, "effort": effort.value, "results": told, "recalled": sweep.recalled}
        )
    else:
        for row in rows:
            _show(row)
        terminal.say(wording.recalled(sweep.recalled, sweep.total))
    saving.end()
    lacking = any(found["verdict"] != "holds" for row in rows for found in row["guarantees"])
    if any(row["findings"] for row in rows) or (guarantees and lacking):
        raise typer.Exit(terminal.UNEXPECTED)


def _show(row: Json) -> None:
    terminal.say(player_of(row), "bold")
    lines = [
        [found["name"], terminal.verdict(found["verdict"]), wording.law(found), found["family"]]
        for found in row["guarantees"]
    ]
    terminal.table(["Guarantee", "Verdict", "Fitted law", "On"], lines)
    terminal.say()
    for sentence in row["notes"]:
        terminal.say(sentence)
    for finding in row["findings"]:
        terminal.say(finding, "red")
    for found in row["guarantees"]:
        if found["verdict"] != "holds" and found["message"] not in row["findings"]:
            terminal.say(terminal.text(f"{found['name']}: ", "bold") + found["message"])
        if found["witness_file"]:
            command = wording.replay_command(found["witness_file"], row["method"])
            terminal.say_whole(f"  {command}", "dim")
    terminal.say()
