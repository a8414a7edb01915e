"""CMA-ES, set up so that it depends on nothing but the generator that it is given."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from numpy.random import Generator

from unigrad.arrays import Array


def evolve(
    costs: Callable[[list[Array]], Sequence[float]],
    first: Array,
    spread: float,
    rng: Generator,
    **options: Any,
) -> None:
    """Minimise from `first`, until CMA-ES has converged or `costs` raises.

    `costs` gets a whole generation, `spread` is the first step size, and `options` are cma's.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its plots and its choice of samples
        import cma

        options |= {
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": math.nan,  # leaves NumPy's global generator alone
            "verbose": -9,
            "signals_filename": "",  # or it would read options from the working folder
        }
        strategy = cma.CMAEvolutionStrategy(first, spread, options)
        while not strategy.stop():
            asked = strategy.ask()
            strategy.tell(asked, costs(asked))
