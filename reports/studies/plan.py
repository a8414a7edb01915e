"""What a report is to measure: its seed, its data, and the sizes that its effort affords."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from checks.audits.guarantees import GUARANTEES
from checks.rates import DIALS
from checks.sweep import Case
from reports.studies.playing import checkpoints
from unigrad.data import paper_files

Json = dict[str, Any]

STAND_INS = ("breast-cancer", "wine", "iris")


def _powers(first: int, last: int, step: int = 1) -> tuple[int, ...]:
    return tuple(2**k for k in range(first, last + 1, step))


@dataclass(frozen=True)
class Sizes:
    every_method: bool  # or only those that the paper's tables and experiments need
    horizons: tuple[int, ...]
    sweep_rounds: int  # of the sweeps in the curvature and the dimension
    dimensions: tuple[int, ...]
    data_rounds: int
    runs: int
    game_horizons: tuple[int, ...]
    audited: tuple[str, ...] = ("ogd",)
    guarantees: tuple[str, ...] = ("convex/rounds",)
    lull_doublings: tuple[int, ...] = (8, 10)  # of the horizon, in the counterexample to Correct
    scaled: tuple[str, ...] = ("bregman++",)  # the players whose laws are measured
    quantities: tuple[str, ...] = ("variation",)


_FEW = ("ogd", "oogd", "metagrad", "maler", "bregman++")
_MANY = (
    *("ogd", "oogd", "ogd-sc", "oogd-sc", "ons", "oons", "metagrad", "maler", "minimax", "usc"),
    *("bregman++", "anytime", "correct++ (small)", "correct++ (centred)"),
)
_ONE_GRADIENT = (
    *("bregman++", "bregman++ (practical)", "correct++ (small)", "correct++ (centred)"),
    *("metagrad", "maler"),
)
_OTHERS = ("bregman", "anytime", "correct (small)", "correct (centred)", "usc")
SIZES = {
    "quick": Sizes(
        every_method=False,
        horizons=_powers(2, 12, 2),
        sweep_rounds=256,
        dimensions=_powers(0, 4),
        data_rounds=1000,
        runs=3,
        game_horizons=_powers(5, 9),
        audited=_FEW,
        guarantees=tuple(GUARANTEES),
        lull_doublings=tuple(range(16, 25, 2)),
        scaled=_ONE_GRADIENT,
        quantities=tuple(DIALS),
    ),
    "full": Sizes(
        every_method=True,
        horizons=_powers(7, 17),
        sweep_rounds=2**14,
        dimensions=_powers(0, 6),
        data_rounds=10_000,
        runs=5,
        game_horizons=_powers(4, 14),
        audited=_MANY,
        guarantees=tuple(GUARANTEES),
        lull_doublings=tuple(range(16, 35, 2)),
        scaled=(*_ONE_GRADIENT, *_OTHERS),
        quantities=tuple(DIALS),
    ),
}


@dataclass(frozen=True)
class Plan:
    """`data` maps a data set's name to its file, or to its name if it is bundled.

    `learners` are methods or file.py:factory, which join the scaling study and the experiments on
    data. The laws of the scaling study are claims, and are judged at `verdict_effort`.
    """

    sizes: Sizes
    seed: int = 0
    data: dict[str, str] = field(default_factory=lambda: {name: name for name in STAND_INS})
    learners: tuple[str, ...] = ()
    verdict_effort: str = "quick"

    @property
    def seeds(self) -> list[int]:
        """One for each of the independent runs."""
        return [self.seed + run for run in range(self.sizes.runs)]

    @property
    def checkpoints(self) -> list[int]:
        """The rounds at which the curves of those runs are kept."""
        return checkpoints(self.sizes.data_rounds, 20)


def data_in(folder: Path) -> dict[str, str]:
    found = paper_files(folder)
    if not found:
        raise ValueError(
            f"{folder} holds none of svmguide1, ijcnn1 and skin_nonskin. Download them from the "
            "LIBSVM data page, or leave out --data. For a file of your own, use unigrad run --out."
        )
    return {name: str(path.resolve()) for name, path in found.items()}


def case(function: Callable[..., Any], **arguments: Any) -> Case:
    """The call of a measuring function. It depends on its `source`, if that is a file."""
    files = files_of(arguments.get("source") or "")
    return Case(f"{function.__module__}:{function.__name__}", arguments, files)


def files_of(source: str) -> tuple[str, ...]:
    return (source,) if os.path.isabs(source) else ()
