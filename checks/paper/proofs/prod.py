"""Lemma 8: the regret of Optimistic-Adapt-ML-Prod."""

from math import inf
from typing import Any

import numpy as np

from checks import Chain, Equality, Inequality, Real, Reals, assume, because, claim
from checks.bounds.parts import prod_constants, prod_potential
from checks.paper.proofs.algorithms import ProdUpdate
from checks.paper.proofs.common import (
    ANY,
    POSITIVE,
    SIZE,
    N,
    T,
    inner,
    result,
    telescope,
    term_of_sum,
)
from unigrad.arrays import Array

LOG_N, UNIT, RATE = Real(0.69, inf), Real(0, 1), Real(0, 0.125, open="low")
ROWS = Reals((T, N))


@claim("prod/power", w=ANY, n=SIZE, delta=SIZE)
def power(w: float, n: float, delta: float) -> Inequality:
    """What W gains when it is raised to the power 1/(1 + δ), by two tangents of exp."""
    because(Inequality(1 + delta * (w + n), np.exp(delta * (w + n))))
    because(Inequality(-(w + n), np.exp(-(w + n) - 1)))
    return Inequality(np.exp(w), np.exp(w + delta * (w + n)) + delta * np.exp(-n - 1))


@claim("prod/potential", w=ANY, new=ANY, y=ANY, x=Real(-0.5, 0.5), n=SIZE, delta=SIZE)
def potential(w: float, new: float, y: float, x: float, n: float, delta: float) -> Inequality:
    """One expert's W in one round, where y = εm, x = ε(r − m) and 1 + δ = ε_old / ε_new."""
    assume(new + delta * (new + n) <= w + y + np.log(1 + x))
    because(power(new, n, delta), Inequality(np.exp(y) * (1 - y), 1))
    because(Inequality(np.exp(new + delta * (new + n)), np.exp(w + y) * (1 + x)))
    return Inequality(np.exp(new), np.exp(w) + np.exp(w + y) * (x + y) + delta * np.exp(-n - 1))


@claim("prod/rate", V=SIZE, n=LOG_N, eps=POSITIVE)
def _rate(V: float, n: float, eps: float) -> list[Inequality]:
    """Eq. (4.7) without its root."""
    assume(eps == 1 / np.sqrt(np.maximum(64, V / n)))
    return [Inequality(eps, 0.125), *Equality(eps**2 * np.maximum(64 * n, V), n)]


@claim("prod/rates", V=SIZE, a=UNIT, n=LOG_N, eps=RATE, new=RATE)
def rates(V: float, a: float, n: float, eps: float, new: float) -> list[Inequality]:
    """Eq. (4.7), before and after a round that adds a to V. Each rate minimises εV + n/ε."""
    assume([eps**2 * np.maximum(64 * n, V) == n, new**2 * np.maximum(64 * n, V + a) == n])
    because(Inequality(new, eps), Inequality(eps**2 * n, new**2 * (n + eps**2 * a)))
    because(Inequality(eps * V + n / eps, new * V + n / new))
    return [
        Inequality(new, eps),
        Inequality(2 * n * (eps / new - 1), eps**2 * a),
        Inequality(eps * a, new * (V + a - 1) + n / new - eps * (V - 1) - n / eps),
    ]


@claim("prod/logarithms", x=Real(-0.125, 0.125), delta=Real(0, 0.0114))
def logarithms(x: float, delta: float) -> list[Inequality]:
    return [
        Inequality(x - 0.55 * x**2, np.log(1 + x)),
        Inequality(delta, 1.006 * np.log(1 + delta)),
    ]


@claim(
    "prod/round", w=ANY, V=SIZE, eps=RATE, r=ANY, m=ANY, n=LOG_N, new_w=ANY, new_V=SIZE, new=RATE
)
def one_round(
    w: float,
    V: float,
    eps: float,
    r: float,
    m: float,
    n: float,
    new_w: float,
    new_V: float,
    new: float,
) -> list[Inequality]:
    """For one expert: what W gains, and what the regret does."""
    a, x, delta = (r - m) ** 2, eps * (r - m), eps / new - 1
    assume([a <= 1, new_V == V + a, new_w == (w + eps * r - eps**2 * a) * new / eps])
    assume([eps**2 * np.maximum(64 * n, V) == n, new**2 * np.maximum(64 * n, new_V) == n])
    because(rates(V, a, n, eps, new), Chain(-0.125, x, 0.125), Chain(0, delta, 0.0114))
    because(logarithms(x, delta), potential(w, new_w, eps * m, x, 0.9 * n, delta))
    because(Inequality(delta, 1.006 * (np.log(eps) - np.log(new))))
    growth = 1.006 * np.exp(-0.9 * n - 1) * (np.log(eps) - np.log(new))
    return [
        Inequality(np.exp(new_w), np.exp(w) + eps * np.exp(w + eps * m) * r + growth),
        Inequality(r, _credit(new_w, new_V, new, n) - _credit(w, V, eps, n)),
    ]


def _credit(w: Any, V: Any, eps: Any, n: Any) -> Any:
    return (w + n) / eps + eps * (V - 1)


@claim("prod/balance", mass=Reals(N), total=POSITIVE, p=Reals(N), loss=Reals(N))
def balance(mass: Array, total: float, p: Array, loss: Array) -> Equality:
    """All that is used of the weights."""
    assume([total == mass.sum(), p == mass / total])
    because(Equality(mass * loss, p * loss * total), Equality(mass @ loss, p @ loss * total))
    return Equality(mass @ (p @ loss - loss), 0)


@claim("prod/fall", eps=RATE, top=POSITIVE)
def _fall(eps: float, top: float) -> Chain:
    assume(64 * eps**2 * top >= 1)
    because(Inequality(0, np.log(64 * eps**2 * top)))
    return Chain(0, -2 * np.log(8) - 2 * np.log(eps), np.log(top))


@claim("prod/last-rate", V=SIZE, eps=RATE, n=LOG_N, N=POSITIVE, T=SIZE)
def last_rate(V: float, eps: float, n: float, N: float, T: float) -> Inequality:
    """All that one of N experts has gained."""
    assume([eps**2 * np.maximum(64 * n, V) == n, V <= T, np.log(N) == n])
    fall, top = -np.log(8) - np.log(eps), np.maximum(1, T / (64 * n))
    because(Inequality(1, 64 * eps**2 * top), _fall(eps, top))
    because(Inequality(N * np.exp(-0.9 * n), np.exp(n / 10)))
    because(Inequality(0.503 * np.exp(-0.9 * n - 1), 0.186 * np.exp(n / 10) / N))
    return Inequality(1.006 * np.exp(-0.9 * n - 1) * fall, (prod_potential(n, T) - 1) / N)


@claim("prod/end", w=ANY, V=SIZE, eps=RATE, n=LOG_N, most=Real(1, inf))
def last_credit(w: float, V: float, eps: float, n: float, most: float) -> Inequality:
    assume([eps**2 * np.maximum(64 * n, V) == n, np.exp(w) <= most])
    k, ratio = np.log(most), np.sqrt(V) / np.sqrt(n)
    because(Inequality(w, k), Inequality(1 / eps, 8 + ratio), Inequality(eps * V, n * ratio))
    because(
        Inequality((w + n) / eps, (k + n) / eps), Inequality((k + n) / eps, (k + n) * (8 + ratio))
    )
    return Inequality(_credit(w, V, eps, n), (k + n) * (8 + ratio) + n * ratio)


@claim(*result("lem:optimistic-mlprod/proof"), loss=ROWS, m=ROWS)
def lemma_8(loss: Array, m: Array) -> Inequality:
    """With the square in Eq. (4.5) and |r − m| ≤ 1, each regret is at most C√Σ(r − m)² + C′."""
    T, N = loss.shape
    p, r, w, V, eps = ProdUpdate(N).play(loss, m)
    p, r, n = p[1:], r[1:], np.log(N)
    assume((r - m) ** 2 <= 1)
    mass, most = eps[:-1] * np.exp(w[:-1] + eps[:-1] * m), prod_potential(n, T)
    left = np.sum(np.exp(w) + 1.006 * np.exp(-0.9 * n - 1) * np.log(eps), axis=1)
    because(Inequality(0.69, n), Equality(eps, ProdUpdate(N).rate(V)), _rate(V, n, eps))
    because(one_round(w[:-1], V[:-1], eps[:-1], r, m, n, w[1:], V[1:], eps[1:]))
    because(balance(mass, mass.sum(axis=1), p, loss), Equality(r, inner(p, loss)[:, None] - loss))
    because(Equality(mass * r, mass * (inner(p, loss)[:, None] - loss)))
    because(Inequality(left[1:], left[:-1]))
    because(Inequality(V, np.arange(T + 1)[:, None]), last_rate(V[-1], eps[-1], n, N, T))
    because(telescope(left), Inequality(np.exp(w[-1]).sum(), most))
    because(term_of_sum(np.exp(w[-1])), last_credit(w[-1], V[-1], eps[-1], n, most))
    because(telescope(_credit(w, V, eps, n).T), Equality(V[-1], np.sum((r - m) ** 2, axis=0)))
    first, second = prod_constants(N, T)
    return Inequality(r.sum(axis=0), first * np.sqrt(np.sum((r - m) ** 2, axis=0)) + second)
