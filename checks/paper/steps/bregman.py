"""The steps of the proofs of Theorems 2 and 4 and of the corollaries, on recorded runs."""

from typing import Any

import numpy as np

from checks import Choice, Inequality, Real, claim
from checks.bounds import drivers
from checks.paper.runs import Run, decided, movement, squared
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX

PROBLEM = scenarios()
ONE_GRADIENT = Choice("bregman++", "anytime", "correct++")
CASES = (120, 2500)
ON_RUNS: dict[str, Any] = {
    "cases": CASES,
    "examples": (
        {"problem": example(STRONGLY_CONVEX, "noise", 64, variation=0.01)},
        {"problem": example(EXP_CONCAVE, "logistic", 64, lipschitz=3.0)},
    ),
}


def _slip(run: Run) -> float:
    """The rounding of V̄_T, and of L times a sum of Bregman divergences."""
    return 40 * (run.L + run.G / run.D) * run.rounding


def _each(run: Run) -> Array:
    return run.record.base_decisions.swapaxes(0, 1)


def _through_base_learners(run: Run, factors: tuple[float, float, float]) -> Inequality:
    apart = np.array([run.divergence(own, run.x) for own in _each(run)])
    sizes = run.V.upper, run.L**2 * movement(run.record.base_decisions), run.L * apart
    bound = [factor * size for factor, size in zip(factors, sizes, strict=True)]
    return decided([movement(run.g)], bound, factors[0] * run.V_doubt, error=_slip(run))


def _by_variation(run: Run, seen: Any, divergence: Any) -> Inequality:
    """The variation `seen` is within the driver on which the explicit bounds rest."""
    least, most = (drivers.from_variation(V, run.L, correct=False) for V in run.V)
    bound = [most.total, most.leak * divergence]
    return decided([seen], bound, most.total - least.total, error=_slip(run))


@claim(*about("lem:emp-VT-de-breg/played", **ON_RUNS), problem=PROBLEM)
def variation_by_divergence(problem: Scenario) -> Inequality:
    """V̄_T ≤ 8V_T + 8L²Sᵢ + 16L Σ D_f(x_{t,i}, x_t), for each base learner."""
    return _through_base_learners(Run("bregman", problem), (8, 8, 16))


@claim(*about("eq:meta-decompose", **ON_RUNS), problem=PROBLEM)
def meta_decompose(problem: Scenario) -> Inequality:
    """V̄_T ≤ 4V_T + 4L²Sᵢ + 16L Σ D_f(x_{t,i}, x_t), for each base learner."""
    return _through_base_learners(Run("bregman", problem), (4, 4, 16))


@claim(*about("eq:base-decompose", **ON_RUNS), problem=PROBLEM)
def base_decompose(problem: Scenario) -> Inequality:
    """V̄_{T,i} ≤ 3V_T + 12L Σ D_f(x*, x_{t,i}), for each base learner."""
    run = Run("bregman", problem)
    apart = np.array([run.divergence(run.best.point, own) for own in _each(run)])
    return _by_variation(run, movement(run.record.base_gradients), apart)


@claim(*about("eq:empirical-VT-de", cases=CASES), method=ONE_GRADIENT, problem=PROBLEM)
def empirical_decompose(method: str, problem: Scenario) -> Inequality:
    """V̄_T ≤ 3V_T + 12L Σ D_f(x*, x_t)."""
    run = Run(method, problem, record=False)
    return _by_variation(run, movement(run.g), run.divergence(run.best.point, run.x))


@claim(*about("eq:negative-Bregman", cases=CASES), method=ONE_GRADIENT, problem=PROBLEM)
def negative_bregman(method: str, problem: Scenario) -> list[Inequality]:
    """Regret = Σ⟨g_t, x_t − x*⟩ − Σ D_f(x*, x_t), and the last sum holds the curvature's term."""
    run = Run(method, problem, record=False)
    away, kind = run.x - run.best.point, run.instance.kind
    linear, apart = np.sum(run.g * away, axis=1), run.divergence(run.best.point, run.x)
    curved = run.instance.curvature / 2 * np.sum(linear**2 if kind == EXP_CONCAVE else away**2)
    left, right, error = (
        [run.trace.total, -run.best.value],
        [linear.sum(), -apart],
        4 * run.rounding,
    )
    return [
        Inequality.of(left, right, error=error),
        Inequality.of(right, left, error=error),
        Inequality(curved, apart, error=error),
    ]


@claim(*about("eq:thm4 VbT-to-VT", **ON_RUNS), problem=PROBLEM)
def surrogate_variation(problem: Scenario) -> list[Inequality]:
    """The surrogates' variation against V_T, the divergences and the distance from the mixture."""
    run = Run("bregman++", problem)
    guess = np.array([member.curvature for member in run.record.members])
    distance = squared(run.x[:, None] - run.record.base_decisions).sum(axis=0)
    lines = {
        STRONGLY_CONVEX: (3, 2 * guess**2 * distance),
        EXP_CONCAVE: (3, 2 * guess**2 * run.G**2 * np.sum(run.r**2, axis=0)),
        CONVEX: (1, 0 * guess),
    }
    seen, apart = movement(run.record.base_gradients), run.divergence(run.best.point, run.x)
    found = []
    for kind, (factor, own) in lines.items():
        i = run.of_kind(kind)
        bound = [3 * factor * run.V.upper, 12 * factor * run.L * apart, own[i]]
        found.append(decided([seen[i]], bound, 3 * factor * run.V_doubt, error=_slip(run)))
    return found


@claim(
    *about("eq:to-small-loss", cases=CASES),
    method=ONE_GRADIENT,
    problem=PROBLEM,
    extra=Real(0.01, 10, log=True),
)
def to_small_loss(method: str, problem: Scenario, extra: float) -> Inequality:
    """V̄_T ≤ 16L (Σ f_t(x_t) − Σ min_{X₊} f_t), for any L above the losses' own."""
    run = Run(method, problem, record=False)
    L = run.L + extra * run.G / run.D
    floor = run.losses.floor(run.domain, run.G, L)
    factor = drivers.from_small_loss(1.0, L).total
    bound, doubt = [factor * run.trace.total, -factor * floor.lower], floor.upper - floor.lower
    return decided([movement(run.g)], bound, factor * doubt, error=factor * run.rounding)


@claim(*about("eq:to-variance", cases=CASES), method=ONE_GRADIENT, problem=PROBLEM)
def to_variance(method: str, problem: Scenario) -> list[Inequality]:
    """V̄_T ≤ 4 Σ‖g_t − μ_T‖² ≤ 4W_T."""
    run = Run(method, problem, record=False)
    spread = float(squared(run.g - run.g.mean(axis=0)).sum())
    # The run itself shows that W_T is at least its spread, so only the upper end can be broken.
    most = run.losses.variance(run.domain).upper
    return [
        Inequality(movement(run.g), drivers.from_variance(spread).total, error=_slip(run)),
        Inequality(spread, most, error=_slip(run)),
    ]
