"""The shapes of oblivious sequences.

Each takes the number of rounds, the width, a budget for Σ ‖s_t − s_{t−1}‖², and a generator. It
returns a signal that spends at least that budget if the shape can; the caller scales it to fit.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from unigrad.arrays import Array

Shape = Callable[[int, int, float, Generator], Array]


def unit_vectors(count: int, width: int, rng: Generator) -> Array:
    """Uniform on the sphere, which in one dimension is a fair sign."""
    vectors = rng.standard_normal((count, width))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def spent(signal: Array) -> float:
    return float(np.sum(np.diff(signal, axis=0) ** 2))


def rademacher(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """Fair signs in every coordinate and round: √T on linear losses, log T on curved ones."""
    return rng.choice([-1.0, 1.0], (rounds, width)) / math.sqrt(width)


def hidden_coin(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """Signs from a coin of unknown bias, which a learner can only estimate to 1/√t: log T."""
    bias = rng.uniform(0.25, 0.75, width)
    return np.where(rng.random((rounds, width)) < bias, 1.0, -1.0) / math.sqrt(width)


def burst(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """Fair signs until the budget is spent, then silence: √V_T on linear losses."""
    signal = rademacher(rounds, width, budget, rng)
    used = np.cumsum(np.sum(np.diff(signal, axis=0) ** 2, axis=1))
    signal[1 + np.searchsorted(used + 1, budget, side="left") + (budget > 1) :] = 0
    return signal


def noise(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """A steady direction under small noise."""
    jitter = unit_vectors(rounds, width, rng)
    size = min(1.0, math.sqrt(budget / max(spent(jitter), 1e-300)) * (1 + 1e-12))
    return (1 - size) * unit_vectors(1, width, rng) + size * jitter


def rotation(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """A vector that turns at a steady, slow pace. In one dimension, its shadow."""
    chord = math.sqrt(min(4.0, budget / max(rounds - 1, 1)) * (1 + 1e-12))
    pace, phase = 2 * math.asin(min(1.0, chord / 2)), rng.uniform(0, 2 * math.pi)
    signal = np.zeros((rounds, width))
    if width > 1:
        angle = phase + pace * np.arange(rounds)
        signal[:, 0], signal[:, 1] = np.cos(angle), np.sin(angle)
        return signal
    while True:
        signal[:, 0] = np.cos(phase + pace * np.arange(rounds))
        if spent(signal) >= budget or pace >= math.pi or pace == 0:
            return signal
        pace = min(math.pi, 1.2 * pace)


def switches(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """A constant vector that reverses at rare, random times."""
    flips = np.zeros(rounds, dtype=np.int64)
    flips[1 + rng.permutation(rounds - 1)[: math.ceil(budget / 4)]] = 1
    return (-1.0) ** np.cumsum(flips)[:, None] * unit_vectors(1, width, rng)


def late_start(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """Silence for half of the rounds, while decaying steps shrink, and then rare switches."""
    signal = np.zeros((rounds, width))
    signal[rounds // 2 :] = switches(rounds - rounds // 2, width, max(0.0, budget - 1), rng)
    return signal


def drift(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """The paper's random walk in ten pieces, scaled to the unit ball."""
    walk = 0.2 + np.cumsum(0.1 * rng.standard_normal((11, width)) * (np.arange(11) > 0)[:, None], 0)
    signal = walk[10 * np.arange(1, rounds + 1) // rounds]
    return signal / np.linalg.norm(signal, axis=1).max()


def expert_switch(rounds: int, width: int, budget: float, rng: Generator) -> Array:
    """Aimed at the meta learner: phases of doubling length, in which the best step size flips.

    Alternating signs punish long steps, and a steady pull in a new direction punishes short ones.
    """
    t = np.arange(rounds)
    phase = np.log2(1 + t / 4).astype(np.int64)
    direction = unit_vectors(phase[-1] + 1, width, rng)[phase]
    return np.where(phase % 2 == 0, (-1.0) ** t, 1.0)[:, None] * direction


SHAPES: dict[str, Shape] = {
    "rademacher": rademacher,
    "hidden-coin": hidden_coin,
    "expert-switch": expert_switch,
    "burst": burst,
    "noise": noise,
    "rotation": rotation,
    "switches": switches,
    "late-start": late_start,
    "drift": drift,
}
