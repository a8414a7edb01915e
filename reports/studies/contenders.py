"""From a player's name to its learner."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

from checks.paper.rates import SMALL_CENTRED, SMALL_PRINTED
from checks.rates import Player
from reports.players import CENTRED, PRACTICAL, PRINTED, SMALL, THEORY, split
from unigrad import Learner, make
from unigrad.experiments import Problem
from unigrad.methods.presets import presets_of


def contender(player: str) -> Player:
    """The studies reproduce the paper, so Correct is as printed but for the last two choices."""
    method, constants = split(player)
    options: dict[str, dict[str, Any]] = {
        THEORY: {"preset": PRINTED} if PRINTED in presets_of(method) else {},
        SMALL: SMALL_PRINTED,
        CENTRED: SMALL_CENTRED,
        PRACTICAL: {"preset": PRACTICAL},
    }
    return Player(method, options[constants])


def learner_for(player: str, problem: Problem) -> Learner:
    chosen = contender(player)
    return problem.learner(chosen.method, **chosen.options)


def factories(players: Iterable[str]) -> dict[str, Callable[..., Learner]]:
    chosen = {player: contender(player) for player in players}
    return {name: functools.partial(make, p.method, **p.options) for name, p in chosen.items()}
