"""The names of the array types, and the norms of many vectors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Indices = NDArray[np.int64]


def norms(vectors: Array) -> Array:
    """The Euclidean norm along the last axis. For short vectors, NumPy's own is far slower."""
    return np.sqrt(np.einsum("...k,...k->...", vectors, vectors))
