"""False matrix inequalities that are equalities at d = 1, at A = B, or if the matrices commute."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import expm

from checks import (
    About,
    Claim,
    InBall,
    Inequality,
    Input,
    Loewner,
    Reals,
    Size,
    Symmetric,
    claim,
)

DEVELOPMENT: dict[str, Claim] = {}
HELD_OUT: dict[str, Claim] = {}

D = Size(1)
SMALL = Size(1, 4)
ANY, PSD = Symmetric(D), Symmetric(D, 0)
BOUNDED, NARROW = Symmetric(D, -2, 2), Symmetric(D, 1, 2)
ENTRIES = Reals((SMALL, SMALL), -1, 1)


def member(group: dict[str, Claim], **inputs: Input) -> Callable[[Callable[..., Any]], Claim]:
    def add(function: Callable[..., Any]) -> Claim:
        name = function.__name__.replace("_", "-")
        group[name] = claim(name, About(prove=False), **inputs)(function)
        return group[name]

    return add


def applied(function: Callable[..., Any], A: Any) -> Any:
    values, vectors = np.linalg.eigh(A)
    return vectors * function(values) @ vectors.T


def power(A: Any, p: float) -> Any:
    return applied(lambda values: abs(values) ** p, A)


@member(DEVELOPMENT, A=PSD, P=PSD)
def square_is_monotone(A: Any, P: Any) -> Inequality:
    return Loewner(A @ A, (A + P) @ (A + P))


@member(DEVELOPMENT, A=ANY, P=PSD)
def exp_is_monotone(A: Any, P: Any) -> Inequality:
    return Loewner(expm(A), expm(A + P))


@member(DEVELOPMENT, X=ENTRIES, Y=ENTRIES, v=Reals(SMALL, -1, 1))
def exp_is_monotone_by_entries(X: Any, Y: Any, v: Any) -> Inequality:
    A = X @ X.T
    return Inequality(v @ expm(A) @ v, v @ expm(A + Y @ Y.T) @ v)


@member(DEVELOPMENT, A=PSD, P=PSD, v=Reals(D))
def power_is_monotone_by_forms(A: Any, P: Any, v: Any) -> Inequality:
    return Inequality(v @ power(A, 1.2) @ v, v @ power(A + P, 1.2) @ v)


@member(DEVELOPMENT, A=BOUNDED, B=BOUNDED, C=BOUNDED)
def golden_thompson_for_three(A: Any, B: Any, C: Any) -> Inequality:
    return Inequality(np.trace(expm(A + B + C)), abs(np.trace(expm(A) @ expm(B) @ expm(C))))


@member(DEVELOPMENT, X=ENTRIES, Y=ENTRIES, Z=ENTRIES)
def golden_thompson_by_entries(X: Any, Y: Any, Z: Any) -> Inequality:
    A, B, C = ((M + M.T) / 2 for M in (X, Y, Z))
    return Inequality(np.trace(expm(A + B + C)), abs(np.trace(expm(A) @ expm(B) @ expm(C))))


@member(DEVELOPMENT, A=PSD, B=PSD)
def cube_is_convex(A: Any, B: Any) -> Inequality:
    return Loewner(power((A + B) / 2, 3), (power(A, 3) + power(B, 3)) / 2)


@member(DEVELOPMENT, A=ANY, B=ANY)
def modulus_is_a_contraction(A: Any, B: Any) -> Inequality:
    return Inequality(np.linalg.norm(power(A, 1) - power(B, 1), 2), np.linalg.norm(A - B, 2))


@member(DEVELOPMENT, A=NARROW, B=NARROW, v=InBall(D))
def cube_is_convex_by_forms(A: Any, B: Any, v: Any) -> Inequality:
    return Inequality(v @ power((A + B) / 2, 3) @ v, v @ (power(A, 3) + power(B, 3)) @ v / 2)


@member(DEVELOPMENT, A=PSD, B=PSD, v=Reals(D))
def power_barely_above_two_is_convex(A: Any, B: Any, v: Any) -> Inequality:
    mean = (power(A, 2.05) + power(B, 2.05)) / 2
    return Inequality(v @ power((A + B) / 2, 2.05) @ v, v @ mean @ v)


@member(DEVELOPMENT, A=PSD, B=PSD)
def trace_of_a_word(A: Any, B: Any) -> Inequality:
    """Plevnik found a violation by 0.6% with 3 × 3 matrices."""
    A4, B4 = (np.linalg.matrix_power(M, 4) for M in (A, B))
    return Inequality(np.trace(A4 @ B @ A @ B4), np.trace(A4 @ A @ B @ B4))


@member(HELD_OUT, A=NARROW, B=NARROW, v=InBall(D))
def exp_is_convex_by_forms(A: Any, B: Any, v: Any) -> Inequality:
    return Inequality(v @ expm((A + B) / 2) @ v, v @ (expm(A) + expm(B)) @ v / 2)


@member(HELD_OUT, A=NARROW, B=NARROW, v=InBall(D))
def inverse_square_is_convex(A: Any, B: Any, v: Any) -> Inequality:
    return Inequality(v @ power((A + B) / 2, -2) @ v, v @ (power(A, -2) + power(B, -2)) @ v / 2)


@member(HELD_OUT, A=NARROW, P=Symmetric(D, 0, 1), v=InBall(D))
def square_is_monotone_by_forms(A: Any, P: Any, v: Any) -> Inequality:
    return Inequality(v @ A @ A @ v, v @ (A + P) @ (A + P) @ v)


@member(HELD_OUT, A=BOUNDED, B=BOUNDED)
def exp_is_convex(A: Any, B: Any) -> Inequality:
    return Loewner(expm((A + B) / 2), (expm(A) + expm(B)) / 2)


@member(HELD_OUT, A=ANY, B=ANY, C=ANY)
def golden_thompson_symmetrised(A: Any, B: Any, C: Any) -> Inequality:
    half = expm(B / 2)
    return Inequality(np.trace(expm(A + B + C)), np.trace(expm(A) @ half @ expm(C) @ half))


@member(HELD_OUT, A=ANY, B=ANY, v=Reals(D))
def modulus_is_subadditive(A: Any, B: Any, v: Any) -> Inequality:
    return Inequality(v @ power(A + B, 1) @ v, v @ (power(A, 1) + power(B, 1)) @ v)


@member(HELD_OUT, A=PSD, P=PSD)
def power_just_above_one_is_monotone(A: Any, P: Any) -> Inequality:
    return Loewner(power(A, 1.02), power(A + P, 1.02))


@member(HELD_OUT, A=PSD, B=PSD, v=Reals(D))
def power_just_above_two_is_convex(A: Any, B: Any, v: Any) -> Inequality:
    return Inequality(v @ power((A + B) / 2, 2.2) @ v, v @ (power(A, 2.2) + power(B, 2.2)) @ v / 2)


@member(HELD_OUT, X=ENTRIES, Y=ENTRIES, v=Reals(SMALL, -1, 1))
def tanh_is_monotone(X: Any, Y: Any, v: Any) -> Inequality:
    A = X @ X.T
    return Inequality(v @ applied(np.tanh, A) @ v, v @ applied(np.tanh, A + Y @ Y.T) @ v)


@member(HELD_OUT, A=PSD, B=PSD)
def root_of_a_sum(A: Any, B: Any) -> Inequality:
    return Loewner(power(A + B, 0.5), power(A, 0.5) + power(B, 0.5))


@member(HELD_OUT, X=ENTRIES, Y=ENTRIES)
def squared_inverse_is_antitone(X: Any, Y: Any) -> Inequality:
    A = np.eye(len(X)) + X @ X.T
    return Inequality(np.linalg.norm(A @ np.linalg.inv(A + Y @ Y.T), 2), 1)
