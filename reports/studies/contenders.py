"""From a player's name to its learner."""

from typing import Any

from checks.paper.rates import SMALL_CONSTANTS
from checks.rates import Player
from reports.players import CENTRED, PRACTICAL, PRINTED, SMALL, THEORY, split
from unigrad import Learner
from unigrad.experiments import Problem


def contender(player: str) -> Player:
    """The studies reproduce the paper, so Correct is as printed but for the last two choices."""
    method, constants = split(player)
    options: dict[str, dict[str, Any]] = {
        THEORY: {"preset": PRINTED},
        SMALL: SMALL_CONSTANTS | {"preset": PRINTED},
        CENTRED: SMALL_CONSTANTS,
        PRACTICAL: {"preset": PRACTICAL},
    }
    return Player(method, options[constants])


def learner_for(player: str, problem: Problem) -> Learner:
    chosen = contender(player)
    return problem.learner(chosen.method, **chosen.options)
