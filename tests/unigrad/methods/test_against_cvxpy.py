"""The methods against the reference with every argmin solved by cvxpy, and their constants."""

import numpy as np
import pytest

import unigrad
from tests.unigrad.argmins import FeasibleSet, entropic_step
from tests.unigrad.methods import printed_constants
from tests.unigrad.problems import DOMAINS, learner_for, play, some_losses
from unigrad.meta.msmwc import MultiScale

# Each argmin is good to about 1e-11, and a run chains up to a hundred of them.
SOLVER_ACCURACY = 1e-9
SMALL = {"c0": 0.5, "gamma_top": 0.4, "gamma_mid": 0.7, "kappa": 1.5}


def step_by_cvxpy(self, losses):
    rows = np.broadcast_arrays(losses, np.exp(self.log_anchor), self.eps)
    steps = [entropic_step(*row) for row in zip(*map(np.atleast_2d, rows), strict=True)]
    return np.log(steps).reshape(self.log_anchor.shape)


@pytest.mark.parametrize("shape", DOMAINS)
@pytest.mark.parametrize(
    ("method", "rounds", "constants"),
    [("bregman++", 11, {}), ("correct", 7, SMALL), ("oons", 30, {}), ("metagrad", 40, {})],
    ids=["bregman++", "correct", "oons", "metagrad"],
)
def test_a_method_plays_as_it_would_with_cvxpy(method, rounds, constants, shape, monkeypatch):
    losses, domain = some_losses("quadratic", rounds, seed=1), DOMAINS[shape]
    quick = learner_for(method, losses, domain, **constants)
    solved, slow = FeasibleSet(domain.to_json()), unigrad.domains.domain_from_json(domain.to_json())
    slow.project = solved.project
    monkeypatch.setattr(MultiScale, "step", step_by_cvxpy)
    given = {"lipschitz": quick.setting.lipschitz, "smoothness": quick.setting.smoothness}
    learner = unigrad.make(method, slow, horizon=rounds, curvature=0.3, **given, **constants)
    assert np.abs(play(learner, losses) - play(quick, losses)).max() < SOLVER_ACCURACY
    assert solved.active["matrix"] > 0


@pytest.mark.parametrize(
    ("method", "theorem"),
    [
        ("correct", printed_constants.correct),
        ("correct++", printed_constants.correct_one_gradient),
        ("game", printed_constants.game),
        ("conference", printed_constants.conference),
    ],
)
def test_the_theorems_constants_agree_whichever_term_is_largest(method, theorem):
    for G, D, L in 10 ** np.random.default_rng(0).uniform(-3, 2, (200, 3)):
        ball = unigrad.Ball(1, D / 2)
        ours = unigrad.make(method, ball, horizon=2, lipschitz=G, smoothness=L).setting.constants
        for name, value in theorem(G, D, L).items():
            assert getattr(ours, name) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("L", [0.0, 0.7, 9.0])
def test_kappa_follows_the_smoothness(L):
    def kappa(method):
        learner = learner_for(method, some_losses("linear", 2), DOMAINS["ball"], smoothness=L)
        return learner.setting.constants.kappa

    under_prod = "bregman", "bregman++", "anytime", "minimax", "usc"
    assert {kappa(method) for method in under_prod} == {max(1, L / 2)}
    assert {kappa(method) for method in ("oogd", "oogd-sc", "oons")} == {max(1, 2 * L)}
