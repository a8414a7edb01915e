"""Sequences on which a learner with one of the paper's guarantees does better than one without.

Each sets apart two things that simpler sequences tie together, such as V_T and Σ‖g_t‖². The seed
turns the whole sequence, so that no learner can lean on the axes.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from adversaries.arena import Arena, Instance
from unigrad import Ball, arguments
from unigrad.arrays import Array
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.limits import MAX_ROUNDS
from unigrad.losses import Logistic


def _clock(rounds: int) -> Array:
    return np.arange(arguments.count("rounds", rounds, most=MAX_ROUNDS))


def _frame(width: int, seed: int) -> Array:
    """Orthonormal rows in random directions."""
    rng = np.random.default_rng([arguments.count("seed", seed, least=0), width])
    return np.linalg.qr(rng.standard_normal((width, width)))[0].T


def _circle(angle: Array, width: int, seed: int, drift: float = 0.0) -> Array:
    """A point on a circle in a random plane. In one dimension, its shadow."""
    circle = np.column_stack([np.cos(angle) + drift, np.sin(angle)])[:, :width]
    return circle @ _frame(width, seed)[:2]


def turning(
    arena: Arena, rounds: int, variation: float, size: float = 0.85, seed: int = 0
) -> Instance:
    """A gradient that turns slowly, so that V_T is set apart from Σ‖g_t‖², F_T and W_T.

    Over T `rounds` in `arena`, a signal of norm `size` makes as many whole turns as keep V_T at
    most `variation`. So Σ‖g_t‖² and W_T are about size²T, and F_T grows as size·T, whatever V_T
    is. A drift of size/√T punishes a learner that stays put. `seed` picks the plane.
    """
    t, size = _clock(rounds), arguments.positive("size", size)
    budget = arguments.positive("variation", variation, or_zero=True) / arena.amplitude**2
    drift = min(1 / math.sqrt(rounds), 1 / size - 1)
    if drift < 0:
        raise ValueError(f"size is the norm of a signal, so at most 1, not {size:g}.")
    turns = min(int(math.sqrt(budget * rounds) / (2 * math.pi * size)), rounds // 2)
    signal = size * _circle(2 * math.pi * turns * t / rounds, arena.width, seed, drift)
    return arena.instance("turning", signal)


def chirp(arena: Arena, rounds: int, pace: float = 10.0, seed: int = 0) -> Instance:
    """A gradient that turns ever more slowly, by `pace`/√t in round t, so that V_T grows as log T.

    On the curved losses of `arena`, a learner without optimism has a regret of order log T in these
    T `rounds`, which is V_T and not its logarithm. `seed` picks the plane.
    """
    pace = arguments.positive("pace", pace)
    angle = 2 * pace * np.sqrt(_clock(rounds) + 1 + (2 * pace) ** 2)
    return arena.instance("chirp", _circle(angle, arena.width, seed))


def rare_feature(arena: Arena, rounds: int, period: int, seed: int = 0) -> Instance:
    """Squared losses in every direction, one of which comes only once in `period` rounds.

    The others take turns and are pure noise, so the condition number is about `period`, and no one
    step size suits all directions. `arena` must be exp-concave, with two directions or more. On a
    ball, `seed` turns the directions of the T `rounds`.
    """
    count, t = len(arena.directions), _clock(rounds)
    if arena.kind != EXP_CONCAVE or count < 2:
        raise ValueError("rare_feature needs an exp-concave arena with at least two directions.")
    rare = (t + 1) % arguments.count("period", period) == 0
    turn = np.cumsum(~rare) - 1
    signal = np.where(rare, -0.9, (-1.0) ** (turn // (count - 1)))
    frame = _frame(count, seed) if isinstance(arena.domain, Ball) else np.eye(count)
    directions = (frame @ arena.directions)[np.where(rare, count - 1, turn % (count - 1))]
    return arena.describe("rare-feature", arena.squared(directions, signal))


def isotropic(arena: Arena, rounds: int, pull: float = 1 / 3, seed: int = 0) -> Instance:
    """Signs that alternate in one direction of `arena` after another, around a steady `pull`.

    On strongly convex losses a Newton learner pays a factor d for the noise, and gradient descent
    does not. Once pull · amplitude / λ exceeds the domain's radius, the best point is on its
    boundary. `seed` turns the directions of the T `rounds`.
    """
    if arguments.positive("pull", pull, or_zero=True) > 1:
        raise ValueError(f"pull is the norm of a signal, so at most 1, not {pull:g}.")
    t, frame = _clock(rounds), _frame(arena.width, seed)
    noise = (-1.0) ** t[:, None] * frame[t // 2 % arena.width]
    steady = frame.sum(axis=0) / math.sqrt(arena.width)
    return arena.instance("isotropic", (1 - pull) * noise + pull * steady)


def on_the_boundary(arena: Arena, rounds: int, swing: float = 0.6, seed: int = 0) -> Instance:
    """A steady pull out of the domain, under a signal of norm `swing` that alternates across it.

    The best point of the T `rounds` is on the boundary, where the gradient does not vanish. A
    curved `arena` needs a curvature weak enough for that. `seed` picks the directions.
    """
    if arguments.positive("swing", swing, or_zero=True) >= 1:
        raise ValueError(f"swing must be below 1, not {swing:g}.")
    frame, signs = _frame(arena.width, seed), (-1.0) ** _clock(rounds)[:, None]
    pull = math.sqrt(1 - swing**2) if arena.width > 1 else 1 - swing
    if pull * arena.amplitude <= arena.smoothness * (
        arena.half_width if arena.kind == EXP_CONCAVE else arena.reach
    ):
        raise ValueError("The best point would lie inside. Lower the curvature or the swing.")
    return arena.instance("on-the-boundary", pull * frame[0] + swing * signs * frame[-1])


def logistic(arena: Arena, signal: ArrayLike) -> Instance:
    """Smooth losses that are not quadratic: log(1 + exp(A⟨s_t, x⟩)), for any `signal` of `arena`.

    A strongly convex arena adds a ridge. The constants are those that the losses state themselves.
    """
    s = arena.checked(signal)
    rows, domain = arena.amplitude * s @ arena.directions[: s.shape[1]], arena.domain
    ridge = arena.curvature if arena.kind == STRONGLY_CONVEX else 0.0
    losses = Logistic(rows, -np.ones(len(rows)), ridge)
    curvature = losses.exp_concavity(domain) if arena.kind == EXP_CONCAVE else ridge
    G, L = losses.lipschitz(domain) or arena.lipschitz, losses.smoothness(domain)
    return Instance("logistic", losses, domain, arena.kind, G, L, curvature)
