"""How often a default `verify` call, and plain Hypothesis, catch a constant that is slightly off.

python -m benchmarks.inequalities [--group development|held-out] [--seed N] [--no-baseline]
"""

import argparse
import math
import time
from typing import Any

import hypothesis
import numpy as np
from hypothesis import strategies

from benchmarks.sharp_inequalities import DEVELOPMENT, HELD_OUT
from checks import Claim, Input, Integer, Real, Reals, Weights, verify
from checks.engine.judge import Judge, quietly

MOVES = (1.001, 1.01)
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


def main() -> None:
    groups = {"development": DEVELOPMENT, "held-out": HELD_OUT}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--group", choices=groups)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-baseline", action="store_true", help="leave out plain Hypothesis")
    options = parser.parse_args()
    for group in [options.group] if options.group else groups:
        print(f"{group:26} inputs  sharp         seconds  0.1%      1%        Hypothesis")
        rows = []
        for name, family in groups[group].items():
            start = time.process_time()
            sharp = verify(family(1), seed=options.seed).verdict
            seconds = time.process_time() - start
            moved = [verify(family(k), seed=options.seed).verdict for k in MOVES]
            plain = [
                plain_hypothesis(family(k), options.seed) for k in MOVES if not options.no_baseline
            ]
            rows.append([verdict == "refuted" for verdict in (sharp, *moved)] + plain)
            print(
                f"{name:26} {family(1).space.width:6}  {sharp:13} {seconds:7.1f}  {moved[0]:9} "
                f"{moved[1]:9}",
                *("refuted" if found else "missed" for found in plain),
                flush=True,
            )
        print(f"refuted of {len(rows)}, by column:", *np.sum(rows, axis=0), end="\n\n")


if __name__ == "__main__":
    main()
