import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

from unigrad.estimators import UniGradClassifier, UniGradRegressor


@pytest.mark.parametrize("way", ["fit", "partial_fit"])
@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
def test_weights_give_weighted_least_squares(way, unit):
    rng = np.random.default_rng(0)
    X, second = rng.normal(size=(3000, 2)), rng.random(3000) < 0.5
    y, weights = np.where(second, X[:, 0], X[:, 1]), unit * np.where(second, 4.0, 1.0)
    ours = getattr(UniGradRegressor(passes=2), way)(X, y, sample_weight=weights)
    assert ours.coef_ == pytest.approx(LinearRegression().fit(X, y, weights).coef_, abs=0.07)


@pytest.mark.parametrize("class_weight", ["balanced", {"rare": 5.0}])
def test_class_weights_give_weighted_logistic_regression(class_weight):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 2))
    y = np.where(X[:, 0] + rng.logistic(size=2000) > 2.5, "rare", "usual")
    ours = UniGradClassifier(class_weight=class_weight).fit(X, y)
    batch = LogisticRegression(class_weight=class_weight).fit(X, y)
    assert np.abs(ours.predict_proba(X) - batch.predict_proba(X)).mean() < 0.03


def test_class_weights_are_sample_weights_in_partial_fit_too():
    X = np.random.default_rng(0).normal(size=(100, 2))
    y, classes = X[:, 0] > 1, [False, True]
    by_class = UniGradClassifier(class_weight={True: 5.0}).partial_fit(X, y, classes)
    by_row = UniGradClassifier().partial_fit(X, y, classes, np.where(y, 5.0, 1.0))
    assert np.array_equal(by_class.coef_, by_row.coef_)


def test_a_fit_that_plays_several_rows_a_round_is_still_weighted_least_squares():
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(50_000, 2)), rng.exponential(size=50_000)
    y = X[:, 0] * np.minimum(weights, 2) + rng.normal(size=len(X))
    ours = UniGradRegressor(passes=1).fit(X, y, weights)
    assert ours.learners_[0].rounds < len(X) / 2
    assert ours.coef_ == pytest.approx(LinearRegression().fit(X, y, weights).coef_, abs=0.05)


def test_a_one_hot_pipeline():
    rng = np.random.default_rng(0)
    X, effects = rng.integers(12, size=(1200, 3)), rng.normal(size=12)
    y = effects[X].sum(axis=1) + 0.1 * rng.normal(size=1200)
    model = make_pipeline(OneHotEncoder(), UniGradRegressor()).fit(X[:800], y[:800])
    assert sparse.issparse(model[0].transform(X))
    assert model.score(X[800:], y[800:]) > 0.95


@pytest.mark.parametrize("way", ["fit", "partial_fit"])
def test_sparse_rows_give_the_model_of_dense_ones(way):
    X = sparse.random_array((300, 6), density=0.3, rng=0)
    y = X @ np.arange(6.0)
    thin, dense = (getattr(UniGradRegressor(), way)(rows, y) for rows in (X, X.toarray()))
    assert thin.coef_ == pytest.approx(dense.coef_, abs=1e-9)


def test_too_many_columns_are_refused_with_a_remedy_from_scikit_learn():
    with pytest.raises(ValueError, match=r"1,000,000 features.*TruncatedSVD"):
        UniGradRegressor().fit(sparse.eye_array(3, 1_000_000), [1, 2, 3])


@pytest.mark.parametrize(
    ("parameters", "weights", "cause"),
    [
        ({}, [1, -1], "sample_weight must lie between"),
        ({}, [1, np.nan], "sample_weight"),
        ({}, [0, 0], "weight of zero"),
        ({"class_weight": {"c": 2}}, None, "class_weight names 'c'"),
        ({"class_weight": {"a": -2}}, None, r"class_weight\['a'\]"),
        ({"class_weight": "even"}, None, "must be a dict"),
        ({"radius": 1e-40}, None, "radius must be at least"),
    ],
)
def test_bad_arguments_are_named(parameters, weights, cause):
    with pytest.raises(ValueError, match=cause):
        UniGradClassifier(**parameters).fit([[0.0], [1.0]], ["a", "b"], weights)


def test_balanced_weights_need_all_the_labels():
    with pytest.raises(ValueError, match="Use fit"):
        UniGradClassifier(class_weight="balanced").partial_fit([[0.0]], [1], classes=[0, 1])
