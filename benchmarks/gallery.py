"""How close `worst_case` comes to the sequences that show some learners' known weakness.

python -m benchmarks.gallery [NAME ...]
"""

import sys
import time

from tests.corpus.gallery import CASES

SEEDS = (0, 1, 2)


def main(names):
    print("case                held out    known  found / known by seed  most seconds      twin")
    for name in names or CASES:
        case, shares, seconds = CASES[name], [], []
        known = case.known_regret()
        for seed in SEEDS:
            start = time.process_time()
            shares.append(f"{case.search(seed=seed).regret / known:7.3f}")
            seconds.append(time.process_time() - start)
        print(
            f"{name:19} {'yes' if case.held_out else '':8} {known:8.1f} {''.join(shares)}  "
            f"{max(seconds):13.0f} {case.search(twin=True).regret:9.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
