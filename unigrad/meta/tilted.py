"""Tilted exponential weights: the meta learner of MetaGrad and Maler."""

import numpy as np

from unigrad.arrays import Array
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX


class Tilted:
    """Each expert has a kind, a rate ηᵢ and a prior weight πᵢ."""

    def __init__(
        self, kinds: list[str], eta: Array, prior: Array, lipschitz: float, diameter: float
    ) -> None:
        self.kinds, self.eta, self.log_pi = kinds, eta, np.log(prior)
        self.lipschitz, self.diameter, self.scale = lipschitz, diameter, 2 * lipschitz * diameter

    def predict(self, points: Array) -> Array:
        """pᵢ ∝ ηᵢπᵢ."""
        p = self.eta * np.exp(self.log_pi - self.log_pi.max())
        return p / p.sum()

    def update(self, g: Array, x: Array, points: Array) -> None:
        """πᵢ ← πᵢ exp(ηr − η²s), where r = ⟨g, x − xᵢ⟩ and s ≥ r² is its surrogate's penalty."""
        G, D, kinds, r = self.lipschitz, self.diameter, np.array(self.kinds), (x - points) @ g
        reach = np.where(kinds == STRONGLY_CONVEX, ((x - points) ** 2).sum(axis=1), D**2)
        s = np.where(kinds == EXP_CONCAVE, r**2, G**2 * reach)
        self.log_pi = self.log_pi + self.eta * r - self.eta**2 * s
