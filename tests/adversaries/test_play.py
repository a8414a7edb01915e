"""One play of a user's learner: what it is told, and what happens when it exits or hangs."""

import contextlib
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import unigrad
from adversaries import Arena, Game, duel, play_game
from adversaries.play import Guarded, decisions_on, fresh, play
from tests.corpus.black_boxes import Descent
from unigrad.losses import Custom, Linear, Logistic, Quadratic, Squared

DISC = unigrad.Ball(2)
ROWS = np.random.default_rng(0).uniform(-0.7, 0.7, (6, 2))
LOSSES = [
    Linear(ROWS),
    Quadratic(ROWS, 0.5, ROWS[::-1]),
    Squared(ROWS, ROWS[:, 0], l2=0.1),
    Logistic(ROWS, np.sign(ROWS[:, 1])),
]


class Faulty(Descent):
    """Calls `deed` in the third round, in `predict` or in `update`."""

    def __init__(self, deed, call="update"):
        super().__init__(2, 0.3)
        self.deed, self.call, self.round = deed, call, 1

    def predict(self):
        if (self.call, self.round) == ("predict", 3):
            self.deed()
        return super().predict()

    def update(self, g):
        if (self.call, self.round) == ("update", 3):
            self.deed()
        self.round += 1
        super().update(g)


def leave():
    sys.exit(0)


def spin():
    while True:
        pass


def sleep():
    time.sleep(3600)


def deadlock():
    threading.Event().wait()


def retry():
    while True:
        with contextlib.suppress(Exception):
            spin()


def swallow():
    with contextlib.suppress(BaseException):
        spin()


def outcome(deed, call="update", **options):
    return decisions_on(Faulty(deed, call), LOSSES[1], DISC, **options)


def place(function, offset=1):
    return f"(test_play.py, line {function.__code__.co_firstlineno + offset})"


@pytest.mark.parametrize("losses", LOSSES, ids=repr)
def test_the_decisions_are_those_of_run(losses):
    expected = unigrad.run(Descent(2, 0.3), losses).decisions
    assert np.array_equal(decisions_on(Descent(2, 0.3), losses, DISC), expected)


@pytest.mark.parametrize("call", ["predict", "update"])
def test_an_exit_is_a_finding(call):
    found = outcome(leave, call)
    assert (found.kind, found.round) == ("exited", 3)
    assert found.message == f"{call} called sys.exit(0) {place(leave)}"


def test_an_error_in_a_library_names_the_users_line():
    def invert():
        np.linalg.inv(np.zeros((2, 2)))

    assert outcome(invert).message.endswith(f"Singular matrix {place(invert)}")


def test_a_factory_that_exits_is_bad_input():
    with pytest.raises(ValueError, match="could not be made") as refusal:
        fresh(leave)
    assert place(leave) in str(refusal.value)


def test_an_error_of_the_losses_is_not_the_learners():
    losses = Custom(lambda t, x: 0.0, lambda t, x: 1 / 0, rounds=3, dim=2, lipschitz=1.0)
    with pytest.raises(ZeroDivisionError):
        decisions_on(Descent(2, 0.3), losses, DISC)


@pytest.mark.parametrize("deed", [spin, sleep, deadlock, retry, swallow])
def test_a_hang_is_a_finding(deed):
    found = outcome(deed, timeout=0.2)
    assert (found.kind, found.round) == ("hung", 3)
    assert found.message.startswith("update did not return within 0.2 s (test_play.py, line")


def test_a_hang_that_cannot_be_ended_is_at_least_named(monkeypatch, capsys):
    def stubborn():
        for _ in range(12):
            swallow()

    monkeypatch.setattr("adversaries.watchdog._GRACE", 0.2)
    assert outcome(stubborn, timeout=0.1).kind == "hung"
    assert capsys.readouterr().err.count("hangs (test_play.py, line") == 1


def test_a_hang_names_its_line():
    assert outcome(sleep, "predict", timeout=0.2).message.endswith(place(sleep))


def test_a_hang_off_the_main_thread():
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda deed: outcome(deed, timeout=0.2), [spin, retry]))
    assert [(one.kind, one.round) for one in found] == [("hung", 3)] * 2


@pytest.mark.parametrize("deed", [leave, spin])
def test_a_duel_outlasts_a_fault(deed):
    guarded, moves = Guarded(Faulty(deed), DISC, timeout=0.2), []
    for _ in range(5):
        moves.append(guarded.predict()[0])
        guarded.update(np.array([-1.0, 0.0]))
    assert moves == pytest.approx([0, 0.3, 0.6, 0, 0])


def test_a_slow_learner_does_not_hang():
    class Slow(Descent):
        def update(self, g):
            time.sleep(0.01)

    assert play(lambda: Slow(2, 0.3), Arena(DISC), np.zeros((150, 2)), timeout=1.0) == 0


def test_ctrl_c_interrupts():
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        outcome(interrupt)
    with pytest.raises(KeyboardInterrupt):
        fresh(interrupt)


class Wrapped:
    """A user's learner that needs gradients at several points."""

    one_gradient = False

    def __init__(self, domain=DISC):
        self.inner = unigrad.make("bregman", domain, horizon=6, lipschitz=3.0, smoothness=1.0)
        self.predict, self.update = self.inner.predict, self.inner.update


@pytest.mark.parametrize("losses", LOSSES, ids=repr)
def test_a_learner_may_ask_for_the_gradient_function(losses):
    ours, theirs = unigrad.run(Wrapped().inner, losses), unigrad.run(Wrapped(), losses)
    assert theirs.gradient_queries == ours.gradient_queries > len(losses)
    assert np.array_equal(theirs.decisions, ours.decisions)
    assert np.array_equal(decisions_on(Wrapped(), losses, DISC), ours.decisions)


def test_a_player_may_ask_for_the_gradient_function():
    game = Game.random(3, 3, curvature=0.5)
    players = Wrapped(game.x_domain), Wrapped(game.x_domain).inner
    theirs, ours = (play_game(game, player, "best-response", 6) for player in players)
    assert np.array_equal(theirs.xs, ours.xs)


def test_a_duellist_may_ask_for_the_gradient_function():
    arena = Arena(DISC, "strongly-convex")
    players = Guarded(Wrapped(), DISC), Wrapped().inner
    theirs, ours = (duel(player, "dodge", arena, 6).losses for player in players)
    assert theirs.gradients(DISC.centre) == pytest.approx(ours.gradients(DISC.centre))
    assert players[0].predict() == pytest.approx(players[1].predict())
    assert players[0].predict().any()
