"""The best fixed decision in hindsight, with a certificate.

No solver's word is taken. A convex function lies above its tangents and above their averages, and
the gap comes from one of those. So `value − gap ≤ optimum ≤ value` whatever the solver did.
"""

import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from unigrad import arguments
from unigrad import loss_table as links
from unigrad.arrays import Array
from unigrad.domains import Ball, Box, Domain, Simplex
from unigrad.domains.domain import OWN_ACCURACY, SolverError
from unigrad.loss_table import Table, link_slope

# Gaps as shares of G·D·T: one that ends the search, and one beyond which no answer is given.
GOOD_GAP, WORST_GAP = 1e-7, 1e-5
_MOST_PLANES = 400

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


def best_fixed(
    losses: Summable, domain: Domain, *, start: Array | None = None, solver: str = "auto"
) -> Best:
    """The minimiser of Σ f_t, the sum of `losses`, over `domain`. SolverError if not certified.

    `solver="auto"` takes a closed form for linear and quadratic losses. For others it tries
    SciPy's L-BFGS-B from `start`, and calls cvxpy if that leaves a gap. `solver="cvxpy"` uses
    nothing else.
    """
    if solver not in ("auto", "cvxpy"):
        raise ValueError(f"solver must be 'auto' or 'cvxpy', not {solver!r}.")
    _check(losses, domain)
    if start is not None:
        start = arguments.finite("start", start, (domain.dim,))
    if solver == "auto" and (table := losses._as_table()) and table.link == links.LINEAR:
        slope, pull, _ = (terms.sum(axis=0) for terms in _quadratic_terms(table))
        point = _quadratic_minimisers(domain, slope[None], pull[None])[0]
        return _allowing(Best(point, float(losses.values(point).sum()), 0.0), losses, domain)

    merged, weights = losses._distinct()
    size = max(merged.lipschitz(domain) * domain.diameter * len(losses), np.finfo(float).tiny)
    first = domain.centre if start is None else domain.project(start)
    if (table := merged._as_table()) and table.link == links.HINGE:
        best = _hinge(merged, table, weights, domain, first, size, whole=solver == "cvxpy")
    else:
        best = _general(merged, weights, domain, first, size, whole=solver == "cvxpy")
    if not best.gap <= WORST_GAP * size:
        raise SolverError(
            f"The best point found has a certified gap of {best.gap:.3g}, too large for a "
            "comparator. Rescale the losses, or give Custom losses an expression=."
        )
    return _allowing(best, losses, domain)


def _allowing(best: Best, losses: Summable, domain: Domain) -> Best:
    """On a domain of the user's own, the lowest point of a tangent is not exact."""
    if domain.is_built_in:
        return best
    slope = np.linalg.norm(losses.gradients(best.point).sum(axis=0))
    return best._replace(gap=best.gap + float(OWN_ACCURACY * slope * domain.diameter))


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
    if domain.is_built_in and (table := losses._as_table()) and table.link == links.LINEAR:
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
        points[curved] = domain.nearest(-slope[curved] / pull[curved, None])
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


def _descend(objective: ValueAndSlope, domain: Domain, start: Array, size: float) -> Array:
    """L-BFGS-B takes only bounds. So it moves a vector v, which a map carries into the domain."""
    from scipy.optimize import Bounds, minimize

    if not domain.is_built_in:
        return _penalised(objective, domain, start, size)
    centre, unit, offset = domain.centre, domain.diameter / 2, objective(start)[0]
    v, bounds = start, Bounds(0, np.inf)
    if isinstance(domain, Ball):  # off the equator, where the last coordinate would never move
        v = start / unit
        v, bounds = np.append(v, np.sqrt(max(1 - float(v @ v), 1e-4))), None
    elif isinstance(domain, Box):
        v = (start - centre) / unit
        bounds = Bounds((domain.lower - centre) / unit, (domain.upper - centre) / unit)

    def mapped(v: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The point, and the chain rule from a gradient there to one in v."""
        if isinstance(domain, Ball):  # the shadow of a sphere with one more dimension
            w = v / (length := np.linalg.norm(v))
            return unit * w[:-1], lambda g: unit * (np.append(g, 0) - (g @ w[:-1]) * w) / length
        if isinstance(domain, Simplex):
            return v / v.sum(), lambda g: (g - g @ v / v.sum()) / v.sum()
        return centre + unit * v, lambda g: unit * g

    def scaled(v: Array) -> tuple[float, Array]:
        x, chain = mapped(v)
        value, slope = objective(x)
        return 100 * (value - offset) / size, 100 * chain(slope) / size

    options = {"ftol": 0, "gtol": 1e-10, "maxiter": 1000, "maxcor": 30}
    with np.errstate(all="ignore"):  # the certificate judges the result
        found = minimize(scaled, v, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return mapped(found.x)[0] if np.isfinite(found.x).all() else start


def _penalised(objective: ValueAndSlope, domain: Domain, start: Array, size: float) -> Array:
    """The method of multipliers, which needs only a projection. Its unit is the diameter."""
    from scipy.optimize import minimize

    D, offset = domain.diameter, objective(start)[0]
    v, shift = np.zeros((2, domain.dim))

    def outside(v: Array) -> Array:
        return v + (start - domain.nearest(start + D * v)) / D

    def penalised(v: Array) -> tuple[float, Array]:
        (value, slope), away = objective(start + D * v), outside(v + shift)
        return (value - offset) / size + 5 * (away @ away), D * slope / size + 10 * away

    with np.errstate(all="ignore"):  # the certificate judges the result
        for _ in range(12):
            v = minimize(penalised, v, jac=True, method="L-BFGS-B", tol=1e-15).x
            before, shift = shift, outside(v + shift)
            if np.abs(shift - before).max() < 1e-10:
                break
    return start + D * v


def _solve(total: Any, x: Any, constraints: list[Any]) -> Array:
    import cvxpy as cp

    try:  # The certificate judges the result, so cvxpy's doubts about it are not shown.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            problem = cp.Problem(cp.Minimize(total), constraints)
            problem.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    except (cp.SolverError, cp.DCPError) as error:
        raise SolverError(f"cvxpy failed on the offline problem: {error}") from error
    if x.value is None or not np.isfinite(x.value).all():
        raise SolverError(f"cvxpy ended the offline problem with the status {problem.status}.")
    return np.asarray(x.value)


def _general(
    losses: Summable, weights: Array, domain: Domain, x: Array, size: float, *, whole: bool
) -> Best:
    """Try ever dearer ways until the gap is small. If `whole`, the point is cvxpy's."""
    objective = _objective(losses, weights)
    best = _certify(objective, domain, x)
    if not whole and best.gap > GOOD_GAP * size:
        best = _certify(objective, domain, _descend(objective, domain, x, size))
    if not whole and best.gap <= GOOD_GAP * size:
        return best
    import cvxpy as cp

    point = cp.Variable(domain.dim)
    try:
        total = losses._weighted(point, weights) / weights.sum()
        found = _certify(objective, domain, _solve(total, point, domain.constraints(point)))
        best = found if whole else _better(best, found)
    except (SolverError, ValueError) as error:
        if whole:
            raise SolverError(f"No certified comparator. {error}") from error
    return _cutting_planes(objective, domain, best, size)


def _better(one: Best, other: Best) -> Best:
    """The lower point of the two, with the higher of their bounds on the optimum."""
    point, value, _ = min(one, other, key=lambda best: best.value)
    return Best(point, value, max(0.0, min(value - b.value + b.gap for b in (one, other))))


def _cutting_planes(objective: ValueAndSlope, domain: Domain, best: Best, size: float) -> Best:
    """At a kink each tangent falls steeply, but an average of those around it is level.

    cvxpy finds the best average. The next tangent is taken on the way to where that is lowest.
    """
    import cvxpy as cp

    origin, probe, step, planes = best.point, best.point, 1e-6, []
    point, height = cp.Variable(domain.dim), cp.Variable()
    for _ in range(_MOST_PLANES):
        if best.gap <= GOOD_GAP * size:
            break
        value, slope = objective(probe)
        step = min(4 * step, 0.5) if value < best.value else max(step / 1.2, 1e-6)
        planes.append(np.append(slope, value + slope @ (origin - probe)))
        slopes, levels = np.array(planes)[:, :-1], np.array(planes)[:, -1]
        above = height >= (levels - best.value + slopes @ (point - origin)) / size
        try:
            lowest = domain.project(_solve(height, point, [above, *domain.constraints(point)]))
        except SolverError:
            break
        shares = np.maximum(np.asarray(above.dual_value), 0)
        slope, level = (np.average(each, axis=0, weights=shares) for each in (slopes, levels))
        lower = level + slope @ (domain.minimiser(slope) - origin)
        best = _better(best, Best(probe, value, float(value - lower)))
        probe = best.point + step * (lowest - best.point)
    return best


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
    count = len(rows) if whole else 500 + domain.dim
    if count < len(rows):
        x = domain.project(_descend(rounded, domain, x, size))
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
