"""The paper's main table (Table 1) beside the measured exponents and costs."""

from typing import Any

from reports.page.blocks import ResultTable
from reports.players import split
from reports.sections import laws

Json = dict[str, Any]

CLASSES = ("convex", "exp-concave", "strongly-convex")
_CORRECT = ("√(V_T log V_T)", "d log V_T", "log V_T")
_BREGMAN = ("√V_T", "d log V_T", "log V_T")
# The regret in each class, then the gradients a round, and the base learners.
_CLAIMED = {
    "metagrad": ("√T", "d log T", "d log T", "1", "log T"),
    "maler": ("√T", "d log T", "log T", "1", "log T"),
    "usc": ("√T", "d log V_T", "log V_T", "log T", "log T"),
    "conference": (*_CORRECT, "(log T)²", "(log T)²"),
    "correct": (*_CORRECT, "log T", "log T"),
    "bregman": (*_BREGMAN, "log T", "log T"),
    "correct++": (*_CORRECT, "1", "log T"),
    "bregman++": (*_BREGMAN, "1", "log T"),
}


def table(rows: list[Json]) -> ResultTable:
    sweeps = {(r["player"], r["class"], r["axis"]): r for r in rows if r["dial"] == "variation"}
    players = list(dict.fromkeys(player for player, *_ in sweeps))
    lines = []
    for method, (*rates, queries, members) in _CLAIMED.items():
        for player in (player for player in players if split(player)[0] == method):
            line = {"Method": player}
            for kind, rate in zip(CLASSES, rates, strict=True):
                level, rounds = (sweeps[player, kind, axis] for axis in ("level", "rounds"))
                line[kind.capitalize()] = (
                    f"O({rate})\nin V_T: {laws.exponent(level['growth'])}"
                    f"\nin T: {laws.exponent(rounds['growth'])}"
                )
            line["Gradients"] = f"O({queries})\n{level['queries']:g}".replace("O(1)", "1")
            line["Base learners"] = f"O({members})\n{level['members']}"
            lines.append(line)
    caption = (
        "In each cell the paper's claim, and under it what was measured: the exponent p against "
        "V_T at a fixed T and against T at a fixed V_T (½ is a square root and 0 a logarithm), "
        f"and the counts at T = {level['fixed']:,}."
    )
    return ResultTable("scaling-comparison", caption, lines)
