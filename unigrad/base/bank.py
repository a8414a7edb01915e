"""The classes of losses, and what a record says of each base learner in a bank."""

from typing import Any, NamedTuple

from unigrad.base.stacks import is_stackable

CONVEX, STRONGLY_CONVEX, EXP_CONCAVE = "convex", "strongly-convex", "exp-concave"


class Member(NamedTuple):
    """The `kind` of losses that a base learner is built for, and its guess of their `curvature`.

    It is `built_in` if it is one of the classes in `unigrad.base`, unchanged.
    """

    kind: str
    curvature: float
    built_in: bool = True


def member(learner: Any) -> Member:
    """A learner that names no curved class is taken to be for convex losses."""
    built_in = is_stackable(learner) and type(learner).__module__.startswith("unigrad.base.")
    if (kind := getattr(learner, "kind", None)) in (STRONGLY_CONVEX, EXP_CONCAVE):
        return Member(kind, float(getattr(learner, "curvature", 0.0)), built_in)
    return Member(CONVEX, 0.0, built_in)
