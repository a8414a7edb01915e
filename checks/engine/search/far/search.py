"""The far search of a claim, and what to say of it."""

import math

import numpy as np

from checks.engine.claims import Claim
from checks.engine.inputs.arrays import Weights
from checks.engine.inputs.scalars import Size
from checks.engine.search.far.ladder import Climbed, Ladder
from checks.engine.search.far.probe import Probe
from checks.engine.search.far.routes import Direction, routes, value_at
from checks.engine.search.far.trend import passes_one
from checks.engine.search.ledger import Ledger
from checks.engine.search.optimise import spread_out

# In the meter's units: the work for a route of whole numbers, for one of a real number, and for
# all routes together. Then the cost of a case beyond which no longer one is tried.
_WHOLE, _REAL, _ALL, _CASE = 600_000, 40_000, 2_400_000, 60_000


def far_share(claim: Claim, budget: int) -> int:
    """How many of a capped claim's cases are kept for the far search."""
    capped = claim.about.cases and claim.attack is None
    return budget // 5 if capped and routes(claim.space) else 0


def climb(ledger: Ledger, rng: np.random.Generator, cases: float, refuting: bool) -> list[Climbed]:
    """Follow every route in at most so many `cases`, until one of them breaks the claim."""
    ways = routes(ledger.space) if ledger.claim.attack is None and cases else []
    if not ways:
        return []
    full = ledger.settings["effort"] == "full"
    probe = Probe(ledger, _CASE * (4 if full else 1), refuting)
    points = [*spread_out(ledger)[:8], *(ledger.space.sample(rng) for _ in range(8))]
    decoded = [ledger.space.decode(point, ledger.settings) for point in points]
    bases = [decoded[i] for i in np.argsort(np.arange(len(points)) % 8, kind="stable")]
    if ledger.closest is not None:
        bases.insert(0, ledger.closest.values)
        if ways[0].whole:
            probe.find_counters(ledger.closest.values)
    works = [_WHOLE if route.whole else _REAL for route in ways]
    scale = min(1, _ALL / sum(works)) * (10 if full else 1)
    found = []
    for k, (route, work) in enumerate(zip(ways, works, strict=True)):
        share = (cases - probe.cases) * work / sum(works[k:])
        if ledger.unbroken and share >= 1:
            ladder = Ladder(probe, route, scale * work, share if share == math.inf else int(share))
            found.append(ladder.climb(bases, rng))
    return found


def search_far(ledger: Ledger, rng: np.random.Generator, cases: float) -> None:
    """Look for a violation far out, and note in the ledger where the ratio is heading."""
    climbs = climb(ledger, rng, cases, refuting=True)
    tightest = ledger.closest.entry.tightness if ledger.closest else 0.0
    for one in climbs:
        if one.closest is not None and tightest + 1e-3 < one.closest.entry.tightness < 1:
            ledger.farthest, tightest = one.closest, one.closest.entry.tightness
        if one.limit is not None and passes_one(one.limit, one.ratios):
            goal = "shows no limit" if one.limit > 100 else f"is heading for {one.limit:.3g}"
            ledger.unsettled = ledger.unsettled or (
                f"The ratio of the sides {rise(ledger, one)}, and {goal}, so the claim may fail "
                f"further out.{_obstacle(one)}"
            )
    ledger.reach = _reach(ledger, climbs)


def rise(ledger: Ledger, climbed: Climbed) -> str:
    """The words for a ratio that was still rising."""
    assert climbed.top is not None
    ratios = ", ".join(f"{ratio:.3g}" for ratio in climbed.ratios)
    places = (_extent(ledger, direction, [climbed]) for direction in climbed.route.paces)
    return f"was still rising ({ratios}) when the search had taken {' and '.join(places)}"


def _obstacle(climbed: Climbed) -> str:
    if not climbed.obstacle:
        return ""
    return f" Further out in {climbed.route.lead.label}, no case was decided: {climbed.obstacle}."


def _reach(ledger: Ledger, climbs: list[Climbed]) -> str:
    reached = [one for one in climbs if one.top is not None]
    whole = dict.fromkeys(d for one in reached if one.route.whole for d in one.route.paces)
    parts = [_extent(ledger, d, [one for one in reached if d in one.route.paces]) for d in whole]
    weights = [one for one in reached if isinstance(one.route.lead.kind, Weights)]
    if weights:
        parts.append(f"weights down to {256.0 ** -min(one.rung for one in weights):.0e}")
    obstacle = next(filter(None, (_obstacle(one) for one in reached if one.route.whole)), "")
    return f" Patterns took {' and '.join(parts)}.{obstacle}" if parts else ""


def _extent(ledger: Ledger, direction: Direction, climbs: list[Climbed]) -> str:
    label, kind, path, end = direction
    tops = [one.top for one in climbs if one.top is not None]
    if isinstance(kind, Size):
        reached = [dict(ledger.space.lengths(top))[kind] for top in tops]
    else:
        reached = [x for top in tops for x in np.ravel(np.array(value_at(top, path), dtype=float))]
    farthest = end * max(end * x for x in reached)
    return (
        f"{label} to {farthest:,.0f}" if 1 <= abs(farthest) < 1e6 else f"{label} to {farthest:.2g}"
    )
