"""scikit-learn estimators over `anytime` with the practical preset.

They need no step size, horizon or gradient bound. Each row is standardised by the mean and spread
of the rows so far, and one that is still far out is shrunk, which bounds the gradient.
"""

import math
from dataclasses import asdict
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from unigrad import Ball, Learner, arguments, make, run
from unigrad.arrays import Array
from unigrad.losses import Logistic, Squared
from unigrad.methods import practical
from unigrad.methods.constants import Constants

# A standardised row has a norm near √(features + 1). It may be this many times longer.
LONGEST_ROW = 2.0
LARGEST_VALUE = 1e140


class _Standardiser:
    """Running means and spreads of columns. Sums are taken from the first row, to keep digits."""

    def __init__(self, first: Array) -> None:
        self.origin, self.count = first.copy(), 0
        self.sums = np.zeros((2, first.size))
        self.mean, self.spread = first.copy(), np.ones(first.size)

    def absorb(self, rows: Array) -> Array:
        """Each row, standardised by itself and all before it."""
        away = rows - self.origin
        counts = self.count + np.arange(1, len(rows) + 1)[:, None]
        first, second = (
            np.cumsum(np.vstack([self.sums[k], away ** (k + 1)]), axis=0)[1:] for k in (0, 1)
        )
        mean = first / counts
        spread = np.sqrt(np.maximum(second / counts - mean**2, 0))
        spread[spread == 0] = np.inf  # a constant column says nothing
        self.count, self.sums = int(counts[-1, 0]), np.array([first[-1], second[-1]])
        self.mean, self.spread = self.origin + mean[-1], spread[-1]
        return (away - mean) / spread


class _UniGrad(BaseEstimator):
    def __init__(
        self, radius: float = 10.0, passes: int = 5, shuffle: bool = True, random_state: Any = 0
    ) -> None:
        self.radius = radius
        self.passes = passes
        self.shuffle = shuffle
        self.random_state = random_state

    def _validated(self, X: ArrayLike, y: ArrayLike, *, reset: bool) -> tuple[Array, Array]:
        numeric = isinstance(self, RegressorMixin)
        rows, targets = validate_data(self, X, y, reset=reset, dtype=np.float64, y_numeric=numeric)
        if max(np.abs(rows).max(), np.abs(targets).max() if numeric else 0) > LARGEST_VALUE:
            raise ValueError(
                f"Values beyond {LARGEST_VALUE:g} overflow when squared; rescale them."
            )
        return rows, targets

    def _start(self, X: Array, count: int, steepest: float) -> None:
        """`steepest` bounds the slope of the loss in the prediction, which is typically below 1."""
        ball, typical = Ball(X.shape[1] + 1, self.radius), math.sqrt(X.shape[1] + 1)
        tuning = asdict(practical.prod(Constants(), typical, ball.diameter))
        bound = steepest * LONGEST_ROW * typical
        self.learners_: list[Learner] = [
            make("anytime", ball, lipschitz=bound, preset="practical", **tuning)
            for _ in range(count)
        ]
        self._columns = _Standardiser(X[0])

    def _rows(self, X: Array) -> tuple[Array, Array]:
        """Standardised rows with a 1 for the intercept, and the factor that shortens each."""
        rows = np.column_stack([self._columns.absorb(X), np.ones(len(X))])
        longest = LONGEST_ROW * math.sqrt(rows.shape[1])
        return rows, longest / np.maximum(np.linalg.norm(rows, axis=1), longest)

    def _weights(self) -> tuple[Array, Array]:
        """The learners' decisions, as coefficients and intercepts in the units of X."""
        decisions = np.array([learner.predict() for learner in self.learners_])
        coef = decisions[:, :-1] / self._columns.spread
        return coef, decisions[:, -1] - coef @ self._columns.mean

    def _passes(self, X: Array, y: Array) -> Self:
        rng = check_random_state(self.random_state)
        for _ in range(arguments.count("passes", self.passes)):
            order = rng.permutation(len(X)) if self.shuffle else np.arange(len(X))
            self._learn(X[order], y[order])
        return self

    def _learn(self, X: Array, y: Array) -> None:
        raise NotImplementedError

    def _scores(self, X: ArrayLike) -> Array:
        check_is_fitted(self, "coef_")
        return (
            validate_data(self, X, reset=False, dtype=np.float64) @ self.coef_.T + self.intercept_
        )


class UniGradClassifier(ClassifierMixin, _UniGrad):
    """Logistic regression, one class against the rest if there are more than two.

    `radius` bounds the norm of the coefficients on standardised features. `fit` makes `passes`
    passes, and if `shuffle`, each in a new order drawn from `random_state`. `partial_fit` plays
    each row once, in order.

    >>> model = UniGradClassifier().fit([[0.0], [1.0], [8.0], [9.0]], list("aabb"))
    >>> model.predict([[7.0]]).tolist()
    ['b']
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Start afresh, and learn from the rows of `X` and their labels `y`."""
        rows, labels = self._validated(X, y, reset=True)
        check_classification_targets(labels)
        self._begin(rows, np.unique(labels))
        return self._passes(rows, labels)

    def partial_fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Learn from more rows `X` and their labels `y`.

        The first call needs `classes`: every label that can occur.
        """
        first = not hasattr(self, "coef_")
        rows, labels = self._validated(X, y, reset=first)
        check_classification_targets(labels)
        if first and classes is None:
            raise ValueError("The first call to partial_fit needs classes=, a list of all labels.")
        known = self.classes_ if classes is None else np.unique(classes)
        if not first and not np.array_equal(known, self.classes_):
            raise ValueError(f"classes={known} is not the {self.classes_} of the first call.")
        if (strange := np.setdiff1d(labels, known)).size:
            raise ValueError(
                f"y has the label {strange[0]}, which is not among the classes {known}."
            )
        if first:
            self._begin(rows, known)
        self._learn(rows, labels)
        return self

    def _begin(self, X: Array, classes: Array) -> None:
        if len(classes) < 2:
            raise ValueError(f"There is one class, {classes[0]}, and a classifier needs two.")
        self._start(X, 1 if len(classes) == 2 else len(classes), steepest=1.0)
        self.classes_ = classes

    def _learn(self, X: Array, y: Array) -> None:
        rows, shrink = self._rows(X)
        for learner, label in zip(
            self.learners_, self.classes_[-len(self.learners_) :], strict=True
        ):
            run(
                learner,
                Logistic(shrink[:, None] * rows, np.where(y == label, 1, -1)),
                record="totals",
            )
        self.coef_, self.intercept_ = self._weights()

    def decision_function(self, X: ArrayLike) -> Array:
        """The score of each row of `X`: one for each class, or for the second of two classes."""
        scores = self._scores(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict_proba(self, X: ArrayLike) -> Array:
        """The probability of each class, for each row of `X`."""
        scores = self._scores(X)
        if scores.shape[1] == 1:
            return expit(np.hstack([-scores, scores]))
        return softmax(log_expit(scores), axis=1)

    def predict(self, X: ArrayLike) -> Array:
        """The likeliest class of each row of `X`."""
        scores = self.decision_function(X)
        return self.classes_[
            (scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)
        ]


class UniGradRegressor(RegressorMixin, _UniGrad):
    """Least squares, with the target standardised like the features.

    `radius` bounds the norm of the standardised coefficients. `fit` makes `passes` passes, and if
    `shuffle`, each in a new order drawn from `random_state`. `partial_fit` plays each row once, in
    order.
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Start afresh, and learn from the rows of `X` and their targets `y`."""
        rows, targets = self._validated(X, y, reset=True)
        self._begin(rows, targets)
        return self._passes(rows, targets)

    def partial_fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from more rows `X` and their targets `y`."""
        first = not hasattr(self, "coef_")
        rows, targets = self._validated(X, y, reset=first)
        if first:
            self._begin(rows, targets)
        self._learn(rows, targets)
        return self

    def _begin(self, X: Array, y: Array) -> None:
        # A shortened row predicts at most radius times its length, and so long may its target be.
        self._reach = (
            arguments.positive("radius", self.radius) * LONGEST_ROW * math.sqrt(X.shape[1] + 1)
        )
        self._start(X, 1, steepest=2 * self._reach)
        self._target = _Standardiser(y[:1].astype(np.float64))

    def _learn(self, X: Array, y: Array) -> None:
        rows, shrink = self._rows(X)
        targets = np.clip(shrink * self._target.absorb(y[:, None])[:, 0], -self._reach, self._reach)
        run(self.learners_[0], Squared(shrink[:, None] * rows, targets), record="totals")
        coef, intercept = self._weights()
        spread = self._target.spread[0] if np.isfinite(self._target.spread[0]) else 0.0
        self.coef_ = spread * coef[0]
        self.intercept_ = float(spread * intercept[0] + self._target.mean[0])

    def predict(self, X: ArrayLike) -> Array:
        """The predicted target of each row of `X`."""
        return self._scores(X)
