"""How regret grows: a figure for each family of methods and for each quantity."""

import functools
import itertools
import math
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from reports.page import charts
from reports.page.blocks import Block, Figure, Heading, Paragraph, ResultTable, Section
from reports.players import split
from reports.sections import comparison, laws
from reports.sections.comparison import CLASSES
from reports.wording import interval

Json = dict[str, Any]

# A bound this many times the largest regret would flatten every curve, so it is only stated.
_OFF_SCALE = 3000
_FAMILIES = {
    "bregman": ("The Bregman methods", ("bregman", "bregman++", "anytime")),
    "correct": ("The Correct methods", ("correct", "correct++", "game")),
    "rivals": ("Earlier universal methods", ("metagrad", "maler", "usc", "conference", "minimax")),
    "specialists": ("The specialists", ("oogd", "ogd", "oons", "ons", "oogd-sc", "ogd-sc")),
}
# Each quantity in plain text, and for Matplotlib.
_DIALS = {
    "variation": ("V_T", "$V_T$"),
    "small-loss": ("F_T", "$F_T$"),
    "variance": ("W_T", "$W_T$"),
    "sea": ("σ² + Σ²", "σ² + Σ²"),
    "curvature": ("1/curvature", "1/λ or 1/α"),
    "dimension": ("d", "$d$"),
}
_CAPTIONS = {
    "small-loss": "The small-loss bounds: regret against F_T, and against T at a fixed F_T.",
    "variance": "The variance bounds, on convex losses only: on curved ones W_T is of order T for "
    "every sequence.",
    "sea": "The SEA model: expected regret against the total noise, around a mean that stays put.",
    "curvature": "Regret as the curvature falls, with every round a hard one. It cannot grow as "
    "1/λ or 1/α for long, because the convex rate √T takes over.",
    "dimension": "Regret against the dimension, as a mean over random signs. The exp-concave "
    "losses visit every direction in turn.",
}


def section(part: Json) -> Section:
    rows = part["rows"]
    small = ", ".join(f"{name} = {value:g}" for name, value in part["small_constants"].items())
    blocks: list[Block] = [
        Paragraph(
            "Each point is the worst regret over a few hard sequences on the unit disc with G = 1, "
            "among them an opponent that sees each decision. These curves show the size of the "
            "regret. To tell the methods' guarantees apart takes the sequences of the audit. "
            + laws.EXPLANATION.format(points=len(rows[0]["growth"]["fitted"]))
        ),
        Paragraph(
            "A bare name is a method with its theorem's constants. Those of Correct are so large "
            f"that its weights hardly move, so it is also run with small ones ({small}). No "
            "explicit bound applies to those, nor to the practical preset. The lower bound is "
            "proved for every learner, and only in V_T."
        ),
        Heading("Gradient variation"),
    ]
    for name, (title, methods) in _FAMILIES.items():
        chosen = [r for r in rows if r["dial"] == "variation" and split(r["player"])[0] in methods]
        if chosen:
            caption = f"{title}: regret against V_T at a fixed T, and against T at a fixed V_T."
            draw = functools.partial(_draw, chosen)
            blocks.append(Figure(f"scaling-{name}", caption, draw, name == "bregman"))
    blocks.append(Heading("Other quantities"))
    for dial, caption in _CAPTIONS.items():
        draw = functools.partial(_draw, [row for row in rows if row["dial"] == dial])
        blocks.append(Figure(f"scaling-{dial}", caption, draw))
    blocks += [_laws(rows), Heading("Exponents and costs"), comparison.table(rows)]
    return Section("scaling", "Scaling", blocks, headline=_headline(rows))


def _headline(rows: list[Json]) -> str:
    pairs = [
        (regret, bound)
        for row in rows
        for regret, bound in zip(row["regret"], row["bound"], strict=True)
        if bound is not None
    ]
    return (
        f"In the scaling sweeps, regret exceeds the explicit bound at "
        f"{sum(regret > bound for regret, bound in pairs)} of the {len(pairs):,} points where one "
        f"applies, and reaches {max(regret / bound for regret, bound in pairs):.0%} of it at most."
    )


def _laws(rows: list[Json]) -> ResultTable:
    lines = []
    for row in rows:
        dial, growth, in_rounds = _DIALS[row["dial"]][0], row["growth"], row["axis"] == "rounds"
        lines.append(
            {
                "Method": row["player"],
                "Class": row["class"],
                "Against": f"T at fixed {dial}" if in_rounds else dial,
                "Fitted from": row["x"][-len(growth["fitted"])],
                "To": row["x"][-1],
                "Exponent": laws.exponent(growth),
                "Over all points": interval(*growth["overall"]),
                "Last regret": row["regret"][-1],
                "Bound": row["bound"][-1],
                "Lower bound": row["lower"][-1],
            }
        )
    return ResultTable(
        "scaling-laws", "Every sweep's exponent, with its interval.", lines, folded=True
    )


def _draw(rows: list[Json]) -> matplotlib.figure.Figure:
    kinds = [kind for kind in CLASSES if any(row["class"] == kind for row in rows)]
    sweeps = list(dict.fromkeys(row["axis"] for row in rows))
    shape = (len(sweeps), len(kinds)) if len(kinds) > 1 else (1, len(sweeps))
    figure, grid = charts.panels(*shape, height=0.8 + 2.0 * shape[0])
    places = [(sweep, kind) for sweep in sweeps for kind in kinds]
    for axes, place in zip(grid.flat, places, strict=True):
        _panel(axes, [row for row in rows if (row["axis"], row["class"]) == place])
    for axes, kind in zip(grid[0], itertools.cycle(kinds)):
        axes.set_title(kind)
    for axes in grid[:, 0]:
        axes.set_ylabel("regret")
    key: list[Any] = [Patch(color="grey", alpha=0.3, linewidth=0, label="fitted law, 95% band")]
    if any(any(row["bound"]) for row in rows):
        key.append(Line2D([], [], color="grey", linestyle=":", label="explicit bound"))
    if any(any(row["lower"]) for row in rows):
        key.append(Patch(facecolor="#eeeeee", edgecolor="#777777", label="below the lower bound"))
    charts.legend(figure, sorted({row["player"] for row in rows}), key)
    return figure


def _panel(axes: Axes, rows: list[Json]) -> None:
    for row in rows:
        charts.growth_curve(axes, row["player"], row["x"], row["regret"], row["growth"])
    _bounds(axes, rows)
    first, dial = rows[0], _DIALS[rows[0]["dial"]][1]
    if first["axis"] == "rounds":
        axes.set_xlabel(f"$T$, at {dial} ≤ {max(row['fixed'] for row in rows):.2g}")
    else:
        axes.set_xlabel(f"{dial}, at $T$ = {first['fixed']:,}")
    if any(first["lower"]):
        axes.plot(first["x"], first["lower"], color="#777777", linewidth=0.7, zorder=1)
    charts.logarithmic(axes)
    if axes.texts:
        bottom, top = axes.get_ylim()
        axes.set_ylim(bottom, top * (top / bottom) ** 0.12)
    if any(first["lower"]):
        bottom, _ = axes.set_ylim(axes.get_ylim())
        axes.fill_between(first["x"], bottom, first["lower"], color="#eeeeee", zorder=0)


def _bounds(axes: Axes, rows: list[Json]) -> None:
    ceiling, beyond = _OFF_SCALE * max(max(row["regret"]) for row in rows), []
    for row in (row for row in rows if any(row["bound"])):
        least, colour = min(filter(None, row["bound"])), charts.look(row["player"])["color"]
        if least > ceiling:
            beyond.append((least, row["player"]))
        else:
            axes.plot(row["x"], charts.positive(row["bound"]), ":", color=colour, linewidth=1.0)
    if beyond:
        whose = f"bound of {beyond[0][1]}" if len(beyond) == 1 else f"{len(beyond)} bounds"
        note = f"↑ {whose} ≥ {charts.power_of_ten(10 ** int(math.log10(min(beyond)[0])))}"
        axes.text(0.03, 0.99, note, transform=axes.transAxes, va="top", fontsize=7, color="#555555")
