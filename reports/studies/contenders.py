"""From a player's name to its learner."""

from typing import Any

from checks.paper.rates import SMALL_CONSTANTS
from checks.rates import Player
from reports.players import CENTRED, PRACTICAL, SMALL, split
from unigrad import Learner
from unigrad.experiments import Problem


def contender(player: str) -> Player:
    method, constants = split(player)
    options: dict[str, dict[str, Any]] = {SMALL: SMALL_CONSTANTS, PRACTICAL: {"preset": PRACTICAL}}
    options[CENTRED] = SMALL_CONSTANTS | {"centred": True}
    return Player(method, options.get(constants, {}))


def learner_for(player: str, problem: Problem) -> Learner:
    chosen = contender(player)
    return problem.learner(chosen.method, **chosen.options)
