"""Plays losses against a learner, and notices when the learner misbehaves.

Everywhere, `timeout` is the seconds that a round may take, and an `unconstrained` learner may leave
the domain.
"""

import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from adversaries.arena import Arena
from adversaries.findings import FAULTS, RAISED, Finding, fault, misshapen, stray
from adversaries.watchdog import Watch
from unigrad import Domain, OnlineLearner, best_fixed, run
from unigrad.arrays import Array
from unigrad.ensemble import wants_function
from unigrad.learner import is_compiled
from unigrad.loss_table import LINEAR
from unigrad.losses import Losses
from unigrad.losses.tabulated import Tabulated

NewLearner = Callable[[], OnlineLearner]
# Writes a round's gradient at a decision to a row. It returns a finite number if all went well.
WriteGradient = Callable[[int, Array, Array], float]

TIMEOUT = 10.0
_HUGE = 1e250  # a total loss is cut back to this, so that sums of many stay finite
_FLOAT = np.dtype(np.float64)


def fresh(new_learner: NewLearner, timeout: float = TIMEOUT) -> OnlineLearner:
    """A learner that cannot be made is bad input, for no sequence is to blame."""
    if not callable(new_learner):
        raise ValueError(f"new_learner must be a function that makes a learner: {new_learner!r}.")
    watch = Watch(max(timeout, TIMEOUT))  # making a learner may well take longer than a round
    try:
        learner = watch.run(new_learner)
    except FAULTS as error:
        kind, deed = fault(error, watch)
        cause = deed.removeprefix("raised ") if kind == RAISED else f"its factory {deed}"
        raise ValueError(f"The learner could not be made: {cause}") from error
    if not all(callable(getattr(learner, name, None)) for name in ("predict", "update")):
        raise ValueError(f"A learner needs predict and update methods, which {learner!r} lacks.")
    return learner


def fresh_each_time(new_learner: NewLearner, timeout: float = TIMEOUT) -> OnlineLearner:
    """`fresh`, which also refuses a factory that hands out one learner again and again."""
    learner = fresh(new_learner, timeout)
    if learner is fresh(new_learner, timeout):
        raise ValueError("The factory returned the same object twice; it must make a fresh one.")
    return learner


def play(
    new_learner: NewLearner,
    arena: Arena,
    signal: Array,
    *,
    timeout: float = TIMEOUT,
    unconstrained: bool = False,
) -> float | Finding:
    """The regret of a fresh learner on the signal's losses, or the first thing it did wrong."""
    learner, domain = fresh(new_learner, timeout), arena.domain
    if arena.smoothness or is_compiled(learner) or wants_function(learner):
        losses = arena.losses(signal)
        played = decisions_on(learner, losses, domain, timeout=timeout, unconstrained=unconstrained)
    else:  # building linear losses would take as long as a short play does
        slopes = arena.gradient(signal, domain.fixed_centre)
        decisions, finding = _play_any(learner, slopes.shape, slopes, None, timeout)
        played = stray(decisions, None if unconstrained else domain) or finding or decisions
    if isinstance(played, Finding):
        return played
    if unconstrained:
        return unconstrained_regret(arena, signal, played)
    return arena.regret(signal, played)


def unconstrained_regret(arena: Arena, signal: Array, decisions: Array) -> float:
    """On linear losses, for decisions of any size. It is lowered by the most that rounding adds.

    A bettor may win 1e30 and lose it again, and a search would gladly take the error for regret.
    """
    losses = arena.losses(signal)
    share = np.finfo(float).eps * sum(decisions.shape)
    unit = max(1.0, float(np.abs(decisions).max()) / _HUGE)
    terms = losses.gradients(arena.domain.centre) * (decisions / unit)
    loss = unit * float(terms.sum() - share * np.abs(terms).sum())
    return min(max(loss, -_HUGE), _HUGE) - best_fixed(losses, arena.domain).value


def decisions_on(
    learner: OnlineLearner,
    losses: Losses,
    domain: Domain,
    *,
    timeout: float = TIMEOUT,
    unconstrained: bool = False,
) -> Array | Finding:
    """What a learner plays on any losses, one row a round, or the first thing it did wrong."""
    if is_compiled(learner):
        decisions, finding = run(learner, losses).decisions, None
    else:
        size = len(losses), losses.dim
        decisions, finding = _play_any(learner, size, *_feedback(learner, losses), timeout)
    return stray(decisions, None if unconstrained else domain) or finding or decisions


def _play_any(
    learner: OnlineLearner,
    size: tuple[int, ...],
    feedback: Iterable[Any],
    write_gradient: WriteGradient | None,
    timeout: float,
) -> tuple[Array, Finding | None]:
    """The decisions up to a fault or a wrong shape. The caller checks their values at once."""
    decisions, shape, watch = np.empty(size), size[1:], Watch(timeout)
    call, count = "predict", 0  # what is running, and how many decisions are made

    def rounds() -> Finding | None:
        nonlocal call, count
        ndarray, isfinite = np.ndarray, math.isfinite
        point = np.zeros(shape)  # compiled code may only be given arrays that we made
        for t, told in enumerate(feedback):
            if watch.expired:  # the learner caught the interruption
                break
            watch.step, call = t, "predict"
            x = learner.predict()
            ready = type(x) is ndarray and x.dtype is _FLOAT and x.shape == shape
            if not ready and (wrong := misshapen(x, shape, t + 1)):
                return wrong
            if watch.expired:
                break
            decisions[t], count = x, t + 1
            if write_gradient:
                point[...], call = x, ""
                if not isfinite(write_gradient(t, point, told)) and not np.isfinite(point).all():
                    break
            call = "update"
            learner.update(told)
        return None

    try:
        finding = watch.run(rounds)
    except FAULTS as error:
        if not call and not watch.expired:  # the losses failed, and not the learner
            raise
        kind, deed = fault(error, watch)
        finding = Finding(kind, watch.step + 1, f"{call or 'the gradient'} {deed}")
    return decisions[:count], finding


def _feedback(learner: OnlineLearner, losses: Losses) -> tuple[Iterable[Any], WriteGradient | None]:
    """What `update` is given in each round, and what must first fill that in, if anything."""
    if wants_function(learner):
        return (functools.partial(losses.gradient, t) for t in range(len(losses))), None
    rows = np.zeros((len(losses), losses.dim))
    if isinstance(losses, Tabulated):
        table = losses.table
        if table.link == LINEAR and not table.ridge.any():
            return table.rows.copy(), None
        return rows, losses.gradient_writer()

    def write_gradient(t: int, x: Array, row: Array) -> float:
        if not np.isfinite(x).all():
            return math.nan
        row[:] = losses.gradient(t, x.copy())
        return 0.0

    return rows, write_gradient


class Guarded:
    """Stands in for a learner in a duel, and plays the centre once that has misbehaved.

    So the duel always ends with a signal, on which `play` then meets the same fault.
    """

    def __init__(
        self,
        learner: OnlineLearner,
        domain: Domain,
        *,
        timeout: float = TIMEOUT,
        unconstrained: bool = False,
    ) -> None:
        self.one_gradient = not wants_function(learner)
        self._learner: OnlineLearner | None = learner
        self._centre, self._diameter = domain.centre, domain.diameter
        self._watch, self._unconstrained = Watch(timeout), unconstrained

    def predict(self) -> Array:
        if self._learner is not None:
            try:
                x = np.array(self._watch.run(self._learner.predict), dtype=np.float64)
                if x.shape == self._centre.shape:
                    distance = abs(x - self._centre).max()
                    if distance <= self._diameter:
                        return x
                    if self._unconstrained and distance < math.inf:
                        # An opponent needs only the side, and a bettor's wealth squared overflows.
                        return self._centre + (x - self._centre) * (self._diameter / distance)
            except FAULTS:
                pass
        self._learner = None
        return self._centre

    def update(self, gradient: Any) -> None:
        if self._learner is not None:
            try:
                self._watch.run(self._learner.update, gradient)
            except FAULTS:
                self._learner = None
