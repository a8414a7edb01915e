"""Sequences whose V_T, F_T or W_T is set to a value, whatever the number of rounds."""

import math

import numpy as np

from adversaries.arena import Arena, Instance
from adversaries.sequences.signals import SHAPES, spent, unit_vectors
from unigrad import Ball, Box, arguments
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.limits import MAX_ROUNDS
from unigrad.losses import Linear, Quadratic, Squared


def shaped_signal(
    shape: str, arena: Arena, rounds: int, variation: float | None = None, seed: int = 0
) -> Array:
    """The signal of a shape, with a V_T of `variation` if it can reach that, and else less."""
    if shape not in SHAPES:
        raise ValueError(f"There is no shape {shape!r}. Choose from {', '.join(SHAPES)}.")
    arguments.count("rounds", rounds, most=MAX_ROUNDS)
    rng = np.random.default_rng(seed)
    if variation is None:
        return SHAPES[shape](rounds, arena.width, float(rounds), rng)
    budget = arguments.positive("variation", variation, or_zero=True) / arena.amplitude**2
    signal = SHAPES[shape](rounds, arena.width, budget, rng)
    used = spent(signal)
    return signal * math.sqrt(budget / used) if used > budget else signal


def sequence(
    shape: str, arena: Arena, rounds: int, variation: float | None = None, seed: int = 0
) -> Instance:
    """T `rounds` of losses in `arena`, whose signal has a `shape` of `SHAPES`, drawn from `seed`.

    V_T equals `variation`, or else is of order T. Raises ValueError if the shape cannot reach that
    V_T in so few rounds.
    """
    found = arena.instance(shape, shaped_signal(shape, arena, rounds, variation, seed))
    if variation is not None and (found.variation or 0.0) < variation * (1 - 1e-6):
        raise ValueError(
            f"In {rounds:,} rounds, {shape} reaches a variation of {found.variation:.6g}, not "
            f"{variation:g}. Ask for less, or use switches, which reaches the most."
        )
    return found


def paper_drift(rounds: int, seed: int = 0) -> Instance:
    """The experiment of Section 8 with V_T = O(1), on the unit disc.

    The T `rounds` fall into ten pieces with a loss ⟨a_i, x⟩ + b_i each, drawn from `seed`.
    """
    rng = np.random.default_rng(seed)
    steps = 0.1 * rng.standard_normal((10, 3))
    walk = np.cumsum(np.vstack([[0.2, 0.2, 0.0], steps]), axis=0)
    pieces = walk[10 * np.arange(1, arguments.count("rounds", rounds) + 1) // rounds]
    slopes = pieces[:, :2]
    G = float(np.linalg.norm(slopes, axis=1).max())
    losses = Linear(slopes, pieces[:, 2])
    return Instance("paper-drift", losses, Ball(2), CONVEX, G, 0.0, 0.0, variation=spent(slopes))


def coordinate_coins(arena: Arena, rounds: int, seed: int = 0) -> Instance:
    """Squared losses with a hidden coin in one direction after another, which force d log T.

    `arena` must be exp-concave. The coins of the T `rounds` are drawn from `seed`.
    """
    if arena.kind != EXP_CONCAVE:
        raise ValueError("coordinate_coins needs an exp-concave arena.")
    count, t = len(arena.directions), np.arange(arguments.count("rounds", rounds))
    block = t * count // rounds
    # The best point is the vector of the coins' means, and learning it costs log T only while it
    # lies inside the domain. So the means shrink with the dimension.
    rng, unit = np.random.default_rng(seed), arena.amplitude / arena.smoothness
    room = arena.half_width if isinstance(arena.domain, Ball) else 1 / arena.domain.dim
    if isinstance(arena.domain, Box):
        room = math.sqrt(count) * float(
            np.min(arena.directions @ (arena.domain.upper - arena.domain.centre))
        )
    means = rng.uniform(-0.5, 0.5, count) * min(1.0, room / (unit * math.sqrt(count)))
    coins = np.where(rng.random(rounds) < (1 + means[block]) / 2, 1.0, -1.0)
    return arena.describe("coordinate-coins", arena.squared(arena.directions[block], coins))


def small_loss(arena: Arena, rounds: int, level: float = 0.0, seed: int = 0) -> Instance:
    """Losses that differ wildly, so V_T is of order T, yet nearly share a minimiser: F_T = `level`.

    The T `rounds` are drawn from `seed`. A convex or exp-concave `arena` gets squared losses in
    random directions. A strongly convex one gets quadratics whose curvature alternates between λ/2
    and λ.
    """
    rng, domain, G = np.random.default_rng(seed), arena.domain, arena.lipschitz
    arguments.count("rounds", rounds, most=MAX_ROUNDS)
    arguments.positive("level", level, or_zero=True)
    L = arena.curvature if arena.kind == STRONGLY_CONVEX else G / (2 * arena.reach)
    heading = unit_vectors(1, len(arena.directions), rng)[0] @ arena.directions
    best = (domain.centre + domain.minimiser(heading)) / 2
    room = G / L - 1.5 * arena.reach  # what the noise may add to ‖x − best‖ within the bound G
    if room < 0:
        raise ValueError(f"small_loss needs a curvature of at most {G / (1.5 * arena.reach):g}.")

    # The noise is made orthogonal to the fit, so that `best` stays the minimiser.
    if arena.kind == STRONGLY_CONVEX:
        ridge = L * np.where(np.arange(rounds) % 2 == 0, 1.0, 0.5)
        noise = unit_vectors(rounds, len(arena.directions), rng) @ arena.directions
        noise -= ridge @ noise / ridge.sum()
    else:
        ridge = np.full(rounds, L)
        rows = unit_vectors(rounds, len(arena.directions), rng) @ arena.directions
        noise = rng.choice([-1.0, 1.0], (rounds, 1))
        noise -= rows @ np.linalg.lstsq(rows, noise)[0]
    lengths = np.linalg.norm(noise, axis=1)
    natural = float(ridge @ lengths**2) / 2
    most = natural * (room / lengths.max()) ** 2 if lengths.max() > 1e-9 else 0.0
    if level > most:
        raise ValueError(f"In {rounds:,} rounds, small_loss reaches F_T = {most:.6g} at most.")
    noise *= math.sqrt(level / natural) if level else 0.0

    losses: Quadratic | Squared
    if arena.kind == STRONGLY_CONVEX:
        losses, curvature = Quadratic(best + noise, ridge), L / 2
    else:
        losses = Squared(math.sqrt(L) * rows, math.sqrt(L) * (rows @ best + noise[:, 0]))
        curvature = L / G**2 if arena.kind == EXP_CONCAVE else 0.0
    return Instance("small-loss", losses, domain, arena.kind, G, L, curvature, small_loss=level)


def small_variance(arena: Arena, rounds: int, level: float = 0.0, seed: int = 0) -> Instance:
    """T `rounds` of a steady gradient in `arena`, under noise of total variance `level`.

    The noise is drawn from `seed`. On linear losses `level` is W_T. On curved ones W_T also counts
    how the gradient changes over the domain, which is of order T for any sequence, so there it is
    not stated.
    """
    rng = np.random.default_rng(seed)
    arguments.positive("level", level, or_zero=True)
    jitter = unit_vectors(arguments.count("rounds", rounds, most=MAX_ROUNDS), arena.width, rng)
    most = arena.amplitude**2 * rounds * float(jitter.var(axis=0).sum())
    if level > most:
        raise ValueError(f"In {rounds:,} rounds, small_variance reaches {most:.6g} at most.")
    size = math.sqrt(level / most) if level else 0.0
    # A pull about as strong as the noise's sum is the hardest to tell from it.
    pull = min(1 - size, size / math.sqrt(rounds) if level else 1.0)
    signal = pull * unit_vectors(1, arena.width, rng) + size * jitter
    return arena.instance("small-variance", signal)
