"""Lemma 7, repaired: what smoothness near X gives."""

from typing import Any

from checks import Convex, Inequality, assume, because, claim
from checks.library import squared
from checks.paper.proofs.cases import divergence
from checks.paper.proofs.common import POSITIVE, VECTOR, d, result
from unigrad.arrays import Array


@claim(*result("lem:smooth-relax/proof"), f=Convex(d), x=VECTOR, y=VECTOR, G=POSITIVE, L=POSITIVE)
def lemma_7(f: Any, x: Array, y: Array, G: float, L: float) -> Inequality:
    """‖∇f(x) − ∇f(y)‖² ≤ (8L/3) D_f(y, x), for a convex f that is L-smooth within G/L of y.

    Smoothness enters as the axiom Descent, at one point z, and only if z is that close.
    """
    assume([squared(f.grad(x)) <= G**2, squared(f.grad(y)) <= G**2])
    change = f.grad(x) - f.grad(y)
    z = y + change / (2 * L)
    because(Inequality(squared(change), 4 * G**2), Inequality(squared(z - y), (G / L) ** 2))
    if squared(z - y) <= (G / L) ** 2:
        assume(divergence(f, z, y) <= L / 2 * squared(z - y))
    return Inequality(squared(change), 8 * L / 3 * divergence(f, y, x))
