"""Dynamic and interval regret against plain solutions, and unconstrained learners."""

import itertools
import json
import math
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest

import unigrad
from adversaries import (
    CLASSES,
    Arena,
    DynamicRegret,
    ExcessRegret,
    IntervalRegret,
    replay,
    stress,
    worst_case,
)
from adversaries.factories import learner_factory
from adversaries.play import play
from adversaries.search.scoring import Scorer
from tests.adversaries import measuring
from tests.corpus.black_boxes import Descent

DISC, LINE = unigrad.Ball(2), unigrad.Ball(1)


def played(domain, kind, rounds):
    arena, rng = Arena(domain, kind, lipschitz=3.0), np.random.default_rng(0)
    signal = rng.uniform(-1, 1, (rounds, arena.full_width)) / math.sqrt(arena.full_width)
    decisions = domain.project(domain.centre + rng.normal(size=(rounds, domain.dim)))
    return arena.regret(signal, decisions), arena.instance("", signal), decisions


@pytest.mark.parametrize(**measuring.each_domain())
@pytest.mark.parametrize("kind", CLASSES)
def test_dynamic_regret_with_a_variable_for_each_round(domain, kind):
    regret, instance, decisions = played(domain, kind, 5)
    u, path = [cp.Variable(domain.dim) for _ in range(5)], 0.6 * domain.diameter
    total = sum(instance.losses[t : t + 1].expression(u[t]) for t in range(5))
    within = [sum(cp.norm(b - a) for a, b in itertools.pairwise(u)) <= path]
    within += [rule for point in u for rule in domain.constraints(point)]
    best = cp.Problem(cp.Minimize(total), within).solve(cp.CLARABEL)
    expected = instance.losses.values(decisions).sum() - best
    assert DynamicRegret(path)(regret, instance) == pytest.approx(expected, rel=1e-5)
    assert DynamicRegret(0)(regret, instance) == regret < expected


def test_dynamic_regret_by_brute_force():
    """On a line with a whole path length, some best comparators are whole numbers."""
    regret, instance, decisions = played(LINE, "convex", 7)
    u, g = np.array(list(itertools.product([-1, 0, 1], repeat=7))), instance.losses.vectors[:, 0]
    for path in (2, 4, 100):
        best = (u[np.abs(np.diff(u)).sum(axis=1) <= path] @ g).min()
        assert DynamicRegret(path)(regret, instance) == pytest.approx(
            g @ decisions[:, 0] - best, rel=1e-6
        )


@pytest.mark.parametrize(**measuring.each_domain())
@pytest.mark.parametrize("kind", CLASSES)
def test_interval_regret_with_cvxpy_on_each_interval(domain, kind, monkeypatch):
    monkeypatch.setattr("adversaries.scores._ENTRIES_AT_ONCE", 50)
    _, instance, decisions = case = played(domain, kind, 4)
    regrets, x = {}, cp.Variable(domain.dim)
    for a, b in itertools.combinations(range(5), 2):
        part = instance.losses[a:b]
        best = cp.Problem(cp.Minimize(part.expression(x)), domain.constraints(x)).solve(cp.CLARABEL)
        regrets.setdefault(b - a, []).append(part.values(decisions[a:b]).sum() - best)
    for length, found in regrets.items():
        assert IntervalRegret(length)(*case) == pytest.approx(max(found), abs=1e-5)
    assert IntervalRegret()(*case) == pytest.approx(max(map(max, regrets.values())), abs=1e-5)


class Falling(Descent):
    def __init__(self):
        super().__init__(2, 1.0)
        self.t = 0

    def update(self, g):
        self.t += 1
        self.x = DISC.project(self.x - g / self.t**0.5)


def test_a_falling_step_is_slow_to_follow_a_change():
    steady, falling = (
        worst_case(new, DISC, rounds=100, score=IntervalRegret(10), evaluations=40).score
        for new in (lambda: Descent(2, 0.6), Falling)
    )
    assert steady <= 2**2 / (2 * 0.6) + 0.6 * 10 / 2 < 12 < falling


def test_the_search_finds_more_dynamic_regret_than_static_and_keeps_the_bound():
    step, rounds, path = 0.5, 20, 6.0
    found = worst_case(
        lambda: Descent(2, step), DISC, rounds=rounds, score=DynamicRegret(path), evaluations=60
    )
    static = 1 / (2 * step) + step * rounds / 2
    assert 1.5 * static < found.score <= static + (3 + 2 * 2 * path) / (2 * step)


def test_a_score_sees_the_decisions_only_if_it_asks():
    def travelled(regret, instance, decisions):
        return np.linalg.norm(np.diff(decisions, axis=0), axis=1).sum()

    def search(score):
        return worst_case(lambda: Descent(2, 0.3), DISC, rounds=5, score=score, evaluations=50)

    assert search(travelled).score == pytest.approx(4 * 0.3)
    doubled = search(lambda regret, instance, factor=2: factor * regret)
    assert doubled.score == 2 * doubled.regret


@pytest.mark.parametrize("score", [DynamicRegret(np.int64(2)), IntervalRegret(np.int64(3))])
def test_a_witness_keeps_its_score(score):
    found = stress("ogd", rounds=8, score=score, evaluations=12)
    witness = json.loads(json.dumps(found.to_json()))
    ogd = learner_factory("ogd", Arena(DISC), 8, "theory")
    assert found.score == Scorer(ogd, Arena(DISC), score)(found.signal, "").score != found.regret
    assert replay(witness).reproduced
    assert not replay(witness | {"score": found.score + 0.1}).reproduced


class Bettor:
    """Bets the Krichevsky–Trofimov share of its wealth, which starts at 1."""

    def __init__(self, domain):
        self.wealth, self.total, self.t = 1.0, np.zeros(domain.dim), 1

    def predict(self):
        return -self.total / self.t * self.wealth

    def update(self, g):
        self.wealth -= g @ self.predict()
        self.total, self.t = self.total + g, self.t + 1


class Unprojected(Descent):
    def update(self, g):
        self.x = self.x - 0.1 * g


def published(norm, instance):
    """Orabona and Pál (2016), for a wealth of 1."""
    T = len(instance.losses)
    return norm * math.sqrt(T * math.log(1 + 24 * (T * norm) ** 2)) + 1


def excess(new_learner, ball, bound, rounds=100):
    options = {"score": ExcessRegret(bound), "unconstrained": True, "evaluations": 150}
    return worst_case(new_learner, ball, rounds=rounds, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ball", [unigrad.Ball(1, 100.0), unigrad.Ball(3, 0.5)], ids=str)
def test_the_bettor_keeps_its_bound_and_no_better_one(ball):
    # It can be made to lose nearly all of its wealth, so the bound is nearly met at u = 0.
    assert -0.2 < excess(lambda: Bettor(ball), ball, published).score <= 0
    found = excess(lambda: Bettor(ball), ball, lambda norm, _: norm * math.sqrt(100) + 1)
    # It may win 1e10 and lose it again. So its loss is added up exactly, and is then lowered by
    # the allowance for rounding that an unconstrained learner gets.
    gradients, decisions = found.losses.vectors, unigrad.run(Bettor(ball), found.losses).decisions
    terms = [Fraction(g) * Fraction(x) for g, x in zip(gradients.flat, decisions.flat, strict=True)]
    loss = float(sum(terms) - Fraction(100 + ball.dim, 2**52) * sum(map(abs, terms)))
    gain = ball.radius * np.linalg.norm(gradients.sum(axis=0))
    assert found.regret <= sum(terms) + gain
    assert found.regret == pytest.approx(loss + gain)
    assert found.score == pytest.approx(loss + gain - ball.radius * 10 - 1) and found.score > 1


def test_descent_breaks_the_bettors_bound_only_near_the_origin():
    found = excess(lambda: Unprojected(2, 0.1), unigrad.Ball(2, 1.0), published)
    assert found.score >= 0.1 * 100 / 2 - 1 - 1e-9
    assert found.regret < published(1.0, found.instance)


def test_the_worst_norm_may_lie_inside():
    ball = unigrad.Ball(2, 10.0)
    instance = Arena(ball).instance("", np.array([[0.6, 0.8]] * 3))
    # The learner lost 1, so the excess is 1 + 3r − r², which peaks at r = 1.5.
    assert ExcessRegret(lambda r, _: r**2)(1 + 3 * 10, instance) == pytest.approx(3.25)


@pytest.mark.filterwarnings("error")
def test_a_huge_wealth_overflows_nothing():
    found = worst_case(lambda: Bettor(DISC), DISC, rounds=900, unconstrained=True, evaluations=30)
    assert 30 - 1e-6 <= found.regret == found.score <= published(1.0, found.instance)
    assert worst_case(lambda: Bettor(DISC), DISC, rounds=9).finding.kind == "outside-domain"


def test_rounding_in_a_fortune_won_and_lost_is_no_regret():
    arena = Arena(LINE)
    for lead in range(150, 170):
        signal = np.repeat([[0.9], [-0.9]], lead, axis=0)
        # The gradients cancel, so the regret is the loss, which is less than the first wealth.
        assert play(lambda: Bettor(LINE), arena, signal, unconstrained=True) < 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: DynamicRegret(-1), "path_length"),
        (lambda: IntervalRegret(0), "length"),
        (lambda: ExcessRegret(3), "bound must be"),
        (lambda: excess(Falling, DISC, lambda *_: math.nan), "NaN"),
        (lambda: excess(Falling, unigrad.Box([-1, -1], [1, 1]), published), "on a Ball"),
        (lambda: worst_case(Falling, DISC, rounds=3, score=IntervalRegret), r"IntervalRegret\("),
        (lambda: stress("ogd", kind="exp-concave", unconstrained=True), "class convex"),
        (lambda: stress("ogd", score=ExcessRegret(published)), "holds no code"),
        (lambda: stress("ogd", timeout=0), "timeout"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
