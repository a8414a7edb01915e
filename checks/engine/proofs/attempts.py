"""Automatic proofs, tried once the search has found no violation."""

from contextlib import suppress

from checks.engine.claims import Claim
from checks.engine.inputs.arrays import Reals
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Integer, Real
from checks.engine.judge import Found
from checks.engine.numbers.arithmetic import scalar_sides
from checks.engine.numbers.constants import named
from checks.engine.numbers.enclosures import Enclosure
from checks.engine.numbers.evaluation import Evaluation, Stopped, running
from checks.engine.proofs.subdivision import by_subdivision

_OPERATIONS = {"quick": 30_000, "full": 600_000}
_MOST_SYMBOLS = 16


def find_proof(claim: Claim, closest: Found, effort: str) -> str | None:
    """How the claim was shown for its whole range, if it was. The work is bounded by a count."""
    leaves = list(claim.space.leaves())
    if not leaves or not all(isinstance(leaf, Real | Integer | Reals) for leaf in leaves):
        return None
    operations = _OPERATIONS[effort]
    if not _faithful(claim, closest, operations):
        return None
    # Intervals lose a little at each step, so they seldom get far with a tight inequality.
    share = 1 if closest.entry.tightness < 0.9999 else 20
    attempts = [("by interval arithmetic", by_subdivision, operations // share)]
    if claim.space.width <= _MOST_SYMBOLS:
        attempts.append(("symbolically", _by_algebra, operations))
    for how, prove, allowed in attempts:
        run = Evaluation(allowed, covering=True, home=claim.package)
        with suppress(Exception, Stopped):
            if prove(claim.space, run) and not run.random:
                rounded = named(list(run.rounded), every=True)
                caveat = f", taking these constants as the rounded floats they are: {rounded}"
                return how + (caveat if rounded else "")
    return None


def _by_algebra(space: Built, run: Evaluation) -> bool:
    from checks.engine.proofs.algebra import by_algebra  # SymPy is slow to import

    return by_algebra(space, run)


def _faithful(claim: Claim, closest: Found, operations: int) -> bool:
    """Whether the function gives on intervals what it gives on floats, at the closest case.

    It does not if it keeps state or looks at types. A proof would be about another function.
    """

    def lift(kind: Real | Integer, value: float) -> Enclosure:
        return Enclosure(value, value).typed(kind.python)

    run = Evaluation(operations, kind=Enclosure, home=claim.package)
    slack = 1e-6 * min(closest.entry.small + closest.entry.large, 1e300)
    with suppress(Exception, Stopped), running(run, 256):
        floats = scalar_sides(claim.space.argument(closest.values), Enclosure)
        intervals = scalar_sides(claim.space.lifted(closest.values, lift), Enclosure)
        for expected, found in zip(floats, intervals, strict=True):
            for one, other in zip(expected, found, strict=True):
                room = slack + float(other.high - other.low) + 1e-6 * abs(float(one.low))
                if abs(float(one.low - other.low)) > room:
                    return False
        return run.stopped is None
    return False
