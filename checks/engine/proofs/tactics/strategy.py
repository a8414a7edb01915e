"""How a goal about every round, or about sums, is reduced to goals about numbers."""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from checks.engine.proofs.atoms import (
    ARITHMETIC,
    by_name,
    formulas_of,
    has,
    is_closed,
    replaced,
    within,
)
from checks.engine.proofs.kernel import axioms
from checks.engine.proofs.kernel.definitions import definition, pieces
from checks.engine.proofs.kernel.rules import (
    Theorem,
    assume,
    discharge,
    generalise,
    induction,
    resolve,
    weaken,
)
from checks.engine.proofs.kernel.statements import Fact, Statement, forall, that
from checks.engine.proofs.kernel.terms import (
    BINDERS,
    Formula,
    Unknown,
    added,
    bind,
    exp,
    formula,
    position,
    substituted,
    term_at,
)
from checks.engine.proofs.tactics import arithmetic, geometry, numbers, slopes, sums
from checks.engine.proofs.tactics.canonical import (
    Canonical,
    Expanding,
    Style,
    is_summed,
    least_offsets,
    offset,
)
from checks.engine.proofs.tactics.context import Context, by_contradiction, within_budget
from checks.engine.proofs.tactics.matching import instances, look_up
from checks.engine.proofs.tactics.problem import Denial, is_informative

AT_SIGHT, LIGHT, THOROUGH = 0, 1, 2
_A_TRY = 25_000
"""The operations for a method that comes early, and has its full turn later."""


class Stuck(NamedTuple):
    """The `goal` that is left. In an induction, `where` is "first" or "step"."""

    goal: Statement
    where: str = ""


class Prover:
    """`effort` LIGHT stops at linear arithmetic, and AT_SIGHT rewrites nothing either.

    `stuck` says where the last failure was.
    """

    def __init__(self, effort: int = THOROUGH) -> None:
        self.effort = effort
        self.stuck: Stuck | None = None

    def prove(self, context: Context, statement: Statement) -> Theorem | None:
        self.stuck = Stuck(statement)
        inductions = list(self._inductions(context, statement) if self.effort else ())
        direct = functools.partial(self.directly, context, statement)
        if inductions and (not statement.lengths or _looks_back(context, statement)):
            # What is said of a running sum or a state is seldom true of one round on its own.
            share = 3 if not statement.lengths else 1 / 8 if _from_start(context, statement) else 1
            early = functools.partial(within_budget, int(_A_TRY * share), direct)
            return _first(early, *inductions, direct)
        return _first(direct, *inductions)

    def directly(self, context: Context, statement: Statement) -> Theorem | None:
        """At positions of which only the ranges are known."""
        for known in context.general:
            if known.statement == statement:
                return known
        ranges, clause = statement.opened()
        values: dict[Unknown, Formula] = {}
        fixed = []
        for k, length in ranges:
            context, new = context.below(length := substituted(length, values))
            values[k] = new()
            fixed.append((new, length))
        *others, last = clause = tuple(fact.at(values) for fact in clause)
        found = self.fact(context.assuming(*(fact.negated() for fact in others)), last)
        for fact in others:
            found = found and discharge(found, fact.negated())
        return found and generalise(weaken(found, *clause), fixed)

    # Induction

    def _inductions(self, context: Context, statement: Statement) -> Iterator[Callable[[], Any]]:
        if statement.lengths:
            yield functools.partial(self.along, context, statement)
            if len(statement.lengths) == 2 and is_closed(statement.lengths[1]):
                yield functools.partial(self._along_the_second, context, statement)
        elif len(statement.clause) == 1:
            for size, prefixes in _prefixes(context, statement.clause[0]):
                yield functools.partial(self._on_size, context, statement, size, prefixes)

    def along(self, context: Context, statement: Statement) -> Theorem | None:
        """Induction over its first position."""
        length, start = statement.lengths[0], statement.first_at(formula(0))
        if not (first := self.directly(context.assuming(Fact(length - 1)), start)):
            self._note(Stuck(start, "first"))
            return None
        inner, k = context.below(length, 1)
        inner = inner.supposing(assume(statement.first_at(k())))
        if not (step := self.directly(inner, following := statement.first_at(k() + 1))):
            self._note(Stuck(following, "step"))
            return None
        return context.shared.by("induction", induction(statement, k, first, step))

    def _note(self, stuck: Stuck) -> None:
        if not (self.stuck and self.stuck.where):
            self.stuck = stuck

    def _along_the_second(self, context: Context, statement: Statement) -> Theorem | None:
        ranges, clause = statement.opened()
        found = self.along(context, forall(ranges[::-1], clause))
        return found and Prover(LIGHT).directly(context.plus(found), statement)

    def _on_size(
        self, context: Context, statement: Statement, size: Unknown, prefixes: Statement
    ) -> Theorem | None:
        found = self.along(context, prefixes)
        last = found and context.at(found, size() - size.low)
        return last and Prover(LIGHT).directly(context.plus(last), statement)

    # One fact

    def fact(self, context: Context, goal: Fact, depth: int = 0) -> Theorem | None:
        if found := context.quick(goal) or look_up(context, goal):
            return found
        denial = assume(that(goal.negated()))
        problems, (widened, known) = [], _bearing_on(context, denial)
        if len(known) > 2 and (found := arithmetic.as_they_stand(context, known)):
            return by_contradiction(goal, found)
        if self.effort == AT_SIGHT:
            return None
        if (narrow := _narrowed(context, goal)) and (found := self._alone(narrow, goal)):
            return found
        early, forms = itertools.tee(_forms(widened, known))
        for canonical, theorems in itertools.islice(early, 2):
            if found := arithmetic.once_expanded(context, canonical, theorems):
                return by_contradiction(goal, found)
            if _is_about_objects(goal) and (case := _own_case(context, theorems[0])):
                return context.cases(case, goal, lambda inner, _: self.fact(inner, goal, depth))
        for canonical, theorems in forms:
            problems.append(problem := _completed(canonical, theorems, known))
            if found := self._by_definition(problem) or numbers.cheaply(problem):
                return by_contradiction(goal, found)
        if depth == 0 and (signs := list(self._signs_of_divisors(context, problems[-1].goal))):
            return self.fact(context.plus(*signs), goal)
        is_thorough = self.effort == THOROUGH and not _is_about_objects(goal)
        conditions = [_hidden_case(context, problem.goal) for problem in problems]
        if is_thorough and any(conditions) and not conditions[0]:
            if found := within_budget(_A_TRY, lambda: numbers.thoroughly(problems[0])):
                return by_contradiction(goal, found)
        if condition := next(filter(None, conditions), None):
            return context.cases(condition, goal, lambda inner, _: self.fact(inner, goal, depth))
        if _is_about_objects(goal):
            return None
        if goal.relation == "!=":
            for side in (1, -1):
                if found := self.fact(context, Fact(goal.formula * side, ">"), depth):
                    return context.plus(found).quick(goal)
        if goal.relation == "==" and is_thorough:
            above = self.fact(context, Fact(goal.formula), depth)
            below = above and self.fact(context, Fact(-goal.formula), depth)
            return below and above and Prover(AT_SIGHT).fact(context.holding([above, below]), goal)
        for problem in problems[::-1] if is_thorough else ():
            if found := numbers.thoroughly(problem):
                return by_contradiction(goal, found)
        for form in dict.fromkeys([goal, problems[-1].goal]):
            for helpers in self._helpers(context, form, depth):
                if found := Prover(LIGHT).fact(context.plus(*helpers), goal, 3):
                    return found
        return None

    def _alone(self, context: Context, goal: Fact) -> Theorem | None:
        return within_budget(_A_TRY, lambda: Prover(LIGHT).fact(context, goal, 3))

    def _signs_of_divisors(self, context: Context, goal: Fact) -> Iterator[Theorem]:
        """Of those that are sums, where they are not yet known."""
        for atom in within([goal.formula]):
            if atom.op == "inverse" and has(atom.args, "sum") and not has(atom.args, "root"):
                positive = Fact(atom.args[0], ">")
                if not (context.quick(Fact(atom.args[0], "!=")) or look_up(context, positive)):
                    yield from filter(None, [Prover(LIGHT).fact(context, positive, 1)])

    def _by_definition(self, problem: Denial) -> Theorem | None:
        """That a point is in a set, or a matrix is positive definite."""
        context, goal = problem.context, problem.goal
        if not _is_about_objects(goal):
            return None
        op, args = goal.formula.atoms[0].op, goal.formula.atoms[0].args
        arrays = [a for a in within(args[-1:], deep=True) if a.op != "entries" and a.args]
        if len(arrays) == 1 and _unfoldable(context, problem.denial) and not context.quick(goal):
            return None  # It is a state, and its step will be put in its place.
        method: Any = geometry.member if op == "contains" else geometry.definite
        found = context.quick(goal) or method(context, self.directly, *args)
        return found and resolve(problem.denial, found, problem.denial.fact)

    def _helpers(self, context: Context, goal: Fact, depth: int) -> Iterator[list[Theorem]]:
        """Facts from which the goal follows by linear arithmetic."""
        if depth == 0 and (raised := _without_logarithm(goal)):
            needed, step, positive = raised
            if (sign := self.fact(context, positive, 2)) and (
                found := self.fact(context, needed, 1)
            ):
                yield [found, sign, step]
        atoms = within([goal.formula], deep=True)
        lengths = dict.fromkeys(a.args[0] for a in atoms if a.op == "sum" and is_closed(a.args[0]))
        outermost = {a.args[0] for a in within([goal.formula]) if a.op == "sum"}
        sizes = {a.args[0] for a in atoms if a.op == "entries"}
        lengths = {n: None for n in lengths if n not in sizes or outermost == {n}}
        for length in lengths if goal.relation in (">=", ">") and depth < 2 else ():
            yield from self._termwise(context, goal, length, depth)

    def _termwise(
        self, context: Context, goal: Fact, length: Formula, depth: int
    ) -> Iterator[list[Theorem]]:
        """Find terms that add up to the goal, and show that none is negative."""
        i = context.below(length)[1]()
        each, rest = sums.summand(goal.formula, length, i)

        def added_up(p: Formula) -> Theorem | None:
            each = Fact(p, goal.relation)
            found = context.total(length, lambda inner, _: self.fact(inner, each, depth + 1))
            return context.shared.by("summing a bound on each term", found)

        if each.terms and (left := self.fact(context, Fact(rest), 2)) and (found := added_up(each)):
            yield [left, found]
        own = [a for a in within([goal.formula]) if a.op == "sum" and a.args[0] == length]
        weighted = [weight for atom in own for weight in sums.weights_in(context, atom, i)]
        is_vector = (
            length.atom and length.atom.op == "unknown" and _is_dimension(length.atom.tag, goal)
        )
        if (
            not rest.terms
            or not context.quick(Fact(length - 1))
            or (not weighted and (is_vector or self.effort == LIGHT))
        ):
            return
        # The rest is shared out among the terms. Where it is a function of sums, each term also
        # takes its part of the tangent, and these parts add up to 0. That is Jensen's argument.
        tangent = {a: slopes.slope_in(rest, a) for a in own if slopes.is_smooth(rest, a)}
        for share in list(dict.fromkeys(weighted))[:2] or [length**-1]:
            parts = (s * (term_at(a, i) - share * formula(a)) for a, s in tangent.items())
            if found := added_up(each + share * rest + added(parts)):
                yield [found]


def _first(*attempts: Callable[[], Theorem | None]) -> Theorem | None:
    return next(filter(None, (attempt() for attempt in attempts)), None)


def _is_about_objects(goal: Fact) -> bool:
    atom = goal.formula.atom
    return goal.relation == ">" and atom is not None and atom.op in ("contains", "definite")


def _from_start(context: Context, statement: Statement) -> bool:
    """Whether it is about all the states of a recurrence, the first too."""
    steps = (step.statement for _, step in context.shared.updates.values())
    return any(step.lengths[0] + 1 == statement.lengths[0] for step in steps)


def _looks_back(context: Context, statement: Statement) -> bool:
    """Whether it speaks of a running sum, or of states at one time only."""
    if not statement.lengths:
        return False
    ((t, _), *_), clause = statement.opened()
    atoms = within((fact.formula for fact in clause), deep=True)
    times = {a.args[0] for a in atoms if a.op == "unknown" and a.tag in context.shared.updates}
    running = any(a.op == "sum" and t in a.args[0].free for a in atoms)
    return running or len([time for time in times if t in time.free]) == 1


def _narrowed(context: Context, goal: Fact) -> Context | None:
    """With only the facts about the goal's own arrays, if that leaves out many."""

    def arrays(theorem: Theorem) -> set[Unknown]:
        atoms = within(formulas_of([theorem]), deep=True)
        return {atom.tag for atom in atoms if atom.op == "unknown" and atom.args}

    every = [*context.ground, *context.general]
    read = (context.shared.once(("arrays", each), lambda: arrays(each)) for each in every)
    own = [
        each
        for each, some in zip(every, read, strict=True)
        # What is worked out in a case is remembered for that case, so its condition must stay.
        if some <= goal.formula.free or each.statement in context.local
    ]
    return context.holding(own) if len(own) + 4 < len(every) else None


def _bearing_on(context: Context, denial: Theorem) -> tuple[Context, list[Theorem]]:
    """The denial of a goal, and the facts that may refute it."""
    stated = [denial, *context.ground]
    extremes = _about_maxima(context, stated)
    context = context.plus(*extremes)
    stated += [each for each in extremes if not each.statement.lengths]
    near = [each for each in stated if each is denial or _is_local(context, each)]
    first = list(instances(context, context.general, near))
    second = instances(context, context.general, [*near, *first], summing=False)
    return context, [*stated, *{each.statement: each for each in (*first, *second)}.values()]


def _forms(context: Context, known: list[Theorem]) -> Iterator[tuple[Canonical, list[Theorem]]]:
    """The same in one form, as more and more states are unfolded."""
    style = Style(kept=least_offsets(formulas_of(known)))
    while True:
        canonical = Canonical(context, style)
        yield canonical, (theorems := list(map(canonical, known)))
        if not style.states and (own := _unfoldable(context, theorems[0])):
            style = style._replace(states=own)
        elif (
            len(style.states) < len(context.shared.updates)
            and _unfoldable(context, *theorems) - style.states
        ):
            style = style._replace(states=frozenset(context.shared.updates))
        else:
            return


def _unfoldable(context: Context, *theorems: Theorem) -> frozenset[Unknown]:
    atoms = within(formulas_of(theorems), deep=True)
    states = (a for a in atoms if a.op == "unknown" and a.tag in context.shared.updates)
    later = (
        a
        for a in states
        if is_summed(context, a) or (is_closed(a.args[0]) and offset(a.args[0])[1] > 0)
    )
    return frozenset(a.tag for a in later)


def _is_local(context: Context, theorem: Theorem) -> bool:
    """In a goal about one round, what is known of other rounds seldom matters."""
    names = frozenset().union(*(place.free for place in context.places))
    return not names or not names.isdisjoint(theorem.statement.free)


def _about_maxima(context: Context, theorems: list[Theorem]) -> list[Theorem]:
    atoms = within(formulas_of(theorems), deep=True)
    found = (
        each
        for a in atoms
        if a.op in ("largest", "argmax") and is_closed(a)
        for each in definition(a)
    )
    unique = {each.statement: each for each in found}.values()
    return [each if each.statement.lengths else context.settle(each) for each in unique]


def _completed(canonical: Canonical, theorems: list[Theorem], before: list[Theorem]) -> Denial:
    """Add what the facts about every position, and the axioms, say of the rewritten theorems."""
    context, expanding = canonical.context, Expanding(canonical.context, canonical.style)

    def add(more: Any) -> None:
        seen = {each.statement for each in theorems}
        new = {each.statement: each for each in map(canonical, list(more))}
        theorems.extend(
            each for key, each in new.items() if key not in seen and is_informative(each)
        )

    extremes = [
        each
        for each in _about_maxima(context, theorems)
        if each.statement not in {known.statement for known in (*context.ground, *context.general)}
    ]
    if extremes or theorems[0] is not before[0]:
        context = context.plus(*extremes)
        add(ground := [each for each in extremes if not each.statement.lengths])
        add(instances(context, context.general, [theorems[0], *ground]))
    add(shifted := list(sums.between_sums(canonical, theorems)))
    if shifted:
        add(instances(context, context.general, shifted, summing=False))
    add(geometry.about(context.plus(*theorems[1:]), theorems))
    add(sums.about_terms(context, theorems[0], [*theorems, *before]))
    products = sums.cauchy_schwarz(expanding, theorems) if _is_nonlinear_in_sums(theorems) else ()
    known = context.holding([*filter(is_informative, theorems[1:]), *context.general])
    return Denial(theorems[0], known, expanding, products=tuple(map(canonical, products)))


def _is_nonlinear_in_sums(theorems: list[Theorem]) -> bool:
    formulas = formulas_of(theorems)
    inside = [arg for a in within(formulas) if a.op in ("root", "square", "abs") for arg in a.args]
    degrees = (sum(abs(n) for a, n in m if a.op == "sum") for p in formulas for m in p.terms)
    return has(inside, "sum") or any(degree > 1 for degree in degrees)


def _hidden_case(context: Context, goal: Fact) -> Fact | None:
    """The condition of a choice that is made once for a whole sum or vector."""
    shallow = within([goal.formula])
    hidden = within(
        (arg for atom in shallow if atom.op not in ARITHMETIC for arg in atom.args), deep=True
    )
    for atom in [
        *sorted(hidden, key=lambda a: a.op != "choose"),
        *(a for a in shallow if a.op == "choose" and a.args[0].whole),
    ]:
        if (cases := pieces(atom)) and is_closed(cases[0].formula) and len(context.local) < 12:
            if not (context.quick(cases[0]) or context.quick(cases[0].negated())):
                return cases[0]
    return None


def _own_case(context: Context, denial: Theorem) -> Fact | None:
    """The condition, if a point is one of two others."""
    point = denial.fact.formula.atoms[0].args[-1].atom if denial.fact.formula.atoms else None
    choice = point and point.op == "entries" and point.args[1].atom
    if choice and choice.op == "choose" and is_closed(choice.args[0]) and len(context.local) < 12:
        return Fact(choice.args[0])
    return None


def _without_logarithm(goal: Fact) -> tuple[Fact, Theorem, Fact] | None:
    """log u ≤ v as u ≤ exp v, where u is a sum of exponentials: that, the step, and that u > 0."""
    p, relation = goal
    for atom in p.atoms if relation in (">=", ">") else ():
        c = p.terms.get(((atom, 1),))
        if c and atom.op == "log" and has(atom.args, "exp", deep=True):
            u = atom.args[0]
            large, small = (u, exp(formula(atom) - p / c))[:: 1 if c > 0 else -1]
            step = axioms.log_rises(large, small, relation)
            return Fact(large - small, relation), step, Fact(u, ">")
    return None


def _is_dimension(size: Unknown, goal: Fact) -> bool:
    """Whether it is the length only of vectors and their inner products."""
    over = [a for a in within([goal.formula], deep=True) if a.op in BINDERS and a.args[0] == size()]
    bodies = [next(iter(a.args[1].terms), ()) for a in over if a.op == "sum"]
    is_product = (sum(n * (1 + (a.op == "square")) for a, n in body) == 2 for body in bodies)
    plain = all(a.op in ("unknown", "square", "sum") and a.args for body in bodies for a, _ in body)
    plain &= all(is_closed(a.args[0]) or size not in a.free for a in over) and not any(
        a.op == "sum" and not is_closed(a.args[0]) and position(f"#{b.tag}") in a.args[0].free
        for b in over
        for a in within([b.args[1]], deep=True)
    )
    return any(a.op == "entries" for a in over) or (
        plain and all(is_product) and len(bodies) == len(over) > 0
    )


def _prefixes(context: Context, goal: Fact) -> Iterator[tuple[Unknown, Statement]]:
    """Statements about the first rounds that are the goal when these are all the rounds."""
    atoms, k = within([goal.formula]), position("prefix")
    for size in by_name(goal.formula.free):
        if (
            not size.whole
            or size.low is None
            or size().atom not in within([goal.formula], deep=True)
        ):
            continue
        ending = [a for a in atoms if a.op in ("sum", "largest") and size in a.args[0].free]
        is_state = any(
            a.tag in context.shared.updates and size in a.args[0].free
            for a in within([goal.formula], deep=True)
            if a.op == "unknown"
        )
        ending = [] if _is_dimension(size, goal) else ending
        if ending or is_state or any(atom.op == "exp" and size in atom.free for atom in atoms):
            count, ranges = {size: k() + size.low}, [(k, size() - size.low + 1)]
            everywhere = goal.at(count)
            # A step size that depends on the horizon has to stay as it is.
            j = position("term")
            ends = {
                a: bind(a.op, substituted(a.args[0], count), j, term_at(a, j())) for a in ending
            }
            shorter = Fact(replaced(goal.formula, ends), goal.relation)
            for fact in dict.fromkeys([everywhere, *[shorter] * bool(ends)]):
                yield size, forall(ranges, [fact])
