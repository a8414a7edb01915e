"""Plays rows to `anytime` learners, in a frame that follows the data."""

import math
from collections.abc import Iterable
from dataclasses import asdict

import numpy as np
from scipy.special import expit

from unigrad.arrays import Array, Indices, norms
from unigrad.domains import Ball
from unigrad.estimators.frame import ROUNDING, Frame, Moments
from unigrad.learner import Learner, make
from unigrad.methods import practical
from unigrad.methods.constants import Constants

# A whitened row has a norm near √(features + 1), and a target is near 1. A row that is so many
# times longer, farther or heavier is played in parts, each with a share of its weight.
LONGEST_ROW, FARTHEST_TARGET, HEAVIEST = 2.0, 3.0, 1.5
# The learners' gradient bound allows for a residual of so many times the target's spread.
LARGEST_RESIDUAL = 10.0
# No fit comes near this radius, and a larger one would cost the learners their precision.
LARGEST_RADIUS = 1e4
# float32 cannot hold the variation of a column whose spread is below this share of its mean.
FAINT = 1e-6
# A frame takes d³ operations, so it is renewed only when a count or a spread has grown this much.
CHANGE = 9 / 8
# The model is an average of the decisions, in which round t weighs about t to this power.
RECENCY = 7


class Stream:
    """One least-squares learner if `classes` is 0, and else logistic ones, each against the rest.

    Rows come as tables, with a column for each feature, then the target, then the weight. None is
    kept. When the frame is renewed, an `offset` to the decisions keeps the model as it was.
    """

    def __init__(self, features: int, classes: int, radius: float) -> None:
        self.features, self.classes, self.radius = features, classes, min(radius, LARGEST_RADIUS)
        self.moments, self.rounds = Moments.empty(features + 1), 0
        self.frame = Frame(self.moments, bool(classes))
        self.learners = [self._learner() for _ in range(classes if classes > 2 else 1)]
        self.offset, self.average = np.zeros((2, len(self.learners), features + 1))

    def survey(self, tables: Iterable[Array]) -> None:
        """Count new rows in the moments, which must come before they are played."""
        longest = 0.0  # the largest weighted square of a row, in the present frame
        for table in tables:
            self.moments = self.moments.including(table[:, :-1], table[:, -1])
            with np.errstate(all="ignore"):
                rows, _, weights = self._framed(table)
                longest = np.maximum(longest, np.max(weights * norms(rows) ** 2))
        new, old = self.moments, self.frame.moments
        usual = longest <= new.rows / 4 + 20 * (self.features + 1)
        jumped = not usual or bool(np.any(new.spread > CHANGE * old.spread))
        if jumped or new.rows > CHANGE * old.rows or new.mass > CHANGE * old.mass:
            self._renew(jumped)

    def start_from(self, latest: Array, average: Array) -> None:
        """Go on from these points of the frame, as the learners' decisions and their average."""
        self.offset, self.average = self._inside(latest) - self._decisions(), self._inside(average)

    def parts(self, table: Array) -> Indices:
        """In how many parts each row is to be played, so that no step overshoots."""
        rows, targets, weights = self._framed(table)
        length = norms(rows) / (LONGEST_ROW * math.sqrt(self.features + 1))
        size = np.maximum(length**2, length * np.abs(targets).max(axis=1) / FARTHEST_TARGET)
        return np.maximum(np.ceil(weights * np.maximum(size, 1) / HEAVIEST), 1).astype(int)

    def play(self, table: Array, batch: int) -> None:
        """A round for each `batch` of rows, on their mean loss."""
        rows, targets, weights = self._framed(table)
        weighted, points = rows * (weights / batch)[:, None], self.offset + self._decisions()
        for start in range(0, len(rows), batch):
            some = slice(start, start + batch)
            scores = rows[some].dot(points.T)
            residuals = (expit(scores) if self.classes else scores) - targets[some]
            for k, gradient in enumerate(residuals.T.dot(weighted[some])):
                learner = self.learners[k]
                pieces = 1 + int(math.sqrt(gradient.dot(gradient)) / learner.setting.lipschitz)
                for _ in range(pieces):
                    learner.update(gradient / pieces)
                points[k] = learner.predict() + self.offset[k]
            self.rounds += 1
            self.average += (points - self.average) * ((RECENCY + 1) / (RECENCY + self.rounds))

    def forget_last_row(self) -> None:
        """An empty round. A learner keeps its last gradient, from which the row could be read."""
        for learner in self.learners:
            learner.update(np.zeros(self.features + 1))

    def coefficients(self) -> tuple[Array, Array]:
        """The slopes and intercepts, in the units of the data."""
        slopes, levels, origin = self.frame.linear(self._inside(self.average))
        rows, _, mean, covariance = self.moments
        noise = 5.0
        if not self.classes:  # least squares passes through the mean of the rows
            levels, origin, residual = mean[-1:], mean[:-1], np.append(slopes, -1)
            noise = math.sqrt(max(residual @ covariance @ residual, 0))
        # The mere chance slope of a faint column would turn its rounding into large errors.
        spread = self.frame.spread
        faint = spread < np.maximum(FAINT * np.abs(origin), ROUNDING * min(spread.max(), 1))
        chance = 0.01 * self.frame.unit + 4 * noise / math.sqrt(max(rows, 1))
        slopes[faint & (np.abs(slopes) * spread < chance)] = 0
        return slopes, levels - slopes @ origin

    def _renew(self, jumped: bool) -> None:
        """Carry the model into a new frame.

        If the scale has `jumped`, the slopes were learnt on too small a one. The classifier then
        keeps its points, which shrinks those slopes. The regressor starts afresh from the best fit
        of the moments, once these have a few rows for each column.
        """
        old, self.frame = self.frame, Frame(self.moments, bool(self.classes))
        models = [self.offset + self._decisions(), self.average]
        if jumped and not self.classes and old.moments.rows > 3 * self.features:
            models, self.learners = [self.frame.least_squares()] * 2, [self._learner()]
        elif not (jumped and self.classes):
            models = [self.frame.points(old.linear(points)) for points in models]
        self.start_from(*models)

    def _learner(self) -> Learner:
        """Its steps suit the size that a solution usually has, however large the ball is."""
        ball, typical = Ball(self.features + 1, self.radius), math.sqrt(self.features + 1)
        usual = 10.0 if self.classes else 4.0
        share = min(1.0, usual / self.radius)
        tuning = asdict(practical.prod(Constants(), typical, share * ball.diameter))
        tuning["step_scale"] *= share
        tuning["span"] *= share
        if not self.classes:  # a step 1/κ beyond 2/‖row‖² overshoots, as on a rare category
            tuning["kappa"] = max(tuning["kappa"], (LONGEST_ROW * typical) ** 2 / 2)
        steepest = HEAVIEST * (1.0 if self.classes else LARGEST_RESIDUAL)
        bound = steepest * LONGEST_ROW * typical
        return make("anytime", ball, lipschitz=bound, preset="practical", **tuning)

    def _decisions(self) -> Array:
        return np.array([learner.predict() for learner in self.learners])

    def _inside(self, points: Array) -> Array:
        lengths = np.hypot.reduce(points, axis=1, keepdims=True)
        return points * (self.radius / np.maximum(lengths, self.radius))

    def _framed(self, table: Array) -> tuple[Array, Array, Array]:
        """The whitened rows, a column of targets for each learner, and weights around 1."""
        targets = table[:, -2:-1]
        if self.classes:
            targets = 1.0 * (targets == np.arange(self.classes)[-len(self.learners) :])
        else:
            targets = (targets - self.frame.centre) / (self.frame.unit or math.inf)
        weights = table[:, -1] / (self.moments.mass / self.moments.rows)
        return self.frame.whitened(table[:, :-2]), targets, weights
