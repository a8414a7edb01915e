import contextlib
import math

import numpy as np
import pytest

from checks import About, Inequality, Integer, Real, Reals, assume, claim, prove, verify
from checks.engine.judge import Found, Judge, quietly
from checks.engine.proofs.attempts import find_proof

WIDE, UNIT, SIGNED = Real(1e-6, 1e6, log=True), Real(0, 1), Real(-5, 5)
SHORT = About(cases=(100, 100), prove=True)


def away_from_zero(x):
    assume(abs(x) >= 1)
    return Inequality(0.9, x**2)


TRUE = {
    "am-gm": (lambda x, y: Inequality(np.sqrt(x * y), (x + y) / 2), {"x": WIDE, "y": WIDE}),
    "young": (
        lambda x, y, c: Inequality(x * y, c * x**2 / 2 + y**2 / (2 * c)),
        {"x": SIGNED, "y": SIGNED, "c": WIDE},
    ),
    "cauchy-schwarz": (
        lambda x, y: Inequality((x @ y) ** 2, (x @ x) * (y @ y)),
        {"x": Reals(2, -1, 1), "y": Reals(2, -1, 1)},
    ),
    "triangle": (lambda x, y: Inequality(abs(x + y), abs(x) + abs(y)), {"x": SIGNED, "y": SIGNED}),
    "squares": (lambda x: Inequality(x.sum() ** 2, 6 * (x @ x)), {"x": Reals(6, -1, 1)}),
    "on the unit interval": (lambda x: Inequality(x**3, x), {"x": UNIT}),
    "with room": (lambda x: Inequality(math.log(x), x), {"x": WIDE}),
    "integers": (lambda n: Inequality(n**2, 1.2 * 2.0**n), {"n": Integer(1, 200)}),
    "precondition": (away_from_zero, {"x": SIGNED}),
}


@pytest.mark.parametrize("name", TRUE)
def test_true_claims_are_proved(name):
    function, inputs = TRUE[name]
    result = verify(claim(name, SHORT, **inputs)(function))
    assert result.verdict == "proved" and result.as_expected


NEEDLE = 0.7312345678


def swallows(x):
    with contextlib.suppress(BaseException):
        if x == NEEDLE:
            return Inequality(1, 0)
    return Inequality(x, 2)


def by_type(x):
    return Inequality(x if isinstance(x, float) else x - 1, 0.5)


FALSE = {
    "branch": lambda x: Inequality(2 if x == NEEDLE else x, 1.5),
    "where": lambda x: Inequality(np.where(abs(x - NEEDLE) < 1e-12, 2, x), 1.5),
    "negated": lambda x: Inequality(x if ~(x > 0.9) else 2, 1.5),
    "swallowed branch": swallows,
    "type": by_type,
    "dip": lambda x: Inequality(1e-20, (x - NEEDLE) ** 2),
    "spike": lambda x: Inequality(np.exp(-1e20 * (x - NEEDLE) ** 2), 0.5),
    "cancelled pole": lambda x: Inequality((x - 0.75) / (x - 0.75), 1),
    "cancelled root": lambda x: Inequality(np.sqrt(x - 1e-30) ** 2, x),
    "root of a square": lambda x: Inequality(np.sqrt((x - 0.01) ** 2), x - 0.01),
    "negative divisor": lambda x: Inequality(1 / (x - 2), -0.51),
    "odd factor": lambda x: Inequality(0, (x - 0.5) ** 2 * (x - 1e-9)),
    "rounded constant": lambda x: Inequality(np.sqrt(2) ** 2 * x + 1e-15 * x, 2 * x),
    "second entry": lambda x: [Inequality(x, 1), Inequality(np.array([x, x + 1e-9]), 1)],
    "random": lambda x: Inequality(x * np.random.default_rng().random(), 0.999999),
    "maximum": lambda x: Inequality(np.maximum(x, 1 - x), 0.999999),
}


def proof_of(function, **inputs):
    """The provers alone, as if the search had missed every violation."""
    made = claim("false", **inputs)(function)
    values = dict.fromkeys(inputs, 0.25)
    with quietly():
        reading = Judge(made).in_floats(values).reading
        proved, account, _ = find_proof(made, Found(values, reading.worst), "quick")
    return account if proved else None


@pytest.mark.parametrize("name", FALSE)
def test_false_claims_are_not_proved(name):
    assert proof_of(FALSE[name], x=UNIT) is None


@pytest.mark.slow
def test_random_formulas_are_never_proved_against_a_grid():
    rng = np.random.default_rng(0)
    steps = [
        np.add,
        np.subtract,
        np.multiply,
        np.maximum,
        np.minimum,
        lambda a, b: a / (1 + b * b),
        lambda a, b: abs(a),
        lambda a, b: np.sqrt(a * a + b * b),
        lambda a, b: (a - b) ** 2,
        lambda a, b: np.tanh(a),
    ]
    grid = np.meshgrid(*[np.linspace(-1, 1, 41)] * 2)
    proofs = 0
    for _ in range(40):
        plan = [(rng.integers(len(steps)), *rng.integers(3 + i, size=2)) for i in range(4)]

        def formula(x, y, plan=plan):
            values = [x, y, x * 0 + 0.5]
            for step, i, j in plan:
                values.append(steps[step](values[i], values[j]))
            return values[-1]

        def bounded(limit):
            inputs = {"x": Real(-1, 1), "y": Real(-1, 1)}
            return proof_of(lambda x, y: Inequality(formula(x, y), limit), **inputs)

        largest = formula(*grid).max()
        assert bounded(largest - 1e-9) is None
        proofs += bounded(largest + 0.5) is not None
    assert proofs >= 30


def test_a_huge_expansion_is_given_up():
    def big(x):
        total = sum(x.tolist())
        return Inequality((total**9) ** 9, (total**9) ** 9)

    assert verify(claim("big", SHORT, x=Reals(12, 0, 0.1))(big)).verdict == "holds"


@pytest.mark.parametrize(
    ("bound", "proof", "verdict"),
    [
        (2, lambda: True, "proved"),
        (2, lambda: False, "holds"),
        (2, lambda: 1 / 0, "inconclusive"),
        (0.5, lambda: True, "refuted"),
    ],
)
def test_a_claims_own_proof_counts_unless_the_search_refutes_it(bound, proof, verdict):
    about = About(proof=proof, cases=(20, 20))
    assert verify(claim("own", about, x=UNIT)(lambda x: Inequality(x, bound))).verdict == verdict


@pytest.mark.slow
def test_a_failed_proof_of_a_long_sum_of_fractions_ends():
    """Over one denominator it has millions of terms, also when a witness is looked for."""

    @claim("cyclic", x=Reals(20, 0, 1, open="low"))
    def cyclic(x):
        return Inequality(10, np.sum(x / (np.roll(x, -1) + np.roll(x, -2))))

    assert prove(cyclic).verdict == "inconclusive"
