"""Which method to try on a goal in which entries and sums are just numbers."""

from collections.abc import Iterator

from checks.engine.proofs.atoms import CURVED, formulas_of, has, leaves, within
from checks.engine.proofs.kernel import axioms
from checks.engine.proofs.kernel.definitions import definition, pieces
from checks.engine.proofs.kernel.rules import Theorem, assume, resolve, weaken
from checks.engine.proofs.kernel.statements import Fact, that
from checks.engine.proofs.kernel.terms import log, monomial_sign, term
from checks.engine.proofs.tactics import arithmetic, slopes
from checks.engine.proofs.tactics.canonical import Expanding
from checks.engine.proofs.tactics.context import Context, absurd, by_contradiction
from checks.engine.proofs.tactics.problem import Denial
from checks.engine.proofs.tactics.semidefinite import by_certificate

_ORDERS = 3
CERTIFICATE = "a semidefinite certificate, checked in rationals"


def at_once(problem: Denial) -> Theorem | None:
    return _refuting(problem, problem.context.quick(problem.goal))


def cheaply(problem: Denial) -> Theorem | None:
    """By linear arithmetic on the facts, and then on some of their multiples."""
    problem = problem.with_products()
    if found := at_once(problem) or arithmetic.linearly(problem):
        return found
    problem = problem.eliminated().signed().without_divisions()
    return at_once(problem) or arithmetic.linearly(problem, 60)


def thoroughly(problem: Denial, orders: int = _ORDERS) -> Theorem | None:
    lean, problem = problem, problem.with_products().eliminated().signed()
    (p, relation), expanding = problem.goal, problem.expanding
    squares = relation == ">=" and not has([p], *CURVED)
    own = expanding.value(p)
    products = within(map(expanding.value, formulas_of(problem.theorems)))
    angles = any(a.op == "sum" and not a.sign for a in products)
    vectors = angles and has([own], "sum", "value")
    if squares and vectors and (found := _by_squares(lean.eliminated().signed())):
        return found
    rational = problem.rebased().without_roots(compound=False)
    theorems = arithmetic.with_logarithms(rational)[0]
    found, _, is_met = arithmetic.polynomially(rational.context, theorems, expanding)
    if found:
        return rational.finished(found)
    if (
        squares
        and (lean.products or not vectors)
        and (not is_met or (angles and not vectors))
        and (found := _by_squares(problem))
    ):
        return found
    if orders and has([p], *CURVED) and (found := _curved(problem, orders)):
        return found
    box = slopes.box_of(problem.context, p)
    is_bounded = all(None not in ends and x.op == "unknown" for x, ends in box.items())
    if (
        orders == _ORDERS
        and relation in (">=", ">")
        and is_bounded
        and (not is_met or has([p], *CURVED, "floor"))
    ):
        return _refuting(
            problem, slopes.Boxes(_prover(expanding, 0), 0).prove(problem.context, problem.goal)
        )
    return None


def _refuting(problem: Denial, proof: Theorem | None) -> Theorem | None:
    return proof and problem.finished(resolve(problem.denial, proof, problem.denial.fact))


def _prover(expanding: Expanding, orders: int) -> slopes.Prove:
    def prove(context: Context, goal: Fact) -> Theorem | None:
        if found := context.quick(goal):
            return found
        if goal.negated().evident:
            return None
        problem = Denial(assume(that(goal.negated())), context, expanding)
        found = cheaply(problem) or thoroughly(problem, orders)
        return found and by_contradiction(goal, found)

    return prove


def _by_squares(problem: Denial) -> Theorem | None:
    expanding = problem.expanding
    opened = problem.context.holding(map(expanding, problem.context.ground))
    problem = problem._replace(denial=expanding(problem.denial), context=opened)
    problem = problem.without_roots(compound=True).without_divisions()
    context, theorems = problem.context, arithmetic.with_logarithms(problem)[0]
    theorems += arithmetic.about_atoms(context, theorems)
    denial, *facts = (arithmetic.without_division(context, expanding(each)) for each in theorems)
    facts = arithmetic.signed_units([expanding(each) for each in facts])
    denial = expanding(denial)
    if denial.fact.relation != ">":
        return None
    facts = [each for each in facts if len(each.fact.formula.terms) > 1 or not each.fact.evident]
    found = context.shared.by(CERTIFICATE, by_certificate(-denial.fact.formula, facts, expanding))
    return found and problem.finished(absurd((1, found), (1, denial)))


def _curved(problem: Denial, orders: int) -> Theorem | None:
    context, (p, relation), expanding = problem.context, problem.goal, problem.expanding
    for atom in [atom for atom in within([p]) if pieces(atom)][-1:]:

        def in_case(inner: Context, _: Fact) -> Theorem | None:
            equation = next(filter(None, map(inner.unit, definition(atom))))
            case = Denial(problem.denial, inner, expanding).using({atom: equation})
            found = cheaply(case) or thoroughly(case, orders)
            return found and weaken(found, problem.goal)

        return _refuting(problem, context.cases(pieces(atom)[0], problem.goal, in_case))  # type: ignore[index]
    if relation != ">=":
        few = len(leaves(p)) <= 3 and orders == _ORDERS and relation == ">"
        boxes = slopes.Boxes(_prover(expanding, 0))
        return _refuting(problem, boxes.prove(context, problem.goal)) if few else None
    defined, holds = _prover(expanding, 0), _prover(expanding, orders - 1)
    count = len(leaves(p))
    for form, back in _equivalents(context, problem.goal, defined, orders == _ORDERS):
        found = None
        if count <= 1 and orders == _ORDERS:
            found = slopes.Boxes(defined).prove(context, form)
        for x, zero in [] if found else list(slopes.zeros(context, form.formula))[:2]:
            found = found or slopes.by_slope(context, form, x, zero, defined, holds)
        if found := found and defined(context.plus(found, *back), problem.goal):
            return _refuting(problem, found)
    if 1 < count <= 3 and orders == _ORDERS:
        return _refuting(problem, slopes.Boxes(defined).prove(context, problem.goal))
    return None


def _equivalents(
    context: Context, goal: Fact, defined: slopes.Prove, more: bool
) -> Iterator[tuple[Fact, list[Theorem]]]:
    """Goals whose derivatives may be simpler, each with what leads from it to the goal."""
    yield goal, []
    p = goal.formula
    for monomial, c in p.terms.items() if more else ():
        if any(atom.op == "exp" for atom, _ in monomial) and monomial_sign(monomial) == 2:
            one = term(monomial, abs(c))
            other = one - p if c > 0 else p + one
            if other.terms and (positive := defined(context, Fact(other, ">"))):
                large, small = (one, other) if c > 0 else (other, one)
                yield Fact(log(large) - log(small)), [positive, axioms.log_rises(small, large, ">")]
                return
