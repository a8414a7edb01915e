"""Steps that a claim offers towards its own proof, and other claims that it cites."""

import inspect
import sys
from dataclasses import dataclass
from typing import Any

from checks.engine.inequality import Applied, Equality, Inequality, Mistake, as_inequalities
from checks.engine.inputs.arrays import Array
from checks.engine.inputs.built import Built
from checks.engine.inputs.scalars import Choice
from checks.engine.numbers.evaluation import Stopped, stop
from checks.engine.proofs.kernel.statements import Clause, Fact, Ranges, that
from checks.engine.proofs.kernel.terms import Formula, slot
from checks.engine.proofs.translation.indexed import Indexed, broadcast, general_sides, indexed
from checks.engine.proofs.translation.paths import PATH, Component, Event, Path, Root, Shape
from checks.engine.proofs.translation.recurrences import flattened


@dataclass(eq=False)
class Citation:
    """A `claim` at some arguments, for each position in the `ranges`, `unless` something holds.

    `values` has each argument's entry at the kernel's slots, and its shape. `states` has the entry
    and the number of axes of the states that were given for the claim's recurrences. `own` and
    `roots` are the caller's.
    """

    claim: Any
    ranges: Ranges
    unless: Clause
    batch: tuple[Formula, ...]
    values: dict[str, tuple[Formula, Shape]]
    choices: dict[str, Any]
    states: list[tuple[Formula, int]] | None
    own: list[Component]
    roots: list[Root]


def because(*steps: Any) -> None:
    """Offer `steps` to the proof of the calling claim. The search ignores them.

    A step is an `Inequality`, a call of another claim, or a list of those. The engine proves an
    inequality before it uses it, for every entry and by induction if need be, so a wrong one can
    only make the proof fail. Another claim's proof is reused, and its hypotheses are owed.

    >>> import numpy as np
    >>> from checks import Inequality, Reals, Size, claim, prove
    >>> @claim("squares", a=Reals(Size(1), 0, 1))
    ... def squares(a):
    ...     because(Inequality(a**2, a * np.max(a)))
    ...     return Inequality(a @ a, a.sum() * a.max())
    >>> print(prove(squares).verdict)
    proved
    """
    _offer(steps, PATH.get(), sys._getframe(1).f_lineno)


def _offer(step: Any, path: Path | None, line: int) -> None:
    if type(step) is Equality and len(step) == 2:
        _note(step[0], "==", path, line)
    elif isinstance(step, list | tuple):
        for each in step:
            _offer(each, path, line)
    elif isinstance(step, Applied):
        step.cited = True
        if path is not None:
            _cite(step, path, line)
    else:
        for inequality in as_inequalities(step):
            _note(inequality, ">=", path, line)


def _note(inequality: Inequality, relation: str, path: Path | None, line: int) -> None:
    if path is not None:
        for ranges, lhs, rhs in general_sides(inequality):
            over = [k for k, length in ranges if k in (rhs - lhs).free or length.sign < 2]
            path.note("step", Fact(rhs - lhs, relation), f"the step on line {line} holds", over)


def _cite(call: Applied, path: Path, line: int) -> None:
    claim, keywords = call.claim, dict(call.keywords)
    states = keywords.pop("states", None) if "states" not in claim.inputs else None
    try:
        bound = inspect.signature(claim.function).bind(*call.arguments, **keywords).arguments
    except TypeError as error:
        raise Mistake(f"the call of {claim.name} does not fit it: {error}") from None
    for name, parameter in inspect.signature(claim.function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            bound |= bound.pop(name, {})
    if any(isinstance(kind, Built) or n not in bound for n, kind in claim.inputs.items()) or set(
        bound
    ) - set(claim.inputs):
        # Its proof is about other arguments, so it is proved again at these.
        path.owing = True
        returned, path.owing = call.result(), False
        return _offer(returned, path, line)
    arrays: dict[str, tuple[Indexed, int, Shape]] = {}
    for name, kind in claim.inputs.items():
        if hasattr(given := bound[name], "code"):  # a set or a function
            arrays[name] = given.code, len(kind.axes) - 1, (given.size,)
        elif not isinstance(kind, Choice):
            arrays[name] = indexed(given), len(kind.axes) if isinstance(kind, Array) else 0, ()
    if any(x.ndim < count for x, count, _ in arrays.values()):
        stop(Stopped(f"an argument of {claim.name} has too few axes"))
    lengths = broadcast(
        (), *(x.symbolic_shape[: x.ndim - count] for x, count, _ in arrays.values())
    )
    batch = [path.index(length) for length in lengths]

    def entry(x: Indexed, count: int) -> Formula:
        outer = batch[len(batch) - (x.ndim - count) :] if x.ndim > count else []
        return x.at(*(k() for k in outer), *(slot(n)() for n in range(count)))

    values = {
        n: (entry(x, c), (*x.symbolic_shape[x.ndim - c :], *size))
        for n, (x, c, size) in arrays.items()
    }
    if states is not None:
        parts = map(indexed, flattened(states))
        states = [(x.at(*(slot(n)() for n in range(x.ndim))), x.ndim) for x in parts]
    choices = {n: bound[n] for n, kind in claim.inputs.items() if isinstance(kind, Choice)}
    own = [state for each in path.states for state in each]
    ranges = path.ranges([], batch)
    citation = Citation(
        claim,
        ranges,
        path.unless,
        tuple(k() for k in batch),
        values,
        choices,
        states,
        own,
        [*path.roots],
    )
    path.events.append(Event("cite", that(), f"line {line}", citation))
