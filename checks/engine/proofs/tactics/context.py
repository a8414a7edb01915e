"""What is known at some point of a proof, and the small steps that every tactic takes."""

import collections
import copy
import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from flint import fmpq

from checks.engine.numbers.evaluation import Stopped, current, spend
from checks.engine.proofs.kernel.definitions import gap
from checks.engine.proofs.kernel.rules import (
    Theorem,
    assume,
    combine,
    cut,
    discharge,
    generalise,
    instance,
    resolve,
    specialise,
    summed,
    weaken,
)
from checks.engine.proofs.kernel.statements import Fact, below, that
from checks.engine.proofs.kernel.terms import (
    Formula,
    Monomial,
    Unknown,
    formula,
    monomial_sign,
    position,
)

if TYPE_CHECKING:
    from checks.engine.proofs.kernel.oracle import Oracle, Reply

_STEPS = 800_000
"""The most of Z3's own resource units for one question."""
_STEPS_AN_OPERATION = 30
Prove = Callable[["Context", Fact], Theorem | None]
Weighted = list[tuple[Any, Theorem]]


def _new_oracle() -> "Oracle":
    from checks.engine.proofs.kernel.oracle import Oracle  # Z3 is loaded only for a proof.

    return Oracle()


def within_budget(operations: int, work: Callable[[], Theorem | None]) -> Theorem | None:
    """Give up on it, and on nothing else, once it has taken so many operations."""
    run = current()
    rest = max(0, run.operations - operations)
    run.operations -= rest
    try:
        return work()
    except Stopped:
        if not rest or run.operations >= 0:
            raise
        run.stopped = None
        return None
    finally:
        run.operations += rest


class Shared:
    """What all the goals on one way through a claim have in common."""

    def __init__(self, methods: dict[Theorem, str]) -> None:
        self.methods = methods
        self.kept: dict[Any, Any] = {}
        self.updates: dict[Unknown, tuple[Theorem, Theorem]] = {}
        """For each state of a recurrence, its first value and its step."""
        self.closed: dict[Unknown, Theorem] = {}
        """For a state that is a running sum, that sum."""
        self._count = itertools.count()
        self._oracle: Callable[[], Oracle] = functools.cache(_new_oracle)

    def afresh(self, *, keep: bool = False) -> "Shared":
        """For other hypotheses. `keep` keeps what is known of recurrences."""
        other = copy.copy(self)
        other.kept = {}
        if not keep:
            other.updates, other.closed = {}, {}
        return other

    def by(self, method: str, theorem: Theorem | None) -> Theorem | None:
        """Note for the reader how a theorem was found."""
        if theorem is not None:
            self.methods[theorem] = method
        return theorem

    def ask(self, theorems: Sequence[Theorem], *, linear: bool) -> "Reply":
        answer = self._oracle().ask(theorems, linear=linear, steps=_STEPS)
        work = answer.work if answer.contradiction or answer.values is not None else _STEPS
        spend(100 + 2 * len(theorems) + work // _STEPS_AN_OPERATION)
        return answer

    def once(self, key: Any, compute: Callable[[], Any]) -> Any:
        if key not in self.kept:
            self.kept[key] = compute()
        return self.kept[key]

    def number(self, sign: int = 0) -> Unknown:
        """A new unknown of that sign."""
        low = fmpq(0) if sign else None
        return Unknown(f"number {next(self._count)}", low=low, open_low=sign == 2)


class Context:
    """Some `theorems`. They may have the `local` assumptions, which are about the `places`."""

    def __init__(self, shared: Shared, theorems: Iterable[Theorem] = ()) -> None:
        self.shared = shared
        self.ground: list[Theorem] = []
        self.general: list[Theorem] = []
        self.units: dict[Fact, Theorem] = {}
        self.local: tuple[Any, ...] = ()
        self.places: tuple[Formula, ...] = ()
        self.level = 0
        self._answers: dict[Fact, Theorem | None] = {}
        self._add(theorems)

    def _add(self, theorems: Iterable[Theorem]) -> None:
        for theorem in theorems:
            if theorem.statement.lengths:
                self.general.append(theorem)
            elif len(theorem.clause) != 1:
                self.ground.append(theorem)
            elif theorem.fact not in self.units:
                self.ground.append(tight := tightened(theorem))
                self.units |= {theorem.fact: theorem, tight.fact: tight}

    def plus(self, *theorems: Theorem) -> "Context":
        other = Context(self.shared)
        other.ground, other.general, other.units = [*self.ground], [*self.general], {**self.units}
        other.local, other.places, other.level = self.local, self.places, self.level
        other._add(theorems)
        return other

    def holding(self, theorems: Iterable[Theorem]) -> "Context":
        """With these theorems in place of its own."""
        other = Context(self.shared, theorems)
        other.local, other.places, other.level = self.local, self.places, self.level
        return other

    def supposing(self, *theorems: Theorem) -> "Context":
        other = self.plus(*theorems)
        other.local += tuple(theorem.statement for theorem in theorems)
        return other

    def assuming(self, *facts: Fact) -> "Context":
        return self.supposing(*(assume(that(fact)) for fact in facts))

    def below(self, length: Formula, offset: int = 0) -> tuple["Context", Unknown]:
        """A new position k, and the context in which k + `offset` is below the `length`."""
        k = position(f"position {self.level}")
        other = self.assuming(below(k() + offset, length))
        other.level += 1
        other.places += tuple(k() + n for n in range(offset + 1))
        return other, k

    @functools.cached_property
    def _index(self) -> dict[Monomial, list[Theorem]]:
        index = collections.defaultdict(list)
        for (p, relation), theorem in self.units.items():
            for monomial in p.terms if relation != "!=" else ():
                index[monomial].append(theorem)
        return index

    def quick(self, fact: Fact) -> Theorem | None:
        """A proof from the ranges and up to three known facts."""
        if fact not in self._answers:
            self._answers[fact] = self.units.get(fact) or self._quick(fact)
        return self._answers[fact]

    def _quick(self, fact: Fact) -> Theorem | None:
        p, relation = fact
        if fact.evident:
            return combine(fact)
        if relation == "!=":
            signed = self.quick(Fact(p, ">")) or self.quick(Fact(-p, ">"))
            return signed and nonzero(signed, p)
        weights = self._cancelling(fact, 3 if p.whole else 2 if len(p.terms) < 5 else 1)
        return None if weights is None else combine(fact, *weights)

    def _cancelling(self, fact: Fact, depth: int) -> Weighted | None:
        p, relation = fact
        hard = [m for m, c in p.terms.items() if m and (c < 0 or not monomial_sign(m))]
        for monomial in (hard or [m for m in p.terms if m])[:2]:
            for theorem in self._index.get(monomial, ())[::-1]:
                q, known = theorem.fact
                weight = p.terms[monomial] / q.terms[monomial]
                fits = known == "==" or (weight > 0 and relation != "==")
                if not fits or len(q.terms) > len(p.terms) + 2 or (p.whole and not q.whole):
                    continue
                spend(2)
                rest = Fact(p - q * weight, ">=" if known == ">" else relation)
                if rest.evident:
                    return [(weight, theorem)]
                if depth > 1 and (more := self._cancelling(rest, depth - 1)) is not None:
                    return [(weight, theorem), *more]
        return None

    def settle(self, theorem: Theorem, prove: Prove | None = None) -> Theorem:
        """Rid it of the alternatives before its last that are shown to be false."""
        for fact in theorem.clause[:-1]:
            denial = fact.negated()
            if proof := self.quick(denial) or (prove and prove(self, denial)):
                theorem = resolve(theorem, proof, fact)
        return theorem

    def unit(self, theorem: Theorem, prove: Prove | None = None) -> Theorem | None:
        theorem = self.settle(theorem, prove)
        return theorem if len(theorem.clause) == 1 else None

    def at(self, theorem: Theorem, *places: Formula) -> Theorem | None:
        """A theorem about every position at these, if they are shown to be in range."""
        lengths, clause = theorem.statement.at(*places)
        found = instance(theorem, *places)
        for place, length in zip(places, lengths, strict=True):
            for fact in (Fact(place), below(place, length)):
                if not (proof := self.quick(fact)):
                    return None
                if fact.negated() not in clause:
                    found = resolve(found, proof, fact.negated())
        return self.settle(found)

    def total(
        self, length: Formula, each: Callable[["Context", Formula], Theorem | None]
    ) -> Theorem | None:
        """Add up a fact that is shown at each position."""
        inner, k = self.below(length)
        found = each(inner, k())
        if not found or len(found.clause) != 1 or found.fact.relation == "!=":
            return None
        return summed(generalise(found, [(k, length)]))

    def cases(self, fact: Fact, goal: Fact, prove: Prove) -> Theorem | None:
        halves = []
        for case in (fact, fact.negated()):
            if not (found := prove(self.assuming(case), goal)):
                return None
            halves.append(discharge(found, case))
        return weaken(resolve(halves[1], halves[0], fact), goal)


def tightened(theorem: Theorem) -> Theorem:
    """A positive whole number is at least 1."""
    for fact in theorem.clause:
        if fact.relation == ">" and fact.formula.whole:
            theorem = resolve(theorem, gap(fact.formula), fact)
    return theorem


def absurd(*weighted: tuple[Any, Theorem]) -> Theorem:
    """The empty clause, from facts that add up to 0 > 0."""
    return weaken(combine(Fact(formula(0), ">"), *weighted))


def by_contradiction(goal: Fact, contradiction: Theorem) -> Theorem:
    return weaken(discharge(contradiction, goal.negated()), goal)


def nonzero(signed: Theorem, p: Formula) -> Theorem:
    """From p > 0 or −p > 0."""
    zero = assume(that(Fact(p, "==")))
    side = 1 if signed.fact.formula == p else -1
    return by_contradiction(Fact(p, "!="), absurd((1, signed), (-side, zero)))


def with_fact(theorem: Theorem, fact: Fact, derive: Callable[[Theorem], Theorem]) -> Theorem:
    """Replace one alternative by what follows from it."""
    if len(theorem.clause) == 1:
        return derive(theorem)
    return resolve(theorem, discharge(derive(assume(that(fact))), fact), fact)


def scaled(theorem: Theorem, weight: Formula) -> Theorem:
    """Its last fact times a weight, which for an inequality is evidently not negative."""
    p, relation = fact = theorem.clause[-1]
    goal = Fact(p * weight, ">=" if relation == ">" and weight.sign < 2 else relation)
    return with_fact(theorem, fact, lambda unit: combine(goal, (weight, unit)))


def cut_all(theorem: Theorem, proofs: Iterable[Theorem | None]) -> Theorem | None:
    for proof in proofs:
        if proof is None:
            return None
        theorem = cut(theorem, proof)
    return theorem


def forgetting(theorem: Theorem, name: Unknown, value: Formula, *signs: Theorem) -> Theorem:
    """Drop the assumption that `value` − `name` is 0. `signs` show that the value is in range."""
    theorem = specialise(theorem, {name: value})
    for proof in (combine(Fact(formula(0), "==")), *signs):
        theorem = cut(theorem, proof)
    return theorem
