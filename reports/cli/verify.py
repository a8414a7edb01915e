"""`unigrad verify`."""

import hashlib
import os
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from reports import statements, wording
from reports.cli import folders, options, reading, terminal

if TYPE_CHECKING:
    from checks import Claim
    from unigrad import Dataset

Json = dict[str, Any]

_OTHER_COLUMNS = 36  # characters that a claim's verdict, tightness and cases may take


def verify(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]...", help="Claims to check, each with the claims under it."),
    ] = None,
    printed: Annotated[
        bool, Option("--statements", help="Only the paper's 33 statements, and their repairs.")
    ] = False,
    files: options.ClaimFiles = None,
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="A learner in the place of the paper's: file.py:factory."),
    ] = None,
    data: Annotated[
        str | None,
        Option(metavar="FILE", help="Data for the checks on real data; by default breast-cancer."),
    ] = None,
    effort: Annotated[options.Effort, Option(help="How long to search.")] = options.Effort.QUICK,
    every: Annotated[bool, Option("--all", help="A line for every claim.")] = False,
    proofs: Annotated[bool, Option("--proofs", help="Print each proof in full.")] = False,
    timeout: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="A longer case counts as a hang. 20 for your formulas, else 600.",
        ),
    ] = None,
    witnesses: options.Witnesses = None,
    out: options.Out = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    fresh: options.Fresh = False,
    resume: options.Resume = False,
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
    """Try to break the paper's claims, or your own."""
    asked = reading.given(locals())
    names, files = names or [], files or []
    saving, saved = folders.Saving(), dict[str, Path | None]()
    with terminal.guarded(resumes=True):
        folders.prepare(out)
        folder = folders.witness_folder(witnesses, out)
        from checks.engine.witness import save_witness
        from checks.sweep import verify_all
        from checks.sweep.claims import about_learner, locate
        from checks.sweep.keys import digest
        from reports.studies.verdicts import described

        def save(folder: Any, result: Any) -> None:
            saved[result.name] = saving(save_witness, folder, result)

        if printed and (names or files or method):
            raise ValueError(
                "--statements selects by itself. Leave out names, --file and --method."
            )
        only = _is_a_statement if printed else bool
        located = locate(names, files, method)
        claims, sources = zip(*(pair for pair in located if only(pair[0])), strict=True)
        part: Json = {"seed": seed, "effort": effort.value}
        if method is not None:
            part |= {"method": Path(method).name, "left_out": about_learner(method, names).left_out}
            sources = (os.path.abspath(method),) * len(claims)
        if data is not None:
            dataset = reading.read(data, asked)
            part["data"] = f"{dataset.name} ({_fingerprint(dataset)})"
        elif asked:
            raise ValueError(f"--{next(iter(asked))} says how to read a file. Give --data too.")
        sweep = terminal.Sweep(jobs, cluster, options.recalling(fresh, resume))
        with sweep.options("Claims", len(claims)) as given:
            given |= {"seed": seed, "effort": effort.value, "data": data, "reading": asked}
            results = verify_all(
                names,
                files=files,
                method=method,
                only=only,
                timeout=timeout,
                witnesses=folder,
                save=save,
                **given,
            )
        rows = part["claims"] = described(claims, results)
        for row, source in zip(rows, sources, strict=True):
            if source:  # It tells two files apart, and keeps their folders out of the report.
                row["source"] = digest(source)[:8]
        saving(folders.publish, out, "claims" if files or method else "verdicts", part)

    for row in rows:
        row["witness_file"] = str(path) if (path := saved.get(row["name"])) else None
    if as_json:
        terminal.print_json(part | {"recalled": sweep.recalled})
    else:
        again = [word for file in files for word in ("--file", str(file))]
        again += ["--method", method] if method else []
        for result in results if proofs else ():
            if result.proof:
                terminal.say_whole(f"{result.name}\n{result.proof}\n")
        if names and not (again or every) and (groups := _whole_theorems(rows)):
            _answer(groups)
        else:
            _show(rows, folder, again, selected=bool(names or again), every=every)
        if printed:
            terminal.say(
                f"unigrad verify adds {len(located) - len(claims)} claims in a few minutes: the "
                "theorems' machine proofs, their growth rates, and the steps of their proofs."
            )
        _left_out(part.get("left_out", {}))
        terminal.say(wording.recalled(sweep.recalled, len(rows)))
    saving.end()
    if not all(row["as_expected"] for row in rows):
        raise typer.Exit(terminal.UNEXPECTED)


def _is_a_statement(claim: "Claim") -> bool:
    from checks.paper import STATEMENTS

    label = claim.name.removesuffix("/repaired") if claim.about.kind == "repair" else claim.name
    return label in STATEMENTS


def _fingerprint(dataset: "Dataset") -> str:
    """It tells apart two tables of one name, and two ways of reading one file."""
    return hashlib.sha256(dataset.features.tobytes() + dataset.signs.tobytes()).hexdigest()[:8]


def _left_out(reasons: dict[str, str]) -> None:
    for why in dict.fromkeys(reasons.values()):
        names = [name for name in reasons if reasons[name] == why]
        more = f" and {len(names) - 8} more" if len(names) > 8 else ""
        terminal.say(f"Left out: {', '.join(names[:8])}{more}. {why}")


def _whole_theorems(rows: list[Json]) -> list[statements.Group]:
    """Those that the `rows` are about, unless some row is about anything else."""
    from checks.paper.standing import TRUE_FORMS

    groups = statements.grouped(rows)
    return groups if all(group.printed and group.label in TRUE_FORMS for group in groups) else []


def _answer(groups: list[statements.Group]) -> None:
    from reports.standing import slips, standing

    for group in groups:
        assert group.printed is not None
        terminal.say(f"{group.title} ({group.label})", "bold")
        terminal.say(group.printed["statement"], indent=2)
        answers = standing(group)
        if found := slips(group):
            answers["False steps in its proof"] = "; ".join(found)
        for question, answer in answers.items():
            asked = question if question.endswith("?") else f"{question}:"
            terminal.say(terminal.text(f"{asked} ", "bold") + terminal.text(f"{answer}."), indent=2)
        for row in (group.printed, *group.parts):
            if not row["as_expected"]:
                _in_full(row, [])
        if group.printed["as_expected"] and (file := group.printed["witness_file"]):
            terminal.say_whole(f"  {shlex.join(['unigrad', 'replay', file])}", "dim")
        terminal.say()
    terminal.say("For every claim and witness, add --all.")


def _show(rows: list[Json], folder: Path, again: list[str], *, selected: bool, every: bool) -> None:
    """`again` has the options that a replay needs."""
    files = "--file" in again
    if selected or every:
        _each_claim(rows)
    else:
        _each_statement(rows)
    terminal.say()
    for name, meaning in statements.MEANINGS.items():
        if any(row["verdict"] == name for row in rows):
            terminal.say(terminal.verdict(name) + f": {meaning}.")
    if selected or every:
        terminal.say("Tightness is the largest lhs / rhs found: above 1, the claim is false.")
    unexpected = [row for row in rows if not row["as_expected"]]
    for row in rows:
        if not row["as_expected"] or (selected and row["verdict"] == "refuted"):
            _in_full(row, again)
            _repair(row, rows)
        elif files:  # The message says what a proof rests on, and what the search had to excuse.
            terminal.say(f"{row['name']}: {row['message']}")
    terminal.say()
    terminal.say(f"{wording.counted(len(rows), 'claim')}: {statements.tally(rows)}.", "bold")
    if unexpected:
        terminal.say(
            f"Not as expected: {', '.join(row['name'] for row in unexpected)}.", "bold red"
        )
    else:
        known = not files and any(row["verdict"] == "refuted" for row in rows)
        errata = " The refuted claims are the paper's known errata." if known else ""
        terminal.say(f"Every verdict is the expected one.{errata}", "green")
    if any(row["witness_file"] for row in rows):
        terminal.say_whole(f"Witnesses are in {folder}, and are tried first next time.")
    if not (selected or every):
        terminal.say('For more on one statement: unigrad verify "Theorem 4"')


def _repair(row: Json, rows: list[Json]) -> None:
    if not (row["as_expected"] and row["number"]):
        return
    from checks.paper.statements import repair_of

    for other in rows:
        if other["name"] in (repair_of(row["name"]), f"{row['name']}/proof"):
            said = " ".join(other["statement"].split())
            lead = terminal.text(f"Repair {other['name']}: ", "bold")
            terminal.say(
                lead + terminal.verdict(other["verdict"]) + terminal.text(f". {said}"), indent=2
            )


def _each_statement(rows: list[Json]) -> None:
    lines, others = [], []
    for group in statements.grouped(rows):
        printed = terminal.verdict(group.printed["verdict"]) if group.printed else ""
        own_repair = f"{group.label}/repaired", "repair"
        repairs = [part for part in group.parts if (part["name"], part["kind"]) == own_repair]
        counts = Counter(part["verdict"] for part in group.parts if part not in repairs)
        passed, failed = counts.pop("proved", 0) + counts.pop("holds", 0), counts.pop("refuted", 0)
        others += [f"{group.title} also has {count} {word}." for word, count in counts.items()]
        repair = terminal.verdict(repairs[0]["verdict"]) if repairs else ""
        proofs = [part["verdict"] for part in group.parts if part["kind"] == "proof"]
        if group.printed and set(proofs) == {"proved"}:
            repair = terminal.verdict("proved")
        lines.append([group.title, group.label, printed, repair, passed or "", failed or ""])
    heads = ["Statement", "Label", "Printed", "Ours", ">Pass", ">Fail"]
    legend = "Ours is the statement as we repair it, or as we prove it with explicit constants."
    if any(any(line[4:]) for line in lines):
        legend += (
            " Pass and Fail count the claims under a statement. A refuted step does not refute "
            f"its theorem. {' '.join(others)}"
        )
    else:
        heads = heads[:4]
    terminal.table(heads, [line[: len(heads)] for line in lines])
    terminal.say()
    terminal.say(legend)


def _each_claim(rows: list[Json]) -> None:
    lines = [
        [
            terminal.broken_at_slashes(row["name"], _OTHER_COLUMNS),
            terminal.verdict(row["verdict"]),
            wording.tightness(row["tightness"]),
            f"{row['cases']:,}",
        ]
        for row in rows
    ]
    terminal.table(["Claim", "Verdict", ">Tightness", ">Cases"], lines)


def _in_full(row: Json, again: list[str]) -> None:
    terminal.say()
    expected = "as expected" if row["as_expected"] else f"expected: {row['expected']}"
    number = f" ({row['number']})" if row["number"] else ""
    name = terminal.text(f"{row['name']}{number}: ", "bold")
    terminal.say(name + terminal.verdict(row["verdict"]) + f" ({expected})")
    for sentence in filter(None, (row["statement"], row["note"], row["message"])):
        terminal.say(sentence, indent=2)
    if row["lhs"] is not None:
        terminal.say_whole(f"  lhs = {row['lhs']}\n  rhs = {row['rhs']}")
    if row["closest"] is not None:
        inputs = wording.inputs(row["closest"])
        terminal.say_whole(f"  {'at' if row['witness'] is None else 'witness'} = {inputs}")
    if row["witness_file"]:
        command = shlex.join(["unigrad", "replay", row["witness_file"], *again])
        terminal.say_whole(f"  {command}", "dim")
