"""Streams of rows, each of which an estimator predicts and then learns."""

import numpy as np
from sklearn.preprocessing import StandardScaler

import unigrad
from unigrad.arrays import Array

ROUNDS = 3000


def by_rows(model, X: Array, y: Array, predict, **first) -> Array:
    guesses = np.zeros(len(X))
    for t in range(len(X)):
        guesses[t] = predict(model, X[t : t + 1]) if t else 0.5
        model.partial_fit(X[t : t + 1], y[t : t + 1], **first)
    return guesses


def streams(name: str, **options):
    data = unigrad.read_data(name, **options)
    order = np.random.default_rng(0).permutation(len(data.labels))[:ROUNDS]
    X = data.features[order]
    y = data.signs[order] > 0 if options.get("classes", True) else data.labels[order]
    yield f"{name}, as in the file", X, y
    yield f"{name}, standardised", StandardScaler().fit_transform(X), y
