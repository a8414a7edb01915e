"""Proof by a certificate: the goal as multiples of facts plus sums of squares.

The squares are of numbers, or of vectors of any dimension. A semidefinite program suggests the
certificate, which is rounded to rationals and handed to the kernel. The solver is not trusted.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from checks.engine.numbers.evaluation import spend
from checks.engine.proofs.kernel.rules import Theorem, combine, product
from checks.engine.proofs.kernel.statements import Fact
from checks.engine.proofs.kernel.terms import (
    Formula,
    Monomial,
    added,
    formula,
    position,
    square,
    term,
    term_at,
    total,
)
from checks.engine.proofs.tactics.canonical import Expanding
from checks.engine.proofs.tactics.context import Weighted, scaled
from checks.engine.proofs.tactics.products import multiples, quotient

_MOST_UNKNOWNS, _LARGEST_BLOCK = 900, 30
_K = position("coordinate")


class Block(NamedTuple):
    """`weight` · Σᵢⱼ Qᵢⱼ basisᵢ basisⱼ for any Q ⪰ 0, summed over a `length`, times a `fact`."""

    weight: Formula
    basis: list[Formula]
    length: Formula | None = None
    fact: Theorem | None = None

    def around(self, p: Formula) -> Formula:
        p = self.weight * p
        return p if self.length is None else total(self.length, _K, p)

    def entry(self, i: int, j: int) -> Formula:
        p = self.around(self.basis[i] * self.basis[j])
        return p * self.fact.fact.formula if self.fact else p

    def square_of(self, p: Formula) -> Theorem:
        found = combine(Fact(self.around(square(p))))
        return product(found, self.fact) if self.fact else found


def _as_square(monomial: Monomial) -> tuple[Formula, Formula] | None:
    """A nonnegative weight and a formula whose square it multiplies."""
    if any(n % 2 and not atom.sign for atom, n in monomial):
        return None
    return term((a, n % 2) for a, n in monomial), term((a, n // 2) for a, n in monomial)


def _blocks(support: list[Monomial], fact: Theorem | None) -> list[Block]:
    """The squares that can give these terms, times a `fact`."""
    bases: dict[tuple[Formula, Formula | None], dict[Formula, None]] = defaultdict(dict)
    for monomial in support:
        sums = [(atom, n) for atom, n in monomial if atom.op == "sum"]
        if len(sums) == 1 and sums[0][1] == 1:
            outside = term(f for f in monomial if f not in sums)
            opened = list((outside * term_at(sums[0][0], _K())).terms)
            if len(opened) == 1 and (halves := _as_square(opened[0])):
                bases[halves[0], sums[0][0].args[0]][halves[1]] = None
        elif halves := _as_square(monomial):
            bases[halves[0], None][halves[1]] = None
    return [Block(weight, list(basis), n, fact) for (weight, n), basis in bases.items()]


def _degree_in_sums(p: Formula) -> int:
    return max((sum(n for a, n in monomial if a.op == "sum") for monomial in p.terms), default=0)


def by_certificate(goal: Formula, facts: list[Theorem], expanding: Expanding) -> Theorem | None:
    """That goal ≥ 0. The goal and the facts have their squares multiplied out."""
    degree = max(1, _degree_in_sums(goal))
    facts = [each for each in facts if _degree_in_sums(each.fact.formula) <= degree]
    parameters = [
        each
        for each in facts
        if each.fact.relation != "=="
        and len(each.fact.formula.terms) > 1
        and all(atom.op not in ("sum", "value", "spread") for atom in each.fact.formula.atoms)
    ]
    parameters.sort(key=lambda each: len(set(each.fact.formula.atoms) - set(goal.atoms)))
    tried = None
    for most, sides in ((0, 0), (80, 0), (80, 4)):
        known, factors = multiples(goal, facts, most), parameters[:sides]
        for factor in factors:
            others = [_times(each, factor) for each in facts if each not in factors]
            known += multiples(goal, others, most // 2)
        known += [product(one, other) for i, one in enumerate(factors) for other in factors[:i]]
        formulas = [goal, *(each.fact.formula for each in known)]
        blocks = _blocks([*dict.fromkeys(m for p in formulas for m in p.terms), ()], None)
        for factor in factors:
            below = (quotient(m, own) for m in goal.terms for own in factor.fact.formula.terms)
            blocks += _blocks([m for m in below if m is not None], factor)
        one = formula(1)
        blocks += [Block(one, [one], None, each) for each in known if each.fact.relation != "=="]
        zeros = [each for each in known if each.fact.relation == "=="]
        if tried != (tried := (len(blocks), len(zeros))):
            if found := _certified(goal, blocks, zeros, expanding):
                return found
    return None


def _times(theorem: Theorem, factor: Theorem) -> Theorem:
    equation = theorem.fact.relation == "=="
    return scaled(theorem, factor.fact.formula) if equation else product(theorem, factor)


def _pairs(block: Block) -> list[tuple[int, int]]:
    return [(i, j) for i in range(len(block.basis)) for j in range(i + 1)]


def _certified(
    goal: Formula, blocks: list[Block], zeros: list[Theorem], expanding: Expanding
) -> Theorem | None:
    """A tight inequality has only singular certificates, so each round drops their kernels."""
    for _ in range(4):
        unknowns = sum(len(_pairs(block)) for block in blocks) + len(zeros)
        if not 0 < unknowns <= _MOST_UNKNOWNS or any(len(b.basis) > _LARGEST_BLOCK for b in blocks):
            return None
        columns = [b.entry(i, j) * (1 + (i != j)) for b in blocks for i, j in _pairs(b)]
        columns = [expanding.value(p) for p in (*columns, *(each.zero for each in zeros))]
        guess = _solved(goal, columns, blocks)
        if guess is None:
            return None
        for digits in (2, 5, 9):
            exact = _rounded(goal, columns, guess, digits)
            if exact is not None and (parts := _as_squares(blocks, exact)) is not None:
                parts += zip(exact[len(exact) - len(zeros) :], zeros, strict=True)
                return combine(Fact(goal), *((c, expanding(each)) for c, each in parts if c))
        floor = 1e-6 * max(1e-9, np.abs(guess).max())
        matrices = _matrices(blocks, guess.tolist())
        smaller = [
            _without_kernel(b, np.array(q), floor) for b, q in zip(blocks, matrices, strict=True)
        ]
        if smaller == blocks:
            return None
        blocks = [block for block in smaller if block.basis]
    return None


def _matrices(blocks: list[Block], values: list[Any]) -> list[Any]:
    found, entries = [], iter(values)
    for block in blocks:
        matrix = [[0] * len(block.basis) for _ in block.basis]
        for i, j in _pairs(block):
            matrix[i][j] = matrix[j][i] = next(entries)
        found.append(matrix)
    return found


def _equations(goal: Formula, columns: list[Formula]) -> list[list[Any]]:
    """A row for each term: its coefficient in each column, and last in the goal."""
    support = dict.fromkeys(m for p in (goal, *columns) for m in p.terms)
    spend(len(support) * len(columns) // 50)
    return [[p.terms.get(monomial, 0) for p in (*columns, goal)] for monomial in support]


def _solved(goal: Formula, columns: list[Formula], blocks: list[Block]) -> Any:
    """An interior-point method without an objective ends where the ranks are greatest."""
    if not set(goal.terms) <= {monomial for p in columns for monomial in p.terms}:
        return None
    import clarabel
    from scipy import sparse

    spend(1000 + 20 * len(columns))
    system, count = np.array(_equations(goal, columns), dtype=float), len(columns)
    system /= np.abs(system).max(axis=1, keepdims=True)
    scales = [1.0 if i == j else 2**0.5 for block in blocks for i, j in _pairs(block)]
    rows = sparse.vstack([system[:, :-1], -sparse.diags(scales, shape=(len(scales), count))], "csc")
    cones = [clarabel.ZeroConeT(len(system))]
    for size in (len(block.basis) for block in blocks):
        cones.append(clarabel.PSDTriangleConeT(size) if size > 1 else clarabel.NonnegativeConeT(1))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, 60, 1
    sides, flat = np.r_[system[:, -1], np.zeros(len(scales))], sparse.csc_matrix((count, count))
    found = clarabel.DefaultSolver(flat, np.zeros(count), rows, sides, cones, settings).solve()
    return np.array(found.x) if "Solved" in str(found.status) else None


def _rounded(goal: Formula, columns: list[Formula], guess: Any, digits: int) -> Any:
    """Round the unknowns that the equations leave free, and solve for the largest ones exactly."""
    order = np.argsort(-np.abs(guess), kind="stable").tolist()
    rows = [[row[k] for k in (*order, -1)] for row in _equations(goal, columns)]
    reduced, rank = fmpq_mat(rows).rref()
    scale = fmpq(10) ** (digits - int(np.log10(max(1e-30, np.abs(guess).max()))))
    values = [round(guess[k] * float(scale)) / scale for k in order]
    for row in reduced.tolist()[:rank]:
        entries = {k: c for k, c in enumerate(row) if c != 0}
        pivot, target = min(entries), entries.pop(len(order), fmpq(0))
        if pivot == len(order):
            return None
        values[pivot] = target - sum(c * values[k] for k, c in entries.items() if k != pivot)
    return [value for _, value in sorted(zip(order, values, strict=True))]


def _without_kernel(block: Block, matrix: Any, floor: float) -> Block:
    """The block on the range of its `matrix`, whose basis is guessed to be simple fractions."""
    from scipy.linalg import qr

    sizes, vectors = np.linalg.eigh(matrix)
    kept = vectors[:, sizes > max(floor, 1e-5 * sizes[-1])].T
    if len(kept) in (0, len(matrix)):
        return block if len(kept) else block._replace(basis=[])
    pivots = qr(kept, pivoting=True)[2][: len(kept)]
    rows = np.linalg.solve(kept[:, pivots], kept)
    basis = [added(p * _simple(c) for p, c in zip(block.basis, row, strict=True)) for row in rows]
    return block._replace(basis=basis)


def _simple(value: float) -> fmpq:
    options = (Fraction(value).limit_denominator(most) for most in (1, 4, 12, 40, 200, 5000))
    return fmpq(*next(each for each in options if abs(each - value) < 3e-4).as_integer_ratio())


def _as_squares(blocks: list[Block], values: list[fmpq]) -> Weighted | None:
    """By symmetric elimination. None if a matrix is not semidefinite."""
    found = []
    for block, matrix in zip(blocks, _matrices(blocks, values), strict=True):
        for n, (pivot, top) in enumerate(_pivots(matrix)):
            if pivot < 0 or (pivot == 0 and any(top)):
                return None
            if pivot:
                later = (p * (c / pivot) for p, c in zip(block.basis[n + 1 :], top, strict=True))
                found.append((pivot, block, added([block.basis[n], *later])))
    return [(pivot, block.square_of(p)) for pivot, block, p in found]


def _pivots(matrix: list[list[fmpq]]) -> Iterator[tuple[fmpq, list[fmpq]]]:
    while matrix:
        (pivot, *top), *rest = matrix
        yield pivot, top
        matrix = [
            [c - (first * above / pivot if pivot else 0) for c, above in zip(row, top, strict=True)]
            for first, *row in rest
        ]
