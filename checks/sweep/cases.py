"""A unit of work that any process can do: a function by name, and JSON arguments."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


class SweepError(ValueError):
    """The workers could not do the sweep. The cases that finished are stored."""


class Lost(Exception):
    """A case has no result, because it hung or ended its process.

    `deed` says which and where, `inputs` are those of the claim that was running, if they are
    known, and `remedy` is a sentence.
    """

    def __init__(self, deed: str, inputs: dict[str, Any] | None = None, remedy: str = "") -> None:
        super().__init__(deed, inputs, remedy)
        self.deed, self.inputs, self.remedy = deed, inputs, remedy


@dataclass(frozen=True)
class Case:
    """The call of `function` with the keyword `arguments`. It returns JSON.

    `function` is "module:name". `depends_on` lists the files and folders that it reads. Set
    `complete=False` if it may read others too: its stored result is then used only on request.
    """

    function: str
    arguments: Mapping[str, Any] = field(default_factory=dict)
    depends_on: tuple[str | os.PathLike[str], ...] = ()
    complete: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.function, str) or not re.fullmatch(r"[\w.]+:\w+", self.function):
            raise ValueError(f"A case's function is 'module:name', not {self.function!r}.")
        if self.function.startswith("__main__:"):
            raise ValueError(f"Workers cannot import {self.function}. Move it into a module.")
        if isinstance(self.depends_on, str | os.PathLike):
            raise ValueError("depends_on is a tuple of paths: put a comma after a single one.")
        text = as_json(dict(self.arguments), f"The arguments of {self.function}")
        object.__setattr__(self, "arguments", json.loads(text))
        object.__setattr__(self, "depends_on", tuple(map(os.path.abspath, self.depends_on)))

    def __str__(self) -> str:
        arguments = ", ".join(f"{name}={value!r:.60}" for name, value in self.arguments.items())
        return f"{self.function}({arguments})"


def as_json(value: Any, what: str) -> str:
    """Strict JSON, in which NumPy's arrays and scalars become lists and numbers."""

    def plain(other: Any) -> Any:
        if hasattr(other, "tolist"):
            return other.tolist()
        raise TypeError(f"it holds a {type(other).__name__}")

    try:
        return json.dumps(value, allow_nan=False, default=plain)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} cannot be written as JSON: {error}.") from None
