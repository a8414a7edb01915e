"""Whether regret follows the claimed laws: the answer first, then the curves that give it."""

import functools
from collections.abc import Iterator
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes

from adversaries import CLASSES
from reports.page import charts
from reports.page.blocks import Block, Figure, Heading, Paragraph, ResultTable, Section
from reports.players import RIVAL, is_users, split
from reports.sections import sweeps
from reports.sections.sweeps import QUANTITIES
from reports.wording import interval

Json = dict[str, Any]
Laws = dict[tuple[str, str, str], Json]  # by player, part of the battery and class

_OURS = ("bregman++", "correct++ (small)")
_WORST_FIRST = ("refuted", "inconclusive", "holds")
_WIDEST = 0.5  # An interval that is wider than from one law to the next names no exponent.
_CONTROL = {"color": "#777777", "linestyle": ":", "marker": "x"}
# In Table 1: the regret in each class, then the gradients a round, and the base learners.
_TABLE_1 = {
    "metagrad": ("√T", "d log T", "d log T", "1", "O(log T)"),
    "maler": ("√T", "d log T", "log T", "1", "O(log T)"),
    "usc": ("√T", "d log V_T", "log V_T", "O(log T)", "O(log T)"),
    "correct": ("√(V_T log V_T)", "d log V_T", "log V_T", "O(log T)", "O(log T)"),
    "bregman": ("√V_T", "d log V_T", "log V_T", "O(log T)", "O(log T)"),
    "correct++": ("√(V_T log V_T)", "d log V_T", "log V_T", "1", "O(log T)"),
    "bregman++": ("√V_T", "d log V_T", "log V_T", "1", "O(log T)"),
}
_SMALL = "Correct has small constants: (small) is as printed, and (centred) has centred losses."
_METHOD = (
    "A law is tested in two ways, on a few families of sequences for each: the quantity doubles "
    "while T is fixed, and T doubles while the quantity is fixed or grows as log T. Regret is "
    "fitted as a + b(xᵖ − 1)/p, so the exponent p is ½ for a square root and 0 for a logarithm, "
    'and a curve that levels off is "flat". The second test allows p = 0. A table gives the '
    "steepest family's exponent with its 95% interval, or one end if that is wider than ½, and "
    "none if the sweep is inconclusive. The sequences, the fits and the verdicts are those of the "
    "rate claims of unigrad verify. A constant factor, a factor d and the factor √log V_T of "
    "Correct are not measured here."
)


def laws_in(part: Json) -> Laws:
    """For each law, the row of the family that decides it: the worst, and of those the steepest."""

    def rank(row: Json) -> tuple[int, float]:
        return _WORST_FIRST.index(row["verdict"]), -row.get("growth", [2.0])[0]

    found: Laws = {}
    for row in (row for row in part["rows"] if "claim" in row):
        key = row["player"], row["part"], row["class"]
        found[key] = min(found.get(key, row), row, key=rank)
    return found


def section(part: Json) -> Section:
    rows, laws = part["rows"], laws_in(part)
    players = list(dict.fromkeys(player for player, *_ in laws))
    yours = [p for p in players if is_users(p) or p in part.get("learners", ())]
    ours = [player for player in _OURS if player in players and player not in yours]
    first = [*yours, *(player for player in ours if player == _OURS[0])]
    blocks: list[Block] = []
    if first:
        blocks += [_answers(laws, first), Paragraph(_METHOD)]
        blocks += _figures(rows, [*yours, *ours])
        blocks += [Heading("Other methods"), _table_1(laws, rows), _every_law(laws)]
    blocks += sweeps.blocks(rows)
    headline = " ".join(_sentence(laws, p) for p in first if (p, "variation", "convex") in laws)
    return Section("scaling", "Scaling", blocks, headline=headline)


def _law(quantity: str, kind: str) -> str:
    name = QUANTITIES[quantity][0]
    name = f"({name})" if " " in name else name
    return f"√{name}" if kind == CLASSES[0] else f"log {name}"


def _exponent(row: Json) -> str:
    if row["verdict"] == "inconclusive":
        return "–"
    best, low, high = row["growth"]
    if high - low <= _WIDEST:
        return interval(best, low, high)
    end = f"at most {high:.2f}" if row["verdict"] == "holds" else f"at least {low:.2f}"
    return end.replace("-", "−")


def _tests(laws: Laws, player: str, quantity: str, kind: str) -> list[Json]:
    keys = ((player, name, kind) for name in (quantity, f"{quantity}-fixed"))
    return [laws[key] for key in keys if key in laws]


def _verdict(tests: list[Json]) -> str:
    return str(min((row["verdict"] for row in tests), key=_WORST_FIRST.index))


def _sentence(laws: Laws, player: str) -> str:
    words = {"holds": "is", "refuted": "is not", "inconclusive": "may or may not be"}
    verdicts = {kind: _verdict(_tests(laws, player, "variation", kind)) for kind in CLASSES}
    one, two, three = (
        f"{words[verdict]} O({_law('variation', kind)}) on {kind} losses"
        for kind, verdict in verdicts.items()
    )
    return f"On our sequences the regret of {player} {one}, {two}, and {three}."


def _answers(laws: Laws, players: list[str]) -> ResultTable:
    lines = [
        {
            "Method": player,
            "Class": kind,
            "Claimed law": _law(quantity, kind),
            "Verdict": _verdict(tests),
            "Exponent in\nthe quantity": _exponent(tests[0]),
            "Exponent in T,\nwith it held": _exponent(tests[1]),
        }
        for player in players
        for quantity in QUANTITIES
        for kind in CLASSES
        if (tests := _tests(laws, player, quantity, kind))
    ]
    caption = (
        "The laws of Theorem 4, Corollary 2 and Theorem 6, beside the measured exponents: ½ is a "
        "square root and 0 a logarithm. W_T is of order T on all curved losses."
    )
    return ResultTable("scaling-answers", caption, lines, in_summary=True)


def _every_law(laws: Laws) -> ResultTable:
    lines = [
        {
            "Method": player,
            "Class": kind,
            "Against": sweeps.against(*name.partition("-fixed")[:2]),
            "Exponent": _exponent(row),
            "Verdict": row["verdict"],
            "Family": row["family"],
            "Claim": row["claim"] or "–",
            "Remark": row["why"],
        }
        for (player, name, kind), row in laws.items()
    ]
    caption = "Every test, with the family that decides it, and its claim if it has one."
    return ResultTable("scaling-laws", caption, lines, folded=True)


def _table_1(laws: Laws, rows: list[Json]) -> ResultTable:
    lines = []
    for cost in (row for row in rows if split(row.get("cost", ""))[0] in _TABLE_1):
        player = cost["cost"]
        *rates, queries, members = _TABLE_1[split(player)[0]]
        lines.append(line := {"Method": player})
        for kind, rate in zip(CLASSES, rates, strict=True):
            line[kind.capitalize()] = f"O({rate})"
            if tests := _tests(laws, player, "variation", kind):
                line[kind.capitalize()] += (
                    f"\nin V_T: {_exponent(tests[0])}\nin T: {_exponent(tests[1])}"
                    f"\n{_law('variation', kind)}: {_verdict(tests)}"
                )
        line["Gradients"] = f"{queries}\n{cost['queries']:g}"
        line["Base learners"] = f"{members}\n{cost['members']} at T = {cost['rounds']:,}"
    caption = (
        f"In each cell the paper's Table 1, and under it what was measured. {_SMALL} No sequence "
        "here has the lull and strike on which Correct as printed fails."
    )
    return ResultTable("scaling-comparison", caption, lines)


def _figures(rows: list[Json], players: list[str]) -> Iterator[Figure]:
    regrets = {
        (row["player"], row["part"], row["class"], row["family"]): row
        for row in rows
        if "claim" in row and row["player"] in players and "regret" in row
    }
    for quantity, (name, _) in QUANTITIES.items():
        panels = [row for row in rows if row.get("panel", "").removesuffix("-fixed") == quantity]
        caption = (
            f"In each panel the law is a straight line, and a curve that bends upwards breaks it. "
            f"On the left {name} grows at a fixed T. On the right T grows, and {name} does not, or "
            "only as log T. The control lacks the law, and may leave the panel. Regret below 0 is "
            f"drawn as 0. {_SMALL}"
        )
        if panels:
            draw = functools.partial(_draw, panels, regrets, players)
            yield Figure(f"scaling-{quantity}", caption, draw, quantity == "variation")


def _draw(
    panels: list[Json], regrets: dict[Any, Any], players: list[str]
) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(len(panels) // 2, 2, 0.5 + 1.1 * len(panels))
    looks = charts.looks([*players, RIVAL])
    for axes, panel in zip(grid.flat, panels, strict=True):
        place = panel["panel"], panel["class"], panel["family"]
        curves = {p: regrets[p, *place] for p in players if (p, *place) in regrets}
        _panel(axes, panel, curves | {RIVAL: panel["rival"]}, looks)
    charts.legend(figure, looks)
    return figure


def _panel(axes: Axes, panel: Json, curves: dict[str, Json], looks: Json) -> None:
    kind, count = panel["class"], len(panel["control"]["regret"])
    name = QUANTITIES[panel["panel"].removesuffix("-fixed")][1]
    straight: Any = np.sqrt if kind == CLASSES[0] else np.log
    label = rf"$\sqrt{{{name}}}$" if kind == CLASSES[0] else rf"$\log({name})$"
    title = rf"${name} \propto \log T$" if panel["axis"] == "V_T" else f"$T$ = {panel['rounds']:,}"
    if panel["axis"] == "T":
        straight, label, title = np.array, "$T$", f"${name}$ fixed"

    def points(curve: Json) -> tuple[Any, Any]:
        x = panel["x"] or curve["variation"][:count]
        return straight(x), np.maximum(curve["regret"][:count], 0)

    for player, curve in curves.items():
        axes.plot(*points(curve), clip_on=False, **looks[player])
    most = max(points(curve)[1].max() for curve in curves.values())
    x, control = points(panel["control"])
    look = looks[RIVAL] if panel["controller"] == RIVAL else _CONTROL
    axes.plot(x, control, label=f"control: {panel['controller']}", **look)
    axes.legend()
    top = max(most, min(control.max(), max(1.5 * most + 2, 1.3 * control[0])))
    axes.set(title=f"{kind}, {title}", xlabel=label, ylabel="regret", ylim=(0, 1.06 * top))
    if panel["axis"] == "T":
        charts.logarithmic(axes, "x")
