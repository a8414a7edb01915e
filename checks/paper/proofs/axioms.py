"""The textbook facts that proofs take as known, as claims for the search to attack.

Each bears the words by which a verdict names it. None is proved, since that would be circular.
"""

from math import inf
from typing import Any

import numpy as np

from checks import (
    About,
    Convex,
    ConvexSet,
    Equality,
    Inequality,
    Real,
    Reals,
    Size,
    Symmetric,
    Weights,
    claim,
    library,
)
from checks.engine.proofs.kernel import axioms, calculus
from checks.library import squared
from checks.paper.proofs.cases import divergence
from checks.paper.proofs.common import POSITIVE, SIZE
from checks.paper.statements import about
from unigrad.arrays import Array

d, N = Size(1, searched=3), Size(1, searched=4)
VECTOR, METRIC = Reals(d), Symmetric(d, 0.01, 100, log=True)


def _axiom(name: str, words: str) -> tuple[str, About]:
    statement = f"Proofs take as known {words}."
    return about(f"outside/axiom/{name}", statement=statement, cases=(400, 8000), prove=False)


@claim(*_axiom("logarithm", axioms.LOGARITHM), u=POSITIVE, v=POSITIVE)
def logarithm(u: float, v: float) -> list[Inequality]:
    tangent = Inequality.of([v * np.log(u), v], [u, v * np.log(v)])
    return [
        tangent,
        Inequality(np.log(u), np.log(u + v)),
        *Equality(np.log(u * v), np.log(u) + np.log(v)),
    ]


@claim(*_axiom("cauchy-schwarz", axioms.CAUCHY_SCHWARZ), y=VECTOR, z=VECTOR, w=Reals(d, 0, inf))
def cauchy_schwarz(y: Array, z: Array, w: Array) -> Inequality:
    return Inequality((w @ (y * z)) ** 2, (w @ y**2) * (w @ z**2))


@claim(*_axiom("mean-value", calculus.MEAN_VALUE), slope=Reals(3), a=Real(-9, 9), h=Real(0, 9))
def mean_value(slope: Array, a: float, h: float) -> Inequality:
    """For the polynomials whose derivative is the square of a quadratic."""
    powers = np.arange(3)[:, None] + np.arange(3) + 1
    return Inequality(*(slope @ (z**powers / powers) @ slope for z in (a, a + h)))


@claim(
    *_axiom("projection", axioms.PROJECTION),
    X=ConvexSet(d, diameter=2),
    y=Reals(d, -9, 9),
    z=Reals(d, -9, 9),
    A=METRIC,
)
def projection(X: Any, y: Array, z: Array, A: Array) -> list[Inequality]:
    plain, slanted, z = X.project(y), X.project(y, A), X.project(z)
    accuracy = 1e-7 * (1 + np.abs(z).max()) ** 2  # of a projection in a metric
    return [
        Inequality((y - plain) @ z, (y - plain) @ plain),
        Inequality((y - slanted) @ A @ z, (y - slanted) @ A @ slanted, error=accuracy),
    ]


@claim(
    *_axiom("convex-set", axioms.CONVEX_SET),
    X=ConvexSet(d, diameter="D"),
    D=SIZE,
    y=Reals((N, d)),
    p=Weights(N),
)
def convex_set(X: Any, D: float, y: Array, p: Array) -> list[Inequality]:
    points = X.project(y)
    return [
        Inequality(squared(points - points[0]), D**2),
        *Equality(X.project(p @ points), p @ points),
    ]


@claim(
    *_axiom("interpolation", axioms.INTERPOLATION),
    f=Convex(d, smoothness="L", strong_convexity="lam"),
    L=POSITIVE,
    lam=SIZE,
    x=VECTOR,
    y=VECTOR,
)
def interpolation(f: Any, L: float, lam: float, x: Array, y: Array) -> list[Inequality]:
    """The last inequality is Descent, the hypothesis of Lemma 7's proof."""
    step, change, gap = x - y, f.grad(x) - f.grad(y), divergence(f, x, y)
    curved = squared(change) + lam * L * squared(step) - 2 * lam * change @ step
    return [
        Inequality(curved / 2, (L - lam) * gap),
        Inequality(lam / 2 * squared(step), gap),
        Inequality(gap, L / 2 * squared(step)),
    ]


@claim(*_axiom("definite", axioms.DEFINITE), A=METRIC, y=VECTOR, z=VECTOR)
def definite(A: Array, y: Array, z: Array) -> list[Inequality]:
    return [Inequality(0, y @ A @ y), *Equality(z @ A @ np.linalg.solve(A, y), z @ y)]


det1 = claim(*_axiom("det1", axioms.DET1), **library.det1.inputs)(library.det1.function)
det2 = claim(*_axiom("det2", axioms.DET2), **library.det2.inputs)(library.det2.function)
