"""The paper's claims about a user's learner: which apply, and which part a failure names."""

import functools

import numpy as np
import pytest

import unigrad
from checks import assert_as_expected, assert_holds, replay, verify
from checks.bounds import BOUNDED
from checks.paper import CLAIMS, claims
from unigrad import base, meta, surrogates

THEOREM = "thm:unigrad-bregman-1grad"


def changed(**parts):
    return functools.partial(_made, parts)


def _made(parts, domain, horizon, lipschitz, smoothness):
    if "bases" in parts:
        parts = parts | {"bases": functools.partial(parts["bases"], domain)}
    told = {"horizon": horizon, "lipschitz": lipschitz, "smoothness": smoothness}
    return unigrad.make("bregman++", domain, **told, **parts)


def algorithm_5(domain, horizon, lipschitz, smoothness, on_strong=0.25, on_exp=0.25):
    kappa = max(1, smoothness / 2)
    bank, losses = [base.AdaptiveDescent(domain, kappa)], [surrogates.Linearised()]
    for guess in 2.0 ** np.arange(np.ceil(np.log2(horizon)) + 1) / horizon:
        bank += [base.InverseTimeDescent(domain, guess, kappa)]
        bank += [base.NewtonStep(domain, guess, kappa, lipschitz)]
        losses += [
            surrogates.StronglyConvex(on_strong * guess),
            surrogates.ExpConcave(on_exp * guess),
        ]
    prod = meta.Prod(hopeful=[learner.kind == "convex" for learner in bank])
    weights = meta.OnLinearLosses(prod, domain, 2 * lipschitz * domain.diameter)
    return unigrad.Ensemble(bank, weights, losses)


class Uniform:
    def __init__(self, n):
        self.weights = np.full(n, 1 / n)

    def predict(self, hint):
        return self.weights

    def update(self, losses):
        pass


class Still:
    def __init__(self, domain, kind="convex"):
        self.x, self.kind = domain.centre, kind

    def predict(self):
        return self.x

    def update(self, gradient):
        pass


def one(name, method):
    return next(claim for claim in claims(name, method=method) if claim.name == name)


def step(name, method):
    return verify(one(f"{THEOREM}/step/{name}", method)).verdict


def test_a_printed_name_selects_what_its_label_does():
    assert (
        claims("Theorem 4") == claims(THEOREM) == claims("theorem4") and len(claims(THEOREM)) == 20
    )
    assert list(map(str, claims("lemma 7/repaired", "Eq. (C.21)"))) == [
        "lem:smooth-relax/repaired",
        "eq:thm4 VbT-to-VT",
    ]
    assert claims() == CLAIMS
    with pytest.raises(ValueError, match="Did you mean Theorem"):
        claims("Theorem 9")


def test_a_known_erratum_is_as_expected_and_assert_holds_says_that_it_is_known():
    typo, repair = claims("Theorem 4/constants")
    assert assert_as_expected(typo).verdict == "refuted"
    assert assert_as_expected(repair).verdict == "proved"
    with pytest.raises(AssertionError, match="its expected verdict"):
        assert_holds(typo)


def test_every_claim_is_made_about_the_learner_or_left_out_with_a_reason():
    found = claims(method=algorithm_5)
    names = {claim.name for claim in found}
    assert {claim.name for claim in CLAIMS} <= names | found.left_out.keys()
    assert not names & found.left_out.keys() and all(found.left_out.values())
    assert {(c.about.expected, c.about.method) for c in found} == {("holds", "algorithm_5")}
    assert claims("Theorem 4", method=algorithm_5).left_out.keys() == {
        f"{THEOREM}/constants",
        f"{THEOREM}/constants/repaired",
        *(f"{THEOREM}/proof/{kind}" for kind in ("convex", "exp-concave", "strongly-convex")),
    }
    assert claims("Lemma 14", method=algorithm_5) == []


def test_no_claim_about_a_learner_passes_without_playing_it():
    class Unplayable(Still):
        def predict(self):
            raise KeyboardInterrupt

    played = {}
    for claim in claims(method=lambda domain: Unplayable(domain)):
        played.setdefault(claim.function.func, claim)
    assert len(played) >= 8
    for claim in played.values():
        with pytest.raises(KeyboardInterrupt):
            verify(claim)


@pytest.mark.parametrize(
    ("method", "left_out"),
    [
        (changed(engine="numpy"), set()),
        (changed(meta=Uniform), {"meta/one-round"}),
        (changed(cap=0.25), {"meta/one-round"}),
        (changed(kappa=3.0), {"base/one-round"}),
        (changed(bases=lambda X, bank: [Still(X)]), {"base/one-round", "surrogates"}),
    ],
)
def test_a_changed_part_loses_its_one_round_check_and_the_others_keep_theirs(method, left_out):
    found = claims("Theorem 4/step", method=method)
    assert {name.partition("/step/")[2] for name in found.left_out} == left_out


def test_a_learner_that_shows_no_parts_gets_the_bounds_and_rates():
    found = claims("Theorem 4", method=lambda domain: Still(domain))
    assert {claim.about.kind for claim in found} == {"statement", "bound", "rate"}
    assert "shows no parts" in found.left_out[f"{THEOREM}/step/meta"]
    assert verify(one(f"{THEOREM}/convex", lambda domain: Still(domain))).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(("method", "label"), BOUNDED.items())
def test_the_papers_own_methods_meet_what_their_proofs_need(method, label):
    found = claims(f"{label}/step", method=method)
    assert len(found) >= 5
    for claim in found:
        assert_as_expected(claim)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["base/convex", "base/one-round", "surrogates", "meta/one-round"])
def test_added_and_reordered_base_learners_owe_nothing(name):
    def bases(X, bank):
        return [Still(X), base.InverseTimeDescent(X, 0.25, 3.0), *reversed(bank)]

    assert step(name, changed(bases=bases)) == "holds"


@pytest.mark.slow
@pytest.mark.parametrize("which", ["on_strong", "on_exp"])
@pytest.mark.parametrize(("c", "verdict"), [(-0.25, "refuted"), (0, "refuted"), (0.25, "holds")])
def test_a_wrong_surrogate_is_named(which, c, verdict):
    factory = functools.partial(algorithm_5, **{which: c})
    assert step("surrogates", factory) == verdict
    assert step("base/one-round", factory) == step("meta/one-round", factory) == "holds"


@pytest.mark.slow
def test_a_meta_learner_that_never_learns_is_named_and_its_witness_needs_that_learner(tmp_path):
    claim = one(f"{THEOREM}/step/meta", changed(meta=Uniform))
    with pytest.raises(AssertionError, match=r"(?s)step/meta: refuted.*Lemma 8"):
        assert_as_expected(claim, witnesses=tmp_path)
    (witness,) = tmp_path.iterdir()
    assert replay(witness, [claim]).violated
    assert not replay(witness, [one(claim.name, "bregman++")]).violated


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["convex", "strongly-convex", "exp-concave"])
def test_a_kind_that_is_missing_or_does_not_learn_fails_its_class(kind):
    missing = changed(bases=lambda X, bank: [b for b in bank if b.kind != kind])
    still = changed(bases=lambda X, bank: [Still(X, kind)])
    assert step(f"base/{kind}", missing) == step(f"base/{kind}", still) == "refuted"


def test_a_learner_that_leaves_the_domain_does_not_pass():
    class Outside(Still):
        def update(self, gradient):
            self.x = -1e3 * gradient

    result = verify(one(f"{THEOREM}/data", lambda domain: Outside(domain)))
    assert result.verdict == "inconclusive" and "outside" in result.message


@pytest.mark.slow
def test_a_learner_is_held_to_the_theorems_constants_and_not_to_its_own():
    assert verify(one(f"{THEOREM}/convex", changed(kappa=1e9))).verdict == "refuted"
    assert verify(one("lem:convex-base", "oogd")).verdict == "holds"
    assert verify(one("lem:convex-base", lambda domain: Still(domain))).verdict == "refuted"
