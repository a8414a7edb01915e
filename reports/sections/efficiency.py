"""Time and gradient queries: one gradient against many, and `correct` against `conference`."""

import functools
from typing import Any

import matplotlib.figure

from reports.page import charts
from reports.page.blocks import Answer, Block, Figure, Paragraph, ResultTable, Section, overall
from reports.sections.universality import COMPARABLE_REGRET
from reports.wording import number

Json = dict[str, Any]

FASTER = 0.9
_ONE_AND_MANY = (("correct++", "correct"), ("bregman++", "bregman"))
_WAYS = {"compiled": "compiled gradients", "oracle": "gradients from Python"}


def section(part: Json) -> Section:
    rows = part["rows"]
    lines = [
        {
            "Data": row["data"],
            "Method": method,
            "Base learners": found["members"],
            "Gradients a round": found["queries"],
            "Microseconds, compiled": _microseconds(row, method, "compiled"),
            "Microseconds, from Python": _microseconds(row, method, "oracle"),
            "Regret": found["regret"],
        }
        for row in rows
        for method, found in row["players"].items()
    ]
    blocks: list[Block] = [
        Paragraph(
            f"The logistic loss, with T = {rows[0]['rounds']:,}. Times are processor time for one "
            "round, the best of three runs, after compilation. In the compiled loop a gradient "
            "costs little beside the Newton learners' updates, so the first rounds are also timed "
            "with each gradient coming from a Python function, as a user's own would."
        ),
        Figure("efficiency-times", "Time for one round.", functools.partial(_draw, rows), True),
        ResultTable("efficiency-costs", "The cost of one round, and the final regret.", lines),
    ]
    one = "One gradient a round saves time"
    findings = [_faster(rows, f"{one}, with {_WAYS[way]}.", _ONE_AND_MANY, way) for way in _WAYS]
    claim = "correct is faster than its conference version."
    findings += [_faster(rows, claim, (("correct", "conference"),), "compiled"), _as_good(rows)]
    return Section("efficiency", "Efficiency", blocks, findings)


def _microseconds(row: Json, method: str, way: str) -> float:
    return 1e6 * float(min(row["seconds"][method][way]))


def _faster(rows: list[Json], claim: str, pairs: tuple[tuple[str, str], ...], way: str) -> Answer:
    ratios = {
        f"{new} / {old}": [_microseconds(r, new, way) / _microseconds(r, old, way) for r in rows]
        for new, old in pairs
    }
    listed = "; ".join(
        f"{name} {min(found):.2f} to {max(found):.2f}" for name, found in ratios.items()
    )
    passed: list[bool | None] = [ratio <= FASTER for found in ratios.values() for ratio in found]
    criterion = f"It takes at most {FASTER:.0%} of the time on every data set."
    return Answer(claim, criterion, f"Ratios of times: {listed}.", overall(passed))


def _as_good(rows: list[Json]) -> Answer:
    pairs = {
        one: [(row["players"][one]["regret"], row["players"][many]["regret"]) for row in rows]
        for one, many in _ONE_AND_MANY
    }
    listed = "; ".join(
        f"{one} " + ", ".join(f"{number(new)} against {number(old)}" for new, old in found)
        for one, found in pairs.items()
    )
    return Answer(
        "One gradient a round keeps the regret comparable.",
        f"The regret is at most {COMPARABLE_REGRET:g} times that with many, on every data set.",
        f"Regret: {listed}.",
        overall([new <= COMPARABLE_REGRET * old for found in pairs.values() for new, old in found]),
    )


def _draw(rows: list[Json]) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(len(_WAYS), len(rows), 3.4, sharey=True)
    methods = ["conference", *(method for pair in _ONE_AND_MANY for method in reversed(pair))]
    colours = [charts.look(method)["color"] for method in methods]
    for line, way in zip(grid, _WAYS, strict=True):
        for axes, row in zip(line, rows, strict=True):
            times = [_microseconds(row, method, way) for method in methods]
            bars = axes.barh(methods, times, color=colours)
            axes.bar_label(bars, [number(time) for time in times], padding=2, fontsize=7)
            axes.set(xlim=(0, 1.25 * max(times)), xlabel=f"µs, {_WAYS[way]}")
            axes.grid(False, axis="y")
            axes.set_title(f"{row['data']} ($d$ = {row['features']})" if way == "compiled" else "")
    axes.invert_yaxis()
    return figure
