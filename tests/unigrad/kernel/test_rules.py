import numpy as np
import pytest

import unigrad
from unigrad.losses import Linear


@pytest.mark.parametrize("spread", [1.0, 1e-4], ids=["round", "nearly-one-direction"])
@pytest.mark.parametrize("method", ["ons", "oons"])
def test_a_newton_inverse_does_not_drift_from_a_fresh_one(method, spread):
    rng, dim = np.random.default_rng(0), 5
    rounds = 400 * 128 * dim - 1  # one short of a refresh, where the inverse is at its oldest
    vectors = spread * rng.standard_normal((rounds, dim)) + rng.choice([-1, 1], (rounds, 1))
    vectors /= np.linalg.norm(vectors, axis=1).max()
    learner = unigrad.make(method, unigrad.Ball(dim), lipschitz=1, smoothness=0, curvature=1)
    unigrad.run(learner, Linear(vectors), record="totals")
    metric = 1.5 * np.eye(dim) + vectors.T @ vectors / 2
    kept, inverse = (learner.player.arrays()[f"bank.metrics.{n}"][0] for n in ("matrix", "inverse"))
    assert np.abs(kept - metric).max() < 1e-11 * np.abs(metric).max()
    residual = inverse @ kept - np.eye(dim)
    assert np.abs(residual).max() < 1e-13 * np.linalg.cond(metric)


def test_too_many_features_for_newton_learners_are_refused_before_allocating():
    wide = unigrad.Ball(1_000_000)
    with pytest.raises(ValueError, match=r"1,000,000 features would need .* such as oogd"):
        unigrad.make("bregman++", wide, horizon=100, lipschitz=1, smoothness=0)
    assert unigrad.make("oogd", wide, lipschitz=1, smoothness=0).predict().shape == (1_000_000,)
