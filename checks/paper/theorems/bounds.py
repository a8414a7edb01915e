"""The explicit regret bounds, against the comparator, on searched sequences and on real data.

Correct as printed is held only to its convex bound here, and the centred learner to all three.
`counterexample.py` has the claims that the printed algorithm fails.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

import unigrad
from adversaries import CLASSES, OPPONENTS, Instance
from checks import Choice, Claim, Given, Inequality, Integer, Real, Undecided, assume, claim
from checks.bounds import BOUNDED, drivers, explicit_bound, small_loss_bound, variation_bound
from checks.bounds.theorems import is_correct
from checks.paper.runs import Run, decided
from checks.paper.scenarios import Scenario, described, example, scenarios
from checks.paper.statements import STATEMENTS, about
from checks.paper.theorems.hardest import FAMILIES, SEARCHED, hardest
from checks.paper.variant import Method, name_of
from unigrad import Ball, SolverError
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.data.reading import read_once
from unigrad.losses import Bounds, Hinge, Logistic
from unigrad.methods import constants
from unigrad.methods.banks import Setting

CASES = (2, 40)
CORRECT_NOTE = (
    "Correct's constants put its bounds below the trivial GDT only where GD is small, so the cases "
    "include such scales."
)


def _under(run: Run, size: Bounds, bound: Callable[[float], float]) -> Inequality:
    """Regret ≤ bound(size), where the bound grows with a size that is known within a bracket."""
    high = bound(size.upper)
    assume(math.isfinite(high))  # the paper takes the curvature to be at least 1/T
    doubt, trivial = high - bound(size.lower) + run.best.gap, run.G * run.D * run.T
    return decided([run.regret], [high], doubt, trivial=trivial)


def by_variation(method: Method, problem: Scenario | Instance, **options: Any) -> Inequality:
    """The regret is within the theorem's explicit bound in V_T."""
    run = Run(method, problem, record=False, **options)
    kind, curvature = run.instance.kind, run.instance.curvature
    return _under(run, run.V, lambda V: variation_bound(run.setting, kind, curvature, V, run.T))


def every_prefix(method: Method, problem: Scenario | Instance) -> Inequality:
    """Each prefix's regret, against that prefix's own comparator, is within its bound in V_τ."""
    run = Run(method, problem, record=False)
    ends = np.arange(1, run.T + 1)
    if run.instance.kind == EXP_CONCAVE or isinstance(run.losses, Logistic):
        # Without a closed form each prefix costs a solve: all up to 32, then four a doubling.
        ends = np.unique(
            np.append(ends[:32], np.geomspace(1, run.T, 4 * run.T.bit_length()).round())
        )
        ends = ends.astype(np.int64)
    try:
        best, gaps = unigrad.best_prefixes(run.losses, run.domain, ends)
    except SolverError as error:
        raise Undecided(str(error)) from error
    low, high = (
        variation_bound(run.setting, run.instance.kind, run.instance.curvature, V, ends)
        for V in (np.cumsum(terms)[ends - 1] for terms in run.losses.variations(run.domain))
    )
    assume(np.isfinite(high))
    regret = np.cumsum(run.trace.losses)[ends - 1] - best
    return decided([regret], [high], high - low + gaps, trivial=run.G * run.D * ends)


def _as_printed(prescribed: constants.Constants) -> dict[str, Any]:
    return asdict(prescribed) | {"centred": False}


def _corollary_options(method: Method, plan: Instance) -> dict[str, Any]:
    """Linear losses have a finite F_T only for an L above 0, so L is declared as at least G/D."""
    G, D = plan.lipschitz, plan.domain.diameter
    options: dict[str, Any] = {"smoothness": max(plan.smoothness, G / D)}
    if name_of(method) == "correct++":
        options |= _as_printed(constants.correct_small_loss(G, D, options["smoothness"]))
    return options


def _corollary_run(method: Method, problem: Scenario | Instance, **options: Any) -> Run:
    plan = problem
    if isinstance(plan, Scenario):
        # An opponent's losses have the constants of any other signal in its arena.
        plan = (replace(plan, family="burst") if plan.family in OPPONENTS else plan).instance()
    return Run(method, problem, record=False, **_corollary_options(method, plan) | options)


def by_small_loss(method: Method, problem: Scenario | Instance, **options: Any) -> Inequality:
    """The regret is within the corollary's explicit bound in F_T."""
    run = _corollary_run(method, problem, **options)
    kind, curvature = run.instance.kind, run.instance.curvature
    floor = run.losses.floor(run.domain, run.G, run.L)
    least = max(0.0, run.best.value - run.best.gap - floor.upper)
    F = Bounds(least, max(least, run.best.value - floor.lower))
    return _under(run, F, lambda F: small_loss_bound(run.setting, kind, curvature, F, run.T))


def by_variance(method: Method, problem: Scenario | Instance, **options: Any) -> Inequality:
    """The regret is within the corollary's explicit bound in W_T."""
    run = _corollary_run(method, problem, **options)
    common = run.setting, run.instance.kind, run.instance.curvature
    W = run.losses.variance(run.domain)
    return _under(run, W, lambda W: explicit_bound(*common, drivers.from_variance(W), run.T))


def by_both(method: Method, problem: Scenario | Instance, **options: Any) -> list[Inequality]:
    return [by_small_loss(method, problem, **options), by_variance(method, problem, **options)]


def _sea_options(method: Method, plan: Instance) -> dict[str, Any]:
    sizes = plan.lipschitz, plan.domain.diameter, plan.smoothness
    return _as_printed(constants.correct_sea(*sizes)) if name_of(method) == "correct++" else {}


def _in_drift(setting: Setting, case: Instance) -> float:
    """A fixed sequence is an SEA model with σ² = 0 and Σ² = V_T."""
    _, changes = case.losses.variations(case.domain)
    sizes = 0.0, changes.sum(), 0.0, changes.max(), setting.smoothness
    driver = drivers.from_sea(*sizes, correct=is_correct(setting))
    return float(explicit_bound(setting, case.kind, case.curvature, driver, len(case.losses)))


def by_drift(method: Method, problem: Scenario | Instance, **options: Any) -> Inequality:
    """On a sequence with no noise, the regret is within the SEA theorem's explicit bound in Σ²."""
    case = problem if isinstance(problem, Instance) else problem.instance()
    run = Run(method, case, record=False, **_sea_options(method, case) | options)
    assume(run.V.upper <= run.V.lower * (1 + 1e-9))  # the bound is taken at the upper end
    return _under(run, run.V, lambda _: _in_drift(run.setting, case))


def on_data(
    method: Method,
    data: str | None,
    seed: int,
    kind: str,
    radius: float,
    scale: float,
    rounds: int,
    **options: Any,
) -> Inequality:
    """The explicit bound on rows sampled from real data, which are shrunk by `scale`.

    The loss is logistic, or the hinge for Proposition 2, with a ridge if strongly convex.
    """
    features, labels = read_once(data or "breast-cancer").stream(rounds, seed=seed)
    loss = Hinge if name_of(method) == "minimax" and kind != EXP_CONCAVE else Logistic
    losses = loss(scale * features, labels, scale / radius if kind == STRONGLY_CONVEX else 0.0)
    instance = described("data", losses, Ball(features.shape[1], radius), kind)
    check = every_prefix if name_of(method) == "anytime" else by_variation
    return check(method, instance, **options)


def _in_variation(setting: Setting, case: Instance) -> float:
    return float(
        variation_bound(setting, case.kind, case.curvature, case.variation, len(case.losses))
    )


def _in_small_loss(setting: Setting, case: Instance) -> float:
    F = case.losses.small_loss(case.domain, setting.lipschitz, setting.smoothness).upper
    return small_loss_bound(setting, case.kind, case.curvature, F, len(case.losses))


def _in_variance(setting: Setting, case: Instance) -> float:
    driver = drivers.from_variance(case.losses.variance(case.domain).upper)
    return float(explicit_bound(setting, case.kind, case.curvature, driver, len(case.losses)))


class Target(NamedTuple):
    """The `bound` that steers a search, and the `check` that judges what it finds.

    `options` gives the constants that the statement prescribes, if they are not the method's own.
    """

    bound: Callable[[Setting, Instance], float]
    check: Callable[..., Any]
    options: Callable[[Method, Instance], dict[str, Any]] = lambda method, plan: {}


VARIATION = Target(_in_variation, by_variation)
PREFIXES = Target(_in_variation, every_prefix)
DIALS = {
    "small-loss": Target(_in_small_loss, by_small_loss, _corollary_options),
    "variance": Target(_in_variance, by_variance, _corollary_options),
}
BOTH = Target(_in_variance, by_both, _corollary_options)
DRIFT = Target(_in_drift, by_drift, _sea_options)


def at_its_worst(
    method: Method, target: Target, centred: bool, problem: Scenario, effort: str = "quick"
) -> Any:
    """The regret is within the explicit bound, where a search brings it closest to that bound."""
    centring = {"centred": True} if centred else {}

    def options(plan: Instance) -> dict[str, Any]:
        return target.options(method, plan) | centring

    return target.check(method, hardest(method, problem, target.bound, effort, options), **centring)


# For each class, a scale and a horizon at which the bound is well below GDT: G, radius, T.
_BREGMAN = {
    CONVEX: (0.5, 0.0625, 2**10),
    EXP_CONCAVE: (0.05, 4.0, 2**15),
    STRONGLY_CONVEX: (0.25, 0.25, 2**14),
}
_CORRECT = {
    CONVEX: (0.05, 0.25, 2**14),
    EXP_CONCAVE: (0.05, 0.25, 2**15),
    STRONGLY_CONVEX: (0.05, 0.125, 2**14),
}


def _claim(
    name: str, method: str, target: Target, kinds: Sequence[str], centred: bool = False
) -> Claim:
    correct = method.startswith("correct")
    G, radius, rounds = (_CORRECT if correct else _BREGMAN)[kinds[0]]
    if correct and target is DRIFT:  # Theorem 5 has constants of its own
        G, radius, rounds = 0.5, 0.05, 2**12
    if kinds[0] == CONVEX and (method == "minimax" or target is DIALS["small-loss"]):
        rounds *= 4  # the bound has T, or the regret itself, under its root
    scale: dict[str, Any] = {
        "lipschitz": G,
        "radius": radius,
        "dim": 2 if kinds[0] == CONVEX else 1,
    }
    cap = 8.0 if name in STATEMENTS else 256.0  # so that a statement does not repeat its case
    problem = example(kinds[0], SEARCHED, rounds, variation=cap, **scale)
    fields: dict[str, Any] = {"cases": CASES, "examples": ({"problem": problem},)}
    if name not in STATEMENTS:
        fields["kind"] = "bound"
    details = about(name, note=CORRECT_NOTE if correct else "", **fields)
    problems = scenarios(kinds, most_rounds=rounds, families=FAMILIES)
    check = functools.partial(at_its_worst, method, target, centred)
    return claim(*details, problem=problems, effort=Given("effort"))(check)


def _cases(label: str, case: str, method: str, target: Target) -> Iterator[Claim]:
    """A claim for each class. Those of Correct on curved losses are under its repair."""
    correct = method.startswith("correct")
    for kind in CLASSES:
        if kind == CONVEX or not correct:
            yield _claim(f"{label}/{case}{kind}", method, target, [kind])
        if correct:
            yield _claim(f"{label}/repaired/{case}{kind}", method, target, [kind], centred=True)


def _data_claim(name: str, method: str, **options: Any) -> Claim:
    correct = method.startswith("correct")
    radius, scale = (0.125, 0.1) if correct else (1.0, 1.0)
    examples = [{"kind": CONVEX, "radius": radius, "scale": scale, "rounds": 20_000}]
    examples += [
        {"kind": kind, "radius": 1.0, "scale": 1.0, "rounds": 10_000} for kind in CLASSES[1:]
    ]
    note = "The bound is the convex one in every class." if correct and not options else ""
    cases = (1, 24) if options else (3, 24)
    return claim(
        *about(name, kind="bound", cases=cases, examples=tuple(examples), note=note),
        data=Given("data"),
        seed=Given("seed"),
        kind=Choice(*CLASSES),
        radius=Real(0.01, 4, log=True),
        scale=Real(0.05, 1, log=True),
        rounds=Integer(1000, 20_000, log=True),
    )(functools.partial(on_data, method, **options))


def _variants() -> Iterator[Claim]:
    for method, label in BOUNDED.items():
        if method == "game":
            continue
        target = PREFIXES if method == "anytime" else VARIATION
        yield from _cases(label, "", method, target)
        yield _data_claim(f"{label}/data", method)
        if method.startswith("correct"):
            yield _data_claim(f"{label}/repaired/data", method, centred=True)
        else:
            yield _claim(label, method, target, CLASSES)
    yield _claim("cor:FT-bregman", "bregman++", BOTH, CLASSES)
    for method, label in (("correct++", "cor:FT-WT-Correct"), ("bregman++", "cor:FT-bregman")):
        for dial, target in DIALS.items():
            yield from _cases(label, f"{dial}/", method, target)
    yield _claim("thm:SEA-bregman/no-noise", "bregman++", DRIFT, CLASSES)
    yield _claim("thm:SEA-correct/repaired/no-noise", "correct++", DRIFT, CLASSES, centred=True)


VARIANTS = list(_variants())
