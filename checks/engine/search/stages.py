"""The search for a violation: corners, random cases, then optimisation of the margin."""

import math

import numpy as np

from checks.engine.opinion import Values
from checks.engine.search.ledger import Ledger
from checks.engine.search.optimise import improve, seek_informative
from checks.engine.search.solving import has_equations, solve

_MOST_NUMBERS = 200_000_000  # in all the cases of a quick search


def default_budget(width: int, effort: str) -> int:
    """How many cases a claim gets if it does not set its own cap."""
    quick = min(3000 + 400 * width, 20_000, max(_MOST_NUMBERS // max(width, 1), 20))
    return quick if effort == "quick" else 10 * quick


def search(ledger: Ledger, rng: np.random.Generator) -> None:
    """Spend what is left of the ledger's budget."""
    space, budget = ledger.space, ledger.left
    if ledger.claim.attack is not None:
        ledger.attacked = ledger.claim.attack.run(ledger.settings)
        with ledger.stage(budget):
            for values in [] if ledger.attacked.failure else ledger.attacked.cases:
                ledger.examine(values)
        return
    everything = None if ledger.pinned else space.every(ledger.settings, budget)
    if everything is not None:
        _go_through(ledger, everything)
        return

    # An optimiser needs many cases for each coordinate before it beats drawing at random.
    exploring = 0.3 if budget >= 500 else 0.75
    with ledger.stage(budget * exploring / 3):
        corners = space.corners()
        for index in (
            range(len(corners)) if len(corners) <= ledger.left else rng.permutation(len(corners))
        ):
            ledger.at(corners[index])
    with ledger.stage(max(ledger.left - int(budget * (1 - exploring)), 1)):
        while ledger.witness is None:
            ledger.at(space.sample(rng))
    with ledger.stage(budget):
        if ledger.witness is None and has_equations(ledger, own := rng.spawn(1)[0]):
            with ledger.stage(0.8 * ledger.left):
                solve(ledger, own)
        while not ledger.visited:
            ledger.at(space.sample(rng))
        if not ledger.informative and ledger.witness is None:
            seek_informative(ledger, rng)
        improve(ledger, rng)


def _go_through(ledger: Ledger, cases: list[Values]) -> None:
    """Try every case. If second opinions use up the budget, floats pick the worst of the rest."""

    def examined() -> int:
        done = 0
        with ledger.stage(ledger.left):
            for values in cases:
                ledger.examine(values)
                done += 1
        return done

    def suspicion(values: Values) -> float:
        status, reading, *_ = ledger.judge.in_floats(values)
        return reading.worst.score if reading else -math.inf if status == "rejected" else math.inf

    ledger.exhaustive = True
    cases = cases[examined() :]
    if cases and ledger.budget and ledger.witness is None:
        cases.sort(key=suspicion, reverse=True)
        ledger.start_again()
        examined()
