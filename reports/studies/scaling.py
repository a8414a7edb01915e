"""Regret as one quantity grows and the others stay fixed."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from adversaries import CLASSES, Arena, Instance, lower_bound, sequence
from checks.bounds import BOUNDED, regret_bound
from checks.rates import against_level, against_rounds
from checks.rates.curves import Curve
from checks.sweep import Case
from reports.players import THEORY, UNIGRAD, split
from reports.studies.contenders import contender
from reports.studies.laws import fitted
from reports.studies.plan import Json, Plan, case
from unigrad import METHODS, Ball, best_fixed, run
from unigrad.base.bank import CONVEX, EXP_CONCAVE

FIXED_LEVEL = 2
CURVATURES = [2.0**-k for k in range(1, 12, 2)]
DRAWS = 3
_VARIANTS = (
    "correct (small)",
    "correct++ (small)",
    "bregman++ (practical)",
    "correct++ (practical)",
)
_COMPARED = ("conference", "usc", "maler", "metagrad")
_ONE_GRADIENT = ("correct++", "correct++ (small)", "bregman++")


def cases(plan: Plan) -> Iterator[Case]:
    sizes, seed = plan.sizes, plan.seed
    methods = tuple(METHODS) if sizes.every_method else (*UNIGRAD, *_COMPARED)
    sweeps = [(player, "variation") for player in (*methods, *_VARIANTS)]
    sweeps += [(p, dial) for dial in ("small-loss", "variance", "sea") for p in _ONE_GRADIENT]
    for player, dial in sweeps:
        method = METHODS[split(player)[0]]
        kinds = (method.kind,) if method.needs_curvature else CLASSES
        # On curved losses W_T is of order T for every sequence, so it cannot be swept.
        for kind in (CONVEX,) if dial == "variance" else kinds:
            common = {"player": player, "kind": kind, "dial": dial, "seed": seed}
            yield case(in_level, levels=sizes.levels, **common)
            yield case(in_rounds, horizons=sizes.horizons, **common)
    for player in (*_ONE_GRADIENT, "bregman++ (practical)"):
        for kind in CLASSES:
            common = {"player": player, "kind": kind, "rounds": sizes.sweep_rounds, "seed": seed}
            yield case(in_dimension, dimensions=sizes.dimensions, **common)
            if kind != CONVEX:
                yield case(in_curvature, **common)


def in_level(player: str, kind: str, dial: str, levels: list[int], seed: int) -> Json:
    arena, T, chosen = Arena(Ball(2), kind), levels[-1], contender(player)
    curve = against_level(chosen, arena, dial, levels, T, seed)
    learner = chosen.new(arena, T, arena.smoothness)
    run(learner, sequence("rademacher", arena, min(T, 2)).losses)
    cost = {"queries": learner.gradient_queries / learner.rounds, "members": len(learner.members)}
    row = _row(player, kind, dial, "level", T, curve.x, curve.regret, levels)
    return row | _limits(player, arena, dial, curve, [T] * len(levels)) | cost


def in_rounds(player: str, kind: str, dial: str, horizons: list[int], seed: int) -> Json:
    arena = Arena(Ball(2), kind)
    curve = against_rounds(contender(player), arena, dial, FIXED_LEVEL, horizons, seed)
    row = _row(player, kind, dial, "rounds", max(curve.dial), curve.x, curve.regret, horizons)
    return row | _limits(player, arena, dial, curve, horizons)


def in_curvature(player: str, kind: str, rounds: int, seed: int) -> Json:
    """Every round is a hard one, and the curvature falls."""
    regrets, bounds = [], []
    for curvature in CURVATURES:
        arena = Arena(Ball(2), kind, curvature=curvature)
        curve = against_level(contender(player), arena, "variation", [rounds], rounds, seed)
        regrets += curve.regret
        bounds += _limits(player, arena, "variation", curve, [rounds])["bound"]
    x = [1 / curvature for curvature in CURVATURES]
    joined = {"bound": bounds, "lower": [None] * len(x)}
    return _row(player, kind, "curvature", "level", rounds, x, regrets, x) | joined


def in_dimension(player: str, kind: str, dimensions: list[int], rounds: int, seed: int) -> Json:
    """The mean over a few draws of random signs."""
    regrets, bounds = [], []
    for dim in dimensions:
        arena, draws = Arena(Ball(dim), kind), []
        for draw in range(seed, seed + DRAWS):
            instance = _random_signs(arena, rounds, draw)
            learner = contender(player).new(arena, rounds, arena.smoothness)
            total = run(learner, instance.losses, record="totals").total
            regret = total - best_fixed(instance.losses, arena.domain).value
            draws.append((regret, regret_bound(learner.setting, instance) or math.inf))
        regret, bound = np.mean(draws, axis=0)
        regrets.append(regret)
        bounds.append(bound if math.isfinite(bound) else None)
    row = _row(player, kind, "dimension", "level", rounds, dimensions, regrets, dimensions)
    return row | {"bound": bounds, "lower": [None] * len(dimensions)}


def _random_signs(arena: Arena, rounds: int, seed: int) -> Instance:
    """Squared losses take the directions in turn. Fair signs keep the best point in the ball."""
    if arena.kind != EXP_CONCAVE:
        return sequence("rademacher", arena, rounds, seed=seed)
    directions = arena.directions[np.arange(rounds) % len(arena.directions)]
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], rounds)
    return arena.describe("rademacher", arena.squared(directions, signs))


def _row(
    player: str,
    kind: str,
    dial: str,
    axis: str,
    fixed: float,
    x: Sequence[float],
    regret: list[float],
    sizes: Sequence[float],
) -> Json:
    """`fixed` is what does not grow: T, or the dial. The law is fitted in `sizes`."""
    names = {"player": player, "class": kind, "dial": dial, "axis": axis, "fixed": fixed}
    return names | {"x": x, "regret": regret, "growth": fitted(sizes, regret)}


def _limits(player: str, arena: Arena, dial: str, curve: Curve, rounds: list[int]) -> Json:
    """The explicit bound where a theorem applies, and the lower bound, which is proved for V_T."""
    method, constants = split(player)
    bounds: list[float | None] = [None] * len(rounds)
    lower = bounds.copy()
    if method in BOUNDED and constants == THEORY and (method, arena.kind) != ("game", EXP_CONCAVE):
        found = curve.bounds(contender(player), arena, dial, rounds)
        bounds = [bound if math.isfinite(bound) else None for bound in found]
    if dial == "variation":
        lower = [lower_bound(arena, T, V).value for T, V in zip(rounds, curve.dial, strict=True)]
    return {"bound": bounds, "lower": lower, "worst": curve.worst}
