"""`unigrad list`."""

import os
from enum import StrEnum
from typing import Annotated, Any

from typer import Argument

from reports import statements
from reports.cli import options, terminal
from reports.studies import STUDIES

Json = dict[str, Any]


class Topic(StrEnum):
    METHODS = "methods"
    LOSSES = "losses"
    DATA = "data"
    STUDIES = "studies"
    CLAIMS = "claims"


def listing(
    topic: Annotated[
        Topic | None, Argument(help="Only this. `claims` gives a line for every claim.")
    ] = None,
    files: options.ClaimFiles = None,
    as_json: options.Json = False,
) -> None:
    """Show the methods, losses, data sets, studies and claims."""
    finders = {
        "methods": _methods,
        "losses": _losses,
        "data": _data,
        "studies": lambda: [{"name": name, "about": about} for name, about in STUDIES.items()],
    }
    with terminal.guarded():
        found = {name: find() for name, find in finders.items() if topic in (None, name)}
        if topic in (None, Topic.CLAIMS):
            from checks.sweep import find_claims
            from reports.studies.verdicts import about

            found["claims"] = [about(claim) for claim in find_claims(files=files or [])]
    if as_json:
        terminal.print_json(found)
        return
    for name, rows in found.items():
        if name != "claims":
            headers = [name.capitalize(), *(key.capitalize() for key in list(rows[0])[1:])]
            terminal.table(headers, [list(row.values()) for row in rows])
            terminal.say()
        elif topic or files:
            lines = [[row["name"], row["expected"], row["statement"]] for row in rows]
            terminal.table(["Claims", "Expected", "Statement"], lines)
        else:
            lines = [
                [group.label, group.title, len(group.parts) + bool(group.printed)]
                for group in statements.grouped(rows)
            ]
            terminal.table(["Claims", "In the paper", ">Checks"], lines)
            terminal.say("\nFor every claim with its statement: unigrad list claims")


def _methods() -> list[Json]:
    from unigrad import METHODS
    from unigrad.methods.presets import presets_of

    return [
        {
            "name": name,
            "about": method.description,
            "gradients": "one" if method.one_gradient else "many",
            "presets": ", ".join(presets_of(name)),
        }
        for name, method in METHODS.items()
    ]


def _losses() -> list[Json]:
    import numpy as np

    from unigrad.experiments import LOSSES, on_data

    problems = [on_data(np.ones((1, 1)), np.ones(1), loss) for loss in LOSSES]
    return [
        {
            "name": problem.loss,
            "specialist": problem.specialist,
            "assumptions": "met" if problem.smooth else "outside: not smooth",
        }
        for problem in problems
    ]


def _data() -> list[Json]:
    from unigrad.data import BUNDLED, paper_files
    from unigrad.data.paper import PAPER_NAMES

    folder = os.environ.get("UNIGRAD_DATA", "")
    present = paper_files(folder) if os.path.isdir(folder) else {}
    absent = "download from the LIBSVM data page, and set UNIGRAD_DATA"
    return [{"name": name, "source": "comes with scikit-learn"} for name in BUNDLED] + [
        {"name": name, "source": "in UNIGRAD_DATA" if name in present else absent}
        for name in PAPER_NAMES
    ]
