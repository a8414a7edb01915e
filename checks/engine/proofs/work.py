"""The limit on a prover's work."""

from collections.abc import Iterator
from contextlib import contextmanager

from checks.engine.numbers.evaluation import Evaluation, running, spend
from checks.engine.proofs.kernel.terms import SCRATCH, Scratch


@contextmanager
def counted(run: Evaluation) -> Iterator[Evaluation]:
    """The kernel's products are charged to `run` too, or clearing denominators might never end."""
    token = SCRATCH.set(Scratch(spend, {}))
    try:
        with running(run, 128):
            yield run
    finally:
        SCRATCH.reset(token)
