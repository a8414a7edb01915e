"""The witnesses and results that release 1fc0357 wrote. Never regenerate them."""

import json
import shutil
from pathlib import Path

import pytest

import checks
from unigrad import Ball

RELEASED = Path(__file__).parents[1] / "released" / "1fc0357"


@pytest.mark.parametrize(
    "name", ["claim", "stress", "stress-experts", "stress-dynamic", "stress-interval", "audit"]
)
def test_a_witness_ends_as_recorded(unigrad, name):
    told = unigrad.json("replay", RELEASED / f"{name}.json")
    assert name.startswith(told["kind"]) and told["reproduced"]


@pytest.mark.parametrize(
    ("name", "learner", "status"),
    [("stress-random", "Noisy", 0), ("stress-broken", "Leaves", 1), ("audit-broken", "Leaves", 1)],
)
def test_the_witness_of_a_users_learner_ends_as_recorded(unigrad, name, learner, status):
    shutil.copy(RELEASED / "learners.py", ".")
    words = "replay", RELEASED / f"{name}.json", "--method", f"learners.py:{learner}"
    assert unigrad.json(*words, status=status)["reproduced"]


def test_the_witness_of_a_regret_claim_still_refutes_it():
    draft = checks.regret_claim("draft", "correct++", lambda losses: 1.0, domain=Ball(2), rounds=12)
    again = checks.replay(RELEASED / "regret-claim.json", [draft])
    assert again.violated and (again.lhs, again.rhs) == pytest.approx(again.recorded, rel=1e-9)


def test_results_are_drawn_and_kept_whole(unigrad):
    kept = Path(shutil.copy(RELEASED / "results.json", "."))
    before = json.loads(kept.read_bytes())["parts"]
    unigrad("report", "--redraw", "--out", ".")
    page = Path("index.html").read_text("utf-8")
    assert all(word in page for word in ("lem:tune-eta-1", "iris", "correct++"))
    assert json.loads(kept.read_bytes())["parts"] == before
