"""The audit of the learners that a user names, beside UniGrad and its rivals."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from adversaries import Arena, lower_bound
from checks.audits.guarantees import EVERY, Place
from checks.audits.subjects import notes_on, subject_of
from checks.audits.trial import Audit
from checks.engine.result import Result
from checks.rates.battery import DUEL, FAMILIES, SHORT_DUEL
from checks.rates.trends import Measurement
from checks.sweep import Case
from checks.sweep.audits import audit_all
from reports.players import THEORY, named
from reports.studies.plan import Json
from unigrad import Ball
from unigrad.methods.presets import preset_used, recorded

COMPARED = ("bregman++", "maler", "metagrad")


def audited(
    methods: list[str],
    preset: str,
    guarantees: list[str],
    *,
    seed: int,
    effort: str,
    compared: bool,
    save: Callable[[str, str, Result], Path | None],
    run: Callable[[list[Case]], list[Any]],
) -> tuple[Json, dict[tuple[str, str], Path]]:
    """The part of the results, and the witness file of each method and guarantee that has one.

    If `compared`, the methods that the page draws beside them are audited too.
    """
    chosen = [(method, preset_used(method, preset)) for method in methods]
    others = [(method, THEORY) for method in COMPARED if compared]
    duels = {name: _duel_of(name) for name in guarantees if compared}
    notes = {entrant: notes_on(subject_of(*entrant), guarantees) for entrant in chosen + others}
    also = {name: [place] for name, place in duels.items()}
    audits = audit_all(notes, guarantees, also, seed, effort, run)
    files = {
        (entrant[0], name): path
        for entrant in chosen
        for name, result in audits[entrant].results.items()
        if (path := save(*entrant, result))
    }
    rows = [
        _row(*entrant, audit) | {"notes": notes[entrant], "chosen": entrant in chosen}
        for entrant, audit in audits.items()
    ]
    forced = [_forced(name, place, effort) for name, place in duels.items()]
    return {"seed": seed, "effort": effort, "results": rows, "duels": forced}, files


def _duel_of(guarantee: str) -> Place:
    """The family in which an opponent forces the lower bound."""
    kind, part = guarantee.split("/")
    return Place(kind, part, (DUEL if part == "rounds" else SHORT_DUEL).name)


def _forced(guarantee: str, place: Place, effort: str) -> Json:
    arena, sizes = Arena(Ball(2), place.kind), FAMILIES[place.family].sizes(effort)
    lower = [lower_bound(arena, rounds).value for rounds in sizes]
    return {"guarantee": guarantee, "family": place.family, "x": sizes, "lower": lower}


def _row(method: str, preset: str, audit: Audit) -> Json:
    return {
        **recorded(method, preset),
        "player": named(method, preset),
        "guarantees": [_verdict(result) for result in audit.results.values()],
        "findings": list(dict.fromkeys(map(str, audit.faults.values()))),
        "curves": curves(audit.curves),
    }


def _verdict(result: Result) -> Json:
    keys = ("family", "axis", "law", "exponent", "low", "high")
    fit = {key: (result.closest or {}).get(key) for key in keys}
    told = {"name": result.name, "verdict": str(result.verdict), "bound": EVERY[result.name]}
    return told | fit | {"message": result.message}


def curves(measured: dict[Place, Measurement]) -> list[Json]:
    """One for each class and family, though two parts of the battery may share a family."""
    longest_last = sorted(measured.items(), key=lambda item: len(item[1].points))
    once = {(place.kind, place.family): found for place, found in longest_last}
    return [
        {"class": kind, "family": family, "axis": found.family.axis}
        | {"x": found.x, "regret": found.regret}
        | {"growth": [found.growth.exponent, found.growth.low, found.growth.high]}
        for (kind, family), found in sorted(once.items(), key=lambda item: item[0])
    ]
