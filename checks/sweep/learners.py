"""Cases that play a learner, which may be a user's own."""

from pathlib import Path
from typing import Any

from checks.sweep.cases import Case
from checks.sweep.sources import with_neighbours
from unigrad.common.user_files import names_a_file


def learner_case(function: str, arguments: dict[str, Any], method: str, *files: str) -> Case:
    """A case that plays `method` and reads `files`. A user's code may read anything else too."""
    if not names_a_file(method):
        return Case(function, arguments, files)
    file = Path(method.rpartition(":")[0]).resolve()
    sources = with_neighbours([file], file.parent)
    return Case(function, arguments, (*sources, *files), complete=False)
