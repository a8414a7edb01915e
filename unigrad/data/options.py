"""What the caller has said about a file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from unigrad.data.errors import DataError, advice, option, problem, require_table
from unigrad.limits import MemoryLimitError

Handle = str | int  # what an option calls a column: its name, or its number from 1


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_data`, and a check of the table's size before it is built.

    `vet` is given the numbers of rows and features, and raises ValueError if it cannot use them.
    """

    label: Handle | None = None
    classes: bool = True
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: bool | None = None
    index: bool | None = None
    drop: Handle | Iterable[Handle] | None = ()
    categories: str | None = None
    missing: str = "refuse"
    positive: str | float | None = None
    sheet: str | int | None = None
    totals: str | None = None
    or_targets: bool = False  # whether the caller would take regression targets as well
    vet: Callable[[int, int], None] | None = None

    @cached_property
    def dropped(self) -> tuple[Handle, ...]:
        """The columns in `drop`, which may also be a single one."""
        drop = () if self.drop is None else self.drop
        return tuple(drop) if isinstance(drop, Iterable) and not isinstance(drop, str) else (drop,)

    def dropping(self, *more: Handle) -> list[Handle]:
        """The value of `drop` that leaves out these as well."""
        return [*self.dropped, *more]

    def check(self, file: str) -> None:
        allowed = {
            "decimal": (",", ".", None),
            "categories": ("drop", "encode", None),
            "missing": ("refuse", "skip"),
            "totals": ("skip", "keep", None),
        }
        for name, values in allowed.items():
            if (given := getattr(self, name)) not in values:
                remedy = "Give " + " or ".join(advice(**{name: value}) for value in values[:2])
                raise problem(file, f"{name} cannot be {given!r}", remedy)
        if self.positive is not None and not self.classes:
            cause = "regression targets have no positive class"
            raise problem(file, cause, f"Leave out {option('positive')}")

    def refuse(self, file: str, kind: str, **lacks: str) -> None:
        """Refuse each option that is given, though a file of this kind `lacks` what it picks."""
        for name, what in lacks.items():
            if getattr(self, name) is not None:
                cause = f"it is {kind}, which has no {what} to choose"
                raise problem(file, cause, f"Leave out {option(name)}")

    def require_size(self, file: str, rows: int, features: int, remedy: str = "") -> None:
        """Refuse a table that is too large. `remedy` is a further way to make it smaller."""
        require_table(file, rows, features, remedy)
        if self.vet:
            try:
                self.vet(rows, features)
            except MemoryLimitError as error:
                raise DataError(f"{file}: {error} {remedy}".strip()) from None
