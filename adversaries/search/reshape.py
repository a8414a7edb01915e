"""Improves a long signal through a few dozen parameters, with CMA-ES."""

import math

import numpy as np
from numpy.random import Generator

from adversaries.search.objective import Candidate, Objective
from adversaries.search.optimisers import main_directions
from unigrad.arrays import Array
from unigrad.common.evolution import evolve


def reshape(objective: Objective, start: Candidate, pieces: int, rng: Generator) -> None:
    """Cut the start into pieces, until the stage ends or CMA-ES has converged.

    Each piece gets a new length, a gain, and a steady pull in the start's two main directions.
    Parameters of 0 give the start itself.
    """
    rounds, frame = objective.rounds, main_directions(start.signal, 0, rng)
    t, knots = np.arange(rounds), np.linspace(0, rounds, pieces + 1)
    # Stretching a start that changes in most rounds would only scramble it.
    stretches = np.count_nonzero(np.abs(np.diff(start.signal, axis=0)).max(axis=1) > 0.5) < 32
    # A pull of 1/√T is as strong as the sum of a random signal, so small pulls need a fine scale.
    sharpness = math.asinh(math.sqrt(rounds))

    def signal(parameters: Array) -> Array:
        table = parameters.reshape(pieces, -1)
        ends = np.cumsum(np.exp(np.clip(table[:, 0], -20, 20)))
        moved = np.concatenate([[0.0], ends / ends[-1] * rounds])
        piece = np.searchsorted(moved[1:-1], t, side="right")
        source = np.interp(t + 0.5, moved, knots).astype(np.int64) if stretches else t
        pull = np.sinh(sharpness * np.clip(table[:, 2:], -2, 2)) / math.sqrt(rounds) @ frame
        gain = np.maximum(1 + table[:, 1], -1.0)
        return gain[piece, None] * start.signal[np.minimum(source, rounds - 1)] + pull[piece]

    def cost(parameters: Array) -> float:
        return -objective(signal(parameters), start.origin).score / (abs(start.score) or 1.0)

    first = np.zeros(pieces * (2 + len(frame)))
    evolve(lambda points: list(map(cost, points)), first, 0.3, rng, tolfun=1e-5, tolx=1e-3)
