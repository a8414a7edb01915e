"""A played scenario, and the quantities of the proofs as read from its trace."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

import unigrad
from adversaries import Instance
from adversaries.findings import stray
from checks.engine.inequality import Inequality, Undecided
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Choice, Real
from checks.paper.scenarios import Scenario
from checks.paper.variant import Method, Unchanged, Variant, name_of, unchanged
from unigrad import Best, Record, SolverError
from unigrad.arrays import Array
from unigrad.losses import Bounds
from unigrad.methods.banks import Setting


def new_learner(method: Method, instance: Instance, **options: Any) -> Any:
    """The paper's claims are about Correct as printed, unless `options` have `centred=True`.

    A variant has constants of its own, so of the `options` it is told only the smoothness.
    """
    given: dict[str, Any] = {"lipschitz": instance.lipschitz, "smoothness": instance.smoothness}
    given |= {"curvature": instance.curvature, "preset": "printed"} | options
    if isinstance(method, Variant):
        return method.new(instance, len(instance.losses), given["smoothness"])
    return unigrad.make(method, instance.domain, horizon=len(instance.losses), **given)


def setting_of(method: Method, instance: Instance, **options: Any) -> Setting:
    """That of the paper's method. A variant is held to the bounds that these constants give."""
    setting: Setting = new_learner(name_of(method), instance, engine="numpy", **options).setting
    return setting


def comparator(instance: Instance) -> Best:
    try:
        return unigrad.best_fixed(instance.losses, instance.domain)
    except SolverError as error:
        raise Undecided(str(error)) from error


def squared(vectors: Array) -> Array:
    return np.sum(vectors**2, axis=-1)


def movement(sequence: Array) -> Any:
    """Σ_{t≥2} ‖a_t − a_{t−1}‖², for each index between the round and the coordinate."""
    return squared(np.diff(sequence, axis=0)).sum(axis=0)


def l1_moves(weights: Array) -> Array:
    """‖q_t − q_{t−1}‖₁² in each round, and 0 in the first."""
    return np.abs(np.diff(weights, axis=0, prepend=weights[:1])).sum(axis=-1) ** 2


def decided(left: Iterable[Any], right: Iterable[Any], doubt: Any, **fields: Any) -> Inequality:
    """Σ left ≤ Σ right, written with the ends of all brackets that favour it.

    The other ends would narrow the margin by `doubt`. If that changes the answer, there is none.
    """
    made = Inequality.of(left, right, **fields)
    margin, size = made.rhs - made.lhs, np.abs(made.rhs) + np.abs(made.lhs)
    if np.any((margin >= 0) & (margin < doubt) & (doubt > 1e-9 * size)):
        raise Undecided("the bracket on V_T, F_T, W_T or the comparator straddles the bound")
    return made


class Run:
    """One method on one instance. `record=False` keeps only the ensemble's own trace."""

    def __init__(
        self, method: Method, problem: Scenario | Instance, record: Any = True, **options: Any
    ) -> None:
        if isinstance(problem, Scenario):
            problem = problem.instance(lambda plan: new_learner(method, plan, **options))
        self.instance, self.losses, self.domain = problem, problem.losses, problem.domain
        learner = new_learner(method, problem, **options)
        self.variant = method if isinstance(method, Variant) else None
        self.setting = setting_of(method, problem, **options) if self.variant else learner.setting
        self.G, self.D, self.L = problem.lipschitz, self.domain.diameter, self.setting.smoothness
        self.trace = unigrad.run(learner, self.losses, record=record)
        self.T, self.x, self.g = self.trace.rounds, self.trace.decisions, self.trace.gradients
        if self.variant and (finding := stray(self.x, self.domain)):
            raise RuntimeError(str(finding))

    @cached_property
    def unchanged(self) -> Unchanged:
        """The parts that are the paper's own."""
        if self.variant is None:
            return Unchanged(list(range(len(self.record.members))), meta=True)
        found = unchanged(new_learner(self.variant, self.instance), self.setting, self.T)
        assert found is not None
        return found

    def first_round(self, i: int) -> int:
        """How many rounds pass before base learner i joins."""
        if self.variant:
            return int(np.isnan(self.record.base_decisions[:, i, 0]).sum())
        guess = self.record.members[i].curvature  # Eq. (6.9)
        return round(1 / guess) - 1 if self.setting.horizon is None and guess else 0

    @property
    def record(self) -> Record:
        assert self.trace.record is not None
        return self.trace.record

    @cached_property
    def best(self) -> Best:
        return comparator(self.instance)

    @property
    def regret(self) -> float:
        """The true regret is between this and `best.gap` more."""
        return self.trace.total - self.best.value

    @cached_property
    def V(self) -> Bounds:
        return self.losses.variation(self.domain)

    @property
    def V_doubt(self) -> float:
        return self.V.upper - self.V.lower

    @cached_property
    def r(self) -> Array:
        """r_{t,i} = ⟨g_t, x_t − x_{t,i}⟩."""
        return np.einsum("tk,tik->ti", self.g, self.x[:, None] - self.record.base_decisions)

    @property
    def rounding(self) -> float:
        """A bound on the rounding in a sum over the rounds of loss values or of ⟨g, x⟩."""
        size = self.G * (self.D + np.linalg.norm(self.domain.centre))
        return 1e-14 * (self.T * size + np.abs(self.trace.losses).sum())

    def divergence(self, y: Array, x: Array) -> float:
        """Σ_t D_{f_t}(y_t, x_t). Either argument may be one point."""
        linear = np.sum(self.losses.gradients(x) * (y - x), axis=1)
        return float(np.sum(self.losses.values(y) - self.losses.values(x) - linear))

    def of_kind(self, kind: str) -> list[int]:
        """The base learners of a class."""
        return [i for i, member in enumerate(self.record.members) if member.kind == kind]


def _tuning(small: bool, c0: float, gamma: float, kappa: float) -> dict[str, float]:
    # C₀ ≥ 4γ_top and C₀ ≥ 32, which is all that Eq. (A.4) asks.
    return {"c0": c0, "gamma_top": gamma, "gamma_mid": gamma / 2, "kappa": kappa} if small else {}


def tunings() -> Built:
    """Overrides for Correct: none, or small constants, since its own freeze the weights."""
    return Built(
        _tuning,
        small=Choice(True, False),
        c0=Real(32, 128, log=True),
        gamma=Real(0.05, 8, log=True),
        kappa=Real(0.5, 8, log=True),
    )


SMALL = {"small": True, "c0": 32.0, "gamma": 0.5, "kappa": 1.0}
