"""From a study's name to its part of the results."""

import importlib
from typing import Any

import numpy as np

from checks.paper.rates import SMALL_CONSTANTS
from checks.sweep import Case
from reports.players import CONTROL
from reports.studies.plan import STAND_INS, Json, Plan

DIGITS = 7


def cases_of(study: str, plan: Plan) -> list[Case]:
    return list(importlib.import_module(f"reports.studies.{study}").cases(plan))


def part_of(plan: Plan, rows: list[Json]) -> Json:
    """What the cases returned, with what a reader needs to know of the plan."""
    findings = {one["method"]: one for row in rows[::-1] for one in row.get("findings", [])}
    for row in (row for row in rows if "broke" in row):
        told = {"method": row["player"], "round": 0, "message": row["why"]}
        findings.setdefault(row["player"], told)
    joining = [row for row in rows if "joins" in row]
    rows = [
        row | _joined([one for one in joining if one["joins"].items() <= row.items()], findings)
        for row in rows
        if "joins" not in row
    ]
    return {
        "findings": list(findings.values()),
        "learners": list(plan.learners),
        "seed": plan.seed,
        "seeds": plan.seeds,
        "stand_ins": tuple(plan.data) == STAND_INS,
        "small_constants": SMALL_CONSTANTS,
        "rows": _rounded([row for row in rows if row.get("player") != CONTROL]),
        "controls": _rounded([row for row in rows if row.get("player") == CONTROL]),
    }


def _joined(contests: list[Json], broken: Json) -> Json:
    """What the contests that join one row add to it: each player's regret in every one of them.

    A learner that broke on one problem is left out of all, since the tables compare across them.
    """
    players: Json = {}
    for player in dict.fromkeys(p for one in contests for p in one["regrets"] if p not in broken):
        own = [one for one in contests if player in one["regrets"]]
        players[player] = {"regret": [one["regrets"][player] for one in own]}
        if "curves" in own[0]:
            curves = np.array([one["curves"][player] for one in own])
            players[player] |= {
                "loss": [one["regrets"][player] + one["best"] for one in own],
                "mean": curves.mean(axis=0).tolist(),
                "deviation": curves.std(axis=0, ddof=1).tolist(),
            }
    joined: Json = {"players": players} if contests else {}
    if contests and "curves" in contests[0]:
        joined["checkpoints"] = contests[0]["checkpoints"]
        joined["gap"] = max(one["gap"] for one in contests)
    return joined


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_rounded(entry) for entry in value]
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) else value
