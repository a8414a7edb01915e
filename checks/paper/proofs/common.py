"""The ranges, notation and small facts that all the proofs share."""

from math import inf
from typing import Any

import numpy as np

from checks import About, Equality, Inequality, Integer, Real, Reals, Size, assume, because, claim
from checks.bounds.parts import absorb_log, absorb_root
from checks.library import squared
from checks.paper.statements import about
from unigrad.arrays import Array

d, T, N = Size(1, searched=2), Size(1, searched=4), Size(2, searched=3)
TIMES = Size(2)
"""T + 1, the length of what a recurrence returns."""
ANY, SIZE, POSITIVE = Real(-inf, inf), Real(0, inf), Real(0, inf, open=True)
VECTOR, VECTORS = Reals(d), Reals((T, d))


def result(name: str, **fields: Any) -> tuple[str, About]:
    """For a claim of the catalogue. Its search is short, since the proof decides."""
    return about(name, kind="proof", expected="proved", cases=(60, 2000), prove=True, **fields)


def inner(a: Array, b: Array) -> Any:
    return np.sum(a * b, axis=-1)


def moves(sequence: Array) -> Any:
    """‖v_t − v_{t−1}‖² for t = 2 … T."""
    return squared(sequence[1:] - sequence[:-1])


@claim("telescope", potential=Reals(T))
def telescope(potential: Array) -> Equality:
    return Equality(np.sum(potential[1:] - potential[:-1]), potential[-1] - potential[0])


@claim("ends", a=Reals(T))
def ends(a: Array) -> list[Inequality]:
    """A sum is its first or its last term, and the others."""
    return Equality(a.sum(), a[0] + a[1:].sum()) + Equality(a.sum(), a[:-1].sum() + a[-1])


@claim("term", a=Reals(T, 0, inf))
def term_of_sum(a: Array) -> Inequality:
    return Inequality(a, a.sum())


@claim("parts", a=Reals(T), k=Integer(0, inf))
def in_two(a: Array, k: int) -> Equality:
    assume(k <= len(a))
    return Equality(a.sum(), a[:k].sum() + a[k:].sum())


@claim("scale", a=ANY, b=ANY, factor=SIZE)
def scale(a: float, b: float, factor: float) -> Inequality:
    assume(a <= b)
    return Inequality(factor * a, factor * b)


@claim("product", g=VECTOR, v=VECTOR, most=SIZE)
def product(g: Array, v: Array, most: float) -> Inequality:
    """By the Cauchy-Schwarz inequality."""
    assume(squared(g) <= most)
    return Inequality((g @ v) ** 2, most * squared(v))


@claim("absorb/root", k=SIZE, value=SIZE, inside=SIZE, Z=SIZE, cost=SIZE)
def root_absorbed(k: float, value: float, inside: float, Z: float, cost: float) -> Inequality:
    assume(value <= inside + cost * Z)
    because(Inequality(np.sqrt(value), np.sqrt(inside) + np.sqrt(cost) * np.sqrt(Z)))
    because(Inequality(k * np.sqrt(cost) * np.sqrt(Z), Z + k**2 * cost / 4))
    return Inequality(k * np.sqrt(value), absorb_root(k, inside, cost) + Z)


@claim("absorb/log", k=POSITIVE, value=SIZE, inside=SIZE, width=POSITIVE, Z=SIZE, cost=SIZE)
def log_absorbed(
    k: float, value: float, inside: float, width: float, Z: float, cost: float
) -> Inequality:
    assume(value <= inside + cost * Z)
    top, below = np.maximum(1 + inside / width, k * cost / width), 1 + value / width
    because(Inequality(below, top + top * Z / k))
    because(Inequality(np.log(below), np.log(top) + below / top - 1))
    because(Inequality(below / top, 1 + Z / k), Inequality(np.log(below), np.log(top) + Z / k))
    return Inequality(k * np.log(below), absorb_log(k, inside, width, cost) + Z)
