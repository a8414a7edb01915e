"""Telling what stops a proof in the user's code from a bug in ours."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from checks.engine.inequality import Mistake, Rejected
from checks.engine.numbers.calls import is_users_frame, watching
from checks.engine.numbers.evaluation import Stopped, current, stop
from checks.engine.proofs.kernel.terms import Refused

_ENGINE = Path(__file__).parents[2]


@contextmanager
def on_the_users_code() -> Iterator[None]:
    """Run a claim's function for a proof. What ends the run stops the proof, and names its line."""
    try:
        with watching():
            yield
    except Rejected:
        raise
    except Stopped as reason:
        reason.args = (f"{reason}{_line(reason)}",)
        raise
    except Exception as error:
        if current().stopped is None and _is_our_bug(error):
            raise
        what = f"{type(error).__name__}: {error}"
        stop(current().stopped or Stopped(f"on symbols it raises {what}{_line(error)}"))


def _is_our_bug(error: Exception) -> bool:
    """`numbers` passes the user's calls on to NumPy, so most of the errors there are NumPy's."""
    if isinstance(error, Mistake | Refused | RecursionError | MemoryError):
        return False
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    place = Path(frame.f_code.co_filename)
    if isinstance(error, AttributeError | NameError):
        return place.is_relative_to(_ENGINE)
    return place.is_relative_to(_ENGINE / "proofs")


def _line(error: BaseException) -> str:
    places = [
        f" ({Path(frame.f_code.co_filename.strip()).name}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if is_users_frame(frame)
    ]
    return places[-1] if places else ""
