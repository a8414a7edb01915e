"""One claim in the proof of another, and what a referee is shown."""

import json
from math import inf

import numpy as np
import pytest
from scipy.special import logsumexp

from checks import (
    Built,
    Choice,
    Inequality,
    Real,
    Reals,
    Result,
    Size,
    assume,
    because,
    claim,
    prove,
    verify,
)
from checks.engine.proofs import derivation
from tests.checks.engine.proofs import algorithms
from tests.corpus.proving import provers_alone

T, N, d = Size(1), Size(1), Size(1)
ANY = Real(-inf, inf)


@claim("mean", a=Reals(N, 0, inf), top=ANY)
def mean(a, top):
    assume(a <= top)
    return Inequality(a @ a / len(a), top**2)


@claim("wrong", x=Real(0, 2))
def wrong(x):
    return Inequality(x**2, x)


@claim("branches", x=ANY, k=Choice(1, 2))
def branches(x, k):
    return Inequality(k * x, k * max(x, 0) if x < 5 else k * x)


def test_a_lemma_is_proved_once_and_serves_for_one_round_or_for_all(monkeypatch):
    @claim("rows", a=Reals((T, N), -1, 1))
    def rows(a):
        because(mean(a[0] ** 2, 1), mean(a**2, top=1))
        return Inequality(np.sum(a**4) / a.shape[1], len(a))

    derived, derive = [], derivation.derive
    monkeypatch.setattr(
        derivation, "derive", lambda c, *rest: derived.append(c) or derive(c, *rest)
    )
    monkeypatch.setattr(derivation, "_LEMMAS", {})
    assert all("mean" in prove(rows).proof.rests_on for _ in range(2)) and derived == [mean]


@pytest.mark.parametrize("low", [-1, 0], ids=["its range", "its assumption"])
def test_its_hypotheses_are_owed_and_the_search_does_not_take_them_on(low):
    @claim("careless", a=Reals(N, 3 * low, 2 + low))
    def careless(a):
        because(mean(a, 1))
        return Inequality(a @ a / len(a), 1)

    assert "a hypothesis of mean" in provers_alone(careless).account
    assert verify(careless).verdict == "refuted"


def test_a_claim_with_branches_and_choices_can_be_cited():
    @claim("uses", y=ANY)
    def uses(y):
        because(branches(y - 1, 2))
        return Inequality(2 * y - 2, 2 * abs(y - 1))

    assert prove(uses).verdict == "proved"


def test_a_claim_about_a_built_input_is_proved_again_and_owes_its_assumptions():
    @claim("inner", pair=Built(lambda x: (x, x), x=ANY))
    def inner(pair):
        assume(pair[0] <= 1)
        return Inequality(pair[0], 1)

    def outer(x):
        because(inner((x, x)))
        return Inequality(x, 1)

    assert provers_alone(claim("outer", x=Real(0, 1))(outer)).proof
    assert not provers_alone(claim("outer", x=Real(0, 2))(outer)).proof


def test_citing_a_refuted_claim_proves_nothing_and_says_why():
    @claim("cites", x=Real(0, 1))
    def cites(x):
        because(wrong(x))
        return Inequality(x**2, x)

    result = verify(cites)
    assert result.verdict == "holds" and "wrong is refuted" in result.message


def test_assuming_a_claim_that_has_no_proof_shows_in_the_verdict():
    def assuming(lemma, *arguments):
        def function(x):
            assume(lemma(x, *arguments))
            return Inequality(x**3, 8)

        return verify(claim("assumes", x=Real(0, 2))(function))

    result = assuming(wrong)
    assert "It assumes wrong, which is refuted" in result.message
    assert "wrong (assumed, refuted)" in result.proof.rests_on
    assert "assumes" not in assuming(branches, 1).message


def test_a_claim_that_is_only_called_is_its_function():
    @claim("calls", a=Reals(3, 0, 2))
    def calls(a):
        mean(a, 1)
        return [mean(a, 1), Inequality(mean(a, 1).lhs, a.max() ** 2), Inequality(a, 1)]

    assert verify(calls).verdict == "proved" and isinstance(mean(np.ones(2), 1), Inequality)


def test_a_proof_shows_its_statement_its_steps_and_all_that_it_rests_on():
    result = prove(algorithms.tuned)
    proof = result.proof
    assert "x[t + 1] = Π_X(x[t] − 2·√T·g[t]/T)  for t < T" in proof.statement
    assert "Σ_{t<T} ⟨g[t], x[t]⟩ − Σ_{t<T} ⟨g[t], Π_X(v)⟩ ≤ 2·√T" in proof.statement
    assert "‖g[t]‖² ≤ 1  for t < T" in proof.statement and "by descent]" in str(proof)
    assert {"descent", "Z3", "the optimality condition of a projection"} <= set(proof.rests_on)
    assert not any("Det" in source for source in proof.rests_on)
    assert Result.from_json(json.loads(json.dumps(result.to_json()))) == result


def test_without_a_proof_there_is_none_and_no_search():
    result = prove(claim("far", x=Real(0, 1))(lambda x: Inequality(np.sin(1e3 * x), 0.5)))
    assert (result.verdict, result.proof, result.witness) == ("inconclusive", None, None)


@pytest.mark.parametrize(
    "form", [logsumexp, lambda z: np.log(np.exp(z).sum()), lambda z: np.log(sum(np.exp(z)))]
)
def test_the_way_that_a_thing_is_written_does_not_matter(form):
    assert (
        prove(claim("soft", z=Reals(N))(lambda z: Inequality(z.max(), form(z)))).verdict == "proved"
    )
