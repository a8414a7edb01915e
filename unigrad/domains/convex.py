"""A feasible set that is given by cvxpy constraints."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unigrad import arguments
from unigrad.arrays import Array, norms
from unigrad.domains.domain import OWN_ACCURACY, Domain, SolverError
from unigrad.limits import MAX_FEATURES

_TOLERANCES = {"tol_gap_abs": 1e-15, "tol_gap_rel": 1e-13, "tol_feas": 1e-12}
_OUTCOMES = {"PrimalInfeasible": "is empty", "DualInfeasible": "is unbounded"}
_ONE_AT_A_TIME = threading.Lock()


class ConvexDomain(Domain):
    """The x with `dim` coordinates that meet the list `constraints(x)` of a cvxpy variable x.

    `diameter` is the paper's D, or any bound on it. By default it is the diagonal of the box around
    the set. `centre` is where learners start, by default the projection of the origin.

    >>> import cvxpy as cp
    >>> diamond = ConvexDomain(2, lambda x: [cp.norm1(x) <= 1], diameter=2.0)
    >>> diamond.project([2.0, 2.0]).round(6).tolist()
    [0.5, 0.5]
    """

    def __init__(
        self,
        dim: int,
        constraints: Callable[[Any], list[Any]],
        diameter: float | None = None,
        centre: ArrayLike | None = None,
    ) -> None:
        self.dim, self._given = arguments.count("dim", dim, most=MAX_FEATURES), constraints
        self._compile()
        self.diameter, self._middle = 1.0, np.zeros(dim)  # until the box is known
        lowest, highest = (np.array([*map(self._lowest, s * np.eye(dim))]) for s in (1, -1))
        self._box = lowest.diagonal(), highest.diagonal()
        if (widths := self._box[1] - self._box[0]).max() <= 1e-9 * np.abs(lowest).max() + 1e-12:
            raise ValueError("The set of these constraints is a single point.")
        D = float(norms(widths)) if diameter is None else diameter
        super().__init__(np.zeros(dim) if centre is None else centre, D)
        if widths.max() > self.diameter * (1 + 10 * OWN_ACCURACY):
            raise ValueError(f"diameter is {D:g}, but the set is {widths.max():g} wide.")
        if centre is not None and not self.contains(self._middle):
            raise ValueError(f"centre must be a point of the set, with {dim} coordinates.")

    def project(self, point: ArrayLike, metric: ArrayLike | None = None) -> Array:
        """The point of X nearest to `point`, in the norm of `metric` if one is given."""
        return super().project(point, metric)

    def constraints(self, x: Any) -> list[Any]:
        """Those that it was made with, on the variable `x`."""
        if type(self).project is not ConvexDomain.project:
            return super().constraints(x)
        found = self._given(x)
        return list(found) if isinstance(found, list | tuple) else [found]

    def _compile(self) -> None:
        """cvxpy turns the constraints into cones once. Each solve changes only the objective."""
        import cvxpy as cp

        x = cp.Variable(self.dim)
        try:
            found = self._given(x)
            constraints = found if isinstance(found, list | tuple) else [found]
            self._problem = cp.Problem(cp.Minimize(np.arange(1, self.dim + 1) @ x), constraints)
            self._data, self._chain, _ = self._problem.get_problem_data(cp.CLARABEL)
        except (cp.DCPError, cp.SolverError, TypeError, ValueError, AttributeError) as error:
            raise ValueError(
                f"constraints(x) must give a list of convex cvxpy constraints. {error}"
            ) from error
        self._places = np.argsort(self._data["c"])[-self.dim :]  # of x, among cvxpy's variables

    def _solved(self, origin: Array, slope: Array, U: Array | None) -> Array:
        """The x in X with the least ⟨`slope`, δ⟩ + ½‖δ‖²_U, where δ = x − `origin`."""
        from scipy.sparse import csc_array

        data, places = dict(self._data), self._places
        data["c"], shift = np.zeros((2, len(data["c"])))
        data["c"][places], shift[places] = slope, origin
        data["b"] = data["b"] - data["A"] @ shift
        if U is not None:
            rows, columns = np.nonzero(U)
            entries = U[rows, columns], (places[rows], places[columns])
            data["P"] = csc_array(entries, shape=(len(shift),) * 2)
        with _ONE_AT_A_TIME:
            found = self._chain.solve_via_data(self._problem, data, solver_opts=dict(_TOLERANCES))
        if (status := str(found.status).removeprefix("Almost")) in _OUTCOMES and U is None:
            raise ValueError(f"The set of these constraints {_OUTCOMES[status]}.")
        if status != "Solved":
            raise SolverError(f"cvxpy's solver ended with the status {found.status} on {self!r}.")
        return origin + np.array(found.x)[places]

    def _nearest(self, rows: Array, metrics: Array | None) -> Array:
        found, zero = np.empty(rows.shape), np.zeros(self.dim)
        for k, y in enumerate(rows):
            U = np.eye(self.dim) if metrics is None else metrics[k]
            # The solver's tolerance is relative to the objective. So that is measured from y if y
            # is near, and from the set if it is far.
            middle = (self._box[0] + self._box[1]) / 2
            if (far := norms(y - middle) / self.diameter) < 2:
                found[k] = self._solved(y, zero, U / self.diameter**2)
            else:
                U = U / (far * self.diameter**2)
                found[k] = self._solved(middle, U @ (middle - y), U)
        return found

    def _lowest(self, v: Array) -> Array:
        if type(self).project is not ConvexDomain.project and "_box" in vars(self):
            return super()._lowest(v)
        return self._solved(self._middle, v / self.diameter, None)
