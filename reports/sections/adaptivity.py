"""UniGrad against `usc`, when V_T is small and when it is not."""

import functools
from statistics import fmean, stdev
from typing import Any

import matplotlib.figure

from checks.rates.growth import MARGIN, Growth, meets
from reports.page import charts
from reports.page.blocks import Answer, Block, Figure, Paragraph, ResultTable, Section, overall
from reports.players import UNIGRAD
from reports.sections import laws
from reports.sections.universality import COMPARABLE_REGRET
from reports.wording import number
from unigrad.common import student

Json = dict[str, Any]

# The runs are paired and nearly alike, so a difference in the sixth digit can be significant.
NOTICEABLE = 0.01


def section(part: Json) -> Section:
    drift, data, *shapes = part["rows"]
    blocks: list[Block] = [
        Paragraph(
            f"The paper's sequence with V_T = O(1) is a linear loss that drifts in ten pieces; "
            f"V_T is {number(drift['variation'])} on average. For V_T = O(T) it names ijcnn1 and "
            f"no loss. Here that is the hinge on {data['data']}, which is outside the "
            f"assumptions, and V_T is at least {number(data['variation'])}. A learner that "
            "follows a drift can beat every fixed point, so regret may be negative."
        ),
        Figure(
            "adaptivity-paper",
            f"The paper's two experiments: the mean and deviation of {len(part['seeds'])} runs.",
            functools.partial(_draw_experiments, drift, data),
            in_summary=True,
        ),
        _experiments(drift, data),
        Figure(
            "adaptivity-families",
            "Our sequences of linear losses, each with the same cap on V_T at every horizon. A "
            "method that adapts to V_T does not grow with T. Curves may coincide.",
            functools.partial(_draw_shapes, shapes),
        ),
        _shapes(shapes),
    ]
    findings = [_beats(drift, "Bregman", UNIGRAD[1::2]), _beats(drift, "Correct", UNIGRAD[::2])]
    findings += [_comparable(data), _separated(shapes)]
    return Section("adaptivity", "Adaptivity", blocks, findings)


def _excess(experiment: Json, player: str) -> tuple[float, float]:
    """The mean of a player's regret less usc's in the same run, and half of its 95% interval."""
    own, rival = (experiment["players"][name]["regret"] for name in (player, "usc"))
    gaps = [a - b for a, b in zip(own, rival, strict=True)]
    return fmean(gaps), student.margin(gaps, 0.025)


def _beats(drift: Json, family: str, players: tuple[str, ...]) -> Answer:
    rival = fmean(drift["players"]["usc"]["regret"])
    gaps = {player: _excess(drift, player) for player in players}
    listed = "; ".join(
        f"{name} {number(mean)} ± {number(half)}" for name, (mean, half) in gaps.items()
    )
    return Answer(
        f"{family} outperforms usc when V_T = O(1).",
        f"The 95% interval of its regret less usc's, paired by run, lies below 0 by at least "
        f"{NOTICEABLE:.0%} of the size of usc's regret.",
        f"The regret of usc is {number(rival)}. Differences: {listed}.",
        overall([mean + half < -NOTICEABLE * abs(rival) for mean, half in gaps.values()]),
    )


def _comparable(data: Json) -> Answer:
    means = {player: fmean(data["players"][player]["regret"]) for player in (*UNIGRAD, "usc")}
    return Answer(
        "UniGrad is comparable to usc when V_T = O(T).",
        f"The mean regret is at most {COMPARABLE_REGRET:g} times usc's.",
        f"Mean regret: {'; '.join(f'{name} {number(mean)}' for name, mean in means.items())}.",
        overall([means[player] <= COMPARABLE_REGRET * means["usc"] for player in UNIGRAD]),
    )


def _growth(shape: Json, player: str) -> Growth:
    """A sequence that turns can pay a learner for following it, so only regret above 0 counts."""
    return laws.fitted(shape["horizons"], [max(r, 0.0) for r in shape["players"][player]["regret"]])


def _separated(shapes: list[Json]) -> Answer:
    def separates(shape: Json) -> bool | None:
        ours, control = (_growth(shape, name) for name in ("bregman", "usc"))
        return meets("logarithmic", ours, control)

    found = [shape["shape"] for shape in shapes if separates(shape)]
    last = [[s["players"][player]["regret"][-1] for player in ("usc", "bregman")] for s in shapes]
    return Answer(
        "On convex losses with a small V_T, usc can grow with T where bregman does not.",
        f"On one of our sequences, the exponent's interval lies above {MARGIN} for usc and "
        "below it for bregman.",
        f"Met by {', '.join(found) or 'none'} of {len(shapes)} sequences. At the last horizon "
        f"usc's regret less bregman's is {number(max(usc - ours for usc, ours in last))} at most.",
        overall([bool(found)]),
    )


def _experiments(drift: Json, data: Json) -> ResultTable:
    lines = []
    for player in drift["players"]:
        line: Json = {"Method": player}
        for title, experiment in (("V_T = O(1)", drift), ("V_T = O(T)", data)):
            regrets = experiment["players"][player]["regret"]
            line[f"{title}\nregret"] = fmean(regrets)
            line[f"{title}\ndeviation"] = stdev(regrets)
            line[f"{title}\nless usc's"] = _excess(experiment, player)[0]
        lines.append(line)
    return ResultTable("adaptivity-paper", "Final regret in the paper's two experiments.", lines)


def _shapes(shapes: list[Json]) -> ResultTable:
    lines = [
        {
            "Sequence": shape["shape"],
            "Method": player,
            "Last regret": found["regret"][-1],
            "Exponent in T": laws.exponent(_growth(shape, player)),
        }
        for shape in shapes
        for player, found in shape["players"].items()
    ]
    caption = "Growth on our sequences. A regret below 0 counts as 0 in the fit."
    return ResultTable("adaptivity-families", caption, lines, folded=True)


def _draw_experiments(drift: Json, data: Json) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(1, 2, 3.1)
    titles = "$V_T = O(1)$: the drift", f"$V_T = O(T)$: hinge on {data['data']}"
    for axes, experiment, title in zip(grid.flat, (drift, data), titles, strict=True):
        charts.regret_curves(axes, experiment, experiment["players"])
        axes.set(title=title, xlabel="round", ylabel="regret")
    charts.legend(figure, drift["players"])
    return figure


def _draw_shapes(shapes: list[Json]) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(2, 3, 4.4, sharex=True)
    for axes, shape in zip(grid.flat, shapes, strict=True):
        for place, (player, found) in enumerate(shape["players"].items()):
            style = charts.look(player)
            axes.plot(shape["horizons"], found["regret"], markevery=(place % 3, 3), **style)
        axes.set_title(f"{shape['shape']}, $V_T$ ≤ {shape['variation']:g}")
        charts.logarithmic(axes, "x")
        charts.signed_logarithmic(axes, "y")
    for axes in grid[-1]:
        axes.set_xlabel("$T$")
    for axes in grid[:, 0]:
        axes.set_ylabel("regret")
    charts.legend(figure, shapes[0]["players"])
    return figure
