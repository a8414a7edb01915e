"""A claim handed to Hypothesis alone, for comparison with `verify`."""

import math
from typing import Any

import hypothesis
import numpy as np
from hypothesis import strategies

from checks import Claim, Input, Integer, Real, Reals, Weights
from checks.engine.judge import Judge, quietly

BASELINE_EXAMPLES = 1000


def strategy(kind: Input) -> Any:
    """What a Hypothesis user would write for an input."""
    if isinstance(kind, Integer):
        return strategies.integers(kind.low, kind.high)
    if isinstance(kind, Real) and kind.log:
        return strategies.floats(math.log(kind.low), math.log(kind.high)).map(math.exp)
    if isinstance(kind, Real):
        return strategies.floats(kind.low, kind.high)
    assert isinstance(kind, Reals | Weights)
    entry = strategy(kind.entry if isinstance(kind, Reals) else Real(1e-12, 1))
    entries = strategies.lists(entry, min_size=kind.width, max_size=kind.width)
    if isinstance(kind, Weights):
        return entries.map(lambda mass: np.divide(mass, sum(mass)).tolist())
    return entries.map(lambda flat: np.reshape(flat, kind.largest).tolist())


def plain_hypothesis(claim: Claim, seed: int) -> bool:
    """Whether it finds a violation, which is told from rounding in the engine's way."""
    judge = Judge(claim)

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=BASELINE_EXAMPLES,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(
        strategies.fixed_dictionaries({name: strategy(kind) for name, kind in claim.inputs.items()})
    )
    def holds(values: dict[str, Any]) -> None:
        assert judge.evaluate(values).status != "violated"

    try:
        with quietly():
            holds()
    except AssertionError:
        return True
    return False
