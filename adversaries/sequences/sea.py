"""The stochastically extended adversarial model: a moving mean, and noise around it."""

import math

import numpy as np

from adversaries.arena import Arena, Instance
from adversaries.sequences.families import shaped_signal
from adversaries.sequences.signals import unit_vectors
from unigrad import arguments


class Sea:
    """Distributions over T `rounds` of `arena`'s losses, in the SEA model of Section 6.2.

    `noise` is σ²_{1:T} and `drift` is Σ²_{1:T}. The mean follows `shape`, drawn from `seed`, and
    uses half of the signal's range. The noise uses the other half: it is spread over all rounds, or
    if `bunched` packed at full size into the first. The attributes `noise_max` and `drift_max` are
    σ²_max and Σ²_max, and `expected` is F_t up to constants.
    """

    def __init__(
        self,
        arena: Arena,
        rounds: int,
        noise: float,
        drift: float,
        *,
        shape: str = "switches",
        bunched: bool = False,
        seed: int = 0,
    ) -> None:
        self.arena = arena
        self.noise = arguments.positive("noise", noise, or_zero=True)
        self.drift = arguments.positive("drift", drift, or_zero=True)
        self._mean = shaped_signal(shape, arena, rounds, 4 * drift, seed) / 2
        if (reached := arena.variation(self._mean)) < drift * (1 - 1e-6):
            raise ValueError(f"In {rounds:,} rounds, {shape} reaches a drift of {reached:.6g}.")
        full = (arena.amplitude / 2) ** 2
        if noise > full * rounds:
            raise ValueError(f"In {rounds:,} rounds, the noise is {full * rounds:.6g} at most.")
        noisy = max(1, min(rounds, math.ceil(noise / full))) if bunched else rounds
        self.noise_max = noise / noisy
        self._size = np.where(np.arange(rounds) < noisy, self.noise_max**0.5 / arena.amplitude, 0)
        changes = np.sum(np.diff(self._mean, axis=0) ** 2, axis=1)
        self.drift_max = arena.amplitude**2 * float(changes.max(initial=0.0))
        self.expected = arena.losses(self._mean)

    def draw(self, seed: int = 0) -> Instance:
        """One sequence f_1 … f_T, with the noise drawn from `seed`."""
        rng = np.random.default_rng([seed, 1])  # a stream apart from the mean's
        jitter = self._size[:, None] * unit_vectors(len(self._mean), self.arena.width, rng)
        return self.arena.instance("sea", self._mean + jitter)
