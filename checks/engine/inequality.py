"""What a claim's function says about one case: an inequality, a precondition, or no decision."""

import functools
import itertools
import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from types import FrameType
from typing import Any, NamedTuple

import numpy as np


class Undecided(Exception):
    """Raised by a claim when the numbers cannot decide a case, as after a solver failure."""


class Rejected(Exception):
    """A case does not meet the claim's preconditions."""


class Mistake(TypeError):
    """A claim returned something that is not an inequality between real numbers."""


class Scalar(NamedTuple):
    """One scalar inequality: the terms of each side, and what `Inequality` was told of it."""

    left: tuple[Any, ...]
    right: tuple[Any, ...]
    error: Any
    trivial: Any


class Inequality:
    """The statement `lhs <= rhs`, entry by entry if the sides are arrays.

    `lhs` and `rhs` are real numbers or arrays of them.
    `trivial` is the bound that holds for free: a claim whose `rhs` never comes below it is
    vacuous. `error` is a certified uncertainty: a violation within it is not a refutation.
    """

    __slots__ = ("error", "left", "right", "trivial")

    def __init__(self, lhs: Any, rhs: Any, *, trivial: Any = None, error: Any = 0.0) -> None:
        self.left: tuple[Any, ...] = (lhs,)
        self.right: tuple[Any, ...] = (rhs,)
        self.trivial = trivial
        self.error = error

    @classmethod
    def of(
        cls,
        left_terms: Iterable[Any],
        right_terms: Iterable[Any],
        *,
        trivial: Any = None,
        error: Any = 0.0,
    ) -> "Inequality":
        """The sum of `left_terms` is at most the sum of `right_terms`.

        Rounding and tightness are judged by term. `trivial` and `error` are as for the class.
        """
        made = cls(0.0, 0.0, trivial=trivial, error=error)
        made.left = tuple(left_terms) or (0.0,)
        made.right = tuple(right_terms) or (0.0,)
        return made

    @property
    def lhs(self) -> Any:
        return sum(self.left[1:], self.left[0])

    @property
    def rhs(self) -> Any:
        return sum(self.right[1:], self.right[0])

    def rows(self) -> Iterator[Scalar]:
        """The scalar inequalities that this one stands for, once its arrays are broadcast."""
        parts = (*self.left, *self.right, self.error, self.trivial)
        columns = np.broadcast_arrays(*map(np.asarray, parts))
        for *terms, error, trivial in zip(*(c.ravel().tolist() for c in columns), strict=True):
            yield Scalar(
                tuple(terms[: len(self.left)]), tuple(terms[len(self.left) :]), error, trivial
            )

    def assumed(self) -> None:
        """Take it as a precondition."""
        # Python would compare two lists by their first entries that differ.
        lhs, rhs = (
            functools.reduce(operator.add, map(_as_array, side)) for side in (self.left, self.right)
        )
        assume(lhs <= rhs)

    def __bool__(self) -> bool:
        raise TypeError("An Inequality has no truth value: return it from a claim and verify that.")

    def __repr__(self) -> str:
        return f"Inequality({self.lhs!r}, {self.rhs!r})"


def _as_array(term: Any) -> Any:
    return np.asarray(term) if isinstance(term, list | tuple) else term


class Equality(list[Inequality]):
    """That `lhs` equals `rhs`, as two inequalities. `error` is as for `Inequality`."""

    def __init__(self, lhs: Any, rhs: Any, *, error: Any = 0.0) -> None:
        super().__init__([Inequality(lhs, rhs, error=error), Inequality(rhs, lhs, error=error)])


class Chain(list[Inequality]):
    """The statement that each of the `terms` is at most the next: a ≤ b ≤ c."""

    def __init__(self, *terms: Any) -> None:
        if len(terms) < 2:
            raise Mistake("a Chain takes two or more terms: write Chain(a, b, c) for a <= b <= c")
        super().__init__(itertools.starmap(Inequality, itertools.pairwise(terms)))


class Maybe:
    """A comparison that is true for some of the numbers under study and false for others."""

    def assumed(self) -> None:
        """Called in place of a truth test when the comparison is a precondition."""
        raise NotImplementedError


class Applied(Maybe):
    """A call of a claim from within another. It is made once its result is needed.

    So `because` can cite it, without taking on the preconditions that the call would assume.
    """

    def __init__(self, claim: Any, call: Callable[..., Any], arguments: Any, keywords: Any) -> None:
        self.claim, self.arguments, self.keywords, self.cited = claim, arguments, keywords, False
        self.result = functools.cache(functools.partial(call, *arguments, **keywords))
        CALLS.get().append(self)

    def assumed(self) -> None:
        ASSUMED.get({})[self.claim] = None
        assume(self.result())

    def __getattr__(self, name: str) -> Any:
        return getattr(self.result(), name)

    def __getitem__(self, key: Any) -> Any:
        return self.result()[key]

    def __len__(self) -> int:
        return len(self.result())

    def __add__(self, other: Any) -> Any:
        return self.result() + other

    def __radd__(self, other: Any) -> Any:
        return other + self.result()


CALLS: ContextVar[list[Applied]] = ContextVar("calls")
"""While a claim runs: its calls of other claims."""
ASSUMED: ContextVar[dict[Any, None]] = ContextVar("assumed")
"""While a claim is verified: the claims that it assumes."""


def with_claims(function: Callable[..., Any], keywords: dict[str, Any]) -> Any:
    """Run a claim's function, and make the calls of other claims that it has not cited."""
    calls: list[Applied] = []
    token = CALLS.set(calls)
    try:
        returned = function(**keywords)
        for call in calls:  # The list grows on the way.
            if not call.cited:
                call.result()
    finally:
        CALLS.reset(token)
    while isinstance(returned, Applied):
        returned = returned.result()
    return returned


WAIVER: ContextVar[Callable[[Any, FrameType], bool] | None] = ContextVar("waiver", default=None)
"""While equations are being solved: given a condition and its caller, whether it is dealt with."""


def assume(condition: Any) -> None:
    """State a precondition: a case that fails `condition`, in any entry, is discarded.

    It is a comparison, anything that a claim may return, or a list, tuple or generator of those.
    """
    if (waives := WAIVER.get()) is not None and waives(condition, sys._getframe(1)):
        return
    if isinstance(condition, Maybe | Inequality):
        condition.assumed()
    elif isinstance(condition, list | tuple | Iterator):
        for entry in condition:
            assume(entry)
    elif isinstance(condition, np.ndarray) and condition.dtype == object:
        for entry in condition.flat:
            assume(entry)
    elif not (condition.all() if isinstance(condition, np.ndarray) else condition):
        raise Rejected


def as_inequalities(returned: Any) -> list[Inequality]:
    """What a claim's function returned, as a flat list."""
    if isinstance(returned, Inequality):
        return [returned]
    if isinstance(returned, Applied):
        return as_inequalities(returned.result())
    if isinstance(returned, list | tuple):
        return [inequality for entry in returned for inequality in as_inequalities(entry)]
    advice = ": write Inequality(a, b) for a <= b" if np.asarray(returned).dtype == bool else ""
    raise Mistake(
        f"a claim returns an Inequality or a list of them, not {type(returned).__name__}{advice}"
    )
