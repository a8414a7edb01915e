"""The online Newton step, and its two forms in the earlier universal methods."""

import numpy as np
from numpy.typing import ArrayLike

from unigrad.arrays import Array
from unigrad.base.bank import EXP_CONCAVE
from unigrad.base.omd import OptimisticOMD
from unigrad.domains import Domain


class NewtonStep(OptimisticOMD):
    """Lemma 20, for α-exp-concave losses on `domain`: U_t = (κ + αG²/2) I + (α/2) Σ ∇_s ∇_sᵀ.

    The sum is over s < t. `curvature`, `kappa` and `lipschitz` are α, κ and G. `optimistic` is as
    for `OptimisticOMD`.
    """

    kind, stackable = EXP_CONCAVE, True

    def __init__(
        self,
        domain: Domain,
        curvature: float,
        kappa: float,
        lipschitz: float,
        optimistic: bool = True,
    ) -> None:
        super().__init__(domain, optimistic)
        self.curvature = curvature
        self.ridge, self.rate = kappa + curvature * lipschitz**2 / 2, curvature / 2
        # It takes no memory yet, so that a bank can be counted before it is allocated.
        self.outer: Array = np.broadcast_to(0.0, (domain.dim, domain.dim))

    @property
    def U(self) -> Array:
        return np.asarray(self.ridge)[..., None] * np.eye(self.domain.dim) + self.outer

    def adapt(self, gradient: Array) -> None:
        """Add (α/2) ∇∇ᵀ to U, where ∇ is `gradient`."""
        self.outer = self.outer + (self.rate * gradient)[..., :, None] * gradient[..., None, :]

    def descend(self, direction: Array) -> Array:
        """Eq. (2.4): the projection of x̂ − U⁻¹ `direction`, in the norm of U."""
        U = self.U
        step = np.linalg.solve(U, direction[..., None])[..., 0]
        return self.domain.nearest(self.anchor - step, U)


class MalerExpert(NewtonStep):
    """U_t = `ridge` · I + `rate` · Σ ∇_s ∇_sᵀ, where the sum includes round t."""

    stackable = True

    def __init__(self, domain: Domain, curvature: float, ridge: float, rate: float) -> None:
        super().__init__(domain, curvature, 0.0, 0.0, optimistic=False)
        self.ridge, self.rate = ridge, rate

    def update(self, gradient: ArrayLike) -> None:
        self.adapt(np.asarray(gradient))
        self.anchor = self.x = self.descend(np.asarray(gradient))


class MetaGradExpert(MalerExpert):
    """Its sum is over the ensemble's gradients g_s, and not over those of its surrogate."""

    stackable = True

    def hear(self, g: Array) -> None:
        self.adapt(g)

    def update(self, gradient: ArrayLike) -> None:
        self.anchor = self.x = self.descend(np.asarray(gradient))
