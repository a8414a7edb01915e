"""Every claim with its verdict."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from checks import Claim, Result

Json = dict[str, Any]

_ABOUT = ("number", "statement", "latex", "assumptions", "kind", "note")


def about(claim: Claim) -> Json:
    told = {field: str(getattr(claim.about, field)) for field in _ABOUT}
    fixed = {"name": claim.name, "expected": claim.about.expected}
    return fixed | told | {"rests_on": list(claim.about.rests_on)}


def described(claims: Iterable[Claim], results: Iterable[Result]) -> list[Json]:
    """Each result beside what its claim says. A data file is named without its folder."""
    rows = []
    for claim, result in zip(claims, results, strict=True):
        row: Json = about(claim) | result.to_json() | {"as_expected": result.as_expected}
        for inputs in (row["witness"], row["closest"]):
            match inputs:
                case {"data": str(file) | {"file": str(file)}}:
                    inputs["data"] = Path(file).name
        rows.append(row)
    return rows
