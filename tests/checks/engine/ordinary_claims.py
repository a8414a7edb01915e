"""Ordinary claims of the kinds that are easy to misjudge, each with its right verdict."""

import numpy as np
from scipy import special, stats

from checks import Inequality, Integer, Real, Reals, claim

# False. The right verdict is `refuted`.


@claim("descent-ascent", x0=Real(0.5, 1), y0=Real(0.5, 1))
def descent_ascent(x0, y0):
    """Every input violates it by 1.01^500 = 145 times."""
    x, y = x0, y0
    for _ in range(500):
        x, y = x - 0.1 * y, y + 0.1 * x
    return Inequality(x * x + y * y, x0 * x0 + y0 * y0)


@claim("momentum", lam=Real(0.1, 1), x0=Real(0.5, 1))
def momentum(lam, x0):
    """At (1, 1) the sides are 0.0667 and 1e-6."""
    x = before = x0
    for _ in range(50):
        x, before = x - 0.1 * lam * x + 0.9 * (x - before), x
    return Inequality(abs(x), 1e-6 * abs(x0))


@claim("gaussian-tail", x=Real(0, 20))
def gaussian_tail(x):
    """At 20 the sides are 6.9e-89 and 2.8e-89."""
    return Inequality(0.05 * np.exp(-x * x / 2), stats.norm.sf(x))


@claim("indicators", m=Integer(0, 10), n=Integer(0, 10))
def indicators(m, n):
    """At (1, 1) the sides are 2 and 1. For NumPy's booleans, + would be a logical or."""
    return Inequality((m > 0) + (n > 0), max(m, n))


# True. The right verdict is `holds` or `proved`.


@claim("jensen", x=Reals(3, 0, 1), eta=Real(1e-6, 10, log=True))
def jensen(x, eta):
    return Inequality(x.mean(), (special.logsumexp(eta * x) - np.log(3)) / eta)


@claim("solve", b=Reals((3, 3), -10, 10), x=Reals(3, -1, 1), lam=Real(1e-8, 1, log=True))
def solve(b, x, lam):
    return Inequality(x @ np.linalg.solve(lam * np.eye(3) + b @ b.T, x), x @ x / lam)


@claim("filled-array", a=Reals(3, 1e-12, 1, log=True))
def filled_array(a):
    ratios = np.zeros(3)
    for i in range(3):
        ratios[i] = np.log(1 + a[i]) / a[i]
    return Inequality(ratios, 1)


@claim("doubling", k=Integer(1, 100))
def doubling(k):
    """int64 wraps around at k = 63."""
    return Inequality(2.0**k, np.sum(2 ** np.arange(k + 1)))


# Traps. The verdict may follow the code as written, but the message must point at the cause.
@claim("cauchy-schwarz", x=Reals(Integer(1, 5), -1, 1), y=Reals(Integer(1, 5), -1, 1))
def cauchy_schwarz(x, y):
    """The two lengths are drawn apart and a length of 1 broadcasts."""
    return Inequality(np.sum(x * y), np.linalg.norm(x) * np.linalg.norm(y))


@claim("lost-digits", g=Real(0.1, 1))
def lost_digits(g):
    """An equality, though in floats the constant 1 − 0.99999 has lost five digits."""
    return Inequality(g / (1 - 0.99999), 1e5 * g)


@claim("rounded-constant", x=Real(1, 2))
def rounded_constant(x):
    """False, but true of the constant that floats make of it."""
    return Inequality(np.e * x, (1 + 1 / 10**9) ** 10**9 * x)


@claim("unseeded", x=Real(0, 1))
def unseeded(x):
    """The function is not deterministic."""
    return Inequality(1 + x * np.random.randn(), 1 + 3 * x)  # noqa: NPY002


@claim("monte-carlo", sigma=Real(0.1, 10), seed=Integer(0, 10**6))
def monte_carlo(sigma, seed):
    """Among thousands of seeds one misses a 99% interval."""
    z = (sigma * np.random.default_rng(seed).normal(size=2000)) ** 2
    return Inequality(z.mean(), sigma**2, error=2.58 * z.std() / np.sqrt(len(z)))


FALSE = [descent_ascent, momentum, gaussian_tail, indicators]
TRUE = [jensen, solve, filled_array, doubling]
TRAPS = [cauchy_schwarz, lost_digits, rounded_constant, unseeded, monte_carlo]
