"""UniGrad.Bregman as one recurrence: Algorithm 3 with true gradients, and 5 with surrogates."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from checks import any_root, assume, recurrence
from checks.library import squared
from checks.paper.proofs.algorithms import (
    OMD, AdaptiveDescent, Experts, InverseTimeDescent, Learner, NewtonStep, Prod,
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

    prod: Prod
    scale: Any
    hopeful: Array

    def start(self, centre: Array) -> Meta:
        return Meta(0 * self.hopeful, centre, 0 * centre, self.prod.start())

    def decide(self, state: Meta, points: Array) -> tuple[Any, Any, Any]:
        """The optimism m, the weights p and the decision x."""
        hint = points @ state.g / self.scale

        def excess(z: Any) -> Any:
            return self.prod.weights(state.prod, self.hopeful * (z - hint)) @ hint - z

        m = self.hopeful * (any_root(excess, hint.min() - 1, hint.max() + 1) - hint)  # Eq. (4.6)
        p = self.prod.weights(state.prod, m)
        x = p @ points
        return m, p, x

    def learn(self, state: Meta, decided: tuple[Any, Any, Any], points: Array, g: Array) -> Meta:
        m, p, x = decided
        return Meta(m, x, g, self.prod.learn(state.prod, p, points @ g / self.scale, m))


class State(NamedTuple):
    """The last round's points x_{t,i}, the meta learner, and the three kinds of base learner."""

    points: Any
    meta: Meta
    convex: Learner
    strong: Learner
    newton: Learner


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
    trust: int = 1

    def bank(self) -> tuple[OMD, OMD, OMD]:
        X, kappa, a, centre = self.X, self.kappa, self.pool[:, None], self.X.project(self.start)
        return (
            AdaptiveDescent(X, centre, kappa, self.trust, self.D),
            InverseTimeDescent(X, centre + 0 * a, kappa, self.trust, a),
            NewtonStep(X, centre + 0 * a, kappa, self.trust, a, self.G),
        )

    def mixer(self) -> Mixer:
        N = 2 * len(self.pool) + 1
        return Mixer(Prod(N), 2 * self.G * self.D, self.trust * np.eye(N)[0])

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

    def play(self, f: Any) -> State:
        bank, mixer, n = self.bank(), self.mixer(), len(self.pool)

        def step(state: State, f: Any, t: Any) -> State:
            points = np.vstack([base.decide(s, t) for base, s in zip(bank, state[2:], strict=True)])
            m, p, x = mixer.decide(state.meta, points)
            own = points[0], points[1 : n + 1], points[n + 1 :]
            return State(
                points,
                mixer.learn(state.meta, (m, p, x), points, self.bounded(f.grad(x))),
                *(
                    base.learn(s, g, t)
                    for base, s, g in zip(bank, state[2:], self.feedback(f, x, own), strict=True)
                ),
            )

        centre = bank[0].centre
        starts = (base.start() for base in bank)
        first = State(centre + np.zeros((2 * n + 1, 1)), mixer.start(centre), *starts)
        return recurrence(step, first, f, np.arange(1, len(f) + 1))  # type: ignore[no-any-return]


class WithTrueGradients(Bregman):
    """Algorithm 3."""

    def feedback(self, f: Any, x: Array, own: tuple[Array, ...]) -> tuple[Any, ...]:
        return tuple(self.bounded(f.grad(points)) for points in own)
