"""Sequences that break the paper's assumptions on purpose. Each says which, in `violates`."""

import math

import numpy as np
from numpy.typing import NDArray

from adversaries.arena import Arena, Instance
from adversaries.sequences.signals import rademacher, unit_vectors
from unigrad import arguments
from unigrad.base.bank import CONVEX, STRONGLY_CONVEX
from unigrad.losses import Custom, Quadratic


def kinked(arena: Arena, rounds: int, seed: int = 0) -> Instance:
    """G |⟨e, x − u⟩| in each of T `rounds`. V_T is 0, but the gradient jumps at the best point u.

    `arena` gives the domain and G. The direction e and the point u are drawn from `seed`.
    """
    rng, domain, G = np.random.default_rng(seed), arena.domain, arena.lipschitz
    e = unit_vectors(1, len(arena.directions), rng)[0] @ arena.directions
    level = float(
        e @ (domain.centre + rng.uniform(0.2, 0.8) * (domain.minimiser(e) - domain.centre))
    )

    def expression(t: int, x: object) -> object:
        import cvxpy

        return G * cvxpy.abs(e @ x - level)

    losses = Custom(
        lambda t, x: G * abs(e @ x - level),
        lambda t, x: G * np.sign(e @ x - level) * e,
        rounds=rounds,
        dim=domain.dim,
        lipschitz=G,
        expression=expression,
    )
    return Instance("kinked", losses, domain, CONVEX, G, math.inf, 0.0, 0.0, violates="smoothness")


def changing_curvature(arena: Arena, rounds: int, phases: int = 4, seed: int = 0) -> Instance:
    """T `rounds` of fair signs from `seed`, whose strong convexity is switched on and off.

    The rounds fall into so many equal `phases`. `arena` must be strongly convex.
    """
    t = np.arange(arguments.count("rounds", rounds))
    flat = t * arguments.count("phases", phases, least=2) // rounds % 2 == 1
    return _partly_flat("changing-curvature", arena, flat, np.random.default_rng(seed))


def contaminated(arena: Arena, rounds: int, k: int, seed: int = 0) -> Instance:
    """T `rounds` of fair signs in a strongly convex `arena`, of which `k` have a linear loss.

    The signs and those rounds are drawn from `seed`.
    """
    rng = np.random.default_rng(seed)
    order = rng.permutation(arguments.count("rounds", rounds))
    return _partly_flat("contaminated", arena, order < arguments.count("k", k, most=rounds), rng)


def _partly_flat(
    name: str, arena: Arena, flat: NDArray[np.bool], rng: np.random.Generator
) -> Instance:
    if arena.kind != STRONGLY_CONVEX:
        raise ValueError(f"{name} needs a strongly convex arena, whose curvature it takes away.")
    slopes = arena.amplitude * rademacher(len(flat), arena.width, 0.0, rng) @ arena.basis
    centres = np.tile(arena.domain.centre, (len(flat), 1))
    losses = Quadratic(centres, np.where(flat, 0.0, arena.curvature), slopes)
    broken = f"strong convexity, in {int(flat.sum())} of {len(flat)} rounds"
    constants = arena.lipschitz, arena.smoothness, arena.curvature
    return Instance(name, losses, arena.domain, arena.kind, *constants, violates=broken)
