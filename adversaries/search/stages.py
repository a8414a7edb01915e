"""The order in which the search tries things, and how many evaluations each stage gets.

A short signal starts from opponents, shapes and orbits, and then every entry is optimised. A long
one is searched as a program: a few phases, with a wave each. Most of its evaluations are
rehearsals, which play the same learner at a shorter horizon and are judged by the regret, so a
user's score sees only whole plays. What is left goes to reshaping the best signal.
"""

import bisect

import numpy as np
from numpy.random import Generator

from adversaries.arena import EXPERTS, Arena
from adversaries.search.objective import Candidate, Objective, distinct
from adversaries.search.optimisers import hop
from adversaries.search.orbits import orbit
from adversaries.search.programs.race import Race
from adversaries.search.refine import MOST_ENTRIES, refine
from adversaries.search.reshape import reshape
from adversaries.search.starts import has_many_directions, starts
from unigrad import OnlineLearner
from unigrad.learner import is_compiled

DEFAULT_ROUNDS = 2_000_000  # that a default search plays in all, with a cheap learner
FEWEST = 2  # evaluations: the first start is a duel, and then its score
SHORTEST_REHEARSAL, MOST_REHEARSALS = 250, 3
LONGEST_EDITED = 512  # rounds, up to which evaluations to spare go to editing single rounds
SMALL_SEARCH = 2**17  # rounds in all, which are too few for rehearsals to save much


def default_evaluations(learner: OnlineLearner, arena: Arena, rounds: int) -> int:
    """As many as fit in well under a minute, judged from sizes alone so that a seed repeats."""
    work, setup = 1.0, 20  # of a round and of an evaluation, in rounds of a cheap learner
    if is_compiled(learner):
        work, setup = max(1.0, len(learner.members) * (arena.domain.dim + 16) ** 2 / 12_000), 45

    def cost(evaluations: int) -> float:
        return sum(plays * (work * n + setup) for n, plays in horizons(rounds, evaluations))

    # Short signals are refined entry by entry, which has more use for evaluations.
    played = DEFAULT_ROUNDS * (1.5 if rounds <= MOST_ENTRIES // 2 else 1)
    return max(3 * FEWEST, bisect.bisect_right(range(3600 * rounds + 1), played, key=cost) - 1)


def horizons(rounds: int, evaluations: int) -> list[tuple[int, int]]:
    """The horizons that a search plays, shortest first, each with its share of the `evaluations`.

    Each is four times as long as the one before, and gets half as many.
    """
    shorter = [rounds // 4**k for k in range(MOST_REHEARSALS, 0, -1)]
    shorter = [n for n in shorter if n >= SHORTEST_REHEARSAL]
    parts = 2 ** (len(shorter) + 1) - 1
    spare = evaluations - max(evaluations // parts, 12, SMALL_SEARCH // rounds)
    if spare < 10 * len(shorter):
        return [(rounds, evaluations)]
    plan = [(n, spare * 2 ** (len(shorter) - k) // (parts - 1)) for k, n in enumerate(shorter)]
    return [*plan, (rounds, evaluations - sum(plays for _, plays in plan))]


def search(objective: Objective, rng: Generator) -> None:
    """Spend the evaluations of `objective`, which remembers the best signal."""
    arena = objective.arena
    directions = arena.width if arena.kind == EXPERTS else min(arena.width, 2)
    if objective.rounds * directions <= MOST_ENTRIES:
        _short(objective, rng)
    else:
        _long(objective, rng)


def _short(objective: Objective, rng: Generator) -> None:
    arena = objective.arena
    pool: list[Candidate] = []
    with objective.stage(max(60, objective.total * 0.04)):
        for origin, signal in starts(objective, rng):
            # The best few of each origin.
            pool = distinct([*pool, objective(signal, origin)])
            kin = [k for k, start in enumerate(pool) if start.origin == origin]
            pool = [start for k, start in enumerate(pool) if k not in kin[4:]]
    if has_many_directions(arena):
        with objective.stage(objective.total * 0.1, pool[-1]) as stage:
            Race(objective, objective.rounds, rng).run(None)
        pool = distinct([*pool, stage.best])
    for _ in range(objective.total // 8000 if arena.width > 1 and arena.kind != EXPERTS else 0):
        with objective.stage(3000, pool[-1]) as stage:
            orbit(objective, rng)
        pool = distinct([*pool, stage.best])
    refine(objective, pool, rng)


def _long(objective: Objective, rng: Generator) -> None:
    *rehearsals, (rounds, full) = horizons(objective.rounds, objective.total)
    # The first starts force the lower bound, and a small search has room for little else.
    fewest = 60 if not rehearsals else 8 if has_many_directions(objective.arena) else 4
    pool: list[Candidate] = []
    with objective.stage(
        max(min(fewest, full - 6 * bool(rehearsals)), 0.12 * full, 0.3 * (full - 1000))
    ):
        for origin, signal in starts(objective, rng):
            pool = distinct([*pool, objective(signal, origin)])[:2]

    race = None
    for horizon, plays in rehearsals:
        earlier, race = race, Race(objective, horizon, rng)
        with objective.stage(plays):
            race.run(earlier)
    # Reshaping moves many numbers at once, so it gets evaluations only where there are hundreds.
    with objective.stage(min(objective.left, 100 + 0.6 * objective.left, 2000)):
        Race(objective, rounds, rng).run(race)

    for start in pool[: objective.left // 400]:
        with objective.stage(objective.left / 3):
            reshape(objective, start, 3, rng)
    while objective.left:
        if rounds <= LONGEST_EDITED and objective.left > 10 * rounds:
            hop(objective, objective.best, objective.left // 2, 0, rng)
        pieces = int(np.clip(objective.left // 150, 1, 8))
        reshape(objective, objective.best, pieces, rng)
