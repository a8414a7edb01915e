"""Where a learner's regret on one family is heading.

A law that is final has corrections that die away, so its exponent comes to rest. In a passing
phase the term that will take over is still small, but it grows, and so does its mark on the
exponent. That shows long before the phase ends.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from checks.rates.battery import Family, Part
from checks.rates.growth import LAWS, MARGIN, Growth, fit_growth
from unigrad.arrays import Array

SLACK = 0.05  # an exponent so far above the law's is clearly above it
_FEWEST = 5  # points in a fit
_FORESIGHT = 8  # doublings, for which a slowing fall of the exponent is followed
_ROUNDING = 1e-7  # of a local exponent, and as a share of the regret, of an increase


class Point(NamedTuple):
    """The `regret` at one size, where the family's axis is at `x`.

    `in_rounds` and `in_variation` are the textbook bounds there, and `one_round` is GD. `chance`
    says why the regret may come from a randomised learner's coins, if it may. `variation` is V_T.
    """

    x: float
    regret: float
    in_rounds: float
    in_variation: float
    one_round: float
    chance: str = ""
    variation: float = 0.0


class Trend(Enum):
    WITHIN = auto()  # the regret obeys the law
    STEADY = auto()  # it grows too fast, at an exponent that has come to rest
    MOVING = auto()  # the exponent falls ever faster, or is on its way down to the law's
    UNCLEAR = auto()


@dataclass(frozen=True)
class Measurement:
    """The `points` of a `family`, beside the law of a `part`. They may go beyond its sizes."""

    family: Family
    part: Part
    effort: str
    points: tuple[Point, ...]

    @property
    def x(self) -> list[float]:
        return [point.x for point in self.points]

    @property
    def regret(self) -> list[float]:
        return [point.regret for point in self.points]

    @property
    def law(self) -> float:
        return LAWS[self.part.law]

    @property
    def chance(self) -> str:
        return self.points[-1].chance

    @cached_property
    def ratios(self) -> Array:
        """Regret over the part's textbook bound. Without one, any regret counts as large."""
        if self.part.bound is None:
            return np.full(len(self.points), math.inf)
        return np.array([point.regret / getattr(point, self.part.bound) for point in self.points])

    @property
    def to_come(self) -> list[int]:
        """The sizes by which the sweep may go on."""
        return self.family.every_size(self.effort)[len(self.points) :]

    @property
    def end(self) -> float:
        """The last x that the sweep can reach."""
        return max([self.x[-1], *self.to_come])

    @cached_property
    def growth(self) -> Growth:
        """The fit to the latest points if it obeys the law, and else the narrowest fit.

        A negligible regret is fitted as none, and so is any below 0.
        """
        regret = np.zeros(len(self.points)) if self._negligible() else np.maximum(self.regret, 0.0)
        if not self.family.doubles:
            return fit_growth(self.x, regret)
        counts = len(self.family.sizes(self.effort)), _FEWEST, len(self.points)
        recent, latest, whole = (fit_growth(self.x[-n:], regret[-n:]) for n in counts)
        for fit in (recent, latest):
            if self._obeys(fit):
                return fit
        return min(recent, whole, key=lambda fit: fit.high - fit.low)

    @cached_property
    def exponents(self) -> Array:
        """The last four local exponents: log₂ of an increase per doubling over the one before."""
        return self._local_exponents(self.regret)[-4:]

    @cached_property
    def trend(self) -> Trend:
        if not self.family.doubles:
            if self.growth.low > self.law + MARGIN and not self.chance:
                return Trend.STEADY
            return Trend.WITHIN if self._obeys(self.growth) else Trend.UNCLEAR
        if self._within():
            return Trend.WITHIN
        if self.chance:
            return Trend.UNCLEAR
        if self._moving():
            return Trend.MOVING
        if self.exponents.min() > self.law + SLACK or self._fast_in_spite_of_scatter():
            return Trend.STEADY
        return Trend.UNCLEAR

    @property
    def sides(self) -> tuple[float, float]:
        """The least factor by which the increase per doubling grows, and the most that may pass."""
        return 2**self.growth.low, 2 ** (self.law + SLACK)

    def ratio_at(self, size: float) -> float:
        """The ratio at a later size, if the growth goes on as it is."""
        excess = min(max(self.growth.exponent, self.exponents[-1], self.law), 1.0) - self.law
        return float(self.ratios[-1] * max(1.0, size / self.x[-1]) ** excess)

    def _local_exponents(self, regret: list[float]) -> Array:
        least = _ROUNDING * max(np.abs(regret).max(), self.points[-1].one_round)
        return np.diff(np.log2(np.maximum(np.diff(regret), least)))

    def _negligible(self) -> bool:
        """Whether it ends below the cost of one round, which bounds in T and V_T allow.

        The families with a fixed F_T or W_T are so faint that their controls end there too.
        """
        last, loud = self.points[-1], self.part.bound in ("in_rounds", "in_variation")
        return last.regret <= (last.one_round if loud else 0.0)

    def _obeys(self, growth: Growth) -> bool:
        return growth.low <= self.law + SLACK and growth.high <= self.law + MARGIN

    def _within(self) -> bool:
        if self._negligible():
            return True
        if self.exponents[-3:].min() > self.law + MARGIN:  # a large constant hides this from a fit
            return False
        if self._obeys(self.growth):
            return True
        # Scatter widens the interval, but leaves it plain that the ratio has stopped rising.
        level = self.ratios[-3:].max() <= self.ratios[:-3].max() < math.inf
        return bool(level and self.growth.low <= self.law + SLACK)

    def _fast_in_spite_of_scatter(self) -> bool:
        """At the sweep's end, a wide excess in the fit and over the last pairs of doublings."""
        paired = self._local_exponents(self.regret[-5::2])[-1] / 2
        return not self.to_come and min(self.growth.low, paired) > self.law + MARGIN

    def _moving(self) -> bool:
        if min(self.exponents[0], 1.0) - self.exponents[1:].max() > 2 * SLACK:  # a recent bend
            return True
        falls = -np.diff(self.exponents)
        if falls[-1] <= _ROUNDING:
            return False
        if falls[-1] > 3 * np.abs(falls[:-1]).max():  # a bend that has only just begun
            return True
        if falls.min() < 0:  # scatter
            return False
        if falls[-1] >= falls[-2]:
            return True
        # The falls shrink, and the rest of their geometric series says where they end.
        to_fall = falls[-1] * min(falls[-1] / (falls[-2] - falls[-1]), _FORESIGHT)
        return bool(self.exponents[-1] - to_fall <= self.law + SLACK)
