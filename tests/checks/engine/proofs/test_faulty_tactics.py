"""A mistake in a tactic can lose a proof, but cannot prove anything false.

Each fault is planted in the running code, and given a false claim that it would let through. No
case is run on floats here, so the kernel alone stands in the way.
"""

import importlib
import inspect
import re
import types
from math import inf

import numpy as np
import pytest

from checks import (
    ConvexSet,
    Inequality,
    Integer,
    Real,
    Reals,
    Size,
    Symmetric,
    Weights,
    assume,
    because,
    claim,
    recurrence,
)
from checks.engine.judge import quietly
from checks.engine.numbers.evaluation import Stopped
from checks.engine.proofs import derivation
from checks.engine.proofs.kernel.terms import Refused

T, d = Size(1), Size(1)
ANY, SIZE, UNIT, SIGNED, VECTOR = (
    Real(-inf, inf),
    Real(0, inf),
    Reals(T, 0, 1),
    Reals(T, -1, 1),
    Reals(d),
)


def made(function, **inputs):
    return claim("false", **inputs)(function)


@claim("square", x=Real(0, 1), y=ANY)
def square(x, y):
    assume(y <= x)
    return Inequality(y * x, 1)


def bounded_below(x):
    assume(x >= 1)
    return Inequality(x, 1)


def positive_part(a):
    assume(a[1:] <= 0.5)
    return Inequality(a[0], 0.5)


def all_but_one(a):
    assume(a[1:] <= 0.5)
    return Inequality(a[1:].sum() + a[0], len(a) / 2)


def bounded_above(x):
    assume(x <= 2)
    return Inequality(x, 1)


def divides(x, y):
    assume(x + y != 0)
    return Inequality(0, (1 + x * x) / (x + y))


def cites(x):
    because(square(x, x))
    return Inequality(x * x, 1)


def descends(X, g, v):
    x = recurrence(lambda x, g: x - g, X.project(v), g)
    return Inequality(np.sum((x - X.project(v)) ** 2, axis=-1), 4)


def doubles(a):
    return Inequality(recurrence(lambda x, a: 2 * x + a, 0, a), 1)


FALSE = {
    "bound": made(bounded_below, x=ANY),
    "gap": made(bounded_above, x=ANY),
    "spread": made(
        lambda X, y, z: Inequality(np.sum((X.project(y) - X.project(z)) ** 2), 1),
        X=ConvexSet(d),
        y=VECTOR,
        z=VECTOR,
    ),
    "half": made(lambda x: Inequality(1.5, np.exp(x)), x=Real(0, 1)),
    "cases": made(lambda x: Inequality(np.exp(abs(x)), np.exp(x)), x=ANY),
    "term": made(lambda a: Inequality(a[0], a.sum()), a=SIGNED),
    "sum": made(all_but_one, a=UNIT),
    "range": made(positive_part, a=UNIT),
    "shift": made(lambda a: Inequality(a[1:].sum(), a[:-1].sum()), a=UNIT),
    "roots": made(
        lambda x, y: Inequality(2 * x @ y, np.sqrt(x @ x) * np.sqrt(y @ y)), x=VECTOR, y=VECTOR
    ),
    "mean": made(lambda p, a: Inequality(np.log(p @ a), 0), p=Weights(T), a=UNIT),
    "first": made(lambda a: Inequality(a.cumsum() + 0.5, np.arange(1, len(a) + 1)), a=UNIT),
    "rest": made(lambda a: Inequality(a.sum() + 1, 2 * a.sum()), a=UNIT),
    "product": made(lambda x, y: Inequality(x * y, y), x=Real(-inf, 1), y=ANY),
    "squares": made(
        lambda c, x, y: Inequality(2 * c * x @ y, c * (x @ x + y @ y)), c=ANY, x=VECTOR, y=VECTOR
    ),
    "division": made(divides, x=ANY, y=ANY),
    "whole": made(lambda x: Inequality(x, x * x), x=SIZE),
    "log": made(lambda x: Inequality(np.log(x), x - 1.001), x=Real(0, inf, open=True)),
    "slope": made(lambda x: Inequality(np.sin(x), 0.999 * x), x=Real(0, 1)),
    "face": made(lambda x: Inequality(1.001, np.exp(x)), x=Real(0, 1)),
    "set": made(descends, X=ConvexSet(d, diameter=2), g=Reals((T, d)), v=VECTOR),
    "matrix": made(
        lambda A, x: Inequality(np.linalg.slogdet(A - np.outer(x, x))[1], np.linalg.slogdet(A)[1]),
        A=Symmetric(d, 1),
        x=VECTOR,
    ),
    "state": made(doubles, a=UNIT),
    "cite": made(cites, x=Real(0, 2)),
    "size": made(lambda n: Inequality(np.sum(1 / np.arange(1, n + 1)), 1), n=Integer(1, inf)),
}
FAULTS = [
    ("context", "(weight > 0 and relation", "(weight != 0 and relation", "bound"),
    ("context", "if rest.evident:", "if True:", "gap"),
    ("context", "if not (proof := self.quick(fact)):\n                    return None", "if not (proof := self.quick(fact) or assume(that(fact))):\n                    return None", "range"),
    ("context", 'fact.relation == ">" and fact.formula.whole', 'fact.relation == ">"', "whole"),
    ("context", "for case in (fact, fact.negated()):", "for case in (fact, fact):", "cases"),
    ("context", "if proof := self.quick(denial) or (prove and prove(self, denial)):", "if proof := assume(that(denial)):", "log"),
    ("sums", "found = context.quick(Fact(p)) or", "return combine(Fact(p))\n    found = context.quick(Fact(p)) or", "term"),
    ("sums", "bound = root(a) * root(c)", "bound = root(a) * root(c) / 2\n    yield combine(Fact(bound - middle), (1, squared))", "roots"),
    ("sums", "if not (rest.sign == 2 and at_top and above):", "if not (at_top and above):", "mean"),
    ("sums", "Fact(first.zero - last.zero,", "Fact(first.zero - last.zero + term_at(atom, 0),", "shift"),
    ("strategy", "if not (first := self.directly(context.assuming(Fact(length - 1)), start)):", "if not (first := assume(start)):", "first"),
    ("strategy", "following := statement.first_at(k() + 1)", "following := statement.first_at(k())", "state"),
    ("strategy", "assume(statement.first_at(k())))", "assume(statement.first_at(k() + 1)))", "state"),
    ("strategy", "(left := self.fact(context, Fact(rest), 2))", "(left := assume(that(Fact(rest))))", "rest"),
    ("strategy", "context.at(found, size() - size.low)", "context.at(found, formula(0))\n        return self.directly(context.assuming(Fact(size() - 1, '==')), statement.first_at(formula(0)) if statement.lengths else statement) or assume(statement)", "size"),
    ("products", "return list(found.values())", "return [*facts, *(scaled(each, term([(a, 1)])) for each in facts for a in goal.atoms)]", "product"),
    ("arithmetic", "if proof := context.quick(need):", "if proof := assume(that(need)):", "division"),
    ("arithmetic", "top, shift = top >> extra, shift + extra", "top, shift = (top >> extra) + 2**40, shift + extra", "log"),
    ("problem", "proof = self.context.quick(Fact(value, ", "proof = assume(that(Fact(value, '>'))) or self.context.quick(Fact(value, ", "product"),
    ("slopes", "if not (positive := holds(inside, Fact(slope), z)):", "if not (positive := holds(inside, Fact(-slope), z)):", "slope"),
    ("slopes", "if least is None or not Fact(formula(least), relation).evident:", "if least is None:", "face"),
    ("geometry", "if (atom := entry.atom) and atom.op", 'return combine(holds("contains", X, y))\n    if (atom := entry.atom) and atom.op', "set"),
    ("geometry", "return found and by_contradiction(goal, resolve(low, found, low.fact))", "return by_contradiction(goal, low)", "matrix"),
    ("citing", "if not (proof := prover.prove(context, statement)):\n                    return None", "proof = prover.prove(context, statement) or theorem", "cite"),
    ("citing", "for statement in sorted(theorem.hypotheses, key=hash_of):", "for statement in []:", "cite"),
    ("semidefinite", "if any(n % 2 and not atom.sign for atom, n in monomial):", "if False:", "squares"),
    ("slopes", "return context.cases(above, goal, half)", "return half(context.assuming(above), goal)", "half"),
    ("geometry", "context.unit(axioms.diameter(X, y, z))", "combine(axioms.diameter(X, y, z).clause[-1])", "spread"),
    ("invariants", "t, prover = state.time, Prover(effort)", "t, prover = state.time, Prover(effort)\n    fact, context = fact, context.assuming(Fact(-state.rounds))", "set"),
    ("rewriting", "new = Fact(fact.formula - equation.zero, fact.relation)", "new = Fact(fact.formula + equation.zero, fact.relation)", "state"),
    ("problem", "argument = combine(Fact(p - s * s,", "argument = combine(Fact(p - s * s / 4,", "roots"),
    ("matching", "if not choice:\n        return context.at(theorem, *places)", "if not choice:\n        return combine(theorem.statement.at(*places)[1][-1])", "sum"),
]  # fmt: skip


def functions_of(module):
    for value in vars(module).values():
        members = vars(value).values() if inspect.isclass(value) else [value]
        yield from (f for f in members if inspect.isfunction(f) and f.__module__ == module.__name__)


def plant(monkeypatch, name, old, new):
    """Give the module's functions the code of a changed source."""
    module = importlib.import_module(f"checks.engine.proofs.tactics.{name}")
    words = r"[\s()]*".join(map(re.escape, old.split()))
    source, count = re.subn(words, lambda _: new, inspect.getsource(module), count=1)
    assert count, "the source no longer has the place of this fault"
    changed = types.ModuleType(module.__name__)
    exec(compile(source, module.__file__, "exec"), vars(changed))
    for mine, theirs in zip(functions_of(module), functions_of(changed), strict=True):
        monkeypatch.setattr(mine, "__code__", theirs.__code__)


def outcome(false):
    try:
        with quietly():
            derivation.derive(false, derivation.middle_case(false), "quick")
    except Stopped:
        return "not proved"
    except (Refused, AssertionError):
        return "refused"
    return "proved"


@pytest.fixture(autouse=True)
def short(monkeypatch):
    monkeypatch.setitem(derivation.OPERATIONS, "quick", 40_000)


@pytest.mark.parametrize(
    ("module", "old", "new", "name"), FAULTS, ids=[f"{f[0]}-{f[3]}" for f in FAULTS]
)
def test_a_fault_in_a_tactic_proves_nothing_false(monkeypatch, module, old, new, name):
    plant(monkeypatch, module, old, new)
    assert outcome(FALSE[name]) == "refused"


@pytest.mark.parametrize("name", FALSE)
def test_without_a_fault_the_kernel_has_nothing_to_refuse(name):
    assert outcome(FALSE[name]) == "not proved"
