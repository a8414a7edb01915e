"""The paper's table of games (Table 3), beside the measured laws."""

import functools
from typing import Any

import matplotlib.figure

from checks.rates import controls
from reports.page import charts
from reports.page.blocks import Block, Figure, Paragraph, ResultTable, Section
from reports.players import split
from reports.sections import laws

Json = dict[str, Any]

# The table's entry for Algorithm 6, for usc, and for optimistic descent.
_CLAIMED = {
    ("honest", "bilinear"): {"game": "1", "usc": "√T", "oogd": "1"},
    ("honest", "strongly-convex"): {"game": "1", "usc": "log T", "oogd": "1"},
    ("dishonest", "bilinear"): {"game": "√(T log T)", "usc": "√T", "oogd": "√T"},
    ("dishonest", "strongly-convex"): {"game": "log T", "usc": "log T", "oogd": "√T"},
}


def section(part: Json) -> Section:
    rows, fit = part["rows"], laws.beside_control(part, "play", "game")
    blocks: list[Block] = [
        Paragraph(
            "One random zero-sum game on simplices, bilinear or made strongly convex and concave. "
            "In honest play both sides use the method, and their regrets are summed. In dishonest "
            "play it meets the worst of four opponents: best replies, random moves, moves drawn "
            "from the equilibrium, and a late switch. Each point is the largest regret in any "
            "round. oogd stands in for the table's optimistic method of Syrgkanis and others "
            "(2015). Theorem 7's rate claims play another game, of two moves, at one horizon."
        ),
        Paragraph(
            "The small constants have κ = 2, far below the theorem's. In the strongly convex game "
            "that lets the base learners with the longest steps overshoot, and a longer horizon "
            "adds more of them. So the honest regret rises with T, though within each run it stops "
            "rising after a few hundred rounds. With κ = 4 it does not depend on T."
        ),
        Figure(
            "games-regrets",
            "Regret against the horizon, with the 95% band of each fitted law.",
            functools.partial(_draw, rows),
            in_summary=True,
        ),
        _table(rows),
    ]
    findings = [
        laws.judged(
            f"In one random game, Algorithm 6 has the table of games' rates, with {constants}.",
            {f"{r['play']} {r['game']}": fit(_law(r), r) for r in rows if r["player"] == player},
        )
        for player, constants in (
            ("game", "its theorem's constants"),
            ("game (small)", "small constants"),
        )
    ]
    return Section("games", "Games", blocks, laws.at_effort(findings, part["effort"]))


def _law(row: Json) -> str:
    return controls.in_games(row["game"] != "bilinear", row["play"] == "honest")[0]


def _table(rows: list[Json]) -> ResultTable:
    lines = [
        {
            "Play": row["play"],
            "Game": row["game"],
            "Method": row["player"],
            "Claimed": f"O({_CLAIMED[row['play'], row['game']][split(row['player'])[0]]})",
            "Exponent": laws.exponent(laws.growth_of(row)),
            "Regret": row["regret"][-1],
            "Duality gap": row["duality_gap"],
        }
        for row in rows
    ]
    caption = (
        "The claimed law beside the measured exponent (½ is a square root, 0 a logarithm), and at "
        f"T = {rows[0]['x'][-1]:,} the regret and the duality gap of the average moves."
    )
    return ResultTable("games-laws", caption, lines)


def _draw(rows: list[Json]) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(2, 2, 4.6, sharex=True)
    for axes, (play, game) in zip(grid.flat, _CLAIMED, strict=True):
        for row in rows:
            if (row["play"], row["game"]) == (play, game):
                growth = laws.growth_of(row)
                charts.growth_curve(axes, row["player"], row["x"], row["regret"], growth)
        axes.set(title=f"{play}, {game}", ylabel="sum of regrets" if play == "honest" else "regret")
        charts.logarithmic(axes)
    for axes in grid[-1]:
        axes.set_xlabel("$T$")
    charts.legend(figure, dict.fromkeys(row["player"] for row in rows))
    return figure
