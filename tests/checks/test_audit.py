"""The audit tells the methods apart. `benchmarks/audit.py` has the whole table."""

import subprocess
import sys

import numpy as np
import pytest

import unigrad
from benchmarks.design_faults import FAULTS, catcher
from checks import audit
from checks.audits.guarantees import Place
from checks.audits.subjects import notes_on, subject_of
from checks.rates import fit_growth
from checks.rates.battery import DUEL
from checks.rates.measuring import Measurement, _chance


@pytest.mark.parametrize(
    ("method", "guarantee", "family"),
    [
        ("ogd", "convex/rounds", None),
        ("oogd", "convex/variation", None),
        ("ogd", "convex/variation", "late-start"),
        ("metagrad", "convex/variation", "slow-turn"),
        ("minimax", "convex/variation", "slow-turn"),
        ("maler", "exp-concave/rounds", None),
        ("metagrad", "strongly-convex/rounds", "isotropic"),
        ("maler", "strongly-convex/variation", "slow-chirp"),
        ("ons", "exp-concave/variation", "chirp"),
        ("oons", "exp-concave/variation", None),
    ],
)
def test_a_guarantee_holds_or_has_a_family_as_its_witness(method, guarantee, family):
    (result,) = audit(method, [guarantee], seed=1).values()
    assert result.verdict == ("refuted" if family else "holds"), result.message
    if family:
        witness = result.witness
        assert witness["family"] == family and result.lhs > result.rhs
        assert fit_growth(witness["x"], witness["regret"]).low == witness["low"]


class Descent:
    """With the step D/(G√T) that a horizon allows."""

    def __init__(self, domain, horizon, lipschitz):
        self.x, self.step = domain.centre, domain.diameter / lipschitz / np.sqrt(horizon)

    def predict(self):
        return self.x

    def update(self, gradient):
        moved = self.x - self.step * gradient
        self.x = moved / max(1.0, np.linalg.norm(moved))


class Unprojected(Descent):
    def update(self, gradient):
        self.x = self.x - self.step * gradient


def test_a_users_learner_is_audited_and_told_the_constants_that_it_asks_for():
    results = audit(Descent, ["convex/rounds", "convex/variation"])
    assert [result.verdict for result in results.values()] == ["holds", "refuted"]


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


def test_an_opponent_does_not_learn_a_randomised_learners_coins():
    place = Place("convex", "rounds", "duel")
    subject = subject_of(Perturbed)
    assert notes_on(subject, ["convex/rounds"]) == [
        "The learner is randomised, so each regret is a mean of 4 plays."
    ]
    found, again = (place.measure(subject, 0, "quick", patient=False) for _ in range(2))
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
    found = Place("convex", "rounds", "duel").measure(subject_of(Leader), 0, "quick", False)
    assert found.growth.low > 0.75
    assert "knew the learner's random numbers" in found.doubt("square-root", found)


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


def test_fast_growth_of_a_tiny_regret_is_no_refutation():
    x = 2.0 ** np.arange(10, 17)
    control = Measurement("a", "T", x, np.sqrt(x), fit_growth(x, np.sqrt(x)), floor=10.0)
    tiny = Measurement("a", "T", x, x / 1e4, fit_growth(x, x / 1e4), floor=10.0)
    assert "still below" in tiny.doubt("logarithmic", control)
    assert control.doubt("logarithmic", control) is None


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


@pytest.mark.parametrize("fault", [f for f in FAULTS if f.name in QUICK], ids=lambda f: f.name)
def test_a_fault_of_design_is_refuted_in_its_own_class(fault):
    assert catcher(fault).startswith(f"{fault.theorem}/rate/{fault.kind}/")


def test_a_file_of_claims_does_not_pay_for_the_audit():
    code = "import sys; from checks import *; audit; assert 'adversaries' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
