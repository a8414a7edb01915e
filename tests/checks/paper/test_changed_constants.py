"""A claim reads the thing that it is about: change that in the product, and the claim turns red."""

import functools
from dataclasses import replace

import pytest

from checks import verify
from checks.bounds import drivers
from checks.paper import CLAIMS
from tests.corpus.changed_constants import Probe, changed, numbers_in
from unigrad.meta import mom
from unigrad.methods import banks
from unigrad.methods import constants as paper
from unigrad.methods.catalogue import METHODS

BY_NAME = {claim.name: claim for claim in CLAIMS}
THEOREM_1, KAPPA = "thm:unigrad-correct/constants/repaired", "thm:unigrad-correct/kappa/repaired"
THEOREM_2 = "thm:unigrad-bregman/constants/repaired"
THEOREM_3 = "thm:unigrad-correct-1grad/constants"
THEOREM_4 = "thm:unigrad-bregman-1grad/constants/repaired"
THEOREM_5, THEOREM_7 = "thm:SEA-correct/constants/repaired", "thm:game/constants"
COROLLARY_1 = "cor:FT-WT-Correct/constants"
LEMMA_19, LEMMA_20 = (f"lem:{name}-base/surrogate" for name in ("str-convex", "exp-concave"))
SURROGATES = [("bregman", 0.5), ("correct_one_gradient", 0.5), ("correct_one_gradient", 2)]
TUNED = ("kappa", "c0", "gamma_top", "gamma_mid")


@functools.cache
def probe(name):
    return Probe(BY_NAME[name], runs=0)


def scale(monkeypatch, theorem, field, factor):
    """Multiply one of the constants that a theorem prescribes."""
    usual = getattr(paper, theorem)

    def scaled(*args):
        made = usual(*args)
        return replace(made, **{field: getattr(made, field) * factor})

    monkeypatch.setattr(paper, theorem, scaled)
    for name, method in METHODS.items():
        if method.constants is usual:
            monkeypatch.setitem(METHODS, name, replace(method, constants=scaled))


@pytest.mark.parametrize(
    ("name", "theorem", "field", "factor"),
    [
        (KAPPA, "correct", "kappa", 0.9),
        (KAPPA, "correct", "gamma_mid", 1.1),
        *((THEOREM_1, "correct", field, 0.4) for field in TUNED[1:]),
        ("thm:unigrad-correct/c0", "correct", "c0", 0.9),
        (THEOREM_2, "bregman", "kappa", 0.9),
        *((THEOREM_3, "correct_one_gradient", field, 0.9) for field in TUNED),
        *((COROLLARY_1, "correct_small_loss", field, 0.9) for field in TUNED),
        *((THEOREM_5, "correct_sea", field, 0.9) for field in TUNED[1:]),
        *((THEOREM_7, "game", field, 0.9) for field in TUNED),
        *((THEOREM_3, "correct_one_gradient", field, 1.1) for field in TUNED[2:]),
        *((THEOREM_4, "bregman", "surrogate", factor) for factor in (0.5, 2)),
        *((name, "bregman", "surrogate", 2) for name in (LEMMA_19, LEMMA_20)),
        *(
            (f"{lemma}/repaired", theorem, "surrogate", factor)
            for lemma in (LEMMA_19, LEMMA_20)
            for theorem, factor in SURROGATES
        ),
        *(("thm:unigrad-bregman/pool", "bregman", "lambda_unit", f) for f in (0.25, 2)),
        ("thm:anytime/pool", "bregman", "alpha_unit", 2),
    ],
)
def test_a_changed_constant_turns_its_claim_red(monkeypatch, name, theorem, field, factor):
    made = probe(name)
    assert not made.notices()
    scale(monkeypatch, theorem, field, factor)
    assert made.notices()


@pytest.mark.parametrize(
    ("name", "function", "factor"),
    [
        (KAPPA, paper.multi_gradient_kappa, 0.5),
        (THEOREM_1, paper.c1, 0.5),
        (THEOREM_3, paper.c10, 0.5),
        (THEOREM_3, paper.c11, 0.5),
        (THEOREM_5, paper.c23, 0.5),
        (THEOREM_5, paper.c24, 0.5),
        (THEOREM_5, paper.c25, 0.5),
        ("thm:anytime/pool", banks.anytime_pool, 2),
    ],
    ids=lambda value: getattr(value, "__name__", None),
)
def test_each_number_of_a_formula_counts(name, function, factor):
    made = probe(name)
    assert numbers_in(function)
    for place in range(len(numbers_in(function))):
        with changed(function, place, factor):
            assert made.notices(), numbers_in(function)[place]


@pytest.mark.parametrize(
    ("name", "function", "place", "factor"),
    [
        (THEOREM_3, paper.normaliser, 0, 0.5),
        (THEOREM_5, paper.sea_kappa, 2, 0.5),
        (f"{LEMMA_19}/repaired", paper.correct_sea, -1, 2),
        (f"{LEMMA_19}/repaired", paper.correct_small_loss, -1, 2),
        (THEOREM_2, drivers.from_variation, 3, 2),
        ("eq:base-decompose", drivers.from_variation, 2, 0.25),
        ("lemma:empirical-GV-stability/played", drivers.from_variation, 0, 0.25),
        ("eq:thm3 VbT-to-VT", drivers.through_surrogate, -1, 0.25),
        ("one-round/msmwc/correct", mom.top_rates, 0, 0.5),
    ],
    ids=lambda value: getattr(value, "__name__", None),
)
def test_a_step_reads_what_the_learner_and_the_bounds_use(name, function, place, factor):
    made = Probe(BY_NAME[name], runs=5)
    with changed(function, place, factor):
        assert made.notices()


def test_a_kappa_near_zero_is_refuted(monkeypatch):
    scale(monkeypatch, "correct", "kappa", 1e-9)
    assert verify(BY_NAME[KAPPA]).verdict == "refuted"
