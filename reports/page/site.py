"""Writes `index.html` with its figures and tables, from stored results alone."""

import functools
import re
import shlex
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from reports import statements, wording
from reports.page import pictures, tables
from reports.page.blocks import Figure, ResultTable, Section
from reports.results import FILE, locked, read_results
from reports.sections import sections_of
from unigrad.files import write_atomically

# One letter, then its index: V_T, x_{t−1}, V̄_T.
_SUBSCRIPT = re.compile(r"(?<![A-Za-z]{2})(?<=\S)_(?:\{([^{}<>]*)\}|([A-Za-z0-9]+))")


def write_site(folder: Path) -> list[Section]:
    """Nothing is written unless all of it could be drawn, and nothing is ever removed."""
    results = read_results(folder)
    sections, files = _drawn(results, folder)
    with locked(folder):
        if (latest := read_results(folder)) != results:  # Another command has added a part.
            sections, files = _drawn(latest, folder)
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            write_atomically(folder / name, content)
    return sections


def _drawn(results: dict[str, Any], folder: Path) -> tuple[list[Section], dict[str, str | bytes]]:
    try:
        sections = sections_of(results)
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise ValueError(
            f"Cannot make a page of {folder / FILE} ({type(error).__name__}: {error}). The file is "
            "kept. If a part of it is damaged, running that study again replaces only that part."
        ) from error
    try:
        return sections, _files(sections)
    except Exception as error:  # the libraries that draw have no common error
        again = shlex.join(["unigrad", "report", "--redraw", "--out", str(folder)])
        raise ValueError(
            f"Cannot draw the page ({type(error).__name__}: {error}). The results are safe in "
            f"{folder / FILE}. To draw them later, run: {again}"
        ) from error


def _files(sections: list[Section]) -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {}
    images = {}
    for block in (block for section in sections for block in section.blocks):
        if isinstance(block, ResultTable):
            files[f"{block.name}.csv"] = tables.to_csv(block)
            files[f"latex/{block.name}.tex"] = tables.to_latex(block)
        elif isinstance(block, Figure):
            svg, pdf = pictures.rendered(block, "svg", "pdf")
            files |= {f"figures/{block.name}.svg": svg, f"figures/{block.name}.pdf": pdf}
            images[block.name] = pictures.svg_address(svg)
    page = _templates().get_template("page.html").render(sections=sections, images=images)
    return files | {"index.html": wording.printable(page)}


def _with_subscripts(text: str) -> Markup:
    return Markup(_SUBSCRIPT.sub(r"<sub>\1\2</sub>", str(escape(text))))


def _with_quantities(text: str) -> Markup:
    """Only V_T, F_T and W_T, for text that may hold a user's name."""
    return Markup(re.sub(r"\b([VFW])_T\b", r"\1<sub>T</sub>", str(escape(text))))


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("reports.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "cell": tables.cell,
        "formula": pictures.formula_address,
        "inputs": wording.inputs,
        "kind": lambda block: type(block).__name__,
        "number": wording.number,
        "numeric_columns": tables.numeric_columns,
        "quantities": _with_quantities,
        "subscripts": _with_subscripts,
        "tally": statements.tally,
        "tightness": wording.tightness,
    }
    return templates
