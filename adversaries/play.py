"""Plays one signal against a fresh learner, and notices when the learner misbehaves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from adversaries.arena import Arena
from unigrad import Domain, Learner, OnlineLearner, run
from unigrad.arrays import Array
from unigrad.losses import Losses

NewLearner = Callable[[], OnlineLearner]

RAISED, WRONG_SHAPE, NOT_FINITE, OUTSIDE = "raised", "wrong-shape", "not-finite", "outside-domain"
# A decision may be this share of the domain's size outside it, which allows for single precision.
SLACK = 1e-6


@dataclass(frozen=True)
class Finding:
    """What a learner did wrong, as a `message`, and in which `round`, counted from 1.

    `kind` is "raised", "wrong-shape", "not-finite" or "outside-domain".
    """

    kind: str
    round: int
    message: str

    def __str__(self) -> str:
        return f"In round {self.round:,}, {self.message}"


def fresh(new_learner: NewLearner) -> OnlineLearner:
    """A learner that cannot be made is bad input, for no sequence is to blame."""
    if not callable(new_learner):
        raise ValueError(f"new_learner must be a function that makes a learner: {new_learner!r}.")
    try:
        learner = new_learner()
    except Exception as error:
        raise ValueError(f"The learner could not be made: {_named(error)}") from error
    if not all(callable(getattr(learner, name, None)) for name in ("predict", "update")):
        raise ValueError(f"A learner needs predict and update methods, which {learner!r} lacks.")
    return learner


def play(new_learner: NewLearner, arena: Arena, signal: Array) -> float | Finding:
    """The regret of a fresh learner on the signal's losses, or the first thing it did wrong."""
    learner, finding = fresh(new_learner), None
    if isinstance(learner, Learner):
        decisions = run(learner, arena.losses(signal)).decisions
    else:
        slopes = arena.amplitude * signal @ arena.basis
        curved = lambda t, x: arena.gradient(signal[t], x)  # noqa: E731
        decisions, finding = _play_any(
            learner, slopes.shape, curved if arena.smoothness else slopes
        )
    return _stray(decisions, arena.domain) or finding or arena.regret(signal, decisions)


def decisions_on(learner: OnlineLearner, losses: Losses, domain: Domain) -> Array | Finding:
    """What a learner plays on any losses, one row a round, or the first thing it did wrong."""
    if isinstance(learner, Learner):
        decisions, finding = run(learner, losses).decisions, None
    else:
        decisions, finding = _play_any(learner, (len(losses), losses.dim), losses.gradient)
    return _stray(decisions, domain) or finding or decisions


def _play_any(
    learner: OnlineLearner, size: tuple[int, ...], gradients: Array | Callable[[int, Array], Array]
) -> tuple[Array, Finding | None]:
    """The decisions up to an exception or a wrong shape. The caller checks their values at once.

    `gradients` has a row a round, or else gives a round's gradient at a point.
    """
    decisions, shape = np.empty(size), size[1:]
    for t in range(size[0]):
        try:
            x = learner.predict()
        except Exception as error:
            return decisions[:t], Finding(RAISED, t + 1, f"predict raised {_named(error)}")
        ready = type(x) is np.ndarray and x.shape == shape and x.dtype.kind == "f"
        if not ready and not _is_vector(x, shape):
            message = f"predict returned {_brief(x)}, not a real vector of shape {shape}."
            return decisions[:t], Finding(WRONG_SHAPE, t + 1, message)
        decisions[t] = x
        if callable(gradients) and not np.isfinite(decisions[t]).all():
            return decisions[: t + 1], None
        slope = gradients(t, decisions[t]) if callable(gradients) else gradients[t]
        try:
            learner.update(slope)
        except Exception as error:
            return decisions[: t + 1], Finding(RAISED, t + 1, f"update raised {_named(error)}")
    return decisions, None


def _is_vector(x: Any, shape: tuple[int, ...]) -> bool:
    try:
        array = np.asarray(x)
    except Exception:
        return False
    return array.shape == shape and array.dtype.kind in "fiu"


def _stray(decisions: Array, domain: Domain) -> Finding | None:
    """The first decision that is not finite, or not in the domain."""
    finite = np.isfinite(decisions).all(axis=1)
    count = len(decisions) if finite.all() else int(np.argmin(finite))
    if count:
        distance = np.abs(domain.project(decisions[:count]) - decisions[:count]).max(axis=1)
        inside = distance <= SLACK * (domain.diameter + np.abs(domain.region.centre).max())
        if not inside.all():
            t = int(np.argmin(inside))
            message = f"predict returned {_brief(decisions[t])}, which is outside {domain}."
            return Finding(OUTSIDE, t + 1, message)
    if count < len(decisions):
        return Finding(NOT_FINITE, count + 1, f"predict returned {_brief(decisions[count])}.")
    return None


def _named(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def _brief(value: Any) -> str:
    text = repr(value.tolist() if isinstance(value, np.ndarray) else value)
    return text if len(text) <= 120 else f"{text[:119]}…"


class Guarded:
    """Stands in for a learner in a duel, and plays the centre once that has misbehaved.

    So the duel always ends with a signal, on which `play` then meets the same fault.
    """

    def __init__(self, learner: OnlineLearner, domain: Domain) -> None:
        self._learner: OnlineLearner | None = learner
        self._centre, self._diameter = domain.centre, domain.diameter

    def predict(self) -> Array:
        if self._learner is not None:
            try:
                x = np.array(self._learner.predict(), dtype=np.float64)
                if x.shape == self._centre.shape and abs(x - self._centre).max() <= self._diameter:
                    return x
            except Exception:
                pass
        self._learner = None
        return self._centre

    def update(self, gradient: Array) -> None:
        if self._learner is not None:
            try:
                self._learner.update(gradient)
            except Exception:
                self._learner = None
