"""The meta learners on their own, for prediction with expert advice.

Each round, `predict(hint)` takes a guess of the experts' losses and returns weights, and
`update(losses)` takes the losses.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.compiler import entry
from unigrad.meta import mom, msmwc, prod

_msmwc_predict, _msmwc_update = entry(msmwc.msmwc_predict), entry(msmwc.msmwc_update)
_prod_predict, _prod_update = entry(prod.prod_predict), entry(prod.prod_update)
_predict_middle, _predict_top = entry(mom.predict_middle), entry(mom.predict_top)
_mom_update = entry(mom.mom_update)


class _Experts(ABC):
    lowest_loss = -1.0

    def __init__(self, experts: int) -> None:
        self.experts = arguments.count("experts", experts)
        self._predicted = False

    def predict(self, hint: ArrayLike | None = None) -> Array:
        """This round's weights p_t. `hint` is a guess of each expert's loss, and 0 by default."""
        guess = np.zeros(self.experts) if hint is None else self._checked("hint", hint)
        self._predicted = True
        return self._predict(guess).copy()

    def update(self, losses: ArrayLike) -> None:
        """Learn from `losses`: this round's ℓ_t, one number an expert."""
        checked = self._checked("losses", losses)
        if not self._predicted:
            self.predict()
        self._update(checked)
        self._predicted = False

    def _checked(self, name: str, values: ArrayLike) -> Array:
        vector = arguments.finite(name, values, (self.experts,))
        if vector.min() < self.lowest_loss or vector.max() > 1:
            raise ValueError(f"{name} must lie in [{self.lowest_loss:g}, 1]; rescale them.")
        return vector

    @abstractmethod
    def _predict(self, hint: Array) -> Array: ...

    @abstractmethod
    def _update(self, losses: Array) -> None: ...


class MsMwC(_Experts):
    """MsMwC of Eq. (3.5). Losses and hints lie in [−1, 1].

    `rates` has a fixed εᵢ for each expert. `prior` is in proportion to the first weights p̂₁, which
    are uniform by default.
    """

    def __init__(self, rates: ArrayLike, prior: ArrayLike | None = None) -> None:
        self._rate = arguments.finite("rates", rates, (None,))
        n = self._rate.size
        super().__init__(n)
        start = np.ones(n) if prior is None else arguments.finite("prior", prior, (n,))
        if self._rate.min() <= 0 or start.min() <= 0:
            raise ValueError("Every rate and every prior weight must be above 0.")
        self._log_anchor = np.log(start / start.sum())
        self._hint, self._weight, self._work = np.zeros((3, n))

    def _predict(self, hint: Array) -> Array:
        self._hint = hint
        _msmwc_predict(self._rate, self._log_anchor, hint, self._weight, self._work)
        return self._weight

    def _update(self, losses: Array) -> None:
        _msmwc_update(self._rate, msmwc.BIAS, self._log_anchor, losses, self._hint, self._work)


class MsMwCOverMsMwC(_Experts):
    """Algorithm 1, without corrections. Losses and hints lie in [−1, 1].

    `experts`, `horizon` and `c0` are the paper's N, T and C₀.
    """

    def __init__(self, experts: int, horizon: int, c0: float = 32.0) -> None:
        super().__init__(experts)
        count = mom.middle_count(arguments.count("horizon", horizon))
        self._state = mom.new_mom(experts, count, arguments.positive("c0", c0))

    @property
    def top_weights(self) -> Array:
        """q_t of the last `predict`."""
        return self._state.top_weight.copy()

    @property
    def mid_weights(self) -> Array:
        """Each q_{t,j} of the last `predict`, in rows."""
        return self._state.mid_weight.copy()

    def _predict(self, hint: Array) -> Array:
        weight = np.zeros(self.experts)
        self._state.mid_hint[0] = hint
        _predict_middle(self._state)
        _predict_top(self._state, weight)
        return weight

    def _update(self, losses: Array) -> None:
        self._state.mid_loss[0] = losses
        _mom_update(self._state)


class OptimisticProd(_Experts):
    """Optimistic-Adapt-ML-Prod of Eq. (4.5), over N `experts`.

    Its optimism is mᵢ = ⟨p, hint⟩ − hintᵢ. Losses and hints lie in [0, 1].
    """

    lowest_loss = 0.0
    _anytime = False

    def __init__(self, experts: int) -> None:
        super().__init__(experts)
        self._state = prod.new_prod(experts, hopeful=experts, anytime=self._anytime)

    def _predict(self, hint: Array) -> Array:
        _prod_predict(self._state, hint)
        return self._state.weight

    def _update(self, losses: Array) -> None:
        _prod_update(self._state, losses)


class AnytimeProd(OptimisticProd):
    """The anytime form, Eq. (6.13). It starts with N `experts`; more may join between rounds."""

    _anytime = True

    def add_expert(self) -> None:
        """Append an expert with W = 1 and ε = 1/√5."""
        old = self._state
        self.experts += 1
        self._state = prod.new_prod(self.experts, hopeful=self.experts, anytime=True)
        for field in ("log_potential", "variance", "rate"):
            getattr(self._state, field)[:-1] = getattr(old, field)
        self._predicted = False
