"""Data with far values, rare categories, correlated columns and an order of their own."""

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


def far_values(kind):
    (X, y), rng = plane(), np.random.default_rng(1)
    rare = np.arange(len(y)) % 250 == 7
    tails = np.exp(2 * X)
    return {
        "a few large targets": (X, y + 3000 * (rng.random(len(y)) < 0.04)),
        "a skewed target": (X, np.exp(y / 3)),
        "a rare category": (np.c_[X, rare], y + 200 * rare),
        "heavy tails that matter": (tails, tails @ [1, -2, 0.5, 0, 3] + y),
        "heavy tails that level off": (tails, y),
        "a code for missing": (np.where(rare[:, None] * [0, 1, 0, 0, 0], -9999, X), y),
    }[kind]


@pytest.mark.parametrize("batch", [None, SEEN, 20])
@pytest.mark.parametrize(
    "kind",
    [
        "a few large targets",
        "a skewed target",
        "a rare category",
        "heavy tails that matter",
        "heavy tails that level off",
        "a code for missing",
    ],
)
def test_far_values_count_as_in_least_squares(kind, batch):
    X, y = (part[:SEEN] for part in far_values(kind))
    model = UniGradRegressor() if batch else UniGradRegressor().fit(X, y)
    for start in range(0, SEEN, batch) if batch else ():
        model.partial_fit(X[start : start + batch], y[start : start + batch])
    assert model.score(X, y) > LinearRegression().fit(X, y).score(X, y) - 0.1
    assert model.predict(X).mean() == pytest.approx(y.mean())


@both_models
def test_partial_fit_shuffles_sorted_rows_unless_it_is_told_not_to(model):
    X, y = plane()
    y += 4 * np.random.default_rng(1).normal(size=len(y))
    unsorted, order = held_out(model, "partial_fit", X, y), np.argsort(y[:SEEN])
    X[:SEEN], y[:SEEN] = X[order], y[order]
    assert held_out(model, "partial_fit", X, y) > unsorted - 0.03
    assert held_out(model, "partial_fit", X, y, shuffle=False) < unsorted - 0.1


@both_ways
def test_many_rare_categories(way):
    rng, odds = np.random.default_rng(0), 1 / np.arange(1, 31)
    kinds = rng.choice(30, SEEN + 1000, p=odds / odds.sum())
    y = rng.normal(size=30)[kinds] + 0.05 * rng.normal(size=len(kinds))
    assert held_out(UniGradRegressor, way, np.eye(30)[kinds], y) > 0.95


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
