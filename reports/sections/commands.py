"""The parts that `unigrad run` and `unigrad stress` write."""

import functools
from typing import Any

import matplotlib.figure

from adversaries.explaining import draw
from reports.page import charts
from reports.page.blocks import Block, Figure, Paragraph, ResultTable, Section
from reports.players import player_of
from reports.wording import broke, counted, number, printable

Json = dict[str, Any]


def run(part: Json) -> Section:
    best = min(part["results"], key=lambda result: result["regret"])
    headline = (
        f"On {part['data']} with the {part['loss']} loss, the least regret in "
        f"{counted(part['rounds'], 'round')} is {number(best['regret'])}, by {player_of(best)}."
    )
    order = "drawn with replacement" if part["order"] == "sample" else "played in the file's order"
    size = f"{counted(part['rows'], 'row')} of {counted(part['features'], 'feature')}"
    blocks: list[Block] = [
        Paragraph(" ".join([f"{part['data']} has {size}, {order}.", *part["notes"]]))
    ]
    blocks += [Paragraph(broke(finding)) for finding in part.get("findings", [])]
    if not part["smooth"]:
        outside = "so it is outside the assumptions of every theorem but Proposition 2."
        blocks.append(Paragraph(f"The hinge is not smooth, {outside}"))
    lines = [
        {
            "Data": part["data"],
            "Method": player_of(result),
            "Total loss": result["loss"],
            "Regret": result["regret"],
            "Gradient queries": result["gradient_queries"],
        }
        for result in part["results"]
    ]
    value, gap = f"{part['comparator']['value']:,.2f}", number(part["comparator"]["gap"], 2)
    caption = "The loss so far, less that of the best point for the whole run."
    blocks += [
        Figure("run-regrets", caption, functools.partial(_draw_run, part), in_summary=True),
        ResultTable(
            "run-results",
            f"The best fixed point loses {value}, to within {gap}.",
            lines,
            in_summary=True,
        ),
    ]
    return Section("run", "Your run", blocks, headline=headline)


def stress(part: Json) -> Section:
    results = part["results"]
    lines = [
        {
            "Method": player_of(result),
            "Class": result["class"],
            "Domain": result["domain"],
            "T": result["rounds"],
            "V_T": result["variation"],
            "Lower bound": result["lower_bound"],
            "Regret found": result["regret"],
            "Theorem's bound": result["bound"],
            "Trivial bound": result["trivial_bound"],
        }
        for result in results
    ]
    caption = (
        "The worst regret that the search found. Some sequence forces the lower bound on any "
        "learner, and the trivial bound is GDT, or GT for expert advice."
    )
    blocks: list[Block] = [ResultTable("stress-results", caption, lines, in_summary=True)]
    for place, result in enumerate(results, 1):
        if "course" in result:
            caption = f"The worst case of {player_of(result)}. {result['story']}"
            picture = functools.partial(draw, result["course"])
            blocks.append(Figure(f"stress-course{place}", caption, picture))
    return Section("stress", "Stress test", blocks, headline=" ".join(map(_outcome, results)))


def _outcome(result: Json) -> str:
    if result["finding"]:
        return f"{player_of(result)} broke under stress. {result['finding']}"
    if scored := result.get("scored_by"):
        found = f"The worst {scored['name']} regret found for {player_of(result)}"
        return f"{found} is {number(result['score'], 5)}. The table has the usual regret there."
    more = ", which exceeds its theorem's bound" if result["exceeds_bound"] else ""
    if ends := result.get("interval"):
        more += f", as a mean with a 95% interval of {number(ends[0])} to {number(ends[1])}"
    found = (
        f"The worst regret found for {player_of(result)} is {number(result['regret'], 5)}{more}."
    )
    return f"{found} {result.get('remark') or ''}".strip()


def _draw_run(part: Json) -> matplotlib.figure.Figure:
    figure, grid = charts.panels(1, 1, 3.4)
    axes, looks = grid[0, 0], charts.looks(map(player_of, part["results"]))
    for result in part["results"]:
        style = looks[player_of(result)]
        axes.plot([0, *part["checkpoints"]], [0, *result["curve"]], markevery=0.1, **style)
    axes.set_title(printable(f"{part['data']:.70}, {part['loss']}"), parse_math=False)
    axes.set(xlabel="round", ylabel="regret")
    charts.signed_logarithmic(axes, "y")
    charts.legend(figure, map(player_of, part["results"]))
    return figure
