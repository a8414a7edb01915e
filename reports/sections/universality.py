"""Every data set with every loss: the universal methods against the specialist."""

import functools
from statistics import fmean, geometric_mean, stdev
from typing import Any

import matplotlib.figure
from matplotlib.ticker import MaxNLocator

from reports.page import charts
from reports.page.blocks import Answer, Block, Figure, Paragraph, ResultTable, Section, overall
from reports.players import UNIGRAD, is_users
from reports.wording import broke, number

Json = dict[str, Any]

COMPARABLE_REGRET, COMPARABLE_LOSS = 2.0, 1.05
_PRACTICAL = ("correct++ (practical)", "bregman++ (practical)")
_SPECIALISTS = ("oogd", "oons", "oogd-sc")


def section(part: Json) -> Section:
    rows = part["rows"]
    sizes = {row["data"]: f"{row['rows']:,} × {row['features']}" for row in rows}
    blocks: list[Block] = [
        Paragraph(
            f"Each of {len(part['seeds'])} runs draws {rows[0]['checkpoints'][-1]:,} rows from "
            f"{', '.join(f'{name} ({size})' for name, size in sizes.items())}, and plays on the "
            "unit ball. The specialist is oogd, or oogd-sc for hinge-l2; on the logistic loss "
            "oons is shown too. The hinge is not smooth, so hinge and hinge-l2 are outside the "
            "assumptions of every theorem but Proposition 2. The practical preset is ours, and "
            "was tuned partly on svmguide1."
        ),
        *(Paragraph(f"{broke(one)} It is left out.") for one in part.get("findings", [])),
        Figure(
            "universality-regrets",
            "Final regret, as the mean and standard deviation of the runs. The dashed line is the "
            "specialist's, and the axis is linear between −1 and 1.",
            functools.partial(_draw_regrets, rows),
            in_summary=True,
        ),
        Figure(
            "universality-curves",
            "The loss so far, less that of the best point for the whole run.",
            functools.partial(_draw_curves, rows),
        ),
        _ratios(rows),
        _results(rows),
    ]
    return Section("universality", "Universality", blocks, _findings(rows), _headline(rows))


def _mean(row: Json, player: str, key: str = "regret") -> float:
    return fmean(row["players"][player][key])


def _ratio(row: Json, player: str, key: str = "regret") -> float | None:
    """None where the specialist's own is not above 0."""
    own = _mean(row, row["specialist"], key)
    return _mean(row, player, key) / own if own > 0 else None


def _span(rows: list[Json], player: str, key: str = "regret") -> str:
    ratios = [ratio for row in rows if (ratio := _ratio(row, player, key)) is not None]
    return f"{number(min(ratios, default=None))} to {number(max(ratios, default=None))}"


def _universal(rows: list[Json]) -> list[str]:
    return [player for player in rows[0]["players"] if player not in _SPECIALISTS]


def _headline(rows: list[Json]) -> str:
    return (
        f"On {len(rows)} problems of real data, with the theorems' constants, the regret of "
        f"bregman++ is {_span(rows, 'bregman++')} times the specialist's, and that of correct++ "
        f"as printed {_span(rows, 'correct++')} times. With the practical preset they are "
        f"{_span(rows, _PRACTICAL[1])} and {_span(rows, _PRACTICAL[0])} times."
    )


def _findings(rows: list[Json]) -> list[Answer]:
    def finding(claim: str, players: tuple[str, ...], key: str, factor: float) -> Answer:
        passed: list[bool | None] = [
            None if (ratio := _ratio(row, player, key)) is None else ratio <= factor
            for player in players
            for row in rows
        ]
        spans = "; ".join(f"{player} {_span(rows, player, key)}" for player in players)
        return Answer(
            claim,
            f"The mean {key} is at most {factor:g} times the specialist's on every problem.",
            f"Met in {passed.count(True)} of {len(passed)} cases. Ratios: {spans}.",
            overall(passed),
        )

    families = {"Bregman": UNIGRAD[1::2], "Correct": UNIGRAD[::2]}
    measures = [
        ("regret", "regret", COMPARABLE_REGRET),
        ("cumulative loss", "loss", COMPARABLE_LOSS),
    ]
    return [
        finding(f"{family}'s {words} is comparable to the specialist's.", players, key, factor)
        for words, key, factor in measures
        for family, players in families.items()
    ]


def _ratios(rows: list[Json]) -> ResultTable:
    lines = []
    for player in _universal(rows):
        ratios = {f"{row['data']}\n{row['loss']}": _ratio(row, player) for row in rows}
        usable = [ratio for ratio in ratios.values() if ratio is not None and ratio > 0]
        mean = geometric_mean(usable) if len(usable) == len(ratios) else None
        lines.append({"Method": player} | ratios | {"Geometric mean": mean})
    caption = "Mean regret divided by the specialist's. A negative ratio leaves no geometric mean."
    return ResultTable("universality-ratios", caption, lines, in_summary=True)


def _results(rows: list[Json]) -> ResultTable:
    lines = [
        {
            "Data": row["data"],
            "Loss": row["loss"],
            "Smooth": row["smooth"],
            "Method": player,
            "Mean loss": fmean(runs["loss"]),
            "Loss deviation": stdev(runs["loss"]),
            "Mean regret": fmean(runs["regret"]),
            "Regret deviation": stdev(runs["regret"]),
        }
        for row in rows
        for player, runs in row["players"].items()
    ]
    gap = number(max(row["gap"] for row in rows), 2)
    caption = f"All losses and regrets. Every comparator is certified to within {gap}."
    return ResultTable("universality-results", caption, lines, folded=True)


def _title(row: Json) -> str:
    return f"{row['data']}, {row['loss']}{'' if row['smooth'] else ' (not smooth)'}"


def _draw_regrets(rows: list[Json]) -> matplotlib.figure.Figure:
    players, count = _universal(rows), len(rows) // 3
    looks = charts.looks(players)
    height = 0.4 + count * (0.45 + 0.135 * len(players))
    figure, grid = charts.panels(count, 3, height, sharey=True, sharex=True)
    for axes, row in zip(grid.flat, rows, strict=True):
        colour = charts.look(row["specialist"])["color"]
        axes.axvline(_mean(row, row["specialist"]), color=colour, linestyle="--", linewidth=0.8)
        for y, player in enumerate(players):
            regrets, style = row["players"][player]["regret"], looks[player]
            axes.errorbar(
                fmean(regrets), y, xerr=stdev(regrets), markersize=4.5, elinewidth=0.8, **style
            )
        axes.set_title(_title(row), fontsize=7.5)
    axes.set_yticks(range(len(players)), map(charts.label, players))
    axes.set_ylim(len(players) - 0.4, -0.6)
    charts.signed_logarithmic(axes, "x")
    for axes in grid[-1]:
        axes.set_xlabel("regret")
    return figure


def _draw_curves(rows: list[Json]) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(len(rows) // 3, 3, 0.9 + 0.6 * len(rows), sharex=True)
    players = [*UNIGRAD, *_PRACTICAL, *(p for p in rows[0]["players"] if is_users(p))]
    for axes, row in zip(grid.flat, rows, strict=True):
        charts.regret_curves(axes, row, players + [p for p in _SPECIALISTS if p in row["players"]])
        axes.set_title(_title(row), fontsize=7.5)
        axes.xaxis.set_major_locator(MaxNLocator(3))
    for axes in grid[-1]:
        axes.set_xlabel("round")
    for axes in grid[:, 0]:
        axes.set_ylabel("regret")
    charts.legend(figure, [*players, *_SPECIALISTS])
    return figure
