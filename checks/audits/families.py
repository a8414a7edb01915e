"""The families that the audit adds to the battery, for faults that a learner written by hand has.

Most are a pattern of signals in a setting. No pattern lies along an axis, and none is random, so
that the regret is smooth in T and a learner which is slowly settling shows it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import hadamard

from adversaries import Arena, Instance
from checks.rates.battery import Family, Setup, family_of
from unigrad import Ball, Box
from unigrad.arrays import Array
from unigrad.base.bank import CONVEX, EXP_CONCAVE, STRONGLY_CONVEX
from unigrad.loss_table import LOGISTIC, Table
from unigrad.losses.tabulated import Tabulated

# Of T rounds, in the plane of a signal's two main directions: along is the real part.
Pattern = Callable[[int], Array]
Setting = Callable[[Arena], Arena]

DISC = Ball(2)
FAR_BOX = Box([3.0, -5.0, 1.0], [4.5, -4.0, 1.75])  # of about the disc's diameter


def _steady(rounds: int) -> Array:
    return np.ones(rounds)


def _reversal(rounds: int) -> Array:
    return np.where(np.arange(rounds) < 3 * rounds // 8, 1.0, -1.0)


def _trap(rounds: int) -> Array:
    """A lure while steps are long, noise across it that shrinks them, and a late pull back."""
    t = np.arange(rounds)
    return np.select([t < 16, t < 3 * rounds // 4], [-1.0, 0.5j * (-1.0) ** t], 1.0)


def _graded(rounds: int) -> Array:
    """Alternating signs, with a quarter of the pairs ever fainter.

    However long a step is, it does not carry the faintest across the domain.
    """
    sizes = np.concatenate([np.ones(96), 2 ** (-np.arange(32) / 2)])
    return np.resize(np.outer(sizes, [1, -1]).ravel(), rounds)


def _lopsided(rounds: int) -> Array:
    """One loud round, which three faint ones outnumber but do not outweigh."""
    return np.resize([1, *[-np.exp(0.5j) / 8] * 3], rounds)


def _skewed(rounds: int) -> Array:
    """A slanted pull, with far more noise along one direction than across it."""
    return np.resize([1, 0.6j, -0.4, 0.6j], rounds)


def _signal(pattern: Pattern, arena: Arena, s: Setup) -> Array:
    """The seed picks the plane's signs and order of axes, and its slant from 0.25 to 0.45."""
    rng, width = np.random.default_rng(s.seed), arena.full_width
    path = pattern(s.size) * np.exp(1j * rng.uniform(0.25, 0.45))
    plane = np.eye(2, width)
    if width > 2:
        plane[0, [0, 2]] = 0.8, 0.6
    plane = rng.permutation(plane, axis=1) * rng.choice([-1.0, 1.0], width)
    return np.column_stack([path.real, path.imag]) @ plane


def _played(name: str, pattern: Pattern, arena: Setting, last: int = 14) -> Family:
    """`pattern` in an `arena` that is made from the usual one of each class."""

    def make(s: Setup) -> Instance:
        setting = arena(s.arena)
        return _in_class(s, setting.instance(name, _signal(pattern, setting, s)))

    return family_of(name, "T", last - 6, last, make)


def _in_class(s: Setup, instance: Instance) -> Instance:
    """Curved losses are convex too, and then the learner is told of no curvature."""
    return replace(instance, kind=CONVEX, curvature=0.0) if s.arena.kind == CONVEX else instance


def _scaled(factor: float = 1.0) -> Setting:
    return lambda usual: Arena(usual.domain, usual.kind, factor * usual.lipschitz)


def _curved(usual: Arena, kind: str, factor: float) -> Arena:
    curvature = Arena(usual.domain, kind, usual.lipschitz).curvature
    return Arena(usual.domain, kind, usual.lipschitz, factor * curvature)


def _weak(usual: Arena) -> Arena:
    """So weakly curved that a steady pull ends on the boundary."""
    return _curved(usual, usual.kind, 1 / 4)


def _bowl(usual: Arena) -> Arena:
    """So curved that a steady pull ends well inside."""
    return _curved(usual, STRONGLY_CONVEX if usual.kind == CONVEX else usual.kind, 1.5)


def _far_box(usual: Arena) -> Arena:
    return Arena(FAR_BOX, usual.kind)


def _valley(s: Setup) -> Instance:
    """One logistic loss with a slope added, whose walls are so steep that L is far above G/D."""
    across = _signal(_steady, s.arena, s)
    along = _signal(lambda rounds: 1j * _steady(rounds), s.arena, s)
    slope, ridge = 4 * across[:1] + 3 * along[:1], 1 / 64
    # A faint ridge with a far centre is the slope.
    table = Table(LOGISTIC, 16 * across, np.zeros(s.size), np.full(s.size, ridge), -slope / ridge)
    G, L = math.hypot(12, 3) + ridge, 16**2 / 4 + ridge
    return Instance("valley", Tabulated(table), DISC, CONVEX, G, L, 0.0, variation=0.0)


def _shallow(s: Setup) -> Instance:
    """An inner optimum that moves once, with λ = 1/128. The L that is told is 16 times λ."""
    arena = Arena(DISC, STRONGLY_CONVEX, 1 / 72, curvature=1 / 128)
    return replace(arena.instance("shallow", _signal(_reversal, arena, s)), smoothness=1 / 8)


def _late_on_a_face(s: Setup) -> Instance:
    """A pull into one face of a box, which shrinks a step of 1/√Σ‖g‖², and a late one along it."""
    into, along, _ = np.random.default_rng(s.seed).permutation(np.eye(3))
    late = np.arange(s.size)[:, None] >= s.size // 2
    return _far_box(s.arena).instance("box-late-start", 0.8 * into + 0.6 * late * along)


def _rare_of_four(s: Setup) -> Instance:
    """Noise in three directions, and once in √T rounds a pull in the fourth.

    Each lies equally along all axes, so no part of a Newton step's matrix can stand for the whole.
    """
    arena, t = Arena(Ball(4), EXP_CONCAVE), np.arange(s.size)
    rare = (t + 1) % math.isqrt(s.size) == 0
    turn = np.cumsum(~rare) - 1
    frame = hadamard(4) * np.random.default_rng(s.seed).choice([-0.5, 0.5], 4)
    rows, signal = frame[np.where(rare, 3, turn % 3)], np.where(rare, 0.9, (-1.0) ** (turn // 3))
    return arena.describe("rare-of-four", arena.squared(rows, signal))


GRADED = _played("graded", _graded, _scaled(), last=15)
SLANTED = _played("slanted", _steady, _scaled(), last=13)
SKEWED = _played("skewed", _skewed, _weak)
LOPSIDED = _played("lopsided", _lopsided, _scaled())
REVERSAL = _played("reversal", _reversal, _scaled())
TRAP = _played("trap", _trap, _scaled(), last=15)
BOWL = _played("bowl", _steady, _bowl, last=13)
VALLEY = family_of("valley", "T", 8, 14, _valley)
SHALLOW = family_of("shallow", "T", 8, 14, _shallow)
RARE_OF_FOUR = family_of("rare-of-four", "T", 12, 17, _rare_of_four)
LOUD = replace(_played("loud", _lopsided, _scaled(32.0)), unlike=32.0)
QUIET = replace(_played("quiet", _steady, _scaled(1 / 32)), unlike=32.0)
BOX_SLANTED = _played("box-slanted", _steady, _far_box, last=13)
BOX_SKEWED = _played("box-skewed", _skewed, _far_box)
BOX_LATE_START = family_of("box-late-start", "T", 8, 14, _late_on_a_face)

_EVERY_CLASS = GRADED, SLANTED, SKEWED, LOPSIDED, REVERSAL, LOUD, QUIET
_BOXES = BOX_SLANTED, BOX_SKEWED
ADDED: dict[str, dict[str, tuple[Family, ...]]] = {
    CONVEX: {
        "rounds": (*_EVERY_CLASS, TRAP, BOWL, *_BOXES),
        "variation-fixed": (SLANTED, REVERSAL, BOWL, VALLEY, BOX_SLANTED, BOX_LATE_START),
    },
    EXP_CONCAVE: {"rounds": (*_EVERY_CLASS, RARE_OF_FOUR, *_BOXES)},
    STRONGLY_CONVEX: {"rounds": (*_EVERY_CLASS, SHALLOW, *_BOXES)},
}
