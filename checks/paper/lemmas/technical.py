"""The scalar lemmas of the last appendix."""

from typing import Any

import numpy as np

from checks import Inequality, Integer, Real, Reals, assume, claim
from checks.paper.statements import about
from unigrad.arrays import Array

WIDE = Real(1e-3, 1e3, log=True)


def _pool(c0: Any, halvings: int) -> list[Any]:
    """The steps from 1/(2C₀) down to 1/(2C₀T), with T = 2^halvings."""
    return [1 / (2 * c0 * 2**k) for k in range(halvings + 1)]


def _tuned(X: Any, Y: Any, c0: Any, halvings: int) -> Inequality:
    assume(c0 >= np.sqrt(X) / (2 * 2**halvings))
    best = min(np.log(Y / eta**2) / eta + eta * X for eta in _pool(c0, halvings))
    return Inequality.of(
        [best], [2 * c0 * np.log(4 * Y * c0**2), 4 * np.sqrt(X * np.log(4 * X * Y))]
    )


@claim(
    *about(
        "lem:tune-eta-1",
        expected="refuted",
        examples=({"X": 1, "Y": 0.25, "c0": 2, "halvings": 1},),
    ),
    X=WIDE,
    Y=WIDE,
    c0=WIDE,
    halvings=Integer(0, 12),
)
def tune_second_order(X: float, Y: float, c0: float, halvings: int) -> Inequality:
    assume(4 * X * Y >= 1)  # below this the bound is not a real number
    return _tuned(X, Y, c0, halvings)


@claim(*about("lem:tune-eta-1/repaired"), X=WIDE, Y=WIDE, c0=WIDE, halvings=Integer(0, 12))
def tune_second_order_repaired(X: float, Y: float, c0: float, halvings: int) -> Inequality:
    """Lemma 12 for a pool that halves, when 4XY ≥ e and 4YC₀² ≥ 1."""
    assume(np.exp(1.0) <= 4 * X * Y)
    assume(4 * Y * c0**2 >= 1)
    return _tuned(X, Y, c0, halvings)


@claim(
    *about(
        "lem:tune-eta-2",
        expected="refuted",
        examples=({"best": 4, "Y": 1, "c0": 1, "halvings": 1},),
    ),
    best=WIDE,
    Y=WIDE,
    c0=WIDE,
    halvings=Integer(0, 12),
)
def tune_to_target(best: float, Y: float, c0: float, halvings: int) -> Inequality:
    assume(c0 >= 1 / (2 * best * 2**halvings))
    least = min(np.log(Y / eta**2) / eta for eta in _pool(c0, halvings))
    bound = [2 * c0 * np.log(4 * Y * c0**2), 2 / best * np.log(4 * Y / best**2)]
    return Inequality.of([least], bound)


@claim(*about("lem:tune-eta-2/repaired"), best=WIDE, Y=WIDE, c0=WIDE, halvings=Integer(0, 12))
def tune_to_target_repaired(best: float, Y: float, c0: float, halvings: int) -> Inequality:
    """Lemma 13 with both logarithms cut off at 0, and with η ≤ η*, which the theorems need."""
    assume(c0 >= 1 / (2 * best * 2**halvings))
    allowed = [eta for eta in _pool(c0, halvings) if eta <= best]
    assume(len(allowed) > 0)
    least = min(np.log(Y / eta**2) / eta for eta in allowed)
    logs = np.log(max(4 * Y * c0**2, 1)), np.log(max(4 * Y / best**2, 1))
    return Inequality.of([least], [2 * c0 * logs[0], 2 / best * logs[1]])


@claim(*about("lem:sum"), a=Reals(Integer(1, 40), 1e-6, 1e3, log=True), b=WIDE)
def harmonic_sum(a: Array, b: float) -> Inequality:
    rounds = np.arange(1, a.size + 1)
    bound = a.max() / b * (1 + np.log(np.ceil(b * a.sum()))) + 1 / b**2
    return Inequality(np.sum(a / (b * rounds)), bound)


@claim(
    *about("lem:ln-de"),
    a=Real(1, 1e6, log=True),
    b=Real(1e-6, 1e6, log=True),
    C=Real(1, 1e6, log=True),
)
def split_logarithm(a: float, b: float, C: float) -> Inequality:
    return Inequality(np.log(a + b), np.log(C * a) + b / C)


@claim(*about("lem:small-loss-log"), a=WIDE, b=WIDE, c=WIDE, x=WIDE, slack=Real(0, 10))
def small_loss_log(a: float, b: float, c: float, x: float, slack: float) -> Inequality:
    d = x - a * np.log(b * x + c) + slack  # every d that meets the premise
    assume(d > 0)
    inside = 2 * a * b * (np.log(2 * a * b) - 1) + 2 * b * d + 2 * c
    return Inequality.of([x, -d], [a * np.log(inside)])


@claim(*about("lem:small-loss-sqrt"), a=WIDE, b=WIDE, x=WIDE, slack=Real(0, 10))
def small_loss_root(a: float, b: float, x: float, slack: float) -> Inequality:
    y = x - np.sqrt(a * x) - b + slack  # every y that meets the premise
    assume(y > 0)
    return Inequality(np.sqrt(a * x) + b - slack, np.sqrt(a * y + a * b) + a + b)


@claim(*about("lem:AM-GM"), x=WIDE, y=WIDE, a=WIDE)
def am_gm(x: float, y: float, a: float) -> Inequality:
    return Inequality(np.sqrt(x * y), a * x / 2 + y / (2 * a))


@claim(*about("eq:FT cvx"), x=WIDE, b=WIDE, e=WIDE, c=Real(1e-3, 0.999), slack=Real(0, 10))
def solve_for_small_loss(x: float, b: float, e: float, c: float, slack: float) -> Inequality:
    """x − d ≤ c(x − b) + e implies x − d ≤ (c(d − b) + e)/(1 − c), for 0 < c < 1."""
    d = x - c * (x - b) - e + slack
    assume(d >= 0)
    return Inequality.of([x, -d], [c * d / (1 - c), -c * b / (1 - c), e / (1 - c)])
