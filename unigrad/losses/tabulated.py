"""The constants and quantities of any loss in the form of `loss_table.py`."""

import copy
import math
import operator
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from unigrad import kernel
from unigrad import loss_table as links
from unigrad.arrays import Array, norms
from unigrad.domains import Domain
from unigrad.loss_table import Table, link_curvature, link_slope, link_value
from unigrad.losses.sequence import Losses

_AT_ONCE = 2048  # rounds


def _largest_affine(domain: Domain, factor: Array, shift: Array) -> Array:
    """The largest ‖factor · x + shift‖ over the domain, row by row."""
    if not factor.any():
        return norms(shift)
    zero_at = -shift / np.where(factor != 0, factor, 1.0)[:, None]
    return norms(factor[:, None] * domain.farthest(zero_at) + shift)


class Tabulated(Losses):
    """f_t(x) = φ(⟨a_t, x⟩, y_t) + (λ_t/2)‖x − c_t‖². These run on the compiled path."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.dim = table.rows.shape[1]

    def __len__(self) -> int:
        return len(self.table.rows)

    def __getitem__(self, rounds: slice) -> Self:
        if not isinstance(rounds, slice):
            raise TypeError("Index losses with a slice, or call value(t, x) and gradient(t, x).")
        link, *arrays, centres = self.table
        centres = centres if len(centres) == 1 else centres[rounds]
        part = copy.copy(self)
        columns = [np.ascontiguousarray(a) for a in (*(a[rounds] for a in arrays), centres)]
        part.table = Table(link, *columns)
        if len(part) == 0:
            raise ValueError(f"{rounds} selects none of the {len(self)} rounds.")
        return part

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} rounds in {self.dim} dimensions>"

    def value(self, t: int, x: Array) -> float:
        # One round goes through the code that `run` uses, so playing by hand gives the same bits.
        return float(kernel.round_value(self.table, self._round(t), self._point(x)))

    def gradient(self, t: int, x: Array) -> Array:
        out = np.empty(self.dim)
        kernel.round_gradient(self.table, self._round(t), self._point(x), out)
        return out

    def gradient_writer(self) -> Callable[[int, Array, Array], float]:
        """A quick `gradient(t, x)` that writes to a third argument, and returns the squared norm.

        Nothing is checked: t is a round, and both arrays are `dim` floats in C order.
        """
        return kernel.gradient_writer(self.table)

    def values(self, x: Array) -> Array:
        link, _, targets, ridge, centres = self.table
        values = link_value(link, self._scores(x), targets)
        return values + ridge / 2 * norms(x - centres) ** 2 if ridge.any() else values

    def gradients(self, x: Array) -> Array:
        link, rows, targets, ridge, centres = self.table
        slopes = link_slope(link, self._scores(x), targets)[:, None] * rows
        return slopes + ridge[:, None] * (x - centres) if ridge.any() else slopes

    def expression(self, x: Any, weights: Array | None = None) -> Any:
        """Σ w_t f_t(x) for a cvxpy variable `x`. The `weights` w_t are 1 by default."""
        import cvxpy as cp

        link, rows, targets, ridge, centres = self.table
        w, z = np.ones(len(self)) if weights is None else weights, rows @ x
        terms = {
            links.LINEAR: lambda: z + targets,
            links.SQUARED: lambda: cp.square(z - targets) / 2,
            links.LOGISTIC: lambda: cp.logistic(-z),
            links.HINGE: lambda: cp.pos(1 - z),
            links.SMOOTH_HINGE: lambda: cp.huber(cp.pos(1 - z), 1) / 2,
            links.LOG: lambda: -cp.log(z),
        }[link]()
        total, pull = w @ terms, w * ridge
        if pull.any():
            middle = np.sum(pull[:, None] * centres, axis=0) / pull.sum()
            rest = np.sum(pull * norms(centres - middle) ** 2)
            total += (pull.sum() * cp.sum_squares(x - middle) + rest) / 2
        return total

    def check_domain(self, domain: Domain) -> None:
        super().check_domain(domain)
        if self.table.link == links.LOG and domain.extent(self.table.rows)[0].min() <= 0:
            raise ValueError("LogWealth needs ⟨returns, x⟩ > 0 on all the domain; use a Simplex.")

    def lipschitz(self, domain: Domain) -> float:
        self.check_domain(domain)
        return float(self._spread_ceilings(domain, np.zeros(self.dim)).max())

    def smoothness(self, domain: Domain) -> float:
        self.check_domain(domain)
        if self.table.link == links.LINEAR:
            return float(self.table.ridge.max())
        if len(self) > _AT_ONCE:  # `run` asks, and needs no memory that grows with the rounds
            starts = range(0, len(self), _AT_ONCE)
            return max(self[t : t + _AT_ONCE].smoothness(domain) for t in starts)
        _, most = link_curvature(self.table.link, *domain.extent(self.table.rows))
        lengths = norms(self.table.rows) ** 2
        return float(np.max(np.where(lengths > 0, most, 0.0) * lengths + self.table.ridge))

    def strong_convexity(self, domain: Domain) -> float:
        self.check_domain(domain)
        return float(self.table.ridge.min())

    def exp_concavity(self, domain: Domain) -> float:
        """An α for which every f_t meets the paper's Definition 2 on `domain`, or 0.

        Round by round, it is the least φ'' over the largest φ'², or λ/G² where there is a ridge.
        """
        self.check_domain(domain)
        link, rows, _, ridge, _ = self.table
        least, _ = link_curvature(link, *domain.extent(rows))
        steepest = np.abs(self._slope_range(domain)).max(axis=0)
        longest = self._spread_ceilings(domain, np.zeros(self.dim))
        live = longest > 0  # a constant loss meets the definition for every α
        top, bottom = np.where(ridge > 0, ridge, least), np.where(ridge > 0, longest, steepest)
        return float(np.min(top[live] / bottom[live] ** 2)) if live.any() else 1.0

    def _as_table(self) -> Table:
        return self.table

    def _distinct(self) -> tuple[Losses, Array]:
        if len(self.table.centres) > 1:
            return super()._distinct()
        link, rows, targets, ridge, centres = self.table
        # Sorting one number a row is far quicker than sorting rows. A clash is caught below.
        key = np.einsum("tk,k->t", rows, np.sqrt(np.arange(2.0, self.dim + 2) + np.pi))
        key += targets + np.pi * ridge
        _, first, group, counts = np.unique(
            key, return_index=True, return_inverse=True, return_counts=True
        )
        stand_in = first[group]
        clash = np.any(rows[stand_in] != rows, axis=1)
        clash |= (targets[stand_in] != targets) | (ridge[stand_in] != ridge)
        kept = np.concatenate([first, np.flatnonzero(clash)])
        counts = counts - np.bincount(group[clash], minlength=len(first))
        weights = np.concatenate([counts, np.ones(clash.sum())])
        return Tabulated(Table(link, rows[kept], targets[kept], ridge[kept], centres)), weights

    def _weighted(self, x: Any, weights: Array) -> Any:
        return Tabulated.expression(self, x, weights)

    def _round(self, t: int) -> int:
        if not -len(self) <= t < len(self):
            raise IndexError(f"There is no round {t}; they run from 0 to {len(self) - 1}.")
        return operator.index(t) % len(self)

    def _point(self, x: Array) -> Array:
        point = np.array(x, dtype=np.float64)
        if point.shape != (self.dim,):  # compiled code reads it unchecked
            raise ValueError(f"x has shape {point.shape}; give it the shape ({self.dim}).")
        return point

    def _scores(self, x: Array) -> Array:
        rows = self.table.rows
        return rows @ x if np.ndim(x) == 1 else np.einsum("tk,tk->t", rows, x)

    def _slope_range(self, domain: Domain) -> Array:
        link, rows, targets, _, _ = self.table
        return np.array([link_slope(link, z, targets) for z in domain.extent(rows)])

    def _spread_ceilings(self, domain: Domain, mean: Array) -> Array:
        # The norm is convex in the slope φ', so one end of the slope's range is the worst.
        _, rows, _, ridge, centres = self.table
        shift = ridge[:, None] * centres + mean if ridge.any() else mean
        ends = [slope[:, None] * rows - shift for slope in self._slope_range(domain)]
        return np.maximum(*(_largest_affine(domain, ridge, end) for end in ends))

    def _variation_ceilings(self, domain: Domain) -> Array:
        link, rows, targets, ridge, centres = self.table
        slopes, factor = self._slope_range(domain), np.diff(ridge)
        pull = np.diff(ridge[:, None] * centres, axis=0)
        corners = [
            _largest_affine(domain, factor, s[:, None] * rows[1:] - r[:, None] * rows[:-1] - pull)
            for s in slopes[: 1 if link == links.LINEAR else 2, 1:]
            for r in slopes[: 1 if link == links.LINEAR else 2, :-1]
        ]
        if link == links.LINEAR:
            return corners[0]
        # The corners treat two rounds' slopes as unrelated. Where the rows are close, so are they.
        step = np.diff(rows, axis=0)
        apart = np.abs(np.array(domain.extent(step)) - np.diff(targets)).max(axis=0)
        _, most = link_curvature(link, *domain.extent(rows))
        slope_change = np.where(apart > 0, np.maximum(most[1:], most[:-1]), 0.0) * apart
        close = np.abs(slopes[:, 1:]).max(axis=0) * norms(step)
        close += np.minimum(slope_change, np.ptp(slopes)) * norms(rows[:-1])
        return np.minimum(np.max(corners, axis=0), close + _largest_affine(domain, factor, -pull))

    def variations(self, domain: Domain) -> tuple[Array, Array]:
        self.check_domain(domain)
        farthest_known = domain.is_built_in or not np.ptp(self.table.ridge)
        if self.table.link != links.LINEAR or len(self) == 1 or not farthest_known:
            return super().variations(domain)
        exact = np.concatenate([[0.0], self._variation_ceilings(domain) ** 2])
        return exact, exact

    def _probes(self, domain: Domain) -> list[Array]:
        _, rows, _, ridge, centres = self.table
        along = np.where(rows.any(axis=1, keepdims=True), rows, np.arange(1.0, self.dim + 1))
        probes = [domain.minimiser(along), domain.minimiser(-along)]
        turn = np.diff(rows, axis=0, prepend=rows[:1])
        probes += [domain.minimiser(turn), domain.minimiser(-turn)]
        if ridge.any():
            away = centres - centres.mean(axis=0) + domain.centre
            probes.append(np.broadcast_to(domain.nearest(domain.farthest(away)), rows.shape))
        return probes

    def _minima(self, domain: Domain, margin: float) -> tuple[Array, Array]:
        link, rows, targets, ridge, centres = self.table
        low, high = domain.extent(rows)
        reach = np.where(rows.any(axis=1), margin, 0.0) * norms(rows)
        bottom: Any = {links.LINEAR: -math.inf, links.SQUARED: targets}.get(link, math.inf)
        least = link_value(link, np.clip(bottom, low - reach, high + reach), targets)
        curved = ridge > 0
        if not curved.any():
            return least, least
        # With a linear link the minimiser is a projection. Otherwise it bounds from above.
        slope = link_slope(link, self._scores(np.broadcast_to(centres, rows.shape)), targets)
        free = centres - slope[:, None] * rows / np.where(curved, ridge, 1.0)[:, None]
        nearest = domain.nearest(free)
        distance = norms(free - nearest)
        share = np.minimum(distance, margin) / np.where(distance > 0, distance, 1.0)
        upper = np.where(curved, self.values(nearest + share[:, None] * (free - nearest)), least)
        return (upper, upper) if link == links.LINEAR else (np.minimum(least, upper), upper)
