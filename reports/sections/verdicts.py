"""The claims with their verdicts, the errata first."""

import functools
from typing import Any

from checks.paper.statements import GRADES, UPDATE, erratum_of, repair_of
from reports.page.blocks import Block, Claims, Figure, Heading, Paragraph, ResultTable, Section
from reports.sections.dependencies import draw_dependencies
from reports.statements import MEANINGS, grouped, tally
from reports.wording import counted

Json = dict[str, Any]

_KEY = (
    " ".join(f"{name.capitalize()}: {meaning}." for name, meaning in MEANINGS.items())
    + " Tightness is the largest ratio of the left side to the right that was found."
)


def section(part: Json) -> Section:
    claims = part["claims"]
    groups, by_name = grouped(claims), {claim["name"]: claim for claim in claims}
    printed = [group.printed for group in groups if group.printed and group.printed["number"]]
    blocks: list[Block] = [Paragraph(_KEY)]
    if unexpected := [claim for claim in claims if not claim["as_expected"]]:
        blocks.append(Claims("Verdicts that are not the expected ones", unexpected))
    if errata := [claim for claim in claims if claim["verdict"] == "refuted"]:
        lead = "Each is false as printed, with a witness that unigrad replay evaluates again."
        blocks += [
            Heading("Errata"),
            Paragraph(f"{lead} A refuted step does not refute its theorem."),
        ]
        blocks.append(_errata(errata, by_name))
        for claim in errata:
            repair = by_name.get(repair_of(claim["name"]))
            blocks.append(Claims(_title(claim), [repair] if repair else [], claim, folded=True))
    if any(name in by_name for claim in printed for name in claim["rests_on"]):
        caption = (
            "A mark says that the result in its row rests on the one in its column, and has the "
            "colour of that one's verdict as printed."
        )
        draw = functools.partial(draw_dependencies, printed)
        blocks += [
            Heading("What rests on what"),
            Figure("verdicts-dependencies", caption, draw, True),
        ]
    blocks.append(Heading("Every claim"))
    for group in groups:
        blocks.append(Claims(f"{group.title} ({group.label})", group.parts, group.printed, True))
    blocks.append(_table("verdicts-claims", claims))
    headline = f"{counted(len(claims), 'claim')} about the paper checked: {tally(claims)}."
    if printed:
        headline += (
            f" Of its {counted(len(printed), 'numbered statement')} as printed, {tally(printed)}."
        )
    if serious := [
        c["number"] for c in printed if c["verdict"] == "refuted" and _grade(c) == UPDATE
    ]:
        headline += f" False through a slip in an update rule: {', '.join(serious)}."
    if repairs := [claim for claim in claims if claim["kind"] == "repair"]:
        headline += f" Of the {counted(len(repairs), 'repair')}, {tally(repairs)}."
    if unexpected:
        headline += f" Not as expected: {', '.join(claim['name'] for claim in unexpected)}."
    return Section("verdicts", "Verdicts", blocks, headline=headline)


def own_claims(part: Json) -> Section:
    claims = sorted(part["claims"], key=lambda claim: claim["as_expected"])
    headline = f"{counted(len(claims), 'claim')} from your files: {tally(claims)}."
    blocks: list[Block] = [Paragraph(_KEY), Claims(headline, claims), _table("claims-all", claims)]
    return Section("claims", "Your claims", blocks, headline=headline)


def _title(claim: Json) -> str:
    return f"{_place(claim)} ({claim['name']})"


def _place(claim: Json) -> str:
    """Only a claim under the bare label is the statement itself. An equation is its own place."""
    if claim["kind"] == "statement" or (claim["name"].startswith("eq:") and claim["number"]):
        return str(claim["number"])
    if claim["kind"] == "outside":
        return "A borrowed result"
    return f"A {claim['kind']} for {claim['number']}" if claim["number"] else "A proof step"


def _grade(claim: Json) -> str:
    """A claim that is not a known erratum has no grade, nor has one that was withdrawn."""
    known = claim["expected"] == "refuted"
    return GRADES.get(erratum_of(claim["name"]), "–") if known else "–"


def _errata(errata: list[Json], by_name: Json) -> ResultTable:
    rows = [
        {
            "Claim": claim["name"],
            "In the paper": _place(claim),
            "Grade": _grade(claim),
            "Left side": float(claim["lhs"]),
            "Right side": float(claim["rhs"]),
            "Arithmetic": {"ball": "intervals"}.get(claim["confirmed"], claim["confirmed"]),
            "Repair": by_name.get(repair_of(claim["name"]), {}).get("verdict", "–"),
        }
        for claim in errata
    ]
    caption = (
        "The refuted claims: how serious each is, both sides at the witness, and the arithmetic "
        "that confirms it. A missing hypothesis may also be a missing term."
    )
    return ResultTable("verdicts-errata", caption, rows, in_summary=True)


def _table(name: str, claims: list[Json]) -> ResultTable:
    fields = ("verdict", "expected", "tightness", "cases")
    rows = [{"Claim": c["name"]} | {key.capitalize(): c[key] for key in fields} for c in claims]
    return ResultTable(name, "All verdicts as one table.", rows, folded=True)
