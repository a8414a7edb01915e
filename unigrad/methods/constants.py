"""The constants that each theorem prescribes. The learners and the checks both read them here.

The functions take the paper's G, D and L. With another `largest` they work on symbols.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from unigrad.meta.msmwc import BIAS
from unigrad.meta.prod import CAP

Largest = Callable[..., Any]


@dataclass(frozen=True)
class Constants:
    """What a method is tuned by. The defaults are the paper's; `make` can override any.

    Base learners:
    `kappa`: κ in the steps of Lemmas 19 to 21.
    `surrogate`: the coefficient of λᵢ‖x − x_t‖² and αᵢ⟨g, x − x_t⟩² in Eqs. (5.1) and (5.2).
    `lambda_unit`, `alpha_unit`: multiply the pools of λᵢ and αᵢ in Eq. (2.5).
    `step_scale`, `variation_floor`: a factor on D, and the 1, in the convex step D/√(1 + V̄).

    Meta learners:
    `scale`: divides the experts' losses. None means 2GD under Prod and Z under MoM.
    `cap`, `boost`: the 1/8 in Prod's rates, Eq. (4.7), and a factor under their square root.
    `follow_range`: whether the range that Prod assumes for r − m grows with what it sees.
    `span`: that range at the start, in units of `scale`.
    `c0`, `bias`: C₀, and the 16 in b = 16ε(ℓ − m)², of Algorithm 1.
    `gamma_top`, `gamma_mid`: the corrections' γ_top and γ_mid in Eqs. (3.16) and (3.17).
    `centred`: whether MoM's losses are taken relative to ⟨g_t, x_t⟩, as the proofs do.
    Correct's theorems need it, though Eq. (3.17) is printed without (erratum G1).
    """

    kappa: float = 1.0
    surrogate: float = 0.25
    lambda_unit: float = 1.0
    alpha_unit: float = 1.0
    step_scale: float = 1.0
    variation_floor: float = 1.0
    scale: float | None = None
    cap: float = CAP
    boost: float = 1.0
    follow_range: bool = False
    span: float = 1.0
    c0: float = 1.0
    gamma_top: float = 0.0
    gamma_mid: float = 0.0
    bias: float = BIAS
    centred: bool = False


def normaliser(G: Any, D: Any, gamma_top: Any, gamma_mid: Any, largest: Largest = max) -> Any:
    """Z of Eq. (3.17)."""
    return largest(G * D + gamma_mid * D**2, 1 + gamma_mid * D**2 + 2 * gamma_top)


def c1(G: Any, D: Any, L: Any) -> Any:
    return 128 * (D**2 * L**2 + G**2)


def c10(G: Any, D: Any, L: Any) -> Any:
    return 4 * L**2 + 32 * D**2 * G**2 * L**2 + 8 * G**4


def c11(G: Any, L: Any) -> Any:
    return 128 * G**2 * (1 + L**2)


def c23(G: Any, D: Any, L: Any) -> Any:
    return 8 * L**2 + 64 * D**2 * G**2 * L**2 + 8 * G**4


def c24(D: Any, L: Any) -> Any:
    return 64 * D**2 * (1 + L**2) ** 2


def c25(G: Any, D: Any, L: Any, Z: Any) -> Any:
    return 20 * D * L**2 + 64 * G**2 / Z + 128 * D**2 * L**2


def specialist(G: float, D: float, L: float) -> Constants:
    return Constants(kappa=max(1.0, 2 * L))


def bregman(G: Any, D: Any, L: Any, largest: Largest = max) -> Constants:
    """Theorems 2, 4, 6 and 8, and Corollary 2."""
    return Constants(kappa=largest(1.0, L / 2))


def multi_gradient_kappa(G: Any, D: Any, L: Any, mid: Any, Z: Any, largest: Largest) -> Any:
    """The least κ for the three cases of Theorem 1, where `mid` is γ_mid."""
    return largest(
        8 * mid + 256 * L**2 * G**2, 4 * mid + 8 * L**2, 4 * mid + 40 * D * L**2 + 256 * G**2 / Z
    )


def _one_gradient_kappa(G: Any, mid: Any, largest: Largest) -> Any:
    return largest(512 * G**2 + 8 * mid, 64 * G**4 + 4 * mid)


def sea_kappa(G: Any, D: Any, L: Any, mid: Any, largest: Largest) -> Any:
    """The least κ for the three cases of Theorem 5, where `mid` is γ_mid."""
    return largest(256 * D**2 * (1 + L**2) + 8 * mid, 64 * G**4 + 4 * mid, 256 * G**2 + 4 * mid)


def correct(G: Any, D: Any, L: Any, largest: Largest = max) -> Constants:
    """Theorem 1."""
    C1 = c1(G, D, L)
    top, mid = C1, 2 * D**2 * C1
    kappa = multi_gradient_kappa(G, D, L, mid, normaliser(G, D, top, mid, largest), largest)
    c0 = largest(1, 8 * D, 4 * top, 4 * D**2 * C1)
    return Constants(kappa, c0=c0, gamma_top=top, gamma_mid=mid, centred=True)


def correct_one_gradient(G: Any, D: Any, L: Any, largest: Largest = max) -> Constants:
    """Theorem 3."""
    C1, C10, C11 = c1(G, D, L), c10(G, D, L), c11(G, L)
    top = largest(2 * D**2 * C11, 8 * D**2 * C10, 40 * D**3 * L**2 + 2 * D**2 * C1)
    mid = largest(C11, 4 * C10, 20 * D * L**2 + C1)
    c0 = largest(
        1, 8 * D, 4 * top, 4 * D**2 * C11, 16 * D**2 * C10, 80 * D**3 * L**2 + 4 * D**2 * C1
    )
    kappa = _one_gradient_kappa(G, mid, largest)
    return Constants(kappa, surrogate=0.5, c0=c0, gamma_top=top, gamma_mid=mid, centred=True)


def correct_small_loss(G: Any, D: Any, L: Any, largest: Largest = max) -> Constants:
    """The constants of Corollary 1.

    `G`, `D` and `L` are the gradient bound, the diameter and the smoothness. `largest` takes
    maxima, so that the arguments may be symbols.
    """
    top = largest(256 * D**2 * G**2, 64 * D**2 * G**4)
    mid = largest(128 * G**2, 32 * G**4)
    c0 = largest(1, 8 * D, 4 * top, 512 * D**2 * G**2, 128 * D**2 * G**4)
    kappa = _one_gradient_kappa(G, mid, largest)
    return Constants(kappa, surrogate=0.5, c0=c0, gamma_top=top, gamma_mid=mid, centred=True)


def correct_sea(G: Any, D: Any, L: Any, largest: Largest = max) -> Constants:
    """The constants of Theorem 5.

    `G`, `D` and `L` are the gradient bound, the diameter and the smoothness. `largest` takes
    maxima, so that the arguments may be symbols.
    """
    C23, C24, unscaled = c23(G, D, L), c24(D, L), c25(G, D, L, 1)
    top = largest(4 * D**2 * C24, 8 * D**2 * C23, 4 * D**2 * unscaled)
    mid = largest(2 * C24, 4 * C23, unscaled)
    C25 = c25(G, D, L, normaliser(G, D, top, mid, largest))
    c0 = largest(1, 8 * D, 4 * top, 8 * D**2 * C24, 8 * D**2 * C23, 8 * D**2 * C25)
    kappa = sea_kappa(G, D, L, mid, largest)
    return Constants(kappa, surrogate=0.5, c0=c0, gamma_top=top, gamma_mid=mid, centred=True)


def c31(G: Any, Z: Any, root_two: Any) -> Any:
    """C₃₁, which equals C₃₂ because both players have the same Z."""
    return (32 + 64 * G**2) / Z + 32 / Z + 20 * root_two


def game(G: Any, D: Any, L: Any, largest: Largest = max, root_two: Any = 2**0.5) -> Constants:
    """Theorem 7. Its dishonest case rests on Theorem 3, and so takes that κ too."""
    mid = 128 + 128 * G**2 + 40 * root_two
    top = 512 + 512 * G**2 + 160 * root_two
    C31 = c31(G, normaliser(G, D, top, mid, largest), root_two)
    c0 = largest(1, 8 * D, 4 * top, 16 * C31)
    kappa = largest(512 * G**2 + 8 * mid, 256 + 4 * mid)
    return Constants(kappa, surrogate=0.5, c0=c0, gamma_top=top, gamma_mid=mid, centred=True)


def conference(G: Any, D: Any, L: Any, largest: Largest = max) -> Constants:
    """The least constants with which Eqs. (7.1) and (7.2) cancel.

    As in Theorem 1 the meta regret leaves (C₁/2)‖x_t − x_{t−1}‖², and each layer of the cascade
    doubles what it passes down.
    """
    top = c1(G, D, L)
    mid = 2 * top
    kappa = multi_gradient_kappa(G, D, L, mid, normaliser(G, D, top, mid, largest), largest)
    return Constants(kappa, c0=largest(1, 8 * D, 8 * D**2 * top), gamma_top=top, gamma_mid=mid)
