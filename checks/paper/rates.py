"""The growth laws that the theorems state, on the battery that `checks.audit` uses.

The laws are a half apart in the exponent of `checks.rates.growth`. A law holds when the exponent's
interval lies below the midpoint to the next law, and not clearly above the law itself. It is
refuted by growth that is too fast and no passing phase. As T grows at a fixed V_T the paper allows
log log T, which no affordable sweep can tell from log T, so there the law checked is "at most
logarithmic".
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from adversaries import CLASSES, Arena, Game, play_game
from checks import Choice, Claim, Given, Inequality, Undecided, claim
from checks.audits.guarantees import GUARANTEES
from checks.paper.statements import about
from checks.paper.theorems.games import player
from checks.paper.variant import Variant
from checks.rates import DIALS, Growth, Player, controls, fit_growth
from checks.rates.battery import BATTERY, CHIRP, LULL
from checks.rates.growth import LAWS, MARGIN, why_undecided
from checks.rates.measuring import Subject, control_of, followed, measure
from checks.rates.trends import Measurement, Trend
from checks.rates.weighing import doubt, refutes
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX

# With its theorems' constants Correct's weights hardly move within these sweeps, so a fit shows
# a passing phase. The small ones keep C₀ ≥ 4γ_top and κ ≥ 8γ_mid, and let the final law show.
SMALL_CONSTANTS = {"c0": 8.0, "gamma_top": 0.25, "gamma_mid": 0.125, "kappa": 2.0}
SMALL_PRINTED, SMALL_CENTRED = (SMALL_CONSTANTS | {"centred": form} for form in (False, True))
SMALL_NOTE = "Run with small constants: with the theorem's, the law starts beyond this range."
_ELSEWHERE = "These sequences have no lull and strike, on which this law fails: see erratum G1."


def at_most(law: str, growth: Growth, control: Growth) -> Inequality:
    """2^p, by which the increase per doubling grows, against the most that `law` allows."""
    if why := why_undecided(law, growth, control):
        raise Undecided(why)
    return Inequality(2**growth.high, 2 ** (LAWS[law] + MARGIN))


def evidence(
    subject: Subject, kind: str, name: str, family: str, seed: int, effort: str
) -> Measurement:
    """What a rate claim measures on one family. The scaling report draws the same."""
    part = BATTERY[kind][name]
    (chosen,) = (one for one in part.families if one.name == family)
    return followed(measure(subject, kind, part, chosen, seed, effort), subject, kind, seed)


def weighed(found: Measurement, kind: str, name: str, seed: int) -> Inequality:
    if refutes(found, []):
        return Inequality(*found.sides)
    if found.trend is not Trend.WITHIN:
        raise Undecided(doubt(found, []))
    return at_most(found.part.law, found.growth, control_of(kind, name, seed, found.effort))


def on_the_battery(
    subject: Player | Variant, kind: str, name: str, family: str, seed: int, effort: str
) -> Inequality:
    return weighed(evidence(subject, kind, name, family, seed, effort), kind, name, seed)


class _Alternating:
    """A dishonest player who takes its two moves in turn."""

    def __init__(self) -> None:
        self.move = np.array([1.0, 0.0])

    def predict(self) -> Array:
        return self.move

    def update(self, gradient: Array) -> None:
        self.move = 1 - self.move


def _game_growth(game: Game, honest: bool, rounds: int, subject: Player | Variant) -> Growth:
    """Of the largest regret so far: the x-player's, or in honest play the sum of both."""
    x_player, y_player = (
        player(game, domain, rounds, subject.method, **subject.options)
        if isinstance(subject, Player)
        else subject.new(Arena(domain, CONVEX, game.lipschitz), rounds, game.curvature)
        for domain in (game.x_domain, game.y_domain)
    )
    match = play_game(game, x_player, y_player if honest else _Alternating(), rounds)
    regret = match.x_regret + (match.y_regret if honest else 0)
    ends = 2 ** np.arange(8, rounds.bit_length())
    return fit_growth(ends, np.maximum.accumulate(regret)[ends - 1])


def in_a_game(subject: Player | Variant, curvature: float, honest: bool, effort: str) -> Inequality:
    # Matching pennies, tilted for honest players so that they do not start at the equilibrium.
    game = Game(
        np.array([[0.6, -0.4], [-0.5, 0.3]] if honest else [[0.5, -0.5], [-0.5, 0.5]]), curvature
    )
    law, control = controls.in_games(curvature > 0, honest)
    rounds = 2**14 if effort == "quick" else 2**16
    return at_most(law, *(_game_growth(game, honest, rounds, p) for p in (subject, control)))


_FIXED_T = ("variation", "variation-fixed")
_IN_V, _IN_SEA = ("rounds", *_FIXED_T, "dimension"), ("sea", "sea-fixed")
_IN_F_AND_W = ("small-loss", "small-loss-fixed", "variance", "variance-fixed")
_CURVED = CLASSES[1:]
# Each theorem's learner, with the parts of the battery and the classes that it is put to.
SUBJECTS = [
    ("thm:unigrad-correct", Player("correct", SMALL_PRINTED), _IN_V, CLASSES),
    ("thm:unigrad-correct/repaired", Player("correct", SMALL_CENTRED), _IN_V, _CURVED),
    ("thm:unigrad-bregman", Player("bregman"), _IN_V, CLASSES),
    ("prop:recover-MetaGrad", Player("minimax"), ("rounds",), CLASSES),
    ("thm:unigrad-correct-1grad", Player("correct++", SMALL_PRINTED), _IN_V, CLASSES),
    ("thm:unigrad-correct-1grad/repaired", Player("correct++", SMALL_CENTRED), _IN_V, _CURVED),
    ("thm:unigrad-bregman-1grad", Player("bregman++"), _IN_V, CLASSES),
    ("cor:FT-WT-Correct", Player("correct++", SMALL_PRINTED), _IN_F_AND_W, CLASSES),
    ("cor:FT-bregman", Player("bregman++"), _IN_F_AND_W, CLASSES),
    ("thm:SEA-correct", Player("correct++", SMALL_PRINTED), _IN_SEA, CLASSES),
    ("thm:SEA-bregman", Player("bregman++"), _IN_SEA, CLASSES),
    ("thm:anytime", Player("anytime"), _IN_V, CLASSES),
    # In T its regret has a passing phase that outlasts the battery.
    ("practical/bregman++", Player("bregman++", {"preset": "practical"}), _FIXED_T, CLASSES),
]


def _statement(kind: str, name: str) -> str:
    dial, law = name.removesuffix("-fixed"), "√" if kind == CONVEX else "log "
    if dial == "rounds":
        return f"Regret is {GUARANTEES[f'{kind}/rounds']}."
    if dial == "dimension":
        return "At fixed T and V_T, regret grows at most as log d. The theorem's bound has no d."
    if dial == name:
        return f"At fixed T, regret grows at most as {law}({DIALS[dial]})."
    slowly = "" if kind == CONVEX else f", and at most log({DIALS[dial]}) if that grows as log T"
    chirps = CHIRP in BATTERY[kind][name].families
    return f"At fixed {DIALS[dial]}, regret is at most log T{slowly * chirps}."


def _variants() -> Iterator[Claim]:
    settings = {"seed": Given("seed"), "effort": Given("effort")}
    for label, subject, part_names, kinds in SUBJECTS:
        for kind, part_name in itertools.product(kinds, part_names):
            if (part := BATTERY[kind].get(part_name)) is None:
                continue
            notes = [f"The control is {part.control.method}."]
            notes += [SMALL_NOTE] * ("c0" in subject.options)
            uncentred = subject.options is SMALL_PRINTED and kind != CONVEX
            broken = uncentred and LULL in part.families
            notes += [_ELSEWHERE] * (uncentred and not broken)
            families = [family.name for family in part.families]
            details = about(
                f"{label}/rate/{kind}/{part_name}",
                kind="rate",
                statement=_statement(kind, part_name),
                expected="refuted" if broken else "holds",
                cases=(len(families),) * 2,
                note=" ".join(notes),
            )
            check = functools.partial(on_the_battery, subject, kind, part_name)
            yield claim(*details, family=Choice(*families), **settings)(check)
    for shape, curvature, law in (("bilinear", 0.0, "√T"), ("strongly-convex", 0.5, "log T")):
        for play, statement in (
            ("honest", "The sum of two honest players' regrets is flat in T."),
            ("dishonest", f"Against alternating moves, regret grows at most as {law}."),
        ):
            name = f"thm:game/rate/{play}/{shape}"
            details = about(name, kind="rate", statement=statement, cases=(1, 1), note=SMALL_NOTE)
            check = functools.partial(
                in_a_game, Player("game", SMALL_PRINTED), curvature, play == "honest"
            )
            yield claim(*details, effort=Given("effort"))(check)


VARIANTS = list(_variants())
