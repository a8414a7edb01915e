"""Exact projection onto a box or a simplex in the norm of a matrix U.

The nearest point x to y lies on a face: some coordinates are *held* at a bound, and the others are
free. The face is right if the free coordinates are within their bounds, and the slope U(x − y)
pushes each held one against its bound. On a simplex the slope includes the price of Σx = 1.
"""

import math

from unigrad.arrays import Array
from unigrad.kernel.algebra import assign, dot, factorise, multiply, row_start, solve, trace
from unigrad.kernel.compiler import compiled, vectorised
from unigrad.kernel.compiler.lanes import Lanes, any_of, larger, smaller, sqrt, where
from unigrad.kernel.domains.projection import SIMPLEX, Metrics, Region, Workspace, project

# The rows of the workspace. HELD is −1 at a lower bound, 1 at an upper bound, and 0 if free.
Y, HELD, MOVE, SLOPE, UNKNOWN, GIVEN, SHORT, PRICED, ROW_SUMS = range(9)
_EXCHANGES = 12
# A face is solved through U⁻¹ only while the mean eigenvalues of U and U⁻¹ have a product below
# this. Beyond it, that way loses digits which the way through U keeps.
_SPREAD = 100.0


@compiled
def onto_faces(region: Region, metrics: Metrics, points: Array) -> None:
    """Replace each of `points` by the point of the domain that is nearest in the norm of its U."""
    for b in range(len(points)):
        x = points[b]
        if region.kind == SIMPLEX:
            _onto_sum_one(metrics.inverse[b], x, metrics.work)
        going = False
        for k in range(len(x)):
            going = going | (x[k] < region.lower[k]) | (x[k] > region.upper[k])
        assign(metrics.work.vectors[Y], x)
        _start(region, x, metrics.work)
        if any_of(going):
            going = _by_exchanges(region, metrics, b, x, going)
            _even_out(region, x)
        if any_of(going):
            _start(region, x, metrics.work)
            _by_descent(region, metrics, b, x, going)
            _even_out(region, x)


@compiled
def _even_out(region: Region, x: Array) -> None:
    """Remove rounding from a simplex's sum, and leave the zeros at zero."""
    if region.kind == SIMPLEX:
        total = 0.0
        for k in range(len(x)):
            total += x[k]
        share = 1.0 / total
        for k in range(len(x)):
            x[k] *= share


@compiled
def _onto_sum_one(inverse: Array, x: Array, work: Workspace) -> None:
    """Project x onto the plane Σx = 1, along U⁻¹1."""
    ones, direction = work.vectors[GIVEN], work.vectors[ROW_SUMS]
    for k in range(len(x)):
        ones[k] = 1.0
    multiply(inverse, ones, direction)
    length = (dot(ones, x) - 1.0) / dot(ones, direction)
    for k in range(len(x)):
        x[k] -= length * direction[k]


@compiled
def _start(region: Region, x: Array, work: Workspace) -> None:
    """Move x into the domain, and hold the coordinates that are then at a bound."""
    project(region, x)
    for k in range(len(x)):
        above = where(x[k] >= region.upper[k], 1.0, 0.0)
        work.vectors[HELD, k] = where(x[k] <= region.lower[k], -1.0, above)


@compiled
def _by_exchanges(region: Region, metrics: Metrics, b: int, x: Array, going: Lanes) -> Lanes:
    """Hold all that leave their bounds and free all that pull away, at once (Júdice, Pires).

    That mostly ends in two or three tries, but may go in circles. Returns the lanes that did.
    """
    rows = metrics.work.vectors
    y, held, move, slope = rows[Y], rows[HELD], rows[MOVE], rows[SLOPE]
    spread = trace(metrics.matrix[b], len(x)) * trace(metrics.inverse[b], len(x))
    sound = not any_of(spread > _SPREAD * len(x) * len(x))
    for _ in range(_EXCHANGES):
        _best_on_face(region, metrics, b, going, sound and _fewer_held(held, going))
        wrong, tolerance = False, 1e-14 * sqrt(dot(slope, slope))
        for k in range(len(x)):
            lower, upper, side = region.lower[k], region.upper[k], held[k]
            new = where(side < 0.0, lower, where(side > 0.0, upper, y[k] + move[k]))
            x[k] = where(going, new, x[k])
            frees = (side * slope[k] > tolerance) & (lower < upper)
            held[k] = where(new < lower, -1.0, where(new > upper, 1.0, where(frees, 0.0, side)))
            wrong = wrong | (held[k] != side)
        going = going & wrong
        if not any_of(going):
            break
    return going


@compiled
def _by_descent(region: Region, metrics: Metrics, b: int, x: Array, going: Lanes) -> None:
    """The active-set method: x stays in the domain and comes nearer to y, so no face returns."""
    rows = metrics.work.vectors
    y, held, step, slope, room = rows[Y], rows[HELD], rows[MOVE], rows[SLOPE], rows[SHORT]
    for _ in range(50 * len(x) + 50):
        _best_on_face(region, metrics, b, going, False)
        length, tolerance, hardest = 1.0, 1e-14 * sqrt(dot(slope, slope)), 0.0
        for k in range(len(x)):
            lower, upper = region.lower[k], region.upper[k]
            step[k] = where(held[k] == 0.0, y[k] + step[k] - x[k], 0.0)
            ahead = where(step[k] > 0.0, upper, lower) - x[k]
            room[k] = where(step[k] != 0.0, ahead / step[k], math.inf)
            slope[k] = where(lower < upper, held[k] * slope[k], 0.0)
            length, hardest = smaller(length, room[k]), larger(hardest, slope[k])
        # Hold the coordinate that blocks the step. If none does, free the one that pulls hardest.
        blocked = length < 1.0
        frees = ~blocked & (hardest > tolerance)
        for k in range(len(x)):
            lower, upper = region.lower[k], region.upper[k]
            blocks, rising = blocked & (room[k] == length), step[k] > 0.0
            new = smaller(larger(x[k] + length * step[k], lower), upper)
            x[k] = where(going, where(blocks, where(rising, upper, lower), new), x[k])
            kept = where(frees & (slope[k] == hardest), 0.0, held[k])
            held[k] = where(blocks, where(rising, 1.0, -1.0), kept)
        going = going & (blocked | frees)
        if not any_of(going):
            break


@vectorised
def _fewer_held(held: Array, going: Lanes) -> bool:
    balance = 0
    for k in range(len(held)):
        balance += any_of(going & (held[k] == 0.0)) - any_of(going & (held[k] != 0.0))
    return balance > 0


@compiled
def _best_on_face(region: Region, metrics: Metrics, b: int, going: Lanes, dual: bool) -> None:
    """The move x − y to the nearest point of the face, and the slope there.

    The move is known where x is held, and the slope is 0 where x is free. So one may solve
    slope = U · move for the free moves, or, if `dual`, move = U⁻¹ · slope for the held slopes.
    """
    work, rows = metrics.work, metrics.work.vectors
    y, held, unknown, given = rows[Y], rows[HELD], rows[UNKNOWN], rows[GIVEN]
    matrix, size, d = metrics.inverse[b] if dual else metrics.matrix[b], 0, len(y)
    for k in range(d):
        bound = where(held[k] < 0.0, region.lower[k], region.upper[k])
        given[k] = where(held[k] != 0.0, bound - y[k], 0.0)
        sought = going & ((held[k] != 0.0) if dual else (held[k] == 0.0))
        unknown[k], work.chosen[size] = where(sought, 1.0, 0.0), k
        size += any_of(sought)
    # The system has a row for what any lane seeks. In the other lanes that is a row of I.
    p = 0
    for j in range(size):
        row = work.chosen[j]
        start = row_start(matrix[0], row, d)
        for k in range(j + 1):
            column = work.chosen[k]
            work.factor[p + k] = unknown[row] * unknown[column] * matrix[start + column]
        work.factor[p + j] += 1.0 - unknown[row]
        p += j + 1
    factorise(work.factor, size)
    z, w, price = rows[SLOPE if dual else MOVE], rows[MOVE if dual else SLOPE], 0.0
    _complete(matrix, work, size, z, w)
    if region.kind == SIMPLEX:  # add what a price of 1 would do, as often as Σx = 1 asks
        priced, missing, gained = rows[PRICED], 1.0, 0.0
        for k in range(d):
            given[k] = where(held[k] != 0.0, 0.0, -1.0)
        _complete(matrix, work, size, priced, w)
        for k in range(d):
            counts = rows[ROW_SUMS, k] if dual else 1.0  # towards Σx
            missing, gained = missing - y[k] - counts * z[k], gained + counts * priced[k]
        price = missing / gained
        for k in range(d):
            z[k] += price * priced[k]
    multiply(matrix, z, w)
    for k in range(d):
        rows[SLOPE, k] += price


@compiled
def _complete(matrix: Array, work: Workspace, size: int, z: Array, w: Array) -> None:
    """Find z from w = matrix · z, given w where z is unknown, and z elsewhere. `w` is scratch."""
    unknown, given, short = work.vectors[UNKNOWN], work.vectors[GIVEN], work.vectors[SHORT]
    nonzero = False
    for k in range(len(z)):
        z[k], w[k] = where(unknown[k] > 0.0, 0.0, given[k]), 0.0
        nonzero = nonzero | (z[k] != 0.0)
    if any_of(nonzero):
        multiply(matrix, z, w)
    for j in range(size):
        k = work.chosen[j]
        short[j] = where(unknown[k] > 0.0, given[k] - w[k], 0.0)
    solve(work.factor, size, short)
    for j in range(size):
        z[work.chosen[j]] += short[j]
