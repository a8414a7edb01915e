"""The door to `checks.rates.guarantees`, which is not imported until a learner is audited."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from checks.engine.result import Result

if TYPE_CHECKING:
    from checks.rates.curves import Player
    from unigrad import OnlineLearner


def audit(
    learner: "str | Player | Callable[..., OnlineLearner]",
    guarantees: Iterable[str] | None = None,
    *,
    seed: int = 0,
    effort: str = "quick",
) -> dict[str, Result]:
    """A verdict on each of the named `guarantees`, which by default are all six.

    `learner` is a method's name, `file.py:factory`, a `Player`, or a function that makes a learner.
    A function gets those of the keywords domain, horizon, lipschitz, smoothness and curvature that
    it accepts. `seed` turns the sequences, and `effort` "full" makes them four times as long.

    A guarantee is refuted by a family of sequences on which regret grows faster than its law. It
    holds if no family does, and the same families refute a control.
    """
    from checks.rates.guarantees import audited  # here, since it loads the compiler

    return audited(learner, guarantees, seed, effort)[0]
