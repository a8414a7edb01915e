"""A witness says what it does, and is a regression test."""

import functools

import numpy as np
import pytest

import unigrad
from adversaries import Stress, replay, stress, worst_case
from adversaries.explaining import in_words

DISC = unigrad.Ball(2)
EAST, NORTH = np.eye(2)


def steady(rounds, way):
    return np.tile(way, (rounds, 1))


def alternating(rounds):
    return (-1.0) ** np.arange(rounds)[:, None] * NORTH


def circling(rounds, degrees):
    angles = np.radians(degrees) * np.arange(rounds)
    return np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (
            [alternating(380), steady(20, EAST)],
            "alternates for 380 rounds, then pushes one way for 20 rounds",
        ),
        (
            [steady(30, EAST), steady(70, -EAST)],
            "pushes one way for 30 rounds, then pushes the opposite way for 70 rounds",
        ),
        (
            [steady(50, 0 * EAST), steady(9, NORTH)],
            "is silent for 50 rounds, then pushes one way for 9 rounds",
        ),
        (
            [alternating(60) / 10, steady(40, EAST)],
            "alternates faintly for 60 rounds, then pushes one way for 40 rounds",
        ),
        ([steady(5, EAST), steady(5, -EAST)] * 10, "changes direction 19 times for 100 rounds"),
        ([circling(200, 3)], "turns slowly for 200 rounds"),
        ([circling(200, 90)], "turns by about 90° a round for 200 rounds"),
        ([steady(1, EAST)], "pushes one way for 1 round"),
        ([steady(3, 0 * EAST)], "is silent for 3 rounds"),
    ],
)
def test_a_sequence_is_put_in_words(parts, words):
    assert in_words(np.vstack(parts)) == words


@pytest.mark.parametrize("shape", [(2, 1), (7, 2), (300, 1), (300, 5)])
def test_noise_takes_few_words_and_is_not_called_a_pattern(shape):
    words = in_words(np.random.default_rng(0).normal(size=shape))
    assert len(words) < 250 and (shape[0] < 300 or "mostly" in words)


class Descent:
    def __init__(self, domain, step=0.2):
        self.domain, self.x, self.step = domain, domain.centre, step

    def predict(self):
        return self.x

    def update(self, gradient):
        self.x = self.domain.project(self.x - self.step * gradient)


def test_a_learner_is_given_to_each_search_in_each_way(tmp_path):
    (tmp_path / "mine.py").write_text("import unigrad\nnew = lambda **k: unigrad.make('ogd', **k)")
    ways = "ogd", f"{tmp_path}/mine.py:new", lambda **told: unigrad.make("ogd", **told)
    options = {"rounds": 9, "evaluations": 30}
    ways_of_worst = ways[0], lambda domain: unigrad.make("ogd", domain, lipschitz=1.0)
    assert len({worst_case(way, DISC, **options).regret for way in ways_of_worst}) == 1
    assert len({round(stress(way, **options).regret, 9) for way in ways}) == 1


def test_the_picture_ends_at_the_regret():
    for found in (
        worst_case(Descent, DISC, rounds=20, evaluations=40),
        stress(Descent, rounds=20, evaluations=40, kind="strongly-convex"),
    ):
        gradients, decisions, regret = found.plot().axes
        assert regret.lines[0].get_ydata()[-1] == pytest.approx(found.regret)
        assert decisions.lines[0].get_ydata() == pytest.approx(found.decisions[:, 0])
        assert len(gradients.lines) == 2 and found.story in found._repr_html_()


def test_a_witness_catches_a_learner_that_got_worse_and_runs_nothing_by_itself():
    witness = stress(Descent, rounds=50, evaluations=100).to_json()
    by_step = {
        step: replay(witness, functools.partial(Descent, step=step)) for step in (0.2, 0.3, 9)
    }
    assert by_step[0.2].reproduced and not by_step[0.2].worse
    assert [one.worse for one in by_step.values()] == [
        one.regret > witness["regret"] + 1e-6 for one in by_step.values()
    ]
    assert {one.worse for step, one in by_step.items() if step != 0.2} != {False}
    assert len(Stress.from_json(witness).plot().axes) == 1
    with pytest.raises(ValueError, match="never runs a Python file"):
        replay(witness)
