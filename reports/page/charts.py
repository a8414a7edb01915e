"""The look that all figures share: a colour and a marker a method, and a dash for its constants."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from reports.players import CENTRED, PRACTICAL, PRINTED, REPAIRED, SMALL, THEORY, split
from reports.wording import number, printable

WIDTH = 7.0  # inches: a page's text width, at which the smallest type is 7 points
STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.titlesize": 8.5,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.2,
    "pdf.fonttype": 42,
    "svg.hashsalt": "unigrad",
}
# Mostly from Paul Tol's schemes for colour-blind readers. The markers tell methods apart in grey.
_LOOKS = {
    "bregman": ("#332288", "s"),
    "bregman++": ("#0077BB", "o"),
    "anytime": ("#33BBEE", "^"),
    "correct": ("#882255", "D"),
    "correct++": ("#CC3311", "v"),
    "game": ("#EE7733", "P"),
    "minimax": ("#117733", "<"),
    "conference": ("#AA4499", "X"),
    "usc": ("#009988", ">"),
    "metagrad": ("#999933", "p"),
    "maler": ("#DDAA33", "h"),
    "oogd": ("#000000", "d"),
    "ogd": ("#888888", "x"),
    "oogd-sc": ("#553311", "*"),
    "ogd-sc": ("#B08D66", "1"),
    "oons": ("#445566", "H"),
    "ons": ("#99AACC", "+"),
}
# For users' own learners, in turn.
_GUESTS = (("#EE3377", "s"), ("#228833", "o"), ("#000000", "^"), ("#EE7733", "D"), ("#AA3377", "v"))
_DASHES = {
    THEORY: "-",
    REPAIRED: "-",
    SMALL: (0, (4, 1.5)),
    PRACTICAL: (0, (5, 1.2, 1, 1.2)),
    CENTRED: (0, (1, 1.2)),
    PRINTED: (0, (2, 1)),
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def look(player: str) -> dict[str, Any]:
    method, constants = split(player)
    colour, marker = _LOOKS.get(method, ("#444444", "."))
    return {
        "color": colour,
        "marker": "" if constants == SMALL else marker,
        "linestyle": _DASHES[constants],
        "markerfacecolor": colour if constants in (THEORY, REPAIRED) else "white",
        "markeredgewidth": 0.7,
    }


def looks(players: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The look of each of the players in one figure. Users' own learners get a bolder line."""
    guests = itertools.cycle(itertools.product(("-", "--", ":"), _GUESTS))
    found = {}
    for player in players:
        found[player] = look(player)
        if split(player)[0] not in _LOOKS:
            found[player]["linestyle"], (colour, marker) = next(guests)
            found[player] |= {"color": colour, "markerfacecolor": colour, "marker": marker}
            found[player]["linewidth"] = 1.8
    return found


def label(player: str) -> str:
    """A user's name as plain text: Matplotlib reads $ as a formula, and hides a leading _."""
    text = printable(player if len(player) <= 32 else f"…{player[-31:]}").replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and its grid of axes. pyplot is not used, so no window or backend is involved."""
    figure = Figure((width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def legend(figure: Figure, players: Iterable[str], extra: Sequence[Any] = ()) -> None:
    handles = [Line2D([], [], label=label(name), **style) for name, style in looks(players).items()]
    handles += extra
    columns = math.ceil(len(handles) / math.ceil(len(handles) / 4))
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, handlelength=3.2)


def logarithmic(axes: Axes, which: str = "xy") -> None:
    """Call it after plotting: an axis of under two decades gets ticks between the powers of ten."""
    for name in which:
        getattr(axes, f"set_{name}scale")("log")
        axis = getattr(axes, f"{name}axis")
        low, high = getattr(axes, f"get_{name}lim")()
        narrow = high < 60 * low
        steps = LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=7)
        axis.set_major_locator(MaxNLocator(4) if high < 4 * low else steps)
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(FuncFormatter(_plain if narrow else power_of_ten))


def doublings(axes: Axes) -> None:
    """A horizontal axis for a sweep, in powers of two."""
    axes.set_xscale("log", base=2)
    low, high = axes.get_xlim()
    if high < 8 * low:
        logarithmic(axes, "x")
        return
    axes.xaxis.set_major_locator(LogLocator(2, numticks=6))
    axes.xaxis.set_major_formatter(FuncFormatter(_power_of_two))


def _power_of_two(value: float, _: object) -> str:
    return f"{value:g}" if value <= 64 else "2" + str(round(math.log2(value))).translate(_RAISED)


def _plain(value: float, _: object) -> str:
    return number(value)


def power_of_ten(value: float, _: object = None) -> str:
    exponent = round(math.log10(value))
    return f"{value:g}" if 0 <= exponent <= 1 else "10" + str(exponent).translate(_RAISED)


def signed_logarithmic(axes: Axes, name: str) -> None:
    """Linear between −1 and 1, for regrets that may be negative."""
    getattr(axes, f"set_{name}scale")("symlog", linthresh=1, linscale=0.6)
    axes.autoscale(axis="x" if name == "x" else "y")
    axis = getattr(axes, f"{name}axis")
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(_plain))


def growth_curve(
    axes: Axes, player: str, x: Sequence[float], y: Sequence[float], growth: Any
) -> None:
    """The measured points, and over the last of them the band of the fitted law."""
    style = look(player)
    axes.plot(x, positive(y), **style)
    ends, floor = x[-len(growth.fitted) :], min((v for v in y if v > 0), default=1.0) / 2
    band = (np.maximum(side, floor) for side in (growth.band_low, growth.band_high))
    axes.fill_between(ends, *band, color=style["color"], alpha=0.18, linewidth=0)
    axes.plot(ends, np.maximum(growth.fitted, floor), color=style["color"], linewidth=0.4)


def positive(values: Iterable[float | None]) -> list[float]:
    """With gaps where a logarithmic axis has no place."""
    return [value if value is not None and value > 0 else math.nan for value in values]


def mean_curves(axes: Axes, summary: Any) -> None:
    """Of a `Comparison`. Bars, unlike bands, stay apart where curves meet."""
    for method, style in looks(summary["method"].unique()).items():
        own = summary[summary["method"] == method]
        bars = None if own["margin"].isna().all() else own["margin"]
        named: Any = {"label": label(method), "capsize": 2, "elinewidth": 0.6}
        axes.errorbar(own["size"], own["mean"], bars, **named, **style)
    if 0 < 8 * summary["size"].min() <= summary["size"].max():
        logarithmic(axes, "x")


def regret_curves(axes: Axes, experiment: dict[str, Any], players: Iterable[str]) -> None:
    """The mean over runs, within one standard deviation."""
    rounds = experiment["checkpoints"]
    for place, (player, style) in enumerate(looks(players).items()):
        mean, spread = (
            np.array(experiment["players"][player][key]) for key in ("mean", "deviation")
        )
        # Markers take turns, so that a curve shows even when another lies on it.
        axes.plot(rounds, mean, markevery=(place % 7, 7), **style)
        axes.fill_between(
            rounds, mean - spread, mean + spread, color=style["color"], alpha=0.12, linewidth=0
        )
    signed_logarithmic(axes, "y")
