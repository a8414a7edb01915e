"""How often a default `verify` call, and plain Hypothesis, catch a constant that is slightly off.

python -m benchmarks.inequalities [--group development|held-out] [--seed N] [--no-baseline]
"""

import argparse
import time

import numpy as np

from checks import verify
from tests.corpus.plain_hypothesis import plain_hypothesis
from tests.corpus.sharp_inequalities import DEVELOPMENT, HELD_OUT

MOVES = (1.001, 1.01)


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
