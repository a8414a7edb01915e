"""A claim: a function that returns an inequality, its inputs' ranges, and what it is about."""

import functools
import inspect
import operator
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from checks.engine.attacks import Attack
from checks.engine.inequality import CALLS, Applied
from checks.engine.inputs.base import Input
from checks.engine.inputs.built import Built
from checks.engine.numbers.calls import version
from checks.engine.numbers.evaluation import current
from unigrad.common.neighbours import is_private


@dataclass(frozen=True)
class About:
    """What a reader should know of a claim, and what the engine cannot work out by itself.

    For reports: `statement` (by default the function's docstring), `latex`, `number` (as its source
    prints it: "Lemma 3"), `assumptions`, `kind`, `rests_on` (names of other claims) and `note`.

    `expected`: "holds" (which `proved` satisfies too), "proved", "refuted" or "vacuous".
    `examples`: JSON inputs to try first.
    `cases`: the most cases to evaluate, at quick and at full effort.
    `proof`: returns True once it has shown the whole range. The search can still overrule it.
    `exact`: takes a witness's JSON inputs, and says if exact arithmetic confirms the violation.
    `prove`: whether to try automatic proofs. By default they are tried unless `cases` is set.
    `method`: the user's learner, if one takes the place of the paper's.
    """

    statement: str = ""
    latex: str = ""
    number: str = ""
    assumptions: str = ""
    expected: str = "holds"
    kind: str = ""
    rests_on: tuple[str, ...] = ()
    note: str = ""
    examples: tuple[Mapping[str, Any], ...] = ()
    cases: tuple[int, int] | None = None
    proof: Callable[[], bool] | None = None
    exact: Callable[..., bool] | None = None
    prove: bool | None = None
    method: str = ""

    def __post_init__(self) -> None:
        if self.expected not in ("holds", "proved", "refuted", "vacuous"):
            raise ValueError(
                f"expected is 'holds', 'proved', 'refuted' or 'vacuous', not {self.expected!r}."
            )
        if self.cases is not None and not (
            isinstance(self.cases, tuple | list)
            and len(self.cases) == 2
            and all(isinstance(count, int) and count >= 1 for count in self.cases)
        ):
            raise ValueError(f"cases is two positive counts (quick, full), not {self.cases!r}.")
        if isinstance(self.examples, Mapping) or isinstance(self.rests_on, str):
            raise ValueError("examples and rests_on are tuples: put a comma after a single entry.")


class Claim:
    """An inequality to be verified. Calling it calls the `function` that it was made from.

    `name`, `about` and `inputs` are as for `claim`.
    """

    attack: Attack | None = None
    """The claim's own search, which takes the place of the engine's."""

    def __init__(
        self, name: str, function: Callable[..., Any], about: About, inputs: Mapping[str, Input]
    ) -> None:
        self.name = name
        self.function = function
        self.inputs = dict(inputs)
        self.space = Built(function, **inputs)
        plain = function
        while isinstance(plain, functools.partial):
            plain = plain.func
        self.package = (getattr(plain, "__module__", None) or "").partition(".")[0]
        self.__doc__ = inspect.getdoc(plain)
        self.about = replace(about, statement=about.statement or self.__doc__ or "")
        for example in about.examples:
            try:
                self.space.check(dict(example), {"seed": 0, "effort": "quick", "data": None})
            except ValueError as error:
                raise ValueError(f"An example of {name} is outside its range: {error}.") from None

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if CALLS.get(None) is None:
            return self.function(*args, **kwargs)
        function = self.function if current().kind is None else version(self.function)
        return Applied(self, function, args, kwargs)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """One at the top of a module is pickled as a function is, and any other by its parts."""
        module, name = (getattr(self.function, key, "") for key in ("__module__", "__qualname__"))
        if _named(module, name) is not self:
            return super().__reduce_ex__(protocol)
        return operator.call, (self._finder,)

    @functools.cached_property
    def _finder(self) -> Callable[[], "Claim"]:
        """A function that stands in for the claim, which has taken its own function's name.

        pickle stores its name. cloudpickle stores all of it, if it is in a script or a notebook.
        Both store all of it if it is in a loaded file, which no other process can import.
        """
        from joblib import wrap_non_picklable_objects

        module, name = self.function.__module__, self.function.__qualname__
        parts = self.name, self.function, self.about, self.inputs

        def find() -> Claim:
            found = _named(module, name)
            return found if isinstance(found, Claim) and found.name == parts[0] else Claim(*parts)

        if is_private(module):
            return wrap_non_picklable_objects(find, keep_wrapper=False)  # type: ignore[no-any-return]
        find.__module__, find.__qualname__ = module, f"{name}._finder"
        return find

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Claim {self.name}>"


def _named(module: str, name: str) -> Any:
    return getattr(sys.modules.get(module), name, None)


def claim(
    name: str, about: About | None = None, /, **inputs: Input
) -> Callable[[Callable[..., Any]], Claim]:
    """Make a function that returns an `Inequality` into a claim about all the given inputs.

    `name` selects the claim and names its witness. `about` describes it. `inputs` give the range of
    each argument of the function.

    >>> from checks import Inequality, Real, verify
    >>> @claim("square", x=Real(0, 2))
    ... def square(x):
    ...     return Inequality(x**2, x)
    >>> verify(square).witness
    {'x': 2.0}
    """
    if not isinstance(name, str) or not name.strip():
        raise ValueError('A claim needs a name: write @claim("my-lemma", x=Real(0, 1)).')
    if about is not None and not isinstance(about, About):
        raise ValueError(f"After the name comes an About, or inputs by keyword, not {about!r}.")
    return lambda function: Claim(name, function, about or About(), inputs)
