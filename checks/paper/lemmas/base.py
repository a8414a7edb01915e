"""The three base learners' bounds."""

import functools
from typing import Any

import numpy as np

from adversaries import CLASSES
from checks import Claim, Inequality, Real, claim
from checks.bounds import parts
from checks.paper.runs import Run, movement
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from checks.paper.variant import Method
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX

KAPPA = Real(0.05, 200, log=True)
CASES = (200, 4000)
LONG = 4096


def _against(run: Run, bound: list[float], stability: float) -> Inequality:
    negative = -stability * run.setting.constants.kappa * movement(run.x)
    trivial = run.G * run.D * run.T
    return Inequality.of([run.regret], [*bound, negative], trivial=trivial, error=run.best.gap)


def _run(method: Method, problem: Scenario, kappa: float | None) -> tuple[Run, float]:
    run = Run(method, problem, record=False, **{"kappa": kappa} if kappa else {})
    return run, run.setting.constants.kappa


def strongly_convex_base(
    method: Method, problem: Scenario, kappa: float | None = None
) -> Inequality:
    run, kappa = _run(method, problem, kappa)
    G, D, a = run.G, run.D, run.instance.curvature
    bound = [16 * G**2 / a * np.log1p(a * movement(run.g)), kappa * D**2 / 4]
    return _against(run, [*bound, a * D**2 / 4 + 20 * G**2 / a + 4 / a**2], 1 / 8)


def sharper(method: Method, problem: Scenario, kappa: float | None = None) -> Inequality:
    """Without the hidden 1/λ²: (4G²/λ)(1 + 4 log(1 + V̄/(4G²))) + (κ + λ)D²/4 − κS/8."""
    run, kappa = _run(method, problem, kappa)
    a = run.instance.curvature
    bound = parts.strongly_convex_base(4, a, run.G, run.D, kappa, movement(run.g))
    return _against(run, [bound], 1 / 8)


def exp_concave_base(method: Method, problem: Scenario, kappa: float | None = None) -> Inequality:
    run, kappa = _run(method, problem, kappa)
    a, d = run.instance.curvature, run.domain.dim
    bound = parts.exp_concave_base(2, a, run.G, run.D, kappa, d, movement(run.g))
    return _against(run, [bound], 1 / 4)


def convex_base(method: Method, problem: Scenario, kappa: float | None = None) -> Inequality:
    run, kappa = _run(method, problem, kappa)
    bound = [5 * run.D * np.sqrt(1 + movement(run.g)), kappa * run.D**2 + 5 * run.D * run.G**2]
    return _against(run, bound, 1 / 4)


def _claim(name: str, check: Any, method: str, kind: str, hidden: str = "") -> Claim:
    families = ("late-start", "rademacher", "orthogonal")
    examples = tuple({"problem": example(kind, f, LONG), "kappa": 1.0} for f in families)
    note = f"The proof's O(1) is {hidden}." if hidden else ""
    problems = scenarios(CLASSES if kind == CONVEX else [kind], most_rounds=LONG)
    details = about(name, cases=CASES, examples=examples, note=note)
    return claim(*details, problem=problems, kappa=KAPPA)(functools.partial(check, method))


VARIANTS = [
    _claim(
        "lem:str-convex-base",
        strongly_convex_base,
        "oogd-sc",
        STRONGLY_CONVEX,
        "λD²/4 + 20G²/λ + 4/λ²",
    ),
    _claim("lem:str-convex-base/sharper", sharper, "oogd-sc", STRONGLY_CONVEX),
    _claim(
        "lem:exp-concave-base",
        exp_concave_base,
        "oons",
        EXP_CONCAVE,
        "αG²D²/4, and the first round's G² inside the logarithm",
    ),
    _claim("lem:convex-base", convex_base, "oogd", CONVEX, "5DG²"),
]
