import os

import numpy as np
import pytest
from scipy.stats import gmean

import unigrad
from adversaries import Arena, duel, sequence
from tests.corpus.real_problems import PAPER, problems, total
from unigrad.losses import Linear, Logistic, Quadratic

TUNED = [name for name, method in unigrad.METHODS.items() if method.practical]


def practical(method, domain, rounds, lipschitz=1.0):
    return unigrad.make(method, domain, horizon=rounds, lipschitz=lipschitz, preset="practical")


@pytest.mark.slow
@pytest.mark.skipif(not os.environ.get("UNIGRAD_DATA"), reason="UNIGRAD_DATA is not set")
def test_it_beats_the_specialists_on_the_papers_problems():
    ratios = {"bregman++": [], "correct++": []}
    for _, problem, best, specialist in problems(PAPER):
        for method, found in ratios.items():
            found.append((total(problem, method, preset="practical") - best) / specialist)
    assert gmean(ratios["bregman++"]) <= 0.4
    assert max(ratios["bregman++"]) <= 2
    assert gmean(ratios["bregman++"][3:]) <= 0.6  # all but svmguide1, which it was tuned on
    assert gmean(ratios["correct++"]) <= 1


@pytest.mark.parametrize("method", TUNED)
@pytest.mark.parametrize(
    ("size", "steepness"), [(2.0**-27, 1.0), (1.0, 2.0**27), (2.0**27, 2.0**-27)]
)
def test_units_do_not_matter(method, size, steepness):
    rng = np.random.default_rng(0)
    centres = rng.uniform(-0.5, 0.7, (100, 2))

    def play(size, steepness):
        losses = Quadratic(size * centres, steepness / size / 2)
        learner = practical(method, unigrad.Ball(2, size), 100, steepness)
        return unigrad.run(learner, losses).decisions / size

    assert play(size, steepness) == pytest.approx(play(1.0, 1.0), abs=1e-9)


@pytest.mark.parametrize("method", ["bregman++", "bregman", "anytime", "minimax"])
def test_prods_potential_still_never_rises(method):
    """The step on which its guarantee rests, with the range growing from almost nothing."""
    arena = Arena(unigrad.Ball(2))
    quiet_then_loud = (
        np.geomspace(1e-6, 1, 500)[:, None] * sequence("rademacher", arena, 500).losses.vectors
    )
    hard = duel(practical(method, arena.domain, 500), "orthogonal", arena, 500).losses
    for losses in (Linear(quiet_then_loud), hard):
        record = unigrad.run(practical(method, arena.domain, 500), losses, record=True).record
        before, after = record.log_potentials[:-1], record.log_potentials[1:]
        risen = np.exp(after * record.rates[:-1] / record.rates[1:])
        assert np.all(np.nansum(risen, axis=1) <= np.nansum(np.exp(before), axis=1) + 1e-12)


@pytest.mark.parametrize("preset", ["theory", "practical"])
@pytest.mark.parametrize("method", ["bregman++", "correct++", "anytime"])
@pytest.mark.parametrize("factor", [1e-8, 1e8])
def test_extreme_and_degenerate_features_stay_finite(method, preset, factor):
    x = np.random.default_rng(0).standard_normal(3000)
    losses = Logistic(factor * np.column_stack([x, x, np.ones_like(x), 0 * x]), np.sign(x))
    ball = unigrad.Ball(4)
    given = {"lipschitz": losses.lipschitz(ball), "smoothness": losses.smoothness(ball)}
    trace = unigrad.run(unigrad.make(method, ball, horizon=3000, preset=preset, **given), losses)
    assert np.isfinite(trace.total)
    assert ball.contains(trace.decisions)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["bregman++", "correct++"])
def test_a_million_separable_rounds_stay_finite(method):
    X = np.random.default_rng(0).uniform(-0.5, 0.5, (1_000_000, 3))
    learner = practical(method, unigrad.Ball(3, 100.0), len(X))
    trace = unigrad.run(learner, Logistic(X, np.where(X[:, 0] > 0, 1, -1)), record="totals")
    assert trace.total / len(X) < 0.05
    assert learner.predict() == pytest.approx([100, 0, 0], abs=2)
