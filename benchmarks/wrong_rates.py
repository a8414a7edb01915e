"""The verdicts on theorems that are false only far out, and on their true twins.

    python -m benchmarks.wrong_rates [NAME ...] [--seeds N]

A NAME is that of a pair, or `development` or `held_out`.
"""

import itertools
import time
from collections import Counter
from typing import Annotated

import typer

from checks import verify
from tests.corpus.wrong_rates import SETS, TWINS, development, held_out  # noqa: F401


def main(names: Annotated[list[str] | None, typer.Argument()] = None, seeds: int = 1) -> None:
    counts = Counter()
    chosen = [pair for name in names or SETS for pair in SETS.get(name, [name])]
    for name, true, seed in itertools.product(chosen, (False, True), range(seeds)):
        start = time.process_time()
        result = verify(TWINS[name](true), seed=seed)
        counts[f"{true} and {result.verdict}".lower()] += 1
        why = result.message[:300] if result.verdict == "inconclusive" else ""
        print(f"{name:30} {true!s:5} {result.verdict:12}", end=" ")
        print(f"{time.process_time() - start:4.1f} s {why}", flush=True)
    print(dict(sorted(counts.items())))


typer.run(main)
