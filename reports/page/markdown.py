"""The summary in Markdown: the findings, with the main tables and figures."""

import re
from collections.abc import Iterator
from pathlib import Path

from reports.page import pictures, tables
from reports.page.blocks import Figure, Paragraph, ResultTable, Section
from reports.results import require_writable
from unigrad.files import write_atomically

FILE = "README.md"
MARK = "<!-- Written by `unigrad report --summary`, which replaces this file. -->"


def claim_summary_folder(folder: Path) -> None:
    require_writable(folder)
    path = folder / FILE
    if path.exists() and not path.read_bytes().startswith(MARK.encode()):
        raise ValueError(f"{path} is not ours, and would be replaced. Choose another folder.")


def write_summary(folder: Path, sections: list[Section]) -> None:
    parts = [MARK, "# UniGrad, checked and measured"]
    for section in sections:
        shown = [
            block
            for block in section.blocks
            if section.name == "summary"
            or (isinstance(block, ResultTable | Figure) and block.in_summary)
        ]
        parts += [f"## {section.title}"] if shown else []
        for block in shown:
            if isinstance(block, Paragraph):
                parts.append(_text(block.text))
            elif isinstance(block, ResultTable):
                parts += [_text(block.caption), "\n".join(_table(block))]
            elif isinstance(block, Figure):
                write_atomically(folder / f"{block.name}.png", *pictures.rendered(block, "png"))
                parts += [f"![{block.name}]({block.name}.png)", _text(block.caption)]
    write_atomically(folder / FILE, "\n\n".join(parts) + "\n")


def _text(text: str) -> str:
    """An underscore inside a word is no emphasis, so V_T stays readable in the source."""
    return re.sub(r"([\\`*\[\]<>|&$~]|\b_|_\b)", r"\\\1", text).replace("\n", "<br>")


def _table(table: ResultTable) -> Iterator[str]:
    yield f"| {' | '.join(map(_text, table.rows[0]))} |"
    yield f"|{'|'.join('--:' if right else '---' for right in tables.numeric_columns(table))}|"
    for row in table.rows:
        yield f"| {' | '.join(_text(tables.cell(value)) for value in row.values())} |"
