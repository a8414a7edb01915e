"""The explicit regret bounds, against the comparator, on generated sequences and on real data."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

import unigrad
from adversaries import CLASSES, OPPONENTS, Instance
from checks import Choice, Claim, Given, Inequality, Integer, Real, Undecided, assume, claim
from checks.bounds import BOUNDED, drivers, explicit_bound, small_loss_bound, variation_bound
from checks.paper.runs import Run, decided
from checks.paper.scenarios import Scenario, described, example, scenarios
from checks.paper.statements import STATEMENTS, about
from unigrad import Ball, SolverError
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.data.reading import read_once
from unigrad.losses import Bounds, Hinge, Logistic
from unigrad.methods import constants

CASES = (10, 100)
CORRECT_NOTE = (
    "Correct's constants put its bounds below the trivial GDT only where GD is small, so the cases "
    "include such scales. In the curved classes the bound assumes the step that the claim "
    "thm:unigrad-correct/centring refutes, in the proof of Theorem 1."
)


def _under(run: Run, size: Bounds, bound: Callable[[float], float]) -> Inequality:
    """Regret ≤ bound(size), where the bound grows with a size that is known within a bracket."""
    high = bound(size.upper)
    assume(math.isfinite(high))  # the paper takes the curvature to be at least 1/T
    doubt, trivial = high - bound(size.lower) + run.best.gap, run.G * run.D * run.T
    return decided([run.regret], [high], doubt, trivial=trivial)


def by_variation(method: str, problem: Scenario | Instance) -> Inequality:
    """The regret is within the theorem's explicit bound in V_T."""
    run = Run(method, problem, record=False)
    kind, curvature = run.instance.kind, run.instance.curvature
    return _under(run, run.V, lambda V: variation_bound(run.setting, kind, curvature, V, run.T))


def every_prefix(problem: Scenario | Instance) -> Inequality:
    """Each prefix's regret, against that prefix's own comparator, is within its bound in V_τ."""
    run = Run("anytime", problem, record=False)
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


def _corollary_run(method: str, problem: Scenario) -> Run:
    """Linear losses have a finite F_T only for an L above 0, so L is declared as at least G/D."""
    # An opponent's losses have the constants of any other signal in its arena.
    plan = (replace(problem, family="burst") if problem.family in OPPONENTS else problem).instance()
    G, D = plan.lipschitz, plan.domain.diameter
    options: dict[str, Any] = {"smoothness": max(plan.smoothness, G / D)}
    if method == "correct++":
        options |= asdict(constants.correct_small_loss(G, D, options["smoothness"]))
    return Run(method, problem, record=False, **options)


def by_small_loss(method: str, problem: Scenario) -> Inequality:
    """The regret is within the corollary's explicit bound in F_T."""
    run = _corollary_run(method, problem)
    kind, curvature = run.instance.kind, run.instance.curvature
    floor = run.losses.floor(run.domain, run.G, run.L)
    least = max(0.0, run.best.value - run.best.gap - floor.upper)
    F = Bounds(least, max(least, run.best.value - floor.lower))
    return _under(run, F, lambda F: small_loss_bound(run.setting, kind, curvature, F, run.T))


def by_variance(method: str, problem: Scenario) -> Inequality:
    """The regret is within the corollary's explicit bound in W_T."""
    run = _corollary_run(method, problem)
    common = run.setting, run.instance.kind, run.instance.curvature
    W = run.losses.variance(run.domain)
    return _under(run, W, lambda W: explicit_bound(*common, drivers.from_variance(W), run.T))


def by_both(method: str, problem: Scenario) -> list[Inequality]:
    return [by_small_loss(method, problem), by_variance(method, problem)]


def on_data(
    method: str, data: str | None, seed: int, kind: str, radius: float, scale: float, rounds: int
) -> Inequality:
    """The explicit bound on rows sampled from real data, which are shrunk by `scale`.

    The loss is logistic, or the hinge for Proposition 2, with a ridge if strongly convex.
    """
    features, labels = read_once(data or "breast-cancer").stream(rounds, seed=seed)
    loss = Hinge if method == "minimax" and kind != EXP_CONCAVE else Logistic
    losses = loss(scale * features, labels, scale / radius if kind == STRONGLY_CONVEX else 0.0)
    instance = described("data", losses, Ball(features.shape[1], radius), kind)
    return every_prefix(instance) if method == "anytime" else by_variation(method, instance)


# For each class, a scale and a horizon at which the bound says something: G, radius, T.
_BREGMAN = {
    CONVEX: (1, 1, 2**13),
    EXP_CONCAVE: (0.5, 0.125, 2**16),
    STRONGLY_CONVEX: (1, 0.5, 2**14),
}
_CORRECT = {
    CONVEX: (0.05, 0.25, 2**15),
    EXP_CONCAVE: (0.05, 0.25, 2**15),
    STRONGLY_CONVEX: (0.05, 0.125, 2**14),
}


def _claim(name: str, method: str, check: Callable[..., Any], kinds: Sequence[str]) -> Claim:
    correct = method.startswith("correct")
    G, radius, rounds = (_CORRECT if correct else _BREGMAN)[kinds[0]]
    if correct and name.endswith("small-loss/convex"):
        rounds *= 4  # the bound has the regret itself under its root
    problems = [
        example(kinds[0], family, rounds, lipschitz=G, radius=radius, variation=variation)
        for family, variation in (("orthogonal", 100.0), ("late-start", 1.0))
    ]
    fields: dict[str, Any] = {"cases": CASES, "examples": tuple({"problem": p} for p in problems)}
    if name not in STATEMENTS:
        fields["kind"] = "bound"
    details = about(name, note=CORRECT_NOTE if correct else "", **fields)
    return claim(*details, problem=scenarios(kinds, most_rounds=rounds))(check)


def _variants() -> Iterator[Claim]:
    for method, label in BOUNDED.items():
        if method == "game":
            continue
        check = every_prefix if method == "anytime" else functools.partial(by_variation, method)
        yield _claim(label, method, check, CLASSES)
        for kind in CLASSES:
            yield _claim(f"{label}/{kind}", method, check, [kind])
        radius, scale = (0.125, 0.1) if method.startswith("correct") else (1.0, 1.0)
        examples = [{"kind": CONVEX, "radius": radius, "scale": scale, "rounds": 20_000}]
        examples += [
            {"kind": kind, "radius": 1.0, "scale": 1.0, "rounds": 10_000} for kind in CLASSES[1:]
        ]
        yield claim(
            *about(f"{label}/data", kind="bound", cases=(3, 24), examples=tuple(examples)),
            data=Given("data"),
            seed=Given("seed"),
            kind=Choice(*CLASSES),
            radius=Real(0.01, 4, log=True),
            scale=Real(0.05, 1, log=True),
            rounds=Integer(1000, 20_000, log=True),
        )(functools.partial(on_data, method))
    for method, label in (("correct++", "cor:FT-WT-Correct"), ("bregman++", "cor:FT-bregman")):
        yield _claim(label, method, functools.partial(by_both, method), CLASSES)
        for dial, function in (("small-loss", by_small_loss), ("variance", by_variance)):
            for kind in CLASSES:
                yield _claim(
                    f"{label}/{dial}/{kind}", method, functools.partial(function, method), [kind]
                )


VARIANTS = list(_variants())
