import json
import subprocess
import sys
from pathlib import Path

import pytest

from checks import select
from checks.engine.result import Result, Verdict
from checks.engine.witness import save_witness
from checks.paper import CLAIMS, STATEMENTS
from reports import wording
from reports.standing import standing
from reports.statements import grouped
from reports.studies.verdicts import about

CLAIMS_FILE = """
from checks import Inequality, Real, claim
print("loading")

@claim("[bold]square", x=Real(0, {top}))
def square(x):
    print("trying")
    return Inequality(x**2, {factor} * x)
"""


def write_claims(top=2, factor=1):
    Path("mine.py").write_text(CLAIMS_FILE.format(top=top, factor=factor))
    return "--file", "mine.py"


def test_a_name_selects_the_claims_under_it_and_an_erratum_is_expected(unigrad):
    printed, repaired = unigrad.json("verify", "lem:tune-eta-1", "--jobs", 1)["claims"]
    assert {"name", "verdict", "expected", "cases", "tightness", "witness"} <= set(printed)
    assert (printed["verdict"], printed["expected"]) == ("refuted", "refuted")
    assert (repaired["name"], repaired["witness"]) == ("lem:tune-eta-1/repaired", None)
    again = unigrad.json("replay", printed["witness_file"])
    assert again["violated"] and again["reproduced"]


@pytest.mark.slow
def test_a_false_claim_is_shown_in_full_replayed_and_mended(unigrad):
    shown = unigrad("verify", *write_claims(), status=1).stdout
    assert "[bold]square: refuted (expected: holds)" in shown
    assert 'lhs = 4.0\n  rhs = 2.0\n  witness = {"x": 2.0}' in shown
    (witness,) = Path(".unigrad/witnesses").iterdir()
    assert f"unigrad replay {witness} --file mine.py" in shown

    assert "--file" in unigrad.refusal("replay", witness)
    assert unigrad.json("replay", witness, "--file", "mine.py", status=1)["violated"]
    assert not unigrad.json("replay", witness, *write_claims(factor=2))["violated"]


def test_a_stored_witness_is_tried_first(unigrad):
    """No search would find the one point at which this claim fails."""
    Path("needle.py").write_text(
        "from checks import Inequality, Integer, claim\n"
        "@claim('needle', n=Integer(0, 10**9))\n"
        "def needle(n):\n"
        "    return Inequality(2 if n % 999_999_937 == 371_234_567 else 0, 1)\n"
    )
    needle = {"n": 371_234_567}
    save_witness(
        "kept", Result("needle", Verdict.REFUTED, "holds", 1, witness=needle, lhs=2, rhs=1)
    )
    printed = unigrad.json("verify", "--file", "needle.py", "--witnesses", "kept", status=1)
    assert printed["claims"][0]["witness"] == needle


@pytest.mark.slow
def test_prints_of_a_claim_stay_out_of_the_json(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = [sys.executable, "-m", "reports", "verify", *write_claims(top=1), "--json"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["claims"][0]["verdict"] in ("holds", "proved")
    assert "trying" in done.stderr


def test_the_summary_has_a_line_a_statement_and_the_unexpected_in_full(unigrad, monkeypatch):
    def verdicts(*_, **__):
        for claim in CLAIMS:
            expected = claim.about.expected
            if claim.name == "lem:sum":
                inputs = {"b": 0.125}
                yield Result(
                    claim.name, Verdict.REFUTED, expected, 1, 1.5, inputs, inputs, 3.0, 2.0
                )
            else:
                yield Result(claim.name, Verdict(expected), expected, 9)

    monkeypatch.setattr("checks.sweep.verify_all", verdicts)
    shown = unigrad("verify", status=1).stdout
    starts = [line.split()[:3] for line in shown.splitlines()[2:35]]
    assert starts == [[*entry.number.split(), label] for label, entry in STATEMENTS.items()]
    assert "prop:smoothness holds 2" in " ".join(shown.split())  # it has no repair but in name
    assert 'lhs = 3.0\n  rhs = 2.0\n  witness = {"b": 0.125}' in shown
    assert "Not as expected: lem:sum." in shown
    every = unigrad("verify", "--all", status=1, columns=120).stdout
    assert all(claim.name in every for claim in CLAIMS)


def test_out_adds_a_part_and_keeps_the_others(unigrad):
    unigrad("run", "iris", "--rounds", 20, "--out", "page")
    Path("page/notes.txt").write_text("mine")
    unigrad("verify", "lem:AM-GM", "--out", "page")
    assert list(json.loads(Path("page/results.json").read_bytes())["parts"]) == ["run", "verdicts"]
    page = Path("page/index.html").read_text(encoding="utf-8")
    assert 'id="run"' in page and "lem:AM-GM" in page
    assert Path("page/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["lem:summ"], "Did you mean lem:sum"),
        (["--file", "absent.py"], "absent.py: No such file"),
        (["--file", "broken.py"], "broken.py, line 2: ModuleNotFoundError"),
        (["lem:sum", "--data", "absent.csv"], "absent.csv: there is no such file"),
        (["--out", "broken.py/page"], "Cannot write in"),
        (["--jobs", "0"], "--jobs"),
    ],
)
def test_bad_input_is_named(unigrad, words, message):
    Path("broken.py").write_text("import math\nimport no_such_module\n")
    assert message in unigrad.refusal("verify", *words)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1, "ki', "truncated"),
        ("[]", "not a witness"),
        ('{"format": 2, "kind": "claim"}', "Upgrade"),
        ('{"format": 2, "kind": "stress"}', "Upgrade"),
        ('{"format": 1, "kind": "stress"}', "not whole"),
    ],
)
def test_a_bad_witness_is_named(unigrad, text, message):
    Path("witness.json").write_text(text)
    assert message in unigrad.refusal("replay", "witness.json")


@pytest.mark.parametrize(
    ("value", "written"),
    [(1.7976931348623157e308, "∞"), (None, "–"), (1.0, "1"), (0.99997, "0.99997"), (2e-9, "2e-9")],
)
def test_tightness_shows_infinity_and_its_side_of_one(value, written):
    assert wording.tightness(value) == written


@pytest.mark.slow
def test_a_theorem_is_verified_about_a_users_learner_and_its_witness_replays(unigrad):
    Path("mine.py").write_text(
        "import unigrad\n"
        "def flat(domain, horizon, lipschitz, smoothness):\n"
        "    told = dict(horizon=horizon, lipschitz=lipschitz, smoothness=smoothness)\n"
        "    return unigrad.make('bregman++', domain, surrogate=0.0, **told)\n"
    )
    names = "Theorem 4/step/surrogates", "Theorem 4/step/base/one-round", "Theorem 4/constants"
    unigrad("verify", "Theorem 4/constants", "--out", "page")
    done = unigrad.json("verify", *names, "--method", "mine.py:flat", "--out", "page", status=1)
    assert [row["verdict"] for row in done["claims"]] == ["holds", "refuted"]
    assert len(done["left_out"]) == 2
    assert json.loads(Path("page/results.json").read_text())["parts"].keys() == {
        "verdicts",
        "claims",
    }

    witness = done["claims"][1]["witness_file"]
    assert "Name it with --method" in unigrad.refusal("replay", witness)
    assert unigrad.json("replay", witness, "--method", "mine.py:flat", status=1)["violated"]
    assert not unigrad.json("replay", witness, "--method", "bregman++")["violated"]
    assert "plays no learner" in unigrad.refusal("verify", "Lemma 14", "--method", "mine.py:flat")


def as_expected(monkeypatch, **others):
    def verdicts(names, **_):
        for claim in select(CLAIMS, names):
            verdict = Verdict(others.get(claim.name, claim.about.expected))
            yield Result(claim.name, verdict, claim.about.expected, 9)

    monkeypatch.setattr("checks.sweep.verify_all", lambda *a, **k: list(verdicts(*a, **k)))


def test_a_theorem_is_answered_in_a_few_lines_that_follow_the_verdicts(unigrad, monkeypatch):
    def answer(name, status=0):
        return " ".join(unigrad("verify", name, status=status).stdout.split())

    as_expected(monkeypatch)
    assert len(unigrad("verify", "Theorem 4", columns=80).stdout.splitlines()) < 15
    for words in ("rely on it? Yes", "square in Eq. (4.5)", "4L/3", "Proved by machine"):
        assert words in answer("Theorem 4")
    assert "Not as printed" in answer("Theorem 3") and "Proved by" not in answer("Theorem 3")
    as_expected(monkeypatch, **{"thm:unigrad-bregman-1grad/proof/convex": "holds"})
    assert "Unknown" in answer("Theorem 4", 1) and "Proved by" not in answer("Theorem 4", 1)


def test_a_proof_in_one_class_is_not_taken_for_all_three():
    """The verdicts of several commands are joined in one folder, so any of them may be missing."""

    def evidence(*names):
        chosen = [c for c in CLAIMS if c.name == "thm:anytime"] + select(CLAIMS, names)
        rows = [about(c) | {"verdict": c.about.expected, "as_expected": True} for c in chosen]
        return standing(*grouped(rows))["Evidence"]

    assert "all three classes" not in evidence("Theorem 8/proof/convex")
    assert "all three classes" in evidence("Theorem 8/proof")


def test_a_refuted_lemma_prints_its_repair(unigrad):
    shown = " ".join(unigrad("verify", "Lemma 12", "--jobs", 1).stdout.split())
    assert "Repair lem:tune-eta-1/repaired: proved." in shown


def test_names_are_broken_only_at_a_slash(unigrad, monkeypatch):
    as_expected(monkeypatch)
    shown = unigrad("verify", "--all", columns=80).stdout
    assert all(word in shown for claim in CLAIMS for word in claim.name.split("/"))
    assert max(map(len, shown.splitlines())) <= 80


def test_statements_are_the_printed_ones_and_their_repairs(unigrad, monkeypatch):
    from checks.paper import CLAIMS

    names = ("lem:AM-GM", "lem:smooth-relax", "outside/pinsker")
    monkeypatch.setattr("checks.paper.CLAIMS", [c for c in CLAIMS if c.name.startswith(names)])
    told = unigrad.json("verify", "--statements", "--jobs", 1)["claims"]
    assert {c["name"] for c in told} == {
        "lem:AM-GM",
        "lem:smooth-relax",
        "lem:smooth-relax/repaired",
    }
    shown = unigrad("verify", "--statements", "--jobs", 1).stdout
    assert "unigrad verify adds" in shown and "Pass" not in shown
    assert "selects by itself" in unigrad.refusal("verify", "--statements", "lem:AM-GM")
