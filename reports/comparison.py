"""The regrets of some learners at some sizes, as a frame, a figure and a table."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from reports.wording import number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from reports.page.blocks import ResultTable


class OneRun(NamedTuple):
    method: str
    size: float
    seed: int
    regret: float


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns. Each of its `runs` has a method, a size, a seed and a regret."""

    runs: list[OneRun]

    @classmethod
    def of(cls, rows: Iterable[dict[str, Any]]) -> "Comparison":
        """From `rows` that each have a size, a seed, and the regrets of all methods there."""
        return cls(
            [
                OneRun(method, row["size"], row["seed"], regret)
                for row in rows
                for method, regret in row["regrets"].items()
            ]
        )

    def to_frame(self) -> "pd.DataFrame":
        """A row for each run."""
        import pandas as pd

        return pd.DataFrame(self.runs)

    def summary(self) -> "pd.DataFrame":
        """By method and size: the mean regret, and the margin of its 95% interval over the seeds.

        With one seed there is no interval, and the margin is NaN.
        """
        from unigrad.common import student

        def margin(regrets: Any) -> float:
            return student.margin(regrets, 0.025) if len(regrets) > 1 else math.nan

        groups = self.to_frame().groupby(["method", "size"], sort=False)["regret"]
        return groups.agg(mean="mean", margin=margin).reset_index()

    def plot(self, xlabel: str = "size", axes: "Axes | None" = None) -> "Figure":
        """The means with their intervals, over `xlabel`. It draws on `axes`, if they are given."""
        import matplotlib.style

        from reports.page import charts

        with matplotlib.style.context(charts.STYLE):
            beside: Any = {} if axes else {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
            axes = axes or charts.panels(1, 1, 2.8, width=5.2)[1][0, 0]
            charts.mean_curves(axes, self.summary())
            axes.set(xlabel=xlabel, ylabel="regret")
            axes.legend(**beside)
        return axes.get_figure(root=True)  # type: ignore[return-value]

    def to_latex(self, path: str | os.PathLike[str] | None = None) -> str:
        """A `tabular` for booktabs, with a row for each method. It is also written to `path`."""
        from pathlib import Path

        from reports.page.tables import to_latex
        from unigrad.files import write_atomically

        text = to_latex(self._table())
        if path is not None:
            write_atomically(Path(path), text)
        return text

    def _table(self) -> "ResultTable":
        from reports.page.blocks import ResultTable

        rows: dict[str, dict[str, str]] = {}
        for method, size, mean, margin in self.summary().itertuples(index=False):
            cell = number(mean, 4)
            if margin > 1e-4 * max(abs(mean), 1):  # The margin's two digits set the precision.
                places = max(0, 1 - math.floor(math.log10(margin)))
                cell = f"{mean:,.{places}f} ± {margin:,.{places}f}"
            elif not math.isnan(margin):
                cell += f" ± {number(margin, 2)}"
            row = rows.setdefault(method, {"Method": method})
            row[f"{size:,.12g}"] = cell.replace("-", "−")
        return ResultTable("comparison", "", list(rows.values()))

    def _cells(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self._table().rows)

    def __str__(self) -> str:
        return str(self._cells().to_string(index=False))

    def _repr_html_(self) -> str:
        from reports.page import pictures

        return str(self._cells().to_html(index=False)) + pictures.as_html(self.plot)
