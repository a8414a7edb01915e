"""The meta learners on their own, for prediction with expert advice, with their inputs checked.

Each round, `predict(hint)` takes a guess of the experts' losses and returns weights, and
`update(losses)` takes the losses.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.meta.mom import MoM, middle_count, top_rates
from unigrad.meta.msmwc import MultiScale
from unigrad.meta.prod import GrowingProd, Prod

_ROUNDING = 1e-8


class _Experts:
    """`rule` is the algorithm itself."""

    lowest_loss = -1.0

    def __init__(self, experts: int, rule: Any) -> None:
        self.experts, self.rule, self._predicted = experts, rule, False

    def predict(self, hint: ArrayLike | None = None) -> Array:
        """This round's weights p_t. `hint` is a guess of each expert's loss, and 0 by default."""
        guess = np.zeros(self.experts) if hint is None else self._checked("hint", hint)
        self._predicted = True
        return self.rule.predict(guess).copy()

    def update(self, losses: ArrayLike) -> None:
        """Learn from `losses`: this round's ℓ_t, one number an expert."""
        checked = self._checked("losses", losses)
        if not self._predicted:
            self.predict()
        self.rule.update(checked)
        self._predicted = False

    def _checked(self, name: str, values: ArrayLike) -> Array:
        vector = arguments.finite(name, values, (self.experts,))
        if vector.min() < self.lowest_loss - _ROUNDING or vector.max() > 1 + _ROUNDING:
            raise ValueError(f"{name} must lie in [{self.lowest_loss:g}, 1]; rescale them.")
        return vector


class MsMwC(_Experts):
    """MsMwC of Eq. (3.5). Losses and optimism lie in [−1, 1].

    `rates` has a fixed εᵢ for each expert. `prior` is in proportion to the first weights p̂₁, which
    are uniform by default.
    """

    def __init__(self, rates: ArrayLike, prior: ArrayLike | None = None) -> None:
        eps = arguments.finite("rates", rates, (None,))
        start = np.ones_like(eps) if prior is None else arguments.finite("prior", prior, eps.shape)
        if eps.min() <= 0 or start.min() <= 0:
            raise ValueError("Every rate and every prior weight must be above 0.")
        super().__init__(eps.size, MultiScale(eps, start))


class MsMwCOverMsMwC(_Experts):
    """Algorithm 1, without corrections. Losses and optimism lie in [−1, 1].

    `experts`, `horizon` and `c0` are the paper's N, T and C₀.
    """

    def __init__(self, experts: int, horizon: int, c0: float = 32.0) -> None:
        N, M = (
            arguments.count("experts", experts),
            middle_count(arguments.count("horizon", horizon)),
        )
        super().__init__(N, MoM(N, top_rates(arguments.positive("c0", c0), M)))

    @property
    def top_weights(self) -> Array:
        """q_t of the last `predict`."""
        return self.rule.top.p.copy()

    @property
    def mid_weights(self) -> Array:
        """Each q_{t,j} of the last `predict`, in rows."""
        return self.rule.middle.p.copy()


class OptimisticProd(_Experts):
    """Optimistic-Adapt-ML-Prod of Eq. (4.5), over N `experts`.

    Its optimism is mᵢ = ⟨p, hint⟩ − hintᵢ. Losses and optimism lie in [0, 1].
    """

    lowest_loss = 0.0
    _rule: type[Prod] = Prod

    def __init__(self, experts: int) -> None:
        N = arguments.count("experts", experts)
        super().__init__(N, self._rule([True] * N))


class AnytimeProd(OptimisticProd):
    """The anytime form, Eq. (6.13). It starts with N `experts`; more may join between rounds."""

    _rule = GrowingProd

    def add_expert(self) -> None:
        """Append an expert with W = 1 and ε = 1/√5."""
        self.rule.add_expert()
        self.experts, self._predicted = self.experts + 1, False
