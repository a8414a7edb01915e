"""The part that `unigrad audit` writes: the user's learners beside UniGrad and its rivals."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from reports import wording
from reports.page import charts
from reports.page.blocks import Block, Figure, Paragraph, ResultTable, Section
from reports.players import player_of
from reports.sections import audit

Json = dict[str, Any]

_AXES = {"T": "$T$", "V_T": "$V_T$", "d": "$d$"}


def players(part: Json) -> dict[str, Json]:
    """In the form of the audit study's rows, the user's own first."""
    return {
        player_of(row): row | {"guarantees": {found["name"]: found for found in row["guarantees"]}}
        for row in part["results"]
    }


def section(part: Json) -> Section:
    every = players(part)
    chosen = {name: row for name, row in every.items() if row["chosen"]}
    laws = [
        {
            "Method": name,
            "Guarantee": found["name"],
            "Answer": audit.WORDS[found["verdict"]],
            "Fitted law": wording.law(found),
            "Why": found["message"],
        }
        for name, row in chosen.items()
        for found in row["guarantees"].values()
    ]
    blocks: list[Block] = [
        Paragraph(f"{name}: {sentence}")
        for name, row in chosen.items()
        for sentence in (*row["findings"], *row["notes"])
    ]
    blocks += [
        audit.table(
            "learners-guarantees",
            "Which guarantees each learner shows. bregman++ is UniGrad++.Bregman, and maler and "
            "metagrad are earlier universal methods.",
            every,
            in_summary=True,
        ),
        Figure(
            "learners-duels",
            "Regret against an opponent that sees each decision, on the unit disc with G = 1. "
            "Along an axis of hard rounds, in which the opponent plays, T is fixed and V_T grows "
            "in step. No learner can promise a regret below the lower bound. On curved losses it "
            "plays along one line, so those two classes may look alike.",
            functools.partial(_draw_duels, part["duels"], every),
            in_summary=True,
        ),
    ]
    if refuting := list(dict.fromkeys(_refuting(chosen))):
        blocks.append(
            Figure(
                "learners-witnesses",
                "The families of sequences that refute a guarantee. Regret below 0 is drawn as 0.",
                functools.partial(_draw_witnesses, refuting, every),
                in_summary=True,
            )
        )
    blocks += [
        *audit.METHOD,
        ResultTable("learners-laws", "The law and the reason behind each answer.", laws),
    ]
    if any(row["curves"] for row in every.values()):
        blocks.append(audit.curves("learners-curves", every))
    headline = " ".join(_outcome(name, row) for name, row in chosen.items())
    return Section("learners", "Your audit", blocks, headline=headline)


def _outcome(name: str, row: Json) -> str:
    count, lacks = len(row["guarantees"]), audit.with_verdict(row, "refuted")
    shown = f"{name} shows {len(audit.with_verdict(row, 'holds'))} of {count} guarantees"
    shown += f", and lacks {', '.join(lacks)}." if lacks else "."
    return shown + (" It broke on some sequences." if row["findings"] else "")


def _refuting(chosen: dict[str, Json]) -> Iterator[tuple[str, str]]:
    for row in chosen.values():
        for name in audit.with_verdict(row, "refuted"):
            yield name.partition("/")[0], row["guarantees"][name]["family"]


def _curves(axes: Axes, kind: str, family: str, every: dict[str, Json], floor: float) -> None:
    """The user's learners are drawn on top, and a regret that is not above 0 at `floor`."""
    looks = charts.looks(every)
    for name, row in reversed(every.items()):
        for curve in row["curves"]:
            if (curve["class"], curve["family"]) == (kind, family):
                regrets = [regret if regret > 0 else floor for regret in curve["regret"]]
                axes.plot(curve["x"], regrets, clip_on=False, **looks[name])
                axes.set_xlabel(_AXES.get(curve["axis"], curve["axis"]))


def _draw_duels(duels: list[Json], every: dict[str, Json]) -> matplotlib.figure.Figure:
    duels = sorted(duels, key=lambda duel: duel["guarantee"].split("/")[::-1])
    figure, grid = _panels(len(duels))
    for axes, duel in zip(grid, duels, strict=True):
        _curves(axes, duel["guarantee"].partition("/")[0], duel["family"], every, math.nan)
        axes.plot(duel["x"], duel["lower"], color="#777777", linewidth=0.7, zorder=1)
        axes.set_title(duel["guarantee"])
        charts.doublings(axes)
        charts.logarithmic(axes, "y")
        bottom, top = axes.get_ylim()
        axes.set_ylim(bottom / 1.5, top)
        axes.fill_between(duel["x"], bottom / 1.5, duel["lower"], color="#eeeeee", zorder=0)
    key = Patch(facecolor="#eeeeee", edgecolor="#777777", label="below the lower bound")
    charts.legend(figure, every, [key])
    return figure


def _draw_witnesses(
    refuting: list[tuple[str, str]], every: dict[str, Json]
) -> matplotlib.figure.Figure:
    figure, grid = _panels(len(refuting))
    for axes, (kind, family) in zip(grid, refuting, strict=True):
        _curves(axes, kind, family, every, 0.0)
        axes.set_title(f"{kind}, {family}")
        charts.doublings(axes)
        axes.set_ylim(bottom=0)
    charts.legend(figure, every)
    return figure


def _panels(count: int) -> tuple[matplotlib.figure.Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure, grid = charts.panels(rows, columns, 0.8 + 2.1 * rows)
    for axes in grid[:, 0]:
        axes.set_ylabel("regret")
    for axes in grid.flat[count:]:
        axes.remove()
    return figure, list(grid.flat[:count])
