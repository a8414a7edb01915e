"""The meta learner's weights over time, and whether they find the right curvature."""

import functools
import math
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.image import AxesImage

from adversaries import CLASSES
from reports.page import charts
from reports.page.blocks import Block, Figure, Paragraph, ResultTable, Section

Json = dict[str, Any]


def section(part: Json) -> Section:
    rows = part["rows"]
    blocks: list[Block] = [
        Paragraph(
            f"One run of {rows[0]['rounds'][-1]:,} rounds of random signs in each class. The "
            "theorems need only that the method does about as well as the base learner with the "
            "right guess, not that it puts its weight there: any learner that does as well may "
            "take it."
        ),
        Figure(
            "inside-weights",
            "Each base learner's weight over time. From the bottom: the convex learner, the "
            "exp-concave ones and the strongly convex ones, with the guess growing upwards. The "
            "triangle marks the right class, at the guess nearest to the true curvature.",
            functools.partial(_draw, rows),
        ),
        ResultTable(
            "inside-weights",
            "Where the weight is at the end, and the largest share that ever left its first place.",
            [_line(row) for row in rows],
        ),
    ]
    return Section("inside", "Inside a run", blocks)


def _line(row: Json) -> Json:
    last = row["weights"][-1]
    kind, guess = row["members"][int(np.argmax(last))]
    own = [weight for weight, (k, _) in zip(last, row["members"], strict=True) if k == row["class"]]
    return {
        "Method": row["player"],
        "Losses": row["class"],
        "Curvature": row["curvature"],
        "Weight on that class": sum(own),
        "Heaviest learner": kind,
        "Its guess": guess,
        "Its weight": max(last),
        "Weight moved": row["moved"],
    }


def _draw(rows: list[Json]) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(
        len(rows) // 3, 3, 0.5 + 0.48 * len(rows), sharex=True, sharey=True
    )
    for axes, row in zip(grid.flat, rows, strict=True):
        image = _panel(axes, row)
    for axes, kind in zip(grid[0], CLASSES, strict=True):
        axes.set_title(f"{kind} losses")
    for axes, row in zip(grid[:, 0], rows[::3], strict=True):
        axes.set_ylabel(row["player"].replace(" ", "\n"))
    for axes in grid[-1]:
        axes.set_xlabel("round")
    figure.colorbar(image, ax=grid, shrink=0.5, label="weight")
    return figure


def _panel(axes: Axes, row: Json) -> AxesImage:
    members = row["members"]
    order = sorted(range(len(members)), key=lambda i: (CLASSES.index(members[i][0]), members[i][1]))
    decades, norm = math.log10(row["rounds"][-1]), LogNorm(1e-3, 1, clip=True)
    weights = np.maximum(np.array(row["weights"]).T[order], 1e-3)
    extent = (0, decades, -0.5, len(order) - 0.5)
    image = axes.imshow(
        weights, "viridis", norm, aspect="auto", origin="lower", extent=extent, interpolation="none"
    )
    places = {kind: [y for y, i in enumerate(order) if members[i][0] == kind] for kind in CLASSES}
    for kind in CLASSES[1:]:
        axes.axhline(places[kind][0] - 0.5, color="white", linewidth=0.7)
    right = min(places[row["class"]], key=lambda y: abs(members[order[y]][1] - row["curvature"]))
    axes.plot(decades * 1.03, right, "<", color="black", markersize=5, clip_on=False)
    axes.set_yticks([np.mean(places[kind]) for kind in CLASSES], ["convex", "exp", "strong"])
    axes.set_xticks(range(int(decades) + 1), [f"{10**k:,}" for k in range(int(decades) + 1)])
    axes.set_xlim(0, decades)
    axes.grid(False)
    return image
