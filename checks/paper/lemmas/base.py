"""The three base learners' bounds."""

import numpy as np

from checks import Inequality, Real, claim
from checks.bounds import parts
from checks.paper.runs import Run, movement
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX

KAPPA = Real(0.05, 200, log=True)
CASES = (200, 4000)
LONG = 4096


def _against(run: Run, bound: list[float], stability: float) -> Inequality:
    negative = -stability * run.setting.constants.kappa * movement(run.x)
    trivial = run.G * run.D * run.T
    return Inequality.of([run.regret], [*bound, negative], trivial=trivial, error=run.best.gap)


def _examples(kind: str) -> tuple[dict[str, object], ...]:
    families = ("late-start", "rademacher", "orthogonal")
    return tuple({"problem": example(kind, f, LONG), "kappa": 1.0} for f in families)


@claim(
    *about(
        "lem:str-convex-base",
        cases=CASES,
        examples=_examples(STRONGLY_CONVEX),
        note="The proof's O(1) is λD²/4 + 20G²/λ + 4/λ².",
    ),
    problem=scenarios([STRONGLY_CONVEX], most_rounds=LONG),
    kappa=KAPPA,
)
def strongly_convex_base(problem: Scenario, kappa: float) -> Inequality:
    run = Run("oogd-sc", problem, record=False, kappa=kappa)
    G, D, a = run.G, run.D, run.instance.curvature
    bound = [16 * G**2 / a * np.log1p(a * movement(run.g)), kappa * D**2 / 4]
    return _against(run, [*bound, a * D**2 / 4 + 20 * G**2 / a + 4 / a**2], 1 / 8)


@claim(
    *about("lem:str-convex-base/sharper", cases=CASES, examples=_examples(STRONGLY_CONVEX)),
    problem=scenarios([STRONGLY_CONVEX], most_rounds=LONG),
    kappa=KAPPA,
)
def strongly_convex_base_sharper(problem: Scenario, kappa: float) -> Inequality:
    """Without the hidden 1/λ²: (16G²/λ)(2 + log(1 + V̄/(4G²))) + (κ + λ)D²/4 − κS/8."""
    run = Run("oogd-sc", problem, record=False, kappa=kappa)
    a = run.instance.curvature
    bound = parts.strongly_convex_base(4, a, run.G, run.D, kappa, movement(run.g), np.inf)
    return _against(run, [bound], 1 / 8)


@claim(
    *about(
        "lem:exp-concave-base",
        cases=CASES,
        examples=_examples(EXP_CONCAVE),
        note="The proof's O(1) is αG²D²/4, and the first round's G² inside the logarithm.",
    ),
    problem=scenarios([EXP_CONCAVE], most_rounds=LONG),
    kappa=KAPPA,
)
def exp_concave_base(problem: Scenario, kappa: float) -> Inequality:
    run = Run("oons", problem, record=False, kappa=kappa)
    a, d = run.instance.curvature, run.domain.dim
    bound = parts.exp_concave_base(2, a, run.G, run.D, kappa, d, movement(run.g), np.inf)
    return _against(run, [bound], 1 / 4)


@claim(
    *about(
        "lem:convex-base", cases=CASES, examples=_examples(CONVEX), note="The proof's O(1) is 5DG²."
    ),
    problem=scenarios(most_rounds=LONG),
    kappa=KAPPA,
)
def convex_base(problem: Scenario, kappa: float) -> Inequality:
    run = Run("oogd", problem, record=False, kappa=kappa)
    bound = [5 * run.D * np.sqrt(1 + movement(run.g)), parts.convex_constant(run.G, run.D, kappa)]
    return _against(run, bound, 1 / 4)
