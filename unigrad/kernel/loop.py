"""The compiled loop that plays many rounds with no Python and no allocation in between."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from unigrad.arrays import Array, Indices
from unigrad.kernel.algebra import assign
from unigrad.kernel.base.rules import copy_vectors
from unigrad.kernel.compiler import State, Step, Steps, compiled, entry, perform, stack
from unigrad.kernel.compiler.lanes import any_of
from unigrad.kernel.losses import loss_gradient, loss_value
from unigrad.kernel.round import Round
from unigrad.loss_table import Table

ROUND, ROW, REFUSED = range(3)


class Feed(State):
    """The losses, and how far they have been played."""

    table: Table
    most: float  # for the squared norm of a gradient
    place: Indices  # the ROUND of the table, its ROW in a recording, and 1 if it is REFUSED
    found: Array  # g_t, until it is known that the learner may see it
    tally: Array  # this round's loss, the running total, and the rounding that the total has lost


@compiled
def gradient_at(feed: Feed, x: Array, out: Array) -> None:
    fits = loss_gradient(feed.table, feed.place[ROUND], x, out) <= feed.most
    if any_of(~fits):
        feed.place[REFUSED] = 1


@compiled
def gradients_at(feed: Feed, points: Array, out: Array) -> None:
    """∇f_t(x_{t,i}) for each base learner."""
    for b in range(len(points)):
        gradient_at(feed, points[b], out[b])


@compiled
def pay(feed: Feed, x: Array, g: Array) -> None:
    """Hand g_t over, and add f_t(x_t) to the total."""
    tally = feed.tally
    assign(g, feed.found)
    tally[0] = loss_value(feed.table, feed.place[ROUND], x)
    total = tally[1] + (tally[0] + tally[2])
    tally[1], tally[2] = total, (tally[0] + tally[2]) - (total - tally[1])


@compiled
def write_row(feed: Feed, source: Array, places: Indices, rows: Array) -> None:
    """Record: copy these `places` of `source` to the row of this round."""
    out = rows[feed.place[ROW]]
    for k in range(len(places)):
        out[k] = source[places[k]]


@entry
def _play(asking: Any, learning: Any, place: Indices, start: int, stop: int) -> int:
    """Play rounds start … stop − 1, and return the first that was not played."""
    for t in range(start, stop):
        place[ROUND], place[ROW], place[REFUSED] = t, t - start, 0
        perform(asking, 0)
        if place[REFUSED]:
            return t
        perform(learning, 0)
    return stop


class Loop:
    """Plays a `state` on rounds of a `table`. `tally` is as in `Feed`.

    `before` and `after` list what to record around each update, as the arguments of `write_row`.
    """

    def __init__(
        self,
        state: Round,
        table: Table,
        longest: float,
        tally: Array,
        before: Iterable[tuple[Array, Indices, Array]] = (),
        after: Iterable[tuple[Array, Indices, Array]] = (),
    ) -> None:
        self.state = state
        x, bank, place = self.state.decision, self.state.bank, np.zeros(3, dtype=np.int64)
        self._feed = feed = Feed(
            table=table, most=longest**2, place=place, found=np.zeros(len(x)), tally=tally
        )
        asking: list[Step] = [(gradient_at, feed, x, feed.found)]
        paying: list[Step] = [(pay, feed, x, self.state.gradient)]
        self._others = None
        if not state.one_gradient:
            self._others = stack(*bank.gradient.shape[:2], width=bank.gradient.shape[2])
            asking.append((gradients_at, feed, bank.decision, self._others))
            paying.append((copy_vectors, bank.gradient, self._others))
        first, last = ([(write_row, feed, *each) for each in part] for part in (before, after))
        self._steps = Steps([*asking, *paying, *first, *last])
        ours, asked = self._steps.table, len(asking)
        update = len(ours) - len(last)
        learning = np.concatenate([ours[asked:update], self.state.advance.table, ours[update:]])
        self._given = ours[:asked], learning, place

    def __call__(self, start: int, stop: int) -> Array | None:
        """Play rounds start … stop − 1. A gradient that is too long is returned, unseen."""
        if _play(*self._given, start, stop) == stop:
            return None
        gradients = np.array([self._feed.found])
        if self._others is not None:
            gradients = np.vstack([gradients, self.state.bank.by_member(self._others)])
        return gradients[np.argmax(np.hypot.reduce(gradients, axis=1, initial=0.0))]
