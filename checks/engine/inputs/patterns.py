"""Patterns that fill a long array: the signals that `adversaries` plays against learners."""

import numpy as np

from checks.engine.inputs.base import Point


def pattern(rounds: int, width: int, rng: np.random.Generator) -> Point:
    """An array with a row for each round, and entries from −1 to 1.

    The same state of `rng` gives the same kind of pattern at every size, so that a ratio can be
    followed from one size to the next.
    """
    layout, fading, across, sign = rng.random(4)
    t, column = np.arange(rounds)[:, None], np.arange(width)
    if layout < 0.55 or width == 1:
        rows = [np.ones(width), column == 0, (-1.0) ** column, 1 - 2.0 * (column == 0)]
        signal = _signal(rounds, 1, rng) * rows[int(across**1.5 * len(rows))]
    elif layout < 0.7:  # Each column has its turn.
        turn = t % width if across < 0.5 else t * width // rounds
        signal = 1.0 * (column == turn if across < 0.8 else column <= turn)
    else:
        signal = _signal(rounds, width, rng)
        signal = np.sign(signal) if across < 0.5 else signal
    if fading < 0.35:
        # A half step at the start makes an alternating leader wrong in every round.
        half_first = np.where(t == 0, 0.5, 1.0)
        sizes = [half_first, half_first, (t + 1) ** -0.5, 1 / (t + 1), t + 1, t == 0, t > 0]
        signal = signal * sizes[int(fading / 0.35 * len(sizes))]
    return np.copysign(1, sign - 0.5) * signal / (abs(signal).max() or 1.0)


def _signal(rounds: int, width: int, rng: np.random.Generator) -> Point:
    # Imported here, because `adversaries` loads numba.
    from adversaries.search.starts import _feint, _pieces, _wave
    from adversaries.sequences.signals import SHAPES, rademacher, switches

    style, pace = rng.random(2)
    if style < 0.45:  # Steady, reversed once, or alternating.
        return switches(rounds, width, 4 * [0, 0, 1, rounds, rounds][int(5 * pace)], rng)
    shapes = [*SHAPES.values(), *[rademacher, _wave, _feint, _pieces] * 2]
    return shapes[rng.integers(len(shapes))](rounds, width, 4 * rounds ** min(1, 1.5 * pace), rng)


def repeated(array: Point, shape: tuple[int, ...], rng: np.random.Generator) -> Point:
    """An `array` at another `shape`: over and over, slowed down, or with its end drawn out."""
    style = rng.integers(3)
    for axis, (old, new) in enumerate(zip(array.shape, shape, strict=True)):
        t = np.arange(new)
        array = array.take([t % old, t * old // new, np.minimum(t, old - 1)][style], axis=axis)
    return array
