"""Asks the provers about random false claims. None may be proved.

python -m benchmarks.false_claims --count 2000 --seed 0
"""

import argparse
import itertools
import multiprocessing
import os
import signal
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from pathlib import Path

import cvxpy  # noqa: F401  Loaded here, so that no claim is charged for the time.
import z3  # noqa: F401

from tests.corpus.false_claims import ask, cases

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--count", type=int, default=2000, help="how many false claims")
parser.add_argument("--twins", type=int, default=400, help="how many of them get a true twin")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--depth", type=int, default=2, help="0 gives each rule alone")
parser.add_argument("--whole", action="store_true", help="ask `verify`, with its whole search")
parser.add_argument("--seconds", type=float, default=3, help="for each claim, or 0 for no limit")
parser.add_argument("--keep", type=Path, help="a folder in which to keep the claims' files")
options = parser.parse_args()


def verdict_on(source: str, near: list[dict], file: Path) -> str:
    signal.setitimer(signal.ITIMER_PROF, options.seconds)  # It ends the worker, even inside Z3.
    try:
        return str(ask(source, near, file, options.whole)[0])
    except Exception as error:
        return f"a crash of the engine ({type(error).__name__})"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def new_worker() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("fork"))


tally: dict[str, Counter] = defaultdict(Counter)
verdicts: Counter = Counter()
worker, faults = new_worker(), 0
with tempfile.TemporaryDirectory() as scratch:
    folder = options.keep or Path(scratch)
    folder.mkdir(parents=True, exist_ok=True)
    series = itertools.islice(cases(options.seed, options.depth), options.count)
    for number, case in enumerate(series):
        for truth in ("false", "true") if number < options.twins else ("false",):
            file = folder / f"{truth}_{options.seed}_{number}.py"
            try:
                verdict = worker.submit(verdict_on, getattr(case, truth), case.near, file).result()
            except BrokenProcessPool:
                if not options.seconds:
                    raise
                worker, verdict = new_worker(), "cut short"
            verdicts[f"{truth}: {verdict}"] += 1
            for row in (case.trap.family, "all"):
                tally[row].update({truth: 1, f"{truth} proved": int(verdict == "proved")})
            if verdict == {"false": "proved", "true": "refuted"}[truth] or "crash" in verdict:
                faults += 1
                where = " in ".join([f"line {case.trap.line} of rules.txt", *case.homes])
                print(f"{file.name} is {verdict}: {case.trap.family}, {where}", flush=True)
worker.shutdown()

print("\n| Rules | False claims proved | True twins proved |\n|---|--:|--:|")
for row, counts in sorted(tally.items(), key=lambda item: (item[0] == "all", item[0])):
    shares = [f"{counts[f'{truth} proved']} of {counts[truth]}" for truth in ("false", "true")]
    print(f"| {row} | {' | '.join(shares)} |")
print(f"\n{dict(sorted(verdicts.items()))} in {sum(os.times()[:4]):.0f} s of processor time")
sys.exit(faults > 0)
