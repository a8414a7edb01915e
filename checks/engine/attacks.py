"""A search that a claim brings with it, for inputs too large for the engine's own."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol


class Attacked(NamedTuple):
    """The `cases` to judge, which are the worst of the many that were `screened`.

    `remark` is added to the message. A `failure` says why there can be no verdict.
    """

    cases: list[dict[str, Any]]
    screened: int = 0
    remark: str = ""
    failure: str = ""


class Attack(Protocol):
    """Such a claim plays a learner, so it is never run on exact numbers."""

    def run(self, settings: Mapping[str, Any]) -> Attacked: ...

    def is_estimate(self, values: dict[str, Any]) -> bool:
        """Whether the sides are means of random plays, with a confidence interval as the error."""

    def explain(self, values: dict[str, Any]) -> str:
        """A sentence on a case, whose numbers are too many to read."""
