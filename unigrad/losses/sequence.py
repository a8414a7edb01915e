"""What every sequence of losses offers."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.comparator import best_fixed
from unigrad.domains import Domain
from unigrad.domains.domain import require_domain
from unigrad.loss_table import Table


class Bounds(NamedTuple):
    """A quantity known to lie between `lower` and `upper`, which are equal given a closed form."""

    lower: float
    upper: float


def implied_exp_concavity(strong_convexity: float, lipschitz: float) -> float:
    """α = λ/G²: a λ-strongly convex loss with gradients of at most G is that exp-concave."""
    return strong_convexity / lipschitz**2


class Losses(ABC):
    """Convex functions f_1 … f_T. Rounds count from 0 in code, and `losses[:n]` is a prefix."""

    dim: int

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, rounds: slice) -> Self: ...

    @abstractmethod
    def value(self, t: int, x: Array) -> float:
        """f_t(x): the loss of round `t`, counted from 0, at the point `x`."""

    @abstractmethod
    def gradient(self, t: int, x: Array) -> Array:
        """∇f_t(x): the gradient of round `t`, counted from 0, at the point `x`."""

    @abstractmethod
    def values(self, x: Array) -> Array:
        """f_t(x) for every round. `x` is one point, or one point a round."""

    @abstractmethod
    def gradients(self, x: Array) -> Array:
        """∇f_t(x) for every round. `x` is one point, or one point a round."""

    @abstractmethod
    def expression(self, x: Any) -> Any:
        """Σ f_t(x) for a cvxpy variable `x`."""

    @abstractmethod
    def lipschitz(self, domain: Domain) -> float:
        """G: a bound on every ‖∇f_t‖ over `domain`."""

    @abstractmethod
    def smoothness(self, domain: Domain) -> float:
        """L: a Lipschitz constant of every ∇f_t on `domain`, and infinity if there is a kink."""

    @abstractmethod
    def strong_convexity(self, domain: Domain) -> float:
        """A λ for which every f_t is λ-strongly convex on `domain`, or 0."""

    @abstractmethod
    def exp_concavity(self, domain: Domain) -> float:
        """An α for which every f_t meets the paper's Definition 2 on `domain`, or 0."""

    @abstractmethod
    def _variation_ceilings(self, domain: Domain) -> Array:
        """For each t ≥ 2, a bound on ‖∇f_t − ∇f_{t−1}‖ over the domain."""

    @abstractmethod
    def _spread_ceilings(self, domain: Domain, mean: Array) -> Array:
        """For each t, a bound on ‖∇f_t − mean‖ over the domain."""

    @abstractmethod
    def _minima(self, domain: Domain, margin: float) -> tuple[Array, Array]:
        """For each t, bounds on the least f_t within `margin` of the domain."""

    @abstractmethod
    def _probes(self, domain: Domain) -> list[Array]:
        """Points of the domain, one a round, at which the lower bounds look."""

    def _as_table(self) -> Table | None:
        """The losses in the form that has closed-form minima, if they have it."""
        return None

    def _distinct(self) -> tuple["Losses", Array]:
        """The rounds with repeats left out, and how often each occurs."""
        return self, np.ones(len(self))

    def _weighted(self, x: Any, weights: Array) -> Any:
        """`expression`, with the weights that `_distinct` gave."""
        return self.expression(x)

    def curvature_class(self, domain: Domain) -> str:
        """The strongest class that applies on `domain`: strongly-convex, exp-concave or convex."""
        if self.strong_convexity(domain) > 0:
            return STRONGLY_CONVEX
        return EXP_CONCAVE if self.exp_concavity(domain) > 0 else CONVEX

    def variations(self, domain: Domain) -> tuple[Array, Array]:
        """Lower and upper bounds on each round's term of V_T over `domain`. The first is 0."""
        self.check_domain(domain)
        lower, upper = np.zeros((2, len(self)))
        if len(self) > 1:
            now, before = self[1:], self[:-1]
            for probe in self._probes(domain):
                for x in (probe[1:], probe[:-1]):
                    change = np.sum((now.gradients(x) - before.gradients(x)) ** 2, axis=1)
                    lower[1:] = np.maximum(lower[1:], change)
            upper[1:] = self._variation_ceilings(domain) ** 2
        return np.minimum(lower, upper), upper

    def variation(self, domain: Domain) -> Bounds:
        """V_T = Σ_{t≥2} sup_x ‖∇f_t(x) − ∇f_{t−1}(x)‖² of Eq. (1.2), for x in `domain`."""
        lower, upper = self.variations(domain)
        return Bounds(float(lower.sum()), float(upper.sum()))

    def variance(self, domain: Domain) -> Bounds:
        """W_T of Eq. (6.1): the largest Σ ‖∇f_t(x_t) − their mean‖² for x_1 … x_T in `domain`."""
        self.check_domain(domain)
        mean = self.gradients(domain.centre).mean(axis=0)
        options = np.array([self.gradients(x) for x in self._probes(domain)])
        rounds = np.arange(len(self))
        farthest = options[np.argmax(np.sum((options - mean) ** 2, axis=2), axis=0), rounds]
        # Alternating between two opposite probes spreads gradients that are all alike.
        alternating = options[rounds % min(2, len(options)), rounds]
        lower = max(float(g.var(axis=0).sum()) * len(self) for g in (farthest, alternating))
        # The spread around the mean is at most the spread around any other point.
        upper = float(np.sum(self._spread_ceilings(domain, mean) ** 2))
        return Bounds(min(lower, upper), upper)

    def floor(
        self, domain: Domain, lipschitz: float | None = None, smoothness: float | None = None
    ) -> Bounds:
        """Σ_t min f_t over X₊, which is `domain` widened by G/L.

        `lipschitz` and `smoothness` are G and L, and default to the losses' own.
        """
        self.check_domain(domain)
        G = self.lipschitz(domain) if lipschitz is None else lipschitz
        L = self.smoothness(domain) if smoothness is None else smoothness
        lower, upper = self._minima(domain, G / L if L > 0 else math.inf)
        return Bounds(float(lower.sum()), float(upper.sum()))

    def small_loss(
        self, domain: Domain, lipschitz: float | None = None, smoothness: float | None = None
    ) -> Bounds:
        """F_T = min_X Σ f_t − Σ min_{X₊} f_t of Eq. (6.1). X₊ is X, the `domain`, widened by G/L.

        `lipschitz` and `smoothness` are G and L, and default to the losses' own. With L = 0, X₊ is
        the whole space.
        """
        best, floor = best_fixed(self, domain), self.floor(domain, lipschitz, smoothness)
        lower = max(0.0, best.value - best.gap - floor.upper)
        return Bounds(lower, max(lower, best.value - floor.lower))

    def check_domain(self, domain: Domain) -> None:
        """Raise ValueError unless the losses are defined on all of `domain`."""
        require_domain(domain)
        if domain.dim != self.dim:
            raise ValueError(
                f"The losses have {self.dim} dimensions and the domain has {domain.dim}."
            )
