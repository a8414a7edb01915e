"""Opponents that see the decision before they choose the round's signal.

Each gets the decision's offset from the centre, in the signal's coordinates and in units of A/L on
curved losses, with the sum of its signals so far and the round's number.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from adversaries.arena import Arena, Instance
from unigrad import OnlineLearner, arguments
from unigrad.arrays import Array
from unigrad.ensemble import wants_function
from unigrad.learner import is_compiled
from unigrad.losses.tabulated import Tabulated
from unigrad.stepping import Stepper

Opponent = Callable[[Array, Array, int], Array]


def _unit(vector: Array) -> Array:
    norm = math.sqrt(vector.dot(vector))
    return vector / norm if norm > 0 else np.eye(vector.size)[0]


def _across(total: Array, x: Array) -> Array:
    """A unit vector at a right angle to `total`, on the side of x. Needs two dimensions."""
    if x.size == 2:  # where most long duels are fought, and plain floats are far quicker
        (a, b), (u, v) = total.tolist(), x.tolist()
        turn, norm = a * v - b * u, math.hypot(a, b)
        if abs(turn) > 1e-10 * norm * math.hypot(u, v):
            norm = math.copysign(norm, turn)
            return np.array([-b / norm, a / norm])
    along = _unit(total)
    side = x - (x @ along) * along
    if side @ side <= 1e-20 * (x @ x):
        side = np.eye(x.size)[np.argmin(np.abs(along))]
    for _ in range(2):  # the second pass removes what cancellation left
        side = _unit(side - (side @ along) * along)
    return side if side @ x >= 0 else -side


def chase(x: Array, total: Array, t: int) -> Array:
    """Point at the decision. It is a weak opponent: the comparator gains nothing from it."""
    return _unit(x)


def orthogonal(x: Array, total: Array, t: int) -> Array:
    """Never help the learner, and stay at a right angle to the sum, which so grows as √t.

    On the ball this forces a linear regret of G·radius·√T (Abernethy, Bartlett, Rakhlin, Tewari
    2008). One dimension has no right angle, so there it chases.
    """
    return _across(total, x) if x.size > 1 else _unit(x)


def dodge(x: Array, total: Array, t: int) -> Array:
    """For curved losses: step away from the mean signal, on the side that the learner is not.

    Round t then adds at least (0.6 A)² / (2Lt) to the regret. In one dimension it plays the sign
    that adds the most.
    """
    mean = total / max(t - 1, 1)
    if x.size == 1:
        return _unit(x + (1 - 1 / t) * mean)
    return mean + 0.6 * _across(mean, x + mean)


OPPONENTS: dict[str, Opponent] = {"chase": chase, "orthogonal": orthogonal, "dodge": dodge}


def teller(learner: OnlineLearner, arena: Arena) -> Callable[[Array, Array], None]:
    """A function of a round's signal and the decision, which gives `learner` that round's loss."""
    if not is_compiled(learner):
        if wants_function(learner):
            return lambda signal, _: learner.update(functools.partial(arena.gradient, signal))
        return lambda signal, x: learner.update(arena.gradient(signal, x))
    # A loss's entries are affine in the signal, so silence and the unit signals give them all.
    basic = arena.losses(np.eye(arena.width + 1, arena.width, -1))
    assert isinstance(basic, Tabulated)
    step, entries = Stepper(learner, basic), np.column_stack(basic.table[1:3])
    silent, change = entries[0], entries[1:] - entries[0]

    def tell(signal: Array, _: Array) -> None:
        np.add(signal.dot(change), silent, step.entries)
        step()

    return tell


def duel_signal(
    learner: OnlineLearner, opponent: str, arena: Arena, rounds: int, variation: float | None = None
) -> Array:
    """The signal that an opponent plays. It falls silent before V_T can pass `variation`.

    The learner is played only until then.
    """
    if opponent not in OPPONENTS:
        raise ValueError(f"There is no opponent {opponent!r}. Choose from {', '.join(OPPONENTS)}.")
    left = math.inf
    if variation is not None:
        left = arguments.positive("variation", variation, or_zero=True) / arena.amplitude**2
    signal = np.zeros((arguments.count("rounds", rounds), arena.width))
    total, centre = np.zeros(arena.width), arena.domain.centre
    view = arena.basis * (arena.smoothness / arena.amplitude if arena.smoothness else 1.0)
    size = min(1.0, math.sqrt(left))  # of the signal, so that falling silent is affordable
    reply, tell = OPPONENTS[opponent], teller(learner, arena)
    for t in range(rounds):
        x = np.asarray(learner.predict(), dtype=np.float64)
        s = size * reply(view.dot(x - centre), total, t + 1)
        if t > 0 and variation is not None:
            left -= float((s - signal[t - 1]) @ (s - signal[t - 1]))
            if left < size**2 * (t < rounds - 1):
                break
        signal[t] = s
        total += s / (size or 1.0)
        tell(s, x)
    return signal


def duel(
    learner: OnlineLearner, opponent: str, arena: Arena, rounds: int, variation: float | None = None
) -> Instance:
    """The losses of `arena` that `opponent`, a name in `OPPONENTS`, chooses against `learner`.

    There are T `rounds`, with V_T ≤ `variation`. A fresh copy of a deterministic learner, run on
    them, plays the same game again.
    """
    return arena.instance(opponent, duel_signal(learner, opponent, arena, rounds, variation))
