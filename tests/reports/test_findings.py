"""Each answer must follow from the results: other numbers give another answer."""

import pytest

from reports.page.blocks import overall
from reports.sections import adaptivity, audit, efficiency, games, universality


def outcomes(module, part):
    return [finding.outcome for finding in module.section(part).findings]


@pytest.mark.parametrize(
    ("passed", "outcome"),
    [
        ([True, True], "yes"),
        ([True, False], "partly"),
        ([False, None], "no"),
        ([True, None], "undecided"),
    ],
)
def test_outcomes_combine(passed, outcome):
    assert overall(passed) == outcome


def with_exponent(rows, exponent):
    return [row | {"regret": [x**exponent / exponent for x in row["x"]]} for row in rows]


@pytest.mark.parametrize(
    ("exponent", "control", "outcome"),
    [(-0.6, 1.0, "yes"), (1.0, 1.0, "no"), (-0.6, -0.6, "undecided"), (-0.6, None, "undecided")],
)
def test_a_rate_needs_a_control_that_is_rejected(stored, exponent, control, outcome):
    part = stored["parts"]["games"]
    part["rows"] = with_exponent(part["rows"], exponent)
    if control is not None:
        part["controls"] = with_exponent(part["rows"], control)
    assert set(outcomes(games, part | {"effort": "full"})) == {outcome}
    assert set(outcomes(games, part | {"effort": "quick"})) == {"undecided"}


@pytest.mark.parametrize(
    ("factor", "expected"),
    [(1.04, ["yes"] * 4), (1.9, ["yes", "yes", "no", "no"]), (2.1, ["no"] * 4)],
)
def test_universality(stored, factor, expected):
    part = stored["parts"]["universality"]
    for row in part["rows"]:
        for player, runs in row["players"].items():
            runs["loss"] = runs["regret"] = [1.0 if player == row["specialist"] else factor] * 2
    assert outcomes(universality, part) == expected


@pytest.mark.parametrize(
    ("ours", "outcome"), [([8, 18.1, 28], "yes"), ([5, 21, 28], "no"), ([12, 22, 32.1], "no")]
)
def test_outperforming_usc_takes_more_than_a_lower_mean(stored, ours, outcome):
    part = stored["parts"]["adaptivity"]
    for player, runs in part["rows"][0]["players"].items():
        runs["regret"] = [10, 20, 30] if player == "usc" else ours
    assert outcomes(adaptivity, part)[:2] == [outcome] * 2


@pytest.mark.parametrize(("share", "outcome"), [(0.5, "yes"), (0.95, "no")])
def test_saving_time(stored, share, outcome):
    part, steps = stored["parts"]["efficiency"], {"conference": 0, "correct": 1, "bregman": 1}
    for row in part["rows"]:
        for method in row["seconds"]:
            seconds = [share ** steps.get(method, 2)]
            row["seconds"][method] = {"compiled": seconds, "oracle": seconds}
    assert outcomes(efficiency, part)[:3] == [outcome] * 3


@pytest.mark.parametrize(
    ("verdicts", "outcome", "words"),
    [
        (["holds"] * 2, "yes", "shows 2 of the 2"),
        (["holds", "refuted"], "partly", "shows 1 of the 2"),
    ],
)
def test_the_audit_and_the_opening_follow_the_verdicts(verdicts, outcome, words):
    names = ("convex/rounds", "convex/variation")
    found = {name: {"verdict": v, "message": ""} for name, v in zip(names, verdicts, strict=True)}
    lull = {
        "rounds": 256,
        "printed": 3.0,
        "centred": 1.0,
        "bound": 2.0 if outcome == "yes" else 4.0,
    }
    part = {"rows": [{"player": "bregman++", "guarantees": found, "curves": []}, lull]}
    assert outcomes(audit, part) == [outcome]
    first, second, table, figure = audit.opening(part, {})
    assert words in first.text and ("passes the 2" in second.text) == (outcome == "yes")
    assert list(table.rows[0].values())[:4] == [
        "bregman++",
        "yes",
        "yes" if outcome == "yes" else "no",
        "–",
    ]
    assert len(figure.draw().axes) == 4
