"""The paper's main table (Table 1) as measured, the sequences that decide it, and erratum G1."""

import functools
from collections.abc import Iterator
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes

from checks.audits.guarantees import EVERY, GUARANTEES
from reports.page import charts
from reports.page.blocks import Answer, Block, Figure, Paragraph, ResultTable, Section, overall
from reports.wording import interval, number

Json = dict[str, Any]

WORDS = {"holds": "yes", "refuted": "no", "inconclusive": "undecided"}
_RIVALS = ("metagrad", "maler")
# Each panel's class, family, title and axis, and the players that it sets apart.
_SEPARATIONS = (
    ("convex", "loud-turn", "convex, $V_T$ fixed", "$T$", (*_RIVALS, "oogd")),
    ("exp-concave", "rare-feature", "exp-concave, a rare feature", "$T$", ("oogd", "maler")),
    ("strongly-convex", "isotropic", "strongly convex, $T$ fixed", "$d$", _RIVALS),
)
METHOD = (
    Paragraph(
        "Every method meets the families of sequences of the theorems' rate claims, and more. In "
        "each family one quantity doubles again and again, and the regret is fitted with an "
        "exponent: 1 for a line, ½ for a square root and 0 for a logarithm. A guarantee is "
        "refuted by one family whose exponent is clearly too large, and has come to rest. It is "
        "confirmed if no exponent is too large, a short search finds nothing worse, and the same "
        "families reject a control: the nearest method that lacks it."
    ),
    Paragraph(
        "A yes excludes faster growth on these sequences at these sizes, and no more. In "
        "particular log V_T cannot be told from log T where that grows slowly enough, so a "
        "method may get a yes for a guarantee that no theorem gives it."
    ),
)


def _split(part: Json) -> tuple[dict[str, Json], list[Json]]:
    """The audited players, the simplest first, and the runs on the lull."""
    players = {row["player"]: row for row in reversed(part["rows"]) if "player" in row}
    return players, [row for row in part["rows"] if "player" not in row]


def with_verdict(row: Json, verdict: str) -> list[str]:
    return [name for name, found in row["guarantees"].items() if found["verdict"] == verdict]


def opening(part: Json, added: dict[str, Json]) -> Iterator[Block]:
    """What the page starts with: the findings, the table with any `added` rows, and the picture."""
    players, lulls = _split(part)
    if "bregman++" in players:
        ours = players["bregman++"]
        lacking = [
            f"{rival} lacks {len(with_verdict(players[rival], 'refuted'))}"
            for rival in _RIVALS
            if rival in players
        ]
        yield Paragraph(
            f"UniGrad++.Bregman (bregman++) shows {len(with_verdict(ours, 'holds'))} of the "
            f"{len(ours['guarantees'])} guarantees in the paper's main table. On the same "
            f"sequences, of the earlier universal methods {' and '.join(lacking)}."
        )
    first, last = lulls[0], lulls[-1]
    beyond = (
        f"passes the {number(last['bound'])} that the proof of Theorem 3 gives"
        if last["printed"] > last["bound"]
        else "has yet to reach the bound of Theorem 3 at these sizes"
    )
    yield Paragraph(
        "UniGrad.Correct, as printed, should have logarithmic regret on strongly convex losses. On "
        f"a long lull and then a strike, its regret grows from {number(first['printed'])} to "
        f"{number(last['printed'])}, and {beyond}. With its losses centred it ends at "
        f"{number(last['centred'])}."
    )
    caption = (
        "Which method shows which guarantee on our sequences. A curved specialist is tried only in "
        "its own class. Correct runs with small constants: (small) is as printed, and (centred) "
        "has centred losses."
    )
    yield table("audit-guarantees", caption, added | players)
    yield Figure(
        "audit-separations",
        "Three sequences on which only the methods with the guarantee keep their regret low, and "
        "the counterexample to Correct, with the constants of Theorem 3. Regret below 0 is drawn "
        "as 0.",
        functools.partial(_draw, players, lulls),
    )


def section(part: Json) -> Section:
    players, _ = _split(part)
    reasons = [
        {
            "Method": player,
            "Guarantee": name,
            "Answer": WORDS[found["verdict"]],
            "Why": found["message"],
        }
        for player, row in players.items()
        for name, found in row["guarantees"].items()
        if found["verdict"] != "holds"
    ]
    blocks: list[Block] = list(METHOD)
    if reasons:
        blocks.append(
            ResultTable(
                "audit-witnesses", "The reason for each answer but yes.", reasons, folded=True
            )
        )
    blocks.append(curves("audit-curves", players))
    claims = {
        "Bregman has its rates in T and in V_T.": ("bregman++", "anytime"),
        "Correct as printed has them, with small constants.": ("correct++ (small)",),
        "Correct with centred losses has them, with small constants.": ("correct++ (centred)",),
    }
    findings = [
        _answer(claim, [players[name] for name in names if name in players])
        for claim, names in claims.items()
        if names[0] in players
    ]
    return Section("audit", "Audit", blocks, findings)


def _answer(claim: str, rows: list[Json]) -> Answer:
    verdicts = [found["verdict"] for row in rows for found in row["guarantees"].values()]
    outcomes = [{"holds": True, "refuted": False}.get(verdict) for verdict in verdicts]
    refuted = sorted({name for row in rows for name in with_verdict(row, "refuted")})
    measured = f"Met in {outcomes.count(True)} of {len(outcomes)} cases."
    measured += f" Refuted: {', '.join(refuted)}." if refuted else ""
    return Answer(claim, "The audit confirms all six guarantees.", measured, overall(outcomes))


def curves(name: str, players: dict[str, Json]) -> ResultTable:
    lines = [
        {
            "Method": player,
            "Class": curve["class"],
            "Family": curve["family"],
            "First regret": curve["regret"][0],
            "Last regret": curve["regret"][-1],
            "Exponent": interval(*curve["growth"]),
        }
        for player, row in players.items()
        for curve in row["curves"]
    ]
    return ResultTable(name, "Every family that was played.", lines, folded=True)


def table(
    name: str, caption: str, players: dict[str, Json], in_summary: bool = False
) -> ResultTable:
    def cell(row: Json, name: str) -> str:
        return WORDS[row["guarantees"][name]["verdict"]] if name in row["guarantees"] else "–"

    def heading(name: str) -> str:
        return f"{name.partition('/')[0].capitalize()}\n{EVERY[name].partition(',')[0]}"

    tried = {*GUARANTEES, *(name for row in players.values() for name in row["guarantees"])}
    lines = [
        {"Method": player} | {heading(name): cell(row, name) for name in EVERY if name in tried}
        for player, row in players.items()
    ]
    return ResultTable(name, caption, lines, in_summary=in_summary)


def _draw(players: dict[str, Json], lulls: list[Json]) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(2, 2, 4.8)
    shown: list[str] = []
    for axes, (kind, family, title, axis, names) in zip(grid.flat, _SEPARATIONS, strict=False):
        drawn = {
            name: curve
            for name in (*names, "bregman++")
            for curve in players.get(name, {"curves": []})["curves"]
            if (curve["class"], curve["family"]) == (kind, family)
        }
        # A sweep that was undecided has gone on further than the others.
        count = min((len(curve["x"]) for curve in drawn.values()), default=0)
        for name, curve in drawn.items():
            regrets = [max(regret, 0.0) for regret in curve["regret"][:count]]
            axes.plot(curve["x"][:count], regrets, clip_on=False, **charts.look(name))
        shown += drawn
        axes.set(title=title, xlabel=axis, ylabel="regret")
        if axes.lines:
            charts.logarithmic(axes, "x")
        axes.set_ylim(bottom=0)
    _draw_lull(grid[1, 1], lulls)
    if shown:
        charts.legend(figure, dict.fromkeys(shown))
    return figure


def _draw_lull(axes: Axes, lulls: list[Json]) -> None:
    rounds, style = [row["rounds"] for row in lulls], charts.look("correct++")
    for key, label, look in (
        ("bound", "the proof's bound", {"color": "grey", "linestyle": ":"}),
        ("printed", "correct++ as printed", style),
        ("centred", "with centred losses", style | {"linestyle": "--", "markerfacecolor": "white"}),
    ):
        axes.plot(rounds, [row[key] for row in lulls], label=label, **look)
    axes.set(title="strongly convex, a lull and then a strike", xlabel="$T$", ylabel="regret")
    charts.logarithmic(axes)
    axes.legend(loc="center left", bbox_to_anchor=(0, 0.69))
