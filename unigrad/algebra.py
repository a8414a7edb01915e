"""Small dense linear algebra that writes into arrays it is given, for use inside a round."""

import math

from unigrad.arrays import Array
from unigrad.compiler import compiled, vectorised


@vectorised
def larger(a: float, b: float) -> float:
    """max(a, b), for vectorised rules."""
    return b if b > a else a


@vectorised
def smaller(a: float, b: float) -> float:
    """min(a, b), for vectorised rules."""
    return b if b < a else a


@vectorised
def dot(a: Array, b: Array) -> float:
    total = 0.0
    for k in range(a.size):
        total += a[k] * b[k]
    return total


@vectorised
def distance_squared(a: Array, b: Array) -> float:
    total = 0.0
    for k in range(a.size):
        total += (a[k] - b[k]) ** 2
    return total


@vectorised
def dot_difference(g: Array, a: Array, b: Array) -> float:
    """⟨g, a − b⟩."""
    total = 0.0
    for k in range(g.size):
        total += g[k] * (a[k] - b[k])
    return total


@vectorised
def largest(a: Array, size: int) -> float:
    """The largest of the first `size` entries. Two running maxima halve the wait for each other."""
    even = odd = a[size - 1]
    for k in range(size // 2):
        even, odd = larger(even, a[2 * k]), larger(odd, a[2 * k + 1])
    return larger(even, odd)


@vectorised
def assign(out: Array, source: Array) -> None:
    for k in range(out.size):
        out[k] = source[k]


@compiled
def mix(weights: Array, points: Array, out: Array) -> None:
    """out = Σᵢ weightsᵢ pointsᵢ."""
    for k in range(out.size):
        total = 0.0
        for i in range(weights.size):
            total += weights[i] * points[i, k]
        out[k] = total


@vectorised
def multiply(matrix: Array, vector: Array, out: Array, d: int) -> None:
    """out = matrix · vector, four rows at a time, which shares the loads of the vector."""
    for block in range(d // 4):
        j = 4 * block
        a = b = c = e = 0.0
        for k in range(d):
            a += matrix[j, k] * vector[k]
            b += matrix[j + 1, k] * vector[k]
            c += matrix[j + 2, k] * vector[k]
            e += matrix[j + 3, k] * vector[k]
        out[j], out[j + 1], out[j + 2], out[j + 3] = a, b, c, e
    for j in range(d - d % 4, d):
        a = 0.0
        for k in range(d):
            a += matrix[j, k] * vector[k]
        out[j] = a


@vectorised
def add_outer(matrix: Array, weight: float, vector: Array) -> None:
    """matrix += weight · vector vectorᵀ."""
    for j in range(vector.size):
        factor = weight * vector[j]
        for k in range(vector.size):
            matrix[j, k] += factor * vector[k]


@vectorised
def factorise(matrix: Array, size: int) -> None:
    """Cholesky, in place, of the leading block. The diagonal holds the factor's reciprocals."""
    for j in range(size):
        for k in range(j + 1):
            rest = matrix[j, k]
            for m in range(k):
                rest -= matrix[j, m] * matrix[k, m]
            if k < j:
                matrix[j, k] = rest * matrix[k, k]
            else:
                # Rounding can eat a pivot of a matrix that is positive definite on paper.
                matrix[j, j] = 1.0 / math.sqrt(larger(rest, 1e-16 * matrix[j, j]))


@vectorised
def solve(factor: Array, size: int, vector: Array) -> None:
    """Overwrite `vector` with the solution of the system that `factorise` prepared."""
    for j in range(size):
        rest = vector[j]
        for k in range(j):
            rest -= factor[j, k] * vector[k]
        vector[j] = rest * factor[j, j]
    for j in range(size - 1, -1, -1):
        solved = vector[j] * factor[j, j]
        vector[j] = solved
        for k in range(j):
            vector[k] -= factor[j, k] * solved


@compiled
def factorise_shifted(matrix: Array, shift: float, factor: Array) -> None:
    """Factorise matrix + shift · I into `factor`."""
    d = matrix.shape[0]
    for j in range(d):
        for k in range(j + 1):
            factor[j, k] = matrix[j, k]
        factor[j, j] += shift
    factorise(factor, d)
