"""What a bound grows with. Each theorem is the same analysis with another bound on V̄_T."""

from typing import Any, NamedTuple

from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX


class Driver(NamedTuple):
    """V̄_T ≤ `total` + `leak` · Y, where the analysis has a negative term to pay for Y.

    Y is Σ D_f(x*, x_t) for the Bregman methods, and Σ ‖x_t − x_{t−1}‖² for Correct. `peak`, if
    known, bounds one round's share of `total`. `total` may be an array, one entry a prefix.
    """

    total: Any
    leak: float = 0.0
    peak: float | None = None


def from_variation(V: Any, L: float, *, correct: bool) -> Driver:
    """Lemma 1 for Correct, and Eq. (C.14) for Bregman."""
    return Driver(2 * V, 2 * L**2) if correct else Driver(3 * V, 12 * L)


def from_variance(W: float) -> Driver:
    """Eq. (6.3): V̄_T ≤ 4W_T."""
    return Driver(4 * W)


def from_small_loss(excess: Any, L: float) -> Driver:
    """Eq. (6.2): V̄_T ≤ 16L · `excess`, which is the regret plus F_T."""
    return Driver(16 * L * excess)


def from_sea(
    noise: float, drift: float, noise_max: float, drift_max: float, L: float, *, correct: bool
) -> Driver:
    """Eq. (6.5) for Correct and Eq. (6.6) for Bregman, which hold in expectation."""
    factor, leak = (4, 4 * L**2) if correct else (5, 20 * L)
    return Driver(factor * (2 * noise + drift), leak, factor * (2 * noise_max + drift_max))


def through_surrogate(kind: str, guess: Any, G: Any, D: Any) -> tuple[Any, Any]:
    """Eq. (C.8): a base learner of Correct++ sees V̄ᵢ ≤ `spread` · V̄_T + `own` · (S + Sᵢ).

    This gives `spread` and `own`. The paper prints them for the largest `guess`, which is 1.
    """
    if kind == STRONGLY_CONVEX:
        return 2, 4 * guess**2
    if kind == EXP_CONCAVE:
        return 2 + 16 * (guess * D * G) ** 2, 8 * guess**2 * G**4
    return 1, 0
