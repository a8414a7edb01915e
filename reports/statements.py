"""Verdicts rolled up: each statement of the paper with the claims under it."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

MEANINGS = {
    "proved": "shown for the whole stated range",
    "holds": "the search found no violation, and could have",
    "vacuous": "no violation, but the bound never came below the trivial one",
    "refuted": "a witness violates it by more than rounding and solver error",
    "inconclusive": "the search could not decide, or the claim raised an error, hung or crashed",
}
_GROUPS = {
    "eq:…": "Proof steps",
    "one-round": "Single rounds",
    "outside": "Borrowed results",
    "from-below": "From below",
    "practical": "Practical preset",
}


@dataclass(frozen=True)
class Group:
    """A statement as printed, if it was checked, and its cases, steps and repairs."""

    title: str
    label: str
    printed: Json | None
    parts: list[Json]


def grouped(claims: list[Json]) -> list[Group]:
    """In the order of the claims. The paper's displayed equations form one group."""
    members: dict[str, list[Json]] = {}
    for claim in claims:
        label = claim["name"].partition("/")[0]
        members.setdefault("eq:…" if label.startswith("eq:") else label, []).append(claim)
    groups = []
    for label, found in members.items():
        printed = next((claim for claim in found if claim["name"] == label), None)
        title = _GROUPS.get(label, str(found[0]["number"]))
        groups.append(Group(title, label, printed, [c for c in found if c is not printed]))
    return groups


def tally(claims: list[Json]) -> str:
    """Such as "2 proved, 9 hold, 1 refuted"."""
    counts = Counter(claim["verdict"] for claim in claims)
    return ", ".join(
        f"{counts[name]} {'hold' if name == 'holds' and counts[name] > 1 else name}"
        for name in MEANINGS
        if counts[name]
    )
