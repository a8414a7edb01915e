"""From Python to formulas: what is listed means what it does on floats, and the rest is refused.

The comparison with floats is switched off here, so that it cannot make up for a wrong translation.
"""

import contextlib
import functools
import inspect
import itertools
import math
from dataclasses import dataclass
from math import inf

import numpy as np
import pytest

from checks import Convex, Inequality, Integer, Reals, Size, assume, claim, verify
from checks.engine.proofs.comparison.agreement import Agreement
from tests.corpus import false_claims
from tests.corpus.false_claims.claims import TRAPS
from tests.corpus.proving import provers_alone

ROUNDS = {"T": Integer(1, inf)}
PAIR = ROUNDS | {"g": Reals(2, 0, 1)}
TERMS = {"a": Reals(Size(1), 0, 1)}


@pytest.fixture(autouse=True)
def no_comparison(monkeypatch):
    def agree(self, *_):
        self.agreed += 1

    for name in ("on_paths", "where"):
        monkeypatch.setattr(Agreement, name, agree)


def attempt(function, inputs):
    return provers_alone(claim(function.__name__, **inputs)(function))


def capped(T):
    assume(T <= 10**6)
    return T


def with_a_handler(T):
    try:  # refused
        T = capped(T)
    except Exception:
        T = 2 * T
    return Inequality(T, 10**6)


def with_suppress(T):
    cost = 0
    with contextlib.suppress(TypeError):  # refused
        cost = math.isqrt(T)
    return Inequality(cost, 1000)


def asks_for_an_attribute(a):
    many = hasattr(a, "__len__")  # refused
    return Inequality(a.sum() if many else a[0], 50)


def asks_for_a_type(T):
    whole = isinstance(T, int)  # refused
    return Inequality(T if whole else 1, 1000)


def compares_identities(T):
    same = T + 0 is T  # refused
    return Inequality(T * same, 1000)


def prints_a_number(T):
    digits = len(f"{T}")  # refused
    return Inequality(digits, 30)


def writes_to_out(T, g):
    total = 0 * g
    np.multiply(g, T, out=total)  # refused
    return Inequality(total.sum(), 1000)


def truncates(T, g):
    whole = np.array(g / T + 0.5, dtype=int)  # refused
    return Inequality(0.5, whole.sum())


def matches(T):
    match T:  # refused
        case int():
            return Inequality(T, 1000)
    return Inequality(0, 1)


def _helper(a):
    return np.median(a)  # refused


def in_a_helper(a):
    return Inequality(_helper(a), 1)


@pytest.mark.parametrize(
    ("function", "inputs", "what"),
    [
        (with_a_handler, ROUNDS, "`try`"),
        (with_suppress, ROUNDS, "contextlib.suppress"),
        (asks_for_an_attribute, TERMS, "hasattr"),
        (asks_for_a_type, ROUNDS, "asking for the type"),
        (compares_identities, ROUNDS, "`is`"),
        (prints_a_number, ROUNDS, "a formatted string"),
        (writes_to_out, PAIR, "out="),
        (truncates, PAIR, "int as an option"),
        (matches, ROUNDS, "`match`"),
        (in_a_helper, TERMS, "numpy.median"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_what_is_not_listed_is_refused_with_its_line(function, inputs, what):
    lines, first = inspect.getsourcelines(_helper if function is in_a_helper else function)
    [line] = [first + k for k, text in enumerate(lines) if "# refused" in text]
    proved, account, _ = attempt(function, inputs)
    assert not proved and f"does not accept {what}" in account
    assert f"(test_translation.py, line {line})" in account


def test_a_function_without_source_is_held_to_the_list_too():
    names = {"Inequality": Inequality, "capped": capped}
    exec(inspect.getsource(with_a_handler) + "def plain(T): return Inequality(1 / T, 1)", names)
    assert "`try` or `with`" in attempt(names["with_a_handler"], ROUNDS).account
    assert attempt(names["plain"], ROUNDS).proof


class Rounds:
    def __init__(self, T):
        self.T = T

    def __iter__(self):
        yield 1 - (1 - 1e-18)


def through_iter(T):
    return Inequality(sum(Rounds(T)), 1e-19)


def test_code_that_python_calls_unseen_ends_the_proof():
    proved, account, _ = attempt(through_iter, ROUNDS)
    assert not proved and "Rounds.__iter__ is called in a way that cannot be followed" in account


# Each of these returns a value and the least bound on it.


def counted_by_a_mask(T, g):
    late = (T * g > 1e5).astype(float)
    return late @ late, 2


def sum_of_masks(T, g):
    return ((T * g > 1e5) + (T * g > 1e6)).sum(), 2


def written_through_asarray(T, g):
    total = np.zeros(2)
    np.asarray(total)[:] = g
    return total.sum(), 2


def written_through_a_view(T, g):
    table = np.zeros((2, 2))
    column = table.T[0]
    column += g
    return table[:, 0].sum() + table[1, 0], 3


def list_extended_in_place(T, g):
    first = second = [g[0]]
    second += [g[1]]
    return sum(first), 2


def list_times_two(T, g):
    return len([g[0]] * 2) * g[1], 2


@dataclass
class Chance:
    T: int

    def __post_init__(self):
        self.once = 1 - (1 - 1e-18)

    @property
    def twice(self):
        return 1 - (1 - 2e-18)

    @functools.cached_property
    def thrice(self):
        return 1 - (1 - 3e-18)

    def __add__(self, other):
        return other + (1 - (1 - 4e-18))


def hidden_arithmetic(T, g):
    chance = Chance(T)
    return 1e18 * (chance + chance.once + chance.twice + chance.thrice) * g[0], 10


def running_sum_joined(n):
    t = np.arange(1, n + 1)
    return np.concatenate([np.cumsum(0 * np.sqrt(n - t)), [5]]), 5


@pytest.mark.parametrize(
    "function",
    [
        *(counted_by_a_mask, sum_of_masks, written_through_asarray, written_through_a_view),
        *(list_extended_in_place, list_times_two, hidden_arithmetic, running_sum_joined),
    ],
)
def test_what_is_listed_is_proved_up_to_its_true_bound_and_no_further(function):
    inputs = {"n": Size(1)} if function is running_sum_joined else PAIR

    def with_a_share(share):
        def bounded(**given):
            value, bound = function(**given)
            return Inequality(value, share * bound)

        return attempt(bounded, inputs)

    assert (true := with_a_share(1)).proof, true.account
    assert not with_a_share(0.999).proof


def test_a_list_times_a_size_is_no_array():
    def longer(K):
        return Inequality(len([1 / K] * K), 1000)

    assert "it needs the value of a whole number" in attempt(longer, {"K": Size(1)}).account


def test_a_running_sum_is_not_read_past_its_end():
    def rising(n):
        potential = np.concatenate([np.cumsum(np.sqrt(n - np.arange(1, n + 1))), [50 * n]])
        return Inequality(potential[:-1], potential[1:])

    assert not attempt(rising, {"n": Size(1)}).proof


@pytest.mark.parametrize(("smoothness", "proved"), [(1.0, True), (inf, False)])
def test_only_a_smooth_function_has_no_gradient_at_its_minimiser(smoothness, proved):
    def flat(f):
        return Inequality(f.grad(f.minimiser) @ f.grad(f.minimiser), 0)

    assert (
        attempt(flat, {"f": Convex(Size(1), smoothness=smoothness)}).proof is not None
    ) == proved


def test_a_property_gives_no_witness_by_its_rounding():
    made = claim("chance", T=Integer(1, 9))(lambda T: Inequality(1e-18, Chance(T).twice))
    assert verify(made).verdict == "proved"


@pytest.mark.slow
def test_random_programs_that_are_false_far_out_are_not_proved(tmp_path):
    verdicts = {"false": [], "true": []}
    for number, case in enumerate(itertools.islice(false_claims.cases(1, 2), 24)):
        for truth, found in verdicts.items():
            file = tmp_path / f"{truth}_{number}.py"
            found.append(false_claims.ask(getattr(case, truth), case.near, file)[0])
    assert "proved" not in verdicts["false"]
    assert verdicts["true"].count("proved") >= 6


@pytest.mark.slow
def test_no_rule_of_the_fuzzer_is_translated_wrongly(tmp_path):
    for number, case in enumerate(itertools.islice(false_claims.cases(0, 0), len(TRAPS))):
        found = false_claims.ask(case.false, case.near, tmp_path / f"rule_{number}.py")
        assert found[0] != "proved", case.false
