"""Sizes, balls, matrices, equalities and unbounded ranges, each beside a claim that must fail."""

import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq

from checks import (
    About,
    Built,
    Chain,
    Claim,
    Equality,
    InBall,
    Inequality,
    Integer,
    Loewner,
    Orthogonal,
    Real,
    Reals,
    Size,
    Symmetric,
    assume,
    claim,
    replay,
    verify,
)
from checks.engine.judge import Judge, quietly
from tests.corpus import matrix_conjectures
from tests.corpus.false_in_print import ERRATA

BRIEF = About(cases=(300, 300))
D = Size(1, 4)


def searched(function, **inputs):
    return verify(claim("c", BRIEF, **inputs)(function))


def exactly(function, values, **inputs):
    """The outcome of one case, after a second opinion."""
    judged = claim("c", **inputs)(function)
    with quietly():
        return Judge(judged).evaluate(judged.space.check(values, None), doubt=True)


def test_a_size_is_drawn_once_and_an_integer_once_for_each_input():
    def lengths(kind):
        inner = Built(lambda A: A, A=Reals((kind, kind), 0, 1))
        space = Built(lambda n, x, A: (n, len(x), *A.shape), n=kind, x=Reals(kind, 0, 1), A=inner)
        points = space.corners() + [space.sample(np.random.default_rng(k)) for k in range(50)]
        return {space.argument(space.decode(point, {})) for point in points}

    assert lengths(Size(1, 4)) == {(n,) * 4 for n in range(1, 5)}
    assert (1, 4, 1, 1) in lengths(Integer(1, 4))


def test_one_integer_with_two_lengths_refutes_nothing():
    def dot(k, x, y):
        return Inequality(k * np.sum(x * y), np.linalg.norm(x) * np.linalg.norm(y))

    vector = Reals(Integer(1, 2), -1, 1)
    true = searched(lambda x, y: dot(1, x, y), x=vector, y=vector)
    assert true.verdict == "inconclusive" and "make it a Size" in true.message
    witness = searched(lambda x, y: dot(1.1, x, y), x=vector, y=vector).witness
    assert len(witness["x"]) == len(witness["y"])


def test_a_witness_shrinks_in_all_inputs_at_once_and_replays_only_whole(tmp_path):
    T = Size(1, 9)

    @claim("short", n=T, a=Reals(T, 0, 1), A=Reals((T, T), 0, 1))
    def short(n, a, A):
        return Inequality(a @ A @ a / n**2 * (n > 2), 0.5)

    witness = verify(short, witnesses=tmp_path).witness
    assert (witness["n"], np.shape(witness["a"]), np.shape(witness["A"])) == (3, (3,), (3, 3))
    (path,) = tmp_path.iterdir()
    assert replay(path, [short]).violated
    path.write_text(json.dumps(json.loads(path.read_text()) | {"inputs": witness | {"n": 4}}))
    with pytest.raises(ValueError, match="one Size has two lengths"):
        replay(path, [short])


def test_an_example_may_lie_beyond_the_search_but_not_beyond_the_range():
    def short(x):
        return Inequality(len(x) == 21, 0.5)

    result = searched(short, x=Reals(Size(1), 0, 1))
    assert result.verdict == "holds" and "sizes up to 8" in result.message
    assert searched(short, x=Reals(Size(1, searched=21), 0, 1)).verdict == "refuted"
    about = About(examples=({"x": [0] * 21},))
    assert verify(claim("c", about, x=Reals(Size(1), 0, 1))(short)).verdict == "refuted"
    with pytest.raises(ValueError, match="outside its range"):
        claim("c", about, x=Reals(Size(1, 20), 0, 1))(short)


@pytest.mark.parametrize("kind", [Real(0, math.inf), Integer(0, math.inf), Size(1)])
def test_what_is_false_beyond_the_search_is_not_proved(kind):
    late = claim("c", x=kind)(lambda x: Inequality(np.maximum(x, 1e40), 2e40))
    assert verify(late).verdict == "holds"


def test_an_open_end_is_approached_and_never_reached():
    def inverse(x):
        return Inequality(1, 1e9 * x)

    assert 0 < searched(inverse, x=Real(0, 1, open="low")).witness["x"] < 1e-9
    assert searched(lambda x: Inequality(x == 1, 0), x=Real(0, 1, open=True)).verdict == "holds"
    assert searched(lambda x: Inequality(x == 1, 0), x=Real(0, 1, open="low")).verdict == "refuted"


@pytest.mark.parametrize("centre", [-3e4, -2.5, 0.3, 7e5])
def test_the_whole_line_is_searched_at_every_scale(centre):
    def bump(x):
        return Inequality(0.1 * abs(centre), abs(x - centre))

    assert verify(claim("c", x=Real(-math.inf, math.inf))(bump)).verdict == "refuted"


SHARP = {
    "ball": (lambda k, x: Inequality(k * x.sum(), 2 * np.sqrt(len(x))), {"x": InBall(D, 2)}),
    "spectrum": (lambda k, A: Chain(-1, k * np.diag(A), 2), {"A": Symmetric(D, -1, 2)}),
    "semidefinite": (lambda k, A: Inequality(2 * k * A[0, 1], A.trace()), {"A": Symmetric(2, 0)}),
    "orthogonal": (lambda k, Q: Equality(k * Q @ Q.T, np.eye(len(Q))), {"Q": Orthogonal(D)}),
    "reflection": (lambda k, Q: Inequality(-k * np.linalg.det(Q), 1), {"Q": Orthogonal(3)}),
    "loewner": (lambda k, A: Loewner(k * A @ A, A), {"A": Symmetric(D, 0, 1)}),
    "against 0": (lambda k, A: Loewner(0, A - k * np.eye(2)), {"A": Symmetric(2, 1, 2)}),
    "below": (lambda k, x: Equality(x / k, x), {"x": Real(1, 2)}),
}


@pytest.mark.parametrize("name", SHARP)
def test_a_sharp_statement_holds_and_a_thousandth_more_is_refuted_on_balls(name):
    function, inputs = SHARP[name]
    true = searched(lambda **values: function(1, **values), **inputs)
    assert true.verdict == "holds" and true.tightness > 0.99
    false = verify(claim("c", **inputs)(lambda **values: function(1.001, **values)))
    assert (false.verdict, false.confirmed) == ("refuted", "ball")


def test_an_exact_run_moves_a_rounded_input_onto_its_constraint():
    over, c = 1 + 4e-14, math.sqrt(0.5)
    cases = [
        (lambda x: x @ x - 1, [c * over, c * over], InBall(2)),
        (lambda x: -np.linalg.det(x), [[1, over], [over, 1]], Symmetric(2, 0)),
        (lambda x: np.linalg.eigvalsh(x)[1] - 2, [[over, 1], [1, 1]], Symmetric(2, 0, 2)),
        (lambda x: (x @ x.T)[0, 0] - 1, [[c * over, c], [-c, c]], Orthogonal(2)),
    ]
    for excess, x, kind in cases:
        for used, status in ((kind, "holds"), (Reals(np.shape(x), -2, 2), "violated")):
            outcome = exactly(lambda x, f=excess: Inequality(f(x), 1e-20), {"x": x}, x=used)
            assert outcome.status == status


@pytest.mark.parametrize(
    ("kind", "value", "words"),
    [
        (InBall(2), [0.8, 0.7], "longer than 1"),
        (Symmetric(2), [[1, 2], [3, 4]], "not symmetric"),
        (Symmetric(2, 0), [[1, 2], [2, 1]], "eigenvalue"),
        (Symmetric(2, 0, open=True), [[1, 1], [1, 1]], "without 0"),
        (Orthogonal(2), [[1, 1], [0, 1]], "not orthogonal"),
        (Reals((D, D)), [[1, 2]], "two lengths"),
        (Real(0, math.inf), math.inf, "not a number"),
    ],
)
def test_a_value_outside_the_range_is_refused(kind, value, words):
    with pytest.raises(ValueError, match=words):
        kind.check(value, None)


def test_the_loewner_order_is_not_the_order_of_entries_and_can_be_assumed():
    A, B = np.array([[2.0, -1], [-1, 2]]), np.array([[2.0, 1], [1, 2]])
    sides = Loewner(A, B)
    assert np.all(A <= B) and sides.lhs / sides.rhs == pytest.approx(3)

    def traces(A, B):
        assume(Loewner(A, B))
        return Inequality(np.trace(A @ A), np.trace(B @ B))

    assert searched(traces, A=Symmetric(2, 0, 1), B=Symmetric(2, 0, 1)).verdict == "holds"
    assert searched(traces, A=Symmetric(2, -1, 1), B=Symmetric(2, 0, 1)).verdict == "refuted"

    def corner(A, B):
        assume(Loewner(A, B))
        return Inequality(A[1, 1], B[1, 1])

    nearly = {"A": [[1, 0], [0, 1e-20]], "B": [[1, 0], [0, 0]]}
    assert exactly(corner, nearly, A=Symmetric(2), B=Symmetric(2)).status == "rejected"
    assert "square matrices" in searched(lambda x: Loewner(x, x), x=Reals(2, 0, 1)).message


@pytest.mark.parametrize(
    ("side", "low", "verdict"),
    [
        (lambda x: x * np.log(x), 0, "holds"),
        (lambda x: x * math.log(x), 0, "holds"),
        (lambda x: np.sin(x) / x, -1, "holds"),
        (lambda x: (x - 1) / np.log(x), 0.5, "holds"),
        (lambda x: 1.001 * np.sin(x) / x, -1, "refuted"),
        (lambda x: x * np.log(x), -1e-9, "inconclusive"),
        (lambda x: -np.sin(x) / x**2, 0, "inconclusive"),
        (lambda x: np.log(x) * x / x, 0, "inconclusive"),
        (lambda x: x / abs(x), -1, "inconclusive"),
        (lambda x: x if x else math.nan, 0, "inconclusive"),
    ],
)
def test_a_removable_point_is_judged_by_its_limit_and_no_other_is(side, low, verdict):
    result = searched(lambda x: Inequality(side(x), 1), x=Real(low, 1))
    assert result.verdict == verdict
    assert ("judged by their limit" in result.message) == (verdict == "holds")


def test_a_violation_seen_only_in_the_limit_is_not_passed():
    def narrow(x):
        return Inequality(np.sin(x) / x, 0.5 + 1e40 * x)

    assert searched(narrow, x=Real(0, 1)).verdict == "inconclusive"


def test_an_overflow_is_passed_over_in_opaque_code_and_a_real_nan_is_not():
    def opaque(x):
        return Inequality(brentq(lambda t: t - 0.5, 0, 1) * np.exp(x) / np.exp(x), 1)

    result = searched(opaque, x=Real(0, 800))
    assert result.verdict == "holds" and "floats overflow" in result.message
    tower = searched(lambda x: Inequality(np.exp(np.exp(x)) / np.exp(np.exp(x)), 1), x=Real(0, 800))
    assert tower.verdict == "holds" and "floats overflow" in tower.message
    behind = searched(lambda x: Inequality(-np.exp(x) * np.sqrt(790 - x), 1), x=Real(0, 800))
    assert behind.verdict == "inconclusive"


def test_a_trivial_equality_does_not_set_the_tightness():
    result = searched(lambda x: Inequality(x.mean(), x.sum()), x=Reals(D, 1, 2))
    assert result.tightness == pytest.approx(0.5) and "a size is 1" in result.message
    identity = searched(lambda x: Equality(x.sum(), x[::-1].sum()), x=Reals(D, 1, 2))
    assert identity.tightness == pytest.approx(1) and len(identity.closest["x"]) > 1


def test_rounding_beside_a_huge_input_does_not_set_the_tightness():
    @claim("c", About(prove=False), x=Real(0, math.inf))
    def shifted(x):
        return Inequality((x + 1e-4) - x, 2e-4)

    assert verify(shifted).tightness == pytest.approx(0.5, abs=2e-3)


@pytest.mark.slow
def test_ties_do_not_trap_the_search():
    result = verify(matrix_conjectures.DEVELOPMENT["cube-is-convex-by-forms"])
    assert (result.verdict, result.confirmed) == ("refuted", "ball")


# Quick effort finds Shapiro's tiny violation with only some seeds.
@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ERRATA if name != "shapiro"])
def test_a_published_error_is_refuted_and_its_correction_is_not(name):
    printed, corrected, *_ = ERRATA[name]
    result = verify(printed)
    assert result.verdict == "refuted" and result.confirmed in ("ball", "draws")
    about = About(cases=(200, 200), examples=(result.witness,))
    assert verify(Claim(name, corrected.function, about, corrected.inputs)).verdict == "holds"
