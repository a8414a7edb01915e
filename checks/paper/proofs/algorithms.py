"""The paper's algorithms as steps of recurrences. The tests hold them equal to the reference.

A step is given the round t = 1, 2, … Each base learner may be a bank, with a row for each guess.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from checks import recurrence
from checks.bounds.parts import anytime_constants, prod_constants
from checks.library import squared
from unigrad.arrays import Array
from unigrad.meta.prod import ANYTIME_FLOOR, CAP


class BaseState(NamedTuple):
    """x̂_t, the last gradient, and what the step size is made from."""

    anchor: Any
    last: Any
    memory: Any


@dataclass
class OMD:
    """Eq. (2.2) on the set X. The optimism is `trust` times the last gradient."""

    X: Any
    centre: Array
    kappa: Any
    trust: Any

    def decide(self, state: BaseState, t: Any) -> Any:
        return self.descend(state, self.trust * state.last, t)

    def learn(self, state: BaseState, g: Array, t: Any) -> BaseState:
        return BaseState(self.descend(state, g, t), g, self.adapt(state, g, t))

    def descend(self, state: BaseState, direction: Array, t: Any) -> Any:
        return self.X.project(state.anchor - direction / self.stiffness(state.memory, t))

    def stiffness(self, memory: Any, t: Any) -> Any:
        """1/η_t."""

    def adapt(self, state: BaseState, g: Array, t: Any) -> Any:
        return state.memory

    def start(self) -> BaseState:
        return BaseState(self.centre, 0 * self.centre, 0)

    def play(self, gradient: Any, rows: Any) -> tuple[Any, BaseState]:
        """The decisions and the states, where `gradient(row, x)` is a round's gradient at x."""

        def step(state: tuple[Any, BaseState], row: Any, t: Any) -> tuple[Any, BaseState]:
            x = self.decide(state[1], t)
            g = gradient(row, x)
            return Played(x, self.learn(state[1], g, t))

        start = Played(self.centre, self.start())
        return recurrence(step, start, rows, np.arange(1, len(rows) + 1))  # type: ignore[no-any-return]


class Played(NamedTuple):
    x: Any
    learner: BaseState


@dataclass
class AdaptiveUpdate(OMD):
    """Lemma 21: η_t = min(D / √(1 + V̄_{t−1}), 1/κ). Its memory is V̄."""

    D: Any

    def stiffness(self, memory: Any, t: Any) -> Any:
        return np.maximum(np.sqrt(1 + memory) / self.D, self.kappa)

    def adapt(self, state: BaseState, g: Array, t: Any) -> Any:
        return state.memory + np.minimum(t - 1, 1) * squared(g - state.last)


@dataclass
class InverseRootUpdate(OMD):
    """For Proposition 2: η_t = `first` / √t."""

    first: Any

    def stiffness(self, memory: Any, t: Any) -> Any:
        return np.sqrt(t) / self.first


@dataclass
class InverseTimeUpdate(OMD):
    """Lemma 19: η_t = 2 / (κ + at), for the guess `a`."""

    a: Any

    def stiffness(self, memory: Any, t: Any) -> Any:
        return (self.kappa + self.a * t) / 2


@dataclass
class NewtonUpdate(OMD):
    """Lemma 20 and Eq. (2.4). Its memory is U_t = (κ + aG²/2) I + (a/2) Σ_{s<t} ∇_s ∇_sᵀ."""

    a: Any
    G: Any

    def descend(self, state: BaseState, direction: Array, t: Any) -> Any:
        U = state.memory
        return self.X.project(state.anchor - np.linalg.solve(U, direction[..., None])[..., 0], U)

    def adapt(self, state: BaseState, g: Array, t: Any) -> Any:
        return state.memory + (self.a / 2 * g)[..., :, None] * g[..., None, :]

    def start(self) -> BaseState:
        ridge = self.kappa + self.a * self.G**2 / 2 + 0 * self.centre
        return BaseState(self.centre, 0 * self.centre, ridge[..., None] * np.eye(ridge.shape[-1]))


class Experts(NamedTuple):
    """For each expert: the last weight p and regret r, log W, Σ(r − m)² and ε."""

    p: Any
    r: Any
    log_W: Any
    variance: Any
    eps: Any


@dataclass
class ProdUpdate:
    """Optimistic-Adapt-ML-Prod over N experts: Eq. (4.5) with its square, and Eq. (4.7)."""

    N: Any

    def rate(self, variance: Any) -> Any:
        return 1 / np.sqrt(np.maximum(1 / CAP**2, variance / np.log(self.N)))

    def start(self) -> Experts:
        zeros = np.zeros(self.N)
        return Experts(zeros + 1 / self.N, zeros, zeros - np.log(self.N), zeros, zeros + CAP)

    def awake(self, t: Any) -> Any:
        """1 for an expert that takes part in round t, and else 0."""
        return 1

    def constants(self, T: Any) -> tuple[Any, Any]:
        return prod_constants(self.N, T)

    def mass(self, state: Experts, m: Array, t: Any) -> Any:
        return self.awake(t) * state.eps * np.exp(state.log_W + state.eps * m)

    def total(self, mass: Array) -> Any:
        return mass.sum()

    def weights(self, state: Experts, m: Array, t: Any) -> Any:
        return self.mass(state, m, t) / self.total(self.mass(state, m, t))

    def learn(self, state: Experts, p: Array, loss: Array, m: Array, t: Any) -> Experts:
        r = self.awake(t) * (p @ loss - loss)
        variance = state.variance + (r - m) ** 2
        eps = self.rate(variance)
        log_W = (state.log_W + state.eps * r - state.eps**2 * (r - m) ** 2) * eps / state.eps
        return Experts(p, r, log_W, variance, eps)

    def play(self, loss: Array, m: Array) -> Experts:
        def step(state: Experts, loss: Array, m: Array, t: Any) -> Experts:
            p = self.weights(state, m, t)
            return self.learn(state, p, loss, m, t)

        return recurrence(step, self.start(), loss, m, np.arange(1, len(m) + 1))  # type: ignore[no-any-return]


@dataclass
class GrowingProdUpdate(ProdUpdate):
    """Eqs. (6.12) and (6.13). Expert i sits out the first `waits[i]` rounds, and expert 0 none."""

    waits: Array

    def rate(self, variance: Any) -> Any:
        return 1 / np.sqrt(ANYTIME_FLOOR + variance)

    def start(self) -> Experts:
        zeros = np.zeros(self.N)
        return Experts(zeros + 1 / self.N, zeros, zeros, zeros, self.rate(zeros))

    def awake(self, t: Any) -> Any:
        return np.where(self.waits * (1 - np.eye(self.N)[0]) <= t - 1, 1.0, 0.0)

    def constants(self, T: Any) -> tuple[Any, Any]:
        return anytime_constants(self.N, T)

    def total(self, mass: Array) -> Any:
        return mass[0] + mass[1:].sum()  # In this form it is plainly positive.
