"""A user's learner in the place of one of the paper's methods, and which of its parts are ours."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from adversaries import Arena, Instance
from checks.audits.subjects import Factory
from unigrad import METHODS, Domain, Ensemble, Learner, OnlineLearner
from unigrad.methods.banks import Setting


@dataclass(frozen=True)
class Variant:
    """The learners of `factory`, held to what the paper states of its `method`."""

    method: str
    factory: Factory

    def new(
        self, problem: Arena | Instance, rounds: int, smoothness: float, key: str = ""
    ) -> OnlineLearner:
        return self.factory.new(problem, rounds, smoothness, key)

    def randomness(self, kind: str) -> str | None:
        return self.factory.randomness(kind)

    def home(self, kind: str) -> None:
        """The paper's theorems are for every domain."""


Method = str | Variant


def name_of(method: Method) -> str:
    """The paper's method whose statements apply."""
    return method if isinstance(method, str) else method.method


@dataclass(frozen=True)
class Unchanged:
    """The places of the `bases` that are the paper's, and whether the `meta` learner is.

    `curved` says whether one of our classes for curved losses is there, with any constants.
    """

    bases: list[int]
    meta: bool
    curved: bool = True


def unchanged(fresh: OnlineLearner, setting: Setting, rounds: int) -> Unchanged | None:
    """Its parts that have the class and the constants of those of `setting`, within T `rounds`.

    None if the learner shows no parts.
    """
    theirs: Any = fresh.player if isinstance(fresh, Learner) else fresh
    if isinstance(fresh, Learner) and not fresh.has_own_parts:
        theirs = METHODS[fresh.setting.method].ensemble(fresh.setting)
    if not isinstance(theirs, Ensemble):
        return None
    recipe = METHODS[setting.method]
    ours, meta = recipe.ensemble(setting), _same(theirs.meta, recipe.meta(setting, theirs.bases))
    for ensemble in (ours, theirs):
        ensemble.admit(rounds)
    kept = [i for i, base in enumerate(theirs.bases) if any(_same(base, b) for b in ours.bases)]
    return Unchanged(kept, meta, any(one.built_in and one.curvature for one in theirs.members))


def _same(part: Any, ours: Any) -> bool:
    if isinstance(ours, float | int | np.number | np.ndarray):
        alike = isinstance(part, float | int | np.number | np.ndarray)
        alike = alike and np.shape(part) == np.shape(ours)
        return alike and np.allclose(part, ours, rtol=1e-14, atol=0)
    if isinstance(ours, Domain) or not hasattr(ours, "__dict__"):
        return bool(part == ours)
    if type(part) is not type(ours) or vars(part).keys() != vars(ours).keys():
        return False
    return all(_same(vars(part)[name], value) for name, value in vars(ours).items())
