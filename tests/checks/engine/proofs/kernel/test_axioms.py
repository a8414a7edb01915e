"""Every axiom and definition is true on numbers, and false without any one of its conditions."""

import inspect

import numpy as np
import pytest

from checks.engine.proofs.kernel import axioms, definitions, terms
from checks.engine.proofs.kernel.statements import Fact, Statement
from checks.engine.proofs.kernel.terms import Unknown, position
from tests.checks.engine.proofs.kernel.meaning import is_true

NUMBERS = [Unknown(name) for name in ("a", "b", "X", "f")]
WHOLES = [Unknown(name, whole=True) for name in ("m", "place")]
ARRAYS = [Unknown(name) for name in ("y", "z", "w")]
SIZE, MATRIX, K, J = position("n"), Unknown("A"), position("k"), position("j")
(a, b, X, f), (m, place), n = (u() for u in NUMBERS), (u() for u in WHOLES), SIZE()
y, z, w = (axioms.vector(n, array) for array in ARRAYS)
A, entry = axioms.matrix(n, MATRIX), ARRAYS[0](K())


def atom_of(op, *args):
    return terms.call(op, 2 if op == "root" else None, *args).atom


CALLS = {
    "definition": [
        *((atom_of(op, a),) for op in ("abs", "inverse", "root", "floor", "same")),
        *((atom_of(op, a, b),) for op in ("max", "min")),
        (atom_of("square", a - b),),
        (atom_of("choose", a, b, X),),
        *((terms.bind(op, m, K, entry).atom,) for op in ("sum", "largest", "argmax")),
    ],
    "gap": [(m,)],
    "cleared": [(Fact(b / a + 1, ">"), atom_of("inverse", a), side) for side in (-1, 0, 1)],
    "split": [(m, place, K, entry)],
    "reordered": [([(K, m), (J, n)], [0, 1], MATRIX(K(), J()) * entry)],
    "picked": [(n, K, entry, place)],
    "log_tangent": [(a, b)],
    "log_rises": [(a, b, ">"), (a, b, ">=")],
    "log_of_product": [(a, b)],
    "cauchy_schwarz": [(y, z, axioms.vector(n, lambda j: ARRAYS[2](j) ** 2))],
    "projects_into": [(X, y), (X, y, A)],
    "projection_is_nearest": [(X, z, y), (X, z, y, A)],
    "projection_keeps": [(X, y, place)],
    "diameter": [(X, y, z)],
    "between": [(X, y, z, a)],
    "mixture": [(X, w, A)],
    "interpolation": [(f, y, z, None, terms.formula(0)), (f, y, z, a, b), (f, y, None, None, b)],
    "definite_is_symmetric": [(A,)],
    "definite_is_positive": [(A, y, ">"), (A, y, ">=")],
    "trace_is_positive": [(A,)],
    "otherwise_flat": [(A,)],
    "solves": [(A, y, z)],
    "det1": [(A, a, y, z)],
    "det2": [(A,)],
    "det_of_multiple": [(n, a)],
}
# These keep an axiom to its textbook form, though on these examples its other conditions suffice.
SPARE = {"interpolation": 4, "definite_is_positive": 1, "otherwise_flat": 1}


def world(rng):
    size, pick = (
        rng.choice([0, 1, 2, 2, 2]),
        lambda *shape: rng.choice([-2, -1, 0, 0.5, 1, 1, 2], shape),
    )
    found = {u: pick() for u in NUMBERS} | {u: rng.integers(-1, 4) for u in WHOLES} | {SIZE: size}
    found |= {u: pick(3) if rng.random() < 0.5 else np.full(3, pick()) for u in ARRAYS}
    share, B = pick(), pick(3, 3)
    found[ARRAYS[2]] = np.array([share, 1 - share, 0]) if rng.random() < 0.6 else pick(3)
    return found | {
        MATRIX: [B, B + B.T, B @ B.T + np.eye(3), np.outer(B[0], np.ones(3))][rng.integers(4)]
    }


WORLDS = [world(rng) for rng in [np.random.default_rng(0)] for _ in range(800)]


def is_valid(statement, hypotheses):
    return all(is_true(statement, w) for w in WORLDS if all(is_true(h, w) for h in hypotheses))


def theorems_of(name):
    for arguments in CALLS[name]:
        found = getattr(axioms if hasattr(axioms, name) else definitions, name)(*arguments)
        yield from found if isinstance(found, list) else [found]


def test_every_function_that_makes_a_theorem_from_nothing_is_tried():
    functions = {**vars(axioms), **vars(definitions)}.items()
    public = {n: f for n, f in functions if inspect.isfunction(f) and not n.startswith("_")}
    assert {n for n, f in public.items() if "Theorem" in str(f.__annotations__["return"])} == set(
        CALLS
    )


@pytest.mark.parametrize("name", CALLS)
def test_it_is_true_and_needs_its_conditions(name):
    spare = 0
    for theorem in theorems_of(name):
        (clause, lengths), given = (
            (theorem.statement.clause, theorem.statement.lengths),
            theorem.hypotheses,
        )
        assert is_valid(theorem.statement, given)
        weaker = (Statement(clause[:k] + clause[k + 1 :], lengths) for k in range(len(clause) - 1))
        spare += sum(is_valid(statement, given) for statement in weaker)
        spare += sum(is_valid(theorem.statement, given - {each}) for each in given)
    assert spare == SPARE.get(name, 0)
