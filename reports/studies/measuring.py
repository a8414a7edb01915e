"""From a study's name to its part of the results."""

import importlib
from typing import Any

from checks.paper.rates import SMALL_CONSTANTS
from checks.sweep import Case
from reports.players import CONTROL
from reports.studies.plan import STAND_INS, Json, Plan

DIGITS = 7


def cases_of(study: str, plan: Plan) -> list[Case]:
    return list(importlib.import_module(f"reports.studies.{study}").cases(plan))


def part_of(plan: Plan, rows: list[Json]) -> Json:
    """What the cases returned, with what a reader needs to know of the plan."""
    guests, rows = [r for r in rows if "joins" in r], [r for r in rows if "joins" not in r]
    # A learner that broke on one problem is left out of all, since the tables compare across them.
    findings = {
        g["method"]: {"method": g["method"]} | g["finding"] for g in guests if "finding" in g
    }
    for row in (row for row in rows if "broke" in row):
        told = {"method": row["player"], "round": 0, "message": row["why"]}
        findings.setdefault(row["player"], told)
    for guest in (guest for guest in guests if guest["method"] not in findings):
        (host,) = (row for row in rows if [row["data"], row["loss"]] == guest["joins"])
        host["players"][guest["method"]] = guest["runs"]
    return {
        "findings": list(findings.values()),
        "seed": plan.seed,
        "seeds": plan.seeds,
        "stand_ins": tuple(plan.data) == STAND_INS,
        "small_constants": SMALL_CONSTANTS,
        "rows": _rounded([row for row in rows if row.get("player") != CONTROL]),
        "controls": _rounded([row for row in rows if row.get("player") == CONTROL]),
    }


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_rounded(entry) for entry in value]
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) else value
