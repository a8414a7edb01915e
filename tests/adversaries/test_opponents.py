"""What each opponent promises, and the lower bounds."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import unigrad
from adversaries import CLASSES, OPPONENTS, Arena, duel, lower_bound
from adversaries.factories import learner_factory
from adversaries.sequences.lower_bounds import forcing_signal
from tests.adversaries import measuring
from unigrad import Ball

every_domain = pytest.mark.parametrize(**measuring.each_domain())
every_class = pytest.mark.parametrize("kind", CLASSES)


def regret(learner, losses, domain):
    return unigrad.run(learner, losses).total - unigrad.best_fixed(losses, domain).value


@every_domain
@every_class
@pytest.mark.parametrize("opponent", OPPONENTS)
def test_duels_keep_their_constants_and_cap(domain, kind, opponent):
    arena = Arena(domain, kind, 2.0)
    for method, cap in [("bregman", None), ("ogd", 0.0), ("ogd", 0.3), ("bregman++", 9.0)]:
        new_learner = learner_factory(method, arena, 25, "theory")
        instance = duel(dueller := new_learner(), opponent, arena, 25, cap)
        measuring.assert_constants(instance)
        measured = measuring.changes(instance.losses, domain).sum()
        assert measured == pytest.approx(instance.variation, abs=1e-8)
        if cap is None:
            unigrad.run(again := new_learner(), instance.losses)
            assert again.predict() == pytest.approx(dueller.predict(), abs=1e-9)
        else:
            assert measured <= cap + 1e-8


@pytest.mark.parametrize("method", unigrad.METHODS)
def test_orthogonal_forces_the_root_of_t(method):
    arena = Arena(Ball(3, 0.5), lipschitz=2.0)
    new_learner = learner_factory(method, arena, 100, "theory")
    losses = duel(new_learner(), "orthogonal", arena, 100).losses
    assert np.linalg.norm(losses.vectors.sum(axis=0)) == pytest.approx(2.0 * 10)
    assert unigrad.run(new_learner(), losses).losses.min() >= -1e-12
    assert regret(new_learner(), losses, arena.domain) >= 2.0 * 0.5 * 10 - 1e-9


@pytest.mark.parametrize("method", ["ogd-sc", "oogd-sc", "bregman++"])
def test_dodge_adds_its_share_in_every_round(method):
    arena = Arena(Ball(2), "strongly-convex")
    new_learner = learner_factory(method, arena, 60, "theory")
    losses = duel(new_learner(), "dodge", arena, 60).losses
    regrets = unigrad.run(new_learner(), losses).losses.cumsum()
    regrets -= unigrad.best_prefixes(losses, arena.domain)[0]
    promised = (0.6 * arena.amplitude) ** 2 / (2 * arena.smoothness * np.arange(1, 61))
    assert np.all(np.diff(regrets, prepend=0.0) >= promised - 1e-12)


@pytest.mark.parametrize("domain", [*measuring.DOMAINS, Ball(1)], ids=repr)
@every_class
@pytest.mark.parametrize("curvature", [None, 0.05])
def test_the_lower_bound_is_forced_within_the_cap(domain, kind, curvature):
    arena = Arena(domain, kind, 1.5, curvature)
    methods = ["ogd", "oogd", "ogd-sc", "oons", "bregman"]
    for method, cap in itertools.product(methods, [None, 0.0, 0.5, 11.0, 40.0]):
        new_learner = learner_factory(method, arena, 30, "theory")
        losses = arena.losses(forcing_signal(new_learner(), arena, 30, cap))
        assert regret(new_learner(), losses, domain) >= lower_bound(arena, 30, cap).value - 1e-7
        assert cap is None or losses.variation(domain).lower <= cap + 1e-9


@every_class
def test_the_lower_bound_is_the_value_of_the_game_on_an_interval(kind):
    """Solve three rounds of fair play backwards, with a numerical best decision at every node."""
    arena = Arena(Ball(1, 2.0), kind)
    losses = {sign: arena.losses(np.array([[sign]])) for sign in (-1.0, 1.0)}

    def value(signs):
        if len(signs) == 3:
            return -unigrad.best_fixed(arena.losses(np.array(signs)[:, None]), arena.domain).value
        later = {sign: value([*signs, sign]) for sign in losses}

        def worst(x):
            return max(losses[sign].value(0, np.array([x])) + later[sign] for sign in losses)

        return minimize_scalar(worst, bounds=(-2, 2), options={"xatol": 1e-10}).fun

    assert lower_bound(arena, 3).value == pytest.approx(value([]), abs=1e-6)


def test_the_lower_bound_grows_as_the_root_of_the_variation():
    arena = Arena(Ball(2, 3.0), lipschitz=2.0)
    for cap in (4.0, 100.0, 1e4):
        assert lower_bound(arena, 10**6, cap).value >= 3.0 * math.sqrt(cap) / 2
    assert lower_bound(arena, 100, 1e9).value == lower_bound(arena, 100).value == 60.0


def test_an_unknown_opponent_is_refused():
    with pytest.raises(ValueError, match="no opponent"):
        duel(unigrad.make("ogd", Ball(2), lipschitz=1.0), "bully", Arena(Ball(2)), 5)
