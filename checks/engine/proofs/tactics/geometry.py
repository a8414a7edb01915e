"""The axioms about the convex sets, convex functions and matrices that a goal mentions."""

import itertools
from collections.abc import Callable, Iterator

from flint import fmpq

from checks.engine.proofs.atoms import factorised, formulas_of, is_closed, within
from checks.engine.proofs.kernel import axioms
from checks.engine.proofs.kernel.axioms import at, difference, holds, inner, length_of, vector
from checks.engine.proofs.kernel.rules import Theorem, assume, combine, cut, resolve, specialise
from checks.engine.proofs.kernel.statements import Fact, Statement, that
from checks.engine.proofs.kernel.terms import (
    Atom,
    Formula,
    Unknown,
    bind,
    content,
    formula,
    position,
    same,
    slot,
    substituted,
    term,
    term_at,
    unused,
)
from checks.engine.proofs.tactics.context import Context, by_contradiction, cut_all, scaled
from checks.engine.proofs.tactics.sums import summand

_MOST_POINTS = 8
ProveAll = Callable[[Context, Statement], Theorem | None]


def _known(context: Context, op: str) -> list[tuple[Formula, ...]]:
    """The arguments of each such atom that is known to be positive."""
    atoms = (p.atom for p, relation in context.units if relation == ">")
    return [atom.args for atom in atoms if atom and atom.op == op]


def _mentioned(atoms: list[Atom], *ops: str, without_place: bool) -> list[tuple[Formula, ...]]:
    found = (atom.args[:-1] if without_place else atom.args for atom in atoms if atom.op in ops)
    return [args for args in dict.fromkeys(found) if is_closed(*args)]


def about(context: Context, theorems: list[Theorem]) -> list[Theorem]:
    """The goal comes first in `theorems`, and the `context` has the others."""
    atoms = within(formulas_of(theorems), deep=True)
    if not any(a.op in ("entries", "minimiser") for a in atoms):
        return []
    projections = _mentioned(atoms, "project", without_place=True)[:_MOST_POINTS]
    found = [axioms.projects_into(*args) for args in projections]
    context = context.plus(*found)
    found += [*_of_sets(context, projections), *_of_functions(context, atoms)]
    return [context.settle(each) for each in [*found, *_of_matrices(context, atoms, theorems)]]


def _of_sets(context: Context, projections: list[tuple[Formula, ...]]) -> Iterator[Theorem]:
    members = _known(context, "contains")[-_MOST_POINTS - 4 :]
    for X, y, *metric in projections:
        image = axioms.projection(X, y, *metric)
        for other, z in members:
            if other == X and z != image and length_of(z) == length_of(y):
                yield axioms.projection_is_nearest(X, z, y, *metric)
        moved = difference(y, image)
        yield combine(Fact(inner(moved, moved)))
        yield from (axioms.definite_is_positive(A, moved, ">=") for A in metric)
    for (X, y), (other, z) in itertools.combinations(members, 2):
        if other == X and length_of(y) == length_of(z):
            if bounded := context.unit(axioms.diameter(X, y, z)):
                yield bounded


def _of_functions(context: Context, atoms: list[Atom]) -> Iterator[Theorem]:
    asked = _mentioned(atoms, "value", without_place=False)
    asked += _mentioned(atoms, "grad", without_place=True)
    for f in dict.fromkeys(f for f, _ in asked):
        points = list[Formula | None](x for g, x in dict.fromkeys(asked) if g == f)[:_MOST_POINTS]
        points += [None] * any(args[0] == f for args in _known(context, "attains"))
        smooth = [L for g, _, L in _known(context, "smooth") if g == f][:1]
        lam = next((lam for g, _, lam in _known(context, "strong") if g == f), formula(0))
        for (x, y), L in itertools.product(itertools.permutations(points, 2), [*smooth, None]):
            if L is not None or not smooth or lam != 0:
                yield axioms.interpolation(f, x, y, L, lam)


def _vectors(theorems: list[Theorem], size: Formula) -> list[Formula]:
    """The arrays of this size that sums run over."""
    found: dict[Formula, None] = {}

    def visit(p: Formula, outer: frozenset) -> None:  # type: ignore[type-arg]
        for atom in p.atoms:
            if atom.op == "sum" and atom.args[0] == size:
                body = term_at(atom, (k := unused(atom.free | outer))())
                for factor in body.atoms:
                    if factor.op not in ("sum", "same") and outer.isdisjoint(factor.free):
                        found[bind("entries", size, k, formula(factor))] = None
                visit(body, outer | {k})

    for p in formulas_of(theorems):
        visit(p, frozenset())
    return list(found)[:_MOST_POINTS]


def _of_matrices(context: Context, atoms: list[Atom], theorems: list[Theorem]) -> Iterator[Theorem]:
    determinants = [A for (A,) in _mentioned(atoms, "logdet", without_place=False)]
    systems = _mentioned(atoms, "solve", without_place=True)
    in_sums = within(formula(a) for a in within(formulas_of(theorems)) if a.op == "sum")
    read = {a for p in _inside_sums(in_sums) for a in p.atoms if a.op == "unknown"}
    for (A,) in _known(context, "definite"):
        size, own = length_of(A), [y for B, y in systems if B == A]
        vectors = _vectors(theorems, size)
        vectors += [vector(size, lambda j: axioms.atom("solve", A, y, j)) for y in own]
        vectors = list(dict.fromkeys(vectors))
        yield axioms.trace_is_positive(A)
        yield from (axioms.solves(A, y, v) for y in own for v in vectors)
        entries = [a for a in within([A], deep=True) if a.op == "unknown" and len(a.args) > 1]
        if own or any(a.tag == b.tag and a.args[:-2] == b.args[:-2] for a in entries for b in read):
            relations = (">=", ">") if len(vectors) == 1 else (">=",)
            yield from (axioms.definite_is_positive(A, v, r) for v in vectors for r in relations)
            mirrored = cut(axioms.definite_is_symmetric(A), context.units[holds("definite", A)])
            pairs = itertools.combinations(vectors, 2)
            yield from filter(None, (_both_ways(context, mirrored, v, w) for v, w in pairs))
        for B in determinants if A in determinants else ():
            if B == A:
                yield axioms.det2(A)
            elif length_of(B) == size and (change := _rank_one(A, B)):
                solved = [
                    vector(size, lambda j: axioms.atom("solve", B, y, j))
                    for C, y in systems
                    if C == B
                ]
                yield from (axioms.det1(A, *change, w) for w in dict.fromkeys(vectors + solved))
    for A in determinants:
        corner = at(A, formula(0), formula(0))
        if axioms.matrix(length_of(A), lambda i, j: corner * same(i - j)) == A:
            yield axioms.det_of_multiple(length_of(A), corner)


def _inside_sums(sums: list[Atom]) -> Iterator[Formula]:
    """The terms of sums within sums."""
    for atom in sums:
        inner_sums = [a for a in atom.args[1].atoms if a.op == "sum"] if atom.op == "sum" else []
        yield from (a.args[1] for a in inner_sums)
        yield from _inside_sums(inner_sums)


def _both_ways(context: Context, mirrored: Theorem, v: Formula, w: Formula) -> Theorem | None:
    """vᵀAw = wᵀAv."""

    def entry(inside: Context, i: Formula, j: Formula) -> Theorem | None:
        found = inside.at(mirrored, i, j)
        return found and scaled(found, at(v, i) * at(w, j))

    size = length_of(v)
    return context.total(size, lambda row, i: row.total(size, lambda cell, j: entry(cell, i, j)))


def _rank_one(A: Formula, B: Formula) -> tuple[Formula, Formula] | None:
    """c and v such that B = A + c v vᵀ."""
    i = unused(A.free | B.free)
    j = unused(A.free | B.free | {i})
    change = at(B, i(), j()) - at(A, i(), j())
    if not change.terms:
        return None
    number, common, rest = content(change)
    scale, entry = formula(number), formula(1)
    for factor, n in [*((formula(atom), n) for atom, n in common), *factorised(rest)]:
        if i in factor.free:
            entry *= factor**n
        elif j not in factor.free and (factor.sign or n % 2):
            scale *= factor**n
        elif j not in factor.free:
            entry *= factor ** (n // 2)
    if j in entry.free or scale * entry * substituted(entry, {i: j()}) != change:
        return None
    return scale, bind("entries", length_of(A), i, entry)


def member(context: Context, prove: ProveAll, X: Formula, y: Formula) -> Theorem | None:
    """That y is in X, as a projection, a mixture, or a point between two others."""
    size, j = length_of(y), unused(X.free | y.free)
    entry = at(y, j())
    if (atom := entry.atom) and atom.op == "project" and is_closed(*atom.args[:-1]):
        found = axioms.projects_into(*atom.args[:-1])
        if found.fact == holds("contains", X, y):
            return found

    def prove_fact(inner: Context, fact: Fact) -> Theorem | None:
        return prove(inner, Statement((fact,)))

    shares = _by_point(entry, j)
    if len(shares) == 2 and sum(shares.values()) == 1:
        (a, share), (b, _) = shares.items()
        one, other = (bind("entries", size, j, p) for p in (a, b))
        return context.unit(axioms.between(X, one, other, share), prove_fact)
    for count in dict.fromkeys(a.args[0] for a in entry.atoms if a.op == "sum" and j in a.free):
        i = unused(entry.free | {j} | X.free)
        varying = [
            (term(f for f in m if j in f[0].free), term((f for f in m if j not in f[0].free), c))
            for m, c in entry.terms.items()
        ]
        parts = [(summand(p, count, i()), scale) for p, scale in varying]
        shares = _by_point(sum((each * scale for (each, _), scale in parts), formula(0)), j)
        if len(shares) == 1:
            ((point, weight),) = shares.items()
            rows = bind("entries", count, i, bind("entries", size, j, point))
            mixed = axioms.mixture(X, bind("entries", count, i, weight), rows)
            if mixed.fact == holds("contains", X, y):
                owed = sorted(mixed.hypotheses, key=hash_of)
                return cut_all(mixed, (prove(context, statement) for statement in owed))
    return None


def hash_of(statement: Statement) -> tuple[int, ...]:
    """An order of statements that is the same in every process."""
    return len(statement.lengths), *(fact.formula.key for fact in statement.clause)


def _by_point(entry: Formula, j: object) -> dict[Formula, Formula]:
    """An entry of a combination of vectors, as the entry of each and its weight."""
    shares: dict[Formula, Formula] = {}
    for monomial, c in entry.terms.items():
        point = term(factor for factor in monomial if j in factor[0].free)
        weight = term((factor for factor in monomial if j not in factor[0].free), c)
        shares[point] = shares.get(point, formula(0)) + weight
    return shares


def definite(context: Context, prove: ProveAll, A: Formula) -> Theorem | None:
    """A change of rank one is dealt with for any vector, since its own may be long."""
    for (B,) in _known(context, "definite"):
        if length_of(B) == length_of(A) and (change := _rank_one(B, A)) and change[0].sign:
            n, M, v, c = (
                position("size"),
                Unknown("matrix"),
                Unknown("vector"),
                Unknown("c", fmpq(0)),
            )
            given = assume(that(holds("definite", axioms.matrix(n(), M))))
            changed = axioms.matrix(n(), lambda i, j: M(i, j) + c() * v(i) * v(j))
            found = _by_definition(Context(context.shared.afresh(), [given]), prove, changed)
            i, j = slot(0)(), slot(1)()
            values = {n: length_of(A), M: at(B, i, j), c: change[0], v: at(change[1], i)}
            found = found and cut(specialise(found, values), context.units[holds("definite", B)])
            if found and found.fact == holds("definite", A):
                return found
    return _by_definition(context, prove, A)


def _by_definition(context: Context, prove: ProveAll, A: Formula) -> Theorem | None:
    """It is symmetric, and no vector but 0 has vᵀAv ≤ 0."""
    goal = holds("definite", A)
    flat = vector(length_of(A), lambda j: axioms.atom("flat", A, j))
    known = [B for (B,) in _known(context, "definite") if length_of(B) == length_of(A)]
    rows = [
        cut(axioms.definite_is_symmetric(B), context.units[holds("definite", B)]) for B in known
    ]
    if not (mirrored := prove(context.plus(*rows), axioms.symmetric(A))):
        return None
    denied = context.assuming(goal.negated())
    long, low = (denied.settle(cut(each, mirrored)) for each in axioms.otherwise_flat(A))
    denied = denied.plus(long)
    denied = denied.plus(*(denied.settle(axioms.definite_is_positive(B, flat, ">")) for B in known))
    found = prove(denied, Statement((low.fact.negated(),)))
    return found and by_contradiction(goal, resolve(low, found, low.fact))
