"""Each verdict needs evidence of its own, and what is not established is inconclusive."""

import itertools
import math
import random
import time
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given, settings, strategies
from scipy import optimize, special, stats

from checks import (
    About,
    Inequality,
    Integer,
    Real,
    Reals,
    assert_holds,
    assume,
    claim,
    replay,
    verify,
)
from checks.engine.margins import Outcome
from tests.checks.engine import ordinary_claims as ordinary
from tests.corpus import known_truth

UNIT, SMALL = Real(0, 1), Real(1e-18, 1, log=True)
SHORT = About(cases=(300, 300))
ROOT_TWO, LOG_THREE, ALMOST_NOTHING = np.sqrt(2), np.log(3), 1 - 0.99999
TRAPS = {
    "cauchy-schwarz": ("refuted", "each input draws its own length"),
    "lost-digits": ("proved", "1 - 0.99999 has lost digits"),
    "rounded-constant": ("refuted", "1.000000001 ** 1000000000 has lost digits"),
    "unseeded": ("inconclusive", "not deterministic"),
    "monte-carlo": ("inconclusive", "The search chose the random seed"),
}


def run(function, about=None, **inputs):
    return verify(claim("test", about, **inputs)(function))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_the_ordinary_claims(seed):
    for false in ordinary.FALSE:
        result = verify(false, seed=seed)
        assert (result.verdict, result.confirmed) == ("refuted", "ball"), result
    for true in ordinary.TRUE:
        assert_holds(true, seed=seed)
    for trap in ordinary.TRAPS:
        result, (verdict, words) = verify(trap, seed=seed), TRAPS[trap.name]
        assert result.verdict == verdict and words in result.message, result


@pytest.mark.slow
def test_the_ordinary_claims_typed_at_a_prompt():
    names = {"__name__": "typed"}
    exec(Path(ordinary.__file__).read_text("utf-8"), names)
    assert {verify(false).verdict for false in names["FALSE"]} == {"refuted"}
    assert {verify(true).verdict for true in names["TRUE"]} <= {"holds", "proved"}
    assert "lost 5 digits" in verify(names["lost_digits"]).message
    rounded = verify(names["rounded_constant"])
    assert "rounded floats" in rounded.message and "2.718282052" in rounded.message


@pytest.mark.slow
@pytest.mark.parametrize("index", range(24))
def test_generated_claims_of_known_truth(index):
    plan, result, _ = known_truth.tried(0, index)
    assert known_truth.fault(plan, result) == "" and result.verdict != "inconclusive", result


@pytest.mark.slow
def test_the_generator_catches_an_engine_that_trusts_floats(monkeypatch):
    def trusting(judge, values, reading, returned):
        return Outcome("violated", reading, "floats")

    monkeypatch.setattr("checks.engine.judge.Judge._confirmed", trusting)
    faults = {known_truth.fault(*known_truth.tried(0, index)[:2]) for index in range(24)}
    assert "true, and refuted" in faults


def chaos(x, rate=3.9):
    for _ in range(600):
        x = rate * x * (1 - x)
    return x


def by_an_attribute(x):
    """It takes another branch on exact numbers, which have no `hex`."""
    return Inequality(x if hasattr(x, "hex") else 0, 0.5)


FALSE = {
    "chaotic": (lambda x: Inequality(chaos(x), 0.9), Real(0.1, 0.9)),
    "tiny": (lambda x: Inequality(1.01e-250 * x, 1e-250 * x), UNIT),
    "below the least float": (lambda x: Inequality(2 * np.exp(-x), np.exp(-x)), Real(800, 900)),
    "above the largest": (lambda x: Inequality(2 * np.exp(x), np.exp(x)), Real(800, 900)),
    "swallowed": (lambda x: Inequality((1e20 + x) - 1e20, x / 2), UNIT),
    "python booleans": (lambda x: Inequality((float(x) > 0.1) + (math.sqrt(x) > 0.1), 1), UNIT),
    "negated boolean": (lambda x: Inequality(-1.5, ~(x > 2)), Integer(0, 5)),
    "rounded constant": (lambda x: Inequality(1.0001 * ROOT_TWO * x, np.sqrt(2 * x * x)), UNIT),
    "noise beside it": (lambda x: Inequality(np.array([(x + 1e9) - 1e9 - x, x]), [0, 0.99]), UNIT),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim_is_refuted_exactly_and_replays(name, tmp_path):
    function, kind = FALSE[name]
    false = claim(name, x=kind)(function)
    result = verify(false, witnesses=tmp_path)
    assert (result.verdict, result.confirmed) == ("refuted", "ball"), result
    assert replay(next(tmp_path.iterdir()), [false]).violated
    assert verify(false, witnesses=tmp_path).cases == 1


def at_the_edge(x):
    assume(x + 1e-17 <= 1)
    return Inequality(1e17 * (x + 1e-17 - 1), 0)


TRUE = {
    "rounded constant": (lambda x: Inequality(ROOT_TWO * x - np.sqrt(2 * x * x), 0), UNIT),
    "amplified constant": (
        lambda x: Inequality(x[1:].mean(), (special.logsumexp(1e-7 * x[1:]) - LOG_THREE) * 1e7),
        Reals(4, 0, 1),
    ),
    "damaged constant": (lambda x: Inequality(x / ALMOST_NOTHING, 1e5 * x), UNIT),
    "rounded end": (lambda x: Inequality(x * x - 2, 0), Real(0, ROOT_TWO)),
    "decimal end": (lambda x: Inequality(100 * x * x - 1, 0), Real(0, 0.1)),
    "pi": (lambda x: Inequality(np.sin(np.pi) * x, 0), UNIT),
    "precondition": (at_the_edge, UNIT),
    "overflow": (lambda x: Inequality(np.exp(x) / (1 + np.exp(x)), 1), Real(0, 1e4)),
    "opaque, then cancelled": (
        lambda x: Inequality(np.log(1 + x * stats.t.sf(1, 3)), x * stats.t.sf(1, 3)),
        SMALL,
    ),
    "singular": (lambda x: Inequality(0, np.linalg.eigvalsh(np.outer(x, x))[0]), Reals(3, -1, 1)),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_holds(name):
    function, kind = TRUE[name]
    result = run(function, SHORT, x=kind)
    assert result.verdict == "holds", result


@pytest.mark.parametrize("collection", [list, tuple, iter])
def test_every_precondition_of_a_collection_counts(collection):
    def small(x):
        assume(collection([Inequality(x[0], 0.5), x[1] <= 0.5]))
        return Inequality(x.sum(), 1)

    assert run(small, SHORT, x=Reals(2, 0, 1)).verdict == "holds"


def test_a_precondition_between_two_lists_is_about_every_entry():
    def small(x, y):
        assume(Inequality([x, y], [0.5, 0.5]))
        return Inequality(x + y, 1)

    assert run(small, x=UNIT, y=UNIT).verdict == "proved"


def test_an_empty_list_of_preconditions_discards_nothing():
    def rising(x):
        assume([x[i] <= x[i + 1] for i in range(len(x) - 1)])
        return Inequality(2, len(x))

    assert run(rising, x=Reals(Integer(1, 3), 0, 1)).verdict == "refuted"


def test_second_opinions_do_not_hide_the_end_of_a_listed_range():
    def sides(n):  # Rounding makes every case look violated.
        return Inequality((n + 1e9 + 0.1) - 1e9 + 9 * (n == 3299), n + 0.1)

    assert run(sides, n=Integer(0, 3300)).witness == {"n": 3299}


def test_a_second_opinion_on_another_function_is_not_used():
    result = run(by_an_attribute, x=UNIT)
    assert (result.verdict, result.confirmed) == ("refuted", "floats")
    assert "behaves differently" in result.message


@pytest.mark.slow
def test_a_violation_that_hangs_on_the_last_digit_of_a_constant_is_inconclusive():
    rate = 3.5 + ROOT_TWO / 4

    def same_orbit(x):
        return Inequality(chaos(1 - x, 3.5 + np.sqrt(2) / 4), chaos(x, rate))

    result = run(same_orbit, x=Real(0.1, 0.9))
    assert result.verdict == "inconclusive" and repr(float(rate)) in result.message


def test_a_percent_is_not_excused_by_a_constant_whose_rounding_is_amplified():
    near_one = 1 + ROOT_TWO * 1e-13
    result = run(
        lambda x: Inequality(1.01 * x - x * (near_one - 1) / (ROOT_TWO * 1e-13), 0), x=UNIT
    )
    assert result.verdict == "inconclusive" and "could explain it" in result.message


@numba.njit
def compiled_log(x):
    return math.log(1 + x)


def solved(x):
    """The least value is x², which the solver finds to its tolerance."""
    return optimize.minimize_scalar(lambda y: abs(y - 0.3) + x * x, bounds=(0, 1)).fun


@pytest.mark.parametrize(
    ("function", "kind", "verdict"),
    [
        (lambda x: Inequality(compiled_log(x), 0.6), UNIT, "refuted"),
        (lambda x: Inequality(1e-90 * compiled_log(x), 0.6e-90), UNIT, "refuted"),
        (lambda x: Inequality(solved(x), 0.9 * x * x), UNIT, "refuted"),
        (
            lambda x: Inequality(1.01 * stats.t.sf(x, 90), stats.t.cdf(-x, 90)),
            Real(50, 99),
            "refuted",
        ),
        (lambda x: Inequality(x / 2, compiled_log(x)), SMALL, "inconclusive"),
        (lambda x: Inequality(compiled_log(x), x), SMALL, "inconclusive"),
        (lambda x: Inequality(solved(x), x * x), UNIT, "inconclusive"),
        (lambda x: Inequality(solved(x), x * x, error=1e-5), UNIT, "holds"),
    ],
)
def test_opaque_code_is_refuted_only_by_a_gross_and_stable_violation(function, kind, verdict):
    result = run(function, About(cases=(60, 60)), x=kind)
    assert result.verdict == verdict, result
    if verdict == "refuted":
        assert result.confirmed == "floats" and "not confirmed" in result.message
    assert float.fromhex("0x1p-60") + 1 == 1 == 1 - float.fromhex("0x1p-60")  # rounding to nearest


COUNTER, SHARED = itertools.count(), np.random.default_rng(0)


@pytest.mark.parametrize("proof", [None, lambda: True])
@pytest.mark.parametrize(
    "chance",
    [
        lambda: np.random.rand() < 1e-12,  # noqa: NPY002
        lambda: random.random() < 1e-12,
        lambda: np.random.default_rng().random(),
        lambda: SHARED.random(),
        lambda: next(COUNTER) % 2,
    ],
)
def test_a_function_that_is_not_deterministic_is_never_proved(chance, proof):
    result = run(lambda x: Inequality(x + chance(), 3), About(proof=proof), x=UNIT)
    assert result.verdict == "holds" and "not deterministic" in result.message


@pytest.mark.parametrize("chance", [lambda: SHARED.random() < 1e-12, lambda: time.time() < 0])
def test_nor_is_one_whose_runs_happen_to_agree(chance):
    assert run(lambda x: Inequality(x + chance(), 3), x=UNIT).verdict == "holds"


def test_a_proof_names_its_rounded_constants_and_only_those():
    assert repr(float(ROOT_TWO)) in run(lambda x: Inequality(ROOT_TWO * x, 1.5), x=UNIT).message
    plain = run(lambda x: Inequality(np.sqrt(2) * x / 3, 0.5), x=UNIT)
    assert plain.verdict == "proved" and "rounded" not in plain.message


def test_a_proof_names_the_opaque_code_that_gave_it_a_constant():
    result = run(lambda x: Inequality(x * stats.poisson.sf(1000, 1), x), x=UNIT)
    assert result.verdict == "proved" and "poisson.sf" in result.message


def test_a_rare_seed_still_refutes_a_claim_about_every_seed():
    def sides(seed):
        return Inequality(np.random.default_rng(seed).normal(), 2.5, error=1e-9)

    result = run(sides, seed=Integer(0, 10**6))
    assert result.verdict == "refuted" and "other seeds" in result.message


def returns_a_bool(x):
    if x > 2:
        return Inequality(x, 1)
    return x <= 2  # here


def is_complex(x):
    return Inequality(special.lambertw(x), 1)  # here


def misspelt(x):
    return Inequality(np.linalg.nrom([x]), 1)  # here


@pytest.mark.parametrize("function", [returns_a_bool, is_complex, misspelt])
def test_a_mistake_is_reported_at_once_with_its_line(function):
    calls = []
    result = run(lambda x: calls.append(x) or function(x), x=UNIT)
    assert result.verdict == "inconclusive" and len(calls) <= 2
    result = run(function, x=UNIT)
    line = int(result.message.partition(f"({Path(__file__).name}, line ")[2].partition(")")[0])
    assert Path(__file__).read_text("utf-8").splitlines()[line - 1].endswith("# here")


@settings(max_examples=2, deadline=None, derandomize=True, database=None)
@given(strategies.floats(1, 2))
def test_assert_holds_inside_a_hypothesis_test(limit):
    assert assert_holds(claim("inner", x=UNIT)(lambda x: Inequality(x * x, limit))).cases > 100
