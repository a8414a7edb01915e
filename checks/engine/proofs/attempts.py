"""Automatic proofs, tried once the search has found no violation."""

import math
from contextlib import suppress

from checks.engine.claims import Claim
from checks.engine.inputs.arrays import Reals
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Integer, Real
from checks.engine.judge import Found
from checks.engine.numbers.arithmetic import Stopped, running, scalar_sides
from checks.engine.numbers.enclosures import Enclosure, precision
from checks.engine.numbers.rebinding import rebound
from checks.engine.proofs.subdivision import by_subdivision

_OPERATIONS = {"quick": 30_000, "full": 600_000}
_MOST_SYMBOLS = 16


def find_proof(claim: Claim, closest: Found, effort: str) -> str | None:
    """How the claim was shown for its whole range, if it was. The work is bounded by a count."""
    leaves = list(claim.space.leaves())
    if not leaves or not all(isinstance(leaf, Real | Integer | Reals) for leaf in leaves):
        return None
    operations = _OPERATIONS[effort]
    versions = (claim.space, Built(rebound(claim.function), **claim.inputs))
    space = next((v for v in versions if _faithful(v, claim, closest, operations)), None)
    if space is None:
        return None
    # Intervals lose a little at each step, so they seldom get far with a tight inequality.
    share = 1 if closest.entry.tightness < 0.9999 else 20
    with suppress(Exception, Stopped):
        if by_subdivision(space, operations // share):
            return "by interval arithmetic"
    if space.width <= _MOST_SYMBOLS:
        from checks.engine.proofs.algebra import by_algebra

        with suppress(Exception, Stopped):
            if by_algebra(space, operations):
                return "symbolically"
    return None


def _faithful(space: Built, claim: Claim, closest: Found, operations: int) -> bool:
    """Whether the function gives on balls what it gives on floats, at the closest case.

    It does not if it draws random numbers, keeps state or looks at types. A proof would then be
    about some other function.
    """
    with suppress(Exception, Stopped), precision(256), running(operations):
        floats = scalar_sides(claim.space.argument(closest.values), Enclosure)
        returned = space.lifted(closest.values, lambda _, value: Enclosure(value, value))
        for expected, found in zip(floats, scalar_sides(returned, Enclosure), strict=True):
            slack = 1e-12 + 1e-6 * min(closest.entry.small + closest.entry.large, 1e300)
            for one, other in zip(expected, found, strict=True):
                if not math.isclose(float(one.low), float(other.low), rel_tol=1e-6, abs_tol=slack):
                    return False
        return True
    return False
