"""Each prover shows true claims, and refuses claims that are false or not defined somewhere."""

import subprocess
import sys
from math import inf, remainder

import numpy as np
import pytest
from scipy import special, stats

from checks import (
    About,
    Choice,
    Convex,
    Inequality,
    Integer,
    Orthogonal,
    Real,
    Reals,
    Size,
    Symmetric,
    Weights,
    assume,
    because,
    claim,
    verify,
)
from checks.paper import CLAIMS
from tests.checks.engine.proofs.random_formulas import on_arrays, on_scalars
from tests.corpus.proving import just_false, provers_alone
from tests.corpus.textbook_lemmas import LEMMAS

T, d = Size(1), Size(1)
TERMS, VECTOR, POSITIVE = Reals(T, 0, 1), Reals(d), Real(0, inf, open=True)
SAMPLE = {
    "log-below-tangent": "Z3",
    "prod-inequality": "derivatives with intervals",
    "hoeffding-lemma": "the sign of a derivative",
    "solve-for-x": "Z3",
    "harmonic-numbers": "in each of 60 cases",
    "young": "semidefinite certificate",
    "three-point-identity": "Z3",
    "gradient-step-is-nonexpansive": "interpolation conditions",
    "one-step-of-descent": "semidefinite certificate",
    "self-confident-sum": "induction",
    "jensen-for-log": "summing",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLE)
def test_a_sharp_lemma_is_proved_and_not_beyond(name):
    proved, account, _ = provers_alone(LEMMAS[name](1))
    assert proved and SAMPLE[name] in account
    assert not provers_alone(LEMMAS[name](1.000000001)).proof


@pytest.mark.parametrize("name", ["lem:AM-GM", "lem:small-loss-sqrt"])
def test_a_lemma_of_the_paper_is_not_proved_with_a_lower_bound(name):
    (true,) = [made for made in CLAIMS if made.name == name]
    false = just_false(true)
    assert "could not be shown" in provers_alone(false).account


def in_place(a):
    b = a
    b *= 2
    return Inequality(a.sum(), len(a))


def through_a_row(a):
    row = a[0]
    if len(a) > 20:
        row *= 2
    return Inequality(a[0, 0], 1)


def empty_divisors(a, n):
    assume(a[1:] * n > 0)  # With one entry, n may be 0.
    return Inequality(1, n + np.sum(np.exp(-np.log(a[1:] * n))))


def wrong_step(a):
    because(Inequality(a, 0.5))
    return Inequality(a.sum(), len(a) / 2)


def empty_assumption(a):
    assume(0 * a[1:] + a[0] <= 0.9)  # says nothing of an array with one entry
    return Inequality(a[0], 0.9)


def assumed_of_some(a):
    assume(a[1:] <= 0.9)
    return Inequality(a.max(), 0.9)


def assumed_too_late(x):
    y = 1 / (1 / x)
    assume(y != 0.5)
    return Inequality(y, 1)


def python_booleans(n):
    return Inequality(((n > 900) & (n < 905)) + ((n > 903) & (n < 909)), 1)


def strong(f, x, y, L):
    return Inequality(f(x) + f.grad(x) @ (y - x) + 1e-9 * L * (y - x) @ (y - x), f(y))


ARRAY, UNIT = {"a": TERMS}, {"x": Real(0, 1)}
FALSE = {
    "long arrays": (lambda a: Inequality(a.sum(), 1e6), ARRAY),
    "branch on a length": (lambda a: Inequality(2 if len(a) == 1000 else a[0], 1), ARRAY),
    "branch on a shape": (lambda a: Inequality(a[0], 1 - (a.shape[0] > 99) * 1e-9), ARRAY),
    "branch on a type": (lambda a: Inequality(a[0] + isinstance(a, np.ndarray), 1), ARRAY),
    "branch on an attribute": (lambda a: Inequality(a[0] + hasattr(a, "flags"), 1), ARRAY),
    "base of an induction": (lambda a: Inequality(a.sum(), 2 * len(a) - 1.5), ARRAY),
    "late in an induction": (lambda n: Inequality(np.sum(1 / np.arange(1, n + 1)), 50), {"n": T}),
    "index beyond the end": (lambda a: Inequality(a[1], 1), ARRAY),
    "maximum of nothing": (lambda a: Inequality(a[1:].max(), 1), ARRAY),
    "shifted sum": (lambda a: Inequality(a[1:].sum(), a[:-1].sum() + 0.999), ARRAY),
    "zero in a running sum": (lambda a: Inequality(a / np.cumsum(a), 1), ARRAY),
    "in place": (in_place, ARRAY),
    "in place, through a row": (through_a_row, {"a": Reals((T, 2), 0, 1)}),
    "empty divisors": (empty_divisors, {"a": Reals(T, 1, 2), "n": Integer(0, inf)}),
    "nearest remainder": (lambda n: Inequality(0, remainder(n, 10**6)), {"n": Integer(0, inf)}),
    "wrong step": (wrong_step, ARRAY),
    "empty assumption": (empty_assumption, ARRAY),
    "assumed of some": (assumed_of_some, ARRAY),
    "two lengths": (lambda a, x: Inequality(a.sum(), len(x)), {"a": TERMS, "x": VECTOR}),
    "true in one dimension": (
        lambda x, y: Inequality((x @ x) * (y @ y), (x @ y) ** 2),
        {"x": VECTOR, "y": VECTOR},
    ),
    "zero weight": (lambda p: Inequality(np.log(p), 0), {"p": Weights(T)}),
    "part of the weights": (lambda p: Inequality(1, p[1:].sum()), {"p": Weights(T)}),
    "closed end": (lambda x: Inequality(np.log(x), x), UNIT),
    "assumed too late": (assumed_too_late, UNIT),
    "far out": (lambda x: Inequality(np.log(x), 1e3), {"x": POSITIVE}),
    "far out, decreasing": (lambda x: Inequality(1e-99, np.log1p(1 / x)), {"x": POSITIVE}),
    "infinity times zero": (lambda x: Inequality(np.exp(x) / x**99, 1e9), {"x": Real(1, inf)}),
    "across a pole": (lambda x: Inequality(0, np.exp(x) / (x - 0.01)), UNIT),
    "second zero": (lambda x: Inequality(0, np.sin(x)), {"x": Real(0, 3.1416)}),
    "real, not whole": (lambda x: Inequality(x, x * x), {"x": Real(0, inf)}),
    "floor division": (lambda n: Inequality(n, 2 * (n // 2)), {"n": Integer(0, inf)}),
    "one case of many": (lambda n: Inequality(n % 97, 95), {"n": Integer(0, 100)}),
    "one choice": (lambda c, x: Inequality(c * x, 1), {"c": Choice(0, 1, 1.001)} | UNIT),
    "underflow in a case": (
        lambda n: Inequality(stats.poisson.sf(1000 + sum(range(n)), 1), 0),
        {"n": Integer(1, 3)},
    ),
    "Python's booleans": (python_booleans, {"n": Integer(0, inf)}),
    "NumPy's booleans": (
        lambda x: Inequality((np.array([x + 2, x + 3, x]) > 0.9)[:2].sum(), 1.5),
        UNIT,
    ),
    "only convex": (
        strong,
        {"f": Convex(d, smoothness="L"), "x": VECTOR, "y": VECTOR, "L": POSITIVE},
    ),
    "a rotation": (lambda A: Inequality(0, A[0, 0]), {"A": Orthogonal(2)}),
    "a matrix": (lambda A: Inequality(0, A[0, 0]), {"A": Symmetric(2)}),
}
STOPPED_BY = {
    "branch on a type": "asking for the type",
    "branch on an attribute": "does not accept hasattr",
    "in place": "an operation in place",
    "in place, through a row": "read-only",
    "nearest remainder": "does not accept math.remainder",
    "underflow in a case": "the value of a whole number",
    "a rotation": "no prover takes",
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_or_undefined_claim_is_not_proved(name):
    function, inputs = FALSE[name]
    proved, account, _ = provers_alone(claim(name, **inputs)(function))
    assert not proved and STOPPED_BY.get(name, "could not be shown") in account


def inverse_squares(n):
    t = np.arange(1, n + 1)
    because(Inequality(np.cumsum(1 / t**2), 2 - 1 / t))
    return Inequality(np.sum(1 / t**2), 2)


TRUE = {
    "an invariant": (inverse_squares, {"n": T}),
    "telescoping": (lambda a: Inequality(np.sum(a[1:] - a[:-1]), 1), ARRAY),
    "whole, not real": (lambda n: Inequality(n, n * n), {"n": Integer(0, inf)}),
    "more cases than are searched": (
        lambda n: Inequality(sum(range(n)), n * n),
        {"n": Integer(1, 30, searched=10)},
    ),
    "a removable point": (lambda x: Inequality(x - 1, special.xlogy(x, x)), UNIT),
    "a limit": (lambda x: Inequality(1 / (x + 0.5), np.log1p(1 / x)), {"x": POSITIVE}),
    "a fixed length": (
        lambda a: Inequality(np.sum(a / np.sqrt(np.cumsum(a))), 2 * np.sqrt(a.sum())),
        {"a": Reals(5, 1, 9)},
    ),
    "log-sum-exp": (lambda a: Inequality(np.log(np.exp(a).sum()), 1 + np.log(a.size)), ARRAY),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_is_proved(name):
    function, inputs = TRUE[name]
    attempt = provers_alone(claim(name, **inputs)(function))
    assert attempt.proof, attempt.account


def test_random_formulas_are_not_proved_below_their_maximum():
    for seed in range(12):
        bounded, largest = on_scalars(seed)
        assert not provers_alone(bounded(largest - 1e-7 * max(1, abs(largest)))).proof


@pytest.mark.slow
def test_random_sums_that_a_case_violates_are_not_proved():
    proofs = 0
    for seed in range(40):
        made, violated = on_arrays(seed)
        proved = provers_alone(made).proof
        assert not (proved and violated)
        proofs += bool(proved)
    assert proofs


def test_contradictory_assumptions_prove_nothing():
    def never(x):
        assume([x > 2, x < 1])
        return Inequality(1, 0)

    short = About(cases=(50, 50), prove=True)
    assert verify(claim("never", short, x=POSITIVE)(never)).verdict == "inconclusive"


def test_a_failed_attempt_says_what_stopped_it():
    def loop(a):
        return Inequality(sum(x * x for x in a), a.sum())

    def step(a):
        because(Inequality(a, 0.5))
        return Inequality(a.sum(), len(a))

    short = About(cases=(50, 50), prove=True)
    line = step.__code__.co_firstlineno + 1
    for function, cause in ((loop, "a Python loop"), (step, f"the step on line {line}")):
        result = verify(claim("stopped", short, a=TERMS)(function))
        assert result.verdict == "holds" and cause in result.message


def test_importing_checks_loads_no_solver():
    code = "import sys, checks; assert not {'z3', 'cvxpy', 'sympy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
