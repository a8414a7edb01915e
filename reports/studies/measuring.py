"""From a study's name to its part of the results."""

import importlib
from typing import Any

from checks.paper.theorems.rates import SMALL_CONSTANTS
from checks.sweep import Case
from reports.players import CONTROL
from reports.studies.plan import STAND_INS, Json, Plan

DIGITS = 7


def cases_of(study: str, plan: Plan) -> list[Case]:
    return list(importlib.import_module(f"reports.studies.{study}").cases(plan))


def part_of(plan: Plan, rows: list[Json]) -> Json:
    """What the cases returned, with what a reader needs to know of the plan."""
    return {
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
