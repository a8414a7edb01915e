"""The options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option


class Effort(StrEnum):
    QUICK = "quick"
    FULL = "full"


class Preset(StrEnum):
    THEORY = "theory"
    PRACTICAL = "practical"
    PRINTED = "printed"


_SWEEP = "Parallel work"

Json = Annotated[bool, Option("--json", help="Print one JSON object in place of tables.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same results.")]
Presets = Annotated[
    Preset,
    Option(
        help="The theorems' constants, or those tuned for data. printed is theory with Correct's "
        "losses as the paper prints them, not centred."
    ),
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Also write this part of the HTML report there.")
]
ClaimFiles = Annotated[
    list[Path] | None,
    Option("--file", metavar="CLAIMS.py", help="Your own claims, in place of the paper's."),
]
Witnesses = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        help="Where witnesses are kept: by default in --out, or else in .unigrad/witnesses.",
    ),
]
Jobs = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Processes; by default one a core.", rich_help_panel=_SWEEP),
]
Cluster = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="A Dask scheduler that you trust.", rich_help_panel=_SWEEP),
]
Fresh = Annotated[
    bool, Option("--fresh", help="Ignore stored results, and run again.", rich_help_panel=_SWEEP)
]
Resume = Annotated[
    bool,
    Option(
        "--resume",
        help="Use stored results of your own code too, if you know that nothing it reads changed.",
        rich_help_panel=_SWEEP,
    ),
]


def recalling(fresh: bool, resume: bool) -> bool | None:
    """The `resume` argument of a sweep."""
    if fresh and resume:
        raise ValueError("--fresh ignores stored results and --resume uses them. Give one of them.")
    return False if fresh else True if resume else None
