"""What a search does with warnings, and with the other state that belongs to the whole process."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

# Warning filters and the precision of balls belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()
# Many solvers warn with a plain UserWarning or RuntimeWarning, so the text counts too.
_OF_A_SOLVER = re.compile(
    r"^(Integration|ODEint|Optimize|LinAlg|Accuracy|(Matrix)?Rank)Warning|converge|inaccura|solver"
    r"|progress|toleran|iteration|singular|precision|infeasib|maxfev|no further improvement",
    re.IGNORECASE,
)
_OF_THE_CODE = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)


class _Heard(threading.local):
    def __init__(self) -> None:
        self.warnings: list[str] = []


HEARD = _Heard()
"""The warnings of solvers in this thread, since its list was last cleared."""


@contextmanager
def quietly() -> Iterator[None]:
    """Extreme cases make NumPy and the optimisers warn. Nothing is shown, and solvers are `HEARD`.

    One thread at a time is inside.
    """
    with _ONE_AT_A_TIME, np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = _hear
        yield


def _hear(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    text = f"{category.__name__}: {' '.join(str(message).split())}"
    if _OF_A_SOLVER.search(text) and not issubclass(category, _OF_THE_CODE):
        HEARD.warnings.append(text.partition(". ")[0].removesuffix("."))
