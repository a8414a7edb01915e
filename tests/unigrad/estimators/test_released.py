"""What the estimators of each release did, they still do."""

from pathlib import Path

import numpy as np
import pandas
import pytest
from sklearn.base import clone

import unigrad
from tests.corpus.progressive import by_rows, streams
from unigrad.estimators import UniGradClassifier, UniGradRegressor

STORED = Path(__file__).parents[1] / "stored/estimators-3e69d87.pickle"
LATER = dict(np.load(STORED.with_name("estimators-1fc0357.npz")))


@pytest.mark.parametrize("kind", ["regressor", "classifier"])
def test_a_pickle_predicts_and_resumes(kind):
    """The release fitted the first 100 rows. The file has its predictions for the next 5."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1500, 2)) * [1, 50] + [0, 1000]
    y = X[:, 0] - (X[:, 1] - 1000) / 25 + 0.1 * rng.normal(size=1500)
    y = y if kind == "regressor" else y > 0
    model, predicted = unigrad.load(STORED)[kind]
    scores = model.predict if kind == "regressor" else model.decision_function
    assert scores(X[100:105]) == pytest.approx(predicted, rel=1e-12)
    assert clone(model).passes == 2

    for start, stop in [(100, 101), (101, 1000)]:
        model.partial_fit(X[start:stop], y[start:stop])
        assert model.score(X[1000:], y[1000:]) > 0.95


@pytest.mark.parametrize("entry", [name for name in LATER if not name.endswith(".scores")])
def test_a_pickle_of_1fc0357_predicts_and_resumes(entry, tmp_path):
    """One entry is from `joblib.dump`."""
    name = entry.partition(".")[0]
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1500, 2)) * [1, 50] + [0, 1000]
    y = X[:, 0] - (X[:, 1] - 1000) / 25 + 0.1 * rng.normal(size=1500)
    if name == "named-classifier":
        X = pandas.DataFrame(X, columns=["a", "b"])
        y = np.array(["low", "middle", "high"], object)[np.digitize(y, [-1, 1])]
    y = y > 0 if name == "classifier" else y
    (path := tmp_path / "model").write_bytes(LATER[entry].tobytes())
    unigrad.save(unigrad.load(path), path)
    model = unigrad.load(path)
    scores = model.predict if "regressor" in name else model.decision_function
    assert scores(X[1000:1005]) == pytest.approx(LATER[f"{name}.scores"], rel=1e-12)
    assert model.partial_fit(X[300:1000], y[300:1000]).score(X[1000:], y[1000:]) > 0.9


def test_progressive_losses_are_no_worse():
    _, X, y = next(streams("breast-cancer"))
    p = by_rows(UniGradClassifier(), X, y, lambda m, x: m.predict_proba(x)[0, 1], classes=[0, 1])
    assert -np.log(np.where(y, p, 1 - p)).mean() < 0.151
    _, X, y = next(streams("diabetes", classes=False))
    guesses = by_rows(UniGradRegressor(), X, y, lambda m, x: m.predict(x)[0])
    assert np.sqrt(np.mean((guesses - y) ** 2)) < 79.8
