"""Regret along sweeps that no claim is about, so that they have no exponent and no verdict."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import matplotlib.figure

from reports.comparison import Comparison, OneRun
from reports.page import charts
from reports.page.blocks import Block, Figure, Heading, ResultTable

Json = dict[str, Any]
Sweeps = dict[tuple[str, str, str], list[OneRun]]  # by dial, axis and class

# Each in plain text, and as a formula.
QUANTITIES = {
    "variation": ("V_T", "V_T"),
    "small-loss": ("F_T", "F_T"),
    "variance": ("W_T", "W_T"),
    "sea": ("σ² + Σ²", r"\sigma^2 + \Sigma^2"),
}
_DIALS = QUANTITIES | {
    "curvature": ("1/curvature", r"1/\lambda \;\mathrm{or}\; 1/\alpha"),
    "dimension": ("d", "d"),
}
_CAPTIONS = {
    "curvature": "Regret on random signs as the curvature falls. It cannot grow as 1/λ or 1/α for "
    "long, because the convex rate √T takes over.",
    "dimension": "Regret on random signs against the dimension. The exp-concave losses visit every "
    "direction in turn.",
}
_NOTE = "Any bars are 95% intervals. Correct is as printed."
_IN_A_FIGURE = 4  # methods


def against(dial: str, held: object) -> str:
    return f"T, with {_DIALS[dial][0]} held" if held else _DIALS[dial][0]


def _runs(row: Json) -> list[OneRun]:
    """A row is a contest of several players, or else one player's whole curve."""
    if "regrets" in row:
        return Comparison.of([row]).runs
    points = zip(row["x"], row["regret"], strict=True)
    return [OneRun(row["player"], size, 0, regret) for size, regret in points]


def blocks(rows: list[Json]) -> Iterator[Block]:
    rows = [row for row in rows if "dial" in row]
    found: Sweeps = defaultdict(list)
    for row in rows:
        found[row["dial"], row["axis"], row["class"]] += _runs(row)
    yield Heading("Other sweeps")
    for dial, (name, _) in _DIALS.items():
        own = {key: runs for key, runs in found.items() if key[0] == dial}
        players = list(dict.fromkeys(run.method for runs in own.values() for run in runs))
        caption = _CAPTIONS.get(dial, f"The worst regret against {name}, and against T.")
        for letter, start in zip("abcdefgh", range(0, len(players), _IN_A_FIGURE), strict=False):
            draw = functools.partial(_draw, own, players[start : start + _IN_A_FIGURE])
            file = f"scaling-sweep-{dial}" + f"-{letter}" * (len(players) > _IN_A_FIGURE)
            yield Figure(file, f"{caption} {_NOTE}", draw)
    yield ResultTable("scaling-sweeps", "The points of these sweeps.", _lines(found, rows), True)


def _lines(found: Sweeps, rows: list[Json]) -> list[Json]:
    """A whole curve may have been stored with bounds."""
    bounds = {
        (row["dial"], row["axis"], row["class"], row["player"], x): {
            "Bound": up,
            "Lower bound": low,
        }
        for row in rows
        if "bound" in row
        for x, up, low in zip(row["x"], row["bound"], row["lower"], strict=True)
    }
    return [
        {"Method": method, "Class": kind, "Against": against(dial, axis == "rounds")}
        | {"At": float(size), "Regret": float(mean)}
        | bounds.get((dial, axis, kind, method, size), {"Margin": float(margin)})
        for (dial, axis, kind), runs in found.items()
        for method, size, mean, margin in Comparison(runs).summary().itertuples(index=False)
    ]


def _draw(found: Sweeps, players: list[str]) -> matplotlib.figure.Figure:
    shown = {key: [run for run in runs if run.method in players] for key, runs in found.items()}
    keys = sorted((key for key in shown if shown[key]), key=lambda key: key[::-1])
    count = -(-len(keys) // 2)
    figure, grid = charts.panels(count, 2, 0.5 + 2.1 * count)
    for axes, key in itertools.zip_longest(grid.flat, keys):
        if key is None:
            axes.remove()
            continue
        dial, axis, kind = key
        charts.mean_curves(axes, Comparison(shown[key]).summary())
        label = "T" if axis == "rounds" else _DIALS[dial][1]
        axes.set(title=kind, xlabel=f"${label}$", ylabel="regret")
    charts.legend(figure, players)
    return figure
