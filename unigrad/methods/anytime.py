"""The ensemble of Algorithm 7, whose bank grows."""

from typing import Any

from unigrad.ensemble import Ensemble, Surrogate
from unigrad.meta.prod import GrowingProd
from unigrad.methods import banks


class AnytimeEnsemble(Ensemble):
    """Each new guess of Eq. (6.9) brings two base learners, which start at the centre."""

    grows = True

    def __init__(
        self, setting: banks.Setting, bases: banks.Bases, meta: Any, surrogates: list[Surrogate]
    ) -> None:
        if not hasattr(meta.experts, "add_expert"):
            raise ValueError("The bank of anytime grows, so its meta learner needs add_expert().")
        super().__init__(bases, meta, surrogates)
        self.setting, self.experts, self._guesses = setting, meta.experts, 1

    def admit(self, t: int) -> None:
        guesses = banks.anytime_pool(t)[self._guesses :]
        self._guesses += len(guesses)
        for base in banks.curved(self.setting, guesses):
            self.bases.append(base)
            self.surrogates.append(banks.surrogate(self.setting, base))
            if isinstance(self.experts, GrowingProd):
                self.experts.add_expert(hopeful=False)
            else:
                self.experts.add_expert()
