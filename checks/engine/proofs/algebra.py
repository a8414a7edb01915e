"""Proof by algebra: show that `rhs - lhs` is a polynomial that cannot be negative."""

import math
from typing import Any

from sympy import QQ, Poly
from sympy.polys.matrices import DomainMatrix

from checks.engine.inputs.built import Built
from checks.engine.numbers.arithmetic import scalar_sides
from checks.engine.numbers.evaluation import Evaluation, running, spend
from checks.engine.proofs.symbols import RING, VARIABLES, Polynomial, Symbol, Variables, times


def by_algebra(space: Built, run: Evaluation) -> bool:
    """Whether the claim holds everywhere, even without its preconditions."""
    variables = Variables()
    token = VARIABLES.set(variables)
    try:
        run.kind = Symbol
        with running(run, 80):
            returned = space.whole_range(
                lambda kind, _: Symbol.ranging(kind.low, kind.high).typed(kind.python)
            )
            sides = scalar_sides(returned, Symbol)
            return all(_nonnegative((rhs - lhs).top, variables) for lhs, rhs in sides)
    finally:
        VARIABLES.reset(token)


def _nonnegative(p: Polynomial, variables: Variables) -> bool:
    spend(10 + len(p))
    if not p:
        return True
    degrees = {i: degree for i, degree in enumerate(p.degrees()) if degree > 0}
    if roots := [i for i in degrees if i in variables.squares]:
        return _without_root(p, max(roots), variables)
    return (
        _term_by_term(p, variables)
        or _semidefinite(p, list(degrees))
        or _bernstein(p, degrees, variables)
        or _without_squares(p, degrees, variables)
    )


def _without_root(p: Polynomial, root: int, variables: Variables) -> bool:
    """Write p as a + b √s, and compare a² with b² s."""
    square, parts = variables.squares[root], [RING.zero, RING.zero]
    for degree in range(p.degree(root) + 1):
        spend(len(p))
        part = p.coeff_wrt(root, degree)
        for _ in range(degree // 2):
            part = times(part, square)
        parts[degree % 2] += part
    a, b = parts
    plain_a, plain_b = _nonnegative(a, variables), _nonnegative(b, variables)
    if not b or plain_a == plain_b:
        return plain_a
    excess = times(a, a) - times(times(b, b), square)
    return _nonnegative(excess if plain_a else -excess, variables)


def _term_by_term(p: Polynomial, variables: Variables) -> bool:
    return all(
        coefficient > 0 and all(variables.ranges[i][0] >= 0 for i, n in enumerate(powers) if n % 2)
        for powers, coefficient in p.items()
    )


def _semidefinite(p: Polynomial, used: list[int]) -> bool:
    """A quadratic has no negative value if its matrix has no negative eigenvalue."""
    if any(sum(powers) > 2 for powers in p):
        return False
    size = len(used) + 1
    spend(size**3)
    rows: Any = [[QQ(0)] * size for _ in range(size)]
    for powers, coefficient in p.items():
        i, j, *_ = [k for k, index in enumerate(used) for _ in range(powers[index])] + [-1, -1]
        rows[i][j] += coefficient
        rows[j][i] += coefficient
    characteristic = DomainMatrix(rows, (size, size), QQ).charpoly()
    return all((-1) ** k * coefficient >= 0 for k, coefficient in enumerate(characteristic))


def _bernstein(p: Polynomial, degrees: dict[int, int], variables: Variables) -> bool:
    """Substitute x = (low + high t) / (1 + t), which t ≥ 0 takes over the range, and read signs."""
    if math.prod(degree + 1 for degree in degrees.values()) > 500:
        return False
    for i, degree in degrees.items():
        (low, high), t, total = variables.ranges[i], RING.gens[i], RING.zero
        for k in range(degree + 1):
            part = p.coeff_wrt(i, k)
            for factor in [t * high + low] * k + [t + 1] * (degree - k):
                part = times(part, factor)
            total += part
        p = total
    return all(coefficient >= 0 for coefficient in p.values())


def _without_squares(p: Polynomial, degrees: dict[int, int], variables: Variables) -> bool:
    """Divide out the repeated factors. The size is limited, since SymPy's work is not counted."""
    if not 0 < len(degrees) <= 4 or len(p) > 40 or max(degrees.values()) > 8:
        return False
    spend(2000)
    constant, factors = Poly(p.as_expr(), domain=QQ).sqf_list()
    if all(count == 1 for _, count in factors):
        return False
    rest = RING(constant)
    for factor, count in factors:
        rest = times(rest, RING(factor.as_expr())) if count % 2 else rest
    return _nonnegative(rest, variables)
