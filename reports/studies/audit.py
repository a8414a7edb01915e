"""Each method on the battery of `checks.audit`, and Correct on its counterexample."""

import math
from collections.abc import Iterator

from checks.audits.trial import audited
from checks.paper.theorems.counterexample import NEGLIGIBLE, THEOREM_3
from checks.paper.theorems.skipping import Lull, played_regret
from checks.sweep import Case
from reports.players import split
from reports.studies.contenders import contender
from reports.studies.learners import curves
from reports.studies.plan import Json, Plan, case
from unigrad import METHODS
from unigrad.base.bank import STRONGLY_CONVEX


def cases(plan: Plan) -> Iterator[Case]:
    for player in reversed(plan.sizes.audited):  # the slowest first
        method = METHODS[split(player)[0]]
        # A curved specialist has no meaning outside its class.
        own = method.kind or ""
        names = [name for name in plan.sizes.guarantees if name.startswith(own)]
        yield case(on_the_battery, player=player, guarantees=names, seed=plan.seed)
    for doublings in plan.sizes.lull_doublings:
        yield case(on_the_lull, doublings=doublings)


def on_the_battery(player: str, guarantees: list[str], seed: int) -> Json:
    audit = audited(contender(player), guarantees, seed, "quick")
    told = ("verdict", "witness", "message")
    verdicts = {
        name: {key: found.to_json()[key] for key in told} for name, found in audit.results.items()
    }
    return {"player": player, "guarantees": verdicts, "curves": curves(audit.curves)}


def on_the_lull(doublings: int) -> Json:
    """Theorem 3's own constants, and a strike of 32√T rounds, or of T/4 if that is fewer."""
    lull = Lull(doublings, min(32 * math.isqrt(2**doublings), 2**doublings // 4))
    printed, centred = (
        played_regret(THEOREM_3.setting(lull, repaired), lull, NEGLIGIBLE)
        for repaired in (False, True)
    )
    bound = THEOREM_3.on(lull, STRONGLY_CONVEX)
    return {"rounds": lull.rounds, "printed": printed, "centred": centred, "bound": bound}
