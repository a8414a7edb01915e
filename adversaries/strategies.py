"""Hypothesis strategies for the families. Failures shrink to a few rounds of simple numbers.

Importing this module loads Hypothesis, so `import adversaries` leaves it out.
"""

from collections.abc import Sequence

import numpy as np
from hypothesis import strategies as st

from adversaries.arena import CLASSES, Arena, Instance
from adversaries.sequences.families import (
    coordinate_coins,
    shaped_signal,
    small_loss,
    small_variance,
)
from adversaries.sequences.lull import lull_then_strike
from adversaries.sequences.sea import Sea
from adversaries.sequences.separators import (
    chirp,
    isotropic,
    logistic,
    on_the_boundary,
    rare_feature,
    turning,
)
from adversaries.sequences.signals import SHAPES, spent
from adversaries.sequences.violations import changing_curvature, contaminated, kinked
from unigrad import Ball, Box, Domain, Simplex, arguments
from unigrad.arrays import Array
from unigrad.base.bank import EXP_CONCAVE, STRONGLY_CONVEX

__all__ = ["arenas", "domains", "families", "instances", "separators", "signals", "violations"]

# Lists and integers shrink towards their first element and towards 0.
_SIZES = st.sampled_from([1.0, 2.0, 0.5, 10.0, 0.05])
_SEEDS = st.integers(0, 2**16)
_SHARES = st.integers(0, 16).map(lambda sixteenths: sixteenths / 16)
_ENTRIES = st.sampled_from([0.0, 1.0, -1.0, 0.5, -0.5]) | st.floats(-1, 1, allow_subnormal=False)


@st.composite
def domains(draw: st.DrawFn, max_dim: int = 4) -> Domain:
    """Balls, boxes and simplices of up to `max_dim` dimensions. The simplest is [−1, 1]."""
    dim = draw(st.integers(1, arguments.count("max_dim", max_dim)))
    shape = draw(st.sampled_from([Ball, Box, Simplex][: 2 + (dim > 1)]))
    if shape is Box:
        lower = np.array([draw(st.integers(-2, 2)) for _ in range(dim)])
        return Box(lower, lower + [draw(_SIZES) for _ in range(dim)])
    return Ball(dim, draw(_SIZES)) if shape is Ball else Simplex(dim)


def arenas(kinds: Sequence[str] = CLASSES, max_dim: int = 4) -> st.SearchStrategy[Arena]:
    """An arena of a class in `kinds`, in up to `max_dim` dimensions, with its default curvature."""
    if isinstance(kinds, str) or not kinds or not set(kinds) <= set(CLASSES):
        raise ValueError(f"kinds must be a list of some of {', '.join(CLASSES)}, not {kinds!r}.")
    return st.builds(Arena, domains(max_dim), st.sampled_from(kinds), _SIZES)


@st.composite
def signals(
    draw: st.DrawFn, arena: Arena, max_rounds: int = 32, variation: float | None = None
) -> Array:
    """Any signal of `arena`, drawn round by round up to `max_rounds`, with V_T ≤ `variation`."""
    row = st.tuples(*[_ENTRIES] * arena.width)
    rows = draw(st.lists(row, min_size=1, max_size=arguments.count("max_rounds", max_rounds)))
    signal = np.array(rows)
    signal /= np.maximum(np.linalg.norm(signal, axis=1, keepdims=True), 1.0)
    if variation is not None:
        budget = arguments.positive("variation", variation, or_zero=True) / arena.amplitude**2
        if spent(signal) > budget:
            signal = signal[0] + (signal - signal[0]) * np.sqrt(budget / spent(signal))
    return signal


@st.composite
def families(draw: st.DrawFn, arena: Arena, max_rounds: int = 200) -> Instance:
    """Up to `max_rounds` losses of a seeded family in `arena`, with its parameter in range."""
    rounds = draw(st.integers(1, arguments.count("max_rounds", max_rounds)))
    names = [*SHAPES, "small-loss", "small-variance", "sea"]
    name = draw(st.sampled_from(names + ["coordinate-coins"] * (arena.kind == EXP_CONCAVE)))
    seed, dial = draw(_SEEDS), draw(_SHARES) ** 2 * (rounds - 1) * arena.amplitude**2
    if name in SHAPES:
        return arena.instance(name, shaped_signal(name, arena, rounds, dial or None, seed))
    if name == "coordinate-coins":
        return coordinate_coins(arena, rounds, seed)
    if name == "sea":
        return Sea(arena, rounds, dial / 4, draw(_SHARES) * dial / 4, seed=seed).draw(seed)
    family = small_loss if name == "small-loss" else small_variance
    # How far these parameters go depends on the draw, so go down until one fits.
    for level in dial * 0.25 ** np.arange(8):
        try:
            return family(arena, rounds, level, seed)
        except ValueError:
            continue
    return arena.instance("silence", np.zeros((rounds, arena.width)))


@st.composite
def instances(
    draw: st.DrawFn, kinds: Sequence[str] = CLASSES, max_rounds: int = 200, max_dim: int = 4
) -> Instance:
    """Losses that meet the paper's assumptions: a short free signal, or a member of a family.

    Their class is one of `kinds`. They have up to `max_rounds` rounds and `max_dim` dimensions.
    """
    arena = draw(arenas(kinds, max_dim))
    free = signals(arena, min(max_rounds, 32)).map(lambda signal: arena.instance("free", signal))
    return draw(free | families(arena, max_rounds))


@st.composite
def separators(draw: st.DrawFn, max_rounds: int = 200, max_dim: int = 4) -> Instance:
    """A sequence of one of the kinds that tell the methods apart, with its parameter in range.

    It has up to `max_rounds` rounds and `max_dim` dimensions.
    """
    arena, seed, share = draw(arenas(max_dim=max_dim)), draw(_SEEDS), draw(_SHARES)
    T = draw(st.integers(1, arguments.count("max_rounds", max_rounds)))
    kinds = [
        lambda: turning(arena, T, share * T * arena.amplitude**2, 0.1 + 0.9 * draw(_SHARES), seed),
        lambda: chirp(arena, T, 0.5 + 10 * share, seed),
        lambda: isotropic(arena, T, share, seed),
        lambda: logistic(arena, draw(signals(arena, T))),
        lambda: lull_then_strike(T, int(share * T), radius=draw(_SIZES), curvature=draw(_SIZES)),
    ]
    if arena.kind == EXP_CONCAVE and len(arena.directions) > 1:
        kinds.append(lambda: rare_feature(arena, T, 1 + int(share * T), seed))
    weak = Arena(arena.domain, arena.kind, arena.lipschitz, arena.curvature / 8 or None)
    kinds.append(lambda: on_the_boundary(weak, T, 0.6 * share, seed))
    return kinds[draw(st.integers(0, len(kinds) - 1))]()


@st.composite
def violations(draw: st.DrawFn, max_rounds: int = 200, max_dim: int = 4) -> Instance:
    """Losses that break an assumption on purpose, and say which.

    They have up to `max_rounds` rounds and `max_dim` dimensions.
    """
    arena = draw(arenas([STRONGLY_CONVEX], max_dim))
    rounds = draw(st.integers(2, arguments.count("max_rounds", max_rounds, least=2)))
    family, seed = draw(st.sampled_from([kinked, changing_curvature, contaminated])), draw(_SEEDS)
    if family is kinked:
        return kinked(arena, rounds, seed)
    if family is changing_curvature:
        return changing_curvature(arena, rounds, draw(st.integers(2, min(rounds, 8))), seed)
    return contaminated(arena, rounds, draw(st.integers(1, rounds)), seed)
