"""Correct's logarithmic bounds, on the lull and strike that refutes them as printed (erratum G1).

The right side is the explicit bound that each proof gives if its one false step is granted. That is
the bound of the centred learner. The left side is played if the strike is short enough, and is
otherwise the lower bound that `docs/paper/bounds.md` proves.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from checks import Built, Choice, Claim, Inequality, Integer, Undecided, assume, claim
from checks.bounds import drivers, explicit_bound, small_loss_bound, variation_bound
from checks.bounds.floor import least_regret
from checks.paper.statements import STATEMENTS, about
from checks.paper.theorems.skipping import Lull, played_regret
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.methods import constants
from unigrad.methods.banks import Setting

CURVED = (STRONGLY_CONVEX, EXP_CONCAVE)
# The longest strike and the longest horizon that are played. A float counts rounds up to 2⁵³.
LONGEST_STRIKE, MOST_DOUBLINGS = 2**20, 50
NEGLIGIBLE = 1e-6  # a top weight below which a middle learner sits out the strike
ACCURACY = 1e-3  # of a played regret, relative to it

Bound = Callable[[Setting, str, float, Lull], Any]


def _in_variation(setting: Setting, kind: str, curvature: float, lull: Lull) -> Any:
    return variation_bound(setting, kind, curvature, lull.variation, lull.rounds)


def _in_small_loss(setting: Setting, kind: str, curvature: float, lull: Lull) -> Any:
    """By strong convexity, each round adds at most pull² / (2λ) to F_T."""
    F = lull.rounds * lull.pull**2 / (2 * lull.curvature)
    return small_loss_bound(setting, kind, curvature, F, lull.rounds)


def _in_variance(setting: Setting, kind: str, curvature: float, lull: Lull) -> Any:
    """W_T ≤ G²T."""
    driver = drivers.from_variance(lull.rounds * setting.lipschitz**2)
    return explicit_bound(setting, kind, curvature, driver, lull.rounds)


def _in_both(setting: Setting, kind: str, curvature: float, lull: Lull) -> Any:
    return min(bound(setting, kind, curvature, lull) for bound in (_in_small_loss, _in_variance))


def _in_sea(setting: Setting, kind: str, curvature: float, lull: Lull) -> Any:
    """A fixed sequence is in the SEA model, with σ² = 0 and Σ² = V_T."""
    sizes = 0.0, lull.variation, 0.0, (lull.pull + lull.push) ** 2
    driver = drivers.from_sea(*sizes, setting.smoothness, correct=True)
    return explicit_bound(setting, kind, curvature, driver, lull.rounds)


class Promise(NamedTuple):
    """What a theorem says: this `method`, with these `constants`, keeps within this `bound`."""

    method: str
    constants: Callable[[float, float, float], constants.Constants]
    bound: Bound

    def setting(self, lull: Lull, centred: bool) -> Setting:
        losses = lull.piece(2)
        domain, G, L = losses.domain, losses.lipschitz, losses.smoothness
        chosen = replace(self.constants(G, domain.diameter, L), centred=centred)
        return Setting(self.method, domain, lull.rounds, G, L, None, chosen)

    def on(self, lull: Lull, kind: str) -> float:
        """The bound. A λ-strongly convex loss is also (λ/G²)-exp-concave."""
        setting = self.setting(lull, centred=True)
        curvature = lull.curvature / (setting.lipschitz**2 if kind == EXP_CONCAVE else 1)
        return float(self.bound(setting, kind, curvature, lull))


THEOREM_1 = Promise("correct", constants.correct, _in_variation)
THEOREM_3 = Promise("correct++", constants.correct_one_gradient, _in_variation)
COROLLARY_1 = Promise("correct++", constants.correct_small_loss, _in_both)
THEOREM_5 = Promise("correct++", constants.correct_sea, _in_sea)
THEOREM_7 = Promise("game", constants.game, _in_variation)


def on_the_lull(promise: Promise, kinds: Sequence[str], centred: bool, lull: Lull) -> Inequality:
    """On a lull and then a strike, the regret is within the logarithmic bound of the proof."""
    setting, bound = promise.setting(lull, centred), min(promise.on(lull, kind) for kind in kinds)
    assume(math.isfinite(bound))
    trivial = setting.lipschitz * setting.domain.diameter * lull.rounds
    if lull.strike <= LONGEST_STRIKE and lull.doublings <= MOST_DOUBLINGS:
        regret = played_regret(setting, lull, NEGLIGIBLE)
        return Inequality(regret, bound, trivial=trivial, error=ACCURACY * abs(regret))
    floor = least_regret(setting, lull.curvature, lull.pull, lull.push, lull.strike)
    if floor <= bound:
        raise Undecided("the strike is too long to play, and its lower bound does not decide")
    return Inequality(floor, bound, trivial=trivial)


def _lull(**fields: Any) -> Lull:
    made = Lull(**fields)
    assume(made.strike % 2 == 0 and made.strike + 2 <= made.rounds and made.push <= made.pull)
    return made


def lulls(most_doublings: int, longest_strike: int) -> Built:
    """The sizes are multiples of 1/1024, which floats hold exactly, or a game's radius."""
    sizes = [k / 1024 for k in range(1, 1025)]
    return Built(
        _lull,
        doublings=Integer(2, most_doublings),
        strike=Integer(2, longest_strike, log=True),
        radius=Choice(*sizes, math.sqrt(0.5)),
        curvature=Choice(*sizes),
        pull=Choice(*sizes),
        push=Choice(*sizes),
    )


def _played(strike: int, radius: int, curvature: int, size: int) -> Lull:
    return Lull(40, strike, radius / 1024, curvature / 1024, size / 1024, size / 1024)


# For each theorem, about the shortest strike that breaks its bound when it is played.
PLAYED = {
    "thm:unigrad-correct": (THEOREM_1, _played(110_000, 64, 64, 16)),
    "thm:unigrad-correct-1grad": (THEOREM_3, _played(210_000, 25, 64, 19)),
    "cor:FT-WT-Correct": (COROLLARY_1, _played(190_000, 14, 256, 36)),
    "thm:SEA-correct": (THEOREM_5, replace(_played(800_000, 16, 64, 20), doublings=44)),
}
# These meet the hypotheses of the lower bound. A game's simplex is a segment of length √2.
LONG = Lull(88, 2**36, radius=1 / 16, curvature=1.0, pull=1 / 8, push=1 / 16)
LONG_GAME = Lull(130, 2**50, radius=math.sqrt(0.5), curvature=1.0, pull=1 / 2, push=1 / 4)

_PLAYED_NOTE = "The strike is played, after the still part of the lull is skipped in closed form."
_LONG_NOTE = "The left side is not played. It is the lower bound that docs/paper/bounds.md proves."


def _claim(
    name: str, promise: Promise, kinds: Sequence[str], witness: Lull, centred: bool = False
) -> Claim:
    fields: dict[str, Any] = {"examples": ({"lull": asdict(witness)},), "cases": (1, 200)}
    fields["note"] = _PLAYED_NOTE if witness.strike <= LONGEST_STRIKE else _LONG_NOTE
    space = lulls(MOST_DOUBLINGS, LONGEST_STRIKE) if centred else lulls(200, 2**52)
    if centred:
        fields["cases"] = (1, 24)
        fields["statement"] = "With centred losses, the same lull and strike keep within the bound."
    else:
        fields["expected"] = "refuted"
        if name not in STATEMENTS:
            fields["kind"] = "bound"
    check = functools.partial(on_the_lull, promise, kinds, centred)
    return claim(*about(name, **fields), lull=space)(check)


def _variants() -> Iterator[Claim]:
    for label, (promise, witness) in PLAYED.items():
        # Confirming a violation takes four runs, which is too slow for Theorem 5's long strike.
        yield _claim(label, promise, CURVED, LONG if promise is THEOREM_5 else witness)
        yield _claim(f"{label}/repaired", promise, CURVED, witness, centred=True)
        cases = {label: promise}
        if promise is COROLLARY_1:
            dials = {"small-loss": _in_small_loss, "variance": _in_variance}
            cases = {f"{label}/{d}": promise._replace(bound=bound) for d, bound in dials.items()}
        for name, case in cases.items():
            yield from (_claim(f"{name}/{kind}", case, [kind], LONG) for kind in CURVED)
    for name in ("thm:game", "thm:game/dishonest"):
        yield _claim(name, THEOREM_7, [STRONGLY_CONVEX], LONG_GAME)


VARIANTS = list(_variants())
