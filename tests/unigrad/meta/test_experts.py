"""The meta learners on their own, against cvxpy and their guarantees."""

import math

import numpy as np
import pytest

from tests.unigrad.argmins import entropic_step
from unigrad.meta import AnytimeProd, MsMwC, MsMwCOverMsMwC, OptimisticProd

LEARNERS = {
    "msmwc": lambda n: MsMwC(1 / (32 * np.arange(1, n + 1))),
    "two-layer": lambda n: MsMwCOverMsMwC(n, horizon=4000),
    "prod": OptimisticProd,
    "anytime": AnytimeProd,
}


def test_msmwc_agrees_with_cvxpy():
    rates, anchor = np.array([0.4, 0.1, 0.02, 0.2]), np.array([0.1, 0.2, 0.3, 0.4])
    ours = MsMwC(rates, 5 * anchor)
    for hint, loss in np.random.default_rng(0).uniform(-1, 1, (8, 2, 4)):
        assert ours.predict(hint) == pytest.approx(entropic_step(hint, anchor, rates), abs=1e-9)
        ours.update(loss)
        anchor = entropic_step(loss + 16 * rates * (loss - hint) ** 2, anchor, rates)


def test_two_layers_are_an_msmwc_over_others():
    rates = 1 / (4 * 2.0 ** np.arange(1, 4))
    top, mids = MsMwC(rates, rates**2), [MsMwC([2 * rate] * 4) for rate in rates]
    ours = MsMwCOverMsMwC(4, horizon=8, c0=4.0)
    for hint, loss in np.random.default_rng(0).uniform(-1, 1, (8, 2, 4)):
        q = np.array([mid.predict(hint) for mid in mids])
        assert ours.predict(hint) == pytest.approx(top.predict(q @ hint) @ q, abs=1e-12)
        assert ours.top_weights == pytest.approx(top.predict(q @ hint), abs=1e-12)
        assert ours.mid_weights == pytest.approx(q, abs=1e-12)
        top.update(q @ loss)
        for learner in (ours, *mids):
            learner.update(loss)


@pytest.mark.parametrize("name", ["prod", "anytime"])
def test_the_optimism_of_prod_is_its_fixed_point_also_after_its_rates_begin_to_fall(name):
    learner = LEARNERS[name](3)
    for hint, loss in np.random.default_rng(0).integers(2, size=(600, 2, 3)):
        p, rule = learner.predict(hint), learner.rule
        wanted = rule.eps * np.exp(rule.eps * (p @ hint - hint) + rule.log_W)
        assert p == pytest.approx(wanted / wanted.sum(), abs=1e-13)
        learner.update(loss)
    assert rule.eps.min() < 1 / 8


def test_msmwc_keeps_its_lemma_against_an_opponent():
    """lem:MsMwC-refine with all its negative terms, for every expert."""
    rates = np.array([1 / 32, 1 / 32, 1 / 64, 1 / 128])
    learner, hint, rows = MsMwC(rates), np.zeros(4), []
    for t in range(3000):
        p = learner.predict(hint)
        loss = np.where(np.arange(4) == t // 1000, -1.0, np.sign(p - 0.25))
        rows.append((p, loss, (loss - hint) ** 2))
        learner.update(hint := loss)
    p, loss, squares = np.moveaxis(np.array(rows), 1, 0)
    bound = math.log(4) / rates + np.mean(1 / rates) + 16 * rates * squares.sum(axis=0)
    bound -= 8 * np.sum(rates * p * squares) + 4 * np.sum(np.abs(np.diff(p, axis=0)).sum(1) ** 2)
    assert np.all(np.sum(p * loss) - loss.sum(axis=0) <= bound)


@pytest.mark.parametrize("name", LEARNERS)
def test_the_weight_goes_to_the_best_expert(name):
    learner, loss = LEARNERS[name](3), np.array([0.0, 1.0, 1.0])
    for _ in range(3000):
        learner.predict(loss)
        learner.update(loss)
    weights = learner.predict(loss)
    assert weights[0] > 0.99
    assert weights.sum() == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("name", LEARNERS)
def test_one_expert_gets_all_the_weight(name):
    learner = LEARNERS[name](1)
    learner.update([1.0])
    assert learner.predict([0.5]) == pytest.approx([1.0])


@pytest.mark.parametrize("name", LEARNERS)
def test_only_the_last_hint_counts_and_refusals_leave_no_mark(name):
    plain, pestered = LEARNERS[name](3), LEARNERS[name](3)
    for hint, loss in np.random.default_rng(0).random((5, 2, 3)):
        pestered.predict(loss)[:] = 0
        assert np.array_equal(pestered.predict(hint), plain.predict(hint))
        for bad in ([0, 0], [0, 0, 1.5], [0, -1.5, 0], [0, math.nan, 0]):
            with pytest.raises(ValueError, match="losses"):
                pestered.update(bad)
            with pytest.raises(ValueError, match="hint"):
                pestered.predict(bad)
        plain.update(loss)
        pestered.update(loss)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: MsMwC([]), "rates"),
        (lambda: MsMwC([0.1, 0.0]), "above 0"),
        (lambda: MsMwC([0.1, 0.1], [1.0, 0.0]), "above 0"),
        (lambda: MsMwC([0.1, 0.1], [1.0]), "prior"),
        (lambda: MsMwCOverMsMwC(2, horizon=0), "horizon"),
        (lambda: MsMwCOverMsMwC(2, 10, c0=-1), "c0"),
        (lambda: OptimisticProd(0), "experts"),
        (lambda: OptimisticProd(2).update([-0.1, 0]), r"\[0, 1\]"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize("name", LEARNERS)
def test_a_numpy_integer_counts_experts_like_any_other(name):
    ours, plain = LEARNERS[name](np.int32(2)), LEARNERS[name](2)
    assert np.array_equal(ours.predict([0, 1]), plain.predict([0, 1]))
