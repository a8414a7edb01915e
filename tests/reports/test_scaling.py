"""The scaling page says what the rate claims say."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from checks import Result, verify
from checks.engine.verdicts import checked_settings
from checks.paper import CLAIMS, claims
from checks.rates import Player
from checks.rates.battery import BATTERY
from checks.sweep import run_cases
from checks.sweep.claims import claim_case
from reports.sections import scaling, section_of
from reports.studies.measuring import cases_of, part_of
from reports.studies.plan import SIZES, Plan
from reports.studies.scaling import law

LEARNERS = """
import unigrad

def descent(domain, lipschitz):
    return unigrad.make("oogd", domain, lipschitz=lipschitz, smoothness=1.0)

class Astray:
    def predict(self):
        return [9.0, 9.0]
    def update(self, gradient):
        pass
"""


def table(section, name):
    (found,) = (block for block in section.blocks if getattr(block, "name", "") == name)
    return found.rows


def on_the_page(plan):
    cases = [case for case in cases_of("scaling", plan) if not case.function.endswith("contest")]
    section = section_of("scaling", part_of(plan, run_cases(cases, jobs=1)))
    return table(section, "scaling-laws")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("effort", "sizes"),
    [
        ("quick", SIZES["quick"]),
        ("quick", replace(SIZES["full"], scaled=SIZES["full"].scaled[:-1])),  # usc has no claim
        ("full", replace(SIZES["quick"], scaled=("bregman++",), quantities=("variance",))),
    ],
    ids=["quick report", "full report", "full verdicts"],
)
def test_each_law_on_the_page_has_the_verdict_of_its_claim(effort, sizes):
    rows = on_the_page(Plan(sizes, verdict_effort=effort))
    shown = {row["Claim"]: row["Verdict"] for row in rows if row["Claim"] != "–"}
    settings = checked_settings(0, effort, None)
    results = run_cases([claim_case(name, settings) for name in shown], jobs=1)
    assert shown == {one.name: one.verdict for one in map(Result.from_json, results)}
    assert {"thm:unigrad-bregman-1grad", "cor:FT-bregman"} & {n.partition("/")[0] for n in shown}
    assert set(shown) <= {claim.name for claim in CLAIMS}
    # The earlier methods' regret grows with T where V_T is fixed, and the page says so.
    rivals = [row for row in rows if row["Claim"] == "–" and row["Against"].startswith("T,")]
    assert all(row["Verdict"] == "refuted" for row in rivals)


@pytest.mark.slow
def test_a_users_learner_gets_its_laws_and_one_that_breaks_is_named(unigrad, monkeypatch):
    monkeypatch.setitem(SIZES, "quick", replace(SIZES["quick"], scaled=("bregman++",)))
    monkeypatch.setitem(SIZES, "quick", replace(SIZES["quick"], quantities=("variation",)))
    Path("mine.py").write_text(LEARNERS)
    words = ["--method", "mine.py:descent", "--method", "mine.py:Astray", "--out", "page"]
    told = unigrad.json("report", "scaling", "--effort", "quick", *words, "--jobs", 1, status=1)
    assert [line.split()[0] for line in told["broken"]] == ["mine.py:Astray"]
    with open("page/scaling-answers.csv", encoding="utf-8") as file:
        verdicts = [(row["Method"], row["Verdict"]) for row in csv.DictReader(file)]
    assert verdicts == [
        *(("mine.py:descent", verdict) for verdict in ("holds", "refuted", "refuted")),
        *[("mine.py:Astray", "inconclusive")] * 3,
        *[("bregman++", "holds")] * 3,
    ]
    (claim,) = claims("Theorem 4/rate/exp-concave/variation", method="mine.py:descent")
    assert unigrad.json("verify", claim.name, *words[:2], status=1)["claims"][0]["verdict"] == (
        "refuted"
    )
    part = json.loads(Path("page/results.json").read_bytes())["parts"]["scaling"]
    figure = next(
        b for b in scaling.section(part).blocks if getattr(b, "name", "").endswith("tion")
    )
    # On convex losses its regret is a multiple of √V_T, which is drawn as a line.
    assert np.corrcoef(*figure.draw().axes[0].lines[0].get_data())[0, 1] > 0.9999


def test_a_law_that_a_method_loses_is_refuted_on_the_page_and_in_its_claim(monkeypatch):
    monkeypatch.setattr("checks.rates.measuring.shared", lambda _, work: work())
    new = Player.new
    monkeypatch.setattr(
        Player, "new", lambda p, *a: new(Player("maler") if p.method == "bregman++" else p, *a)
    )
    (claim,) = claims("Theorem 4/rate/convex/variation-fixed")
    rows = [
        law("bregman++", "convex", "variation-fixed", family.name, 0, "quick")
        for family in BATTERY["convex"]["variation-fixed"].families
    ]
    (line,) = scaling._every_law(scaling.laws_in({"rows": rows})).rows
    assert line["Claim"] == claim.name
    assert line["Verdict"] == verify(claim).verdict == "refuted"


@pytest.mark.parametrize(
    ("verdict", "growth", "shown"),
    [
        ("holds", [0.5, 0.48, 0.53], "0.50 [0.48, 0.53]"),
        ("holds", [-0.4, -1.0, 0.1], "at most 0.10"),
        ("refuted", [0.9, 0.6, 1.5], "at least 0.60"),
        ("inconclusive", [0.42, 0.41, 0.43], "–"),
    ],
)
def test_no_exponent_is_shown_that_the_sweep_does_not_support(verdict, growth, shown):
    row = {"player": "maler", "class": "convex", "part": "variation", "claim": None, "why": ""}
    calm = row | {"family": "calm", "verdict": "holds", "growth": [-1, -1, -1]}
    laws = scaling.laws_in(
        {"rows": [calm, row | {"family": "hard", "verdict": verdict, "growth": growth}]}
    )
    (line,) = scaling._every_law(laws).rows
    assert (line["Family"], line["Exponent"], line["Verdict"]) == ("hard", shown, verdict)


@pytest.mark.slow
def test_a_method_joins_by_its_name_and_only_once(unigrad, monkeypatch):
    few = {"scaled": ("bregman++",), "quantities": ("variance",), "data_rounds": 20}
    monkeypatch.setitem(SIZES, "quick", replace(SIZES["quick"], **few))
    words = ["--method", "oogd", "--method", "bregman++", "--effort", "quick", "--out", "page"]
    shown = unigrad("report", "scaling", "universality", *words, "--jobs", 1).stdout
    assert "On 9 problems of real data" in shown
    with open("page/scaling-answers.csv", encoding="utf-8") as file:
        assert [row["Method"] for row in csv.DictReader(file)] == ["oogd", "bregman++"]
    rows = json.loads(Path("page/results.json").read_bytes())["parts"]["universality"]["rows"]
    assert {len(row["players"][name]["regret"]) for row in rows for name in words[1:4:2]} == {3}
