"""Theorem 7's explicit bounds, and the RVU property.

The theorem as printed, and its dishonest case, are in `counterexample.py`.
"""

from typing import Any

import numpy as np

import unigrad
from adversaries import DISHONEST, Game, play_game
from checks import Built, Choice, Inequality, Integer, Real, assume, claim
from checks.bounds import Driver, explicit_bound, parts, variation_bound
from checks.bounds.correct import meta_terms, movement_budget
from checks.paper.runs import Run, l1_moves, movement
from checks.paper.scenarios import Scenario, example, scenarios
from checks.paper.statements import about
from unigrad import Domain, Learner
from unigrad.base.bank import CONVEX, STRONGLY_CONVEX

GAMES: dict[str, Any] = {
    "game": Built(
        Game.random,
        rows=Integer(2, 5),
        columns=Integer(2, 5),
        curvature=Real(0, 1),
        seed=Integer(0, 999),
    ),
    "rounds": Integer(2, 2048, log=True),
}
VACUOUS: dict[str, Any] = {
    "expected": "vacuous",
    "cases": (8, 200),
    "note": "The constants start at 128 whatever G is, and the simplex cannot shrink. The bound is "
    "about 1e8, which the trivial one passes only after some 1e8 rounds.",
}


def player(
    game: Game, domain: Domain, rounds: int, method: str = "game", **options: Any
) -> Learner:
    given: dict[str, Any] = {"lipschitz": game.lipschitz, "smoothness": game.curvature}
    given["preset"] = "printed"
    return unigrad.make(method, domain, horizon=rounds, **given | options)


@claim(*about("thm:game/honest", kind="bound", **VACUOUS), **GAMES)
def honest(game: Game, rounds: int, **options: Any) -> Inequality:
    """The sum of two honest players' regrets is within a bound that has no V_T in it."""
    players = [player(game, domain, rounds, **options) for domain in (game.x_domain, game.y_domain)]
    match = play_game(game, players[0], players[1], rounds)
    # The two V̄_T sum to at most 4 times the two movements, which each player pays for itself.
    bound = 2 * explicit_bound(players[0].setting, CONVEX, 0.0, Driver(0.0, 4.0), rounds)
    trivial = 2 * game.lipschitz * game.x_domain.diameter * rounds
    return Inequality(match.x_regret[-1] + match.y_regret[-1], bound, trivial=trivial)


@claim(
    *about("thm:game/dishonest/convex", kind="bound", **VACUOUS),
    **GAMES,
    opponent=Choice(*DISHONEST),
)
def dishonest(game: Game, rounds: int, opponent: str, **options: Any) -> Inequality:
    """Against any opponent the regret is within Theorem 3's convex bound."""
    learner = player(game, game.x_domain, rounds, **options)
    match = play_game(game, learner, opponent, rounds)
    V = match.x_losses.variation(game.x_domain).upper
    kinds = (CONVEX, STRONGLY_CONVEX) if game.curvature else (CONVEX,)
    bound = min(variation_bound(learner.setting, k, game.curvature, V, rounds) for k in kinds)
    trivial = game.lipschitz * game.x_domain.diameter * rounds
    return Inequality(match.x_regret[-1], bound, trivial=trivial)


@claim(
    *about("thm:game/repaired/dishonest", kind="bound", **VACUOUS),
    **GAMES,
    opponent=Choice(*DISHONEST),
)
def dishonest_centred(game: Game, rounds: int, opponent: str) -> Inequality:
    """With centred losses it is within Theorem 3's bound for the best class."""
    found: Inequality = dishonest(game, rounds, opponent, centred=True)
    return found


@claim(*about("thm:game/repaired", **VACUOUS), **GAMES, opponent=Choice(*DISHONEST))
def both(game: Game, rounds: int, opponent: str) -> list[Inequality]:
    """With centred losses, the bounds of honest and of dishonest play both hold."""
    return [honest(game, rounds, centred=True), dishonest_centred(game, rounds, opponent)]


@claim(
    *about("thm:game/variation", cases=(40, 600)),
    **GAMES,
    kappa=Real(0.5, 1000, log=True),
)
def variation_by_moves(game: Game, rounds: int, kappa: float) -> Inequality:
    """The step that makes honest play cheap: each V̄_T is at most 2Sˣ + 2Sʸ."""
    x_player, y_player = (
        player(game, d, rounds, kappa=kappa) for d in (game.x_domain, game.y_domain)
    )
    match = play_game(game, x_player, y_player, rounds)
    seen = [
        movement(match.x_losses.gradients(match.xs)),
        movement(match.y_losses.gradients(match.ys)),
    ]
    return Inequality(np.array(seen), 2 * movement(match.xs) + 2 * movement(match.ys))


@claim(
    *about(
        "eq:RVU",
        cases=(40, 600),
        examples=(
            {
                "method": "correct++",
                "problem": example(
                    CONVEX, "orthogonal", 4096, lipschitz=0.2, radius=0.05, variation=50.0
                ),
            },
        ),
    ),
    method=Choice("correct++", "game"),
    problem=scenarios(most_rounds=4096),
)
def rvu(method: str, problem: Scenario) -> Inequality:
    """Regret ≤ α + β Σ‖g_t − g_{t−1}‖∞² − γ Σ‖x_t − x_{t−1}‖₁², for each middle learner's η.

    The constants are those of the convex analysis, before V̄_T is turned into V_T.
    """
    run = Run(method, problem, record=False)
    G, D, d = run.G, run.D, run.domain.dim
    entropy, second_order = meta_terms(run.setting)
    alpha = entropy + 5 * D + parts.convex_constant(G, D, run.setting.constants.kappa)
    beta = d * (2 * D**2 * second_order + 5 * D / 2)
    gamma = (movement_budget(run.setting) - 4 * G**2 * second_order) / d
    usable = gamma > 0
    assume(usable.any())
    variation = np.sum(np.abs(np.diff(run.g, axis=0)).max(axis=1) ** 2)
    bound = [alpha[usable], beta[usable] * variation, -gamma[usable] * l1_moves(run.x).sum()]
    return Inequality.of([run.regret], bound, trivial=G * D * run.T, error=run.best.gap)
