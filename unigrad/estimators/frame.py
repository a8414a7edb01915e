"""The coordinates in which the learners work: columns centred, scaled and made uncorrelated."""

import math
from typing import NamedTuple, Self

import numpy as np

from unigrad.arrays import Array

# Values that differ by less than this share of their size differ by rounding alone.
ROUNDING = 1e-13
# A direction is narrow if standardised rows have less variance than this along it.
_NARROW = 0.5


class Moments(NamedTuple):
    """The weighted mean and covariance of so many `rows`, whose weights sum to `mass`."""

    rows: int
    mass: float
    mean: Array
    covariance: Array

    @classmethod
    def empty(cls, width: int) -> Self:
        return cls(0, 0.0, np.zeros(width), np.zeros((width, width)))

    def including(self, values: Array, weights: Array) -> Self:
        """The moments of these rows and the earlier ones together."""
        if not len(values):
            return self
        origin = self.mean if self.rows else values[0]  # to keep the digits of a large offset
        mass = self.mass + weights.sum()
        shares, earlier = weights / mass, self.mass / mass
        shift = shares @ (values - origin)
        away = values - origin - shift
        covariance = earlier * (self.covariance + np.outer(shift, shift)) + (away.T * shares) @ away
        return type(self)(self.rows + len(values), mass, origin + shift, covariance)

    @property
    def spread(self) -> Array:
        """Each column's standard deviation, or 0 if it is constant but for rounding."""
        spread = np.sqrt(np.diag(self.covariance))
        return np.where(spread > ROUNDING * np.abs(self.mean), spread, 0.0)


class Affine(NamedTuple):
    """Linear functions, one a row of `slopes`, which take the `levels` at the point `origin`."""

    slopes: Array
    levels: Array
    origin: Array


class Frame:
    """Whitening by `moments`, whose last column is the target. A row ends in 1, for the intercept.

    With few rows, a direction in which they hardly vary may be chance. So the correlations get a
    ridge, which falls as the rows grow in number. A label tells less than a number, so for
    `classes` it falls more slowly.

    A frame for `classes` only stretches the narrow directions. The wide ones tend to tell classes
    apart, which takes large coefficients, and shrinking them would put those further off.
    """

    def __init__(self, moments: Moments, classes: bool) -> None:
        self.moments, patience = moments, 4.0 if classes else 0.5
        self.mean, self.spread = moments.mean[:-1], moments.spread[:-1]
        self.centre = 0.0 if classes else float(moments.mean[-1])
        self.unit = 1.0 if classes else float(moments.spread[-1])
        live = self.spread > 0
        self.scale = np.divide(1, self.spread, out=np.zeros_like(self.spread), where=live)
        correlation = moments.covariance[:-1, :-1] * self.scale * self.scale[:, None]
        variances, found = np.linalg.eigh(correlation[np.ix_(live, live)])
        real = variances > ROUNDING * variances.max(initial=0)  # the others repeat some columns
        self.axes = np.zeros((live.size, real.sum()))
        self.axes[live] = found[:, real]
        self.ridge = ridge = math.exp(-moments.rows / (patience * max(live.sum(), 1)))
        gains = np.sqrt((_NARROW if classes else 1 + ridge) / (variances[real] + ridge))
        self.gains = np.maximum(gains, 1) if classes else gains
        # Of all whitenings, the symmetric one moves least when the moments change.
        self.whitening = (self.axes * self.gains) @ self.axes.T

    def least_squares(self) -> Array:
        """The point that fits the moments best, but for the ridge."""
        pull = self.moments.covariance[-1, :-1] * self.scale / (self.unit or math.inf)
        return np.append(pull @ self.whitening / (1 + self.ridge), 0)[None]

    def whitened(self, X: Array) -> Array:
        return np.column_stack([((X - self.mean) * self.scale) @ self.whitening, np.ones(len(X))])

    def linear(self, points: Array) -> Affine:
        """The functions of X that `points` of this frame stand for."""
        slopes = self.unit * (points[:, :-1] @ self.whitening) * self.scale
        return Affine(slopes, self.centre + self.unit * points[:, -1], self.mean)

    def points(self, linear: Affine) -> Array:
        """The inverse of `linear`."""
        slopes = (linear.slopes * self.spread) @ self.axes / self.gains @ self.axes.T
        levels = linear.levels + linear.slopes @ (self.mean - linear.origin) - self.centre
        return np.column_stack([slopes, levels]) / (self.unit or math.inf)
