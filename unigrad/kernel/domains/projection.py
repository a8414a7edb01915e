"""Euclidean projections onto a ball, a box and a simplex, and what those in a matrix norm need."""

from typing import NamedTuple

import numpy as np

from unigrad.arrays import Array, Indices
from unigrad.domains import Ball, Box, Domain
from unigrad.kernel.algebra import dot
from unigrad.kernel.compiler import State, compiled, stack, vectorised
from unigrad.kernel.compiler.lanes import any_of, larger, smaller, sqrt, where

BALL, BOX, SIMPLEX = 0, 1, 2


class Region(NamedTuple):
    """A domain as compiled code sees it. A ball has no `lower` and `upper`."""

    kind: int
    radius: float
    lower: Array
    upper: Array
    centre: Array


def region_of(domain: Domain) -> Region:
    centre, d = domain.centre, domain.dim
    if isinstance(domain, Ball):
        return Region(BALL, domain.radius, centre, centre, centre)
    if isinstance(domain, Box):
        return Region(BOX, 0.0, domain.lower.copy(), domain.upper.copy(), centre)
    return Region(SIMPLEX, 0.0, np.zeros(d), np.full(d, np.inf), centre)


class Workspace(State):
    """Scratch memory for one block of learners. Nothing in it outlives a projection."""

    vectors: Array
    factor: Array
    chosen: Indices


class Metrics(State):
    """Symmetric matrices U, one in each lane of each block."""

    matrix: Array  # U
    inverse: Array  # U⁻¹
    least: Array  # a lower bound on the eigenvalues of U
    image: Array  # U⁻¹ times the last direction
    work: Workspace


def new_metrics(blocks: int, dim: int, width: int, kind: int) -> Metrics:
    """All zero, with room for projections onto a domain of this `kind`."""
    triangle = dim * (dim + 1) // 2
    entries = triangle if width > 1 else dim * dim
    matrix, inverse = stack(2, blocks, entries, width=width)
    return Metrics(
        matrix=matrix,
        inverse=inverse,
        least=stack(blocks, width=width),
        image=stack(blocks, dim, width=width),
        work=Workspace(
            vectors=stack({BALL: 3, BOX: 7, SIMPLEX: 9}[kind], dim, width=width),
            factor=stack(triangle, width=width),
            chosen=np.zeros(dim, dtype=np.int64),
        ),
    )


@vectorised
def project(region: Region, x: Array) -> None:
    """Replace x by the nearest point of the domain."""
    if region.kind == BALL:
        squared = dot(x, x)
        outside = squared > region.radius * region.radius
        if any_of(outside):
            shrink = where(outside, region.radius / sqrt(squared), 1.0)
            for k in range(len(x)):
                x[k] *= shrink
    elif region.kind == BOX:
        for k in range(len(x)):
            x[k] = smaller(larger(x[k], region.lower[k]), region.upper[k])
    else:
        _project_simplex(x)


@compiled
def _project_simplex(x: Array) -> None:
    """(x − θ)₊, where θ rises until the entries above it stay the same (Michelot)."""
    top = x[0]
    for k in range(len(x)):
        top = larger(top, x[k])
    # Measured from the largest entry, so that a far point loses no digits.
    threshold, support = -1.0, len(x) + 1.0
    while True:
        total = above = 0.0
        for k in range(len(x)):
            counts = x[k] - top > threshold
            total += where(counts, x[k] - top, 0.0)
            above += where(counts, 1.0, 0.0)
        fewer = (above < support) & (above > 0.0)
        if not any_of(fewer):
            break
        threshold = where(fewer, (total - 1.0) / above, threshold)
        support = where(fewer, above, support)
    for k in range(len(x)):
        x[k] = larger(x[k] - top - threshold, 0.0)
