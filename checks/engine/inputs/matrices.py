"""Inputs that are square matrices: symmetric with their eigenvalues in a range, or orthogonal."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from checks.engine.inequality import assume
from checks.engine.inputs.arrays import SLACK, Array, blurred
from checks.engine.inputs.base import Lift, Point, Settings
from checks.engine.inputs.scalars import Integer, Real, Size
from checks.engine.numbers.matrices import eigh

_BASES = 4


class Square(Array):
    """The coordinates above the diagonal set a rotation, and those on it a number for each axis."""

    def __init__(self, size: int | Integer, entry: Real) -> None:
        if isinstance(size, tuple):
            raise ValueError(f"The size of a square matrix is one length, not {size!r}.")
        side = Size(size.low, size.high) if type(size) is Integer and size.bounded else size
        super().__init__((side, side), entry)
        if isinstance(size, Integer):
            self.written_axes = [size, size]
        self._above = 1 - np.tri(self.largest[0])
        self._identity = np.eye(self.largest[0])

    def _rotation(self, levels: Point) -> Any:
        """The Cayley transform of a skew matrix with entries from −1 to 1.

        Up to the signs of its columns, every orthogonal matrix is one of these.
        """
        n = len(levels)
        upper, identity = (2 * levels - 1) * self._above[:n, :n], self._identity[:n, :n]
        return np.linalg.solve(identity - upper + upper.T, identity + upper - upper.T)

    def in_use(self, point: Point) -> NDArray[np.bool_]:
        mask = super().in_use(point)
        mask[len(self.free) :] &= self._above.T.ravel() == 0
        return mask

    def _point(self, lengths: Any, diagonal: Any, turns: Any) -> Point:
        return np.concatenate([lengths, np.where(self._identity, diagonal, turns).ravel()])


class Symmetric(Square):
    """A symmetric matrix of this `size`, with eigenvalues from `low` to `high`.

    `log` and `open` are as for `Real`. So `Symmetric(d, 0)` is positive semidefinite, and
    `Symmetric(d, 0, open=True)` is positive definite.
    """

    def __init__(
        self,
        size: int | Integer,
        low: float = -math.inf,
        high: float = math.inf,
        log: bool = False,
        *,
        open: bool | str = False,
    ) -> None:
        super().__init__(size, Real(-math.inf, math.inf))
        self.spectrum = Real(low, high, log, open=open)
        self._diagonal = Array(self.largest[0], self.spectrum)

    def decode(self, point: Point, settings: Settings) -> Any:
        levels = self.levels(point)
        values = self.spectrum.spread(levels.diagonal())
        return self._composed(values, self._rotation(levels)).tolist()

    def filled(self, array: Point, shape: tuple[int, ...], rng: np.random.Generator) -> Point:
        basis, ends = rng.integers(_BASES), self.spectrum
        values = self._diagonal.filled(np.linalg.eigvalsh(array).astype(float), shape[:1], rng)
        return self._composed(np.clip(values, ends.first, ends.last), _basis(basis, shape[0], rng))

    def _composed(self, values: Point, turn: Point) -> Point:
        """The matrix with these eigenvalues, whose eigenvectors are the columns of `turn`."""
        ends = self.spectrum
        # Rounding would push an eigenvalue across an end, and √A would then be complex.
        exact = np.array_equal(turn, np.eye(len(turn))) and not (ends.open_low or ends.open_high)
        margin = 0.0 if exact else SLACK * abs(values).max()
        values = np.maximum(values, min(ends.low + margin, values.max()))
        values = np.minimum(values, max(ends.high - margin, values.min()))
        middle = values[0] if values.min() == values.max() else 0.0
        matrix = (turn * (values - middle)) @ turn.T + middle * np.eye(len(values))
        return (matrix + matrix.T) / 2

    def _allows(self, matrix: Point) -> bool:
        values, ends = np.linalg.eigvalsh(matrix), self.spectrum
        slack = SLACK * abs(values).max()
        low = values[0] + (-slack / 100 if ends.open_low else slack)
        high = values[-1] - (-slack / 100 if ends.open_high else slack)
        above = low > ends.low if ends.open_low else low >= ends.low
        return bool(above and (high < ends.high if ends.open_high else high <= ends.high))

    def check(self, value: Any, settings: Settings | None) -> Any:
        matrix = np.array(super().check(value, settings))
        if not np.array_equal(matrix, matrix.T):
            raise ValueError("the matrix is not symmetric")
        if not self._allows(matrix):
            raise ValueError(f"an eigenvalue is not {self.spectrum}")
        return matrix.tolist()

    def lifted(self, value: Any, lift: Lift) -> Any:
        matrix, ends = _mirrored(super().lifted(value, lift)), self.spectrum
        floats = np.linalg.eigvalsh(value)
        slack = SLACK * abs(floats).max() / 100
        if ends.low < floats[0] - slack and floats[-1] + slack < ends.high:
            return matrix
        # Rounding may have pushed an eigenvalue past an end, which a tight inequality would notice.
        values, identity = eigh(matrix)[0], np.eye(len(matrix))
        low, high = (lift(Real(e, e), e) if math.isfinite(e) else e for e in (ends.low, ends.high))
        assume(not ends.open_low or values[0] > low)
        assume(not ends.open_high or values[-1] < high)
        under = np.maximum(low - values[0], 0) if math.isfinite(ends.low) else 0
        over = np.maximum(values[-1] - high, 0) if math.isfinite(ends.high) else 0
        if not ends.bounded:
            return blurred(matrix + (under - over) * identity, abs(floats).max())
        scale = (high - low) / (high - low + under + over) if ends.low < ends.high else 0
        squeezed = low * identity + scale * (matrix - (low - under) * identity)
        return blurred(squeezed, abs(floats).max())

    def corners(self) -> list[Point]:
        lengths = (1.0, 0.0) if self.free else (1.0,)
        return [
            self._point(np.full(len(self.free), n), diagonal, turn)
            for n in lengths
            for diagonal in self._diagonal.corners()
            for turn in (0.5, 0.7)
        ]

    def sample(self, rng: np.random.Generator) -> Point:
        turns = rng.random(self.largest)
        if rng.random() < 0.15:
            turns = 0.5 + (turns - 0.5) * 10 ** rng.uniform(-3, 0)
        diagonal = self._diagonal.sample(rng)
        if rng.random() < 0.5:  # Most patterns repeat an eigenvalue, and then rotations do little.
            spread = rng.uniform(0.6, 1)
            start = (1 - spread) * (0.5 if math.isinf(self.spectrum.low) else rng.random())
            diagonal = start + spread * rng.random(diagonal.size)
        return self._point([self.axes[i].sample(rng)[0] for i in self.free], diagonal, turns)

    def repaired(self, array: Point) -> Point | None:
        matrix = _mirrored(array)
        return matrix if self._allows(matrix) else None

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        moved = self.repaired(np.array(super().nudged(value, size, rng)))
        return value if moved is None else moved.tolist()


class Orthogonal(Square):
    """An orthogonal matrix of this `size`, which may be a rotation or a reflection."""

    def __init__(self, size: int | Integer) -> None:
        super().__init__(size, Real(-1, 1))

    def decode(self, point: Point, settings: Settings) -> Any:
        levels = self.levels(point)
        signs = np.where(levels.diagonal() < 0.5, -1, 1)
        return np.clip(self._rotation(levels) * signs, -1, 1).tolist()

    def filled(self, array: Point, shape: tuple[int, ...], rng: np.random.Generator) -> Point:
        return np.clip(rng.choice([-1, 1]) * _basis(rng.integers(_BASES), shape[0], rng), -1, 1)

    def check(self, value: Any, settings: Settings | None) -> Any:
        value = super().check(value, settings)
        if self.repaired(np.array(value)) is None:
            raise ValueError("the matrix is not orthogonal")
        return value

    def lifted(self, value: Any, lift: Lift) -> Any:
        return blurred(_orthonormal(super().lifted(value, lift)), 1.0)

    def without(self, value: Any, size: Size, cut: slice) -> Any:
        if size is not self.axes[0]:
            return value
        left, _, right = np.linalg.svd(np.delete(np.delete(value, cut, axis=0), cut, axis=1))
        return np.clip(left @ right, -1, 1).tolist()

    def repaired(self, array: Point) -> Point | None:
        return array if abs(array @ array.T - np.eye(len(array))).max() <= SLACK else None

    def nudged(self, value: Any, size: float, rng: np.random.Generator) -> Any:
        return np.clip(_orthonormal(np.array(super().nudged(value, size, rng))), -1, 1).tolist()


def _basis(kind: Any, n: int, rng: np.random.Generator) -> Point:
    """An orthogonal matrix: the axes, the axes reversed, cosines from a constant up, or random."""
    from scipy.fft import dct

    if kind == 3:
        return np.linalg.qr(rng.normal(size=(n, n)))[0]
    return [np.eye(n), np.eye(n)[::-1], dct(np.eye(n), norm="ortho")][kind]


def _mirrored(matrix: Any) -> Any:
    matrix, below = matrix.copy(), np.tril_indices(len(matrix), -1)
    matrix[below] = matrix.T[below]
    return matrix


def _orthonormal(matrix: Any) -> Any:
    """Gram-Schmidt on the rows, for floats or exact numbers."""
    rows = matrix.copy()
    for i in range(len(rows)):
        for j in range(i):
            rows[i] = rows[i] - (rows[i] @ rows[j]) * rows[j]
        rows[i] = rows[i] / np.linalg.norm(rows[i])
    return rows
