"""The paper's table of games, measured on a random game with five moves a side."""

from collections.abc import Iterator

import numpy as np

from adversaries import DISHONEST, Game, play_game
from checks.paper.theorems.games import player as game_player
from checks.rates import controls
from checks.sweep import Case
from reports.players import CONTROL
from reports.studies.contenders import contender
from reports.studies.plan import Json, Plan, case
from unigrad import Domain, Learner
from unigrad.arrays import Array

MOVES = 5
CURVATURES = {"bilinear": 0.0, "strongly-convex": 0.5}
_PLAYERS = ("game", "game (small)", "game (practical)", "usc", "oogd")


class _Mixing:
    """Draws pure moves from the equilibrium. No reply is then best, which forces √T or log T."""

    def __init__(self, mixture: Array, seed: int) -> None:
        self._mixture, self._rng = mixture, np.random.default_rng(seed)

    def predict(self) -> Array:
        return self._rng.multinomial(1, self._mixture).astype(float)

    def update(self, gradient: Array) -> None:
        """It learns nothing."""


def cases(plan: Plan) -> Iterator[Case]:
    sizes = {"horizons": plan.sizes.game_horizons, "seed": plan.seed}
    for play in ("honest", "dishonest"):
        for shape in CURVATURES:
            for player in (*_PLAYERS, CONTROL):
                yield case(matches, player=player, shape=shape, play=play, **sizes)


def matches(player: str, shape: str, play: str, horizons: list[int], seed: int) -> Json:
    """The largest regret in any round: both players' sum, or one's against its worst opponent."""
    game = Game.random(MOVES, MOVES, CURVATURES[shape], seed)
    _, control = controls.in_games(game.curvature > 0, play == "honest")
    chosen = control if player == CONTROL else contender(player)

    def new(domain: Domain, rounds: int) -> Learner:
        return game_player(game, domain, rounds, chosen.method, **chosen.options)

    regrets, gap, mixture = [], None, game.equilibrium().y
    for rounds in horizons:
        if play == "honest":
            match = play_game(game, new(game.x_domain, rounds), new(game.y_domain, rounds), rounds)
            regrets.append((match.x_regret + match.y_regret).max())
            gap = match.duality_gap
        else:
            opponents: list[str | _Mixing] = [*DISHONEST, _Mixing(mixture, seed)]
            played = [
                play_game(game, new(game.x_domain, rounds), y, rounds, seed) for y in opponents
            ]
            regrets.append(max(match.x_regret.max() for match in played))
    facts = {"player": player, "game": shape, "play": play, "duality_gap": gap}
    return facts | {"x": horizons, "regret": regrets}
