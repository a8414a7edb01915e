"""The functions of `scipy.special` and the distributions of `scipy.stats`, on exact numbers."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from checks.engine.numbers.arithmetic import lifted, wrapped
from checks.engine.numbers.evaluation import Stopped, current, stop
from checks.engine.numbers.precise import Precise, on_balls

_LARGEST = 100
_MOST_TERMS = 3000


def _log_gamma(x: arb) -> arb:
    return x.lgamma() if x > 0 else abs(x.gamma()).log()


def _log_ndtr(x: arb) -> arb:
    tail = (abs(x) / arb(2).sqrt()).erfc() / 2
    return (
        (-tail).log1p()
        if x > 0
        else tail.log()
        if x < 0
        else ((-x / arb(2).sqrt()).erfc() / 2).log()
    )


def _moderate(name: str, *balls: arb) -> None:
    """At larger arguments Arb may take minutes for one value, and cannot be interrupted."""
    if any(ball > _LARGEST for ball in balls):
        stop(Stopped(f"{name} is computed exactly only for arguments up to {_LARGEST}"))


def _incomplete_gamma(part: Callable[..., arb], a: arb, x: arb) -> arb:
    _moderate("the incomplete gamma function", abs(a), abs(x))
    return part(x, a, regularized=1)


def _incomplete_beta(a: arb, b: arb, x: arb) -> arb:
    _moderate("the incomplete beta function", abs(a), abs(b))
    return x.beta_lower(a, b, regularized=1)


def _zeta(s: arb, q: arb) -> arb:
    _moderate("zeta", abs(s), -q)
    return s.zeta(q)


_ON_BALLS: dict[str, Callable[..., arb]] = {
    "erf": arb.erf,
    "erfc": arb.erfc,
    "erfcx": lambda x: (x * x).exp() * x.erfc(),
    "erfinv": arb.erfinv,
    "erfcinv": arb.erfcinv,
    "log_ndtr": _log_ndtr,
    "ndtri": lambda p: -arb(2).sqrt() * (2 * p).erfcinv(),
    "gamma": arb.gamma,
    "rgamma": arb.rgamma,
    "gammaln": _log_gamma,
    "loggamma": arb.lgamma,
    "psi": arb.digamma,
    "poch": arb.rising,
    "beta": lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    "betaln": lambda a, b: _log_gamma(a) + _log_gamma(b) - _log_gamma(a + b),
    "binom": lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    "gammainc": functools.partial(_incomplete_gamma, arb.gamma_lower),
    "gammaincc": functools.partial(_incomplete_gamma, arb.gamma_upper),
    "betainc": _incomplete_beta,
    "zeta": _zeta,
    "i0": lambda x: x.bessel_i(0),
}


def _rel_entr(x: Any, y: Any) -> Any:
    if x > 0 and y > 0:
        return x * (x / y).log()
    return x.of(0 if x == 0 and y >= 0 else math.inf)


def _binomial_tail(k: Any, n: Any, p: Any, upper: bool) -> Any:
    """P(X > k) if `upper`, and else P(X ≤ k). Taking one from the other would cancel."""
    k = k.floor()
    if k < 0 or k >= n:
        return k.of(upper == bool(k < 0))
    counts = range(int(k) + 1, int(n) + 1) if upper else range(int(k) + 1)
    if counts.stop - counts.start > _MOST_TERMS or n > 10**6:
        stop(Stopped(f"a binomial tail is computed exactly only for up to {_MOST_TERMS:,} terms"))
    if not 0 < p < 1:
        return sum(_binomial_mass(k.of(count), n, p) for count in counts)
    # Term by term, since Arb's incomplete beta function needs many more bits.
    term = total = _binomial_mass(k.of(counts[0]), n, p)
    odds = p / (1 - p)
    for count in counts[1:]:
        term = term * odds * (n - (count - 1)) / count
        total += term
    return total


def _binomial_mass(k: Any, n: Any, p: Any) -> Any:
    if k < 0 or k > n or k != k.floor():
        return k.of(0)
    return n.binom(k) * p**k * (1 - p) ** (n - k)


_COMPOSED: dict[str, Callable[..., Any]] = {
    "rel_entr": _rel_entr,
    "kl_div": lambda x, y: _rel_entr(x, y) - x + y,
    "entr": lambda x: -_rel_entr(x, x.of(1)),
    "exprel": lambda x: x.of(1) if x == 0 else x.expm1() / x,
    "bdtr": lambda k, n, p: _binomial_tail(k, n, p, upper=False),
    "bdtrc": lambda k, n, p: _binomial_tail(k, n, p, upper=True),
}
for _name, _function in _ON_BALLS.items():
    setattr(Precise, _name, on_balls(_name, _function))
for _name, _function in _COMPOSED.items():
    setattr(Precise, _name, _function)


def exact(value: Any) -> Any:
    """Anything that NumPy takes for an array, as an array of the current kind of number."""
    return lifted(np.asarray(value), current().kind)


def _entrywise(function: Callable[..., Any], *values: Any) -> Any:
    return wrapped(np.frompyfunc(function, len(values), 1)(*map(np.asarray, map(exact, values))))


def _logsumexp(a: Any, axis: Any = None, b: Any = 1, keepdims: bool = False) -> Any:
    terms = np.atleast_1d(np.exp(exact(a)) * exact(1 if b is None else b))
    return np.log(exact(terms).sum(axis=axis, keepdims=keepdims))


def _log_softmax(x: Any, axis: Any = None) -> Any:
    return exact(x) - _logsumexp(x, axis, keepdims=True)


def _lambertw(z: Any, k: int = 0, tol: float = 0.0) -> Any:
    """SciPy's is complex, so claims take its real part. Where that is not all of it, this stops."""

    def real(x: Any) -> Precise:
        edge = -arb(-1).exp()
        if x.finite and x.equal(Precise(edge)):
            return Precise.of(-1)
        if not (x.finite and x.value > edge and (k == 0 or (k == -1 and x < 0))):
            raise ValueError("lambertw is not real here")
        return on_balls("lambertw", lambda ball: ball.lambertw(k))(x)

    return _entrywise(real, z)


def _polygamma(n: Any, x: Any) -> Any:
    def one(n: Any, x: Any) -> Any:
        return x.psi() if n == 0 else (-1) ** (int(n) + 1) * (n + 1).gamma() * (n + 1).zeta(x)

    return _entrywise(one, n, x)


def _entropy(pk: Any, qk: Any = None, base: Any = None, axis: int = 0) -> Any:
    p = exact(pk) / exact(pk).sum(axis=axis, keepdims=True)
    q = 1 if qk is None else exact(qk) / exact(qk).sum(axis=axis, keepdims=True)
    total = _entrywise(_rel_entr, p, q).sum(axis=axis) * (-1 if qk is None else 1)
    return total if base is None else total / np.log(exact(base))


# By name, SciPy's functions that are not ufuncs. Each takes SciPy's arguments, or the usual ones.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "logsumexp": _logsumexp,
    "log_softmax": _log_softmax,
    "softmax": lambda x, axis=None: np.exp(_log_softmax(x, axis)),
    "softplus": lambda x: np.log1p(np.exp(exact(x))),
    "lambertw": _lambertw,
    "polygamma": _polygamma,
    "zeta": lambda x, q=None: _entrywise(lambda s, a: s.zeta(a), x, 1 if q is None else q),
    "factorial": lambda n: _entrywise(lambda n: n.of(0) if n < 0 else (n + 1).gamma(), n),
    "comb": lambda N, k: _entrywise(lambda n, k: n.binom(k) if 0 <= k <= n else n.of(0), N, k),
    "entropy": _entropy,
}


def _density(z: Any) -> Any:
    return (-z * z / 2).exp() / z.of(math.pi).multiply(z.of(2)).sqrt()


def _normal(method: str, x: Any, loc: Any = 0, scale: Any = 1) -> Any:
    def one(x: Any, loc: Any, scale: Any) -> Any:
        if not scale > 0:
            return x.of(math.nan)
        if method in ("ppf", "isf"):
            return loc + scale * x.ndtri() * (1 if method == "ppf" else -1)
        z = (loc - x if method.endswith("sf") else x - loc) / scale
        if method.endswith("pdf"):
            return _density(z) / scale if method == "pdf" else (_density(z) / scale).log()
        return z.log_ndtr() if method.startswith("log") else z.ndtr()

    return _entrywise(one, x, loc, scale)


def _binomial(method: str, k: Any, n: Any, p: Any, loc: Any = 0) -> Any:
    def one(k: Any, n: Any, p: Any, loc: Any) -> Any:
        if not (n >= 0 and n == n.floor() and 0 <= p <= 1):
            return k.of(math.nan)
        if method.endswith("pmf"):
            value = _binomial_mass(k - loc, n, p)
        else:
            value = _binomial_tail(k - loc, n, p, upper=method.endswith("sf"))
        return value.log() if method.startswith("log") else value

    return _entrywise(one, k, n, p, loc)


_TAILS = ("cdf", "sf", "logcdf", "logsf")
DISTRIBUTIONS: dict[str, Any] = {
    "norm": (_normal, (*_TAILS, "pdf", "logpdf", "ppf", "isf")),
    "binom": (_binomial, (*_TAILS, "pmf", "logpmf")),
}
