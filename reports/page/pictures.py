"""Figures and formulas as image files, and as addresses that hold a whole image."""

import base64
import functools
import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.figure
import matplotlib.style

from reports.page.blocks import Figure
from reports.page.charts import STYLE

# No dates, so that the same results give the same files.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
    "png": {},
}


def rendered(figure: Figure, *formats: str) -> list[bytes]:
    files = []
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # of a name in another script
        drawn = figure.draw()
        for ending in formats:
            file = io.BytesIO()
            drawn.savefig(file, format=ending, dpi=170, metadata=_METADATA[ending])
            drawn.set_layout_engine("none")  # laying out takes most of the time, so do it once
            files.append(file.getvalue())
    return files


def as_html(draw: Callable[[], matplotlib.figure.Figure]) -> str:
    return f'<img src="{svg_address(*rendered(Figure("", "", draw), "svg"))}">'


def svg_address(svg: bytes) -> str:
    """As the source of an <img>, an SVG can neither run a script nor fetch anything."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


@functools.lru_cache(maxsize=256)
def formula_address(latex: str) -> str | None:
    """None if it is not a formula that ziamath can set; the page then shows its source."""
    try:
        import ziamath  # It looks for fonts in the user's home, and raises if there is none.

        return svg_address(ziamath.Latex(latex, size=17).svg().encode())
    except Exception:  # its parser has no common error, and the LaTeX may be a user's
        return None
