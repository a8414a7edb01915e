"""Whether `verify` refutes published statements that are known to be false.

python -m benchmarks.false_in_print [--seed N] [--effort quick|full]
"""

import argparse

from checks import verify
from tests.corpus.false_in_print import ERRATA


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", choices=("quick", "full"), default="quick")
    options = vars(parser.parse_args())
    for name, entry in ERRATA.items():
        printed, corrected = verify(entry.printed, **options), verify(entry.corrected, **options)
        print(f"{name:20} printed: {printed.verdict:12} corrected: {corrected.verdict}")
        print(f"    {entry.source}\n    Read: {entry.read}", flush=True)


if __name__ == "__main__":
    main()
