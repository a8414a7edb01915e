"""Cuts a signal that breaks a learner down to few rounds of simple numbers."""

from collections.abc import Callable, Iterator

import numpy as np

from adversaries.findings import Finding
from unigrad.arrays import Array

Attempt = Callable[[Array], Finding | None]


def shrink(signal: Array, finding: Finding, attempt: Attempt, tries: int) -> tuple[Array, Finding]:
    """The simplest signal found in `tries` attempts that causes a finding of the same kind.

    Unless the tries run out, no round of it can be dropped, and none rounded further.
    """
    signal, improved = signal[: finding.round], True
    while improved:
        improved = False
        for candidates in (_plain, _shorter, _rounder):
            place = 0  # a pass goes on from where it last succeeded
            while place >= 0:
                start, place = place, -1
                for index, candidate in enumerate(candidates(signal)):
                    if index < start or np.array_equal(candidate, signal):
                        continue
                    if (tries := tries - 1) < 0:
                        return signal, finding
                    found = attempt(candidate)
                    if found is None or found.kind != finding.kind:
                        continue
                    if _complexity(candidate[: found.round]) < _complexity(signal):
                        signal, finding = candidate[: found.round], found
                        improved, place = True, index
                        break
    return signal, finding


def _complexity(signal: Array) -> tuple[int, ...]:
    """Rounds first, then decimals, entries that are not 0, negative entries, and later axes."""
    decimals = sum(np.count_nonzero(signal != signal.round(places)) for places in range(4))
    counts = decimals, np.count_nonzero(signal), np.count_nonzero(signal < 0)
    return len(signal), *map(int, counts), int(np.nonzero(signal)[1].sum())


def _plain(signal: Array) -> Iterator[Array]:
    """Silence, then a steady and an alternating pull along each axis and each early round."""
    rounds, width = signal.shape
    signs = (-1.0) ** np.arange(rounds)[:, None]
    yield np.zeros_like(signal)
    for row in (*np.eye(min(width, 8), width), *signal[:4]):
        for pull in (row, -row):
            yield np.tile(pull, (rounds, 1)) + 0.0  # adding 0 turns −0 into 0
            yield signs * pull + 0.0


def _spans(rounds: int) -> Iterator[slice]:
    """The whole, its halves, its quarters, and so on to single rounds."""
    for power in range((rounds - 1).bit_length(), -1, -1):
        for start in range(0, rounds, 2**power):
            yield slice(start, start + 2**power)


def _shorter(signal: Array) -> Iterator[Array]:
    for span in _spans(len(signal)):
        if len(rest := np.delete(signal, span, axis=0)):
            yield rest


def _rounder(signal: Array) -> Iterator[Array]:
    for span in _spans(len(signal)):
        rows = signal[span]
        largest = np.arange(signal.shape[1]) == np.abs(rows).argmax(axis=1)[:, None]
        options = [0 * rows, largest * np.abs(np.sign(rows)), largest * np.sign(rows), np.abs(rows)]
        options += [largest * rows]
        for scale in (10, 100, 1000):
            options += [np.round(rows * scale) / scale, np.trunc(rows * scale) / scale]
        for option in options:
            candidate = signal.copy()
            candidate[span] = option + 0.0
            yield candidate
