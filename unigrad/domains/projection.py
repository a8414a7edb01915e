"""Exact projections onto a ball, a box and a simplex: Euclidean, and in a matrix norm."""

import math
from typing import NamedTuple

import numpy as np

from unigrad.algebra import (
    assign,
    dot,
    factorise,
    factorise_shifted,
    larger,
    multiply,
    smaller,
    solve,
)
from unigrad.arrays import Array, Indices
from unigrad.compiler import compiled, entry, vectorised

BALL, BOX, SIMPLEX = 0, 1, 2
_DONE, _SLOW = -1.0, -2.0  # in place of the last squared move of a point


class Region(NamedTuple):
    """A domain as compiled code sees it."""

    kind: int
    radius: float
    lower: Array
    upper: Array
    centre: Array


class Workspace(NamedTuple):
    """Scratch memory. Nothing in it outlives a round."""

    points: Array  # K × d: what `project_in_metrics` reads and replaces
    targets: Array
    moved: Array
    vectors: Array
    factor: Array
    indices: Indices


class Metrics(NamedTuple):
    """K matrices U, and a point for each to project."""

    matrix: Array  # U
    inverse: Array  # U⁻¹
    least: Array  # bounds on the eigenvalues of U
    most: Array
    work: Workspace


def workspace(count: int, dim: int) -> Workspace:
    points, targets = np.zeros((2, count, dim))
    vectors, indices = np.zeros((5, dim)), np.zeros((2, dim), dtype=np.int64)
    return Workspace(points, targets, np.zeros(count), vectors, np.zeros((dim, dim)), indices)


@vectorised
def project(region: Region, x: Array) -> None:
    """Replace x by the nearest point of the domain."""
    if region.kind == BALL:
        squared = dot(x, x)
        if squared > region.radius**2:
            shrink = region.radius / math.sqrt(squared)
            for k in range(x.size):
                x[k] *= shrink
    elif region.kind == BOX:
        for k in range(x.size):
            x[k] = smaller(larger(x[k], region.lower[k]), region.upper[k])
    else:
        _project_simplex(x)


@compiled
def _project_simplex(x: Array) -> None:
    """(x − θ)₊, where θ rises until the entries above it stay the same (Michelot)."""
    top = x[0]
    for k in range(x.size):
        top = max(top, x[k])
    # Measured from the largest entry, so that a far point loses no digits.
    threshold, support = -1.0, x.size + 1
    while True:
        total, above = 0.0, 0
        for k in range(x.size):
            if x[k] - top > threshold:
                total += x[k] - top
                above += 1
        if above >= support or above == 0:
            break
        threshold, support = (total - 1.0) / above, above
    for k in range(x.size):
        x[k] = max(x[k] - top - threshold, 0.0)


@compiled
def project_in_metrics(region: Region, metrics: Metrics) -> None:
    """Replace each of `work.points` by the point of the domain nearest to it in the norm of its U.

    Each costs at most of order d² while no inequality constraint is active.
    """
    work = metrics.work
    count, d = work.points.shape
    if region.kind == BALL:
        # A dimension that the compiler can see unrolls the loops, which pays while they are short.
        if d == 4:
            _ball_by_splitting(region.radius, metrics, 4)
        elif d == 3:
            _ball_by_splitting(region.radius, metrics, 3)
        else:
            _ball_by_splitting(region.radius, metrics, d)
    for s in range(count):
        x, y, matrix = work.points[s], work.targets[s], metrics.matrix[s]
        if region.kind == BALL:
            if work.moved[s] != _DONE:
                _ball_by_factorising(region.radius, matrix, metrics.least[s], y, x, work)
            continue
        if region.kind == SIMPLEX:
            _onto_sum_one(metrics.inverse[s], x, work)
        inside = True
        for k in range(d):
            inside = inside and region.lower[k] <= x[k] <= region.upper[k]
        if not inside:
            assign(y, x)
            project(region, x)
            _by_active_set(region, matrix, y, x, work)
        if region.kind == SIMPLEX:
            project(region, x)  # removes rounding from the sum


@vectorised
def _ball_by_splitting(radius: float, metrics: Metrics, d: int) -> None:
    """Solve (I + μU⁻¹)x = y with ‖x‖ = radius by products with U⁻¹ alone, unless that is slow.

    With c in the middle of the spectrum of U⁻¹ and z = (U⁻¹ − cI)x, the condition reads
    (1 + μc)x = y − μz. Each pass takes z from the last x, and the μ that puts x on the sphere.
    The points take turns, so that the processor works on several at once.
    """
    x, y, moved, z = (
        metrics.work.points,
        metrics.work.targets,
        metrics.work.moved,
        metrics.work.vectors[0],
    )
    rr, pending = radius * radius, 0
    for s in range(moved.size):
        yy = dot(x[s], x[s])
        moved[s] = _DONE
        if yy > rr:
            moved[s], shrink, pending = math.inf, radius / math.sqrt(yy), pending + 1
            for k in range(d):
                y[s, k] = x[s, k]
                x[s, k] *= shrink
    while pending > 0:
        pending = 0
        for s in range(moved.size):
            last = moved[s]
            if last < 0.0:
                continue
            least, most = metrics.least[s], metrics.most[s]
            c = 0.5 * (least + most) / (least * most)
            multiply(metrics.inverse[s], x[s], z, d)
            yy = yz = zz = step = 0.0
            for k in range(d):
                z[k] -= c * x[s, k]
                yy += y[s, k] * y[s, k]
                yz += y[s, k] * z[k]
                zz += z[k] * z[k]
            # μ = excess / divisor is the positive root of ‖y − μz‖² = radius²(1 + μc)².
            excess, half = yy - rr, yz + rr * c
            divisor = half + math.sqrt(larger(half * half + (rr * c * c - zz) * excess, 0.0))
            shrink = 1.0 / (divisor + excess * c)
            for k in range(d):
                new = (divisor * y[s, k] - excess * z[k]) * shrink
                step += (new - x[s, k]) ** 2
                x[s, k] = new
            # Passes contract by √(step / last), so about step² / last is the squared error left.
            if not (divisor > 0.0 and step <= 0.2 * last):
                moved[s] = _SLOW
            elif step <= 1e-30 * rr or (last < math.inf and step * step <= 1e-28 * rr * last):
                moved[s] = _DONE
            else:
                moved[s], pending = step, pending + 1


@compiled
def _ball_by_factorising(
    radius: float, metric: Array, least: float, y: Array, x: Array, work: Workspace
) -> None:
    """Solve (U + μI)x = Uy with ‖x‖ = radius, by Newton's method on 1/‖x(μ)‖ (Moré, Sorensen).

    That function is concave, so from below the root the steps rise to it and never overshoot.
    """
    b, w, d = work.vectors[1], work.vectors[2], x.size
    multiply(metric, y, b, d)
    mu = least * (math.sqrt(dot(y, y)) / radius - 1.0)
    norm = radius
    for _ in range(100):
        factorise_shifted(metric, mu, work.factor)
        assign(x, b)
        solve(work.factor, d, x)
        norm = math.sqrt(dot(x, x))
        if norm <= radius * (1.0 + 1e-14):
            break
        assign(w, x)
        solve(work.factor, d, w)
        mu += (norm / radius - 1.0) * norm * norm / dot(x, w)
    for k in range(d):
        x[k] *= radius / max(norm, radius)


@compiled
def _onto_sum_one(inverse: Array, x: Array, work: Workspace) -> None:
    """Project x onto the plane Σx = 1, along U⁻¹1."""
    ones, direction = work.vectors[1], work.vectors[2]
    for k in range(x.size):
        ones[k] = 1.0
    multiply(inverse, ones, direction, x.size)
    length = (dot(ones, x) - 1.0) / dot(ones, direction)
    for k in range(x.size):
        x[k] -= length * direction[k]


@compiled
def _by_active_set(region: Region, metric: Array, y: Array, x: Array, work: Workspace) -> None:
    """From a feasible x, move over the faces of a box or simplex until the multipliers agree."""
    offset, slope, step = work.vectors[1], work.vectors[2], work.vectors[3]
    held, free, d = work.indices[0], work.indices[1], x.size  # held: −1 at lower, +1 at upper
    for k in range(d):
        held[k] = -1 if x[k] <= region.lower[k] else (1 if x[k] >= region.upper[k] else 0)
    settled, price = False, 0.0
    for _ in range(50 * d + 50):
        for k in range(d):
            offset[k] = x[k] - y[k]
        multiply(metric, offset, slope, d)
        if settled:
            # x is the best point of its face. Release the bound that pulls hardest the wrong way.
            worst, pull = -1, 1e-14 * math.sqrt(dot(slope, slope))
            for k in range(d):
                if held[k] * (slope[k] + price) > pull and region.lower[k] < region.upper[k]:
                    worst, pull = k, held[k] * (slope[k] + price)
            if worst < 0:
                return
            held[worst] = 0
        size, price = _face_step(region, metric, slope, step, work)
        length, blocking = 1.0, -1
        for j in range(size):
            k = free[j]
            room = (region.upper[k] if step[j] > 0.0 else region.lower[k]) - x[k]
            if step[j] != 0.0 and room / step[j] < length:
                length, blocking = room / step[j], j
        for j in range(size):
            k = free[j]
            x[k] = min(max(x[k] + length * step[j], region.lower[k]), region.upper[k])
        settled = blocking < 0
        if not settled:
            k = free[blocking]
            held[k] = 1 if step[blocking] > 0.0 else -1
            x[k] = region.upper[k] if held[k] > 0 else region.lower[k]


@compiled
def _face_step(
    region: Region, metric: Array, slope: Array, step: Array, work: Workspace
) -> tuple[int, float]:
    """The Newton step in the free coordinates. Returns their number and the price of Σx = 1."""
    held, free, along = work.indices[0], work.indices[1], work.vectors[4]
    size = 0
    for k in range(slope.size):
        if held[k] == 0:
            free[size] = k
            size += 1
    for j in range(size):
        step[j], along[j] = -slope[free[j]], 1.0
        for k in range(j + 1):
            work.factor[j, k] = metric[free[j], free[k]]
    factorise(work.factor, size)
    solve(work.factor, size, step)
    price = 0.0
    if region.kind == SIMPLEX:
        solve(work.factor, size, along)
        excess = total = 0.0
        for j in range(size):
            excess += step[j]
            total += along[j]
        price = excess / total
        for j in range(size):
            step[j] -= price * along[j]
    return size, price


@entry
def project_rows(region: Region, points: Array) -> None:
    for i in range(points.shape[0]):
        project(region, points[i])
