"""Ordinary flaws in data. Each model is scored on clean rows that it has not seen."""

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, LogisticRegression

from unigrad.estimators import UniGradClassifier, UniGradRegressor

SEEN = 600
both_models = pytest.mark.parametrize("model", [UniGradClassifier, UniGradRegressor])
both_ways = pytest.mark.parametrize("way", ["fit", "partial_fit"])


def plane():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(SEEN + 1000, 5))
    return X, X @ [1, -2, 0.5, 0, 3] + 0.3 * rng.normal(size=len(X))


def cubic():
    rng = np.random.default_rng(0)
    x = rng.uniform(10, 20, SEEN + 1000)
    return x[:, None] ** [1, 2, 3], (x - 12) * (x - 15) * (x - 18) + rng.normal(size=len(x))


def held_out(model, way, X, y, **parameters):
    """R², or for the classifier the accuracy on the sign of `y`."""
    classes = model is UniGradClassifier
    y, first = y > 0 if classes else y, {"classes": [False, True]} if classes else {}
    learn = getattr(model(**parameters), way)
    return learn(X[:SEEN], y[:SEEN], **({} if way == "fit" else first)).score(X[SEEN:], y[SEEN:])


@both_ways
@pytest.mark.parametrize("value", [100.0, -1e9])
@pytest.mark.parametrize("rows", [0, 3, SEEN - 1, slice(0, SEEN, 50), slice(SEEN - 10, SEEN)])
def test_mistyped_targets(way, rows, value):
    X, y = plane()
    y[rows] = value
    assert held_out(UniGradRegressor, way, X, y) > 0.95


@both_models
@both_ways
@pytest.mark.parametrize("value", [100.0, -1e9])
@pytest.mark.parametrize("rows", [0, SEEN - 1, slice(0, SEEN, 100)])
def test_mistyped_features(model, way, rows, value):
    X, y = plane()
    X[rows, 1] = value
    assert held_out(model, way, X, y) > 0.95


@both_ways
def test_a_typo_that_shows_only_against_the_other_columns(way):
    X, y = cubic()
    X[3, 1] *= 2
    assert held_out(UniGradRegressor, way, X, y) > 0.95


@both_ways
def test_the_far_targets_of_a_rare_category_are_no_outliers(way):
    X, y = plane()
    rare = np.arange(len(y)) % 40 == 7
    assert held_out(UniGradRegressor, way, np.c_[X, rare], y + 200 * rare) > 0.95


@both_ways
def test_mistyped_targets_do_not_hide_a_rare_category(way):
    X, y = plane()
    rare = np.arange(len(y)) % 100 == 7
    y += 200 * rare
    y[5:SEEN:30] = 5000
    assert held_out(UniGradRegressor, way, np.c_[X, rare], y) > 0.95


@both_ways
def test_many_rare_categories(way):
    rng, odds = np.random.default_rng(0), 1 / np.arange(1, 31)
    kinds = rng.choice(30, SEEN + 1000, p=odds / odds.sum())
    y = rng.normal(size=30)[kinds] + 0.05 * rng.normal(size=len(kinds))
    assert held_out(UniGradRegressor, way, np.eye(30)[kinds], y) > 0.95


def test_a_lasting_jump_of_the_targets_is_followed():
    X, y = plane()
    y[300:] += 1000
    model = UniGradRegressor().partial_fit(X[:1000], y[:1000])
    assert np.abs(model.predict(X[1000:]) - y[1000:]).mean() < 10


@both_models
@both_ways
@pytest.mark.parametrize(
    ("values", "later"),
    [
        ((0.3, 0.1 + 0.2), np.float32(0.3)),
        ((0.3e-20, (0.1 + 0.2) * 1e-20 * (1 + 1e-15)), np.float32(0.3e-20)),
        ((0.3e12, (0.1 + 0.2) * 1e12), np.float32(0.3e12)),
        ((0.3, float(np.float32(0.3))), 0.30001),
        ((0.0, 0.1 + 0.2 - 0.3), 1e-8),
    ],
)
def test_a_column_that_is_constant_but_for_rounding(model, way, values, later):
    X, y = plane()
    column = np.random.default_rng(1).choice(values, len(y))
    column[SEEN:] = later
    assert values[0] != values[1]
    assert held_out(model, way, np.c_[X, column], y) > 0.95


def test_rounding_is_not_learnt_even_where_it_follows_the_target():
    X, y = plane()
    column = np.where(y > 0, 0.3, 0.1 + 0.2)
    assert UniGradRegressor(passes=1).fit(np.c_[X[:, 0], column], y).coef_[1] == 0


@both_models
@pytest.mark.parametrize(("offset", "unit"), [(1.7e9, 1.0), (0.0, 1e-17)])
def test_a_faint_column_that_matters_is_used(model, offset, unit):
    X, y = plane()
    X[:, 4] = offset + unit * X[:, 4]
    assert held_out(model, "fit", X, y) > 0.95


@both_models
@both_ways
@pytest.mark.parametrize("radius", [10.0, 200.0, 1e30])
def test_powers_of_one_column_at_any_radius(model, way, radius):
    assert held_out(model, way, *cubic(), radius=radius) > 0.95


@pytest.mark.parametrize("radius", [200.0, 1e30])
def test_a_large_radius_does_not_wreck_the_probabilities_of_noisy_classes(radius):
    X, y = plane()
    labels = y + 2 * np.random.default_rng(1).logistic(size=len(y)) > 0
    usual, wide = (
        UniGradClassifier(radius=r).partial_fit(X[:200], labels[:200], [False, True])
        for r in (10.0, radius)
    )
    assert wide.predict_proba(X) == pytest.approx(usual.predict_proba(X), abs=0.02)


@pytest.mark.parametrize(
    ("model", "batch"),
    [(UniGradClassifier, LogisticRegression()), (UniGradRegressor, LinearRegression())],
)
def test_a_signal_in_the_small_differences_between_columns(model, batch):
    X, y = plane()
    contrast = y - 2.5 * X[:, 3]
    wanted = contrast > 0 if model is UniGradClassifier else contrast
    reference = batch.fit(X[:SEEN], wanted[:SEEN]).score(X[SEEN:], wanted[SEEN:])
    shared = 1000 * np.random.default_rng(1).normal(size=(len(y), 1))
    assert held_out(model, "fit", X + shared, contrast) > reference - 0.03
