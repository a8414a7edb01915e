"""Ready scores for `worst_case`. Each is called like a user's own."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from adversaries.arena import Arena, Instance
from unigrad import Ball, Box, Domain, SolverError, arguments, best_fixed
from unigrad.arrays import Array
from unigrad.base.bank import EXP_CONCAVE
from unigrad.loss_table import LINEAR, SQUARED, Table
from unigrad.losses import Losses
from unigrad.losses.tabulated import Tabulated

_ENTRIES_AT_ONCE = 2**16
# The comparators' norms that are tried first, as shares of the largest.
_NORMS = np.unique([*np.linspace(0, 1, 17), *np.geomspace(1e-9, 1, 37)])


@dataclass(frozen=True)
class DynamicRegret:
    """Σ f_t(x_t) − Σ f_t(u_t) for the best u_1 … u_T in the domain with Σ‖u_t − u_{t−1}‖ ≤ P.

    P is `path_length`. cvxpy finds the comparators, which are then made exactly feasible, so the
    score never overstates. The losses must be linear, quadratic or squared.
    """

    path_length: float

    def __post_init__(self) -> None:
        plain = arguments.positive("path_length", self.path_length, or_zero=True)
        object.__setattr__(self, "path_length", plain)

    def __call__(self, regret: float, instance: Instance) -> float:
        losses, domain = instance.losses, instance.domain
        if not self.path_length or len(losses) == 1:
            return regret
        moving = losses.values(self._comparators(instance)).sum()
        return regret + max(0.0, float(best_fixed(losses, domain).value - moving))

    def seconds(self, arena: Arena, rounds: int) -> float:
        """About how long a call takes, on T `rounds` in `arena`."""
        return 0.01 + 6e-5 * rounds * arena.domain.dim * (1 + rounds / 4000)

    def _comparators(self, instance: Instance) -> Array:
        import cvxpy as cp

        losses, domain = instance.losses, instance.domain
        if (table := _table(losses)) is None or table.link not in (LINEAR, SQUARED):
            raise ValueError(f"DynamicRegret needs linear, quadratic or squared losses: {losses}.")
        # The solver sees offsets from the centre in units of D, and losses in units of GD.
        centre, D, G = domain.centre, domain.diameter, instance.lipschitz
        v = cp.Variable((len(losses), domain.dim))
        total = cp.sum(cp.multiply(losses.gradients(centre) / G, v))
        if table.ridge.any():
            total += cp.sum_squares(cp.multiply(np.sqrt(table.ridge * D / (2 * G))[:, None], v))
        if table.link == SQUARED:
            total += D / (2 * G) * cp.sum_squares(cp.sum(cp.multiply(table.rows, v), axis=1))
        path = cp.sum(cp.norm(v[1:] - v[:-1], axis=1))
        constraints = [path <= min(self.path_length / D, len(losses))]
        if not domain.is_built_in:
            for t in range(len(losses)):
                constraints += domain.constraints(centre + D * v[t])
        elif isinstance(domain, Ball):
            constraints.append(cp.norm(v, axis=1) <= 0.5)
        elif isinstance(domain, Box):
            constraints.append(v >= np.tile(domain.lower - centre, (len(losses), 1)) / D)
            constraints.append(v <= np.tile(domain.upper - centre, (len(losses), 1)) / D)
        else:
            constraints += [v >= np.tile(-centre, (len(losses), 1)) / D, cp.sum(v, axis=1) == 0]
        problem = cp.Problem(cp.Minimize(total), constraints)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # a rough answer is still feasible
                problem.solve(cp.CLARABEL)
        except cp.SolverError as error:
            raise SolverError(f"cvxpy failed on the moving comparators: {error}") from error
        if v.value is None:
            raise SolverError(f"cvxpy found no moving comparators: it ended as {problem.status}.")
        u = domain.nearest(centre + D * np.asarray(v.value))
        length, mean = np.linalg.norm(np.diff(u, axis=0), axis=1).sum(), u.mean(axis=0)
        return mean + (u - mean) * self.path_length / max(length, self.path_length)


@dataclass(frozen=True)
class IntervalRegret:
    """The largest regret on an interval of rounds, against the best fixed point for that interval.

    With a `length`, only intervals of so many rounds count, or the whole run if that is shorter.
    """

    length: int | None = None

    def __post_init__(self) -> None:
        if self.length is not None:
            object.__setattr__(self, "length", arguments.count("length", self.length))

    def __call__(self, regret: float, instance: Instance, decisions: Array) -> float:
        losses, domain, T = instance.losses, instance.domain, len(instance.losses)
        suffered, lengths = losses.values(decisions), np.array(self._lengths(T))
        if (table := _table(losses)) is not None and table.link == LINEAR:
            return _in_closed_form(losses, table.ridge, domain, suffered, lengths)
        spans = (slice(start, start + n) for n in lengths for start in range(T - n + 1))
        return float(max(suffered[s].sum() - best_fixed(losses[s], domain).value for s in spans))

    def seconds(self, arena: Arena, rounds: int) -> float:
        """About how long a call takes, on T `rounds` in `arena`."""
        lengths = self._lengths(rounds)
        count = len(lengths) * (rounds - lengths[0] + rounds - lengths[-1] + 2) / 2
        return 3e-4 + count * (
            1.5e-3 if arena.kind == EXP_CONCAVE else 3e-8 * (arena.domain.dim + 6)
        )

    def _lengths(self, rounds: int) -> range:
        longest = min(self.length or rounds, rounds)
        return range(longest if self.length else 1, longest + 1)


def _in_closed_form(
    losses: Losses, ridge: Array, domain: Domain, suffered: Array, lengths: Array
) -> float:
    """For f_t(c + v) = f_t(c) + ⟨g_t, v⟩ + (λ_t/2)‖v‖², whose sums follow from running sums."""
    centre, T = domain.centre, len(losses)
    terms = np.column_stack([suffered - losses.values(centre), ridge, losses.gradients(centre)])
    sums, worst = np.cumsum(np.vstack([0 * terms[:1], terms]), axis=0), -math.inf
    step = max(1, _ENTRIES_AT_ONCE // terms.size)
    for some in np.split(lengths, range(step, len(lengths), step)):
        starts, which = np.nonzero(np.arange(T)[:, None] + some <= T)
        on = sums[starts + some[which]] - sums[starts]
        excess, pull, slope = on[:, 0], on[:, 1], on[:, 2:]
        best = domain.minimiser(slope)
        if (curved := pull > 0).any():
            best[curved] = domain.nearest(centre - slope[curved] / pull[curved, None])
        v = best - centre
        worst = max(worst, np.max(excess - np.sum(v * (slope + pull[:, None] / 2 * v), axis=1)))
    return float(worst)


@dataclass(frozen=True)
class ExcessRegret:
    """The most by which the regret against a comparator u exceeds `bound(‖u‖, instance)`.

    u ranges over the domain, which must be a ball, and the losses must be linear. A score above 0
    refutes the bound.
    """

    bound: Callable[[float, Instance], float]

    def __post_init__(self) -> None:
        if not callable(self.bound):
            raise ValueError(f"bound must be a function of (norm, instance), not {self.bound!r}.")

    def __call__(self, regret: float, instance: Instance) -> float:
        ball = instance.domain
        if not (isinstance(ball, Ball) and ball.is_built_in) or instance.smoothness:
            raise ValueError("ExcessRegret needs linear losses on a Ball.")
        # The best comparator of each norm points against the sum of the gradients.
        gain = float(np.linalg.norm(instance.losses.gradients(ball.centre).sum(axis=0)))

        def slack(norm: float) -> float:
            if math.isnan(allowed := float(self.bound(float(norm), instance))):
                raise ValueError(f"bound returned NaN for a comparator of norm {norm:g}.")
            return allowed - (regret - gain * (ball.radius - norm))

        norms = ball.radius * _NORMS
        slacks = [slack(norm) for norm in norms]
        k = int(np.argmin(slacks))
        low, high = norms[max(k - 1, 0)], norms[min(k + 1, len(norms) - 1)]
        with np.errstate(all="ignore"):  # a bettor's regret can be as low as −1e250
            between = minimize_scalar(slack, bounds=(low, high), options={"xatol": 1e-5 * high})
        return -float(min(slacks[k], between.fun))


def _table(losses: Losses) -> Table | None:
    return losses.table if isinstance(losses, Tabulated) else None
