"""What stands between the provers' word and the verdict `proved`."""

import signal
import threading
from math import inf

import numpy as np
import pytest
import z3
from scipy import special, stats

from checks import About, Inequality, Integer, Real, Reals, Size, assume, claim, verify
from checks.engine.judge import quietly
from checks.engine.proofs import attempts
from checks.engine.proofs.kernel import rules
from checks.engine.proofs.tactics.strategy import Prover
from checks.engine.proofs.translation import symbols, tracing
from checks.engine.proofs.translation.symbols import Symbol
from checks.engine.search.ledger import Ledger
from tests.corpus.proving import provers_alone

POSITIVE = Real(0, inf, open=True)
DIFFERS = "does not give on symbols what it gives on floats"


def on_a_narrow_branch(x):
    if 123_456.7 < x < 123_456.8:
        return Inequality(np.square(x), x * x + 1)
    return Inequality(0, x)


def beyond_a_kink(x):
    return Inequality(np.square(np.maximum(x - 1e9, 0)), x * x + 1)


def on_long_arrays(a):
    return Inequality(np.square(np.maximum(len(a) - 100, 0)), len(a) ** 2)


@pytest.mark.parametrize(
    ("function", "inputs"),
    [
        (on_a_narrow_branch, {"x": POSITIVE}),
        (beyond_a_kink, {"x": POSITIVE}),
        (on_long_arrays, {"a": Reals(Size(1), 0, 1)}),
    ],
    ids=["branch", "kink", "length"],
)
def test_a_wrong_translation_that_shows_only_far_out_is_caught(monkeypatch, function, inputs):
    made = claim("planted", **inputs)(function)
    assert provers_alone(made).proof
    monkeypatch.setattr(Symbol, "square", Symbol.absolute)
    assert DIFFERS in provers_alone(made).account


def verdict_after(made, *cases):
    """What the proof makes of a claim, when the search has seen only these cases."""
    ledger = Ledger(made, attempts.SETTINGS, 1000)
    with quietly():
        for values in cases:
            ledger.examine(values)
        return attempts.proof_verdict(ledger)[0], ledger.witness


def test_the_claim_itself_is_run_far_out_when_the_kernel_is_wrong(monkeypatch):
    monkeypatch.setattr(Prover, "prove", lambda _, __, statement: rules._made(statement))
    made = claim("bounded", T=Integer(1, inf))(lambda T: Inequality(T, 10**5))
    verdict, witness = verdict_after(made, {"T": 3})
    assert verdict != "proved" and witness.values["T"] > 10**5


def test_a_counterexample_of_z3_becomes_the_witness():
    def needle(x, y):
        return Inequality(1e-6, (x - 314.15) ** 2 + (y + 2718.28) ** 2)

    made = claim("needle", x=Real(-inf, inf), y=Real(-inf, inf))(needle)
    _, witness = verdict_after(made, {"x": 0.0, "y": 0.0})
    assert witness.values == pytest.approx({"x": 314.15, "y": -2718.28}, abs=1e-3)


@pytest.mark.parametrize(("product", "verdict"), [(7, "proved"), (-7, "holds")])
def test_a_proof_shows_that_its_hypotheses_can_be_met(product, verdict):
    def means(a, b):
        assume(a * b == product)
        return Inequality(5, a + b)

    assert verdict_after(claim("means", a=POSITIVE, b=POSITIVE)(means))[0] == verdict


@pytest.mark.parametrize(
    ("owner", "name"),
    [(Prover, "prove"), (symbols, "path"), (tracing, "general_sides")],
    ids=["prover", "symbols", "sides"],
)
def test_a_bug_of_ours_is_not_taken_for_the_lack_of_a_proof(monkeypatch, owner, name):
    made = claim("root", x=Real(0, 1))(lambda x: Inequality(x, np.sqrt(x)))
    monkeypatch.setattr(owner, name, None)
    result = verify(made)
    assert result.verdict == "inconclusive" and "a bug in unigrad" in result.message


@pytest.mark.parametrize(
    ("returned", "verdict"),
    [
        (True, "proved"),
        (np.True_, "proved"),
        (False, "holds"),
        (z3.sat, "inconclusive"),
        ("failed", "inconclusive"),
        (None, "inconclusive"),
    ],
)
def test_only_true_counts_as_a_proof_of_ones_own(returned, verdict):
    about = About(proof=lambda: returned, prove=False, cases=(30, 30))
    made = claim("own", about, x=Real(0, 1))(lambda x: Inequality(x * x, x))
    assert verify(made).verdict == verdict


def test_ctrl_c_inside_z3_is_not_taken_for_the_lack_of_a_proof(monkeypatch):
    check, main = z3.z3.Z3_solver_check_assumptions, threading.main_thread().ident

    def pressed(*arguments):
        key = threading.Timer(0.002, signal.pthread_kill, (main, signal.SIGINT))
        key.start()
        try:
            return check(*arguments)
        finally:  # A press that came after Z3 had answered would hit another test.
            key.cancel()
            key.join()

    def roots(a, b):
        return Inequality((a + b) ** (1 / 7), a ** (1 / 7) + b ** (1 / 7))

    monkeypatch.setattr(z3.z3, "Z3_solver_check_assumptions", pressed)
    # A background job ignores the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            provers_alone(claim("roots", a=Real(0, 1), b=Real(0, 1))(roots))
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    "function",
    [
        lambda a: special.gammainc(a, a),
        lambda a: special.betainc(a, a, 0.5),
        lambda a: special.zeta(a) / 2,
        lambda a: stats.binom.cdf(50 * a, 100 * int(a), 0.5),
    ],
)
def test_arb_is_kept_from_arguments_at_which_it_may_take_minutes(function):
    def confirmed(low):
        made = claim("large", a=Real(low, low + 1))(lambda a: Inequality(function(a), 0.25))
        return verify(made).confirmed

    assert (confirmed(20), confirmed(10**6)) == ("ball", "floats")


def test_a_wrong_translation_that_shows_at_one_whole_number_is_found(monkeypatch):
    def needle(T, k):
        there = np.maximum(1 - abs(T - 969_306_062), 0)
        return Inequality(there / k, there * np.reciprocal(k))  # On whole numbers it is 0.

    monkeypatch.setattr("checks.engine.numbers.listed.refuse", str)
    made = claim("needle", T=Integer(1, inf), k=Integer(2, 3))(needle)
    assert verify(made).verdict == "refuted"
