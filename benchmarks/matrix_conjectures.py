"""Whether `verify` refutes false matrix inequalities that are equalities in trivial cases.

Those cases draw a search to a tightness of 1, away from the violations.

python -m benchmarks.matrix_conjectures [--group development|held-out] [--seeds N] [--no-escape]
"""

import argparse
import time

from checks import verify
from checks.engine.search import optimise
from tests.corpus.matrix_conjectures import DEVELOPMENT, HELD_OUT


def main() -> None:
    groups = {"development": DEVELOPMENT, "held-out": HELD_OUT}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--group", choices=groups)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-escape", action="store_true", help="never climb away from ties")
    options = parser.parse_args()
    if options.no_escape:
        optimise.TIE = 0.0
    for group in [options.group] if options.group else groups:
        refuted = 0
        for name, conjecture in groups[group].items():
            start = time.process_time()
            results = [verify(conjecture, seed=seed) for seed in range(options.seeds)]
            refuted += sum(result.verdict == "refuted" for result in results)
            shown = (f"{result.verdict} after {result.cases}" for result in results)
            print(f"{name:34} {time.process_time() - start:5.1f} s ", *shown, sep="  ", flush=True)
        print(f"{group}: {refuted} of {len(groups[group]) * options.seeds} runs refute\n")


if __name__ == "__main__":
    main()
