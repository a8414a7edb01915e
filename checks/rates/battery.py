"""The families of sequences on which every guarantee is tested, for any learner.

A family is a sequence for each of some sizes, and is fitted on its own: in the worst of several,
one's large constant would hide another's growth. A `Part` of the battery is some families, the law
that regret must follow on each, and a control: the nearest learner that lacks this law.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from adversaries import Arena, Instance, Sea, small_loss, small_variance
from adversaries.arena import curvature_for
from adversaries.sequences import separators
from adversaries.sequences.lower_bounds import forcing_signal
from adversaries.sequences.lull import lull_then_strike
from checks.rates.curves import Player, best_and_dial, calmed
from unigrad import Ball, OnlineLearner
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.losses import Losses, Squared

LONGEST = 20  # doublings


class Setup(NamedTuple):
    """What a family is given. `new(arena, rounds)` makes a learner for an opponent to play.

    A learner that is tried `at_home` can play on the arena's domain alone.
    """

    arena: Arena
    size: int
    largest: int
    seed: int
    new: Callable[[Arena, int], OnlineLearner]
    at_home: bool = False


class Bout(NamedTuple):
    """Losses to play, and the learner's horizon. Regret is measured on `expected`, if given."""

    instance: Instance
    horizon: int
    expected: Losses | None = None


@dataclass(frozen=True)
class Family:
    """`axis` names the quantity that grows with the size. Full effort has two more sizes.

    Sizes are 2^`first` to 2^`last`, and an undecided sweep goes on to 2^`longest`. A `searched`
    family is made from the worst case of one learner. Its gradients are a factor `unlike` away
    from the usual size.
    """

    name: str
    axis: str
    first: int
    last: int
    bouts: Callable[[Setup], list[Bout]]
    searched: bool = False
    longest: int = LONGEST
    unlike: float = 1.0

    @property
    def adaptive(self) -> bool:
        """Whether its sequences are made by an opponent who sees the decisions."""
        return self.name.endswith("duel")

    @property
    def doubles(self) -> bool:
        """Whether the quantity on its axis doubles from each size to the next."""
        return self.axis not in ("d", "V_T")

    def every_size(self, effort: str) -> list[int]:
        """Its sizes, and then those to which a sweep goes on while it is undecided."""
        sizes = self.sizes(effort)
        if not self.doubles:
            return sizes
        return sizes + [sizes[-1] * 2**k for k in range(1, self.longest - self.last + 1)]

    def sizes(self, effort: str) -> list[int]:
        if self.axis == "d":
            return [2, 3, 4, 6, 8, 12, 16, 24, 32][: 7 if effort == "quick" else 9]
        further = 0 if effort == "quick" else 2
        return [2**k for k in range(self.first + further // 2, self.last + further + 1)]


def family_of(
    name: str,
    axis: str,
    first: int,
    last: int,
    make: Callable[[Setup], Instance],
    longest: int = LONGEST,
) -> Family:
    def bouts(setup: Setup) -> list[Bout]:
        instance = make(setup)
        return [Bout(instance, len(instance.losses))]

    return Family(name, axis, first, last, bouts, longest=longest)


def _alternating(arena: Arena, rounds: int, seed: int) -> Array:
    direction = np.random.default_rng(seed).standard_normal(arena.width)
    return (-1.0) ** np.arange(rounds)[:, None] * direction / np.linalg.norm(direction)


def _duel(s: Setup, rounds: int, horizon: int) -> Array:
    """The opponent that forces the lower bound."""
    return forcing_signal(s.new(s.arena, horizon), s.arena, rounds)


def _then_calm(arena: Arena, name: str, hard: Array, horizon: int) -> list[Bout]:
    return [Bout(arena.instance(name, calmed(arena, hard, horizon)), horizon)]


def _noise(arena: Arena, level: int) -> float:
    return level * (arena.amplitude / 2) ** 2


def _noisy(s: Setup, level: int, rounds: int) -> list[Bout]:
    """Every size sees the same draws, so the curve has little noise of its own."""
    noise = _noise(s.arena, level)
    sea = Sea(s.arena, rounds, noise, 0.0, shape="rotation", bunched=True, seed=s.seed)
    return [Bout(sea.draw(4 * s.seed + draw), rounds, sea.expected) for draw in range(4)]


def _late_and_realisable(s: Setup) -> Instance:
    """Zero losses, and from half-way on squared losses with a common minimiser. F_T is 0."""
    found = small_loss(s.arena, s.size, 0.0, s.seed)
    assert isinstance(found.losses, Squared)
    late = np.arange(s.size) >= s.size // 2
    losses = Squared(found.losses.table.rows * late[:, None], found.losses.table.targets * late)
    return replace(found, name="late-small-loss", losses=losses)


def _rare_then_silent(s: Setup) -> list[Bout]:
    """Hard rounds in which no one step suits both directions. The zeros after are not played."""
    return [Bout(separators.rare_feature(s.arena, s.size, math.isqrt(s.size), s.seed), s.largest)]


def _lull(s: Setup) -> Instance:
    """A strike of 4√T rounds. A strongly convex loss is exp-concave too."""
    strike = 4 * math.isqrt(s.size)
    found = lull_then_strike(s.size, strike, radius=1.0, curvature=0.25, pull=0.5, push=0.5)
    if s.at_home:
        slopes = found.losses.gradients(np.zeros(1))
        found = _on_a_line(_curved(s, 1 / 4), found.name, slopes / np.abs(slopes).max())
    if s.arena.kind == STRONGLY_CONVEX:
        return found
    return replace(found, kind=EXP_CONCAVE, curvature=curvature_for("ons", found))


def _slow_chirp(s: Setup) -> Instance:
    """On a line, and so slow that a universal method's longer steps follow it, but do not win."""
    line = Arena(Ball(1), s.arena.kind)
    found = separators.chirp(line, s.size, 6.0, s.seed)
    if not s.at_home:
        return found
    return _on_a_line(s.arena, found.name, found.losses.gradients(np.zeros(1)) / line.amplitude)


def _on_a_line(arena: Arena, name: str, signal: Array) -> Instance:
    return arena.instance(name, signal * np.eye(1, arena.width))


def _crowd_then_strike(s: Setup) -> Instance:
    """Hard rounds in `size` dimensions, a long lull, and a steady gradient, at one V_T.

    Half of the hard rounds take the axes in turn, which costs a Newton step d/α. The others are
    along the strike, which then costs it α times their number. A step of 1/(λt) pays 1/λ for the
    hard rounds and λT for the strike. Only a step that is tuned to V_T pays for neither.
    """
    rounds, hard = 2**16, 2**12
    t, signal = np.arange(hard), np.zeros((rounds, s.size))
    signal[t, np.where(t // 2 % 2, t // 4 % s.size, 0)] = (-1.0) ** t
    signal[-hard:, 0] = 1.0
    turned = signal @ np.linalg.qr(np.random.default_rng(s.seed).normal(size=(s.size,) * 2))[0]
    return Arena(Ball(s.size)).instance("crowd-then-strike", turned)


def _isotropic(s: Setup) -> Instance:
    arena = Arena(Ball(s.size), STRONGLY_CONVEX, curvature=1 / 4)
    return separators.isotropic(arena, 2**15, 0.0, s.seed)


def _late_start(s: Setup) -> Instance:
    """Silence, and from half-way on one gradient, which is the same at every size."""
    late = np.arange(s.size)[:, None] >= s.size // 2
    return s.arena.instance("late-start", late * _alternating(s.arena, 1, s.seed))


def _faint(s: Setup) -> Instance:
    """One gradient of size 8/√T in every round. W_T is 0, and a step of 1/√t is too short."""
    steady = _alternating(s.arena, 1, s.seed) * 8 / math.sqrt(s.size)
    return s.arena.instance("faint", np.tile(steady, (s.size, 1)))


def _turning(s: Setup, variation: float, size: float) -> Instance:
    return separators.turning(s.arena, s.size, variation * s.arena.amplitude**2, size, s.seed)


def _curved(s: Setup, share: float) -> Arena:
    """Strongly convex, with this share of G spent on the curvature."""
    G = s.arena.lipschitz
    return Arena(s.arena.domain, STRONGLY_CONVEX, G, share * G / s.arena.reach)


_in_rounds = functools.partial(family_of, axis="T")

DUEL = _in_rounds(
    "duel", first=7, last=13, make=lambda s: s.arena.instance("duel", _duel(s, s.size, s.size))
)
ALTERNATION = _in_rounds(
    "alternation",
    first=10,
    last=16,
    make=lambda s: s.arena.instance("alternation", _alternating(s.arena, s.size, s.seed)),
)
LATE_START = _in_rounds("late-start", first=10, last=16, make=_late_start)
# V_T stays near 2,300 while Σ‖g‖² grows as √T, and near 8,000 while it grows as T.
SLOW_TURN = _in_rounds(
    "slow-turn",
    first=12,
    last=17,
    make=lambda s: _turning(s, 2300, 4 * s.size**-0.25),
)
LOUD_TURN = _in_rounds(
    "loud-turn",
    first=12,
    last=17,
    make=lambda s: _turning(s, 8000, 0.85),
)
CHIRP = family_of("chirp", "V_T", 10, 16, lambda s: separators.chirp(s.arena, s.size, seed=s.seed))
SLOW_CHIRP = family_of("slow-chirp", "V_T", 10, 17, _slow_chirp)
LOGISTIC = _in_rounds(
    "logistic",
    first=10,
    last=16,
    make=lambda s: separators.logistic(s.arena, _alternating(s.arena, s.size, s.seed)),
)
# A learner with both kinds of expert takes until about 2¹³ rounds to settle on its Newton steps.
RARE_FEATURE = _in_rounds(
    "rare-feature",
    first=13,
    last=18,
    make=lambda s: separators.rare_feature(s.arena, s.size, math.isqrt(s.size), s.seed),
)
WEAK_CURVATURE = _in_rounds(
    "weak-curvature",
    first=11,
    last=17,
    longest=21,  # its textbook bound is large, so a regret takes longer to pass it
    make=lambda s: _curved(s, 1 / 16).instance(
        "alternation", _alternating(s.arena, s.size, s.seed)
    ),
)
BOUNDARY = _in_rounds(
    "boundary",
    first=10,
    last=16,
    make=lambda s: separators.on_the_boundary(_curved(s, 1 / 4), s.size, seed=s.seed),
)
LULL = _in_rounds("lull-then-strike", first=11, last=17, make=_lull)
ISOTROPIC = family_of("isotropic", "d", 0, 0, _isotropic)
CROWD = family_of("crowd-then-strike", "d", 0, 0, _crowd_then_strike)

# So many hard rounds at a fixed horizon. V_T, F_T, W_T and Σ² all grow in step with their number.
SHORT_DUEL = Family(
    "short-duel",
    "hard rounds",
    8,
    14,
    lambda s: _then_calm(s.arena, "duel", _duel(s, s.size, s.largest), s.largest),
)
SHORT_ALTERNATION = Family(
    "short-alternation",
    "hard rounds",
    8,
    14,
    lambda s: _then_calm(s.arena, "alternation", _alternating(s.arena, s.size, s.seed), s.largest),
)
SHORT_RARE_FEATURE = Family("short-rare-feature", "hard rounds", 13, 17, _rare_then_silent)
SHORT_NOISE = Family("short-noise", "hard rounds", 7, 13, lambda s: _noisy(s, s.size, s.largest))
# Two hard rounds, however long the horizon.
BRIEF_DUEL = Family(
    "brief-duel", "T", 10, 15, lambda s: _then_calm(s.arena, "duel", _duel(s, 2, s.size), s.size)
)
BRIEF_NOISE = Family("brief-noise", "T", 9, 14, lambda s: _noisy(s, 2, s.size))
REALISABLE = _in_rounds(
    "realisable", first=10, last=15, make=lambda s: small_loss(s.arena, s.size, 0.0, s.seed)
)
LATE_REALISABLE = _in_rounds("late-realisable", first=10, last=16, make=_late_and_realisable)
STEADY = _in_rounds(
    "steady", first=10, last=15, make=lambda s: small_variance(s.arena, s.size, 0.0, s.seed)
)
FAINT = _in_rounds("faint", first=12, last=17, make=_faint)


class Part(NamedTuple):
    law: str
    control: Player
    families: tuple[Family, ...]
    dial: str = "variation"
    """Linear losses have a finite F_T only for an L above 0, so "small-loss" declares G/D."""
    bound: str | None = None
    """The field of a `Point` that has a textbook bound with this law, if one has."""


ROOT, LOG = "square-root", "logarithmic"
FIXED_STEP = Player("oogd", {"step_scale": 1e6})


def _parts(kind: str) -> dict[str, Part]:
    law, slower = (ROOT, FIXED_STEP) if kind == CONVEX else (LOG, Player("oogd"))
    rounds = {
        CONVEX: Part(ROOT, Player("ogd-sc"), (DUEL, ALTERNATION, LATE_START)),
        EXP_CONCAVE: Part(LOG, Player("ogd-sc"), (LULL, ALTERNATION, LOGISTIC, RARE_FEATURE)),
        STRONGLY_CONVEX: Part(
            LOG, Player("metagrad"), (LULL, ALTERNATION, WEAK_CURVATURE, BOUNDARY, ISOTROPIC)
        ),
    }[kind]
    fixed = {
        CONVEX: Part(LOG, Player("maler"), (LATE_START, SLOW_TURN, LOUD_TURN)),
        EXP_CONCAVE: Part(LOG, Player("ons"), (LATE_START, CHIRP, SLOW_CHIRP)),
        STRONGLY_CONVEX: Part(LOG, Player("ogd-sc"), (LATE_START, CHIRP, SLOW_CHIRP)),
    }[kind]
    level = Part(law, slower, (SHORT_DUEL, SHORT_ALTERNATION))
    small = Part(LOG, Player("ogd"), (REALISABLE, LATE_REALISABLE), "small-loss")
    if kind == STRONGLY_CONVEX:
        # There is no late start here, and every falling step has a bound in F_T. The constant
        # step D/(G√T) has none.
        small = Part(LOG, Player("oogd", horizon_tuned=True), (BRIEF_DUEL, REALISABLE), small.dial)
    parts = {
        "rounds": rounds._replace(bound="in_rounds"),
        "variation": level._replace(bound="in_variation"),
        "variation-fixed": fixed._replace(bound="in_variation"),
        "small-loss": level._replace(dial="small-loss"),
        "small-loss-fixed": small,
        # A fixed sequence is an SEA model with no noise and Σ² = V_T.
        "sea": level._replace(families=(SHORT_NOISE, SHORT_DUEL)),
        "sea-fixed": fixed._replace(families=(BRIEF_NOISE, *fixed.families[1:])),
    }
    if kind == EXP_CONCAVE:  # Along one line, a squared loss is strongly convex.
        parts["variation"] = parts["variation"]._replace(
            families=(*level.families, SHORT_RARE_FEATURE)
        )
    if kind == CONVEX:  # On curved losses W_T is of order T for every sequence.
        parts["variance"] = level
        parts["variance-fixed"] = Part(LOG, Player("ogd"), (BRIEF_DUEL, STEADY, FAINT))
        parts["dimension"] = Part(LOG, Player("oons", {"curvature": 1 / 8}), (CROWD,))
    return parts


def quantity_of(dial: str, kind: str, family: Family, size: int, largest: int, seed: int) -> float:
    """V_T, F_T, W_T or σ² at one size of a family of hard rounds that has no opponent."""
    arena = Arena(Ball(2), kind)
    if dial == "sea":
        return _noise(arena, size)
    (bout,) = family.bouts(Setup(arena, size, largest, seed, None))  # type: ignore[arg-type]
    return best_and_dial(bout.instance.losses, arena, dial)[1]


# By class, and then by what grows: T, or a parameter, or T with that parameter fixed.
BATTERY = {kind: _parts(kind) for kind in (CONVEX, EXP_CONCAVE, STRONGLY_CONVEX)}
FAMILIES = {
    family.name: family
    for parts in BATTERY.values()
    for part in parts.values()
    for family in part.families
}
