"""The classifier and the regressor: scikit-learn's conventions around a `Stream`."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from unigrad import arguments
from unigrad.arrays import Array
from unigrad.estimators.passes import LONGEST_PASS, learn, one_pass
from unigrad.estimators.stream import Stream
from unigrad.limits import require_memory

LARGEST_VALUE = 1e140


class _UniGrad(BaseEstimator):
    _stream: Stream

    def __init__(
        self, radius: float = 10.0, passes: int = 5, shuffle: bool = True, random_state: Any = 0
    ) -> None:
        self.radius = radius
        self.passes = passes
        self.shuffle = shuffle
        self.random_state = random_state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        # joblib may hand over read-only arrays.
        super().__setstate__(copy.deepcopy(state))

    def _validated(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None, *, reset: bool
    ) -> tuple[Any, Array, Array]:
        numeric = isinstance(self, RegressorMixin)
        rows, targets = validate_data(
            self, X, y, reset=reset, accept_sparse="csr", dtype=np.float64, y_numeric=numeric
        )
        if numeric:
            targets = arguments.finite("y", targets, (None,))
        else:
            check_classification_targets(targets)
        if max(rows.max(), -rows.min(), np.abs(targets).max() if numeric else 0) > LARGEST_VALUE:
            raise ValueError(
                f"Values beyond {LARGEST_VALUE:g} overflow when squared; rescale them."
            )
        given = np.asarray(1.0 if sample_weight is None else sample_weight)
        given = np.full(len(targets), given) if given.ndim == 0 else given
        weights = arguments.finite("sample_weight", given, (len(targets),))
        if not 0 <= weights.min() <= weights.max() <= LARGEST_VALUE:
            raise ValueError(f"sample_weight must lie between 0 and {LARGEST_VALUE:g}.")
        return rows, targets, weights

    def _fit(self, X: Any, y: Array, weights: Array, classes: int) -> None:
        passes, rng = arguments.count("passes", self.passes), check_random_state(self.random_state)
        rows = np.flatnonzero(weights)
        if not rows.size:
            raise ValueError("Every row has a weight of zero. Give some a positive weight.")
        stream = self._new_stream(X, classes, passes * 3 * max(len(rows), LONGEST_PASS))
        weights = weights[rows]
        if self.shuffle:
            rows, weights = one_pass(X, y, rows, weights)
        learn(stream, X, y, rows, weights, passes, rng if self.shuffle else None)
        self._keep(stream)

    def _resume(self, X: Any, y: Array, weights: Array, classes: int) -> None:
        if hasattr(self, "coef_"):
            _require_room(X.shape[1], classes, self.learners_[0].rounds + 2 * len(y))
            stream = self._stream
        else:
            stream = self._new_stream(X, classes, 2 * len(y))
        if (rows := np.flatnonzero(weights)).size:
            rng = check_random_state(self.random_state) if self.shuffle and rows.size > 1 else None
            learn(stream, X, y, rows, weights[rows], 1, rng)
        self._keep(stream)

    def _new_stream(self, X: Any, classes: int, rounds: int) -> Stream:
        radius = arguments.positive("radius", self.radius)
        if radius < 1e-20:
            raise ValueError(f"radius must be at least 1e-20, not {radius:g}.")
        _require_room(X.shape[1], classes, rounds)
        return Stream(X.shape[1], classes, radius)

    def _keep(self, stream: Stream) -> None:
        self._stream, self.learners_ = stream, stream.learners
        slopes, intercepts = stream.coefficients()
        self.coef_: Array = slopes if stream.classes else slopes[0]
        self.intercept_: Any = intercepts if stream.classes else float(intercepts[0])

    def _scores(self, X: ArrayLike) -> Array:
        check_is_fitted(self, "coef_")
        rows = validate_data(self, X, reset=False, accept_sparse="csr", dtype=np.float64)
        return rows @ self.coef_.T + self.intercept_


def _require_room(features: int, classes: int, rounds: int) -> None:
    """Each learner has two square matrices for each doubling of the rounds, and the frame a few."""
    matrices = (classes if classes > 2 else 1) * 2 * (rounds.bit_length() + 2) + 8
    need = 8.0 * matrices * (features + 1) ** 2
    if need > 2**26:  # asking the machine takes longer than learning a row
        require_memory(
            need,
            f"An estimator with {features:,} features",
            "Give it fewer, with TruncatedSVD, SelectKBest or the max_categories of OneHotEncoder.",
        )


class UniGradClassifier(ClassifierMixin, _UniGrad):
    """Logistic regression, one class against the rest if there are more than two.

    `radius` bounds the norm of the coefficients on whitened features. `fit` makes `passes` passes,
    and `partial_fit` one. If `shuffle`, each is in an order drawn from `random_state`.
    `class_weight` maps labels to factors on their rows' weights, or is "balanced" to give each
    class the same total.

    >>> model = UniGradClassifier().fit([[0.0], [1.0], [8.0], [9.0]], list("aabb"))
    >>> model.predict([[7.0]]).tolist()
    ['b']
    """

    def __init__(
        self,
        radius: float = 10.0,
        passes: int = 5,
        shuffle: bool = True,
        random_state: Any = 0,
        class_weight: Mapping[Any, float] | str | None = None,
    ) -> None:
        super().__init__(radius, passes, shuffle, random_state)
        self.class_weight = class_weight

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Start afresh, and learn from the rows of `X` and their labels `y`.

        A row with a `sample_weight` of 2 counts as two rows.
        """
        rows, labels, weights = self._validated(X, y, sample_weight, reset=True)
        classes = np.unique(labels)
        self._fit(rows, *self._numbered(labels, weights, classes), len(classes))
        self.classes_ = classes
        return self

    def partial_fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        classes: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> Self:
        """Learn from more rows `X` and their labels `y`, each counted by its `sample_weight`.

        The first call needs `classes`: every label that can occur.
        """
        first = not hasattr(self, "coef_")
        rows, labels, weights = self._validated(X, y, sample_weight, reset=first)
        if first and classes is None:
            raise ValueError("The first call to partial_fit needs classes=, a list of all labels.")
        known = self.classes_ if classes is None else np.unique(classes)
        if not first and not np.array_equal(known, self.classes_):
            raise ValueError(f"classes={known} is not the {self.classes_} of the first call.")
        if (strange := np.setdiff1d(labels, known)).size:
            raise ValueError(
                f"y has the label {strange[0]}, which is not among the classes {known}."
            )
        if self.class_weight == "balanced":
            raise ValueError(
                'class_weight="balanced" needs all the labels at once. Use fit, or give '
                "class_weight as a dict from labels to weights."
            )
        self._resume(rows, *self._numbered(labels, weights, known), len(known))
        self.classes_ = known
        return self

    def _numbered(self, labels: Array, weights: Array, classes: Array) -> tuple[Array, Array]:
        """Each label's place among the classes, and the weights times those of the classes."""
        if len(classes) < 2:
            raise ValueError(f"There is one class, {classes[0]}, and a classifier needs two.")
        places, given = np.searchsorted(classes, labels), self.class_weight
        if given == "balanced":
            totals = np.bincount(places, weights, len(classes))
            factors = totals.mean() / np.where(totals > 0, totals, np.inf)
        elif given is None or isinstance(given, Mapping):
            named, known = given or {}, classes.tolist()
            # A fold of cross-validation may lack a class, but then the others all have a weight.
            if (strange := set(named) - set(known)) and set(known) - set(named):
                raise ValueError(
                    f"class_weight names {strange.pop()!r}, which is not among the classes {known}."
                )
            factors = np.array(
                [
                    arguments.positive(f"class_weight[{c!r}]", named.get(c, 1.0), or_zero=True)
                    for c in known
                ]
            )
        else:
            raise ValueError(f'class_weight must be a dict, "balanced" or None, not {given!r}.')
        return places, weights * factors[places]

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
    """Least squares with an intercept.

    `radius` bounds the norm of the coefficients on whitened features, in units of the target's
    spread. `fit` makes `passes` passes, and `partial_fit` one. If `shuffle`, each is in an order
    drawn from `random_state`.
    """

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Start afresh, and learn from the rows of `X` and their targets `y`.

        A row with a `sample_weight` of 2 counts as two rows.
        """
        self._fit(*self._validated(X, y, sample_weight, reset=True), classes=0)
        return self

    def partial_fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Learn from more rows `X` and their targets `y`, each counted by its `sample_weight`."""
        first = not hasattr(self, "coef_")
        self._resume(*self._validated(X, y, sample_weight, reset=first), classes=0)
        return self

    def predict(self, X: ArrayLike) -> Array:
        """The predicted target of each row of `X`."""
        return self._scores(X)
