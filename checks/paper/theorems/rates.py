"""The growth laws that the theorems state. Each check also has a control that it must reject.

The laws are a half apart in the exponent of `checks.rates.growth`. A law holds when the exponent's
interval lies below the midpoint to the next law, and is refuted when it lies above. As T grows at a
fixed dial the paper allows log log T, which no affordable sweep can tell from log T, so there the
law checked is "at most logarithmic".
"""

import functools
from collections.abc import Iterator

import numpy as np

from adversaries import CLASSES, Arena, Game, play_game
from checks import Claim, Given, Inequality, Undecided, claim
from checks.paper.statements import about
from checks.paper.theorems.games import player
from checks.rates import DIALS, Growth, Player, against_level, against_rounds, controls, fit_growth
from checks.rates.growth import LAWS, MARGIN, why_undecided
from unigrad import Ball
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX

# With its theorems' constants Correct's weights hardly move within these sweeps, so a fit shows
# a passing phase. The small ones keep C₀ ≥ 4γ_top and κ ≥ 8γ_mid, and let the final law show.
SMALL_CONSTANTS = {"c0": 8.0, "gamma_top": 0.25, "gamma_mid": 0.125, "kappa": 2.0}
SMALL_NOTE = "Run with small constants: with the theorem's, the law starts beyond this range."

FIXED_LEVEL = 2


# A law is about large sizes. Below these the meta learners are still leaving their first weights.
def _levels(effort: str) -> list[int]:
    return [2**k for k in range(8, 15 if effort == "quick" else 17)]


def _horizons(effort: str) -> list[int]:
    return [2**k for k in range(10, 16 if effort == "quick" else 18)]


def at_most(law: str, growth: Growth, control: Growth) -> Inequality:
    """2^p, by which the increase per doubling grows, against the most that `law` allows."""
    if why := why_undecided(law, growth, control):
        raise Undecided(why)
    return Inequality(2**growth.high, 2 ** (LAWS[law] + MARGIN))


def as_dial_grows(subject: Player, kind: str, dial: str, seed: int, effort: str) -> Inequality:
    arena, levels = Arena(Ball(2), kind), _levels(effort)
    law, control = controls.in_level(kind)
    curves = (against_level(p, arena, dial, levels, levels[-1], seed) for p in (subject, control))
    return at_most(law, *(fit_growth(levels, curve.regret) for curve in curves))


def as_rounds_grow(subject: Player, kind: str, dial: str, seed: int, effort: str) -> Inequality:
    arena, horizons = Arena(Ball(2), kind), _horizons(effort)
    law, control = controls.in_rounds(kind, dial)
    curves = (
        against_rounds(p, arena, dial, FIXED_LEVEL, horizons, seed) for p in (subject, control)
    )
    return at_most(law, *(fit_growth(curve.x, curve.regret) for curve in curves))


class _Alternating:
    """A dishonest player who takes its two moves in turn."""

    def __init__(self) -> None:
        self.move = np.array([1.0, 0.0])

    def predict(self) -> Array:
        return self.move

    def update(self, gradient: Array) -> None:
        self.move = 1 - self.move


def _game_growth(game: Game, honest: bool, rounds: int, subject: Player) -> Growth:
    """Of the largest regret so far: the x-player's, or in honest play the sum of both."""
    x_player, y_player = (
        player(game, domain, rounds, subject.method, **subject.options)
        for domain in (game.x_domain, game.y_domain)
    )
    match = play_game(game, x_player, y_player if honest else _Alternating(), rounds)
    regret = match.x_regret + (match.y_regret if honest else 0)
    ends = 2 ** np.arange(8, rounds.bit_length())
    return fit_growth(ends, np.maximum.accumulate(regret)[ends - 1])


def in_a_game(curvature: float, honest: bool, effort: str) -> Inequality:
    # Matching pennies, tilted for honest players so that they do not start at the equilibrium.
    game = Game(
        np.array([[0.6, -0.4], [-0.5, 0.3]] if honest else [[0.5, -0.5], [-0.5, 0.5]]), curvature
    )
    law, control = controls.in_games(curvature > 0, honest)
    rounds, subject = _levels(effort)[-1], Player("game", SMALL_CONSTANTS)
    return at_most(law, *(_game_growth(game, honest, rounds, p) for p in (subject, control)))


SUBJECTS = [
    ("thm:unigrad-correct", Player("correct", SMALL_CONSTANTS), ["variation"]),
    ("thm:unigrad-bregman", Player("bregman"), ["variation"]),
    ("prop:recover-MetaGrad", Player("minimax"), ["variation"]),
    ("thm:unigrad-correct-1grad", Player("correct++", SMALL_CONSTANTS), ["variation"]),
    ("thm:unigrad-bregman-1grad", Player("bregman++"), ["variation"]),
    ("cor:FT-WT-Correct", Player("correct++", SMALL_CONSTANTS), ["small-loss", "variance"]),
    ("cor:FT-bregman", Player("bregman++"), ["small-loss", "variance"]),
    ("thm:SEA-correct", Player("correct++", SMALL_CONSTANTS), ["sea"]),
    ("thm:SEA-bregman", Player("bregman++"), ["sea"]),
    ("thm:anytime", Player("anytime"), ["variation"]),
    ("practical/bregman++", Player("bregman++", {"preset": "practical"}), ["variation"]),
]


def _variants() -> Iterator[Claim]:
    settings = {"seed": Given("seed"), "effort": Given("effort")}
    for label, subject, dials in SUBJECTS:
        note = SMALL_NOTE if subject.options is SMALL_CONSTANTS else ""
        for dial in dials:
            # On curved losses W_T is of order T for every sequence, so it cannot be swept.
            for kind in (CONVEX,) if dial == "variance" else CLASSES:
                size, law = DIALS[dial], "√" if kind == CONVEX else "log "
                sweeps = {
                    dial: (as_dial_grows, f"At fixed T, regret grows at most as {law}({size})."),
                    f"{dial}-fixed": (as_rounds_grow, f"At fixed {size}, it is at most log T."),
                }
                if (
                    subject.method == "minimax"
                ):  # its bound is in T, which the hard rounds stand for
                    sweeps = {"rounds": (as_dial_grows, f"Regret grows at most as {law}(T).")}
                for axis, (sweep, statement) in sweeps.items():
                    name = f"{label}/rate/{kind}/{axis}"
                    details = about(name, kind="rate", statement=statement, cases=(1, 1), note=note)
                    yield claim(*details, **settings)(functools.partial(sweep, subject, kind, dial))
    for shape, curvature, law in (("bilinear", 0.0, "√T"), ("strongly-convex", 0.5, "log T")):
        for play, statement in (
            ("honest", "The sum of two honest players' regrets is flat in T."),
            ("dishonest", f"Against alternating moves, regret grows at most as {law}."),
        ):
            name = f"thm:game/rate/{play}/{shape}"
            details = about(name, kind="rate", statement=statement, cases=(1, 1), note=SMALL_NOTE)
            check = functools.partial(in_a_game, curvature, play == "honest")
            yield claim(*details, effort=Given("effort"))(check)


VARIANTS = list(_variants())
