"""A learner that misbehaves is a result of the search, with a short and simple sequence."""

import math
import time

import numpy as np
import pytest

import unigrad
from adversaries import CLASSES, worst_case
from tests.corpus.black_boxes import Descent

DISC = unigrad.Ball(2)


class Sound(Descent):
    def __init__(self):
        super().__init__(2, 0.3)
        self.seen = []

    def update(self, g):
        self.seen.append(g.copy())
        super().update(g)


class Unprojected(Sound):
    def update(self, g):
        self.x = self.x - 0.3 * g


class Normalising(Sound):
    def update(self, g):
        with np.errstate(invalid="ignore"):
            super().update(g / np.linalg.norm(g))


class HatesReversals(Sound):
    def update(self, g):
        if self.seen and self.seen[-1] @ g < -0.9:
            raise ArithmeticError("a reversal")
        super().update(g)


class Tires(Sound):
    def predict(self):
        return self.x if len(self.seen) < 3 else self.x[:1]


def find(learner, **options):
    return worst_case(learner, DISC, **{"rounds": 40, "evaluations": 300} | options)


@pytest.mark.parametrize("rounds", [40, 3000])
def test_leaving_the_domain(rounds):
    found = find(Unprojected, rounds=rounds)
    assert (found.finding.kind, found.finding.round) == ("outside-domain", 5)
    assert found.losses.vectors.tolist() == [[1, 0]] * 4 + [[0, 0]]
    assert math.isnan(found.regret)
    assert str(found.finding).startswith("In round 5, predict returned [-1.2")


def test_a_shrunk_sequence_keeps_the_cap():
    found = find(Unprojected, variation=0.0)
    assert found.losses.vectors.tolist() == [[1, 0]] * 5


def test_nan():
    found = find(Normalising)
    assert (found.finding.kind, found.finding.round) == ("not-finite", 2)
    assert not found.losses.vectors.any()


def test_an_exception():
    found = find(HatesReversals)
    line = HatesReversals.update.__code__.co_firstlineno + 2
    place = f"(test_findings.py, line {line})"
    assert found.finding.message == f"update raised ArithmeticError: a reversal {place}"
    assert found.losses.vectors.tolist() == [[1, 0], [-1, 0]]


@pytest.mark.parametrize("kind", CLASSES)
def test_a_wrong_shape(kind):
    found = find(Tires, kind=kind)
    assert (found.finding.kind, found.finding.round) == ("wrong-shape", 4)
    assert not found.signal.any()


@pytest.mark.parametrize("kind", ["convex", "strongly-convex"])
@pytest.mark.parametrize(
    ("decision", "expected"),
    [
        (None, "wrong-shape"),
        (0.0, "wrong-shape"),
        ("ab", "wrong-shape"),
        ([[0.0], [0.0, 0.0]], "wrong-shape"),
        (np.zeros((2, 1)), "wrong-shape"),
        (np.array([0.5j, 0]), "wrong-shape"),
        ([math.inf, 0.0], "not-finite"),
        ([1e300, 1e300], "outside-domain"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_bad_first_decision(decision, expected, kind):
    found = find(type("Odd", (Unprojected,), {"predict": lambda self: decision}), kind=kind)
    assert (found.finding.kind, found.finding.round) == (expected, 1)


def test_the_earliest_fault_is_the_one_reported():
    class Both(Unprojected):
        def update(self, g):
            assert self.x @ self.x <= 1
            super().update(g)

    assert find(Both).finding.kind == "outside-domain"


def test_harmless_habits_are_no_findings():
    class Careless(Sound):
        def predict(self):
            return self.x.astype(np.float32)

        def update(self, g):
            super().update(g)
            g[:] = 99.0

    found = find(Careless, rounds=6)
    assert found.finding is None
    assert found.regret == pytest.approx(1 / 0.6 + 0.9, rel=0.01)


def test_a_hang_is_shrunk_without_many_long_waits():
    waits = []

    class Stuck(Sound):
        def update(self, g):
            if self.seen and self.seen[-1] @ g < -0.99:
                waits.append(g)
                while True:
                    pass
            super().update(g)

    found = find(Stuck, timeout=0.5)
    assert (found.finding.kind, found.finding.round) == ("hung", 2)
    assert found.losses.vectors.tolist() == [[1, 0], [-1, 0]]
    assert "within 0.5 s" in found.finding.message
    assert len(waits) <= 13


@pytest.mark.slow
def test_impatient_shrinking_takes_no_slow_round_for_a_hang():
    class Slow(Sound):
        def update(self, g):
            time.sleep([0.3, 0, 3600][len(self.seen)])
            super().update(g)

    assert find(Slow, timeout=1.5).finding.round == 3
