"""Classical inequalities with sharp constants, for `benchmarks/inequalities.py`.

Each takes a factor `k` on its constant: it is true at `k = 1`, and false in its range at
`k = 1.001`. Those in `HELD_OUT` were not run while the search was being developed.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import hilbert
from scipy.special import erfc, gammaln

from checks import Claim, Inequality, Input, Integer, Real, Reals, Weights, assume, claim

Family = Callable[[float], Claim]
DEVELOPMENT: dict[str, Family] = {}
HELD_OUT: dict[str, Family] = {}
WIDE = Real(1e-3, 1e3, log=True)


def sharp(group: dict[str, Family], **inputs: Input) -> Callable[[Any], None]:
    def add(function: Any) -> None:
        name = function.__name__.replace("_", "-")
        group[name] = lambda k: claim(name, **inputs)(partial(function, k))

    return add


@sharp(DEVELOPMENT, x=Real(1e-6, 1e6, log=True), y=Real(1e-6, 1e6, log=True))
def am_gm(k: float, x: Any, y: Any) -> Inequality:
    return Inequality(k * np.sqrt(x * y), (x + y) / 2)


@sharp(DEVELOPMENT, x=Reals(20, 1e-3, 1e3, log=True))
def weighted_am_gm(k: float, x: Any) -> Inequality:
    """Scaled so that equality is off the diagonal."""
    terms = x * np.arange(1, 21)
    return Inequality(k * np.exp(np.log(terms).mean()), terms.mean())


@sharp(DEVELOPMENT, x=Reals(50, -1, 1), y=Reals(50, -1, 1))
def cauchy_schwarz(k: float, x: Any, y: Any) -> Inequality:
    return Inequality(k * (x @ y), np.linalg.norm(x) * np.linalg.norm(y))


@sharp(DEVELOPMENT, p=Weights(5), q=Weights(5))
def pinsker(k: float, p: Any, q: Any) -> Inequality:
    """Tight only as q tends to p."""
    return Inequality(k * np.abs(p - q).sum() ** 2 / 2, np.sum(p * np.log(p / q)))


@sharp(DEVELOPMENT, p=Real(0, 1), s=Real(-10, 10))
def hoeffding_lemma(k: float, p: Any, s: Any) -> Inequality:
    return Inequality(np.log(1 - p + p * np.exp(s)) - p * s, s**2 / (8 * k))


@sharp(DEVELOPMENT, x=Real(0, np.pi / 2))
def jordan(k: float, x: Any) -> Inequality:
    return Inequality(k * 2 * x / np.pi, np.sin(x))


@sharp(DEVELOPMENT, a=WIDE, b=WIDE, c=WIDE)
def nesbitt(k: float, a: Any, b: Any, c: Any) -> Inequality:
    return Inequality(k * 1.5, a / (b + c) + b / (a + c) + c / (a + b))


@sharp(DEVELOPMENT, a=Real(2, 1e3, log=True), b=Real(2, 1e3, log=True), p=Real(2.5, 6))
def young(k: float, a: Any, b: Any, p: Any) -> Inequality:
    """Tight along the curved ridge aᵖ = bᵠ."""
    q = p / (p - 1)
    return Inequality(k * a * b, a**p / p + b**q / q)


@sharp(DEVELOPMENT, x=Reals(30, -1, 1))
def wirtinger(k: float, x: Any) -> Inequality:
    steps = np.diff(np.concatenate([[0], x, [0]]))
    return Inequality(k * 4 * np.sin(np.pi / 62) ** 2 * (x @ x), steps @ steps)


@sharp(DEVELOPMENT, p=Weights(10), x=Reals(10, 1, 10))
def kantorovich(k: float, p: Any, x: Any) -> Inequality:
    return Inequality((p @ x) * (p @ (1 / x)), 121 / 40 / k)


@sharp(DEVELOPMENT, x=Reals(100, -5, 5))
def one_norm_by_two_norm(k: float, x: Any) -> Inequality:
    return Inequality(np.abs(x).sum(), 10 / k * np.linalg.norm(x))


@sharp(DEVELOPMENT, x=Reals(30, -20, 20))
def log_sum_exp(k: float, x: Any) -> Inequality:
    return Inequality(np.log(np.exp(x).sum()), x.max() + np.log(30) / k)


@sharp(DEVELOPMENT, p=Weights(100))
def entropy(k: float, p: Any) -> Inequality:
    return Inequality(-np.sum(p * np.log(p)), np.log(100) / k)


@sharp(DEVELOPMENT, x=Real(-0.5, 1))
def prod_logarithm(k: float, x: Any) -> Inequality:
    return Inequality(x - (4 * np.log(2) - 2) / k * x**2, np.log1p(x))


@sharp(DEVELOPMENT, x=Reals(40, 0, 1))
def popoviciu(k: float, x: Any) -> Inequality:
    return Inequality(np.mean((x - x.mean()) ** 2), (x.max() - x.min()) ** 2 / (4 * k))


@sharp(DEVELOPMENT, x=WIDE, y=WIDE)
def logarithmic_mean(k: float, x: Any, y: Any) -> Inequality:
    """Tight only in the limit that the precondition leaves out."""
    assume(x > y)
    return Inequality(k * np.sqrt(x * y), (x - y) / np.log(x / y))


@sharp(HELD_OUT, x=Reals(10, 1e-2, 1e2, log=True), y=Reals(10, 1e-2, 1e2, log=True))
def hoelder(k: float, x: Any, y: Any) -> Inequality:
    return Inequality(k * (x @ y), np.sum(x**3) ** (1 / 3) * np.sum(y**1.5) ** (2 / 3))


@sharp(HELD_OUT, a=Real(0.1, 10), b=Real(0.1, 10), angle=Real(0, np.pi))
def weitzenboeck(k: float, a: Any, b: Any, angle: Any) -> Inequality:
    squares = 2 * (a**2 + b**2 - a * b * np.cos(angle))
    return Inequality(k * 2 * np.sqrt(3) * a * b * np.sin(angle), squares)


@sharp(HELD_OUT, x=Reals(25, -10, 10))
def samuelson(k: float, x: Any) -> Inequality:
    centred = x - x.mean()
    return Inequality(k * centred[7] ** 2, 24 * np.mean(centred**2))


_HILBERT = hilbert(60)
_HILBERT_NORM = np.linalg.eigvalsh(_HILBERT)[-1]


@sharp(HELD_OUT, x=Reals(60, 1e-4, 1e2, log=True))
def hilbert_form(k: float, x: Any) -> Inequality:
    return Inequality(x @ _HILBERT @ x, _HILBERT_NORM / k * (x @ x))


@sharp(HELD_OUT, a=Reals((4, 4), -1, 1))
def hadamard(k: float, a: Any) -> Inequality:
    """The determinant takes floats only."""
    return Inequality(k * np.linalg.det(a), np.prod(np.linalg.norm(a, axis=1)))


@sharp(HELD_OUT, n=Integer(1, 10**6))
def stirling(k: float, n: Any) -> Inequality:
    """Tight only as n grows."""
    return Inequality(np.log(k * np.sqrt(2 * np.pi)) + (n + 0.5) * np.log(n) - n, gammaln(n + 1))


@sharp(HELD_OUT, x=Reals(12, 0, 1), y=Reals(12, -2, 3))
def gruess(k: float, x: Any, y: Any) -> Inequality:
    return Inequality(np.mean(x * y) - x.mean() * y.mean(), 5 / (4 * k))


@sharp(HELD_OUT, x=Real(1e-2, 35, log=True))
def mills_ratio(k: float, x: Any) -> Inequality:
    """Tight only as x grows, where both sides are near 1e-268."""
    return Inequality(k * erfc(x / np.sqrt(2)) / 2, np.exp(-(x**2) / 2) / (x * np.sqrt(2 * np.pi)))


_SIGNS = 1 - 2 * (np.arange(64)[:, None] >> np.arange(6) & 1)


@sharp(HELD_OUT, a=Reals(6, -1, 1))
def khintchine(k: float, a: Any) -> Inequality:
    return Inequality(k * np.linalg.norm(a) / np.sqrt(2), np.abs(_SIGNS @ a).mean())


@sharp(HELD_OUT, x=Reals(8, 1e-3, 1e3, log=True))
def shapiro(k: float, x: Any) -> Inequality:
    return Inequality(k * 4, np.sum(x / (np.roll(x, -1) + np.roll(x, -2))))


@sharp(HELD_OUT, x=Reals(8, -10, 10), y=Reals(8, -10, 10))
def softmax_lipschitz(k: float, x: Any, y: Any) -> Inequality:
    """Tight only as y tends to x, with two entries far above the rest."""
    moved = np.exp(x) / np.exp(x).sum() - np.exp(y) / np.exp(y).sum()
    return Inequality(np.linalg.norm(moved), np.linalg.norm(x - y) / (2 * k))


@sharp(HELD_OUT, x=Real(1e-3, 1e3, log=True), n=Integer(2, 50))
def exponential_beats_powers(k: float, x: Any, n: Any) -> Inequality:
    """xⁿ e⁻ˣ ≤ (n/e)ⁿ, tight on a narrow ridge for each n."""
    return Inequality(k * (x / n) ** n * np.exp(n - x), 1)


_LARGEST_EIGENVALUE = np.cos(np.pi / 101)


@sharp(HELD_OUT, x=Reals(100, -1, 1))
def neighbour_products(k: float, x: Any) -> Inequality:
    return Inequality(x[1:] @ x[:-1], _LARGEST_EIGENVALUE / k * (x @ x))


@sharp(HELD_OUT, p=Weights(6), q=Weights(6))
def hellinger_by_divergence(k: float, p: Any, q: Any) -> Inequality:
    """Tight only where q puts a little weight on what p all but leaves out."""
    return Inequality(k * np.sum((np.sqrt(p) - np.sqrt(q)) ** 2), np.sum(p * np.log(p / q)))
