"""The meta learners on their own, for prediction with expert advice.

Each round, `predict(hint)` takes a guess of the experts' losses and returns weights, and
`update(losses)` takes the losses.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.compiler import State, Step, Steps, compiled
from unigrad.meta import mom, msmwc, prod
from unigrad.meta.blocks import in_blocks, in_line


class _Experts(ABC):
    lowest_loss = -1.0
    _hint, _loss = "hint", "loss"  # two names in `_arrays`

    def __init__(self, experts: int) -> None:
        self.experts = arguments.count("experts", experts)
        self._predicted = False

    def predict(self, hint: ArrayLike | None = None) -> Array:
        """This round's weights p_t. `hint` is a guess of each expert's loss, and 0 by default."""
        guess = np.zeros(self.experts) if hint is None else self._checked("hint", hint)
        self._predicted = True
        self._arrays[self._hint][...] = guess
        self._predict()
        return self._arrays["weight"].copy()

    def update(self, losses: ArrayLike) -> None:
        """Learn from `losses`: this round's ℓ_t, one number an expert."""
        checked = self._checked("losses", losses)
        if not self._predicted:
            self.predict()
        self._arrays[self._loss][...] = checked
        self._update()
        self._predicted = False

    def _checked(self, name: str, values: ArrayLike) -> Array:
        vector = arguments.finite(name, values, (self.experts,))
        if vector.min() < self.lowest_loss or vector.max() > 1:
            raise ValueError(f"{name} must lie in [{self.lowest_loss:g}, 1]; rescale them.")
        return vector

    @abstractmethod
    def _build(self, rates: Array) -> None:
        """Make the state before round 1, and call `_ready`."""

    def _ready(self, arrays: dict[str, Array], predict: list[Step], update: Step) -> None:
        """`arrays` are views of the state, without its spare lanes."""
        self._arrays, self._predict, self._update = arrays, Steps(predict), Steps([update])

    def __getstate__(self) -> dict[str, Any]:
        arrays = {name: view.copy() for name, view in self._arrays.items()}
        return {"experts": self.experts, "_predicted": self._predicted, "_state": arrays}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        self.experts, self._predicted = stored["experts"], stored["_predicted"]
        arrays = stored["_state"]
        self._build(arrays["top_rate" if "top_rate" in arrays else "rate"])
        for name in self._arrays.keys() & arrays.keys():
            self._arrays[name][...] = arrays[name]


class _Single(State):
    """One MsMwC."""

    equal: bool
    rate: Array
    log_anchor: Array
    hint: Array
    loss: Array
    weight: Array
    work: Array


@compiled
def _single_predict(s: _Single) -> None:
    msmwc.msmwc_predict(s.rate, s.equal, s.log_anchor, s.hint, s.weight, s.work)


@compiled
def _single_update(s: _Single) -> None:
    msmwc.msmwc_update(s.rate, s.equal, msmwc.BIAS, s.log_anchor, s.loss, s.hint, s.work)


class MsMwC(_Experts):
    """MsMwC of Eq. (3.5). Losses and hints lie in [−1, 1].

    `rates` has a fixed εᵢ for each expert. `prior` is in proportion to the first weights p̂₁, which
    are uniform by default.
    """

    def __init__(self, rates: ArrayLike, prior: ArrayLike | None = None) -> None:
        rate = arguments.finite("rates", rates, (None,))
        super().__init__(rate.size)
        start = (
            np.ones_like(rate) if prior is None else arguments.finite("prior", prior, rate.shape)
        )
        if rate.min() <= 0 or start.min() <= 0:
            raise ValueError("Every rate and every prior weight must be above 0.")
        self._build(rate)
        self._arrays["log_anchor"][:] = np.log(start / start.sum())

    def _build(self, rates: Array) -> None:
        n = self.experts
        blocks = {name: in_blocks(n) for name in ("hint", "loss", "weight")}
        blocks |= {"rate": in_blocks(n, values=rates), "log_anchor": in_blocks(n, spare=-math.inf)}
        state = _Single(equal=bool(np.all(rates == rates[0])), work=in_blocks(n), **blocks)
        arrays = {name: in_line(array, n) for name, array in blocks.items()}
        self._ready(arrays, [(_single_predict, state)], (_single_update, state))


class MsMwCOverMsMwC(_Experts):
    """Algorithm 1, without corrections. Losses and hints lie in [−1, 1].

    `experts`, `horizon` and `c0` are the paper's N, T and C₀.
    """

    _hint, _loss = "mid_hint", "mid_loss"

    def __init__(self, experts: int, horizon: int, c0: float = 32.0) -> None:
        super().__init__(experts)
        count = mom.middle_count(arguments.count("horizon", horizon))
        self._build(mom.top_rates(arguments.positive("c0", c0), count))

    @property
    def top_weights(self) -> Array:
        """q_t of the last `predict`."""
        return self._arrays["top_weight"].copy()

    @property
    def mid_weights(self) -> Array:
        """Each q_{t,j} of the last `predict`, in rows."""
        return self._arrays["mid_weight"].copy()

    def _build(self, rates: Array) -> None:
        state, weight = mom.new_mom(self.experts, rates), in_blocks(1, self.experts)
        arrays = {name: in_line(getattr(state, name), n) for name, n in mom.lengths(state).items()}
        arrays["weight"] = in_line(weight[0], self.experts)
        predict: list[Step] = [(mom.predict_middle, state), (mom.predict_top, state, weight)]
        self._ready(arrays, predict, (mom.mom_update, state))


class OptimisticProd(_Experts):
    """Optimistic-Adapt-ML-Prod of Eq. (4.5), over N `experts`.

    Its optimism is mᵢ = ⟨p, hint⟩ − hintᵢ. Losses and hints lie in [0, 1].
    """

    lowest_loss = 0.0
    _anytime = False

    def __init__(self, experts: int) -> None:
        super().__init__(experts)
        self._build(np.zeros(0))

    def _build(self, rates: Array) -> None:
        n = self.experts
        state, given = prod.new_prod(n, hopeful=n, anytime=self._anytime), in_blocks(n)
        arrays = {name: in_line(getattr(state, name), n) for name in prod.PER_EXPERT}
        arrays["hint"] = arrays["loss"] = in_line(given, n)
        self._ready(arrays, [(prod.prod_predict, state, given)], (prod.prod_update, state, given))


class AnytimeProd(OptimisticProd):
    """The anytime form, Eq. (6.13). It starts with N `experts`; more may join between rounds."""

    _anytime = True

    def add_expert(self) -> None:
        """Append an expert with W = 1 and ε = 1/√5."""
        old = self._arrays
        self.experts += 1
        self._build(np.zeros(0))
        for field in ("log_potential", "variance", "rate"):
            self._arrays[field][:-1] = old[field]
        self._predicted = False
