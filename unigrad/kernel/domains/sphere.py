"""Exact projection onto a ball in the norm of a matrix U."""

import math

from unigrad.arrays import Array
from unigrad.kernel.algebra import assign, dot, factorise_shifted, multiply, solve, trace
from unigrad.kernel.compiler import compiled
from unigrad.kernel.compiler.lanes import Lanes, any_of, larger, sqrt, where
from unigrad.kernel.domains.projection import Metrics, Region, Workspace


@compiled
def onto_ball(region: Region, metrics: Metrics, points: Array) -> None:
    """Replace each of `points` by the point of the ball that is nearest in the norm of its U.

    The nearest point to y solves (I + μU⁻¹)x = y with ‖x‖ = radius. With c the mean eigenvalue of
    U⁻¹ and z = (U⁻¹ − cI)x, that reads (1 + μc)x = y − μz. Each pass takes z from the last x, and
    the μ that puts x on the sphere. So it needs only products with U⁻¹, unless that is slow.
    """
    y, z = metrics.work.vectors[0], metrics.work.vectors[1]
    rr, d = region.radius * region.radius, len(y)
    for b in range(len(points)):
        x, inverse = points[b], metrics.inverse[b]
        yy = dot(x, x)
        going = yy > rr
        if not any_of(going):
            continue
        shrink = where(going, region.radius / sqrt(yy), 1.0)
        for k in range(d):
            y[k] = x[k]
            x[k] *= shrink
        c, excess, last, slow = trace(inverse, d) / d, yy - rr, math.inf, False
        while d > 1 and any_of(going):  # on a line, every norm gives the same point
            multiply(inverse, x, z)
            yz = zz = step = 0.0
            for k in range(d):
                z[k] = rest = z[k] - c * x[k]
                yz += y[k] * rest
                zz += rest * rest
            # μ = excess / divisor is the positive root of ‖y − μz‖² = radius²(1 + μc)².
            half = yz + rr * c
            divisor = half + sqrt(larger(half * half + (rr * c * c - zz) * excess, 0.0))
            shrink = 1.0 / (divisor + excess * c)
            for k in range(d):
                new = where(going, (divisor * y[k] - excess * z[k]) * shrink, x[k])
                step += (new - x[k]) * (new - x[k])
                x[k] = new
            # Passes contract by √(step / last), so about step² / last is the squared error left.
            quick = (divisor > 0.0) & (step <= 0.2 * last)
            done = (step <= 1e-30 * rr) | (last < math.inf) & (step * step <= 1e-28 * rr * last)
            slow, going, last = slow | going & ~quick, going & quick & ~done, step
        if any_of(slow):
            _by_factorising(
                region.radius, metrics.matrix[b], metrics.least[b], x, slow, metrics.work
            )


@compiled
def _by_factorising(
    radius: float, U: Array, least: Lanes, x: Array, wanted: Lanes, work: Workspace
) -> None:
    """Solve (U + μI)x = Uy with ‖x‖ = radius, by Newton's method on 1/‖x(μ)‖ (Moré, Sorensen).

    That function is concave, so from below the root the steps rise to it and never overshoot.
    """
    y, pull, w, d = work.vectors[0], work.vectors[1], work.vectors[2], len(x)
    multiply(U, y, pull)
    mu, going = where(wanted, least * (sqrt(dot(y, y)) / radius - 1.0), 0.0), wanted
    for _ in range(100):
        factorise_shifted(U, d, mu, work.factor)
        assign(y, pull)
        solve(work.factor, d, y)
        norm = sqrt(dot(y, y))
        shrink = radius / larger(norm, radius)
        for k in range(d):
            x[k] = where(going, shrink * y[k], x[k])
        going = going & (norm > radius * (1.0 + 1e-14))
        if not any_of(going):
            break
        assign(w, y)
        solve(work.factor, d, w)
        mu = mu + where(going, (norm / radius - 1.0) * norm * norm / dot(y, w), 0.0)
