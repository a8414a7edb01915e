"""The recurrences that the theorems are proved for make the reference's decisions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unigrad
from checks.paper.proofs import algorithms, ensemble
from unigrad import base
from unigrad.meta import AnytimeProd, OptimisticProd
from unigrad.methods.banks import anytime_pool, pool

ALGORITHMS = {
    "bregman": ensemble.WithTrueGradients,
    "bregman++": ensemble.Bregman,
    "minimax": ensemble.Minimax,
    "anytime": ensemble.Anytime,
}
DOMAINS = [unigrad.Ball(2, 0.7), unigrad.Box([1.0, -2.0], [1.5, 0.0]), unigrad.Simplex(3)]
PROBLEMS = given(st.sampled_from(DOMAINS), st.integers(0, 2**32), st.integers(1, 40))
FEW = settings(max_examples=8, derandomize=True, deadline=None)


class AsASet:
    def __init__(self, domain):
        self.project = domain.nearest


class Bowl:
    """f(x) = ‖x − target‖²/8 + ⟨slope, x⟩."""

    def __init__(self, domain, rng):
        self.target = domain.project(domain.centre + rng.normal(size=domain.dim))
        self.slope = rng.choice([-0.4, 0.4], domain.dim)

    def grad(self, x):
        return (x - self.target) / 4 + self.slope


def problem(domain, seed, T):
    rng = np.random.default_rng(seed)
    return [Bowl(domain, rng) for _ in range(T)], 0.7 + domain.diameter / 4


def decisions(learner, losses):
    found = []
    for f in losses:
        found.append(x := learner.predict())
        learner.update(f.grad(x) if getattr(learner, "one_gradient", True) else f.grad)
    return np.array(found)


def gap(method, domain, seed, T):
    losses, G = problem(domain, seed, T)
    horizon = {} if method == "anytime" else {"horizon": T}
    learner = unigrad.make(method, domain, lipschitz=G, smoothness=3.0, engine="numpy", **horizon)
    guesses = np.array(pool(T) if horizon else anytime_pool(T))
    setting = AsASet(domain), domain.diameter, domain.centre, 1.5, G, guesses
    run = ALGORITHMS[method](*setting, *([] if horizon else [1 / guesses - 1])).play(losses)
    return np.abs(run.meta.x[1:] - decisions(learner, losses)).max()


@pytest.mark.parametrize("method", ALGORITHMS)
@FEW
@PROBLEMS
def test_an_ensemble(method, domain, seed, T):
    assert gap(method, domain, seed, T) < 1e-9


@pytest.mark.parametrize("method", ["bregman", "bregman++", "anytime"])
def test_the_comparison_sees_a_missing_optimism_of_the_meta_learner(monkeypatch, method):
    monkeypatch.setattr(ensemble.Mixer, "__init__", without_hope(ensemble.Mixer.__init__))
    assert gap(method, DOMAINS[0], 0, 20) > 1e-6


def without_hope(init):
    return lambda self, prod, scale, hopeful: init(self, prod, scale, 0 * hopeful)


@FEW
@PROBLEMS
def test_the_base_learners(domain, seed, T):
    losses, G = problem(domain, seed, T)
    common = AsASet(domain), domain.centre, 0.3, 1
    for ours, reference in [
        (algorithms.AdaptiveUpdate(*common, domain.diameter), base.AdaptiveDescent(domain, 0.3)),
        (algorithms.InverseTimeUpdate(*common, 0.2), base.InverseTimeDescent(domain, 0.2, 0.3)),
        (algorithms.NewtonUpdate(*common, 0.2, G), base.NewtonStep(domain, 0.2, 0.3, G)),
    ]:
        x, _ = ours.play(lambda f, x: f.grad(x), losses)
        assert x[1:] == pytest.approx(decisions(reference, losses), abs=1e-9)


@pytest.mark.parametrize("growing", [False, True])
def test_prod_beyond_the_cap_on_its_rates(growing):
    loss = np.random.default_rng(0).integers(0, 2, (900, 3)).astype(float)
    reference, weights = (AnytimeProd if growing else OptimisticProd)(3), []
    for row in loss:
        weights.append(reference.predict(np.zeros(3)))
        reference.update(row)
    ours = algorithms.GrowingProdUpdate(3, np.zeros(3)) if growing else algorithms.ProdUpdate(3)
    played = ours.play(loss, 0 * loss)
    assert played.eps[-1].min() < 0.1
    assert played.p[1:] == pytest.approx(np.array(weights), abs=1e-9)
