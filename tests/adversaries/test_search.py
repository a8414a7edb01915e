import functools
import math
import subprocess
import sys

import numpy as np
import pytest

import unigrad
from adversaries import CLASSES, Arena, lower_bound, worst_case
from adversaries.factories import learner_factory
from adversaries.search.edits import smoothed
from tests.adversaries import measuring
from tests.corpus import black_boxes as boxes

DISC = unigrad.Ball(2)
descent = functools.partial(boxes.Descent, 2, 0.3)


@pytest.mark.slow
@pytest.mark.parametrize(("rounds", "dim"), [(2, 2), (3, 5), (7, 2), (12, 3), (20, 2)])
@pytest.mark.parametrize("power", [-1.0, -0.5, 0.0])
def test_it_reaches_the_exact_worst_case_of_gradient_descent(rounds, dim, power):
    step = rounds**power
    found = boxes.search(boxes.Descent, step, rounds, dim, evaluations=150 * rounds)
    assert 0.99 <= found.regret / (1 / (2 * step) + step * rounds / 2) <= 1 + 1e-9


@pytest.mark.parametrize(("rounds", "step"), [(3, 0.5), (5, 0.2)])
def test_it_stays_below_pepit_and_comes_close(rounds, step):
    found = boxes.search(boxes.Optimistic, step, rounds, evaluations=1500)
    assert 0.98 <= found.regret / boxes.pepit_bound(step, rounds) <= 1 + 1e-6


@pytest.mark.slow
def test_a_default_call_matches_differential_evolution():
    reference, _ = boxes.evolution(boxes.AdaptiveStep, 1.0, 10, 2, 3.0, generations=1000)
    assert boxes.search(boxes.AdaptiveStep, 1.0, 10, variation=3.0).regret >= 0.98 * reference


@pytest.mark.parametrize("rounds", [20, 2000])
def test_follow_the_leader_suffers_linear_regret(rounds):
    assert boxes.search(boxes.FollowTheLeader, None, rounds, evaluations=20).regret >= rounds - 1


@pytest.mark.parametrize("method", unigrad.METHODS)
def test_every_method_is_driven_to_the_lower_bound(method):
    new_learner = learner_factory(method, Arena(DISC), 300, "theory")
    for cap in (16.0, 256.0):
        found = worst_case(new_learner, DISC, rounds=300, variation=cap, evaluations=12)
        assert found.regret >= math.sqrt(cap) / 2
        assert found.variation <= cap


@pytest.mark.slow
@pytest.mark.parametrize(**measuring.each_domain())
@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize(("rounds", "cap"), [(1, None), (6, 0.0), (6, 2.5), (150, 2.5)])
def test_the_result_is_what_it_says(domain, kind, rounds, cap):
    arena = Arena(domain, kind, 2.0)
    new_learner = learner_factory("bregman++", arena, rounds, "theory")
    found = worst_case(
        new_learner, domain, rounds=rounds, lipschitz=2.0, variation=cap, kind=kind, evaluations=250
    )
    total = unigrad.run(new_learner(), found.losses).total
    best = unigrad.best_fixed(found.losses, domain)
    assert found.regret == found.score == pytest.approx(total - best.value, abs=1e-9 + best.gap)
    assert found.regret >= lower_bound(arena, rounds, cap).value - 1e-9
    assert found.finding is None and len(found.losses) == rounds
    assert found.losses.lipschitz(domain) <= 2.0 * (1 + 1e-12)
    assert found.losses.variation(domain).lower == pytest.approx(found.variation, abs=1e-9)
    assert cap is None or found.variation <= cap


@pytest.mark.parametrize("kind", CLASSES)
def test_a_wrapped_method_gets_the_same_gradients(kind):
    class Wrapped:
        def __init__(self):
            inner = new_learner()
            self.predict, self.update = lambda: inner.predict().tolist(), inner.update

    new_learner = learner_factory("oogd", Arena(DISC, kind), 8, "theory")
    ours, theirs = (
        worst_case(make, DISC, rounds=8, kind=kind, evaluations=8)
        for make in (new_learner, Wrapped)
    )
    assert theirs.regret == pytest.approx(ours.regret)


@pytest.mark.slow
@pytest.mark.parametrize("rounds", [5, 100])
def test_a_seed_repeats_and_leaves_the_global_generator_alone(rounds):
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    first, again, other = (
        worst_case(descent, DISC, rounds=rounds, variation=5.0, seed=seed, evaluations=600)
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first.signal, again.signal)
    assert not np.array_equal(first.signal, other.signal)
    assert np.array_equal(state, np.random.get_state()[1])  # noqa: NPY002


@pytest.mark.parametrize("evaluations", [2, 3, 61, 62, 700])
def test_evaluations_are_a_limit_and_progress_counts_them(evaluations):
    told = []
    found = worst_case(
        descent, DISC, rounds=4, evaluations=evaluations, progress=lambda *now: told.append(now)
    )
    assert found.evaluations <= evaluations
    assert told == [(done + 1, evaluations) for done in range(found.evaluations)]


def test_optimising_a_long_horizon_beats_its_starts():
    new_learner = learner_factory("ogd", Arena(DISC), 500, "theory")
    starts, more = (
        worst_case(new_learner, DISC, rounds=500, variation=10.0, evaluations=count).regret
        for count in (60, 1500)
    )
    assert more > starts


def test_another_score():
    def score(regret, instance):
        return regret - 100 * instance.variation

    found = worst_case(descent, DISC, rounds=6, score=score, evaluations=600)
    assert found.score == score(found.regret, found.instance)
    assert found.variation < 0.01
    assert found.score >= 1 + 0.7 + 0.4 + 0.1 - 1e-9  # a steady pull


def test_smoothing_is_the_nearest_signal_within_the_budget():
    import cvxpy as cp

    signal = np.random.default_rng(0).uniform(-0.7, 0.7, (9, 2))
    near = cp.Variable((9, 2))
    within = [cp.sum_squares(near[1:] - near[:-1]) <= 0.5]
    cp.Problem(cp.Minimize(cp.sum_squares(near - signal)), within).solve(cp.CLARABEL)
    assert smoothed(signal, 0.5) == pytest.approx(near.value, abs=1e-3)


SHARED = descent()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rounds": 0}, "rounds"),
        ({"variation": -1.0}, "variation"),
        ({"lipschitz": math.nan}, "lipschitz"),
        ({"seed": -1}, "seed"),
        ({"kind": "concave"}, "class"),
        ({"evaluations": 1}, "evaluations"),
        ({"domain": 2}, "domain"),
        ({"score": 3}, "score"),
        ({"score": lambda regret, instance: math.nan}, "finite"),
        ({"new_learner": SHARED}, "function that makes"),
        ({"new_learner": lambda: SHARED}, "same object"),
        ({"new_learner": object}, "predict and update"),
        ({"new_learner": lambda: 1 / 0}, "could not be made: ZeroDivisionError"),
        ({"new_learner": learner_factory("minimax", Arena(DISC), 3, "theory")}, "horizon"),
        ({"new_learner": lambda: unigrad.make("ogd", DISC, lipschitz=0.5)}, "lipschitz"),
        ({"new_learner": lambda: unigrad.make("ogd", unigrad.Ball(3), lipschitz=1)}, "dimensions"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        worst_case(**{"new_learner": descent, "domain": DISC, "rounds": 5} | change)


def test_importing_loads_no_heavy_package():
    code = "import adversaries, sys; print({'cvxpy', 'cma', 'hypothesis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
