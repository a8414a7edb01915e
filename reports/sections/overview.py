"""The page's first and last sections: what was found, what is reproduced, and how it was made."""

from typing import Any

from checks.paper.standing import TRUE_FORMS
from reports.page.blocks import Block, Paragraph, ResultTable, Section
from reports.sections import audit, learners
from reports.standing import standing
from reports.statements import grouped

Json = dict[str, Any]

_ON_DATA = ("universality", "adaptivity", "efficiency")
_STAND_INS = (
    "These results use scikit-learn's bundled data, not the paper's. For the paper's, download "
    "svmguide1, ijcnn1 and skin_nonskin from the LIBSVM data page into a folder, and pass it as "
    "--data."
)
_CREDIT = (
    "The data sets are those of the LIBSVM data page (Chang and Lin): svmguide1 by Hsu, Chang and "
    "Lin, from Jan Conrad's astroparticle data; ijcnn1 by Prokhorov, from the IJCNN 2001 "
    "competition; and the UCI Skin Segmentation data by Bhatt and Dhall."
)


def _theorems(claims: list[Json]) -> list[Block]:
    rows = [
        {"Result": group.title} | standing(group)
        for group in grouped(claims)
        if group.printed and group.label in TRUE_FORMS
    ]
    caption = "The paper's theorems, corollaries and propositions."
    return [ResultTable("summary-theorems", caption, rows)] if rows else []


def summary(sections: list[Section], parts: Json) -> Section:
    audited = learners.players(parts["learners"]) if "learners" in parts else {}
    added = {name: row for name, row in audited.items() if row["chosen"]}
    blocks = _theorems(parts["verdicts"]["claims"]) if "verdicts" in parts else []
    blocks += audit.opening(parts["audit"], added) if "audit" in parts else []
    blocks += [Paragraph(section.headline) for section in sections if section.headline]
    if any(
        part.get("effort") == "quick" and "rows" in part
        for name, part in parts.items()
        if name != "scaling"
    ):
        blocks.append(
            Paragraph(
                "This is a quick report. Its experiments are far shorter than the paper's: draw "
                "conclusions about them from --effort full."
            )
        )
    if used := [parts[name]["stand_ins"] for name in _ON_DATA if name in parts]:
        blocks += [Paragraph(_STAND_INS)] * any(used) + [Paragraph(_CREDIT)] * (not all(used))
    return Section("summary", "Summary", blocks)


def answers(sections: list[Section]) -> list[Section]:
    rows = [
        {
            "Claim": f.claim,
            "Reproduced": f.outcome,
            "Criterion": f.criterion,
            "Measured": f.measured,
        }
        for section in sections
        for f in section.findings
    ]
    caption = (
        "The paper's claims about rates and experiments. Each answer is computed from the "
        'criterion, which is ours; "partly" means that some cases meet it and some do not. '
        "Correct is as printed, unless a claim says otherwise."
    )
    table = ResultTable("summary-findings", caption, rows, in_summary=True)
    return [Section("reproduced", "What is reproduced", [table])] if rows else []


def provenance(parts: Json) -> Section:
    alike: dict[tuple[Any, ...], list[str]] = {}
    for name, part in parts.items():
        hardware, versions = part["made_with"]["hardware"], part["made_with"]["versions"]
        machine = f"{hardware['processor']}, {hardware['cores']} cores, {hardware['system']}"
        software = ", ".join(f"{library} {version}" for library, version in versions.items())
        alike.setdefault((part["seed"], part.get("effort", "–"), machine, software), []).append(
            name
        )
    columns = ("Parts", "Seed", "Effort", "Hardware", "Versions")
    rows = [
        dict(zip(columns, (", ".join(names), *key), strict=True)) for key, names in alike.items()
    ]
    caption = "The same seed gives the same results, timings aside."
    return Section(
        "provenance",
        "Provenance",
        [ResultTable("summary-provenance", caption, rows, in_summary=True)],
    )
