"""Proves inequalities between the paper's constants for all G, D, L > 0, with SymPy.

The constants are maxima of polynomials. A maximum on the small side is split into cases, one a
branch; on the large side any branch will do, unless it is a divisor. What is left is shown to be a
quotient of polynomials with no negative coefficient.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

Pairs = list[tuple[Any, Any]]


class Numbers:
    """The operations that a list of requirements is written with, on numbers."""

    root_two: Any = 2**0.5

    def largest(self, *values: Any) -> Any:
        return max(values)

    def divisor(self, value: Any) -> Any:
        """Marks a maximum that only divides the small side, so that any branch may stand for it."""
        return value

    def exact(self, value: float) -> Any:
        """A constant that the product keeps as a float."""
        return value


class Symbols(Numbers):
    def __init__(self) -> None:
        import sympy

        self.root_two = sympy.Symbol("root_two", positive=True)
        self.split, self.free = sympy.Function("Largest"), sympy.Function("AtLeast")

    def largest(self, *values: Any) -> Any:
        return self.split(*(self.exact(v) if isinstance(v, float) else v for v in values))

    def divisor(self, value: Any) -> Any:
        return value.replace(self.split, self.free)

    def exact(self, value: float) -> Any:
        return Fraction(value)


def holds_for_all(requirements: Callable[[Any, Any, Any, Numbers], Pairs]) -> bool:
    """Whether small ≤ large for each pair. A maximum must not both raise and lower a side."""
    import sympy

    ops = Symbols()
    G, D, L = sympy.symbols("G D L", positive=True)
    pairs = requirements(G, D, L, ops)
    return all(_at_most(sympy.sympify(small), sympy.sympify(large), ops) for small, large in pairs)


def _outermost(expression: Any, function: Any) -> Any:
    import sympy

    return next((e for e in sympy.preorder_traversal(expression) if e.func == function), None)


def _at_most(small: Any, large: Any, ops: Symbols) -> bool:
    import sympy

    def with_branch(atom: Any, branch: Any) -> bool:
        return _at_most(small.xreplace({atom: branch}), large.xreplace({atom: branch}), ops)

    if (atom := _outermost(small, ops.free)) is not None:
        return any(with_branch(atom, branch) for branch in atom.args)
    if (atom := _outermost(small, ops.split)) is not None:
        return all(with_branch(atom, branch) for branch in atom.args)
    if (atom := _outermost(large, ops.split)) is not None:
        divides = sympy.denom(sympy.together(large)).has(atom)
        return (all if divides else any)(with_branch(atom, branch) for branch in atom.args)
    parts = sympy.fraction(sympy.together(large - small))
    symbols = sorted(large.free_symbols | small.free_symbols | {ops.root_two}, key=str)
    return all(min(sympy.Poly(part, *symbols).coeffs()) >= 0 for part in parts)
