"""Tells a user's files from ours and from libraries, and finds the user's line in a stack."""

import functools
import site
import sysconfig
from collections.abc import Iterable
from pathlib import Path
from types import FrameType

PACKAGES = ("unigrad", "adversaries", "checks", "reports")
_ROOT = Path(__file__).resolve().parents[2]


@functools.cache
def is_library(file: str) -> bool:
    """Whether a file belongs to Python or to an installed package."""
    homes = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return "site-packages" in Path(file).parts or any(map(Path(file).is_relative_to, homes))


def names_a_file(method: str) -> bool:
    """Whether a learner is given as file.py:factory."""
    return method.rpartition(":")[0].endswith(".py")


def place_in(stack: Iterable[tuple[FrameType, int]]) -> str:
    """The user's innermost line in a stack that starts outermost, as "mine.py, line 3", or "".

    If the user's code is an installed package, it is the first line that is not ours.
    """
    return place_among((frame.f_code.co_filename, line) for frame, line in stack)


def place_among(lines: Iterable[tuple[str, int]]) -> str:
    """`place_in`, for the names of files in place of frames."""
    theirs = [(file, line) for file, line in lines if not is_ours(file)]
    own = [(file, line) for file, line in theirs if file[:1] != "<" and not is_library(file)]
    return next((f"{Path(file).name}, line {line}" for file, line in own[::-1] + theirs), "")


@functools.cache
def is_ours(file: str) -> bool:
    return any(Path(file).resolve().is_relative_to(_ROOT / package) for package in PACKAGES)
