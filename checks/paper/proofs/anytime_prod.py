"""Lemma 9: the regret of Prod when experts join late. The steps are those of Lemma 8."""

from math import e, inf
from typing import Any

import numpy as np

from checks import Chain, Equality, Inequality, Real, Reals, assume, because, claim
from checks.paper.proofs.algorithms import GrowingProdUpdate
from checks.paper.proofs.common import (
    ANY,
    POSITIVE,
    SIZE,
    N,
    ends,
    inner,
    result,
    telescope,
    term_of_sum,
)
from checks.paper.proofs.prod import ROWS, UNIT, balance, potential
from unigrad.arrays import Array


def _credit(w: Any, eps: Any) -> Any:
    return w / eps + 2 / eps - eps


@claim("anytime-prod/rates", V=SIZE, a=UNIT, eps=POSITIVE, new=POSITIVE)
def rates(V: float, a: float, eps: float, new: float) -> list[Inequality]:
    """Eq. (6.12), before and after a round that adds a to V."""
    assume([eps**2 * (5 + V) == 1, new**2 * (5 + V + a) == 1])
    because(Inequality(new, eps), Inequality(2 * (eps / new - 1), a / (5 + V)))
    because(Inequality(a / (5 + V), a / (4 + V + a)))
    because(Inequality(a / (4 + V + a), np.log(4 + V + a) - np.log(4 + V)))
    return [
        *Chain(new, eps, 0.5),
        Inequality(2 * (eps / new - 1), np.log(4 + V + a) - np.log(4 + V)),
        Inequality(eps * a, 2 / new - new - 2 / eps + eps),
    ]


@claim("anytime-prod/logarithm", x=Real(-0.5, 0.5))
def logarithm(x: float) -> Inequality:
    return Inequality(x - x**2, np.log(1 + x))


@claim(
    "anytime-prod/round",
    w=ANY,
    V=SIZE,
    eps=POSITIVE,
    r=ANY,
    m=ANY,
    new_w=ANY,
    new_V=SIZE,
    new=POSITIVE,
)
def one_round(
    w: float, V: float, eps: float, r: float, m: float, new_w: float, new_V: float, new: float
) -> list[Inequality]:
    a, x = (r - m) ** 2, eps * (r - m)
    assume([a <= 1, new_V == V + a, new_w == (w + eps * r - eps**2 * a) * new / eps])
    assume([eps**2 * (5 + V) == 1, new**2 * (5 + new_V) == 1])
    because(rates(V, a, eps, new), Chain(-0.5, x, 0.5), logarithm(x))
    because(potential(w, new_w, eps * m, x, 0, eps / new - 1))
    growth = (np.log(4 + new_V) - np.log(4 + V)) / (2 * e)
    because(Inequality(2 * (eps / new - 1), np.log(4 + new_V) - np.log(4 + V)))
    return [
        Inequality(np.exp(new_w), np.exp(w) + eps * np.exp(w + eps * m) * r + growth),
        Inequality(r, _credit(new_w, new) - _credit(w, eps)),
    ]


@claim("anytime-prod/last-rate", V=SIZE, T=SIZE)
def last_rate(V: float, T: float) -> Inequality:
    assume(V <= T)
    return Inequality((np.log(4 + V) - np.log(4)) / e, np.log(1 + T / 4) / e)


@claim("anytime-prod/end", w=ANY, V=SIZE, eps=POSITIVE, most=Real(1, inf))
def last_credit(w: float, V: float, eps: float, most: float) -> Inequality:
    assume([eps**2 * (5 + V) == 1, np.exp(w) <= most])
    k, first, top = np.log(most), 1 / np.sqrt(5), np.sqrt(5) + np.sqrt(V)
    because(Inequality(w, k), Inequality(1 / eps, top), Inequality(2 / eps - eps + first, 2 * top))
    because(Inequality(w / eps, k / eps), Inequality(k / eps, k * top))
    return Inequality(_credit(w, eps) - _credit(0, first), k * top + 2 * np.sqrt(V))


@claim(*result("lem:anytime-optimistic-mlprod/proof"), waits=Reals(N, 0, inf), loss=ROWS, m=ROWS)
def lemma_9(waits: Array, loss: Array, m: Array) -> Inequality:
    """With |r − m| ≤ 1, each expert's regret since it joined is at most C√Σ(r − m)² + C′."""
    T, N = loss.shape
    prod = GrowingProdUpdate(N, waits)
    p, r, w, V, eps = prod.play(loss, m)
    p, r, awake = p[1:], r[1:], prod.awake(np.arange(1, T + 1)[:, None])
    assume((r - m) ** 2 <= 1)
    own, most = eps[:-1] * np.exp(w[:-1] + eps[:-1] * m), N * (1 + np.log(1 + T / 4) / (2 * e))
    mass, left = awake * own, np.sum(np.exp(w) - np.log(4 + V) / (2 * e), axis=1)
    because(Equality(eps**2 * (5 + V), 1))
    because(one_round(w[:-1], V[:-1], eps[:-1], r, m, w[1:], V[1:], eps[1:]))
    because(ends(mass), balance(mass, mass[:, 0] + mass[:, 1:].sum(axis=1), p, loss))
    because(Equality(own * r, mass * (inner(p, loss)[:, None] - loss)))
    because(Inequality(left[1:], left[:-1]))
    because(Inequality(V, np.arange(T + 1)[:, None]), last_rate(V[-1], T))
    because(telescope(left), Inequality(np.exp(w[-1]).sum(), most))
    because(term_of_sum(np.exp(w[-1])), last_credit(w[-1], V[-1], eps[-1], most))
    because(telescope(_credit(w, eps).T), Equality(V[-1], np.sum((r - m) ** 2, axis=0)))
    first, second = prod.constants(T)
    return Inequality(r.sum(axis=0), first * np.sqrt(np.sum((r - m) ** 2, axis=0)) + second)
