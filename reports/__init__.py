"""What a person sees: the command line, studies, figures and the HTML page."""

import pathlib
import pkgutil

from reports.comparing import compare
from reports.comparison import Comparison

__all__ = ["Comparison", "compare"]

# This package would hide a user's bare folder reports/, so its modules join ours. `bare_folders` is
# not imported for that: until the command has sorted sys.path, `unigrad` may be a user's namesake.
__path__ += [
    folder
    for folder in pkgutil.extend_path(list[str](), __name__)
    if not pathlib.Path(folder, "__init__.py").exists()
]
