"""A method's state as named arrays with a row for each base learner, whatever their seats.

Saved learners and recorded runs have this form.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unigrad.arrays import Array
from unigrad.kernel.base.bank import BankLanes
from unigrad.kernel.base.rules import precondition
from unigrad.kernel.compiler import Steps
from unigrad.kernel.meta.blocks import in_line
from unigrad.kernel.meta.mom import lengths
from unigrad.kernel.meta.prod import PER_EXPERT, first_rate
from unigrad.kernel.round import Round


class StatePart(NamedTuple):
    """An array of the state. `arrange` makes its named form, also from another of its shape."""

    array: Array
    arrange: Callable[[Array], Array]
    write: Callable[[Array], None]  # takes the named form

    def read(self) -> Array:
        return np.array(self.arrange(self.array))


def _viewed(
    array: Array, view: Callable[[Array], Array] = np.asarray, flat: bool = False
) -> StatePart:
    def write(values: Array) -> None:
        view(array)[...] = np.reshape(values, view(array).shape)

    return StatePart(array, (lambda a: view(a).reshape(-1)) if flat else view, write)


def _lined(array: Array, count: int, flat: bool = False) -> StatePart:
    return _viewed(array, lambda a: in_line(a, count), flat)


def _seated(array: Array, bank: BankLanes) -> StatePart:
    return StatePart(array, bank.by_member, lambda rows: np.copyto(array, bank.by_seat(rows)))


def _newton(array: Array, bank: BankLanes) -> StatePart:
    """A number or a matrix for each Newton learner."""
    (_, d, width), first = bank.decision.shape, bank.first_newton
    seats = bank.seat[bank.seat >= first * width] - first * width
    count, taken = len(seats), np.searchsorted(seats, np.arange(len(array) * width))
    square, triangle = array.ndim == 3, array.ndim == 3 and width > 1

    def arrange(a: Array) -> Array:
        rows = np.asarray(a).swapaxes(1, -1).reshape(len(a) * width, -1)[seats]
        if triangle:
            j, k = np.indices((d, d))
            rows = rows[:, np.maximum(j, k) * (np.maximum(j, k) + 1) // 2 + np.minimum(j, k)]
        return rows.reshape((count, d, d) if square else count)

    def write(values: Array) -> None:
        if square:
            values = values[:, np.tri(d, dtype=bool)] if triangle else values.reshape(count, -1)
        array[...] = values[taken.reshape(-1, width)].swapaxes(1, -1)

    return StatePart(array, arrange, write)


def parts(state: Round) -> dict[str, StatePart]:
    """Every array of a state under a dotted name, but for the domain and scratch memory."""
    bank, panel, n = state.bank, state.panel, len(state.bank.seat)
    each = n // len(panel.weight)
    found = {"decision": _viewed(state.decision), "gradient": _viewed(state.gradient)}
    found |= {name: _lined(getattr(panel, name), each, flat=True) for name in ("weight", "loss")}
    numbers = "offset", "slope", "bend", "clock", "variation", "step"
    for name in (*numbers, "anchor", "hint", "decision", "gradient"):
        found[f"bank.{name}"] = _seated(getattr(bank, name), bank)
    if len(bank.metrics.matrix):
        for name in ("matrix", "inverse", "least"):
            found[f"bank.metrics.{name}"] = _newton(getattr(bank.metrics, name), bank)
    if state.prod:
        found["prod.span"] = _viewed(state.prod.span)
        found |= {f"prod.{name}": _lined(getattr(state.prod, name), n) for name in PER_EXPERT}
    if (cascade := state.cascade) and state.mom:
        for name, count in lengths(state.mom).items():
            found[f"mom.{name}"] = _lined(getattr(state.mom, name), count)
        found["cascade.correction"] = _lined(cascade.correction, each, flat=True)
        found["cascade.last_loss"] = _lined(cascade.last_loss, each, flat=True)
        found["cascade.last_decision"] = _seated(cascade.last_decision, bank)
        if len(cascade.mixture):
            found["cascade.mixture"] = _viewed(cascade.mixture)
            found["cascade.last_mixture"] = _viewed(cascade.last_mixture)
    if state.tilted:
        found["tilted.rate"] = _seated(state.tilted.rate, bank)
        found["tilted.log_weight"] = _seated(state.tilted.log_weight, bank)
    return found


def carry_over(old: Round, new: Round) -> None:
    """Copy a state into one that has at least as many base learners."""
    targets = parts(new)
    if old.prod and new.prod:  # newcomers start at the rate that the range seen so far allows
        new.prod.rate[:] = first_rate(old.prod)
    for name, source in parts(old).items():
        values, kept = targets[name].read(), source.arrange(source.array)
        values[: len(kept)] = kept
        targets[name].write(values)
    Steps([(precondition, new.bank.metrics, new.bank.hint[new.bank.first_newton :])])()
