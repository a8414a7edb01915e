"""Families made from a learner's own worst case, for the faults that fixed families miss.

A short search cannot tell a large constant from a wrong rate. So it only proposes a signal, which
is then made longer and judged like any other family.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from adversaries import Instance
from adversaries.search.objective import Broken, Objective
from adversaries.search.scoring import Scorer
from adversaries.search.stages import search
from checks.rates.battery import Family, Setup, family_of
from checks.rates.measuring import Subject, arena_of
from unigrad import OnlineLearner, arguments
from unigrad.arrays import Array

HORIZONS = (128, 1024)
EVALUATIONS = {"quick": 80, "full": 320}
# By part of the battery: the cap on V_T, and the ways to lengthen a signal. Repeating it keeps its
# pace, and stretching it keeps its shape and its V_T.
SEARCHES = {"rounds": (None, ("repeated", "stretched")), "variation-fixed": (16.0, ("stretched",))}


def worst_signal(
    subject: Subject, kind: str, part: str, rounds: int, seed: int, effort: str
) -> Array:
    """The signal with the most regret, or one on which the learner broke."""
    arena = arena_of(subject, kind)

    def new_learner(seed: int = 0) -> OnlineLearner:
        return subject.new(arena, rounds, arena.smoothness, f"search {seed}")

    scorer, cap = Scorer(new_learner, arena, seed=seed), SEARCHES[part][0]
    objective = Objective(scorer, rounds, cap and cap * arena.lipschitz**2, EVALUATIONS[effort])
    try:
        with objective.stage(objective.total):
            search(objective, np.random.default_rng(seed))
    except Broken as broken:
        return broken.signal
    return objective.best.signal


def names_for(part: str, rounds: int) -> list[str]:
    capped = "" if SEARCHES[part][0] is None else "-capped"
    return [f"worst-{rounds}{capped}-{way}" for way in SEARCHES[part][1]]


def family_from(name: str, signal: ArrayLike) -> Family:
    """The family of one of the `names_for` a search, from the `signal` that it found."""
    short = arguments.finite("signal", signal, (None, None))
    first = len(short).bit_length() - 1
    if len(short) != 2**first or len(short) > max(HORIZONS):
        raise ValueError(f"A search finds no signal of {len(short):,} rounds.")

    def longer(s: Setup) -> Instance:
        times = s.size // len(short)
        if name.endswith("repeated"):
            return s.arena.instance(name, np.tile(short, (times, 1)))
        return s.arena.instance(name, np.repeat(short, times, axis=0))

    return replace(family_of(name, "T", first, max(13, first + 5), longer), searched=True)
