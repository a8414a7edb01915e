"""The best fixed decision in hindsight, with a certificate.

No solver's word is taken. The gap comes from convexity at the point that it returned, or for the
hinge from a dual bound, so `value − gap ≤ optimum ≤ value` whatever the solver did.
"""

import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from unigrad import arguments
from unigrad import loss_table as links
from unigrad.arrays import Array
from unigrad.domains import Ball, Domain, Simplex
from unigrad.loss_table import Table, link_slope

# Gaps as shares of G·D·T: one that ends the search, and one beyond which no answer is given.
GOOD_GAP, WORST_GAP = 1e-7, 1e-5

ValueAndSlope = Callable[[Array], tuple[float, Array]]


class Summable(Protocol):
    """What the comparator asks of a sequence from `unigrad.losses`, which itself calls it."""

    def __len__(self) -> int: ...

    def __getitem__(self, rounds: slice) -> Self: ...

    def values(self, x: Array) -> Array: ...

    def gradients(self, x: Array) -> Array: ...

    def lipschitz(self, domain: Domain) -> float: ...

    def check_domain(self, domain: Domain) -> None: ...

    def _as_table(self) -> Table | None: ...

    def _distinct(self) -> tuple["Summable", Array]: ...

    def _weighted(self, x: Any, weights: Array) -> Any: ...


class Best(NamedTuple):
    """The comparator `point`, its `value` Σ f_t(point), and a `gap` of at least value − optimum."""

    point: Array
    value: float
    gap: float


class SolverError(RuntimeError):
    """No solver found a point with a small certified gap."""


def best_fixed(
    losses: Summable, domain: Domain, *, start: Array | None = None, solver: str = "auto"
) -> Best:
    """The minimiser of Σ f_t, the sum of `losses`, over `domain`. SolverError if not certified.

    `solver="auto"` takes a closed form for linear and quadratic losses. For other smooth ones it
    tries SciPy's SLSQP from `start`, and calls cvxpy if that leaves a gap; the hinge goes to cvxpy
    unless its kinks play no part. `solver="cvxpy"` uses nothing else.
    """
    if solver not in ("auto", "cvxpy"):
        raise ValueError(f"solver must be 'auto' or 'cvxpy', not {solver!r}.")
    _check(losses, domain)
    if start is not None:
        start = arguments.finite("start", start, (domain.dim,))
    if solver == "auto" and (table := losses._as_table()) and table.link == links.LINEAR:
        slope, pull, _ = (terms.sum(axis=0) for terms in _quadratic_terms(table))
        point = _quadratic_minimisers(domain, slope[None], pull[None])[0]
        return Best(point, float(losses.values(point).sum()), 0.0)

    merged, weights = losses._distinct()
    size = max(merged.lipschitz(domain) * domain.diameter * len(losses), np.finfo(float).tiny)
    first = domain.centre if start is None else domain.project(start)
    if (table := merged._as_table()) and table.link == links.HINGE:
        best = _hinge(merged, table, weights, domain, first, size, whole=solver == "cvxpy")
    else:
        objective = _objective(merged, weights)
        best = _certify(objective, domain, first)
        if solver == "auto" and domain.dim <= 300 and best.gap > GOOD_GAP * size:
            best = _certify(objective, domain, _slsqp(objective, domain, first, size))
        if solver == "cvxpy" or best.gap > GOOD_GAP * size:
            best = _with_cvxpy(merged, weights, domain, best, size, keep=solver == "auto")
    if not best.gap <= WORST_GAP * size:
        raise SolverError(
            f"The best point found has a certified gap of {best.gap:.3g}, too large for a "
            "comparator. Rescale the losses; give Custom losses with a kink a smooth form."
        )
    return best


def best_prefixes(
    losses: Summable, domain: Domain, lengths: Iterable[int] | None = None
) -> tuple[Array, Array]:
    """The value and the gap of `best_fixed` over `domain`, on each prefix of `losses`.

    With `lengths`, only on the prefixes of so many rounds.
    """
    _check(losses, domain)
    ends = np.arange(1, len(losses) + 1) if lengths is None else np.array(list(lengths))
    if ends.size == 0 or ends.dtype.kind != "i" or ends.min() < 1 or ends.max() > len(losses):
        raise ValueError(f"lengths must be whole numbers from 1 to {len(losses)}.")
    if (table := losses._as_table()) and table.link == links.LINEAR:
        slope, pull, rest = (np.cumsum(a, axis=0)[ends - 1] for a in _quadratic_terms(table))
        x = _quadratic_minimisers(domain, slope, pull)
        return np.sum(x * (slope + pull[:, None] / 2 * x), axis=1) + rest, np.zeros(len(ends))
    found: list[Best] = []
    for end in ends:
        found.append(best_fixed(losses[:end], domain, start=found[-1].point if found else None))
    return np.array([best.value for best in found]), np.array([best.gap for best in found])


def _check(losses: Summable, domain: Domain) -> None:
    if not hasattr(losses, "_distinct"):
        raise ValueError(f"losses must come from unigrad.losses, not be a {type(losses).__name__}.")
    losses.check_domain(domain)


def _quadratic_terms(table: Table) -> tuple[Array, Array, Array]:
    """Each f_t with a linear link, as ⟨slope, x⟩ + (pull/2)‖x‖² + rest."""
    _, rows, targets, ridge, centres = table
    rest = targets + ridge / 2 * np.sum(centres**2, axis=1)
    return rows - ridge[:, None] * centres, ridge, rest


def _quadratic_minimisers(domain: Domain, slope: Array, pull: Array) -> Array:
    points, curved = domain.minimiser(slope), pull > 0
    if curved.any():
        points[curved] = domain.project(-slope[curved] / pull[curved, None])
    return points


def _objective(losses: Summable, weights: Array) -> ValueAndSlope:
    def objective(x: Array) -> tuple[float, Array]:
        value = float(weights @ losses.values(x))
        if (table := losses._as_table()) and not table.ridge.any():
            link, rows, targets, _, _ = table
            return value, (weights * link_slope(link, rows @ x, targets)) @ rows
        return value, weights @ losses.gradients(x)

    return objective


def _certify(objective: ValueAndSlope, domain: Domain, point: Array) -> Best:
    """A convex function lies above its tangent, so the tangent's drop bounds the gap."""
    x = domain.project(point)
    value, slope = objective(x)
    return Best(x, value, max(0.0, float(slope @ (x - domain.minimiser(slope)))))


def _slsqp(objective: ValueAndSlope, domain: Domain, start: Array, size: float) -> Array:
    from scipy.optimize import minimize

    centre, unit = domain.centre, domain.diameter / 2  # SLSQP works on u = (x − centre) / unit
    offset = objective(start)[0]

    def scaled(u: Array) -> tuple[float, Array]:
        value, slope = objective(centre + unit * u)
        return 100 * (value - offset) / size, 100 * unit * slope / size

    constraints: list[Any] = []
    if isinstance(domain, Ball):
        constraints = [{"type": "ineq", "fun": lambda u: 1 - u @ u, "jac": lambda u: -2 * u}]
    elif isinstance(domain, Simplex):
        constraints = [{"type": "eq", "fun": np.sum, "jac": np.ones_like}]
    bounds = np.column_stack([domain.region.lower - centre, domain.region.upper - centre]) / unit
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # the certificate judges the result
        found = minimize(
            scaled,
            (start - centre) / unit,
            jac=True,
            method="SLSQP",
            bounds=bounds,
            constraints=constraints,
            options={"ftol": 1e-15, "maxiter": 300},
        )
    return centre + unit * found.x if np.isfinite(found.x).all() else start


def _solve(total: Any, x: Any, constraints: list[Any]) -> Array:
    import cvxpy as cp

    problem = cp.Problem(cp.Minimize(total), constraints)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the certificate judges the result
            problem.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    except (cp.SolverError, cp.DCPError) as error:
        raise SolverError(f"cvxpy failed on the offline problem: {error}") from error
    if x.value is None or not np.isfinite(x.value).all():
        raise SolverError(f"cvxpy ended the offline problem with the status {problem.status}.")
    return np.asarray(x.value)


def _with_cvxpy(
    losses: Summable, weights: Array, domain: Domain, earlier: Best, size: float, *, keep: bool
) -> Best:
    """cvxpy's answer, or if `keep` and it is no better, the `earlier` one."""
    import cvxpy as cp

    x = cp.Variable(domain.dim)
    try:
        total = losses._weighted(x, weights)
        point = _solve(total / weights.sum(), x, domain.constraints(x))
    except (SolverError, ValueError) as error:
        if keep and earlier.gap <= WORST_GAP * size:
            return earlier
        raise SolverError(f"No certified comparator. {error}") from error
    best = _certify(_objective(losses, weights), domain, point)
    return earlier if keep and earlier.gap < best.gap else best


def _hinge(
    losses: Summable,
    table: Table,
    weights: Array,
    domain: Domain,
    x: Array,
    size: float,
    *,
    whole: bool,
) -> Best:
    """Give cvxpy the rows near their kink, with the rest linear, until the dual bound agrees.

    For any β in [0, 1], max(0, 1 − u) ≥ β(1 − u), and the right side has a closed-form minimum.
    """
    import cvxpy as cp

    rows, pull, mass = table.rows, float(weights @ table.ridge), weights.sum()

    def rounded(x: Array) -> tuple[float, Array]:
        short = 1 - rows @ x
        beta = np.clip(short / 0.01, 0, 1)
        value = weights @ (beta * (short - 0.005 * beta)) + pull / 2 * (x @ x)
        return float(value), pull * x - (weights * beta) @ rows

    def certified(beta: Array, point: Array | None = None) -> Best:
        """`point`, or else the minimiser of β's lower bound, with the gap that this bound gives."""
        slope = -(weights * beta) @ rows
        u = _quadratic_minimisers(domain, slope[None], np.array([pull]))[0]
        point = u if point is None else point
        value = float(weights @ losses.values(point))
        lower = float(weights @ beta + slope @ u + pull / 2 * (u @ u))
        return Best(point, value, max(0.0, value - lower))

    # On a domain that no kink crosses the bound is exact, and a solver's tolerance is too coarse.
    best = certified(1.0 * (rows @ x < 1))
    if not whole and best.gap <= GOOD_GAP * size:
        return best
    count = len(rows) if whole or domain.dim > 300 else 500
    if count < len(rows):
        x = domain.project(_slsqp(rounded, domain, x, size))
    while True:
        near = np.argsort(np.abs(1 - rows @ x))[:count]
        beta = 1.0 * (rows @ x < 1)
        beta[near] = 0
        point, slack = cp.Variable(domain.dim), cp.Variable(len(near), nonneg=True)
        above = slack >= 1 - rows[near] @ point
        total = weights[near] @ slack - ((weights * beta) @ rows) @ point
        total += pull / 2 * cp.sum_squares(point) if pull else 0
        found = domain.project(_solve(total / mass, point, [above, *domain.constraints(point)]))
        beta[near] = np.clip(np.asarray(above.dual_value) * mass / weights[near], 0, 1)
        best = certified(beta, found)
        if best.gap <= GOOD_GAP * size or count >= len(rows):
            return best
        count *= 4
