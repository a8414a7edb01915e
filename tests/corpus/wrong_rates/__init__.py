"""Theorems that are false only far out, each beside a true twin, as a new user would type them.

Each takes `true`, and is false when that is. Only the search is measured: no proof is tried.
"""

from functools import partial
from math import inf

from checks import About, Integer, Real, Size, claim

TWINS, SETS = {}, {}
d, T, N = Size(1), Size(1), Size(2)
POSITIVE, WHOLE = Real(0, inf, open=True), Integer(1, inf)


def twins(**inputs):
    def add(function):
        name = function.__name__.replace("_", "-")
        about = About(prove=False)
        TWINS[name] = lambda true: claim(name, about, **inputs)(partial(function, true))
        SETS.setdefault(function.__module__.rpartition(".")[2], []).append(name)

    return add
