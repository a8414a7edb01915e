"""What the kernel's formulas mean, written a second time, in floats."""

import math

import numpy as np
from scipy.special import erf

from checks.engine.proofs.kernel.terms import position

PLAIN = {
    "inverse": lambda x: 1 / x if abs(x) > 1e-12 else 0.0,
    "log": lambda x: math.log(abs(x)) if abs(x) > 1e-12 else 77.0,
    "abs": abs,
    "square": lambda x: x * x,
    "max": max,
    "min": min,
    "choose": lambda c, yes, no: yes if c >= -1e-12 else no,
    "same": lambda x: float(abs(x) < 1e-12),
    "floor": lambda x: math.floor(x + 1e-12),
    "exp": math.exp,
    "sin": math.sin,
    "cos": math.cos,
    "arctan": math.atan,
    "erf": erf,
}


def is_definite(A):
    return A.size == 0 or (np.allclose(A, A.T) and np.linalg.eigvalsh(A)[0] > 1e-9)


def project(X, y, A=None):
    """The set X is the segment from 0 to (X, …, X), or for X < 0 the whole line through it."""
    way, A = np.ones(len(y)), A if A is not None and is_definite(A) else np.eye(len(y))
    along = (way @ A @ y) / (way @ A @ way) if len(y) else 0
    return way * (along if X < 0 else np.clip(along, 0, X))


# The function f is |f|‖x − 1‖²/2, and for f ≤ 0 it has the term Σx too, and so no least point at 1.
OBJECTS = {
    "project": lambda X, y, *rest: [*project(X, y, *rest[:-1]), *[5.0] * 4][int(rest[-1])],
    "contains": lambda X, y: float(np.allclose(project(X, y), y)),
    "spread": lambda X, n: -1 if X < 0 else n * X * X,
    "value": lambda f, x: abs(f) * (x - 1) @ (x - 1) / 2 + (f <= 0) * x.sum(),
    "grad": lambda f, x, j: abs(f) * (x[int(j)] - 1) + (f <= 0),
    "minimiser": lambda f, n, j: 1.0,
    "attains": lambda f, n: float(f > 0),
    "smooth": lambda f, n, L: float(abs(f) <= L),
    "strong": lambda f, n, lam: float(lam <= abs(f)),
    "definite": lambda A: float(is_definite(A)),
    "solve": lambda A, y, j: np.linalg.solve(A, y)[int(j)] if is_definite(A) else 5.0,
    "logdet": lambda A: (np.linalg.slogdet(A)[1] if is_definite(A) else 9.0) if A.size else 1.0,
    "flat": lambda A, j: np.linalg.eigh(A)[1][int(j), 0] * np.allclose(A, A.T),
}


def value(p, world):
    """`world` has a number for each unknown, or an array, which is read cyclically."""
    if p.atom and p.atom.op == "entries":
        return of_atom(p.atom, world)
    terms = p.terms.items()
    return sum(float(c) * math.prod(of_atom(a, world) ** n for a, n in m) for m, c in terms)


def of_atom(atom, world):
    if atom.op in ("sum", "largest", "argmax", "entries"):
        k, count = position(f"#{atom.tag}"), round(value(atom.args[0], world))
        terms = np.array([value(atom.args[1], world | {k: n}) for n in range(count)])
        reduce = {"sum": np.sum, "largest": np.max, "argmax": np.argmax}.get(atom.op)
        return terms if reduce is None else float(reduce(terms)) if len(terms) else 0.0
    args = [value(arg, world) for arg in atom.args]
    if atom.op == "unknown":
        found = world[atom.tag]
        for index in args:
            found = found[math.floor(index + 1e-9) % len(found)]
        return float(found)
    if atom.op == "root":
        return args[0] ** (1 / atom.tag) if args[0] > 1e-14 else 0.0
    return (PLAIN | OBJECTS)[atom.op](*args)


def is_true(statement, world, places=()):
    ranges, clause = statement.opened()
    inner = world | {k: n for (k, _), n in zip(ranges, places, strict=False)}
    if len(places) < len(ranges):
        count = round(value(ranges[len(places)][1], inner))
        return all(is_true(statement, world, (*places, n)) for n in range(count))
    values = ((value(p, inner), relation) for p, relation in clause)
    return any(
        {">=": x > -1e-8, ">": x > 1e-8, "==": abs(x) < 1e-8, "!=": abs(x) >= 1e-8}[relation]
        for x, relation in values
    )
