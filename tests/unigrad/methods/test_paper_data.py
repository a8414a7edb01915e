"""The methods on the paper's three data sets, which `UNIGRAD_DATA` must point to."""

import functools
import math
import os

import numpy as np
import pytest

import unigrad
from unigrad.data import paper_files
from unigrad.losses import Hinge, Logistic

# Each loss with its G and L on the unit ball. The hinge is not smooth, and is run with L = 1.
LOSSES = {
    "hinge": (Hinge, 1.0, 1.0),
    "logistic": (Logistic, 1 / (1 + math.exp(-1)), 0.25),
    "hinge-l2": (functools.partial(Hinge, l2=1.0), 2.0, 1.0),
}
# From an implementation that shares no code with this one: 10,000 sampled rounds, seed 0.
SVMGUIDE1_REGRETS = {
    "hinge": {"oogd": 44.5, "bregman++": 48.0, "anytime": 26.3, "correct++": 1369.1},
    "logistic": {"oogd": 20.7, "bregman++": 25.4, "anytime": 13.5, "correct++": 388.4},
    "hinge-l2": {"oogd-sc": 3.3, "bregman++": 53.9, "anytime": 25.4, "correct++": 83.2},
}


@functools.cache
def stream(name):
    folder = os.environ.get("UNIGRAD_DATA")
    files = paper_files(folder) if folder else {}
    if name not in files:
        pytest.skip(f"Set UNIGRAD_DATA to a folder that holds {name}.")
    return unigrad.read_data(files[name]).stream()


def run(method, losses, G, L):
    given = {"horizon": len(losses), "lipschitz": G, "smoothness": L, "curvature": 1.0}
    return unigrad.run(unigrad.make(method, unigrad.Ball(losses.dim), **given), losses)


@pytest.mark.parametrize("loss", LOSSES)
def test_the_regrets_on_svmguide1_match_an_independent_implementation(loss):
    build, G, L = LOSSES[loss]
    losses = build(*stream("svmguide1"))
    best = unigrad.best_fixed(losses, unigrad.Ball(losses.dim))
    expected = SVMGUIDE1_REGRETS[loss]
    regrets = {method: run(method, losses, G, L).total - best.value for method in expected}
    assert {method: round(regret, 1) for method, regret in regrets.items()} == expected
    assert best.gap < 0.005


@pytest.mark.slow
@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("data", ["svmguide1", "ijcnn1", "skin"])
def test_every_method_runs_on_every_pair_of_data_and_loss(data, loss):
    build, G, L = LOSSES[loss]
    losses = build(*stream(data))[:1000]
    ball = unigrad.Ball(losses.dim)
    at_centre = losses.values(ball.centre).sum()
    assert unigrad.best_fixed(losses, ball).value < at_centre
    for method in unigrad.METHODS:
        trace = run(method, losses, G, L)
        assert ball.contains(trace.decisions), method
        assert np.isclose(trace.total, losses.values(trace.decisions).sum()), method
        assert trace.decisions.any(), method
