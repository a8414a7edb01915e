"""The functions of `numpy.linalg` and `scipy.linalg`, on the balls of the second opinion."""

from collections import namedtuple
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from checks.engine.numbers.arithmetic import array_of, vector_norm, wrapped
from checks.engine.numbers.evaluation import Unsettled, current, spend, stop
from checks.engine.numbers.precise import TIE, Precise
from checks.engine.numbers.special import exact

_Slogdet = namedtuple("_Slogdet", "sign logabsdet")
_Eigh = namedtuple("_Eigh", "eigenvalues eigenvectors")


def _matrix(a: Any) -> arb_mat:
    array = exact(a)
    if array.ndim != 2 or not all(isinstance(v, Precise) and v.finite for v in array.flat):
        raise ValueError("only a single matrix of finite numbers is computed exactly")
    spend(array.size * min(array.shape) // 4)
    balls = [entry.value for entry in array.flat]
    if current().modelling:  # LAPACK's errors are relative to the largest entry
        blur = arb(0, max(ball.abs_upper() for ball in balls) * arb(2) ** -ctx.prec)
        balls = [ball + blur for ball in balls]
    return arb_mat(len(array), array.shape[1], balls)


def _array(matrix: arb_mat) -> Any:
    if not all(ball.is_finite() for ball in matrix.entries()):
        stop(Unsettled("a matrix function is not known well enough"))
    return array_of(list(map(Precise, matrix.entries())), (matrix.nrows(), matrix.ncols()))


def _symmetric(a: Any, lower: bool) -> Any:
    """LAPACK reads one triangle, and takes the other to mirror it."""
    array = exact(a) if lower else exact(a).T
    return exact(np.where(np.tri(len(array), dtype=bool), array, array.T))


def solve(a: Any, b: Any) -> Any:
    if np.ndim(a) > 2 and np.shape(a)[:-1] == np.shape(b)[:-1]:  # a stack of systems
        return exact(np.stack([solve(*pair) for pair in zip(a, b, strict=True)]))
    matrix, sides = _matrix(a), exact(b)
    try:
        return _array(matrix.solve(_matrix(sides.reshape(len(sides), -1)))).reshape(sides.shape)
    except ZeroDivisionError:
        if matrix.det().abs_upper() < TIE:
            raise np.linalg.LinAlgError("Singular matrix") from None
        stop(Unsettled("a matrix may be singular"))


def inv(a: Any) -> Any:
    return solve(a, np.eye(len(a)))


def det(a: Any) -> Precise:
    return Precise(_matrix(a).det())


def slogdet(a: Any) -> Any:
    value: Any = det(a)
    return _Slogdet(np.sign(value), np.log(abs(value)))


def cholesky(a: Any, lower: bool) -> Any:
    matrix = _array(_matrix(_symmetric(a, lower)))
    factor = exact(np.zeros(matrix.shape))
    for j in range(len(matrix)):
        column = matrix[j:, j] - (factor[j:, :j] @ factor[j, :j] if j else 0)
        if not column[0] > 0:
            raise np.linalg.LinAlgError("Matrix is not positive definite")
        factor[j:, j] = column / np.sqrt(column[0])
    return factor if lower else factor.T


def _size(matrix: arb_mat) -> arb:
    """A bound on the spectral norm."""
    return sum((ball.abs_upper() for ball in matrix.entries()), arb(0)).upper()


def eigh(a: Any, lower: bool = True) -> Any:
    """mpmath's decomposition Q D Qᵀ. The residuals bound the error of the eigenvalues.

    The vectors are those of a matrix within that error, with the signs that LAPACK gives them.
    """
    import mpmath

    matrix, n = _matrix(_symmetric(a, lower)), len(a)
    spend(10 * n**3 * max(1, ctx.prec // 512))
    with mpmath.workprec(ctx.prec + 30):
        middle = [
            [mpmath.mpf(tuple(map(int, v.mid().man_exp()))) for v in r] for r in matrix.tolist()
        ]
        values, vectors = mpmath.eigsy(mpmath.matrix(middle))
        d, Q = [arb(v) for v in values], arb_mat([list(map(arb, r)) for r in vectors.tolist()])
    diagonal = arb_mat([[d[i] if i == j else 0 for j in range(n)] for i in range(n)])
    skew = _size(Q.transpose() * Q - arb_mat(np.eye(n, dtype=int).tolist()))
    error = _size(Q.transpose() * matrix * Q - diagonal) + 2 * skew * _size(matrix)
    blur = arb(0, (error / _size(matrix)).upper() if _size(matrix) > 0 else 0)
    scale = _size(matrix) if _size(matrix) > 0 else 1
    floats = np.linalg.eigh([[float(v / scale) for v in row] for row in matrix.tolist()])
    agreement = np.sum(floats.eigenvectors * [list(map(float, row)) for row in Q.tolist()], axis=0)
    columns = _array(arb_mat(n, n, [v + blur for v in Q.entries()])) * np.where(
        agreement < 0, -1, 1
    )
    return _Eigh(array_of([Precise(v + arb(0, error.upper())) for v in d], (n,)), columns)


def _general_eigenvalues(a: Any) -> Any:
    """Only of a symmetric matrix, in the order that LAPACK's general routine gives them."""
    array = exact(a)
    if not np.all(array == array.T):
        raise ValueError("only a symmetric matrix has exact eigenvalues")
    floats = np.linalg.eigvals([[entry.nearest() for entry in row] for row in array])
    return eigh(array)[0][np.argsort(np.argsort(floats.real))]


def _of_eigenvalues(a: Any, function: Callable[[Any], Any]) -> Any:
    """A function of a positive definite matrix. Any other is left to floats."""
    array = exact(a)
    if np.all(array == array.T):
        values, vectors = eigh(array)
        if values[0].value > 0:
            return vectors * function(values) @ vectors.T
    raise ValueError("only a positive definite matrix has exact roots and logarithms")


def singular_values(a: Any) -> Any:
    array = exact(a)
    squares = eigh(array @ array.T if array.shape[0] < array.shape[1] else array.T @ array)[0]
    return np.sqrt(abs(squares))[::-1]


def _svd(a: Any, full_matrices: bool = True, compute_uv: bool = True) -> Any:
    if compute_uv:
        raise ValueError("singular vectors are not computed exactly")
    return singular_values(a)


def norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    array = exact(x)
    if array.ndim != 2 or axis is not None or keepdims or ord in (None, "fro"):
        return vector_norm(array, ord, axis, keepdims)
    if ord in (1, np.inf):
        return abs(array).sum(axis=0 if ord == 1 else 1).max()
    values = singular_values(array)
    return wrapped(values.sum()) if ord == "nuc" else values[{2: 0, -2: -1}[int(ord)]]


def _triangular(a: Any, b: Any, trans: Any = 0, lower: bool = False) -> Any:
    matrix = (np.tril if lower else np.triu)(exact(a))
    return solve(matrix if trans in (0, "N") else matrix.T, b)


def _cho_solve(factor: tuple[Any, bool], b: Any) -> Any:
    matrix, lower = factor
    return _triangular(matrix, _triangular(matrix, b, int(not lower), lower), int(lower), lower)


_SHARED: dict[str, Callable[..., Any]] = {"inv": inv, "det": det, "norm": norm, "svd": _svd}
_SHARED["svdvals"] = singular_values
# By name, with each library's own arguments. A call that does not fit is made on floats.
NUMPY: dict[str, Any] = _SHARED | {
    "solve": solve,
    "slogdet": slogdet,
    "cholesky": lambda a, upper=False: cholesky(a, not upper),
    "eigh": lambda a, UPLO="L": eigh(a, UPLO == "L"),
    "eigvalsh": lambda a, UPLO="L": eigh(a, UPLO == "L")[0],
    "eigvals": _general_eigenvalues,
    "cond": lambda x: (values := singular_values(x))[0] / values[-1],
    "matrix_power": lambda a, n: np.linalg.matrix_power(inv(a) if n < 0 else exact(a), abs(n)),
    "multi_dot": lambda arrays: np.linalg.multi_dot(list(map(exact, arrays))),
}
SCIPY: dict[str, Any] = _SHARED | {
    "solve": lambda a, b, assume_a=None: solve(a, b),
    "cholesky": lambda a, lower=False: cholesky(a, lower),
    "cho_factor": lambda a, lower=False: (cholesky(a, lower), lower),
    "cho_solve": _cho_solve,
    "solve_triangular": _triangular,
    "eigh": lambda a, *, lower=True, eigvals_only=False: (
        eigh(a, lower)[0] if eigvals_only else eigh(a, lower)
    ),
    "eigvalsh": lambda a, *, lower=True: eigh(a, lower)[0],
    "sqrtm": lambda A: _of_eigenvalues(A, np.sqrt),
    "logm": lambda A: _of_eigenvalues(A, np.log),
    "fractional_matrix_power": lambda A, t: _of_eigenvalues(A, lambda values: values**t),
    "expm": lambda A: _array(_matrix(A).exp()),
}
