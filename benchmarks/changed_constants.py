"""Halves and doubles each constant of the methods in turn, and asks which claim notices.

    python -m benchmarks.changed_constants

A true claim notices if it is violated, on floats, at one of some seeded cases. A false one notices
if its witness holds. Only lemmas and steps are asked. Exponents and indices stay as they are.

A number changes no constant if it stands in an entry of a maximum that is never the largest.
Doubling mostly goes unnoticed because the proofs ask only that κ, C₀ and the γ's be large enough.
Halving goes unnoticed for the specialists and `conference`, which no theorem is about; for
Bregman's κ, which need only be L/2; for the 2 of 2γ_top in Z, since a correction is in both the
loss and the optimism; for the 8D of Theorem 7's C₀, which is never the largest entry at D = √2; and
for the size of the pool, where no learner can be made.
"""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import partial

import numpy as np

from checks.paper import CLAIMS
from tests.corpus.changed_constants import Probe, changed, numbers_in
from unigrad import METHODS
from unigrad.methods import banks, constants
from unigrad.methods.constants import Constants

FORMULAS = [f for f in vars(constants).values() if inspect.isfunction(f)]
FORMULAS = [f for f in FORMULAS if f.__module__ == constants.__name__]
RULES = [banks.pool, banks.anytime_pool]
# The fields of Constants that the theorems leave at their defaults.
DEFAULTS = ["surrogate", "lambda_unit", "alpha_unit", "step_scale", "variation_floor"]
DEFAULTS += ["cap", "boost", "span", "bias"]
IDLE, UNNOTICED = "(changes no constant)", "(unnoticed)"


@contextmanager
def changed_default(name: str, factor: float) -> Iterator[None]:
    """Multiply the default of a field of `Constants`."""
    usual = Constants.__init__.__defaults__
    Constants.__init__.__defaults__ = tuple(
        field.default * factor if field.name == name else field.default
        for field in fields(Constants)
    )
    try:
        yield
    finally:
        Constants.__init__.__defaults__ = usual


def _prescribed() -> list[Constants]:
    """What every theorem prescribes, at seeded G, D and L from 1e-3 to 1e3."""
    theorems = [method.constants for method in METHODS.values()]
    theorems += [constants.correct_small_loss, constants.correct_sea]
    sizes = 10 ** np.random.default_rng(0).uniform(-3, 3, (2000, 3))
    return [theorem(*row) for theorem in dict.fromkeys(theorems) for row in sizes.tolist()]


def _changes(probes: dict[Probe, set]) -> Iterator[tuple[str, float, Callable, list[Probe]]]:
    """Each constant: its place, its value, what changes it, and the claims that may notice."""
    for function in FORMULAS + RULES:
        callers = [probe for probe, calls in probes.items() if function.__code__ in calls]
        if function in FORMULAS:  # A claim that plays a learner holds whatever κ, C₀ and γ are.
            callers = [probe for probe in callers if not probe.plays]
        for place, number in enumerate(numbers_in(function)):
            yield function.__name__, number, partial(changed, function, place), callers
    callers = [probe for probe, calls in probes.items() if Constants.__init__.__code__ in calls]
    for name in DEFAULTS:
        yield name, getattr(Constants, name), partial(changed_default, name), callers


def main() -> None:
    probes = []
    for claim in CLAIMS:
        where = getattr(claim.function, "func", claim.function).__module__
        if where.startswith(("checks.paper.lemmas", "checks.paper.steps")):
            probes.append(Probe(claim))
    probes.sort(key=lambda probe: (probe.plays, not probe.name.startswith("one-round")))
    usual, tally = _prescribed(), {0.5: Counter(), 2: Counter()}
    print(f"{'In':24}{'':8}{'Halved':52}Doubled")
    for place, number, change, callers in _changes({probe: probe.calls() for probe in probes}):
        found = []
        for factor, counts in tally.items():
            with change(factor):
                idle = place in vars(constants) and _prescribed() == usual
                name = next((probe.name for probe in callers if probe.notices()), None)
            found.append(name or (IDLE if idle else UNNOTICED))
            counts["noticed" if name else found[-1]] += 1
        print(f"{place:24}{number:<8g}{found[0]:52}{found[1]}", flush=True)
    for factor, counts in tally.items():
        print(f"Of {counts.total()} constants times {factor}: {dict(counts)}")


if __name__ == "__main__":
    main()
