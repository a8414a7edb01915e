"""What a section is made of. All text is plain: each format escapes it in its own way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import matplotlib.figure

YES, NO, PARTLY, UNDECIDED = "yes", "no", "partly", "undecided"


class Answer(NamedTuple):
    """A claim of the paper, the test that it is put to, and how that came out."""

    claim: str
    criterion: str
    measured: str
    outcome: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class ResultTable:
    """`rows` map column names to numbers or text. A `folded` table opens on a click."""

    name: str
    caption: str
    rows: list[dict[str, Any]]
    folded: bool = False
    in_summary: bool = False


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    draw: Callable[[], matplotlib.figure.Figure]
    in_summary: bool = False


@dataclass(frozen=True)
class Claims:
    """Claims in full. With a `lead`, the others fold away under it."""

    title: str
    claims: list[dict[str, Any]]
    lead: dict[str, Any] | None = None
    folded: bool = False


Block = Heading | Paragraph | ResultTable | Figure | Claims


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: list[Block]
    findings: list[Answer] = field(default_factory=list)
    headline: str = ""


def overall(passed: list[bool | None]) -> str:
    """The outcome of a claim about several things. None stands for one that is undecided."""
    if False in passed:
        return PARTLY if True in passed else NO
    return UNDECIDED if None in passed else YES
