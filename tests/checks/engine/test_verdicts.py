import functools
import json
import subprocess
import sys

import numpy as np
import pytest

from checks import (
    About,
    Built,
    Choice,
    Given,
    Inequality,
    Integer,
    Real,
    Reals,
    Result,
    Undecided,
    Weights,
    assert_holds,
    assume,
    claim,
    verify,
)

UNIT = Real(0, 1)


def run(function, about=None, **inputs):
    return verify(claim("test", about or About(cases=(600, 600)), **inputs)(function))


def test_a_witness_is_shrunk_to_round_numbers():
    result = run(lambda x: Inequality(0.01, (x - 37.3) ** 2), About(), x=Real(0, 100))
    assert (result.verdict, result.witness, result.confirmed) == ("refuted", {"x": 37.3}, "ball")
    assert result.lhs > result.rhs and not result.as_expected


def test_a_witness_is_shrunk_to_a_short_array():
    result = run(lambda a: Inequality(a.sum(), 2.5), About(), a=Reals(Integer(1, 40), 0, 1))
    assert result.witness == {"a": [1.0, 1.0, 1.0]}


def test_tightness_moves_negative_terms_across():
    result = run(lambda x: Inequality.of([x, -3], [5, -x]), x=UNIT)
    assert (result.tightness, result.closest) == (2 / 8, {"x": 1.0})
    assert (result.lhs, result.rhs) == (-2, 4)


@pytest.mark.slow
def test_every_entry_of_every_inequality_must_hold():
    def sides(x):
        lhs = np.zeros(100_000)
        lhs[77_777] = 3 * x
        return [Inequality(x, 2), Inequality(lhs, 2)]

    result = run(sides, About(cases=(10, 10)), x=UNIT)
    assert (result.verdict, result.lhs, result.rhs) == ("refuted", 3 * result.witness["x"], 2)
    assert result.lhs > result.rhs


@pytest.mark.parametrize(("error", "verdict"), [(0.01, "holds"), (0.0001, "refuted")])
@pytest.mark.parametrize("shape", [(), (3,)])
def test_a_violation_within_the_stated_error_is_no_refutation(error, verdict, shape):
    result = run(lambda x: Inequality(x + 0.001 + np.zeros(shape), x, error=error), x=UNIT)
    assert result.verdict == verdict
    assert (result.tightness <= 1) == (verdict == "holds")


def test_a_bound_that_never_beats_the_trivial_one_is_vacuous():
    result = run(lambda x: Inequality(x, 1 + x, trivial=1), About(expected="vacuous"), x=UNIT)
    assert result.verdict == "vacuous" and result.as_expected


def test_the_search_looks_for_the_few_cases_that_are_informative():
    def sides(x):
        return Inequality(x[0] / 2, 0.99 + np.sum((x - 0.3) ** 2), trivial=1)

    result = run(sides, About(prove=False), x=Reals(6, 0, 1))
    assert result.verdict == "holds" and result.rhs < 1


def test_tightness_comes_from_the_informative_entries():
    result = run(lambda x: Inequality(np.array([9, x]), np.array([9, 2]), trivial=5), x=UNIT)
    assert (result.verdict, result.tightness) == ("holds", 0.5)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x: Inequality(np.sqrt(x - 0.1), 2), "nan"),
        (lambda x: Inequality(np.sqrt(np.array([1, x - 0.1])), 2), "nan"),
        (lambda x: Inequality(0, 1 / float(x)), "ZeroDivisionError"),
        (lambda x: x <= 2, "returns an Inequality"),
        (lambda x: Inequality(x, None), "real numbers"),
        (lambda x: Inequality(x, 2, error=-1), "error is -1"),
    ],
)
def test_a_failure_is_reported_with_its_input(function, words):
    result = run(function, x=UNIT)
    assert (result.verdict, result.closest) == ("inconclusive", {"x": 0.0})
    assert words in result.message and "'x': 0.0" in result.message


def test_a_refutation_outranks_a_failure_and_still_mentions_it():
    result = run(lambda x: Inequality(np.sqrt(x - 0.1), 0.5), x=UNIT)
    assert result.verdict == "refuted" and "nan" in result.message


def test_preconditions_narrow_a_claim_until_nothing_is_left():
    def below(limit, x):
        assume(x < limit)
        return Inequality(x, 0.5)

    verdicts = [run(functools.partial(below, limit), x=UNIT).verdict for limit in (1, 0.5, 0)]
    assert verdicts == ["refuted", "holds", "inconclusive"]


@pytest.mark.parametrize(("share", "verdict"), [(0.05, "holds"), (0.99, "inconclusive")])
def test_undecided_cases_are_reported(share, verdict):
    def solved(x):
        if hash(float(x)) % 101 < 101 * share:
            raise Undecided("the solver stalled")
        return Inequality(x, 2)

    result = run(solved, x=UNIT)
    assert result.verdict == verdict and "the solver stalled" in result.message


def test_in_a_short_list_of_cases_each_must_be_decided():
    def solved(n):
        if n == 7:
            raise Undecided("the solver stalled")
        return Inequality(n, 100)

    result = run(solved, n=Integer(1, 50))
    assert result.verdict == "inconclusive" and "{'n': 7}" in result.message


@pytest.mark.parametrize("cap", [1, 2, 7, 50, 400])
@pytest.mark.parametrize("effort", ["quick", "full"])
def test_a_cap_bounds_the_evaluations(cap, effort):
    calls = []

    @claim("capped", About(cases=(cap, 2 * cap)), x=Reals((5, 2), 0, 1), n=Integer(1, 9))
    def capped(x, n):
        calls.append(n)
        return Inequality(x.sum(), 20 + n)

    result = verify(capped, effort=effort)
    assert result.verdict == "holds"
    assert len(calls) == result.cases
    assert 0.8 <= len(calls) / (cap if effort == "quick" else 2 * cap) <= 1


def test_examples_come_first_and_are_kept_as_written():
    about = About(examples=({"x": 0.123456},), expected="refuted")
    result = run(lambda x: Inequality(x, 0.1), about, x=UNIT)
    assert (result.witness, result.cases, result.as_expected) == ({"x": 0.123456}, 1, True)


def test_composite_inputs_and_settings_are_recorded_in_the_witness():
    def segment(low, length):
        assume(length > 1)
        return low, low + length

    @claim(
        "composite",
        ends=Built(lambda pair: pair, pair=Built(segment, low=UNIT, length=Real(0, 2))),
        sign=Choice("minus", "plus"),
        seed=Given("seed"),
        data=Given("data"),
    )
    def composite(ends, sign, seed, data):
        return Inequality(ends[1] if sign == "plus" else 0, seed - 2.5)

    assert verify(composite, seed=4, data="rows.csv").witness == {
        "ends": {"pair": {"low": 0.0, "length": 2.0}},
        "sign": "plus",
        "seed": 4,
        "data": "rows.csv",
    }


def test_a_small_finite_range_is_enumerated():
    result = run(lambda n, c: Inequality(n * c, 100), n=Integer(1, 7), c=Choice(1, 2, 3))
    assert (result.cases, result.closest) == (21, {"n": 7, "c": 3})


def test_results_are_strict_json():
    for function in (lambda x: Inequality(x, 0), lambda x: Inequality(x, np.inf)):
        result = run(function, x=UNIT)
        assert Result.from_json(json.loads(json.dumps(result.to_json(), allow_nan=False))) == result


def test_the_seed_alone_decides_the_result():
    @claim("seeded", About(cases=(1500, 1500)), p=Weights(3), x=Reals(3, -1, 1))
    def seeded(p, x):
        return Inequality(np.sin(5 * p @ x) * p.prod(), 1)

    first = verify(seeded, seed=1)
    assert verify(seeded, seed=2) != first
    assert verify(seeded, seed=1) == first


def test_assert_holds_prints_both_sides_and_a_witness_to_paste():
    false = claim("false", x=Real(0, 2))(lambda x: Inequality(x**2, x))
    with pytest.raises(AssertionError, match=r"lhs = 4.0\n  rhs = 2.0\n  witness = \{'x': 2.0\}"):
        assert_holds(false)
    assert false(x=2.0).lhs == 4
    assert assert_holds(claim("true")(lambda: Inequality(1, 2))).verdict == "holds"


def test_importing_is_light_and_verifying_leaves_no_files(tmp_path):
    script = (
        "import sys, checks, checks.sweep\n"
        "heavy = {'sympy', 'cvxpy', 'dask', 'hypothesis', 'checks.paper'}\n"
        "assert not heavy & set(sys.modules), heavy & set(sys.modules)\n"
        "c = checks.claim('c', x=checks.Reals(5, 0, 1))(lambda x: checks.Inequality(x.sum(), 9))\n"
        "checks.assert_holds(c)\n"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert list(tmp_path.iterdir()) == []
