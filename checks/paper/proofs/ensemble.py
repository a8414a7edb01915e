"""UniGrad.Bregman as one recurrence: Algorithm 3 with true gradients, and 5 with surrogates."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from checks import any_root, assume, recurrence
from checks.library import squared
from checks.paper.proofs.algorithms import (
    OMD,
    AdaptiveUpdate,
    BaseState,
    Experts,
    GrowingProdUpdate,
    InverseRootUpdate,
    InverseTimeUpdate,
    NewtonUpdate,
    ProdUpdate,
)
from unigrad.arrays import Array


class Meta(NamedTuple):
    """The last round's optimism, decision and gradient, and Prod's state."""

    m: Any
    x: Any
    g: Any
    prod: Experts


@dataclass
class Mixer:
    """Prod on the linear losses ⟨g_t, x_{t,i}⟩ / `scale`. Only the `hopeful` get an optimism."""

    prod: ProdUpdate
    scale: Any
    hopeful: Array

    def start(self, centre: Array) -> Meta:
        return Meta(0 * self.hopeful, centre, 0 * centre, self.prod.start())

    def decide(self, state: Meta, points: Array, t: Any) -> tuple[Any, Any, Any]:
        """The optimism m, the weights p and the decision x."""
        hint = points @ state.g / self.scale

        def excess(z: Any) -> Any:
            return self.prod.weights(state.prod, self.hopeful * (z - hint), t) @ hint - z

        reach = 1 + 2 * np.abs(hint).max()
        m = self.hopeful * (any_root(excess, -reach, reach) - hint)  # Eq. (4.6)
        p = self.prod.weights(state.prod, m, t)
        x = p @ points
        return m, p, x

    def learn(
        self, state: Meta, decided: tuple[Any, Any, Any], points: Array, g: Array, t: Any
    ) -> Meta:
        m, p, x = decided
        return Meta(m, x, g, self.prod.learn(state.prod, p, points @ g / self.scale, m, t))


class EnsembleState(NamedTuple):
    """The last round's points x_{t,i}, the meta learner, and the three kinds of base learner."""

    points: Any
    meta: Meta
    convex: BaseState
    strong: BaseState
    newton: BaseState


def strongly_convex_surrogate(g: Array, x: Array, own: Array, a: Any) -> Any:
    """The gradient of Eq. (5.1) at a base learner's `own` point."""
    return g + a / 2 * (own - x)


def exp_concave_surrogate(g: Array, x: Array, own: Array, a: Any) -> Any:
    """The same for Eq. (5.2)."""
    return g + a / 2 * np.sum(g * (own - x), axis=-1, keepdims=True) * g


@dataclass
class Bregman:
    """Algorithm 5 on the set X, of diameter at most D, from the projection of `start`.

    The experts are the convex learner, for each guess of the `pool` a strongly convex learner, and
    then for each a Newton learner. Every gradient that it asks for must be at most G.
    """

    X: Any
    D: Any
    start: Array
    kappa: Any
    G: Any
    pool: Array
    trust: ClassVar[int] = 1

    def bank(self) -> tuple[Any, Any, Any]:
        X, kappa, a, centre = self.X, self.kappa, self.pool[:, None], self.X.project(self.start)
        return (
            AdaptiveUpdate(X, centre, kappa, self.trust, self.D),
            InverseTimeUpdate(X, centre + 0 * a, kappa, self.trust, a),
            NewtonUpdate(X, centre + 0 * a, kappa, self.trust, a, self.G),
        )

    def prod(self, N: Any) -> ProdUpdate:
        return ProdUpdate(N)

    def mixer(self) -> Mixer:
        N = 2 * len(self.pool) + 1
        return Mixer(self.prod(N), 2 * self.G * self.D, self.trust * np.eye(N)[0])

    def bounded(self, g: Array) -> Array:
        assume(squared(g) <= self.G**2)
        return g

    def feedback(self, f: Any, x: Array, own: tuple[Array, ...]) -> tuple[Any, ...]:
        """The gradients for each kind of base learner."""
        return (
            f.grad(x),
            strongly_convex_surrogate(f.grad(x), x, own[1], self.pool[:, None]),
            exp_concave_surrogate(f.grad(x), x, own[2], self.pool[:, None]),
        )

    def play(self, f: Any) -> EnsembleState:
        bank, mixer, n = self.bank(), self.mixer(), len(self.pool)

        def step(state: EnsembleState, f: Any, t: Any) -> EnsembleState:
            points = np.vstack([base.decide(s, t) for base, s in zip(bank, state[2:], strict=True)])
            m, p, x = mixer.decide(state.meta, points, t)
            own = points[0], points[1 : n + 1], points[n + 1 :]
            return EnsembleState(
                points,
                mixer.learn(state.meta, (m, p, x), points, self.bounded(f.grad(x)), t),
                *(
                    base.learn(s, g, t)
                    for base, s, g in zip(bank, state[2:], self.feedback(f, x, own), strict=True)
                ),
            )

        centre = bank[0].centre
        starts = (base.start() for base in bank)
        first = EnsembleState(centre + np.zeros((2 * n + 1, 1)), mixer.start(centre), *starts)
        return recurrence(step, first, f, np.arange(1, len(f) + 1))  # type: ignore[no-any-return]


class WithTrueGradients(Bregman):
    """Algorithm 3."""

    def feedback(self, f: Any, x: Array, own: tuple[Array, ...]) -> tuple[Any, ...]:
        return tuple(self.bounded(f.grad(points)) for points in own)


class Minimax(Bregman):
    """The method of Proposition 2, in which nobody has an optimism."""

    trust = 0

    def bank(self) -> tuple[Any, Any, Any]:
        convex, strong, newton = Bregman.bank(self)
        return (
            InverseRootUpdate(self.X, convex.centre, self.kappa, 0, self.D / self.G),
            strong,
            newton,
        )


@dataclass
class Late:
    """A bank whose row i does nothing in the first `waits[i]` rounds."""

    base: OMD
    waits: Array

    def start(self) -> BaseState:
        return self.base.start()

    def decide(self, state: BaseState, t: Any) -> Any:
        return self.base.decide(state, np.maximum(t - self.waits[:, None], 1))

    def learn(self, state: BaseState, g: Array, t: Any) -> BaseState:
        waits = self.waits[:, None]
        return self._if(
            waits <= t - 1,
            state,
            self.base.learn(
                state, np.where(waits <= t - 1, 1.0, 0.0) * g, np.maximum(t - waits, 1)
            ),
        )

    def _if(self, awake: Any, old: BaseState, new: BaseState) -> BaseState:
        """A gradient of 0 leaves the memory as it is."""
        return BaseState(
            np.where(awake, new.anchor, old.anchor), np.where(awake, new.last, old.last), new.memory
        )


@dataclass
class Anytime(Bregman):
    """Algorithm 7. The learners with the guess `pool[i]` join after `waits[i]` rounds."""

    waits: Array

    def bank(self) -> tuple[Any, Any, Any]:
        convex, strong, newton = Bregman.bank(self)
        return convex, Late(strong, self.waits), Late(newton, self.waits)

    def prod(self, N: Any) -> GrowingProdUpdate:
        return GrowingProdUpdate(N, np.concatenate([np.zeros(1), self.waits, self.waits]))
