"""The ways in which a learner can misbehave, and the words for each."""

import traceback
from dataclasses import dataclass
from typing import Any

import numpy as np

from adversaries.watchdog import Hung, Watch
from unigrad import Domain
from unigrad.arrays import Array
from unigrad.common.user_files import place_in

RAISED, EXITED, HUNG = "raised", "exited", "hung"
WRONG_SHAPE, NOT_FINITE, OUTSIDE = "wrong-shape", "not-finite", "outside-domain"
# What a learner's code can end with. Ctrl-C is not among them.
FAULTS = (Exception, SystemExit, Hung)
# A decision may be this share of the domain's size outside it, which allows for single precision.
SLACK = 1e-6


@dataclass(frozen=True)
class Finding:
    """What a learner did wrong, as a `message`, and in which `round`, counted from 1.

    `kind` is "raised", "exited", "hung", "wrong-shape", "not-finite" or "outside-domain".
    """

    kind: str
    round: int
    message: str

    def __str__(self) -> str:
        return f"In round {self.round:,}, {self.message}"


def fault(error: BaseException, watch: Watch) -> tuple[str, str]:
    """The kind of one of the `FAULTS`, and what the code did, with the user's file and line."""
    place = place_in(traceback.walk_tb(error.__traceback__))
    if isinstance(error, Hung):
        kind, deed, place = HUNG, f"did not return within {watch.timeout:g} s", watch.place
    elif isinstance(error, SystemExit):
        kind, deed = EXITED, f"called sys.exit({'' if error.code is None else repr(error.code)})"
    else:
        kind, deed = RAISED, f"raised {type(error).__name__}: {error}".removesuffix(": ")
    return kind, f"{deed} ({place})" if place else deed


def misshapen(x: Any, shape: tuple[int, ...], round: int) -> Finding | None:
    """A finding unless the decision `x` is a real vector of this shape."""
    try:
        array = np.asarray(x)
        if array.shape == shape and array.dtype.kind in "fiu":
            return None
    except Exception:
        pass
    message = f"predict returned {_brief(x)}, not a real vector of shape {shape}."
    return Finding(WRONG_SHAPE, round, message)


def stray(decisions: Array, domain: Domain | None) -> Finding | None:
    """The first decision that is not finite, or not in the domain if there is one."""
    finite = np.isfinite(decisions)
    count = len(decisions) if finite.all() else int(np.argmin(finite.all(axis=1)))
    if count and domain is not None:
        distance = np.abs(domain.nearest(decisions[:count]) - decisions[:count])
        inside = distance <= SLACK * (domain.diameter + np.abs(domain.fixed_centre).max())
        if not inside.all():
            t = int(np.argmin(inside.all(axis=1)))
            message = f"predict returned {_brief(decisions[t])}, which is outside {domain}."
            return Finding(OUTSIDE, t + 1, message)
    if count < len(decisions):
        return Finding(NOT_FINITE, count + 1, f"predict returned {_brief(decisions[count])}.")
    return None


def _brief(value: Any) -> str:
    text = repr(value.tolist() if isinstance(value, np.ndarray) else value)
    return text if len(text) <= 120 else f"{text[:119]}…"
