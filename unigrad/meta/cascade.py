"""The meta learner of UniGrad.Correct: MoM, with the corrections of Eqs. (3.16) and (3.17)."""

from typing import Any

import numpy as np

from unigrad.arrays import Array
from unigrad.meta.mom import MoM


class Cascade:
    """`scale` is Z. The linear losses are measured from x_t if `centred`, else from `centre`."""

    def __init__(
        self,
        mom: MoM,
        centre: Array,
        gamma_top: float,
        gamma_mid: float,
        scale: float,
        centred: bool,
    ) -> None:
        self.mom, self.centre, self.scale, self.centred = mom, centre, scale, centred
        self.gamma_top, self.gamma_mid = gamma_top, gamma_mid
        # The last round's linear losses, points and middle weights. Round 1 has no corrections.
        self.linear: Array = np.zeros(mom.middle.p.shape[1])
        self.points: Any = None
        self.q = mom.middle.p

    def predict(self, points: Array) -> Array:
        """Eq. (3.17): m_mid is the last round's linear loss, and γ_mid‖x_{t,i} − x_{t−1,i}‖²."""
        self.points = points if self.points is None else self.points
        self.correction = self.gamma_mid * ((points - self.points) ** 2).sum(axis=-1) / self.scale
        return self.mom.predict(
            self.linear + self.correction, lambda q: self.top_correction(q, points)
        )

    def top_correction(self, q: Array, points: Array) -> Array:
        """Eq. (3.16): γ_top‖q_{t,j} − q_{t−1,j}‖₁²."""
        return self.gamma_top * np.abs(q - self.q).sum(axis=1) ** 2 / self.scale

    def update(self, g: Array, x: Array, points: Array) -> None:
        """Eq. (3.17): ℓ_mid is this round's linear loss, with the same correction."""
        self.linear = (points - (x if self.centred else self.centre)) @ g / self.scale
        self.points, self.q = points, self.mom.middle.p
        self.mom.update(self.linear + self.correction)

    def observe(self) -> dict[str, Array]:
        return self.mom.observe()


class ConferenceCascade(Cascade):
    """Section 7.2: each middle learner has a bank of its own, and the banks come one by one."""

    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        self.linear = self.mom.mid_losses = np.zeros(self.q.shape)

    def predict(self, points: Array) -> Array:
        super().predict(self._by_bank(points))
        return (self.mom.top.p[:, None] * self.mom.middle.p).ravel()

    def top_correction(self, q: Array, points: Array) -> Array:
        """The top layer pays for the move of each mixture x_{t,j}, not for the moves below it."""
        moves = np.einsum("ji,jik->jk", q, points) - np.einsum("ji,jik->jk", self.q, self.points)
        below = (q * self.correction).sum(axis=1)
        return self.gamma_top * (moves**2).sum(axis=1) / self.scale - below

    def update(self, g: Array, x: Array, points: Array) -> None:
        super().update(g, x, self._by_bank(points))

    def _by_bank(self, points: Array) -> Array:
        return points.reshape(*self.q.shape, -1)
