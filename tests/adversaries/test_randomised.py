"""A randomised learner's regret is its mean. That of a perturbed leader has a closed form."""

import json
import random

import numpy as np
import pytest
from scipy.special import softmax

import unigrad
from adversaries import Arena, best_restart, plan_restarts, replay, run_restart, stress, worst_case
from adversaries.factories import factory_of
from adversaries.search.averaging import mean_on
from adversaries.search.scoring import Scorer
from tests.corpus.black_boxes import Descent

PAIR, DISC = unigrad.Simplex(2), unigrad.Ball(2)
pytestmark = pytest.mark.filterwarnings("error")


class Perturbed:
    """Follows the leader under Gumbel noise, so it plays each expert with Hedge's weight."""

    def __init__(self, seed=0):
        self.total, self.t, self.rng = np.zeros(2), 1, np.random.default_rng(seed)

    def predict(self):
        return np.eye(2)[np.argmin(self.total - self.noise() * self.rng.gumbel(size=2))]

    def update(self, loss):
        self.total, self.t = self.total + loss, self.t + 1

    def noise(self):
        return self.t**0.5


class Timid(Perturbed):
    def noise(self):
        return 0.5


class Late(Perturbed):
    def noise(self):
        return self.t**0.5 if self.t > 40 else 1e-300

    def predict(self):
        return super().predict() if self.t > 40 else softmax(-self.total / self.noise())


class Fragile(Perturbed):
    def update(self, loss):
        assert self.rng.random() > 0.003
        super().update(loss)


def unseeded():
    return Perturbed(None)


def expected(kind, losses):
    learner, total = kind(), 0.0
    for loss in losses.vectors:
        total += softmax(-learner.total / learner.noise()) @ loss
        learner.update(loss)
    return total - losses.vectors.sum(axis=0).min()


def is_honest(found, kind=Perturbed):
    """Within six standard errors, which chance all but never exceeds."""
    low, high = found.interval
    assert low < found.regret < high < low + 5
    return abs(found.regret - expected(kind, found.losses)) < 1.5 * (high - low)


def search(new_learner, **options):
    return worst_case(new_learner, PAIR, **{"rounds": 60, "evaluations": 200} | options)


def test_the_regret_is_a_mean_over_seeds_that_nothing_else_used():
    given = []

    def recorded(seed):
        given.append(seed)
        return Perturbed(seed)

    found = search(recorded)
    assert found.randomness == "seeded" and is_honest(found)
    start = given.index(found.seeds[0])
    assert start >= found.evaluations and set(given[start:]) == set(found.seeds)
    assert not set(given[:start]) & set(found.seeds)
    assert search(Perturbed).regret == found.regret != search(Perturbed, seed=1).regret


def test_a_score_has_its_own_interval():
    found = search(Perturbed, rounds=10, evaluations=30, score=lambda regret, _: 1 + 2 * regret)
    assert found.score == pytest.approx(1 + 2 * found.regret)
    assert found.score_interval == pytest.approx([1 + 2 * end for end in found.interval])


def test_a_weak_learner_is_still_caught():
    found = search(Timid)
    assert is_honest(found, Timid) and found.interval[0] > 15


def test_the_interval_covers_the_truth_95_times_in_100():
    arena, signal = Arena(PAIR), np.array([[1.0], [-1.0], [0.5], [1.0]])
    scorer, truth = Scorer(Perturbed, arena), expected(Perturbed, arena.losses(signal))
    means = [mean_on(scorer, signal, "", range(30 * k, 30 * k + 30)) for k in range(200)]
    assert 180 <= sum(mean.interval[0] <= truth <= mean.interval[1] for mean in means) <= 198


def test_a_learner_that_is_random_only_late():
    found = search(Late)
    assert found.randomness == "seeded" and is_honest(found, Late)


@pytest.mark.parametrize("new_learner", [unseeded, lambda seed: unseeded()])
def test_an_unseeded_learner_is_noticed_and_averaged(new_learner):
    with pytest.warns(UserWarning, match="no seed fixes"):
        found = search(new_learner)
    assert found.randomness == "unseeded" and is_honest(found)


class Global(Perturbed):
    def __init__(self):
        super().__init__()
        random.seed(0)

    def predict(self):
        return np.eye(2)[random.randrange(2)]


@pytest.mark.parametrize("new_learner", [lambda: Perturbed(7), Global])
def test_a_hidden_seed_is_noticed(new_learner):
    with pytest.warns(UserWarning, match="the same ones every time"):
        found = search(new_learner, evaluations=10)
    assert (found.randomness, found.interval) == ("fixed-seed", None)


def test_an_unused_seed_changes_nothing():
    made = []

    def ignoring(seed):
        made.append(seed)
        learner = Descent(2, 0.3)
        learner.rng = np.random.default_rng(seed)
        return learner

    plain, found = (
        worst_case(new, DISC, rounds=6, evaluations=300)
        for new in (lambda: Descent(2, 0.3), ignoring)
    )
    assert (found.regret, found.evaluations) == (plain.regret, plain.evaluations)
    assert (found.randomness, found.interval, found.seeds) == (None, None, None)
    assert len(made) <= found.evaluations + 8


def test_a_factory_needs_no_argument_and_still_takes_a_seed():
    new_learner = factory_of(lambda domain, seed: (domain, seed), "theory")(Arena(PAIR), 5)
    assert (new_learner(), new_learner(seed=3)) == ((PAIR, 0), (PAIR, 3))


def name(factory):
    return f"{__file__}:{factory.__name__}"


def text(result):
    return json.dumps(result.to_json(), allow_nan=False)


SHORT = {"domain": PAIR, "rounds": 20, "evaluations": 100}


def test_a_witness_replays_with_its_seeds():
    found = stress(name(Perturbed), **SHORT)
    again = replay(text(found), name(Perturbed))
    assert again.reproduced and is_honest(again)
    assert (again.regret, again.interval) == (found.regret, found.interval)
    assert not replay(text(found), name(Timid)).reproduced


def test_an_unseeded_witness_replays_within_its_noise():
    with pytest.warns(UserWarning, match="no seed fixes"):
        witness = stress(name(unseeded), **SHORT).to_json()
    # The recorded mean is replaced by the exact one, so that chance cannot fail the test.
    witness["regret"] = expected(Perturbed, replay(witness, "ogd").losses)
    assert replay(witness, name(unseeded)).reproduced
    assert not replay(witness | {"regret": witness["regret"] + 5}, name(unseeded)).reproduced


def test_a_randomised_learner_on_anothers_witness_gets_its_mean():
    again = replay(text(stress("ogd", **SHORT)), name(Perturbed))
    assert is_honest(again) and not again.reproduced


def test_a_finding_keeps_the_seed_that_causes_it():
    found = stress(name(Fragile), **SHORT)
    again = replay(text(found), name(Fragile))
    assert found.finding.kind == "raised" and again.reproduced
    with pytest.raises(AssertionError):
        unigrad.run(Fragile(found.seeds[0]), found.losses)


def test_restarts_are_not_chosen_by_the_mean_that_is_reported():
    first, second = map(run_restart, plan_restarts(name(Perturbed), restarts=2, **SHORT))
    witnesses = [first | {"merit": 2.0, "regret": 1.0}, second | {"merit": 1.0, "regret": 2.0}]
    assert best_restart(witnesses).regret == 1.0
