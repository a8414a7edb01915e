"""How a meta learner keeps a number for each expert: in blocks of eight lanes."""

import numpy as np
from numpy.typing import ArrayLike

from unigrad.arrays import Array
from unigrad.kernel.compiler import stack
from unigrad.kernel.compiler.lanes import WIDTH


def in_blocks(*shape: int, values: ArrayLike | None = None, spare: float = 0.0) -> Array:
    """An array of this `shape`, with its last axis in blocks. Lanes left over hold `spare`."""
    made = stack(*shape[:-1], -(-shape[-1] // WIDTH), fill=spare or None)
    if values is not None:
        in_line(made, shape[-1])[...] = values
    return made


def in_line(array: Array, count: int) -> Array:
    """A view of the `count` numbers in the blocks, in one last axis again."""
    return np.asarray(array).reshape(*array.shape[:-2], -1)[..., :count]
