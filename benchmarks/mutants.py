"""Plants each bug in a copy of the reference, and asks the paper's claims alone to catch it.

    python -m benchmarks.mutants [WORDS ...] [--jobs N]

A bug is caught when a claim that should hold is refuted at quick effort and seed 0. A claim that
merely crashes or becomes inconclusive does not count.
"""

import typer
from joblib import Parallel, delayed

from tests.corpus.mutants import catcher
from tests.corpus.planted import BUGS


def main(words: list[str] | None = typer.Argument(None), jobs: int = -1) -> None:  # noqa: B008
    bugs = [bug for bug in BUGS if not words or any(word in bug.name for word in words)]
    found = Parallel(jobs, prefer="threads", return_as="generator")(
        delayed(catcher)(b) for b in bugs
    )
    caught = 0
    for bug, name in zip(bugs, found, strict=True):
        caught += bool(name)
        print(f"{bug.name:56}{name or 'SURVIVED'}", flush=True)
    print(f"{caught} of {len(bugs)} caught")


if __name__ == "__main__":
    typer.run(main)
