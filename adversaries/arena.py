"""Turns a signal, one vector of norm at most 1 a round, into losses of a given class.

Whatever the signal, the losses keep the arena's G, L and curvature, and their gradient variation is
exactly `amplitude`² Σ ‖s_t − s_{t−1}‖². So a sequence or an opponent is written once, as a signal.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import helmert

from unigrad import METHODS, Domain, Simplex, arguments
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.losses import Linear, Losses, Quadratic, Squared
from unigrad.losses.sequence import implied_exp_concavity

CLASSES = (CONVEX, EXP_CONCAVE, STRONGLY_CONVEX)


@dataclass(frozen=True)
class Instance:
    """A sequence of `losses` on a `domain`, with what its construction guarantees.

    `name`: the family or the opponent that made it.
    `kind`: its class, one of `CLASSES`.
    `lipschitz`, `smoothness`, `curvature`: G, L, and λ or α (0 for convex losses).
    `variation`, `small_loss`, `variance`: V_T, F_T and W_T, or None if not stated.
    `violates`: the assumption that it breaks on purpose, if any.
    """

    name: str
    losses: Losses
    domain: Domain
    kind: str
    lipschitz: float
    smoothness: float
    curvature: float
    variation: float | None = None
    small_loss: float | None = None
    variance: float | None = None
    violates: str | None = None


class Arena:
    """Turns signals into losses of the class `kind` on `domain`, with the bound G = `lipschitz`.

    A signal has one vector s_t a round, of norm at most 1. With c the centre of the domain, and
    the amplitude A the part of G which the curvature leaves for the signal:

    convex            f_t(x) = A⟨s_t, x⟩
    strongly-convex   f_t(x) = A⟨s_t, x⟩ + (λ/2)‖x − c‖²
    exp-concave       f_t(x) = (L/2)(⟨e, x − c⟩ + A s_t / L)², along one direction e

    `curvature` is λ or α. By default it is the largest for which the signal keeps half of G.
    Signals have `width` coordinates, along the rows of `basis`.
    """

    def __init__(
        self,
        domain: Domain,
        kind: str = CONVEX,
        lipschitz: float = 1.0,
        curvature: float | None = None,
    ) -> None:
        if not isinstance(domain, Domain):
            raise ValueError(f"domain must be a Ball, a Box or a Simplex, not {domain!r}.")
        if kind not in CLASSES:
            raise ValueError(f"The class must be one of {', '.join(CLASSES)}, not {kind!r}.")
        if isinstance(domain, Simplex) and domain.dim == 1:
            raise ValueError("Simplex(1) is a single point, on which no loss can cause regret.")
        self.domain, self.kind = domain, kind
        self.lipschitz = G = arguments.positive("lipschitz", lipschitz)
        centre = domain.centre
        if isinstance(domain, Simplex):
            self.directions = helmert(domain.dim)
        else:
            self.directions = np.eye(domain.dim)[domain.region.upper > domain.region.lower]
        self.basis = self.directions[:1] if kind == EXP_CONCAVE else self.directions
        self.width = len(self.basis)
        self.reach = float(np.linalg.norm(domain.farthest(centre) - centre))
        # How far the domain extends from its centre along any of the directions.
        self.half_width = float(
            np.abs(domain.extent(self.directions) - self.directions @ centre).max()
        )

        self.curvature, self.smoothness, self.amplitude = 0.0, 0.0, G
        if kind == CONVEX:
            return
        strong = kind == STRONGLY_CONVEX
        extent = self.reach if strong else self.half_width
        # A squared loss with gradients up to G is (L/G²)-exp-concave.
        per_smoothness = 1.0 if strong else 1 / G**2
        default = per_smoothness * G / (2 * extent)
        self.curvature = (
            default if curvature is None else arguments.positive("curvature", curvature)
        )
        if self.curvature >= 2 * default * (1 - 1e-9):  # at the limit, only rounding is left
            raise ValueError(
                f"With lipschitz={G:g} on this domain, curvature must be below {2 * default:g}."
            )
        self.smoothness = self.curvature / per_smoothness
        self.amplitude = G - self.smoothness * extent

    def losses(self, signal: Array) -> Losses:
        """The losses of a `signal` of shape (rounds, width)."""
        s = arguments.finite("signal", signal, (None, self.width))
        if np.einsum("tk,tk->t", s, s).max() > 1 + 1e-12:
            raise ValueError("Each row of a signal must have a norm of at most 1.")
        if self.kind == EXP_CONCAVE:
            return self.squared(np.tile(self.basis, (len(s), 1)), s[:, 0])
        slopes = self.amplitude * s @ self.basis
        if self.kind == CONVEX:
            return Linear(slopes)
        return Quadratic(np.tile(self.domain.centre, (len(s), 1)), self.curvature, slopes)

    def squared(self, directions: Array, signal: Array) -> Losses:
        """The exp-concave losses of `signal`, one number a round, with e a row of `directions`."""
        root = np.sqrt(self.smoothness)
        rows = root * directions
        return Squared(rows, rows @ self.domain.centre - self.amplitude * signal / root)

    def gradient(self, signal: Array, x: Array) -> Array:
        """The gradient at `x` of the loss of one round's `signal`."""
        slope = self.amplitude * signal @ self.basis
        away = x - self.domain.region.centre
        if self.kind == EXP_CONCAVE:
            away = (self.basis @ away) @ self.basis
        return slope + self.smoothness * away

    def regret(self, signal: Array, decisions: Array) -> float:
        """The regret of `decisions`, one row a round, on the losses of `signal`, in closed form."""
        domain, L = self.domain, self.smoothness
        slopes, away = self.amplitude * signal @ self.basis, decisions - domain.region.centre
        total = slopes.sum(axis=0)
        if self.kind == CONVEX:
            best = domain.minimiser(total) - domain.region.centre
        elif self.kind == STRONGLY_CONVEX:
            best = domain.project(domain.centre - total / (L * len(signal))) - domain.region.centre
        else:
            e = self.basis[0]
            low, high = np.array(domain.extent(e)) - e @ domain.region.centre
            best = np.clip(-total @ e / (L * len(signal)), low, high) * e
            away = np.outer(away @ e, e)
        linear = np.sum(slopes * away) - total @ best
        return float(linear + L / 2 * (np.sum(away**2) - len(signal) * (best @ best)))

    def variation(self, signal: Array) -> float:
        """V_T of the losses of `signal`."""
        return self.amplitude**2 * float(np.sum(np.diff(signal, axis=0) ** 2))

    def instance(self, name: str, signal: Array) -> Instance:
        """The losses of `signal` with what is known of them, as an instance called `name`."""
        spread = self.amplitude**2 * len(signal) * float(signal.var(axis=0).sum())
        return self.describe(
            name,
            self.losses(signal),
            variation=self.variation(signal),
            variance=spread if self.kind == CONVEX else None,
        )

    def describe(self, name: str, losses: Losses, **stated: float | None) -> Instance:
        """`losses` with the arena's constants, as an instance called `name`.

        `stated` may give its `variation`, `small_loss` and `variance`.
        """
        constants = self.lipschitz, self.smoothness, self.curvature
        return Instance(name, losses, self.domain, self.kind, *constants, **stated)  # type: ignore[arg-type]


def curvature_for(method: str, problem: Arena | Instance) -> float:
    """The curvature to tell one of our methods: the losses' own, or for a Newton step α from λ.

    A curved specialist needs some curvature to believe in, so on convex losses it is told 1.
    """
    newton = method in METHODS and METHODS[method].bank == EXP_CONCAVE
    if newton and problem.kind == STRONGLY_CONVEX:
        return implied_exp_concavity(problem.curvature, problem.lipschitz)
    return problem.curvature or 1.0
