"""The rules of a verdict, on regrets that are given by a formula."""

import math
from dataclasses import asdict

import pytest

from checks.audits.tasks import Control, Search
from checks.audits.trial import conducted
from checks.rates import fit_growth
from checks.rates.trends import Point

SIZES = [2**k for k in range(8, 14)]
ROOT, LOG = "convex/rounds", "exp-concave/rounds"


def judged(guarantee, on_alternation, elsewhere=None, control=SIZES):
    """The result for a regret that is a function of T, and the tasks that it took."""
    bound, asked = math.sqrt if guarantee == ROOT else math.log, []

    def done(task):
        asked.append(task)
        if isinstance(task, Control):
            return {"method": "ogd", "growth": asdict(fit_growth(SIZES, control))}
        if isinstance(task, Search):
            return {"signal": [[0.0, 0.0]] * task.rounds}
        regret = on_alternation if task.family == "alternation" else elsewhere or bound
        return {"points": [Point(T, regret(T), bound(T), bound(T), 2.0) for T in task.sizes]}

    audits = conducted([0], [guarantee], {}, 0, "quick", lambda tasks: [done(t) for _, t in tasks])
    return audits[0].results[guarantee], asked


CURVES = {
    "a large constant": (ROOT, lambda T: 300 * T**0.5, "holds"),
    "a line that bends within the sweep": (ROOT, lambda T: T / (1 + T / 2e4) ** 0.5, "holds"),
    "a line that has hardly begun to bend": (ROOT, lambda T: T - T**2 / 1e9, "inconclusive"),
    "a line that ends with no warning": (ROOT, lambda T: min(T, 1e5), "holds"),
    "a line that stays small": (ROOT, lambda T: T / 1000, "inconclusive"),
    "a line": (ROOT, lambda T: T / 10, "refuted"),
    "a line under a large constant": (ROOT, lambda T: 1e4 + T / 10, "refuted"),
    "two thirds": (ROOT, lambda T: T ** (2 / 3), "refuted"),
    "three fifths": (ROOT, lambda T: T**0.6, "refuted"),
    "a large logarithm": (LOG, lambda T: 300 * math.log(T), "holds"),
    "a late logarithm": (LOG, lambda T: 100 * math.log1p(T / 3000), "holds"),
    "a fifth": (LOG, lambda T: 10 * T**0.2, "refuted"),
    "a root that stays small": (LOG, lambda T: T**0.5 / 100, "inconclusive"),
}


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_gets_its_verdict(name):
    guarantee, regret, verdict = CURVES[name]
    result, _ = judged(guarantee, regret)
    assert result.verdict == verdict, result.message
    assert verdict != "refuted" or result.lhs > result.rhs


@pytest.mark.parametrize("elsewhere", [lambda T: 1000 * T**0.5, lambda T: T - T**2 / 1e9])
def test_growth_below_the_learners_own_constant_may_be_passing(elsewhere):
    result, _ = judged(ROOT, lambda T: T / 10, elsewhere)
    assert result.verdict == "inconclusive"


def test_holds_comes_after_a_search_at_two_horizons_and_needs_a_control_that_fails():
    result, asked = judged(ROOT, math.sqrt)
    assert result.verdict == "holds"
    assert len({task.rounds for task in asked if isinstance(task, Search)}) == 2
    result, _ = judged(ROOT, math.sqrt, control=[math.sqrt(T) for T in SIZES])
    assert result.verdict == "inconclusive" and "not rejected" in result.message
