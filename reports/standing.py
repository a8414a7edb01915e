"""Whether a numbered statement can be relied on, from the verdicts on all its claims."""

from typing import Any

from adversaries import CLASSES
from checks.paper.standing import TRUE_FORMS
from checks.paper.statements import GRADES, erratum_of, repair_of
from reports.statements import Group, tally

Json = dict[str, Any]


def standing(group: Group) -> dict[str, str]:
    """For one of `TRUE_FORMS`, the answer to each of a reader's questions."""
    assert group.printed is not None
    known, claims = TRUE_FORMS[group.label], [group.printed, *group.parts]
    proved = {claim["name"] for claim in claims if claim["verdict"] == "proved"}
    searched = [claim for claim in claims if claim["verdict"] not in ("refuted", "proved")]
    evidence = known.unproved
    if all(f"{group.label}/proof/{kind}" in proved for kind in CLASSES):
        evidence = "Proved by machine, in all three classes"
    if not all(claim["as_expected"] for claim in claims):
        answer = "Unknown: a verdict is not as expected"
    elif group.printed["verdict"] == "refuted":
        answer = "Not as printed; yes in this form"
    else:
        answer = "Yes" if known.form == "As printed" else "Yes, in this form"
    return {
        "Can I rely on it?": answer,
        "In which form": known.form,
        "Added hypotheses": known.added,
        "Evidence": f"{evidence}. Searched claims: {tally(searched) or 'none'}",
    }


def _is_slip(claim: Json) -> bool:
    return claim["verdict"] == "refuted" and claim["kind"] == "step"


def slips(group: Group) -> list[str]:
    """The false steps in its proof, each with its grade and the verdict on its repair."""
    verdicts = {claim["name"]: claim["verdict"] for claim in group.parts}
    return [
        f"{name} ({GRADES.get(erratum_of(name), 'not a known erratum')}; its repair: "
        f"{verdicts.get(repair_of(name), 'none')})"
        for name in (claim["name"] for claim in group.parts if _is_slip(claim))
    ]
