"""The compiled loop that plays many rounds with no Python and no allocation in between."""

from typing import NamedTuple

import numpy as np

from unigrad.algebra import assign
from unigrad.arrays import Array
from unigrad.compiler import compiled, entry
from unigrad.loss_table import Table, loss_gradient, loss_value
from unigrad.methods.ensemble import Ensemble, advance


class Tape(NamedTuple):
    """Flat views into the state, and for each the rows that it is copied to, round by round."""

    used: int
    sources: tuple[Array, ...]
    rows: tuple[Array, ...]


@compiled
def write(tape: Tape, row: int) -> None:
    for k in range(tape.used):
        assign(tape.rows[k][row], tape.sources[k])


@entry
def play(
    state: Ensemble,
    table: Table,
    start: int,
    stop: int,
    longest: float,
    g: Array,
    tally: Array,
    before: Tape,
    after: Tape,
) -> int:
    """Play rounds start … stop − 1, and return the first that was not played.

    A gradient beyond `longest` stops the loop before the learner sees it, and is left in `g`.
    `tally` holds this round's loss, the running total, and the rounding that the total has lost.
    """
    bank = state.bank
    for t in range(start, stop):
        if not state.one_gradient:
            for i in range(bank.rule.size):
                if not loss_gradient(table, t, bank.decision[i], g) <= longest**2:
                    return t
                assign(bank.gradient[i], g)
        if not loss_gradient(table, t, state.decision, g) <= longest**2:
            return t
        assign(state.gradient, g)
        tally[0] = loss_value(table, t, state.decision)
        total = tally[1] + (tally[0] + tally[2])
        tally[1], tally[2] = total, (tally[0] + tally[2]) - (total - tally[1])
        write(before, t - start)
        advance(state, bool(np.True_))  # a literal True would get machine code of its own
        write(after, t - start)
    return stop
