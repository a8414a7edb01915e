import math
from dataclasses import replace

import numpy as np
import pytest

import unigrad
from adversaries import CLASSES, Arena, contaminated, kinked, sequence
from checks.bounds import BOUNDED, parts, regret_bound, variation_bound
from checks.paper.runs import new_learner
from checks.paper.scenarios import Scenario
from checks.paper.theorems.bounds import by_variation


@pytest.mark.parametrize("inside", [0.0, 0.3, 40.0])
@pytest.mark.parametrize("rate", [0.01, 1.0, 50.0])
def test_absorbing_bounds_the_supremum_on_a_grid(inside, rate):
    Y = np.concatenate([[0], np.geomspace(1e-9, 1e9, 20_000)])
    assert (
        np.max(3 * np.sqrt(inside + Y) - rate * Y) <= parts.absorb_root(3, inside, 1 / rate) + 1e-12
    )
    most = np.max(3 * np.log1p((inside + Y) / 2) - rate * Y)
    assert most - 1e-12 <= parts.absorb_log(3, inside, 2, 1 / rate) <= most + 3


@pytest.mark.parametrize("method", [m for m in BOUNDED if m not in ("minimax", "game")])
@pytest.mark.parametrize("kind", CLASSES)
def test_each_bound_has_its_theorems_shape(method, kind):
    arena = Arena(unigrad.Ball(2, 0.25), kind, 0.05)

    def bound(V, T):
        centring = {"centred": True} if method.startswith("correct") else {}
        setting = new_learner(method, sequence("rademacher", arena, 4), **centring).setting
        setting = replace(setting, horizon=setting.horizon and T)
        return variation_bound(setting, kind, arena.curvature, V, T)

    steps = np.diff([bound(V, 2**29) for V in (1e4, 1e5, 1e6)])
    if kind == "convex":
        assert steps[1] / steps[0] == pytest.approx(math.sqrt(10), rel=0.2)
    else:
        assert steps[1] / steps[0] == pytest.approx(1, abs=0.2)
    assert bound(10.0, 2**60) < 1.5 * bound(10.0, 2**30)  # no more than log log T


def test_no_bound_is_offered_where_no_theorem_applies():
    arena = Arena(unigrad.Ball(2))
    plain = sequence("rademacher", arena, 64)
    assert regret_bound(new_learner("bregman++", plain).setting, plain) > 0
    for learner, instance in [
        (new_learner("oogd", plain), plain),
        (new_learner("bregman++", plain, preset="practical"), plain),
        (new_learner("correct++", plain, c0=1.0), plain),
        (new_learner("bregman++", plain), kinked(arena, 64)),
    ]:
        assert regret_bound(learner.setting, instance) is None


def test_proposition_2_needs_the_curvature_but_not_smoothness():
    arena = Arena(unigrad.Ball(2), "strongly-convex")
    setting = unigrad.make("minimax", arena.domain, horizon=64, lipschitz=1.0).setting
    assert regret_bound(setting, kinked(arena, 64)) > 0
    assert regret_bound(setting, contaminated(arena, 64, 64)) is None


def test_a_game_player_has_no_newton_learner_and_so_no_bound_of_theirs():
    ball = unigrad.Ball(2, 0.25)
    player = unigrad.make("game", ball, horizon=4096, lipschitz=1.0, smoothness=1.0, centred=True)
    convex = variation_bound(player.setting, "convex", 0.0, 100.0, 4096)
    assert variation_bound(player.setting, "exp-concave", 0.05, 100.0, 4096) == convex


@pytest.mark.parametrize("method", ["correct", "correct++", "game"])
@pytest.mark.parametrize("kind", CLASSES[1:])
def test_only_the_centred_learner_gets_a_curved_bound(method, kind):
    curved = sequence("rademacher", Arena(unigrad.Ball(2, 0.25), kind, 0.05), 4096)
    printed, centred = (new_learner(method, curved, centred=c).setting for c in (False, True))
    convex = replace(curved, kind="convex", curvature=0.0)
    assert regret_bound(printed, curved) == regret_bound(printed, convex)
    assert regret_bound(centred, convex) == regret_bound(printed, convex)
    has_such_learners = (method, kind) != ("game", "exp-concave")
    own, other = (variation_bound(centred, k, 0.05, 100.0, 4096) for k in (kind, "convex"))
    assert (own != other) == has_such_learners


@pytest.mark.parametrize("method", ["correct", "correct++"])
@pytest.mark.parametrize("kind", CLASSES[1:])
def test_curved_losses_get_the_smaller_of_their_own_bound_and_the_convex_one(method, kind):
    curved = sequence("rademacher", Arena(unigrad.Ball(2, 0.25), kind, 0.05), 4096)
    setting, V = new_learner(method, curved, centred=True).setting, 100.0
    both = [variation_bound(setting, k, curved.curvature, V, 4096) for k in (kind, "convex")]
    assert regret_bound(setting, replace(curved, variation=V)) == min(both) < max(both)


def test_a_learner_that_never_moves_breaks_the_bound(monkeypatch):
    make = unigrad.make
    monkeypatch.setattr(
        unigrad,
        "make",
        lambda *a, **k: make(*a, **k, step_scale=1e-9, lambda_unit=1e12, alpha_unit=1e12),
    )
    found = by_variation(
        "bregman++", Scenario(unigrad.Ball(2), "convex", 1.0, "late-start", 8192, 1.0, 0)
    )
    assert found.lhs > found.rhs
