"""Progressive loss of the estimators beside scikit-learn's SGD and River, all at their defaults.

    python -m benchmarks.estimators

Each row is predicted and then learnt. The paper's files are found through UNIGRAD_DATA.
"""

import numpy as np
from river import linear_model
from sklearn.linear_model import SGDClassifier, SGDRegressor

from tests.corpus.progressive import by_rows, streams
from unigrad.arrays import Array
from unigrad.estimators import UniGradClassifier, UniGradRegressor


def by_river(model, X: Array, y: Array, predict) -> Array:
    guesses = np.zeros(len(X))
    for t, row in enumerate(X.tolist()):
        guesses[t] = predict(model, dict(enumerate(row)))
        model.learn_one(dict(enumerate(row)), y[t].item())
    return guesses


def main() -> None:
    print(f"{'log loss (error rate)':32}{'UniGrad':>18}{'SGDClassifier':>18}{'River':>18}")
    for name in ("svmguide1", "ijcnn1", "skin", "breast-cancer"):
        for title, X, y in streams(name):
            # SGDClassifier's default loss, the hinge, gives no probabilities.
            models = UniGradClassifier(), SGDClassifier(loss="log_loss")
            found = [
                by_rows(m, X, y, lambda m, x: m.predict_proba(x)[0, 1], classes=[False, True])
                for m in models
            ]
            river = linear_model.LogisticRegression()
            found.append(by_river(river, X, y, lambda m, x: m.predict_proba_one(x)[True]))
            right = [np.clip(np.where(y, p, 1 - p), 1e-15, 1) for p in found]
            cells = [f"{-np.log(p).mean():.3f} ({np.mean(p <= 0.5):.1%})" for p in right]
            print(f"{title:32}" + "".join(f"{cell:>18}" for cell in cells))
    print(f"{'root mean squared error':32}{'UniGrad':>18}{'SGDRegressor':>18}{'River':>18}")
    for title, X, y in streams("diabetes", classes=False):
        models = UniGradRegressor(), SGDRegressor()
        found = [by_rows(m, X, y, lambda m, x: m.predict(x)[0]) for m in models]
        found.append(by_river(linear_model.LinearRegression(), X, y, lambda m, x: m.predict_one(x)))
        print(f"{title:32}" + "".join(f"{np.sqrt(np.mean((p - y) ** 2)):18.4g}" for p in found))


if __name__ == "__main__":
    main()
