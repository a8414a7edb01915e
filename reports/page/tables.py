"""Tables as CSV and LaTeX, in which a name that a user gave stays text."""

import re
import string
import unicodedata
from typing import Any

import pandas as pd

from reports.page.blocks import ResultTable
from reports.wording import number, printable

# A column with a longer text is set as paragraphs.
_LONGEST_LINE = 50
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_MATHS = {
    "≤": r"\le", "≥": r"\ge", "−": "-", "±": r"\pm", "×": r"\times", "√": r"\surd", "∞": r"\infty",
    "·": r"\cdot", "∇": r"\nabla", "‖": r"\|", "→": r"\to", "µ": r"\mu", "′": "'", "<": "<",
    ">": ">", "|": "|", "⟨": r"\langle", "⟩": r"\rangle", "⌈": r"\lceil", "⌉": r"\rceil",
    "ℓ": r"\ell", "½": r"\frac12", "≲": r"\stackrel{<}{\sim}",
} | {
    letter: f"\\{name}"
    for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True)
}  # fmt: skip
_LATEX = (
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    # After the \\ that ends a row, LaTeX would read [ and * as its options.
    | {"[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "\t": " ", "–": "--", "…": r"\dots{}"}
    | {"`": r"\`{}", '"': r"\texttt{\char34}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}"}
    | {"æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"}
    | {mark: f"${maths}$" for mark, maths in _MATHS.items()}
)
# The combining marks that plain LaTeX can set, and its command for each.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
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


def _latex_letter(letter: str) -> str:
    """Of one character with its combining marks."""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if len(marks) == 1 and marks[0] in _ACCENTS and base in string.ascii_letters:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if base in _MATHS and (accent := {"\u0302": "hat", "\u0304": "bar"}.get("".join(marks))):
        return f"$\\{accent}{{{_MATHS[base]}}}$"
    if script := re.match("<(super|sub)>", unicodedata.decomposition(letter[0])):
        return f"\\text{script[1]}script{{{_latex_letter(unicodedata.normalize('NFKC', letter))}}}"
    plain = "".join(c if c.isascii() or c in _LATEX else f"<U+{ord(c):04X}>" for c in letter)
    return "".join(_LATEX.get(part, part) for part in plain)


def to_latex(table: ResultTable) -> str:
    """A tabular for the booktabs package, in ASCII so that every engine and font can set it."""

    def escaped(value: Any) -> str:
        letters = re.findall("(?s).[\u0300-\u036f]*", cell(value))
        text = "".join(map(_latex_letter, letters))
        return re.sub(r"\b([VFW])\\_T\b", r"$\1_T$", text)

    rows = [
        {escaped(column): escaped(value) for column, value in row.items()} for row in table.rows
    ]
    alignment = ""
    for column, numeric in zip(table.rows[0], numeric_columns(table), strict=True):
        long = any(len(cell(row[column])) > _LONGEST_LINE for row in table.rows)
        alignment += "r" if numeric else "p{5cm}" if long else "l"
    return str(pd.DataFrame(rows).style.hide().to_latex(column_format=alignment, hrules=True))
