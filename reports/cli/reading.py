"""The options that say how to read a data file, and the reading itself."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from reports.cli import terminal

if TYPE_CHECKING:
    from unigrad import Dataset

_LAYOUT = "Reading the file (worked out if left out)"
_CONTENT = "What to take from the file"


def _option(panel: str, help: str, metavar: str | None, *flags: str) -> Any:
    return Option(*flags, help=help, metavar=metavar, rich_help_panel=panel, show_default=False)


Label = Annotated[str | None, _option(_LAYOUT, "A name, or a number from 1.", "COLUMN")]
Encoding = Annotated[str | None, _option(_LAYOUT, "Such as cp1250.", "CODEC")]
Separator = Annotated[str | None, _option(_LAYOUT, "A character, tab or space.", "MARK")]
Decimal = Annotated[str | None, _option(_LAYOUT, "A point or a comma.", "MARK")]
Header = Annotated[
    bool | None, _option(_LAYOUT, "Whether a row names the columns.", None, "--header/--no-header")
]
Index = Annotated[
    bool | None,
    _option(_LAYOUT, "Drop the first column, or keep identifiers.", None, "--index/--no-index"),
]
Sheet = Annotated[
    str | None, _option(_LAYOUT, "Of a workbook: a name, or a number from 1.", "NAME")
]
Drop = Annotated[list[str] | None, _option(_CONTENT, "Leave a column out. Repeats.", "COLUMN")]
Categories = Annotated[
    str | None,
    _option(_CONTENT, "For all text columns. By default a few values are encoded.", "drop|encode"),
]
Missing = Annotated[
    str | None,
    _option(_CONTENT, "Refuse a missing value (default), or skip its row.", "refuse|skip"),
]
Totals = Annotated[str | None, _option(_CONTENT, "Rows of totals or means.", "skip|keep")]
Positive = Annotated[str | None, _option(_CONTENT, "Set this class against the rest.", "LABEL")]

_NAMES = (
    "label encoding separator decimal header index sheet drop categories missing totals positive"
)


def given(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's arguments that are for `read_data`, and were not left out."""
    return {name: arguments[name] for name in _NAMES.split() if arguments[name] not in (None, [])}


def read(
    source: str, options: dict[str, Any], *, regression: str = "", measured: bool = False
) -> "Dataset":
    """Read a data set, and print its notes.

    If `measured`, labels that are numbers are read as regression targets. `regression` is the
    option by which a user asks for that.
    """
    from unigrad.data.errors import WordTargetsError, for_command_line
    from unigrad.data.options import ReadOptions
    from unigrad.data.reading import read_source

    with for_command_line(regression):
        try:
            classes = not measured or "positive" in options
            dataset = read_source(source, ReadOptions(**options, classes=classes))
        except WordTargetsError:
            dataset = read_source(source, ReadOptions(**options, or_targets=True))
    for note in dataset.notes:
        terminal.remark(note)
    return dataset
