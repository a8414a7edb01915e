"""Whether each theorem's constants meet what its proof collects, and its cancellations cancel.

Each function lists pairs (small, large) from the paper's G, D and L. The search runs them on
numbers, and `symbolic.py` on symbols.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from checks import Claim, Inequality, Real, claim
from checks.paper.statements import about
from checks.paper.steps.symbolic import Numbers, Pairs, holds_for_all
from unigrad.methods import constants as paper
from unigrad.methods.constants import Constants

Requirements = Callable[[Any, Any, Any, Numbers], Pairs]


def _Z(G: Any, D: Any, c: Constants, ops: Numbers) -> Any:
    return ops.divisor(paper.normaliser(G, D, c.gamma_top, c.gamma_mid, ops.largest))


def _shared(D: Any, c: Constants) -> list[tuple[Any, Any]]:
    return [(1, c.c0), (8 * D, c.c0), (4 * c.gamma_top, c.c0)]


def _cancel(D: Any, c: Constants, moves: Any, own: Any, share: int) -> list[tuple[Any, Any]]:
    """What must hold for moves · S + own · Sᵢ to vanish against the negative terms.

    Lemma 5 turns S into the three layers' movements, which Eq. (A.4) has with the coefficients
    C₀/2, γ_top and γ_mid. Its γ_mid Sᵢ meets the base learner's κ/share.
    """
    layers = [
        (4 * D**2 * moves, c.c0 / 2),
        (4 * D**2 * moves, c.gamma_top),
        (2 * moves, c.gamma_mid),
    ]
    return [*layers, (own + c.gamma_mid, c.kappa / share)]


def _theorem_1(G: Any, D: Any, L: Any, c: Constants, ops: Numbers) -> Pairs:
    Z, kappa = _Z(G, D, c, ops), ops.divisor(c.kappa)
    return [
        *_shared(D, c),
        *_cancel(D, c, 0, 32 * L**2 * G**2, 8),
        *_cancel(D, c, 0, 4 * L**2 / kappa, 4),
        *_cancel(D, c, paper.c1(G, D, L) / (2 * Z), 64 * G**2 / Z + 10 * D * L**2, 4),
    ]


def theorem_1(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """Theorem 1's C₀, γ_top and γ_mid cancel the movement of the decision in the convex case."""
    c = paper.correct(G, D, L, ops.largest)
    return [*_shared(D, c), *_cancel(D, c, paper.c1(G, D, L) / (2 * _Z(G, D, c, ops)), 0, 4)]


def theorem_1_repaired(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """All cases cancel with γ_top and γ_mid exchanged, κ/8 as in Lemma 19, and κ ≥ 2."""
    printed = paper.correct(G, D, L, ops.largest)
    top, mid = printed.gamma_mid, printed.gamma_top
    kappa = ops.largest(
        2, 8 * mid + 256 * L**2 * G**2, 4 * mid + 8 * L**2, 4 * mid + 40 * D * L**2 + 256 * G**2
    )
    c = Constants(kappa, c0=ops.largest(1, 8 * D, 4 * top), gamma_top=top, gamma_mid=mid)
    return _theorem_1(G, D, L, c, ops)


def theorem_1_kappa(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """κ = 4γ_mid + 128L²G², as the proof asks, cancels Sᵢ in the strongly convex case."""
    c = paper.correct(G, D, L, ops.largest)
    return _cancel(D, replace(c, kappa=4 * c.gamma_mid + 128 * L**2 * G**2), 0, 32 * L**2 * G**2, 8)


def theorem_1_kappa_repaired(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """κ ≥ 8γ_mid + 256L²G², which the learner uses, does."""
    c = paper.correct(G, D, L, ops.largest)
    return [(32 * L**2 * G**2 + c.gamma_mid, (8 * c.gamma_mid + 256 * L**2 * G**2) / 8)]


def _theorem_3(G: Any, D: Any, L: Any, c: Constants, kappa: Any, ops: Numbers) -> Pairs:
    Z = _Z(G, D, c, ops)
    return [
        *_shared(D, c),
        *_cancel(D, c, (64 + 64 * L**2) * G**2, 64 * G**2, 8),
        *_cancel(D, c, 2 * paper.c10(G, D, L) / kappa, 16 * G**4 / kappa, 4),
        *_cancel(D, c, 10 * D * L**2 + paper.c1(G, D, L) / (2 * Z), 64 * G**2 / Z, 4),
    ]


def theorem_3(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """Theorem 3's constants meet the requirements that its proof lists, which take 1/κ as 1."""
    return _theorem_3(G, D, L, paper.correct_one_gradient(G, D, L, ops.largest), 1, ops)


def theorem_3_cancels(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """With the least κ that the proof asks for, every coefficient that must cancel does."""
    c = paper.correct_one_gradient(G, D, L, ops.largest)
    return _theorem_3(G, D, L, c, ops.divisor(c.kappa), ops)


def theorem_3_cancels_repaired(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """They do if κ is also at least 1."""
    c = paper.correct_one_gradient(G, D, L, ops.largest)
    c = replace(c, kappa=ops.largest(1, c.kappa))
    return _theorem_3(G, D, L, c, ops.divisor(c.kappa), ops)


def corollary_1(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """Corollary 1's constants meet the requirements that its proof lists."""
    c = paper.correct_small_loss(G, D, L, ops.largest)
    Z = _Z(G, D, c, ops)
    return [
        *_shared(D, c),
        *_cancel(D, c, 64 * G**2, 64 * G**2, 8),
        *_cancel(D, c, 16 * G**4, 16 * G**4, 4),
        *_cancel(D, c, 64 * G**2 / Z, 64 * G**2 / Z, 4),
    ]


def _theorem_5(G: Any, D: Any, L: Any, c: Constants, ops: Numbers) -> Pairs:
    Z = _Z(G, D, c, ops)
    return [
        *_shared(D, c),
        *_cancel(D, c, paper.c24(D, L), 32 * D**2 * (1 + L**2), 8),
        *_cancel(D, c, 2 * paper.c23(G, D, L), 16 * G**4, 4),
        *_cancel(D, c, paper.c25(G, D, L, Z), 64 * G**2 / Z, 4),
    ]


def theorem_5(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """Theorem 5's constants meet the requirements that its proof lists."""
    return _theorem_5(G, D, L, paper.correct_sea(G, D, L, ops.largest), ops)


def theorem_5_repaired(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """They do if the last entry of γ_mid is doubled, with κ following it."""
    top, unscaled = paper.correct_sea(G, D, L, ops.largest).gamma_top, paper.c25(G, D, L, 1)
    mid = ops.largest(2 * paper.c24(D, L), 4 * paper.c23(G, D, L), 2 * unscaled)
    kappa = ops.largest(
        256 * D**2 * (1 + L**2) + 8 * mid, 64 * G**4 + 4 * mid, 256 * G**2 + 4 * mid
    )
    c = Constants(kappa, c0=ops.largest(1, 8 * D, 4 * top), gamma_top=top, gamma_mid=mid)
    return _theorem_5(G, D, L, c, ops)


def theorem_7(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """Theorem 7's constants meet the requirements that its proof lists, in which D² = 2."""
    c = paper.game(G, ops.root_two, L, ops.largest, ops.root_two)
    Z = _Z(G, ops.root_two, c, ops)
    C31 = paper.c31(G, Z, ops.root_two)
    layers = [(8 * C31, 4 * c.gamma_top / 2), (8 * C31, c.gamma_top), (2 * C31, c.gamma_mid)]
    return [*layers, (64 * G**2 / Z + c.gamma_mid, c.kappa / 4)]


def theorem_2(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """Theorem 2's analysis constants cancel: C₃ = 2C₀/λ, C₄ = 2C₀/α, C₅ = C₀, C₆ … C₈ and κ."""
    return _theorem_2(G, D, L, 2, ops)


def theorem_2_repaired(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """They do with C₃ = C₀G²/λ. The learner never sees C₃."""
    return _theorem_2(G, D, L, G**2, ops)


def _theorem_2(G: Any, D: Any, L: Any, c3: Any, ops: Numbers) -> Pairs:
    """C₃ is in units of C₀/λ, and each pair is multiplied through by its denominators."""
    return [
        (G**2, c3),  # C₀G²/(2C₃) ≤ λ/2, from Eq. (B.8)
        (2 * 192 * L * G**2, 384 * L * G**2),
        (2 * 192 * L, 384 * L),
        (5 * D * L, 2 * 5 * D * L),
        (L / 8, ops.largest(1, L / 2) / 4),
    ]


def theorem_4(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """Theorem 4's analysis constants cancel: C₃ = 4C₀D²/λ, C₁₃ and C₁₄; here λ = α = 1."""
    return _theorem_4(G, L, 4 * D**2, ops)


def theorem_4_repaired(G: Any, D: Any, L: Any, ops: Numbers) -> Pairs:
    """They do with C₃ = 4C₀G²/λ. The learner never sees C₃."""
    return _theorem_4(G, L, 4 * G**2, ops)


def _theorem_4(G: Any, L: Any, c3: Any, ops: Numbers) -> Pairs:
    C13 = ops.divisor(ops.largest(1, 256 * G**2, 1152 * G**2 * L))
    C14 = ops.divisor(ops.largest(1, 144 * L, 32 * G**2))
    return [
        (2 * 576 * G**2 * L / C13, 1),
        (4 * (G**2 / (2 * c3) + 32 * G**2 / C13), 1),
        (2 * 72 * L / C14, 1),
        (2 * 4 * 4 * G**2 / C14, 1),  # C₄ = 4C₀/α has used half of α/4
    ]


def _on_numbers(requirements: Requirements, G: float, D: float, L: float) -> list[Inequality]:
    return [Inequality(small, large) for small, large in requirements(G, D, L, Numbers())]


def _variants() -> Iterator[Claim]:
    # A witness marks a statement that is false. The rest are proved.
    table: list[tuple[str, Requirements, tuple[float, float, float] | None]] = [
        ("thm:unigrad-correct/constants", theorem_1, (1, 0.01, 1)),
        ("thm:unigrad-correct/constants/repaired", theorem_1_repaired, None),
        ("thm:unigrad-correct/kappa", theorem_1_kappa, (1, 1, 1)),
        ("thm:unigrad-correct/kappa/repaired", theorem_1_kappa_repaired, None),
        ("thm:unigrad-bregman/constants", theorem_2, (2, 1, 1)),
        ("thm:unigrad-bregman/constants/repaired", theorem_2_repaired, None),
        ("thm:unigrad-correct-1grad/constants", theorem_3, None),
        ("thm:unigrad-correct-1grad/cancellation", theorem_3_cancels, (0.001, 1, 0.001)),
        ("thm:unigrad-correct-1grad/cancellation/repaired", theorem_3_cancels_repaired, None),
        ("thm:unigrad-bregman-1grad/constants", theorem_4, (2, 1, 1)),
        ("thm:unigrad-bregman-1grad/constants/repaired", theorem_4_repaired, None),
        ("cor:FT-WT-Correct/constants", corollary_1, None),
        ("thm:SEA-correct/constants", theorem_5, (0.1, 0.01, 0.001)),
        ("thm:SEA-correct/constants/repaired", theorem_5_repaired, None),
        ("thm:game/constants", theorem_7, None),
    ]
    wide = Real(1e-3, 1e3, log=True)
    for name, requirements, witness in table:
        fields: dict[str, Any] = {"statement": requirements.__doc__, "cases": (300, 3000)}
        if witness:
            fields |= {"expected": "refuted", "examples": (dict(zip("GDL", witness, strict=True)),)}
        else:
            fields |= {
                "expected": "proved",
                "proof": functools.partial(holds_for_all, requirements),
            }
        check = functools.partial(_on_numbers, requirements)
        yield claim(*about(name, **fields), G=wide, D=wide, L=wide)(check)


VARIANTS = list(_variants())
