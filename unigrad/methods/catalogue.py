"""The methods by name: each is a bank, a meta learner, and true gradients or surrogates."""

from collections.abc import Callable
from dataclasses import dataclass

from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.methods import constants
from unigrad.methods.constants import Constants
from unigrad.methods.ensemble import ALONE, CASCADE, PROD, TILTED


@dataclass(frozen=True)
class Method:
    description: str
    meta: int
    bank: str  # "pool", "anytime", "game", "conference", "metagrad", "maler", or a class of losses
    constants: Callable[[float, float, float], Constants]
    one_gradient: bool = True
    optimistic: bool = True  # the base learners
    meta_optimism: bool = True
    practical: bool = True  # whether it has that preset

    @property
    def repaired(self) -> bool:
        """Whether it centres its losses, which the algorithm as printed does not (erratum G1)."""
        return self.constants(1.0, 1.0, 1.0).centred

    @property
    def needs_horizon(self) -> bool:
        return self.meta != ALONE and self.bank != "anytime"

    @property
    def needs_smoothness(self) -> bool:
        return self.optimistic

    @property
    def needs_curvature(self) -> bool:
        return self.bank in (STRONGLY_CONVEX, EXP_CONCAVE)


def _specialist(description: str, kind: str, *, optimistic: bool) -> Method:
    return Method(
        description, ALONE, kind, constants.specialist, optimistic=optimistic, practical=False
    )


def _tilted(description: str, bank: str) -> Method:
    return Method(description, TILTED, bank, constants.bregman, optimistic=False, practical=False)


METHODS = {
    "correct": Method(
        "UniGrad.Correct (Algorithm 2)", CASCADE, "pool", constants.correct, one_gradient=False
    ),
    "bregman": Method(
        "UniGrad.Bregman (Algorithm 3)", PROD, "pool", constants.bregman, one_gradient=False
    ),
    "correct++": Method(
        "UniGrad++.Correct (Algorithm 4)", CASCADE, "pool", constants.correct_one_gradient
    ),
    "bregman++": Method("UniGrad++.Bregman (Algorithm 5)", PROD, "pool", constants.bregman),
    "game": Method("UniGrad++.Correct for games (Algorithm 6)", CASCADE, "game", constants.game),
    "anytime": Method(
        "UniGrad++.Bregman with no horizon (Algorithm 7)", PROD, "anytime", constants.bregman
    ),
    "minimax": Method(
        "Surrogates without optimism (Proposition 2)",
        PROD,
        "pool",
        constants.bregman,
        optimistic=False,
        meta_optimism=False,
    ),
    "oogd": _specialist("Optimistic gradient descent", CONVEX, optimistic=True),
    "oogd-sc": _specialist("Optimistic descent for a known λ", STRONGLY_CONVEX, optimistic=True),
    "oons": _specialist("Optimistic Newton step for a known α", EXP_CONCAVE, optimistic=True),
    "ogd": _specialist("Online gradient descent", CONVEX, optimistic=False),
    "ogd-sc": _specialist("Gradient descent for a known λ", STRONGLY_CONVEX, optimistic=False),
    "ons": _specialist("Online Newton step for a known α", EXP_CONCAVE, optimistic=False),
    "metagrad": _tilted("MetaGrad (van Erven and Koolen 2016)", "metagrad"),
    "maler": _tilted("Maler (Wang, Lu and Zhang 2019)", "maler"),
    "usc": Method(
        "USC (Zhang, Wang, Yi and Yang 2022)",
        PROD,
        "pool",
        constants.bregman,
        one_gradient=False,
        meta_optimism=False,
        practical=False,
    ),
    "conference": Method(
        "Correct's conference version (Yan, Zhao and Zhou 2023)",
        CASCADE,
        "conference",
        constants.conference,
        one_gradient=False,
        practical=False,
    ),
}
