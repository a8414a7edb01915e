import dataclasses

import numpy as np
import pytest

from adversaries import Arena
from checks import Undecided, claim, verify
from checks.paper import rates
from checks.rates import Player, against_level, against_rounds, fit_growth
from checks.rates.battery import BATTERY, Setup
from checks.rates.growth import meets
from unigrad import Ball, make

X = 2.0 ** np.arange(6, 17)
CURVES = {
    "flat": (5 - 3 / np.sqrt(X), None),
    "logarithmic": (2 + np.log(X), 0.0),
    "square-root": (30 + np.sqrt(X), 0.5),
    "linear": (100 + X / 10, 1.0),
}


@pytest.mark.parametrize("law", CURVES)
def test_each_law_is_told_apart_and_its_interval_covers_the_truth(law):
    truth, exponent = CURVES[law]
    rng = np.random.default_rng(0)
    fits = [fit_growth(X, truth * (1 + 0.02 * rng.standard_normal(X.size))) for _ in range(60)]
    assert {fit.law for fit in fits} == {law}
    if exponent is not None:
        # The exponent is searched in steps of 0.01.
        assert np.mean([fit.low - 0.005 <= exponent <= fit.high + 0.005 for fit in fits]) >= 0.85


def test_a_logarithm_is_told_from_a_small_power_with_the_same_log_log_slope():
    assert fit_growth(X, np.log(X) - 2).exponent == 0
    assert fit_growth(X, X**0.2).exponent == 0.2


def test_too_few_points_are_refused():
    with pytest.raises(ValueError, match="at least 5 points"):
        fit_growth([1, 2, 4], [1, 2, 3])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("subject", "kind", "part", "family"),
    [
        (Player("ogd"), "strongly-convex", "variation", "short-duel"),
        (Player("oogd", {"step_scale": 1e3, "kappa": 4.0}), "convex", "variation", "short-duel"),
        (Player("ogd", {"step_scale": 0.5}), "convex", "variation-fixed", "late-start"),
        (Player("metagrad"), "convex", "sea-fixed", "loud-turn"),
        (Player("ogd", {"step_scale": 0.5}), "convex", "small-loss-fixed", "late-realisable"),
    ],
)
def test_a_learner_with_the_wrong_rate_is_refuted(subject, kind, part, family):
    found = rates.on_the_battery(subject, kind, part, family, seed=0, effort="quick")
    assert found.lhs > found.rhs


@pytest.mark.parametrize(
    ("low", "high", "held"), [(0.4, 0.75, True), (0.7, 0.8, None), (0.76, 1.0, False)]
)
def test_the_page_and_the_claims_judge_a_law_alike_by_its_whole_interval(low, high, held):
    control = fit_growth(X, X)
    growth = dataclasses.replace(control, low=low, high=high)
    assert meets("square-root", growth, control) is held
    check = claim("rate")(lambda: rates.at_most("square-root", growth, control))
    assert verify(check).verdict == {True: "holds", None: "inconclusive", False: "refuted"}[held]


def test_a_control_that_passes_leaves_the_check_undecided():
    slow = fit_growth(X, np.log(X))
    with pytest.raises(Undecided, match="control was not rejected"):
        rates.at_most("logarithmic", slow, control=slow)


@pytest.mark.parametrize("kind", BATTERY)
def test_only_an_adaptive_family_asks_for_a_learner(kind):
    """The others' comparators are shared among learners."""
    asked = set()
    families = {family for part in BATTERY[kind].values() for family in part.families}
    for family in families:

        def new(arena, rounds, family=family):
            asked.add(family)
            return make("ogd", arena.domain, horizon=rounds, lipschitz=arena.gradient_bound)

        size = family.sizes("quick")[0]
        family.bouts(Setup(Arena(Ball(2), kind), size, size, 0, new))
    assert asked == {family for family in families if family.adaptive} != set()


def test_a_curve_is_the_same_for_a_name_a_factory_and_a_player():
    def factory(domain, lipschitz):
        return make("ogd", domain, lipschitz=lipschitz)

    arena, learners = Arena(Ball(2)), ("ogd", factory, Player("ogd"), "maler")
    for curve, sizes in ((against_level, ([2, 9], 16)), (against_rounds, (2, [16, 32]))):
        named, made, ours, other = (curve(one, arena, "sea", *sizes) for one in learners)
        assert named == made == ours != other
