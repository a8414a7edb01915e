"""A proof is lost when the recurrence lacks a part that it needs, or the bound is lowered."""

import weakref

import numpy as np
import pytest

from checks.bounds import parts
from checks.engine.judge import quietly
from checks.engine.numbers.evaluation import Stopped
from checks.engine.proofs import derivation
from checks.paper import CLAIMS
from checks.paper.proofs import algorithms, descent, ensemble, prod, theorem_4

BY_NAME = {claim.name: claim for claim in CLAIMS}
KINDS = ("convex", "strongly-convex", "exp-concave")


def obstacle(claim, operations=None):
    """None if there is a proof. Fewer `operations` end a hopeless attempt sooner."""
    with quietly(), pytest.MonkeyPatch.context() as patch:
        patch.setitem(derivation.OPERATIONS, "quick", operations or derivation.OPERATIONS["quick"])
        found = derivation.lemma(claim, "quick")
    return str(found) if isinstance(found, Stopped) else None


def case(kind):
    return BY_NAME[f"thm:unigrad-bregman-1grad/proof/{kind}"]


@pytest.fixture
def again(monkeypatch):
    """Forgets the proofs of some claims. Their lemmas stay as they were proved."""
    assert [obstacle(case(kind)) for kind in KINDS] == [None] * 3
    known = weakref.WeakKeyDictionary(derivation._LEMMAS)
    monkeypatch.setattr(derivation, "_LEMMAS", known)

    def forget(*claims):
        for claim in claims:
            known.pop(claim, None)

    return forget


def without_the_square(self, state, p, loss, m, t):
    r = p @ loss - loss
    variance = state.variance + (r - m) ** 2
    eps = self.rate(variance)
    log_W = (state.log_W + state.eps * r - state.eps**2 * (r - m)) * eps / state.eps
    return algorithms.Experts(p, r, log_W, variance, eps)


def without_hope(self):
    N = 2 * len(self.pool) + 1
    return ensemble.Mixer(self.prod(N), 2 * self.G * self.D, np.zeros(N))


def without_a_hint(self, state, t):
    return self.descend(state, 0 * state.last, t)


def without_newton(self):
    convex, strong, _ = BANK(self)
    return convex, strong, algorithms.NewtonUpdate(self.X, strong.centre, self.kappa, 1, 0, self.G)


def without_inverse_time(self):
    convex, strong, newton = BANK(self)
    return convex, algorithms.InverseTimeUpdate(self.X, strong.centre, self.kappa, 1, 0), newton


def without_the_adaptive_step(self):
    convex, strong, newton = BANK(self)
    return algorithms.InverseTimeUpdate(self.X, convex.centre, self.kappa, 1, 1), strong, newton


BANK = ensemble.Bregman.bank
IN_THE_ENSEMBLE = [
    ("mixer", without_hope, "convex", "one-gradient/convex"),
    ("bank", without_the_adaptive_step, "convex", "lem:convex-base"),
    ("bank", without_inverse_time, "strongly-convex", "lem:str-convex-base"),
    ("bank", without_newton, "exp-concave", "lem:exp-concave-base"),
]
IN_A_LEMMA = [
    (algorithms.ProdUpdate, "learn", without_the_square, prod.lemma_8, "prod/round"),
    (algorithms.OMD, "decide", without_a_hint, descent.lemma_21, "descent/round"),
    (parts, "convex_constant", lambda G, D, kappa: 5 * D * G**2, descent.lemma_21, "inequality"),
]


@pytest.mark.slow
def test_theorem_4_needs_each_part(again, monkeypatch):
    """It is one test, so that one process proves the lemmas."""
    for name, change, lost, where in IN_THE_ENSEMBLE:
        with monkeypatch.context() as patch:
            patch.setattr(ensemble.Bregman, name, change)
            again(theorem_4.meta, *map(case, KINDS))
            assert obstacle(case(KINDS[KINDS.index(lost) - 1])) is None
            assert f"hypothesis of {where}" in obstacle(case(lost), 60_000)
    for owner, name, change, lemma, where in IN_A_LEMMA:
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, change)
            again(lemma)
            assert where in obstacle(lemma, 100_000)
