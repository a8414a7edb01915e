"""The point of a ball, a box or a simplex nearest to each row y, also in the norm of its U."""

import numpy as np

from unigrad.arrays import Array, norms


def onto_ball(y: Array, U: Array | None, radius: float) -> Array:
    lengths = norms(y)
    if U is None:
        return y * (radius / np.maximum(lengths, radius))[:, None]
    if not (outside := lengths > radius).any():
        return y
    # x = (U + μI)⁻¹Uy, with the μ ≥ 0 at which ‖x‖ is the radius. 1/‖x‖ is concave in μ, so
    # Newton's method climbs to that μ from 0.
    spectrum, axes = np.linalg.eigh(U[outside])
    pull = spectrum * np.einsum("njk,nj->nk", axes, y[outside])
    for _ in range(100):
        x = pull / spectrum
        squares = x * x
        squared = squares.sum(axis=1, keepdims=True)
        excess = np.sqrt(squared) / radius - 1
        if excess.max() <= 1e-14:
            break
        spectrum = spectrum + excess * squared / (squares / spectrum).sum(axis=1, keepdims=True)
    found = y.copy()
    found[outside] = np.einsum("njk,nk->nj", axes, x / (1 + excess))
    return found


def onto_box(y: Array, U: Array | None, lower: Array, upper: Array) -> Array:
    found = np.minimum(np.maximum(y, lower), upper)
    if U is None or not (outside := (found != y).any(axis=1)).any():
        return found
    y, U, d = y[outside], U[outside], y.shape[1]
    # With U = LLᵀ and x = y + L⁻ᵀz, this asks for the shortest z in a polyhedron. Its multipliers,
    # from Lawson and Hanson's least-distance program, say which coordinates are at their bounds.
    normals = np.linalg.inv(np.linalg.cholesky(U))
    lengths = np.linalg.norm(normals, axis=1, keepdims=True)
    needed = np.concatenate([lower - y, y - upper], axis=1)[:, None] / np.tile(lengths, 2)
    normals = np.concatenate([normals, -normals], axis=2) / np.tile(lengths, 2)
    needed /= needed.max(axis=2, keepdims=True)
    active = _least_squares(np.concatenate([normals, needed], axis=1)) > 0
    held, bounds = active[:, :d] | active[:, d:], np.where(active[:, :d], lower, upper)
    # The slope U(x − y) is 0 in every other coordinate.
    free = ~held[:, :, None] & ~held[:, None]
    push = np.einsum("njk,nk->nj", U, np.where(held, y - bounds, 0.0))
    move = np.linalg.solve(np.where(free, U, np.eye(d)), push[:, :, None])[:, :, 0]
    found[outside] = np.clip(np.where(held, bounds, y + move), lower, upper)
    return found


def onto_simplex(y: Array, U: Array | None) -> Array:
    if U is None:  # (y − θ)₊. Measured from the largest entry, a far point loses no digits.
        y = y - y.max(axis=1, keepdims=True)
        levels = (np.sort(y, axis=1)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, y.shape[1] + 1)
        return np.maximum(y - levels.max(axis=1, keepdims=True), 0.0)
    # With U = LLᵀ, this asks for the shortest mixture of the vectors Lᵀ(eᵢ − y).
    corners = np.linalg.cholesky(U).swapaxes(1, 2) @ (np.eye(y.shape[1]) - y[:, :, None])
    corners /= np.maximum(np.abs(corners).max(axis=(1, 2), keepdims=True), 1e-300)
    shares = _least_squares(np.concatenate([corners, np.ones_like(corners[:, :1])], axis=1))
    return shares / shares.sum(axis=1, keepdims=True)


def _least_squares(matrices: Array) -> Array:
    """For each matrix A, the u ≥ 0 that brings Au nearest to (0, …, 0, 1)."""
    from scipy.optimize import nnls

    target = np.eye(matrices.shape[1])[-1]
    return np.array([nnls(A, target, maxiter=30 * len(target))[0] for A in matrices])
