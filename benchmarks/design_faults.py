"""Plants faults of design, in which every update rule stays right, and asks the theorems' claims.

    python -m benchmarks.design_faults [WORDS ...] [--jobs N]

A fault is caught when a rate or bound claim of its theorem, in its class, is refuted at quick
effort and seed 0. One without a class is harmless, for the reason that it gives. Two faults are
tried in a second class as well.
"""

import typer
from joblib import Parallel, delayed

from tests.corpus.design_faults import FAULTS, caught_by


def main(words: list[str] | None = typer.Argument(None), jobs: int = -1) -> None:  # noqa: B008
    places = [i for i, f in enumerate(FAULTS) if not words or any(w in f.name for w in words)]
    found = Parallel(jobs, return_as="generator")(delayed(caught_by)(i) for i in places)
    for place, name in zip(places, found, strict=True):
        fault = FAULTS[place]
        passed = f"harmless: {fault.why_harmless}" if fault.kind is None else "SURVIVED"
        print(f"{fault.name:44}{name or passed}", flush=True)


if __name__ == "__main__":
    typer.run(main)
