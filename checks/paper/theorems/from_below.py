"""Checks on what the bounds are measured with.

A comparator that is too poor, or a V_T that is too large, only makes an upper bound easier to meet.
So these claims hold both against values that are worked out in another way.
"""

from dataclasses import replace
from typing import Any

import numpy as np

import unigrad
from adversaries import CLASSES, SHAPES, Arena, lower_bound
from adversaries.sequences.lower_bounds import forcing_signal
from checks import Choice, Inequality, Integer, Real, assume, claim
from checks.paper.runs import Run, new_learner
from checks.paper.scenarios import Scenario, domains, example, scenarios
from checks.paper.statements import about
from unigrad import Domain, Simplex
from unigrad.arrays import Array
from unigrad.comparator import WORST_GAP
from unigrad.losses import Hinge, Linear, Logistic, LogWealth, Losses, Quadratic, Squared

_FIXED = (*SHAPES, "small-loss", "logistic")
_EXAMPLES = tuple({"problem": example(kind, "late-start", 64)} for kind in CLASSES)


def _descend(losses: Losses, domain: Domain, smoothness: float) -> Array:
    """Nearly the best fixed point, by projected gradient descent, which needs no solver."""
    x = domain.centre
    for _ in range(300):
        g = losses.gradients(x).mean(axis=0)
        x = domain.project(x - g / smoothness) if smoothness else domain.minimiser(g)
    return x


@claim(
    *about("from-below/comparator", kind="bound", cases=(40, 600), examples=_EXAMPLES),
    problem=scenarios(most_rounds=128, families=_FIXED),
)
def comparator_is_best(problem: Scenario) -> list[Inequality]:
    """The regret is that to the comparator's point, and at least that to a point found apart."""
    run = Run("oogd", problem, record=False)
    own, other = (
        np.sum(run.losses.values(run.x) - run.losses.values(point))
        for point in (run.best.point, _descend(run.losses, run.domain, run.L))
    )
    # The comparator's own gap is not allowed for: a poor one may report its gap truthfully.
    error = WORST_GAP * run.G * run.D * run.T
    return [
        Inequality(np.array([other, own]), run.regret, error=error),
        Inequality(run.regret, own, error=error),
    ]


_LOSSES: dict[str, Any] = {
    "linear": lambda rows, signs, l2: Linear(rows),
    "quadratic": lambda rows, signs, l2: Quadratic(rows, l2 + 0.1),
    "squared": lambda rows, signs, l2: Squared(rows, signs, l2),
    "logistic": Logistic,
    "hinge": Hinge,
    "log-wealth": lambda rows, signs, l2: LogWealth(np.exp(rows / 4)),
}
_SHAPES = [{"shape": shape, "dim": 2, "radius": 1.0} for shape in ("ball", "box", "simplex")]


@claim(
    *about(
        "from-below/cvxpy",
        kind="bound",
        cases=(60, 1000),
        examples=tuple(
            {"loss": loss, "domain": domain, "rounds": 20, "scale": 2.0, "l2": 0.0, "seed": 0}
            for loss in _LOSSES
            for domain in _SHAPES
        ),
    ),
    loss=Choice(*_LOSSES),
    domain=domains(5),
    rounds=Integer(1, 200, log=True),
    scale=Real(0.05, 5, log=True),
    l2=Choice(0.0, 0.01, 1.0),
    seed=Integer(0, 999),
)
def comparator_is_cvxpys(
    loss: str, domain: Domain, rounds: int, scale: float, l2: float, seed: int
) -> list[Inequality]:
    """The comparator is as good as cvxpy's solution, and its certified gap reaches down to that."""
    import cvxpy as cp

    assume(loss != "log-wealth" or isinstance(domain, Simplex))
    # The solver's tolerances are absolute, so it is given a problem of unit size.
    rng, x = np.random.default_rng(seed), domain.diameter * cp.Variable(domain.dim)
    rows = scale * rng.normal(0.3, 1, (rounds, domain.dim))
    losses = _LOSSES[loss](rows, rng.choice([-1.0, 1.0], rounds, p=[0.3, 0.7]), l2)
    size = losses.lipschitz(domain) * domain.diameter * rounds
    cp.Problem(cp.Minimize(losses.expression(x) / size), domain.constraints(x)).solve(cp.CLARABEL)
    theirs = losses.values(domain.project(np.asarray(x.value))).sum()
    best = unigrad.best_fixed(losses, domain)
    assert domain.contains(best.point)
    ours, error = losses.values(best.point).sum(), 1e-12 * (size + abs(theirs))
    return [
        Inequality(ours, theirs, error=WORST_GAP * size),
        Inequality(theirs, ours, error=WORST_GAP * size),
        Inequality.of([best.value, -best.gap], [theirs], error=error),
    ]


@claim(
    *about("from-below/regret", kind="bound", cases=(40, 600)),
    method=Choice("bregman++", "correct++", "anytime", "minimax"),
    problem=scenarios(most_rounds=128, families=["burst"]),
)
def regret_is_forced(method: str, problem: Scenario) -> Inequality:
    """The measured regret is at least the lower bound that its opponent forces on any learner."""
    arena, T = Arena(problem.domain, problem.kind, problem.lipschitz), problem.rounds
    V = problem.variation * arena.amplitude**2
    learner = new_learner(method, replace(problem, variation=0.0).instance())
    forced = arena.instance("lower-bound", forcing_signal(learner, arena, T, V))
    run = Run(method, forced, record=False)
    error = WORST_GAP * run.G * run.D * T
    return Inequality(lower_bound(arena, T, V).value, run.regret, error=error)


@claim(
    *about("from-below/variation", kind="bound", cases=(40, 600), examples=_EXAMPLES),
    problem=scenarios(most_rounds=128, families=list(SHAPES)),
)
def variation_is_exact(problem: Scenario) -> list[Inequality]:
    """V_T, and V_τ for each prefix, equal what finite differences of the losses' values give."""
    run = Run("oogd", problem, record=False)
    # These losses are quadratic with one Hessian. So central differences are exact, and two
    # gradients differ by the same vector everywhere.
    centre, steps = run.domain.centre, run.D * np.eye(run.domain.dim)
    slopes = [run.losses.values(centre + h) - run.losses.values(centre - h) for h in steps]
    changes = np.sum(np.diff(np.array(slopes) / (2 * run.D), axis=1) ** 2, axis=0)
    prefixes = np.cumsum([0.0, *changes])
    stated = [np.cumsum(terms) for terms in run.losses.variations(run.domain)]
    pairs: list[tuple[Any, Any]] = [(prefixes, stated[0]), (prefixes, stated[1])]
    pairs += [(prefixes[-1], V) for V in (run.V.lower, run.V.upper, run.instance.variation)]
    error = 1e-9 * run.G**2 * run.T
    return [Inequality(a, b, error=error) for pair in pairs for a, b in (pair, pair[::-1])]
