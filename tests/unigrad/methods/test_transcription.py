"""The compiled methods against the slow transcription, in which cvxpy solves every argmin."""

import functools
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import unigrad
from tests.transcription import theorems, transcribe
from tests.unigrad.problems import DOMAINS, learner_for, some_losses

# Each argmin is good to about 1e-11, and a run chains up to a hundred of them.
SOLVER_ACCURACY = 1e-9
CASCADES = ["correct", "correct++", "game", "conference"]
SMALL = {"c0": 0.5, "gamma_top": 0.4, "gamma_mid": 0.7, "kappa": 1.5}
FORMS = [(method, SMALL) for method in CASCADES]
FORMS += [(method, SMALL | {"centred": False}) for method in CASCADES[:3]]
FULL_PROD = ["bregman", "bregman++", "anytime", "minimax", "usc"]


def problem(method, rounds):
    # Maler's Newton steps are so short that only a pull that never fades takes them to a boundary.
    return some_losses("linear" if method == "maler" else "quadratic", rounds, seed=1)


@functools.cache
def reference(method, shape, rounds, **constants):
    domain, losses = DOMAINS[shape], problem(method, rounds)
    G, L = losses.lipschitz(domain), losses.smoothness(domain)
    if unigrad.METHODS[method].needs_curvature:
        constants["curvature"] = 0.3
    slow = transcribe(method, domain.to_json(), rounds, G, L, **constants)
    decisions, weights = [], []
    for t in range(rounds):
        decisions.append(slow.predict())
        weights.append(np.sort(getattr(slow, "p", [1.0])))
        slow.update(functools.partial(losses.gradient, t))
    return SimpleNamespace(decisions=np.array(decisions), weights=weights, active=slow.X.active)


def compiled(method, shape, rounds, **constants):
    domain, losses = DOMAINS[shape], problem(method, rounds)
    return unigrad.run(learner_for(method, losses, domain, **constants), losses, record=True)


def disagreement(slow, fast):
    """The largest difference in a decision or a weight. The banks' orders differ, hence sorting."""
    weights = zip(slow.weights, np.sort(fast.record.weights), strict=True)
    in_weights = max(np.abs(ours[-len(theirs) :] - theirs).max() for theirs, ours in weights)
    return max(in_weights, np.abs(slow.decisions - fast.decisions).max())


def rounds_for(method):
    """Enough rounds to reach the boundary, and never a power of two."""
    if method in ("metagrad", "maler"):
        return 80 if method == "maler" else 40
    return 7 if method in CASCADES else 11 if method in FULL_PROD else 30


@pytest.mark.parametrize("shape", DOMAINS)
@pytest.mark.parametrize("method", unigrad.METHODS)
def test_each_method_agrees_with_its_transcription(method, shape):
    slow = reference(method, shape, rounds_for(method))
    assert disagreement(slow, compiled(method, shape, rounds_for(method))) < SOLVER_ACCURACY
    assert np.ptp(slow.decisions, axis=0).max() > 1000 * SOLVER_ACCURACY
    if method not in CASCADES:  # with the theorems' κ they stay near the centre; see below
        norm = "matrix" if method in ("oons", "ons", "metagrad", "maler") else "euclidean"
        assert slow.active[norm] > 0
    if method in FULL_PROD:
        assert slow.active["matrix"] > 0


@pytest.mark.parametrize("shape", DOMAINS)
@pytest.mark.parametrize(("method", "small"), FORMS)
def test_correct_agrees_with_constants_small_enough_to_move_it(method, small, shape):
    slow, fast = reference(method, shape, 7, **small), compiled(method, shape, 7, **small)
    assert disagreement(slow, fast) < SOLVER_ACCURACY
    assert np.ptp(fast.record.mid_weights, axis=0).max() > 0.01
    # Centred losses differ less among the middle learners, so they move the top weights less.
    least = 1e-4 if fast.record.setting.constants.centred else 0.01
    assert np.ptp(fast.record.top_weights, axis=0).max() > least
    assert slow.active["euclidean"] > 0
    assert slow.active["matrix"] > 0 or method == "game"


@pytest.mark.parametrize("method", ["correct", "correct++", "game"])
def test_the_preset_printed_is_that_form_and_the_default_is_another(method):
    slow = reference(method, "box", 7, **SMALL, centred=False)
    printed = compiled(method, "box", 7, **SMALL, preset="printed")
    assert disagreement(slow, printed) < SOLVER_ACCURACY
    assert disagreement(slow, compiled(method, "box", 7, **SMALL)) > 1e-5


@pytest.mark.parametrize("name", [*SMALL, "bias"])
@pytest.mark.parametrize(("method", "small"), FORMS)
def test_a_tenth_more_of_any_constant_of_correct_is_noticed(method, small, name):
    slow = reference(method, "ball", 7, **small)
    # Z is held, so that a γ has to show through its correction.
    held = small | {"scale": compiled(method, "ball", 7, **small).record.scale, "bias": 16.0}
    wrong = compiled(method, "ball", 7, **held | {name: 1.1 * held[name]})
    assert disagreement(slow, wrong) > 1e-5


@pytest.mark.parametrize("wrong", [{"kappa": 1.1}, {"surrogate": 0.5}, {"scale": 20.0}])
@pytest.mark.parametrize("method", ["bregman++", "anytime", "minimax"])
def test_a_wrong_constant_of_bregman_is_noticed(method, wrong):
    slow = reference(method, "ball", 11)
    assert disagreement(slow, compiled(method, "ball", 11, **wrong)) > 1e-4


@pytest.mark.parametrize("rounds", [1, 2, 4])
@pytest.mark.parametrize("method", ["correct++", "bregman++", "maler"])
def test_the_shortest_horizons_agree(method, rounds):
    constants = SMALL if method in CASCADES else {}
    slow = reference(method, "box", rounds, **constants)
    fast = compiled(method, "box", rounds, **constants)
    assert len(slow.weights[0]) == len(fast.record.members)
    assert disagreement(slow, fast) < SOLVER_ACCURACY


@pytest.mark.parametrize(
    ("method", "theorem"),
    [
        ("correct", theorems.correct),
        ("correct++", theorems.correct_one_gradient),
        ("game", theorems.game),
        ("conference", theorems.conference),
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
        learner = learner_for(method, problem(method, 2), DOMAINS["ball"], smoothness=L)
        return learner.setting.constants.kappa

    assert {kappa(method) for method in FULL_PROD} == {max(1, L / 2)}
    assert {kappa(method) for method in ("oogd", "oogd-sc", "oons")} == {max(1, 2 * L)}


def test_the_transcription_imports_nothing_of_the_library():
    code = "import sys, tests.transcription; sys.exit('unigrad' in sys.modules)"
    root = Path(__file__).parents[3]
    assert subprocess.run([sys.executable, "-c", code], cwd=root, check=False).returncode == 0
