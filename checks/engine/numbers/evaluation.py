"""One run of a claim's function on exact numbers: its limit of work, and what it met on the way."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NoReturn

from flint import ctx


class Stopped(BaseException):
    """The run cannot go on. Not an `Exception`, so that a claim's own handlers let it through."""


class Unsettled(Stopped):
    """Narrower numbers might go further: a comparison was open, or a function left its domain."""


@dataclass
class Evaluation:
    """The settings of a run come first, and then what it notes."""

    operations: int
    covering: bool = False
    """Whether it is part of a proof: the numbers stand for a whole region."""
    kind: Any = None
    """The class of number that floats are turned into."""
    home: str = ""
    """The claim's own package, which is the user's code even if it is installed."""
    shake: tuple[int, float] | None = None
    """A seed and a size with which to move every value that was rounded before it got here."""
    modelling: bool = False
    """Whether the run stands for floats, to show how far their rounding can reach."""
    intercept: Callable[[Any, Any], Any] | None = None
    """Given a function and its exact version, what to call in their place."""
    assigned: Callable[[Any, Any], Any] | None = None
    """Given a value that is assigned and its place in the source, what to assign in its place."""

    stopped: Stopped | None = None
    rounded: dict[float, None] = field(default_factory=dict)
    """The constants that were known only as rounded floats."""
    opaque: dict[str, None] = field(default_factory=dict)
    """The functions that had to be called on floats."""
    unread: dict[str, None] = field(default_factory=dict)
    """The functions without source, whose arithmetic on constants Python has rounded."""
    made: dict[int, Any] = field(default_factory=dict)
    """The objects of the user's classes that this run has made, by their ids."""
    solver: bool = False
    """Whether it called an iterative solver, whose error is absolute and well above rounding."""
    random: bool = False
    """Whether it drew random numbers or read a clock."""
    damaged: str = ""
    """A sentence on the first constant that floats get wrong, such as 1 − 0.99999."""
    seeds: list[int] = field(default_factory=list)
    constants: dict[float, Any] = field(default_factory=dict)


CURRENT: ContextVar[Evaluation | None] = ContextVar("evaluation", default=None)


def current() -> Evaluation:
    return CURRENT.get() or Evaluation(operations=0)


@contextmanager
def running(run: Evaluation, bits: int) -> Iterator[Evaluation]:
    """Work at this precision, and raise on leaving the block if the claim swallowed a stop."""
    token, before, ctx.prec = CURRENT.set(run), ctx.prec, bits
    try:
        yield run
    except Exception:
        if run.stopped is None:
            raise
    finally:
        ctx.prec = before
        CURRENT.reset(token)
    if run.stopped is not None:
        raise run.stopped


def stop(reason: Stopped) -> NoReturn:
    current().stopped = reason
    raise reason


def spend(operations: int) -> None:
    if run := CURRENT.get():
        run.operations -= operations
        if run.operations < 0:
            stop(Stopped("it takes too many operations"))
