"""`unigrad audit`, and a user's learner in `run` and `report`."""

import json
from pathlib import Path

import numpy as np
import pytest

import checks
import unigrad as library
from reports.studies.plan import SIZES
from tests.reports.test_studies import TINY

pytestmark = pytest.mark.slow

MINE = """
import sys
import numpy as np

class Descent:
    def __init__(self, domain, horizon, lipschitz):
        self.radius = domain.radius  # so it cannot be made for a box
        self.x, self.step, self.t = domain.centre, 1 / lipschitz / horizon**0.5, 0

    def predict(self):
        return self.x

    def update(self, gradient):
        moved = self.x - self.step * gradient
        self.x = moved / max(1.0, np.linalg.norm(moved) / self.radius)

class Twice(Descent):
    one_gradient = False

    def update(self, gradient):
        super().update((gradient(self.x) + gradient(self.x)) / 2)

class Stuck(Descent):
    def update(self, gradient):
        pass

class Exits(Descent):
    def update(self, gradient):
        self.t += 1
        if self.t == 30:
            sys.exit(0)

def needs_curvature(domain, horizon, curvature):
    return Descent(domain, horizon, 1 / curvature)
"""
ROUNDS = ("--guarantee", "convex/rounds", "--jobs", 1)


@pytest.fixture(autouse=True)
def mine(unigrad):
    Path("mine.py").write_text(MINE)


def test_the_command_gives_the_verdicts_of_the_function_with_witnesses_that_replay(unigrad):
    told = unigrad.json("audit", "--method", "ogd", "--seed", 1, "--jobs", 1)
    (row,) = told["results"]
    alone = checks.audit("ogd", seed=1)
    assert [(g["name"], g["verdict"], g["message"]) for g in row["guarantees"]] == [
        (name, result.verdict, result.message) for name, result in alone.items()
    ]
    assert [g["verdict"] for g in row["guarantees"]] == ["holds"] + ["refuted"] * 5
    assert row["guarantees"][0]["witness_file"] is None
    for found in row["guarantees"][1:]:
        again = unigrad.json("replay", found["witness_file"])
        assert again["violated"] and again["reproduced"]
    other = unigrad.json("replay", row["guarantees"][1]["witness_file"], "--method", "oogd")
    assert not other["violated"] and not other["reproduced"]


def test_a_named_guarantee_must_hold(unigrad):
    assert "√T, p = 0.5" in unigrad("audit", "--method", "mine.py:Descent", *ROUNDS).stdout
    told = unigrad.json("audit", "--method", "mine.py:Stuck", *ROUNDS, status=1)
    (found,) = told["results"][0]["guarantees"]
    assert (found["verdict"], found["law"]) == ("refuted", "linear")
    assert "never runs a Python file" in unigrad.refusal("replay", found["witness_file"])
    assert unigrad.json("replay", found["witness_file"], "--method", "mine.py:Stuck", status=1)
    # Once it is mended, neither the audit nor the witness remembers the old one.
    Path("mine.py").write_text(MINE + "\nStuck = Descent\n")
    unigrad("replay", found["witness_file"], "--method", "mine.py:Stuck")
    unigrad("audit", "--method", "mine.py:Stuck", *ROUNDS)


def test_a_learner_that_breaks_is_a_finding_with_a_witness_and_a_page(unigrad):
    told = unigrad.json("audit", "--method", "mine.py:Exits", "--jobs", 1, status=1)
    (row,) = told["results"]
    assert {found["verdict"] for found in row["guarantees"]} == {"inconclusive"}
    assert "In round 30, update called sys.exit(0) (mine.py, line 31)" in row["findings"][0]
    witness = row["guarantees"][0]["witness_file"]
    assert unigrad.json("replay", witness, "--method", "mine.py:Exits", status=1)["reproduced"]
    unigrad("audit", "--method", "mine.py:Exits", *ROUNDS, "--out", "page", status=1)
    assert "sys.exit(0)" in Path("page/index.html").read_text("utf-8")


def test_names_stay_text_on_the_page(unigrad):
    name = "_<b>$x^$=.py"
    Path(name).write_text(MINE)
    unigrad("audit", "--method", f"{name}:Stuck", *ROUNDS, "--out", "page", status=1)
    page = Path("page/index.html").read_text("utf-8")
    assert "<b>$x" not in page and "_&lt;b&gt;$x^$=.py:Stuck shows 0 of 1" in page
    assert Path("page/figures/learners-witnesses.pdf").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--method", "ogd", "--guarantee", "convex"], "no guarantee 'convex'"),
        (["--method", "ogdd"], "Did you mean ogd"),
        (["--method", "mine.py"], "mine.py:factory"),
        (["--method", "mine.py:absent"], "defines no function"),
        (["--method", "mine.py:needs_curvature", *ROUNDS], "ZeroDivisionError"),
    ],
)
def test_bad_input_is_named(unigrad, words, message):
    assert message in unigrad.refusal("audit", *words)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"guarantee": "convex"}, "no guarantee"),
        ({"found": {}}, "lacks 'part'"),
        ({"found": {"part": "rounds", "family": "chirp"}}, "no family 'chirp'"),
        ({"method": 3}, "must be text"),
    ],
)
def test_a_stored_witness_replays_and_a_damaged_one_is_refused(unigrad, change, message):
    stored = Path(__file__).parent / "stored" / "audit-format-1.json"
    assert unigrad.json("replay", stored)["reproduced"]
    Path("damaged.json").write_text(json.dumps(json.loads(stored.read_text()) | change))
    assert message in unigrad.refusal("replay", "damaged.json")


def test_run_plays_a_users_learner_and_reports_one_that_breaks(unigrad):
    methods = [w for name in ("Descent", "Twice", "Exits") for w in ("--method", f"mine.py:{name}")]
    told = unigrad.json("run", "iris", "--rounds", 100, *methods, "--out", "page", status=1)
    once, twice = told["results"]
    features, labels = library.read_data("iris").stream(100, seed=0)
    x, paid, step = np.zeros(4), 0.0, (1 + np.exp(-1)) / 10
    for row in features * labels[:, None]:
        paid += np.log1p(np.exp(-row @ x))
        x = x + step * row / (1 + np.exp(row @ x))
        x /= max(1.0, np.linalg.norm(x))
    assert once["loss"] == pytest.approx(paid) == twice["loss"]
    assert (once["gradient_queries"], twice["gradient_queries"]) == (100, 200)
    assert [(f["method"], f["kind"], f["round"]) for f in told["findings"]] == [
        ("mine.py:Exits", "exited", 30)
    ]
    assert "mine.py:Exits broke in round 30" in Path("page/index.html").read_text("utf-8")


def test_report_gives_a_users_learner_its_row_and_its_place_on_data(unigrad, monkeypatch):
    monkeypatch.setitem(SIZES, "full", TINY)
    methods = ("--method", "mine.py:Descent", "--method", "mine.py:Exits")
    words = ("report", "audit", "universality", *methods, "--out", "page", "--jobs", 1)
    assert all("mine.py:Exits" in line for line in unigrad.json(*words, status=1)["broken"])
    assert "mine.py:Descent,yes" in Path("page/audit-guarantees.csv").read_text("utf-8")
    ratios = Path("page/universality-ratios.csv").read_text("utf-8")
    assert "mine.py:Descent" in ratios and "Exits" not in ratios
    assert "Only the studies" in unigrad.refusal("report", "games", *methods, "--out", "page")
    assert "Did you mean ogd" in unigrad.refusal("report", "--method", "ogdd", "--out", "page")
