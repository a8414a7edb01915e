"""Tests the engine against itself, on generated claims whose truth is known.

    python -m benchmarks.known_truth [--claims 1000] [--seed 0] [--jobs N] [--no-source]

`--no-source` hides the functions' source from the engine, as when they are typed at a prompt.
"""

from collections import Counter

import numpy as np
import typer
from joblib import Parallel, delayed

from tests.corpus.known_truth import CONSTANTS, fault, tried


def main(claims: int = 1000, seed: int = 0, jobs: int = -1, source: bool = True) -> None:
    runs = Parallel(jobs, return_as="generator")(
        delayed(tried)(seed, i, source) for i in range(claims)
    )
    counts: Counter[tuple[float, str]] = Counter()
    wrong, seconds = 0, []
    for index, (plan, result, took) in enumerate(runs):
        counts[plan.constant, result.verdict] += 1
        seconds.append(took)
        problem = fault(plan, result)
        wrong += bool(problem)
        if (
            problem
            or result.verdict == "inconclusive"
            or (plan.constant > 1 and result.as_expected)
        ):
            print(index, problem or result.verdict, plan, result.message, flush=True)
    verdicts = ("proved", "holds", "refuted", "inconclusive")
    print("constant".ljust(10), *(verdict.rjust(12) for verdict in verdicts))
    for constant in dict.fromkeys(CONSTANTS):
        print(f"{constant:<10}", *(f"{counts[constant, verdict]:12}" for verdict in verdicts))
    print(f"{wrong} of {claims} are wrong.", end=" ")
    print(f"Processor seconds: median {np.median(seconds):.1f}, most {max(seconds):.0f}.")


if __name__ == "__main__":
    typer.run(main)
