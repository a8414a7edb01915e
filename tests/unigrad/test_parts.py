"""A method with a part of the user's own, and an ensemble from nothing."""

import copy

import numpy as np
import pytest

import unigrad
from tests.unigrad.problems import DOMAINS, learner_for, play, some_losses
from unigrad import base, meta, surrogates
from unigrad.methods.banks import pool

LOSSES, BOX = some_losses("quadratic", 40, seed=1), DOMAINS["box"]


class Hedge:
    def __init__(self, n):
        self.total, self.seen = np.zeros(n), []

    def predict(self, hint):
        self.seen.append(hint)
        p = np.exp(-(self.total + hint))
        return p / p.sum()

    def update(self, losses):
        self.seen.append(losses)
        self.total += losses

    def add_expert(self):
        self.total = np.append(self.total, self.total.min())


class Descent:
    def __init__(self):
        self.x, self.seen = BOX.centre, []

    def predict(self):
        return self.x

    def update(self, gradient):
        self.seen.append(gradient.copy())
        self.x -= 0.1 * gradient
        self.x, gradient[:] = BOX.project(self.x), np.nan


class Unstacked:
    """Hides a learner's class, so that it moves alone."""

    def __init__(self, inner):
        self.predict, self.update, self.kind = inner.predict, inner.update, inner.kind


def recorded(method, **parts):
    return unigrad.run(learner_for(method, LOSSES, BOX, **parts), LOSSES, record=True)


def test_the_engine_is_the_kernel_unless_a_part_is_ones_own(monkeypatch):
    assert learner_for("bregman++", LOSSES, BOX).engine == "compiled"
    assert learner_for("bregman++", LOSSES, BOX, meta=Hedge).engine == "numpy"
    monkeypatch.setenv("UNIGRAD_ENGINE", "numpy")
    assert learner_for("bregman++", LOSSES, BOX).engine == "numpy"


@pytest.mark.parametrize("method", ["bregman++", "correct", "metagrad"])
def test_a_meta_learner_gets_the_scaled_linear_losses_and_the_last_gradients_hint(method):
    made = []
    trace = recorded(method, meta=lambda n: made.append(Hedge(n)) or made[0])
    away, g = trace.record.base_decisions - BOX.centre, trace.gradients
    scale, last = 2 * LOSSES.lipschitz(BOX) * BOX.diameter, np.vstack([0 * g[0], g[:-1]])
    for seen, gradients in ((made[0].seen[::2], last), (made[0].seen[1::2], g)):
        assert np.array(seen) == pytest.approx(
            np.einsum("tik,tk->ti", away, gradients) / scale + 0.5
        )
    mixed = np.einsum("ti,tik->tk", trace.record.weights, trace.record.base_decisions)
    assert trace.decisions == pytest.approx(mixed)


@pytest.mark.parametrize("method", ["bregman++", "correct++", "bregman", "anytime"])
def test_an_added_learner_gets_its_gradient_and_its_place(method):
    added = Descent()
    trace = recorded(method, bases=lambda bank: [bank[0], added, *bank[1:]])
    own = trace.record.base_decisions[:, 1]
    one = unigrad.METHODS[method].one_gradient
    assert np.array(added.seen) == pytest.approx(trace.gradients if one else LOSSES.gradients(own))
    assert own[1] == pytest.approx(BOX.project(BOX.centre - 0.1 * added.seen[0]))
    assert [m.built_in for m in trace.record.members[:3]] == [True, False, True]
    assert np.isfinite(trace.decisions).all()


@pytest.mark.parametrize("method", ["bregman++", "correct++"])
def test_the_order_of_the_bank_changes_only_the_order_of_the_record(method):
    usual, turned = recorded(method), recorded(method, bases=lambda bank: bank[::-1])
    assert turned.decisions == pytest.approx(usual.decisions, abs=1e-12)
    assert turned.record.base_gradients[:, ::-1] == pytest.approx(usual.record.base_gradients)


def test_learners_that_move_alone_play_as_those_in_a_stack():
    alone = recorded("bregman", bases=lambda bank: map(Unstacked, bank))
    assert alone.decisions == pytest.approx(recorded("bregman").decisions, abs=1e-12)


def test_a_subclass_or_a_replaced_method_is_not_passed_over():
    class Lazy(base.AdaptiveDescent):
        def descend(self, direction):
            assert direction.shape == (3,)
            return self.anchor

    def changed(bank):
        bank[1].update = lambda gradient: None
        return [Lazy(BOX, 1.0), *bank[1:]]

    points = recorded("bregman++", bases=changed).record.base_decisions
    assert np.ptp(points, axis=0).any(axis=1).tolist()[:4] == [False, False, True, True]


def test_any_learner_can_be_added_even_one_that_wants_many_gradients():
    inner = learner_for("bregman", LOSSES, BOX)
    trace = recorded("correct", bases=lambda bank: [*bank, inner])
    alone = play(learner_for("bregman", LOSSES, BOX), LOSSES)
    assert trace.record.base_decisions[:, -1] == pytest.approx(alone)


def test_a_meta_learner_with_add_expert_serves_anytime():
    assert recorded("anytime", meta=Hedge).record.weights.shape == (40, 13)
    assert recorded("anytime", meta=meta.AnytimeProd).record.weights.shape == (40, 13)


def test_an_ensemble_from_nothing_can_be_algorithm_5():
    G, kappa = LOSSES.lipschitz(BOX), 1.0
    bases, losses = [base.AdaptiveDescent(BOX, kappa)], [surrogates.Linearised()]
    for a in pool(len(LOSSES)):
        bases += [base.InverseTimeDescent(BOX, a, kappa), base.NewtonStep(BOX, a, kappa, G)]
        losses += [lambda g, x, own, a=a: g + a / 2 * (own - x), surrogates.ExpConcave(a / 4)]
    prod = meta.Prod([learner.kind == "convex" for learner in bases])
    ensemble = unigrad.Ensemble(bases, meta.OnLinearLosses(prod, BOX, 2 * G * BOX.diameter), losses)
    mine, ours = unigrad.run(ensemble, LOSSES, record=True), recorded("bregman++")
    assert mine.decisions == pytest.approx(ours.decisions, abs=1e-12)
    assert mine.record.log_potentials == pytest.approx(ours.record.log_potentials, abs=1e-12)


def test_a_variant_is_copied_whole_and_never_saved_as_the_plain_method(tmp_path):
    learner = learner_for("bregman++", LOSSES, BOX, meta=Hedge)
    play(learner, LOSSES[:7])
    assert np.array_equal(play(copy.deepcopy(learner), LOSSES[7:]), play(learner, LOSSES[7:]))
    with pytest.raises(ValueError, match="part or a domain of your own"):
        unigrad.save(learner, tmp_path / "variant")


def test_a_learner_that_was_stopped_inside_a_round_does_not_go_on():
    class Interrupted(Descent):
        def update(self, gradient):
            raise KeyboardInterrupt

    learner = learner_for("bregman++", LOSSES, BOX, bases=lambda bank: [*bank, Interrupted()])
    with pytest.raises(KeyboardInterrupt):
        learner.update([1, 0, 0])
    with pytest.raises(RuntimeError, match="middle of round 1"):
        learner.update([1, 0, 0])


class Unnormalised(Hedge):
    def predict(self, hint):
        return np.exp(-hint)


@pytest.mark.parametrize(
    ("method", "parts", "message"),
    [
        ("bregman++", {"engine": "fast"}, "'numpy' or 'compiled'"),
        ("bregman++", {"engine": "compiled", "meta": Hedge}, "does not take meta="),
        ("bregman++", {"meta": Hedge(3)}, "a function or a class"),
        ("bregman++", {"meta": lambda n: n}, "needs predict and update"),
        ("bregman++", {"meta": Unnormalised}, "sum to 1"),
        ("bregman++", {"bases": lambda bank: []}, "at least one"),
        ("bregman++", {"bases": lambda bank: bank.append(Descent())}, "must return a list"),
        ("bregman++", {"bases": lambda bank: [*bank, Descent]}, "the class Descent"),
        ("bregman++", {"bases": lambda bank: bank * 2}, "only once"),
        ("maler", {"bases": lambda bank: bank[::-1]}, "give meta= too"),
        ("anytime", {"meta": meta.OptimisticProd}, "add_expert"),
    ],
)
def test_a_part_that_does_not_fit_is_refused(method, parts, message):
    with pytest.raises(ValueError, match=message):
        learner_for(method, LOSSES, BOX, **parts).predict()
