"""Theorems, and the rules of inference that make one from others."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

from checks.engine.proofs.kernel.statements import (
    Clause,
    Fact,
    Ranges,
    Statement,
    below,
    forall,
    limits,
    that,
)
from checks.engine.proofs.kernel.terms import (
    BINDERS,
    Atom,
    Formula,
    Refused,
    Unknown,
    added,
    bind,
    call,
    formula,
    mapped,
    position,
    require,
    substituted,
    term_at,
    total,
    unused,
)


class Theorem:
    """For all values of the unknowns in their ranges, the `hypotheses` imply the `statement`.

    It follows from its `premises` by `source`, if that names an axiom or an oracle, or by a rule.
    """

    __slots__ = ("hypotheses", "premises", "source", "statement")
    statement: Statement
    hypotheses: frozenset[Statement]
    premises: tuple["Theorem", ...]
    source: str

    def __init__(self, *_: Any) -> None:
        raise Refused("Only the kernel's rules make a theorem.")

    def __setattr__(self, *_: Any) -> NoReturn:
        raise Refused("A theorem cannot be changed.")

    @property
    def clause(self) -> Clause:
        require(not self.statement.lengths, "the theorem has no quantifier")
        return self.statement.clause

    @property
    def fact(self) -> Fact:
        require(len(self.clause) == 1, "the theorem is one fact")
        return self.clause[0]

    @property
    def zero(self) -> Formula:
        require(self.fact.relation == "==", "the theorem is an equation")
        return self.fact.formula


def _made(
    statement: Statement,
    premises: Sequence[Theorem] = (),
    hypotheses: Iterable[Statement] | None = None,
    source: str = "",
) -> Theorem:
    """Unless `hypotheses` are given, it has all those of its premises."""
    if hypotheses is None:
        hypotheses = frozenset().union(*(premise.hypotheses for premise in premises))
    theorem = object.__new__(Theorem)
    values = frozenset(hypotheses), tuple(premises), source, statement
    for name, value in zip(Theorem.__slots__, values, strict=True):
        object.__setattr__(theorem, name, value)
    return theorem


def _either(*facts: Fact) -> Statement:
    return Statement(tuple(dict.fromkeys(facts)))


def _require_arbitrary(unknown: Unknown, statements: Iterable[Statement]) -> None:
    require(all(unknown not in each.free for each in statements), "nothing else is assumed of it")


# Logic


def assume(statement: Statement) -> Theorem:
    return _made(statement, hypotheses=[statement])


def discharge(theorem: Theorem, fact: Fact) -> Theorem:
    """A hypothesis is false, or else the conclusion holds."""
    conclusion = _either(fact.negated(), *theorem.clause)
    return _made(conclusion, [theorem], theorem.hypotheses - {that(fact)})


def cut(theorem: Theorem, proof: Theorem) -> Theorem:
    """Put a proof in the place of a hypothesis."""
    hypotheses = (theorem.hypotheses - {proof.statement}) | proof.hypotheses
    return _made(theorem.statement, [theorem, proof], hypotheses)


def resolve(one: Theorem, other: Theorem, fact: Fact) -> Theorem:
    """From "fact or A" and "not fact or B", "A or B"."""
    denial = fact.negated()
    rest = [f for f in one.clause if f != fact] + [f for f in other.clause if f != denial]
    return _made(_either(*rest), [one, other])


def weaken(theorem: Theorem, *clause: Fact) -> Theorem:
    """Add alternatives, and leave out those that are evidently false."""
    kept = all(fact in clause or fact.negated().evident for fact in theorem.clause)
    require(kept, "no alternative is lost")
    return _made(Statement(clause), [theorem])


# Arithmetic


def combine(goal: Fact, *weighted: tuple[Any, Theorem]) -> Theorem:
    """The goal, if it is a weighted sum of facts and of something that has an evident sign."""
    parts, strict = [goal.formula], False
    for weight, theorem in weighted:
        (p, relation), weight = theorem.fact, formula(weight)
        if relation != "==":
            require(relation != "!=" and goal.relation in (">=", ">"), "both are inequalities")
            require(weight.sign, "a weight is not negative")
        strict = strict or (relation == ">" and weight.sign == 2)
        parts.append(-weight * p)
    rest = Fact(added(parts), ">=" if strict else goal.relation)
    require(rest.evident, "what is left over is evident")
    return _made(that(goal), [theorem for _, theorem in weighted])


def product(one: Theorem, other: Theorem) -> Theorem:
    relations = {one.fact.relation, other.fact.relation}
    require("!=" not in relations, "both have a sign")
    relation = ">" if relations == {">"} else ">="
    return _made(that(Fact(one.fact.formula * other.fact.formula, relation)), [one, other])


def rewritten(p: Formula, equations: Mapping[Atom, Theorem]) -> Theorem:
    """That p keeps its value if from each of some atoms is taken what an equation says is 0."""
    images = {atom: formula(atom) - equation.zero for atom, equation in equations.items()}
    return _made(that(Fact(p - mapped(p, images), "==")), list(equations.values()))


def congruent(atom: Atom, equations: Sequence[Theorem]) -> Theorem:
    """The same for the arguments of an atom. A binder's term needs it at every position."""
    if atom.op in BINDERS:
        of_length, of_term = equations
        require(of_term.statement.lengths == atom.args[:1], "it holds for every term")
        [(k, length)], clause = of_term.statement.opened(atom.free)
        require([relation for _, relation in clause] == ["=="], "the theorem is an equation")
        image = bind(atom.op, length - of_length.zero, k, term_at(atom, k()) - clause[0].formula)
    else:
        args = (arg - equation.zero for arg, equation in zip(atom.args, equations, strict=True))
        image = call(atom.op, atom.tag, *args)
    return _made(that(Fact(formula(atom) - image, "==")), equations)


# Every position


def instance(theorem: Theorem, *places: Formula) -> Theorem:
    """What holds at every position holds at these, unless one is out of its range."""
    require(all(place.whole for place in places), "a position is a whole number")
    lengths, clause = theorem.statement.at(*places)
    inside = [f for k, n in zip(places, lengths, strict=True) for f in (Fact(k), below(k, n))]
    return _made(_either(*(fact.negated() for fact in inside), *clause), [theorem])


def generalise(theorem: Theorem, ranges: Ranges) -> Theorem:
    """What holds at positions of which only the ranges are assumed holds at all of them."""
    hypotheses = theorem.hypotheses - {that(below(k(), length)) for k, length in ranges}
    for n, (k, _) in enumerate(ranges):
        require(k == position(k.name), "it stands for any of 0, 1, 2, …")
        require(all(k not in length.free for _, length in ranges[: n + 1]), "lengths come first")
        _require_arbitrary(k, hypotheses)
    return _made(forall(ranges, theorem.clause), [theorem], hypotheses)


def summed(theorem: Theorem) -> Theorem:
    """Add up a fact about every position."""
    [(k, length)], clause = theorem.statement.opened()
    require(len(clause) == 1 and clause[0].relation != "!=", "the terms have a sign")
    p, relation = clause[0]
    if relation == ">" and length.sign < 2:
        relation = ">="
    return _made(that(Fact(total(length, k, p), relation)), [theorem])


def induction(statement: Statement, k: Unknown, first: Theorem, step: Theorem) -> Theorem:
    """A statement about every position, from position 0 and the `step` from k to k + 1."""
    length = statement.lengths[0]
    require(k == position(k.name), "it stands for any of 0, 1, 2, …")
    require(first.statement == statement.first_at(formula(0)), "it holds at 0")
    require(step.statement == statement.first_at(k() + 1), "it holds at k + 1")
    at_first = first.hypotheses - {that(below(formula(0), length))}
    in_step = step.hypotheses - {that(below(k() + 1, length)), statement.first_at(k())}
    _require_arbitrary(k, [statement, *in_step])
    return _made(statement, [first, step], at_first | in_step)


# Using a theorem at other values


def specialise(theorem: Theorem, values: Mapping[Unknown, Formula]) -> Theorem:
    """Substitute for unknowns. That each value is in range, wherever it is read, is assumed."""
    taken = frozenset(values).union(*(value.free for value in values.values()))
    bound = [k for k in taken if k.name.startswith("#") and not k.name.startswith("#slot")]
    require(not bound, "no position is captured")

    def at(ranges: Ranges, clause: Iterable[Fact]) -> Statement:
        ranges = [(k, substituted(length, values)) for k, length in ranges]
        return forall(ranges, (fact.at(values) for fact in clause))

    made, owed = [], []
    for statement in (theorem.statement, *theorem.hypotheses):
        if statement.free.isdisjoint(values):
            made.append(statement)
            continue
        ranges, clause = statement.opened(taken)
        made.append(at(ranges, clause))
        parts = [(length, ranges[:n]) for n, (_, length) in enumerate(ranges)]
        for p, outer in [*parts, *((fact.formula, ranges) for fact in clause)]:
            for atom, inner, unless in _readings(p, values, outer, (), taken | statement.free):
                image = substituted(formula(atom), values)
                require(image.whole or not atom.tag.whole, "a whole number stays one")
                lengths = [(k, substituted(length, values)) for k, length in inner]
                others = [fact.at(values) for fact in unless]
                needs = (fact for fact in limits(atom.tag, image) if not fact.evident)
                owed += [forall(lengths, [*others, fact]) for fact in needs]
    return _made(made[0], [theorem], [*made[1:], *owed])


def _readings(
    p: Formula, wanted: Iterable[Unknown], ranges: Ranges, unless: Clause, taken: frozenset[Unknown]
) -> Iterator[tuple[Atom, Ranges, Clause]]:
    """Each place where p reads a `wanted` unknown: at which positions, and unless what holds."""
    for atom in p.atoms:
        if atom.free.isdisjoint(wanted):
            continue
        if atom.op == "unknown" and atom.tag in wanted:
            yield atom, *((ranges, unless) if atom.args else ((), ()))
        parts: list[tuple[Formula, Ranges, Clause]] = [(arg, ranges, unless) for arg in atom.args]
        if atom.op in BINDERS:
            k = unused(taken.union(k for k, _ in ranges))
            parts[1] = term_at(atom, k()), [*ranges, (k, atom.args[0])], unless
        if atom.op == "choose":
            condition = Fact(atom.args[0])
            parts[1] = atom.args[1], ranges, (*unless, condition.negated())
            parts[2] = atom.args[2], ranges, (*unless, condition)
        for part in parts:
            yield from _readings(part[0], wanted, *part[1:], taken)
