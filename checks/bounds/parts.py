"""The bounds of the base and meta learners, and the two ways to absorb a positive term."""

import math
from typing import Any

import numpy as np

from unigrad.meta.prod import ANYTIME_FLOOR, CAP


def absorb_root(factor: Any, inside: Any, rate: float) -> Any:
    """A bound on factor · √(inside + Y) − rate · Y over all Y ≥ 0."""
    return factor * np.sqrt(inside) + factor**2 / (4 * rate)


def absorb_log(factor: Any, inside: Any, width: float, rate: float) -> Any:
    """A bound on factor · log(1 + (inside + Y)/width) − rate · Y over all Y ≥ 0."""
    return factor * np.log(np.maximum(1 + inside / width, factor / (rate * width)))


def rate(*offers: tuple[float, float]) -> float:
    """The price of Y = Σ costₖ Yₖ, when each Yₖ has a negative term with coefficient budgetₖ."""
    return min((budget / cost for budget, cost in offers if cost > 0), default=math.inf)


def prod_potential(experts: Any, rounds: Any) -> Any:
    """The logarithm of Prod's largest total potential, as in Lemma 8."""
    return np.log(1 + experts / math.e * (1 + np.log(rounds + 1)))


def prod_constants(experts: int, rounds: Any) -> tuple[Any, Any]:
    """Prod's regret is at most first · √Σ(r − m)² + second, when |r − m| ≤ 1."""
    log_n, log_k = math.log(experts), prod_potential(experts, rounds)
    return 2 * math.sqrt(log_n) + log_k / math.sqrt(log_n), (log_n + log_k) / CAP + CAP


def anytime_constants(experts: Any, rounds: Any) -> tuple[Any, Any]:
    """The same for the anytime form, from the round in which the expert joins."""
    log_k = np.log(experts * (1 + np.log(1 + rounds / (ANYTIME_FLOOR - 1)) / (2 * math.e)))
    return 2 + log_k, math.sqrt(ANYTIME_FLOOR) * log_k


def mom_entropy(experts: int, c0: float, rates: Any) -> Any:
    """(1/ε) log(N / (3 C₀² ε²)), the first term of Lemma 4."""
    return np.log(experts / (3 * c0**2 * rates**2)) / rates


def convex_constant(G: float, D: float, kappa: float) -> float:
    """All of Lemma 21's bound but 5D√(1 + V̄) and the negative term."""
    return kappa * D**2 + 5 * D * G**2


def strongly_convex_base(
    factor: float,
    guess: float,
    H: float,
    D: float,
    kappa: float,
    inside: Any,
    price: float,
    peaks: tuple[float, float] | None = None,
) -> Any:
    """(κ + λᵢ)D²/4 + (factor/λᵢ) Σ aₜ/t, where Σ aₜ ≤ inside + Y and Y is paid for at `price`.

    Gradients are at most H. `peaks` bounds one round's share of `inside` and of Y, if known.
    Σ aₜ/t ≤ p (2 + log(1 + Σ aₜ/p)) when each aₜ ≤ p.
    """
    start, weight = (kappa + guess) * D**2 / 4, factor / guess
    if peaks is None:
        peak = 4 * H**2
        return start + 2 * weight * peak + absorb_log(weight * peak, inside, peak, price)
    driven, rest = peaks
    total = start + weight * H**2 + 2 * weight * rest + absorb_log(weight * rest, 0.0, rest, price)
    return total + (weight * driven * (2 + np.log1p(inside / driven)) if driven else 0.0)


def exp_concave_base(
    factor: float,
    guess: float,
    H: float,
    D: float,
    kappa: float,
    dim: int,
    inside: Any,
    price: float,
) -> Any:
    """(κ + αᵢH²/2)D²/2 + factor · (8d/αᵢ) log(1 + αᵢ(V̄ + H²)/(8κd)), where V̄ ≤ inside + Y."""
    start, width = (kappa + guess * H**2 / 2) * D**2 / 2, 8 * kappa * dim / guess
    return start + absorb_log(factor * 8 * dim / guess, inside + H**2, width, price)
