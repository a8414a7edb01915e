"""The methods by name: each is a bank, a meta learner, and true gradients or surrogates."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.ensemble import Ensemble, MetaLearner, Surrogate, require_learner
from unigrad.meta.linear import OnLinearLosses
from unigrad.methods import banks, constants, layers, practical, rivals
from unigrad.methods.anytime import AnytimeEnsemble
from unigrad.methods.banks import Bases, Setting
from unigrad.methods.constants import Constants


@dataclass(frozen=True)
class Method:
    description: str
    bank: Callable[[Setting], Bases]
    meta: Callable[[Setting, Bases], MetaLearner]
    surrogate: Callable[[Setting, Any], Surrogate] | None
    """None if each base learner gets its own gradient."""
    constants: Callable[[float, float, float], Constants]
    practical: Callable[[Constants, float, float], Constants] | None = None
    """From the theory's constants to those of that preset, if it has one."""
    needs_horizon: bool = True
    needs_smoothness: bool = True
    kind: str | None = None
    """The curved class that a specialist must be told the curvature of."""

    @property
    def repaired(self) -> bool:
        """Whether it centres its losses, which the algorithm as printed does not (erratum G1)."""
        return self.constants(1.0, 1.0, 1.0).centred

    @property
    def one_gradient(self) -> bool:
        return self.surrogate is not None

    @property
    def needs_curvature(self) -> bool:
        return self.kind is not None

    @property
    def corrects(self) -> bool:
        return self.meta in (layers.cascade, layers.conference)

    def ensemble(
        self,
        setting: Setting,
        meta: Callable[[int], Any] | None = None,
        bases: Callable[[Bases], Bases] | None = None,
    ) -> Ensemble:
        """The method before round 1. `meta` and `bases` replace parts, as in `make`."""
        own = self.bank(setting)
        bank = own if bases is None else bases(own.copy())
        if not isinstance(bank, Iterable):
            raise ValueError(f"bases must return a list of learners, not {bank!r}.")
        bank = list(bank)
        if meta is not None:
            require_learner(experts := meta(len(bank)))
            scale = 2 * setting.lipschitz * setting.domain.diameter
            weights: MetaLearner = OnLinearLosses(experts, setting.domain, scale)
        elif bank and (bases is None or self.meta in _OVER_ANY_BANK):
            weights = self.meta(setting, bank)
        else:
            raise ValueError(
                f"The meta learner of {setting.method} cannot weigh these {len(bank)} base "
                "learners. Keep at least one, and with a specialist or a rival give meta= too."
            )
        if self.surrogate is None:
            return Ensemble(bank, weights)
        kept = set(map(id, own))
        surrogates = [
            (self.surrogate if id(base) in kept else banks.no_surrogate)(setting, base)
            for base in bank
        ]
        if self.meta is layers.growing_prod:
            return AnytimeEnsemble(setting, bank, weights, surrogates)
        return Ensemble(bank, weights, surrogates)


_OVER_ANY_BANK = layers.prod, layers.prod_without_optimism, layers.growing_prod, layers.cascade

_CORRECT = Method(
    "UniGrad.Correct (Algorithm 2)",
    bank=banks.universal,
    meta=layers.cascade,
    surrogate=None,
    constants=constants.correct,
    practical=practical.cascade,
)
_BREGMAN = Method(
    "UniGrad.Bregman (Algorithm 3)",
    bank=banks.universal,
    meta=layers.prod,
    surrogate=None,
    constants=constants.bregman,
    practical=practical.prod,
)


def _specialist(
    description: str, bank: Callable[..., Bases], kind: str | None = None, *, optimistic: bool
) -> Method:
    return Method(
        description,
        bank=partial(bank, optimistic=optimistic),
        meta=layers.alone,
        surrogate=banks.no_surrogate,
        constants=constants.specialist,
        needs_horizon=False,
        needs_smoothness=optimistic,
        kind=kind,
    )


METHODS = {
    "correct": _CORRECT,
    "bregman": _BREGMAN,
    "correct++": replace(
        _CORRECT,
        description="UniGrad++.Correct (Algorithm 4)",
        surrogate=banks.surrogate,
        constants=constants.correct_one_gradient,
    ),
    "bregman++": replace(
        _BREGMAN, description="UniGrad++.Bregman (Algorithm 5)", surrogate=banks.surrogate
    ),
    "game": replace(
        _CORRECT,
        description="UniGrad++.Correct for games (Algorithm 6)",
        bank=banks.for_games,
        surrogate=banks.surrogate,
        constants=constants.game,
    ),
    "anytime": replace(
        _BREGMAN,
        description="UniGrad++.Bregman with no horizon (Algorithm 7)",
        bank=banks.first_of_anytime,
        meta=layers.growing_prod,
        surrogate=banks.surrogate,
        needs_horizon=False,
    ),
    "minimax": replace(
        _BREGMAN,
        description="Surrogates without optimism (Proposition 2)",
        bank=partial(banks.universal, optimistic=False),
        meta=layers.prod_without_optimism,
        surrogate=banks.surrogate,
        needs_smoothness=False,
    ),
    "oogd": _specialist("Optimistic gradient descent", banks.convex, optimistic=True),
    "oogd-sc": _specialist(
        "Optimistic descent for a known λ", banks.strongly_convex, STRONGLY_CONVEX, optimistic=True
    ),
    "oons": _specialist(
        "Optimistic Newton step for a known α", banks.exp_concave, EXP_CONCAVE, optimistic=True
    ),
    "ogd": _specialist("Online gradient descent", banks.convex, optimistic=False),
    "ogd-sc": _specialist(
        "Gradient descent for a known λ", banks.strongly_convex, STRONGLY_CONVEX, optimistic=False
    ),
    "ons": _specialist(
        "Online Newton step for a known α", banks.exp_concave, EXP_CONCAVE, optimistic=False
    ),
    "metagrad": Method(
        "MetaGrad (van Erven and Koolen 2016)",
        bank=rivals.metagrad_bank,
        meta=rivals.metagrad_weights,
        surrogate=rivals.surrogate,
        constants=constants.bregman,
        needs_smoothness=False,
    ),
    "maler": Method(
        "Maler (Wang, Lu and Zhang 2019)",
        bank=rivals.maler_bank,
        meta=rivals.maler_weights,
        surrogate=rivals.surrogate,
        constants=constants.bregman,
        needs_smoothness=False,
    ),
    "usc": replace(
        _BREGMAN,
        description="USC (Zhang, Wang, Yi and Yang 2022)",
        meta=layers.prod_without_optimism,
        practical=None,
    ),
    "conference": replace(
        _CORRECT,
        description="Correct's conference version (Yan, Zhao and Zhou 2023)",
        bank=banks.one_for_each_middle_learner,
        meta=layers.conference,
        constants=constants.conference,
        practical=None,
    ),
}
