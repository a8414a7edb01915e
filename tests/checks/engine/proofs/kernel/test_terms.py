"""The normal form keeps a formula's value, also at poles, and its sign and range are right."""

import math
import random

import pytest
from flint import fmpq

from checks.engine.proofs.kernel import terms
from checks.engine.proofs.kernel.calculus import derivative
from checks.engine.proofs.kernel.functions import span
from checks.engine.proofs.kernel.statements import that
from checks.engine.proofs.kernel.terms import Unknown, formula, position
from tests.checks.engine.proofs.kernel.meaning import PLAIN, is_true, value

ANY, SIZE = Unknown("x"), Unknown("s", fmpq(0))
POSITIVE, COUNT = Unknown("p", fmpq(0), open_low=True), Unknown("n", whole=True)
ARRAY, K, J = Unknown("a"), position("k"), position("j")
VALUES = {
    ANY: [-2, -1, 0, 0.5, 1],
    SIZE: [0, 1, 2.25],
    POSITIVE: [0.25, 1, 3],
    COUNT: [-1, 0, 1, 3],
}
BINARY = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
}
OPERATIONS = [
    *BINARY,
    *BINARY,
    "*",
    "inverse",
    "inverse",
    "root",
    "root",
    "cube root",
    "sum",
    *PLAIN,
]


def tree(rng, depth, positions=()):
    if depth == 0 or rng.random() < 0.1:
        return rng.choice([*VALUES, *VALUES, *positions, *(("a", k) for k in positions), -1, 2, 12])
    op = rng.choice(OPERATIONS)
    if op == "sum":
        k = [K, J][len(positions) % 2]
        return rng.choice(["sum", "sum", "largest"]), k, tree(rng, depth - 1, (*positions, k))
    count = 3 if op == "choose" else 2 if op in (*BINARY, "max", "min") else 1
    first = tree(rng, depth - 1, positions)
    others = (
        first if rng.random() < 0.3 else tree(rng, depth - 1, positions) for _ in range(count - 1)
    )
    return op, first, *others


def built(node):
    if not isinstance(node, tuple):
        return node() if isinstance(node, Unknown) else formula(node)
    op, *parts = node
    if op in ("sum", "largest"):
        return terms.bind(op, COUNT(), parts[0], built(parts[1]))
    args = [built(part) for part in parts]
    if op in BINARY or op == "a":
        return BINARY[op](*args) if op in BINARY else ARRAY(*args)
    return (
        terms.root(*args, 3)
        if op == "cube root"
        else terms.call(op, 2 if op == "root" else None, *args)
    )


def computed(node, world):
    if not isinstance(node, tuple):
        return world.get(node, node)
    op, *parts = node
    if op in ("sum", "largest"):
        each = [computed(parts[1], world | {parts[0]: n}) for n in range(world[COUNT])]
        return sum(each) if op == "sum" else max(each, default=0)
    args = [computed(part, world) for part in parts]
    if op.endswith("root"):
        return args[0] ** (1 / 2 if op == "root" else 1 / 3) if args[0] > 1e-14 else 0.0
    return world[ARRAY][args[0]] if op == "a" else (BINARY | PLAIN)[op](*args)


def worlds(rng, count):
    for _ in range(count):
        yield {unknown: rng.choice(values) for unknown, values in VALUES.items()} | {
            ARRAY: [1, 0, -2]
        }


def close(a, b):
    return math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-6)


def test_every_formula_has_the_value_of_what_was_built_and_the_sign_and_range_that_it_claims():
    rng, signs = random.Random(0), set()
    for _ in range(2500):
        p = built(node := tree(rng, 3))
        signs.add(p.sign)
        for world in worlds(rng, 6):
            try:
                truth = computed(node, world)
            except OverflowError:
                continue
            if abs(truth) < 1e6:
                low, high = map(float, terms.enclose(p))
                assert close(value(p, world), truth), node
                assert low - 1e-6 <= truth <= high + 1e-6, node
                assert truth > -1e-9 or not p.sign, node
                assert truth > 0 or p.sign < 2 or "exp" in str(node), node
                assert close(truth, round(truth)) or not p.whole, node
    assert signs == {0, 1, 2}


def test_substitution_is_evaluation_at_the_value_of_what_is_put_in():
    rng = random.Random(1)
    for _ in range(400):
        node, inner = tree(rng, 3), ("sum", K, ("sum", J, ("*", ("a", J), ("+", K, ANY))))
        inner = inner if rng.random() < 0.5 else tree(rng, 1)
        p = terms.substituted(built(node), {ANY: built(inner)})
        for world in worlds(rng, 3):
            try:
                truth = computed(node, world | {ANY: computed(inner, world)})
            except OverflowError:
                continue
            assert abs(truth) > 1e6 or close(value(p, world), truth), (node, inner)


def test_an_array_is_replaced_at_every_index():
    doubled = {ARRAY: 2 * ARRAY(terms.slot(0)() + 1)}
    p = terms.total(COUNT(), K, ARRAY(K()) * ARRAY(0))
    assert value(terms.substituted(p, doubled), {COUNT: 2, ARRAY: [5, 3, 7]}) == (6 + 14) * 6


def test_a_box_narrows_the_range_and_a_pole_in_it_is_noted():
    x, nonzero = ANY(), []
    box = {x.atom: span(0, 2)}
    assert terms.enclose(x**-1, box).low < 0
    assert (terms.enclose(x**-1, box, nonzero).low, nonzero) == (0.5, [x])


@pytest.mark.parametrize("op", ["inverse", "root", "square", "exp", "log", "sin", "cos", "arctan"])
def test_a_derivative_is_the_slope_of_the_function_where_its_conditions_hold(op):
    p = terms.call(op, 2 if op == "root" else None, ANY() ** 3 - 1) * ANY() ** 2
    slope, continuous, smooth = derivative(p, ANY)
    for x in (-1.5, 0.3, 1, 2):
        if all(is_true(that(fact), {ANY: x}) for fact in continuous + smooth):
            secant = (value(p, {ANY: x + 1e-6}) - value(p, {ANY: x - 1e-6})) / 2e-6
            assert value(slope, {ANY: x}) == pytest.approx(secant, rel=1e-5, abs=1e-5)
    assert bool(continuous) == (op in ("inverse", "log"))
