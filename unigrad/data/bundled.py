"""The small data sets that come with scikit-learn, so need no download."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unigrad.data.content.numerals import is_number
from unigrad.data.content.text import Text
from unigrad.data.dataset import Dataset
from unigrad.data.errors import problem, regression
from unigrad.data.labels import find_class
from unigrad.data.options import ReadOptions
from unigrad.data.tables.columns import find_dropped
from unigrad.data.tables.header import Layout


class _Recipe(NamedTuple):
    meaning: str
    positive: Callable[[NDArray[Any]], NDArray[np.bool_]] | None


_RECIPES = {
    "breast-cancer": _Recipe("Benign tumours are +1, and malignant ones -1.", lambda y: y == 1),
    "wine": _Recipe("The second cultivar is +1, and the other two are -1.", lambda y: y == 1),
    "digits": _Recipe("The digits 5 to 9 are +1, and 0 to 4 are -1.", lambda y: y >= 5),
    "iris": _Recipe("Virginica is +1, and setosa and versicolor are -1.", lambda y: y == 2),
    "diabetes": _Recipe("The target is the progress of the disease after a year.", None),
}
BUNDLED = tuple(_RECIPES)


def read_bundled(name: str, reading: ReadOptions) -> Dataset:
    meaning, is_positive = _RECIPES[name]
    if reading.classes and is_positive is None:
        remedy = f"Give {regression()} for regression" if regression() else "Choose another"
        raise problem(name, "its labels are measurements, not two classes", remedy)

    from sklearn import datasets  # takes a second to import

    bunch = getattr(datasets, "load_" + name.replace("-", "_"))()
    text = Text(name, "", [f"This is scikit-learn's copy of the {name} data."])
    names = list(map(str, bunch.feature_names))
    dropped = find_dropped(text, Layout(names, len(names)), reading.dropped)
    labels = bunch.target if is_positive is None else is_positive(bunch.target)
    if reading.positive is not None:
        classes = list(map(str, bunch.target_names))
        if is_number(str(reading.positive)):
            classes = [str(code) for code in range(len(classes))]
        chosen = find_class(name, classes, reading.positive)
        labels = bunch.target == chosen
        meaning = f"The class {str(bunch.target_names[chosen])!r} is +1, and the rest are -1."
    table = np.ascontiguousarray(np.delete(bunch.data, sorted(dropped), axis=1), dtype=np.float64)
    reading.require_size(name, *table.shape)
    return Dataset(name, table, labels.astype(np.float64), (*text.notes, meaning), reading.classes)
