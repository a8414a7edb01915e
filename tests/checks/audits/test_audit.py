"""The audit tells the methods apart. `benchmarks/audit.py` has the whole table."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import unigrad
from checks import audit
from checks.audits import trial
from checks.audits.guarantees import Place
from checks.audits.subjects import notes_on, subject_of
from checks.audits.witnesses import replay, save_witness
from checks.paper.rates import SMALL_PRINTED
from checks.rates import Player, fit_growth
from checks.rates.battery import BATTERY, DUEL
from checks.rates.measuring import _chance, measure
from checks.rates.weighing import doubt, refutes
from tests.corpus.design_faults import FAULTS, catcher


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "guarantee", "family"),
    [
        ("ogd", "convex/rounds", None),
        ("oogd", "convex/variation", None),
        ("ogd", "convex/variation", "late-start"),
        ("metagrad", "convex/variation", "loud-turn"),
        ("ogd", "exp-concave/rounds", "alternation"),
        ("minimax", "convex/variation", "slow-turn"),
        ("maler", "exp-concave/rounds", None),
        ("metagrad", "strongly-convex/rounds", "isotropic"),
        ("maler", "strongly-convex/variation", "slow-chirp"),
        ("ons", "exp-concave/variation", "slow-chirp"),
        ("oons", "exp-concave/variation", None),
    ],
)
def test_a_guarantee_holds_or_has_a_family_as_its_witness(method, guarantee, family):
    (result,) = audit(method, [guarantee], seed=1).values()
    assert result.verdict == ("refuted" if family else "holds"), result.message
    if family:
        witness = result.witness
        assert witness["family"] == family and result.lhs > result.rhs
        fit = fit_growth(witness["x"], witness["regret"])
        assert fit.low <= witness["high"] and witness["low"] <= fit.high


def bold(domain, lipschitz):
    """The step is 100/√t, whatever G is."""
    return unigrad.make("ogd", domain, lipschitz=lipschitz, step_scale=50.0 * lipschitz)


@pytest.mark.slow
@pytest.mark.parametrize(
    "sound",
    [bold, Player("oogd", {"kappa": 1e3})],
    ids=["a bold step", "a step that is long held down"],
)
def test_a_sound_learner_with_a_long_passing_phase_is_not_refuted(sound):
    (result,) = audit(sound, ["convex/rounds"]).values()
    assert result.verdict != "refuted", result.message


class Descent:
    """With the step D/(G√T) that a horizon allows, and for the unit ball only."""

    def __init__(self, domain, horizon, lipschitz):
        assert isinstance(domain, unigrad.Ball)
        self.x, self.step = domain.centre, domain.diameter / lipschitz / np.sqrt(horizon)

    def predict(self):
        return self.x

    def update(self, gradient):
        moved = self.x - self.step * gradient
        self.x = moved / max(1.0, np.linalg.norm(moved))


class Unprojected(Descent):
    def update(self, gradient):
        self.x = self.x - self.step * gradient


@pytest.mark.slow
def test_a_users_learner_is_audited_and_told_the_constants_that_it_asks_for():
    results = audit(Descent, ["convex/rounds", "convex/variation"])
    assert [result.verdict for result in results.values()] == ["holds", "refuted"]
    assert "about balls only" in results["convex/rounds"].message


def test_a_learner_that_takes_a_box_for_a_ball_is_told_the_remedy(monkeypatch):
    places = [Place("convex", "rounds", "box-slanted")]
    monkeypatch.setattr(trial, "places_of", lambda name: places)
    (result,) = audit(lambda domain: Descent(unigrad.Ball(3), 9, 1), ["convex/rounds"]).values()
    assert result.verdict == "inconclusive" and "meant for balls only" in result.message


def test_the_search_finds_what_the_families_miss_and_its_witness_replays(monkeypatch, tmp_path):
    """A step of 1/t does well on alternating signs."""
    places = [Place("convex", "rounds", "alternation")]
    monkeypatch.setattr(trial, "places_of", lambda name: places)
    (result,) = audit("ogd-sc", ["convex/rounds"]).values()
    assert result.verdict == "refuted" and result.witness["family"].startswith("worst-")
    path = save_witness(tmp_path, "ogd-sc", "theory", result)
    again = replay(path, None)
    assert again["violated"] and again["reproduced"]
    assert not replay(path, "ogd")["violated"]
    content = json.loads(path.read_text())
    content["found"]["signal"].pop()
    path.write_text(json.dumps(content))
    with pytest.raises(ValueError, match="damaged"):
        replay(path, None)


@pytest.mark.parametrize("stored", ["released/1fc0357/audit", "reports/stored/audit-format-1"])
def test_a_stored_witness_still_refutes(stored):
    again = replay(Path(__file__).parents[2] / f"{stored}.json", None)
    assert again["violated"] and again["reproduced"]


def test_a_learner_that_leaves_the_domain_gets_no_yes_for_its_negative_regret():
    (result,) = audit(Unprojected, ["convex/rounds"]).values()
    assert result.verdict == "inconclusive" and "outside" in result.message


class Perturbed:
    """Follows the leader from a random start, which is sound in expectation only."""

    def __init__(self, horizon, seed):
        self.total = np.sqrt(horizon) * np.random.default_rng(seed).normal(size=2)

    def predict(self):
        return -self.total / np.hypot(*self.total)

    def update(self, gradient):
        self.total = self.total + gradient


def in_the_duel(subject):
    return measure(subject, "convex", BATTERY["convex"]["rounds"], DUEL, 0, "quick")


def test_an_opponent_does_not_learn_a_randomised_learners_coins():
    subject = subject_of(Perturbed)
    assert notes_on(subject, ["convex/rounds"]) == [
        "The learner is randomised, so each regret is a mean of 4 plays."
    ]
    found, again = (in_the_duel(subject) for _ in range(2))
    assert found == again and not found.chance
    assert found.regret[-1] < 3 * np.sqrt(found.x[-1])


class Leader:
    """Perturbed afresh in each round, from a generator that no one can seed."""

    def __init__(self):
        self.total, self.t, self.rng = np.zeros(2), 1, np.random.default_rng(0)

    def predict(self):
        if not hasattr(self, "x"):
            self.update(np.zeros(2))
        return self.x

    def update(self, gradient):
        self.total, self.t = self.total + gradient, self.t + 1
        noisy = self.total + np.sqrt(self.t) * self.rng.normal(size=2)
        self.x = -noisy / np.hypot(*noisy)


def test_an_opponent_who_knows_the_coins_refutes_nothing():
    found = in_the_duel(subject_of(Leader))
    assert found.growth.low > 0.75 and not refutes(found, [])
    assert "knew the learner's random numbers" in doubt(found, [])


def test_a_mean_within_its_own_error_refutes_nothing():
    assert "within its error" in _chance(np.array([90.0, -40.0, 20.0, 50.0]), "seeded", DUEL)
    assert not _chance(np.array([90.0, 80.0, 95.0, 85.0]), "seeded", DUEL)


def test_a_step_of_one_over_lambda_has_the_regret_that_the_manual_states():
    centres, lam = np.random.default_rng(0).uniform(-0.5, 0.5, (200, 2)), 0.7
    losses, ball = unigrad.losses.Quadratic(centres, lam), unigrad.Ball(2)
    played = np.vstack([centres[:1], centres[:-1]])  # so that the first round costs nothing
    regret = losses.values(played).sum() - unigrad.best_fixed(losses, ball).value
    spread = np.sum((centres - centres.mean(axis=0)) ** 2)
    assert regret == pytest.approx(losses.variation(ball).upper / (2 * lam) - lam * spread / 2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("ogd", ["convex"]), "no guarantee 'convex'"),
        (("ogdd",), "Did you mean ogd"),
        ((unigrad.Ball(2),), "Give a method's name"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, words):
    with pytest.raises(ValueError, match=words):
        audit(*arguments)


def test_a_factory_that_hands_out_one_learner_gets_no_verdict():
    shared = Descent(unigrad.Ball(2), 1000, 1.0)
    with pytest.raises(ValueError, match="same object twice"):
        audit(lambda: shared, ["convex/rounds"])


QUICK = (
    "no exp-concave learner",
    "no strongly-convex learner",
    "no convex learner",
    "base learners without optimism",
)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [f for f in FAULTS if f.name in QUICK], ids=lambda f: f.name)
def test_a_fault_of_design_is_refuted_in_its_own_class(fault):
    assert catcher(fault).startswith(f"{fault.theorem}/rate/{fault.kind}/")


def test_a_file_of_claims_does_not_pay_for_the_audit():
    code = "import sys; from checks import *; audit; assert 'adversaries' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.slow
def test_on_a_domain_of_ones_own_nothing_else_is_played():
    simplex, sizes = unigrad.Simplex(3), []

    def only_there(lipschitz):
        sizes.append(lipschitz)
        return unigrad.make("ogd", simplex, lipschitz=10.0)

    found = audit(only_there, ["convex/rounds", "convex/variation"], domain=simplex, lipschitz=10)
    assert [result.verdict for result in found.values()] == ["holds", "refuted"]
    assert max(sizes) == 10 and "Not played there: loud" in found["convex/rounds"].message
    assert "<td>refuted</td>" in found._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("learner", "guarantee", "lipschitz", "family"),
    [
        ("maler", "strongly-convex/variation", 100, "slow-chirp"),
        (Player("correct++", SMALL_PRINTED), "strongly-convex/rounds", 1, "lull-then-strike"),
    ],
)
def test_the_families_on_a_line_are_played_on_ones_own_domain(
    learner, guarantee, lipschitz, family
):
    (found,) = audit(learner, [guarantee], domain=unigrad.Ball(3), lipschitz=lipschitz).values()
    assert (found.verdict, found.witness["family"]) == ("refuted", family)


@pytest.mark.slow
@pytest.mark.parametrize("quantity", ["variation", "sea"])
def test_a_guarantee_does_not_hold_on_a_domain_where_maler_is_not_rejected(quantity):
    box = unigrad.Box([0, 0], [1, 2])
    (found,) = audit("bregman++", [f"strongly-convex/{quantity}"], domain=box).values()
    assert found.verdict == "inconclusive" and "maler was not rejected" in found.message


@pytest.mark.slow
def test_the_guarantees_in_small_loss_and_variance_are_there_by_name():
    names = ["convex/small-loss", "convex/variance"]
    assert [result.verdict for result in audit("oogd", names).values()] == ["holds"] * 2
    small_loss, variance = audit("ogd", names).values()
    assert small_loss.verdict == "refuted" and variance.verdict != "holds"


@pytest.mark.slow
def test_a_faint_passing_phase_does_not_refute_a_guarantee_in_small_loss():
    (result,) = audit("bregman++", ["convex/small-loss"], domain=unigrad.Simplex(2)).values()
    assert result.verdict != "refuted"
