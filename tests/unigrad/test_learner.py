"""`make`, `predict` and `update`: what they ask for, and what they refuse."""

import itertools
import math

import numpy as np
import pytest

import unigrad
from tests.unigrad.problems import (
    DOMAINS,
    MULTI_GRADIENT,
    ONE_GRADIENT,
    learner_for,
    play,
    snapshot,
    some_losses,
)

BALL, LOSSES = DOMAINS["ball"], some_losses("logistic", 10)
GOOD = np.array([0.1, 0.2, 0.3])


def warmed_up(method):
    learner = learner_for(method, LOSSES, BALL)
    play(learner, LOSSES[:3])
    return learner


@pytest.mark.parametrize("method", unigrad.METHODS)
def test_a_counting_oracle_sees_the_queries_that_the_learner_reports(method):
    learner, asked = learner_for(method, LOSSES, BALL), []
    each = len(learner.members) + 1 if method in MULTI_GRADIENT else 1
    for t in range(10):
        x = learner.predict()
        learner.update(lambda x, t=t: asked.append(x) or LOSSES.gradient(t, x))
        assert len(asked) == learner.gradient_queries == each * (t + 1)
        assert np.array_equal(asked[-each], x)
    assert learner.one_gradient == (each == 1)


@pytest.mark.parametrize("method", ONE_GRADIENT)
def test_a_vector_a_list_and_a_function_are_the_same_gradient(method):
    learners = [warmed_up(method) for _ in range(4)]
    forms = [GOOD, GOOD.tolist(), np.repeat(GOOD, 2)[::2], lambda x: tuple(GOOD)]
    for learner, form in zip(learners, forms, strict=True):
        learner.update(form)
    assert all(snapshot(learner) == snapshot(learners[0]) for learner in learners)


@pytest.mark.parametrize("method", unigrad.METHODS)
def test_a_caller_who_reuses_arrays_changes_nothing(method):
    careless, buffer = learner_for(method, LOSSES, BALL), np.zeros(3)
    for t in range(3):

        def gradient(x, t=t):
            buffer[:] = LOSSES.gradient(t, x)
            x[:] = 9
            return buffer

        careless.predict()[:] = 9
        careless.update(gradient)
        buffer[:] = 9
    assert snapshot(careless) == snapshot(warmed_up(method))


BAD_GRADIENTS = [
    (np.zeros(2), r"round 4 has shape \(2,\); give it the shape \(3\)"),
    (np.zeros((3, 1)), "give it the shape"),
    (0.0, "give it the shape"),
    (None, "give it the shape"),
    ("abc", "real numbers"),
    (np.array([0, 1j, 0]), "real numbers"),
    (np.array([0, math.nan, 0]), r"nan at \[1\]; give finite numbers"),
    (np.array([0, 0, -math.inf]), "give finite numbers"),
    (np.array([0, 50.0, 0]), "norm 50, beyond lipschitz.*larger lipschitz"),
    (np.array([0, 1e200, 1e200]), "beyond lipschitz"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", unigrad.METHODS)
def test_a_refused_gradient_leaves_the_learner_as_it_was(method):
    learner = warmed_up(method)
    before = snapshot(learner)
    for bad, message in BAD_GRADIENTS:
        forms = [lambda x, bad=bad: bad]
        if learner.one_gradient:
            forms.append(bad)
        else:
            answers = iter([GOOD] * len(learner.members) + [bad])
            forms.append(lambda x, answers=answers: next(answers))
        for form in forms:
            with pytest.raises(ValueError, match=message):
                learner.update(form)
            assert snapshot(learner) == before


@pytest.mark.parametrize("method", MULTI_GRADIENT)
def test_a_multi_gradient_method_refuses_a_vector_and_survives_a_failing_function(method):
    learner = warmed_up(method)
    before, answers = snapshot(learner), [GOOD, GOOD]
    with pytest.raises(ValueError, match="Pass update a function"):
        learner.update(GOOD)
    with pytest.raises(IndexError):
        learner.update(lambda x: answers.pop())
    assert snapshot(learner) == before


@pytest.mark.parametrize("method", unigrad.METHODS)
def test_a_round_past_the_horizon_is_refused_unless_the_method_needs_none(method):
    learner = learner_for(method, LOSSES, BALL)
    play(learner, LOSSES)
    if not unigrad.METHODS[method].needs_horizon:
        learner.update(GOOD)
        assert learner.rounds == 11
        return
    before = snapshot(learner)
    with pytest.raises(ValueError, match=r"Round 11 is past the horizon of 10.*anytime"):
        learner.update(lambda x: GOOD)
    assert snapshot(learner) == before


def test_the_bound_on_gradients_forgives_rounding_only():
    learner = unigrad.make("ogd", unigrad.Ball(1), lipschitz=0.3)
    learner.update([0.1 + 0.2])
    with pytest.raises(ValueError, match="beyond lipschitz"):
        learner.update([0.300001])


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"method": "bregman+"}, r"Did you mean bregman\+\+"),
        ({"method": None}, "no method"),
        ({"domain": (0, 1)}, "domain must be"),
        ({"preset": "fast"}, "preset"),
        ({"horizon": None}, "needs horizon="),
        ({"horizon": 0}, "horizon"),
        ({"horizon": 10.0}, "horizon"),
        ({"horizon": True}, "horizon"),
        ({"horizon": 10**10}, "limit"),
        ({"lipschitz": None}, "needs lipschitz="),
        ({"lipschitz": 0}, "lipschitz"),
        ({"lipschitz": math.nan}, "lipschitz"),
        ({"lipschitz": "1"}, "lipschitz"),
        ({"lipschitz": 1e40}, "Rescale"),
        ({"domain": unigrad.Ball(2, 1e-40)}, "Rescale"),
        ({"smoothness": None}, "needs smoothness="),
        ({"smoothness": -1}, "smoothness"),
        ({"smoothness": ""}, "smoothness"),
        ({"smoothness": np.ones(2)}, "smoothness"),
        ({"smoothness": math.inf}, "finite smoothness"),
        ({"method": "oons"}, "needs curvature="),
        ({"method": "ogd-sc", "curvature": 0}, "curvature"),
        ({"kapa": 1}, "no argument kapa="),
        ({"kappa": 0}, "kappa"),
        ({"c0": math.inf}, "c0"),
        ({"gamma_top": -1}, "gamma_top"),
        ({"centred": 1}, "True or False"),
    ],
)
def test_make_refuses_bad_arguments(changed, message):
    given = {"method": "correct++", "domain": BALL, "horizon": 10, "lipschitz": 1, "smoothness": 1}
    with pytest.raises(ValueError, match=message):
        unigrad.make(**given | changed)


def test_an_override_replaces_one_constant_only():
    theory = vars(learner_for("correct", LOSSES, BALL).setting.constants)
    changed = vars(learner_for("correct", LOSSES, BALL, gamma_mid=2).setting.constants)
    assert changed == theory | {"gamma_mid": 2}


@pytest.mark.parametrize("method", ["ogd", "metagrad", "maler"])
def test_a_smoothness_that_is_of_no_use_is_ignored(method):
    given = [None, 0.0, 50.0, math.inf]
    runs = [play(learner_for(method, LOSSES, BALL, smoothness=L), LOSSES) for L in given]
    assert all(np.array_equal(run, runs[0]) for run in runs)


@pytest.mark.parametrize("method", unigrad.METHODS)
def test_decisions_stay_in_the_domain_at_the_limits_of_scale(method):
    for G, radius, L in itertools.product([1e-30, 1e30], [5e-31, 5e29], [0, 1e30]):
        ball, losses = unigrad.Ball(3, radius), unigrad.losses.Linear(G * LOSSES.table.rows / 9)
        learner = learner_for(method, losses, ball, lipschitz=G, smoothness=L)
        assert ball.contains(unigrad.run(learner, losses).decisions)
