"""Tables as CSV and LaTeX, in which a name that a user gave stays text."""

import re
from typing import Any

import pandas as pd

from reports.page.blocks import ResultTable
from reports.wording import number, printable

_MATHS = {
    "≤": r"\le", "≥": r"\ge", "−": "-", "±": r"\pm", "×": r"\times", "√": r"\surd", "∞": r"\infty",
    "λ": r"\lambda", "α": r"\alpha", "σ": r"\sigma", "Σ": r"\Sigma", "ε": r"\varepsilon",
    "ρ": r"\rho", "²": "^2", "<": "<", ">": ">", "|": "|",
}  # fmt: skip
_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    # After the \\ that ends a row, LaTeX would read [ and * as its options.
    | {"[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "–": "--", "…": r"\dots{}"}
    | {mark: f"${maths}$" for mark, maths in _MATHS.items()}
)


def cell(value: Any) -> str:
    """As a person reads it."""
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else number(value)


def numeric_columns(table: ResultTable) -> list[bool]:
    return [
        not any(isinstance(row[column], str | bool) for row in table.rows)
        for column in table.rows[0]
    ]


def to_csv(table: ResultTable) -> str:
    """Numbers keep their digits. Text that a spreadsheet would run as a formula gets a ' first."""

    def inert(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return "'" * bool(re.match(r"\s*[=+\-@]|[\t\r]", value)) + printable(value)

    rows = [{column: inert(value) for column, value in row.items()} for row in table.rows]
    return str(pd.DataFrame(rows, dtype=object).to_csv(index=False, lineterminator="\n"))


def to_latex(table: ResultTable) -> str:
    """A tabular for the booktabs package."""

    def escaped(value: Any) -> str:
        return re.sub(r"\b([VFW])\\_T\b", r"$\1_T$", cell(value).translate(_LATEX))

    rows = [
        {escaped(column): escaped(value) for column, value in row.items()} for row in table.rows
    ]
    alignment = "".join("r" if numeric else "l" for numeric in numeric_columns(table))
    return str(pd.DataFrame(rows).style.hide().to_latex(column_format=alignment, hrules=True))
