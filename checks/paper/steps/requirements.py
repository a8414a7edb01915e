"""Whether each theorem's constants meet what its proof collects, and its cancellations cancel.

Each function lists pairs (small, large) from the paper's G, D and L. The large side is a constant
that the learner is made with. The small side is worked out from the proof's steps, and never from
C₁, C₁₀ and the like: those are part of the large side, and an error in them would cancel.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from checks import Claim, Inequality, Real, claim
from checks.bounds.drivers import from_sea, from_variation, through_surrogate
from checks.paper.statements import about
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.methods import constants as paper
from unigrad.methods.constants import Constants

Pairs = list[tuple[Any, Any]]
Requirements = Callable[[Any, Any, Any], Pairs]


def largest(*values: Any) -> Any:
    """Unlike `max`, this is no branch for a proof."""
    return functools.reduce(np.maximum, values)


def _Z(G: Any, D: Any, c: Constants) -> Any:
    return paper.normaliser(G, D, c.gamma_top, c.gamma_mid, largest)


def _shared(G: Any, D: Any, c: Constants) -> Pairs:
    """What Eq. (A.4) asks of C₀. And Z is at least 1, and keeps the middle losses within 1."""
    Z = _Z(G, D, c)
    of_c0 = [(1, c.c0), (8 * D, c.c0), (4 * c.gamma_top, c.c0)]
    return [*of_c0, (1, Z), (G * D + c.gamma_mid * D**2, Z)]


def _cancel(D: Any, c: Constants, moves: Any, own: Any, share: int) -> Pairs:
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


def _leak(L: Any) -> Any:
    """The coefficient of S in Lemma 1's bound on V̄_T."""
    return from_variation(0, L, correct=True).leak


def _convex_meta(G: Any, D: Any, leak: Any, Z: Any) -> tuple[Any, Any]:
    """The coefficients of S and Sᵢ in the meta regret: Lemma 3's, times 32ε/Z with ε ≤ ½."""
    return 16 * (2 * D**2 * leak + 4 * G**2) / Z, 16 * 4 * G**2 / Z


def _curved_base(kind: str, G: Any, D: Any, leak: Any, factor: Any) -> tuple[Any, Any]:
    """The same in a base regret: those of Eq. (C.8), times the `factor` of Lemma 19 or 20."""
    spread, own = through_surrogate(kind, 1, G, D)
    return factor * (spread * leak + own), factor * own


def theorem_1(G: Any, D: Any, L: Any) -> Pairs:
    """Theorem 1's C₀, γ_top and γ_mid cancel the movement of the decision in the convex case."""
    c = paper.correct(G, D, L, largest)
    moves, _ = _convex_meta(G, D, _leak(L), _Z(G, D, c))
    return [*_shared(G, D, c), *_cancel(D, c, moves, 0, 4)]


def theorem_1_repaired(G: Any, D: Any, L: Any) -> Pairs:
    """All cases cancel with γ_top and γ_mid exchanged, C₀ and κ following them, and κ ≥ 2."""
    printed = paper.correct(G, D, L, largest)
    top, mid = printed.gamma_mid, printed.gamma_top
    kappa = largest(2, paper.multi_gradient_kappa(G, D, L, mid, 1, largest))  # Z ≥ 1
    c = Constants(kappa, c0=largest(printed.c0, 4 * top), gamma_top=top, gamma_mid=mid)
    moves, own = _convex_meta(G, D, _leak(L), _Z(G, D, c))
    return [
        *_shared(G, D, c),
        *_cancel(D, c, 0, 16 * G**2 * _leak(L), 8),
        *_cancel(D, c, 0, 2 * _leak(L) / kappa, 4),
        *_cancel(D, c, moves, own + 5 * D * _leak(L), 4),
    ]


def theorem_1_c0(G: Any, D: Any, L: Any) -> Pairs:
    """Theorem 1's C₀ meets Eq. (A.4), and cancels the top layer's movement even if Z is 1."""
    c = paper.correct(G, D, L, largest)
    moves, _ = _convex_meta(G, D, _leak(L), 1)
    return [*_shared(G, D, c), (4 * D**2 * moves, c.c0 / 2)]


def theorem_1_kappa(G: Any, D: Any, L: Any) -> Pairs:
    """κ = 4γ_mid + 128L²G², as the proof asks, cancels Sᵢ in the strongly convex case."""
    c = paper.correct(G, D, L, largest)
    asked = replace(c, kappa=4 * c.gamma_mid + 128 * L**2 * G**2)
    return _cancel(D, asked, 0, 16 * G**2 * _leak(L), 8)


def theorem_1_kappa_repaired(G: Any, D: Any, L: Any) -> Pairs:
    """The learner's κ does, and it meets what the proof asks in the other two cases."""
    c = paper.correct(G, D, L, largest)
    _, own = _convex_meta(G, D, _leak(L), _Z(G, D, c))
    return [
        (16 * G**2 * _leak(L) + c.gamma_mid, c.kappa / 8),
        (_leak(L) + c.gamma_mid, c.kappa / 4),  # The proof takes 1/κ as ½.
        (own + 5 * D * _leak(L) + c.gamma_mid, c.kappa / 4),
    ]


def _one_gradient(G: Any, D: Any, leak: Any, c: Constants, kappa: Any) -> Pairs:
    """The three cases of Correct++, when V̄_T has `leak` · S in its bound."""
    moves, own = _convex_meta(G, D, leak, _Z(G, D, c))
    return [
        *_shared(G, D, c),
        *_cancel(D, c, *_curved_base(STRONGLY_CONVEX, G, D, leak, 16 * G**2), 8),
        *_cancel(D, c, *_curved_base(EXP_CONCAVE, G, D, leak, 2 / kappa), 4),
        *_cancel(D, c, moves + 5 * D * leak, own, 4),
    ]


def theorem_3(G: Any, D: Any, L: Any) -> Pairs:
    """Theorem 3's constants meet the requirements that its proof lists, which take 1/κ as 1."""
    c = paper.correct_one_gradient(G, D, L, largest)
    return _one_gradient(G, D, _leak(L), c, 1)


def theorem_3_cancels(G: Any, D: Any, L: Any) -> Pairs:
    """With the least κ that the proof asks for, every coefficient that must cancel does."""
    c = paper.correct_one_gradient(G, D, L, largest)
    return _one_gradient(G, D, _leak(L), c, c.kappa)


def theorem_3_cancels_repaired(G: Any, D: Any, L: Any) -> Pairs:
    """They do if κ is also at least 1."""
    c = paper.correct_one_gradient(G, D, L, largest)
    c = replace(c, kappa=largest(1, c.kappa))
    return _one_gradient(G, D, _leak(L), c, c.kappa)


def corollary_1(G: Any, D: Any, L: Any) -> Pairs:
    """Corollary 1's constants meet the requirements that its proof lists."""
    c = paper.correct_small_loss(G, D, L, largest)
    return _one_gradient(G, D, 0, c, 1)


def _theorem_5(G: Any, D: Any, L: Any, c: Constants) -> Pairs:
    """The strongly convex case has an argument of its own, and its coefficients are as printed."""
    leak, Z = from_sea(0, 0, 0, 0, L, correct=True).leak, _Z(G, D, c)
    return [
        *_shared(G, D, c),
        *_cancel(D, c, 64 * D**2 * (1 + L**2) ** 2, 32 * D**2 * (1 + L**2), 8),
        *_cancel(D, c, *_curved_base(EXP_CONCAVE, G, D, leak, 2), 4),
        *_cancel(D, c, (5 * D + 32 * D**2) * leak + 64 * G**2 / Z, 64 * G**2 / Z, 4),
    ]


def theorem_5(G: Any, D: Any, L: Any) -> Pairs:
    """Theorem 5's constants meet the requirements that its proof lists."""
    return _theorem_5(G, D, L, paper.correct_sea(G, D, L, largest))


def theorem_5_repaired(G: Any, D: Any, L: Any) -> Pairs:
    """They do if the last entry of γ_mid is doubled, with κ following it."""
    c = paper.correct_sea(G, D, L, largest)
    mid = largest(c.gamma_mid, 2 * paper.c25(G, D, L, 1))
    kappa = paper.sea_kappa(G, D, L, mid, largest)
    return _theorem_5(G, D, L, replace(c, gamma_mid=mid, kappa=kappa))


def theorem_7(G: Any, D: Any, L: Any) -> Pairs:
    """Theorem 7's constants meet what its proof lists, with D² = 2 and 1/Z taken as 1."""
    D = np.sqrt(2)
    c = paper.game(G, D, L, largest, D)
    moves = (32 + 64 * G**2 + 10 * D) + (32 + 10 * D)  # in its own regret, and the other's
    layers = [(8 * moves, c.c0 / 2), (8 * moves, c.gamma_top), (2 * moves, c.gamma_mid)]
    honest = [(own + c.gamma_mid, c.kappa / 4) for own in (64 * G**2, 64)]
    dishonest = _curved_base(STRONGLY_CONVEX, G, D, 0, 16 * G**2)[1] + c.gamma_mid, c.kappa / 8
    return [*_shared(G, D, c), *layers, *honest, dishonest]


def theorem_2(G: Any, D: Any, L: Any) -> Pairs:
    """Theorem 2's analysis constants cancel: C₃ = 2C₀/λ, C₆, C₇, and C₅ = C₀ with κ."""
    return _theorem_2(G, D, L, 2)


def theorem_2_repaired(G: Any, D: Any, L: Any) -> Pairs:
    """They do with C₃ = C₀G²/λ. The learner never sees C₃."""
    return _theorem_2(G, D, L, G**2)


def _theorem_2(G: Any, D: Any, L: Any, c3: Any) -> Pairs:
    """C₃ is in units of C₀/λ. C₄ and C₈ cancel by their definitions, and are left out."""
    leak = from_variation(0, L, correct=False).leak  # of Eq. (B.4)
    C6, C7 = 384 * L * G**2, 384 * L
    return [
        (G**2, c3),  # C₀G²/(2C₃) ≤ λ/2, from Eq. (B.8)
        (2 * 16 * G**2 * leak / C6, 1),
        (2 * 16 * leak / C7, 1),
        (L / 8, paper.bregman(G, D, L, largest).kappa / 4),
    ]


def theorem_4(G: Any, D: Any, L: Any) -> Pairs:
    """Theorem 4's analysis constants cancel: C₃ = 4C₀D²/λ, C₁₃ and C₁₄; here λ = α = 1."""
    return _theorem_4(G, D, L, 4 * D**2)


def theorem_4_repaired(G: Any, D: Any, L: Any) -> Pairs:
    """They do with C₃ = 4C₀G²/λ. The learner never sees C₃."""
    return _theorem_4(G, D, L, 4 * G**2)


def _theorem_4(G: Any, D: Any, L: Any, c3: Any) -> Pairs:
    """Each positive term, as a share of the negative one that pays for it."""
    # The surrogates' coefficient is that of the negative terms in ‖x_t − x_{t,i}‖² and r².
    surrogate = paper.bregman(G, D, L, largest).surrogate
    # Eq. (C.21) has 3 times the leak of Eq. (C.14), and 2 where the coefficient is ¼.
    leak, own = 3 * from_variation(0, L, correct=False).leak, 32 * surrogate**2
    C4 = 4  # in units of C₀/α
    C13 = largest(1, 256 * G**2, 1152 * G**2 * L)
    C14 = largest(1, 144 * L, 32 * G**2)
    return [
        (2 * 16 * G**2 * leak / C13, 1),
        ((G**2 / (2 * c3) + 16 * G**2 * own / C13) / surrogate, 1),
        (2 * 2 * leak / C14, 1),
        ((1 + 2 * C4 * 2 * G**2 * own / C14) / (2 * C4 * surrogate), 1),
    ]


def _on_numbers(requirements: Requirements, G: float, D: float, L: float) -> list[Inequality]:
    return [Inequality(small, large) for small, large in requirements(G, D, L)]


def _variants() -> Iterator[Claim]:
    # A witness marks a statement that is false. The rest are proved.
    table: list[tuple[str, Requirements, tuple[float, float, float] | None]] = [
        ("thm:unigrad-correct/constants", theorem_1, (1, 0.01, 1)),
        ("thm:unigrad-correct/constants/repaired", theorem_1_repaired, None),
        ("thm:unigrad-correct/c0", theorem_1_c0, None),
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
    for name, requirements, witness in table:
        fields: dict[str, Any] = {"statement": requirements.__doc__, "cases": (300, 3000)}
        if witness:
            fields |= {"expected": "refuted", "examples": (dict(zip("GDL", witness, strict=True)),)}
        else:
            fields |= {"expected": "proved", "prove": True}
        check = functools.partial(_on_numbers, requirements)
        size = Real(1e-3, 1e3, log=True) if witness else Real(0, inf, open=True)
        yield claim(*about(name, **fields), G=size, D=size, L=size)(check)


VARIANTS = list(_variants())
