"""From stored results to the sections of the page. Nothing here plays a learner."""

from dataclasses import replace
from typing import Any

from reports.page.blocks import Figure, Paragraph, ResultTable, Section
from reports.sections import (
    adaptivity,
    audit,
    commands,
    efficiency,
    games,
    inside,
    learners,
    overview,
    scaling,
    universality,
    verdicts,
)
from reports.studies import STUDIES

_WRITERS = {
    "claims": verdicts.own_claims,
    "learners": learners.section,
    "run": commands.run,
    "stress": commands.stress,
    "audit": audit.section,
    "verdicts": verdicts.section,
    "scaling": scaling.section,
    "universality": universality.section,
    "adaptivity": adaptivity.section,
    "efficiency": efficiency.section,
    "games": games.section,
    "inside": inside.section,
}
_REPRODUCTIONS = ("universality", "adaptivity", "efficiency", "games", "inside")
_FORM = "Where Correct is shown, it is as printed, unless it has the practical preset."


def section_of(name: str, part: dict[str, Any]) -> Section:
    section = _WRITERS[name](part)
    if name not in _REPRODUCTIONS:
        return section
    # Each caption names the form, since figures and tables are also read apart from the page.
    blocks = [
        replace(block, caption=f"{block.caption} {_FORM}")
        if isinstance(block, Figure | ResultTable)
        else block
        for block in section.blocks
    ]
    return replace(section, blocks=blocks)


def sections_of(results: dict[str, Any]) -> list[Section]:
    parts = {name: results["parts"][name] for name in _WRITERS if name in results["parts"]}
    if not parts:
        raise LookupError("it has no parts")
    displaced = {
        name: part
        for name, part in results["parts"].items()
        if name not in parts and name.partition("-")[0] in parts
    }
    sections = [section_of(name, part) for name, part in parts.items()]
    sections += [_earlier(name, part) for name, part in displaced.items()]
    closing = [*overview.answers(sections), overview.provenance(parts | displaced)]
    return [overview.summary(sections, parts), *sections, *closing]


def _earlier(name: str, part: dict[str, Any]) -> Section:
    """The section of a part such as run-1. Its files get that number too."""
    kind, _, number = name.partition("-")
    section = section_of(kind, part)
    blocks = [
        replace(block, name=f"{block.name}-{int(number)}", in_summary=False)
        if isinstance(block, Figure | ResultTable)
        else block
        for block in section.blocks
    ]
    if kind in STUDIES:  # The summary has the latest answer to each of the paper's claims.
        headline, blocks = "", [Paragraph(section.headline), *blocks]
    else:
        headline = f"Earlier ({number}): {section.headline}"
    return Section(name, f"{section.title}, earlier ({number})", blocks, headline=headline)
