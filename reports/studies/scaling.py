"""The evidence of the rate claims, and regret as the curvature falls or the dimension grows."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from adversaries import CLASSES, Arena, Instance, sequence
from checks import Undecided
from checks.audits.subjects import Factory
from checks.paper.rates import SUBJECTS, evidence, weighed
from checks.rates.battery import BATTERY, SHORT_ALTERNATION, SHORT_DUEL, SHORT_NOISE, quantity_of
from checks.rates.measuring import Misbehaved, measure, separating
from checks.rates.trends import Measurement
from checks.sweep import Case
from checks.sweep.learners import learner_case
from reports.players import RIVAL, is_users
from reports.studies.contenders import contender, factories
from reports.studies.contests import contests
from reports.studies.plan import Json, Plan, case
from unigrad import Ball, run
from unigrad.base.bank import EXP_CONCAVE

INVERSE_CURVATURES = tuple(2**k for k in range(1, 12, 2))
_DRAWS = 10
_SWEPT = ("bregman++", "correct++ (small)", RIVAL)


def cases(plan: Plan) -> Iterator[Case]:
    sizes, settings = plan.sizes, {"seed": plan.seed, "effort": plan.verdict_effort}
    parts = [
        (kind, name)
        for quantity, kind in itertools.product(sizes.quantities, CLASSES)
        for name in (quantity, f"{quantity}-fixed")
        if name in BATTERY[kind]
    ]
    players = dict.fromkeys((*plan.learners, *sizes.scaled))
    for player, (kind, name) in itertools.product(players, parts):
        label = _label(player, kind, name)
        # One that no claim is about is a rival, and the paper's Table 1 has those only in V_T.
        rival = contender(player) not in (subject for _, subject, *_ in SUBJECTS)
        if label or player in plan.learners or (rival and name.startswith("variation")):
            for family in BATTERY[kind][name].families:
                given = {"player": player, "kind": kind, "name": name, "family": family.name}
                yield learner_case(f"{__name__}:law", given | settings, player)
    for kind, name in parts:
        yield case(panel, kind=kind, name=name, **settings)
    for player in sizes.scaled:
        yield case(cost, player=player, rounds=sizes.sweep_rounds)
    learners = factories(_SWEPT)
    sweeps = [("dimension", kind, sizes.dimensions) for kind in CLASSES]
    sweeps += [("curvature", kind, INVERSE_CURVATURES) for kind in CLASSES[1:]]
    for dial, kind, values in sweeps:
        signs = functools.partial(_random_signs, dial, kind, sizes.sweep_rounds)
        study = {"dial": dial, "class": kind, "axis": "level", "fixed": sizes.sweep_rounds}
        yield from contests(
            learners, signs, values, range(plan.seed, plan.seed + _DRAWS), study=study
        )


def _label(player: str, kind: str, name: str) -> str | None:
    """That of the statement whose rate claim this is, if there is one."""
    for label, subject, names, kinds in SUBJECTS:
        if subject == contender(player) and name in names and kind in kinds:
            return label
    return None


def law(player: str, kind: str, name: str, family: str, seed: int, effort: str) -> Json:
    """One case of a rate claim, with the curve that decides it."""
    subject = Factory(player, "theory") if is_users(player) else contender(player)
    label = _label(player, kind, name)
    row: Json = {"player": player, "class": kind, "part": name, "family": family}
    row["claim"] = label and f"{label}/rate/{kind}/{name}"
    try:
        found = evidence(subject, kind, name, family, seed, effort)
    except Misbehaved as why:
        return row | {"verdict": "inconclusive", "why": str(why), "broke": True}
    growth = found.growth
    row |= _curve(found) | {"growth": [growth.exponent, growth.low, growth.high]}
    try:
        sides = weighed(found, kind, name, seed)
    except Undecided as why:
        return row | {"verdict": "inconclusive", "why": f"On {family}, {why}."}
    return row | {"verdict": "holds" if sides.lhs <= sides.rhs else "refuted", "why": ""}


def _curve(found: Measurement) -> Json:
    return {"regret": found.regret, "variation": [point.variation for point in found.points]}


def panel(kind: str, name: str, seed: int, effort: str) -> Json:
    """The family that is drawn, and the rivals on it. Without an `x`, each curve has its V_T."""
    part = BATTERY[kind][name]
    if name.endswith("-fixed"):
        family = separating(kind, name, seed, effort).family
    else:
        family = {"variation": SHORT_DUEL, "sea": SHORT_NOISE}.get(name, SHORT_ALTERNATION)
    control, rival = (
        measure(one, kind, part, family, seed, effort) for one in (part.control, contender(RIVAL))
    )
    sizes = family.sizes(effort)
    x = control.x if family.axis == "T" else None
    if family in (SHORT_NOISE, SHORT_ALTERNATION):
        x = [quantity_of(name, kind, family, size, sizes[-1], seed) for size in sizes]
    fixed_step = part.control.horizon_tuned or "step_scale" in part.control.options
    return {
        "panel": name,
        "class": kind,
        "family": family.name,
        "axis": family.axis,
        "rounds": sizes[-1],
        "effort": effort,
        "x": x,
        "rival": _curve(rival),
        "control": _curve(control),
        "controller": "a fixed step" if fixed_step else part.control.method,
    }


def cost(player: str, rounds: int) -> Json:
    arena = Arena(Ball(2))
    learner = contender(player).new(arena, rounds, arena.smoothness)
    run(learner, sequence("rademacher", arena, 2).losses)
    queries, members = learner.gradient_queries / learner.rounds, len(learner.members)
    return {"cost": player, "rounds": rounds, "queries": queries, "members": members}


def _random_signs(dial: str, kind: str, rounds: int, size: int, seed: int) -> Instance:
    """Squared losses take the directions in turn. Fair signs keep the best point in the ball."""
    in_dimension = dial == "dimension"
    arena = Arena(Ball(size), kind) if in_dimension else Arena(Ball(2), kind, curvature=1 / size)
    if arena.kind != EXP_CONCAVE:
        return sequence("rademacher", arena, rounds, seed=seed)
    directions = arena.directions[np.arange(rounds) % len(arena.directions)]
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], rounds)
    return arena.describe("rademacher", arena.squared(directions, signs))
