"""Each side condition of the kernel is all that stands between one misuse and a theorem."""

import ast
import copy
import pickle
import sys
from pathlib import Path

import pytest
from flint import fmpq

from checks.engine.proofs import kernel
from checks.engine.proofs.kernel import axioms, calculus, definitions, rules, statements, terms
from checks.engine.proofs.kernel.oracle import Oracle
from checks.engine.proofs.kernel.rules import Theorem, assume, combine
from checks.engine.proofs.kernel.statements import Fact, Statement, below, forall, that
from checks.engine.proofs.kernel.terms import Refused, Unknown, formula, position, total

X, Y, Z, A, N = Unknown("x"), Unknown("y"), Unknown("z"), Unknown("a"), position("n")
K, J, LATE, SIZE = (
    position("k"),
    position("j"),
    Unknown("k", fmpq(5), whole=True),
    Unknown("s", fmpq(0)),
)
x, y, z, n, k, zero = X(), Y(), Z(), N(), K(), formula(0)
EVERY, SUM = forall([(K, n)], [Fact(A(k))]), total(n, K, A(k)).atom
V, SAME = axioms.vector(n, A), combine(Fact(zero, "=="))
MODULES = (axioms, calculus, definitions, rules, statements, terms)


def given(p, relation=">="):
    return assume(that(Fact(p, relation)))


def induction(statement=EVERY, k=K, first=None, step=None):
    first = first or assume(statement.first_at(zero))
    return rules.induction(statement, k, first, step or trusted(statement.first_at(k() + 1)))


def trusted(statement):
    return rules._made(statement)


MISUSES = {
    "an empty range": lambda: Unknown("u", fmpq(1), fmpq(0)),
    "no whole number in the range": lambda: Unknown("u", fmpq(1, 3), fmpq(2, 3), whole=True),
    "half a term": lambda: terms.bind("largest", x, K, A(k)),
    "half a constant term": lambda: total(x, K, y),
    "a captured position": lambda: total(n, K, A(k + position("#1")())),
    "the term of no sum": lambda: terms.term_at(terms.maximum(x, y).atom, 0),
    "half a position": lambda: forall([(K, x)], [Fact(y)]),
    "a position out of scope": lambda: that(EVERY.clause[0]),
    "dropping a quantifier": lambda: rules.discharge(assume(forall([(K, n)], [Fact(x)])), Fact(y)),
    "dropping an alternative": lambda: combine(Fact(x), (1, assume(that(Fact(x), Fact(y))))),
    "rewriting by an inequality": lambda: rules.rewritten(x, {x.atom: given(x - y)}),
    "weakening too far": lambda: rules.weaken(assume(that(Fact(x), Fact(y))), Fact(x)),
    "an equation from an inequality": lambda: combine(Fact(x, "=="), (1, given(x))),
    "a negative weight": lambda: combine(Fact(-x), (-1, given(x))),
    "something left over": lambda: combine(Fact(x, ">"), (1, given(x))),
    "a product of what has no sign": lambda: rules.product(given(x, "!="), given(y)),
    "terms that are equal only at first": lambda: rules.congruent(
        SUM, [SAME, assume(forall([(K, n - 1)], [Fact(A(k), "==")]))]
    ),
    "terms that are only ordered": lambda: rules.congruent(SUM, [SAME, assume(EVERY)]),
    "between two positions": lambda: rules.instance(assume(EVERY), n / 2),
    "generalising from late positions": lambda: rules.generalise(
        combine(Fact(LATE() - 5)), [(LATE, n)]
    ),
    "a length that grows with its position": lambda: rules.generalise(SAME, [(K, J()), (J, n)]),
    "generalising from a special position": lambda: rules.generalise(given(A(k)), [(K, n)]),
    "summing alternatives": lambda: rules.summed(assume(forall([(K, n)], [Fact(A(k)), Fact(x)]))),
    "an induction from late positions": lambda: induction(k=LATE),
    "an induction with no start": lambda: induction(first=given(A(1))),
    "an induction that stands still": lambda: induction(step=given(A(k))),
    "substituting what is bound": lambda: rules.specialise(
        assume(forall([(K, n)], [Fact(A(k) - x)])), {X: A(position("#all0")())}
    ),
    "half a whole number": lambda: rules.specialise(definitions.gap(n), {N: n / 2}),
    "no gap between reals": lambda: definitions.gap(x),
    "clearing what is no divisor": lambda: definitions.cleared(
        Fact(terms.exp(x) - 1), terms.exp(x).atom, 1
    ),
    "a split that moves": lambda: definitions.split(k, n, K, A(k)),
    "a sum taken twice": lambda: definitions.reordered([(K, n), (J, n)], [0, 0], A(k, J())),
    "one position twice": lambda: definitions.reordered([(K, n), (K, n + 1)], [0, 1], A(k)),
    "a triangle as a square": lambda: definitions.reordered([(K, n), (J, k)], [0, 1], A(k, J())),
    "picking between terms": lambda: definitions.picked(n, K, A(k), x),
    "a bound that intervals do not show": lambda: calculus.bounded(
        x, {x.atom: (fmpq(0), None)}, fmpq(1)
    ),
    "the slope of a jump": lambda: calculus.derivative(terms.floor(z), Z),
    "an end that moves": lambda: calculus.rising(z, Z, z, y, [combine(Fact(formula(1)))]),
    "rising by another slope": lambda: calculus.rising(-z, Z, x, y, [combine(Fact(formula(1)))]),
    "vectors of two lengths": lambda: axioms.inner(V, axioms.vector(n + 1, A)),
    "a matrix that is not square": lambda: axioms.at(
        axioms.vector(n, lambda i: axioms.vector(n + 1, lambda j: A(i, j)), K), zero, zero
    ),
    "a logarithm that keeps inequations": lambda: axioms.log_rises(x, y, "!="),
    "weights of any sign": lambda: axioms.cauchy_schwarz(V, V, V),
    "an entry between two": lambda: axioms.projection_keeps(x, V, y),
    "a form that keeps inequations": lambda: axioms.definite_is_positive(
        axioms.matrix(n, A), V, "=="
    ),
}


def conditions():
    """The file and the lines of every call of `require`."""
    for module in MODULES:
        for node in ast.walk(ast.parse(Path(module.__file__).read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "require":
                yield module.__file__, node.lineno


def refused_at(misuse):
    with pytest.raises(Refused) as refusal:
        misuse()
    caller = refusal.traceback[-2]
    return str(caller.path), caller.lineno + 1


def test_every_side_condition_refuses_some_misuse():
    assert set(conditions()) == set(map(refused_at, MISUSES.values()))


@pytest.mark.parametrize("name", MISUSES)
def test_without_its_side_condition_a_misuse_goes_through(name, monkeypatch):
    place, require = refused_at(MISUSES[name]), terms.require

    def all_others(condition, what):
        frame = sys._getframe(1)
        require(condition or (frame.f_code.co_filename, frame.f_lineno) == place, what)

    for module in MODULES:
        monkeypatch.setattr(module, "require", all_others)
    assert MISUSES[name]() is not None


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: induction(step=given(A(k + 1))),
        lambda: induction(forall([(J, n)], [Fact(A(J()) - k)])),
        lambda: calculus.rising(z * z, Z, x, y, [given(2 * z)]),
    ],
    ids=[
        "a step that assumes itself",
        "a statement about the step's position",
        "a slope that is assumed",
    ],
)
def test_nothing_may_be_assumed_of_an_arbitrary_value(misuse):
    with pytest.raises(Refused, match="nothing else is assumed"):
        misuse()


def test_what_a_rule_cannot_check_is_kept_as_a_hypothesis_or_an_alternative():
    assert rules.instance(assume(EVERY), N() - 5).clause[:2] == (
        Fact(5 - n, ">"),
        Fact(formula(-4), ">"),
    )
    assert rules.summed(assume(forall([(K, n)], [Fact(A(k), ">")]))).fact.relation == ">="
    assert rules.product(given(x, ">"), given(y)).fact.relation == ">="
    signed = rules.specialise(combine(Fact(SIZE())), {SIZE: x})
    assert signed.hypotheses == {that(Fact(x))}
    entries = rules.specialise(combine(Fact(total(n, K, SIZE(k)))), {SIZE: A(terms.slot(0)())})
    assert entries.hypotheses == {EVERY}
    assert (
        that(Fact(x, "!="))
        in calculus.bounded(x**-1, {x.atom: (fmpq(0), fmpq(1))}, fmpq(1)).hypotheses
    )
    grown = calculus.rising(SIZE(), SIZE, x, y, [combine(Fact(formula(1)))])
    assert grown.hypotheses == {that(Fact(p)) for p in (y - x, x, y)}
    assert rules.cut(given(x), combine(Fact(x), (1, given(x - 1)))).hypotheses == {
        that(Fact(x - 1))
    }
    assert rules.discharge(rules.product(given(x), given(y)), Fact(x)).hypotheses == {that(Fact(y))}
    assert induction().hypotheses == {that(Fact(A(0)))}
    assert rules.generalise(assume(that(below(k, n))), [(K, n)]).hypotheses == set()


def test_a_pole_at_an_end_needs_the_closed_interval():
    slope, (continuous,), _ = calculus.derivative(-(z**-1), Z)
    inside = rules._made(that(continuous), hypotheses=[that(Fact(z, ">"))])
    with pytest.raises(Refused, match="nothing else is assumed"):
        calculus.rising(-(z**-1), Z, zero, y, [inside, combine(Fact(slope))])


@pytest.mark.parametrize("linear", [True, False])
def test_z3_finds_a_contradiction_only_where_there_is_one(linear):
    def ask(*theorems):
        return Oracle().ask(theorems, linear=linear, steps=10**6).contradiction

    needed = given(x * y - 1), given(-x * y)
    assert ask(*needed, given(z)).hypotheses >= {each.statement for each in needed}
    assert ask(given(x * y - 1), given(-x)) is None
    assert ask(given(-x, ">"), given(terms.root(x), "==")) is None


def test_only_the_kernel_makes_or_changes_a_theorem():
    theorem = given(x)
    for attempt in (
        Theorem,
        lambda: setattr(theorem, "hypotheses", frozenset()),
        lambda: copy.copy(theorem),
    ):
        with pytest.raises(Refused):
            attempt()
    with pytest.raises((Refused, TypeError, pickle.PicklingError, AttributeError)):
        pickle.loads(pickle.dumps(theorem))


def test_the_kernel_imports_nothing_else_of_ours_and_nothing_else_uses_its_private_parts():
    home = Path(kernel.__file__).parent
    for path in home.parents[2].rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            module = node.module or "" if isinstance(node, ast.ImportFrom) else ""
            if path.parent == home:
                assert module.startswith(kernel.__name__) or not module.startswith(
                    ("checks", "unigrad")
                )
            else:
                assert not module.startswith(kernel.__name__) or not any(
                    a.name[0] == "_" for a in node.names
                )
                assert not isinstance(node, ast.Call) or getattr(node.func, "id", "") not in (
                    "Formula",
                    "Atom",
                )
    assert Statement(()) == that()
