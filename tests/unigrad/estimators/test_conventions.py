import pickle

import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer, load_diabetes, load_iris
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import unigrad
from unigrad.estimators import UniGradClassifier, UniGradRegressor


@parametrize_with_checks([UniGradClassifier(), UniGradRegressor()])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    ("ours", "batch", "load"),
    [
        (UniGradClassifier(), LogisticRegression(), load_breast_cancer),
        (UniGradClassifier(), LogisticRegression(), load_iris),
        (UniGradRegressor(), LinearRegression(), load_diabetes),
    ],
)
def test_scores_are_near_a_batch_solver_without_any_scaling(ours, batch, load):
    X, y = load(return_X_y=True)
    reference = cross_val_score(make_pipeline(StandardScaler(), batch), X, y, cv=3).mean()
    assert cross_val_score(ours, X, y, cv=3).mean() > reference - 0.05


def test_in_a_pipeline_it_finds_a_parabola():
    x = np.linspace(-3, 5, 400)[:, None]
    model = make_pipeline(PolynomialFeatures(2), UniGradRegressor()).fit(x, 2 * x[:, 0] ** 2 - 7)
    assert model[-1].coef_ == pytest.approx([0, 0, 2], abs=0.05)
    assert model[-1].intercept_ == pytest.approx(-7, abs=0.1)


@pytest.mark.parametrize("way", ["fit", "partial_fit"])
@pytest.mark.parametrize("kind", [UniGradClassifier, UniGradRegressor])
def test_a_stored_model_holds_no_training_row(kind, way, tmp_path):
    X = np.random.default_rng(0).standard_t(1, size=(300, 4))
    first = {"classes": [0, 1]} if (kind, way) == (UniGradClassifier, "partial_fit") else {}
    model = getattr(kind(), way)(X, 1 * (X[:, 0] > 0), **first)
    unigrad.save(model, tmp_path / "model")
    stored = pickle.dumps(model) + (tmp_path / "model").read_bytes()
    assert not any(value.tobytes() in stored for value in X.flat)
    with np.load(tmp_path / "model") as arrays:  # a gradient is a multiple of a whitened row
        assert not arrays["0.gradient"].any()


@pytest.mark.parametrize("factor", [1e-8, 1e8])
@pytest.mark.parametrize("model", [UniGradClassifier, UniGradRegressor])
def test_units_constant_and_repeated_columns(model, factor):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 2))
    y = (X[:, 0] + 0.3 * rng.standard_normal(300) > 0).astype(int)
    X = np.column_stack([X, X[:, 0], np.full(300, 0.1)])
    plain, scaled = model().fit(X, y), model().fit(factor * X, y)
    assert scaled.coef_ * factor == pytest.approx(plain.coef_, abs=1e-6)
    assert np.ravel(scaled.coef_)[3] == 0
    assert scaled.score(factor * X, y) > 0.5


def test_a_million_separable_rows_stay_finite():
    X = np.random.default_rng(0).standard_normal((1_000_000, 2))
    model = UniGradClassifier(passes=1).fit(X, X[:, 0] > 0)
    assert np.isfinite(model.predict_proba(X)).all()
    assert model.score(X, X[:, 0] > 0) > 0.99


def test_a_refused_batch_changes_nothing():
    model = UniGradClassifier().partial_fit([[0.0], [1.0]], ["a", "b"], classes=["a", "b"])
    before = pickle.dumps(model)
    for X, y, cause in [([[2.0]], ["c"], "label c"), ([[1e200]], ["a"], "rescale")]:
        with pytest.raises(ValueError, match=cause):
            model.partial_fit(X, y)
    assert pickle.dumps(model) == before
    with pytest.raises(ValueError, match="needs classes="):
        UniGradClassifier().partial_fit([[0.0]], [1])
