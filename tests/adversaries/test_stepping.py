"""A round at a time, our learners play as they do through `predict` and `update`."""

import numpy as np
import pytest

import unigrad
from adversaries import CLASSES, Arena, Game, duel, play_game
from adversaries.factories import learner_factory
from adversaries.sequences.opponents import _across, teller
from tests.adversaries import measuring
from unigrad import Ball, Simplex


class ByHand:
    """Hides that a learner is ours."""

    def __init__(self, learner):
        self.predict, self.update = learner.predict, learner.update
        self.one_gradient = learner.one_gradient


ARENAS = [Arena(domain, kind, 2.0) for domain in measuring.DOMAINS for kind in CLASSES]


@pytest.mark.parametrize("arena", [*ARENAS, Arena(Simplex(3), "experts")])
@pytest.mark.parametrize("method", ["bregman", "anytime"])
def test_a_told_signal_is_that_rounds_loss(arena, method):
    ours, other = (learner_factory(method, arena, 20, "theory")() for _ in range(2))
    quick, slow = teller(ours, arena), teller(ByHand(other), arena)
    for signal in np.random.default_rng(0).uniform(-1, 1, (20, arena.width)) / arena.width:
        quick(signal, ours.predict())
        slow(signal, other.predict())
        assert ours.predict() == pytest.approx(other.predict(), abs=1e-11)
    assert (ours.rounds, ours.gradient_queries) == (20, other.gradient_queries)


@pytest.mark.parametrize("curvature", [0.0, 0.5])
def test_a_game_is_the_same_by_hand(curvature):
    game = Game.random(3, 4, curvature)
    told = {"horizon": 30, "lipschitz": game.lipschitz, "smoothness": curvature}

    def match(wrap):
        x = unigrad.make("game", game.x_domain, **told)
        return play_game(game, wrap(x), wrap(unigrad.make("usc", game.y_domain, **told)), 30)

    quick, slow = match(lambda learner: learner), match(ByHand)
    assert quick.xs == pytest.approx(slow.xs, abs=1e-11)
    assert quick.ys == pytest.approx(slow.ys, abs=1e-11)


@pytest.mark.parametrize(
    ("domain", "horizon", "lipschitz", "words"),
    [
        (Ball(2), 9, 0.5, "round 1 has norm 1, beyond"),
        (Ball(2), 4, 1.0, "Round 5 is past the horizon"),
        (Ball(3), 9, 1.0, "dimensions"),
    ],
)
def test_a_learner_that_does_not_suit_the_duel_is_refused(domain, horizon, lipschitz, words):
    learner = unigrad.make("bregman", domain, horizon=horizon, lipschitz=lipschitz, smoothness=0.0)
    with pytest.raises(ValueError, match=words):
        duel(learner, "chase", Arena(Ball(2)), 9)


def test_the_right_angle_in_the_plane_is_that_in_space():
    for total, x in np.random.default_rng(0).normal(size=(50, 2, 2)):
        in_space = _across(np.append(total, 0.0), np.append(x, 0.0))
        assert _across(total, x) == pytest.approx(in_space[:2], abs=1e-14)
