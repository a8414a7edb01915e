"""Small dense linear algebra that writes into arrays it is given, for use inside a round.

An entry of a vector or a matrix is one number, or lanes with a number for each of eight learners.
A symmetric matrix is a flat array of rows. With lanes, and in a Cholesky factor, each row ends at
the diagonal. Otherwise it is whole, so that the compiler can use vector instructions along it.
"""

from unigrad.arrays import Array
from unigrad.kernel.compiler import compiled, vectorised
from unigrad.kernel.compiler.lanes import Lanes, is_wide, larger, max_of, sqrt


@vectorised
def dot(a: Array, b: Array) -> Lanes:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@vectorised
def distance_squared(a: Array, b: Array) -> Lanes:
    total = 0.0
    for k in range(len(a)):
        gap = a[k] - b[k]
        total += gap * gap
    return total


@vectorised
def dot_difference(g: Array, a: Array, b: Array) -> Lanes:
    """⟨g, a − b⟩."""
    total = 0.0
    for k in range(len(g)):
        total += g[k] * (a[k] - b[k])
    return total


@vectorised
def largest(a: Array) -> float:
    """The largest number in any lane of any entry."""
    top = a[0]
    for k in range(1, len(a)):
        top = larger(top, a[k])
    return max_of(top)


@vectorised
def assign(out: Array, source: Array) -> None:
    for k in range(len(out)):
        out[k] = source[k]


@vectorised
def row_start(like: Lanes, j: int, d: int) -> int:
    """Where row j of a symmetric matrix begins, if its entries are `like` this one."""
    return j * (j + 1) >> 1 if is_wide(like) else j * d


@compiled
def multiply(matrix: Array, vector: Array, out: Array) -> None:
    """out = matrix · vector."""
    if is_wide(vector[0]):
        _multiply_triangle(matrix, vector, out)
    else:
        _multiply_rows(matrix, vector, out)


@compiled
def _multiply_triangle(M: Array, v: Array, out: Array) -> None:
    """Each entry serves its row and its column. Two rows at a time share the other loads."""
    j = p = 0
    if len(v) % 2:
        out[0], j, p = M[0] * v[0], 1, 1
    while j < len(v):
        q, v0, v1 = p + j + 1, v[j], v[j + 1]  # q is where the next row begins
        a, b = M[p + j] * v0 + M[q + j] * v1, M[q + j] * v0 + M[q + j + 1] * v1
        for k in range(j):
            m0, m1, x = M[p + k], M[q + k], v[k]
            a, b = a + m0 * x, b + m1 * x
            out[k] = out[k] + m0 * v0 + m1 * v1
        out[j], out[j + 1] = a, b
        j, p = j + 2, q + j + 2


@vectorised
def _multiply_rows(M: Array, v: Array, out: Array) -> None:
    """Four rows at a time share the loads of the vector."""
    j, d = 0, len(v)
    while j + 4 <= d:
        a = b = c = e = 0.0
        for k in range(d):
            p, x = j * d + k, v[k]
            a, b, c, e = a + M[p] * x, b + M[p + d] * x, c + M[p + 2 * d] * x, e + M[p + 3 * d] * x
        out[j], out[j + 1], out[j + 2], out[j + 3] = a, b, c, e
        j += 4
    while j < d:
        a = 0.0
        for k in range(d):
            a += M[j * d + k] * v[k]
        out[j] = a
        j += 1


@vectorised
def add_outer(matrix: Array, weight: Lanes, vector: Array) -> None:
    """matrix += weight · vector vectorᵀ."""
    start = 0
    for j in range(len(vector)):
        factor = weight * vector[j]
        length = j + 1 if is_wide(factor) else len(vector)
        for k in range(length):
            matrix[start + k] += factor * vector[k]
        start += length


@vectorised
def trace(matrix: Array, d: int) -> Lanes:
    total = 0.0
    for j in range(d):
        total += matrix[row_start(matrix[0], j, d) + j]
    return total


@vectorised
def _less_products(rest: Lanes, a: Array, p: int, b: Array, q: int, count: int) -> Lanes:
    """rest − Σ a[p + k] · b[q + k], over `count` terms."""
    for k in range(count):
        rest = rest - a[p + k] * b[q + k]
    return rest


@vectorised
def factorise(L: Array, size: int) -> None:
    """Cholesky, in place, of the first `size` rows. The diagonal holds the factor's reciprocals."""
    p = 0
    for j in range(size):
        # Rounding can eat a pivot of a matrix that is positive definite on paper.
        pivot = larger(_less_products(L[p + j], L, p, L, p, j), 1e-16 * L[p + j])
        L[p + j] = reciprocal = 1.0 / sqrt(pivot)
        q = p + j + 1
        for i in range(j + 1, size, 2):  # two rows at a time, so that neither sum waits
            r = q + i + 1 if i + 1 < size else q
            a, b = L[q + j], L[r + j]
            for k in range(j):
                a, b = a - L[q + k] * L[p + k], b - L[r + k] * L[p + k]
            L[q + j], L[r + j], q = a * reciprocal, b * reciprocal, r + i + 2
        p += j + 1


@compiled
def solve(L: Array, size: int, vector: Array) -> None:
    """Overwrite `vector` with the solution of the system that `factorise` prepared."""
    p = 0
    for j in range(size):
        vector[j] = _less_products(vector[j], L, p, vector, 0, j) * L[p + j]
        p += j + 1
    for j in range(size - 1, -1, -1):
        p -= j + 1
        vector[j] = solved = vector[j] * L[p + j]
        for k in range(j):
            vector[k] -= L[p + k] * solved


@compiled
def factorise_shifted(matrix: Array, d: int, shift: Lanes, L: Array) -> None:
    """Factorise matrix + shift · I into L."""
    p = 0
    for j in range(d):
        start = row_start(matrix[0], j, d)
        for k in range(j + 1):
            L[p + k] = matrix[start + k]
        L[p + j] += shift
        p += j + 1
    factorise(L, d)
