"""The checks from below, and the searched bounds, each turn red on a planted fault."""

from dataclasses import replace

import numpy as np
import pytest

import unigrad
from checks import replay, verify
from checks.paper import CLAIMS
from checks.paper.runs import Run
from checks.paper.scenarios import Scenario
from checks.paper.theorems import bounds
from checks.paper.theorems.hardest import SEARCHED
from unigrad.losses import Bounds, Losses

BY_NAME = {claim.name: claim for claim in CLAIMS}
BEST_FIXED = unigrad.best_fixed


def _at(losses, best, point, honest):
    value = float(losses.values(point).sum())
    return unigrad.Best(point, value, value - best.value + best.gap if honest else best.gap)


def halfway_there(losses, domain, honest=False):
    best = BEST_FIXED(losses, domain)
    return _at(losses, best, (best.point + domain.centre) / 2, honest)


def halfway_and_honest_about_it(losses, domain):
    return halfway_there(losses, domain, honest=True)


def half_of_the_rounds(losses, domain):
    early = BEST_FIXED(losses[: (len(losses) + 1) // 2], domain)
    return _at(losses, BEST_FIXED(losses, domain), early.point, honest=False)


@pytest.mark.parametrize("name", ["from-below/comparator", "from-below/regret", "from-below/cvxpy"])
@pytest.mark.parametrize("fault", [halfway_there, halfway_and_honest_about_it, half_of_the_rounds])
def test_a_comparator_that_stops_halfway_is_refuted(name, fault, monkeypatch):
    monkeypatch.setattr(unigrad, "best_fixed", fault)
    assert verify(BY_NAME[name]).verdict == "refuted"


@pytest.mark.parametrize("ends", [(1, 1), (0, 1)], ids=["both ends", "upper end"])
def test_a_variation_with_the_horizon_added_is_refuted(ends, monkeypatch):
    true = Losses.variation

    def padded(self, domain):
        V = true(self, domain)
        return Bounds(V.lower + ends[0] * len(self), V.upper + ends[1] * len(self))

    monkeypatch.setattr(Losses, "variation", padded)
    assert verify(BY_NAME["from-below/variation"]).verdict == "refuted"


def test_the_search_comes_closer_to_the_bound_than_the_fixed_families():
    problem = Scenario(unigrad.Ball(2, 0.0625), "convex", 0.5, SEARCHED, 1024, 256.0, 1)

    def ratio(family):
        found = bounds.at_its_worst(
            "bregman++", bounds.VARIATION, False, replace(problem, family=family)
        )
        return found.lhs / found.rhs

    assert ratio(SEARCHED) > max(map(ratio, ["orthogonal", "late-start", "rademacher"]))


@pytest.mark.parametrize(
    "name",
    [
        f"{label}/{kind}"
        for label in ("thm:unigrad-bregman-1grad", "thm:unigrad-correct-1grad/repaired")
        for kind in ("convex", "exp-concave", "strongly-convex")
    ],
)
def test_a_searched_bound_refutes_a_learner_that_stays_put(name, monkeypatch):
    # This bound is so large that a learner at the centre meets it. One at the wrong end does not.
    weak = name == "thm:unigrad-correct-1grad/repaired/exp-concave"

    def spot(domain):
        return domain.minimiser(-np.ones(domain.dim)) if weak else domain.centre

    frozen = property(lambda run: run.losses.values(spot(run.domain)).sum() - run.best.value)
    monkeypatch.setattr(Run, "regret", frozen)
    for user in ("adversaries.search.scoring", "checks.paper.theorems.hardest"):
        monkeypatch.setattr(
            f"{user}.play",
            lambda _, arena, s, **rules: arena.regret(s, np.tile(spot(arena.domain), (len(s), 1))),
        )
    claim = BY_NAME[name]
    found = claim.space.argument(claim.about.examples[0] | {"effort": "quick"})
    assert found.lhs > found.rhs


@pytest.mark.slow
def test_a_witness_of_the_search_replays(tmp_path, monkeypatch):
    make = unigrad.make
    slow = {"step_scale": 1e-9, "lambda_unit": 1e12, "alpha_unit": 1e12}
    monkeypatch.setattr(unigrad, "make", lambda *a, **k: make(*a, **k, **slow))
    result = verify(BY_NAME["thm:unigrad-bregman-1grad/convex"], witnesses=tmp_path)
    assert result.verdict == "refuted" and result.witness["problem"]["family"] == SEARCHED
    (path,) = tmp_path.iterdir()
    again = replay(path, CLAIMS)
    assert again.violated and again.reproduced
