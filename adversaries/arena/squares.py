"""Squared losses whose direction changes from round to round: their V_T and their best point."""

from typing import NamedTuple

import numpy as np

from unigrad import Ball, Box, Domain, best_fixed
from unigrad.arrays import Array
from unigrad.losses import Squared


class Squares(NamedTuple):
    """f_t(x) = (L/2)(⟨r_t, x − c⟩ + a_t/L)² on `domain`, whose centre is c.

    r_t is a row of `rows`, and a unit vector on a ball. a_t is an entry of `levels`, and L is
    `smoothness`.
    """

    domain: Domain
    rows: Array
    levels: Array
    smoothness: float

    def losses(self) -> Squared:
        root = np.sqrt(self.smoothness)
        features = root * self.rows
        return Squared(features, features @ self.domain.centre - self.levels / root)

    def gradient(self, t: int, x: Array) -> Array:
        row = self.rows[t]
        return (self.levels[t] + self.smoothness * (row @ (x - self.domain.fixed_centre))) * row

    def regret(self, decisions: Array) -> float:
        centre = self.domain.fixed_centre
        played = np.einsum("tk,tk->t", self.rows, decisions - centre)
        best = self.rows @ (self._best_point() - centre)
        return float((played - best) @ (self.levels + self.smoothness / 2 * (played + best)))

    def variation(self) -> float:
        """V_T, with each round's supremum over the domain taken exactly."""
        domain, L, now, before = self.domain, self.smoothness, self.rows[1:], self.rows[:-1]
        if isinstance(domain, Ball):
            # In the plane of two rows at an angle θ, rrᵀ − r'r'ᵀ is sin θ times a reflection. So
            # some point of the sphere adds its whole effect to the change at the centre.
            sine = _norms(now - before) * _norms(now + before) / 2
            at_centre = _norms(np.diff(self.levels[:, None] * self.rows, axis=0))
            return float(np.sum((at_centre + L * domain.radius * sine) ** 2))
        # The change is p r − q r'. Its norm is convex in x, so it is largest at a corner.
        p, q = _corners(domain, now, before)
        p, q = self.levels[1:, None] + L * p, self.levels[:-1, None] + L * q
        # As (p − q) r + q (r − r'), with r' on the side of r, it is free of cancellation.
        side = np.where(np.einsum("tk,tk->t", now, before) < 0, -1.0, 1.0)[:, None]
        step, q = now - side * before, side * q
        rr, rs, ss = (
            np.einsum("tk,tk->t", *pair)[:, None]
            for pair in ((now, now), (now, step), (step, step))
        )
        return float(np.sum(np.max((p - q) ** 2 * rr + 2 * (p - q) * q * rs + q**2 * ss, axis=1)))

    def _best_point(self) -> Array:
        """A projection in the metric of the summed Hessians, or if that fails `best_fixed`."""
        domain, centre = self.domain, self.domain.fixed_centre
        hessian, slope = self.smoothness * self.rows.T @ self.rows, self.levels @ self.rows
        # Directions that no row has would make the metric singular.
        metric = hessian + 1e-11 * np.trace(hessian) * np.eye(domain.dim)
        x = domain.project(centre - np.linalg.solve(metric, slope), metric)
        # A convex function lies above its tangent, so the tangent's drop bounds the error.
        tangent = slope + hessian @ (x - centre)
        size = domain.diameter * (np.abs(self.levels).sum() + np.trace(hessian) * domain.diameter)
        if tangent @ (x - domain.minimiser(tangent)) <= 1e-10 * size:
            return x
        return best_fixed(self.losses(), domain, start=x).point


def _norms(vectors: Array) -> Array:
    return np.sqrt(np.einsum("tk,tk->t", vectors, vectors))


def _corners(domain: Domain, first: Array, second: Array) -> tuple[Array, Array]:
    """For each pair of rows, the corners of the polygon of (⟨first, x − c⟩, ⟨second, x − c⟩)."""
    centre = domain.centre
    if not isinstance(domain, Box):
        return first - (first @ centre)[:, None], second - (second @ centre)[:, None]
    # A box's polygon has one pair of parallel edges a coordinate, in the order of their angles.
    edges = (first + 1j * second) * (domain.upper - domain.lower)
    edges = np.where((edges.imag < 0) | ((edges.imag == 0) & (edges.real < 0)), -edges, edges)
    order = np.argsort(np.arctan2(np.abs(edges.imag), edges.real), axis=1)
    half = np.cumsum(np.take_along_axis(edges, order, axis=1), axis=1)
    half -= half[:, -1:] / 2
    corners = np.hstack([half, -half])
    return corners.real, corners.imag
