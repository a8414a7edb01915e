"""Correct is centred unless the printed form is asked for, and what is stored keeps its form."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import checks
from checks.audits.witnesses import save_witness
from checks.paper import CLAIMS
from reports.page.blocks import ResultTable
from reports.sections import sections_of
from reports.studies.contenders import contender
from unigrad import METHODS, Ball, Learner, load, make
from unigrad.methods import constants

TESTS = Path(__file__).parents[1]
RELEASED = TESTS / "released" / "1fc0357"
REPAIRED = ["correct", "correct++", "game"]
GIVEN = {"horizon": 8, "lipschitz": 1.0, "smoothness": 1.0, "curvature": 1.0}


def centred(method, **options):
    return make(method, Ball(2), **GIVEN, **options).setting.constants.centred


def test_the_three_methods_are_centred_unless_asked_otherwise():
    assert [method for method in METHODS if centred(method)] == REPAIRED
    for method in REPAIRED:
        assert centred(method, preset="practical")
        assert not centred(method, centred=False) and not centred(method, preset="printed")
    for theorem in (constants.correct_sea, constants.correct_small_loss):
        assert centred("correct++", **dataclasses.asdict(theorem(1.0, 2.0, 1.0)))


def test_the_studies_play_the_form_that_their_captions_name():
    for suffix, form in {"": False, " (small)": False, " (centred)": True}.items():
        assert centred("correct++", **contender(f"correct++{suffix}").options) == form


class Made(BaseException):
    """It passes the code that reports a learner's errors."""


@pytest.fixture
def first_learner(monkeypatch):
    """Stop whatever makes a learner, and raise `Made` with whether that was centred."""

    def stop(_, setting, *__):
        raise Made(setting.constants.centred)

    monkeypatch.setattr(Learner, "__init__", stop)


def test_a_claim_about_correct_plays_the_printed_form_unless_it_is_a_repair(first_learner):
    settings, forms = {"seed": 0, "effort": "quick", "data": None}, {}
    labels = ("thm:unigrad-correct", "thm:SEA-correct", "thm:game", "cor:FT-WT-Correct")
    for claim in (claim for claim in CLAIMS if claim.name.startswith(labels)):
        cases = [claim.space.check(dict(given), settings) for given in claim.about.examples]
        try:
            claim.space.argument(
                [*cases, claim.space.decode(claim.space.corners()[0], settings)][0]
            )
        except Made as made:
            forms[claim.name] = made.args[0]
    assert set(forms) >= {f"{label}/repaired" for label in labels} | {"thm:unigrad-correct"}
    assert forms == {name: "/repaired" in name for name in forms}


@pytest.mark.parametrize("release", ["3e69d87", "1fc0357"])
@pytest.mark.parametrize("method", REPAIRED)
def test_a_released_learner_stays_as_printed(method, release, tmp_path):
    stored = np.load(TESTS / "unigrad" / "stored" / f"learners-{release}.npz")
    (path := tmp_path / "old.npz").write_bytes(stored[f"{method}.saved"].tobytes())
    assert not load(path).setting.constants.centred


@pytest.mark.parametrize("kind", ["stress", "audit"])
def test_a_released_witness_replays_as_printed(unigrad, kind):
    told = unigrad.json("replay", RELEASED / f"printed-{kind}.json")
    assert told["reproduced"] and (told["preset"], told["centred"]) == ("printed", False)


def test_a_replay_can_ask_for_the_other_form(unigrad):
    told = unigrad.json("replay", RELEASED / "printed-stress.json", "--preset", "theory")
    printed = unigrad.json("replay", RELEASED / "printed-stress.json")["regret"]
    recorded = json.loads((RELEASED / "printed-stress.json").read_bytes())["regret"]
    assert told["centred"] and abs(told["regret"] - recorded) > 1e-12 > abs(printed - recorded)
    assert "--preset" in unigrad.refusal("replay", RELEASED / "claim.json", "--preset", "printed")


def test_a_stress_test_keeps_the_forms_apart(unigrad):
    words = [
        "stress",
        "--method",
        "correct++",
        "--rounds",
        "12",
        "--evaluations",
        "40",
        "--jobs",
        "1",
    ]
    found = [unigrad.json(*words, "--preset", preset) for preset in ("theory", "printed")]
    assert [told["recalled"] for told in found] == [0, 0]
    files = [Path(told["results"][0]["witness_file"]) for told in found]
    assert [json.loads(f.read_bytes())["setting"]["centred"] for f in files] == [True, False]
    assert "correct++ (theory, centred) on" in unigrad("replay", files[0]).stdout
    assert "correct++ (printed) on" in unigrad("replay", files[1]).stdout


def test_an_audit_records_its_form(tmp_path):
    old = json.loads((RELEASED / "printed-audit.json").read_bytes())
    result = checks.Result(
        old["guarantee"], checks.Verdict.REFUTED, "holds", 1, closest=old["found"]
    )
    path = save_witness(tmp_path, "correct++", "theory", result)
    assert json.loads(path.read_bytes()) == old | {"centred": True}


def test_a_run_names_its_form(unigrad):
    words = ["run", "breast-cancer", "--method", "correct++", "--method", "oogd", "--rounds", "50"]
    assert "theory, centred" in unigrad(*words).stdout
    ours, other = unigrad.json(*words, "--preset", "printed")["results"]
    assert (ours["preset"], ours["centred"], other["preset"]) == ("printed", False, "theory")


@pytest.mark.parametrize(
    ("words", "form"),
    [
        (["run", "breast-cancer", "--method", "correct++"], True),
        (["run", "breast-cancer", "--method", "correct++", "--preset", "printed"], False),
        (["audit", "--method", "game"], True),
        (["audit", "--method", "game", "--preset", "printed"], False),
        (["replay", RELEASED / "printed-audit.json"], False),
        (["replay", RELEASED / "printed-audit.json", "--preset", "theory"], True),
    ],
)
def test_a_command_makes_the_form_that_it_names(unigrad, first_learner, words, form):
    with pytest.raises(Made) as made:
        unigrad(*words)
    assert made.value.args == (form,)


def test_a_regret_claim_replays_the_witness_in_its_form_and_searches_in_its_own(tmp_path):
    setting = {"rounds": 48, "kind": "strongly-convex", "lipschitz": 0.05, "evaluations": 60}
    draft = checks.regret_claim(
        "draft", "correct++", lambda losses: 0.001, domain=Ball(1, 0.125), **setting
    )
    old = checks.replay(RELEASED / "printed-regret-claim.json", [draft])
    assert old.lhs == pytest.approx(old.recorded[0], rel=1e-12)
    assert draft(np.array(old.witness["signal"]), None).lhs != pytest.approx(old.lhs, rel=1e-10)
    kept = shutil.copy(RELEASED / "printed-regret-claim.json", tmp_path / "draft-7743ce34.json")
    assert checks.verify(draft, witnesses=tmp_path).witness["centred"]
    (new,) = set(tmp_path.iterdir()) - {kept}
    assert checks.replay(new, [draft]).reproduced


@pytest.mark.parametrize(
    ("file", "tables"),
    [("results", ["run-results", "stress-results"]), ("printed-results", ["learners-guarantees"])],
)
def test_released_results_are_shown_as_printed(file, tables):
    sections = sections_of(json.loads((RELEASED / f"{file}.json").read_bytes()))
    shown = {b.name: b for s in sections for b in s.blocks if isinstance(b, ResultTable)}
    for name in tables:
        assert "correct++ (printed)" in [row["Method"] for row in shown[name].rows]
