"""The lull and strike: its constants, the skip, the proved lower bound, and the verdicts."""

import math
from dataclasses import asdict, replace

import numpy as np
import pytest

import unigrad
from adversaries.sequences.lull import lull_then_strike
from checks import replay, verify
from checks.bounds.floor import least_regret, settling_time
from checks.paper import CLAIMS
from checks.paper.theorems import counterexample, skipping
from checks.paper.theorems.counterexample import LONG, LONG_GAME, THEOREM_1, THEOREM_3, THEOREM_7
from checks.paper.theorems.skipping import Lull, played_regret
from unigrad import Learner
from unigrad.losses import Quadratic

BY_NAME = {claim.name: claim for claim in CLAIMS}
# With these the bias of the lull matters within a few thousand rounds.
FAST = {"c0": 1.0, "scale": 0.02, "gamma_top": 1e-3, "gamma_mid": 1e-3, "kappa": 2.0}


def setting_of(promise, lull, centred=False, **constants):
    setting = promise.setting(lull, centred)
    return replace(setting, constants=replace(setting.constants, **constants))


def every_round(setting, lull):
    whole = lull.piece(lull.rounds, lull.strike)
    total = unigrad.run(Learner(setting), whole.losses, record="totals").total
    return total - unigrad.best_fixed(whole.losses, whole.domain).value


@pytest.mark.parametrize(("rounds", "strike"), [(1, 0), (1, 1), (64, 16), (65, 7), (10, 10)])
@pytest.mark.parametrize("push", [0.0, 1 / 32, 1.0])
def test_the_stated_constants_are_the_losses_own(rounds, strike, push):
    made = lull_then_strike(rounds, strike, radius=0.3, curvature=0.7, pull=0.1, push=push)
    losses, domain = made.losses, made.domain
    assert losses.lipschitz(domain) <= made.lipschitz + 1e-15
    assert rounds == 1 or losses.lipschitz(domain) == pytest.approx(made.lipschitz)
    assert losses.smoothness(domain) == made.smoothness
    assert losses.strong_convexity(domain) == made.curvature
    assert losses.variation(domain).upper == pytest.approx(made.variation)


@pytest.mark.parametrize("bad", [{"strike": 9}, {"strike": -1}, {"radius": 0}, {"pull": -1.0}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        lull_then_strike(**{"rounds": 8, "strike": 2} | bad)


def test_the_sizes_in_the_bounds_are_not_too_small():
    lull = Lull(10, 128, pull=1 / 16)
    whole = lull.piece(lull.rounds, lull.strike)
    assert lull.variation == whole.variation
    F = whole.losses.small_loss(whole.domain).upper
    assert lull.rounds * lull.pull**2 / (2 * lull.curvature) >= F
    assert whole.losses.variance(whole.domain).upper <= lull.rounds * whole.lipschitz**2


@pytest.mark.parametrize("constants", [{}, FAST], ids=["theory", "fast"])
@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("promise", [THEOREM_1, THEOREM_3], ids=lambda promise: promise.method)
def test_skipping_gives_what_playing_every_round_does(promise, centred, constants, monkeypatch):
    lull, skipped, skip = Lull(15, 2048), [], skipping._skip
    monkeypatch.setattr(skipping, "_skip", lambda *a: (skipped.append(a[-1]), skip(*a)))
    setting = setting_of(promise, lull, centred, **constants)
    assert played_regret(setting, lull) == pytest.approx(every_round(setting, lull), rel=1e-9)
    assert skipped[0] > lull.rounds / 2


def test_a_skip_without_the_bias_would_be_noticed(monkeypatch):
    lull = Lull(15, 2048)
    monkeypatch.setattr(skipping, "_top_after", lambda state, *_: state["mom.top_log_anchor"])
    setting = setting_of(THEOREM_3, lull, **FAST)
    assert played_regret(setting, lull) != pytest.approx(every_round(setting, lull), rel=0.1)


@pytest.mark.parametrize("centred", [False, True])
def test_leaving_out_weightless_learners_is_within_the_stated_error(centred):
    promise, lull = counterexample.PLAYED["thm:unigrad-correct"]
    setting = promise.setting(lull, centred)
    few = played_regret(setting, lull, counterexample.NEGLIGIBLE)
    assert few == pytest.approx(played_regret(setting, lull), rel=counterexample.ACCURACY / 10)


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("doublings", [16, 32, 48])
@pytest.mark.parametrize("promise", [THEOREM_1, THEOREM_3, THEOREM_7], ids=lambda p: p.method)
def test_the_proved_lower_bound_is_below_the_played_regret(promise, doublings, centred):
    lull = replace(LONG, doublings=doublings, strike=4096)
    small = {"gamma_top": 0.01, "gamma_mid": 0.01, "c0": 1.0, "kappa": 4.0}
    setting = setting_of(promise, lull, centred, **small)
    floor = least_regret(setting, lull.curvature, lull.pull, lull.push, lull.strike)
    # Only the strike counts, since the first rounds' regret would hide an error.
    strike = played_regret(setting, lull) - played_regret(setting, replace(lull, strike=0))
    assert floor <= strike
    if doublings == 48 and not centred and promise is THEOREM_7:
        assert floor > 0.8 * strike  # without Newton learners, the proof counts nearly all


@pytest.mark.parametrize("promise", [THEOREM_1, THEOREM_3], ids=lambda promise: promise.method)
def test_the_base_learners_move_as_the_proof_says(promise):
    lull = replace(LONG, doublings=14, strike=512)
    setting = setting_of(promise, lull, **FAST)
    trace = unigrad.run(Learner(setting), lull.piece(lull.rounds, lull.strike).losses, record=True)
    away, start = lull.radius - trace.record.base_decisions[:, :, 0], lull.rounds - lull.strike
    assert away[math.ceil(settling_time(setting, lull.pull)) : start].max() < 1e-15
    assert away[start::2].max() < 1e-15  # all are back at R before each push
    for i, member in enumerate(trace.record.members):
        if member.kind == "strongly-convex":
            thrown = 4 * lull.push / (FAST["kappa"] + member.curvature * lull.rounds)
            assert away[start + 1 :: 2, i].min() >= thrown * (1 - 1e-9)


@pytest.mark.parametrize("change", [{"curvature": 0.5}, {"push": 1 / 8}, {"radius": 1.0}])
def test_no_lower_bound_is_given_outside_its_hypotheses(change):
    lull = replace(LONG, **change)
    setting = THEOREM_3.setting(lull, centred=False)
    assert least_regret(setting, lull.curvature, lull.pull, lull.push, lull.strike) == 0


def test_the_lull_is_a_game_that_meets_assumption_6():
    """f(x, y) = ½‖x − u‖² + ⟨e, x⟩(push · y₁ − pull · y₂) − ½‖y‖², where u is a vertex."""
    lull = replace(LONG_GAME, doublings=12, strike=512)
    line = lull.piece(lull.rounds, lull.strike)
    e, u = np.array([-1.0, 1.0]) / math.sqrt(2), np.array([0.0, 1.0])
    w = np.array([lull.push, -lull.pull])
    ys = np.tile([2 / 3, 1 / 3], (lull.rounds, 1))
    ys[-lull.strike :], ys[1::2] = [1, 0], [0, 1]
    losses = Quadratic(np.tile(u, (lull.rounds, 1)), 1.0, np.outer(ys @ w, e))
    on_line = setting_of(THEOREM_7, lull, kappa=4.0)
    trace = unigrad.run(Learner(replace(on_line, domain=unigrad.Simplex(2))), losses)
    same = unigrad.run(Learner(on_line), line.losses)
    assert np.allclose(trace.decisions @ e, same.decisions[:, 0], atol=1e-12)

    def change(rows):
        return np.linalg.norm(np.diff(rows, axis=0), axis=1)

    for g in (trace.gradients, np.outer(trace.decisions @ e, w) - ys):
        assert np.linalg.norm(g, axis=1).max() <= line.lipschitz
        assert np.all(change(g) <= change(trace.decisions) + change(ys) + 1e-12)


@pytest.mark.slow
def test_a_played_witness_replays_and_spares_the_centred_learner(tmp_path):
    result = verify(BY_NAME["thm:unigrad-correct"], witnesses=tmp_path)
    (path,) = tmp_path.iterdir()
    again = replay(path, CLAIMS)
    assert again.violated and again.reproduced
    centred = BY_NAME["thm:unigrad-correct/repaired"](Lull(**result.witness["lull"]))
    assert centred.rhs == result.rhs and centred.lhs < centred.rhs / 4


def test_theorem_5_also_fails_when_it_is_played():
    _, lull = counterexample.PLAYED["thm:SEA-correct"]
    found = BY_NAME["thm:SEA-correct"](lull)
    assert found.lhs > found.rhs + found.error
    assert BY_NAME["thm:SEA-correct/repaired"].about.examples == ({"lull": asdict(lull)},)


@pytest.mark.parametrize(("promise", "lull"), [(THEOREM_3, LONG), (THEOREM_7, LONG_GAME)])
def test_the_lower_bound_spares_the_centred_learner(promise, lull):
    sizes = lull.curvature, lull.pull, lull.push, lull.strike
    assert least_regret(promise.setting(lull, True), *sizes) < promise.on(lull, "strongly-convex")
