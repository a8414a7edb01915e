"""Theorems 5 and 6 and their two key steps. These are about expectations, so each case is repeated.

A case counts as violated only if a one-sided t-interval at level `CONFIDENCE` lies above the bound,
and as decided in the claim's favour only if the other one-sided interval lies below it.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from adversaries import CLASSES, Arena, Sea
from checks import Built, Choice, Claim, Inequality, Integer, Real, assume, claim
from checks.bounds import drivers, explicit_bound
from checks.paper.runs import Run, decided, movement
from checks.paper.scenarios import domains
from checks.paper.statements import STATEMENTS, about
from checks.paper.variant import Method, name_of
from unigrad import Domain, best_fixed
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.common import student
from unigrad.methods import constants

CONFIDENCE = 0.999
NOTE = f"Repeated runs, with one-sided t-intervals at {CONFIDENCE:.1%}."


def _model(
    domain: Domain,
    kind: str,
    lipschitz: float,
    rounds: int,
    noise: float,
    drift: float,
    shape: str,
    bunched: bool,
    seed: int,
) -> Sea:
    """`noise` and `drift` are shares of the most that the arena allows."""
    arena = Arena(domain, kind, lipschitz)
    full = (arena.amplitude / 2) ** 2 * (rounds - 1)
    return Sea(arena, rounds, noise * full, drift * full, shape=shape, bunched=bunched, seed=seed)


def models(kinds: Sequence[str], most_rounds: int) -> Built:
    share = Real(1e-4, 1, log=True)
    return Built(
        _model,
        domain=domains(),
        kind=Choice(*kinds),
        lipschitz=Real(0.02, 4, log=True),
        rounds=Integer(8, most_rounds, log=True),
        noise=share,
        drift=share,
        shape=Choice("noise", "switches", "rotation"),
        bunched=Choice(False, True),
        seed=Integer(0, 999),
    )


def _runs(method: Method, sea: Sea, draws: int, centred: bool = False) -> list[Run]:
    arena, options = sea.arena, {}
    if name_of(method) == "correct++":
        G, D = arena.lipschitz, arena.domain.diameter
        options = asdict(constants.correct_sea(G, D, arena.smoothness)) | {"centred": centred}
    return [Run(method, sea.draw(seed), False, **options) for seed in range(draws)]


def _driver(sea: Sea, correct: bool) -> drivers.Driver:
    sizes = sea.noise, sea.drift, sea.noise_max, sea.drift_max
    return drivers.from_sea(*sizes, sea.arena.smoothness, correct=correct)


def _in_expectation(left: Sequence[float], right: Any, **fields: Any) -> Inequality:
    """E left ≤ E right, from paired samples."""
    doubt = student.margin(np.array(left) - right, 1 - CONFIDENCE)
    return decided([np.mean(left), -doubt], [np.mean(right)], 2 * doubt, **fields)


@claim(*about("eq:SEA-correction", cases=(40, 600), note=NOTE), sea=models(CLASSES, 256))
def sea_by_movement(sea: Sea) -> Inequality:
    """E V̄_T ≤ 8σ² + 4Σ² + 4L² E Σ‖x_t − x_{t−1}‖²."""
    runs = _runs("correct++", sea, 12)
    moves = np.array([movement(run.x) for run in runs])
    driver = _driver(sea, correct=True)
    bound = driver.total + driver.leak * moves
    return _in_expectation([movement(run.g) for run in runs], bound)


@claim(*about("eq:SEA-bregman", cases=(40, 600), note=NOTE), sea=models(CLASSES, 256))
def sea_by_divergence(sea: Sea) -> Inequality:
    """E V̄_T ≤ 10σ² + 5Σ² + 20L E Σ D_F(x*, x_t)."""
    runs, best = _runs("bregman++", sea, 12), best_fixed(sea.expected, sea.arena.domain).point
    # The noise is linear in x, so each draw has the divergence of the expected loss.
    apart = np.array([run.divergence(best, run.x) for run in runs])
    driver = _driver(sea, correct=False)
    bound = driver.total + driver.leak * apart
    return _in_expectation([movement(run.g) for run in runs], bound)


def expected_regret(method: Method, sea: Sea, centred: bool = False) -> Inequality:
    """E Σ F_t(x_t) − min Σ F_t is within the theorem's explicit bound in σ² and Σ²."""
    arena, T = sea.arena, len(sea.expected)
    runs, best = _runs(method, sea, 4, centred), best_fixed(sea.expected, arena.domain)
    driver = _driver(sea, correct=name_of(method) == "correct++")
    bound = explicit_bound(runs[0].setting, arena.kind, arena.curvature, driver, T)
    assume(math.isfinite(bound))
    regrets = [sea.expected.values(run.x).sum() - best.value for run in runs]
    trivial = arena.lipschitz * arena.domain.diameter * T
    return _in_expectation(regrets, bound, trivial=trivial, error=best.gap)


# For each class, a scale and a horizon at which the bound says something: G, radius, T.
_INFORMATIVE = {
    "bregman++": {
        CONVEX: (1.0, 1.0, 2**11),
        EXP_CONCAVE: (0.5, 0.125, 2**16),
        STRONGLY_CONVEX: (1.0, 0.5, 2**14),
    },
    "correct++": {
        CONVEX: (0.5, 0.05, 2**12),
        EXP_CONCAVE: (0.1, 0.125, 2**15),
        STRONGLY_CONVEX: (0.05, 0.05, 2**14),
    },
}


def _claim(name: str, method: str, kinds: Sequence[str], centred: bool = False) -> Claim:
    G, radius, rounds = _INFORMATIVE[method][kinds[0]]
    sea: dict[str, Any] = {"domain": {"shape": "ball", "dim": 1, "radius": radius}}
    sea |= {"kind": kinds[0], "lipschitz": G, "rounds": rounds, "noise": 0.05, "drift": 1e-4}
    sea |= {"shape": "noise", "bunched": True, "seed": 0}
    kind = "statement" if name in STATEMENTS else "bound"
    details = about(name, kind=kind, cases=(5, 60), examples=({"sea": sea},), note=NOTE)
    check = functools.partial(expected_regret, method, centred=centred)
    return claim(*details, sea=models(kinds, max(rounds, 2**12)))(check)


def _variants() -> Iterator[Claim]:
    """Theorem 5 as printed, and its curved cases, are in `counterexample.py`."""
    yield _claim("thm:SEA-bregman", "bregman++", CLASSES)
    yield _claim(f"thm:SEA-correct/{CONVEX}", "correct++", [CONVEX])
    for kind in CLASSES:
        yield _claim(f"thm:SEA-bregman/{kind}", "bregman++", [kind])
        yield _claim(f"thm:SEA-correct/repaired/{kind}", "correct++", [kind], centred=True)


VARIANTS = list(_variants())
