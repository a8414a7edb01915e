"""`unigrad report`."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from reports.cli import folders, options, terminal
from reports.results import FILE, add_part
from reports.studies import STUDIES
from reports.wording import broke, counted

if TYPE_CHECKING:
    from reports.page.blocks import Section
    from reports.studies.plan import Plan

Json = dict[str, Any]


def report(
    out: Annotated[Path, Option(metavar="DIR", help="Where index.html and the rest go.")],
    studies: Annotated[
        list[str] | None,
        Argument(metavar="[STUDY]...", help=f"By default all: {', '.join(STUDIES)}."),
    ] = None,
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            metavar="NAME",
            help="A method, or file.py:factory, to join audit, scaling and universality. Repeats.",
        ),
    ] = None,
    data: Annotated[
        Path | None,
        Option(metavar="DIR", help="The paper's data sets. By default, scikit-learn's stand in."),
    ] = None,
    effort: Annotated[
        options.Effort, Option(help="The size of the studies.")
    ] = options.Effort.FULL,
    verdict_effort: Annotated[
        options.Effort, Option(help="As --effort of verify, for verdicts and scaling laws.")
    ] = options.Effort.QUICK,
    redraw: Annotated[
        bool, Option("--redraw", help="Run nothing: draw the page again from results.json.")
    ] = False,
    summary: Annotated[
        Path | None, Option(metavar="DIR", help="Also write a Markdown summary with figures there.")
    ] = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    fresh: options.Fresh = False,
    resume: options.Resume = False,
) -> None:
    """Measure the studies, and write them up as one HTML page."""
    methods = list(dict.fromkeys(methods or []))
    saving, parts = folders.Saving(), dict[str, Json]()
    with terminal.guarded(resumes=not redraw):
        names = _chosen(studies or [], redraw)
        _require_usable(methods, names)
        from reports.page.markdown import claim_summary_folder, write_summary
        from reports.page.site import write_site
        from reports.sections import section_of

        sweep = terminal.Sweep(jobs, cluster, options.recalling(fresh, resume))
        if summary is not None:
            claim_summary_folder(summary)
        if not redraw:
            folders.prepare(out)
            plan = _plan(effort, seed, data)
            plan = replace(plan, learners=tuple(methods), verdict_effort=verdict_effort.value)
        for name in [*names, "learners"] if methods and "audit" in names else names:
            if name == "verdicts":
                parts[name] = _verdicts(out, verdict_effort.value, seed, sweep, saving)
            elif name == "learners":
                parts[name] = _learners(out, plan, sweep, saving)
            else:
                parts[name] = {"effort": effort.value} | _study(name, plan, sweep)
            saving(add_part, out, name, parts[name])
        terminal.remark("Drawing the page.")
        drawn = None if saving.failures else saving(write_site, out)
        if drawn and summary is not None:
            saving(write_summary, summary, drawn)
        sections = drawn or [section_of(name, part) for name, part in parts.items()]
    claims = parts["verdicts"]["claims"] if "verdicts" in names else []
    unexpected = [claim["name"] for claim in claims if not claim["as_expected"]]
    broken = [broke(one) for name in names for one in parts[name].get("findings", [])]
    for row in parts["learners"]["results"] if "learners" in parts else []:
        broken += [f"{row['method']}: {finding}" for finding in row["findings"][:1]]
    if sections:
        _show(sections, unexpected, broken, out if drawn else None, sweep.recalled, as_json)
    saving.end()
    if unexpected or broken:
        raise typer.Exit(terminal.UNEXPECTED)


def _require_usable(methods: list[str], studies: list[str]) -> None:
    """So that a mistake in a learner's file shows before the long work."""
    if methods and not {"audit", "scaling", "universality"}.intersection(studies):
        raise ValueError("Only the studies audit, scaling and universality play a --method.")
    for method in methods:
        from checks.audits.guarantees import GUARANTEES
        from checks.audits.subjects import notes_on, subject_of

        notes_on(subject_of(method), GUARANTEES)


def _chosen(studies: list[str], redraw: bool) -> list[str]:
    for name in studies:
        if name not in STUDIES:
            raise ValueError(f"There is no study {name!r}. Choose from {', '.join(STUDIES)}.")
    if redraw and studies:
        raise ValueError(f"--redraw draws all that {FILE} holds. Leave out the studies' names.")
    return [] if redraw else [name for name in STUDIES if name in studies or not studies]


def _plan(effort: options.Effort, seed: int, data: Path | None) -> "Plan":
    from reports.studies.plan import SIZES, Plan, data_in
    from unigrad.data.reading import read_once

    if data is None:
        return Plan(SIZES[effort], seed)
    files = data_in(data)
    for source in files.values():  # so that a broken file shows before the long work
        read_once(source)
    terminal.remark(f"The data sets are {', '.join(files)}.")
    return Plan(SIZES[effort], seed, files)


def _verdicts(
    out: Path, effort: str, seed: int, sweep: terminal.Sweep, saving: folders.Saving
) -> Json:
    """Stored witnesses are not tried, so that the results depend on the seed alone."""
    from checks.engine.witness import save_witness
    from checks.sweep import find_claims, verify_all
    from reports.studies.verdicts import described

    claims = find_claims()
    with sweep.options("Verdicts", len(claims)) as given:
        results = verify_all(seed=seed, effort=effort, **given)
    for result in results:
        if result.witness is not None:
            saving(save_witness, out / "witnesses", result)
    return {"seed": seed, "effort": effort, "claims": described(claims, results)}


def _study(name: str, plan: "Plan", sweep: terminal.Sweep) -> Json:
    from reports.studies.measuring import cases_of, part_of

    return part_of(plan, sweep.run(name.capitalize(), cases_of(name, plan)))


def _learners(out: Path, plan: "Plan", sweep: terminal.Sweep, saving: folders.Saving) -> Json:
    """At quick effort, like the audit study whose table they join."""
    from checks.audits.witnesses import save_witness
    from reports.studies.learners import audited

    return audited(
        list(plan.learners),
        "theory",
        list(plan.sizes.guarantees),
        seed=plan.seed,
        effort="quick",
        compared=True,
        save=functools.partial(saving, save_witness, out / "witnesses"),
        run=lambda cases: sweep.run("Your learners", cases),
    )[0]


def _show(
    sections: list["Section"],
    unexpected: list[str],
    broken: list[str],
    out: Path | None,
    recalled: int,
    as_json: bool,
) -> None:
    findings = [finding for section in sections for finding in section.findings]
    if as_json:
        written = {"page": out and str(out / "index.html"), "results": out and str(out / FILE)}
        told = [finding._asdict() for finding in findings]
        terminal.print_json(
            written
            | {"findings": told, "unexpected": unexpected, "broken": broken, "recalled": recalled}
        )
        return
    for headline in filter(None, (section.headline for section in sections)):
        terminal.say(f"{headline}\n")
    if findings:
        lines = [[finding.claim, finding.outcome] for finding in findings]
        terminal.table(["The paper's claim", "Reproduced"], lines)
        terminal.say()
    if unexpected:
        terminal.say(f"Verdicts that are not as expected: {', '.join(unexpected)}.", "bold red")
    for sentence in broken:
        terminal.say(sentence, "red")
    terminal.say(f"Recalled {counted(recalled, 'result')} from earlier runs.")
    if out is not None:
        terminal.say_whole(f"The report is {out / 'index.html'}")
