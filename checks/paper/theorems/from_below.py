"""Checks on what the bounds are measured with.

A comparator that is too poor, or a V_T that is too large, only makes an upper bound easier to meet.
So these claims hold both against values that are worked out in another way.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from adversaries import CLASSES, SHAPES, Arena, lower_bound
from adversaries.sequences.lower_bounds import forcing_signal
from checks import Choice, Inequality, claim
from checks.paper.runs import Run, new_learner
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from unigrad import Domain
from unigrad.arrays import Array
from unigrad.comparator import WORST_GAP
from unigrad.losses import Losses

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
