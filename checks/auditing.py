"""The door to `checks.audits`, which loads the compiler, and so waits until it is needed."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from checks.engine.claims import About, claim
from checks.engine.result import Result
from checks.engine.verdicts import checked_settings

if TYPE_CHECKING:
    from checks.audits.regret import RegretClaim
    from checks.rates.curves import Player
    from unigrad import Domain, OnlineLearner


class Verdicts(dict[str, Result]):
    """A result for each guarantee."""

    def _repr_html_(self) -> str:
        import pandas as pd

        rows = [(name, str(one.verdict), one.message) for name, one in self.items()]
        return str(pd.DataFrame(rows, columns=["Guarantee", "Verdict", "Why"]).to_html(index=False))


def audit(
    learner: "str | Player | Callable[..., OnlineLearner]",
    guarantees: Iterable[str] | None = None,
    *,
    domain: "Domain | None" = None,
    lipschitz: float | None = None,
    seed: int = 0,
    effort: str = "quick",
) -> dict[str, Result]:
    """A verdict on each of the named `guarantees`, by default the six in T and V_T.

    `learner` is a method's name, `file.py:factory`, a `Player`, or a function that makes a learner.
    A function gets those of the keywords domain, horizon, lipschitz, smoothness, curvature and seed
    that it accepts. `seed` turns the sequences, and `effort` "full" makes them four times as long.
    With a `domain` or `lipschitz`, the verdicts are about that domain and G alone. The other is
    then the unit disc, or 1.

    A guarantee is refuted by a family of sequences on which regret grows faster than its law, in a
    way that is no passing phase. It holds if the regret obeys the law on every family, and a short
    worst-case search finds nothing worse. A result's `closest` has the regrets on the family that
    settled it, and their fitted law.
    """
    from adversaries import Arena
    from checks.audits.guarantees import chosen
    from checks.audits.subjects import notes_on, subject_of
    from checks.audits.trial import audited
    from unigrad import Ball

    seed, names = checked_settings(seed, effort, None)["seed"], chosen(guarantees)
    place = None
    if domain is not None or lipschitz is not None:
        G = 1.0 if lipschitz is None else lipschitz
        arena = Arena(Ball(2) if domain is None else domain, lipschitz=G)
        place = arena.domain, arena.lipschitz
    subject = subject_of(learner, place=place)
    notes = notes_on(subject, names)
    return Verdicts(
        (name, replace(result, message=" ".join([result.message, *notes])))
        for name, result in audited(subject, names, seed, effort).results.items()
    )


def regret_claim(
    name: str,
    learner: "str | Callable[..., OnlineLearner]",
    bound: Callable[..., float],
    *,
    domain: "Domain",
    rounds: int,
    kind: str = "convex",
    lipschitz: float = 1.0,
    curvature: float | None = None,
    variation: float | None = None,
    score: Callable[..., float] | None = None,
    unconstrained: bool = False,
    evaluations: int | None = None,
    timeout: float = 10.0,
    about: About | None = None,
) -> "RegretClaim":
    """The claim, of this `name`, that the regret of `learner` is at most `bound(losses)`.

    `learner` is a method's name or a factory, as for `audit`. A `bound` with a second argument is
    also given the decisions, one row a round. The worst-case search looks for the largest
    regret / bound. `domain`, `rounds`, `kind`, `lipschitz`, `curvature`, `variation`,
    `unconstrained`, `evaluations` and `timeout` are as for `adversaries.worst_case`, and so is
    `score`, which takes the place of the regret. `about` describes the claim.

    >>> import numpy as np, unigrad, checks
    >>> root = lambda losses: 0.5 * np.sqrt(len(losses))
    >>> low = regret_claim("mine", "ogd", root, domain=unigrad.Ball(2), rounds=9, evaluations=50)
    >>> str(checks.verify(low).verdict)
    'refuted'
    """
    from adversaries import Arena
    from adversaries.factories import learner_factory
    from adversaries.search.scoring import Scorer
    from adversaries.search.stages import FEWEST
    from adversaries.search.worst import checked
    from checks.audits.regret import RegretAttack, RegretClaim
    from unigrad import arguments
    from unigrad.methods.presets import PRINTED, presets_of

    claim(name, about)  # refuses what is no name, or no About
    if not callable(bound):
        raise ValueError(f"bound is a function of the losses, as lambda losses: 10, not {bound!r}.")
    arena = Arena(domain, kind, lipschitz, curvature)
    rounds, variation, _ = checked(arena, rounds, variation, 0)
    if evaluations is not None:
        arguments.count("evaluations", evaluations, least=FEWEST)
    rules: dict[str, Any] = {"timeout": timeout, "unconstrained": unconstrained}
    plain = Scorer(learner_factory(learner, arena, rounds, "theory"), arena, score, **rules)
    attack = RegretAttack(plain, bound, rounds, variation, evaluations)
    if PRINTED in presets_of(str(learner)):
        printed = Scorer(learner_factory(learner, arena, rounds, PRINTED), arena, score, **rules)
        attack = replace(attack, printed=printed)
    return RegretClaim(name, about or About(), attack)
