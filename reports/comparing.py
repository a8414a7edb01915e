"""`compare`. What is slow to load waits until it is called, since every command imports this."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from reports.comparison import Comparison
from reports.progress import progress

if TYPE_CHECKING:
    from adversaries import Instance
    from unigrad import Domain
    from unigrad.losses import Losses


def compare(
    learners: Mapping[str, Any] | Iterable[str],
    family: "Callable[[Any, int], Losses | Instance]",
    sizes: Iterable[float],
    seeds: int | Iterable[int] = 5,
    *,
    domain: "Domain | None" = None,
    lipschitz: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
) -> Comparison:
    """The regret of each of the `learners` on `family(size, seed)`, for all `sizes` and `seeds`.

    A learner is a method's name, `file.py:factory` or a factory, and a mapping gives each a label.
    `seeds` is a list, or how many. `family` returns an `adversaries.Instance`, or losses, which are
    played on `domain`: by default the unit ball. Learners are told the losses' own constants, or
    `lipschitz` for G. `jobs` and `cluster` are as for `checks.sweep.run_cases`.

    >>> import numpy as np, unigrad
    >>> steady = lambda T, seed: unigrad.losses.Linear(np.ones((T, 1)))
    >>> compare(["ogd"], steady, sizes=[1], seeds=1, jobs=1).runs
    [OneRun(method='ogd', size=1, seed=0, regret=1.0)]
    """
    from checks.sweep import run_cases
    from reports.studies.contests import contests

    cases = contests(learners, family, sizes, seeds, domain=domain, lipschitz=lipschitz)
    with progress("Comparing", len(cases)) as step:
        # A user's learner may end its process, which must not be this one.
        rows = run_cases(cases, jobs=jobs, cluster=cluster, on_done=step, apart=jobs != 1)
    return Comparison.of(rows)
