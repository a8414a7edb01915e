"""Turns a signal, one vector of norm at most 1 a round, into losses of a given class.

Whatever the signal, the losses keep the arena's G, L and curvature. Their gradient variation is
exactly `amplitude`² Σ ‖s_t − s_{t−1}‖², unless they are squared losses that change direction. So a
sequence or an opponent is written once, as a signal.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import helmert

from adversaries.arena.squares import Squares
from unigrad import METHODS, Ball, Domain, Simplex, arguments
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.domains.domain import OWN_ACCURACY, require_domain
from unigrad.losses import Linear, Losses, Quadratic
from unigrad.losses.sequence import implied_exp_concavity

CLASSES = (CONVEX, EXP_CONCAVE, STRONGLY_CONVEX)
EXPERTS = "experts"
KINDS = (*CLASSES, EXPERTS)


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
    experts           f_t(x) = `lipschitz` · ⟨(1 + s_t)/2, x⟩, on a simplex

    `curvature` is λ or α. By default it is the largest for which the signal keeps half of G.
    Signals have `width` coordinates, along the rows of `basis`.

    An exp-concave signal may instead have `full_width` coordinates, along the rows of `directions`.
    Then a round's e is the direction of s_t, and its norm takes the place of s_t.

    For experts it is the entries of a signal that lie in [−1, 1], so those of a loss lie in
    [0, `lipschitz`]. `gradient_bound` is G, which there is √N times `lipschitz`.
    """

    def __init__(
        self,
        domain: Domain,
        kind: str = CONVEX,
        lipschitz: float = 1.0,
        curvature: float | None = None,
    ) -> None:
        require_domain(domain)
        if kind not in KINDS:
            raise ValueError(f"The class must be one of {', '.join(KINDS)}, not {kind!r}.")
        if kind == EXPERTS and not (isinstance(domain, Simplex) and domain.is_built_in):
            raise ValueError(f"Expert advice is played on a Simplex, not on {domain!r}.")
        if isinstance(domain, Simplex) and domain.dim == 1:
            raise ValueError("Simplex(1) is a single point, on which no loss can cause regret.")
        self.domain, self.kind = domain, kind
        self.lipschitz = G = arguments.positive("lipschitz", lipschitz)
        centre = domain.centre
        if kind == EXPERTS:
            self.directions = np.eye(domain.dim)
        elif isinstance(domain, Simplex):
            self.directions = helmert(domain.dim)
        else:
            low, high = domain.extent(np.eye(domain.dim))
            least = 0.0 if domain.is_built_in else OWN_ACCURACY * domain.diameter
            self.directions = np.eye(domain.dim)[high - low > least]
        if kind == EXP_CONCAVE and not domain.is_built_in:  # V_T is unknown for turning rows
            self.directions = self.directions[:1]
        self.basis = self.directions[:1] if kind == EXP_CONCAVE else self.directions
        self.width, self.full_width = len(self.basis), len(self.directions)
        self.reach = float(np.linalg.norm(domain.farthest(centre) - centre))
        # How far the domain extends from its centre along any of the directions.
        self.half_width = float(
            np.abs(domain.extent(self.directions) - self.directions @ centre).max()
        )

        self.curvature, self.smoothness, self.amplitude = 0.0, 0.0, G
        self.gradient_bound = G
        if kind == EXPERTS:
            self.amplitude, self.gradient_bound = G / 2, G * math.sqrt(domain.dim)
        if kind in (CONVEX, EXPERTS):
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

    def sizes(self, signal: Array) -> Array:
        """What may not exceed 1 in each row of `signal`: its norm, or for experts its top entry."""
        if self.kind == EXPERTS:
            return np.abs(signal).max(axis=1)
        return np.sqrt(np.einsum("tk,tk->t", signal, signal))

    def checked(self, signal: ArrayLike, rounds: int | None = None) -> Array:
        """`signal` as a new array. ValueError unless it suits the arena and has T `rounds`."""
        s = arguments.finite("signal", signal, (rounds, None))
        if s.shape[1] not in (self.width, self.full_width):
            widths = " or ".join(map(str, sorted({self.width, self.full_width})))
            raise ValueError(f"signal has shape {s.shape}; give each row {widths} entries.")
        if self.sizes(s).max() > 1 + 5e-13:
            rule = "entries from −1 to 1" if self.kind == EXPERTS else "a norm of at most 1"
            raise ValueError(f"Each row of a signal must have {rule}.")
        return s

    def allows(self, signal: Array, variation: float | None = None) -> bool:
        """Whether no row of `signal` is too large, and its V_T is at most `variation`."""
        if self.sizes(signal).max() > 1 + 1e-13:
            return False
        return variation is None or self.variation(signal) <= variation

    def losses(self, signal: Array) -> Losses:
        """The losses of a `signal` of shape (rounds, width)."""
        s = self.checked(signal)
        if self._turns(s):
            return self._squares(s).losses()
        if self.kind == EXP_CONCAVE:
            return self.squared(np.tile(self.basis, (len(s), 1)), s[:, 0])
        if self.kind == STRONGLY_CONVEX:
            centres = np.tile(self.domain.centre, (len(s), 1))
            return Quadratic(centres, self.curvature, self._slopes(s))
        return Linear(self._slopes(s))

    def squared(self, directions: Array, signal: Array) -> Losses:
        """The exp-concave losses of `signal`, one number a round, with e a row of `directions`."""
        return Squares(self.domain, directions, self.amplitude * signal, self.smoothness).losses()

    def gradient(self, signal: Array, x: Array) -> Array:
        """The gradient at `x` of the loss of one round's `signal`."""
        if self._turns(signal):
            return self._squares(signal[None]).gradient(0, x)
        away = x - self.domain.fixed_centre
        if self.kind == EXP_CONCAVE:
            away = (self.basis @ away) @ self.basis
        return self._slopes(signal) + self.smoothness * away

    def regret(self, signal: Array, decisions: Array) -> float:
        """The regret of `decisions`, one row a round, on the losses of `signal`."""
        if self._turns(signal):
            return self._squares(signal).regret(decisions)
        domain, L = self.domain, self.smoothness
        slopes, away = self._slopes(signal), decisions - domain.fixed_centre
        total = slopes.sum(axis=0)
        if not L:
            best = domain.minimiser(total) - domain.fixed_centre
        elif self.kind == STRONGLY_CONVEX:
            best = domain.project(domain.centre - total / (L * len(signal))) - domain.fixed_centre
        else:
            e = self.basis[0]
            low, high = np.array(domain.extent(e)) - e @ domain.fixed_centre
            best = np.clip(-total @ e / (L * len(signal)), low, high) * e
            away = np.outer(away @ e, e)
        linear = np.sum(slopes * away) - total @ best
        return float(linear + L / 2 * (np.sum(away**2) - len(signal) * (best @ best)))

    def variation(self, signal: Array) -> float:
        """V_T of the losses of `signal`."""
        if self._turns(signal):
            return self._squares(signal).variation()
        return self.amplitude**2 * float(np.sum(np.diff(signal, axis=0) ** 2))

    def instance(self, name: str, signal: Array) -> Instance:
        """The losses of `signal` with what is known of them, as an instance called `name`."""
        losses, spread = self.losses(signal), None
        if not self.smoothness:
            spread = self.amplitude**2 * len(signal) * float(signal.var(axis=0).sum())
        return self.describe(name, losses, variation=self.variation(signal), variance=spread)

    def describe(self, name: str, losses: Losses, **stated: float | None) -> Instance:
        """`losses` with the arena's constants, as an instance called `name`.

        `stated` may give its `variation`, `small_loss` and `variance`.
        """
        kind = CONVEX if self.kind == EXPERTS else self.kind
        constants = self.gradient_bound, self.smoothness, self.curvature
        return Instance(name, losses, self.domain, kind, *constants, **stated)  # type: ignore[arg-type]

    def _slopes(self, signal: Array) -> Array:
        """The gradients at the centre."""
        if self.kind == EXPERTS:
            return self.amplitude * (1 + np.clip(signal, -1.0, 1.0))
        return self.amplitude * signal @ self.basis

    def _turns(self, signal: Array) -> bool:
        """Whether this is an exp-concave signal with a direction of its own in each round."""
        return self.kind == EXP_CONCAVE and np.shape(signal)[-1] > 1

    def _squares(self, signal: Array) -> Squares:
        sizes = self.sizes(signal)
        silent = sizes < 1e-150  # such a row has no direction, and gets the first
        units = signal / np.where(silent, 1.0, sizes)[:, None]
        units[silent] = np.eye(1, self.full_width)
        rows = units @ self.directions
        if not isinstance(self.domain, Ball):
            # Along a slanted row the domain reaches further, so the row is shortened to keep G.
            ends = np.abs(np.array(self.domain.extent(rows)) - rows @ self.domain.centre)
            rows /= np.maximum(ends.max(axis=0) / self.half_width, 1.0)[:, None]
        return Squares(self.domain, rows, self.amplitude * sizes, self.smoothness)


def trivial_bound(arena: Arena, rounds: int) -> float:
    """The most regret that decisions in the domain can have in T `rounds`: GDT."""
    # One expert can lose at most `lipschitz` a round more than another.
    span = 1.0 if arena.kind == EXPERTS else arena.domain.diameter
    return arena.lipschitz * span * rounds


def curvature_for(method: str, problem: Arena | Instance) -> float:
    """The curvature to tell one of our methods: the losses' own, or for a Newton step α from λ.

    A curved specialist needs some curvature to believe in, so on convex losses it is told 1.
    """
    newton = method in METHODS and METHODS[method].kind == EXP_CONCAVE
    if newton and problem.kind == STRONGLY_CONVEX:
        return implied_exp_concavity(problem.curvature, problem.lipschitz)
    return problem.curvature or 1.0
