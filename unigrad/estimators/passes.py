"""Which rows a pass plays and in what order, and how dense or sparse rows become tables."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from unigrad.arrays import Array, Indices
from unigrad.estimators.stream import Stream

# Weights are counts of rows, but they lengthen a pass only up to about so many rounds.
LONGEST_PASS = 5000
# The regressor goes through its first rows again and again, until a pass has so many rounds.
SHORTEST_PASS = 600
# A pass over more rows than this plays several in each round.
ENOUGH_ROUNDS = 20_000
# So many rows are made dense at once.
_AT_ONCE = 256


def learn(
    stream: Stream, X: Any, y: Array, rows: Indices, weights: Array, passes: int, rng: Any
) -> None:
    """Play those `rows` with their `weights`: in an order drawn from `rng`, if there is one."""
    if not stream.classes and not stream.moments.rows and len(rows) > 1:
        passes *= math.ceil(SHORTEST_PASS / len(rows))
    stream.survey(tables(X, y, rows, weights))
    parts = np.concatenate([stream.parts(table) for table in tables(X, y, rows, weights)])
    batch = min(len(rows) // ENOUGH_ROUNDS + 1, 64)
    rows, weights = np.repeat(rows, parts), np.repeat(weights / parts, parts)
    for _ in range(passes):
        order = rng.permutation(len(rows)) if rng else np.arange(len(rows))
        for table in tables(X, y, rows[order], weights[order]):
            stream.play(table, batch)
    stream.forget_last_row()


def tables(X: Any, y: Array, rows: Indices, weights: Array) -> Iterator[Array]:
    """Those `rows` with their targets and `weights`, made dense a few at a time."""
    for start in range(0, len(rows), _AT_ONCE):
        some = rows[start : start + _AT_ONCE]
        features = X[some].toarray() if sparse.issparse(X) else X[some]
        yield np.column_stack([features, y[some], weights[start : start + _AT_ONCE]])


def one_pass(X: Any, y: Array, rows: Indices, weights: Array) -> tuple[Indices, Array]:
    """Rows of nearly equal weights, and those weights, that stand for the given ones.

    They depend only on the total weight of each distinct row. So the order of the data does not
    matter, and a weight of 2 is the same as a row that is there twice.
    """
    _, first, group = np.unique(_ranks(X[rows], y[rows]), return_index=True, return_inverse=True)
    totals = np.bincount(group, weights)
    rounds = max(len(totals), min(totals.sum(), max(2 * len(totals), LONGEST_PASS)))
    copies = np.maximum(np.round(totals / totals.sum() * rounds), 1).astype(int)
    return np.repeat(rows[first], copies), np.repeat(totals / copies, copies)


def _ranks(X: Any, y: Array) -> Indices:
    """Each row's place when sorted by target and then by each column. Equal rows share one."""
    ranks = np.unique(y, return_inverse=True)[1]
    columns = X.tocsc() if sparse.issparse(X) else X
    for j in range(X.shape[1]):
        if ranks.max() == len(y) - 1:
            break
        column = columns[:, [j]].toarray()[:, 0] if sparse.issparse(X) else columns[:, j]
        within = np.unique(column, return_inverse=True)[1]
        ranks = np.unique(ranks * len(y) + within, return_inverse=True)[1]
    return ranks
