"""The paper's claims by statement, about its own methods or about a user's learner."""

import functools
import inspect
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from adversaries import Arena
from adversaries.play import fresh
from checks import Claim, select
from checks.audits.subjects import Factory
from checks.bounds import BOUNDED
from checks.paper.catalogue import CLAIMS
from checks.paper.runs import setting_of
from checks.paper.steps.needs import CENTRED, steps
from checks.paper.variant import Variant, unchanged
from checks.rates import Player
from unigrad import Ball

_PROBE_ROUNDS = 64


class Chosen(list[Claim]):
    """A list of claims. `left_out` maps the name of each one that does not apply to the reason."""

    def __init__(self, found: Iterable[Claim] = ()) -> None:
        super().__init__(found)
        self.left_out: dict[str, str] = {}


def claims(*names: str, method: Any = None) -> Chosen:
    """The paper's claims under these `names`, each a label or a printed name such as "Theorem 4".

    `method` is a learner: a method's name, `file.py:factory` or a factory. With it, they are the
    bounds, rates and steps about that learner, and each is expected to hold.

    >>> [str(claim) for claim in claims("Lemma 21")]
    ['lem:convex-base', 'lem:convex-base/proof']
    """
    if method is None:
        return Chosen(select(CLAIMS, names))
    offered = dict(_offered(Factory(method, "theory")))
    found, seen = Chosen(), dict[Any, Claim]()
    shown = Path(method).name if isinstance(method, str) else getattr(method, "__name__", "yours")
    for claim in select(offered, names):
        check: Any = claim.function
        if why := offered[claim]:
            found.left_out[claim.name] = why
        elif claim.about.kind == "rate" and seen.setdefault(check.args, claim) is not claim:
            found.left_out[claim.name] = f"For this learner it is the same as {seen[check.args]}."
        else:
            ours = check.args[0].method
            statement = claim.about.statement.replace(f"regret of {ours} ", f"regret of {shown} ")
            note = f"The learner is {shown}, in the place of {ours}."
            about = replace(claim.about, expected="holds", statement=statement, note=note)
            found.append(Claim(claim.name, check, replace(about, method=shown), claim.inputs))
    return found


def _offered(factory: Factory) -> Iterator[tuple[Claim, str]]:
    """Every claim, made about the user's learner, or with the reason why it cannot be."""
    for claim in CLAIMS:
        yield _recast(claim, factory)
        if method := next((m for m, label in BOUNDED.items() if label == claim.name), None):
            yield from _steps(claim.name, Variant(method, factory))


def _steps(label: str, variant: Variant) -> Iterator[tuple[Claim, str]]:
    arena = Arena(Ball(2), "strongly-convex")
    plan = arena.instance("", [[0.0, 0.0]] * _PROBE_ROUNDS)  # type: ignore[arg-type]
    learner = fresh(lambda: variant.new(plan, _PROBE_ROUNDS, plan.smoothness))
    kept = unchanged(learner, setting_of(variant, plan, **CENTRED), _PROBE_ROUNDS)
    return steps(label, variant, kept)


def _recast(claim: Claim, factory: Factory) -> tuple[Claim, str]:
    """A claim that any learner can play is a partial, whose first argument is the paper's."""
    check: Any = claim.function
    player = check.args[0] if isinstance(check, functools.partial) and check.args else None
    if claim.about.expected == "vacuous":
        return claim, "Its bound is above the trivial one, so no learner could fail it."
    if claim.about.kind == "step" or not isinstance(player, str | Player):
        parameters = inspect.signature(check).parameters
        if player is None and not {"problem", "sea", "game"} & parameters.keys():
            return claim, "It plays no learner."
        if "lull" in parameters:
            return claim, "It skips rounds, which only the paper's own learner can."
        return claim, "It is about the paper's own constants or parts."
    variant = Variant(player if isinstance(player, str) else player.method, factory)
    # A variant is not told κ, so it is held to the κ that the paper's learner has by default.
    inputs = {name: kind for name, kind in claim.inputs.items() if name != "kappa"}
    examples = tuple({k: one[k] for k in one if k in inputs} for one in claim.about.examples)
    check = functools.partial(check.func, variant, *check.args[1:], **check.keywords)
    return Claim(claim.name, check, replace(claim.about, examples=examples), inputs), ""
