"""Textbook facts, each under a name that the verdict shows.

Any number may stand for a non-empty closed convex set X, or for a convex function f with a chosen
subgradient, in each dimension. These atoms are about them, and about vectors and matrices:

    contains(X, y) > 0      y is in X                 value(f, y), grad(f, y, j)
    project(X, y, j)        entry j of the projection smooth(f, n, L) > 0     f is L-smooth
    project(X, y, A, j)     the same in the norm of A strong(f, n, λ) > 0     λ-strongly convex
    spread(X, n)            the squared diameter, or  attains(f, n) > 0       f has a minimiser
                            −1 if X is unbounded      minimiser(f, n, j)
    definite(A) > 0         A is symmetric and positive definite
    solve(A, y, j), logdet(A)                         flat(A, j)   a vector that shows it is not
"""

from collections.abc import Callable

from checks.engine.proofs.kernel.rules import Theorem, _either, _made
from checks.engine.proofs.kernel.statements import Fact, Statement, below, forall, that
from checks.engine.proofs.kernel.terms import (
    Formula,
    Unknown,
    applied,
    bind,
    formula,
    log,
    position,
    require,
    same,
    square,
    term_at,
    total,
)

LOGARITHM = "that log is increasing and concave, and turns products into sums"
CAUCHY_SCHWARZ = "the Cauchy-Schwarz inequality"
PROJECTION = "the optimality condition of a projection"
CONVEX_SET = "the definitions of a convex set and its diameter"
INTERPOLATION = "the interpolation conditions of convex functions"
DEFINITE = "the definitions of a positive definite matrix and its inverse"
DET1 = "that log det is concave along a matrix of rank one (Det1)"
DET2 = "that log det A ≤ d log(tr A / d), with equality at multiples of the identity (Det2)"

Entry = Callable[[Formula], Formula]
_I, _J = position("#i"), position("#j")


def _axiom(name: str, conclusion: Fact, *conditions: Fact | Statement) -> Theorem:
    unless = [each.negated() for each in conditions if isinstance(each, Fact)]
    hypotheses = [each for each in conditions if isinstance(each, Statement)]
    return _made(_either(*unless, conclusion), hypotheses=hypotheses, source=name)


def atom(op: str, *args: Formula) -> Formula:
    return applied(op, None, *args)


def holds(op: str, *args: Formula) -> Fact:
    return Fact(atom(op, *args), ">")


def vector(length: Formula, entry: Entry, k: Unknown = _J) -> Formula:
    return bind("entries", length, k, entry(k()))


def matrix(size: Formula, entry: Callable[[Formula, Formula], Formula]) -> Formula:
    return vector(size, lambda i: vector(size, lambda j: entry(i, j)), _I)


def length_of(*vectors: Formula) -> Formula:
    lengths = {v.atom.args[0] if v.atom and v.atom.op == "entries" else None for v in vectors}
    require(len(lengths) == 1 and None not in lengths, "they are vectors of one length")
    return lengths.pop()  # type: ignore[return-value]


def at(v: Formula, *places: Formula) -> Formula:
    """An entry of a vector or a matrix."""
    size = length_of(v)
    for place in places:
        require(length_of(v) == size, "the matrix is square")
        v = term_at(v.atoms[0], place)
    return v


def difference(v: Formula, w: Formula) -> Formula:
    return vector(length_of(v, w), lambda j: at(v, j) - at(w, j))


def inner(v: Formula, w: Formula, A: Formula | None = None) -> Formula:
    if A is None:
        body = square(at(v, _J())) if v == w else at(v, _J()) * at(w, _J())
        return total(length_of(v, w), _J, body)
    n = length_of(v, w, A)
    return total(n, _I, at(v, _I()) * total(n, _J, at(A, _I(), _J()) * at(w, _J())))


# Logarithms and sums


def log_tangent(u: Formula, v: Formula) -> Theorem:
    conclusion = Fact(u - v - v * (log(u) - log(v)))
    return _axiom(LOGARITHM, conclusion, Fact(u, ">"), Fact(v, ">"))


def log_rises(u: Formula, v: Formula, relation: str) -> Theorem:
    """For u > v or u ≥ v."""
    require(relation in (">", ">="), "it is an inequality")
    return _axiom(LOGARITHM, Fact(log(u) - log(v), relation), Fact(v, ">"), Fact(u - v, relation))


def log_of_product(u: Formula, v: Formula) -> Theorem:
    return _axiom(LOGARITHM, Fact(log(u * v) - log(u) - log(v), "=="), Fact(u, "!="), Fact(v, "!="))


def cauchy_schwarz(v: Formula, w: Formula, weights: Formula) -> Theorem:
    n, a, b, weight = length_of(v, w, weights), at(v, _J()), at(w, _J()), at(weights, _J())
    require(weight.sign, "the weights are not negative")
    vv, vw, ww = (total(n, _J, weight * p) for p in (square(a), a * b, square(b)))
    return _axiom(CAUCHY_SCHWARZ, Fact(vv * ww - vw * vw))


# Convex sets


def projection(X: Formula, y: Formula, *metric: Formula) -> Formula:
    return vector(length_of(y, *metric), lambda j: atom("project", X, y, *metric, j))


def projects_into(X: Formula, y: Formula, *metric: Formula) -> Theorem:
    return _axiom(PROJECTION, holds("contains", X, projection(X, y, *metric)))


def projection_is_nearest(X: Formula, z: Formula, y: Formula, *metric: Formula) -> Theorem:
    image = projection(X, y, *metric)
    conclusion = Fact(inner(difference(image, y), difference(z, image), *metric))
    definite = (holds("definite", A) for A in metric)
    return _axiom(PROJECTION, conclusion, holds("contains", X, z), *definite)


def projection_keeps(X: Formula, y: Formula, place: Formula) -> Theorem:
    require(place.whole, "a position is a whole number")
    conclusion = Fact(atom("project", X, y, place) - at(y, place), "==")
    inside = Fact(place), below(place, length_of(y)), holds("contains", X, y)
    return _axiom(PROJECTION, conclusion, *inside)


def diameter(X: Formula, y: Formula, z: Formula) -> Theorem:
    spread, apart = atom("spread", X, length_of(y, z)), difference(y, z)
    inside = holds("contains", X, y), holds("contains", X, z)
    return _axiom(CONVEX_SET, Fact(spread - inner(apart, apart)), Fact(spread), *inside)


def between(X: Formula, y: Formula, z: Formula, share: Formula) -> Theorem:
    point = vector(length_of(y, z), lambda j: share * at(y, j) + (1 - share) * at(z, j))
    inside = holds("contains", X, y), holds("contains", X, z)
    return _axiom(CONVEX_SET, holds("contains", X, point), Fact(share), Fact(1 - share), *inside)


def mixture(X: Formula, weights: Formula, points: Formula) -> Theorem:
    """`points` is a vector of vectors."""
    count, weight, point = length_of(weights, points), at(weights, _I()), at(points, _I())
    mixed = vector(length_of(point), lambda j: total(count, _I, weight * at(point, j)))
    return _axiom(
        CONVEX_SET,
        holds("contains", X, mixed),
        that(Fact(total(count, _I, weight) - 1, "==")),
        forall([(_I, count)], [Fact(weight)]),
        forall([(_I, count)], [holds("contains", X, point)]),
    )


# Convex functions


def minimiser(f: Formula, n: Formula) -> Formula:
    return vector(n, lambda j: atom("minimiser", f, n, j))


def interpolation(
    f: Formula, x: Formula | None, y: Formula | None, L: Formula | None, lam: Formula
) -> Theorem:
    """How far f is above its tangent at y, at the point x. None is the minimiser, with slope 0."""
    n = length_of(*(point for point in (x, y) if point is not None))
    conditions = [holds("attains", f, n)] if None in (x, y) else []
    if lam != 0:
        conditions += [holds("strong", f, n, lam), Fact(lam)]
    points, slopes = [], []
    for point in (x, y):
        points.append(minimiser(f, n) if point is None else point)
        slope = formula(0) if point is None else atom("grad", f, point, _J())
        slopes.append(bind("entries", n, _J, slope))
    step, change = difference(*points), difference(*slopes)
    gap = atom("value", f, points[0]) - atom("value", f, points[1]) - inner(slopes[1], step)
    if L is None:
        return _axiom(INTERPOLATION, Fact(gap - lam * inner(step, step) / 2), *conditions)
    curved = inner(change, change) + lam * L * inner(step, step) - 2 * lam * inner(change, step)
    conditions += [holds("smooth", f, n, L), Fact(L, ">"), Fact(L - lam)]
    return _axiom(INTERPOLATION, Fact((L - lam) * gap - curved / 2), *conditions)


# Matrices


def symmetric(A: Formula) -> Statement:
    ranges = [(_I, length_of(A)), (_J, length_of(A))]
    return forall(ranges, [Fact(at(A, _I(), _J()) - at(A, _J(), _I()), "==")])


def definite_is_symmetric(A: Formula) -> Theorem:
    return _made(symmetric(A), hypotheses=[that(holds("definite", A))], source=DEFINITE)


def definite_is_positive(A: Formula, v: Formula, relation: str) -> Theorem:
    """vᵀAv ≥ 0, and it is above 0 if ‖v‖ is."""
    require(relation in (">", ">="), "it is an inequality")
    conditions = holds("definite", A), Fact(inner(v, v), relation)
    return _axiom(DEFINITE, Fact(inner(v, v, A), relation), *conditions)


def trace_is_positive(A: Formula) -> Theorem:
    conclusion = Fact(total(n := length_of(A), _I, at(A, _I(), _I())), ">")
    return _axiom(DEFINITE, conclusion, holds("definite", A), Fact(n, ">"))


def otherwise_flat(A: Formula) -> list[Theorem]:
    """A symmetric matrix that is not definite has a vector v ≠ 0 with vᵀAv ≤ 0."""
    v = vector(length_of(A), lambda j: atom("flat", A, j))
    conditions = holds("definite", A).negated(), symmetric(A)
    conclusions = Fact(inner(v, v), ">"), Fact(-inner(v, v, A))
    return [_axiom(DEFINITE, conclusion, *conditions) for conclusion in conclusions]


def solves(A: Formula, y: Formula, v: Formula) -> Theorem:
    solution = vector(length_of(A, y), lambda j: atom("solve", A, y, j))
    return _axiom(DEFINITE, Fact(inner(v, solution, A) - inner(v, y), "=="), holds("definite", A))


def det1(A: Formula, c: Formula, v: Formula, w: Formula) -> Theorem:
    B = matrix(length_of(A, v), lambda i, j: at(A, i, j) + c * at(v, i) * at(v, j))
    growth = atom("logdet", B) - atom("logdet", A)
    conclusion = Fact(growth - c * (2 * inner(v, w) - inner(w, w, B)))
    return _axiom(DET1, conclusion, holds("definite", A), Fact(c))


def det2(A: Formula) -> Theorem:
    n = length_of(A)
    conclusion = Fact(n * log(total(n, _I, at(A, _I(), _I())) / n) - atom("logdet", A))
    return _axiom(DET2, conclusion, holds("definite", A), Fact(n, ">"))


def det_of_multiple(n: Formula, c: Formula) -> Theorem:
    A = matrix(n, lambda i, j: c * same(i - j))
    return _axiom(DET2, Fact(atom("logdet", A) - n * log(c), "=="), Fact(c, ">"), Fact(n, ">"))
